//! The static solve against the classical solutions of incompressible elasticity. All have μ = 1 but where it is said.

use super::trial::{claim_within, finish, percent, probe, relative_error};
use crate::papers::presentation::worst;
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use base::readable::AXES;
use base::sem::{Point, map};
use case::Case;
use engine::elasticity::TENSOR_ENTRIES;
use ndarray::Array3;
use runtime::simulation::{Results, Simulation};
use std::f64::consts::PI;

const SOURCE: &str = "Static loads";
const UNIT: &str = "material: (shear_modulus: 1, density: 1)";

/// Solves the case that has these `keys`, with a probe at each of the `points`.
fn solve(keys: &str, tolerance: f64, points: &[&[f64]]) -> Result<Results> {
    let probe = |(number, point): (usize, &&[f64])| {
        let parts = Vec::from_iter(point.iter().zip(AXES).map(|(part, axis)| format!("{axis}: {part:e}")));
        format!("\"p{number}\": ({})", parts.join(", "))
    };
    let probes = Vec::from_iter(points.iter().enumerate().map(probe)).join(", ");
    let text = format!("({keys}, static: (tolerance: {tolerance:e}), output: (probes: (at: {{{probes}}})))");
    Simulation::run(&Case::parse(&text, &[])?)
}

/// The force of the first drive along an axis.
fn force(results: &Results, axis: usize) -> f64 {
    results.summary.forces.iter().flatten().next().map_or(f64::NAN, |(_, force)| force[axis])
}

/// An entry of the strain or the stress at a probe.
fn entry(tensor: &Option<Array3<f64>>, probe: usize, entry: usize) -> f64 {
    tensor.as_ref().map_or(f64::NAN, |tensor| tensor[[0, probe, entry]])
}

/// An axis from 0 with so many equal elements up to `near`, and then `more` that grow by a `ratio`.
fn graded(near: f64, equal: usize, more: i32, ratio: f64) -> String {
    let faces = (1..=equal).map(|k| near * k as f64 / equal as f64).chain((1..more).map(|k| near * ratio.powi(k)));
    let (to, elements) = (near * ratio.powi(more), equal + more as usize);
    format!("(to: {to}, elements: {elements}, faces: {:?})", Vec::from_iter(faces))
}

fn claim_below(report: &mut Report, claim: &str, error: f64, limit: f64) {
    report.claim(SOURCE, format!("{claim}, within {limit:e}"), format!("{error:.1e}"), Verdict::of(error <= limit));
}

/// A block with free sides between plates without friction has the uniform strain ε, and p = 2με.
fn plates(report: &mut Report) -> Result<()> {
    let keys = format!(
        "domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 4)), {UNIT},
        walls: (x: Free, y_min: Slip, y_max: Driven(displacement: (y: -0.01), slip: true))"
    );
    let points: [&[f64]; 3] = [&[0.1, 0.2], &[0.63, 0.9], &[1.0, 1.0]];
    let results = solve(&keys, 1e-10, &points)?;
    let (moved, pressure) = (&results.probes.displacement, &results.probes.pressure);
    let misses = points.iter().enumerate().flat_map(|(k, point)| {
        let shifts = [moved[[0, k, 0]] - 0.01 * (point[0] - 0.5), moved[[0, k, 1]] + 0.01 * point[1]];
        [shifts[0], shifts[1], entry(&results.probes.strain, k, 1) + 0.01, pressure[[0, k]] / 2.0 - 0.01]
    });
    let error = worst(misses.chain([force(&results, 1) / 4.0 + 0.01]).map(|miss| miss.abs() / 0.01));
    claim_below(report, "Plates without friction give a uniform strain, its pressure and its force", error, 1e-8);
    Ok(())
}

