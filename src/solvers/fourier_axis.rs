//! The high-order Fourier transform of one axis of equal elements.
//!
//! Mirrored in its walls, a line becomes periodic, and the j-th nodes of its elements form a
//! sequence. A DFT of each sequence leaves a small real block per frequency, from `bloch`. The mirror
//! image of node j is node R − j, so half of the sequences carry everything; and two real lines share
//! one complex transform.

use super::Boundary;
use super::bloch::{self, Element, Parts};
use super::fft::{BatchFft, Complexes, Pair, root_of_unity};
use crate::simd::{Isa, Simd, dispatch, with_constant};

/// One entry of a weighted copy.
#[derive(Clone, Copy, Default)]
struct Source {
    index: usize,
    weight: f64,
}

/// The modes of one frequency k.
struct Block {
    /// The DFT's outputs k and −k.
    outputs: [usize; 2],
    /// The slots of its inputs k and −k.
    slots: [usize; 2],
    modes: usize,
}

/// Takes a batch of lines to the coefficients of the axis's orthonormal eigenvectors V, and back.
pub(crate) struct FourierAxis {
    simd: Simd,
    fft: BatchFft,
    /// The elements of the periodic extension.
    period: usize,
    sequences: usize,
    /// The two copies of a periodic line's end node.
    joined: Option<[usize; 2]>,
    /// Whether some frequencies have no block.
    has_gaps: bool,
    gather: Vec<Source>,
    scatter: Vec<Source>,
    blocks: Vec<Block>,
    /// By mode and sequence: the weights of the cosine and sine sums.
    analysis: Vec<[f64; 2]>,
    synthesis: Vec<[f64; 2]>,
    eigenvalues: Vec<f64>,
}

impl FourierAxis {
    /// Plans for elements of length `size`. Node i is entry `positions[i]` of a line of `len` entries.
    pub fn new(simd: Simd, element: &Element, size: f64, ends: [Boundary; 2], positions: &[usize], len: usize) -> Self {
        let order = element.order();
        let elements = (positions.len() - 1) / order;
        let periodic = ends[0] == Boundary::Periodic;
        let has_gaps = ends[0] != ends[1];
        let period = elements
            * if periodic {
                1
            } else if has_gaps {
                4
            } else {
                2
            };
        let mut axis = Self {
            simd,
            fft: BatchFft::new(simd, period),
            period,
            sequences: if periodic { order } else { order / 2 + 1 },
            joined: periodic.then(|| [positions[0], positions[positions.len() - 1]]),
            has_gaps,
            gather: Vec::new(),
            scatter: vec![Source::default(); len],
            blocks: Vec::new(),
            analysis: Vec::new(),
            synthesis: Vec::new(),
            eigenvalues: Vec::new(),
        };
        axis.plan_copies(order, ends, positions);
        // Between walls of two kinds, only quarter waves fit.
        for k in (0..=period / 2).filter(|k| !has_gaps || k % 2 == 1) {
            axis.plan_block(element, size, elements, ends[0], k);
        }
        axis
    }

    fn plan_copies(&mut self, order: usize, ends: [Boundary; 2], positions: &[usize]) {
        let last = positions.len() - 1;
        let [left, right] = ends.map(Boundary::mirror_sign);
        self.gather = vec![Source::default(); self.sequences * self.period];
        for (j, m) in (0..self.sequences).flat_map(|j| (0..self.period).map(move |m| (j, m))) {
            let extended = m * order + j;
            let (node, weight) = match extended % (2 * last) {
                node if self.joined.is_some() => (node, 1.0),
                // A weak load on a wall meets its own mirror image.
                0 => (0, 1.0 + left),
                node if node == last => (node, 1.0 + right),
                node if node < last => (node, 1.0),
                node => (2 * last - node, right),
            };
            let sign = if extended < 2 * last { 1.0 } else { left * right };
            self.gather[j * self.period + self.fft.slot(m)] = Source { index: positions[node], weight: sign * weight };
        }
        for (node, &position) in positions.iter().enumerate() {
            let (m, j) = (node / order, node % order);
            self.scatter[position] = if (node == 0 && left < 0.0) || (node == last && right < 0.0) {
                Source::default()
            } else if j < self.sequences {
                Source { index: j * self.period + m % self.period, weight: 1.0 }
            } else {
                Source { index: (order - j + 1) * self.period - 1 - m, weight: left }
            };
        }
    }

