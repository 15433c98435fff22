//! The frequencies that matter in a case, by which a viscous stress is filtered and a fluid's boundary layer is sized.

use crate::read::case::Case;
use crate::read::loads::timeline::Timeline;
use base::readable::quantity;
use base::sem::{Point, indices};
use base::warning::Warning;
use engine::elasticity::Domain;
use engine::stepping::{Pulse, Signal};
use std::f64::consts::TAU;

/// A Gaussian of half-width w holds wave numbers, or frequencies, up to this over w.
const GAUSSIAN_BAND: f64 = 3.0;
/// ωτ at the highest frequency, and at that of a steady vibration. The filter errs by (ωτ)².
const AT_HIGHEST: f64 = 0.23;
const AT_STEADY: f64 = 0.04;
/// A load does not count where it has less than this share of its peak.
const FAINT: f64 = 1e-3;
/// With so many times that τ, the results err by a few per cent.
const TOO_LONG: f64 = 4.0;
/// The most elements along each axis at whose centres the materials are judged.
const MOST_POINTS: usize = 24;

/// The nodes per wavelength that keep the phase speed within about 0.5%.
pub(crate) fn nodes_per_wavelength(order: usize) -> f64 {
    match order {
        2 => 8.0,
        3 => 6.0,
        _ => 5.0,
    }
}

/// The greatest wave number that elements of this order and length carry.
pub(super) fn highest_wave_number(order: usize, length: f64) -> f64 {
    TAU * order as f64 / (nodes_per_wavelength(order) * length)
}

/// The centres of a lattice of the box's elements.
pub(crate) fn element_centres(domain: &Domain) -> impl Iterator<Item = Point> + Clone {
    let (axes, counts) = (domain.inner.axes(), domain.inner.per_axis(1, |axis| axis.elements().min(MOST_POINTS)));
    let centre = move |a: usize, i: usize| {
        axes.get(a).map_or(0.0, |axis| {
            let element = (2 * i + 1) * axis.elements() / (2 * counts[a]);
            axis.edges()[element] + axis.size(element) / 2.0
        })
    };
    indices(counts).map(move |index| [0, 1, 2].map(|a| centre(a, index[a])))
}

/// Angular frequencies.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub highest: f64,
    /// The highest at which a load goes on vibrating; zero if none does.
    steady: f64,
}

impl Band {
    pub fn of(case: &Case) -> Self {
        let (domain, order) = (&case.domain, case.domain.order());
        let speed = |point: Point| {
            let material = case.medium.material(case.medium.number_at(point).ok()?);
            // Among fibres, a push sends out both the slowest and the fastest wave.
            let terms = material.coefficients_at(point)?;
            let modulus = terms.instant_modulus(0.0) + terms.anisotropy(domain.dimension()).iter().sum::<f64>() / 2.0;
            Some((modulus / material.density.at(point, 0.0)).sqrt()).filter(|speed| speed.is_normal())
        };
        let finest = |reference| domain.element_lengths(reference).into_iter().fold(f64::INFINITY, f64::min);
        let carried =
            |reference| Some(speed(domain.position(reference))? * highest_wave_number(order, finest(reference)));
        let ceiling = element_centres(domain).filter_map(carried).reduce(f64::max).unwrap_or(f64::INFINITY);

        let mut band = Self { highest: if case.starts_at_rest() { 0.0 } else { ceiling }, steady: 0.0 };
        for load in case.excitations() {
            let of_push = load.footprint.and_then(|footprint| {
                let width = footprint.widths.into_iter().flatten().reduce(f64::min)?;
                let centre = domain.periodic_copy(footprint.centre);
                Some((GAUSSIAN_BAND * speed(centre)? / width).min(carried(domain.locate(centre)?)?))
            });
            // Without a known width, a load holds all that the mesh carries where it acts.
            let size = |reference| {
                let parts = load.pattern.iter().map(|field| field.at(domain.position(reference), 0.0).abs());
                parts.fold(0.0, f64::max)
            };
            let of_push = of_push.or_else(|| {
                let peak = element_centres(domain).map(size).fold(0.0, f64::max);
                element_centres(domain)
                    .filter(|&centre| size(centre) > FAINT * peak)
                    .filter_map(carried)
                    .reduce(f64::max)
            });
            for signal in &load.signals {
                let Timeline { frequency, half_width, .. } = Timeline::of(signal, case.timing.span());
                let of_pulse = match frequency {
                    Some(frequency) => Some(TAU * frequency),
                    None if has(signal, |pulse| matches!(pulse, Pulse::Rect { .. })) => None,
                    None => half_width.map(|half_width| GAUSSIAN_BAND / half_width),
                };
                band.highest = band.highest.max(of_push.into_iter().chain(of_pulse).fold(ceiling, f64::min));
                if !has(signal, |pulse| matches!(pulse, Pulse::Ricker { .. })) {
                    band.steady = band.steady.max((TAU * frequency.unwrap_or(0.0)).min(ceiling));
                }
            }
        }
        Self { highest: if band.highest > 0.0 { band.highest } else { ceiling }, ..band }
    }

    /// The warning of a `given` τ that is far too long for these frequencies.
    pub fn low_cutoff(self, given: f64) -> Option<Warning> {
        let longest = self.filter_time().filter(|longest| given > TOO_LONG * longest)?;
        let [given, needed] = [given, longest].map(|time| quantity(1.0 / (TAU * time), "Hz"));
        let cause = format!("a `viscous_cutoff` of {given} makes the viscosity wrong at the loads' own frequencies");
        Some(Warning::new("low-cutoff", cause, format!("remove it, or raise it towards {needed}")))
    }

    /// The longest τ of a filtered rate that leaves these frequencies nearly exact.
    pub fn filter_time(self) -> Option<f64> {
        Some((AT_HIGHEST / self.highest).min(AT_STEADY / self.steady)).filter(|time| time.is_normal())
    }
}

/// The lowest angular frequency at which a load vibrates; infinite if none does.
pub(super) fn slowest_vibration(case: &Case) -> f64 {
    let signals = case.excitations().flat_map(|load| load.signals);
    let frequencies = signals.filter_map(|signal| Timeline::of(&signal, case.timing.end).frequency);
    TAU * frequencies.fold(f64::INFINITY, f64::min)
}

fn has(signal: &Signal, is_kind: impl Fn(&Pulse) -> bool) -> bool {
    signal.0.iter().any(is_kind)
}
