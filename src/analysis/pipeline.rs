//! The estimates in their order, from a recording to its results and maps.

use super::estimate::Estimate;
use super::options::{DEFAULT_DENSITY, Options};
use super::push::group::{self, Group};
use super::push::section::Section;
use super::push::spectrum::Spectrum;
use super::push::{dispersion, fibres, guidance, plate, speed_map, voigt};
use super::recording::{Amplitudes, Recording, spacing};
use super::results::Results;
use super::statistics::{Spread, median};
use super::vibration::amplitudes::{self, Vibration};
use super::vibration::elastogram::Elastogram;
use super::vibration::inversion::{self, Inversion};
use super::vibration::reverberant;
use super::{cautions, labels};
use base::error::{Error, Result};
use base::readable::quantity;
use ndarray::{Array2, Array3, ArrayD};

/// All that was found in a recording. A stage is `None` if the data do not support it, and the results say why.
pub(crate) struct Analysis<'a> {
    pub(super) recording: &'a Recording,
    pub results: Results,
    pub(super) push: Option<TrackedPush<'a>>,
    pub(super) vibration: Option<InvertedVibration>,
    pub(super) field: Option<ReverberantField>,
}

/// The name and the values of each map.
type Maps = Vec<(&'static str, ArrayD<f64>)>;

pub(super) struct TrackedPush<'a> {
    pub section: Section<'a>,
    pub group: Option<Group<'a>>,
    /// The local speeds and moduli, indexed [lateral, depth], with NaN where the data give none.
    pub maps: Option<[Array2<f64>; 2]>,
    /// What the picture of wave number against frequency shows.
    pub spectrum: Option<Spectrum>,
}

pub(super) struct InvertedVibration {
    /// Those of the elastogram's first frequency.
    pub amplitudes: Amplitudes,
    pub elastogram: Elastogram,
}

pub(super) struct ReverberantField {
    pub amplitudes: Amplitudes,
    /// The local speeds and moduli, indexed [x, y, z].
    pub maps: [Array3<f64>; 2],
}

impl<'a> Analysis<'a> {
    /// Follows a push's or a piston's wave or, if the options have frequencies, inverts a steady vibration. Any recordings
    /// after the first are those of further pushes, which add to its map.
    pub fn of(recordings: &'a [Recording], options: &Options) -> Result<Self> {
        let recording = &recordings[0];
        options.check(recording)?;
        check_pushes(recordings, options)?;
        let own = recording.densities.as_ref().filter(|_| options.density.is_none());
        let typical = own.and_then(|densities| median(densities.iter().copied().filter(|&density| density > 0.0)));
        let mut results = Results::new(options.density.or(recording.density).or(typical).unwrap_or(DEFAULT_DENSITY));
        results.is_tracked = recording.is_tracked;
        results.note(cautions::of_density(results.density));
        let densities = own.cloned().unwrap_or_else(|| Array3::from_elem(recording.shape(), results.density));
        let (mut push, mut vibration, mut field) = (None, None, None);
        if options.angles {
            results.fibres = results.keep("fibres", fibres::fit(recording, options, results.density));
        } else if options.reverberant {
            field = correlate(recording, options, &densities, &mut results);
        } else if options.frequencies.is_empty() {
            push = track_push(recordings, options, &densities, &mut results);
        } else {
            vibration = invert_vibration(recording, options, &densities, &mut results);
        }
        let mut analysis = Self { recording, results, push, vibration, field };
        analysis.add_labels();
        Ok(analysis)
    }

    /// The maps that the data support, by the names of `stiffness.csv`.
    fn maps(&self) -> Maps {
        let named = |maps: [ArrayD<f64>; 2]| ["speed", "shear_modulus"].into_iter().zip(maps).collect();
        if let Some(TrackedPush { maps: Some(maps), .. }) = &self.push {
            named(maps.clone().map(Array2::into_dyn))
        } else if let Some(ReverberantField { maps, .. }) = &self.field {
            named(maps.clone().map(Array3::into_dyn))
        } else if let Some(InvertedVibration { elastogram: Elastogram { moduli, .. }, .. }) = &self.vibration {
            let known = moduli.mapv(|g| if g.is_finite() { g } else { g * f64::NAN }).into_dyn();
            vec![("storage_modulus", known.map(|g| g.re)), ("loss_modulus", known.map(|g| g.im))]
        } else {
            Vec::new()
        }
    }

    /// The name and the coordinates of each of the maps' axes, and the maps.
    #[cfg(feature = "python")]
    pub fn labelled_maps(&self) -> (Vec<(&'static str, Vec<f64>)>, Maps) {
        let (maps, along) = (self.maps(), |a: usize| (base::readable::AXES[a], self.recording.axes[a].clone()));
        let axes = self.push.as_ref().map_or(vec![0, 1, 2], |push| vec![push.section.along, push.section.across]);
        (axes.into_iter().filter(|_| !maps.is_empty()).map(along).collect(), maps)
    }

    fn add_labels(&mut self) {
        let Some(labels) = &self.recording.labels else { return };
        let (maps, plane) = (self.maps(), self.push.as_ref().map(|push| push.section.cut(labels).into_dyn()));
        let found = (!maps.is_empty()).then(|| labels::statistics(plane.unwrap_or(labels.view().into_dyn()), &maps));
        self.results.labels =
            self.results.keep("statistics of the labels", found.ok_or_else(|| "there is no map".into()));
    }
}

/// Several pushes are compounded point by point.
fn check_pushes(recordings: &[Recording], options: &Options) -> Result<()> {
    let (first, others) = (&recordings[0], &recordings[1..]);
    let is_alike = |(own, wanted): (&Vec<f64>, &Vec<f64>)| {
        own.len() == wanted.len() && own.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= 0.05 * spacing(wanted))
    };
    let differs =
        |other: &&Recording| !options.axes(first).into_iter().map(|a| (&other.axes[a], &first.axes[a])).all(is_alike);
    let is_one_map = options.frequencies.is_empty() && options.plate.thickness.is_none() && !options.angles;
    if !others.is_empty() && (!is_one_map || options.push.is_some()) {
        let cause = "several records are compounded to a map of several pushes, which takes no frequency, plate, angles or push";
        Err(Error::input(cause, "analyse them one at a time"))
    } else if others.iter().any(|other| differs(&other) || other.axial != first.axial) {
        Err(Error::input("the records of the pushes have different points", "give each push the same grid"))
    } else {
        Ok(())
    }
}

