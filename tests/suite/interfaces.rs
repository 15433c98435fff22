//! `faces`, the pressure that jumps, fluids and the penalty's passes. `papers::elastodynamics` has their exact waves.

use crate::support::{Sandbox, finished, relative_error, warnings_of, warns_of};
use elastofft::{Case, Simulation};
use std::f64::consts::PI;

fn summary(text: &str) -> serde_json::Value {
    serde_json::from_str(&Sandbox::with_case(text).run("check case.ron --json --threads 1").succeeded().stdout).unwrap()
}

fn refusal(text: &str) -> String {
    Case::parse(text, &[]).and_then(|case| Simulation::new(&case)).err().expect("it is refused").to_string()
}

fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// A pushed square with a layer between y = 0.5 and `top`.
fn layered(y: &str, top: &str, layer: &str, more: &str) -> String {
    format!(
        r#"(
            domain: (x: (to: 1, elements: 4), y: (to: 1, {y})),
            walls: (all: Slip),
            material: (shear_modulus: 1, density: 1),
            regions: [(shape: Where("y > 0.5 && y < {top}"), material: ({layer}))],
            sources: [Gaussian(centre: (y: 0.5), width: (x: 0.2, y: 0.2), force: (y: 1), pulse: Rect(duration: 0.1))],
            time: (end: 1, order: 2), {more}
        )"#
    )
}

#[test]
fn faces_share_the_elements_by_length() {
    let text = layered("elements: 6, faces: [0.52, 0.5, 1, 0.5]", "0.52", "shear_modulus: 2", "");
    let positions = Simulation::new(&Case::parse(&text, &[]).unwrap()).unwrap().positions();
    let edges = Vec::from_iter((0..=6).map(|edge| positions[(0, 4 * edge, 0, 1)]));
    assert!(relative_error(&edges, &[0.0, 0.5 / 3.0, 1.0 / 3.0, 0.5, 0.52, 0.76, 1.0]) < 1e-14, "{edges:?}");

    assert!(refusal(&layered("elements: 6, faces: [2]", "1", "density: 1", "")).contains("lies outside the axis"));
    assert!(refusal(&layered("elements: 2, faces: [0.2, 0.3]", "1", "density: 1", "")).contains("into 3 stretches"));
    let problem = "Poisson(domain: (x: (to: 1, elements: 4, faces: [0.3])), source: 1)";
    assert!(Sandbox::with_case(problem).run("solve case.ron").stderr.contains("need equal elements"));
}

