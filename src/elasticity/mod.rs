//! Incompressible elasticity in space: materials, walls, loads and the operators of a [`Model`].
//! Nothing here knows of time schemes or files.

mod assembly;
pub(crate) mod axis_pairs;
mod balance;
mod compartments;
mod domain;
mod edition;
mod field;
mod holds;
mod interfaces;
mod kernels;
mod laplacian;
pub(crate) mod loads;
mod mass;
pub(crate) mod material;
mod metric;
mod model;
mod operators;
mod penalty_fit;
mod walls;

pub(crate) use assembly::Targets;
pub(crate) use compartments::{Compartments, Side};
pub(crate) use domain::Domain;
pub(crate) use edition::Edition;
pub(crate) use field::{Field, Sign};
pub(crate) use holds::Holds;
pub(crate) use interfaces::Interface;
pub(crate) use kernels::{Correlation, ElementFilters, NodeFilters, Pass};
pub(crate) use laplacian::Laplacian;
pub(crate) use loads::Load;
pub(crate) use mass::{Mass, MassLine};
pub(crate) use model::Model;
pub(crate) use operators::{Operators, Stress, Workspace};
pub(crate) use walls::{Absorber, Face, Wall, retardation_length};

#[cfg(test)]
mod tests;
