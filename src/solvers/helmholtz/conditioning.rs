//! Keeps k² away from eigenvalues: refuses a resonant box, and twists the ring so that it does not resonate.

use super::line::LinearAxis;
use super::modes::lowest_modes;
use super::ring::Ring;
use crate::Boundary;
use crate::common::resonance::{BoxEigenvalues, TOLERANCE};
use base::error::{Error, Result};
use base::sem::Grid;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The eigenvalues of each axis that can bring a sum near to k².
pub(super) struct LowSpectrum<'a> {
    lines: &'a [LinearAxis],
    wave_number: f64,
    axes: Vec<Vec<Complex64>>,
}

impl<'a> LowSpectrum<'a> {
    pub fn new(lines: &'a [LinearAxis], wave_number: f64) -> Result<Self> {
        let of_line = |line: &LinearAxis| {
            Ok(lowest_modes(line, reach(line, wave_number))?.iter().map(|mode| mode.eigenvalue).collect())
        };
        Ok(Self { lines, wave_number, axes: lines.iter().map(of_line).collect::<Result<_>>()? })
    }

    pub fn refuse_resonance(&self, grid: &Grid) -> Result<()> {
        let (k, square) = (self.wave_number, self.wave_number.powi(2));
        // The rows along x are assembled, which blurs an eigenvalue by the rounding of their stiffness.
        let blur = 100.0 * f64::EPSILON / self.lines[0].size.powi(2);
        let constant: Complex64 = self.axes.iter().map(|axis| axis[0]).sum();
        if (constant - square).norm() <= blur && square <= 2.0 * blur {
            return Err(Error::input(
                format!("the wave number {k:e} is so small that the box resonates with a constant"),
                "raise it; or, for k = 0, solve a Poisson problem",
            ));
        }
        let closed = self.lines.iter().all(|line| line.absorbing_ends() == 0);
        let exact = || BoxEigenvalues::exact(grid, &[[Boundary::Neumann; 2]; 3]).cancelled_by((-square).into());
        let axes: Vec<_> = self.axes.iter().map(Vec::as_slice).collect();
        if closed && (exact().is_some() || gap(&axes, square.into()) <= TOLERANCE * square + blur) {
            return Err(Error::input(
                format!("the box resonates at the wave number {k}, so the problem has no unique solution"),
                "change the wave number or the box's size, or make a wall absorbing",
            ));
        }
        Ok(())
    }

    /// The paper's twist of 0, unless another keeps the auxiliary problems twice as far from resonance.
    pub fn safe_twist(&self) -> f64 {
        let ringed: Vec<usize> = (1..self.lines.len()).filter(|&a| self.lines[a].absorbing_ends() > 0).collect();
        let clearance = |twist: f64| {
            let ring =
                |&a: &usize| Ring::lowest_eigenvalues(&self.lines[a], twist, reach(&self.lines[a], self.wave_number));
            let rings: Vec<_> = ringed.iter().map(ring).collect();
            // The nested steps meet every mix of true axes and rings.
            let of_mix = |mix: usize| {
                let mut axes: Vec<_> = self.axes.iter().map(Vec::as_slice).collect();
                for bit in (0..ringed.len()).filter(|bit| mix >> bit & 1 == 1) {
                    axes[ringed[bit]] = &rings[bit];
                }
                gap(&axes, self.wave_number.powi(2).into())
            };
            (1..1 << ringed.len()).map(of_mix).fold(f64::INFINITY, f64::min)
        };
        let choices = [0.0, 1.0, 2.0, 3.0].map(|twist| (twist, clearance(twist)));
        let best = choices.iter().map(|choice| choice.1).fold(0.0, f64::max);
        choices.iter().find(|choice| choice.1 >= best / 2.0).map_or(0.0, |choice| choice.0)
    }
}

/// Beyond this many modes of an axis, the eigenvalues are well above k².
fn reach(line: &LinearAxis, wave_number: f64) -> usize {
    (wave_number * line.size * line.nodes as f64 / PI + 3.0).min(line.nodes as f64) as usize
}

/// The least distance from `target` to a sum of one eigenvalue from each axis.
fn gap(axes: &[&[Complex64]], target: Complex64) -> f64 {
    match axes {
        [] => target.norm(),
        [only] => only.iter().map(|value| (target - value).norm_sqr()).fold(f64::INFINITY, f64::min).sqrt(),
        [rest @ .., last] => last.iter().map(|value| gap(rest, target - value)).fold(f64::INFINITY, f64::min),
    }
}
