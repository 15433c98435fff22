//! The FFT-based direct Helmholtz solver of Toivanen and Wolfmayr.

mod conditioning;
mod line;
mod modes;
mod ring;
mod steps;
mod tridiagonal;

use super::common::checks::{self, LARGEST};
use super::common::diagonalised::fourier_axis;
use super::common::load;
use super::transform::bloch::ReferenceElement;
use super::{Boundary, Scratch};
use base::error::{Error, Result};
use base::readable::AXES;
use base::sem::{Grid, Point};
use base::simd::Simd;
pub use line::LinearAxis;
pub use modes::lowest_modes;

use conditioning::LowSpectrum;
use line::Blend;
use modes::Eigenpair;
use num_complex::Complex64;
use ring::Ring;
use std::f64::consts::FRAC_PI_2;
use steps::{BoxSolver, LastTransform};

/// What holds at one end of an axis of a [`Helmholtz`] problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HelmholtzWall {
    /// ∂u/∂n = 0: a wave is reflected.
    Neumann,
    /// ∂u/∂n = iku: a wave that meets the wall head on leaves the box.
    Absorbing,
}

/// −Δu − k²u = f on a box of linear elements, with any mix of Neumann and absorbing walls, in O(n log n).
///
/// This is the direct solver of J. Toivanen and M. Wolfmayr, Numer. Linear Algebra Appl. 27 (2020)
/// e2283. A complex field is two real ones, each of which [`Grid::interpolate`] evaluates. The plan is
/// immutable; the caller owns the [`Scratch`].
///
/// ```
/// use elastofft::sem::{Axis, Grid};
/// use elastofft::solvers::{Complex64, Helmholtz, HelmholtzWall::{Absorbing, Neumann}};
///
/// let grid = Grid::new([Axis::new(0.0, 1.0, 4, 1)?, Axis::new(-1.0, 1.0, 400, 1)?])?;
/// let k = 5.0;
/// let plan = Helmholtz::new(&grid, &[[Neumann; 2], [Absorbing; 2]], k)?;
///
/// let (mut re, mut im) = (plan.load(|_| k * k)?, vec![0.0; grid.node_count()]);
/// plan.solve(&mut re, &mut im, &mut plan.scratch())?;
///
/// // The solution is exp(ik) cos ky − 1.
/// let [re, im] = [re, im].map(|part| grid.interpolate(&part, [0.3, 0.0, 0.0]).unwrap());
/// assert!((Complex64::new(re, im) - (Complex64::cis(k) - 1.0)).norm() < 1e-3);
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct Helmholtz {
    simd: Simd,
    grid: Grid,
    lines: Vec<LinearAxis>,
    /// −k².
    shift: Complex64,
    /// None in one dimension, where elimination is all.
    top: Option<Box<BoxSolver>>,
}

impl Helmholtz {
    /// Plans for `grid`, of order 1, with the conditions at the low and high end of each axis.
    ///
    /// An axis with an absorbing wall needs four elements to a wavelength. A box of Neumann walls is
    /// refused if k² is one of its eigenvalues, exact or discrete.
    pub fn new(grid: &Grid, walls: &[[HelmholtzWall; 2]], wave_number: f64) -> Result<Self> {
        Self::with_choices(Simd::detect(), None, grid, walls, wave_number)
    }

