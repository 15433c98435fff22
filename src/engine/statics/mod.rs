//! The static solve: K y − Bᵀ p = f with B y = 0, by conjugate gradients among the fields without divergence.
//!
//! The search directions are fields u = A y, with A = J F⁻¹. On any map, u has the constraint and the walls of the box,
//! so one Poisson solve projects it exactly ([`projection`]). An inverse Laplacian preconditions ([`preconditioner`]).
//! Held nodes hang on [`springs`], and the [`rigid`] motions that nothing resists get a stiffness of their own.

mod body;
mod equilibrium;
mod lines;
mod loads;
mod network;
mod preconditioner;
mod projection;
mod requirements;
mod rigid;
mod solver;
mod springs;
mod stability;
mod weights;

pub use equilibrium::Equilibrium;
pub use loads::StaticLoads;
pub use requirements::{bytes, check_mesh};
pub use rigid::check_held;
pub use solver::{StaticSolver, Stopping, Unsolved, Watch};
pub use stability::{Stability, stability};
