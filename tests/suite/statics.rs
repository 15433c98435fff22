//! Static cases, and the strain and the stress of any case. `reproduce elastodynamics` has the classical solutions.

use crate::bad_input::assert_says;
use crate::npz::array;
use crate::support::{Sandbox, project, relative_error, run, warns_of};
use elastofft::ndarray::{ArrayD, s};
use elastofft::{Case, Results, Simulation};
use std::f64::consts::TAU;
use std::ops::ControlFlow;

const SQUARE: &str = "domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 4))";
const UNIT: &str = "material: (shear_modulus: 1, density: 1)";
const PROBES: &str = r#"output: (probes: (at: {"a": (x: 0.3, y: 0.6), "b": (x: 0.85, y: 0.15)}))"#;

fn solve(keys: &[&str]) -> Results {
    run(&format!("({}, static: (tolerance: 1e-9))", keys.join(", ")), &[])
}

fn force(results: &Results, name: &str) -> Vec<f64> {
    results.summary.forces.as_ref().unwrap()[name].clone()
}

#[track_caller]
fn assert_near<'a>(found: impl IntoIterator<Item = &'a f64>, exact: &[f64], tolerance: f64) {
    let found = Vec::from_iter(found.into_iter().copied());
    assert!(relative_error(&found, exact) < tolerance, "{found:?} is not {exact:?}");
}

/// A box between bonded plates, with a disc of `contrast` times its modulus.
fn squeezed(elements: usize, contrast: f64) -> String {
    format!(
        r#"(domain: (x: (to: 1, elements: {elements}), y: (to: 1, elements: {elements})), {UNIT}, static: (), {PROBES},
        walls: (x: Free, y_max: Driven(displacement: (y: -0.01))),
        regions: [(shape: Sphere(centre: (x: 0.47, y: 0.52), radius: 0.2), material: (shear_modulus: {contrast}))])"#
    )
}

#[test]
fn iterations_hardly_grow_with_the_mesh() {
    for (contrast, most) in [(1.0, 30), (10.0, 60), (0.01, 220)] {
        let [coarse, fine] =
            [8, 32].map(|elements| run(&squeezed(elements, contrast), &[]).summary.iterations.unwrap());
        assert!(fine <= most && 2 * fine <= 3 * coarse, "{coarse} and {fine} at a contrast of {contrast}");
    }
}

