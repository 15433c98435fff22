//! The keys of `time` and `penalty`.

use crate::case::syntax::Value;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Time {
    pub end: Value,
    pub steady: Option<Value>,
    pub step: Option<Value>,
    pub courant: Option<Value>,
    pub order: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Penalty {
    pub form: Option<Form>,
    pub scale: Option<Value>,
    pub passes: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub(crate) enum Form {
    Predictor,
    Conservative,
}
