//! The predictor scheme: yⁿ⁺¹ = Π y*, so the penalty acts on the predicted displacement.

use crate::stepping::integrator::Integrator;
use crate::stepping::measures::Energy;
use base::comm::Comm;
use base::simd::Real;

impl<T: Real> Integrator<T> {
    pub(in crate::stepping) fn predictor_step(&mut self, comm: &Comm, n: usize) -> Energy {
        let energy = self.predict(comm, n);
        self.drive_next(n);
        self.project_next(comm);
        energy
    }
}
