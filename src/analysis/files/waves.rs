//! Complex wave images, as MR elastography stores them: NIfTI files, or arrays.
//!
//! The indices of space come first. Those that follow, and then the images in their order, count the components and then the
//! frequencies.

use super::layout::{Direction, Layout};
use super::variables::Variables;
use super::voxels::Voxels;
use crate::analysis::recording::{Amplitudes, Harmonic, Recording};
use base::error::{Control, Error, Result};
use base::sem::map;
use formats::binary::describe_shape;
use formats::image::{self, Geometry, NiftiArray};
use formats::mat::Array;
use ndarray::{Array3, ShapeBuilder};
use num_complex::Complex64;
use std::path::{Path, PathBuf};

/// The most by which a header's axes may lean, as a cosine.
const SKEW: f64 = 1e-3;

/// Images of one shape.
pub(super) struct Waves {
    /// Of the first file.
    name: String,
    images: Vec<Array>,
    geometry: Option<Geometry>,
}

/// An array's name, for messages, and the array.
type Named = (String, Array);

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The names of the complex images.
pub(super) fn complex_names(variables: &dyn Variables) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for name in variables.image_names()? {
        if variables.array(&name)?.imaginary.is_some() {
            names.push(name);
        }
    }
    Ok(names)
}

impl Waves {
    pub fn from_files(paths: &[PathBuf], layout: &Layout) -> Result<Self> {
        if !layout.variables.is_empty() {
            let cause = "variables are taken from one .mat or .npz file, and not from NIfTI files";
            return Err(Error::input(cause, "give only files").controlled_by(&[Control::Variable]));
        }
        let mut first: Option<(Voxels, bool)> = None;
        let mut read = |path: &Path| {
            let NiftiArray { mut array, geometry, is_placed } = image::read_nifti_array(path)?;
            let own = Voxels::new(&array.shape, geometry);
            if let Some((wanted, true)) = first.filter(|_| is_placed) {
                array = on_voxels(array, &own, &wanted).ok_or_else(|| {
                    let [own, wanted] = [own, wanted].map(|voxels| describe_shape(&voxels.shape));
                    let (path, first) = (path.display(), paths[0].display());
                    let cause = format!("the {own} voxels of {path} lie elsewhere than the {wanted} of {first}");
                    Error::input(cause, "give images of one shape and place, or save them with one header")
                })?;
            }
            first.get_or_insert((own, is_placed));
            Ok((path.display().to_string(), array))
        };
        let real = paths.iter().map(|path| read(path)).collect::<Result<_>>()?;
        let imaginary = layout.imaginary.iter().map(|path| read(Path::new(path))).collect::<Result<_>>()?;
        let geometry = first.map(|(voxels, _)| voxels.geometry);
        Ok(Self { name: file_name(&paths[0]), images: joined(real, imaginary)?, geometry })
    }

    pub fn from_variables(variables: &dyn Variables, path: &Path, layout: &Layout) -> Result<Self> {
        let names = if layout.variables.is_empty() { complex_names(variables)? } else { layout.variables.clone() };
        if layout.variables.is_empty() && names.len() != 1 {
            let (count, choices) =
                if names.is_empty() { ("no", variables.image_names()?) } else { ("more than one", names) };
            let cause = format!("{} has {count} complex image", path.display());
            let remedy = format!("name those of the wave, in the order of x, y and z; it has: {}", choices.join(", "));
            return Err(Error::input(cause, remedy).controlled_by(&[Control::Variable]));
        }
        let read = |names: &[String]| -> Result<_> {
            names.iter().map(|name| Ok((format!("`{name}`"), variables.array(name)?))).collect()
        };
        Ok(Self { name: file_name(path), images: joined(read(&names)?, read(&layout.imaginary)?)?, geometry: None })
    }

