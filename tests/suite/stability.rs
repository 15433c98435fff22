//! The automatic step is stable for random walls, materials, maps, orders and schemes.

use elastofft::{Case, Simulation};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const DRIVEN: &str = "Driven(displacement: (x: 0))";
const STEPS: usize = 400;

/// An axis's length, elements and two walls.
fn axis() -> impl Strategy<Value = (f64, usize, [&'static str; 2])> {
    let wall = || select(vec!["Clamped", "Slip", "Slip", "Free", "Free", "Absorbing", DRIVEN]);
    let walls = prop_oneof![4 => [wall(), wall()], 1 => Just(["Periodic"; 2])];
    (0.5..2.0, 1..5usize, walls)
}

/// Each key is there or not, and moduli and densities spread over decades.
fn material() -> impl Strategy<Value = String> {
    let decades = |low: f64, high: f64| (low..high).prop_map(|power| 10f64.powf(power));
    let sometimes = |key: BoxedStrategy<String>| prop::option::weighted(0.3, key).prop_map(Option::unwrap_or_default);
    let term = (decades(-1.0, 1.5), decades(-4.0, 1.0))
        .prop_map(|(modulus, time)| format!("(modulus: {modulus}, time: {time})"));
    let fibres = (-2.0..2.0, decades(-0.5, 1.0), decades(0.0, 2.0)).prop_map(|(slope, shear, young): (f64, _, _)| {
        format!(
            r#"fibres: (direction: (x: 1, y: "{slope} * (1 + x)"), shear_modulus: {shear}, young_modulus: {young}),"#
        )
    });
    (
        decades(-1.0, 1.0),
        sometimes(decades(-1.5, 1.5).prop_map(|density| format!("density: {density},")).boxed()),
        sometimes(decades(-3.0, 1.0).prop_map(|viscosity| format!("viscosity: {viscosity},")).boxed()),
        sometimes(
            prop::collection::vec(term, 1..3).prop_map(|terms| format!("relaxation: [{}],", terms.join(","))).boxed(),
        ),
        sometimes(fibres.boxed()),
    )
        .prop_map(|(modulus, density, viscosity, relaxation, fibres)| {
            format!("(shear_modulus: {modulus}, {density} {viscosity} {relaxation} {fibres})")
        })
}

/// A case at the very limit of the automatic step, whose rough start excites every mode.
fn case() -> impl Strategy<Value = String> {
    let axes = prop_oneof![3 => prop::collection::vec(axis(), 2), 1 => prop::collection::vec(axis(), 3)];
    let materials = (material(), prop::option::of(material()));
    let scheme = (0..3, prop_oneof![3 => Just(1.0), 1 => 1.0..4.0]);
    (axes, 2..=8usize, prop::option::of(0.01..0.07), materials, scheme).prop_map(
        |(axes, order, warp, (material, region), (scheme, scale))| {
            let (mut domain, mut walls, mut rough) = (String::new(), String::new(), String::new());
            let (is_3d, lengths) = (axes.len() == 3, [axes[0].0, axes[1].0]);
            let third = if is_3d { "z" } else { "0.3" };
            for (a, (length, elements, ends)) in axes.into_iter().enumerate() {
                // Layers on every side would make a 3D case slow.
                let [low, high] = ends.map(|wall| if is_3d && a > 0 && wall == "Absorbing" { "Clamped" } else { wall });
                let name = ["x", "y", "z"][a];
                domain += &format!("{name}: (to: {length}, elements: {elements}),");
                walls += &format!("{name}_min: {low}, {name}_max: {high},");
                rough += &format!(r#"{name}: "sin({} * (x + 3) * (y + 2) * ({third} + 1)) / (1 + x^4 + y^4)","#, 7000 + 999 * a);
            }
            let map = warp.map_or(String::new(), |warp: f64| {
                let [width, height] = lengths;
                let [along_x, along_y] = [format!("2 * pi * x / {width}"), format!("2 * pi * y / {height}")];
                format!(r#"map: (x: "x + {warp} * {width} * sin({along_y})", y: "y + {warp} * {height} * sin({along_x})"),"#)
            });
            let regions = region.map_or(String::new(), |material| {
                format!("(shape: Sphere(centre: (x: 0.3, y: 0.2), radius: 0.45), material: {material})")
            });
            // The default density would be a contrast of its own.
            let material = if material.contains("density") { material } else { material.replacen('(', "(density: 1, ", 1) };
            let has = |word: &str| [&walls, &material, &regions].iter().any(|text| text.contains(word));
            let is_fourth = scheme == 0 && !["viscosity", "relaxation", "Absorbing"].into_iter().any(has);
            let form = if scheme == 1 && !has("Driven") { "Conservative" } else { "Predictor" };
            let (order, time_order) = (if is_3d { order.min(4) } else { order }, if is_fourth { 4 } else { 2 });
            format!(
                "(domain: ({domain} order: {order}, {map}), walls: ({walls}), material: {material}, regions: [{regions}], \
                 initial: (displacement: ({rough})), time: (end: 50, courant: 1, order: {time_order}), \
                 penalty: (form: {form}, scale: {scale}))"
            )
        },
    )
}

/// The greatest change of a displacement in one step, over the last few of `steps` more.
fn fastest_motion(simulation: &mut Simulation, steps: usize) -> Result<f64, elastofft::Error> {
    let mut fastest = 0.0f64;
    for left in (0..steps).rev() {
        let before = (left < 20).then(|| simulation.displacement());
        simulation.step()?;
        if let Some(before) = before {
            fastest = (simulation.displacement() - before).fold(fastest, |fastest, change| fastest.max(change.abs()));
        }
    }
    Ok(fastest)
}

proptest! {
    #![proptest_config(Config {
        // PROPTEST_CASES=2000 makes a longer search.
        cases: 48,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    })]

    /// A step that is 0.01% too long grows by 3% a step, which is 50,000 times over this run.
    #[test]
    fn the_automatic_step_is_stable(text in case()) {
        let mut simulation = Simulation::new(&Case::parse(&text, &[])?)?;
        let early = fastest_motion(&mut simulation, 20)?;
        let late = fastest_motion(&mut simulation, STEPS)?;
        prop_assert!(late <= 10.0 * early, "the motion grows from {early} to {late}");
    }
}

