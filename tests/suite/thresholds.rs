//! Each choice that a run makes by a threshold, from both of its sides. docs/methods/thresholds.md lists them.

use crate::support::difference;
use base::comm::Comm;
use case::{Discretisation, Discretised};
use elastofft::{Case, Results, Simulation};

/// About the error of these ten elements around a lesion, and the echo that absorbing walls aim at.
const MESH_ERROR: f64 = 0.01;

/// A pulse in a square of gel, whose keys may use the parameter `p`. Each of the `changes` replaces the key of its name.
pub fn gel(changes: &[&str]) -> String {
    let usual = [
        r#"parameters: {"p": 1}"#,
        r#"domain: (x: (to: "30 mm", elements: 10), y: (to: "30 mm", elements: 10))"#,
        "walls: (all: Slip)",
        "material: (shear_modulus: 2000)",
        r#"sources: [Gaussian(
            centre: (x: "9 mm", y: "13 mm"), width: (x: "3 mm", y: "3 mm"), force: (x: 4e4, y: 1e5), pulse: Ricker(frequency: 80),
        )]"#,
        r#"time: (end: "36 ms")"#,
        r#"output: (probes: (every: "0.4 ms", at: {"a": (x: "5 mm", y: "7 mm"), "b": (x: "27 mm", y: "14 mm"), "c": (x: "13 mm", y: "22 mm")}))"#,
    ];
    let key = |text: &'_ str| text.split(':').next().map(str::to_owned);
    let kept = usual.into_iter().filter(|text| changes.iter().all(|change| key(change) != key(text)));
    format!("({})", Vec::from_iter(kept.chain(changes.iter().copied())).join(",\n"))
}

