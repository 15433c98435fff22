//! Reads a recording from a grid's file, Duke's `res_sim.mat`, or one from QIBA's Verasonics scripts.

use super::variables::Variables;
use crate::analysis::recording::{Harmonic, Recording, spacing};
use base::error::{Error, Result};
use base::readable::AXES;
use formats::binary::widen;
use ndarray::{Array3, Array4, Axis, ShapeBuilder, Slice};
use num_complex::Complex64;
use std::path::Path;

const LAYOUTS: &str = "give a grid's .mat or .npz file from `elastofft run`, complex wave images, or a file with `arfidata` and either Duke's `axial` and \
    `lat` in mm and `t` in s, or QIBA's `axial` and `lat` in cm and `T` in ms";

/// The frames after a push in which its sound still reverberates. QIBA's own analysis leaves as many out.
const REVERBERATING_FRAMES: usize = 2;

/// A grid may keep only some of its arrays.
fn has_component(file: &dyn Variables, axis: &str) -> bool {
    [format!("u{axis}"), format!("v{axis}"), format!("u{axis}_harmonic"), format!("u{axis}_tracked")]
        .iter()
        .any(|name| file.names().contains(&name.as_str()))
}

fn is_grid(file: &dyn Variables) -> bool {
    file.names().contains(&"x") && AXES.into_iter().any(|axis| has_component(file, axis))
}

/// Whether the arrays are in one of these layouts.
pub(super) fn is_record(file: &dyn Variables) -> bool {
    is_grid(file) || file.names().contains(&"arfidata")
}

/// Reads every component for a vibration, and the axial one for a push. Messages call the arrays by `path`.
pub(super) fn read(file: &dyn Variables, path: &Path, is_vibration: bool) -> Result<Recording> {
    let (reader, is_grid) = (Reader { file, path }, is_grid(file));
    let is_2d = is_grid && !has_component(file, "z") && reader.file.find("z")?.is_none_or(|z| z.real == [0.0]);
    let axial = if is_2d { 1 } else { 2 };
    let mut recording = if is_grid && (is_vibration || !reader.has("arfidata")) {
        read_grid(&reader, axial, is_vibration)?
    } else if !reader.has("arfidata") {
        return Err(
            reader.refuse(format!("it has no `ux`, `uy`, `uz` or `arfidata`, but: {}", reader.file.names().join(", ")))
        );
    } else if reader.has("T") && !reader.has("t") {
        read_qibas(&reader)?
    } else {
        read_dukes(&reader, axial)?
    };
    if spacing(&recording.times) < 0.0 {
        return Err(reader.refuse("its time runs backwards".into()));
    }
    let shape = recording.shape();
    recording.densities = reader.map("density_map", shape)?;
    let physical =
        AXES.into_iter().map(|axis| reader.map(&format!("{axis}_physical"), shape)).collect::<Result<Vec<_>>>()?;
    let place = |at| [0, 1, 2].map(|a| physical[a].as_ref().map_or(0.0, |values: &Array3<f64>| values[at]));
    recording.places = physical[0].is_some().then(|| Array3::from_shape_fn(shape, place));
    Ok(recording)
}

fn read_dukes(reader: &Reader, axial: usize) -> Result<Recording> {
    let mut recording = reader.still(reader.coordinates("t", 1.0)?, axial, "`lat` and `axial` in mm and `t` in s")?;
    read_arfidata(&mut recording, reader, 1e-3, 0)?;
    Ok(recording)
}

/// The push is at `lat` = 0 and `T` = 0. Reference frames come before it, and a gap.
fn read_qibas(reader: &Reader) -> Result<Recording> {
    let times = reader.file.array("T")?.real;
    let skipped = times.iter().take_while(|&&time| time <= 0.0).count() + REVERBERATING_FRAMES;
    if skipped >= times.len() {
        return Err(reader.refuse(format!("`T` has no more than {REVERBERATING_FRAMES} times after the push, at 0")));
    }
    let times = reader.equally_spaced("T", &times[skipped..], 1e-3)?;
    let mut recording = reader.still(times, 2, "`lat` and `axial` in cm and `T` in ms")?;
    read_arfidata(&mut recording, reader, 1e-2, skipped)?;
    recording.push = reader.scalar("push_focus")?.map(|depth| [0.0, depth]);
    Ok(recording)
}

