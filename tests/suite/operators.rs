//! The matrix-free operators against sums over every quadrature point and basis function.

use base::comm::Comm;
use base::sem::map::{self, Matrix};
use base::sem::quadrature::Rule;
use base::sem::{indices, lagrange};
use base::simd::{Buffer, Precision, Real, Simd, with_precision};
use base::storage::Layout;
use case::{Case, Discretised};
use engine::elasticity::material::Law;
use engine::elasticity::{Model, Operators, Stress, Targets, Workspace};

/// These elements along x fill one batch of the widest vectors and start another.
fn case(dimension: usize, order: usize, mapped: bool, precision: Precision) -> Case {
    let z = if dimension == 3 { "z: (to: 0.7, elements: 2)," } else { "" };
    let map = match (mapped, dimension) {
        (false, _) => "",
        (true, 2) => r#"map: (x: "x + 0.1 * sin(2 * y)", y: "y * (1 + x / 5)")"#,
        (true, _) => r#"map: (x: "x + 0.1 * sin(2 * y + z)", y: "y * (1 + x / 5)", z: "z + x * y / 7")"#,
    };
    let elements = 64 / precision.bytes() + 1;
    let domain = format!("x: (to: 2, elements: {elements}), y: (to: 1, elements: 2), {z} order: {order}, {map}");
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
            let modulus = model.properties.terms.shear_modulus().at(layout, element, number);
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

/// `found` × `scale` must be `exact` to the rounding of `T`.
#[track_caller]
fn assert_close<T: Real>(found: &[T], scale: f64, exact: &[f64], what: &str) {
    let size = exact.iter().fold(0.0f64, |size, value| size.max(value.abs()));
    let is_close = |(found, exact): (&T, &f64)| (scale * found.to_f64() - exact).abs() < rounding::<T>() * size;
    assert!(size > 0.0 && found.iter().zip(exact).all(is_close), "{what}");
}

fn rounding<T>() -> f64 {
    if size_of::<T>() == 4 { 1e-5 } else { 1e-12 }
}

fn copy<T: Real>(_: std::ops::Range<usize>, values: &mut [T], targets: Targets<T>) {
    targets.field.copy_from_slice(values);
}

/// K y, in the operators' own units.
fn stiffness<T: Real>(model: &Model, y: &[T]) -> Buffer<T> {
    let (mut found, law) =
        (model.layout.zeros(), Law::stiffest(&model.domain, &model.layout, &model.properties, [0.0; 2]));
    let workspace = &mut Workspace::new(&model.layout, 2);
    Operators::new(model).stiffness(&Comm::default(), Stress::of(&law), y, workspace, Targets::only(&mut found), &copy);
    found
}

fn check_operators<T: Real>(model: &Model, what: &str) {
    let (comm, operators, workspace) =
        (&Comm::default(), Operators::<T>::new(model), &mut Workspace::new(&model.layout, 2));
    let (y, p) = (noise(&model.layout), noise(&model.pressure_layout));
    let ([force, divergence], unit) = (assembled(model, &y), model.length_unit());
    let area = unit.powi(model.layout.dimension as i32 - 1);
    assert_close(&stiffness::<T>(model, &Buffer::rounded(&y)), area / unit, &force, &format!("K, {what}"));

    let mut found = model.layout.zeros();
    operators.gradient(comm, &Buffer::rounded(&p), workspace, Targets::only(&mut found), &copy);
    let transposed: f64 = found.iter().zip(&y).map(|(found, y)| area * found.to_f64() * y).sum();
    let exact: f64 = divergence.iter().zip(&p).map(|(divergence, p)| divergence * p).sum();
    assert!((transposed - exact).abs() < 10.0 * rounding::<T>(), "Bᵀ, {what}");

    let mut found = model.pressure_layout.zeros();
    operators.divergence(comm, &Buffer::rounded(&y), workspace, &mut found);
    assert_close(&found, area, &divergence, &format!("B, {what}"));
}

/// Every dimension, order, instruction set and precision.
fn kernels() -> impl Iterator<Item = (usize, usize, Simd, Precision)> {
    let (sets, precisions) = (Simd::available(), [Precision::Single, Precision::Double]);
    indices([7, sets.len(), 4]).map(move |[order, set, i]| (2 + i % 2, 2 + order, sets[set], precisions[i / 2]))
}

fn model(case: &Case, simd: Simd, precision: Precision) -> Model {
    Model::new(
        &Comm::default(),
        simd,
        precision,
        case.domain.clone(),
        &case.medium,
        &Discretised::new(case).unwrap().choices.model,
    )
    .unwrap()
}

#[test]
fn the_operators_equal_their_definitions() {
    for (dimension, order, simd, precision) in kernels() {
        for mapped in [false, true] {
            let what = format!("{dimension}D, order {order}, {}, {precision:?}, mapped: {mapped}", simd.name());
            let model = model(&case(dimension, order, mapped, precision), simd, precision);
            with_precision!(T = precision, check_operators::<T>(&model, &what));
        }
    }
}

/// A modulus that is stored at every node takes the general kernel.
#[test]
fn a_uniform_closed_box_has_the_general_stiffness() {
    let tissues = [
        "",
        "prestress: (xx: 0.9, yy: -0.3, zz: 0.2), stiffening: 2",
        "prestress: (xx: 0.2, yy: -0.1), landau_a: -9, fibres: (direction: (y: 1), shear_modulus: 3, young_modulus: 20)",
        "prestress: (xx: 0.9, xy: 0.2)",
    ];
    for ((dimension, order, simd, precision), more) in kernels().flat_map(|one| tissues.map(|more| (one, more))) {
        let (z, z_walls) = if dimension == 3 { ("z: (to: 0.7, elements: 2),", "z_min: Slip") } else { ("", "") };
        let [uniform, mut general] = [(); 2].map(|()| {
            let text = format!(
                r#"(domain: (x: (to: 2, elements: 17), y: (to: 1, elements: 2), {z} order: {order}),
                    walls: (x_min: Slip, y: Periodic, {z_walls}), material: (shear_modulus: 2, {more}), time: (end: 1))"#
            );
            model(&Case::parse(&text, &[]).unwrap(), simd, precision)
        });
        general.properties.terms.all_mut()[0] =
            engine::elasticity::material::Coefficient::by_element(&general.layout, |_| 2.0);
        assert!(uniform.properties.is_uniform() && !general.properties.is_uniform());
        let (layout, mut y) = (&uniform.layout, noise(&uniform.layout));
        for node in indices(layout.shape) {
            let value = layout.vector(&y, layout.index(uniform.domain.original(node)));
            layout.set_vector(&mut y, layout.index(node), value);
        }
        uniform.mass.constrain(&mut y);
        let [found, exact] = [&uniform, &general].map(|model| {
            let mut force: Vec<f64> = with_precision!(
                T = precision,
                stiffness::<T>(model, &Buffer::rounded(&y)).iter().map(|force| force.to_f64()).collect()
            );
            model.mass.constrain(&mut force);
            force
        });
        let what = format!("{dimension}D, order {order}, {}, {precision:?}, {more}", simd.name());
        let Model { domain, layout, properties, .. } = &uniform;
        let is_taken =
            with_precision!(T = precision, Law::<T>::relaxed(domain, layout, properties).orthotropy.is_some());
        assert_eq!(is_taken, !more.contains("xy"), "{what}");
        with_precision!(T = precision, assert_close::<T>(&Buffer::rounded(&found), 1.0, &exact, &what));
    }
}

