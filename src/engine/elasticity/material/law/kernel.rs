//! From the displacement's gradient to the weighted stress.
//!
//! A map wraps every material, and the elastic kernel is compiled without the others.

use super::coefficients::{Damping, Law, Site};
use super::metric_walk::MetricWalk;
use super::retardation::Retardation;
use super::table::Vectors;
use crate::elasticity::material::terms::laminate::side_by_side;
use crate::elasticity::material::terms::tensor::{
    Tensor, deviatoric_strain, dot, independent, less_hoop, load_vector, product, scaled, whole,
};
use crate::elasticity::material::terms::{COUNT, FluxPoint, History, Term, for_each_term};
use base::simd::{Isa, Lanewise, Real, Upcoming, dispatch, with_constant};
use base::storage::Layout;

impl<T: Real> Law<T> {
    /// Replaces gradients by fluxes. `across` holds the x and y directions of each point, and `depth` z.
    ///
    /// With axial symmetry, the first component of `depth` brings y_r, and takes the hoop stress's force on it.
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
        let tissue = damped || self.cut(site).is_some() || (1..COUNT).any(|term| self.acting(term, site).is_some());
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
        let remembered = if TISSUE { self.strains * independent(D) } else { 0 };
        let (mut strains, gradients) = isa.cells_mut(memory).split_at_mut(points * remembered);
        let Some(elastic) = &self.terms[0] else { return };
        let moduli = elastic.on(isa, site.plane);
        let volume = isa.read(site.volume.0) * isa.splat(site.volume.1);
        let mut metric = MetricWalk::new(isa, site.metric);
        let mut tissue = Tissue::new(isa, self, site, stresses);
        let impedance = match &self.damping {
            Some(Damping::Viscous(impedance)) => Some(impedance.on(isa, site.plane)),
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
            let hoop = if MAPPED { metric.hoop::<D>(isa) } else { None };
            // On a map, J ∇y = Aᵀ ∇ξ y. The stress is linear, so 1 / J can wait in the weight.
            let (adjugate, inverse_volume) = if MAPPED { metric.next::<D>(isa) } else { (gradient, volume) };
            let weight = if MAPPED { box_weight * inverse_volume } else { box_weight };
            let mut physical = if MAPPED { product::<I, D, true>(&adjugate, &gradient) } else { gradient };
            if let Some(hoop) = hoop {
                physical = less_hoop::<I, D>(physical, hoop * isa.load(&depth[point][0]));
            }
            let mut flux = if TISSUE {
                let memory;
                (memory, strains) = strains.split_at_mut(remembered);
                scaled::<I, D>(&tissue.flux(isa, point, physical, memory), weight)
            } else {
                scaled::<I, D>(&deviatoric_strain::<I, D>(isa, physical), moduli.at(isa, point) * weight)
            };
            if let Some(hoop) = hoop {
                depth[point][0] = isa.cell(-(flux[0][0] + flux[1][1]) * hoop);
            }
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

/// A law's factors on one plane, looked up once.
struct Tissue<'a, I: Isa> {
    history: History,
    rate: &'a [I::Real; 4],
    terms: [Option<Vectors<'a, I>>; COUNT],
    lamination: Option<Vectors<'a, I>>,
    retardation: Option<Retardation<'a, I>>,
    /// The last step's stresses in a matched layer. A law without memory has none.
    stresses: &'a mut [I::Cell],
}

impl<'a, I: Isa> Tissue<'a, I> {
    #[inline(always)]
    fn new(isa: I, law: &'a Law<I::Real>, site: &Site<'a, I::Real>, stresses: &'a mut [I::Real]) -> Self {
        let (mut terms, mut lamination, mut retardation) = ([None; COUNT], None, None);
        for term in 0..COUNT {
            if let Some(table) = law.acting(term, site) {
                terms[term] = Some(table.on(isa, site.plane));
            }
        }
        if let (Some(cut), Some(plane)) = (&law.lamination, law.cut(site)) {
            lamination = Some(cut.values.on(isa, plane));
        }
        if let (Some(Damping::Matched(rate)), Some(times)) = (&law.damping, site.retardation) {
            retardation = Some(Retardation::new(isa, times, *rate));
        }
        Self {
            history: site.history,
            rate: &law.rate,
            terms,
            lamination,
            retardation,
            stresses: isa.cells_mut(stresses),
        }
    }

    /// The stress at the next point, whose number is `point`.
    #[inline(always)]
    fn flux<const D: usize>(
        &mut self,
        isa: I,
        point: usize,
        gradient: Tensor<I, D>,
        memory: &mut [I::Cell],
    ) -> Tensor<I, D> {
        Upcoming::ahead_of(memory).fetch(memory.len());
        let (normal, strengths) = match self.lamination {
            Some(lamination) => lamination.all_at(point).split_at(3),
            None => (&[][..], &[][..]),
        };
        let (strain, zeros) = (deviatoric_strain::<I, D>(isa, gradient), [isa.zero(); 5]);
        let (history, rate, flux) = (self.history, self.rate, gradient);
        let mut at =
            FluxPoint { isa, history, rate, gradient, strain, stress: zeros, flux, strengths, excess: zeros, memory };
        for_each_term!((number, X) => if let (true, Some(factors)) = (X::IS_ISOTROPIC, self.terms[number]) {
            X::add_flux(&mut at, factors.all_at(point));
        });
        if !normal.is_empty() {
            let part = side_by_side::<I, D>(&load_vector(isa, normal), &at.excess);
            for entry in 0..independent(D) {
                at.stress[entry] += part[entry];
            }
        }
        if let Some(retardation) = &mut self.retardation {
            let size = independent(D);
            Upcoming::ahead_of(self.stresses).skip(point * size).fetch(size);
            match self.stresses.get_mut(point * size..(point + 1) * size) {
                Some(last) => retardation.retard::<D>(isa, last, &mut at.stress),
                None => retardation.retard::<D>(isa, &mut [isa.cell(isa.zero()); 5], &mut at.stress),
            }
        }
        at.flux = whole::<I, D>(&at.stress);
        for_each_term!((number, X) => if let (false, Some(factors)) = (X::IS_ISOTROPIC, self.terms[number]) {
            X::add_flux(&mut at, factors.all_at(point));
        });
        at.flux
    }
}
