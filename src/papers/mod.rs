//! The papers' experiments, computed afresh. Each paper's module has `CITATION` and `run(&mut Report)`.

pub(crate) mod caforio_imperiale;
pub(crate) mod fournier;
pub(crate) mod gu_shen;
mod presentation;
pub(crate) mod report;
mod resample;
mod stopwatch;
pub(crate) mod toivanen_wolfmayr;
pub(crate) mod zlotnik;
