//! The keys of a case file, as they are written. `docs/case-format.md` describes them.

use super::document::{Entries, Node};
use super::output_schema::Output;
use super::scope::{Components, Value};
use super::voxels::Sampling;
use serde::Deserialize;

pub(super) const MOST_SOURCES: usize = 10_000;

type Vector = Node<Components>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    #[serde(default)]
    pub parameters: Entries<Value>,
    pub domain: Node<Domain>,
    pub walls: Option<Node<Walls<Wall>>>,
    pub material: Node<Material>,
    #[serde(default)]
    pub regions: Vec<Node<Region>>,
    #[serde(default)]
    pub images: Entries<Node<Image>>,
    #[serde(default)]
    pub sources: Vec<Node<Source>>,
    pub initial: Option<Node<Initial>>,
    pub exact: Option<Vector>,
    pub time: Node<Time>,
    pub penalty: Option<Node<Penalty>>,
    pub output: Option<Node<Output>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Domain {
    pub x: Node<Axis>,
    pub y: Option<Node<Axis>>,
    pub z: Option<Node<Axis>>,
    pub order: Option<Value>,
    pub map: Option<Vector>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Axis {
    pub from: Option<Value>,
    pub to: Value,
    pub elements: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, bound = "")]
pub(crate) struct Walls<T> {
    pub all: Option<Node<T>>,
    pub x: Option<Node<T>>,
    pub y: Option<Node<T>>,
    pub z: Option<Node<T>>,
    pub x_min: Option<Node<T>>,
    pub x_max: Option<Node<T>>,
    pub y_min: Option<Node<T>>,
    pub y_max: Option<Node<T>>,
    pub z_min: Option<Node<T>>,
    pub z_max: Option<Node<T>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Wall {
    Clamped,
    Slip,
    Periodic,
    Free,
    Absorbing,
    Driven { displacement: Vector, pulse: Option<Node<Pulse>> },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Material {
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
pub(super) struct Relaxation {
    pub modulus: Value,
    pub time: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Fibres {
    pub direction: Option<Vector>,
    pub shear_modulus: Option<Value>,
    #[serde(alias = "youngs_modulus")]
    pub young_modulus: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Region {
    pub shape: Node<Shape>,
    pub material: Node<Material>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Shape {
    Sphere {
        #[serde(alias = "center")]
        centre: Vector,
        radius: Value,
    },
    Cylinder {
        #[serde(alias = "center")]
        centre: Vector,
        axis: Vector,
        radius: Value,
    },
    Box {
        from: Vector,
        to: Vector,
    },
    Where(Value),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Image {
    pub file: Node<String>,
    pub sampling: Option<Sampling>,
    pub origin: Option<Vector>,
    pub spacing: Option<Vector>,
    pub variable: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Source {
    Force {
        force: Vector,
        pulse: Option<Node<Pulse>>,
    },
    Gaussian {
        #[serde(alias = "center")]
        centre: Option<Vector>,
        width: Vector,
        force: Vector,
        pulse: Option<Node<Pulse>>,
    },
    Intensity {
        file: Node<String>,
        peak: Value,
        attenuation: Option<Value>,
        frequency: Option<Value>,
        sound_speed: Option<Value>,
        mirror: Option<bool>,
        pulse: Option<Node<Pulse>>,
    },
    PointLoads {
        nodes: Node<String>,
        loads: Node<String>,
        mirror: Option<bool>,
        pulse: Option<Node<Pulse>>,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Pulse {
    Rect { start: Option<Value>, duration: Value, count: Option<Value>, period: Option<Value> },
    Sine { frequency: Value, ramp: Option<Value>, cycles: Option<Value> },
    Ricker { frequency: Value, delay: Option<Value> },
    Formula(Value),
    Table(Node<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Initial {
    pub displacement: Option<Vector>,
    pub velocity: Option<Vector>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Time {
    pub end: Value,
    pub step: Option<Value>,
    pub courant: Option<Value>,
    pub order: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Penalty {
    pub form: Option<Form>,
    pub scale: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub(super) enum Form {
    Predictor,
    Conservative,
}