    pub fn into_recording(self, layout: &Layout, frequencies: &[f64]) -> Result<Recording> {
        if frequencies.is_empty() {
            let cause = format!("{} holds wave images, which do not say their frequency", self.name);
            return Err(Error::input(cause, "give it, as in 60Hz").controlled_by(&[Control::Frequency]));
        }
        let (sizes, spacing) = (&self.images[0].shape, self.spacing(layout)?);
        let shape = [0, 1, 2].map(|a| sizes.get(a).filter(|_| a < spacing.len()).copied().unwrap_or(1));
        let series = sizes.iter().skip(spacing.len()).copied().chain([self.images.len()]).filter(|&len| len != 1);
        let (series, voxels): (Vec<_>, usize) = (series.collect(), shape.iter().product());
        let (count, total) = (frequencies.len(), series.iter().product::<usize>());
        if !total.is_multiple_of(count) || total > 3 * count {
            let cause = format!(
                "{} has {total} values in each of its {} voxels, which are not 1, 2 or 3 components at {count} frequenc{}",
                self.name,
                describe_shape(&shape[..spacing.len()]),
                if count == 1 { "y" } else { "ies" }
            );
            let remedy = "list every frequency, in the images' order";
            return Err(Error::input(cause, remedy).controlled_by(&[Control::Frequency]));
        }
        let directions = directions(layout, total / count)?;
        let has_frequency_first = series == [count, directions.len()] && count != directions.len();
        let harmonic = |(f, &frequency): (usize, &f64)| {
            let mut amplitudes: Amplitudes = [const { None }; 3];
            for (c, direction) in directions.iter().enumerate() {
                let number = if has_frequency_first { c * count + f } else { f * directions.len() + c };
                let per_image = total / self.images.len();
                let (image, first) = (&self.images[number / per_image], number % per_image * voxels);
                let values = (first..first + voxels).map(|at| {
                    let value = Complex64::new(image.real[at], image.imaginary.as_ref().map_or(0.0, |part| part[at]));
                    (if layout.is_conjugate { value.conj() } else { value })
                        * if direction.is_reversed { -1.0 } else { 1.0 }
                });
                amplitudes[direction.axis] = Array3::from_shape_vec(shape.f(), values.collect()).ok();
            }
            Harmonic { frequency, amplitudes }
        };
        if ![0, spacing.len()].contains(&layout.origin.len()) {
            let cause = format!(
                "{} has {} indices of space, but its origin has {}",
                self.name,
                spacing.len(),
                layout.origin.len()
            );
            return Err(Error::input(cause, "give a coordinate for each"));
        }
        let axis = |a: usize| {
            let [origin, step] = [&layout.origin, &spacing].map(|lengths| lengths.get(a).copied().unwrap_or(0.0));
            (0..shape[a]).map(|i| origin + i as f64 * step).collect()
        };
        Ok(Recording {
            harmonics: frequencies.iter().enumerate().map(harmonic).collect(),
            times: vec![0.0],
            axes: [0, 1, 2].map(axis),
            axial: if shape[2] > 1 { 2 } else { 1 },
            units: if layout.spacing.is_empty() { "its header's spacing" } else { "a plain spacing in m" },
            is_image: true,
            geometry: self.geometry,
            name: self.name,
            ..Recording::default()
        })
    }

    /// Along each index of space, of which there are two or three.
    fn spacing(&self, layout: &Layout) -> Result<Vec<f64>> {
        let sizes = &self.images[0].shape;
        let refuse = |cause: &str, remedy: &str| {
            Err(Error::input(format!("{} {cause}", self.name), remedy).controlled_by(&[Control::Spacing]))
        };
        match (&layout.spacing[..], self.geometry) {
            ([], None) => refuse("does not say how large its voxels are", "give their size, as in 2mm or 2mm,2mm,3mm"),
            ([], Some(Geometry { steps, .. })) => {
                let (lengths, is_long) = (steps.map(map::norm), |a: usize| sizes.get(a).is_some_and(|&len| len > 1));
                let leans = |a: usize, b: usize| {
                    is_long(a) && is_long(b) && map::dot(steps[a], steps[b]).abs() > SKEW * lengths[a] * lengths[b]
                };
                if (0..3).any(|a| is_long(a) && !lengths[a].is_normal()) {
                    refuse("has voxels without a size", "give their size, as in 2mm or 2mm,2mm,3mm")
                } else if (0..3).any(|a| leans(a, (a + 1) % 3)) {
                    refuse(
                        "has axes that are not at right angles",
                        "resample it or, if its header is wrong, give the voxels' size",
                    )
                } else {
                    Ok(lengths.to_vec())
                }
            }
            ([_], None) if sizes.len() == 3 && matches!(sizes[2], 2 | 3) => refuse(
                &format!("has {} values, whose last index may count components or slices", describe_shape(sizes)),
                "give two sizes for a plane, as in 2mm,2mm, or three for a volume",
            ),
            (&[step], _) => Ok(vec![step; 3]),
            (&[x, y], Some(_)) if sizes.get(2).is_none_or(|&len| len == 1) => Ok(vec![x, y]),
            ([_, _], Some(_)) => refuse("has several slices", "give three sizes"),
            (spacing, _) => Ok(spacing.to_vec()),
        }
    }
}

