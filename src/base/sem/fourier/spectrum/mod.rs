//! ½ ∫ |v|² of a vector field on a grid, shared out by wave number.
//!
//! Each component is expanded in real modes that are orthonormal on the box, with exact coefficients. By Parseval the
//! shells add up to ½ ∫ |v|², less what lies beyond the nodes' mean Nyquist wave number on some axis.
//!
//! An axis between walls is not periodic: joining its ends would make a jump, whose k⁻² tail would bury the true
//! spectrum. So it is mirrored in each wall, which gives cosines or sines whose wave numbers are π / L apart.

mod line;

pub use line::Extension;

use crate::comm::{Comm, Ranks, Transpose};
use crate::sem::Grid;
use line::LineTransform;
use std::ops::Range;

/// The plan for one grid.
pub struct Spectrum {
    /// The distinct transforms, each with its axis and extension.
    transforms: Vec<((usize, Extension), LineTransform)>,
    /// For each component, an index into `transforms` per axis.
    components: Vec<Vec<usize>>,
    /// The nodes in a plane across the last axis, and each rank's planes.
    plane: usize,
    planes: Vec<Range<usize>>,
    shell_width: f64,
    shells: usize,
}

impl Spectrum {
    /// Plans for as many components as `extensions` has entries; each entry is for x, y and z.
    pub fn new(grid: &Grid, extensions: &[[Extension; 3]]) -> Self {
        let mut transforms: Vec<((usize, Extension), LineTransform)> = Vec::new();
        let mut index = |key: (usize, Extension)| {
            transforms.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
                transforms.push((key, LineTransform::new(&grid.axes()[key.0], key.1)));
                transforms.len() - 1
            })
        };
        let components: Vec<Vec<usize>> =
            extensions.iter().map(|along| (0..grid.dimension()).map(|a| index((a, along[a]))).collect()).collect();

        // The finest spacing of any axis: narrower shells would leave some empty.
        let shell_width = transforms.iter().map(|(_, line)| line.spacing).fold(f64::INFINITY, f64::min);
        let highest = |&index: &usize| transforms[index].1.wave_numbers.last().map_or(0.0, |k| k * k);
        let reach = components.iter().map(|axes| axes.iter().map(highest).sum::<f64>().sqrt()).fold(0.0, f64::max);
        let shells = shell(reach / shell_width) + 1;
        let depth = grid.axes()[grid.dimension() - 1].node_count();
        let (plane, planes) = (grid.node_count() / depth, std::iter::once(0..depth).collect());
        Self { transforms, components, plane, planes, shell_width, shells }
    }

    /// A bound on the number of shells, which needs no plan. They are π / L apart on the longest axis, and reach the corner of
    /// the nodes' wave numbers.
    pub fn most_shells(grid: &Grid) -> f64 {
        let reach = grid.axes().iter().map(|axis| axis.node_count() as f64 / axis.length()).fold(0.0, f64::hypot);
        reach * grid.longest_side()
    }

    /// The plan for fields of which each rank has these `planes`. The ranks' energies then add up to the whole.
    pub fn shared(self, ranks: Ranks, planes: impl Fn(usize) -> Range<usize>) -> Self {
        Self { planes: (0..ranks.size()).map(planes).collect(), ..self }
    }

    /// The |k| in the middle of each shell, in radians per unit length: equally spaced, from 0.
    pub fn wave_numbers(&self) -> Vec<f64> {
        (0..self.shells).map(|shell| shell as f64 * self.shell_width).collect()
    }

    /// The part of ½ ∫ |v|² in each shell. For kinetic energy, pass √ρ v, or scale by a constant ρ.
    ///
    /// There is one nodal field per planned component. The result does not depend on the number of threads.
    pub fn energies(&self, comm: &Comm, components: &[&[f64]]) -> Vec<f64> {
        let len = self.plane * self.planes[comm.rank()].len();
        assert!(components.len() == self.components.len() && components.iter().all(|v| v.len() == len));
        let mut energies = vec![0.0; self.shells];
        let (mut coefficients, mut spare) = (Vec::new(), Vec::new());
        for (field, axes) in components.iter().zip(&self.components) {
            let lines: Vec<_> = axes.iter().map(|&index| &self.transforms[index].1).collect();
            // Each pass turns the slowest axis into the fastest, so after the last they are in order again.
            let last = lines.len() - 1;
            let modes = self.along_last(comm, lines[last], field, &mut coefficients);
            for line in lines[..last].iter().rev() {
                line.apply(&coefficients, &mut spare);
                std::mem::swap(&mut coefficients, &mut spare);
            }
            let [x, y, z] = [0, 1, 2].map(|a| {
                let squares = |line: &&LineTransform| {
                    let held = if a == last { &line.wave_numbers[modes.clone()] } else { &line.wave_numbers };
                    held.iter().map(|k| (k / self.shell_width).powi(2)).collect()
                };
                lines.get(a).map_or(vec![0.0], squares)
            });
            for (row, values) in coefficients.chunks(x.len().max(1)).enumerate() {
                let across = y[row % y.len()] + z[row / y.len()];
                for (value, along) in values.iter().zip(&x) {
                    energies[shell((along + across).sqrt()).min(self.shells - 1)] += 0.5 * value * value;
                }
            }
        }
        energies
    }

    /// Transforms along the last axis, and gives the modes of it that this rank is left with.
    fn along_last(
        &self,
        comm: &Comm,
        line: &LineTransform,
        field: &[f64],
        coefficients: &mut Vec<f64>,
    ) -> Range<usize> {
        let (ranks, modes) = (comm.ranks(), line.wave_numbers.len());
        if comm.size() == 1 {
            line.apply(field, coefficients);
            return 0..modes;
        }
        let lines = |rank: usize| ranks.share(rank, self.plane);
        line.apply(
            &Transpose::new(ranks, |rank| self.planes[rank].clone(), lines).columns_from(comm, field),
            coefficients,
        );
        let by_modes = Transpose::new(ranks, lines, |rank| ranks.share(rank, modes));
        *coefficients = by_modes.columns_from(comm, coefficients);
        by_modes.columns()
    }
}

/// The nearest whole number. Quarter waves lie halfway, and go up whatever their rounding.
fn shell(widths: f64) -> usize {
    (widths + (0.5 + 1e-9)) as usize
}

#[cfg(test)]
mod tests;
