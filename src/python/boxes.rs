//! Grids, and the solvers on them. A field is flat, with x fastest.

use super::errors::raised;
use super::function::Function;
use super::threads::detached;
use crate::elliptic::methods::check_fields;
use base::error::{Error, Result};
use base::sem::{Axis, Grid, Point};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use solvers::{Boundary, Complex64, Helmholtz, HelmholtzWall, Hofft, ZlotnikA, ZlotnikB};

/// A complex source and its solution, and what NumPy takes on the way from one to the other.
const FIELDS: usize = 6;
const WALLS: [(&str, Boundary); 3] =
    [("Dirichlet", Boundary::Dirichlet), ("Neumann", Boundary::Neumann), ("Periodic", Boundary::Periodic)];
const HELMHOLTZ_WALLS: [(&str, HelmholtzWall); 2] =
    [("Neumann", HelmholtzWall::Neumann), ("Absorbing", HelmholtzWall::Absorbing)];

#[derive(FromPyObject)]
enum Elements {
    Equal(f64, f64, usize),
    Edges(Vec<f64>),
}

/// A grid whose fields fit in memory, and the threads that work on it.
#[pyclass(frozen, name = "Grid")]
pub(super) struct BoxGrid {
    grid: Grid,
    threads: Option<i64>,
}

#[pymethods]
impl BoxGrid {
    #[new]
    fn new(py: Python, axes: Vec<Elements>, order: usize, threads: Option<i64>) -> PyResult<Self> {
        let axis = |elements| match elements {
            Elements::Equal(from, to, elements) => Axis::new(from, to, elements, order),
            Elements::Edges(edges) => Axis::with_edges(edges, order),
        };
        Grid::check_dimension(axes.len()).map_err(raised)?;
        let grid = axes.into_iter().map(axis).collect::<Result<Vec<_>>>().and_then(Grid::new).map_err(raised)?;
        detached(py, threads, || check_fields(&grid, FIELDS))?;
        Ok(Self { grid, threads })
    }

    /// The coordinates and the weights along each axis.
    fn rules<'py>(&self, py: Python<'py>) -> Vec<[Bound<'py, PyArray1<f64>>; 2]> {
        let rule = |axis: &Axis| [axis.nodes(), axis.weights()].map(|values| values.into_pyarray(py));
        self.grid.axes().iter().map(rule).collect()
    }

    /// NaN outside the box.
    fn interpolate(&self, py: Python, field: PyReadonlyArray1<f64>, points: Vec<Point>) -> PyResult<Vec<f64>> {
        let field = field.as_slice()?;
        let at = |&point| self.grid.interpolate(field, point).unwrap_or(f64::NAN);
        detached(py, self.threads, || Ok(points.par_iter().map(at).collect()))
    }

    fn coefficients(&self, py: Python, field: PyReadonlyArray1<f64>, waves: Vec<Point>) -> PyResult<Vec<Complex64>> {
        let field = field.as_slice()?;
        detached(py, self.threads, || self.grid.fourier_coefficients(field, &waves))
    }

    fn hofft(&self, py: Python, walls: Vec<[String; 2]>) -> PyResult<BoxPlan> {
        self.plan(py, |grid| Hofft::new(grid, &named(&walls, &WALLS)?).map(Solver::Hofft))
    }

    fn zlotnik_a(&self, py: Python, walls: Vec<[String; 2]>) -> PyResult<BoxPlan> {
        self.plan(py, |grid| ZlotnikA::new(grid, &named(&walls, &WALLS)?).map(Solver::ZlotnikA))
    }

    fn zlotnik_b(&self, walls: Vec<[String; 2]>, shift: Bound<PyAny>, diffusion: Bound<PyAny>) -> PyResult<BoxPlan> {
        let (py, walls) = (shift.py(), named(&walls, &WALLS).map_err(raised)?);
        let plain_shift = shift.extract().ok().filter(|_| diffusion.extract().ok() == Some(1.0));
        let (shift, diffusion) = (Function::new(shift)?, Function::new(diffusion)?);
        let plan = self.plan(py, |grid| {
            let varying = || ZlotnikB::varying(grid, &walls, |x| shift.at(&[x]), |x| diffusion.at(&[x]));
            plain_shift.map_or_else(varying, |shift| ZlotnikB::new(grid, &walls, shift)).map(Solver::ZlotnikB)
        });
        shift.check(py).and(diffusion.check(py))?;
        plan
    }

    fn helmholtz(&self, py: Python, walls: Vec<[String; 2]>, wave_number: f64) -> PyResult<BoxPlan> {
        self.plan(py, |grid| {
            Helmholtz::new(grid, &named(&walls, &HELMHOLTZ_WALLS)?, wave_number).map(Solver::Helmholtz)
        })
    }
}

