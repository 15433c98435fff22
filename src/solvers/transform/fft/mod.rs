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

pub use complex::{Complexes, Pair, root_of_unity};
pub use tap::Tap;

use base::simd::{Real, Simd};
use complex::rounded;
use num_complex::{Complex, Complex64};
use prime::PrimePass;
use radix::{Passes, factorise};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A longer batch no longer fits in the second-level cache.
const LONGEST_BATCHED: usize = 4096;

/// The part of `len` that the small radices leave, which makes a transform slower.
pub fn large_factor(len: usize) -> usize {
    factorise(len).1
}

/// A planned transform of `len` [`Pair`]s.
pub struct BatchFft<T = f64> {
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
        Self {
            simd,
            algorithm: batched.unwrap_or_else(|| FftAlgorithm::General(FftPlanner::new().plan_fft_forward(len))),
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_matches_the_sum() {
        for simd in Simd::available() {
            let width = simd.width();
            let input =
                |m: usize, lane: usize| Complex64::new(((m * m + lane) as f64).sin(), ((m * lane) as f64).cos());
            for len in (1..=130).chain([166, 194, 263, 289, 512, 641]) {
                let fft = BatchFft::<f64>::new(simd, len);
                let mut data = vec![0.0; 2 * width * len];
                for (m, lane) in (0..len).flat_map(|m| (0..width).map(move |lane| (m, lane))) {
                    let at = fft.slot(m) * 2 * width + lane;
                    Complex64 { re: data[at], im: data[at + width] } = input(m, lane);
                }
                fft.run(&mut data, &mut vec![f64::NAN; fft.scratch_len()]);
                for (k, lane) in (0..len).map(|k| (k, k % width)) {
                    let phase = |m: usize| Complex64::cis(-std::f64::consts::TAU * (k * m % len) as f64 / len as f64);
                    let exact: Complex64 = (0..len).map(|m| input(m, lane) * phase(m)).sum();
                    let found = Complex64::new(data[2 * width * k + lane], data[2 * width * k + width + lane]);
                    assert!((found - exact).norm() < 1e-11, "{} length {len}, output {k}", simd.name());
                }
            }
        }
    }
}
