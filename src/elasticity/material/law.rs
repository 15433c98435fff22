//! The pointwise physics: from the displacement's gradient to the weighted stress.
//!
//! A material is one small function of the deviatoric strain. A map wraps them all, and the elastic
//! kernel is compiled without the others.

use super::sampled::SampledFibres;
use super::{Coefficient, Properties};
use crate::sem::Layout;
use crate::simd::{Isa, SimdFloat, Vector, dispatch, prefetch, with_constant};

/// A tensor at a vector of points. A gradient is indexed [direction][component].
type Tensor<I, const D: usize> = [[Vector<I>; D]; D];

/// What the past does to the stress.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum History {
    /// It counts, as in a time step.
    Kept,
    /// The Prony terms start afresh from this strain, fully relaxed.
    Relaxed,
}

/// One Prony term over a step: qⁿ = `decay` qⁿ⁻¹ + `gain` (eⁿ − eⁿ⁻¹).
struct Term {
    modulus: Coefficient,
    decay: Coefficient,
    gain: Coefficient,
}

/// The absorbing layers' force ∂ (η ∂ y′) along each stretched axis.
struct Damping {
    /// ρ cₛ over the time in which the gradient changes.
    impedance: Coefficient,
    /// Whether the last gradient is kept and subtracted.
    remembers: bool,
}

/// The stress as a function of the strain, and of its past.
pub(crate) struct Law {
    shear_modulus: Coefficient,
    fibres: Option<SampledFibres>,
    terms: Vec<Term>,
    /// η / 2Δt.
    viscosity: Option<Coefficient>,
    damping: Option<Damping>,
}

