//! From the displacement's gradient to the weighted stress.
//!
//! A map wraps every material, and the elastic kernel is compiled without the others.

use super::coefficients::{Damping, Law, Site};
use super::metric_walk::MetricWalk;
use super::stresses::{deviatoric_strain, independent};
use super::tensor::{dot, product, scaled};
use super::tissue::Tissue;
use base::simd::{Isa, Lanewise, Real, dispatch, with_constant};
use base::storage::Layout;

impl<T: Real> Law<T> {
    /// Replaces gradients by fluxes. `across` holds the x and y directions of each point, and `depth` z.
    ///
    /// `stresses` are those of the last step, within a matched layer.
    pub fn apply(
        &self,
        layout: &Layout,
        site: &Site<T>,
        across: &mut [T],
        depth: &mut [T],
        memory: &mut [T],
        stresses: &mut [T],
    ) {
        let damped = self.damping.is_some() && (site.retardation.is_some() || site.damping.iter().any(Option::is_some));
        let tissue = damped || self.is_cut(site) || self.fibres.is_some() || self.strains() > 0;
        macro_rules! kernel {
            ($mapped:literal, $tissue:literal) => {
                with_constant!(D = layout.dimension, [2, 3], {
                    dispatch!(T, layout.simd, isa => self.kernel::<_, D, $mapped, $tissue>(isa, site, across, depth, memory, stresses))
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
    fn kernel<I: Isa<Real = T>, const D: usize, const MAPPED: bool, const TISSUE: bool>(
        &self,
        isa: I,
        site: &Site<T>,
        across: &mut [T],
        depth: &mut [T],
        memory: &mut [T],
        stresses: &mut [T],
    ) {
        let points = site.weights.len();
        let across = &mut isa.cells_mut(across).as_chunks_mut::<D>().0.as_chunks_mut::<2>().0[..points];
        let depth = &mut isa.cells_mut(depth).as_chunks_mut::<D>().0[..points];
        let remembered = if TISSUE { self.strains() * independent(D) } else { 0 };
        let (strains, gradients) = isa.cells_mut(memory).split_at_mut(points * remembered);
        let moduli = self.shear_modulus.from(isa, site.first);
        let volume = isa.read(site.volume.0) * isa.splat(site.volume.1);
        let mut metric = MetricWalk::new(isa, site.metric);
        let mut tissue = Tissue::new(isa, self, site, stresses);
        let impedance = match &self.damping {
            Some(Damping::Viscous(impedance)) => Some(impedance.from(isa, site.first)),
            _ => None,
        };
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
            let strain = deviatoric_strain::<I, D>(
                isa,
                if MAPPED { product::<I, D, true>(&adjugate, &gradient) } else { gradient },
            );

            let mut flux = if TISSUE {
                let memory = &mut strains[point * remembered..][..remembered];
                let mut stress = scaled::<I, D>(&strain, moduli.at(isa, point));
                tissue.add(isa, point, &strain, memory, &mut stress);
                scaled::<I, D>(&stress, weight)
            } else {
                scaled::<I, D>(&strain, moduli.at(isa, point) * weight)
            };
            if MAPPED {
                flux = product::<I, D, false>(&adjugate, &flux);
            }
            if let (true, Some(impedance)) = (TISSUE, impedance) {
                for b in 0..D {
                    let Some(length) = site.damping[b] else { continue };
                    let mut viscosity = impedance.at(isa, point) * isa.read(length) * box_weight;
                    if MAPPED {
                        viscosity *= dot::<I, D>(&adjugate[b], &adjugate[b]).sqrt();
                    }
                    for a in 0..D {
                        let mut change = gradient[b][a];
                        if self.remembers {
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
}
