//! From the displacement's gradient to the weighted stress.
//!
//! A map wraps every material, and the elastic kernel is compiled without the others.

use super::metric_walk::MetricWalk;
use super::stresses::{deviatoric_strain, fibre, independent, kelvin_voigt, prony};
use super::tensor::{Tensor, dot, product, scaled};
use super::{History, Law, Site};
use crate::elasticity::material::Coefficient;
use crate::simd::{Isa, SimdFloat, Vector, dispatch, with_constant};
use crate::storage::Layout;

impl Law {
    /// Replaces gradients by fluxes. `across` holds the x and y directions of each point, and `depth` z.
    pub fn apply(&self, layout: &Layout, site: &Site, across: &mut [f64], depth: &mut [f64], memory: &mut [f64]) {
        let damped = self.damping.is_some() && site.damping.iter().any(Option::is_some);
        let tissue = damped || self.fibres.is_some() || self.strains() > 0;
        macro_rules! kernel {
            ($mapped:literal, $tissue:literal) => {
                with_constant!(D = layout.dimension, [2, 3], {
                    dispatch!(layout.simd, isa => self.kernel::<_, D, $mapped, $tissue>(isa, site, across, depth, memory))
                })
            };
        }
        match (site.metric.is_some(), tissue) {
            (false, false) => kernel!(false, false),
            (false, true) => kernel!(false, true),
            (true, false) => kernel!(true, false),
            (true, true) => kernel!(true, true),
        }
    }

    #[inline(always)]
    fn kernel<I: Isa<Real = f64>, const D: usize, const MAPPED: bool, const TISSUE: bool>(
        &self,
        isa: I,
        site: &Site,
        across: &mut [f64],
        depth: &mut [f64],
        memory: &mut [f64],
    ) {
        let points = site.weights.len();
        let across = &mut isa.cells_mut(across).as_chunks_mut::<D>().0.as_chunks_mut::<2>().0[..points];
        let depth = &mut isa.cells_mut(depth).as_chunks_mut::<D>().0[..points];
        let remembered = if TISSUE { self.strains() * independent(D) } else { 0 };
        let (strains, gradients) = isa.cells_mut(memory).split_at_mut(points * remembered);
        let moduli = self.shear_modulus.from(isa, site.first);
        let volume = isa.read(site.volume.0) * site.volume.1;
        let mut metric = MetricWalk::new(isa, site.metric);
        for point in 0..points {
            let mut gradient = [[isa.zero(); D]; D];
            for b in 0..D {
                for a in 0..D {
                    gradient[b][a] = isa.load(if b < 2 { &across[point][b][a] } else { &depth[point][a] });
                }
            }
            let box_weight = volume * site.weights[point];
            // On a map, J ∇y = Aᵀ ∇ξ y. The stress is linear, so 1 / J can wait in the weight.
            let (adjugate, inverse_volume) = if MAPPED { metric.next::<D>(isa) } else { (gradient, volume) };
            let weight = if MAPPED { box_weight * inverse_volume } else { box_weight };
            let strain =
                deviatoric_strain::<I, D>(if MAPPED { product::<I, D, true>(&adjugate, &gradient) } else { gradient });

            let mut flux = if TISSUE {
                let memory = &mut strains[point * remembered..][..remembered];
                let mut stress = scaled::<I, D>(&strain, moduli.at(isa, point));
                self.add_tissue(isa, site.first + point, site.history, &strain, memory, &mut stress);
                scaled::<I, D>(&stress, weight)
            } else {
                scaled::<I, D>(&strain, moduli.at(isa, point) * weight)
            };
            if MAPPED {
                flux = product::<I, D, false>(&adjugate, &flux);
            }
            if let (true, Some(damping)) = (TISSUE, &self.damping) {
                for b in 0..D {
                    let Some(length) = site.damping[b] else { continue };
                    let mut viscosity =
                        damping.impedance.from(isa, site.first).at(isa, point) * isa.read(length) * box_weight;
                    if MAPPED {
                        viscosity *= dot::<I, D>(&adjugate[b], &adjugate[b]).sqrt();
                    }
                    for a in 0..D {
                        let mut change = gradient[b][a];
                        if damping.remembers {
                            let last = &mut gradients[(b * points + point) * D + a];
                            change -= isa.load(&std::mem::replace(last, isa.cell(change)));
                        }
                        flux[b][a] = change.mul_add(viscosity, flux[b][a]);
                    }
                }
            }
            for b in 0..D {
                for a in 0..D {
                    *if b < 2 { &mut across[point][b][a] } else { &mut depth[point][a] } = isa.cell(flux[b][a]);
                }
            }
        }
    }

    /// Adds the stresses beyond 2μe. `strain` is 2e, and `at` numbers the point in a [`Coefficient`].
    #[inline(always)]
    fn add_tissue<I: Isa<Real = f64>, const D: usize>(
        &self,
        isa: I,
        at: usize,
        history: History,
        strain: &Tensor<I, D>,
        memory: &mut [I::Cell],
        stress: &mut Tensor<I, D>,
    ) {
        let size = independent(D);
        for (k, term) in self.terms.iter().enumerate() {
            let factors = [value(isa, &term.modulus, at), value(isa, &term.decay, at), value(isa, &term.gain, at)];
            prony(isa, factors, history, strain, &mut memory[k * size..][..size], stress);
        }
        if let Some(viscosity) = &self.viscosity {
            kelvin_voigt(
                isa,
                value(isa, viscosity, at),
                strain,
                &mut memory[self.terms.len() * size..][..2 * size],
                stress,
            );
        }
        // The stresses above leave out the last diagonal entry in 3D, and the lower triangle.
        if D == 3 {
            stress[D - 1][D - 1] = -(stress[0][0] + stress[1][1]);
        }
        if let Some(fibres) = &self.fibres {
            let mut direction = [isa.zero(); D];
            for a in 0..D {
                direction[a] = value(isa, &fibres.direction[a], at);
            }
            fibre::<I, D>(&direction, value(isa, &fibres.shear, at), value(isa, &fibres.stretch, at), strain, stress);
        }
        for b in 0..D {
            for a in 0..b {
                stress[b][a] = stress[a][b];
            }
        }
    }
}

#[inline(always)]
fn value<I: Isa<Real = f64>>(isa: I, coefficient: &Coefficient, at: usize) -> Vector<I> {
    coefficient.from(isa, at).at(isa, 0)
}
