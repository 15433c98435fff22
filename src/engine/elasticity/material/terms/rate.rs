//! The strain rate of a viscous stress, from the strains of the steps so far.

use super::tensor::{Deviator, independent};
use base::simd::{Isa, Lanewise, Real};

/// A recursive filter of second order that stands for ∂ / ∂t.
///
/// With the two states p and q, a strain e gives q′ = e − p + `decay` · q and p′ = p + `gain` · q′. The rate is a weighted
/// sum of q′ and q. The memory holds p and p − q, which for backward differences are the last two strains.
#[derive(Clone, Copy)]
pub struct StrainRate {
    pub step: f64,
    decay: f64,
    gain: f64,
    weights: [f64; 2],
}

impl StrainRate {
    /// With a `filter_time` τ, the rate is s (1 + τs) / (1 + τs + τ²s²) by the trapezoidal rule. That is the derivative
    /// to within (ωτ)² at low frequencies, and e / τ at high ones, so a viscosity η limits the step as a modulus η / τ does.
    ///
    /// Without one, it takes backward differences: e′ = (3eⁿ − 4eⁿ⁻¹ + eⁿ⁻²) / 2Δt.
    pub fn new(step: f64, filter_time: Option<f64>) -> Self {
        let Some(time) = filter_time else {
            return Self { step, decay: 0.0, gain: 1.0, weights: [1.5 / step, -0.5 / step] };
        };
        let ratio = 2.0 * time / step;
        let scale = 1.0 + ratio + ratio * ratio;
        let weights = [1.0 + ratio, 1.0 - ratio].map(|weight| 2.0 * weight / (step * scale));
        Self { step, decay: 1.0 - 2.0 * ratio / scale, gain: 4.0 / scale, weights }
    }

    /// The steps after which it has forgotten a strain.
    pub fn steps_remembered(&self) -> usize {
        // The poles' radius is √decay.
        2 + (2.0 * 1e-9f64.ln() / self.decay.ln()).ceil() as usize
    }

    /// Its constants, for [`Self::advance`].
    pub(crate) fn constants<T: Real>(&self) -> [T; 4] {
        [self.decay, self.gain, self.weights[0], self.weights[1]].map(T::from_f64)
    }

    /// The rate of a `strain`. The `memory` has two values for each entry.
    #[inline(always)]
    pub(super) fn advance<I: Isa, const D: usize>(
        isa: I,
        &[decay, gain, now, before]: &[I::Real; 4],
        strain: &Deviator<I>,
        memory: &mut [I::Cell],
    ) -> Deviator<I> {
        let (memory, mut rate) = (&mut memory[..2 * independent(D)], *strain);
        for entry in 0..independent(D) {
            let p = isa.load(&memory[2 * entry]);
            let q = p - isa.load(&memory[2 * entry + 1]);
            let next_q = q.scale_add(decay, strain[entry] - p);
            let next_p = next_q.scale_add(gain, p);
            (memory[2 * entry], memory[2 * entry + 1]) = (isa.cell(next_p), isa.cell(next_p - next_q));
            rate[entry] = next_q.scale_add(now, q * before);
        }
        rate
    }
}
