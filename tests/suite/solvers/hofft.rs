use super::{on_threads, rough_load, uneven_box};
use Boundary::{Dirichlet, Neumann, Periodic};
use base::sem::quadrature::Rule;
use base::sem::{Axis, indices, lagrange};
use base::sem::{Grid, Point};
use base::simd::Simd;
use faer::Mat;
use faer::linalg::solvers::Solve;
use solvers::assembled::{Assembled, relative_difference};
use solvers::{Boundary, Complex64, Hofft, Scratch};
use std::f64::consts::PI;

const PAIRS: [[Boundary; 2]; 5] =
    [[Neumann; 2], [Dirichlet; 2], [Periodic; 2], [Dirichlet, Neumann], [Neumann, Dirichlet]];

/// Assembles shift · M + K element by element, and solves it densely. One more row fixes the mean.
fn dense_solve(grid: &Grid, walls: &[[Boundary; 2]], shift: f64, load: &[f64]) -> Vec<f64> {
    let (shape, weights, n) = (grid.shape(), grid.weights(), grid.node_count());
    let number = |mut node: [usize; 3]| {
        for (a, ends) in walls.iter().enumerate() {
            let last = node[a] == shape[a] - 1;
            if (node[a] == 0 && ends[0] == Dirichlet) || (last && ends[1] == Dirichlet) {
                return None;
            } else if last && ends[1] == Periodic {
                node[a] = 0;
            }
        }
        Some((node[2] * shape[1] + node[1]) * shape[0] + node[0])
    };
    let singular = shift == 0.0 && !walls.as_flattened().contains(&Dirichlet);
    let (mut matrix, mut rhs) = (Mat::<f64>::zeros(n + 1, n + 1), Mat::<f64>::zeros(n + 1, 1));
    for (node, value) in indices(shape).zip(load) {
        let Some(row) = number(node) else { continue };
        let mass: f64 = (0..3).map(|a| weights[a][node[a]]).product();
        rhs[(row, 0)] += value;
        matrix[(row, row)] += shift * mass;
        if singular {
            matrix[(row, n)] += mass;
            matrix[(n, row)] += mass;
        }
        for (a, axis) in grid.axes().iter().enumerate() {
            let (order, rule) = (axis.order(), axis.rule());
            let slopes = lagrange::slopes(&rule.points, &rule.points);
            for element in (0..axis.elements()).filter(|e| (e * order..=(e + 1) * order).contains(&node[a])) {
                for j in 0..=order {
                    let mut other = node;
                    other[a] = element * order + j;
                    let Some(column) = number(other) else { continue };
                    let term = |q: usize| rule.weights[q] * slopes[(q, node[a] - element * order)] * slopes[(q, j)];
                    let entry = (0..=order).map(term).sum::<f64>() * 2.0 / axis.size(element);
                    matrix[(row, column)] += entry * mass / weights[a][node[a]];
                }
            }
        }
    }
    for row in 0..=n {
        if matrix.row(row).norm_max() == 0.0 {
            matrix[(row, row)] = 1.0;
        }
    }
    let solution = matrix.partial_piv_lu().solve(rhs);
    indices(shape).map(|node| number(node).map_or(0.0, |row| solution[(row, 0)])).collect()
}

fn assert_matches_dense(elements: &[usize], order: usize, walls: &[[Boundary; 2]]) {
    let axes = elements.iter().zip([1.0, 1.7, 0.6]).map(|(&n, to)| Axis::new(-0.2, to, n, order).unwrap());
    let grid = Grid::new(axes.collect::<Vec<_>>()).unwrap();
    let load: Vec<f64> = (0..grid.node_count()).map(|i| ((i * i + 1) as f64).sin()).collect();
    for shift in [0.0, 1.3] {
        let exact = dense_solve(&grid, walls, shift, &load);
        let size = exact.iter().fold(1.0, |size, value| value.abs().max(size));
        for simd in Simd::available() {
            let plan = Hofft::with_simd(simd, &grid, walls).unwrap();
            let mut field = load.clone();
            plan.solve(shift, &mut field, &mut plan.scratch().soiled()).unwrap();
            let close = field.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 2e-11 * size);
            assert!(close, "{} {elements:?} order {order} {walls:?} shift {shift}", simd.name());
        }
    }
}

#[test]
fn equals_a_dense_solve_in_1d() {
    for order in 1..=9 {
        for elements in [1, 2, 3, 4, 7, 12, 17] {
            PAIRS.iter().for_each(|&pair| assert_matches_dense(&[elements], order, &[pair]));
        }
    }
}

#[test]
fn equals_a_dense_solve_in_2d() {
    for [x, y, _] in indices([5, 5, 1]) {
        for (elements, order) in [([1, 1], 9), ([19, 6], 1), ([4, 5], 4), ([7, 1], 3), ([1, 10], 2)] {
            assert_matches_dense(&elements, order, &[PAIRS[x], PAIRS[y]]);
        }
    }
}

