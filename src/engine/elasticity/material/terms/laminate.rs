//! The stress that a cut cell has beyond its harmonic mixture.
//!
//! Such a cell is a laminate. Shear along the interface, n⊗t + t⊗n, meets the materials in series, and takes the
//! harmonic mean of their moduli. Any other strain meets them side by side, and takes the arithmetic mean.

use super::tensor::{Deviator, ENTRIES, dot, independent, whole};
use base::simd::{Isa, Lanewise, Vector};

/// The part of a `stress` that is no shear along the plane of this `normal`.
#[inline(always)]
pub fn side_by_side<I: Isa, const D: usize>(normal: &[Vector<I>; D], stress: &Deviator<I>) -> Deviator<I> {
    let (tensor, mut traction, mut part) = (whole::<I, D>(stress), *normal, *stress);
    for b in 0..D {
        traction[b] = dot::<I, D>(&tensor[b], normal);
    }
    let across = dot::<I, D>(&traction, normal);
    for b in 0..D {
        traction[b] -= across * normal[b];
    }
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        part[entry] -= normal[b].mul_add(traction[a], traction[b] * normal[a]);
    }
    part
}
