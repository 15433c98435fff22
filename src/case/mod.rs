//! Cases. Each folder uses only those before it: [`syntax`] reads text and formulas, [`schema`] names the keys,
//! [`read`] checks them, and [`build`] makes the model and gives advice.

mod build;
mod builtin;
mod read;
pub(crate) mod schema;
pub(crate) mod syntax;

pub use read::case::Case;
pub use read::image_summary::ImageSummary;
pub use read::memory_image::Image;
pub use read::moduli::{RelaxationFit, RelaxationTerm};
pub use syntax::voxels::Sampling;

pub(crate) use build::advice::LoadHistory;
pub(crate) use build::fields::sample;
pub(crate) use build::prepare::Prepared;
pub(crate) use build::timing::limit;
pub(crate) use builtin::{EXAMPLES, example};
pub(crate) use read::case::parameter_names;
pub(crate) use read::domain::read_grid;
pub(crate) use read::grid_contents::{GridContents, periods_to_separate};
pub(crate) use read::grids::{GridRequest, is_grid_name};
pub(crate) use read::outputs::Probe;
pub(crate) use read::walls::wall_entries;
pub(crate) use schema::outputs::{FrameField, GridFile};
pub(crate) use syntax::formula::{Dimension, constant};
pub(crate) use syntax::nearest;
pub(crate) use syntax::settings::Settings;
