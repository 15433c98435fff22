//! A grid's `arrays`, `precision` and `files`.

use crate::npz::array;
use crate::support::Sandbox;
use elastofft::ndarray::ArrayD;
use elastofft::{Case, GridArray, Simulation};
use num_complex::{Complex32, Complex64};

const LESION: &str = r#"(
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3), order: 3),
    material: (shear_modulus: "1 + x", density: 1),
    regions: [(shape: Sphere(centre: (x: 0.6, y: 0.5), radius: 0.26), material: (shear_modulus: 4))],
    sources: [Force(force: (x: "y", y: "x * x"), pulse: Sine(frequency: 2))],
    time: (end: 1),
    output: (grids: {
        "all": (POINTS, velocity: true, harmonic: [2, 4]),
        "some": (POINTS, harmonic: [2, 4], arrays: ["vy", "shear_modulus", "uy"], precision: Single, files: [Npz]),
        "label": (POINTS, arrays: ["shear_modulus"], files: [Mat]),
    }),
)"#;

#[test]
fn a_grid_keeps_just_what_is_wanted() {
    let text = LESION.replace("POINTS", "x: (to: 1, step: 0.1), y: (to: 1, step: 0.25), every: 0.3");
    let sandbox = Sandbox::with_case(&text);
    sandbox.run("run case.ron --out out --no-frames").succeeded();
    let exists = ["some.npz", "some.mat", "label.npz", "label.mat"].map(|name| sandbox.path("out").join(name).exists());
    assert_eq!(exists, [true, false, false, true]);
    let archive = zip::ZipArchive::new(std::fs::File::open(sandbox.path("out/some.npz")).unwrap()).unwrap();
    assert_eq!(archive.len(), "t x y z density harmonic_frequency uy vy uy_harmonic shear_modulus".split(' ').count());

    let grids = Simulation::run(&Case::parse(&text, &[]).unwrap()).unwrap().grids;
    let (all, some) = (&grids["all"].arrays, &grids["some"].arrays);
    assert_eq!(Vec::from_iter(some.keys()), ["shear_modulus", "uy", "uy_harmonic", "vy"]);
    let modulus = grids["label"].arrays["shear_modulus"].as_real().unwrap();
    for (name, whole) in
        [("uy", all["uy"].as_real().unwrap()), ("vy", all["vy"].as_real().unwrap()), ("shear_modulus", modulus)]
    {
        let written: ArrayD<f32> = array(&sandbox, "out/some.npz", name);
        assert_eq!(written, whole.mapv(|value| value as f32));
        assert_eq!(some[name], GridArray::RealSingle(written));
    }
    let written: ArrayD<Complex32> = array(&sandbox, "out/some.npz", "uy_harmonic");
    let rounded = |value: Complex64| Complex32::new(value.re as f32, value.im as f32);
    assert_eq!(written, all["uy_harmonic"].as_complex().unwrap().mapv(rounded));
    assert_eq!(some["uy_harmonic"], GridArray::ComplexSingle(written));

    assert_eq!(modulus.shape(), [11, 5, 1]);
    for (index, found) in modulus.indexed_iter() {
        let (x, y) = (0.1 * index[0] as f64, 0.25 * index[1] as f64);
        assert!((found - if f64::hypot(x - 0.6, y - 0.5) < 0.26 { 4.0 } else { 1.0 + x }).abs() < 1e-12);
    }
}
