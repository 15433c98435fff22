//! `Transducer`: the radiation force 2αI / c of a beam that is computed from a probe's settings.

use super::path::{Attenuation, Placement, Transmission};
use super::probe::{Probe, read_wave};
use super::tissue::{AcousticTissue, check_attenuation, read_attenuation};
use super::transmit::{ApertureKeys, Scale};
use crate::read::extent::describe_extent;
use crate::syntax::formula::Dimension;
use crate::syntax::{Components, InputBytes, Node, Scope, Value};
use acoustics::beam::{Aperture, Beam, DENSITY, Focus, Radiation};
use base::error::Result;
use base::readable::{AXES, number, quantity};
use base::sem::{Lattice, Point};
use base::warning::Warning;
use engine::elasticity::{Domain, Field};
use serde::Serialize;
use std::sync::Arc;

/// The FDA's limit for diagnostic ultrasound.
const MOST_INDEX: f64 = 1.9;

/// The figures of a `Transducer`'s beam, in SI units.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BeamSummary {
    /// Its place in `sources`, counted from 0.
    pub source: usize,
    /// How many of the probe's elements send.
    pub elements: usize,
    /// The pressure amplitude at the face, before any apodisation.
    pub face_pressure: f64,
    /// The greatest pressure amplitude on the beam's axis, in the tissue.
    pub pressure: f64,
    /// The intensity there, Isppa.
    pub intensity: f64,
    /// The depth of that point below the face.
    pub depth: f64,
    /// The greatest pressure of the beam without loss, derated by 0.3 dB/cm/MHz, in MPa over √MHz.
    pub mechanical_index: f64,
    /// Where the focus is strongest, in the domain.
    pub focus: Vec<f64>,
    /// The focal zone's lateral, elevational and axial lengths, at half of that pressure (−6 dB).
    pub focal_size: [f64; 3],
}

/// The keys of a `Transducer`, but for its pulse.
pub struct TransducerKeys {
    pub probe: Value,
    pub frequency: Value,
    pub aperture: ApertureKeys,
    pub attenuation: Option<Value>,
    pub sound_speed: Option<Value>,
    /// `peak`, `pressure` and `mechanical_index`.
    pub scales: [Option<Value>; 3],
    pub shift: Option<Node<Components>>,
}

pub struct Transducer {
    pub placement: Placement,
    /// For a face pressure of 1 Pa, in uniform tissue.
    pub radiation: Arc<Radiation>,
    pub focus: Focus,
    pub face_pressure: f64,
    attenuation: Attenuation,
    transmission: Transmission,
}

impl Transducer {
    /// `source` is the whole entry.
    pub fn read(
        scope: &Scope,
        domain: &Domain,
        tissue: &AcousticTissue,
        source: Value,
        keys: TransducerKeys,
    ) -> Result<Self> {
        let (document, [frequency, sound_speed]) =
            (scope.document, read_wave(scope, keys.frequency, keys.sound_speed)?);
        let aperture = keys.aperture.read(scope, Probe::read(scope, keys.probe, sound_speed / frequency)?)?;
        let scale = Scale::read(scope, source, keys.scales, sound_speed)?;
        let shift = keys.shift.map_or(Ok([0.0; 3]), |shift| scope.point(shift, "shift", Dimension::Length))?;
        let placement = Placement { shift, dimension: scope.dimension };
        check_symmetry(scope, domain, &keys, &aperture, shift)?;
        let attenuation =
            Attenuation::new(read_losses(scope, domain, tissue, source, &keys)?, frequency, placement, domain);

        let mut beam = Beam { aperture, frequency, sound_speed, attenuation: 0.0 };
        beam.attenuation = attenuation.median(&beam.axis());
        let mut corners = domain.extent().map(|corner| placement.own(corner));
        if corners[1][2] <= 0.0 {
            let (axis, extent) = (AXES[scope.dimension - 1], describe_extent(domain));
            let cause = format!(
                "the probe's face is at {axis} = {} and looks along +{axis}, away from the domain",
                quantity(shift[scope.dimension - 1], "m")
            );
            return Err(document.refuse(source, cause, format!("the domain has {extent}: move the face with `shift`")));
        }
        // The whole beam is needed for the mean attenuation of a plane, and along an axis round which it wraps.
        let (reach, varies) = (beam.reach(), attenuation.field.constant.is_none());
        let [lateral, elevation] = beam.envelope(reach);
        for a in (0..scope.dimension).filter(|&a| varies || domain.periodic()[a]) {
            let (own, period) = (placement.axes()[a], domain.inner.axes()[a].length());
            if domain.periodic()[a] {
                // It must not matter which of the periods the domain shows.
                [corners[0][own], corners[1][own]] =
                    if own == 2 { [0.0, period] } else { [-period / 2.0, period / 2.0] };
            }
            let [from, to] = [lateral, elevation, [beam.rear(), reach]][own];
            (corners[0][own], corners[1][own]) = (corners[0][own].min(from), corners[1][own].max(to));
        }
        let radiation = Radiation::of(beam, corners);
        let Radiation { beam, table, axis, .. } = &*radiation;
        scope.files.count(InputBytes { held: table.bytes(), peak: table.bytes() });

        let transmission = attenuation.transmission(table, beam.attenuation);
        let focus = Focus::new(beam, axis, &|z| transmission.at(z));
        let face_pressure = match scale {
            Scale::Pressure(pressure) => pressure / focus.pressure,
            Scale::MechanicalIndex(index) => index / axis.mechanical_index,
        };
        let index = face_pressure * axis.mechanical_index;
        if !index.is_finite() {
            return Err(document.refuse(
                source,
                "no sound reaches the beam's axis",
                "check `attenuation` and `steering`",
            ));
        } else if index > MOST_INDEX + 1e-6 {
            let cause = format!(
                "a beam has a mechanical index of {}, where diagnostic scanners keep to {MOST_INDEX}",
                number(index)
            );
            let remedy = "if this stands for one, scale it by `mechanical_index`";
            scope.warn(Warning::new("mechanical-index", cause, remedy).at(&document.place(source)));
        }
        Ok(Self { placement, radiation, focus, face_pressure, attenuation, transmission })
    }

