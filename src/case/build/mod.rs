//! From a case to the model, the loads and the step that it describes, with advice on them.

pub(super) mod advice;
pub(super) mod fields;
pub(super) mod prepare;
mod pulses;
mod sources;
pub(super) mod timing;
mod walls;