#[test]
fn a_prestressed_stiffness_is_symmetric_with_every_instruction_set() {
    let map = r#"x: "x + 0.1 * x * y", y: "y + 0.05 * x^2""#;
    for (domain, more) in [
        (String::new(), ""),
        (format!("map: ({map})"), ""),
        (format!("map: ({map}), symmetry: Axial"), ""),
        ("z: (to: 0.7, elements: 2)".into(), r#"xz: 0.05, yz: "0.1 * z""#),
        (format!(r#"z: (to: 0.7, elements: 2), map: ({map}, z: "z + x * y / 7")"#), "xz: 0.05"),
    ] {
        for law in ["landau_a: -7", "stiffening: 2"] {
            let text = format!(
                r#"(domain: (x: (from: 1, to: 2, elements: 9), y: (to: 1, elements: 2), order: 3, {domain}),
                walls: (all: Pressurised(pressure: 0.3)), time: (end: 1),
                material: (shear_modulus: 2, {law}, prestress: (xx: "0.2 * x", yy: -0.1, zz: 0.3, xy: "0.1 * y", {more})))"#
            );
            let case = Case::parse(&text, &[]).unwrap();
            let works = Vec::from_iter(Simd::available().into_iter().map(|simd| {
                let model = model(&case, simd, Precision::Double);
                let model = model.with_follower(&case.medium, &case.domain.pressures).unwrap();
                let y = noise(&model.layout);
                let v = Vec::from_iter(y.iter().map(|value| (5.0 * value).sin()));
                let work = |left: &[f64], right: &[f64]| -> f64 {
                    stiffness::<f64>(&model, &Buffer::rounded(right)).iter().zip(left).map(|(a, b)| a * b).sum()
                };
                [work(&v, &y), work(&y, &v), work(&y, &y)]
            }));
            let [first, _, size] = works[0];
            assert!(works.iter().flat_map(|all| &all[..2]).all(|work| (work - first).abs() < 1e-13 * size), "{text}");
        }
    }
}