/// A region of this material: a disc that cuts elements, or a layer on a plane of faces.
pub fn disc(material: &str) -> String {
    format!(r#"regions: [(shape: Sphere(centre: (x: "19 mm", y: "15 mm"), radius: "5 mm"), material: ({material}))]"#)
}

fn layer(material: &str) -> String {
    format!(r#"regions: [(shape: Where("y > 18 mm"), material: ({material}))]"#)
}

fn with(text: &str, p: f64) -> Case {
    Case::parse(text, &[("p", &format!("{p:e}"))]).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn run(text: &str, p: f64) -> Results {
    Simulation::run(&with(text, p)).unwrap()
}

/// Finds the `p` within a range at which a `choice` changes, and asserts that no probe jumps there by more than `limit`.
#[track_caller]
fn assert_jump(changes: &[&str], [mut low, mut high]: [f64; 2], choice: fn(&Discretisation) -> usize, limit: f64) {
    let text = gel(changes);
    let chosen = |p: f64| {
        let case = with(&text, p);
        let mut run = Discretised::new(&case).unwrap();
        run.prepare(&Comm::default(), f64::INFINITY).unwrap();
        choice(&run.choices)
    };
    let first = chosen(low);
    assert_ne!(first, chosen(high), "the range holds no threshold");
    for _ in 0..16 {
        let middle = (low + high) / 2.0;
        *(if chosen(middle) == first { &mut low } else { &mut high }) = middle;
    }
    let jump = difference(&run(&text, low), &run(&text, high));
    println!("{changes:?}: {jump:.1e} at {high:e}");
    assert!(jump < limit, "a jump of {jump:.1e} at {high:e}");
}

const OPEN: &str = "walls: (all: Absorbing)";

#[test]
fn the_order_in_time() {
    let scheme = |choices: &Discretisation| choices.scheme as usize;
    assert_jump(&[r#"material: (shear_modulus: 2000, viscosity: "p")"#], [0.0, 1e-3], scheme, MESH_ERROR);
    assert_jump(&[&disc(r#"density: "p""#)], [1000.0, 1001.0], scheme, MESH_ERROR);
}

#[test]
fn the_number_of_steps() {
    let steps = |choices: &Discretisation| (0.036 / choices.step.unwrap()).round() as usize;
    assert_jump(&[r#"material: (shear_modulus: "p", viscosity: 0.5)"#], [2000.0, 2100.0], steps, 1e-3);
}

#[test]
fn the_kind_of_absorbing_layer() {
    let kind = |choices: &Discretisation| usize::from(choices.layers.absorber.is_matched());
    assert_jump(&[OPEN, &layer(r#"shear_modulus: "p""#)], [2100.0, 2300.0], kind, MESH_ERROR);
    assert_jump(&[OPEN, &disc(r#"density: "p""#)], [700.0, 900.0], kind, MESH_ERROR);
    assert_jump(&[OPEN, &layer(r#"viscosity: "p""#)], [0.0, 5.0], kind, MESH_ERROR);
    let graded = r#"domain: (x: (to: "30 mm", elements: 11, faces: ["p"]), y: (to: "30 mm", elements: 10))"#;
    assert_jump(&[OPEN, graded], [0.5e-3, 1e-3], kind, MESH_ERROR);
}

#[test]
fn the_depth_of_an_absorbing_layer() {
    let depth = |choices: &Discretisation| choices.layers.walls[0][1].depths.len();
    assert_jump(&[r#"walls: (all: Absorbing, echo: "p")"#], [0.003, 0.01], depth, MESH_ERROR);
    let lossy = r#"material: (shear_modulus: 2000, viscosity: "p")"#;
    assert_jump(&["walls: (x: Absorbing, y: Slip)", lossy], [0.01, 1.0], depth, MESH_ERROR);
}

#[test]
fn a_discontinuous_pressure() {
    let planes = |choices: &Discretisation| choices.interfaces[1].len();
    assert_jump(&[&layer(r#"shear_modulus: "p""#)], [2000.0, 2100.0], planes, 1e-3);
    let moved = r#"regions: [(shape: Where("y > p"), material: (shear_modulus: 8000))]"#;
    assert_jump(&[moved], [0.018, 0.0181], planes, MESH_ERROR);
}

#[test]
fn the_stress_in_a_sliver() {
    let has_stress = |choices: &Discretisation| usize::from(choices.interfaces[1][0].sliver.unwrap().has_stress);
    // Without any loss, the order in time would change too.
    let time = r#"time: (end: "36 ms", order: 2)"#;
    assert_jump(&[time, &layer(r#"shear_modulus: 0, viscosity: "p""#)], [0.0, 1e-4], has_stress, 1e-3);
    let relaxing = layer(r#"shear_modulus: 0, relaxation: [(modulus: "p", time: "1 ms")]"#);
    assert_jump(&[time, &relaxing], [0.0, 0.1], has_stress, 1e-3);
}

const WATER: &str = "material: (shear_modulus: 0, viscosity: 0.001)";

#[test]
fn the_face_that_follows_a_fluid() {
    let moved = format!(r#"regions: [(shape: Where("y > p"), {WATER})]"#);
    let slivers = |choices: &Discretisation| choices.interfaces[1].iter().filter(|one| one.sliver.is_some()).count();
    let [on_face, beside] = [0.018, 0.018 + 1e-8].map(|p| with(&gel(&[&moved]), p));
    assert_eq!(slivers(&Discretised::new(&beside).unwrap().choices), 1);
    assert!(difference(&Simulation::run(&on_face).unwrap(), &Simulation::run(&beside).unwrap()) < 1e-4);
    let face = |choices: &Discretisation| choices.interfaces[1][0].face;
    assert_jump(&[&moved], [0.018, 0.0205], face, MESH_ERROR);
    // A film that is thinner than an element takes two faces.
    let film = format!(r#"regions: [(shape: Where("abs(y - p) < 1 mm"), {WATER})]"#);
    assert_jump(&[&film], [0.0171, 0.0195], face, MESH_ERROR);
    let listed = r#"domain: (x: (to: "30 mm", elements: 10), y: (to: "30 mm", elements: 20, faces: ["p"]))"#;
    let (own, finer) = (run(&gel(&[&moved]), 0.019), run(&gel(&[&moved, listed]), 0.019));
    assert!(difference(&own, &finer) < MESH_ERROR && own.summary.warnings.is_empty(), "{:?}", own.summary.warnings);
}

/// Moved faces might make that step unstable.
#[test]
fn a_case_that_sets_its_step_keeps_its_faces_and_is_warned() {
    let text =
        gel(&[&format!(r#"regions: [(shape: Where("y > p"), {WATER})]"#), r#"time: (end: "36 ms", step: "0.2 ms")"#]);
    let simulation = Simulation::new(&with(&text, 0.0181)).unwrap();
    let kinds = Vec::from_iter(simulation.warning_details().iter().map(|warning| warning.kind()));
    assert_eq!(kinds, ["cut-elements", "bonded-fluid"]);
}

/// Over these radii its edge enters the cells of a dozen nodes.
#[test]
fn a_cyst_is_smooth_in_its_radius() {
    let cyst = gel(&[&disc("shear_modulus: 0, viscosity: 0.001").replace(r#"radius: "5 mm""#, r#"radius: "p""#)]);
    let runs = Vec::from_iter((495..=517).map(|radius| run(&cyst, 1e-5 * f64::from(radius))));
    let change = runs.windows(2).map(|pair| difference(&pair[0], &pair[1])).fold(0.0, f64::max);
    println!("a cyst's radius: {change:.1e}");
    assert!(0.0 < change && change < 0.015, "{change}");
}

#[test]
fn the_least_viscosity_of_a_fluid() {
    let is_raised = |choices: &Discretisation| usize::from(choices.thickening.is_some());
    assert_jump(&[&disc(r#"shear_modulus: 0, viscosity: "p""#)], [0.0, 0.1], is_raised, 1e-3);
}

#[test]
fn the_passes_of_the_penalty() {
    let passes = |choices: &Discretisation| choices.passes.as_ref().unwrap().count();
    assert_jump(&[&disc(r#"density: "p""#)], [1100.0, 1600.0], passes, 1e-3);
    assert_jump(&["walls: (all: Slip, y_max: Free)", &disc(r#"density: "p""#)], [1005.0, 1100.0], passes, 1e-3);
}

#[test]
fn the_relaxation_terms() {
    let terms = |choices: &Discretisation| choices.model.slots.times.len();
    let relaxing = r#"material: (shear_modulus: 2000, relaxation: [(modulus: 2000, time: "0.5 ms")])"#;
    assert_jump(&[relaxing, &disc(r#"relaxation: [(modulus: 4000, time: "p")]"#)], [1e-3, 1e-2], terms, MESH_ERROR);
    let springpot = r#"material: (springpot: (modulus: 4000, power: 0.25, from: 20, to: "p"))"#;
    assert_jump(&[springpot], [200.0, 2000.0], terms, MESH_ERROR);
}

#[test]
fn the_sum_of_the_steps_in_single_precision() {
    let keeps = |choices: &Discretisation| usize::from(choices.keeps_stride.unwrap());
    assert_jump(&["precision: Single", r#"time: (end: "36 ms", courant: "p")"#], [0.03, 0.3], keeps, 1e-3);
}

/// Asserts that a step of 0.1% in `p`, up to each of these values, changes no probe by more than 0.5%.
#[track_caller]
fn assert_smooth(changes: &[&str], values: &[f64]) {
    let text = gel(changes);
    for &p in values {
        let change = difference(&run(&text, 0.9995 * p), &run(&text, 1.0005 * p));
        assert!(change < 5e-3, "a change of {change:.1e} at {p}");
    }
}

#[test]
fn a_complex_modulus_is_smooth_and_local_in_its_loss() {
    let complex = |loss: &str| format!(r#"material: (storage_modulus: 3000, loss_modulus: "{loss}", frequency: 200)"#);
    assert_smooth(&[&complex("p")], &[2250.0, 4500.0]);
    // The corner would else shorten the step everywhere.
    let time = r#"time: (end: "36 ms", step: "80 us")"#;
    let corner = gel(&[time, &complex("900 + (p - 900) * exp(-((x - 30 mm)^2 + (y - 30 mm)^2) / 1 mm^2)")]);
    let [below, beyond] = [400.0, 4000.0].map(|p| difference(&run(&corner, p), &run(&corner, 2200.0)));
    assert!(beyond < 2.0 * below, "a corner's loss changes the wave by {below}, and then by {beyond}");
}

/// The reference resolves the boundary layer with faces of its own.
#[test]
fn a_fluid_that_relaxes_goes_smoothly_from_sliding_to_sticking() {
    let fluid = layer(r#"shear_modulus: 0, relaxation: [(modulus: "p", time: "1 ms")]"#);
    assert_smooth(&[&fluid], &[21.21]);
    let graded = r#"domain: (
        x: (to: "30 mm", elements: 10), y: (to: "30 mm", elements: 18, faces: ["18 mm", "18.2 mm", "18.5 mm", "19 mm", "20 mm"]),
    )"#;
    let error = difference(&run(&gel(&[&fluid]), 21.0), &run(&gel(&[&fluid, graded]), 21.0));
    assert!(error < 0.02, "{error}");
}