fn track_push<'a>(
    recordings: &'a [Recording],
    options: &Options,
    densities: &Array3<f64>,
    results: &mut Results,
) -> Option<TrackedPush<'a>> {
    let recording = &recordings[0];
    let section = results.keep("wave speed", Section::new(recording, options))?;
    results.set_section(&section);
    if options.plate.thickness.is_some() {
        let spectrum = results.keep("plate", plate::spectrum(&section));
        let fit = spectrum.as_ref().map(|spectrum| plate::fit(&section, spectrum, &options.plate, results.density));
        if let Some(plate) = fit.and_then(|fit| results.keep("plate", fit)) {
            results.note(cautions::of_speed((plate.shear_modulus / results.density).sqrt(), recording));
            results.set_plate(plate);
        }
        return Some(TrackedPush { section, group: None, maps: None, spectrum });
    }
    let group = results.keep("wave speed", group::fit(&section));
    if let Some(group) = &group {
        results.set_group(&section, group);
        results.note(cautions::of_speed(group.speed, recording));
        results.note(group.obliquity_note());
    }
    // A piston's wave on its axis is a near field, which none of the fitted waves describes.
    if section.is_piston() {
        return Some(TrackedPush { section, group, maps: None, spectrum: None });
    }
    let spectrum = group.as_ref().and_then(|group| measure_dispersion(&section, group, results));

    let further =
        |other: &'a Recording| results.keep(&format!("map from {}", other.name), Section::new(other, options));
    let others = Vec::from_iter(recordings[1..].iter().filter_map(further));
    let found = speed_map::measure(&Vec::from_iter([&section].into_iter().chain(&others)));
    // Without a wave in the window, a map is given only if the pushes are several: one of them may lie in that window.
    let found = match group {
        None if others.is_empty() => found.ok().filter(|found| found.1 > 1),
        _ => results.keep("map of speed", found),
    };
    let maps = found.map(|(speeds, pushes)| {
        (results.local_speed, results.pushes) = (Spread::of(speeds.iter().copied()), Some(pushes));
        results.local_wavelength =
            results.local_speed.zip(speed_map::period(&section)).map(|(speeds, period)| speeds.high * period);
        let moduli = speeds.pow2() * section.cut(densities);
        [speeds, moduli]
    });
    Some(TrackedPush { section, group, maps, spectrum })
}

/// Returns the spectrum, if it has a wave to show.
fn measure_dispersion(section: &Section, group: &Group, results: &mut Results) -> Option<Spectrum> {
    let spectrum = plate::spectrum(section).ok();
    let guided = spectrum.as_ref().and_then(|spectrum| guidance::detect(section, spectrum));
    if let Some(ends) = guided {
        results.note(Some(cautions::of_guidance(ends)));
        results.set_guided();
        results.dispersion = dispersion::measure(section, group).unwrap_or_default();
        return spectrum;
    }
    let curve = results.keep("dispersion", dispersion::measure(section, group))?;
    results.kelvin_voigt =
        results.keep("Kelvin–Voigt fit", voigt::fit(&curve, results.density, section.middle_distance()));
    results.dispersion = curve;
    results.note(cautions::of_push(section));
    results.note(results.quoted_tone().and_then(|tone| cautions::of_attenuation(tone, section)));
    spectrum
}

fn correlate(
    recording: &Recording,
    options: &Options,
    densities: &Array3<f64>,
    results: &mut Results,
) -> Option<ReverberantField> {
    let amplitudes = results.keep("wave speed", amplitudes::at(recording, options.frequencies[0]))?.amplitudes;
    let (summary, speeds) =
        results.keep("wave speed", reverberant::measure(recording, options, &amplitudes, densities))?;
    results.note(cautions::of_speed(summary.speed, recording));
    results.reverberant = Some(summary);
    let moduli = speeds.pow2() * densities;
    Some(ReverberantField { amplitudes, maps: [speeds, moduli] })
}

fn invert_vibration(
    recording: &Recording,
    options: &Options,
    densities: &Array3<f64>,
    results: &mut Results,
) -> Option<InvertedVibration> {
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
        let Some(inversion) = results.keep(&what, invert(recording, &vibration, frequency, densities)) else {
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

fn invert(
    recording: &Recording,
    vibration: &Vibration,
    frequency: f64,
    densities: &Array3<f64>,
) -> Estimate<Inversion> {
    recording.check_straight()?;
    let inversion = inversion::invert(recording, &vibration.amplitudes, frequency, densities)?;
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
