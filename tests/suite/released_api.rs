//! A program that uses every public item of release 0.1.0, as that release spelt it. It only ever grows.

use crate::support::project;
use elastofft::ndarray::{Array3, Array4};
use elastofft::sem::{Axis, Cell, Grid, Mesh, Point};
use elastofft::solvers::{
    Boundary, Complex64, Embedded, EmbeddedMethod, EmbeddedSolution, FnTransform, Helmholtz, HelmholtzWall, Hofft,
    Scratch, Shape, ZlotnikA, ZlotnikB,
};
use elastofft::{Case, Error, ErrorKind, Result, Simulation};
use std::f64::consts::PI;
use std::fmt::Debug;

const DIRICHLET: [[Boundary; 2]; 2] = [[Boundary::Dirichlet; 2]; 2];

fn square(elements: usize, order: usize) -> Result<Grid> {
    Grid::new([Axis::new(0.0, 1.0, elements, order)?, Axis::new(0.0, 1.0, elements, order)?])
}

/// −Δ of this is 2π² times it.
fn bump([x, y, _]: Point) -> f64 {
    (PI * x).sin() * (PI * y).sin()
}

#[track_caller]
fn assert_near(found: &[f64], exact: &[f64], tolerance: f64) {
    let error = crate::support::relative_error(found, exact);
    assert!(error < tolerance, "{error}");
}

/// This is checked by compiling.
const _: () = {
    const fn shared<T: Send + Sync>() {}
    const fn value<T: Clone + Debug + PartialEq + Send + Sync>() {}
    const fn choice<T: Copy + Debug + Eq + Send + Sync>() {}
    const fn error<T: std::error::Error + Eq>() {}
    let _ = (shared::<Case>(), shared::<Simulation>(), shared::<Scratch>(), shared::<Shape>());
    let _ = (shared::<Hofft>(), shared::<ZlotnikA>(), shared::<ZlotnikB>(), shared::<FnTransform>());
    let _ = (shared::<Helmholtz>(), shared::<EmbeddedSolution>());
    let _ = (value::<Axis>(), value::<Grid>(), value::<Cell>(), value::<Mesh>(), value::<Error>(), error::<Error>());
    let _ = (choice::<Boundary>(), choice::<HelmholtzWall>(), choice::<EmbeddedMethod>(), choice::<ErrorKind>());
    let _: fn() -> std::process::ExitCode = elastofft::cli::main;
};

#[test]
fn cases_and_simulations() -> Result<()> {
    let loaded: Case = Case::load(project("cases/push-3d.ron"), &[("G", "5 kPa")])?;
    assert!(loaded.text().contains("5 kPa"));
    let refusal: Error = Case::parse("()", &[]).err().unwrap();
    assert_eq!(refusal.kind(), ErrorKind::Input);
    assert!(![ErrorKind::Failed, ErrorKind::Stopped].contains(&refusal.kind()));
    assert!(refusal.to_string().contains("help: "));

    let text = r#"(
        domain: (x: (to: 2, elements: 8), y: (to: 1, elements: 1)), walls: (all: Periodic),
        material: (shear_modulus: 1, density: 1), time: (end: 1),
        initial: (displacement: (y: "sin(pi * x)")), exact: (y: "sin(pi * x) * cos(pi * t)"),
    )"#;
    let mut simulation = Simulation::new(&Case::parse(text, &[])?)?;
    while !simulation.is_finished() {
        simulation.step()?;
    }
    assert_near(&[simulation.time(), simulation.time_step() * simulation.steps() as f64], &[1.0; 2], 1e-12);
    let warnings: &[String] = simulation.warnings();
    assert!(warnings.is_empty());
    let (positions, displacement): (Array4<f64>, Array4<f64>) = (simulation.positions(), simulation.displacement());
    assert_near(&[positions[[8, 0, 0, 0]], displacement[[8, 0, 0, 1]]], &[0.5, -1.0], 1e-5);
    let pressure: Array3<f64> = simulation.pressure();
    assert_eq!(pressure.dim(), (33, 5, 1));
    assert_near(&simulation.displacement_at([0.5, 0.3, 0.0]).unwrap(), &[0.0, -1.0, 0.0], 1e-5);
    assert_near(&[simulation.energy()], &[PI * PI / 2.0], 1e-2);
    assert!(simulation.error().unwrap() < 1e-5);
    Ok(())
}

