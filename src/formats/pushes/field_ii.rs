//! Acoustic intensities from Field II, as Duke's `field2dyna` saves them in a `.mat` file.

use crate::mat::{MatFile, Stored};
use crate::reading::binary::describe_shape;
use crate::reading::flaw::{Parsed, room_for};
use base::error::Result;
use base::readable::count;
use std::path::Path;

const POINTS: &str = "FIELD_PARAMS.measurementPoints";
/// Later versions of the scripts keep only this, with each node's number in a first column.
const NUMBERED_POINTS: &str = "FIELD_PARAMS.measurementPointsandNodes";
/// 1 dB/cm/MHz in Np/m/Hz.
const DECIBELS: f64 = 100.0 / 1e6 * std::f64::consts::LN_10 / 20.0;
/// Coordinates that differ by less than this share of their range are one.
const SAME: f64 = 1e-6;

/// An intensity on a rectilinear grid, in arbitrary units. All else is in SI units.
pub struct Intensity {
    /// The lateral, elevation and depth coordinates, each increasing.
    pub axes: [Vec<f64>; 3],
    /// The lateral index runs fastest. NaN stands for any value that is not finite, as Field II gives near the probe.
    pub values: Vec<f64>,
    /// The most memory that reading the file took.
    pub peak_bytes: usize,
    pub attenuation: Option<f64>,
    pub frequency: Option<f64>,
    pub sound_speed: Option<f64>,
}

pub fn read(path: &Path) -> Result<Intensity> {
    let file = MatFile::open(path)?;
    let intensity = file.stored("intensity")?;
    let (points, first_column) = match file.find_stored(POINTS)? {
        Some(points) => (points, 0),
        None => match file.find_stored(NUMBERED_POINTS)? {
            Some(points) if points.shape.get(1) == Some(&4) => (points, 1),
            _ => (file.stored(POINTS)?, 0),
        },
    };
    let (axes, values) = to_grid(&points, first_column, &intensity).map_err(|flaw| {
        let remedy =
            format!("`intensity` must have a value for each row of `{POINTS}`: lateral, elevation and depth in m");
        flaw.in_file(path, &remedy)
    })?;
    let scalar = |names: [&str; 2], unit: f64| {
        let [old, new] = names.map(|name| file.find(&format!("FIELD_PARAMS.{name}")));
        Ok(old?.or(new?).filter(|array| array.real.len() == 1).map(|array| array.real[0] * unit))
    };
    Ok(Intensity {
        axes,
        peak_bytes: points.real.bytes() + intensity.real.bytes() + size_of_val(values.as_slice()),
        values,
        attenuation: scalar(["alpha", "alpha_dB_cm_MHz"], DECIBELS)?,
        frequency: scalar(["Frequency", "freq_MHz"], 1e6)?,
        sound_speed: scalar(["soundSpeed", "sound_speed_m_s"], 1.0)?,
    })
}

/// Sorts values at points in any order into their grid. The points' coordinates start at `first_column`.
fn to_grid(points: &Stored, first_column: usize, intensity: &Stored) -> Parsed<([Vec<f64>; 3], Vec<f64>)> {
    let rows = intensity.real.len();
    if points.shape != [rows, first_column + 3] {
        let shape = describe_shape(&points.shape);
        return Err(format!("it has {} intensities, but its points are {shape}", count(rows)).into());
    } else if !points.real.iter().all(f64::is_finite) {
        return Err("a point is not finite".into());
    } else if intensity.imaginary.is_some() || intensity.real.iter().any(|value| value < 0.0) {
        return Err("an intensity is negative or complex".into());
    } else if !intensity.real.iter().any(|value| value > 0.0 && value.is_finite()) {
        return Err("the intensity is zero everywhere".into());
    }
    let coordinate = |row: usize, a: usize| points.real.get((first_column + a) * rows + row);
    let mut values = room_for(rows)?;
    let axes = [0, 1, 2].map(|a| {
        values.clear();
        values.extend((0..rows).map(|row| coordinate(row, a)));
        values.sort_unstable_by(f64::total_cmp);
        let tolerance = SAME * (values[rows - 1] - values[0]);
        values.dedup_by(|next, kept| *next - *kept <= tolerance);
        values.to_vec()
    });
    let shape = axes.each_ref().map(Vec::len);
    if shape.contains(&1) {
        return Err(format!("its {} points lie in a plane, and a push needs a volume", describe_shape(&shape)).into());
    }
    let gaps = || format!("its {} points do not fill their grid of {}", count(rows), describe_shape(&shape)).into();
    if shape.iter().try_fold(1usize, |product, &size| product.checked_mul(size)) != Some(rows) {
        return Err(gaps());
    }
    const UNFILLED: f64 = -1.0;
    values.clear();
    values.resize(rows, UNFILLED);
    for (row, value) in intensity.real.iter().enumerate() {
        let [i, j, k] = [0, 1, 2].map(|a| axes[a].partition_point(|&x| x <= coordinate(row, a)) - 1);
        values[(k * shape[1] + j) * shape[0] + i] = if value.is_finite() { value } else { f64::NAN };
    }
    if values.contains(&UNFILLED) { Err(gaps()) } else { Ok((axes, values)) }
}
