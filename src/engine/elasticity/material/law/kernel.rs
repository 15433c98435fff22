//! From the displacement's gradient to the weighted stress.
//!
//! A map wraps every material, and the commonest materials are compiled without the others.

use super::coefficients::{Damping, Law, Site};
use super::metric_walk::MetricWalk;
use super::retardation::Retardation;
use super::table::Vectors;
use crate::elasticity::material::terms::laminate::side_by_side;
use crate::elasticity::material::terms::tensor::{
    Tensor, deviatoric_strain, dot, independent, less_hoop, load_vector, product, scaled, whole,
};
use crate::elasticity::material::terms::{COUNT, FluxPoint, History, Term, for_each_term};
use base::simd::{Isa, Lanewise, Real, Upcoming, Vector, dispatch, with_constant};
use base::storage::Layout;

/// The sets of terms that have kernels of their own, with a bit for each place in the list of terms.
const ELASTIC: u32 = 0b0001;
const VISCOUS: u32 = 0b0101;
const FIBROUS: u32 = 0b1101;
/// One kernel serves prestressed tissue with and without viscosity.
const STRESSED: u32 = VISCOUS | PRESTRESS;
const STRESSED_ELASTIC: u32 = ELASTIC | PRESTRESS;
/// Elastic tissue in a viscous layer.
const DAMPED: u32 = ELASTIC | 1 << COUNT;
/// All terms, with memory, laminates and matched layers.
const ALL: u32 = u32::MAX;
/// The same without a prestress, whose registers would slow the rest by a third.
const ANY: u32 = ALL & !PRESTRESS;
const PRESTRESS: u32 = 0b1_0000;

#[inline(always)]
const fn is_general(terms: u32) -> bool {
    terms & ANY == ANY
}

/// The values at the points of one plane of a batch.
pub struct Points<'a, T> {
    /// The x and y directions of the displacement's gradient, which the fluxes replace.
    pub across: &'a mut [T],
    /// Its z direction. With axial symmetry: y_r, which the hoop stress's force replaces, and the lag's r component.
    pub depth: &'a mut [T],
    /// The gradient of the lag, if the rate is filtered at the nodes.
    pub lags: &'a [T],
    pub memory: &'a mut [T],
    /// Those of the last step, within a matched layer.
    pub stresses: &'a mut [T],
}

impl<T: Real> Law<T> {
    /// Replaces gradients by fluxes.
    pub fn apply(&self, layout: &Layout, site: &Site<T>, points: Points<T>) {
        let damped = self.damping.is_some() && (site.retardation.is_some() || site.damping.iter().any(Option::is_some));
        let is_simple =
            self.cut(site).is_none() && site.retardation.is_none() && self.strains == 0 && (self.has_lag || !damped);
        let acting: u32 = (0..COUNT).filter(|&term| self.acting(term, site).is_some()).map(|term| 1 << term).sum();
        macro_rules! kernel {
            ($mapped:literal, $terms:ident) => {
                with_constant!(D = layout.dimension, [2, 3], {
                    dispatch!(T, layout.simd, isa => self.kernel::<_, D, $mapped, $terms>(isa, site, points))
                })
            };
        }
        let is_stressed = acting & PRESTRESS != 0;
        match (site.metric.is_some(), if is_simple { acting } else { ALL }) {
            (false, ELASTIC) if !damped => kernel!(false, ELASTIC),
            (false, ELASTIC) => kernel!(false, DAMPED),
            (false, VISCOUS) => kernel!(false, VISCOUS),
            (false, FIBROUS) => kernel!(false, FIBROUS),
            (false, STRESSED | STRESSED_ELASTIC) => kernel!(false, STRESSED),
            (false, _) if is_stressed => kernel!(false, ALL),
            (false, _) => kernel!(false, ANY),
            (true, ELASTIC) if !damped => kernel!(true, ELASTIC),
            (true, _) if is_stressed => kernel!(true, ALL),
            (true, _) => kernel!(true, ANY),
        }
    }

