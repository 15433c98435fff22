//! Acoustic intensities from Field II, as Duke's `field2dyna` saves them in a `.mat` file.

use super::binary::{Array, Parsed, describe_shape, unreadable};
use super::mat::MatFile;
use crate::error::Result;
use crate::readable::count;
use std::path::Path;

const POINTS: &str = "FIELD_PARAMS.measurementPoints";
/// Later versions of the scripts keep only this, with each node's number in a first column.
const NUMBERED_POINTS: &str = "FIELD_PARAMS.measurementPointsandNodes";
/// 1 dB/cm/MHz in Np/m/Hz.
const DECIBELS: f64 = 100.0 / 1e6 * std::f64::consts::LN_10 / 20.0;
/// Coordinates that differ by less than this share of their range are one.
const SAME: f64 = 1e-6;

/// An intensity on a rectilinear grid, in arbitrary units. All else is in SI units.
pub(crate) struct Intensity {
    /// The lateral, elevation and depth coordinates, each increasing.
    pub axes: [Vec<f64>; 3],
    /// The lateral index runs fastest.
    pub values: Vec<f64>,
    pub attenuation: Option<f64>,
    pub frequency: Option<f64>,
    pub sound_speed: Option<f64>,
}

pub(crate) fn read(path: &Path) -> Result<Intensity> {
    let file = MatFile::open(path)?;
    let intensity = file.array("intensity")?;
    let points = match file.find(POINTS)? {
        Some(points) => points,
        None => match file.find(NUMBERED_POINTS)? {
            Some(Array { shape, mut real, .. }) if shape.len() == 2 && shape[1] == 4 => {
                Array { real: real.split_off(shape[0]), shape: vec![shape[0], 3], imaginary: None }
            }
            _ => file.array(POINTS)?,
        },
    };
    let (axes, values) = to_grid(&points, &intensity).map_err(|cause| {
        let remedy =
            format!("`intensity` must have a value for each row of `{POINTS}`: lateral, elevation and depth in m");
        unreadable(path, cause, remedy)
    })?;
    let scalar = |names: [&str; 2], unit: f64| {
        let [old, new] = names.map(|name| file.find(&format!("FIELD_PARAMS.{name}")));
        Ok(old?.or(new?).filter(|array| array.real.len() == 1).map(|array| array.real[0] * unit))
    };
    Ok(Intensity {
        axes,
        values,
        attenuation: scalar(["alpha", "alpha_dB_cm_MHz"], DECIBELS)?,
        frequency: scalar(["Frequency", "freq_MHz"], 1e6)?,
        sound_speed: scalar(["soundSpeed", "sound_speed_m_s"], 1.0)?,
    })
}

/// Sorts values at points in any order into their grid.
fn to_grid(points: &Array, intensity: &Array) -> Parsed<([Vec<f64>; 3], Vec<f64>)> {
    let rows = intensity.real.len();
    if points.shape != [rows, 3] {
        return Err(format!(
            "it has {} intensities, but its points are {}",
            count(rows),
            describe_shape(&points.shape)
        ));
    } else if !points.real.iter().all(|x| x.is_finite()) {
        return Err("a point is not finite".into());
    } else if intensity.imaginary.is_some() || !intensity.real.iter().all(|value| (0.0..f64::INFINITY).contains(value))
    {
        return Err("an intensity is negative, complex or not finite".into());
    } else if intensity.real.iter().all(|&value| value == 0.0) {
        return Err("the intensity is zero everywhere".into());
    }
    let columns = [0, 1, 2].map(|a| &points.real[a * rows..][..rows]);
    let axes = columns.map(|column| {
        let mut axis = column.to_vec();
        axis.sort_unstable_by(f64::total_cmp);
        let tolerance = SAME * (axis[rows - 1] - axis[0]);
        axis.dedup_by(|next, kept| *next - *kept <= tolerance);
        axis
    });
    let shape = axes.each_ref().map(Vec::len);
    if shape.contains(&1) {
        return Err(format!("its {} points lie in a plane, and a push needs a volume", describe_shape(&shape)));
    }
    let gaps = || format!("its {} points do not fill their grid of {}", count(rows), describe_shape(&shape));
    if shape.iter().try_fold(1usize, |product, &size| product.checked_mul(size)) != Some(rows) {
        return Err(gaps());
    }
    let mut values = vec![f64::NAN; rows];
    for (row, &value) in intensity.real.iter().enumerate() {
        let [i, j, k] = [0, 1, 2].map(|a| axes[a].partition_point(|&x| x <= columns[a][row]) - 1);
        values[(k * shape[1] + j) * shape[0] + i] = value;
    }
    if values.iter().any(|value| value.is_nan()) { Err(gaps()) } else { Ok((axes, values)) }
}