/// Absorbing layers are known to grow late in viscous or anisotropic tissue.
#[test]
fn an_absorbing_wall_on_viscous_muscle_never_grows() {
    let text = r#"(
        domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2), order: 3),
        walls: (x_max: Absorbing, y: Periodic),
        material: (
            shear_modulus: 1, density: 1, viscosity: 0.005,
            fibres: (direction: (x: 2, y: 1), shear_modulus: 3, young_modulus: 40),
        ),
        initial: (displacement: (x: "sin(9000 * x * y + 700 * x) * exp(-8 * x^2)", y: "cos(7000 * x * y) * exp(-8 * x^2)")),
        time: (end: 100),
    )"#;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let motions = one_thread.install(|| {
        let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
        [20, 10_000, 40_000, 50_000].map(|steps| fastest_motion(&mut simulation, steps).unwrap())
    });
    assert!(motions.is_sorted_by(|early, late| late < early), "{motions:?}");
}

/// Highest modes that are easy to miss: a free wall's, whose phase from one element to the next is neither 0
/// nor π, and one that lies just above another.
#[test]
fn elusive_modes_limit_the_step() {
    let wall = r#"domain: (x: (to: 12, elements: 12), y: (to: 4, elements: 4), order: 3),
        walls: (x: Periodic, y: Free), material: (shear_modulus: 1, density: 1)"#;
    let close = r#"domain: (x: (to: 1.52693, elements: 4), y: (to: 1.05252, elements: 3), order: 2),
        walls: (x: Periodic, y_min: Free),
        material: (
            shear_modulus: 1, density: 1, relaxation: [(modulus: 4.7422, time: 1)],
            fibres: (direction: (x: 1, y: "0.84687 * (1 + x)"), shear_modulus: 1.795, young_modulus: 18.5116),
        )"#;
    for keys in [wall, close] {
        let rough = r#"initial: (displacement: (x: "sin(7000 * (x + 3) * (y + 2))"))"#;
        let case = Case::parse(&format!("({keys}, {rough}, time: (end: 500, courant: 1))"), &[]).unwrap();
        let mut simulation = Simulation::new(&case).unwrap();
        let early = fastest_motion(&mut simulation, 20).unwrap();
        assert!(fastest_motion(&mut simulation, STEPS).unwrap() < 2.0 * early, "{keys}");
    }
}