    /// A `twist` of 0 is the paper's periodic auxiliary problem; by default a safe one is chosen.
    #[doc(hidden)]
    pub fn with_choices(
        simd: Simd,
        twist: Option<f64>,
        grid: &Grid,
        walls: &[[HelmholtzWall; 2]],
        wave_number: f64,
    ) -> Result<Self> {
        let lines = checked_lines(grid, walls, wave_number)?;
        let spectrum = LowSpectrum::new(&lines, wave_number)?;
        spectrum.refuse_resonance(grid)?;
        let twist = twist.unwrap_or_else(|| spectrum.safe_twist());
        let mut top = None;
        for (a, line) in lines.iter().enumerate().skip(1) {
            let (transform, modes) = if line.absorbing_ends() == 0 {
                let axis = fourier_axis(simd, grid, a, [Boundary::Neumann; 2], ReferenceElement::consistent)?;
                let mode = |&value: &f64| Eigenpair { eigenvalue: value.into(), ..Eigenpair::default() };
                let modes = axis.eigenvalues().iter().map(mode).collect();
                (LastTransform::Cosine(Box::new(axis)), modes)
            } else {
                (LastTransform::Ring(Box::new(Ring::new(simd, line, twist))), lowest_modes(line, line.nodes)?)
            };
            // Only the outermost level is shared among threads.
            let parts = if a + 1 == lines.len() { 2 * (line.nodes / 32).clamp(1, 32) } else { 1 };
            top = Some(Box::new(BoxSolver { simd, lines: lines[..=a].to_vec(), transform, modes, inner: top, parts }));
        }
        Ok(Self { simd, grid: grid.clone(), lines, shift: (-wave_number * wave_number).into(), top })
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        Scratch::with_block(self.memory_len())
    }

    /// The integrals of one part of the source against each basis function, by Gauss's two-point rule.
    ///
    /// It refuses a source that is not finite.
    pub fn load(&self, source: impl Fn(Point) -> f64 + Sync) -> Result<Vec<f64>> {
        load::by_gauss(&self.grid, &source)
    }

    /// Replaces the real and the imaginary part of the weak load by those of the solution at the nodes.
    ///
    /// Nothing is allocated, and the result does not depend on the number of threads.
    pub fn solve(&self, re: &mut [f64], im: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        checks::field_fits(&self.grid, re)?;
        checks::field_fits(&self.grid, im)?;
        let memory = scratch.block(self.memory_len());
        match &self.top {
            Some(level) => level.solve(self.shift, [re, im], memory),
            None => tridiagonal::solve_rows(
                self.simd,
                &self.lines[0],
                self.shift,
                &[Eigenpair::default()],
                [re, im],
                memory,
            ),
        }
        checks::result_is_finite(&self.grid, re).and(checks::result_is_finite(&self.grid, im))
    }

    /// Adds to `sum` the slab of A `field` at `index` along the last of two or three axes.
    #[doc(hidden)]
    pub fn add_slab_of_product(&self, field: [&[f64]; 2], index: usize, sum: [&mut [f64]; 2]) {
        let blend = Blend { mass: self.shift, stiffness: Complex64::ONE };
        line::add_slab_of_product(&self.lines, blend, field, index, sum);
    }

    fn memory_len(&self) -> usize {
        match &self.top {
            Some(level) => level.memory_len(Scratch::threads_for(self.grid.node_count())),
            None => tridiagonal::scratch_len(self.simd, &self.lines[0]),
        }
    }
}

fn checked_lines(grid: &Grid, walls: &[[HelmholtzWall; 2]], k: f64) -> Result<Vec<LinearAxis>> {
    checks::box_fits(grid, walls)?;
    if !(1.0 / LARGEST..LARGEST).contains(&k) {
        let remedy = "give a positive wave number, between 1e-30 and 1e30; for k = 0, solve a Poisson problem";
        return Err(Error::input(format!("the wave number is {k:e}"), remedy));
    }
    let mut lines = Vec::new();
    for ((axis, ends), name) in grid.axes().iter().zip(walls).zip(AXES) {
        if axis.order() != 1 {
            let cause = format!("the Helmholtz solver needs elements of order 1, but {name} has {}", axis.order());
            return Err(Error::input(cause, "use order 1, with more elements"));
        }
        checks::equal_elements(axis, name)?;
        let line = LinearAxis {
            nodes: axis.node_count(),
            size: axis.length() / axis.elements() as f64,
            absorption: ends.map(|wall| if wall == HelmholtzWall::Absorbing { k } else { 0.0 }),
        };
        let needed = (k * axis.length() / FRAC_PI_2 - 1e-9).ceil();
        if line.absorbing_ends() > 0 && (axis.elements() as f64) < needed {
            return Err(Error::input(
                format!("{name} has an absorbing wall, but fewer than four elements to a wavelength"),
                format!("give it {needed} elements at the least; an accurate answer needs five times as many"),
            ));
        }
        lines.push(line);
    }
    Ok(lines)
}
