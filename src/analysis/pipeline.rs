//! The estimates in their order, from a recording to its results and maps.

use super::cautions;
use super::estimate::Estimate;
use super::options::{DEFAULT_DENSITY, Options};
use super::push::group::{self, Group};
use super::push::section::Section;
use super::push::{dispersion, speed_map, voigt};
use super::recording::{Amplitudes, Recording};
use super::results::Results;
use super::statistics::Spread;
use super::vibration::amplitudes::{self, Vibration};
use super::vibration::elastogram::Elastogram;
use super::vibration::inversion::{self, Inversion};
use base::error::Result;
use base::readable::quantity;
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
    /// Those of the elastogram's first frequency.
    pub amplitudes: Amplitudes,
    pub elastogram: Elastogram,
}

impl<'a> Analysis<'a> {
    /// Follows a push's or a piston's wave or, if the options have frequencies, inverts a steady vibration.
    pub fn of(recording: &'a Recording, options: &Options) -> Result<Self> {
        options.check(recording)?;
        let mut results = Results::new(options.density.or(recording.density).unwrap_or(DEFAULT_DENSITY));
        let (push, vibration) = match options.frequencies[..] {
            [] => (track_push(recording, options, &mut results), None),
            _ => (None, invert_vibration(recording, options, &mut results)),
        };
        Ok(Self { recording, results, push, vibration })
    }

    /// The maps that the data support, by the names of `stiffness.csv`.
    #[cfg(feature = "python")]
    pub fn maps(&self) -> Maps {
        let along = |a: usize| (base::readable::AXES[a], self.recording.axes[a].clone());
        if let Some(TrackedPush { section, speeds: Some(speeds), .. }) = &self.push {
            let moduli = speeds.map(|speed| self.results.density * speed * speed);
            let maps = vec![("speed", speeds.clone().into_dyn()), ("shear_modulus", moduli.into_dyn())];
            (vec![along(section.along), along(self.recording.axial)], maps)
        } else if let Some(InvertedVibration { elastogram: Elastogram { moduli, .. }, .. }) = &self.vibration {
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
    // A piston's wave on its axis is a near field, which none of the fitted waves describes.
    if section.is_piston() {
        return Some(TrackedPush { section, group: Some(group), speeds: None });
    }
    if let Some(curve) = results.keep("dispersion", dispersion::measure(&section, &group)) {
        results.kelvin_voigt =
            results.keep("Kelvin–Voigt fit", voigt::fit(&curve, results.density, section.middle_distance()));
        results.dispersion = curve;
        results.note(cautions::of_push(&section));
        results.note(results.quoted_tone().and_then(|tone| cautions::of_attenuation(tone, section.spreads)));
    }
    let speeds = results.keep("map of speed", speed_map::measure(&section));
    results.local_speed = speeds.as_ref().and_then(|speeds| Spread::of(speeds.iter().copied()));
    Some(TrackedPush { section, group: Some(group), speeds })
}

fn invert_vibration(recording: &Recording, options: &Options, results: &mut Results) -> Option<InvertedVibration> {
    let (mut shown, mut parts) = (None, Vec::new());
    for &frequency in &options.frequencies {
        let what = match options.frequencies.len() {
            1 => "modulus".into(),
            _ => format!("modulus at {}", quantity(frequency, "Hz")),
        };
        let Some(vibration) = results.keep(&what, amplitudes::at(recording, frequency)) else { continue };
        if frequency == options.frequencies[0] {
            results.note(cautions::of_components(recording, &vibration.amplitudes));
        }
        let Some(inversion) = results.keep(&what, invert(recording, &vibration, frequency, results.density)) else {
            continue;
        };
        let others = vibration.others.iter().filter(|_| options.frequencies.len() == 1);
        let others = Vec::from_iter(others.map(|&other| quantity(other, "Hz"))).join(", ");
        results.note((!others.is_empty()).then(|| format!("motion at {others} was taken out first").into()));
        shown.get_or_insert(vibration.amplitudes);
        parts.push(inversion);
    }
    let (amplitudes, elastogram) = (shown?, results.keep("modulus", Elastogram::new(parts))?);
    if let Some(moduli) = results.keep("modulus", elastogram.summary(recording, options)) {
        results.note(cautions::of_speed((moduli.combined.storage_modulus.median / results.density).sqrt(), recording));
        results.note(cautions::of_loss(&moduli, recording));
        results.note(cautions::of_slices(recording));
        results.inversion = Some(moduli);
    }
    Some(InvertedVibration { amplitudes, elastogram })
}

fn invert(recording: &Recording, vibration: &Vibration, frequency: f64, density: f64) -> Estimate<Inversion> {
    let inversion = inversion::invert(recording, &vibration.amplitudes, frequency, density)?;
    if vibration.is_confirmed || inversion.is_clean {
        return Ok(inversion);
    }
    Err(format!(
        "the motion is not steady at {}: the stored amplitudes fit neither the last sample nor one shear wave; run for \
         longer, or list every frequency of the drive in the grid's `harmonic`",
        quantity(frequency, "Hz")
    )
    .into())
}