impl BoxGrid {
    fn plan(&self, py: Python, planner: impl FnOnce(&Grid) -> Result<Solver> + Send) -> PyResult<BoxPlan> {
        let solver = detached(py, self.threads, || planner(&self.grid))?;
        Ok(BoxPlan { solver, weights: self.grid.weights(), threads: self.threads })
    }
}

fn named<Wall: Copy>(walls: &[[String; 2]], kinds: &[(&str, Wall)]) -> Result<Vec<[Wall; 2]>> {
    let wall = |name: &str| {
        kinds.iter().find(|kind| kind.0.eq_ignore_ascii_case(name)).map(|kind| kind.1).ok_or_else(|| {
            let known: Vec<_> = kinds.iter().map(|kind| kind.0).collect();
            Error::input(format!("`walls` has the unknown kind `{name}`"), format!("use one of: {}", known.join(", ")))
        })
    };
    walls.iter().map(|[low, high]| Ok([wall(low)?, wall(high)?])).collect()
}

enum Solver {
    Hofft(Hofft),
    ZlotnikA(ZlotnikA),
    ZlotnikB(ZlotnikB),
    Helmholtz(Helmholtz),
}

#[pyclass(frozen, name = "Plan")]
pub(super) struct BoxPlan {
    solver: Solver,
    weights: [Vec<f64>; 3],
    threads: Option<i64>,
}

#[pymethods]
impl BoxPlan {
    /// Replaces the weak load in `parts`, a real one or a real and an imaginary one, by the solution.
    ///
    /// A part for which there is one of `sources` first gets its load from that, by the nodes' own quadrature.
    fn solve(
        &self,
        py: Python,
        shift: Complex64,
        mut parts: Vec<PyReadwriteArray1<f64>>,
        sources: Vec<PyReadonlyArray1<f64>>,
    ) -> PyResult<()> {
        let mut parts = parts.iter_mut().map(|part| Ok(part.as_slice_mut()?)).collect::<PyResult<Vec<_>>>()?;
        let sources = sources.iter().map(|source| Ok(source.as_slice()?)).collect::<PyResult<Vec<_>>>()?;
        detached(py, self.threads, || {
            parts.iter_mut().zip(sources).for_each(|(load, source)| self.weigh(source, load));
            match (&self.solver, &mut parts[..]) {
                (Solver::Hofft(plan), [field]) => plan.solve(shift.re, field, &mut plan.scratch()),
                (Solver::Hofft(plan), [re, im]) => plan.solve_complex(shift, re, im, &mut plan.scratch()),
                (Solver::ZlotnikA(plan), [field]) => plan.solve(shift.re, field, &mut plan.scratch()),
                (Solver::ZlotnikA(plan), [re, im]) => plan.solve_complex(shift, re, im, &mut plan.scratch()),
                (Solver::ZlotnikB(plan), parts) => {
                    parts.iter_mut().try_for_each(|field| plan.solve(field, &mut plan.scratch()))
                }
                (Solver::Helmholtz(plan), [re, im]) => plan.solve(re, im, &mut plan.scratch()),
                (_, parts) => Err(Error::input(
                    format!("the field has {} parts", parts.len()),
                    "give a real and an imaginary one",
                )),
            }
        })
    }
}

impl BoxPlan {
    fn weigh(&self, source: &[f64], load: &mut [f64]) {
        const ROWS_A_TASK: usize = 64;
        let [wx, wy, wz] = &self.weights;
        let rows = load.par_chunks_mut(wx.len()).zip(source.par_chunks(wx.len())).take(wy.len() * wz.len());
        rows.with_min_len(ROWS_A_TASK).enumerate().for_each(|(row, (load, source))| {
            let across = wy[row % wy.len()] * wz[row / wy.len()];
            load.iter_mut().zip(source).zip(wx).for_each(|((load, source), along)| *load = along * across * source);
        });
    }
}