/// The axial displacement in µm, on coordinates in this `unit`, without its first `skipped` frames.
fn read_arfidata(recording: &mut Recording, reader: &Reader, unit: f64, skipped: usize) -> Result<()> {
    (recording.axes[0], recording.axes[recording.axial]) =
        (reader.coordinates("lat", unit)?, reader.coordinates("axial", unit)?);
    let ([nx, ny, nz], frames) = (recording.shape(), skipped + recording.times.len());
    let values = reader.values("arfidata", &[ny * nz, nx, frames], "axial, lat, t")?.0;
    let mut motion = ordered([ny, nz, nx, frames], values, [2, 0, 1, 3]) * 1e-6;
    motion.slice_axis_inplace(Axis(3), Slice::from(skipped..));
    recording.motion[recording.axial] = Some(motion);
    Ok(())
}

fn read_grid(reader: &Reader, axial: usize, is_vibration: bool) -> Result<Recording> {
    let is_still = is_vibration && !["t", "ux", "uy", "uz"].into_iter().any(|name| reader.has(name));
    // A vibration's components must all be of one kind, and stored amplitudes are better than a velocity's integral.
    let uses_velocity = !is_vibration || !reader.file.names().iter().any(|name| name.starts_with('u'));
    let times = if is_still { vec![0.0] } else { reader.coordinates("t", 1.0)? };
    let mut recording = reader.still(times, axial, "`x`, `y` and `z` in m and `t` in s")?;
    for (axis, name) in recording.axes.iter_mut().zip(AXES) {
        *axis = reader.coordinates(name, 1.0)?;
    }
    let [nx, ny, nz] = recording.shape();
    // A scanner sees neither the other components nor the run's own amplitudes.
    let (is_whole, ending) =
        (is_vibration && !recording.is_tracked, if recording.is_tracked { "_tracked" } else { "" });
    for c in if is_whole { 0 } else { axial }..=axial {
        let (name, shape) = (format!("u{}{ending}", AXES[c]), [recording.times.len(), nx, ny, nz]);
        let velocity = format!("v{}", AXES[c]);
        if reader.has(&name) {
            recording.motion[c] = Some(ordered(shape, reader.values(&name, &shape, "t, x, y, z")?.0, [1, 2, 3, 0]));
        } else if reader.has(&velocity) && uses_velocity {
            let motion = ordered(shape, reader.values(&velocity, &shape, "t, x, y, z")?.0, [1, 2, 3, 0]);
            recording.motion[c] = Some(integrated(motion, spacing(&recording.times)));
        }
    }
    if is_whole && let Some(frequencies) = reader.file.find("harmonic_frequency")? {
        recording.harmonics = read_harmonics(reader, &frequencies.real, [nx, ny, nz], axial)?;
    }
    Ok(recording)
}

/// The displacement since the first sample, from the velocity by the trapezoidal rule.
fn integrated(mut motion: Array4<f64>, interval: f64) -> Array4<f64> {
    for trace in motion.lanes_mut(Axis(3)) {
        let (mut sum, mut last) = (0.0, -trace[0]);
        for value in trace {
            (sum, last) = (sum + 0.5 * interval * (last + *value), *value);
            *value = sum;
        }
    }
    motion
}

