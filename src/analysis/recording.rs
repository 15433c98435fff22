//! Motion on a regular grid, from a grid's `.mat` file or from Duke's `res_sim.mat`, in SI units.

use super::{AXES, Amplitudes, Options};
use crate::error::{Error, Result};
use crate::formats::binary::widen;
use crate::formats::mat::MatFile;
use crate::readable::quantity;
use crate::sem::Point;
use ndarray::{Array3, Array4, Axis, ShapeBuilder};
use num_complex::Complex64;
use std::path::Path;

const LAYOUTS: &str =
    "give a grid's .mat file from `elastofft run`, or one with Duke's `arfidata`, `axial`, `lat` and `t`";

/// What a file holds. Its coordinates and times rise in equal steps.
pub(super) struct Recording {
    pub name: String,
    pub times: Vec<f64>,
    pub axes: [Vec<f64>; 3],
    /// The axis of depth: z, or y in a 2D model.
    pub axial: usize,
    /// The components of the displacement that were read, indexed [x, y, z, t]. NaN marks a point without data.
    pub motion: [Option<Array4<f64>>; 3],
    /// The file's own amplitudes, if they are at the frequency asked for.
    pub amplitudes: Option<Amplitudes>,
    pub density: Option<f64>,
}

/// The spacing of coordinates or times; 0 for a single one.
pub(super) fn spacing(values: &[f64]) -> f64 {
    (values[values.len() - 1] - values[0]) / (values.len() - 1).max(1) as f64
}

/// The index of the value nearest to `target`.
pub(super) fn nearest(values: &[f64], target: f64) -> usize {
    (0..values.len()).min_by(|&a, &b| (values[a] - target).abs().total_cmp(&(values[b] - target).abs())).unwrap_or(0)
}

impl Recording {
    /// Reads every component for a vibration at `frequency`, and the axial one for a push.
    pub fn load(path: &Path, frequency: Option<f64>) -> Result<Self> {
        let reader = Reader { file: MatFile::open(path)?, path };
        let has = |name: &str| reader.file.names().contains(&name);
        let (is_ours, is_dukes) = (has("ux") && has("x"), has("arfidata"));
        if !is_ours && !is_dukes {
            return Err(
                reader.refuse(format!("it has no `ux` and no `arfidata`, but: {}", reader.file.names().join(", ")))
            );
        }
        let mut recording = Self {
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
            recording.read_dukes(&reader)?;
        } else {
            recording.read_ours(&reader, frequency)?;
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

    fn read_dukes(&mut self, reader: &Reader) -> Result<()> {
        (self.axes[0], self.axes[self.axial]) = (reader.coordinates("lat", 1e-3)?, reader.coordinates("axial", 1e-3)?);
        let [nx, ny, nz] = self.shape();
        let values = reader.values("arfidata", &[ny * nz, nx, self.times.len()], "axial, lat, t")?.0;
        self.motion[self.axial] = Some(ordered([ny, nz, nx, self.times.len()], values, [2, 0, 1, 3]) * 1e-6);
        Ok(())
    }

    fn read_ours(&mut self, reader: &Reader, frequency: Option<f64>) -> Result<()> {
        for (axis, name) in self.axes.iter_mut().zip(AXES) {
            *axis = reader.coordinates(name, 1.0)?;
        }
        let [nx, ny, nz] = self.shape();
        let stored = reader.scalar("harmonic_frequency")?;
        if frequency.zip(stored).is_some_and(|(wanted, stored)| (stored / wanted - 1.0).abs() < 1e-6) {
            let amplitudes = self.amplitudes.insert([const { None }; 3]);
            for c in 0..=self.axial {
                let (real, imaginary) = reader.values(&format!("u{}_harmonic", AXES[c]), &[nx, ny, nz], "x, y, z")?;
                amplitudes[c] = Some(Array3::from_shape_fn((nx, ny, nz), |(i, j, k)| {
                    let at = (k * ny + j) * nx + i;
                    Complex64::new(real[at], imaginary.as_ref().map_or(0.0, |imaginary| imaginary[at]))
                }));
            }
        }
        for c in if frequency.is_some() { 0 } else { self.axial }..=self.axial {
            let shape = [self.times.len(), nx, ny, nz];
            let values = reader.values(&format!("u{}", AXES[c]), &shape, "t, x, y, z")?.0;
            self.motion[c] = Some(ordered(shape, values, [1, 2, 3, 0]));
        }
        Ok(())
    }

    pub fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(Vec::len)
    }

    pub fn position(&self, index: [usize; 3]) -> Point {
        std::array::from_fn(|a| self.axes[a][index[a]])
    }

    /// The axis along which a wave is followed: x, or y in a 3D grid that has a single x.
    pub fn lateral(&self) -> usize {
        usize::from(self.axes[0].len() == 1 && self.axes[1].len() > 1 && self.axial == 2)
    }

    /// Refuses a depth or a window that misses the grid.
    pub fn check_window(&self, options: &Options) -> Result<()> {
        let outside = |flag: &str, value: f64, a: usize| {
            let [value, low, high] =
                [value, self.axes[a][0], self.axes[a][self.axes[a].len() - 1]].map(|length| quantity(length, "m"));
            let remedy = format!("its {} runs from {low} to {high}; a plain number is in metres", AXES[a]);
            Err(Error::input(format!("--{flag} {value} is outside {}", self.name), remedy))
        };
        let reach = |a: usize| {
            let slack = 0.5 * spacing(&self.axes[a]) + 1e-6;
            (self.axes[a][0] - slack, self.axes[a][self.axes[a].len() - 1] + slack)
        };
        let ((top, bottom), (left, right)) = (reach(self.axial), reach(self.lateral()));
        match (options.depth, options.from, options.to) {
            (Some(depth), ..) if depth < top || depth > bottom => outside("depth", depth, self.axial),
            (_, Some(from), Some(to)) if from >= to => {
                let cause = format!("--from {} is not below --to {}", quantity(from, "m"), quantity(to, "m"));
                Err(Error::input(cause, "give the lesser coordinate first"))
            }
            (_, Some(from), _) if from > right => outside("from", from, self.lateral()),
            (_, _, Some(to)) if to < left => outside("to", to, self.lateral()),
            _ => Ok(()),
        }
    }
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
