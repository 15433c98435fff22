//! Prestress with the other features, each against another way of stating the same physics.

mod preload;

use crate::support::{difference, fastest_motion, project, run};
use elastofft::{Case, Results, Simulation};

/// The first refusal of a case, as it is read or prepared.
fn refusal(text: &str) -> String {
    Case::parse(text, &[]).and_then(|case| Simulation::new(&case)).err().unwrap_or_else(|| panic!("{text}")).to_string()
}

fn warning_kinds(text: &str) -> Vec<&'static str> {
    let simulation =
        Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    simulation.warning_details().iter().map(|warning| warning.kind()).collect()
}

/// A push in a small 2D box, with these further keys.
fn pushed(keys: &str) -> String {
    let domain =
        if keys.contains("domain:") { "" } else { "domain: (x: (to: 2, elements: 8), y: (to: 1.5, elements: 6))," };
    format!(
        r#"({domain} {keys},
        sources: [Gaussian(centre: (x: 0.8, y: 0.9), width: (x: 0.25, y: 0.25), force: (x: 1, y: 2), pulse: Rect(duration: 0.2))],
        time: (end: 1.5, step: 0.004, order: 2),
        output: (probes: (at: {{"p": (x: 1.3, y: 1.1), "q": (x: 0.3, y: 1.3)}}, every: 0.02)))"#
    )
}

#[test]
fn a_prestress_of_zero_changes_nothing() {
    for walls in ["Absorbing", "Slip", "Free"] {
        let with = |more: &str| {
            let keys = format!(
                r#"parameters: {{"S": 0}}, walls: (all: {walls}), material: (shear_modulus: 1, density: 1, {more})"#
            );
            run(&pushed(&keys), &[])
        };
        let plain = with("");
        for more in [r#"prestress: (xx: 0, xy: "S * x"), landau_a: -20"#, "prestress: (), stiffening: 5"] {
            assert_eq!(with(more).probes.displacement, plain.probes.displacement);
        }
        let tolerance = if walls == "Absorbing" { 0.02 } else { 1e-7 };
        assert!(difference(&with("prestress: (xx: 1e-9), stiffening: 5"), &plain) < tolerance, "{walls}");
    }
}

/// A plane wave along x that moves along y, in tissue whose moduli are `a` times their own, and which is stretched by
/// `L` along y.
const PLANE_WAVE: &str = r#"(
    parameters: {"a": 1, "L": 1, "S": "L^2 - 1 / L"},
    domain: (x: (to: 3, elements: 12), y: (to: 0.5, elements: 1)),
    KEYS,
    sources: [Force(force: (y: "exp(-((x - 1) / 0.25)^2)"), pulse: Ricker(frequency: 0.8, delay: 1.3))],
    time: (end: 5, step: 0.004, order: 2, viscous_cutoff: 20),
    output: (probes: (at: {"p": (x: 0.3), "q": (x: 2.7)}, every: 0.05)),
)"#;

