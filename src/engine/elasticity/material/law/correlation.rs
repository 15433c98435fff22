//! One step's term of Σ λ · (∂K / ∂c) y at each point, for each coefficient c of the law.
//!
//! The sum over time of λ times a filtered y is that of y times λ through the same filter, backwards in time. So all
//! that has a memory acts on the adjoint field λ here, in the order in which that is computed, and y is only
//! differentiated. In a matched layer, column j of ∂σ / ∂c then passes through every sₖ with k ≠ j.

use super::channels::Channels;
use super::coefficients::{Damping, Lamination, Law, Site};
use super::metric_walk::MetricWalk;
use super::stresses::{
    ENTRIES, History, complete_diagonal, complete_triangle, deviatoric_strain, fibre, independent, kelvin_voigt,
    laminate, retard,
};
use super::tensor::{Tensor, dot, product, scaled};
use base::simd::{Isa, Lanewise, Real, Upcoming, Vector, dispatch, with_constant};
use base::storage::Layout;

/// One plane's part in the sums.
pub struct Correlated<'a, T> {
    pub channels: Channels,
    /// For each layered axis, the three coefficients of 1 / s and then of s, at each node along it.
    pub filters: [Option<&'a [T]>; 3],
    /// The plane's number in its element.
    pub plane: usize,
    /// The gradients of λ and of y, indexed [point][direction][component].
    pub adjoint: &'a [T],
    pub forward: &'a [T],
}

impl<T: Real> Law<T> {
    /// How many sums each point of a plane has, and how many values it remembers, with so many layered axes.
    pub fn correlation_lens(&self, channels: Channels, site: &Site<T>, layered: usize) -> [usize; 2] {
        let (dimension, sums) = (channels.dimension, channels.count(self.is_cut(site)));
        let strains = 2 * usize::from(channels.has_viscosity)
            + channels.terms * (1 + usize::from(channels.has_times))
            + usize::from(layered > 0);
        let filters = layered * dimension * (1 + sums * (dimension - 1));
        let gradients = site.damping.iter().flatten().count() * dimension;
        [sums, strains * independent(dimension) + filters + gradients]
    }

    /// Adds a step to the sums. `block` has those of all the plane's points, and then what they remember.
    pub fn correlate(&self, layout: &Layout, site: &Site<T>, plane: &Correlated<T>, block: &mut [T]) {
        let is_elastic = block.len() == site.weights.len() * layout.lanes;
        macro_rules! kernel {
            ($mapped:literal, $tissue:literal) => {
                with_constant!(D = layout.dimension, [2, 3], {
                    dispatch!(T, layout.simd, isa => self.correlate_points::<_, D, $mapped, $tissue>(isa, layout.order + 1, site, plane, block))
                })
            };
        }
        match (site.metric.is_some(), is_elastic) {
            (false, true) => kernel!(false, false),
            (false, false) => kernel!(false, true),
            (true, _) => kernel!(true, true),
        }
    }