/// Lamé's thick wall, with radii of 1 and 2 and a pressure of 1 inside. `n` is 2 for a ring, and 3 for a sphere.
///
/// Returns the errors of the displacement and of the stress, along some directions.
fn lame(keys: &str, n: i32, directions: &[&[f64]]) -> Result<[f64; 2]> {
    let scaled = |direction: &[f64], radius: f64| {
        let length = direction.iter().fold(0.0, |length: f64, part| length.hypot(*part));
        Vec::from_iter(direction.iter().map(|part| part * radius / length))
    };
    let radii = [1.0 + 1e-9, 1.13, 1.58, 2.0 - 1e-9];
    let points = Vec::from_iter(directions.iter().flat_map(|direction| radii.map(|radius| scaled(direction, radius))));
    let results = solve(&format!("{keys}, {UNIT}"), 1e-8, &Vec::from_iter(points.iter().map(Vec::as_slice)))?;
    let (outer, hoops) = (2f64.powi(n), f64::from(n - 1));
    let (mean, mut moves, mut stresses) = (1.0 / (outer - 1.0), Vec::new(), Vec::new());
    for (k, point) in points.iter().enumerate() {
        let place: Point = [0, 1, 2].map(|a| point.get(a).copied().unwrap_or(0.0));
        let (r, dimension) = (map::norm(place), point.len());
        let part = mean * outer / r.powi(n);
        moves.extend((0..dimension).map(|a| (results.probes.displacement[[0, k, a]], part / (2.0 * hoops) * place[a])));
        for (number, &(a, b)) in TENSOR_ENTRIES[..2 * dimension].iter().enumerate() {
            let (radial, unit) = (place[a] * place[b] / (r * r), f64::from(a == b));
            let hoop = if n == 2 && a == 2 { 0.0 } else { (unit - radial) / hoops };
            stresses.push((entry(&results.probes.stress, k, number), mean * unit + part * (hoop - radial)));
        }
    }
    Ok([moves, stresses].map(|pairs| relative_error(pairs.into_iter())))
}

fn vessels(report: &mut Report) -> Result<()> {
    let sector = |angle: &str, elements: usize, symmetry: &str, walls: &str| {
        format!(
            r#"domain: ({symmetry} x: (to: "{angle}", elements: {elements}), y: (from: 1, to: 2, elements: 4),
                map: (x: "y * sin(x)", y: "y * cos(x)")),
            walls: ({walls}, y_min: Pressurised(pressure: 1), y_max: Free)"#
        )
    };
    let in_plane: [&[f64]; 3] = [&[0.0, 1.0], &[0.3, 1.0], &[1.0, 0.4]];
    let [moved, _] = lame(&sector("2 * pi", 16, "", "x: Periodic"), 2, &in_plane)?;
    claim_below(report, "A free ring under pressure has Lamé's displacement", moved, 1e-6);
    let [moved, _] = lame(&sector("pi / 2", 4, "", "x: Slip"), 2, &in_plane)?;
    claim_below(report, "So has a quarter of it", moved, 1e-4);
    // The four sides are planes through the centre.
    let piece = r#"domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3), z: (from: 1, to: 2, elements: 4),
            map: (x: "z * x / sqrt(1 + x^2 + y^2)", y: "z * y / sqrt(1 + x^2 + y^2)", z: "z / sqrt(1 + x^2 + y^2)")),
        walls: (all: Slip, z_min: Pressurised(pressure: 1), z_max: Free)"#;
    for (way, keys, directions) in [
        ("with axial symmetry", &sector("pi / 2", 4, "symmetry: Axial,", "x_max: Slip")[..], in_plane),
        ("in 3D", piece, [&[0.0, 0.0, 1.0], &[0.2, 0.5, 1.0], &[0.9, 0.7, 1.0]]),
    ] {
        let claim = format!("A spherical shell under pressure has Lamé's displacement and stress, {way}");
        claim_within(report, SOURCE, &claim, worst(lame(keys, 3, &directions)?), 0.005);
    }
    Ok(())
}

/// A layer of thickness h = 1 on a rigid base, under the pressure cos kx with k = 1.
fn bonded_layer(report: &mut Report) -> Result<()> {
    let keys = format!(
        r#"domain: (x: (to: "pi", elements: 4), y: (to: 1, elements: 3)), walls: (x: Slip, y_min: Free), {UNIT},
        sources: [Traction(wall: "y_min", traction: (y: "cos(x)"))]"#
    );
    let exact = (2f64.sinh() - 2.0) / (2.0 * (2f64.cosh() + 3.0));
    let found = solve(&keys, 1e-6, &[&[0.0, 0.0]])?.probes.displacement[[0, 0, 1]];
    claim_below(report, "A bonded layer sinks as it should under a wavy pressure", (found / exact - 1.0).abs(), 1e-3);
    Ok(())
}

