//! Takes the place of `link.rs` in a build without MPI.

use crate::error::{Error, Result};

/// It has no values, so every process is alone.
pub(super) enum Link {}

impl Link {
    pub fn with<T>(_: impl FnOnce(Self) -> T) -> Result<T> {
        Err(Error::input(
            "this elastofft was built without MPI, so each rank would repeat the whole run",
            "start it without mpirun, or build it with `cargo build --release --features mpi`",
        ))
    }

    pub fn rank(&self) -> usize {
        match *self {}
    }

    pub fn size(&self) -> usize {
        match *self {}
    }

    pub fn ranks_on_machine(&self) -> usize {
        match *self {}
    }

    pub fn ranks_on_cores(&self) -> usize {
        match *self {}
    }

    pub fn send_receive(&self, _: &[u8], _: usize, _: &mut [u8], _: usize) {
        match *self {}
    }

    pub fn all_gather(&self, _: &[f64], _: &mut [f64]) {
        match *self {}
    }

    pub fn broadcast(&self, _: usize, _: &mut [u8]) {
        match *self {}
    }
}
