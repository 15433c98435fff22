//! The conservative scheme: the penalty acts on yⁿ, and a discrete energy is conserved.

use crate::elasticity::Pass;
use crate::stepping::integrator::Integrator;
use crate::stepping::measures::Energy;
use base::comm::Comm;
use base::simd::Real;

impl<T: Real> Integrator<T> {
    pub(in crate::stepping) fn conservative_step(&mut self, comm: &Comm, n: usize) -> Energy {
        let mut energy = self.predict(comm, n);
        let scale = -self.pressure_scale() * self.unit_to(-1) / 2.0;
        let Self { arrays, projector, space, scheme, .. } = self;
        let (pressure, layout) = (&mut arrays.pressure, &self.model.pressure_layout);
        // The last step's potential meets this one's B y in the energy.
        std::mem::swap(&mut pressure.potential, &mut pressure.earlier);
        projector.divergence(comm, space, Pass::ONLY, &arrays.current, pressure);
        let owned = layout.owned_lines() * layout.line_len;
        let terms = pressure.potential[..owned].iter().zip(pressure.earlier.iter());
        energy.penalty = scale * terms.map(|(a, b)| a.to_f64() * b.to_f64()).sum::<f64>();
        let fields = [&mut arrays.previous[..], &mut arrays.stride];
        projector.correct(comm, space, (Pass::ONLY, scheme.penalty_factor()), fields, pressure);
        energy
    }
}
