//! The matrix-free operators against sums over every quadrature point and basis function.

use super::material::{History, Law};
use super::{Model, Targets};
use crate::case::Case;
use crate::comm::Comm;
use crate::sem::map::{self, Matrix};
use crate::sem::quadrature::Rule;
use crate::sem::{indices, lagrange};
use crate::simd::Simd;
use crate::storage::Layout;

/// Nine elements along x fill one batch of the widest vectors and start another.
fn case(dimension: usize, order: usize, mapped: bool) -> Case {
    let z = if dimension == 3 { "z: (to: 0.7, elements: 2)," } else { "" };
    let map = match (mapped, dimension) {
        (false, _) => "",
        (true, 2) => r#"map: (x: "x + 0.1 * sin(2 * y)", y: "y * (1 + x / 5)")"#,
        (true, _) => r#"map: (x: "x + 0.1 * sin(2 * y + z)", y: "y * (1 + x / 5)", z: "z + x * y / 7")"#,
    };
    let domain = format!("x: (to: 2, elements: 9), y: (to: 1, elements: 2), {z} order: {order}, {map}");
    Case::parse(&format!(r#"(domain: ({domain}), material: (shear_modulus: "2 + x * y"), time: (end: 1))"#), &[])
        .unwrap()
}

fn noise(layout: &Layout) -> Vec<f64> {
    let mut field = vec![0.0; layout.len()];
    for (number, node) in indices(layout.shape).enumerate() {
        layout.set_vector(
            &mut field,
            layout.index(node),
            [1.3, 2.9, 4.7].map(|k| (k * (number * number) as f64).sin()),
        );
    }
    field
}

/// K y and B y.
fn assembled(model: &Model, y: &[f64]) -> [Vec<f64>; 2] {
    let Model { layout, pressure_layout, domain, .. } = model;
    let (order, dimension, rule, nodes) =
        (layout.order, layout.dimension, Rule::lobatto(layout.order), domain.grid.nodes());
    let slopes = lagrange::slopes(&rule.points, &rule.points);
    let pressure_basis = lagrange::values(&Rule::lobatto(order - 1).points, &rule.points);
    let half = domain.grid.per_axis(1.0, |axis| axis.size(0) / 2.0);
    let (mut force, mut divergence) = (vec![0.0; layout.len()], vec![0.0; pressure_layout.len()]);
    for element in indices(layout.elements) {
        let global = |local: [usize; 3], order: usize| std::array::from_fn(|a| element[a] * order + local[a]);
        for (number, point) in indices(layout.element_shape()).enumerate() {
            let reference = std::array::from_fn(|a| nodes[a][global(point, order)[a]]);
            let identity: Matrix = std::array::from_fn(|a| std::array::from_fn(|b| f64::from(a == b)));
            let (adjugate, volume) =
                map::adjugate(&domain.map.as_ref().map_or(identity, |map| map.jacobian(reference)));
            let weight = volume * (0..dimension).map(|a| half[a] * rule.weights[point[a]]).product::<f64>();
            // The physical gradient of each basis function that has one here, a direction of the box at a time.
            let mut gradients = Vec::new();
            for (b, i) in (0..dimension).flat_map(|b| (0..=order).map(move |i| (b, i))) {
                let mut local = point;
                local[b] = i;
                let slope = slopes[(point[b], i)] / (half[b] * volume);
                gradients.push((layout.index(global(local, order)), adjugate[b].map(|entry| entry * slope)));
            }
            let derivative = |c: usize, a: usize| -> f64 {
                gradients.iter().map(|(index, gradient)| layout.vector(y, *index)[c] * gradient[a]).sum()
            };
            let (trace, at) = ((0..dimension).map(|a| derivative(a, a)).sum::<f64>(), domain.position(reference));
            // The modulus is taken a hair inside the element.
            let modulus = model.properties.shear_modulus.at(layout, element, number);
            assert!((modulus - (2.0 + at[0] * at[1])).abs() < 1e-7);
            for (c, a) in (0..dimension).flat_map(|c| (0..dimension).map(move |a| (c, a))) {
                let stress = modulus * (derivative(c, a) + derivative(a, c) - identity[c][a] * trace / 1.5);
                for (index, gradient) in &gradients {
                    force[index + c * layout.row_len] += weight * stress * gradient[a];
                }
            }
            // B takes the box's divergence of J F⁻¹ y, interpolated at the nodes.
            let mut flux = 0.0;
            for (b, i) in (0..dimension).flat_map(|b| (0..=order).map(move |i| (b, i))) {
                let mut local = point;
                local[b] = i;
                let node = global(local, order);
                let reference = std::array::from_fn(|a| nodes[a][node[a]]);
                let row = map::adjugate(&domain.map.as_ref().map_or(identity, |map| map.jacobian(reference))).0[b];
                flux += slopes[(point[b], i)] / half[b] * map::dot(row, layout.vector(y, layout.index(node)));
            }
            for local in indices(pressure_layout.element_shape()) {
                let basis: f64 = (0..dimension).map(|a| pressure_basis[(point[a], local[a])]).product();
                divergence[pressure_layout.index(global(local, order - 1))] += weight / volume * basis * flux;
            }
        }
    }
    [force, divergence]
}

#[track_caller]
fn assert_close(found: &[f64], exact: &[f64], what: &str) {
    let size = exact.iter().fold(0.0f64, |size, value| size.max(value.abs()));
    assert!(size > 0.0 && found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-12 * size), "{what}");
}

#[test]
fn the_operators_equal_their_definitions() {
    let copy =
        |_, values: &mut [f64], Targets { field: target, .. }: Targets, _: &mut [f64]| target.copy_from_slice(values);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for (dimension, order) in [2, 3].into_iter().flat_map(|dimension| (2..=8).map(move |order| (dimension, order))) {
        for (simd, mapped) in Simd::available().into_iter().flat_map(|simd| [(simd, false), (simd, true)]) {
            let what = format!("{dimension}D, order {order}, {}, mapped: {mapped}", simd.name());
            let case = case(dimension, order, mapped);
            let model = Model::new(&Comm::default(), simd, case.domain.clone(), &case.medium, false).unwrap();
            let (y, p, mut workspace) = (noise(&model.layout), noise(&model.pressure_layout), model.workspace(2));
            let [force, divergence] = assembled(&model, &y);

            let (mut found, law) = (model.layout.zeros(), Law::stiffest(&model.properties, 0.0, false));
            model.stiffness(
                &Comm::default(),
                (&law, History::Kept, &mut []),
                &y,
                &mut workspace,
                Targets::only(&mut found),
                &copy,
            );
            assert_close(&found, &force, &format!("K, {what}"));

            model.gradient(&Comm::default(), &p, &mut workspace, Targets::only(&mut found), &copy);
            assert!((dot(&found, &y) - dot(&divergence, &p)).abs() < 1e-11, "Bᵀ, {what}");

            let mut found = model.pressure_layout.zeros();
            model.divergence(&Comm::default(), &y, &mut workspace, &mut found);
            assert_close(&found, &divergence, &format!("B, {what}"));
        }
    }
}
