use super::{on_threads, rough_load, uneven_box};
use base::sem::quadrature::Rule;
use base::sem::{Axis, Grid, Point, indices};
use base::simd::Simd;
use solvers::Boundary::{self, Dirichlet, Neumann, Periodic};
use solvers::assembled::{Assembled, relative_difference};
use solvers::{Complex64, FnTransform, ZlotnikA, ZlotnikB};
use std::f64::consts::PI;

const PAIRS: [[Boundary; 2]; 5] =
    [[Neumann; 2], [Dirichlet; 2], [Dirichlet, Neumann], [Neumann, Dirichlet], [Periodic; 2]];

fn gauss(order: usize) -> Rule {
    Rule::gauss(order + 1)
}

/// Every order in 1D, and every pair of walls on each axis.
fn cases() -> impl Iterator<Item = (Grid, Vec<[Boundary; 2]>)> {
    let lines = indices([9, 3, 5]).map(|[order, n, x]| (uneven_box(&[[1, 2, 7][n]], order + 1), vec![PAIRS[x]]));
    let boxes = indices([5, 5, 5]).map(|[x, y, size]| {
        let (elements, order) = [(&[5, 19][..], 1), (&[4, 3], 4), (&[1, 1], 7), (&[2, 3, 2], 2), (&[3, 1, 5], 1)][size];
        (uneven_box(elements, order), [PAIRS[x], PAIRS[y], PAIRS[(x + 2 * y) % 5]][..elements.len()].to_vec())
    });
    lines.chain(boxes)
}

fn worst_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

#[test]
fn algorithm_a_equals_an_assembled_solve() {
    let shift = Complex64::new(-9.0, 3.0);
    for (grid, walls) in cases() {
        let [load_re, load_im] = rough_load(&grid);
        let system = Assembled::new(&grid, &walls, gauss, |_, v, u| shift * u.value * v.value + u.gradient_dot(v));
        let exact = system.finish().unwrap().solve(&load_re, &load_im).unwrap();
        for simd in Simd::available() {
            let plan = ZlotnikA::with_simd(simd, &grid, &walls).unwrap();
            let (mut re, mut im) = (load_re.clone(), load_im.clone());
            plan.solve_complex(shift, &mut re, &mut im, &mut plan.scratch().soiled()).unwrap();
            assert!(relative_difference(&re, &im, &exact) < 1e-11, "{:?} {walls:?}", grid.shape());
        }
    }
}

#[test]
fn algorithm_b_equals_an_assembled_solve_on_a_graded_mesh() {
    let (shift, diffusion) = (|x: f64| 2.0 + 3.0 * (5.0 * x).sin(), |x: f64| 1.5 + (3.0 * x).cos());
    for (grid, walls) in cases().filter(|(_, walls)| walls[0][0] != Periodic) {
        let mut axes = grid.axes().to_vec();
        axes[0] = Axis::with_edges(axes[0].edges().iter().map(|x| x + x * x).collect(), axes[0].order()).unwrap();
        let grid = Grid::new(axes).unwrap();
        let ([load, _], zeros) = (rough_load(&grid), vec![0.0; grid.node_count()]);
        let system = Assembled::new(&grid, &walls, gauss, |[x, ..], v, u| {
            (shift(x) * u.value * v.value + diffusion(x) * u.gradient_dot(v)).into()
        });
        let exact = system.finish().unwrap().solve(&load, &zeros).unwrap();
        for simd in Simd::available() {
            let plan = ZlotnikB::with_simd(simd, &grid, &walls, &shift, &diffusion).unwrap();
            let mut field = load.clone();
            plan.solve(&mut field, &mut plan.scratch().soiled()).unwrap();
            assert!(relative_difference(&field, &zeros, &exact) < 1e-11, "{:?} {walls:?}", grid.shape());
        }
    }
}

#[test]
fn the_algorithms_agree_without_a_shift() {
    for (grid, walls) in cases().filter(|(_, walls)| walls[0][0] != Periodic) {
        let (a, b) = (ZlotnikA::new(&grid, &walls).unwrap(), ZlotnikB::new(&grid, &walls, 0.0).unwrap());
        let [mut first, _] = rough_load(&grid);
        let mut second = first.clone();
        a.solve(0.0, &mut first, &mut a.scratch()).unwrap();
        b.solve(&mut second, &mut b.scratch()).unwrap();
        assert!(worst_difference(&first, &second) < 1e-11, "{:?} {walls:?}", grid.shape());
    }
}

#[test]
fn the_transforms_are_orthonormal_inverses() {
    for (grid, walls) in cases() {
        // A solution meets the walls' conditions, and its energy is its product with the load.
        let (solver, [load, _]) = (ZlotnikA::new(&grid, &walls).unwrap(), rough_load(&grid));
        let mut values = load.clone();
        solver.solve(1.0, &mut values, &mut solver.scratch()).unwrap();
        let energy: f64 = values.iter().zip(&load).map(|(u, f)| u * f).sum();
        for simd in Simd::available() {
            let plan = FnTransform::with_simd(simd, &grid, &walls).unwrap();
            let mut field = values.clone();
            plan.direct(&mut field, &mut plan.scratch().soiled()).unwrap();
            let symbol = |mode: [usize; 3]| 1.0 + (0..3).filter_map(|a| plan.eigenvalues(a).get(mode[a])).sum::<f64>();
            let from_modes: f64 = indices(grid.shape()).zip(&field).map(|(mode, c)| symbol(mode) * c * c).sum();
            assert!((from_modes - energy).abs() <= 1e-12 * energy, "{:?} {walls:?}", grid.shape());
            plan.inverse(&mut field, &mut plan.scratch().soiled()).unwrap();
            assert!(worst_difference(&field, &values) < 1e-12);
        }
    }
}