/// One z plane of a batch of elements.
pub(crate) struct Site<'a> {
    /// The number of its first vector in a [`Coefficient`].
    pub first: usize,
    /// The quadrature weight of each point on [−1, 1]ᴰ.
    pub weights: &'a [f64],
    /// The elements' volume over 2ᴰ: a vector along x, times a scalar.
    pub volume: (&'a [f64], f64),
    /// The metric terms from its first node on, and their layout.
    pub metric: Option<(&'a [f64], &'a Layout)>,
    /// η / ρcₛ along each axis, as a vector; `None` where the axis is not stretched.
    pub damping: [Option<&'a [f64]>; 3],
    pub history: History,
}

impl Law {
    /// The law of time steps of length `step`.
    pub fn stepping(properties: &Properties, step: f64, absorbs: bool) -> Self {
        let term = |[modulus, time]: &[Coefficient; 2]| Term {
            modulus: modulus.clone(),
            decay: time.map(|time| (-step / time).exp()),
            gain: time.map(|time| -time / step * (-step / time).exp_m1()),
        };
        Self {
            shear_modulus: properties.shear_modulus.clone(),
            fibres: properties.fibres.clone(),
            terms: properties.relaxation.iter().map(term).collect(),
            viscosity: properties
                .viscosity
                .as_ref()
                .map(|viscosity| viscosity.map(|viscosity| viscosity / (2.0 * step))),
            damping: absorbs.then(|| Damping { impedance: impedance(properties, 1.0 / step, 1.0), remembers: true }),
        }
    }

    /// A law without memory that bounds the stress of a strain that changes sign `rate` times a second.
    pub fn stiffest(properties: &Properties, rate: f64, absorbs: bool) -> Self {
        let mut shear_modulus = properties.instant_modulus();
        if let Some(viscosity) = &properties.viscosity {
            shear_modulus = shear_modulus.zip(viscosity, |modulus, viscosity| modulus + 4.0 * rate * viscosity);
        }
        let damping =
            (absorbs && rate > 0.0).then(|| Damping { impedance: impedance(properties, rate, 2.0), remembers: false });
        Self { shear_modulus, fibres: properties.fibres.clone(), terms: Vec::new(), viscosity: None, damping }
    }

    /// The values that each node of an element remembers.
    pub fn memory_per_node(&self, dimension: usize) -> usize {
        let damped = self.damping.as_ref().is_some_and(|damping| damping.remembers);
        self.strains() * independent(dimension) + if damped { dimension * dimension } else { 0 }
    }

    /// The strains that each node remembers.
    fn strains(&self) -> usize {
        self.terms.len() + if self.viscosity.is_some() { 2 } else { 0 }
    }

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
    fn kernel<I: Isa, const D: usize, const MAPPED: bool, const TISSUE: bool>(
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
    fn add_tissue<I: Isa, const D: usize>(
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

/// `factor` × `rate` × ρ cₛ. A relaxing medium's cₛ is that of a wave with a hundred steps a period.
fn impedance(properties: &Properties, rate: f64, factor: f64) -> Coefficient {
    let modulus = properties.storage_modulus(std::f64::consts::TAU * rate / 100.0);
    modulus.zip(&properties.density, |modulus, density| factor * rate * (modulus * density).sqrt())
}

/// The independent entries of a deviatoric tensor; in 2D, the first three.
const ENTRIES: [(usize, usize); 5] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)];

#[inline(always)]
const fn independent(dimension: usize) -> usize {
    2 * dimension - 1
}

/// σ += 2 μₖ q. The memory holds decay · q − gain · e, which is all that the next step needs.
#[inline(always)]
fn prony<I: Isa, const D: usize>(
    isa: I,
    [modulus, decay, gain]: [Vector<I>; 3],
    history: History,
    strain: &Tensor<I, D>,
    memory: &mut [I::Cell],
    stress: &mut Tensor<I, D>,
) {
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        let gained = gain * strain[b][a];
        let unrelaxed = if history == History::Kept { isa.load(&memory[entry]) + gained } else { isa.zero() };
        memory[entry] = isa.cell(decay.mul_sub(unrelaxed, gained));
        stress[b][a] = modulus.mul_add(unrelaxed, stress[b][a]);
    }
}

/// σ += 2 η e′, with e′ = (3eⁿ − 4eⁿ⁻¹ + eⁿ⁻²) / 2Δt.
#[inline(always)]
fn kelvin_voigt<I: Isa, const D: usize>(
    isa: I,
    viscosity: Vector<I>,
    strain: &Tensor<I, D>,
    memory: &mut [I::Cell],
    stress: &mut Tensor<I, D>,
) {
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        let (last, before) = (isa.load(&memory[2 * entry]), isa.load(&memory[2 * entry + 1]));
        (memory[2 * entry], memory[2 * entry + 1]) = (isa.cell(strain[b][a]), isa.cell(last));
        stress[b][a] = viscosity.mul_add((strain[b][a] - last).mul_sub(3.0, last - before), stress[b][a]);
    }
}

/// σ += the deviator of `shear` (e a⊗a + a⊗a e) + `stretch` (a · e a) a⊗a, in the upper triangle.
#[inline(always)]
fn fibre<I: Isa, const D: usize>(
    direction: &[Vector<I>; D],
    shear: Vector<I>,
    stretch: Vector<I>,
    strain: &Tensor<I, D>,
    stress: &mut Tensor<I, D>,
) {
    // The sum is a⊗t + t⊗a, with t = shear · e a + stretch (a · e a) a / 2.
    let mut traction = *direction;
    for b in 0..D {
        traction[b] = dot::<I, D>(&strain[b], direction) * 0.5;
    }
    let along = dot::<I, D>(&traction, direction) * stretch * 0.5;
    for b in 0..D {
        traction[b] = traction[b].mul_add(shear, along * direction[b]);
    }
    let mean = dot::<I, D>(&traction, direction) * (2.0 / 3.0);
    for b in 0..D {
        stress[b][b] -= mean;
        for a in b..D {
            stress[b][a] = direction[b].mul_add(traction[a], traction[b].mul_add(direction[a], stress[b][a]));
        }
    }
}

