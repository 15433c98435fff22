//! The exact coefficients of the orthonormal sines and cosines along one axis.

use crate::sem::Axis;
use crate::sem::fourier::basis::BasisTransform;
use crate::sem::fourier::planner::plan_fft;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::Fft;
use std::f64::consts::PI;
use std::sync::Arc;

/// Up to this many nodes, a matrix product beats FFTs.
const DENSE_NODES: usize = 400;

/// How a component continues beyond the ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Periodic,
    /// Mirrored in the low and the high wall, changing sign where `odd`.
    ///
    /// Odd suits a component that vanishes on the wall: any on a clamped wall, and the normal one on a slip wall.
    /// Even suits every other, since it never makes a jump.
    Mirrored {
        odd: [bool; 2],
    },
}

pub(super) struct LineTransform {
    /// The k of each mode, increasing.
    pub wave_numbers: Vec<f64>,
    /// The step between distinct wave numbers.
    pub spacing: f64,
    nodes: usize,
    route: Route,
}

/// The mode Re(amplitude × exp(−i k (x − start))), with k = (harmonic + offset) × spacing.
struct Sinusoid {
    harmonic: usize,
    amplitude: Complex64,
}

enum Route {
    /// ∫ mode × basis function.
    Dense(Mat<f64>),
    Uniform(Uniform),
}

/// On equal elements, the sum over the elements is a discrete Fourier transform for each local node.
struct Uniform {
    order: usize,
    fft: Arc<dyn Fft<f64>>,
    /// The phase that a quarter wave's offset gives each element.
    twiddles: Vec<Complex64>,
    /// For each mode, its bin of the FFT, and its integrals against the first element's basis.
    bins: Vec<usize>,
    weights: Vec<Complex64>,
}

impl LineTransform {
    pub fn new(axis: &Axis, extension: Extension) -> Self {
        Self::with_route(axis, extension, axis.node_count() > DENSE_NODES && axis.is_uniform())
    }

    pub fn with_route(axis: &Axis, extension: Extension, by_fft: bool) -> Self {
        let (length, intervals) = (axis.length(), axis.node_count() - 1);
        // The extended field repeats after this many lengths, up to a sign if the offset is ½.
        let (period, offset, has_cosines, has_sines) = match extension {
            Extension::Periodic => (1, 0.0, true, true),
            Extension::Mirrored { odd: [low, high] } => (2, if low == high { 0.0 } else { 0.5 }, !low, low),
        };
        let spacing = 2.0 * PI / (period as f64 * length);
        let mut modes = Vec::new();
        for harmonic in 0..=period * intervals / 2 {
            let is_constant = harmonic == 0 && offset == 0.0;
            let size = (if is_constant { 1.0 } else { 2.0 } / length).sqrt();
            modes.extend(has_cosines.then_some(Sinusoid { harmonic, amplitude: size.into() }));
            modes.extend((has_sines && !is_constant).then_some(Sinusoid { harmonic, amplitude: size * Complex64::I }));
        }
        let wave_numbers: Vec<f64> = modes.iter().map(|mode| (mode.harmonic as f64 + offset) * spacing).collect();

        let basis = BasisTransform::new(axis.rule());
        let route = if by_fft {
            let (size, half) = (period * axis.elements(), length / axis.elements() as f64 / 2.0);
            let weights = modes.iter().zip(&wave_numbers).flat_map(|(mode, k)| {
                let factor = mode.amplitude * Complex64::from_polar(half, -k * half);
                basis.at(k * half).into_iter().map(move |local| factor * local)
            });
            Route::Uniform(Uniform {
                order: axis.order(),
                fft: plan_fft(size),
                twiddles: (0..axis.elements())
                    .map(|e| Complex64::cis(-offset * spacing * 2.0 * half * e as f64))
                    .collect(),
                bins: modes.iter().map(|mode| mode.harmonic % size).collect(),
                weights: weights.collect(),
            })
        } else {
            let row = |(mode, &k): (&Sinusoid, &f64)| {
                let factor = mode.amplitude * Complex64::cis(k * axis.start());
                basis.along_axis(axis, k).iter().map(|integral| (factor * integral).re).collect()
            };
            let rows: Vec<Vec<f64>> = modes.par_iter().zip(&wave_numbers).map(row).collect();
            Route::Dense(Mat::from_fn(rows.len(), intervals + 1, |mode, node| rows[mode][node]))
        };
        Self { wave_numbers, spacing, nodes: intervals + 1, route }
    }

    /// Transforms along the slowest axis of `input`. In `output` the modes vary fastest.
    pub fn apply(&self, input: &[f64], output: &mut Vec<f64>) {
        const BATCH: usize = 256;
        let (lines, modes) = (input.len() / self.nodes, self.wave_numbers.len());
        let input = MatRef::from_row_major_slice(input, self.nodes, lines);
        output.resize(lines * modes, 0.0);
        output.par_chunks_mut(BATCH * modes).enumerate().for_each(|(batch, output)| {
            let input = input.subcols(batch * BATCH, output.len() / modes);
            match &self.route {
                Route::Dense(matrix) => {
                    let output = MatMut::from_column_major_slice_mut(output, modes, input.ncols());
                    matmul(output, Accum::Replace, matrix, input, 1.0, Par::Seq);
                }
                Route::Uniform(uniform) => uniform.apply(input, output),
            }
        });
    }
}

impl Uniform {
    fn apply(&self, lines: MatRef<f64>, output: &mut [f64]) {
        let (size, locals) = (self.fft.len(), self.order + 1);
        let mut sums = vec![Complex64::ZERO; locals * size];
        let mut scratch = vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()];
        for (line, output) in lines.col_iter().zip(output.chunks_mut(self.bins.len())) {
            for (j, sums) in sums.chunks_mut(size).enumerate() {
                let (values, padding) = sums.split_at_mut(self.twiddles.len());
                for (element, (value, twiddle)) in values.iter_mut().zip(&self.twiddles).enumerate() {
                    *value = twiddle * line[element * self.order + j];
                }
                padding.fill(Complex64::ZERO);
            }
            self.fft.process_with_scratch(&mut sums, &mut scratch);
            for ((coefficient, bin), weights) in output.iter_mut().zip(&self.bins).zip(self.weights.chunks(locals)) {
                *coefficient = weights.iter().enumerate().map(|(j, weight)| (weight * sums[j * size + bin]).re).sum();
            }
        }
    }
}
