//! Incompressible elasticity in space: materials, walls, loads and the operators of a [`Model`].
//! Nothing here knows of time schemes or files.

mod absorbing;
mod domain;
mod field;
pub(crate) mod integration;
mod kernels;
mod laplacian;
mod load;
mod mass;
pub(crate) mod material;
mod metric;
mod model;
mod sweep;
mod walls;

pub(crate) use domain::Domain;
pub(crate) use field::{Field, Sign};
pub(crate) use load::Load;
pub(crate) use mass::{Mass, MassLine};
pub(crate) use model::{Model, Workspace};
pub(crate) use sweep::Targets;
pub(crate) use walls::{Face, Wall};

#[cfg(test)]
mod tests;