#[test]
fn check_prints_the_faces_that_fit_a_layer() {
    let warnings = |text: &str| Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap().warnings().join("\n");
    let advice = warnings(&layered("elements: 8", "0.5 + 1 / 7", "shear_modulus: 2", ""));
    let faces = &advice[advice.find("faces: [").unwrap()..=advice.find(']').unwrap()];
    assert!(advice.contains("along y") && faces.starts_with(r#"faces: ["500 mm", "642.857"#), "{advice}");
    assert_eq!(warnings(&layered(&format!("elements: 8, {faces}"), "0.5 + 1 / 7", "shear_modulus: 2", "")), "");
    // Digits that no element could tell apart are left out.
    assert!(warnings(&layered("elements: 8", "0.7 + 1e-10", "shear_modulus: 2", "")).contains(r#""700 mm""#));
    // Neither a curved interface nor a steep gradient is a plane.
    assert_eq!(warnings(&layered("elements: 8", "0.6 + x^2 / 4", "shear_modulus: 2", "")), "");
    assert_eq!(warnings(&layered("elements: 8", "2", r#"shear_modulus: "3 + tanh(90 * (y - 0.7))""#, "")), "");
}

/// A stack of layers along `normal`, pushed along `along`. Its first break is within a batch, and its last begins one.
fn stack(axes: [&str; 3], ends: &str, middle: &str, more: &str) -> String {
    let [normal, along, third] = axes;
    let depth = if third.is_empty() { String::new() } else { format!("{third}: (to: 0.5, elements: 2),") };
    let width = if third.is_empty() { String::new() } else { format!("{third}: 0.6") };
    format!(
        r#"(
            domain: ({normal}: (to: 1.1, elements: 11), {along}: (to: 0.6, elements: 3), {depth} order: 3),
            walls: (all: Slip, {normal}: {ends}),
            material: (shear_modulus: 1, density: 1),
            regions: [
                (shape: Where("{normal} > 0.3"), material: ({middle})),
                (shape: Where("{normal} > 0.8"), material: (shear_modulus: 3)),
            ],
            sources: [Gaussian(
                centre: ({normal}: 0.55), width: ({normal}: 0.2, {along}: 0.3, {width}), force: ({normal}: 1, {along}: 1),
            )],
            time: (end: 0.3, step: 0.003, order: 2), {more}
        )"#
    )
}

#[test]
fn layers_give_the_same_along_every_axis() {
    let turns = [&[["y", "x", ""], ["x", "y", ""]][..], &[["z", "x", "y"], ["y", "z", "x"], ["x", "y", "z"]]];
    let kinds =
        [("Slip", "shear_modulus: 2"), ("Periodic", "shear_modulus: 0, density: 2"), ("Free", "shear_modulus: 0")];
    for (turns, (ends, middle)) in turns.into_iter().flat_map(|turns| kinds.map(|kind| (turns, kind))) {
        let fields = |axes: [&str; 3], more: &str| {
            let simulation = finished(&stack(axes, ends, middle, more), &[]);
            let [a, b, c] = axes.map(|name| "xyz".find(name).filter(|_| !name.is_empty()).unwrap_or(2));
            let displacement = simulation.displacement().permuted_axes([a, b, c, 3]);
            let normal = displacement.index_axis(elastofft::ndarray::Axis(3), a);
            [Vec::from_iter(normal.iter().copied()), Vec::from_iter(simulation.pressure().permuted_axes([a, b, c]))]
        };
        let first = fields(turns[0], "");
        for &axes in turns {
            for (more, tolerance) in [("", 1e-8), ("precision: Single", 2e-3)] {
                for (found, wanted) in fields(axes, more).iter().zip(&first) {
                    let error = relative_error(found, wanted);
                    assert!(error < tolerance, "{axes:?}, {ends}, {middle}, {more}: {error}");
                }
            }
        }
    }
}

/// The normal traction −p + 2μ ∂v/∂y is continuous, so p jumps by 2 [μ] ∂v/∂y.
#[test]
fn the_pressure_jumps_as_the_traction_demands() {
    let probes = r#"output: (probes: (at: {"below": (x: 0.1, y: 0.4999999), "above": (x: 0.1, y: 0.5000001)}))"#;
    let text = layered("elements: 8", "2", "shear_modulus: 4", probes)
        .replace("elements: 4", "elements: 8")
        .replace("Rect(duration: 0.1)", r#"Formula("sin(pi * t / 2)^4")"#);
    let sandbox = Sandbox::with_case(&text);
    sandbox.run("run case.ron --out out --no-frames --threads 1").succeeded();
    let [below, above] =
        ["below.p", "above.p"].map(|name| *sandbox.table("out/probes.csv").column(name).last().unwrap());
    let simulation = finished(&text, &[]);
    let [left, right] = [0.0999, 0.1001].map(|x| simulation.displacement_at([x, 0.5, 0.0]).unwrap()[0]);
    let jump = -2.0 * 3.0 * (right - left) / 0.0002;
    assert!(((above - below) / jump - 1.0).abs() < 0.01, "{below} and {above}, for a jump of {jump}");
}

#[test]
fn outputs_show_no_slivers_and_check_judges_the_solid() {
    let text = layered("elements: 8", "0.75", "shear_modulus: 0", "");
    let (fluid, solid) = (summary(&text), summary(&text.replace("shear_modulus: 0", "shear_modulus: 1")));
    for key in ["elements", "nodes", "shear_speed", "highest_frequencies", "warnings"] {
        assert_eq!(fluid[key], solid[key], "{key}");
    }
    assert!(fluid["has_fluid"] == true && solid["has_fluid"] == false);
    let simulation = finished(&text, &[]);
    let (positions, displacement) = (simulation.positions(), simulation.displacement());
    assert_eq!((positions.dim(), simulation.pressure().dim()), ((17, 33, 1, 3), (17, 33, 1)));
    for j in 0..33 {
        let (x, y) = (positions[(3, j, 0, 0)], positions[(3, j, 0, 1)]);
        assert!(j == 0 || y - positions[(3, j - 1, 0, 1)] > 0.02);
        assert!((simulation.displacement_at([x, y, 0.0]).unwrap()[0] - displacement[(3, j, 0, 0)]).abs() < 1e-12);
    }
    assert!(refusal(&text.replace("shear_modulus: 1", "shear_speed: 0")).contains("no shear wave"));
}

/// The fluid is probed outside the thin one's boundary layer, and well within the thick one's.
#[test]
fn a_thin_fluid_slides_and_a_thick_one_sticks() {
    let slip = |fluid: &str| {
        let simulation = finished(&layered("elements: 8", "2", fluid, ""), &[]);
        let [solid, fluid] = [0.5, 0.502].map(|y| simulation.displacement_at([0.2, y, 0.0]).unwrap()[0]);
        ((fluid - solid).abs() / peak(&simulation.displacement()), simulation.time_step())
    };
    let [ideal, thin, thick] = ["0", "1e-7", "0.01"].map(|eta| slip(&format!("shear_modulus: 0, viscosity: {eta}")));
    assert!(
        ideal.0 > 0.1 && (thin.0 / ideal.0 - 1.0).abs() < 0.05 && thick.0 < 0.1 * ideal.0,
        "{ideal:?} {thin:?} {thick:?}"
    );
    assert!(thin.1 > 0.98 * ideal.1);
}

#[test]
fn a_fluid_takes_no_losses_from_its_background() {
    let lossy = |fluid: &str| {
        let text = layered("elements: 4", "0.75", fluid, "");
        let background = "density: 1, viscosity: 0.01, relaxation: [(modulus: 1, time: 1)], fibres: (direction: (x: 1), young_modulus: 9)";
        finished(&text.replace("density: 1", background), &[]).displacement()
    };
    assert_eq!(lossy("shear_modulus: 0"), lossy("shear_modulus: 0, viscosity: 0, relaxation: [], fibres: None"));
}

/// A rotational push leaves a steady flow, which is physical and goes on for ever.
#[test]
fn a_fluid_flows_on_without_gaining_energy() {
    for precision in ["Double", "Single"] {
        let text = layered("elements: 4", "2", "shear_modulus: 0", &format!("precision: {precision}"));
        let mut simulation = finished(&text, &[]);
        let first = simulation.energy();
        (0..30_000).for_each(|_| simulation.step().unwrap());
        assert!((0.3 * first..1.001 * first).contains(&simulation.energy()), "{first} to {}", simulation.energy());
    }
}

/// Between two slip walls, the force ρ g (cos πx cos πy)′ of a weightless pressure moves nothing.
fn balanced(keys: &str) -> Simulation {
    let text = format!(
        r#"(
            domain: (x: (to: 1, elements: 6), y: (to: 1, elements: 6), order: 6), walls: (all: Slip),
            sources: [Force(force: (x: "-pi * sin(pi * x) * cos(pi * y)", y: "-pi * cos(pi * x) * sin(pi * y)"))],
            time: (end: 0.05, step: 0.001), {keys}
        )"#
    );
    finished(&text, &[])
}

#[test]
fn a_density_along_one_axis_does_not_weaken_the_penalty() {
    for density in ["1 + 99 * (y > 0.5)", "exp(4 * x)"] {
        let simulation = balanced(&format!(r#"material: (shear_modulus: 1, density: "{density}")"#));
        assert!(peak(&simulation.displacement()) < 1e-8, "{density}: {}", peak(&simulation.displacement()));
        assert!(simulation.warning_details().iter().all(|warning| !warning.kind().contains("penalty")));
    }
}

#[test]
fn passes_shrink_the_divergence_and_sum_to_the_pressure() {
    let tissue = r#"material: (shear_modulus: 1, density: "2 + sin(3 * x + 4 * y)")"#;
    let runs = [1, 3, 8].map(|passes| balanced(&format!("{tissue}, penalty: (passes: {passes})")));
    let motions = runs.each_ref().map(|simulation| peak(&simulation.displacement()));
    // The eigenvalues fill [1/3, 1], so k passes leave 2 / (1 + Tₖ(2)): 2/3, 2/27 and 1/9409.
    assert!(motions[1] < motions[0] / 9.0 && motions[2] < 0.01 * motions[1], "{motions:?}");
    let (positions, pressure) = (runs[2].positions(), runs[2].pressure());
    let exact = |(i, j, k)| (PI * positions[(i, j, k, 0)]).cos() * (PI * positions[(i, j, k, 1)]).cos();
    let exact = Vec::from_iter(pressure.indexed_iter().map(|(node, _)| exact(node)));
    assert!(relative_error(&Vec::from_iter(pressure), &exact) < 1e-4);
}

#[test]
fn passes_are_chosen_for_what_needs_them() {
    let passes = |layer: &str, more: &str| {
        summary(&layered("elements: 4", "0.6 + x / 3", layer, more))["penalty_passes"].clone()
    };
    assert_eq!([passes("shear_modulus: 5", ""), passes("density: 1.1", ""), passes("density: 2", "")], [1, 1, 2]);
    assert_eq!(
        [passes("density: 2", "penalty: (form: Conservative)"), passes("density: 1", "penalty: (passes: 7)")],
        [1, 7]
    );
    let with = |penalty: &str| refusal(&layered("elements: 4", "1", "density: 1", &format!("penalty: ({penalty})")));
    assert!(with("passes: 0").contains("passes") && with("passes: 2, form: Conservative").contains("only one pass"));
}

/// The filters of a matched layer must move on once a step, however many passes it has.
#[test]
fn passes_change_nothing_in_a_uniform_matched_layer() {
    let open = |more: &str| {
        let text = layered("elements: 4", "1", "density: 1", more).replace("all: Slip", "all: Absorbing");
        assert_eq!(summary(&text)["absorbers"]["x_max"], "matched");
        Vec::from_iter(finished(&text, &[]).displacement())
    };
    assert!(relative_error(&open("penalty: (passes: 3)"), &open("")) < 1e-9);
    // Many weak passes still remove all the divergence, and one does not.
    let weak = |passes: usize| relative_error(&open(&format!("penalty: (passes: {passes}, scale: 1.25)")), &open(""));
    assert!(weak(16) < 1e-3 * weak(1), "{}, {}", weak(16), weak(1));
}

/// A cyst has no slivers, so its fluid is thickened. The fourth-order scheme takes no viscosity, and shows what that spares.
#[test]
fn a_cyst_shows_no_checkerboard() {
    let text = layered("elements: 12", "2", "shear_modulus: 0", "")
        .replace("elements: 4", "elements: 12")
        .replace(r#"Where("y > 0.5 && y < 2")"#, "Sphere(centre: (x: 0.65, y: 0.5), radius: 0.2)")
        .replace("end: 1,", "end: 3,");
    let roughness = |text: &str| {
        let field = finished(text, &[]).displacement();
        let fourth = |i: usize, j: usize| {
            [1.0, -4.0, 6.0, -4.0, 1.0].iter().zip(i..).map(|(w, i)| w * field[(i, j, 0, 1)]).sum::<f64>()
        };
        (20..42).flat_map(|i| (14..35).map(move |j| (i, j))).map(|(i, j)| fourth(i, j).powi(2)).sum::<f64>().sqrt()
    };
    let (smooth, ideal) = (roughness(&text), roughness(&text.replace("order: 2", "order: 4")));
    assert!(smooth < 0.045 && ideal > 0.1, "{smooth} against {ideal}");
    assert!(summary(&text)["fluid_viscosity"].as_f64().unwrap() < 1e-3);
    assert!(summary(&layered("elements: 4", "2", "shear_modulus: 0", ""))["fluid_viscosity"].is_null());
    let token = summary(&layered("elements: 4", "2", "shear_modulus: 1e-4", ""));
    assert!(warns_of(&token, "token-modulus"));
}

#[test]
fn a_cyst_is_warned_of_and_leaves_the_step_to_the_solid() {
    let disc = |radius: f64, material: &str| {
        let shape = format!("Sphere(centre: (x: 0.5, y: 0.5), radius: {radius})");
        summary(&layered("elements: 4", "2", material, "").replace(r#"Where("y > 0.5 && y < 2")"#, &shape))
    };
    let solid = disc(0.3, "shear_modulus: 1")["stable_step"].as_f64().unwrap();
    for radius in [0.28, 0.29, 0.3, 0.31, 0.33] {
        let cyst = disc(radius, "shear_modulus: 0");
        assert!(cyst["stable_step"].as_f64().unwrap() > 0.7 * solid, "{radius}: {cyst}");
        assert!(warns_of(&cyst, "bonded-fluid"));
    }
    assert!(!summary(&layered("elements: 4", "2", "shear_modulus: 0", ""))["warnings"].to_string().contains("fluid"));
    assert!(warnings_of(&disc(3.0, "shear_modulus: 2"), "whole-region")[0].contains("region 1"));
    let light = layered("elements: 4", "2", "density: 1.1", "").replace("shear_modulus: 1", "shear_modulus: 2000");
    assert!(warns_of(&summary(&light.replace("end: 1,", "end: 0.02,")), "gas-density"));
}

#[test]
fn a_layer_far_thinner_than_the_nodes_spacing_is_found() {
    let case = layered("elements: 4", "0.6113", "shear_modulus: 0.02", "").replace("y > 0.5", "y > 0.61");
    let warnings = warnings_of(&summary(&case), "cut-elements").concat();
    assert!(warnings.contains("along y") && warnings.contains("611.3 mm"), "{warnings}");
}
