//! The high-order Fourier transform of one axis of equal elements of order R.
//!
//! It multiplies by the eigenvectors of K v = λ M v in O(log n + R) operations a node, where a matrix would take O(n).
//! 1. Mirror the line in its walls, evenly in a Neumann wall and oddly in a Dirichlet one. It becomes periodic, with
//!    twice the elements; with four times, if the walls differ.
//! 2. Node j of every element forms sequence j. Take the DFT of each sequence.
//! 3. For each frequency, combine the sequences with the small real block of `bloch`. That gives up to R modes.
//!
//! The way back takes these steps in reverse. Three savings pay for the mirroring. The mirror image of node j is node
//! R − j, so only the sequences up to R / 2 are needed. The middle nodes, of the last sequence, are their own image, so
//! every second of them is enough. And two real lines go through one complex DFT, as its real and imaginary parts.
//!
//! It is slowest where the number of elements has a large prime factor: see `fft/prime.rs`.

use super::bloch::{self, Parity, ReferenceElement};
use super::boundary::Boundary;
use super::fft::{BatchFft, Complexes, Pair, Tap, root_of_unity};
use base::simd::{Isa, Real, Simd, dispatch, with_constant};

/// The modes of one frequency k.
struct FrequencyBlock {
    /// In any sequence but the last, and in the last, which may be half as long.
    places: [Places; 2],
    /// Whether it adds to its slots of the last sequence, because another frequency aliases to them.
    adds: bool,
    modes: usize,
}

/// Where the frequencies k and −k are in a sequence.
struct Places {
    /// The DFT's outputs k and −k.
    outputs: [usize; 2],
    /// The slots of its inputs k and −k.
    slots: [usize; 2],
}

/// Takes a batch of lines to the coefficients of the axis's orthonormal eigenvectors V, and back.
pub struct FourierAxis<T = f64> {
    simd: Simd,
    /// For any sequence but the last, and for the last.
    ffts: [BatchFft<T>; 2],
    /// The elements of the periodic extension.
    period: usize,
    sequences: usize,
    /// 2 where the last sequence takes only every second element, else 1.
    stride: usize,
    /// The two copies of a periodic line's end node.
    joined: Option<[usize; 2]>,
    /// By sequence: where each input comes from, and where each output goes.
    gather: Vec<Tap<T>>,
    scatter: Vec<Tap<T>>,
    /// The inputs of the backward transforms that start at zero, and the entries of a line that end there.
    zero_slots: Vec<usize>,
    zero_entries: Vec<usize>,
    blocks: Vec<FrequencyBlock>,
    /// By mode and sequence: the weights of the cosine and sine sums.
    analysis: Vec<[T; 2]>,
    synthesis: Vec<[T; 2]>,
    eigenvalues: Vec<f64>,
}

impl<T: Real> FourierAxis<T> {
    /// Plans for elements of length `size`. Node i is entry `positions[i]` of a line of `len` entries.
    pub fn new(
        simd: Simd,
        element: &ReferenceElement,
        size: f64,
        ends: [Boundary; 2],
        positions: &[usize],
        len: usize,
    ) -> Self {
        let order = element.order();
        let elements = (positions.len() - 1) / order;
        let periodic = ends[0] == Boundary::Periodic;
        let walls_differ = ends[0] != ends[1];
        let period = elements
            * if periodic {
                1
            } else if walls_differ {
                4
            } else {
                2
            };
        let stride = if periodic || walls_differ || order % 2 == 1 { 1 } else { 2 };
        let mut axis = Self {
            simd,
            ffts: [period, period / stride].map(|len| BatchFft::new(simd, len)),
            period,
            sequences: if periodic { order } else { order / 2 + 1 },
            stride,
            joined: periodic.then(|| [positions[0], positions[positions.len() - 1]]),
            gather: Vec::new(),
            scatter: Vec::new(),
            zero_slots: Vec::new(),
            zero_entries: Vec::new(),
            blocks: Vec::new(),
            analysis: Vec::new(),
            synthesis: Vec::new(),
            eigenvalues: Vec::new(),
        };
        axis.plan_taps(order, ends, positions, len);
        // Between walls of two kinds, only quarter waves fit.
        for k in (0..=period / 2).filter(|k| !walls_differ || k % 2 == 1) {
            axis.plan_block(element, size, elements, ends[0], k);
        }
        axis.plan_zero_slots();
        axis
    }

    /// The transform of sequence `j`, and the elements from one of its entries to the next.
    fn sequence(&self, j: usize) -> (&BatchFft<T>, usize) {
        if j + 1 == self.sequences { (&self.ffts[1], self.stride) } else { (&self.ffts[0], 1) }
    }

