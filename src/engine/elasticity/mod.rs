//! Incompressible elasticity in space: materials, walls, loads and the operators of a [`Model`].
//! Nothing here knows of time schemes or files.

mod assembly;
pub mod axis_pairs;
mod balance;
mod compartments;
mod domain;
mod field;
mod holds;
mod interfaces;
mod kernels;
mod laplacian;
pub mod loads;
mod mass;
pub mod material;
mod metric;
mod model;
mod operators;
mod penalty_fit;
mod walls;

pub use assembly::Targets;
pub use compartments::{Compartments, Side};
pub use domain::Domain;
pub use field::{Field, Sign};
pub use holds::Holds;
pub use interfaces::Interface;
pub use kernels::{Correlation, ElementFilters, NodeFilters, Pass, correlation};
pub use laplacian::Laplacian;
pub use loads::Load;
pub use mass::{Mass, MassLine};
pub use model::{Model, ModelChoices};
pub use operators::{Operators, Stress, Workspace};
pub use walls::{Absorber, Face, Layer, Layers, Wall};