/// An array on its `own` voxels, in the order of the `wanted` ones if those are the same.
fn on_voxels(Array { shape, real, imaginary }: Array, own: &Voxels, wanted: &Voxels) -> Option<Array> {
    let imaginary = imaginary.map(|part| own.reordered(&part, wanted).ok_or(())).transpose().ok()?;
    let shape = wanted.shape.into_iter().chain(shape.into_iter().skip(3)).collect();
    Some(Array { shape, real: own.reordered(&real, wanted)?, imaginary })
}

/// Complex images of one shape, from complex ones or from their two parts.
fn joined(real: Vec<Named>, imaginary: Vec<Named>) -> Result<Vec<Array>> {
    let refuse = |cause: String, remedy: &str| Error::input(cause, remedy).controlled_by(&[Control::Imaginary]);
    let (first, shape) = (&real[0].0, &real[0].1.shape);
    // Files differ in whether they list the last axes of length 1.
    let is_alike = |other: &[usize]| {
        (0..shape.len().max(other.len())).all(|a| other.get(a).unwrap_or(&1) == shape.get(a).unwrap_or(&1))
    };
    if let Some((name, other)) = real.iter().chain(&imaginary).find(|(_, other)| !is_alike(&other.shape)) {
        let cause =
            format!("{name} has {} values, but {first} has {}", describe_shape(&other.shape), describe_shape(shape));
        return Err(Error::input(cause, "give images of one shape"));
    } else if shape.contains(&0) {
        return Err(Error::input(format!("{first} is empty"), "give the wave's images"));
    }
    let is_complex = |(_, array): &&Named| array.imaginary.is_some();
    if imaginary.is_empty() {
        // MATLAB stores a component of zeros as a real one.
        let moves = |(_, array): &&Named| array.real.iter().any(|&value| value != 0.0);
        if let Some((name, _)) = real.iter().find(|named| !is_complex(named) && moves(named)) {
            return Err(refuse(format!("{name} is real"), "give complex amplitudes, or the imaginary part beside it"));
        }
    } else if let Some((name, _)) = real.iter().chain(&imaginary).find(is_complex) {
        return Err(refuse(format!("{name} is complex already"), "give no imaginary part"));
    } else if imaginary.len() != real.len() {
        let cause = format!("the real parts are {}, and the imaginary ones {}", real.len(), imaginary.len());
        return Err(refuse(cause, "give one for each, in the same order"));
    }
    let mut parts = imaginary.into_iter().map(|(_, part)| part.real);
    Ok(real
        .into_iter()
        .map(|(_, array)| Array { imaginary: array.imaginary.or_else(|| parts.next()), ..array })
        .collect())
}

/// Those of so many stored components. By default one alone is z, and others follow the indices.
fn directions(layout: &Layout, count: usize) -> Result<Vec<Direction>> {
    if layout.components.is_empty() {
        let axes = if count == 1 { 2..3 } else { 0..count };
        return Ok(axes.map(|axis| Direction { axis, is_reversed: false }).collect());
    } else if layout.components.len() != count {
        let cause = format!("the images' components are {count}, and those that are named {}", layout.components.len());
        return Err(Error::input(cause, "name an axis for each").controlled_by(&[Control::Components]));
    }
    Ok(layout.components.clone())
}
