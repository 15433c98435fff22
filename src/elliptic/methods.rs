//! Hands a problem to its solver, and points each refusal at the key that caused it.

use super::solution::{Solution, SolveTimes, Support};
use crate::elliptic::problem::{
    EmbeddedEquation, Equation, HelmholtzEquation, PoissonEquation, PoissonMethod, Problem,
};
use base::error::{Error, Result};
use base::readable::{AXES, count, number, quantity};
use base::sem::{Axis, Grid, Point, peak};
use base::warning::Warning;
use engine::elasticity::{Field, Sign};
use formats::vtk::Encoding;
use runtime::simulation::available_memory;
use solvers::embedded::Triangles;
use solvers::{Boundary, Complex64, Embedded, Helmholtz, Hofft, Scratch, ZlotnikA, ZlotnikB};
use std::cell::OnceCell;
use std::f64::consts::TAU;
use std::time::Instant;

type SourceFn<'a> = &'a (dyn Fn(Point) -> f64 + Sync);
type Parts = Vec<Vec<f64>>;

pub(super) fn solve(problem: &Problem) -> Result<Solution<'_>> {
    match &problem.equation {
        Equation::Poisson(equation) => poisson(problem, equation),
        Equation::Helmholtz(equation) => helmholtz(problem, equation),
        Equation::Embedded(equation) => embedded(problem, equation),
    }
}

/// Refuses a grid whose solution, error, transforms and VTK file would not fit.
fn check_memory(problem: &Problem, grid: &Grid, parts: usize) -> Result<()> {
    let errors = usize::from(problem.exact.is_some());
    let copies = (parts + errors) * Encoding::of(grid.node_count()).grid_copies();
    check_fields(grid, parts + 2 * errors + copies).map_err(|error| error.at(&problem.size_place))
}

/// Refuses a grid on which so many fields, and the transforms, would not fit.
pub(crate) fn check_fields(grid: &Grid, fields: usize) -> Result<()> {
    // A transform works on a batch of lines, of which it keeps several copies.
    const LINES: usize = 96;
    let threads = if grid.dimension() == 1 { 1 } else { rayon::current_num_threads() };
    let bytes = 8.0 * (fields * grid.node_count() + threads * LINES * grid.shape().iter().sum::<usize>()) as f64;
    let Some(available) = available_memory().filter(|&available| bytes > available) else { return Ok(()) };
    let [nodes, bytes, available] = [count(grid.node_count()), quantity(bytes, "B"), quantity(available, "B")];
    let cause = format!("{nodes} nodes need about {bytes} of memory, but {available} is available");
    Err(Error::input(cause, "use fewer elements"))
}

/// Loads each part of the source, and solves. The plan was begun at `start`.
fn load_and_solve(
    start: Instant,
    sources: &[Field],
    load: impl Fn(SourceFn) -> Result<Vec<f64>>,
    solve: impl FnOnce(&mut [Vec<f64>]) -> Result<()>,
) -> Result<(Parts, SolveTimes)> {
    let planned = Instant::now();
    let load_part = |source: &Field| {
        // What is refused without any source is the operator's fault.
        let blame = |error: Error| load(&|_| 0.0).err().unwrap_or_else(|| error.at(&source.place));
        load(&|point| source.at(point, 0.0)).map_err(blame)
    };
    let mut parts = sources.iter().map(load_part).collect::<Result<Parts>>()?;
    let loaded = Instant::now();
    solve(&mut parts).map_err(|error| error.at(&sources[0].place))?;
    let [setup, load, solve] = [planned - start, loaded - planned, loaded.elapsed()].map(|time| time.as_secs_f64());
    Ok((parts, SolveTimes { setup, load, solve }))
}

