//! `material` and `regions`.

pub mod material;
pub mod moduli;
pub mod shapes;