    #[inline(always)]
    fn correlate_points<I: Isa<Real = T>, const D: usize, const MAPPED: bool, const TISSUE: bool>(
        &self,
        isa: I,
        side: usize,
        site: &Site<T>,
        plane: &Correlated<T>,
        block: &mut [T],
    ) {
        let (channels, points) = (plane.channels, side * side);
        let count = if TISSUE { channels.count(self.is_cut(site)) } else { 1 };
        let (sums, mut memory) = isa.cells_mut(block).split_at_mut(points * count);
        let remembered = memory.len() / points;
        let volume = isa.read(site.volume.0) * isa.splat(site.volume.1);
        let mut metric = MetricWalk::new(isa, site.metric);
        for y in 0..side {
            for x in 0..side {
                let (point, node) = (y * side + x, [x, y, plane.plane]);
                Upcoming::ahead_of(memory).fetch(remembered);
                Upcoming::ahead_of(&sums[point * count..]).fetch(count);
                let mut adjoint = load::<I, D>(isa, plane.adjoint, point);
                let forward = load::<I, D>(isa, plane.forward, point);
                let box_weight = volume * site.weights[point];
                let mut at = Point::<I, D> {
                    isa,
                    forward,
                    weight: box_weight,
                    stretches: [None; D],
                    sums: &mut sums[point * count..][..count],
                    memory,
                };
                if !TISSUE {
                    at.add(Channels::MODULUS, &deviatoric_strain::<I, D>(isa, adjoint));
                    memory = at.memory;
                    continue;
                }
                let (adjugate, inverse_volume) = if MAPPED { metric.next::<D>(isa) } else { (adjoint, volume) };
                for b in 0..D {
                    let Some(length) = site.damping[b] else { continue };
                    let mut size = isa.read(length) * box_weight;
                    if MAPPED {
                        size *= dot::<I, D>(&adjugate[b], &adjugate[b]).sqrt();
                    }
                    let (last, mut change) = (at.take(D), adjoint[b]);
                    for a in 0..D {
                        change[a] -= isa.load(&std::mem::replace(&mut last[a], isa.cell(change[a])));
                    }
                    let sum = &mut at.sums[channels.impedance()];
                    *sum = isa.cell(dot::<I, D>(&change, &forward[b]).mul_add(size, isa.load(sum)));
                }
                if MAPPED {
                    adjoint = product::<I, D, true>(&adjugate, &adjoint);
                    at.forward = product::<I, D, true>(&adjugate, &forward);
                    at.weight *= inverse_volume;
                }
                for b in 0..if MAPPED { 0 } else { D } {
                    let Some(table) = plane.filters[b] else { continue };
                    let [inverse, stretch] = &isa.cells(table).as_chunks::<3>().0.as_chunks::<2>().0[node[b]];
                    at.filter(inverse, &mut adjoint[b]);
                    at.stretches[b] = Some(stretch);
                }
                let mut strain = deviatoric_strain::<I, D>(isa, adjoint);
                if let (Some(Damping::Matched(rate)), Some([along_x, along_y, along_z])) =
                    (&self.damping, site.retardation)
                {
                    let time = isa.load(&isa.cells(along_x)[x]).max(isa.load(&isa.cells(along_y)[y]));
                    let share = time.max(isa.read(along_z)) * isa.splat(*rate);
                    retard::<I, D>(isa, share, at.take(independent(D)), &mut strain);
                    complete::<I, D>(&mut strain);
                }
                self.add_stresses(channels, site, point, &strain, &mut at);
                memory = at.memory;
            }
        }
    }

    /// Adds ∂σ / ∂c for each coefficient of the tissue at point number `point`. `strain` is 2e.
    #[inline(always)]
    fn add_stresses<I: Isa<Real = T>, const D: usize>(
        &self,
        channels: Channels,
        site: &Site<T>,
        point: usize,
        strain: &Tensor<I, D>,
        at: &mut Point<I, D>,
    ) {
        let (isa, size, fixed) = (at.isa, independent(D), Lamination::<T>::FIXED);
        let (zeros, one) = ([[isa.zero(); D]; D], isa.splat(1.0));
        let mut cut = Cut { values: &[], normal: zeros[0], excess: zeros };
        if let Some(lamination) = &self.lamination
            && let Some(first) = lamination.first_of(site)
        {
            cut.values = lamination.values.from(isa, first).all_at(point, fixed + channels.terms);
            for a in 0..D {
                cut.normal[a] = isa.load(&cut.values[a]);
            }
        }
        cut.add(at, channels, [Channels::MODULUS, 3], strain);
        if channels.has_viscosity {
            let mut rate = zeros;
            kelvin_voigt(isa, one, strain, at.take(2 * size), &mut rate);
            complete::<I, D>(&mut rate);
            cut.add(at, channels, [Channels::VISCOSITY, 4], &rate);
        }
        for k in 0..channels.terms {
            let Some(series) = &self.relaxation else { break };
            let rates = series.rates.from(isa, site.first).all_at(point, 2 * channels.terms);
            let rates = [isa.load(&rates[2 * k]), isa.load(&rates[2 * k + 1])];
            let memory = at.take(if channels.has_times { 2 * size } else { size });
            let [unrelaxed, by_time] = relax::<I, D>(isa, rates, site.history, strain, memory);
            cut.add(at, channels, [channels.term(k), fixed + k], &unrelaxed);
            if channels.has_times {
                let modulus = isa.load(&series.moduli.from(isa, site.first).all_at(point, channels.terms)[k]);
                let mut stress = scaled::<I, D>(&by_time, modulus);
                if !cut.values.is_empty() {
                    laminate(isa, &cut.normal, scaled::<I, D>(&by_time, isa.load(&cut.values[fixed + k])), &mut stress);
                    complete::<I, D>(&mut stress);
                }
                at.add(channels.time(k), &stress);
            }
        }
        for a in 0..if cut.values.is_empty() { 0 } else { D } {
            at.add(channels.normal() + a, &turned::<I, D>(isa, &cut.excess, &cut.normal, [-one, one], a));
        }
        if let Some(fibres) = &self.fibres {
            let (values, mut direction) = (fibres.from(isa, site.first).all_at(point, 5), zeros[0]);
            for a in 0..D {
                direction[a] = isa.load(&values[a]);
            }
            for modulus in 0..2 {
                let (shear, mut stress) = (if modulus == 0 { one } else { isa.zero() }, zeros);
                fibre::<I, D>(isa, &direction, shear, one - shear, strain, &mut stress);
                complete_triangle::<I, D>(&mut stress);
                at.add(channels.fibres() + modulus, &stress);
            }
            let factors = [isa.load(&values[3]) * isa.splat(0.5), isa.load(&values[4]) * isa.splat(0.25)];
            for a in 0..D {
                at.add(channels.fibres() + 2 + a, &turned::<I, D>(isa, strain, &direction, factors, a));
            }
        }
    }
}

