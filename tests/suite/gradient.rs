//! Gradients against central differences of the computed loss.

use elastofft::ndarray::{ArrayD, IxDyn};
use elastofft::{Case, Gradient, GradientOptions, GridArray, Image, Loss, Precision, Results, gradient, gradient_with};

const TOLERANCE: f64 = 1e-5;

/// A number between −1 and 1 that has nothing to do with its neighbours.
fn scatter(number: usize) -> f64 {
    (1e3 * (number as f64 + 0.5).sin()).sin()
}

/// Values about 1 for the image `m`, which covers every domain here.
pub fn voxels(dimension: usize) -> ArrayD<f64> {
    let shape = IxDyn(&[5, 4, 3][..dimension]);
    let mut values = ArrayD::zeros(shape);
    values.iter_mut().enumerate().for_each(|(number, value)| *value = 1.0 + 0.08 * scatter(number));
    values
}

/// A case whose formulas may use the image `m`.
pub fn with_image(text: &str, values: &ArrayD<f64>) -> Case {
    let (spacing, origin) = (&[0.8, 1.0, 1.3][..values.ndim()], &[-0.3; 3][..values.ndim()]);
    let image = Image::new(values.view(), spacing).with_origin(origin);
    Case::parse_with_images(text, &[], &[("m", image)]).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The case's own results with every value off by a share of its own, so that each has another slope.
fn distorted(case: &Case) -> Results {
    distorted_with(case, GradientOptions::default())
}

fn distorted_with(case: &Case, options: GradientOptions) -> Results {
    let mut results = None;
    let keep = |own: &Results| {
        results = Some(own.clone());
        Ok(Loss::default())
    };
    gradient_with(case, keep, &[], options).unwrap();
    let (mut results, mut numbers) = (results.unwrap(), (0..).map(|number| 0.5 * scatter(number)));
    let mut factor = || numbers.next().unwrap();
    let probes = &mut results.probes;
    probes.displacement.iter_mut().chain(probes.velocity.iter_mut().flatten()).for_each(|value| *value *= factor());
    for array in results.grids.values_mut().flat_map(|grid| grid.arrays.values_mut()) {
        match array {
            GridArray::Real(values) => values.iter_mut().for_each(|value| *value *= factor()),
            GridArray::Complex(values) => {
                values.iter_mut().for_each(|value| *value *= num_complex::Complex64::new(factor(), factor()));
            }
            _ => unreachable!("these grids hold doubles"),
        }
    }
    results
}

fn misfit(case: &Case, observed: &Results, wrt: &[&str], options: GradientOptions) -> Gradient {
    gradient_with(case, |results| Loss::least_squares(results, observed), wrt, options).unwrap()
}

/// The worst relative error of the slopes by these parameters, which are all 1, and by `m` along one direction; and
/// whether there was a matched layer.
pub fn worst_error(case: &Case, dimension: usize, wrt: &[&str]) -> (f64, bool) {
    let values = voxels(dimension);
    // An image that varies along the walls would never get the matched layer by itself.
    let flat = case.set(&[], &[("m", Image::values(values.mapv(|_| 1.08).view()))]).unwrap();
    let options = GradientOptions { like: Some(&flat), memory: None };
    let observed = distorted_with(case, options);
    let found = misfit(case, &observed, wrt, options);
    let error = |&name: &&str| {
        // Every voxel moves uphill by a share of its own, so that their terms do not cancel.
        let direction = (name == "m").then(|| found.slopes[name].signum() * (&values - 0.9) / 0.1);
        let slope =
            direction.as_ref().map_or(found.slopes[name].sum(), |direction| (&found.slopes[name] * direction).sum());
        let central = |step: f64| {
            let [lower, higher] = [-step, step].map(|step| {
                let moved = match &direction {
                    Some(direction) => case.set(&[], &[("m", Image::values((&values + step * direction).view()))]),
                    None => case.set(&[(name, &(1.0 + step).to_string())], &[]),
                };
                misfit(&moved.unwrap(), &observed, &[], options).value
            });
            (higher - lower) / (2.0 * step)
        };
        // A slope below this floor is lost in the loss's rounding.
        let against = |difference: f64| {
            (slope - difference).abs() / difference.abs().max(1e-4 * found.value).max(f64::MIN_POSITIVE)
        };
        match against(central(2e-5)) {
            error if error <= TOLERANCE => error,
            // The long elements of a viscous layer may round the loss to ten digits, which takes longer steps.
            _ => against((4.0 * central(5e-4) - central(1e-3)) / 3.0),
        }
    };
    let worst =
        wrt.iter().map(error).fold(0.0, |worst, error| if error > worst || error.is_nan() { error } else { worst });
    (worst, observed.summary.absorbers.values().any(|&kind| kind == "matched"))
}

/// A small case. Each of the `changes` is a key with its value, in place of the usual one.
fn text(dimension: usize, changes: &[&str]) -> String {
    let (domain, depth) = match dimension {
        2 => ("domain: (x: (to: 2, elements: 5), y: (to: 1.5, elements: 3))", ""),
        _ => (
            "domain: (x: (to: 2, elements: 3), y: (to: 1.5, elements: 2), z: (to: 1, elements: 2), order: 3)",
            "z: 0.4",
        ),
    };
    let source = format!(
        "sources: [Gaussian(centre: (x: 0.7, y: 0.6, {depth}), width: (x: 0.3, y: 0.3, {depth}), force: (x: 1, y: 2, \
         {depth}), pulse: Rect(duration: 0.2))]"
    );
    let output = format!(
        "output: (probes: (at: {{\"p\": (x: 1.3, y: 0.9, {depth}), \"q\": (x: 0.1, y: 1.4, {depth})}}, every: 0.07))"
    );
    let usual = [
        r#"parameters: {"a": 1, "b": 1, "c": 1}"#,
        domain,
        r#"material: (shear_modulus: "a * m", density: 1)"#,
        &source,
        "time: (end: 1.5)",
        &output,
    ];
    let key = |entry: &str| entry.split(':').next().map(str::to_owned);
    let kept = usual.into_iter().filter(|entry| !changes.iter().any(|change| key(change) == key(entry)));
    format!("({})", kept.chain(changes.iter().copied()).collect::<Vec<_>>().join(",\n"))
}

fn case(dimension: usize, changes: &[&str]) -> Case {
    with_image(&text(dimension, changes), &voxels(dimension))
}

/// Checks each list of changes, by all of `a`, `b`, `c` and `m` that its case uses.
fn check(dimension: usize, variants: &[&[&str]]) {
    let failure = |changes: &&[&str]| {
        let text = text(dimension, changes);
        let formulas = Vec::from_iter(
            text.split('"').skip(1).step_by(2).skip(3).flat_map(|one| one.split([' ', '(', ')', '^', ','])),
        );
        let wrt = Vec::from_iter(["a", "b", "c", "m"].into_iter().filter(|name| formulas.contains(name)));
        let (error, is_matched) = worst_error(&case(dimension, changes), dimension, &wrt);
        let should_be_matched = text.contains("all: Absorbing") && !text.contains("map:");
        println!("{error:.1e} by {wrt:?}: {changes:?}");
        (wrt.is_empty() || is_matched != should_be_matched || error.is_nan() || error > TOLERANCE)
            .then(|| format!("{error:.1e}, {is_matched}: {changes:?}"))
    };
    assert_eq!(variants.iter().filter_map(failure).collect::<Vec<_>>(), [""; 0]);
}

const VISCOUS: &str = r#"material: (shear_modulus: "a * m", viscosity: "0.01 * b * m^2", density: 1)"#;
const RELAXING: &str = r#"material: (shear_modulus: "a", density: 1, viscosity: "0.003 * m",
    relaxation: [(modulus: "0.5 * b * m", time: "0.2 * c"), (modulus: "0.3 * a", time: "0.01 * m")])"#;
