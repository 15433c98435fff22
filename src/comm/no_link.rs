//! Takes the place of `link.rs` in a build without MPI.

use crate::error::{Error, Result};

/// It has no values, so every team is a team of one.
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

    pub fn housemates(&self) -> usize {
        match *self {}
    }

    pub fn core_mates(&self) -> usize {
        match *self {}
    }

    pub fn pass(&self, _: &[u8], _: usize, _: &mut [u8], _: usize) {
        match *self {}
    }

    pub fn gather(&self, _: &[f64], _: &mut [f64]) {
        match *self {}
    }

    pub fn broadcast(&self, _: usize, _: &mut [u8]) {
        match *self {}
    }
}
