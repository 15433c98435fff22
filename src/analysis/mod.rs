//! Wave speeds and stiffness from motion on a grid, as ultrasound and MR elastography measure them.
//!
//! [`Analysis::of`] estimates from a recording's arrays. Only [`files`] reads, draws and writes.

mod amplitudes;
mod arrival;
mod cautions;
mod dispersion;
mod divergence;
mod elastogram;
mod equations;
mod estimate;
pub(crate) mod files;
mod filters;
mod group;
mod inversion;
mod options;
mod pipeline;
mod recording;
mod results;
mod section;
mod sinusoids;
mod speed_map;
mod statistics;
mod voigt;

pub(crate) use options::{Along, Options};
pub(crate) use pipeline::Analysis;
pub(crate) use recording::Recording;
