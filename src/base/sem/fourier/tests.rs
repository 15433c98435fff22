use super::*;
use crate::sem::quadrature::Rule;
use crate::sem::{Axis, indices, lagrange};

const WAVE_VECTORS: [Point; 4] = [[0.0; 3], [1e-9, 0.0, -1e-200], [1.0, -2.0, 3.0], [-7.3, 4.1, 0.6]];

#[test]
fn the_basis_transform_matches_quadrature_at_every_order() {
    let fine = Rule::gauss(24).repeated(24);
    for order in [1, 2, 5, 18, 64] {
        let rule = Rule::lobatto(order);
        let (transform, table) = (BasisTransform::new(&rule), lagrange::values(&rule.points, &fine.points));
        for r in [0.0, 1e-300, 1e-7, 0.99, 1.0, -2.5, std::f64::consts::PI, 17.9, 18.0, -40.0, 63.9, 200.0] {
            for (j, value) in transform.at(r).into_iter().enumerate() {
                let terms =
                    fine.on(-1.0, 1.0).enumerate().map(|(q, (x, w))| Complex64::cis(-r * x) * w * table[(q, j)]);
                assert!((value - terms.sum::<Complex64>()).norm() < 2e-14, "order {order}, r = {r}, node {j}");
            }
        }
    }
}

#[test]
fn refining_sheared_cells_leaves_a_polynomial_s_coefficients_exact() {
    let polynomial = |[x, y, z]: Point| 1.0 + x * y * z - x.powi(3) + 2.0 * y * y * x + z;
    let rule = Rule::gauss(28);
    for dimension in 1..=3 {
        let cut = |point: Point| std::array::from_fn(|a| if a < dimension { point[a] } else { 0.0 });
        let legs = [[1.0, 0.2, -0.1], [0.3, -0.8, 0.0], [0.1, 0.4, 0.5]].map(cut);
        let whole = Cell::new(cut([0.3, -0.2, 0.1]), &legs[..dimension]).unwrap();
        let mut cells = vec![whole];
        for _ in 0..3 {
            let last = cells.pop().unwrap();
            cells.extend(last.split());
        }
        let mesh = Mesh::new(cells, 3).unwrap();
        let coefficients = mesh.fourier_coefficients(&mesh.sample(polynomial), &WAVE_VECTORS).unwrap();
        for (k, coefficient) in WAVE_VECTORS.iter().zip(coefficients) {
            let term = |node: [usize; 3]| {
                let x = whole.point(node.map(|q| rule.points[q]));
                let weight: f64 = node.iter().map(|&q| rule.weights[q] / 2.0).product();
                Complex64::cis(-(0..3).map(|a| k[a] * x[a]).sum::<f64>()) * weight * polynomial(x)
            };
            let expected: Complex64 = indices([28; 3]).map(term).sum();
            assert!((coefficient - expected).norm() < 1e-12, "{dimension}D, k = {k:?}");
        }
    }
}

#[test]
fn a_graded_grid_agrees_with_the_mesh_of_its_elements() {
    let edges = [vec![-1.0, -0.7, 0.5, 2.0], vec![0.0, 0.1, 1.0], vec![3.0, 3.5, 3.7]];
    let grid = Grid::new(edges.clone().map(|edges| Axis::with_edges(edges, 4).unwrap())).unwrap();
    let cell = |element: [usize; 3]| {
        let [low, high] = [0, 1].map(|end| [0, 1, 2].map(|a| edges[a][element[a] + end]));
        let legs = [0, 1, 2].map(|a| [0, 1, 2].map(|i| f64::from(a == i) * (high[a] - low[a]) / 2.0));
        Cell::new([0, 1, 2].map(|a| (low[a] + high[a]) / 2.0), &legs).unwrap()
    };
    let mesh = Mesh::new(indices([3, 2, 2]).map(cell).collect::<Vec<_>>(), 4).unwrap();
    let function = |[x, y, z]: Point| (5.0 * x * y + z).sin();
    let on_grid = grid.fourier_coefficients(&grid.sample(function), &WAVE_VECTORS).unwrap();
    let on_mesh = mesh.fourier_coefficients(&mesh.sample(function), &WAVE_VECTORS).unwrap();
    assert!(on_grid.iter().zip(on_mesh).all(|(a, b)| (a - b).norm() < 1e-14 && b.norm() > 1e-4));
}

#[test]
fn bad_input_is_refused() {
    let (x, y) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    for legs in [&[][..], &[y], &[x, x], &[x, y, x, y], &[[f64::NAN, 0.0, 0.0]]] {
        assert!(Cell::new([0.0; 3], legs).is_err(), "{legs:?}");
    }
    let (line, square) = (Cell::new([0.0; 3], &[x]).unwrap(), Cell::new([0.0; 3], &[x, y]).unwrap());
    for (cells, order) in [(vec![], 2), (vec![line, square], 2), (vec![line], 0), (vec![line], 65)] {
        assert!(Mesh::new(cells, order).is_err());
    }
    let mesh = Mesh::new([line], 1).unwrap();
    assert!(mesh.fourier_coefficients(&[1.0], &[x]).is_err());
    assert!(mesh.fourier_coefficients(&[1.0, f64::NAN], &[x]).is_err());
    assert!(mesh.fourier_coefficients(&[1.0, 1.0], &[[f64::INFINITY; 3]]).is_err());
}
