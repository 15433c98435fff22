//! The elastic stress of isotropic tissue, σ = 2μe. Its coefficient is the long-time shear modulus μ.

use super::cell::{Cell, SOFTEST};
use super::point::FluxPoint;
use super::sums::Sums;
use super::tensor::entries;
use super::term::{Kind, Term};
use crate::elasticity::Sign;
use base::simd::Isa;
use num_complex::Complex64;

/// The term that every material has.
pub struct Elastic;

impl Term for Elastic {
    const INPUTS: &[(Kind, Sign)] = &[(Kind::Modulus, Sign::NotNegative)];
    const IS_ISOTROPIC: bool = true;

    fn modulus(coefficients: &[f64], _s: Complex64) -> Complex64 {
        coefficients[0].into()
    }

    fn mix(cell: &mut Cell) {
        cell.moduli = (0..cell.materials.len()).map(|i| cell.own(i)[0].max(SOFTEST)).collect();
        cell.mixed[0] = cell.harmonic_mean(|i| cell.own(i)[0]);
        cell.means.push([cell.mixed[0], cell.mean(|i| cell.own(i)[0])]);
    }

    #[inline(always)]
    fn add_flux<I: Isa, const D: usize>(at: &mut FluxPoint<I, D>, factors: &[I::Cell]) {
        at.add_isotropic(&factors[0], &entries::<I, D>(&at.strain));
    }

    #[inline(always)]
    fn add_derivatives<I: Isa, const D: usize>(at: &mut Sums<I, D>, _factors: &[I::Cell]) {
        at.add_isotropic(&entries::<I, D>(&at.strain), true);
    }
}