#[test]
fn axes_and_grids() -> Result<()> {
    let axis = Axis::with_edges(vec![0.0, 1.0, 3.0], 2)?;
    assert_eq!((axis.elements(), axis.order()), (2, 2));
    assert_near(&axis.nodes(), &[0.0, 0.5, 1.0, 2.0, 3.0], 1e-15);
    let grid = Grid::new(vec![axis.clone()])?;
    assert_eq!((grid.axes(), grid.node_count()), (&[axis.clone()][..], 5));
    assert_eq!(grid.load(|_| 1.0), axis.weights());
    assert_near(&[grid.interpolate(&grid.sample(|[x, ..]| x * x), [1.5, 0.0, 0.0]).unwrap()], &[2.25], 1e-14);
    Ok(())
}

#[test]
fn fourier_coefficients() -> Result<()> {
    let cell = Cell::new([0.0; 3], &[[PI, 0.0, 0.0]])?;
    assert_eq!(cell.point([1.0, 0.0, 0.0]), [PI, 0.0, 0.0]);
    let mesh = Mesh::new(cell.split(), 8)?;
    let found: Vec<Complex64> = mesh.fourier_coefficients(&mesh.sample(|[x, ..]| x.cos()), &[[1.0, 0.0, 0.0]])?;
    assert!((found[0] - 0.5).norm() < 1e-6);
    Ok(())
}

#[test]
fn poisson_solvers() -> Result<()> {
    let grid = square(4, 5)?;
    let (source, exact) = (|point| 2.0 * PI * PI * bump(point), grid.sample(bump));
    macro_rules! by_transforms {
        ($solver:ident) => {
            let plan = $solver::new(&grid, &DIRICHLET)?;
            let (mut field, mut scratch): (Vec<f64>, Scratch) = (plan.load(0.0, source)?, plan.scratch());
            plan.solve(0.0, &mut field, &mut scratch)?;
            assert_near(&field, &exact, 1e-5);
            let shift = Complex64::new(0.0, 1.0);
            let (mut re, mut im) = (plan.load(shift, source)?, plan.load(shift, bump)?);
            plan.solve_complex(shift, &mut re, &mut im, &mut Scratch::default())?;
            assert_near(&re, &exact, 1e-5);
            $solver::new(&grid, &[[Boundary::Neumann; 2], [Boundary::Periodic; 2]])?;
        };
    }
    by_transforms!(Hofft);
    by_transforms!(ZlotnikA);
    for plan in [ZlotnikB::new(&grid, &DIRICHLET, 0.0)?, ZlotnikB::varying(&grid, &DIRICHLET, |_| 0.0, |_| 1.0)?] {
        let mut field = plan.load(source)?;
        plan.solve(&mut field, &mut plan.scratch())?;
        assert_near(&field, &exact, 1e-5);
    }

    let transform = FnTransform::new(&grid, &DIRICHLET)?;
    assert_near(&[transform.eigenvalues(0).iter().copied().fold(f64::INFINITY, f64::min)], &[PI * PI], 1e-6);
    let (mut field, mut scratch) = (exact.clone(), transform.scratch());
    transform.direct(&mut field, &mut scratch)?;
    transform.inverse(&mut field, &mut scratch)?;
    assert_near(&field, &exact, 1e-10);
    Ok(())
}

#[test]
fn helmholtz_solver() -> Result<()> {
    // u = cos πy needs no absorption, and k = 1.
    let (grid, wave) = (square(64, 1)?, |[_, y, _]: Point| (PI * y).cos());
    let plan = Helmholtz::new(&grid, &[[HelmholtzWall::Neumann; 2]; 2], 1.0)?;
    let (mut re, mut im) = (plan.load(|point| (PI * PI - 1.0) * wave(point))?, vec![0.0; grid.node_count()]);
    plan.solve(&mut re, &mut im, &mut plan.scratch())?;
    assert_near(&re, &grid.sample(wave), 1e-3);
    Helmholtz::new(&grid, &[[HelmholtzWall::Absorbing; 2]; 2], 1.0).map(drop)
}

#[test]
fn embedded_solver() -> Result<()> {
    let triangle = Shape::polygon([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?.clone();
    assert!(triangle.contains([0.2, 0.2]) && triangle.bounds() == [[0.0; 2], [1.0; 2]]);
    let disc = Shape::polar([0.0; 2], |_| 1.0)?;
    assert_eq!(EmbeddedMethod::default(), EmbeddedMethod::Second);
    // u = x² + y².
    let problem = Embedded::new(&disc, 12).method(EmbeddedMethod::First).shift(|_| 0.0).diffusion(|_| 1.0);
    let solution: EmbeddedSolution = problem.source(|_| -4.0).boundary(|_| 1.0).solve()?.clone();
    assert_near(&[solution.value([0.3, 0.4]).unwrap()], &[0.25], 1e-4);
    assert!(solution.boundary_error() < 1e-4 && solution.unknowns() > 0);
    Ok(())
}
