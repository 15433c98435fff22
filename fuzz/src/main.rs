//! Feeds one parser with libFuzzer's inputs. `fuzz/run` builds and starts it.

#![no_main]
// The product's files hold more than the parsers need.
#![allow(dead_code, unused_imports)]

mod case;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/readable.rs"]
mod readable;
#[path = "../../tests/suite/inputs/samples.rs"]
mod samples;
mod targets;

#[path = "../../src/elasticity"]
mod elasticity {
    mod field;
    pub(crate) use field::{Field, Sign};
}

#[path = "../../src/formats"]
mod formats {
    pub mod binary;
    mod cells;
    pub mod dyna;
    pub mod field_ii;
    mod flaw;
    mod headings;
    pub mod image;
    pub mod mat;
    pub mod numbers;
    pub mod series;
    pub mod settings;
    mod stream;
    pub mod text;
}

#[path = "../../src/sem"]
mod sem {
    mod axis;
    pub mod enclosure;
    mod grid;
    mod lagrange;
    mod lattice;
    pub mod map;
    mod quadrature;
    pub(crate) use axis::Axis;
    pub(crate) use grid::{Grid, Point, indices};
    pub(crate) use lattice::Lattice;
}

#[path = "../../src/simd"]
mod simd {
    mod precision;
    pub(crate) use precision::Precision;
}

use std::path::PathBuf;
use std::sync::LazyLock;
use targets::Target;

static TARGET: LazyLock<Target> = LazyLock::new(|| Target::named(&std::env::var("FUZZ_TARGET").unwrap()));

/// Writes the target's valid files into the corpus, before libFuzzer reads it.
fn sow() {
    let corpus = PathBuf::from(std::env::var("FUZZ_CORPUS").unwrap());
    for (number, seed) in TARGET.seeds.iter().enumerate() {
        assert!((TARGET.accepts)(seed), "seed {number} is refused");
        std::fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| {
    (TARGET.accepts)(bytes);
});
