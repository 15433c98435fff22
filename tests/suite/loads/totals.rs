//! Totals and impulses, against the integrals of the formulas.

use super::*;
use crate::inputs::samples::npy;
use crate::support::finished;
use elastofft::sem::Axis;
use std::f64::consts::PI;

const MM: f64 = 1e-3;

fn force(formula: &str) -> String {
    format!("Force(force: (y: \"{formula}\"))")
}

#[test]
fn a_thin_force_keeps_its_total() {
    let ball = "((x - 8.3 mm)^2 + (y - 9.1 mm)^2 + (z - 7.7 mm)^2)";
    let volume = |radius: f64| 4.0 / 3.0 * PI * (radius * MM).powi(3);
    for (formula, exact, tolerance) in [
        // 1 kPa on a quarter of a disc: 15.9 mN.
        ("1 kPa / 0.1 mm * (x^2 + y^2 <= (4.5 mm)^2) * (z <= 0.1 mm)", 1e3 * PI / 4.0 * (4.5 * MM).powi(2), 1e-4),
        ("1 kPa / 0.25 mm * (x^2 + y^2 <= (4.5 mm)^2 && z <= 0.25 mm)", 1e3 * PI / 4.0 * (4.5 * MM).powi(2), 1e-4),
        ("abs(z - 7.3 mm) < 1 nm", 2e-9 * 400e-6, 1e-6),
        ("(x > 7.3 mm) - (x > 7.301 mm)", 1e-6 * 400e-6, 1e-6),
        // The first jump lies in the very middle of an element.
        ("(x > 2.5 mm) * (x < 3.3 mm)", 0.8e-3 * 400e-6, 1e-6),
        ("max(0, 1 - abs(y - 3.3 mm) / 10 um)", 1e-5 * 400e-6, 1e-6),
        ("1 / cosh((y - 3.3 mm) / 10 um)^2", 2e-5 * 400e-6, 1e-4),
        ("abs(x + y - 13.3 mm) < 1 um", 2e-6 * 13.3 * MM * 20.0 * MM, 1e-3),
        (&format!("{ball} < (0.05 mm)^2"), volume(0.05), 3e-3),
        (&format!("{ball} < (6 mm)^2"), volume(6.0), 1e-3),
        (&format!("abs(sqrt{ball} - 6 mm) < 1 um"), volume(6.001) - volume(5.999), 3e-3),
        (&format!("exp(-{ball} / (10 um)^2)"), (1e-5 * PI.sqrt()).powi(3), 1e-5),
        (&format!("1e-9 + exp(-{ball} / (10 um)^2)"), 8e-15 + (1e-5 * PI.sqrt()).powi(3), 1e-5),
    ] {
        let case = gel(&[(20.0, 4); 3], "", "all: Slip", &force(formula), "end: 1e-3");
        assert_near(total_force(&case), exact, tolerance, formula);
    }
    let warp = r#"map: (x: "x + 1 mm * sin(pi * x / 20 mm) * sin(pi * y / 10 mm)")"#;
    let ring = force("abs(sqrt((x - 8.3 mm)^2 + (y - 9.1 mm)^2) - 5 mm) < 5 um");
    assert_near(
        total_force(&gel(&[(20.0, 6); 2], warp, "", &ring, "end: 1e-3")),
        2.0 * PI * 5e-3 * 1e-5,
        1e-3,
        "a map",
    );
    // The map turns back in the middle of an element, where its tangent shows no slope along y.
    let arch = r#"map: (x: "x + 0.4 mm * sin(pi * x / 20 mm) * cos(pi * y / 10 mm)")"#;
    let band = gel(&[(20.0, 3), (20.0, 1)], arch, "", &force("exp(-((x - 9 mm) / 50 um)^2)"), "end: 1e-3");
    assert_near(total_force(&band), 5e-5 * PI.sqrt() * 0.02, 1e-6, "a band");
    assert!(!kinds(&band).contains(&"unresolved-load"));
}

