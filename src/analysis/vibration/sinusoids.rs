//! The frequencies that many traces have in common: a least-squares fit of c + Σⱼ Re(Aⱼ exp(iωⱼt)).
//!
//! The traces u enter only as C = Σ u uᵀ. If the unit vectors q span a sinusoid, less what the others explain, it adds
//! the energy Σ qᵀ C q to the fit. So a trial frequency costs the same however many traces there are.

use crate::analysis::recording::spacing;
use crate::analysis::statistics::quantile;
use ndarray::{Array1, Array2, ArrayView1, Axis};
use num_complex::Complex64;
use std::f64::consts::TAU;

const MOST_FREQUENCIES: usize = 8;
/// Frequencies must differ by this many cycles over the samples. At one cycle, a Fourier series would fit any motion.
const LEAST_CYCLES: f64 = 1.4;
/// Frequencies are added until what is left, beyond white noise, is this share of the wanted one's energy.
pub(crate) const NEGLIGIBLE: f64 = 1e-3;

/// Traces at common times.
pub(crate) struct Traces {
    times: Array1<f64>,
    /// C, of the traces less their means.
    products: Array2<f64>,
}

/// How the traces' energy divides.
pub(crate) struct Separation {
    /// The frequencies that were found beside the wanted one.
    pub others: Vec<f64>,
    /// The energy that only the wanted frequency explains.
    pub wanted: f64,
    /// The energy that no frequency explains, and the part of it that is not white noise.
    pub residual: f64,
    pub unsteady: f64,
}

impl Traces {
    /// `values` is indexed [trace, t].
    pub fn new(times: Array1<f64>, mut values: Array2<f64>) -> Self {
        values -= &(values.sum_axis(Axis(1)) / times.len() as f64).insert_axis(Axis(1));
        Self { times, products: values.t().dot(&values) }
    }

    pub fn energy(&self) -> f64 {
        self.products.diag().sum()
    }

    /// Whether the samples last long enough to tell two frequencies apart.
    pub fn resolves(&self, a: f64, b: f64) -> bool {
        (a - b).abs() * self.duration() >= LEAST_CYCLES
    }

    /// The one frequency that explains the most, and its energy.
    pub fn strongest(&self) -> (f64, f64) {
        let basis = self.basis(&[]);
        let frequency = self.refine(&basis, top(&self.spectrum(&basis)));
        (frequency, self.gain(&basis, frequency))
    }

    /// Adds the frequency that explains the most to the `wanted` one, again and again, while it can be told from the rest.
    pub fn separate(&self, wanted: f64) -> Separation {
        let mut frequencies = vec![wanted];
        loop {
            let basis = self.basis(&frequencies);
            let (spectrum, freedom) = (self.spectrum(&basis), self.times.len().saturating_sub(basis.len()));
            let residual = self.energy() - self.energy_along(&basis);
            // White noise has the same energy along every direction, and a sinusoid has two of them.
            let floor = quantile(spectrum.iter().map(|trial| trial.1), 0.1).unwrap_or(0.0) / freedom.clamp(1, 2) as f64;
            let found = Separation {
                others: frequencies[1..].to_vec(),
                wanted: self.gain(&self.basis(&frequencies[1..]), wanted),
                residual,
                unsteady: residual - floor * freedom as f64,
            };
            if found.unsteady <= NEGLIGIBLE * found.wanted || frequencies.len() == MOST_FREQUENCIES || freedom < 4 {
                return found;
            }
            frequencies.push(top(&spectrum));
            // Each frequency pulls on its neighbours' best values.
            for j in (0..4).flat_map(|_| (1..=found.others.len() + 1).rev()) {
                let rest = [&frequencies[..j], &frequencies[j + 1..]].concat();
                frequencies[j] = self.refine(&self.basis(&rest), frequencies[j]);
            }
            let stands_apart = |j: usize| frequencies[..j].iter().all(|&other| self.resolves(other, frequencies[j]));
            if !(1..frequencies.len()).all(stands_apart) {
                return found;
            }
        }
    }

    /// The function that gives a trace's amplitude at the `wanted` frequency, unmoved by the `others`.
    pub fn amplitude(&self, wanted: f64, others: &[f64]) -> impl Fn(ArrayView1<f64>) -> Complex64 + use<> {
        let basis = self.basis(others);
        let [cos, sin] = self.waves(wanted).map(|wave| without(wave, &basis));
        let (cc, cs, ss) = (cos.dot(&cos), cos.dot(&sin), sin.dot(&sin));
        move |trace| {
            let (c, s) = (cos.dot(&trace), sin.dot(&trace));
            Complex64::new(ss * c - cs * s, cs * c - cc * s) / (cc * ss - cs * cs)
        }
    }

    fn duration(&self) -> f64 {
        self.times.len() as f64 * spacing(self.times.as_slice().expect("the times are contiguous"))
    }

    fn waves(&self, frequency: f64) -> [Array1<f64>; 2] {
        [f64::cos, f64::sin].map(|wave| self.times.mapv(|time| wave(TAU * frequency * time)))
    }

    /// Orthonormal vectors that span a constant and these frequencies.
    fn basis(&self, frequencies: &[f64]) -> Vec<Array1<f64>> {
        let mut basis = vec![Array1::from_elem(self.times.len(), (self.times.len() as f64).powf(-0.5))];
        for &frequency in frequencies {
            basis.extend(self.directions(&basis, frequency));
        }
        basis
    }

    /// The orthonormal vectors that a frequency adds to a basis.
    fn directions(&self, basis: &[Array1<f64>], frequency: f64) -> Vec<Array1<f64>> {
        let mut added = Vec::new();
        for wave in self.waves(frequency) {
            let rest = without(without(wave, basis), &added);
            let length = rest.dot(&rest).sqrt();
            added.extend((length > 1e-6).then(|| rest / length));
        }
        added
    }

    fn energy_along(&self, directions: &[Array1<f64>]) -> f64 {
        directions.iter().map(|direction| self.products.dot(direction).dot(direction)).sum()
    }

    fn gain(&self, basis: &[Array1<f64>], frequency: f64) -> f64 {
        self.energy_along(&self.directions(basis, frequency))
    }

    /// Frequencies a quarter of a cycle apart, up to Nyquist's, and their gains.
    fn spectrum(&self, basis: &[Array1<f64>]) -> Vec<(f64, f64)> {
        let frequencies = (0..2 * self.times.len()).map(|j| 0.25 * (j as f64 + 0.5) / self.duration());
        frequencies.map(|frequency| (frequency, self.gain(basis, frequency))).collect()
    }

    /// The frequency of the greatest gain near `start`, by steps that halve.
    fn refine(&self, basis: &[Array1<f64>], start: f64) -> f64 {
        (2..14).map(|halvings| 0.5f64.powi(halvings) / self.duration()).fold(start, |best, step| {
            top(&[(best - step).abs(), best, best + step].map(|frequency| (frequency, self.gain(basis, frequency))))
        })
    }
}

/// The frequency with the greatest gain.
fn top(spectrum: &[(f64, f64)]) -> f64 {
    spectrum.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |trial| trial.0)
}

fn without(mut vector: Array1<f64>, basis: &[Array1<f64>]) -> Array1<f64> {
    for direction in basis {
        let along = vector.dot(direction);
        vector.scaled_add(-along, direction);
    }
    vector
}
