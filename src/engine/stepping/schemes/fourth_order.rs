//! The predictor scheme with the modified equation's term −Δt⁴/12 · M⁻¹ K Π a, where a is the acceleration.

use crate::elasticity::Targets;
use crate::elasticity::material::History;
use crate::stepping::integrator::Integrator;
use crate::stepping::measures::Energy;
use base::comm::Comm;
use base::simd::Real;
use std::mem::take;

impl<T: Real> Integrator<T> {
    pub(in crate::stepping) fn fourth_order_step(&mut self, comm: &Comm, n: usize) -> Energy {
        let energy = self.predict(comm, n);
        self.add_fourth_derivative(comm, n);
        self.drive_next(n);
        self.project_next(comm);
        energy
    }

    fn add_fourth_derivative(&mut self, comm: &Comm, n: usize) {
        let (step, time, rate) = (self.step, n as f64 * self.step, self.scaled_step.powi(-2));
        let arrays = &mut self.arrays;
        let [mut next, mut stride, mut acceleration] =
            [&mut arrays.previous, &mut arrays.stride, &mut arrays.acceleration].map(take);
        self.drive(&[(time - step, rate), (time, -2.0 * rate), (time + step, rate)], &mut acceleration);
        self.project(comm, &mut acceleration);
        let targets = Targets { stride: &mut stride, ..Targets::only(&mut next) };
        self.add_stiffness(comm, History::Kept, -self.scaled_step.powi(4) / 12.0, &acceleration, targets);
        (self.arrays.previous, self.arrays.stride, self.arrays.acceleration) = (next, stride, acceleration);
    }
}