    fn plan_taps(&mut self, order: usize, ends: [Boundary; 2], positions: &[usize], len: usize) {
        let last = positions.len() - 1;
        let [left, right] = ends.map(Boundary::mirror_sign);
        let mut gather = vec![Tap::NONE; (self.sequences - 1) * self.period + self.period / self.stride];
        let (mut scatter, mut written) = (gather.clone(), vec![false; len]);
        for j in 0..self.sequences {
            let (fft, stride) = self.sequence(j);
            for m in 0..self.period / stride {
                let extended = m * stride * order + j;
                let sign = if extended < 2 * last { 1.0 } else { left * right };
                let (node, sign, load) = match extended % (2 * last) {
                    node if self.joined.is_some() => (node, 1.0, 1.0),
                    // A weak load on a wall meets its own mirror image.
                    0 => (0, sign, 1.0 + left),
                    node if node == last => (node, sign, 1.0 + right),
                    node if node < last => (node, sign, 1.0),
                    node => (2 * last - node, sign * right, 1.0),
                };
                let index = positions[node];
                gather[j * self.period + fft.slot(m)] = Tap { index, weight: T::from_f64(sign * load) };
                if load != 0.0 && !std::mem::replace(&mut written[index], true) {
                    scatter[j * self.period + m] = Tap { index, weight: T::from_f64(sign) };
                }
            }
        }
        (self.gather, self.scatter) = (gather, scatter);
        self.zero_entries = (0..len).filter(|&index| !written[index]).collect();
    }

    fn plan_zero_slots(&mut self) {
        let mut set = vec![false; self.gather.len()];
        for (block, j) in self.blocks.iter().flat_map(|block| (0..self.sequences).map(move |j| (block, j))) {
            let is_last = j + 1 == self.sequences;
            for slot in block.places[usize::from(is_last)].slots {
                set[j * self.period + slot] |= !(is_last && block.adds);
            }
        }
        self.zero_slots = (0..set.len()).filter(|&slot| !set[slot]).collect();
    }

    fn plan_block(&mut self, element: &ReferenceElement, size: f64, elements: usize, left: Boundary, k: usize) {
        let half = root_of_unity(k, 2 * self.period).conj();
        let unpaired = (2 * k).is_multiple_of(self.period);
        let norm = (size / 2.0 * elements as f64 / if unpaired { 1.0 } else { 2.0 }).sqrt();
        let before = self.eigenvalues.len();
        for cosine in [true, false] {
            if left == if cosine { Boundary::Dirichlet } else { Boundary::Neumann } {
                continue;
            }
            // The phase of the first element's centre is δ = θ/2, less π/2 for a sine.
            let (cos, sin) = if cosine { (half.re, half.im) } else { (half.im, -half.re) };
            let kept = match (unpaired, cosine == (k == 0)) {
                (false, _) => Parity::Both,
                (true, true) => Parity::Even,
                (true, false) => Parity::Odd,
            };
            for mode in bloch::modes(element, (half.re, half.im), kept) {
                self.eigenvalues.push(mode.eigenvalue * 4.0 / (size * size));
                for (j, [even, odd]) in mode.values.into_iter().take(self.sequences).enumerate() {
                    // Node j of element m has the value a cos θm + b sin θm.
                    let (a, b) = ((cos * even + sin * odd) / norm, (cos * odd - sin * even) / norm);
                    let mirrored = self.joined.is_none() && j > 0 && 2 * j < element.order();
                    let share = elements as f64 / self.period as f64 * if mirrored { 1.0 } else { 0.5 };
                    let stride = self.sequence(j).1;
                    self.analysis.push([a, b].map(|weight| T::from_f64(weight * share * stride as f64)));
                    self.synthesis
                        .push(if unpaired && stride == 1 { [a, 0.0] } else { [a / 2.0, b / 2.0] }.map(T::from_f64));
                }
            }
        }
        let places = [(&self.ffts[0], self.period), (&self.ffts[1], self.period / self.stride)].map(|(fft, len)| {
            let outputs = [k % len, (self.period - k) % len];
            Places { outputs, slots: outputs.map(|k| fft.slot(k)) }
        });
        // At every second element, the frequencies k and period / 2 − k look alike.
        let adds = self.stride == 2 && (k == 0 || 4 * k >= self.period);
        self.blocks.push(FrequencyBlock { places, adds, modes: self.eigenvalues.len() - before });
    }

