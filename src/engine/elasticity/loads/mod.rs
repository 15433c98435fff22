//! Forces in weak form, ∫ f v: how they are integrated, and how they are stored.
//!
//! A [`Pattern`] gives the values of f, bounds on them, and its knots. There are three integrators:
//!
//! | Integrator | It takes |
//! | --- | --- |
//! | `separable` | Products of functions of one coordinate, on a box: Gaussians and tables |
//! | `points` | Forces at points, and voxels that are too small for the elements of a mapped domain |
//! | `adaptive` | Any other pattern: in the volume or on a wall, fixed or moving |
//!
//! Each finds the whole value at every node that a rank holds, so ranks exchange only totals.
//!
//! With axial symmetry they integrate over the section, and each node's value is then multiplied by its 2πr. That tests
//! f with the interpolant of r v, as the divergence does, and keeps the whole body's total.

mod adaptive;
mod load;
mod moving;
mod pattern;
mod points;
mod separable;
mod weak;

pub use adaptive::{Projection, Section, Window, integrate};
pub use load::Load;
pub use moving::MovingLoad;
pub use pattern::{Copies, INSIDE, Knots, Pattern};
pub use points::concentrated;
pub use separable::{Product, WIDEST_WRAPPED, gaussian, tabulated};
pub use weak::{Tally, WeakLoad};
