//! Notes on estimates that are reported although they are implausible, such as a negative attenuation.

use super::estimate::Note;
use super::push::dispersion::Tone;
use super::push::section::Section;
use super::recording::{Amplitudes, Recording};
use super::vibration::divergence::{Arrangement, better_arrangement, differenced_axes};
use super::vibration::elastogram::Moduli;
use super::vibration::equations::MARGIN;
use base::error::Control;
use base::readable::{AXES, number, quantity};

/// Shear speeds in m/s, from well under fat's to a taut tendon's. Units are mistaken by a factor of 10 or more.
const TISSUE_SPEEDS: [f64; 2] = [0.3, 30.0];
/// Densities in kg/m³, from an inflated lung's to bone's.
const TISSUE_DENSITIES: [f64; 2] = [100.0, 2500.0];
/// A real beam's wave differs from a cylindrical one by this over the distance, in Np/m.
const SLIGHT_GAIN: f64 = 0.1;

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

pub(super) fn of_density(density: f64) -> Option<Note> {
    let [lightest, heaviest] = TISSUE_DENSITIES;
    let text = format!(
        "check the units: every modulus is in proportion to the density, and {} kg/m³ is no tissue's; water has 1000",
        number(density)
    );
    (density < lightest || density > heaviest).then(|| text.into())
}

pub(super) fn of_push(section: &Section) -> Option<Note> {
    let text = "the tissue first moves at the grid's edge, so the push was taken to be at 0; the attenuation depends on \
                that, so give the option `push` if it is elsewhere";
    (section.is_push_assumed && section.spreads).then(|| text.into())
}

pub(super) fn of_guidance(ends: [Tone; 2]) -> Note {
    let [low, high] =
        ends.map(|tone| format!("{} m/s at {}", number(tone.phase_speed), quantity(tone.frequency, "Hz")));
    format!(
        "the wave looks guided: its phase speed goes from {low} to {high}, which its loss does not explain; if a plate or a \
         layer guides the wave, ρc² is not its modulus, and the option `plate` fits that"
    )
    .into()
}

pub(super) fn of_attenuation(tone: &Tone, section: &Section) -> Option<Note> {
    let opening = "the negative attenuation does not mean that the wave gains energy: it fades more slowly than";
    (tone.attenuation < -SLIGHT_GAIN / section.middle_distance()).then(|| match section.spreads {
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

pub(super) fn of_loss(moduli: &Moduli, recording: &Recording) -> Option<Note> {
    let text = "the negative loss modulus is no gain: noise, an interface or motion that has not settled outweighs the \
                tissue's loss";
    (moduli.combined.loss_modulus.median < 0.0).then(|| match recording.is_image {
        true => Note::controlled_by(&[Control::Conjugate], format!("{text}, or the images are those of exp(−iωt)")),
        false => text.into(),
    })
}

pub(super) fn of_slices(recording: &Recording) -> Option<Note> {
    let (thin, len) = AXES.into_iter().zip(recording.shape()).find(|(_, len)| (2..=2 * MARGIN).contains(len))?;
    let effect = "each was inverted alone, and a wave that crosses them reads too stiff";
    Some(format!("the {len} slices along {thin} are too few for differences: {effect}").into())
}

pub(super) fn of_components(recording: &Recording, amplitudes: &Amplitudes) -> Option<Note> {
    let Arrangement { axes, signs } = recording.is_image.then(|| better_arrangement(recording, amplitudes))??;
    let stored = || (0..3).filter(|&c| amplitudes[c].is_some());
    let taken = Vec::from_iter(stored().map(|c| AXES[c])).join(",");
    let name = |c: usize| format!("{}{}", if signs[c] < 0.0 { "-" } else { "" }, AXES[axes[c]]);
    let better = Vec::from_iter(stored().map(name)).join(",");
    let doubt = if differenced_axes(recording).len() < 3 { "unless the wave crosses the plane, " } else { "" };
    let text = format!(
        "{doubt}the motion does not keep its volume, but would if the components that were taken as {taken} lay along \
         {better}"
    );
    Some(Note::controlled_by(&[Control::Components], text))
}