/// Eshelby's inclusion of radius 1 and modulus C has a uniform strain: the far one times (n + 2) / (n + 2C).
fn inclusions(report: &mut Report) -> Result<()> {
    let (fine, coarse) = (graded(1.25, 10, 8, 1.6), graded(1.2, 4, 3, 2.0));
    let error = |n: f64, contrast: f64, keys: &str, point: &[f64]| {
        let ball =
            format!("regions: [(shape: Sphere(centre: (x: 0), radius: 1), material: (shear_modulus: {contrast}))]");
        let results = solve(&format!("{keys}, {UNIT}, {ball}"), 1e-6, &[point])?;
        let strain = results.probes.displacement[[0, 0, point.len() - 1]] / point[point.len() - 1];
        Ok((strain * (n + 2.0 * contrast) / (n + 2.0) - 1.0).abs())
    };
    let pressed =
        |axis: &str| format!(r#"{axis}_min: Slip, {axis}_max: Driven(displacement: ({axis}: "{axis}"), slip: true)"#);
    let plane = format!("domain: (x: {fine}, y: {fine}), walls: (x_min: Slip, x_max: Free, {})", pressed("y"));
    let errors = [0.1, 3.0, 10.0].map(|contrast| error(2.0, contrast, &plane, &[0.0, 0.5]));
    let discs = worst(errors.into_iter().collect::<Result<Vec<_>>>()?);
    claim_within(report, SOURCE, "Discs of 0.1, 3 and 10 times the modulus have Eshelby's strain", discs, 0.02);
    let axial = format!("domain: (symmetry: Axial, x: {fine}, y: {fine}), walls: (x_max: Free, {})", pressed("y"));
    let solid = format!(
        "domain: (x: {coarse}, y: {coarse}, z: {coarse}), walls: (all: Free, x_min: Slip, y_min: Slip, {})",
        pressed("z")
    );
    for (way, keys, point) in [("with axial symmetry", axial, &[0.0, 0.5][..]), ("in 3D", solid, &[0.0, 0.0, 0.5])] {
        let claim = format!("So has a ball of 3 times the modulus, {way}");
        claim_within(report, SOURCE, &claim, error(3.0, 3.0, &keys, point)?, 0.02);
    }
    Ok(())
}

/// A flat, round punch of radius a, sunk by δ into a half space, takes the force 8μaδ with or without friction.
fn punch(report: &mut Report) -> Result<()> {
    let axis = graded(1.5, 6, 8, 2.0);
    let patch = |down: &str, radius: &str, slip: bool| {
        format!(r#"{down}_min: Driven(displacement: ({down}: 1), patch: "{radius} <= 1", slip: {slip})"#)
    };
    let axial = |slip| format!("domain: (symmetry: Axial, x: {axis}, y: {axis}), walls: ({})", patch("y", "x", slip));
    let quarter = format!(
        "domain: (x: {axis}, y: {axis}, z: {axis}), walls: (x_min: Slip, y_min: Slip, {})",
        patch("z", "x^2 + y^2", false)
    );
    for (way, keys, dimension, share) in [
        ("with axial symmetry", axial(false), 2, 1.0),
        ("without friction", axial(true), 2, 1.0),
        ("in 3D", quarter, 3, 0.25),
    ] {
        let results = solve(&format!("{keys}, {UNIT}"), 1e-4, &[&[0.0; 3][..dimension]])?;
        let error = force(&results, dimension - 1) / (8.0 * share) - 1.0;
        claim_within(report, SOURCE, &format!("A round punch takes Boussinesq's force, {way}"), error.abs(), 0.03);
    }
    Ok(())
}

/// A rigid cylinder of radius a, moved by δ inside a fixed one of radius b.
fn cylinders(report: &mut Report) -> Result<()> {
    let (a, b) = (0.15f64, 0.45f64);
    let keys = format!(
        r#"domain: (x: (from: -0.5, to: 0.5, elements: 16), y: (from: -0.5, to: 0.5, elements: 16)), {UNIT},
        regions: [
            (shape: Where("x^2 + y^2 > {b}^2"), motion: Clamped),
            (shape: Sphere(centre: (x: 0), radius: {a}), motion: Driven(displacement: (x: 1))),
        ]"#
    );
    let exact = 4.0 * PI / ((b / a).ln() - (b * b - a * a) / (b * b + a * a));
    let error = force(&solve(&keys, 1e-6, &[&[0.0, 0.0]])?, 0) / exact - 1.0;
    claim_within(report, SOURCE, "A cylinder that is moved inside another takes its exact force", error.abs(), 0.05);
    Ok(())
}

const AT_REST: &str = "static: ()";
const SLOWLY: &str = "time: (end: 24)";

/// The displacement at some points of a viscous block with a stiff disc, which a `wall` or a `region` moves.
///
/// It is solved at rest, or else by the wave solver as the load rises slowly. The two share only K and B.
fn block(elements: usize, wall: &str, region: &str, timing: &str) -> Result<Vec<f64>> {
    let pulse = if timing == AT_REST { "" } else { r#"pulse: Formula("sin(pi * min(t, 3) / 6)^2")"# };
    let text = format!(
        r#"(domain: (x: (to: 1, elements: {elements}), y: (to: 1, elements: {elements})), {timing},
        walls: (x_min: Slip, x_max: Free, y_min: {wall}),
        material: (shear_modulus: 1, density: 1, viscosity: 0.2, relaxation: [(modulus: 1, time: 0.3)]),
        regions: [(shape: Sphere(centre: (x: 0.6, y: 0.5), radius: 0.15), material: (shear_modulus: 4)), {region}])"#
    );
    let simulation = finish(&text.replace("PULSE", pulse), &[])?;
    let points = [[0.45, 0.3, 0.0], [0.8, 0.1, 0.0], [0.1, 0.8, 0.0], [0.6, 0.55, 0.0]];
    Ok(points.into_iter().flat_map(|point| probe(&simulation, point)).collect())
}

const MOVED: &str = "motion: Driven(displacement: (x: 0.01), PULSE)";
const CREEP: &str = "The static answer is the end of a slow, damped run";

fn creep(report: &mut Report) -> Result<()> {
    let (plate, patch) = (
        "Driven(displacement: (y: 0.01), PULSE)",
        r#"Driven(displacement: (y: 0.01), patch: "x <= 0.5", slip: true, PULSE)"#,
    );
    let cube = format!(r#"(shape: Where("(abs(x - 0.25) <= 0.125) * (abs(y - 0.5) <= 0.125)"), {MOVED})"#);
    for (name, wall, region) in [
        ("under a plate", plate, ""),
        ("under a patch without friction", patch, ""),
        ("round a moved region that ends on the elements' faces", "Free", &cube),
    ] {
        let error = relative_error(block(8, wall, region, AT_REST)?.into_iter().zip(block(8, wall, region, SLOWLY)?));
        claim_within(report, SOURCE, &format!("{CREEP}, {name}"), error, 0.001);
    }
    Ok(())
}

/// The few free nodes of an element that a region cuts can hardly keep its volume, and neither solver makes them. How far
/// a run gives way depends on its step and its passes, so it has no one end. The solvers must at least agree within the
/// error of the mesh.
pub(super) fn moved_region(report: &mut Report) -> Result<()> {
    let bead = &format!("(shape: Sphere(centre: (x: 0.3, y: 0.6), radius: 0.12), {MOVED})");
    let (at_rest, moved) = (block(8, "Free", bead, AT_REST)?, block(8, "Free", bead, SLOWLY)?);
    let between = |one: &[f64], other: &[f64]| relative_error(one.iter().copied().zip(other.iter().copied()));
    let (error, of_mesh) = (between(&at_rest, &moved), between(&at_rest, &block(32, "Free", bead, AT_REST)?));
    let of_passes = between(&block(8, "Free", bead, &format!("{SLOWLY}, penalty: (passes: 1)"))?, &moved);
    let result = format!(
        "{}, where the run's own end moves by {} with its passes, and the mesh's error is {}",
        percent(error),
        percent(of_passes),
        percent(of_mesh)
    );
    let verdict = Verdict::of_observation(error <= 0.001, error < of_mesh / 2.0);
    report.claim(SOURCE, format!("{CREEP}, round a moved region that cuts elements, within 0.1%"), result, verdict);
    Ok(())
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Static loads\n\nThese cases have `static` in the place of `time`. A body without end is a mesh whose \
         elements grow outwards, with 8 elements across a disc's radius, 3.3 across a ball's in 3D, and 4 across a punch's.",
    );
    [plates, vessels, bonded_layer, inclusions, punch, cylinders, creep].iter().try_for_each(|claims| claims(report))
}