#[test]
fn thin_features_that_cross_keep_their_total_on_a_map() {
    let warp = r#"map: (x: "x + 1 mm * sin(pi * x / 20 mm) * cos(pi * y / 10 mm)", y: "y + 1 mm * cos(pi * x / 10 mm)",
        z: "z + 1 mm * cos(pi * y / 10 mm)")"#;
    // This turns the axes by 40° about z.
    let turned = r#"map: (x: "0.766 * x - 0.643 * y + 8 mm", y: "0.643 * x + 0.766 * y - 4 mm")"#;
    let bell = |axis: &str| format!("exp(-(({axis} - 9.9 mm) / 30 um)^2)");
    let (hat, width) = ("max(0, 1 - abs(y - 9.5 mm) / 50 um)", 3e-5 * PI.sqrt());
    for map in [warp, turned] {
        for (formula, exact) in [
            (format!("(abs(x - 9 mm) < 4 mm) * {hat} * (abs(z - 9.9 mm) < 30 um)"), 8e-3 * 5e-5 * 6e-5),
            (format!("(abs(x - 9.9 mm) < 40 um) * {} * {}", bell("y"), bell("z")), 8e-5 * width * width),
        ] {
            let case = gel(&[(20.0, 2); 3], map, "", &force(&formula), "end: 1e-3");
            assert_near(total_force(&case), exact, 1e-4, &formula);
            assert!(!kinds(&case).contains(&"unresolved-load"), "{formula}");
        }
    }
}

#[test]
fn a_fine_image_keeps_its_total_on_a_map() {
    let warp = r#"map: (x: "x + 1 mm * sin(pi * x / 20 mm) * sin(pi * y / 10 mm)")"#;
    let image =
        r#"images: {"dot": (file: "dot.npy", origin: (x: "7.3 mm", y: "6.1 mm"), spacing: (x: "10 um", y: "20 um"))},"#;
    let case = gel(&[(20.0, 2); 2], warp, "", &force("dot"), "end: 1e-3").replace("walls:", &format!("{image} walls:"));
    let sandbox = Sandbox::with_case(&case);
    sandbox.write("dot.npy", npy([3, 3, 1], &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]));
    assert_near(report(&sandbox)["total_force"][1].as_f64().unwrap(), 1e-5 * 2e-5, 1e-9, "one voxel");
}

/// The voxel is too large for the rule of points, so each element's even pieces must find its edges.
#[test]
fn a_coarse_image_keeps_its_total_on_a_map() {
    let warp = r#"map: (x: "x + 1 mm * sin(pi * x / 20 mm) * sin(pi * y / 10 mm)")"#;
    let image = r#"images: {"dot": (file: "dot.npy", origin: (x: "4.3 mm", y: "3.1 mm"), spacing: (x: "4 mm", y: "5 mm"),
        sampling: Nearest)},"#;
    let case = gel(&[(20.0, 2); 2], warp, "", &force("dot"), "end: 1e-3").replace("walls:", &format!("{image} walls:"));
    let sandbox = Sandbox::with_case(&case);
    sandbox.write("dot.npy", npy([3, 3, 1], &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]));
    assert_near(report(&sandbox)["total_force"][1].as_f64().unwrap(), 4e-3 * 5e-3, 1e-2, "one voxel");
}

#[test]
fn a_force_that_cannot_be_integrated_is_warned_of() {
    let case = gel(&[(20.0, 2); 2], "", "", &force("sin(x / 1 nm)^2"), "end: 0.1");
    assert!(kinds(&case).contains(&"unresolved-load"), "{}", warnings(&case));
}

/// The mean velocity of a periodic box of 20 mm, times its mass, at the end of a run.
fn momentum(dimension: usize, more: &str, source: &str, order: usize) -> f64 {
    let weights = Axis::new(0.0, 20.0 * MM, 5, 4).unwrap().weights();
    let moment = |steps: usize| {
        let time = format!("end: \"{steps} * 0.2 ms\", step: \"0.2 ms\", order: {order}");
        let field =
            finished(&gel(&vec![(20.0, 5); dimension], more, "all: Periodic", source, &time), &[]).displacement();
        let term = |((i, j, k, c), value): ((usize, usize, usize, usize), &f64)| {
            f64::from(c == 1) * value * [i, j, k][..dimension].iter().map(|&i| weights[i]).product::<f64>()
        };
        1000.0 * field.indexed_iter().map(term).sum::<f64>()
    };
    (moment(8) - moment(7)) / 0.2e-3
}