/// The sums of one point.
struct Point<'a, 'm, I: Isa, const D: usize> {
    isa: I,
    /// ∇y, and the point's weight.
    forward: Tensor<I, D>,
    weight: Vector<I>,
    /// The coefficients of s along each layered axis.
    stretches: [Option<&'a [I::Cell; 3]>; D],
    sums: &'a mut [I::Cell],
    /// What this point and the later ones remember, in the order in which it is asked for.
    memory: &'m mut [I::Cell],
}

impl<'m, I: Isa, const D: usize> Point<'_, 'm, I, D> {
    #[inline(always)]
    fn take(&mut self, count: usize) -> &'m mut [I::Cell] {
        let (taken, rest) = std::mem::take(&mut self.memory).split_at_mut(count);
        self.memory = rest;
        taken
    }

    #[inline(always)]
    fn filter(&mut self, [direct, decay, gain]: &[I::Cell; 3], values: &mut [Vector<I>; D]) {
        let (isa, states) = (self.isa, self.take(D));
        for a in 0..D {
            let state = isa.load(&states[a]);
            states[a] = isa.cell(isa.load(gain).mul_add(values[a], isa.load(decay) * state));
            values[a] = isa.load(direct).mul_add(values[a], state);
        }
    }

    /// Adds the work of a stress on ∇y to a channel's sum.
    #[inline(always)]
    fn add(&mut self, channel: usize, stress: &Tensor<I, D>) {
        let mut work = self.isa.zero();
        for b in 0..D {
            let mut column = stress[b];
            for k in 0..D {
                if let (true, Some(stretch)) = (k != b, self.stretches[k]) {
                    self.filter(stretch, &mut column);
                }
            }
            work += dot::<I, D>(&column, &self.forward[b]);
        }
        self.sums[channel] = self.isa.cell(work.mul_add(self.weight, self.isa.load(&self.sums[channel])));
    }
}

/// A point's laminate, which has no values where no interface cuts the plane.
struct Cut<'a, I: Isa, const D: usize> {
    values: &'a [I::Cell],
    normal: [Vector<I>; D],
    /// The stress that the laminate's moduli have given so far.
    excess: Tensor<I, D>,
}

