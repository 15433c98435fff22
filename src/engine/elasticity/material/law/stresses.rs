//! The materials: each is one small function of the deviatoric strain.

use super::tensor::{Tensor, dot};
use base::simd::{Isa, Lanewise, Vector};

/// What the past does to the stress.
#[derive(Clone, Copy, PartialEq)]
pub enum History {
    /// It counts, as in a time step.
    Kept,
    /// The Prony terms start afresh from this strain, fully relaxed.
    Relaxed,
}

/// The independent entries of a deviatoric tensor; in 2D, the first three.
pub(super) const ENTRIES: [(usize, usize); 5] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)];

#[inline(always)]
pub const fn independent(dimension: usize) -> usize {
    2 * dimension - 1
}

/// σ += 2 μₖ q. The memory holds decay · q − gain · e, which is all that the next step needs.
#[inline(always)]
pub(super) fn prony<I: Isa, const D: usize>(
    isa: I,
    [modulus, decay, gain]: [Vector<I>; 3],
    history: History,
    strain: &Tensor<I, D>,
    memory: &mut [I::Cell],
    stress: &mut Tensor<I, D>,
) {
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        let gained = gain * strain[b][a];
        let unrelaxed = if history == History::Kept { isa.load(&memory[entry]) + gained } else { isa.zero() };
        memory[entry] = isa.cell(decay.mul_sub(unrelaxed, gained));
        stress[b][a] = modulus.mul_add(unrelaxed, stress[b][a]);
    }
}

/// σ += 2 η e′, with e′ = (3eⁿ − 4eⁿ⁻¹ + eⁿ⁻²) / 2Δt.
#[inline(always)]
pub(super) fn kelvin_voigt<I: Isa, const D: usize>(
    isa: I,
    viscosity: Vector<I>,
    strain: &Tensor<I, D>,
    memory: &mut [I::Cell],
    stress: &mut Tensor<I, D>,
) {
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        stress[b][a] = viscosity.mul_add(backward_difference(isa, strain[b][a], &memory[2 * entry..]), stress[b][a]);
        (memory[2 * entry], memory[2 * entry + 1]) = (isa.cell(strain[b][a]), memory[2 * entry]);
    }
}

/// σ += the part of `excess` that is no shear along the plane of this `normal`, which is n⊗t + t⊗n.
///
/// Both hold the independent entries only.
#[inline(always)]
pub(super) fn laminate<I: Isa, const D: usize>(
    isa: I,
    normal: &[Vector<I>; D],
    mut excess: Tensor<I, D>,
    stress: &mut Tensor<I, D>,
) {
    complete_diagonal::<I, D>(&mut excess);
    complete_triangle::<I, D>(&mut excess);
    let mut traction = [isa.zero(); D];
    for b in 0..D {
        traction[b] = dot::<I, D>(&excess[b], normal);
    }
    let across = dot::<I, D>(&traction, normal);
    for b in 0..D {
        traction[b] -= across * normal[b];
    }
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        stress[b][a] += excess[b][a] - normal[b].mul_add(traction[a], traction[b] * normal[a]);
    }
}

/// The stress that these moduli would give, in the independent entries. The `memory` is the law's, before its step.
#[inline(always)]
pub(super) fn excess_stress<I: Isa, const D: usize>(
    isa: I,
    [modulus, viscosity]: [Vector<I>; 2],
    (terms, rates): (&[I::Cell], &[I::Cell]),
    history: History,
    strain: &Tensor<I, D>,
    memory: &[I::Cell],
) -> Tensor<I, D> {
    let (size, mut excess) = (independent(D), *strain);
    let earlier = &memory[terms.len() * size..];
    for entry in 0..size {
        let (b, a) = ENTRIES[entry];
        excess[b][a] = modulus * strain[b][a];
        for k in 0..if history == History::Kept { terms.len() } else { 0 } {
            let unrelaxed = isa.load(&rates[2 * k + 1]).mul_add(strain[b][a], isa.load(&memory[k * size + entry]));
            excess[b][a] = isa.load(&terms[k]).mul_add(unrelaxed, excess[b][a]);
        }
        if !earlier.is_empty() {
            let change = backward_difference(isa, strain[b][a], &earlier[2 * entry..]);
            excess[b][a] = viscosity.mul_add(change, excess[b][a]);
        }
    }
    excess
}