#[test]
fn the_momentum_of_a_periodic_box_is_the_impulse() {
    let bell = |width: f64| width * PI.sqrt();
    let (beam, disc) = ("exp(-((x - 9 mm) / 1 mm)^2", "(x - 5 mm - 9 m/s * t)^2 + (y - 3 mm - 7 m/s * t)^2");
    for (dimension, source, exact, tolerance) in [
        (2, force("abs(t - 0.33 ms) < 0.001 us"), 400e-6 * 2e-9, 1e-6),
        (2, force(&format!("{beam} - ((t - 0.33 ms) / 0.1 us)^2)")), bell(MM) * 0.02 * bell(1e-7), 1e-3),
        // A pulse that arrives at each depth in turn.
        (2, force(&format!("{beam} - ((t - 0.33 ms - y / 1540 m/s) / 1 us)^2) * (y > 0 && y < 20 mm)")), bell(MM) * 0.02 * bell(1e-6), 1e-5),
        // A thin push that goes round the box twice.
        (2, force(&format!("{beam} - ((y - 40 m/s * t) / 20 um)^2) * (t < 1 ms)")), bell(MM) * bell(2e-5) * 1e-3, 1e-5),
        (3, force(&format!("{beam}) * (abs(z - 40 m/s * t) < 20 um && t < 1.1 ms)")), bell(MM) * 0.02 * 4e-5 * 1.1e-3, 1e-5),
        (2, force(&format!("exp(-({disc}) / (0.2 mm)^2) * (t < 1 ms)")), bell(2e-4).powi(2) * 1e-3, 1e-3),
        // A front that crosses a disc.
        (2, force("((x - 5 mm)^2 + (y - 3 mm)^2 < (1 mm)^2) * exp(-((t - 0.3 ms - y / 30 m/s) / 9 us)^2)"), PI * 1e-6 * bell(9e-6), 1e-2),
        (2, force(&format!("({disc} < (0.7 mm)^2) * (t < 1 ms)")), PI * 0.49e-6 * 1e-3, 1e-2),
        (
            2,
            r#"Gaussian(width: (x: "1 mm"), force: (y: "exp(-((y - 9 m/s * t) / 1 mm)^2)"), pulse: Rect(duration: "1 us", count: 100, period: "7 us"))"#.into(),
            bell(MM).powi(2) * 1e-4,
            1e-5,
        ),
    ] {
        for order in [2, 4] {
            assert_near(momentum(dimension, "", &source, order), exact, tolerance, &source);
        }
    }
}

#[test]
fn a_push_is_the_same_however_its_time_is_written() {
    let run =
        |source: &str| trace(&gel(&[(20.0, 16), (40.0, 16)], "", "all: Slip", source, "end: 6e-3"), [5.0, 20.0, 0.0]);
    let (beam, pulse) = ("1e6 * exp(-(x / 1 mm)^2 - ((y - 20 mm) / 4 mm)^2", "((t - 0.3 ms) / 30 us)^2");
    let product = run(&force(&format!("{beam}) * exp(-{pulse})")));
    assert_near(peak(&product), 12.8e-6, 0.01, "the product");
    assert_alike(&run(&force(&format!("{beam} - {pulse})"))), &product, 1e-12, "one exponential");
    // This one does not separate. The nodes' own rule, which the product takes, is 0.1% from the integrals.
    let late = pulse.replace("0.3 ms", "0.3 ms - 1e-12 * y");
    assert_alike(&run(&force(&format!("{beam} - {late})"))), &product, 3e-3, "a moving push");
}

#[test]
fn a_push_that_hops_is_its_pushes() {
    let run =
        |source: &str| trace(&gel(&[(20.0, 8), (40.0, 8)], "", "all: Slip", source, "end: 6e-3"), [5.0, 20.0, 0.0]);
    let push = |depth: u8, start: u8| {
        format!(
            r#"Gaussian(centre: (y: "{depth} mm"), width: (x: "1 mm", y: "2 mm"), force: (y: 1), pulse: Rect(start: "{start} us", duration: "110 us")),"#
        )
    };
    let hop = force("exp(-(x / 1 mm)^2 - ((y - 15 mm - 8 mm * (t > 110 us)) / 2 mm)^2) * (t < 220 us)");
    assert_alike(&run(&hop), &run(&(push(15, 0) + &push(23, 110))), 1e-5, "two depths");
}

#[test]
fn a_narrow_piston_sweeps_its_own_volume() {
    let run = |shape: &str, elements: usize| {
        let walls = format!(
            r#"all: Absorbing, x_min: Slip, y_min: Driven(displacement: (y: "1 mm * {shape}"), pulse: Sine(frequency: 50, cycles: 1))"#
        );
        peak(&trace(&gel(&[(30.0, elements); 2], "", &walls, "", "end: 0.03"), [10.0, 10.0, 0.0]))
    };
    // Both figures are those of 50 or more elements along each axis.
    assert_near(run("(x < 4.5 mm)", 10), 138e-6, 0.03, "the piston");
    assert_near(run("(abs(x - 10.85 mm) < 0.3 mm)", 12), 49.1e-6, 0.03, "the tip");
}