impl<I: Isa, const D: usize> Cut<'_, I, D> {
    /// Adds the `stress` of a unit modulus to its channel, and to that of the laminate's, which is among its values.
    #[inline(always)]
    fn add(&mut self, at: &mut Point<I, D>, channels: Channels, [channel, value]: [usize; 2], stress: &Tensor<I, D>) {
        at.add(channel, stress);
        let Some(modulus) = self.values.get(value) else { return };
        let (isa, mut side_by_side) = (at.isa, [[at.isa.zero(); D]; D]);
        laminate::<I, D>(isa, &self.normal, *stress, &mut side_by_side);
        complete::<I, D>(&mut side_by_side);
        at.add(channels.laminate(channel), &side_by_side);
        for b in 0..D {
            for a in 0..D {
                self.excess[b][a] = isa.load(modulus).mul_add(stress[b][a], self.excess[b][a]);
            }
        }
    }
}

#[inline(always)]
fn load<I: Isa, const D: usize>(isa: I, gradients: &[I::Real], point: usize) -> Tensor<I, D> {
    let (cells, mut tensor) = (&isa.cells(gradients)[point * D * D..][..D * D], [[isa.zero(); D]; D]);
    for b in 0..D {
        for a in 0..D {
            tensor[b][a] = isa.load(&cells[b * D + a]);
        }
    }
    tensor
}

#[inline(always)]
fn complete<I: Isa, const D: usize>(tensor: &mut Tensor<I, D>) {
    complete_diagonal::<I, D>(tensor);
    complete_triangle::<I, D>(tensor);
}

/// A Prony term's q, and ∂q / ∂ ln τ if the memory has room for it.
///
/// The memory holds the sum of all the q that would follow if λ were zero from this step on. A run that starts relaxed
/// has had its first strain for ever, so that sum stands for q in its first step, which is the last here.
#[inline(always)]
fn relax<I: Isa, const D: usize>(
    isa: I,
    [decay, gain]: [Vector<I>; 2],
    history: History,
    strain: &Tensor<I, D>,
    memory: &mut [I::Cell],
) -> [Tensor<I, D>; 2] {
    let (size, loss, mut results) = (independent(D), isa.splat(1.0) - decay, [*strain; 2]);
    for entry in 0..size {
        let ((b, a), sum) = (ENTRIES[entry], isa.load(&memory[entry]));
        for part in 0..if memory.len() > size { 2 } else { 1 } {
            // By ln τ, the gain changes at gain − decay, and the decay at decay (1 − decay) / gain.
            let gained =
                if part == 0 { gain * strain[b][a] } else { (gain - decay) * strain[b][a] - decay * loss / gain * sum };
            let own = isa.load(&memory[part * size + entry]);
            let (now, later) = match history {
                History::Kept => (loss.mul_add(own, gained), decay.mul_sub(own, gained)),
                History::Relaxed => (own, isa.zero()),
            };
            (results[part][b][a], memory[part * size + entry]) = (now, isa.cell(later));
        }
    }
    complete::<I, D>(&mut results[0]);
    complete::<I, D>(&mut results[1]);
    results
}

/// The derivative by component `axis` of n, of the deviator of n⊗t + t⊗n, where t = α X n + β (n · X n) n.
#[inline(always)]
fn turned<I: Isa, const D: usize>(
    isa: I,
    tensor: &Tensor<I, D>,
    n: &[Vector<I>; D],
    [alpha, beta]: [Vector<I>; 2],
    axis: usize,
) -> Tensor<I, D> {
    let (mut image, mut change, mut result) = (*n, *n, *tensor);
    for b in 0..D {
        image[b] = dot::<I, D>(&tensor[b], n);
    }
    let along = beta * dot::<I, D>(&image, n);
    for b in 0..D {
        change[b] = alpha * tensor[b][axis] + (beta + beta) * image[axis] * n[b];
    }
    change[axis] += along;
    for b in 0..D {
        for a in 0..D {
            result[b][a] = n[b] * change[a] + change[b] * n[a];
        }
    }
    let mut trace = isa.zero();
    for b in 0..D {
        let traction = alpha * image[b] + along * n[b];
        result[axis][b] += traction;
        result[b][axis] += traction;
    }
    for b in 0..D {
        trace += result[b][b];
    }
    for b in 0..D {
        result[b][b] -= trace * isa.splat(1.0 / 3.0);
    }
    result
}