#[test]
fn a_flux_crosses_two_layers_in_3d() {
    // With u = cos(πy / 2) w(x), a flux (a w′) of 1 needs w′ = 1 / a, which jumps at x = 1.
    let (diffusion, w) = (|x: f64| if x < 1.0 { 1.0 } else { 100.0 }, |x: f64| x.min(1.0) + (x - 1.0).max(0.0) / 100.0);
    let x = Axis::with_edges(vec![0.0, 0.1, 1.0, 1.01, 3.0], 3).unwrap();
    let grid = Grid::new([x, Axis::new(0.0, 1.0, 3, 8).unwrap(), Axis::new(0.0, 2.0, 2, 1).unwrap()]).unwrap();
    let walls = [[Dirichlet, Neumann], [Neumann, Dirichlet], [Periodic; 2]];
    let plan = ZlotnikB::varying(&grid, &walls, |_| 0.0, diffusion).unwrap();
    let exact = |[x, y, _]: Point| (PI * y / 2.0).cos() * w(x);
    let mut field = plan.load(|point| PI * PI / 4.0 * diffusion(point[0]) * exact(point)).unwrap();
    let ([_, y, _], [_, wy, wz], shape) = (grid.nodes(), grid.weights(), grid.shape());
    for ([_, j, k], load) in indices(shape).zip(&mut field).filter(|(node, _)| node[0] + 1 == shape[0]) {
        *load += wy[j] * wz[k] * (PI * y[j] / 2.0).cos();
    }
    plan.solve(&mut field, &mut plan.scratch()).unwrap();
    assert!(worst_difference(&field, &grid.sample(exact)) < 1e-10);
}

#[test]
fn rounding_does_not_grow_along_a_fine_axis() {
    let exact = |[x, y, _]: Point| (PI * x).sin() * (PI * y).sin();
    for elements in [[1024, 4], [4, 1024]] {
        let grid = Grid::new(elements.map(|n| Axis::new(0.0, 1.0, n, 9).unwrap())).unwrap();
        let walls = [[Dirichlet; 2]; 2];
        let (a, b) = (ZlotnikA::new(&grid, &walls).unwrap(), ZlotnikB::new(&grid, &walls, 1.0).unwrap());
        let mut first = b.load(|point| (1.0 + 2.0 * PI * PI) * exact(point)).unwrap();
        let mut second = first.clone();
        a.solve(1.0, &mut first, &mut a.scratch()).unwrap();
        b.solve(&mut second, &mut b.scratch()).unwrap();
        let errors = [first, second].map(|field| worst_difference(&field, &grid.sample(exact)));
        assert!(errors.iter().all(|&error| error < 1e-13), "{elements:?}: {errors:?}");
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    for elements in [&[70, 50][..], &[9, 11, 10]] {
        let grid = uneven_box(elements, 3);
        let plan = ZlotnikB::new(&grid, &PAIRS[..elements.len()], 0.5).unwrap();
        let solve = || {
            let mut field = plan.load(|[x, y, z]| (9.0 * x * y + z).sin()).unwrap();
            plan.solve(&mut field, &mut plan.scratch()).unwrap();
            field
        };
        assert!(on_threads(1, solve) == on_threads(3, solve));
    }
}

#[test]
fn problems_without_a_solution_are_refused() {
    let grid = Grid::new(vec![Axis::new(0.0, 1.0, 3, 4).unwrap(); 2]).unwrap();
    let (fixed, floating) = ([[Dirichlet; 2]; 2], [[Neumann; 2]; 2]);
    assert!(ZlotnikB::new(&grid, &fixed, -19.7).is_ok() && ZlotnikB::new(&grid, &fixed, -2.0 * PI * PI).is_err());
    for shift in [-19.8, -1e4, f64::NAN] {
        assert!(ZlotnikB::varying(&grid, &fixed, |_| shift, |_| 1.0).is_err());
    }
    assert!(ZlotnikB::varying(&grid, &floating, |_| -1e-3, |_| 1.0).is_err());
    assert!(ZlotnikB::varying(&grid, &fixed, |_| 0.0, |x| x - 0.5).is_err());
    assert!(ZlotnikB::new(&grid, &[[Periodic; 2]; 2], 1.0).is_err() && ZlotnikB::new(&grid, &[], 1.0).is_err());
    assert!(ZlotnikA::new(&grid, &floating).unwrap().load(0.0, |[x, ..]| x).is_err());
    let plan = ZlotnikB::new(&grid, &floating, 0.0).unwrap();
    assert!(plan.load(|[x, ..]| x).is_err() && plan.load(|[x, ..]| x - 0.5).is_ok());
    assert!(plan.solve(&mut [0.0; 3], &mut plan.scratch()).is_err());
    assert!(plan.solve(&mut [f64::NAN; 169], &mut plan.scratch()).is_err());
}
