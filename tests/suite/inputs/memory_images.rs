//! Images from memory, against the same images from files.

use super::samples::{indices, nifti, npy};
use super::{PULSE, QUARTER, case};
use crate::support::Sandbox;
use elastofft::ndarray::{Array3, Array4, ShapeBuilder};
use elastofft::{Case, Image, Sampling, Simulation};

const SHAPE: [usize; 3] = [3, 2, 5];
const SPACING: [f64; 3] = [0.002, 0.004, 0.002];

/// No mirror or exchange of axes keeps it.
fn modulus([i, j, k]: [usize; 3]) -> f64 {
    (2000 + 500 * i + 1300 * j + 70 * k * k) as f64
}

fn array() -> Array3<f64> {
    Array3::from_shape_fn(SHAPE, |(i, j, k)| modulus([i, j, k]))
}

fn text(images: &str) -> String {
    let rest = format!(
        r#"images: {{{images}}}, regions: [(shape: Where("mu > 0"), material: (shear_modulus: "mu"))],
        sources: [Gaussian(centre: (z: "4 mm"), width: (x: "1 mm", y: "1 mm", z: "2 mm"), force: (z: 1e6), {PULSE})]"#
    );
    case(QUARTER, &rest)
}

fn motion(case: elastofft::Result<Case>) -> Array4<f64> {
    let mut simulation = Simulation::new(&case.unwrap()).unwrap();
    (0..10).for_each(|_| simulation.step().unwrap());
    simulation.displacement()
}

#[test]
fn an_image_from_memory_is_the_same_as_from_a_file() {
    let keys = "sampling: Nearest, origin: (z: -0.0003), spacing: (x: 0.002, y: 0.004, z: 0.002)";
    let sandbox = Sandbox::with_case(&text(&format!(r#""mu": (file: "mu.npy", {keys})"#)));
    sandbox.write("mu.npy", npy(SHAPE, &indices(SHAPE).map(modulus).collect::<Vec<_>>()));
    let from_file = motion(Case::load(sandbox.path("case.ron"), &[]));

    let image = |array: Array3<f64>| Image::new(array.view(), &SPACING).with_origin(&[0.0, 0.0, -0.0003]);
    let parse = |image| Case::parse_with_images(&text(""), &[], &[("mu", image)]);
    let fortran = Array3::from_shape_fn(SHAPE.f(), |(i, j, k)| modulus([i, j, k]));
    assert_eq!(motion(parse(image(fortran).with_sampling(Sampling::Nearest))), from_file);
    assert_ne!(motion(parse(image(array()))), from_file);

    let other = parse(image(2.0 * array()).with_sampling(Sampling::Nearest)).unwrap();
    assert_eq!(motion(other.set(&[], &[("mu", Image::values(array().view()))])), from_file);

    // A whole image needs no file, and keeps the entry's sampling.
    std::fs::remove_file(sandbox.path("mu.npy")).unwrap();
    assert_eq!(motion(Case::load_with_images(sandbox.path("case.ron"), &[], &[("mu", image(array()))])), from_file);
}

#[test]
fn new_values_keep_the_geometry_of_the_file() {
    let sandbox = Sandbox::with_case(&text(r#""mu": (file: "mu.nii")"#));
    let load = |values: Vec<f64>| {
        sandbox.write(
            "mu.nii",
            nifti(SHAPE, &values, [[2.0, 0.0, 0.0, -4.0], [0.0, 4.0, 0.0, -4.0], [0.0, 0.0, 2.0, 0.0]]),
        );
        Case::load(sandbox.path("case.ron"), &[])
    };
    let from_file = motion(load(indices(SHAPE).map(modulus).collect()));
    let uniform = load(vec![1000.0; 30]).unwrap();
    assert_eq!(motion(uniform.set(&[], &[("mu", Image::values(array().view()))])), from_file);
    assert_ne!(motion(Ok(uniform)), from_file);
}

#[test]
fn misused_images_from_memory_are_refused() {
    let array = array();
    let case = Case::parse_with_images(&text(""), &[], &[("mu", Image::new(array.view(), &SPACING))]).unwrap();
    for (name, image, words) in [
        ("muu", Image::values(array.view()), "did you mean `mu`?"),
        ("mu", Image::values(array.t()), "are 5 × 2 × 3, but it is 3 × 2 × 5"),
        ("mu", Image::new(array.view(), &SPACING[..2]), "each of its 3 axes"),
        ("mu", Image::new(array.view(), &[1.0, 0.0, 1.0]), "the spacing of image `mu`"),
        ("mu", Image::values(array.view()).with_origin(&[f64::NAN, 0.0, 0.0]), "the origin of image `mu`"),
        ("mu", Image::values(array.view()).with_origin(&[1.0, 0.0, 0.0]), "outside the domain"),
        ("mu", Image::new(Array3::zeros([2, 0, 2]).view(), &SPACING), "empty"),
        ("pi", Image::new(array.view(), &SPACING), "already has a meaning"),
    ] {
        let message = case.set(&[], &[(name, image)]).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}
