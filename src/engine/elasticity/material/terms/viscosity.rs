//! Kelvin–Voigt viscosity, σ = 2η e′. Its coefficient is η.

use super::cell::Cell;
use super::point::FluxPoint;
use super::rate::StrainRate;
use super::sums::Sums;
use super::tensor::{deviatoric_strain, entries, independent};
use super::term::{Kind, Term};
use crate::elasticity::Sign;
use base::simd::Isa;
use num_complex::Complex64;

/// A spring that is weaker than this share of the dashpot beside it does not make a solid.
const NEGLIGIBLE: f64 = 1e-10;

/// Every material gives it, if only as zero.
pub struct Viscosity;

impl Term for Viscosity {
    const INPUTS: &[(Kind, Sign)] = &[(Kind::Viscosity, Sign::NotNegative)];
    const IS_ISOTROPIC: bool = true;
    const STRAINS: usize = 2;

    fn modulus(coefficients: &[f64], s: Complex64) -> Complex64 {
        s * coefficients.iter().sum::<f64>()
    }

    fn mix(cell: &mut Cell) {
        let rate = cell.rate;
        let weights = cell.add(|own| rate * own[0]);
        let mut viscosity: f64 = weights.iter().enumerate().map(|(i, weight)| weight * cell.own(i)[0]).sum();
        if cell.mixed[0] == 0.0 && cell.means[1..].iter().all(|[spring, _]| *spring < NEGLIGIBLE * rate * viscosity) {
            // A solid in series with a fluid is a spring. As a dashpot it would damp the wave, and set the step.
            viscosity = viscosity.min((0..weights.len()).map(|i| cell.own(i)[0]).fold(0.0, f64::max));
        }
        cell.mixed[cell.columns.start] = viscosity;
        cell.means.push([viscosity, cell.mean(|i| cell.own(i)[0])]);
    }

    #[inline(always)]
    fn add_flux<I: Isa, const D: usize>(at: &mut FluxPoint<I, D>, factors: &[I::Cell]) {
        let rate = match at.gradient_rate {
            Some(rate) => entries::<I, D>(&deviatoric_strain::<I, D>(at.isa, rate)),
            None => {
                let memory = at.remembered(Self::STRAINS);
                StrainRate::advance::<I, D>(at.isa, at.rate, &entries::<I, D>(&at.strain), memory)
            }
        };
        at.add_isotropic(&factors[0], &rate);
    }

    #[inline(always)]
    fn add_derivatives<I: Isa, const D: usize>(at: &mut Sums<I, D>, factors: &[I::Cell]) {
        if at.wanted.viscosity {
            let memory = at.take(Self::STRAINS * independent(D));
            let rate = StrainRate::advance::<I, D>(at.isa, at.rate, &entries::<I, D>(&at.strain), memory);
            at.add_isotropic(&rate, !factors.is_empty());
        }
    }
}