    /// The eigenvalue of each mode.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    pub fn scratch_len(&self) -> usize {
        self.gather.len() * 2 * self.simd.lanes::<T>() + self.ffts[0].scratch_len().max(self.ffts[1].scratch_len())
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros.
    pub fn forward(&self, lines: &mut [T], scratch: &mut [T]) {
        let entry = 2 * self.simd.lanes::<T>();
        let (spectra, scratch) = scratch.split_at_mut(self.gather.len() * entry);
        if let Some([first, last]) = self.joined {
            for lane in 0..entry {
                let copy = lines[last * entry + lane];
                lines[first * entry + lane] += copy;
            }
        }
        for (j, sequence) in spectra.chunks_mut(self.period * entry).enumerate() {
            let taps = &self.gather[j * self.period..][..sequence.len() / entry];
            self.sequence(j).0.run_from(taps, lines, sequence, scratch);
        }
        with_constant!(Q = self.sequences, [1, 2, 3, 4, 5, 6, 7, 8, 9], {
            dispatch!(T, self.simd, isa => self.analyse::<_, Q>(isa, spectra, lines))
        });
        lines[self.eigenvalues.len() * entry..].fill(T::ZERO);
    }

    /// Replaces the coefficients c by the nodal values V c.
    pub fn backward(&self, lines: &mut [T], scratch: &mut [T]) {
        let entry = 2 * self.simd.lanes::<T>();
        let (spectra, scratch) = scratch.split_at_mut(self.gather.len() * entry);
        self.zero_slots.iter().for_each(|slot| spectra[slot * entry..][..entry].fill(T::ZERO));
        with_constant!(Q = self.sequences, [1, 2, 3, 4, 5, 6, 7, 8, 9], {
            dispatch!(T, self.simd, isa => self.synthesise::<_, Q>(isa, lines, spectra))
        });
        for (j, sequence) in spectra.chunks_mut(self.period * entry).enumerate() {
            let taps = &self.scatter[j * self.period..][..sequence.len() / entry];
            self.sequence(j).0.run_to(taps, sequence, lines, scratch);
        }
        self.zero_entries.iter().for_each(|index| lines[index * entry..][..entry].fill(T::ZERO));
        if let Some([first, last]) = self.joined {
            lines.copy_within(first * entry..(first + 1) * entry, last * entry);
        }
    }

    #[inline(always)]
    fn analyse<I: Isa<Real = T>, const Q: usize>(&self, isa: I, spectra: &[T], lines: &mut [T]) {
        let (spectra, lines) = (isa.groups::<Pair<I>>(spectra), isa.groups_mut::<Pair<I>>(lines));
        let weights = self.analysis.as_chunks::<Q>().0;
        let mut first = 0;
        for block in &self.blocks {
            // Zₖ + Z₋ₖ = 2 Σ z cos θm, and i (Zₖ − Z₋ₖ) = 2 Σ z sin θm.
            let (mut cosines, mut sines) = ([Complexes::zero(isa); Q], [Complexes::zero(isa); Q]);
            for j in 0..Q {
                let outputs = block.places[usize::from(j + 1 == Q)].outputs;
                let plus = Complexes::load(isa, &spectra[j * self.period + outputs[0]]);
                let minus = Complexes::load(isa, &spectra[j * self.period + outputs[1]]);
                cosines[j] = plus + minus;
                sines[j] = Complexes { re: minus.im - plus.im, im: plus.re - minus.re };
            }
            for mode in first..first + block.modes {
                let weights = &weights[mode];
                let mut sum = cosines[0].scale(weights[0][0]).add_scaled(weights[0][1], sines[0]);
                for j in 1..Q {
                    sum = sum.add_scaled(weights[j][0], cosines[j]).add_scaled(weights[j][1], sines[j]);
                }
                lines[mode] = sum.pair(isa);
            }
            first += block.modes;
        }
    }

    #[inline(always)]
    fn synthesise<I: Isa<Real = T>, const Q: usize>(&self, isa: I, lines: &[T], spectra: &mut [T]) {
        let (spectra, lines) = (isa.groups_mut::<Pair<I>>(spectra), isa.groups::<Pair<I>>(lines));
        let weights = self.synthesis.as_chunks::<Q>().0;
        let mut first = 0;
        for block in &self.blocks {
            let (mut cosines, mut sines) = ([Complexes::zero(isa); Q], [Complexes::zero(isa); Q]);
            for mode in first..first + block.modes {
                let (coefficient, weights) = (Complexes::load(isa, &lines[mode]), &weights[mode]);
                for j in 0..Q {
                    cosines[j] = cosines[j].add_scaled(weights[j][0], coefficient);
                    sines[j] = sines[j].add_scaled(weights[j][1], coefficient);
                }
            }
            for j in 0..Q {
                let slots = block.places[usize::from(j + 1 == Q)].slots;
                let values = [cosines[j].add_i(sines[j]), cosines[j].sub_i(sines[j])];
                for side in 0..2 {
                    let slot = &mut spectra[j * self.period + slots[side]];
                    let adds = j + 1 == Q && block.adds;
                    *slot = if adds { Complexes::load(isa, slot) + values[side] } else { values[side] }.pair(isa);
                }
            }
            first += block.modes;
        }
    }
}
