//! The vector updates of one line, made while its forces are still in cache.

use crate::elasticity::{MassLine, Targets};
use crate::simd::{Isa, MAX_WIDTH, Real, Simd, SimdBase, SimdFloat, Vector, dispatch};

/// `target` ← `keep` × `target` + `scale` × M⁻¹ `force`.
pub(super) fn combine<T: Real>(simd: Simd, mass: &MassLine<T>, keep: f64, scale: f64, force: &[T], target: &mut [T]) {
    dispatch!(T, simd, isa => combine_kernel(isa, mass, keep, scale, force, target));
}

/// `force` ← `scale` × M⁻¹ `force`.
pub(super) fn divide<T: Real>(simd: Simd, mass: &MassLine<T>, scale: f64, force: &mut [T]) {
    dispatch!(T, simd, isa => divide_kernel(isa, mass, scale, force));
}

/// `target` ← `target` − `share` × `along`. Gives the new `target`ᵀ M `target`.
pub(super) fn orthogonalise<T: Real>(simd: Simd, mass: &MassLine<T>, share: f64, along: &[T], target: &mut [T]) -> f64 {
    dispatch!(T, simd, isa => orthogonalise_kernel(isa, mass, share, along, target))
}

/// With a = −M⁻¹ `residual`: turns the `field` from yⁿ⁻¹ into 2yⁿ − yⁿ⁻¹ + Δt² a. Keeps a if there is room.
///
/// A `stride` stands for yⁿ − yⁿ⁻¹, and gains Δt² a.
pub(super) fn advance<T: Real>(
    simd: Simd,
    mass: &MassLine<T>,
    step: f64,
    residual: &[T],
    current: &[T],
    targets: Targets<T>,
) {
    dispatch!(T, simd, isa => advance_kernel(isa, mass, step, residual, current, targets));
}

/// dᵀ M d with d = `current` − `previous`, and `previous` · `force`.
pub(super) fn products<T: Real>(
    simd: Simd,
    mass: &MassLine<T>,
    force: &[T],
    current: &[T],
    previous: &[T],
) -> [f64; 2] {
    dispatch!(T, simd, isa => products_kernel(isa, mass, force, current, previous))
}

/// One component's row of M⁻¹, times a scale.
struct InverseMass<'a, I: Isa> {
    along: &'a [I::Cell],
    inverse_density: Option<&'a [I::Cell]>,
    across: Vector<I>,
}

impl<'a, I: Isa> InverseMass<'a, I> {
    #[inline(always)]
    fn new(isa: I, mass: &MassLine<'a, I::Real>, component: usize, row: usize, scale: f64) -> Self {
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
fn combine_kernel<I: Isa>(
    isa: I,
    mass: &MassLine<I::Real>,
    keep: f64,
    scale: f64,
    force: &[I::Real],
    target: &mut [I::Real],
) {
    let (row, force, target) = (mass.along.len() / I::WIDTH, isa.cells(force), isa.cells_mut(target));
    for c in 0..mass.components {
        let inverse = InverseMass::new(isa, mass, c, row, scale);
        let (force, target) = (&force[c * row..][..row], &mut target[c * row..][..row]);
        for i in 0..row {
            target[i] =
                isa.cell(isa.load(&force[i]).mul_add(inverse.at(isa, i), isa.load(&target[i]) * isa.splat(keep)));
        }
    }
}

#[inline(always)]
fn divide_kernel<I: Isa>(isa: I, mass: &MassLine<I::Real>, scale: f64, force: &mut [I::Real]) {
    let (row, force) = (mass.along.len() / I::WIDTH, isa.cells_mut(force));
    for c in 0..mass.components {
        let (inverse, force) = (InverseMass::new(isa, mass, c, row, scale), &mut force[c * row..][..row]);
        for i in 0..row {
            force[i] = isa.cell(isa.load(&force[i]) * inverse.at(isa, i));
        }
    }
}

#[inline(always)]
fn orthogonalise_kernel<I: Isa>(
    isa: I,
    mass: &MassLine<I::Real>,
    share: f64,
    along: &[I::Real],
    target: &mut [I::Real],
) -> f64 {
    let (weights, along, target) = (isa.cells(mass.along), isa.cells(along), isa.cells_mut(target));
    let mut sum = isa.zero();
    for i in 0..weights.len() {
        let mut square = isa.zero();
        for c in 0..mass.components {
            let at = c * weights.len() + i;
            let value = isa.load(&along[at]).mul_add(isa.splat(-share), isa.load(&target[at]));
            (target[at], square) = (isa.cell(value), value.mul_add(value, square));
        }
        if let Some(inverse_density) = mass.inverse_density {
            square /= isa.load(&isa.cells(inverse_density)[i]);
        }
        sum = square.mul_add(isa.load(&weights[i]), sum);
    }
    mass.across * sum_of_lanes::<I>(sum)
}

/// Sums in double precision, by halves, so that the additions do not wait for each other.
#[inline(always)]
fn sum_of_lanes<I: Isa>(vector: Vector<I>) -> f64 {
    let mut sums = [0.0; MAX_WIDTH];
    for lane in 0..I::WIDTH {
        sums[lane] = vector.as_slice()[lane].to_f64();
    }
    for level in (0..I::WIDTH.ilog2()).rev() {
        for lane in 0..1 << level {
            sums[lane] += sums[lane + (1 << level)];
        }
    }
    sums[0]
}

#[inline(always)]
fn advance_kernel<I: Isa>(
    isa: I,
    mass: &MassLine<I::Real>,
    step: f64,
    residual: &[I::Real],
    current: &[I::Real],
    Targets { field, stride, acceleration, .. }: Targets<I::Real>,
) {
    let (row, residual, current) = (mass.along.len() / I::WIDTH, isa.cells(residual), isa.cells(current));
    let (previous, stride, kept) = (isa.cells_mut(field), isa.cells_mut(stride), isa.cells_mut(acceleration));
    for c in 0..mass.components {
        let inverse = InverseMass::new(isa, mass, c, row, -1.0);
        let (residual, current) = (&residual[c * row..][..row], &current[c * row..][..row]);
        let previous = &mut previous[c * row..][..row];
        for i in 0..row {
            let (acceleration, now) = (isa.load(&residual[i]) * inverse.at(isa, i), isa.load(&current[i]));
            if let Some(stride) = stride.get_mut(c * row + i) {
                *stride = isa.cell(acceleration.mul_add(isa.splat(step * step), isa.load(stride)));
                previous[i] = isa.cell(now + isa.load(stride));
            } else {
                let stride = now - isa.load(&previous[i]);
                previous[i] = isa.cell(now + acceleration.mul_add(isa.splat(step * step), stride));
            }
            if let Some(kept) = kept.get_mut(c * row + i) {
                *kept = isa.cell(acceleration);
            }
        }
    }
}

#[inline(always)]
fn products_kernel<I: Isa>(
    isa: I,
    mass: &MassLine<I::Real>,
    force: &[I::Real],
    current: &[I::Real],
    previous: &[I::Real],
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
    [mass.across * sum_of_lanes::<I>(kinetic), if mass.across > 0.0 { sum_of_lanes::<I>(work) } else { 0.0 }]
}
