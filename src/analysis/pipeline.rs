//! The estimates in their order, from a recording to its results and maps.

use super::amplitudes::Vibration;
use super::group::{self, Group};
use super::inversion::{self, Inversion};
use super::options::{DEFAULT_DENSITY, Options};
use super::recording::{Amplitudes, Recording};
use super::results::Results;
use super::section::Section;
use super::statistics::Spread;
use super::{amplitudes, cautions, dispersion, speed_map, voigt};
use crate::error::Result;
use crate::readable::quantity;
use ndarray::Array2;

/// All that was found in a recording. A stage is `None` if the data do not support it, and the results say why.
pub(crate) struct Analysis<'a> {
    pub(super) recording: &'a Recording,
    pub results: Results,
    pub(super) push: Option<TrackedPush<'a>>,
    pub(super) vibration: Option<InvertedVibration>,
}

/// The name and the coordinates of each axis, and the name and the values of each map.
#[cfg(feature = "python")]
type Maps = (Vec<(&'static str, Vec<f64>)>, Vec<(&'static str, ndarray::ArrayD<f64>)>);

pub(super) struct TrackedPush<'a> {
    pub section: Section<'a>,
    pub group: Option<Group<'a>>,
    /// The local speeds, indexed [lateral, depth], with NaN where the data give none.
    pub speeds: Option<Array2<f64>>,
}

pub(super) struct InvertedVibration {
    pub amplitudes: Amplitudes,
    pub inversion: Inversion,
}

impl<'a> Analysis<'a> {
    /// Tracks a push or, if the options have a frequency, inverts a steady vibration.
    pub fn of(recording: &'a Recording, options: &Options) -> Result<Self> {
        options.check(recording)?;
        let mut results = Results::new(options.density.or(recording.density).unwrap_or(DEFAULT_DENSITY));
        let (push, vibration) = match options.frequency {
            None => (track_push(recording, options, &mut results), None),
            Some(frequency) => (None, invert_vibration(recording, frequency, options, &mut results)),
        };
        Ok(Self { recording, results, push, vibration })
    }

    /// The maps that the data support, by the names of `stiffness.csv`.
    #[cfg(feature = "python")]
    pub fn maps(&self) -> Maps {
        let along = |a: usize| (super::recording::AXES[a], self.recording.axes[a].clone());
        if let Some(TrackedPush { section, speeds: Some(speeds), .. }) = &self.push {
            let moduli = speeds.map(|speed| self.results.density * speed * speed);
            let maps = vec![("speed", speeds.clone().into_dyn()), ("shear_modulus", moduli.into_dyn())];
            (vec![along(section.lateral), along(self.recording.axial)], maps)
        } else if let Some(InvertedVibration { inversion: Inversion { moduli, .. }, .. }) = &self.vibration {
            let known = moduli.mapv(|g| if g.is_finite() { g } else { g * f64::NAN }).into_dyn();
            let maps = vec![("storage_modulus", known.map(|g| g.re)), ("loss_modulus", known.map(|g| g.im))];
            ((0..3).map(along).collect(), maps)
        } else {
            Maps::default()
        }
    }
}

fn track_push<'a>(recording: &'a Recording, options: &Options, results: &mut Results) -> Option<TrackedPush<'a>> {
    let section = results.keep("wave speed", Section::new(recording, options))?;
    results.set_section(&section);
    let Some(group) = results.keep("wave speed", group::fit(&section)) else {
        return Some(TrackedPush { section, group: None, speeds: None });
    };
    results.set_group(&section, &group);
    results.note(cautions::of_speed(group.speed, recording));
    results.note(group.obliquity_note());
    if let Some(curve) = results.keep("dispersion", dispersion::measure(&section, &group)) {
        results.kelvin_voigt =
            results.keep("Kelvin–Voigt fit", voigt::fit(&curve, results.density, section.middle_distance()));
        results.dispersion = curve;
        results.note(results.quoted_tone().and_then(|tone| cautions::of_attenuation(tone, section.spreads)));
    }
    let speeds = results.keep("map of speed", speed_map::measure(&section));
    results.local_speed = speeds.as_ref().and_then(|speeds| Spread::of(speeds.iter().copied()));
    Some(TrackedPush { section, group: Some(group), speeds })
}

fn invert_vibration(
    recording: &Recording,
    frequency: f64,
    options: &Options,
    results: &mut Results,
) -> Option<InvertedVibration> {
    let Vibration { amplitudes, others, is_confirmed } =
        results.keep("modulus", amplitudes::at(recording, frequency))?;
    let inverted = match inversion::invert(recording, &amplitudes, frequency, results.density) {
        Ok(inversion) if !is_confirmed && !inversion.is_clean => Err(format!(
            "the motion is not steady at {}: the stored amplitudes fit neither the last sample nor one shear wave; run \
             for longer, or list every frequency of the drive in the grid's `harmonic`",
            quantity(frequency, "Hz")
        )
        .into()),
        inverted => inverted,
    };
    let inversion = results.keep("modulus", inverted)?;
    if !others.is_empty() {
        let others: Vec<_> = others.iter().map(|&other| quantity(other, "Hz")).collect();
        results.note(Some(format!("motion at {} was taken out first", others.join(", ")).into()));
    }
    if let Some(moduli) = results.keep("modulus", inversion.summary(recording, options)) {
        results.note(cautions::of_speed((moduli.storage_modulus.median / results.density).sqrt(), recording));
        results.note(cautions::of_loss(&moduli));
        results.inversion = Some(moduli);
    }
    Some(InvertedVibration { amplitudes, inversion })
}