    fn plan_block(&mut self, element: &Element, size: f64, elements: usize, left: Boundary, k: usize) {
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
            let parts = match (unpaired, cosine == (k == 0)) {
                (false, _) => Parts::Both,
                (true, true) => Parts::Even,
                (true, false) => Parts::Odd,
            };
            for mode in bloch::modes(element, (half.re, half.im), parts) {
                self.eigenvalues.push(mode.eigenvalue * 4.0 / (size * size));
                for (j, [even, odd]) in mode.values.into_iter().take(self.sequences).enumerate() {
                    // Node j of element m has the value a cos θm + b sin θm.
                    let (a, b) = ((cos * even + sin * odd) / norm, (cos * odd - sin * even) / norm);
                    let mirrored = self.joined.is_none() && j > 0 && 2 * j < element.order();
                    let share = elements as f64 / self.period as f64 * if mirrored { 1.0 } else { 0.5 };
                    self.analysis.push([a * share, b * share]);
                    self.synthesis.push(if unpaired { [a, 0.0] } else { [a / 2.0, b / 2.0] });
                }
            }
        }
        let outputs = [k, (self.period - k) % self.period];
        self.blocks.push(Block {
            outputs,
            slots: outputs.map(|k| self.fft.slot(k)),
            modes: self.eigenvalues.len() - before,
        });
    }

    /// The eigenvalue of each mode.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    pub fn scratch_len(&self) -> usize {
        self.gather.len() * 2 * self.simd.width() + self.fft.scratch_len()
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros.
    pub fn forward(&self, lines: &mut [f64], scratch: &mut [f64]) {
        let entry = 2 * self.simd.width();
        let (spectra, scratch) = scratch.split_at_mut(self.gather.len() * entry);
        if let Some([first, last]) = self.joined {
            for lane in 0..entry {
                lines[first * entry + lane] += lines[last * entry + lane];
            }
        }
        for (sequence, sources) in
            spectra.chunks_exact_mut(self.period * entry).zip(self.gather.chunks_exact(self.period))
        {
            dispatch!(self.simd, isa => copy(isa, sources, lines, sequence));
            self.fft.run(sequence, scratch);
        }
        with_constant!(Q = self.sequences, [1, 2, 3, 4, 5, 6, 7, 8, 9], {
            dispatch!(self.simd, isa => self.analyse::<_, Q>(isa, spectra, lines))
        });
        lines[self.eigenvalues.len() * entry..].fill(0.0);
    }

    /// Replaces the coefficients c by the nodal values V c.
    pub fn backward(&self, lines: &mut [f64], scratch: &mut [f64]) {
        let entry = 2 * self.simd.width();
        let (spectra, scratch) = scratch.split_at_mut(self.gather.len() * entry);
        if self.has_gaps {
            spectra.fill(0.0);
        }
        with_constant!(Q = self.sequences, [1, 2, 3, 4, 5, 6, 7, 8, 9], {
            dispatch!(self.simd, isa => self.synthesise::<_, Q>(isa, lines, spectra))
        });
        for sequence in spectra.chunks_exact_mut(self.period * entry) {
            self.fft.run(sequence, scratch);
        }
        dispatch!(self.simd, isa => copy(isa, &self.scatter, spectra, lines));
    }

    #[inline(always)]
    fn analyse<I: Isa, const Q: usize>(&self, isa: I, spectra: &[f64], lines: &mut [f64]) {
        let (spectra, lines) = (isa.groups::<Pair<I>>(spectra), isa.groups_mut::<Pair<I>>(lines));
        let weights = self.analysis.as_chunks::<Q>().0;
        let mut first = 0;
        for block in &self.blocks {
            // Zₖ + Z₋ₖ = 2 Σ z cos θm, and i (Zₖ − Z₋ₖ) = 2 Σ z sin θm.
            let (mut cosines, mut sines) = ([Complexes::zero(isa); Q], [Complexes::zero(isa); Q]);
            for j in 0..Q {
                let plus = Complexes::load(isa, &spectra[j * self.period + block.outputs[0]]);
                let minus = Complexes::load(isa, &spectra[j * self.period + block.outputs[1]]);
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
    fn synthesise<I: Isa, const Q: usize>(&self, isa: I, lines: &[f64], spectra: &mut [f64]) {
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
                spectra[j * self.period + block.slots[0]] = cosines[j].add_i(sines[j]).pair(isa);
                spectra[j * self.period + block.slots[1]] = cosines[j].sub_i(sines[j]).pair(isa);
            }
            first += block.modes;
        }
    }
}

#[inline(always)]
fn copy<I: Isa>(isa: I, sources: &[Source], from: &[f64], to: &mut [f64]) {
    let (from, to) = (isa.groups::<Pair<I>>(from), &mut isa.groups_mut::<Pair<I>>(to)[..sources.len()]);
    for i in 0..sources.len() {
        to[i] = Complexes::load(isa, &from[sources[i].index]).scale(sources[i].weight).pair(isa);
    }
}
