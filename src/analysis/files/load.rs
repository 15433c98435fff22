//! Reads a recording from a grid's `.mat` file or from Duke's `res_sim.mat`.

use crate::analysis::recording::{AXES, Recording, spacing};
use crate::error::{Error, Result};
use crate::formats::binary::widen;
use crate::formats::mat::MatFile;
use ndarray::{Array3, Array4, Axis, ShapeBuilder};
use num_complex::Complex64;
use std::path::Path;

const LAYOUTS: &str =
    "give a grid's .mat file from `elastofft run`, or one with Duke's `arfidata`, `axial`, `lat` and `t`";

/// Reads every component for a vibration at `frequency`, and the axial one for a push.
pub(crate) fn load(path: &Path, frequency: Option<f64>) -> Result<Recording> {
    let reader = Reader { file: MatFile::open(path)?, path };
    let has = |name: &str| reader.file.names().contains(&name);
    let (is_ours, is_dukes) = (has("ux") && has("x"), has("arfidata"));
    if !is_ours && !is_dukes {
        return Err(reader.refuse(format!("it has no `ux` and no `arfidata`, but: {}", reader.file.names().join(", "))));
    }
    let mut recording = Recording {
        name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        times: reader.coordinates("t", 1.0)?,
        axes: [0.0; 3].map(|x| vec![x]),
        axial: if is_ours && !has("uz") { 1 } else { 2 },
        motion: [const { None }; 3],
        amplitudes: None,
        density: reader.scalar("density")?.filter(|density| density.is_finite() && *density > 0.0),
    };
    if spacing(&recording.times) < 0.0 {
        return Err(reader.refuse("`t` runs backwards".into()));
    }
    if is_dukes && (!is_ours || frequency.is_none()) {
        read_dukes(&mut recording, &reader)?;
    } else {
        read_ours(&mut recording, &reader, frequency)?;
    }
    for a in 0..3 {
        if spacing(&recording.axes[a]) < 0.0 {
            recording.axes[a].reverse();
            recording.motion.iter_mut().flatten().for_each(|motion| motion.invert_axis(Axis(a)));
            recording.amplitudes.iter_mut().flatten().flatten().for_each(|values| values.invert_axis(Axis(a)));
        }
    }
    Ok(recording)
}

fn read_dukes(recording: &mut Recording, reader: &Reader) -> Result<()> {
    (recording.axes[0], recording.axes[recording.axial]) =
        (reader.coordinates("lat", 1e-3)?, reader.coordinates("axial", 1e-3)?);
    let [nx, ny, nz] = recording.shape();
    let values = reader.values("arfidata", &[ny * nz, nx, recording.times.len()], "axial, lat, t")?.0;
    recording.motion[recording.axial] = Some(ordered([ny, nz, nx, recording.times.len()], values, [2, 0, 1, 3]) * 1e-6);
    Ok(())
}

fn read_ours(recording: &mut Recording, reader: &Reader, frequency: Option<f64>) -> Result<()> {
    for (axis, name) in recording.axes.iter_mut().zip(AXES) {
        *axis = reader.coordinates(name, 1.0)?;
    }
    let [nx, ny, nz] = recording.shape();
    let stored = reader.scalar("harmonic_frequency")?;
    if frequency.zip(stored).is_some_and(|(wanted, stored)| (stored / wanted - 1.0).abs() < 1e-6) {
        let amplitudes = recording.amplitudes.insert([const { None }; 3]);
        for c in 0..=recording.axial {
            let (real, imaginary) = reader.values(&format!("u{}_harmonic", AXES[c]), &[nx, ny, nz], "x, y, z")?;
            amplitudes[c] = Some(Array3::from_shape_fn((nx, ny, nz), |(i, j, k)| {
                let at = (k * ny + j) * nx + i;
                Complex64::new(real[at], imaginary.as_ref().map_or(0.0, |imaginary| imaginary[at]))
            }));
        }
    }
    for c in if frequency.is_some() { 0 } else { recording.axial }..=recording.axial {
        let shape = [recording.times.len(), nx, ny, nz];
        let values = reader.values(&format!("u{}", AXES[c]), &shape, "t, x, y, z")?.0;
        recording.motion[c] = Some(ordered(shape, values, [1, 2, 3, 0]));
    }
    Ok(())
}

/// MATLAB's array of this shape, with its axes in another order. An infinity becomes NaN.
fn ordered(shape: [usize; 4], values: Vec<f64>, order: [usize; 4]) -> Array4<f64> {
    let array = Array4::from_shape_vec(shape.f(), values).expect("a checked shape").permuted_axes(order);
    array.mapv_into(|value| if value.is_finite() { value } else { f64::NAN })
}

struct Reader<'a> {
    file: MatFile,
    path: &'a Path,
}

impl Reader<'_> {
    fn refuse(&self, cause: String) -> Error {
        Error::input(format!("cannot analyse {}: {cause}", self.path.display()), LAYOUTS)
    }

    fn scalar(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.file.find(name)?.filter(|array| array.real.len() == 1).map(|array| array.real[0]))
    }

    /// A vector of equally spaced values, times `unit`.
    fn coordinates(&self, name: &str, unit: f64) -> Result<Vec<f64>> {
        let values = self.file.array(name)?.real;
        if values.is_empty() || !values.iter().all(|value| value.abs() < 1e30) {
            return Err(self.refuse(format!("`{name}` is empty, or not finite")));
        }
        let step = spacing(&values);
        if let Some(i) = (1..values.len()).find(|&i| (values[i] - values[i - 1] - step).abs() >= 0.02 * step.abs()) {
            let cause = format!("`{name}` is not equally spaced: {} follows {}", values[i], values[i - 1]);
            return Err(self.refuse(cause));
        }
        // Single precision leaves 0.19999999 for 0.2.
        let tidy = |x: f64| if x == f64::from(x as f32) { widen(x as f32) } else { x };
        Ok(values.into_iter().map(|value| tidy(value) * unit).collect())
    }

    /// The real and imaginary parts of an array of this shape. MATLAB and `squeeze` drop axes of length 1.
    fn values(&self, name: &str, shape: &[usize], meaning: &str) -> Result<(Vec<f64>, Option<Vec<f64>>)> {
        let array = self.file.array(name)?;
        if !array.shape.iter().filter(|&&len| len != 1).eq(shape.iter().filter(|&&len| len != 1)) {
            return Err(self.refuse(format!("`{name}` has the shape {:?}, but [{meaning}] is {shape:?}", array.shape)));
        }
        if array.imaginary.is_some() && !name.ends_with("_harmonic") {
            return Err(self.refuse(format!("`{name}` is complex")));
        }
        Ok((array.real, array.imaginary))
    }
}
