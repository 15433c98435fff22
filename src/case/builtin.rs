//! The cases that ship inside the program.

macro_rules! examples {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../cases/", $name, ".ron")))),*]
    };
}

/// Each example's name and text. The text's first line is a comment that describes it.
pub(crate) const EXAMPLES: &[(&str, &str)] = &examples![
    "push-3d",
    "qiba-elastic",
    "qiba-viscoelastic",
    "mre-inclusion",
    "liver-lesion",
    "muscle",
    "surface-wave",
    "curved-wall",
    "cornea",
    "artery",
    "manufactured",
    "poisson",
    "helmholtz",
    "embedded"
];