#[test]
fn nor_do_they_under_a_patch_or_beside_a_region() {
    let bead = "regions: [(shape: Sphere(centre: (x: 0.2, y: 0.7), radius: 0.12), motion: Clamped), ";
    for (old, new) in [("y: -0.01)", r#"y: -0.01), patch: "x <= 0.25""#), ("regions: [", bead)] {
        let [coarse, fine] =
            [8, 32].map(|elements| run(&squeezed(elements, 10.0).replace(old, new), &[]).summary.iterations.unwrap());
        assert!(fine <= 220 && 2 * fine <= 3 * coarse, "{coarse} and {fine} with {new}");
    }
}

/// A thin, bonded layer is thousands of times as stiff as its modulus, and so would stretch soft springs.
#[test]
fn a_patch_or_a_region_presses_a_thin_layer_as_a_wall_does() {
    let (moved, layer) = ("Driven(displacement: (y: -0.001)", "to: 0.04, elements: 3");
    let [wall, patch, region] = [
        (layer, format!("{moved})"), String::new(), "y_max"),
        (layer, format!(r#"{moved}, patch: "x < 2")"#), String::new(), "y_max"),
        (
            "to: 0.08, elements: 6",
            "Free".into(),
            format!(r#"(shape: Where("y >= 0.04"), motion: {moved}))"#),
            "region 1",
        ),
    ]
    .map(|(y, top, region, name)| {
        let text = format!(
            "(domain: (x: (to: 1, elements: 12), y: ({y})), walls: (x_min: Slip, x_max: Free, y_max: {top}), {UNIT},
            regions: [{region}], static: ())"
        );
        force(&run(&text, &[]), name)[1]
    });
    assert_near([&patch], &[wall], 1e-5);
    assert_near([&region], &[wall], 1e-3);
}

#[test]
fn a_patch_that_the_nodes_miss_is_named() {
    let punch = |x: &str, keys: &str| {
        let text = format!(
            r#"(domain: (symmetry: Axial, x: (to: 12, {x}), y: (to: 2, elements: 4)), {UNIT}, {})"#,
            keys.replace("WALLS", r#"walls: (x_max: Free, y_min: Driven(displacement: (y: 0.02), patch: "x <= 1"))"#)
        );
        let simulation = Simulation::new(&Case::parse(&text, &[]).unwrap()).unwrap();
        simulation.warning_details().iter().any(|warning| warning.kind() == "coarse-patch")
    };
    let keys = "preload: (WALLS), time: (end: 1)";
    assert!(punch("elements: 17", keys) && !punch("elements: 17, faces: [1]", keys) && !punch("elements: 170", keys));
    // A static case adds that face itself.
    assert!(!punch("elements: 17", "WALLS, static: ()"));
}

#[test]
fn a_driven_wall_at_rest_is_a_support() {
    let kinds = |top: &str| {
        let walls = format!("walls: (x: Free, y_min: Driven(displacement: (y: 0)), y_max: {top})");
        let case = Case::parse(&format!("({SQUARE}, {UNIT}, {walls}, static: ())"), &[]).unwrap();
        Vec::from_iter(Simulation::new(&case).unwrap().warning_details().iter().map(|warning| warning.kind()))
    };
    assert_eq!([kinds("Pressurised(pressure: 0.01)"), kinds("Free")], [vec![], vec!["no-load"]]);
}

#[test]
fn a_bar_has_the_young_modulus_of_its_material_at_long_times() {
    let bar = "domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2), z: (to: 2, elements: 3), order: 3),
        walls: (all: Free, z_min: Slip, z_max: Driven(displacement: (z: 0.02), slip: true))";
    let rod = "domain: (symmetry: Axial, x: (to: \"1 / sqrt(pi)\", elements: 2), y: (to: 2, elements: 3)),
        walls: (x_max: Free, y_min: Slip, y_max: Driven(displacement: (y: 0.02), slip: true))";
    for (body, axis, along) in [(bar, "z", 2), (rod, "y", 1)] {
        let fibres = format!("fibres: (direction: ({axis}: 1), shear_modulus: 5, young_modulus: 40)");
        for (material, young) in [("viscosity: 3, relaxation: [(modulus: 7, time: 0.1)]", 6.0), (&fibres, 40.0)] {
            let probes = r#"output: (probes: (at: {"a": (x: 0.3, y: 0.6), "axis": (y: 0.4)}))"#;
            let results = solve(&[body, &format!("material: (shear_modulus: 2, density: 1, {material})"), probes]);
            assert_near([&force(&results, &format!("{axis}_max"))[along]], &[0.01 * young], 1e-7);
            let entries = 0..2 * results.summary.dimension;
            let strain = entries.clone().map(|k| if k == along { 0.01 } else { -0.005 * f64::from(k < 3) });
            let (strain, stress) =
                (Vec::from_iter(strain), Vec::from_iter(entries.map(|k| 0.01 * young * f64::from(k == along))));
            assert_near(results.probes.strain.as_ref().unwrap(), &strain.repeat(2), 1e-7);
            assert_near(results.probes.stress.as_ref().unwrap(), &stress.repeat(2), 1e-7);
        }
    }
}

#[test]
fn tissue_layers_share_a_shear_stress() {
    let results = solve(&[
        SQUARE,
        "walls: (x: Periodic, y_max: Driven(displacement: (x: 0.01)))",
        r#"material: (shear_modulus: "1 + 3 * (y > 0.5)", density: 1)"#,
        PROBES,
    ]);
    assert_near(&force(&results, "y_max"), &[0.016, 0.0], 1e-7);
    assert_near(results.probes.strain.unwrap().slice(s![0, .., 3]), &[0.002, 0.008], 1e-7);
    assert_near(results.probes.stress.unwrap().slice(s![0, .., 3]), &[0.016, 0.016], 1e-7);
}

#[test]
fn the_forces_of_walls_patches_and_regions_balance_the_loads() {
    for map in ["", r#"map: (x: "x + 0.1 * y^2", y: "y + 0.05 * sin(3 * x)")"#] {
        let results = solve(&[
            &format!("domain: (x: (to: 1, elements: 8), y: (to: 1, elements: 8), {map})"),
            r#"walls: (x: Free, y_min: Driven(displacement: (y: 0.02), patch: "abs(x - 0.5) < 0.26", slip: true),
                y_max: Driven(displacement: (x: 0.01)))"#,
            UNIT,
            "regions: [(shape: Sphere(centre: (x: 0.4, y: 0.5), radius: 0.1), motion: Driven(displacement: (x: -0.01)))]",
            r#"sources: [Force(force: (x: "0.3 * y", y: -0.2))]"#,
        ]);
        let borne =
            [0, 1].map(|a| -["y_min", "y_max", "region 1"].map(|name| force(&results, name)[a]).iter().sum::<f64>());
        assert_near(&borne, &results.summary.total_force, 1e-4);
    }
}

#[test]
fn a_pressure_is_a_normal_traction() {
    let traction = r#"walls: (y_min: Free, x_max: Free), sources: [Traction(wall: "y_min", traction: (y: 0.3))]"#;
    let [given, pushed] = ["walls: (y_min: Pressurised(pressure: 0.3), x_max: Free)", traction]
        .map(|loads| solve(&[SQUARE, UNIT, loads, PROBES]).probes);
    assert_near(&given.displacement, pushed.displacement.as_slice().unwrap(), 1e-7);
    assert_near(&given.stress.unwrap(), pushed.stress.unwrap().as_slice().unwrap(), 1e-7);
}

#[test]
fn a_body_that_is_only_moved_has_no_strain() {
    for walls in ["all: Free, y_min: Driven(displacement: (x: 1, y: 2))", "all: Driven(displacement: (x: 1, y: 2))"] {
        let probes = solve(&[SQUARE, UNIT, &format!("walls: ({walls})"), PROBES]).probes;
        assert_near(&probes.displacement, &[1.0, 2.0, 1.0, 2.0], 1e-8);
        assert!(probes.strain.unwrap().iter().all(|strain| strain.abs() < 1e-7));
    }
}

#[test]
fn threads_change_no_bit() {
    let sandbox = Sandbox::with_case(
        &squeezed(64, 1.5)
            .replace("y: -0.01)", r#"y: -0.01), patch: "x < 0.4""#)
            .replace("static: ()", "static: (tolerance: 0.01)"),
    );
    let [one, three] = [1, 3].map(|threads| {
        sandbox.run(&format!("run case.ron --out out --no-frames --threads {threads}")).succeeded();
        (sandbox.read("out/probes.csv"), sandbox.json("out/summary.json")["forces"].clone())
    });
    assert_eq!(one, three);
}

#[test]
fn a_watcher_sees_the_iterations_and_may_stop_them() {
    let (case, mut seen) = (Case::parse(&squeezed(8, 10.0), &[]).unwrap(), Vec::new());
    let results = Simulation::run_with(&case, |progress| {
        seen.push((progress.steps_done, progress.steps));
        ControlFlow::Continue(())
    });
    let iterations = results.unwrap().summary.iterations.unwrap();
    assert!(seen.iter().map(|seen| seen.0).eq(0..iterations));
    assert!(seen[iterations / 2].1.abs_diff(iterations) < iterations / 2, "{seen:?}");
    assert!(Simulation::run_with(&case, |_| ControlFlow::Break(())).is_err());
}

#[test]
fn the_expected_iterations_cover_the_moves_of_the_anchors() {
    let bead = "regions: [(shape: Sphere(centre: (x: 0.2, y: 0.7), radius: 0.12), motion: Clamped), ";
    let patch = squeezed(16, 10.0).replace("y: -0.01)", r#"y: -0.01), patch: "x <= 0.25""#);
    let breast = std::fs::read_to_string(project("cases/breast-compression.ron")).unwrap();
    for text in [patch, squeezed(16, 10.0).replace("regions: [", bead), breast] {
        let mut expected = Vec::new();
        let results = Simulation::run_with(&Case::parse(&text, &[]).unwrap(), |progress| {
            expected.push(progress.steps as f64);
            ControlFlow::Continue(())
        });
        let iterations = results.unwrap().summary.iterations.unwrap() as f64;
        let ratios = Vec::from_iter(expected[20..].iter().map(|expected| expected / iterations));
        assert!(ratios.iter().all(|ratio| (0.5..2.0).contains(ratio)), "{ratios:.2?}");
    }
}

#[test]
fn what_has_no_equilibrium_is_refused() {
    let pushed = "sources: [Force(force: (x: 1))]";
    for (keys, status, words) in [
        (&["walls: (x: Free, y: Slip)", pushed][..], 2, "it would slide along x"),
        (&["walls: (all: Free)", r#"sources: [Force(force: (x: "y - 0.5"))]"#], 2, "it would turn about z"),
        (&["walls: (all: Free, y_min: Pressurised(pressure: 1))"], 2, "nothing holds the body"),
        (&["walls: (y_min: Driven(displacement: (y: 0.1)))"], 2, "volume"),
        (&["walls: (y_min: Driven(displacement: (x: 0.1), slip: true))"], 2, "only sideways"),
        (&["walls: (x_max: Absorbing)", pushed], 2, "no waves to absorb"),
        (&[r#"regions: [(shape: Where("y > 0.5"), material: (shear_modulus: 0))]"#], 2, "cannot have a fluid"),
        (&[r#"regions: [(shape: Where("y > 0.5"), material: (poisson_ratio: 0.49))]"#], 2, "incompressible"),
        (&["precision: Single", pushed], 2, "double precision"),
        (&["time: (end: 1)"], 2, "both `time` and `static`"),
        (&["sources: [Force(force: (x: 1), pulse: Sine(frequency: 1))]"], 2, "no `pulse`"),
        (&[r#"sources: [Force(force: (x: "t"))]"#], 2, "cannot depend on `t`"),
        (&["output: (frames: (every: 1))"], 2, "no `every`"),
        (&["walls: (y_max: Free)", pushed], 1, "did not converge"),
    ] {
        let sandbox =
            Sandbox::with_case(&format!("({SQUARE}, {UNIT}, static: (max_iterations: 2), {})", keys.join(", ")));
        let outcome = sandbox.run("run case.ron --out out");
        assert_eq!(outcome.status, status, "{keys:?}: {}", outcome.stderr);
        assert_says(&outcome.stderr, &[words]);
        assert!(!sandbox.path("out/summary.json").exists());
    }
}

#[test]
fn the_breast_case_writes_one_frame_its_strain_image_and_the_probes_force() {
    let sandbox = Sandbox::with_case(&std::fs::read_to_string(project("cases/breast-compression.ron")).unwrap());
    assert_says(&sandbox.run("run case.ron --out out").succeeded().stdout, &["solved in", "force of y_min"]);
    let (summary, probes) = (sandbox.json("out/summary.json"), sandbox.table("out/probes.csv"));
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let ratio = probes.column("gland.eyy")[0] / probes.column("lesion.eyy")[0];
    // A disc of four times the modulus in tissue without end has a strain ratio of 2.5.
    assert!(probes.rows.len() == 1 && (2.0..3.0).contains(&ratio), "{ratio}");
    let [strain, moved]: [ArrayD<f64>; 2] = ["eyy", "uy"].map(|name| array(&sandbox, "out/image.npz", name));
    // Down the gland at x = −14 mm, the strain is the slope of the displacement.
    let slope = (&moved.slice(s![0, 20, 41..150, 0]) - &moved.slice(s![0, 20, 39..148, 0])) / 0.5e-3;
    assert_near(strain.slice(s![0, 20, 40..149, 0]), &slope.to_vec(), 1e-3);
    assert_eq!(sandbox.read("out/frames.pvd").matches("<DataSet").count(), 1);
    assert!(sandbox.path("out/snapshots.png").exists() && !sandbox.path("out/probes.png").exists());
}

#[test]
fn a_large_static_strain_gets_a_warning() {
    for (push, is_large) in [("0.4 mm", false), ("4 mm", true)] {
        let sandbox = Sandbox::with_case(&format!(
            r#"(domain: (x: (to: "10 mm", elements: 3), y: (to: "10 mm", elements: 3)), material: (shear_modulus: "3 kPa"),
            walls: (x: Free, y_min: Driven(displacement: (y: "{push}"), slip: true), y_max: Slip), static: ())"#
        ));
        sandbox.run("run case.ron --out out").succeeded();
        assert_eq!(warns_of(&sandbox.json("out/summary.json"), "large-strain"), is_large);
    }
}

/// The standing wave uₓ = cos ky · a(t) has the shear stress μ ∂u + η ∂u̇, also where it has a memory.
#[test]
fn a_waves_stress_has_its_viscous_and_its_relaxing_parts() {
    for (more, precision) in
        [("", "Double"), ("viscosity: 0.01", "Double"), ("relaxation: [(modulus: 1, time: 0.1)]", "Single")]
    {
        let text = format!(
            r#"(domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 8)), walls: (all: Periodic), precision: {precision},
            material: (shear_modulus: 1, density: 1, {more}), initial: (velocity: (x: "cos(2 * pi * y)")),
            time: (end: 1, step: 0.002),
            output: (probes: (every: 0.01, velocity: true, strain: true, stress: true, at: {{"a": (x: 0.3, y: 0.125)}})))"#
        );
        let probes = run(&text, &[]).probes;
        // At ky = π / 4, ∂u = −k u. And ρü = ∂σ, so σ = ρü / k.
        let strain = probes.displacement.slice(s![.., 0, 0]).mapv(|moved| -TAU * moved / 2.0);
        assert_near(probes.strain.unwrap().slice(s![.., 0, 3]), &strain.to_vec(), 1e-3);
        let velocity = probes.velocity.unwrap();
        let stress = (&velocity.slice(s![6.., 0, 0]) - &velocity.slice(s![4..99, 0, 0])) / (0.02 * TAU);
        assert_near(probes.stress.unwrap().slice(s![5..100, 0, 3]), &stress.to_vec(), 3e-3);
    }
}

#[test]
fn a_grid_holds_the_viscosity_and_the_density_of_each_point() {
    let sandbox = Sandbox::with_case(&format!(
        r#"({SQUARE}, material: (shear_modulus: 1, density: "1 + x", viscosity: "0.01 * y"), time: (end: 0.01),
        regions: [(shape: Where("x > 0.7"), material: (viscosity: 0.02, density: 3))],
        output: (grids: {{"g": (x: (to: 1, step: 0.5), y: 0.5, arrays: ["viscosity", "density_map"])}}))"#
    ));
    sandbox.run("run case.ron --out out").succeeded();
    for (name, exact) in [("viscosity", [0.005, 0.005, 0.02]), ("density_map", [1.0, 1.5, 3.0])] {
        let found: ArrayD<f64> = array(&sandbox, "out/g.npz", name);
        assert_near(&found, &exact, 1e-12);
    }
}

#[test]
fn a_resumed_run_has_the_same_strain_and_stress() {
    let sandbox = Sandbox::with_case(&format!(
        r#"(parameters: {{"end": 0.2}}, {SQUARE}, material: (shear_modulus: 1, density: 1, viscosity: 0.01),
        sources: [Force(force: (x: "y^2", y: "x"))], time: (end: "end", step: 0.005),
        output: (
            checkpoint: (every: 100), frames: (every: 0.0485, fields: [Strain, Stress]),
            probes: (every: 0.002, strain: true, stress: true, at: {{"a": (x: 0.3, y: 0.6)}}),
            grids: {{"g": (x: (to: 1, step: 0.3), y: 0.4, every: 0.003, arrays: ["exy", "sxx"])}},
        ))"#
    ));
    for flags in ["whole", "parts --set end=0.1", "parts --resume"] {
        sandbox.run(&format!("run case.ron --out {flags}")).succeeded();
    }
    for name in ["probes.csv", "g.npz", "frames/frame_00002.vtr"] {
        let [whole, parts] =
            ["whole", "parts"].map(|run| std::fs::read(sandbox.path(&format!("{run}/{name}"))).unwrap());
        assert!(whole == parts, "{name}");
    }
}