fn poisson<'a>(problem: &Problem, equation: &'a PoissonEquation) -> Result<Solution<'a>> {
    let PoissonEquation { grid, walls, shift, method, shift_place } = equation;
    let shift = *shift;
    let sources = &problem.source[..if shift.im == 0.0 && problem.source[1].is_zero() { 1 } else { 2 }];
    check_memory(problem, grid, sources.len())?;
    let start = Instant::now();
    // HOFFT and algorithm (a) have the same calls.
    macro_rules! by_transforms {
        ($solver:ident) => {{
            let plan = $solver::new(grid, walls).map_err(|error| error.at(&problem.size_place))?;
            let scratch: &mut Scratch = &mut plan.scratch();
            let solve = |parts: &mut [Vec<f64>]| match parts {
                [re, im] => plan.solve_complex(shift, re, im, scratch),
                _ => plan.solve(shift.re, &mut parts[0], scratch),
            };
            load_and_solve(start, sources, |source| plan.load(shift, source), solve)
        }};
    }
    let solved = match method {
        PoissonMethod::Hofft => by_transforms!(Hofft),
        PoissonMethod::ZlotnikA => by_transforms!(ZlotnikA),
        PoissonMethod::ZlotnikB => ZlotnikB::new(grid, walls, shift.re).and_then(|plan| {
            let mut scratch = plan.scratch();
            let solve = |parts: &mut [Vec<f64>]| parts.iter_mut().try_for_each(|part| plan.solve(part, &mut scratch));
            load_and_solve(start, sources, |source| plan.load(source), solve)
        }),
    };
    let (parts, seconds) = solved.map_err(|error| error.at(shift_place).at(&problem.size_place))?;
    let free_nodes = |(axis, ends): (&Axis, &[Boundary; 2])| {
        let fixed = ends.iter().filter(|&&end| end == Boundary::Dirichlet).count();
        axis.node_count() - fixed - usize::from(ends[0] == Boundary::Periodic)
    };
    Ok(Solution {
        support: Support::Box(grid),
        parts,
        unknowns: grid.axes().iter().zip(walls).map(free_nodes).product(),
        is_up_to_constant: shift == Complex64::ZERO && !walls.as_flattened().contains(&Boundary::Dirichlet),
        seconds,
        warnings: Vec::new(),
    })
}

fn helmholtz<'a>(problem: &Problem, equation: &'a HelmholtzEquation) -> Result<Solution<'a>> {
    const ELEMENTS_A_WAVELENGTH: f64 = 10.0;
    let HelmholtzEquation { grid, walls, wave_number, wave_number_place } = equation;
    check_memory(problem, grid, 2)?;
    let start = Instant::now();
    let plan = Helmholtz::new(grid, walls, *wave_number).map_err(|error| error.at(wave_number_place))?;
    let mut scratch = plan.scratch();
    let solve = |parts: &mut [Vec<f64>]| {
        let (re, im) = parts.split_at_mut(1);
        plan.solve(&mut re[0], &mut im[0], &mut scratch)
    };
    let (parts, seconds) = load_and_solve(start, &problem.source, |source| plan.load(source), solve)?;
    let too_coarse = |(axis, name): (&Axis, &str)| {
        let wavelengths = wave_number * axis.length() / TAU;
        let (has, needs) = (axis.elements() as f64, (ELEMENTS_A_WAVELENGTH * wavelengths - 1e-9).ceil());
        (has < needs).then(|| {
            let cause = format!("{name} has {} elements to a wavelength", number(has / wavelengths));
            Warning::new("coarse-mesh", cause, format!("a wave along it needs {needs} elements or more"))
        })
    };
    let warnings = grid.axes().iter().zip(AXES).filter_map(too_coarse).collect();
    Ok(Solution {
        support: Support::Box(grid),
        parts,
        unknowns: grid.node_count(),
        is_up_to_constant: false,
        seconds,
        warnings,
    })
}

fn embedded(problem: &Problem, equation: &EmbeddedEquation) -> Result<Solution<'static>> {
    /// The share of the solution's peak by which it may miss the boundary values without a warning.
    const TOLERATED_MISFIT: f64 = 1e-3;
    let (start, culprit) = (Instant::now(), &OnceCell::new());
    let watched = |field: &Field, sign: Sign| {
        let field = field.clone();
        move |[x, y]: [f64; 2]| {
            field.checked([x, y, 0.0], 0.0, sign).unwrap_or_else(|_| {
                _ = culprit.set(field.place.clone());
                field.at([x, y, 0.0], 0.0)
            })
        }
    };
    let polynomial = Embedded::new(&equation.shape, equation.degree)
        .method(equation.method)
        .shift(watched(&equation.shift, Sign::NotNegative))
        .diffusion(watched(&equation.diffusion, Sign::Positive))
        .source(watched(&problem.source[0], Sign::Any))
        .boundary(watched(&equation.boundary, Sign::Any))
        .solve()
        .map_err(|error| error.at(culprit.get().and_then(Option::as_ref)).at(&problem.size_place))?;
    let seconds = SolveTimes { setup: 0.0, load: 0.0, solve: start.elapsed().as_secs_f64() };
    let mesh = Triangles::covering(&equation.shape)?;
    let values = polynomial.values(&mesh.points);
    let share = polynomial.boundary_error() / peak(&values);
    let warning = (share > TOLERATED_MISFIT).then(|| {
        let share = number(100.0 * share);
        let cause = format!("u misses its boundary values by {share}% of its peak, and is about as far off inside");
        let remedy = "a higher `degree` helps, though slowly at a re-entrant corner or a deep hollow";
        Warning::new("boundary-misfit", cause, remedy).at(&problem.size_place)
    });
    Ok(Solution {
        unknowns: polynomial.unknowns(),
        support: Support::Curve(mesh, Box::new(polynomial)),
        parts: vec![values],
        is_up_to_constant: false,
        seconds,
        warnings: warning.into_iter().collect(),
    })
}
