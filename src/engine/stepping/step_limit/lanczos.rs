//! λmax(M⁻¹K), by Lanczos iteration in the inner product of M.

use crate::elasticity::material::Law;
use crate::elasticity::{Model, Operators, Stress, Targets, Workspace};
use crate::interrupt;
use crate::stepping::update;
use base::comm::Comm;
use base::simd::{Real, with_precision};
use rayon::prelude::*;
use std::ops::Range;

/// Covers a local mode just above the others, which the iteration is slow to find in a large model.
pub(super) const MARGIN: f64 = 1.01;
/// With fewer, the estimate can rest on the second eigenvalue long enough to look converged.
const FEWEST_ITERATIONS: usize = 32;
const MOST_ITERATIONS: usize = 200;

/// An estimate from above, to about `tolerance`, for [`Law::stiffest`] with these `rates`.
///
/// Zero if nothing can move.
pub(super) fn largest_eigenvalue(comm: &Comm, model: &Model, rates: [f64; 2], tolerance: f64) -> f64 {
    with_precision!(T = model.layout.precision, iterate::<T>(comm, model, rates, tolerance))
        / model.length_unit().powi(2)
}

fn iterate<T: Real>(comm: &Comm, model: &Model, rates: [f64; 2], tolerance: f64) -> f64 {
    let (layout, operators) = (&model.layout, Operators::<T>::new(model));
    let law = Law::stiffest(&model.domain, layout, &model.properties, rates);
    let mut workspace = Workspace::new(layout, rayon::current_num_threads());
    let (mut vector, mut other, mut sums) = (layout.zeros::<T>(), layout.zeros(), vec![0.0; layout.lines()]);
    let volume = model.length_unit().powi(layout.dimension as i32);
    // Equal shares of every mode need amplitudes of 1 / √mass.
    let positions = layout.positions();
    let originals = Vec::from_iter((0..layout.shape[0]).map(|i| model.domain.original([i, 0, 0])[0]));
    vector.par_chunks_mut(layout.line_len).enumerate().for_each(|(line, values)| {
        let first @ [_, j, k] = model.domain.original(layout.node(0, line));
        if !layout.owns(first) {
            return;
        }
        let mass = model.mass.line(layout.line_of(first));
        for (&position, &i) in positions.iter().zip(&originals) {
            let seed = 3 * ((k * layout.shape[1] + j) * layout.shape[0] + i) as u64;
            let size = (volume / mass.at(positions[i])).sqrt();
            layout.set_vector(values, position, [0, 1, 2].map(|c| size * noise(seed + c)));
        }
    });
    comm.barrier();
    layout.fill_top(comm, &mut vector, model.domain.periodic()[layout.last_axis()]);
    operators.mass.constrain(&mut vector);

    // `vector` has the length `length`, and `other` is the unit vector before it, times `other_length`.
    let orthogonalise = |new: &mut [T], along: &[T], share: f64, sums: &mut [f64]| {
        let lines = new.par_chunks_mut(layout.line_len).zip(along.par_chunks(layout.line_len)).zip(&mut *sums);
        lines.enumerate().with_min_len(1 + 20_000 / layout.line_len).for_each(|(line, ((new, along), sum))| {
            *sum = update::orthogonalise(&operators.mass, line, share, along, new);
        });
        comm.all_sum([sums.iter().sum()])[0].sqrt()
    };
    let (mut length, mut other_length) = (orthogonalise(&mut vector, &other, 0.0, &mut sums), 1.0);
    if length == 0.0 {
        return 0.0;
    }
    let (mut diagonal, mut beside, mut estimates) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let keep = if diagonal.is_empty() { 0.0 } else { -length / other_length };
        let sink = |lines: Range<usize>, force: &mut [T], targets: Targets<T>| {
            update::work(&operators.mass, lines.clone(), force, &vector[layout.span(&lines)], targets.sums);
            update::combine(&operators.mass, lines, [keep, 1.0 / length], force, targets.field);
        };
        let targets = Targets { sums: &mut sums, ..Targets::only(&mut other) };
        operators.stiffness(comm, Stress::of(&law), &vector, &mut workspace, targets, &sink);
        let rayleigh = comm.all_sum([sums.iter().sum()])[0] / (length * length);
        (length, other_length) = (orthogonalise(&mut other, &vector, rayleigh / length, &mut sums), length);
        std::mem::swap(&mut vector, &mut other);
        diagonal.push(rayleigh);

        let estimate = largest_of_tridiagonal(&diagonal, &beside, estimates.last().copied().unwrap_or(rayleigh));
        estimates.push(estimate);
        // The error falls as 1 / k² or faster, so what is left is less than the last half's gain.
        let gain = estimate - estimates[(estimates.len() - 1) / 2];
        if length <= 1e-10 * estimate || !length.is_finite() || interrupt::is_requested() {
            return estimate;
        } else if estimates.len() >= MOST_ITERATIONS
            || (estimates.len() >= FEWEST_ITERATIONS && gain <= tolerance * estimate)
        {
            return estimate + gain;
        }
        beside.push(length);
    }
}

/// A fixed pseudo-random number in [−½, ½), by the SplitMix64 finaliser.
fn noise(seed: u64) -> f64 {
    let mut bits = (seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
}

/// Bisects upwards from `low`. A number is above the spectrum if every pivot of T less it is negative.
fn largest_of_tridiagonal(diagonal: &[f64], beside: &[f64], mut low: f64) -> f64 {
    let is_above = |shift: f64| {
        let mut pivot = diagonal[0] - shift;
        pivot < 0.0
            && diagonal[1..].iter().zip(beside).all(|(entry, off)| {
                pivot = entry - shift - off * off / pivot;
                pivot < 0.0
            })
    };
    let mut high = low.max(diagonal[diagonal.len() - 1]) + beside.last().unwrap_or(&0.0);
    while high - low > 1e-6 * high {
        let middle = (low + high) / 2.0;
        (low, high) = if is_above(middle) { (low, middle) } else { (middle, high) };
    }
    high
}
