//! The DFT of a prime length p above 13, which Cooley and Tukey's passes cannot split.
//!
//! It is the first pass of any length that has one such factor, so that users need not choose their element counts.
//! With ω = exp(−2πi / p), there are two ways to get Xₖ = Σ xₘ ωᵏᵐ:
//!
//! - **The direct sum.** Inputs m and p − m meet the same cosine and opposite sines, and so do outputs k and p − k.
//!   Summing xₘ + xₚ₋ₘ against the cosines and xₘ − xₚ₋ₘ against the sines takes p² real multiply-adds, a quarter of the
//!   plain sum's, and they run at the processor's peak.
//! - **Rader's algorithm.** Some number g has powers that run through 1 … p − 1 modulo p. With m = gᑫ and k = gʳ, the
//!   product km is gᑫ⁺ʳ, so X[gʳ] − x₀ = Σ x[gᑫ] ω^(gᑫ⁺ʳ) is a cyclic correlation of length p − 1. That takes an FFT, a
//!   product with a spectrum known in advance, and a second FFT. X₀, the sum of all inputs, comes from the first FFT.
//!
//! Rader's costs O(p log p), but is used only where p − 1 is a product of small radices. The slow lengths are thus
//! large primes such as 167 or 227, whose p − 1 has a large factor too. Beyond 257 those are left to `rustfft`.

use super::complex::{Complexes, Pair, root_of_unity, rounded};
use super::radix::{Passes, factorise};
use base::sem::plan_fft;
use base::simd::{Isa, Real, Simd, dispatch};
use num_complex::Complex;

/// Output pairs that the direct sum keeps in registers.
const TILE: usize = 4;
/// Up to this length the direct sum beats Rader's two transforms.
const DIRECT_IS_FASTER: usize = 53;
/// Beyond this length it loses to `rustfft` too.
const LONGEST_DIRECT: usize = 257;

/// Transforms each run of `len` entries, where `len` is prime.
pub(super) struct PrimePass<T> {
    pub len: usize,
    /// Where each input of a run goes.
    pub slots: Vec<usize>,
    algorithm: PrimeAlgorithm<T>,
}

enum PrimeAlgorithm<T> {
    /// The sum itself, folded by symmetry. The roots are listed in the order of use.
    Direct(Vec<[Complex<T>; TILE]>),
    /// Rader's cyclic convolution of length `len` − 1, in the powers of a generator.
    Rader { inner: Passes<T>, spectrum: Vec<Complex<T>>, powers: Vec<usize> },
}

impl<T: Real> PrimePass<T> {
    /// `None` where `len` is not prime, or where neither algorithm pays.
    pub fn new(len: usize) -> Option<Self> {
        if (2..len).any(|d| len.is_multiple_of(d)) {
            None
        } else if len > DIRECT_IS_FASTER && factorise(len - 1).1 == 1 {
            Self::rader(len)
        } else {
            (len <= LONGEST_DIRECT).then(|| Self::direct(len))
        }
    }

    fn direct(len: usize) -> Self {
        let tile =
            |k: usize| (1..=len / 2).map(move |q| std::array::from_fn(|t| rounded(root_of_unity((k + t) * q, len))));
        let roots = (1..=len / 2).step_by(TILE).flat_map(tile).collect();
        Self { len, slots: (0..len).collect(), algorithm: PrimeAlgorithm::Direct(roots) }
    }

    fn rader(len: usize) -> Option<Self> {
        let cycle = len - 1;
        let powers_of = |g: usize| std::iter::successors(Some(1), move |p| Some(p * g % len)).take(cycle);
        let generator = (2..len).find(|&g| powers_of(g).skip(1).all(|power| power != 1))?;
        let powers: Vec<usize> = powers_of(generator).collect();
        let inner = Passes::after(vec![0], &factorise(cycle).0);
        let mut slots = vec![0; len];
        for (q, &power) in powers.iter().enumerate() {
            slots[power] = 1 + inner.slots[q];
        }
        // For a correlation, the kernel takes the inverse transform and both of the data's are forward ones.
        // The inverse transform is the forward one with the order of its outputs reversed.
        let mut spectrum: Vec<_> = powers.iter().map(|&power| root_of_unity(power, len) / cycle as f64).collect();
        plan_fft(cycle).process(&mut spectrum);
        spectrum[1..].reverse();
        let spectrum = spectrum.into_iter().map(rounded).collect();
        Some(Self { len, slots, algorithm: PrimeAlgorithm::Rader { inner, spectrum, powers } })
    }

