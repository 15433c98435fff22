//! The vector updates of one line, made while its forces are still in cache.

use crate::elasticity::MassLine;
use crate::simd::{Isa, Simd, SimdBase, SimdFloat, Vector, dispatch};

/// `target` ← `keep` × `target` + `scale` × M⁻¹ `force`.
pub(super) fn combine(simd: Simd, mass: &MassLine, keep: f64, scale: f64, force: &[f64], target: &mut [f64]) {
    dispatch!(simd, isa => combine_kernel(isa, mass, keep, scale, force, target));
}

/// With a = −M⁻¹ `residual`: `previous` ← 2 `current` − `previous` + Δt² a. Keeps a if there is room.
pub(super) fn advance(
    simd: Simd,
    mass: &MassLine,
    step: f64,
    residual: &[f64],
    current: &[f64],
    previous: &mut [f64],
    kept: &mut [f64],
) {
    dispatch!(simd, isa => advance_kernel(isa, mass, step, residual, current, previous, kept));
}

/// dᵀ M d with d = `current` − `previous`, and `previous` · `force`.
pub(super) fn products(simd: Simd, mass: &MassLine, force: &[f64], current: &[f64], previous: &[f64]) -> [f64; 2] {
    dispatch!(simd, isa => products_kernel(isa, mass, force, current, previous))
}

/// One component's row of M⁻¹, times a scale.
struct InverseMass<'a, I: Isa<Real = f64>> {
    along: &'a [I::Cell],
    inverse_density: Option<&'a [I::Cell]>,
    across: Vector<I>,
}

impl<'a, I: Isa<Real = f64>> InverseMass<'a, I> {
    #[inline(always)]
    fn new(isa: I, mass: &MassLine<'a>, component: usize, row: usize, scale: f64) -> Self {
        Self {
            along: &isa.cells(mass.inverse_along)[component * row..][..row],
            inverse_density: match mass.inverse_density {
                Some(inverse_density) => Some(&isa.cells(inverse_density)[..row]),
                None => None,
            },
            across: isa.splat(scale * mass.inverse_across[component]),
        }
    }

    #[inline(always)]
    fn at(&self, isa: I, i: usize) -> Vector<I> {
        let product = isa.load(&self.along[i]) * self.across;
        match self.inverse_density {
            Some(inverse_density) => product * isa.load(&inverse_density[i]),
            None => product,
        }
    }
}

#[inline(always)]
fn combine_kernel<I: Isa<Real = f64>>(
    isa: I,
    mass: &MassLine,
    keep: f64,
    scale: f64,
    force: &[f64],
    target: &mut [f64],
) {
    let (row, force, target) = (mass.along.len() / I::WIDTH, isa.cells(force), isa.cells_mut(target));
    for c in 0..mass.components {
        let inverse = InverseMass::new(isa, mass, c, row, scale);
        let (force, target) = (&force[c * row..][..row], &mut target[c * row..][..row]);
        for i in 0..row {
            target[i] = isa.cell(isa.load(&force[i]).mul_add(inverse.at(isa, i), isa.load(&target[i]) * keep));
        }
    }
}

#[inline(always)]
fn advance_kernel<I: Isa<Real = f64>>(
    isa: I,
    mass: &MassLine,
    step: f64,
    residual: &[f64],
    current: &[f64],
    previous: &mut [f64],
    kept: &mut [f64],
) {
    let (row, residual, current) = (mass.along.len() / I::WIDTH, isa.cells(residual), isa.cells(current));
    let (previous, kept) = (isa.cells_mut(previous), isa.cells_mut(kept));
    for c in 0..mass.components {
        let inverse = InverseMass::new(isa, mass, c, row, -1.0);
        let (residual, current) = (&residual[c * row..][..row], &current[c * row..][..row]);
        let previous = &mut previous[c * row..][..row];
        for i in 0..row {
            let (acceleration, now) = (isa.load(&residual[i]) * inverse.at(isa, i), isa.load(&current[i]));
            previous[i] = isa.cell(now + acceleration.mul_add(step * step, now - isa.load(&previous[i])));
            if let Some(kept) = kept.get_mut(c * row + i) {
                *kept = isa.cell(acceleration);
            }
        }
    }
}

#[inline(always)]
fn products_kernel<I: Isa<Real = f64>>(
    isa: I,
    mass: &MassLine,
    force: &[f64],
    current: &[f64],
    previous: &[f64],
) -> [f64; 2] {
    let (along, row) = (isa.cells(mass.along), mass.along.len() / I::WIDTH);
    let (counted, force) = (&isa.cells(mass.counted)[..row], isa.cells(force));
    let (current, previous) = (&isa.cells(current)[..force.len()], &isa.cells(previous)[..force.len()]);
    let (mut kinetic, mut work) = (isa.zero(), isa.zero());
    for i in 0..row {
        let (mut square, mut product) = (isa.zero(), isa.zero());
        for c in 0..mass.components {
            let before = isa.load(&previous[c * row + i]);
            let change = isa.load(&current[c * row + i]) - before;
            square = change.mul_add(change, square);
            product = before.mul_add(isa.load(&force[c * row + i]), product);
        }
        if let Some(inverse_density) = mass.inverse_density {
            square /= isa.load(&isa.cells(inverse_density)[i]);
        }
        kinetic = square.mul_add(isa.load(&along[i]), kinetic);
        work = product.mul_add(isa.load(&counted[i]), work);
    }
    let mut sums = [0.0; 2];
    for lane in 0..I::WIDTH {
        sums = [sums[0] + kinetic.as_slice()[lane], sums[1] + work.as_slice()[lane]];
    }
    [mass.across * sums[0], if mass.across > 0.0 { sums[1] } else { 0.0 }]
}
