//! The papers' experiments, computed afresh. Each paper's module has `CITATION` and `run(&mut Report)`.

pub(crate) mod fournier;
pub(crate) mod gu_shen;
pub(crate) mod report;
