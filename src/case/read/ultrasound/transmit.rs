//! A `Transducer`'s aperture, and the scale of its beam.

use super::probe::{Probe, read_focal_distance};
use crate::schema::ultrasound::Apodisation;
use crate::syntax::formula::Dimension;
use crate::syntax::{Node, Scope, Value};
use acoustics::beam::{Aperture, DENSITY};
use base::error::Result;
use base::readable::{number, quantity};
use base::warning::Warning;
use engine::elasticity::Sign;
use std::f64::consts::FRAC_PI_2;

/// The keys that say how an array sends.
pub struct ApertureKeys {
    pub focus: Option<Value>,
    pub steering: Option<Value>,
    pub f_number: Option<Value>,
    pub elements: Option<Value>,
    pub apodisation: Option<Node<Apodisation>>,
}

impl ApertureKeys {
    pub(super) fn read(&self, scope: &Scope, probe: Probe) -> Result<Aperture> {
        let document = scope.document;
        let probe = match probe {
            Probe::Array(array) => array,
            Probe::Cap(cap) => {
                let keys = [self.focus, self.steering, self.f_number, self.elements, self.apodisation.map(Node::cast)];
                let cause = "a cap is one element, which focuses at its `radius` along its axis";
                let refusal = |value| Err(document.refuse(value, cause, "remove this key, or use an array"));
                return keys.into_iter().flatten().next().map_or(Ok(Aperture::Cap(cap)), refusal);
            }
        };
        let focus = self.focus.map_or(Ok(f64::INFINITY), |value| read_focal_distance(scope, value, "focus"))?;
        let steering = scope.optional(self.steering, "steering", Dimension::Angle, Sign::Any)?.unwrap_or(0.0);
        if let Some(value) = self.steering.filter(|_| steering.abs() >= 0.99 * FRAC_PI_2) {
            let cause =
                format!("a `steering` of {}° points along or behind the probe's face", number(steering.to_degrees()));
            return Err(document.refuse(value, cause, "write it as \"10 deg\": a plain number is in radians"));
        }
        let elements = match (self.f_number, self.elements) {
            (None, None) => probe.elements,
            (None, Some(value)) => scope.whole(value, "elements", 1..=probe.elements)?,
            (Some(_), Some(value)) => {
                return Err(document.refuse(
                    value,
                    "the aperture is given twice",
                    "keep one of `f_number` and `elements`",
                ));
            }
            (Some(value), None) if focus.is_infinite() => {
                return Err(document.refuse(
                    value,
                    "an `f_number` needs a `focus`",
                    "add one, or give `elements` for an unfocused beam",
                ));
            }
            (Some(value), None) => {
                let f_number = scope.number(value, "f_number", Dimension::Number, Sign::Positive)?;
                let wanted = (focus / (f_number * probe.pitch) + 1e-9).floor();
                let asked = format!("F/{} at {}", number(f_number), quantity(focus, "m"));
                if wanted < 1.0 {
                    let cause = format!("{asked} is an aperture of less than one element");
                    return Err(document.refuse(value, cause, "use a lower `f_number`, or a deeper `focus`"));
                } else if wanted > probe.elements as f64 {
                    let (has, reached) = (probe.elements, number(focus / (probe.elements as f64 * probe.pitch)));
                    let cause =
                        format!("{asked} takes {wanted} elements, but the probe has {has}, which give F/{reached}");
                    scope.warn(Warning::new("small-probe", cause, "").at(&document.place(value)));
                }
                probe.elements.min(wanted as usize)
            }
        };
        let window = match self.apodisation.map(|node| document.read(node)).transpose()? {
            None | Some(Apodisation::Uniform) => 1.0,
            Some(Apodisation::Hamming) => 0.54,
            Some(Apodisation::Hann) => 0.5,
        };
        Ok(Aperture::Array { probe, elements, focus, steering, window })
    }
}

/// Warns if the `value` that scales a beam gives it an `intensity` that moves no tissue.
fn check_strength(scope: &Scope, value: Value, intensity: f64, unit: &str) {
    /// In W/m². A push has about a hundred times as much, or more.
    const WEAKEST: f64 = 1.1e4;
    if intensity < WEAKEST {
        let cause =
            format!("a beam has an intensity of {} W/cm2, which is far too weak for a push", number(intensity / 1e4));
        let remedy = format!("check its units, as plain numbers are in {unit}");
        scope.warn(Warning::new("weak-beam", cause, remedy).at(&scope.document.place(value)));
    }
}

/// The intensity that a beam's `peak` gives.
pub fn read_peak(scope: &Scope, value: Value) -> Result<f64> {
    scope
        .number(value, "peak", Dimension::Intensity, Sign::Positive)
        .inspect(|&peak| check_strength(scope, value, peak, "W/m2"))
}

/// What a beam is scaled to.
pub(super) enum Scale {
    /// The greatest pressure on its axis, in the tissue.
    Pressure(f64),
    MechanicalIndex(f64),
}

impl Scale {
    /// From the one of `peak`, `pressure` and `mechanical_index` that a `source` gives.
    pub fn read(scope: &Scope, source: Value, keys: [Option<Value>; 3], sound_speed: f64) -> Result<Self> {
        let read = |value, key, dimension| scope.number(value, key, dimension, Sign::Positive);
        match keys {
            [Some(peak), None, None] => {
                Ok(Self::Pressure((2.0 * DENSITY * sound_speed * read_peak(scope, peak)?).sqrt()))
            }
            [None, Some(value), None] => {
                let pressure = read(value, "pressure", Dimension::Pressure)?;
                check_strength(scope, value, pressure.powi(2) / (2.0 * DENSITY * sound_speed), "Pa");
                Ok(Self::Pressure(pressure))
            }
            [None, None, Some(index)] => read(index, "mechanical_index", Dimension::Number).map(Self::MechanicalIndex),
            [None, None, None] => {
                let remedy = "add one of `peak: \"500 W/cm2\"`, `pressure: \"3 MPa\"` and `mechanical_index: 1.5`";
                Err(scope.document.refuse(source, "the beam has no strength", remedy))
            }
            [_, pressure, index] => {
                let remedy = "keep one of `peak`, `pressure` and `mechanical_index`; `check` prints all three";
                Err(scope.document.refuse(
                    index.or(pressure).unwrap_or(source),
                    "the beam's strength is given twice",
                    remedy,
                ))
            }
        }
    }
}
