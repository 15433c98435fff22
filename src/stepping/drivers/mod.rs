//! Given motions: of walls, of their patches, and of held regions. Each is written into the predicted
//! displacement, before the Poisson solve.

mod driver;
mod level;
mod place;
mod region;
mod swept;
mod wall;

pub(crate) use driver::Driver;
pub(crate) use region::{RegionDriver, RegionMotion};
pub(crate) use swept::{Swept, SweptVolumes};
pub(crate) use wall::{WallDriver, WallMotion, WallPattern};
