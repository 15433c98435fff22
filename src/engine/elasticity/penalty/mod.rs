//! The penalty's operator L, and how closely it follows B M⁻¹ Bᵀ.

pub mod axis_pairs;
pub mod fit;
pub mod laplacian;
