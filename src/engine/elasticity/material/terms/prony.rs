//! A Prony series, σ = Σ 2μₖ qₖ with qₖ′ + qₖ / τₖ = e′. Each of its terms has the coefficients μₖ and τₖ.
//!
//! Over a step, qⁿ = decay · qⁿ⁻¹ + gain · (eⁿ − eⁿ⁻¹). The factors are μₖ, the decay and the gain.

use super::cell::Cell;
use super::laminate::side_by_side;
use super::point::{FluxPoint, History};
use super::sums::Sums;
use super::tensor::{Deviator, entries, independent, scaled, whole};
use super::term::{Flaw, Kind, Term};
use crate::elasticity::Sign;
use crate::elasticity::material::Coefficient;
use base::simd::{Isa, Lanewise, Vector};
use num_complex::Complex64;

/// Relaxation, as in a generalised Maxwell solid.
pub struct Prony;

/// One term's part of G(s), for a real s.
fn at_rate(modulus: f64, time: f64, rate: f64) -> f64 {
    modulus / (1.0 + 1.0 / (rate * time))
}

impl Term for Prony {
    const INPUTS: &[(Kind, Sign)] = &[(Kind::Modulus, Sign::NotNegative), (Kind::Time, Sign::Positive)];
    const IS_ISOTROPIC: bool = true;
    const STRAINS: usize = 1;

    fn convert(inputs: &[f64], _shear_modulus: f64, slots: &[usize], coefficients: &mut [f64]) -> Result<(), Flaw> {
        slots.iter().for_each(|&slot| coefficients[2 * slot] = 0.0);
        for (&[modulus, time], &slot) in inputs.as_chunks().0.iter().zip(slots) {
            coefficients[2 * slot] += modulus;
            coefficients[2 * slot + 1] = time;
        }
        Ok(())
    }

    fn modulus(coefficients: &[f64], s: Complex64) -> Complex64 {
        coefficients.as_chunks().0.iter().map(|&[modulus, time]| modulus * (s * time).fdiv(1.0 + s * time)).sum()
    }

    fn mix(cell: &mut Cell) {
        let rate = cell.rate;
        for k in (0..cell.columns.len()).step_by(2) {
            let (mut modulus, mut viscosity) = (0.0, 0.0);
            for (i, weight) in cell.add(|own| at_rate(own[k], own[k + 1], rate)).into_iter().enumerate() {
                modulus += weight * cell.own(i)[k];
                viscosity += weight * cell.own(i)[k] * cell.own(i)[k + 1];
            }
            let time = if modulus > 0.0 { viscosity / modulus } else { cell.own(0)[k + 1] };
            cell.mixed[cell.columns.start + k..][..2].copy_from_slice(&[modulus, time]);
            let mean = cell.mean(|i| at_rate(cell.own(i)[k], cell.own(i)[k + 1], rate));
            cell.means.push([modulus, mean / at_rate(1.0, time, rate)]);
        }
    }

    fn factors(coefficients: &[Coefficient], step: f64) -> Vec<Coefficient> {
        let of_term = |[modulus, time]: &[Coefficient; 2]| {
            let gain = time.map(|time| -time / step * (-step / time).exp_m1());
            [modulus.clone(), time.map(|time| (-step / time).exp()), gain]
        };
        coefficients.as_chunks().0.iter().flat_map(of_term).collect()
    }

    /// The memory holds decay · q − gain · e, which is all that the next step needs.
    #[inline(always)]
    fn add_flux<I: Isa, const D: usize>(at: &mut FluxPoint<I, D>, factors: &[I::Cell]) {
        let (isa, strain) = (at.isa, entries::<I, D>(&at.strain));
        for [modulus, decay, gain] in factors.as_chunks().0 {
            let (memory, mut unrelaxed) = (at.remembered(Self::STRAINS), strain);
            for entry in 0..independent(D) {
                let gained = isa.load(gain) * strain[entry];
                unrelaxed[entry] =
                    if at.history == History::Kept { isa.load(&memory[entry]) + gained } else { isa.zero() };
                memory[entry] = isa.cell(isa.load(decay).mul_sub(unrelaxed[entry], gained));
            }
            at.add_isotropic(modulus, &unrelaxed);
        }
    }

    #[inline(always)]
    fn add_derivatives<I: Isa, const D: usize>(at: &mut Sums<I, D>, factors: &[I::Cell]) {
        let (isa, strain) = (at.isa, entries::<I, D>(&at.strain));
        for [modulus, decay, gain] in factors.as_chunks().0 {
            let memory = at.take(independent(D) * (1 + usize::from(at.wanted.times)));
            let [unrelaxed, by_time] =
                relax::<I, D>(isa, [isa.load(decay), isa.load(gain)], at.history, &strain, memory);
            let excess = at.add_isotropic(&unrelaxed, true);
            if at.wanted.times {
                let mut stress = scaled::<I, D>(&whole::<I, D>(&by_time), isa.load(modulus));
                if let Some(normal) = &at.normal {
                    let part = whole::<I, D>(&side_by_side::<I, D>(normal, &by_time));
                    for b in 0..D {
                        for a in 0..D {
                            stress[b][a] = excess.mul_add(part[b][a], stress[b][a]);
                        }
                    }
                }
                at.add(&stress);
            }
        }
    }
}

/// A term's q, and ∂q / ∂ ln τ if the memory has room for it.
///
/// The memory holds the sum of all the q that would follow if λ were zero from this step on. A run that starts relaxed
/// has had its first strain for ever, so that sum stands for q in its first step, which is the last here.
#[inline(always)]
fn relax<I: Isa, const D: usize>(
    isa: I,
    [decay, gain]: [Vector<I>; 2],
    history: History,
    strain: &Deviator<I>,
    memory: &mut [I::Cell],
) -> [Deviator<I>; 2] {
    let (size, loss, mut results) = (independent(D), isa.splat(1.0) - decay, [*strain; 2]);
    for entry in 0..size {
        let sum = isa.load(&memory[entry]);
        for part in 0..if memory.len() > size { 2 } else { 1 } {
            // By ln τ, the gain changes at gain − decay, and the decay at decay (1 − decay) / gain.
            let gained = if part == 0 {
                gain * strain[entry]
            } else {
                (gain - decay) * strain[entry] - decay * loss / gain * sum
            };
            let own = isa.load(&memory[part * size + entry]);
            let (now, later) = match history {
                History::Kept => (loss.mul_add(own, gained), decay.mul_sub(own, gained)),
                History::Relaxed => (own, isa.zero()),
            };
            (results[part][entry], memory[part * size + entry]) = (now, isa.cell(later));
        }
    }
    results
}