    #[inline(always)]
    fn kernel<I: Isa<Real = T>, const D: usize, const MAPPED: bool, const TERMS: u32>(
        &self,
        isa: I,
        site: &Site<T>,
        Points { across, depth, lags, memory, stresses }: Points<T>,
    ) {
        let points = site.weights.len();
        let across = &mut isa.cells_mut(across).as_chunks_mut::<D>().0.as_chunks_mut::<2>().0[..points];
        let depth = &mut isa.cells_mut(depth).as_chunks_mut::<D>().0[..points];
        let lags = isa.cells(lags).as_chunks::<D>().0.as_chunks::<D>().0;
        let remembered = if is_general(TERMS) { self.strains * independent(D) } else { 0 };
        let (mut strains, gradients) = isa.cells_mut(memory).split_at_mut(points * remembered);
        let Some(elastic) = &self.terms[0] else { return };
        let moduli = elastic.on(isa, site.plane);
        let volume = isa.read(site.volume.0) * isa.splat(site.volume.1);
        let mut metric = MetricWalk::new(isa, site.metric);
        let mut tissue = Tissue::new::<TERMS>(isa, self, site, stresses);
        let impedance = match &self.damping {
            Some(Damping::Viscous(impedance)) => Some(impedance.on(isa, site.plane)),
            _ => None,
        };
        let has_lag = if is_general(TERMS) || TERMS == STRESSED { self.has_lag } else { TERMS != ELASTIC };
        let now = isa.broadcast(self.rate[2]);
        for point in 0..points {
            let mut gradient = [[isa.zero(); D]; D];
            for b in 0..D {
                for a in 0..D {
                    gradient[b][a] = isa.load(if b < 2 { &across[point][b][a] } else { &depth[point][a] });
                }
            }
            let mut rate = gradient;
            for b in 0..if has_lag { D } else { 0 } {
                for a in 0..D {
                    rate[b][a] = now.mul_sub(gradient[b][a], isa.load(&lags[point][b][a]));
                }
            }
            let box_weight = volume * site.weights[point];
            let hoop = if MAPPED { metric.hoop::<D>(isa) } else { None };
            // On a map, J ∇y = Aᵀ ∇ξ y. The stress is linear, so 1 / J can wait in the weight.
            let (adjugate, inverse_volume) = if MAPPED { metric.next::<D>(isa) } else { (gradient, volume) };
            let weight = if MAPPED { box_weight * inverse_volume } else { box_weight };
            let (mut physical, mut hoop_strain) = ([gradient, rate], None);
            for k in 0..if !MAPPED {
                0
            } else if has_lag && self.is_viscous {
                2
            } else {
                1
            } {
                physical[k] = product::<I, D, true>(&adjugate, &physical[k]);
                if let Some(hoop) = hoop {
                    let radial = isa.load(&depth[point][0]);
                    let radial = if k == 0 { radial } else { now.mul_sub(radial, isa.load(&depth[point][1])) };
                    physical[k] = less_hoop::<I, D>(physical[k], hoop * radial);
                    if k == 0 {
                        hoop_strain = Some(hoop * radial);
                    }
                }
            }
            let (mut flux, trace) = if TERMS != ELASTIC {
                let memory;
                (memory, strains) = strains.split_at_mut(remembered);
                let rate = if has_lag { Some(physical[1]) } else { None };
                let (flux, trace) = tissue.flux::<D, TERMS>(isa, point, (physical[0], hoop_strain), rate, memory);
                (scaled::<I, D>(&flux, weight), trace)
            } else {
                (scaled::<I, D>(&deviatoric_strain::<I, D>(isa, physical[0]), moduli.at(isa, point) * weight), None)
            };
            if let Some(hoop) = hoop {
                let mut hoop_stress = -(flux[0][0] + flux[1][1]);
                if let Some(trace) = trace {
                    hoop_stress += trace * weight;
                }
                depth[point][0] = isa.cell(hoop_stress * hoop);
            }
            if MAPPED {
                flux = product::<I, D, false>(&adjugate, &flux);
            }
            if let (true, Some(impedance)) = (TERMS != ELASTIC, impedance) {
                for b in 0..D {
                    let Some(length) = site.damping[b] else { continue };
                    let mut viscosity = impedance.at(isa, point) * isa.read(length) * box_weight;
                    if MAPPED {
                        viscosity *= dot::<I, D>(&adjugate[b], &adjugate[b]).sqrt();
                    }
                    for a in 0..D {
                        let mut change = rate[b][a];
                        if !has_lag && self.remembers {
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
    fn new<const TERMS: u32>(
        isa: I,
        law: &'a Law<I::Real>,
        site: &Site<'a, I::Real>,
        stresses: &'a mut [I::Real],
    ) -> Self {
        let (mut terms, mut lamination, mut retardation) = ([None; COUNT], None, None);
        for term in 0..COUNT {
            if TERMS >> term & 1 == 1
                && let Some(table) = law.acting(term, site)
            {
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

    /// The stress at the next point, whose number is `point`, and with a `hoop` strain its trace, unless that is zero.
    #[inline(always)]
    fn flux<const D: usize, const TERMS: u32>(
        &mut self,
        isa: I,
        point: usize,
        (gradient, hoop): (Tensor<I, D>, Option<Vector<I>>),
        gradient_rate: Option<Tensor<I, D>>,
        memory: &mut [I::Cell],
    ) -> (Tensor<I, D>, Option<Vector<I>>) {
        Upcoming::ahead_of(memory).fetch(memory.len());
        let (normal, strengths) = match self.lamination {
            Some(lamination) if is_general(TERMS) => lamination.all_at(point).split_at(3),
            _ => (&[][..], &[][..]),
        };
        let (strain, zeros) = (deviatoric_strain::<I, D>(isa, gradient), [isa.zero(); 5]);
        let (history, rate, flux) = (self.history, self.rate, gradient);
        let mut at = FluxPoint {
            isa,
            history,
            rate,
            gradient,
            hoop,
            gradient_rate,
            strain,
            stress: zeros,
            flux,
            trace: None,
            strengths,
            excess: zeros,
            memory,
        };
        for_each_term!((number, X) => if let (true, Some(factors)) = (X::IS_ISOTROPIC && TERMS >> number & 1 == 1, self.terms[number]) {
            X::add_flux(&mut at, factors.all_at(point));
        });
        if !normal.is_empty() {
            let part = side_by_side::<I, D>(&load_vector(isa, normal), &at.excess);
            for entry in 0..independent(D) {
                at.stress[entry] += part[entry];
            }
        }
        if let (true, Some(retardation)) = (is_general(TERMS), &mut self.retardation) {
            let size = independent(D);
            Upcoming::ahead_of(self.stresses).skip(point * size).fetch(size);
            match self.stresses.get_mut(point * size..(point + 1) * size) {
                Some(last) => retardation.retard::<D>(isa, last, &mut at.stress),
                None => retardation.retard::<D>(isa, &mut [isa.cell(isa.zero()); 5], &mut at.stress),
            }
        }
        at.flux = whole::<I, D>(&at.stress);
        for_each_term!((number, X) => if let (true, Some(factors)) = (!X::IS_ISOTROPIC && TERMS >> number & 1 == 1, self.terms[number]) {
            X::add_flux(&mut at, factors.all_at(point));
        });
        (at.flux, at.trace)
    }
}
