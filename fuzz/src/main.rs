//! Feeds one parser with libFuzzer's inputs. `fuzz/run` builds and starts it.

#![no_main]

#[allow(dead_code, reason = "the tests use more of them")]
#[path = "../../tests/suite/inputs/samples.rs"]
mod samples;
mod targets;
mod text;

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