/// 3eⁿ − 4eⁿ⁻¹ + eⁿ⁻², for an entry whose two `earlier` values come first.
#[inline(always)]
fn backward_difference<I: Isa>(isa: I, now: Vector<I>, earlier: &[I::Cell]) -> Vector<I> {
    let (last, before) = (isa.load(&earlier[0]), isa.load(&earlier[1]));
    (now - last).mul_sub(isa.splat(3.0), last - before)
}

/// Fills in the last diagonal entry in 3D, where the trace is zero.
#[inline(always)]
pub(super) fn complete_diagonal<I: Isa, const D: usize>(tensor: &mut Tensor<I, D>) {
    if D == 3 {
        tensor[D - 1][D - 1] = -(tensor[0][0] + tensor[1][1]);
    }
}

/// Copies the upper triangle to the lower.
#[inline(always)]
pub(super) fn complete_triangle<I: Isa, const D: usize>(tensor: &mut Tensor<I, D>) {
    for b in 0..D {
        for a in 0..b {
            tensor[b][a] = tensor[a][b];
        }
    }
}

/// σ += τ σ′, with `share` = τ / Δt and the last step's σ in `memory`.
#[inline(always)]
pub(super) fn retard<I: Isa, const D: usize>(
    isa: I,
    share: Vector<I>,
    memory: &mut [I::Cell],
    stress: &mut Tensor<I, D>,
) {
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        let last = isa.load(&std::mem::replace(&mut memory[entry], isa.cell(stress[b][a])));
        stress[b][a] = share.mul_add(stress[b][a] - last, stress[b][a]);
    }
}

/// σ += the deviator of `shear` (e a⊗a + a⊗a e) + `stretch` (a · e a) a⊗a, in the upper triangle.
#[inline(always)]
pub(super) fn fibre<I: Isa, const D: usize>(
    isa: I,
    direction: &[Vector<I>; D],
    shear: Vector<I>,
    stretch: Vector<I>,
    strain: &Tensor<I, D>,
    stress: &mut Tensor<I, D>,
) {
    // The sum is a⊗t + t⊗a, with t = shear · e a + stretch (a · e a) a / 2.
    let mut traction = *direction;
    for b in 0..D {
        traction[b] = dot::<I, D>(&strain[b], direction) * isa.splat(0.5);
    }
    let along = dot::<I, D>(&traction, direction) * stretch * isa.splat(0.5);
    for b in 0..D {
        traction[b] = traction[b].mul_add(shear, along * direction[b]);
    }
    let mean = dot::<I, D>(&traction, direction) * isa.splat(2.0 / 3.0);
    for b in 0..D {
        stress[b][b] -= mean;
        for a in b..D {
            stress[b][a] = direction[b].mul_add(traction[a], traction[b].mul_add(direction[a], stress[b][a]));
        }
    }
}

/// 2e = ∇y + ∇yᵀ − ⅔ (div y) I. In plane strain the 3 stays a 3.
#[inline(always)]
pub(super) fn deviatoric_strain<I: Isa, const D: usize>(isa: I, gradient: Tensor<I, D>) -> Tensor<I, D> {
    let mut divergence = gradient[0][0];
    for b in 1..D {
        divergence += gradient[b][b];
    }
    let mut strain = gradient;
    for b in 0..D {
        strain[b][b] = divergence.mul_add(isa.splat(-2.0 / 3.0), gradient[b][b] + gradient[b][b]);
        for a in 0..b {
            strain[b][a] = gradient[b][a] + gradient[a][b];
            strain[a][b] = strain[b][a];
        }
    }
    strain
}
