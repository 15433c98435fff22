//! The mesh of the axes that have no `elements`.
//!
//! The waves, the interfaces and the singular points each ask for a greatest element size somewhere along an axis. The
//! faces then lie on the plane interfaces, and follow the least of those sizes between them. Unless a name says that
//! they are physical, coordinates and sizes are those of the box.

mod cells;
mod choose;
mod demands;
mod emitters;
mod features;
mod fluid_planes;
mod keys;
mod scan;
mod sizes;
mod spectrum;
mod tissues;
mod waves;

pub(crate) use demands::Demands;
pub(super) use keys::exactly;