    /// `scratch` holds one run.
    pub fn run(&self, simd: Simd, data: &mut [T], scratch: &mut [T]) {
        let entry = 2 * simd.lanes::<T>();
        for run in data.chunks_exact_mut(self.len * entry) {
            match &self.algorithm {
                PrimeAlgorithm::Direct(roots) => dispatch!(T, simd, isa => direct(isa, roots, run, scratch)),
                PrimeAlgorithm::Rader { inner, spectrum, powers } => {
                    let product = &mut scratch[..powers.len() * entry];
                    inner.run(simd, &mut run[entry..]);
                    dispatch!(T, simd, isa => multiply(isa, spectrum, &inner.slots, run, product));
                    inner.run(simd, product);
                    dispatch!(T, simd, isa => permute(isa, powers, product, run));
                }
            }
        }
    }
}

#[inline(always)]
fn direct<T: Real, I: Isa<Real = T>>(isa: I, roots: &[[Complex<T>; TILE]], run: &mut [T], scratch: &mut [T]) {
    let run = isa.groups_mut::<Pair<I>>(run);
    let (len, half) = (run.len(), run.len() / 2);
    let folded = &mut isa.groups_mut::<[Pair<I>; 2]>(scratch)[..half];
    let first = Complexes::load(isa, &run[0]);
    let mut total = first;
    for q in 0..half {
        let (a, b) = (Complexes::load(isa, &run[q + 1]), Complexes::load(isa, &run[len - 1 - q]));
        folded[q] = [(a + b).pair(isa), (a - b).pair(isa)];
        total = total + (a + b);
    }
    run[0] = total.pair(isa);
    for tile in 0..half.div_ceil(TILE) {
        let roots = &roots[tile * half..][..half];
        let (mut cosines, mut sines) = ([first; TILE], [Complexes::zero(isa); TILE]);
        for q in 0..half {
            let (sum, difference) = (Complexes::load(isa, &folded[q][0]), Complexes::load(isa, &folded[q][1]));
            for t in 0..TILE {
                cosines[t] = cosines[t].add_scaled(roots[q][t].re, sum);
                sines[t] = sines[t].add_scaled(roots[q][t].im, difference);
            }
        }
        for t in 0..TILE {
            let k = 1 + tile * TILE + t;
            if k <= half {
                run[k] = cosines[t].add_i(sines[t]).pair(isa);
                run[len - k] = cosines[t].sub_i(sines[t]).pair(isa);
            }
        }
    }
}

/// Multiplies the transformed run by the kernel's spectrum, and finishes X[0].
#[inline(always)]
fn multiply<T: Real, I: Isa<Real = T>>(
    isa: I,
    spectrum: &[Complex<T>],
    slots: &[usize],
    run: &mut [T],
    product: &mut [T],
) {
    let (run, product) = (isa.groups_mut::<Pair<I>>(run), isa.groups_mut::<Pair<I>>(product));
    let (first, sum) = (Complexes::load(isa, &run[0]), Complexes::load(isa, &run[1]));
    run[0] = (first + sum).pair(isa);
    product[slots[0]] = (first + sum.times(spectrum[0])).pair(isa);
    for k in 1..spectrum.len() {
        product[slots[k]] = Complexes::load(isa, &run[k + 1]).times(spectrum[k]).pair(isa);
    }
}

#[inline(always)]
fn permute<T: Real, I: Isa<Real = T>>(isa: I, powers: &[usize], product: &[T], run: &mut [T]) {
    let (run, product) = (isa.groups_mut::<Pair<I>>(run), isa.groups::<Pair<I>>(product));
    for m in 0..powers.len() {
        run[powers[m]] = product[m];
    }
}