const FIBRES: &str = r#"material: (shear_modulus: "a * m", density: 1,
    fibres: (direction: (x: 1, y: "0.5 * c * m"), shear_modulus: "2 * b", young_modulus: "9 * m"))"#;
const COMPLEX: &str = r#"material: (storage_modulus: "a * m", loss_modulus: "0.2 * b / m", frequency: 2, density: 1)"#;
const BALL: &str =
    r#"regions: [(shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.45), material: (shear_modulus: "3 * b"))]"#;
/// Where the two meet, the moduli turn the laminates and weigh the times.
const TWO_BALLS: &str = r#"regions: [
    (shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.45),
        material: (shear_modulus: "3 * b", relaxation: [(modulus: "c", time: 0.05)])),
    (shape: Sphere(centre: (x: 0.7, y: 0.5), radius: 0.35), material: (shear_modulus: "0.3 * c * m", viscosity: 0.02)),
]"#;
const OPEN: &str = "walls: (all: Absorbing)";
const PLATE: &str = "walls: (x: Absorbing, y: Clamped)";
const WARP: &str = r#"domain: (x: (to: 2, elements: 5), y: (to: 1.5, elements: 3),
    map: (x: "x + 0.05 * sin(2 * y)", y: "y + 0.06 * sin(2 * x)"))"#;

