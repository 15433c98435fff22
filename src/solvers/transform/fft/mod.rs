//! The forward DFT, Xₖ = Σ xₘ exp(−2πi km/n), of a batch of lines: one line per vector lane.
//!
//! `rustfft` is the general path. Short lengths take our own passes, which vectorise across the
//! lines and so use the widest instructions. Inputs go to permuted slots, which costs the caller
//! nothing as it gathers them anyway; outputs are in natural order.

mod butterfly;
mod complex;
mod prime;
mod radix;
mod tap;

pub(crate) use complex::{Complexes, Pair, root_of_unity};
pub(crate) use tap::Tap;

use base::sem::plan_fft;
use base::simd::{Real, Simd};
use complex::rounded;
use num_complex::{Complex, Complex64};
use prime::PrimePass;
use radix::{Passes, factorise};
use rustfft::Fft;
use std::sync::Arc;

/// A longer batch no longer fits in the second-level cache.
const LONGEST_BATCHED: usize = 4096;

/// The part of `len` that the small radices leave, which makes a transform slower.
pub(super) fn large_factor(len: usize) -> usize {
    factorise(len).1
}

/// A planned transform of `len` [`Pair`]s.
pub(crate) struct BatchFft<T = f64> {
    simd: Simd,
    algorithm: FftAlgorithm<T>,
}

enum FftAlgorithm<T> {
    /// Our own passes: at most one of a large prime, then the small radices.
    Batched { prime: Option<PrimePass<T>>, small: Passes<T> },
    /// `rustfft`, in double precision whatever `T` is.
    General(Arc<dyn Fft<f64>>),
}

impl<T: Real> FftAlgorithm<T> {
    fn batched(len: usize) -> Option<Self> {
        let (radices, rest) = factorise(len);
        let prime = if rest == 1 { None } else { Some(PrimePass::new(rest)?) };
        let slots = prime.as_ref().map_or(vec![0], |prime| prime.slots.clone());
        Some(Self::Batched { prime, small: Passes::after(slots, &radices) })
    }
}

impl<T: Real> BatchFft<T> {
    pub fn new(simd: Simd, len: usize) -> Self {
        let short = len <= LONGEST_BATCHED && !matches!(simd, Simd::Plain(_));
        let batched = short.then(|| FftAlgorithm::batched(len)).flatten();
        Self { simd, algorithm: batched.unwrap_or_else(|| FftAlgorithm::General(plan_fft(len))) }
    }

    /// Where input `index` goes.
    pub fn slot(&self, index: usize) -> usize {
        match &self.algorithm {
            FftAlgorithm::Batched { small, .. } => small.slots[index],
            FftAlgorithm::General(_) => index,
        }
    }

    pub fn scratch_len(&self) -> usize {
        match &self.algorithm {
            FftAlgorithm::Batched { prime, .. } => {
                prime.as_ref().map_or(0, |prime| prime.len * 2 * self.simd.lanes::<T>())
            }
            FftAlgorithm::General(fft) => {
                (self.simd.lanes::<T>() * fft.len() + fft.get_inplace_scratch_len()) * size_of::<Complex64>()
                    / size_of::<T>()
            }
        }
    }

    /// Transforms the `len` pairs of `data`.
    pub fn run(&self, data: &mut [T], scratch: &mut [T]) {
        match &self.algorithm {
            FftAlgorithm::Batched { prime, small } => {
                prime.iter().for_each(|prime| prime.run(self.simd, data, scratch));
                small.run(self.simd, data);
            }
            FftAlgorithm::General(fft) => line_by_line(fft.as_ref(), self.simd.lanes::<T>(), data, scratch),
        }
    }

    /// The same, after filling each slot from the lines.
    pub fn run_from(&self, taps: &[Tap<T>], lines: &[T], data: &mut [T], scratch: &mut [T]) {
        if let FftAlgorithm::Batched { prime: None, small } = &self.algorithm
            && let [first, rest @ ..] = &small.passes[..]
        {
            first.run_from(self.simd, taps, lines, data);
            rest.iter().for_each(|pass| pass.run(self.simd, data));
        } else {
            tap::gather(self.simd, taps, lines, data);
            self.run(data, scratch);
        }
    }

    /// The same, with each output sent to the lines.
    pub fn run_to(&self, taps: &[Tap<T>], data: &mut [T], lines: &mut [T], scratch: &mut [T]) {
        if let FftAlgorithm::Batched { prime, small } = &self.algorithm
            && let [before @ .., last] = &small.passes[..]
        {
            prime.iter().for_each(|prime| prime.run(self.simd, data, scratch));
            before.iter().for_each(|pass| pass.run(self.simd, data));
            last.run_to(self.simd, taps, data, lines);
        } else {
            self.run(data, scratch);
            tap::scatter(self.simd, taps, data, lines);
        }
    }
}

fn line_by_line<T: Real>(fft: &dyn Fft<f64>, width: usize, batch: &mut [T], scratch: &mut [T]) {
    let len = fft.len();
    let scratch: &mut [Complex64] = bytemuck::cast_slice_mut(scratch);
    let (lines, scratch) = scratch.split_at_mut(width * len);
    for (m, pair) in batch.chunks_exact(2 * width).enumerate() {
        for lane in 0..width {
            lines[lane * len + m] = Complex64::new(pair[lane].to_f64(), pair[width + lane].to_f64());
        }
    }
    fft.process_with_scratch(lines, scratch);
    for (m, pair) in batch.chunks_exact_mut(2 * width).enumerate() {
        for lane in 0..width {
            Complex { re: pair[lane], im: pair[width + lane] } = rounded(lines[lane * len + m]);
        }
    }
}

/// A batched transform in double precision for the tests and the benchmark, which so compile none of its kernels again.
pub struct DoubleFft(BatchFft);

impl DoubleFft {
    /// As the solvers plan it.
    pub fn new(simd: Simd, len: usize) -> Self {
        Self(BatchFft::new(simd, len))
    }

    /// By `rustfft`, whatever the length.
    pub fn general(simd: Simd, len: usize) -> Self {
        Self(BatchFft { simd, algorithm: FftAlgorithm::General(plan_fft(len)) })
    }

    pub fn slot(&self, index: usize) -> usize {
        self.0.slot(index)
    }

    pub fn scratch_len(&self) -> usize {
        self.0.scratch_len()
    }

    #[inline(never)]
    pub fn run(&self, data: &mut [f64], scratch: &mut [f64]) {
        self.0.run(data, scratch);
    }
}