/// 2e = ∇y + ∇yᵀ − ⅔ (div y) I. In plane strain the 3 stays a 3.
#[inline(always)]
fn deviatoric_strain<I: Isa, const D: usize>(gradient: Tensor<I, D>) -> Tensor<I, D> {
    let mut divergence = gradient[0][0];
    for b in 1..D {
        divergence += gradient[b][b];
    }
    let mut strain = gradient;
    for b in 0..D {
        strain[b][b] = divergence.mul_add(-2.0 / 3.0, gradient[b][b] + gradient[b][b]);
        for a in 0..b {
            strain[b][a] = gradient[b][a] + gradient[a][b];
            strain[a][b] = strain[b][a];
        }
    }
    strain
}

#[inline(always)]
fn value<I: Isa>(isa: I, coefficient: &Coefficient, at: usize) -> Vector<I> {
    coefficient.from(isa, at).at(isa, 0)
}

#[inline(always)]
fn dot<I: Isa, const D: usize>(left: &[Vector<I>; D], right: &[Vector<I>; D]) -> Vector<I> {
    let mut sum = left[0] * right[0];
    for a in 1..D {
        sum = left[a].mul_add(right[a], sum);
    }
    sum
}

#[inline(always)]
fn scaled<I: Isa, const D: usize>(tensor: &Tensor<I, D>, factor: Vector<I>) -> Tensor<I, D> {
    let mut result = *tensor;
    for b in 0..D {
        for a in 0..D {
            result[b][a] *= factor;
        }
    }
    result
}

/// `left` × `right`, or `left`ᵀ × `right`.
#[inline(always)]
fn product<I: Isa, const D: usize, const TRANSPOSED: bool>(left: &Tensor<I, D>, right: &Tensor<I, D>) -> Tensor<I, D> {
    let mut result = *right;
    for b in 0..D {
        for a in 0..D {
            for k in 0..D {
                let factor = if TRANSPOSED { left[k][b] } else { left[b][k] };
                result[b][a] = if k == 0 { factor * right[k][a] } else { factor.mul_add(right[k][a], result[b][a]) };
            }
        }
    }
    result
}

/// Reads the metric terms of a plane's points in order, from the nodes that elements share.
struct MetricWalk<'a, I: Isa> {
    cells: &'a [I::Cell],
    row: usize,
    order: usize,
    x: usize,
    line: usize,
}

impl<'a, I: Isa> MetricWalk<'a, I> {
    #[inline(always)]
    fn new(isa: I, metric: Option<(&'a [f64], &Layout)>) -> Self {
        let (cells, row, order) = match metric {
            Some((values, layout)) => (isa.cells(values), layout.row_len / I::WIDTH, layout.order),
            None => (&[][..], 0, 0),
        };
        Self { cells, row, order, x: 0, line: 0 }
    }

    /// A and 1 / J.
    #[inline(always)]
    fn next<const D: usize>(&mut self, isa: I) -> (Tensor<I, D>, Vector<I>) {
        let mut adjugate = [[isa.zero(); D]; D];
        for b in 0..D {
            for a in 0..D {
                adjugate[b][a] = self.component(isa, b * D + a);
            }
        }
        let inverse_volume = self.component(isa, D * D);
        (self.x, self.line) =
            if self.x < self.order { (self.x + 1, self.line) } else { (0, self.line + (D * D + 1) * self.row) };
        (adjugate, inverse_volume)
    }

    #[inline(always)]
    fn component(&self, isa: I, component: usize) -> Vector<I> {
        let first = self.line + component * self.row;
        let value = isa.load(&self.cells[first + self.x]);
        // The same node of the next batch.
        prefetch(bytemuck::cast_slice(self.cells), (first + self.x + self.order) * I::WIDTH);
        if self.x < self.order { value } else { isa.shift_down(isa.load(&self.cells[first]), value) }
    }
}
