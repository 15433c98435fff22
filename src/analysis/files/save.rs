//! Writes an analysis to a folder.

use super::pictures;
use crate::analysis::pipeline::{Analysis, InvertedVibration, TrackedPush};
use crate::analysis::recording::Recording;
use crate::analysis::results::Results;
use crate::run::store::files::remove;
use base::error::{Error, Result};
use base::readable::AXES;
use formats::csv::CsvWriter;
use formats::image::write_nifti;
use formats::json;
use std::path::Path;

const FILES: [&str; 7] =
    ["analysis.json", "wave.png", "dispersion.png", "stiffness.png", "stiffness.csv", STORAGE, LOSS];
const STORAGE: &str = "storage_modulus.nii";
const LOSS: &str = "loss_modulus.nii";

/// Writes the results, the map and the pictures, and returns the files' names.
pub(crate) fn save(analysis: &Analysis, folder: &Path) -> Result<Vec<&'static str>> {
    prepare(folder)?;
    if let Some(push) = &analysis.push {
        save_push(push, &analysis.results, folder)?;
    }
    if let Some(vibration) = &analysis.vibration {
        save_vibration(analysis.recording, vibration, folder)?;
    }
    json::write(&folder.join("analysis.json"), &analysis.results)?;
    Ok(FILES.into_iter().filter(|name| folder.join(name).exists()).collect())
}

/// Removes an earlier analysis, whose pictures would pass for this one's.
fn prepare(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::creating(folder, cause))?;
    FILES.iter().try_for_each(|name| remove(&folder.join(name)))
}

fn save_push(TrackedPush { section, group, speeds }: &TrackedPush, results: &Results, folder: &Path) -> Result<()> {
    pictures::wave(section, group.as_ref()).save(&folder.join("wave.png"))?;
    if !results.dispersion.is_empty() {
        pictures::dispersion(results).save(&folder.join("dispersion.png"))?;
    }
    let Some(speeds) = speeds else { return Ok(()) };
    let moduli = speeds.map(|speed| results.density * speed * speed);
    let header = [AXES[section.along], AXES[section.recording.axial], "speed", "shear_modulus"];
    let mut file = CsvWriter::create(&folder.join("stiffness.csv"), &header)?;
    for ((i, k), &speed) in speeds.indexed_iter().filter(|(_, speed)| speed.is_finite()) {
        file.row(&[section.positions()[i], section.offsets()[k], speed, moduli[(i, k)]])?;
    }
    file.flush()?;
    pictures::speed_map(section, speeds, &moduli).save(&folder.join("stiffness.png"))
}

fn save_vibration(recording: &Recording, vibration: &InvertedVibration, folder: &Path) -> Result<()> {
    let InvertedVibration { amplitudes, elastogram } = vibration;
    let mut file =
        CsvWriter::create(&folder.join("stiffness.csv"), &["x", "y", "z", "storage_modulus", "loss_modulus"])?;
    for (index, modulus) in elastogram.moduli.indexed_iter().filter(|(_, modulus)| modulus.is_finite()) {
        let [x, y, z] = recording.position(index.into());
        file.row(&[x, y, z, modulus.re, modulus.im])?;
    }
    file.flush()?;
    if let Some(geometry) = &recording.geometry {
        let (shape, moduli) = (recording.shape(), elastogram.moduli.t());
        write_nifti(&folder.join(STORAGE), shape, geometry, moduli.iter().map(|modulus| modulus.re))?;
        write_nifti(&folder.join(LOSS), shape, geometry, moduli.iter().map(|modulus| modulus.im))?;
    }
    pictures::elastogram(recording, amplitudes, elastogram).save(&folder.join("stiffness.png"))
}
