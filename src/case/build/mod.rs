//! From a case to the model, the loads and the step that it describes, with advice on them.

pub(super) mod advice;
mod echoes;
pub(super) mod fields;
mod loads;
mod penalty;
pub(super) mod prepare;
mod pulses;
mod reach;
mod regions;
mod seams;
mod solid;
mod sources;
mod survey;
mod terms;
pub(super) mod timing;
mod volumes;
mod walls;
