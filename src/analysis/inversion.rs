//! MR elastography's direct inversion. Where the tissue is uniform, q = curl u has no pressure in it, and
//! G ∇²q = −ρω² q. Over a small patch, G = −ρω² Σ |q|² / Σ q̄ ∇²q.
//!
//! Smoothing and differences commute with that equation, so they blur the map but do not bias it.

use super::estimate::Estimate;
use super::options::{DEFAULT_THICKNESS, Options};
use super::recording::{Amplitudes, Recording, nearest, spacing};
use super::statistics::{Spread, median, peak, quantile};
use crate::sem::Point;
use ndarray::{Array3, Axis, Zip};
use num_complex::Complex64;
use serde::Serialize;
use std::f64::consts::TAU;

/// Passes of the filter (1, 2, 1) / 4. The fewest are used with which a third of the map has the wanted misfit.
const PASSES: [usize; 8] = [0, 1, 2, 3, 5, 8, 12, 20];
const WANTED_MISFIT: f64 = 0.05;
/// A point needs a lesser misfit, this share of the strong points' amplitude, and this many samples a wavelength.
const LARGEST_MISFIT: f64 = 0.3;
const FAINTEST: f64 = 1e-3;
const LEAST_SAMPLES: f64 = 4.0;
/// The curl, the Laplacian and the patch reach this many samples to each side.
const MARGIN: usize = 4;

type Field = Array3<Complex64>;
const UNKNOWN: Complex64 = Complex64::new(f64::NAN, f64::NAN);

/// A map of the complex shear modulus.
pub(super) struct Inversion {
    pub frequency: f64,
    /// Indexed [x, y, z], with NaN where the data give none.
    pub moduli: Field,
    /// Whether a third of the map obeys the equation closely, which a mixture of frequencies does not.
    pub is_clean: bool,
    uses_curl: bool,
    passes: usize,
}

/// The moduli within the window.
#[derive(Serialize)]
pub(super) struct Moduli {
    pub frequency: f64,
    pub storage_modulus: Spread,
    pub loss_modulus: Spread,
    pub points: usize,
    /// The stiffest patch that has a modulus throughout.
    pub stiffest: Option<Patch>,
    /// Without the curl, any pressure gradient is read as stiffness.
    pub uses_curl: bool,
    pub smoothing_passes: usize,
}

/// The centre of three points along each axis, and their median storage modulus.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Patch {
    pub position: Point,
    pub storage_modulus: f64,
}

pub(super) fn invert(
    recording: &Recording,
    amplitudes: &Amplitudes,
    frequency: f64,
    density: f64,
) -> Estimate<Inversion> {
    let (shape, steps) = (recording.shape(), recording.axes.each_ref().map(|axis| spacing(axis)));
    let axes: Vec<_> = (0..3).filter(|&a| shape[a] > 1).collect();
    if axes.is_empty() || axes.iter().any(|&a| shape[a] <= 2 * MARGIN) {
        return Err(
            format!("too few samples: each axis of the grid needs one point, or more than {}", 2 * MARGIN).into()
        );
    }
    let (mut fields, uses_curl) = shear_fields(amplitudes, &axes, steps);
    let inertia = density * (TAU * frequency).powi(2);
    let largest_wave_number = TAU / (LEAST_SAMPLES * peak(&steps));
    let (mut best, mut done) = (None::<(f64, usize, Array3<(Complex64, f64)>)>, 0);
    for passes in PASSES {
        for _ in std::mem::replace(&mut done, passes)..passes {
            fields = fields.into_iter().map(|field| separable(field, &axes, &[0.25, 0.5, 0.25])).collect();
        }
        let local = squared_wave_numbers(&fields, &axes, steps);
        let Some(misfit) = quantile(local.iter().map(|point| point.1), 1.0 / 3.0) else { break };
        if best.as_ref().is_none_or(|best| misfit < best.0) {
            best = Some((misfit, passes, local));
        }
        if misfit <= WANTED_MISFIT {
            break;
        }
    }
    let (misfit, passes, local) = best
        .filter(|best| best.0 <= LARGEST_MISFIT)
        .ok_or("the motion does not obey a shear wave's equation: it is too noisy, or holds no such wave")?;
    let moduli = local.map(|&(squared, misfit)| {
        let is_wave = misfit <= LARGEST_MISFIT && squared.re > 0.0 && squared.norm() <= largest_wave_number.powi(2);
        if is_wave { inertia / squared } else { UNKNOWN }
    });
    let tried = local.iter().filter(|point| point.1.is_finite()).count();
    if 5 * moduli.iter().filter(|modulus| modulus.is_finite()).count() < tried {
        return Err(format!("most of the grid holds no wave with {LEAST_SAMPLES} samples a wavelength or more").into());
    }
    Ok(Inversion { frequency, moduli, is_clean: misfit <= WANTED_MISFIT, uses_curl, passes })
}

