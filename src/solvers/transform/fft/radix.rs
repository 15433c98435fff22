//! Cooley and Tukey's FFT, in place and by decimation in time.
//!
//! A transform of length r · s is r transforms of length s, each of every r-th input. A pass joins them: it multiplies
//! output j of transform q by the twiddle exp(−2πi jq / rs), and takes a DFT of length r across them, the butterfly.
//! With the inputs in digit-reversed order, each pass finds its transforms side by side, and no pass reorders.

use super::butterfly::butterfly;
use super::complex::{Complexes, Pair, root_of_unity, rounded};
use super::tap::Tap;
use base::simd::{Isa, Real, Simd, dispatch, with_constant};
use num_complex::Complex;

/// The radices of the passes for `len`, the largest first, and the factor that remains.
///
/// Stores cost more than sums, so the passes are as few as can be: a factor 2 joins 3, 5 or 7 where that saves one.
pub(super) fn factorise(len: usize) -> (Vec<usize>, usize) {
    let twos = len.trailing_zeros() as usize;
    let (mut radices, mut rest) = (Vec::new(), len >> twos);
    for prime in [3, 5, 7, 11, 13] {
        while rest.is_multiple_of(prime) {
            radices.push(prime);
            rest /= prime;
        }
    }
    let hosts = radices.iter().filter(|&&radix| radix <= 7).count();
    let passes = twos.saturating_sub(hosts).div_ceil(3);
    let alone = twos.min(3 * passes);
    radices[..twos - alone].iter_mut().for_each(|radix| *radix *= 2);
    radices.extend((0..passes).map(|pass| 1 << ((alone + pass) / passes)));
    radices.sort_by(|a, b| b.cmp(a));
    (radices, rest)
}

macro_rules! with_radix {
    ($name:ident = $value:expr, $body:expr) => {
        with_constant!($name = $value, [2, 3, 4, 5, 6, 7, 8, 10, 11, 13, 14], $body)
    };
}

/// Whether `I` is known to be plain arithmetic. That takes `rustfft`, so no pass is compiled for it.
const fn is_plain<I: Isa>() -> bool {
    cfg!(target_arch = "x86_64") && size_of::<I::Cell>() == 16
}

/// The passes of the small radices, and the order in which they want their inputs.
pub(super) struct Passes<T> {
    /// Where each input goes.
    pub slots: Vec<usize>,
    pub passes: Vec<Pass<T>>,
}

impl<T: Real> Passes<T> {
    /// The passes that go on from finished transforms whose inputs went to `slots`. From nothing, that is `[0]`.
    pub fn after(mut slots: Vec<usize>, radices: &[usize]) -> Self {
        let mut passes = Vec::new();
        for &radix in radices {
            let span = slots.len();
            passes.push(Pass::new(radix, span));
            slots = (0..span * radix).map(|m| m % radix * span + slots[m / radix]).collect();
        }
        Self { slots, passes }
    }

    pub fn run(&self, simd: Simd, data: &mut [T]) {
        self.passes.iter().for_each(|pass| pass.run(simd, data));
    }
}

/// Joins each `radix` neighbouring transforms of length `span` into one.
pub(super) struct Pass<T> {
    radix: usize,
    span: usize,
    roots: Vec<Complex<T>>,
    twiddles: Vec<Complex<T>>,
}

impl<T: Real> Pass<T> {
    pub fn new(radix: usize, span: usize) -> Self {
        let twiddles = (0..span).flat_map(|j| (0..radix).map(move |q| rounded(root_of_unity(j * q, radix * span))));
        Self {
            radix,
            span,
            roots: (0..radix).map(|k| rounded(root_of_unity(k, radix))).collect(),
            twiddles: twiddles.collect(),
        }
    }

    pub fn run(&self, simd: Simd, data: &mut [T]) {
        with_radix!(R = self.radix, dispatch!(T, simd, isa => self.in_place::<_, R>(isa, data)));
    }

    /// As the first pass, which reads its inputs from the lines.
    pub fn run_from(&self, simd: Simd, taps: &[Tap<T>], lines: &[T], data: &mut [T]) {
        with_radix!(R = self.radix, dispatch!(T, simd, isa => self.gathering::<_, R>(isa, taps, lines, data)));
    }

    /// As the last pass, which writes its outputs to the lines.
    pub fn run_to(&self, simd: Simd, taps: &[Tap<T>], data: &[T], lines: &mut [T]) {
        with_radix!(R = self.radix, dispatch!(T, simd, isa => self.scattering::<_, R>(isa, taps, data, lines)));
    }

    #[inline(always)]
    fn in_place<I: Isa<Real = T>, const R: usize>(&self, isa: I, data: &mut [T]) {
        if const { is_plain::<I>() } {
            unreachable!();
        }
        let (span, roots) = (self.span, self.roots.as_chunks::<R>().0[0]);
        let mut rest = isa.groups_mut::<Pair<I>>(data);
        while let Some((block, tail)) = rest.split_at_mut_checked(R * span) {
            rest = tail;
            for j in 0..span {
                let x = self.join(isa, block, j, &roots);
                for q in 0..R {
                    block[q * span + j] = x[q].pair(isa);
                }
            }
        }
    }

    #[inline(always)]
    fn gathering<I: Isa<Real = T>, const R: usize>(&self, isa: I, taps: &[Tap<T>], lines: &[T], data: &mut [T]) {
        if const { is_plain::<I>() } {
            unreachable!();
        }
        let (taps, roots) = (taps.as_chunks::<R>().0, self.roots.as_chunks::<R>().0[0]);
        let (lines, blocks) = (isa.groups(lines), isa.groups_mut::<Pair<I>>(data).as_chunks_mut::<R>().0);
        let mut x = [Complexes::zero(isa); R];
        for i in 0..taps.len() {
            for q in 0..R {
                x[q] = taps[i][q].read(isa, lines);
            }
            butterfly(isa, &mut x, &roots);
            for q in 0..R {
                blocks[i][q] = x[q].pair(isa);
            }
        }
    }

    #[inline(always)]
    fn scattering<I: Isa<Real = T>, const R: usize>(&self, isa: I, taps: &[Tap<T>], data: &[T], lines: &mut [T]) {
        if const { is_plain::<I>() } {
            unreachable!();
        }
        let (span, roots) = (self.span, self.roots.as_chunks::<R>().0[0]);
        let (block, lines) = (isa.groups(data), isa.groups_mut(lines));
        for j in 0..span {
            let x = self.join(isa, block, j, &roots);
            for q in 0..R {
                taps[q * span + j].write(isa, x[q], lines);
            }
        }
    }

    /// Outputs `j`, `j` + span and so on of a block.
    #[inline(always)]
    fn join<I: Isa<Real = T>, const R: usize>(
        &self,
        isa: I,
        block: &[Pair<I>],
        j: usize,
        roots: &[Complex<T>; R],
    ) -> [Complexes<I>; R] {
        let mut x = [Complexes::zero(isa); R];
        for q in 0..R {
            x[q] = Complexes::load(isa, &block[q * self.span + j]);
        }
        if j > 0 {
            let twiddles = &self.twiddles.as_chunks::<R>().0[j];
            for q in 1..R {
                x[q] = x[q].times(twiddles[q]);
            }
        }
        butterfly(isa, &mut x, roots);
        x
    }
}