#[test]
fn a_preload_has_slopes_by_the_parameters_of_the_moduli() {
    let fung = r#"material: (shear_modulus: "a * m", density: 1, stiffening: "9 * c", prestress: (zz: "0.1 * b"))"#;
    let landau = r#"material: (shear_modulus: "a", density: 1, landau_a: -9, viscosity: "0.004 * c",
        fibres: (direction: (x: 1, y: 2), shear_modulus: "1.5 * b"))"#;
    let plate = "preload: (walls: (x_max: Free, y_min: Driven(displacement: (y: 0.05))))";
    let patch = r#"preload: (walls: (y_min: Driven(displacement: (y: 0.03), patch: "x < 0.81", slip: true)))"#;
    let weight = "preload: (sources: [Force(force: (x: 0.1))])";
    let variants: [&[&str]; 3] = [
        &[fung, BALL, plate],
        &[fung, patch, "walls: (all: Absorbing)"],
        &[landau, weight, WARP, "walls: (y_max: Free)"],
    ];
    let errors = variants.map(|changes| worst_error(&case(2, changes), 2, &["a", "b", "c"]).0);
    assert!(errors.iter().all(|&error| error <= TOLERANCE), "{errors:?}");
}

#[test]
fn a_prestress_has_slopes_by_the_moduli_the_stress_and_the_law() {
    let fung = r#"material: (shear_modulus: "a * m", density: 1, stiffening: "2 * c * m",
        prestress: (xx: "0.5 * b", yy: "0.1 * m", zz: "0.2 * b", xy: "0.15 * b * m"))"#;
    let landau = r#"material: (shear_modulus: "a * m", density: 1, viscosity: 0.004, landau_a: "-9 * c",
        prestress: (xx: "0.2 * b", yy: "-0.05 * m", zz: -0.1, xy: "0.06 * b"), fibres: (direction: (x: 1, y: 1), shear_modulus: "2 * a"))"#;
    let fluid = r#"regions: [(shape: Where("y < 0.5"), material: (shear_modulus: 0, pressure: 0.1))]"#;
    let axial = "domain: (symmetry: Axial, x: (to: 2, elements: 5), y: (to: 1.5, elements: 3))";
    check(
        2,
        &[
            &[fung],
            &[landau, BALL],
            &[fung, BALL, WARP],
            &[fung, PLATE],
            &[fung, fluid],
            &[fung, axial],
            &[landau, axial],
        ],
    );
    let preloaded = case(
        2,
        &[
            r#"material: (shear_modulus: 1, density: 1, viscosity: "0.004 * b", landau_a: "-9 * c * m")"#,
            r#"regions: [(shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.45), material: (shear_modulus: 3))]"#,
            "walls: (x: Free, y: Slip)",
            "preload: (walls: (y_max: Driven(displacement: (y: -0.03), slip: true)))",
        ],
    );
    assert!(worst_error(&preloaded, 2, &["b", "c", "m"]).0 < TOLERANCE);
    check(3, &[&[&landau.replace("zz: -0.1", r#"zz: -0.1, xz: "0.05 * b", yz: "0.04 * m""#)], &[fung]]);
}

#[test]
fn each_material_law_has_its_slopes() {
    check(
        2,
        &[
            &[],
            &[VISCOUS],
            &[RELAXING],
            &[FIBRES],
            &[COMPLEX],
            &[r#"material: (storage_modulus: "a", damping_ratio: "0.1 * b * m", frequency: 2, density: 1)"#],
            &[
                r#"material: (density: 1, springpot: (modulus: "a * m", viscosity: "0.1 * b", power: 0.2, from: 0.5, to: 4))"#,
            ],
            &[r#"material: (shear_speed: "sqrt(a) * exp(m - 1)", density: "1 + 0.3 * x")"#],
            &[r#"material: (young_modulus: "3 * a * max(m, 0.97)", density: 1)"#],
        ],
    );
    check(3, &[&[], &[RELAXING], &[FIBRES]]);
}

#[test]
fn slopes_pass_through_the_cut_cells_of_regions() {
    let fibrous = r#"regions: [(shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.45),
        material: (fibres: (direction: (x: 1, y: 0.1), shear_modulus: "3 * c")))]"#;
    let layer = r#"regions: [(shape: Where("y > 1"), material: (shear_modulus: "4 * b"))]"#;
    let fluid = r#"regions: [(shape: Where("y > 1"), material: (shear_modulus: 0))]"#;
    let cyst = "regions: [(shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.3), material: (shear_modulus: 0))]";
    // Both materials are the same, as at the start of a fit.
    let uniform = [r#"material: (shear_modulus: "3 * a", density: 1)"#, BALL];
    check(2, &[&[BALL], &uniform, &[RELAXING, TWO_BALLS], &[FIBRES, fibrous], &[layer], &[fluid], &[cyst]]);
    check(3, &[&[RELAXING, TWO_BALLS]]);
}

#[test]
fn each_wall_has_its_slopes() {
    let driven = r#"walls: (all: Absorbing, y_min: Driven(displacement: (x: "0.1 * x"), pulse: Rect(duration: 0.3)))"#;
    let stripe = r#"regions: [(shape: Where("y + 0.2 * x > 1"), material: (shear_modulus: "1.05 * b"))]"#;
    check(
        2,
        &[
            &["walls: (all: Slip)"],
            &["walls: (all: Periodic)", VISCOUS],
            &["walls: (all: Free)", "penalty: (passes: 3)"],
            &["penalty: (form: Conservative)"],
            &[OPEN],
            &[OPEN, RELAXING, stripe],
            &[driven, RELAXING],
            &[PLATE],
            &[PLATE, RELAXING, TWO_BALLS],
        ],
    );
    check(3, &[&["walls: (all: Periodic)"], &["walls: (all: Absorbing, x_min: Slip, y_min: Slip)", COMPLEX]]);
    check(3, &[&["walls: (x: Slip, y: Slip, z_max: Absorbing)", FIBRES]]);
}

#[test]
fn held_regions_patches_and_tractions_leave_the_slopes_right() {
    let needle = r#"regions: [
        (shape: Sphere(centre: (x: 1.1, y: 0.8), radius: 0.45), material: (shear_modulus: "3 * b")),
        (shape: Sphere(centre: (x: 0.7, y: 0.4), radius: 0.3), motion: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 1))),
        (shape: Where("x > 1.55"), motion: Clamped),
    ]"#;
    let piston =
        r#"walls: (y_min: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 1), patch: "x < 0.7"), y_max: Free)"#;
    let traction = r#"sources: [Traction(wall: "y_max", traction: (x: "x"))]"#;
    check(2, &[&[needle, RELAXING], &[piston, traction]]);
}

#[test]
fn maps_have_their_slopes() {
    check(2, &[&[WARP, "walls: (all: Slip)"], &[WARP, "walls: (all: Absorbing, y_max: Free)", RELAXING, BALL]]);
    let bent = r#"domain: (x: (to: 2, elements: 3), y: (to: 1.5, elements: 2), z: (to: 1, elements: 1), order: 3,
        map: (x: "x + 0.05 * sin(2 * z)", y: "y + 0.06 * sin(2 * x)", z: "z + 0.03 * y"))"#;
    check(3, &[&[bent, FIBRES]]);
}

#[test]
fn a_given_initial_state_has_its_slopes() {
    let start = r#"initial: (displacement: (y: "exp(-40 * ((x - 1)^2 + (y - 0.75)^2))"),
        velocity: (x: "3 * exp(-40 * ((x - 1)^2 + (y - 0.75)^2))"))"#;
    let early = r#"output: (probes: (at: {"p": (x: 1.1, y: 0.9)}, every: 0.004, velocity: true))"#;
    check(2, &[&[start], &[start, RELAXING, early], &[start, PLATE, RELAXING, BALL], &[start, OPEN, RELAXING]]);
}