fn read_harmonics(
    reader: &Reader,
    frequencies: &[f64],
    [nx, ny, nz]: [usize; 3],
    axial: usize,
) -> Result<Vec<Harmonic>> {
    let empty = |&frequency: &f64| Harmonic { frequency, amplitudes: [const { None }; 3] };
    let (mut harmonics, count): (Vec<_>, _) = (frequencies.iter().map(empty).collect(), frequencies.len());
    for c in 0..=axial {
        let name = format!("u{}_harmonic", AXES[c]);
        if !reader.has(&name) {
            continue;
        }
        let (real, imaginary) = reader.values(&name, &[count, nx, ny, nz], "frequency, x, y, z")?;
        for (f, harmonic) in harmonics.iter_mut().enumerate() {
            harmonic.amplitudes[c] = Some(Array3::from_shape_fn((nx, ny, nz), |(i, j, k)| {
                let at = ((k * ny + j) * nx + i) * count + f;
                Complex64::new(real[at], imaginary.as_ref().map_or(0.0, |imaginary| imaginary[at]))
            }));
        }
    }
    Ok(harmonics)
}

/// MATLAB's array of this shape, with its axes in another order. An infinity becomes NaN.
fn ordered(shape: [usize; 4], values: Vec<f64>, order: [usize; 4]) -> Array4<f64> {
    let array = Array4::from_shape_vec(shape.f(), values).expect("a checked shape").permuted_axes(order);
    array.mapv_into(|value| if value.is_finite() { value } else { f64::NAN })
}

struct Reader<'a> {
    file: &'a dyn Variables,
    path: &'a Path,
}

impl Reader<'_> {
    fn refuse(&self, cause: String) -> Error {
        Error::input(format!("cannot analyse {}: {cause}", self.path.display()), LAYOUTS)
    }

    fn has(&self, name: &str) -> bool {
        self.file.names().contains(&name)
    }

    /// The file's recording, as yet without coordinates or motion.
    fn still(&self, times: Vec<f64>, axial: usize, units: &'static str) -> Result<Recording> {
        Ok(Recording {
            name: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            times,
            axes: [0.0; 3].map(|x| vec![x]),
            axial,
            is_revolved: axial == 1 && self.scalar("axial_symmetry")? == Some(1.0),
            density: self.scalar("density")?.filter(|density| *density > 0.0),
            is_tracked: self.has(&format!("u{}_tracked", AXES[axial])),
            source: [self.scalar("push_x")?, self.scalar("push_y")?, self.scalar("push_z")?],
            units,
            ..Recording::default()
        })
    }

    /// An array that has a value at each point, if there is one of that name.
    fn map(&self, name: &str, shape: [usize; 3]) -> Result<Option<Array3<f64>>> {
        let values = self.has(name).then(|| self.values(name, &shape, "x, y, z")).transpose()?;
        Ok(values.map(|values| Array3::from_shape_vec(shape.f(), values.0).expect("a checked shape")))
    }

    fn scalar(&self, name: &str) -> Result<Option<f64>> {
        Ok(self
            .file
            .find(name)?
            .filter(|array| array.real.len() == 1)
            .map(|array| array.real[0])
            .filter(|value| value.is_finite()))
    }

    /// A vector of equally spaced values, times `unit`.
    fn coordinates(&self, name: &str, unit: f64) -> Result<Vec<f64>> {
        self.equally_spaced(name, &self.file.array(name)?.real, unit)
    }

    fn equally_spaced(&self, name: &str, values: &[f64], unit: f64) -> Result<Vec<f64>> {
        if values.is_empty() || !values.iter().all(|value| value.abs() < 1e30) {
            return Err(self.refuse(format!("`{name}` is empty, or not finite")));
        }
        let step = spacing(values);
        let miss = |i: usize| (values[i] - values[i - 1] - step).abs();
        let worst = (1..values.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        if let Some(i) = worst.filter(|&i| miss(i) >= 0.02 * step.abs()) {
            let cause = format!("`{name}` is not equally spaced: {} follows {}", values[i], values[i - 1]);
            return Err(self.refuse(cause));
        }
        // Single precision leaves 0.19999999 for 0.2.
        let tidy = |x: f64| if x == f64::from(x as f32) { widen(x as f32) } else { x };
        Ok(values.iter().map(|&value| tidy(value) * unit).collect())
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
