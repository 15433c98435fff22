//! What a run observes: probes, grids, frames, spectra and snapshots, each at its own times. Nothing here opens a file.
//!
//! [`Observers`] sees every state of the stepper through [`Levels`], and hands each whole output to a [`Sink`].

mod archive;
mod frames;
pub mod grids;
pub mod harmonic;
mod levels;
mod nodal;
mod observers;
mod probes;
mod sampler;
mod scattered;
pub mod schedule;
mod sink;
pub mod snapshots;
mod spectrum;
mod transposed;

pub use archive::Archive;
pub use frames::Frame;
pub use grids::{GridObserver, StillArray};
pub use levels::{Levels, TimeLevel};
pub use nodal::{NodalReader, PointReader};
pub use observers::{Extras, Observers};
pub use probes::ProbeObserver;
pub use sink::{Reading, Sink};
pub use transposed::Transposed;