#[test]
fn each_kind_of_output_has_its_slopes() {
    let grid = |keys: &str| {
        format!(
            "output: (grids: {{\"g\": (x: (from: 0, to: 2, step: 0.25), y: (from: 0, to: 1.5, step: 0.3), {keys})}})"
        )
    };
    let (series, velocity) = (grid("every: 0.11"), grid(r#"every: 0.003, arrays: ["vy"]"#));
    let amplitudes = grid(r#"harmonic: 1.5, arrays: ["ux_harmonic"]"#);
    let two = grid(r#"harmonic: [2, 4], arrays: ["ux_harmonic", "uy_harmonic", "shear_modulus"]"#);
    let probes = r#"output: (probes: (at: {"p": (x: 2, y: 1.5), "q": (x: 0.1, y: 0.2)}, velocity: true))"#;
    let periodic = "walls: (all: Periodic)";
    check(2, &[&[probes, periodic], &[&series, periodic], &[&velocity], &[&amplitudes, COMPLEX], &[&two, OPEN]]);
    check(2, &[&[&series, WARP, "walls: (all: Slip)"]]);
    check(3, &[&[&grid("z: (from: 0, to: 1, step: 0.2), every: 0.2, velocity: true, harmonic: 2"), periodic]]);
}

#[test]
fn a_steady_vibration_needs_no_history() {
    let driven =
        r#"walls: (all: Absorbing, y_min: Driven(displacement: (x: 0.1), pulse: Sine(frequency: 1.5, ramp: 1)))"#;
    let output = r#"output: (grids: {"g": (x: (to: 2, step: 0.25), y: 0.8, harmonic: 1.5, arrays: ["ux_harmonic"])})"#;
    let [steady, whole] = ["time: (end: 14.3, steady: 1e-4)", "time: (end: 14.3)"]
        .map(|time| case(2, &[driven, COMPLEX, output, time, "sources: []"]));
    let observed = distorted(&whole);
    let found = misfit(&steady, &observed, &["m"], GradientOptions { memory: Some(0), like: None }).slopes;
    let exact = misfit(&whole, &observed, &["m"], GradientOptions::default()).slopes;
    let error = ((&found["m"] - &exact["m"]).pow2().sum() / exact["m"].pow2().sum()).sqrt();
    assert!(error < 2e-3, "{error}");
}

#[test]
fn a_loss_that_starts_from_zero_has_its_slope() {
    let zeros = r#"parameters: {"a": 1, "b": 0, "c": 0}"#;
    let material =
        r#"material: (shear_modulus: "m", viscosity: "b", relaxation: [(modulus: "c", time: 0.1)], density: 1)"#;
    let case = case(2, &[zeros, material]);
    let observed = distorted(&case);
    let found = misfit(&case, &observed, &["b", "c"], GradientOptions::default());
    for name in ["b", "c"] {
        let [near, far] = ["1e-6", "2e-6"].map(|value| {
            let options = GradientOptions { like: Some(&case), memory: None };
            misfit(&case.set(&[(name, value)], &[]).unwrap(), &observed, &[], options).value - found.value
        });
        assert!((found.slopes[name][[]] / ((4.0 * near - far) / 2e-6) - 1.0).abs() < TOLERANCE, "{name}");
    }
}

#[test]
fn less_memory_and_more_threads_change_no_bit() {
    let domain = "domain: (x: (to: 2, elements: 48), y: (to: 1.5, elements: 60))";
    // The image is nearly uniform, so that the layer is the matched one.
    let material = r#"material: (storage_modulus: "m^0.1", loss_modulus: "0.2 * b", frequency: 2, density: 1)"#;
    let case = case(2, &[domain, OPEN, material, "time: (end: 0.07)"]);
    let observed = distorted(&case);
    let slopes = |threads: usize, memory: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            misfit(&case, &observed, &["m", "b"], GradientOptions { memory: Some(memory), like: None }).slopes
        })
    };
    assert_eq!(slopes(1, 1 << 30), slopes(2, 14 << 20));
}

#[test]
fn every_budget_gives_the_same_slopes_or_names_the_least() {
    let case = case(2, &[RELAXING]);
    let observed = distorted(&case);
    let within = |memory: usize| {
        let options = GradientOptions { memory: Some(memory), like: None };
        gradient_with(&case, |results| Loss::least_squares(results, &observed), &["m"], options)
    };
    let error = within(0).unwrap_err();
    let least: f64 = error.remedy().trim_start_matches("give at least ").trim_end_matches(" kB").parse().unwrap();
    let whole = within(usize::MAX).unwrap().slopes;
    for factor in [1.0, 1.3, 1.7, 2.5, 4.0] {
        assert_eq!(within((1e3 * factor * least) as usize).unwrap().slopes, whole);
    }
}

#[test]
fn single_precision_follows_double_in_the_units_of_tissue() {
    let text = r#"(
        domain: (x: (to: "20 mm", elements: 6), y: (to: "15 mm", elements: 5)),
        walls: (all: Absorbing),
        material: (shear_modulus: "3 kPa * m^0.2", relaxation: [(modulus: "2 kPa * m^0.2", time: "0.3 ms")]),
        sources: [Gaussian(centre: (x: "5 mm", y: "7 mm"), width: (x: "2 mm", y: "3 mm"), force: (y: 1e5), pulse: Rect(duration: "200 us"))],
        time: (end: "8 ms"),
        output: (probes: (at: {"p": (x: "14 mm", y: "8 mm")}, every: "0.1 ms")),
    )"#;
    let read = || Case::parse_with_images(text, &[], &[("m", Image::new(voxels(2).view(), &[5e-3; 2]))]).unwrap();
    let observed = distorted(&read());
    let [single, double] = [Precision::Single, Precision::Double].map(|precision| {
        misfit(&read().with_precision(precision), &observed, &["m"], GradientOptions::default()).slopes
    });
    let error = ((&single["m"] - &double["m"]).pow2().sum() / double["m"].pow2().sum()).sqrt();
    assert!(0.0 < error && error < 1e-3, "{error}");
}

