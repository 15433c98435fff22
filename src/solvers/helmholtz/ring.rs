//! The auxiliary problem's axis: one more element joins the two walls into a ring, which an FFT diagonalises.
//!
//! The paper's ring is periodic, and can resonate although the true box does not. Ours may be twisted:
//! a wave gains a chosen phase on its way round. That moves the ring's eigenvalues, and costs nothing.

use super::line::{Blend, LinearAxis};
use super::modes::Eigenpair;
use crate::transform::fft::{BatchFft, Complexes, Pair};
use crate::transform::threads::Direction;
use crate::transform::threads::{Split, batch_len};
use base::simd::{Isa, Simd, dispatch};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The waves exp(iθj) with θ = (2πl + twist) / n.
pub(super) struct Ring {
    simd: Simd,
    fft: BatchFft,
    twist: f64,
    /// exp(i · twist · j / n).
    phases: Vec<Complex64>,
    /// 1 / (wᴴMw) for each wave w.
    scales: Vec<f64>,
    pub modes: Vec<Eigenpair>,
}

/// The θ of wave `l`, which may be negative.
fn angle(line: &LinearAxis, twist: f64, l: isize) -> f64 {
    (TAU * l as f64 + twist) / line.nodes as f64
}

impl Ring {
    pub fn new(simd: Simd, line: &LinearAxis, twist: f64) -> Self {
        let n = line.nodes;
        let (mut scales, mut modes) = (Vec::new(), Vec::new());
        for l in 0..n {
            let theta = angle(line, twist, l as isize - if 2 * l > n { n as isize } else { 0 });
            let scale = 3.0 / (n as f64 * line.size * (2.0 + theta.cos()));
            let last = Complex64::cis(twist - theta);
            scales.push(scale);
            modes.push(Eigenpair {
                eigenvalue: line.eigenvalue((theta / 2.0).sin().into()),
                from_ends: [Complex64::ONE, last.conj()],
                to_ends: [scale.into(), scale * last],
            });
        }
        let phases = (0..n).map(|j| Complex64::cis(twist * j as f64 / n as f64)).collect();
        Self { simd, fft: BatchFft::new(simd, n), twist, phases, scales, modes }
    }

    /// The eigenvalues of about `count` of the longest waves.
    pub fn lowest_eigenvalues(line: &LinearAxis, twist: f64, count: usize) -> Vec<Complex64> {
        let reach = count.min(line.nodes).div_ceil(2) as isize;
        (-reach..=reach).map(|l| line.eigenvalue((angle(line, twist, l) / 2.0).sin().into())).collect()
    }

    /// The block of B − A, the ring's matrix less the true one, that takes the end `from` to the end `to`.
    pub fn difference(&self, line: &LinearAxis, blend: Blend, to: usize, from: usize) -> Blend {
        let h = line.size;
        if to == from {
            return blend.through((h / 3.0).into(), Complex64::new(1.0 / h, line.absorption[to]));
        }
        let phase = Complex64::cis(if to == 0 { -self.twist } else { self.twist });
        blend.through(phase * h / 6.0, -phase / h)
    }

    pub fn scratch_len(&self) -> usize {
        batch_len(self.simd, self.phases.len()) + self.fft.scratch_len()
    }

    /// Takes a batch of loads to the waves, or a batch of the waves' solutions back to the nodes.
    pub fn transform(&self, direction: Direction, [re, im]: Split, scratch: &mut [f64]) {
        let (spectrum, scratch) = scratch.split_at_mut(batch_len(self.simd, self.phases.len()));
        for half in 0..2 {
            dispatch!(self.simd, isa => self.gather(isa, direction, half, [re, im], spectrum));
            self.fft.run(spectrum, scratch);
            dispatch!(self.simd, isa => self.scatter(isa, direction, half, spectrum, [re, im]));
        }
    }

    #[inline(always)]
    fn gather<I: Isa<Real = f64>>(
        &self,
        isa: I,
        direction: Direction,
        half: usize,
        [re, im]: [&[f64]; 2],
        spectrum: &mut [f64],
    ) {
        let (re, im) = (isa.groups::<Pair<I>>(re), isa.groups::<Pair<I>>(im));
        let spectrum = isa.groups_mut::<Pair<I>>(spectrum);
        for j in 0..self.phases.len() {
            let value = Complexes::load(isa, &[re[j][half], im[j][half]]);
            spectrum[self.fft.slot(j)] = match direction {
                Direction::Forward => value.times(self.phases[j].conj()).pair(isa),
                Direction::Backward => value.scale(self.scales[j]).pair(isa),
            };
        }
    }

    #[inline(always)]
    fn scatter<I: Isa<Real = f64>>(
        &self,
        isa: I,
        direction: Direction,
        half: usize,
        spectrum: &[f64],
        [re, im]: Split,
    ) {
        let (re, im) = (isa.groups_mut::<Pair<I>>(re), isa.groups_mut::<Pair<I>>(im));
        let (spectrum, n) = (isa.groups::<Pair<I>>(spectrum), self.phases.len());
        for j in 0..n {
            [re[j][half], im[j][half]] = match direction {
                Direction::Forward => spectrum[j],
                // The inverse DFT is the forward one, read backwards.
                Direction::Backward => {
                    Complexes::load(isa, &spectrum[if j == 0 { 0 } else { n - j }]).times(self.phases[j]).pair(isa)
                }
            };
        }
    }
}
