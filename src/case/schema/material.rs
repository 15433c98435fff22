//! The keys of `material` and `regions`.

use crate::case::syntax::{Components, Node, Value};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Material {
    pub shear_modulus: Option<Value>,
    #[serde(alias = "youngs_modulus")]
    pub young_modulus: Option<Value>,
    pub shear_speed: Option<Value>,
    pub density: Option<Value>,
    pub viscosity: Option<Value>,
    pub relaxation: Option<Vec<Node<Relaxation>>>,
    #[serde(alias = "fibers")]
    pub fibres: Option<Node<Fibres>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Relaxation {
    pub modulus: Value,
    pub time: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fibres {
    pub direction: Option<Node<Components>>,
    pub shear_modulus: Option<Value>,
    #[serde(alias = "youngs_modulus")]
    pub young_modulus: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Region {
    pub shape: Node<ShapeKind>,
    pub material: Node<Material>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum ShapeKind {
    Sphere {
        #[serde(alias = "center")]
        centre: Node<Components>,
        radius: Value,
    },
    Cylinder {
        #[serde(alias = "center")]
        centre: Node<Components>,
        axis: Node<Components>,
        radius: Value,
    },
    Box {
        from: Node<Components>,
        to: Node<Components>,
    },
    Where(Value),
}