#[test]
fn what_has_no_gradient_is_refused_by_name() {
    let refusal = |changes: &[&str], name: &str| {
        gradient(&case(2, changes), |_| Ok(Loss::default()), &[name]).unwrap_err().cause().to_owned()
    };
    let ball = r#"regions: [(shape: Sphere(centre: (x: 1), radius: "0.4 * a"), material: (shear_modulus: 2))]"#;
    let refusals: [(&[&str], &str, &str); 9] = [
        (&["time: (end: 1, order: 4)"], "a", "fourth-order"),
        (&[], "b", "no material uses `b`"),
        (&[], "mm", "no image or parameter `mm`"),
        (&[ball], "a", "it enters `radius`"),
        (&[r#"material: (shear_modulus: 1, density: "m")"#], "m", "it enters `density`"),
        (&[r#"parameters: {"a": 1, "b": "2 * a"}"#, r#"time: (end: "b")"#], "a", "it enters `end` through `b`"),
        (&[r#"material: (shear_modulus: "a + (x < a)")"#], "a", "a comparison"),
        (&[r#"material: (shear_modulus: "m + (1 < m)")"#], "m", "a comparison"),
        (&[r#"material: (storage_modulus: 1, loss_modulus: "a - 1", frequency: 1)"#], "a", "changes its kind"),
    ];
    for (changes, name, expected) in refusals {
        assert!(refusal(changes, name).contains(expected), "{}", refusal(changes, name));
    }

    let case =
        case(2, &[r#"output: (grids: {"g": (x: (to: 2, step: 1), every: 1, arrays: ["uy", "shear_modulus"])})"#]);
    let slopes: [(&str, &[usize], f64, &str); 3] = [
        ("shear_modulus", &[3, 1, 1], 1.0, "a loss on `shear_modulus` of grid `g` has no gradient"),
        ("uy", &[3, 1, 1], 1.0, "but the run's array is"),
        ("uy", &[2, 3, 1, 1], f64::NAN, "is not finite"),
    ];
    for (name, shape, value, expected) in slopes {
        let arrays = [(name.to_owned(), GridArray::Real(ArrayD::from_elem(shape, value)))];
        let loss = Loss { grids: [("g".to_owned(), arrays.into())].into(), ..Loss::default() };
        assert!(gradient(&case, |_| Ok(loss), &["a"]).unwrap_err().cause().contains(expected), "{expected}");
    }
}

const STRAIN_IMAGE: &str = r#"output: (probes: (at: {"p": (x: 1.3, y: 0.9)}),
    grids: {"g": (x: (from: 0.1, to: 1.9, step: 0.3), y: (from: 0.2, to: 1.4, step: 0.4), arrays: ["uy", "eyy", "exy", "ezz"])})"#;

#[test]
fn a_loss_on_a_waves_strain_has_its_slopes() {
    check(2, &[&[VISCOUS, STRAIN_IMAGE], &[WARP, STRAIN_IMAGE]]);
}

#[test]
fn a_static_loss_has_its_slopes() {
    let plate = "walls: (x: Free, y_min: Driven(displacement: (y: 0.1), slip: true))";
    let patch = r#"walls: (x: Free, y_min: Driven(displacement: (y: 0.1), patch: "x < 0.9"))"#;
    let axial = "domain: (symmetry: Axial, x: (to: 2, elements: 5), y: (to: 1.5, elements: 3))";
    let bone = "regions: [(shape: Sphere(centre: (x: 1.4, y: 0.7), radius: 0.3), motion: Clamped)]";
    let loose = r#"walls: (all: Free, y: Pressurised(pressure: 1))"#;
    let variants: [(usize, &[&str], &[&str]); 8] = [
        (2, &[plate], &["a", "m"]),
        (2, &[plate, FIBRES], &["a", "b", "c", "m"]),
        (2, &[plate, RELAXING, TWO_BALLS], &["a", "b", "c", "m"]),
        (2, &[plate, COMPLEX], &["a", "b", "m"]),
        (2, &[patch, WARP, BALL], &["a", "b", "m"]),
        (2, &[loose, "sources: []"], &["a", "m"]),
        (2, &["walls: (x_max: Free, y_min: Pressurised(pressure: 1))", axial, "sources: []"], &["a", "m"]),
        (
            3,
            &["walls: (x: Free, y_min: Driven(displacement: (y: 0.1), slip: true), z: Slip)", FIBRES],
            &["a", "b", "c", "m"],
        ),
    ];
    let error = |(dimension, changes, wrt): (usize, &[&str], &[&str])| {
        let text = text(dimension, &[changes, &[STRAIN_IMAGE]].concat());
        let text =
            text.replace("time: (end: 1.5)", "static: (tolerance: 1e-12)").replace("pulse: Rect(duration: 0.2)", "");
        worst_error(&with_image(&text, &voxels(dimension)), dimension, wrt).0
    };
    let errors = variants.map(error);
    assert!(errors.iter().all(|&error| error <= TOLERANCE), "{errors:?}");
    // The gradient leaves out the lag of a region's springs, as docs/methods/static-solver.md says.
    let beside = error((2, &[plate, bone], &["a", "m"]));
    assert!(beside < 0.005, "{beside}");
}