#[test]
fn equals_a_dense_solve_in_3d() {
    for [x, y, z] in indices([5; 3]) {
        for (elements, order) in [([1, 3, 2], 2), ([3, 2, 1], 3), ([2, 1, 5], 1)] {
            assert_matches_dense(&elements, order, &[PAIRS[x], PAIRS[y], PAIRS[z]]);
        }
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    for elements in [&[70, 50][..], &[9, 11, 10]] {
        let grid = Grid::new(elements.iter().map(|&n| Axis::new(0.0, 1.0, n, 3).unwrap()).collect::<Vec<_>>()).unwrap();
        let plan = Hofft::new(&grid, &PAIRS[..elements.len()]).unwrap();
        let solve = |threads| {
            let mut field = grid.load(|[x, y, z]| (9.0 * x * y + z).sin());
            on_threads(threads, || plan.solve(0.0, &mut field, &mut plan.scratch())).unwrap();
            field
        };
        assert!(solve(1) == solve(2) && solve(1) == solve(3));
    }
}

#[test]
fn mismatched_input_is_refused() {
    let grid = Grid::new([Axis::new(0.0, 1.0, 2, 2).unwrap()]).unwrap();
    assert!(Hofft::new(&grid, &[]).is_err());
    assert!(Hofft::new(&grid, &[[Periodic, Neumann]]).is_err());
    let plan = Hofft::new(&grid, &[[Neumann; 2]]).unwrap();
    assert!(plan.solve(1.0, &mut [0.0; 4], &mut plan.scratch()).is_err());
    assert!(plan.solve(1.0, &mut [0.0; 5], &mut Scratch::default()).is_ok());
}

#[test]
fn complex_and_negative_shifts_equal_an_assembled_solve() {
    for [x, y, _] in indices([5, 5, 1]) {
        for (elements, order) in [(&[7][..], 5), (&[9, 4], 2), (&[2, 3, 1], 3)] {
            let (grid, walls) = (uneven_box(elements, order), [PAIRS[x], PAIRS[y], PAIRS[(x + y) % 5]]);
            let (walls, [load_re, load_im]) = (&walls[..elements.len()], rough_load(&grid));
            for shift in [Complex64::new(-30.0, 2.0), Complex64::I, Complex64::from(-17.0)] {
                let system = Assembled::new(&grid, walls, Rule::lobatto, |_, v, u| {
                    shift * u.value * v.value + u.gradient_dot(v)
                });
                let exact = system.finish().unwrap().solve(&load_re, &load_im).unwrap();
                for simd in Simd::available() {
                    let plan = Hofft::with_simd(simd, &grid, walls).unwrap();
                    let (mut re, mut im) = (load_re.clone(), load_im.clone());
                    plan.solve_complex(shift, &mut re, &mut im, &mut plan.scratch().soiled()).unwrap();
                    assert!(relative_difference(&re, &im, &exact) < 1e-11, "{elements:?} {walls:?} {shift}");
                }
            }
        }
    }
}

#[test]
fn a_shift_on_an_eigenvalue_is_refused() {
    let grid = Grid::new(vec![Axis::new(0.0, 1.0, 4, 1).unwrap(); 2]).unwrap();
    let plan = Hofft::new(&grid, &[[Dirichlet, Neumann], [Periodic; 2]]).unwrap();
    let solve = |shift: Complex64| plan.solve_complex(shift, &mut [1.0; 25], &mut [0.0; 25], &mut plan.scratch());
    let exact = (1.5 * PI).powi(2) + (2.0 * PI).powi(2);
    let discrete = (8.0 * (1.5 * PI / 8.0).sin()).powi(2) + (8.0 * (PI / 4.0).sin()).powi(2);
    for eigenvalue in [exact, discrete] {
        let refusal = plan.solve(-eigenvalue, &mut [1.0; 25], &mut plan.scratch()).unwrap_err();
        assert!(refusal.to_string().contains("eigenvalue"));
        assert!(solve((-eigenvalue).into()).is_err());
        assert!(solve((-eigenvalue * 1.000001).into()).is_ok() && solve(Complex64::new(-eigenvalue, 1e-3)).is_ok());
    }
    assert!(solve(Complex64::new(1.0, f64::NAN)).is_err());
}

#[test]
fn a_mean_is_refused_only_beyond_the_error_of_quadrature() {
    let plan = |elements, order| {
        let grid = Grid::new(vec![Axis::new(0.0, 1.0, elements, order).unwrap(); 2]).unwrap();
        Hofft::new(&grid, &[[Neumann; 2], [Periodic; 2]]).unwrap()
    };
    let smooth = |[x, y, _]: Point| (3.0 * x).exp() - 3f64.exp_m1() / 3.0 + (2.0 * PI * y).sin();
    for (elements, order) in [(1, 1), (3, 1), (7, 2), (5, 6)] {
        let plan = plan(elements, order);
        assert!(plan.load(0.0, smooth).is_ok());
        assert!(plan.load(0.0, |[x, ..]| f64::from(x < 0.37) - 0.37).is_ok());
        assert!(plan.load(0.0, |_| 1.0).unwrap_err().to_string().contains("mean of 1.0"));
        assert!(plan.load(0.5, |_| 1.0).is_ok() && plan.load(Complex64::I, |_| 1.0).is_ok());
    }
    assert!(plan(5, 6).load(0.0, |point| smooth(point) + 1e-6).is_err());
}

#[test]
fn values_that_are_not_finite_are_refused() {
    let grid = uneven_box(&[4, 2, 3], 2);
    for pair in PAIRS {
        let plan = Hofft::new(&grid, &[pair; 3]).unwrap();
        assert!(plan.load(1.0, |[x, ..]| x.sqrt()).unwrap_err().to_string().contains("NaN at [-0.2, -0.2, -0.2]"));
        for node in 0..grid.node_count() {
            let mut field = vec![0.0; grid.node_count()];
            field[node] = f64::INFINITY;
            let result = plan.solve(0.0, &mut field, &mut plan.scratch());
            assert!(result.is_err() || field.iter().all(|value| value.is_finite()));
        }
    }
}