#[test]
fn a_stretch_across_a_plane_wave_only_lowers_the_modulus() {
    let walls = "walls: (y: Periodic)";
    let tissue = |more: &str| format!(r#"material: (shear_modulus: "a", density: 1, prestress: (yy: "S"), {more})"#);
    let layer = |from: f64| {
        let own = r#"shear_modulus: "3 * a", prestress: (yy: "3 * S")"#;
        format!(r#"{walls}, {}, regions: [(shape: Where("x > {from}"), material: ({own}))]"#, tissue(""))
    };
    let variants = [
        (format!("{walls}, {}", tissue("")), 1e-10),
        (format!("{walls}, {}", tissue("viscosity: 0.01")), 1e-10),
        (format!("{walls}, {}", tissue("viscosity: 0.003, relaxation: [(modulus: 0.7, time: 0.2)]")), 1e-10),
        (
            format!("{walls}, {}", tissue(r#"fibres: (direction: (x: 1), shear_modulus: "a + 1", young_modulus: 12)"#)),
            1e-10,
        ),
        (layer(2.0), 1e-10),
        (layer(2.09), 1e-10),
        (format!("{walls}, {}, precision: Single", tissue("viscosity: 0.01")), 1e-4),
        (format!("walls: (x: Absorbing, y: Periodic), {}", tissue("")), 0.01),
    ];
    for (keys, tolerance) in variants {
        let text = PLANE_WAVE.replace("KEYS", &keys);
        let error = difference(&run(&text, &[("L", "1.4")]), &run(&text, &[("a", "1 / 1.4")]));
        assert!(error < tolerance, "{error:e}: {keys}");
    }
}

/// An isotropic stress −P, with P in every fluid and on every free wall, is only another zero of the pressure.
#[test]
fn a_pressure_on_all_sides_changes_nothing() {
    let solid = r#"shear_modulus: 1, density: 1, prestress: (xx: "-P", yy: "-P", zz: "-P")"#;
    let fluid = r#"regions: [(shape: Where("y < 0.75"), material: (shear_modulus: 0, pressure: "P"))]"#;
    let axes = "x: (to: 2, elements: 8), y: (to: 1.5, elements: 6)";
    let wavy =
        r#"regions: [(shape: Where("y < 0.75 + 0.1 * cos(2 * x)"), material: (shear_modulus: 0, pressure: "P"))]"#;
    let map = r#"map: (x: "x", y: "y + 0.1 * cos(2 * x)")"#;
    let variants = [
        format!("material: ({solid}, stiffening: 3), {fluid}"),
        format!("material: ({solid}, landau_a: -9, viscosity: 0.005), {fluid}, precision: Single"),
        format!("material: ({solid}), {fluid}, walls: (x: Periodic)"),
        format!("material: ({solid}), {wavy}, domain: ({axes}, {map})"),
        format!("material: ({solid}), {wavy}, domain: ({axes}, {map}, symmetry: Axial)"),
        format!("material: ({solid}), {wavy}, domain: ({axes}, {map}, symmetry: Axial), precision: Single"),
        format!(r#"material: ({solid}), walls: (y_max: Pressurised(pressure: "P"))"#),
        format!(
            r#"material: ({solid}), walls: (x: Absorbing, y: Pressurised(pressure: "P")), domain: ({axes}, {map})"#
        ),
    ];
    for keys in variants {
        let text = pushed(&format!(r#"parameters: {{"P": 0}}, {keys}"#));
        let (pressed, plain) = (run(&text, &[("P", "0.6")]), run(&text, &[]));
        assert_eq!(pressed.summary.warnings, plain.summary.warnings);
        assert!(difference(&pressed, &plain) < 0.01, "{keys}");
        let without_follower = Case::parse(&text.replace(r#"pressure: "P""#, "pressure: 0"), &[("P", "0.6")]).unwrap();
        match Simulation::run(&without_follower) {
            Ok(results) => assert!(difference(&results, &plain) > 0.1, "{keys}"),
            Err(error) => assert!(error.to_string().contains("buckles"), "{error}"),
        }
    }
}

/// The greatest difference between the x and y components of two runs' probes, over the greatest of them.
fn difference_in_plane(found: &Results, exact: &Results) -> f64 {
    let [found, exact] = [found, exact].map(|one| one.probes.displacement.slice(elastofft::ndarray::s![.., .., ..2]));
    let peak = |values: elastofft::ndarray::ArrayView3<f64>| values.fold(0.0, |peak: f64, value| peak.max(value.abs()));
    peak((&found - &exact).view()) / peak(exact)
}

#[test]
fn a_body_of_revolution_is_a_wedge_of_the_whole() {
    let text = |domain: &str, [r, cos, sin]: [&str; 3], stress: &str, law: &str| {
        let force = format!("exp(-(({r} - 1)^2 + (y - 0.5)^2) / 0.06)");
        let along_z = if sin == "0" { String::new() } else { format!(r#"z: "{sin} * {force}""#) };
        format!(
            r#"(domain: (x: (from: 0.5, to: 1.5, elements: 3), y: (to: 1, elements: 3), {domain}),
            walls: (all: Slip, x: Clamped, y: Clamped),
            material: (shear_modulus: 1, density: 1, prestress: ({stress}), {law}),
            sources: [Force(force: (x: "{cos} * {force}", y: "{force}", {along_z}), pulse: Rect(duration: 0.2))],
            time: (end: 0.8, step: 0.005, order: 2), penalty: (passes: 4),
            output: (probes: (at: {{"p": (x: 0.8, y: 0.3), "q": (x: 1.2, y: 0.6)}}, every: 0.02)))"#
        )
    };
    let polar @ [_, c, s] = ["sqrt(x^2 + z^2)", "(x / sqrt(x^2 + z^2))", "(z / sqrt(x^2 + z^2))"];
    let turned = format!(
        r#"xx: "0.1 * {c}^2 + 0.5 * {s}^2", zz: "0.1 * {s}^2 + 0.5 * {c}^2", xz: "-0.4 * {c} * {s}", yy: -0.2,
        xy: "0.15 * {c}", yz: "0.15 * {s}""#
    );
    let wedge = r#"z: (to: 0.2, elements: 1), map: (x: "x * cos(z)", y: "y", z: "x * sin(z)")"#;
    for law in ["landau_a: -7", "stiffening: 2"] {
        let axial = text("symmetry: Axial", ["x", "1", "0"], "xx: 0.1, yy: -0.2, zz: 0.5, xy: 0.15", law);
        let error = difference_in_plane(&run(&axial, &[]), &run(&text(wedge, polar, &turned, law), &[]));
        assert!(error < 1e-3, "{error:e}: {law}");
    }
}

#[test]
fn a_taut_sheet_that_cuts_a_fluids_elements_does_not_grow() {
    // A case that sets its step keeps its mesh, which would otherwise follow the fluid.
    for (law, step) in [("stiffening: 2", 0.0347), ("landau_a: -12", 0.029)] {
        let text = format!(
            r#"(domain: (x: (to: 2, elements: 4), y: (to: 1.5, elements: 4)), walls: (x: Periodic),
            material: (shear_modulus: 0, density: 1),
            regions: [(shape: Where("abs(y - 0.7) < 0.23"), material: (shear_modulus: 1, prestress: (xx: 0.4), {law}))],
            sources: [Gaussian(centre: (x: 0.8, y: 0.8), width: (x: 0.1, y: 0.1), force: (x: 1, y: 2), pulse: Ricker(frequency: 2, delay: 0.6))],
            time: (end: 500, step: {step}))"#
        );
        let mut simulation = Simulation::new(&Case::parse(&text, &[]).unwrap()).unwrap();
        let kinds = Vec::from_iter(simulation.warning_details().iter().map(|warning| warning.kind()));
        assert!(kinds.contains(&"bonded-fluid"), "{kinds:?}");
        assert!(!kinds.contains(&"token-modulus") && !kinds.contains(&"unbalanced-prestress"), "{kinds:?}");
        let [first, last] = [500, 3000].map(|steps| fastest_motion(&mut simulation, steps));
        assert!(last < first, "{first:e}, {last:e}: {law}");
    }
}

#[test]
fn a_stress_that_is_out_of_balance_is_named() {
    let case = |walls: &str, stress: &str, regions: &str| {
        pushed(&format!(
            "walls: ({walls}), material: (shear_modulus: 1, density: 1, prestress: ({stress})), regions: [{regions}]"
        ))
    };
    let ball = |keys: &str| format!("(shape: Sphere(centre: (x: 1, y: 0.7), radius: 0.3), {keys})");
    let fluid =
        |pressure: f64| format!(r#"(shape: Where("y < 0.5"), material: (shear_modulus: 0, pressure: {pressure}))"#);
    // The stress of the Airy function x² y² / 40.
    let airy = r#"xx: "x^2 / 20", yy: "y^2 / 20", xy: "-x * y / 10""#;
    let balanced = [
        case("y_max: Pressurised(pressure: 0.1)", "xx: 0.3, yy: -0.1", ""),
        case("y: Free", "xx: 0.3", ""),
        case("all: Absorbing", airy, ""),
        case("all: Slip", "xx: 0.3, yy: -0.1", &ball("motion: Clamped")),
        case("", "xx: 0.3, yy: -0.1", &fluid(0.1)),
        case("x: Periodic, y: Free", "xx: 0.3", r#"(shape: Where("y < 0.63"), material: (prestress: (xx: 0.9)))"#),
    ];
    let unbalanced = [
        case("y_max: Pressurised(pressure: 0.1)", "", ""),
        case("x_max: Free", "xx: 0.3", ""),
        case("all: Slip", "xy: 0.3", ""),
        case("", r#"xx: "0.3 + 0.1 * x""#, ""),
        case("", "xx: 0.3", &ball("material: (prestress: None)")),
        case("", "xx: 0.3, yy: -0.1", &fluid(0.2)),
    ];
    for (texts, is_expected) in [(balanced, false), (unbalanced, true)] {
        for text in texts {
            assert_eq!(warning_kinds(&text).contains(&"unbalanced-prestress"), is_expected, "{text}");
        }
    }
}

#[test]
fn a_state_that_cannot_be_is_refused() {
    let ball =
        "regions: [(shape: Sphere(centre: (x: 1, y: 0.7), radius: 0.3), material: (shear_modulus: 0, pressure: 0.1))]";
    let bowl = r#"domain: (x: (to: 2, elements: 4), y: (to: 1.5, elements: 3), map: (x: "x", y: "y + 0.1 * x^2")), walls: (y_min: Slip)"#;
    for (material, more, words) in [
        ("shear_modulus: 1, prestress: (xx: 0.5), landau_a: -4, stiffening: 1", "", "two laws"),
        ("shear_modulus: 1, stiffening: -1", "", "`stiffening` is -1"),
        ("shear_modulus: 1, pressure: 1", "", "only a fluid"),
        ("shear_modulus: 0, prestress: (xx: 1)", "", "cannot bear"),
        (r#"shear_modulus: "x > 1", prestress: (xx: 0.1)"#, "", "without a shear modulus"),
        ("shear_modulus: 1, prestress: (xz: 0.1)", "", "no z axis"),
        (r#"shear_modulus: 1, prestress: (xx: "1 mm")"#, "", "`prestress.xx` is a"),
        ("shear_modulus: 1, prestress: (xx: 0.3), landau_a: -60", "walls: (all: Absorbing)", "negative modulus"),
        ("shear_modulus: 1, prestress: (xx: -0.1, yy: -0.1)", ball, "cuts the element"),
        ("shear_modulus: 1, prestress: (yy: -0.1)", bowl, "curved slip wall `y_min`"),
    ] {
        let message =
            refusal(&pushed(&format!("{more} {} material: ({material})", if more.is_empty() { "" } else { "," })));
        assert!(message.contains(words) && message.starts_with("case.ron:"), "{message}");
    }
}

/// A plate of unit thickness, between mirror planes 20 apart, buckles at Euler's stress μ (kh)² / 3.
#[test]
fn a_plate_buckles_at_eulers_load() {
    let (alone, water) = ("y: (to: 1, elements: 1)", "y: (from: -3, to: 1, elements: 4)");
    let fluid = r#"walls: (all: Slip, y_max: Free), regions: [(shape: Where("y < 0"), material: (shear_modulus: 0))]"#;
    for (axes, keys) in [
        (alone, "walls: (x: Slip, y: Free)"),
        (alone, "walls: (x: Slip, y: Free), precision: Single"),
        (water, fluid),
        (water, &fluid.replace("y_max", "y_min: Absorbing, y_max")),
    ] {
        let text = |share: f64| {
            format!(
                r#"(domain: (x: (to: 20, elements: 6), {axes}), {keys}, time: (end: 1),
                material: (shear_modulus: 1, density: 1, viscosity: 0.01, prestress: (xx: "-{share} * (pi / 20)^2 / 3")))"#
            )
        };
        assert!(!warning_kinds(&text(0.98)).contains(&"unbalanced-prestress"));
        assert!(refusal(&text(1.02)).contains("buckles"), "{keys}");
    }
}

/// Clamped at both ends, it takes four times that stress. The springs that hold those ends must not count as giving way.
#[test]
fn a_plate_between_patches_or_held_regions_buckles_as_between_walls() {
    let walls = "domain: (x: (to: 20, elements: 8), y: (to: 1, elements: 1)), walls: (y: Free)";
    let patches = walls.replace("y: Free", r#"y: Free, x: Driven(displacement: (x: 0), patch: "y < 2")"#);
    let regions = r#"domain: (x: (from: -2.5, to: 22.5, elements: 10), y: (to: 1, elements: 1)), walls: (all: Free),
        regions: [(shape: Where("abs(x - 10) >= 10"), motion: Clamped)]"#;
    for keys in [walls, &patches, regions] {
        let text = |share: f64| {
            format!(
                r#"({keys}, time: (end: 1),
                material: (shear_modulus: 1, density: 1, prestress: (xx: "-{share} * 4 * (pi / 20)^2 / 3")))"#
            )
        };
        assert!(!warning_kinds(&text(0.95)).contains(&"unbalanced-prestress"), "{keys}");
        assert!(refusal(&text(1.05)).contains("buckles"), "{keys}");
    }
}

/// Between clamps 4 apart, this plate would bear 0.8. Without end it bears nothing.
#[test]
fn a_plate_that_buckles_in_its_absorbing_layers_is_named() {
    let text = |stress: f64| {
        format!(
            r#"(domain: (x: (to: 4, elements: 4), y: (to: 1, elements: 1)), walls: (x: Absorbing, y: Free), time: (end: 60),
            material: (shear_modulus: 1, density: 1, viscosity: 0.01, prestress: (xx: {stress})),
            sources: [Force(force: (y: "exp(-4 * (x - 2)^2)"), pulse: Rect(duration: 0.5))])"#
        )
    };
    for (stress, is_unstable) in [(-0.3, true), (-0.005, false), (0.3, false)] {
        assert_eq!(warning_kinds(&text(stress)).contains(&"buckling-layer"), is_unstable, "{stress}");
        let mut simulation = Simulation::new(&Case::parse(&text(stress), &[]).unwrap()).unwrap();
        let steps = simulation.steps() / 3;
        let [_, middle, last] = [steps; 3].map(|steps| fastest_motion(&mut simulation, steps));
        assert_eq!(last > middle, is_unstable, "{middle:e}, {last:e} at {stress}");
    }
}

/// The cap bears a pressure from outside if its edge is clamped, but the whole eye would not.
#[test]
fn a_cornea_under_suction_is_named() {
    let case = Case::load(project("cases/cornea-pressure.ron"), &[("IOP", "-15 mmHg")]).unwrap();
    let simulation = Simulation::new(&case).unwrap();
    assert!(simulation.warning_details().iter().any(|warning| warning.kind() == "buckling-layer"));
}

#[test]
fn a_law_without_a_stress_is_named() {
    let ball =
        |keys: &str| format!("regions: [(shape: Sphere(centre: (x: 1, y: 0.7), radius: 0.3), material: ({keys}))]");
    for (material, more, is_idle) in [
        ("landau_a: -9", ball("shear_modulus: 2"), true),
        ("", ball("stiffening: 2"), true),
        ("prestress: (zz: 0.1)", ball("stiffening: 2, prestress: None"), true),
        ("prestress: (zz: 0.1)", ball("stiffening: 2"), false),
        ("stiffening: 2", ball("prestress: (zz: 0.1)"), false),
        ("stiffening: 2, prestress: (zz: 0)", ball(""), false),
        ("stiffening: 2", "preload: ()".into(), false),
    ] {
        let text = pushed(&format!("material: (shear_modulus: 1, density: 1, {material}), {more}"));
        assert_eq!(warning_kinds(&text).contains(&"unused-law"), is_idle, "{text}");
    }
}

#[test]
fn a_fluid_that_lacks_its_pressure_is_named() {
    let text = std::fs::read_to_string(project("cases/cornea-pressure.ron")).unwrap().replace(r#"pressure: "IOP""#, "");
    let warnings = run(&text, &[]).summary.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("give that fluid its `pressure`")), "{warnings:?}");
}

/// A neo-Hookean solid has S = b − p I, so a gradient H changes its stress by H b + b Hᵀ, less a pressure.
#[test]
fn the_stress_that_is_written_is_the_change_of_the_cauchy_stress() {
    let text = r#"(domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3)), static: (tolerance: 1e-10),
        walls: (all: Driven(displacement: (x: "0.01 * x + 0.02 * y", y: "-0.05 * x - 0.01 * y"))),
        material: (shear_modulus: 1, prestress: (xx: 2, yy: 0.4, zz: 1.25)),
        output: (probes: (at: {"p": (x: 0.4, y: 0.7)}, stress: true)))"#;
    let stress = run(text, &[]).probes.stress.unwrap();
    let [xx, yy, zz, xy] = [0, 1, 2, 3].map(|entry| stress[[0, 0, entry]]);
    for (found, exact) in [(xx - zz, 0.04), (yy - zz, -0.008), (xy, 0.02 * 0.4 - 0.05 * 2.0)] {
        assert!((found - exact).abs() < 1e-8, "{found} for {exact}");
    }
}

/// The free end of a layer bears the stress too, and must not be taken for a surface that buckles.
#[test]
fn absorbing_walls_absorb_under_compression_and_tension() {
    let text = r#"(parameters: {"S": 0, "w": 1}, walls: (all: Absorbing), time: (end: 6),
        domain: (x: (from: "-w", to: "w", elements: "6 * w"), y: (from: "-w", to: "w", elements: "6 * w")),
        material: (shear_modulus: 1, density: 1, prestress: (yy: "S", zz: "S / 2")),
        sources: [Gaussian(centre: (x: -0.2), width: (x: 0.25, y: 0.25), force: (x: 1, y: 2), pulse: Rect(duration: 0.2))],
        output: (probes: (at: {"p": (x: 0.6, y: 0.3)}, every: 0.05)))"#;
    for stress in ["-0.6", "1.5"] {
        let [near, far] = ["1", "5"].map(|width| run(text, &[("S", stress), ("w", width)]));
        assert!(difference(&near, &far) < 0.02 && near.summary.warnings.is_empty(), "{stress}");
    }
}

#[test]
fn the_cornea_is_in_balance_and_stiffens_from_10_to_40_mmhg() {
    let delays = ["10 mmHg", "40 mmHg"].map(|pressure| {
        let results =
            Simulation::run(&Case::load(project("cases/cornea-pressure.ron"), &[("IOP", pressure)]).unwrap()).unwrap();
        assert_eq!(results.summary.warnings, [""; 0]);
        let (times, motion) = (&results.probes.times, &results.probes.displacement);
        let crest =
            |probe: usize| (0..times.len()).max_by(|&a, &b| motion[[a, probe, 1]].total_cmp(&motion[[b, probe, 1]]));
        (times[crest(1).unwrap()] - times[crest(0).unwrap()]).abs()
    });
    assert!(delays[0] > 1.4 * delays[1], "{delays:?}");
}