#[test]
fn a_short_motion_of_a_wall_keeps_its_impulse() {
    // A plane wave carries the wall's displacement, so the integral over time is the same at every depth.
    for (displacement, pulse, exact, tolerance) in [
        ("1", r#", pulse: Rect(start: "1.03 ms", duration: "10 us")"#, 1e-5, 1e-6),
        ("1", r#", pulse: Rect(duration: "10 us")"#, 1e-5, 1e-6),
        ("exp(-((t - 1.03 ms) / 5 us)^2)", "", 5e-6 * PI.sqrt(), 1e-6),
        // Its jumps are curved in space and time, and are only integrated to the adaptive rule's tolerance.
        ("abs(t - 1.03 ms - 20 us * cos(pi * y / 1 mm)) < 5 us", "", 1e-5, 1e-3),
    ] {
        let walls = format!(r#"y: Periodic, x_max: Slip, x_min: Driven(displacement: (y: "{displacement}"){pulse})"#);
        let case = gel(&[(20.0, 8), (2.0, 1)], "", &walls, "", "end: 2e-3, step: 5e-5");
        let mut simulation = simulation(&case);
        let mut sum = 0.0;
        while !simulation.is_finished() {
            sum += 5e-5 * simulation.displacement_at([0.0, 0.7e-3, 0.0]).unwrap()[1];
            simulation.step().unwrap();
        }
        assert_near(sum, exact, tolerance, &walls);
    }
}

/// Near a needle, a sheared map leaves many rough cells, as a thin sheet does.
#[test]
fn a_needle_on_a_coarse_map_is_not_taken_for_a_sheet() {
    let case = r#"(
        domain: (
            x: (to: 2.2695286098175322, elements: 3), y: (to: 0.7402361634768043, elements: 1), order: 3,
            map: (
                x: "x + 0.03771286312565356 * cos(8.488082070549195 * y)",
                y: "y + 0.03771286312565356 * sin(8.488082070549195 * y) * cos(2.7684979515128245 * x)",
            ),
        ),
        material: (shear_modulus: 1, density: 1),
        sources: [Gaussian(centre: (x: 0.38391341724449995, y: 0.27282968004594893), width: (x: 1e-6, y: 1e-6), force: (y: 1))],
        time: (end: 1),
    )"#;
    assert_near(total_force(case), PI * 1e-12, 1e-5, "a needle");
}

/// It has as many rough cells as a sheet, but lines across it would meet it or miss it by chance.
#[test]
fn an_oblique_thread_is_not_taken_for_a_sheet() {
    let across = "exp(-((x - 0.83 * z - 1 mm) / 4 um)^2 - ((y - 0.71 * z - 2 mm) / 4 um)^2)";
    let case =
        gel(&[(10.0, 1), (10.0, 1), (2.0, 1)], "order: 2", "", &format!("Force(force: (y: \"{across}\"))"), "end: 1");
    assert_near(total_force(&case), PI * 16e-12 * 2e-3, 1e-5, "a thread");
}

#[test]
fn a_thin_bar_on_a_map_keeps_its_ends() {
    let warp = r#"map: (x: "x + 0.3 mm * sin(x / 1.4 mm) * cos(y / 3.3 mm)", y: "y + 0.3 mm * cos(x / 1.4 mm)")"#;
    for (x, y) in [(4.3, 7.9), (4.9, 9.2), (5.2, 11.3), (5.7, 12.4)] {
        for (width, height) in [(0.03, 2.0), (0.5, 0.02)] {
            let bar = format!("(abs(x - {x} mm) < {width} mm) * (abs(y - {y} mm) < {height} mm)");
            let case = gel(&[(10.0, 2), (20.0, 2)], warp, "", &force(&bar), "end: 1e-3");
            assert_near(total_force(&case), 4.0 * width * height * MM * MM, 2e-5, &bar);
        }
    }
}

/// The map only stretches y, so the layer's sides are planes of the box too.
#[test]
fn a_thin_layer_along_a_maps_faces_keeps_its_total() {
    let warp = r#"map: (x: "x + 0.3 mm * sin(y / 3 mm)", y: "1.1 * y + 0.37 mm")"#;
    for y in [3.7, 4.3, 5.9, 7.1, 8.3, 9.2, 11.3, 12.4] {
        let layer = format!("abs(y - {y} mm) < 0.03 mm");
        let case = gel(&[(10.0, 2), (20.0, 1)], warp, "", &force(&layer), "end: 1e-3");
        assert_near(total_force(&case), 10.0 * 0.06 * MM * MM, 1e-6, &layer);
    }
}