    /// The factor that turns a sample's |p|² into the tissue's, at a depth.
    pub(super) fn gain(&self, z: f64) -> f64 {
        self.face_pressure.powi(2) * self.transmission.at(z)
    }

    /// The intensity of a plane wave of this |p|².
    pub(super) fn intensity(&self, square: f64) -> f64 {
        square / (2.0 * DENSITY * self.radiation.beam.sound_speed)
    }

    /// The factors that turn the samples of one plane into force densities, x fastest. The coordinates are the probe's.
    pub fn force_factors(&self, xs: &[f64], ys: &[f64], z: f64) -> Vec<f64> {
        let factor = 2.0 * self.intensity(self.gain(z)) / self.radiation.beam.sound_speed;
        self.attenuation.on_plane(xs, ys, z).iter().map(|attenuation| attenuation * factor).collect()
    }

    pub fn summary(&self, source: usize) -> BeamSummary {
        let (Radiation { beam, axis, .. }, pressure) = (&*self.radiation, self.face_pressure * self.focus.pressure);
        BeamSummary {
            source,
            elements: if let Aperture::Array { elements, .. } = beam.aperture { elements } else { 1 },
            face_pressure: self.face_pressure,
            pressure,
            intensity: self.intensity(pressure * pressure),
            depth: self.focus.depth,
            mechanical_index: self.face_pressure * axis.mechanical_index,
            focus: self.placement.in_domain(self.focus.centre)[..self.placement.dimension].to_vec(),
            focal_size: self.focus.size,
        }
    }

    /// About the force density at the focus.
    pub fn peak(&self) -> f64 {
        let pressure = self.face_pressure * self.focus.pressure;
        2.0 * self.attenuation.at(self.focus.centre) * self.intensity(pressure * pressure)
            / self.radiation.beam.sound_speed
    }
}

fn check_symmetry(
    scope: &Scope,
    domain: &Domain,
    keys: &TransducerKeys,
    aperture: &Aperture,
    shift: Point,
) -> Result<()> {
    let (cause, remedy) = match aperture {
        Aperture::Array { .. } if domain.is_axial => {
            ("an array's beam has no axial symmetry", "use a `Cap`, or a 3D domain with mirror walls")
        }
        Aperture::Cap(_) if scope.dimension == 2 && !domain.is_axial => {
            ("a cap's beam has no plane section that stands for it", "add `symmetry: Axial` or `z` to `domain`")
        }
        Aperture::Cap(_) if domain.is_axial && shift[0] != 0.0 => {
            ("the cap is shifted off the axis of symmetry", "remove x from `shift`, or use a 3D domain")
        }
        _ => return Ok(()),
    };
    Err(scope.document.refuse(keys.probe, cause, remedy))
}

/// The attenuation of the source and of the materials, as one field that has been tried across the domain.
fn read_losses(
    scope: &Scope,
    domain: &Domain,
    tissue: &AcousticTissue,
    source: Value,
    keys: &TransducerKeys,
) -> Result<Field> {
    const TRIALS: usize = 24;
    let document = scope.document;
    if let Some(value) = keys.attenuation.filter(|_| tissue.has_attenuation()) {
        return Err(document.refuse(value, "`attenuation` is given here and in `material`", "keep one"));
    }
    let own = keys.attenuation.map(|value| read_attenuation(scope, value)).transpose()?;
    let Some(field) = tissue.attenuation(own).filter(|field| !field.is_zero()) else {
        let cause = "the tissue has no `attenuation`, without which a beam exerts no force";
        return Err(document.refuse(source, cause, "give the source or the material one, such as \"0.5 dB/cm/MHz\""));
    };
    if field.constant.is_none() {
        let shares = || (0..TRIALS).map(|i| (i as f64 + 0.5) / TRIALS as f64);
        let [x, y, z] = domain
            .inner
            .per_axis(vec![0.0], |axis| shares().map(|share| axis.start() + share * axis.length()).collect());
        let points = Vec::from_iter(Lattice::Product([&x, &y, &z]).points().map(|point| domain.position(point)));
        check_attenuation(&field, &points)?;
    }
    Ok(field)
}
