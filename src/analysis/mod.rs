//! Wave speeds and stiffness from motion on a grid, as ultrasound and MR elastography measure them.

mod amplitudes;
mod arrival;
mod dispersion;
mod group;
mod inversion;
mod pictures;
mod recording;
mod report;
mod section;
mod speed_map;
mod statistics;
mod voigt;

pub(crate) use report::Report;

use crate::error::{Error, Result};
use crate::formats::csv::CsvWriter;
use crate::formats::json;
use ndarray::Array3;
use num_complex::Complex64;
use recording::Recording;
use section::Section;
use std::path::Path;

const AXES: [&str; 3] = ["x", "y", "z"];
const FILES: [&str; 5] = ["analysis.json", "wave.png", "dispersion.png", "stiffness.png", "stiffness.csv"];
const DEFAULT_DENSITY: f64 = 1000.0;
const DEFAULT_THICKNESS: f64 = 4e-3;

/// A result, or the reason for which the data cannot support one.
type Estimate<T> = std::result::Result<T, String>;

/// The complex amplitude of each component that the file has, indexed [x, y, z].
type Amplitudes = [Option<Array3<Complex64>>; 3];

/// What the user chose, in SI units. The rest is found from the data.
pub(crate) struct Options {
    /// The middle and the thickness of the slab of depths.
    pub depth: Option<f64>,
    pub thickness: Option<f64>,
    /// The lateral window.
    pub from: Option<f64>,
    pub to: Option<f64>,
    /// The frequency of a steady vibration, which is inverted instead of a push being tracked.
    pub frequency: Option<f64>,
    pub density: Option<f64>,
    /// Whether the wave does not spread, though the data are from three dimensions.
    pub plane_wave: bool,
}

/// Analyses a `.mat` file, and writes the report, the map and the pictures to `folder`.
pub(crate) fn analyse(path: &Path, options: &Options, folder: &Path) -> Result<Report> {
    let recording = Recording::load(path, options.frequency)?;
    recording.check_window(options)?;
    prepare(folder)?;
    let mut report = Report::new(options.density.or(recording.density).unwrap_or(DEFAULT_DENSITY));
    match options.frequency {
        Some(frequency) => invert_vibration(&recording, frequency, options, folder, &mut report)?,
        None => track_push(&recording, options, folder, &mut report)?,
    }
    json::write(&folder.join("analysis.json"), &report)?;
    report.files = FILES.into_iter().filter(|name| folder.join(name).exists()).collect();
    Ok(report)
}

/// Removes an earlier analysis, whose pictures would pass for this one's.
fn prepare(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| {
        Error::input(format!("cannot create the folder {}: {cause}", folder.display()), "choose another with --out")
    })?;
    let mut old = FILES.iter().map(|name| folder.join(name)).filter(|path| path.exists());
    old.try_for_each(|path| std::fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause)))
}

fn track_push(recording: &Recording, options: &Options, folder: &Path, report: &mut Report) -> Result<()> {
    let Some(section) = report.keep("wave speed", Section::new(recording, options)) else { return Ok(()) };
    report.set_section(&section);
    let group = report.keep("wave speed", group::fit(&section));
    pictures::wave(&section, group.as_ref()).save(&folder.join("wave.png"))?;
    let Some(group) = group else { return Ok(()) };
    report.set_group(&section, &group);

    if let Some(curve) = report.keep("dispersion", dispersion::measure(&section, &group)) {
        report.kelvin_voigt = report.keep("Kelvin–Voigt fit", voigt::fit(&curve, report.density));
        pictures::dispersion(&curve, report).save(&folder.join("dispersion.png"))?;
        report.dispersion = curve;
    }
    if let Some(speeds) = report.keep("map of speed", speed_map::measure(&section)) {
        report.local_speed = statistics::Spread::of(speeds.iter().copied());
        let moduli = speeds.map(|speed| report.density * speed * speed);
        let mut file = CsvWriter::create(
            &folder.join("stiffness.csv"),
            &[AXES[section.lateral], AXES[recording.axial], "speed", "shear_modulus"],
        )?;
        for ((i, k), &speed) in speeds.indexed_iter().filter(|(_, speed)| speed.is_finite()) {
            file.row(&[section.positions()[i], section.depths()[k], speed, moduli[(i, k)]])?;
        }
        file.flush()?;
        pictures::speed_map(&section, &speeds, &moduli).save(&folder.join("stiffness.png"))?;
    }
    Ok(())
}

fn invert_vibration(
    recording: &Recording,
    frequency: f64,
    options: &Options,
    folder: &Path,
    report: &mut Report,
) -> Result<()> {
    let Some(amplitudes) = report.keep("modulus", amplitudes::at(recording, frequency)) else { return Ok(()) };
    let inverted = inversion::invert(recording, &amplitudes, frequency, report.density);
    let Some(inversion) = report.keep("modulus", inverted) else { return Ok(()) };
    report.inversion = report.keep("modulus", inversion.summary(recording, options));

    let mut file =
        CsvWriter::create(&folder.join("stiffness.csv"), &["x", "y", "z", "storage_modulus", "loss_modulus"])?;
    for (index, modulus) in inversion.moduli.indexed_iter().filter(|(_, modulus)| modulus.is_finite()) {
        let [x, y, z] = recording.position(index.into());
        file.row(&[x, y, z, modulus.re, modulus.im])?;
    }
    file.flush()?;
    pictures::elastogram(recording, &amplitudes, &inversion).save(&folder.join("stiffness.png"))
}
