//! Fibres along a unit vector a, which make the tissue transversely isotropic.
//!
//! The inputs are a direction, and the shear and Young's moduli μ_L and E_L along it. The stress is the deviator of
//! `shear` (e a⊗a + a⊗a e) + `stretch` (a · e a) a⊗a, and the coefficients are a, `shear` and `stretch`.

use super::cell::{Cell, SOFTEST, alignment, principal_direction, trace};
use super::point::FluxPoint;
use super::sums::Sums;
use super::tensor::{Tensor, dot, load_vector, turned};
use super::term::{Flaw, Kind, Term};
use crate::elasticity::Sign;
use base::sem::map::{self, Matrix};
use base::simd::{Isa, Lanewise, Vector};

const SHEAR: usize = 3;
const STRETCH: usize = 4;

/// Transverse isotropy.
pub struct Fibres;

/// `shear` and `stretch`, from the moduli of shear across the fibres, of shear along them, and of stretch along them.
fn strengths(across: f64, along: f64, young: f64) -> [f64; 2] {
    [2.0 * (along - across), young + across - 4.0 * along]
}

/// What fibres add to those three moduli, the last of them taken as E_L / 3.
fn excess(own: &[f64]) -> [f64; 3] {
    [0.0, own[SHEAR] / 2.0, (2.0 * own[SHEAR] + own[STRETCH]) / 3.0]
}

impl Term for Fibres {
    const INPUTS: &[(Kind, Sign)] = {
        let (component, modulus) = ((Kind::Direction, Sign::Any), (Kind::Modulus, Sign::Positive));
        &[component, component, component, modulus, modulus]
    };
    const IS_ISOTROPIC: bool = false;

    fn convert(inputs: &[f64], shear_modulus: f64, _slots: &[usize], coefficients: &mut [f64]) -> Result<(), Flaw> {
        let length = map::norm([inputs[0], inputs[1], inputs[2]]);
        if !length.is_normal() {
            return Err(("the fibres have no direction", "give a `direction` that is nowhere zero"));
        }
        (0..3).for_each(|a| coefficients[a] = inputs[a] / length);
        coefficients[SHEAR..].copy_from_slice(&strengths(shear_modulus, inputs[3], inputs[4]));
        Ok(())
    }

    /// At an angle θ to the fibres, the two waves have μ sin²θ + μ_L cos²θ and μ_L + `stretch` sin²θ cos²θ. Only the
    /// second moves in the plane of a 2D case.
    fn wave_moduli(coefficients: &[f64], dimension: usize) -> [f64; 2] {
        [f64::min, f64::max].map(|extreme| {
            let in_plane = coefficients[SHEAR] / 2.0 + extreme(coefficients[STRETCH] / 4.0, 0.0);
            if dimension == 2 { in_plane } else { extreme(in_plane, 0.0) }
        })
    }

    /// Each of the three moduli takes its harmonic mean. The more the fibres' directions differ, the more the three
    /// tend to their mean over all directions.
    fn mix(cell: &mut Cell) {
        let (mut spread, mut least): (Matrix, _) = ([[0.0; 3]; 3], f64::INFINITY);
        for (i, &(fraction, all)) in cell.materials.iter().enumerate() {
            let (weight, a) = (fraction * map::norm(excess(cell.own(i))), cell.own(i));
            spread = std::array::from_fn(|i| std::array::from_fn(|j| spread[i][j] + weight * a[i] * a[j]));
            least = excess(a).iter().fold(least, |least, excess| least.min(all[0] + excess));
        }
        if trace(&spread) == 0.0 {
            return;
        }
        let direction = principal_direction(spread);
        let alignment = alignment(&spread, direction);
        let compliances =
            [0, 1, 2].map(|k| 1.0 / cell.harmonic_mean(|i| (cell.moduli[i] + excess(cell.own(i))[k]).max(SOFTEST)));
        let isotropic = (2.0 * compliances[0] + 2.0 * compliances[1] + compliances[2]) / 5.0;
        // Viscosity and relaxation add the same to all three. What is left must stay positive.
        let transient = 1.0 / compliances[0] - cell.mixed[0];
        let [across, along, stretch] = compliances
            .map(|compliance| (1.0 / (alignment * compliance + (1.0 - alignment) * isotropic) - transient).max(least));
        cell.mixed[0] = across;
        let own = &mut cell.mixed[cell.columns.clone()];
        own[..SHEAR].copy_from_slice(&direction);
        own[SHEAR..].copy_from_slice(&strengths(across, along, 3.0 * stretch));
    }

    #[inline(always)]
    fn add_flux<I: Isa, const D: usize>(at: &mut FluxPoint<I, D>, factors: &[I::Cell]) {
        let (isa, factors) = (at.isa, &factors[..=STRETCH]);
        let strengths = [isa.load(&factors[SHEAR]), isa.load(&factors[STRETCH])];
        add_stress::<I, D>(isa, &load_vector(isa, factors), strengths, &at.strain, &mut at.flux);
    }

    #[inline(always)]
    fn add_derivatives<I: Isa, const D: usize>(at: &mut Sums<I, D>, factors: &[I::Cell]) {
        let (isa, strain, Some([.., shear, stretch])) = (at.isa, at.strain, factors.get(..=STRETCH)) else { return };
        let (direction, zero, one) = (load_vector(isa, factors), isa.zero(), isa.splat(1.0));
        let turning = [isa.load(shear) * isa.splat(0.5), isa.load(stretch) * isa.splat(0.25)];
        for a in 0..D {
            at.add(&turned::<I, D>(isa, &strain, &direction, turning, a));
        }
        for strengths in [[one, zero], [zero, one]] {
            let mut stress = [[zero; D]; D];
            add_stress::<I, D>(isa, &direction, strengths, &strain, &mut stress);
            at.add(&stress);
        }
    }
}

/// The stress is the deviator of a⊗t + t⊗a, with t = `shear` · e a + `stretch` (a · e a) a / 2. `strain` is 2e.
#[inline(always)]
fn add_stress<I: Isa, const D: usize>(
    isa: I,
    direction: &[Vector<I>; D],
    [shear, stretch]: [Vector<I>; 2],
    strain: &Tensor<I, D>,
    stress: &mut Tensor<I, D>,
) {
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
        for a in 0..D {
            stress[b][a] = direction[b].mul_add(traction[a], traction[b].mul_add(direction[a], stress[b][a]));
        }
    }
}
