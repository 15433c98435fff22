//! The papers' experiments, computed afresh. Each paper's module has `CITATION` and `run(&mut Report)`.

pub(crate) mod report;
