//! What a run observes: probes, grids, frames, spectra and snapshots, each at its own times. Nothing here opens a file.
//!
//! [`Observers`] sees every state of the stepper through [`Levels`], and hands each whole output to a [`Sink`].

mod archive;
mod frames;
pub(crate) mod grids;
pub(crate) mod harmonic;
mod levels;
mod nodal;
mod observers;
mod probes;
mod sampler;
mod scattered;
pub(crate) mod schedule;
mod sink;
pub(crate) mod snapshots;
mod spectrum;
mod transposed;

pub(crate) use archive::Archive;
pub(crate) use frames::Frame;
pub(crate) use grids::{GridObserver, StillArray};
pub(crate) use levels::{Levels, TimeLevel};
pub(crate) use nodal::{NodalReader, PointReader};
pub(crate) use observers::{Extras, Observers};
pub(crate) use probes::ProbeObserver;
pub(crate) use sink::{Reading, Sink};
pub(crate) use transposed::Transposed;
