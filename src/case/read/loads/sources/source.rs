//! An entry of `sources`, of any kind.

use super::beam::Beam;
use super::density::Density;
use super::footprint::Footprint;
use super::points::Points;
use super::scaling::Scaling;
use crate::read::loads::pulses::read_signal;
use crate::read::ultrasound::tissue::AcousticTissue;
use crate::read::ultrasound::transducer::{Transducer, TransducerKeys};
use crate::read::ultrasound::transmit::{ApertureKeys, read_peak};
use crate::schema::sources as schema;
use crate::syntax::formula::Dimension;
use crate::syntax::{InputBytes, Node, Scope, Value};
use base::error::{Place, Result};
use base::readable::number;
use base::warning::Warning;
use engine::elasticity::{Domain, Face, Field, Sign};
use engine::stepping::{Pulse, Signal};
use formats::dyna;

/// The shape of a source in space.
pub enum Pattern {
    Density(Box<Density>),
    Beam(Beam),
    Points(Points),
    Transducer(Box<Transducer>),
}

/// A pattern of force times a signal.
pub struct Source {
    pub pattern: Pattern,
    /// Where it acts, if that is known.
    pub footprint: Option<Footprint>,
    pub signal: Signal,
    pub place: Place,
}

pub fn read_source(
    scope: &Scope,
    domain: &Domain,
    tissue: &AcousticTissue,
    node: Node<schema::SourceKind>,
) -> Result<Source> {
    let (document, place) = (scope.document, scope.document.place(node));
    let (pattern, pulse) = match document.read(node)? {
        schema::SourceKind::Force { force, pulse } => {
            (Pattern::Density(Density::read(scope, force, None)?.into()), pulse)
        }
        schema::SourceKind::Gaussian { centre, width, force, pulse } => {
            (Pattern::Density(Density::read(scope, force, Some((centre, width)))?.into()), pulse)
        }
        schema::SourceKind::Traction { wall, traction, pulse } => {
            (Pattern::Density(Density::on_wall(scope, domain, wall, traction)?.into()), pulse)
        }
        schema::SourceKind::Transducer {
            probe,
            frequency,
            focus,
            steering,
            f_number,
            elements,
            apodisation,
            attenuation,
            sound_speed,
            peak,
            pressure,
            mechanical_index,
            shift,
            pulse,
        } => {
            let (aperture, scales) =
                (ApertureKeys { focus, steering, f_number, elements, apodisation }, [peak, pressure, mechanical_index]);
            let keys = TransducerKeys { probe, frequency, aperture, attenuation, sound_speed, scales, shift };
            (Pattern::Transducer(Transducer::read(scope, domain, tissue, node.cast(), keys)?.into()), pulse)
        }
        _ if scope.dimension < 3 => {
            let remedy = match domain.is_axial {
                true => "with axial symmetry, use `Gaussian`, or `Force` with an image of the beam's section",
                false => "add `z` to `domain`, or use `Gaussian`",
            };
            return Err(document.refuse(node, "this source needs a 3D domain", remedy));
        }
        schema::SourceKind::Intensity {
            file,
            peak,
            attenuation,
            frequency,
            sound_speed,
            shift,
            recipe,
            mirror,
            pulse,
        } => {
            let peak = read_peak(scope, peak)?;
            let intensity = scope.files.beam(document, file)?;
            let constant = |value, key: &str, dimension, stored: Option<f64>| {
                let given = scope.optional(value, key, dimension, Sign::Positive)?;
                given.or(stored.filter(|stored| stored.is_finite() && *stored > 0.0)).ok_or_else(|| {
                    let stored = stored.map_or("missing".into(), number);
                    document.refuse(
                        file,
                        format!("the {} is {stored} in this file", key.replace('_', " ")),
                        format!("add `{key}` to the source"),
                    )
                })
            };
            let attenuation = constant(attenuation, "attenuation", Dimension::Attenuation, intensity.attenuation)?;
            let frequency = constant(frequency, "frequency", Dimension::Frequency, intensity.frequency)?;
            let speed = constant(sound_speed, "sound_speed", Dimension::Speed, intensity.sound_speed)?;
            let shift = shift.map_or(Ok([0.0; 3]), |shift| scope.point(shift, "shift", Dimension::Length))?;
            // The radiation force is 2 α I / c.
            let scaling = Scaling::read(scope, file, &intensity, recipe, 2.0 * attenuation * frequency * peak / speed)?;
            (Pattern::Beam(Beam::new(intensity, scaling, mirror.unwrap_or(true), shift)), pulse)
        }
        schema::SourceKind::PointLoads { nodes, loads, mirror, pulse } => {
            let (nodes, loads) = (scope.files.path(document, nodes)?, scope.files.path(document, loads)?);
            let warn = |kind, cause, remedy: &str| {
                scope.warn(Warning::new(kind, format!("{}: {cause}", loads.display()), remedy).at(&place))
            };
            let deck = dyna::read(&nodes, &loads).map_err(|error| error.at(&place))?;
            let peak = deck.peak_bytes;
            let points = Points::new(deck, domain, mirror, warn).map_err(|error| error.at(&place))?;
            let held = size_of_val(points.0.as_slice());
            scope.files.count(InputBytes { held, peak: peak.max(held) });
            (Pattern::Points(points), pulse)
        }
    };
    let footprint = match &pattern {
        Pattern::Density(density) => density.footprint(),
        Pattern::Beam(beam) => beam.footprint(),
        Pattern::Points(points) => points.footprint(domain),
        Pattern::Transducer(transducer) => Some(Footprint::of_focus(transducer)),
    };
    Ok(Source { pattern, footprint, signal: read_signal(scope, pulse)?, place })
}

impl Source {
    /// The wall of a traction.
    pub fn wall(&self) -> Option<Face> {
        if let Pattern::Density(density) = &self.pattern { density.wall } else { None }
    }

    pub fn transducer(&self) -> Option<&Transducer> {
        if let Pattern::Transducer(transducer) = &self.pattern { Some(transducer) } else { None }
    }

    /// Whether its force has a component along an axis.
    pub fn acts_along(&self, axis: usize) -> bool {
        match &self.pattern {
            Pattern::Density(density) => density.force[axis].expr.constant() != Some(0.0),
            Pattern::Beam(_) => axis == 2,
            // Its force across the beam is slight.
            Pattern::Transducer(transducer) => axis + 1 == transducer.placement.dimension,
            Pattern::Points(points) => points.0.iter().any(|(_, load)| load.force[axis] != 0.0),
        }
    }
}

/// Multiplies each source by its entry of `strengths`.
pub fn with_strengths(scope: &Scope, mut sources: Vec<Source>, node: Option<Node<Vec<Value>>>) -> Result<Vec<Source>> {
    let Some(node) = node else { return Ok(sources) };
    let strengths = scope.document.read(node)?;
    if strengths.len() != sources.len() {
        let cause = format!("`strengths` has {} entries, and `sources` has {}", strengths.len(), sources.len());
        return Err(scope.document.refuse(node, cause, "give one factor for each source"));
    }
    for (source, strength) in sources.iter_mut().zip(strengths) {
        let factor = scope.number(strength, "strengths", Dimension::Number, Sign::Any)?;
        source.signal.0.push(Pulse::Formula(Field::constant(factor)));
    }
    Ok(sources)
}
