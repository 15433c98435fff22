//! What to know of an estimate that is given, though no tissue would have it.

use super::dispersion::Tone;
use super::estimate::Note;
use super::inversion::Moduli;
use super::recording::Recording;
use crate::error::Control;
use crate::readable::number;

/// Shear speeds in m/s, from well under fat's to a taut tendon's. Units are mistaken by a factor of 10 or more.
const TISSUE_SPEEDS: [f64; 2] = [0.3, 30.0];

pub(super) fn of_speed(speed: f64, recording: &Recording) -> Option<Note> {
    let [slowest, fastest] = TISSUE_SPEEDS;
    let text = format!(
        "check the units: {} m/s is far outside soft tissue's speeds, which lie between {slowest} and {fastest} m/s; \
         the recording was read with {}",
        number(speed),
        recording.units
    );
    (speed < slowest || speed > fastest).then(|| text.into())
}

pub(super) fn of_attenuation(tone: &Tone, spreads: bool) -> Option<Note> {
    let opening = "the negative attenuation is no gain: the wave fades more slowly than";
    (tone.attenuation < 0.0).then(|| match spreads {
        true => Note::controlled_by(
            &[Control::PlaneWave],
            format!(
                "{opening} the cylindrical one that was assumed, by more than the tissue's loss; a push that is wide in \
                 elevation is nearer to a plane wave"
            ),
        ),
        false => format!("{opening} the plane one that was assumed, as noise, echoes or focusing outweigh the tissue's loss")
            .into(),
    })
}

pub(super) fn of_loss(moduli: &Moduli) -> Option<Note> {
    let text = "the negative loss modulus is no gain: noise, an interface or motion that has not settled outweighs the \
                tissue's loss";
    (moduli.loss_modulus.median < 0.0).then(|| text.into())
}
