//! From a case to the model, the loads and the step that it describes, with advice on them.

pub(super) mod advice;
mod echoes;
pub(super) mod fields;
mod loads;
mod patches;
mod penalty;
mod plausibility;
pub(super) mod prepare;
mod prestress;
mod pulses;
mod reach;
mod regions;
pub(super) mod remarks;
mod rounding;
mod seams;
pub(super) mod settling;
mod sheets;
mod solid;
mod sources;
mod statics;
mod survey;
mod terms;
pub(super) mod timing;
mod tissues;
mod volumes;
pub(super) mod wall_echo;
mod walls;
