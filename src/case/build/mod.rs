//! From a case to the model, the loads and the step that it describes, with advice on them.

pub(super) mod advice;
mod echoes;
pub(super) mod fields;
pub(super) mod prepare;
mod pulses;
mod reach;
mod sources;
mod survey;
pub(super) mod timing;
mod walls;