/// The components of the curl that the grid gives; or, where they hold less of the motion, the components across it.
fn shear_fields(amplitudes: &Amplitudes, axes: &[usize], steps: [f64; 3]) -> (Vec<Field>, bool) {
    let slope = |field: &Field, a: usize| filter(field, a, &[-0.5 / steps[a], 0.0, 0.5 / steps[a]]);
    let curl = |(a, b): (usize, usize)| {
        let (along_a, along_b) = amplitudes[a].as_ref().zip(amplitudes[b].as_ref())?;
        (axes.contains(&a) && axes.contains(&b)).then(|| slope(along_b, a) - slope(along_a, b))
    };
    let curls: Vec<_> = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(curl).collect();
    let part =
        |is_within: bool| (0..3).filter(move |a| axes.contains(a) == is_within).filter_map(|a| amplitudes[a].as_ref());
    let energy = |is_within| part(is_within).flatten().map(Complex64::norm_sqr).filter(|e| e.is_finite()).sum::<f64>();
    if !curls.is_empty() && energy(true) >= energy(false) {
        (curls, true)
    } else {
        (part(energy(false) == 0.0).cloned().collect(), false)
    }
}

/// At each point, k² = −Σ q̄ ∇²q / Σ |q|², and the share of ∇²q that −k² q misses.
fn squared_wave_numbers(fields: &[Field], axes: &[usize], steps: [f64; 3]) -> Array3<(Complex64, f64)> {
    let Some(first) = fields.first() else { return Array3::default((0, 0, 0)) };
    let [mut qq, mut ql, mut ll] = [(); 3].map(|()| Field::zeros(first.dim()));
    for field in fields {
        let second =
            |a: usize| filter(field, a, &[-1.0, 16.0, -30.0, 16.0, -1.0].map(|tap| tap / (12.0 * steps[a].powi(2))));
        let laplacian = axes.iter().fold(Field::zeros(field.dim()), |sum, &a| sum + second(a));
        Zip::from(&mut qq).and(&mut ql).and(&mut ll).and(field).and(&laplacian).for_each(|qq, ql, ll, q, l| {
            (*qq, *ql, *ll) = (*qq + q.norm_sqr(), *ql + q.conj() * l, *ll + l.norm_sqr());
        });
    }
    let [qq, ql, ll] = [qq, ql, ll].map(|sums| separable(sums, axes, &[1.0; 3]));
    let floor = FAINTEST.powi(2) * quantile(qq.iter().map(|qq| qq.re), 0.95).unwrap_or(0.0);
    Zip::from(&qq).and(&ql).and(&ll).map_collect(|qq, ql, ll| match qq.re > floor {
        true => (-ql / qq.re, (1.0 - ql.norm_sqr() / (qq.re * ll.re)).abs().sqrt()),
        false => (UNKNOWN, f64::NAN),
    })
}

/// Applies centred `taps` along one axis. Where they reach beyond the grid, the result is unknown.
fn filter(field: &Field, axis: usize, taps: &[f64]) -> Field {
    let mut result = Field::from_elem(field.dim(), UNKNOWN);
    Zip::from(result.lanes_mut(Axis(axis))).and(field.lanes(Axis(axis))).par_for_each(|mut result, line| {
        for (i, window) in line.windows(taps.len()).into_iter().enumerate() {
            result[i + taps.len() / 2] = window.iter().zip(taps).map(|(value, tap)| value * tap).sum();
        }
    });
    result
}

fn separable(field: Field, axes: &[usize], taps: &[f64]) -> Field {
    axes.iter().fold(field, |field, &a| filter(&field, a, taps))
}

impl Inversion {
    /// The moduli between `from` and `to` and in the slab at `depth`, so far as those are given.
    pub fn summary(&self, recording: &Recording, options: &Options) -> Estimate<Moduli> {
        let (lateral, axial) = (recording.lateral(), recording.axial);
        let (depths, slack) = (&recording.axes[axial], 0.01 * spacing(&recording.axes[lateral]));
        let middle = options.depth.map(|depth| depths[nearest(depths, depth)]);
        let half = 0.5 * options.thickness.unwrap_or(DEFAULT_THICKNESS) + 0.01 * spacing(depths);
        let is_inside = |point: Point| {
            options.from.is_none_or(|from| point[lateral] >= from - slack)
                && options.to.is_none_or(|to| point[lateral] <= to + slack)
                && middle.is_none_or(|middle| (point[axial] - middle).abs() <= half)
        };
        let inside = self.moduli.indexed_iter().filter(|(index, _)| is_inside(recording.position((*index).into())));
        let moduli: Vec<_> = inside.map(|(_, modulus)| *modulus).filter(|modulus| modulus.is_finite()).collect();
        let spreads = Spread::of(moduli.iter().map(|g| g.re)).zip(Spread::of(moduli.iter().map(|g| g.im)));
        let (storage_modulus, loss_modulus) = spreads.ok_or("no point of the window has one")?;
        let size = recording.shape().map(|len| len.min(3));
        let corners = ndarray::indices([0, 1, 2].map(|a| recording.shape()[a] + 1 - size[a]));
        let patches = corners.into_iter().zip(self.moduli.windows(size)).filter_map(|((i, j, k), patch)| {
            let position = recording.position([i + size[0] / 2, j + size[1] / 2, k + size[2] / 2]);
            let is_known = is_inside(position) && patch.sum().is_finite();
            Some(Patch { position, storage_modulus: is_known.then(|| median(patch.iter().map(|g| g.re)))?? })
        });
        Ok(Moduli {
            stiffest: patches.max_by(|a, b| a.storage_modulus.total_cmp(&b.storage_modulus)),
            frequency: self.frequency,
            storage_modulus,
            loss_modulus,
            points: moduli.len(),
            uses_curl: self.uses_curl,
            smoothing_passes: self.passes,
        })
    }
}
