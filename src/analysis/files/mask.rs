//! The points of a recording that are tissue: wherever an image is neither 0 nor NaN.

use super::layout::Layout;
use super::variables::Variables;
use crate::analysis::recording::Recording;
use base::error::{Control, Error, Result};
use base::sem::{Point, map};
use formats::binary::describe_shape;
use formats::image::{self, Choice, Geometry};
use formats::mat::{Array, MatFile};
use ndarray::{Array3, ShapeBuilder};

/// The least share of a grid that a mask with coordinates must span. With less, it was hardly placed on purpose.
const LEAST_OVERLAP: f64 = 0.1;

pub(crate) struct Mask {
    /// The first index runs fastest.
    shape: Vec<usize>,
    is_tissue: Vec<bool>,
    geometry: Option<Geometry>,
}

fn refuse(cause: String, remedy: &str) -> Error {
    Error::input(cause, remedy).controlled_by(&[Control::Mask])
}

impl Mask {
    pub fn from_array(array: Array) -> Result<Self> {
        if array.imaginary.is_some() {
            return Err(refuse("the mask is complex".into(), "give an image that is 0 outside the tissue"));
        }
        Ok(Self::new(array.shape, array.real.into_iter(), None))
    }

    fn new(shape: Vec<usize>, values: impl Iterator<Item = f64>, geometry: Option<Geometry>) -> Self {
        Self { shape, is_tissue: values.map(|value| value.abs() > 0.0).collect(), geometry }
    }

    /// The one that `layout` names, if any. `beside` has the arrays that came with the motion.
    pub(super) fn read(layout: &Layout, beside: Option<&dyn Variables>) -> Result<Option<Self>> {
        let mask = match (&layout.mask, &layout.mask_variable, beside) {
            (None, None, _) => return Ok(None),
            (None, Some(name), Some(variables)) => Self::from_array(variables.array(name)?)?,
            (None, Some(name), None) => {
                return Err(refuse(format!("only a MAT file has a variable such as `{name}`"), "name the mask's file"));
            }
            (Some(path), Some(name), _) => Self::from_array(MatFile::open(path)?.array(name)?)?,
            (Some(path), None, _) => {
                let names = MatFile::open(path).and_then(|file| file.image_names()).unwrap_or_default();
                if names.len() > 1 {
                    let cause = format!("more than one variable of {} could be the mask", path.display());
                    let remedy = format!("name one of: {}", names.join(", "));
                    return Err(Error::input(cause, remedy).controlled_by(&[Control::MaskVariable]));
                }
                let volume = image::read(path, &Choice::default())?;
                Self::new(volume.shape, volume.values.iter(), volume.geometry)
            }
        };
        Ok(Some(mask))
    }

    /// A grid takes a mask that has coordinates by them, as a case takes an image. Otherwise it is taken voxel by voxel.
    pub(super) fn apply(self, recording: &mut Recording) -> Result<()> {
        let mask = match self.geometry.filter(|_| !recording.is_image) {
            Some(geometry) => self.sampled(&geometry, recording)?,
            None => self.by_voxel(recording)?,
        };
        if !mask.iter().any(|&is_tissue| is_tissue) {
            let cause = format!("the mask holds no point of {}", recording.name);
            return Err(refuse(cause, "give an image that is not 0 in the tissue"));
        }
        recording.mask = Some(mask);
        Ok(())
    }

    fn by_voxel(self, recording: &Recording) -> Result<Array3<bool>> {
        let shape = recording.shape();
        if !self.shape.iter().filter(|&&len| len != 1).eq(shape.iter().filter(|&&len| len != 1)) {
            let [own, wanted] = [&self.shape[..], &shape].map(describe_shape);
            let cause = format!("the mask has {own} voxels, but {} has {wanted}", recording.name);
            return Err(refuse(cause, "resample the mask to those voxels"));
        }
        if let Some((own, wanted)) = self.geometry.zip(recording.geometry) {
            let corners = base::sem::indices([2; 3]).map(|side| [0, 1, 2].map(|a| (side[a] * (shape[a] - 1)) as f64));
            let apart = corners.map(|corner| map::distance(own.position(corner), wanted.position(corner)));
            if apart.fold(0.0, f64::max) > 0.25 * map::norm(wanted.steps[0]) {
                let cause = format!("the mask's voxels lie elsewhere than those of {}", recording.name);
                return Err(refuse(cause, "resample the mask to that image, or save it with that image's header"));
            }
        }
        Ok(Array3::from_shape_vec(shape.f(), self.is_tissue).expect("a checked shape"))
    }

    fn sampled(&self, geometry: &Geometry, recording: &Recording) -> Result<Array3<bool>> {
        let sizes = [0, 1, 2].map(|i| self.shape.get(i).copied().unwrap_or(1));
        let mut steps = geometry.steps;
        // One slice serves a 2D grid, wherever it lies along z.
        let is_slice = recording.axial == 1 && sizes[2] == 1;
        if is_slice {
            steps[2] = [0.0, 0.0, 1.0];
        }
        let (adjugate, volume) = map::adjugate(&[0, 1, 2].map(|a| steps.map(|step| step[a])));
        let voxel = |point: Point| {
            let offset = [0, 1, 2].map(|a| point[a] - geometry.origin[a]);
            let [i, j, k] = [0, 1, 2].map(|i| {
                let index = if is_slice && i == 2 { 0.0 } else { (map::dot(adjugate[i], offset) / volume).round() };
                (index >= 0.0 && index < sizes[i] as f64).then_some(index as usize)
            });
            Some(self.is_tissue[(k? * sizes[1] + j?) * sizes[0] + i?])
        };
        let values = Array3::from_shape_fn(recording.shape(), |index| voxel(recording.position(index.into())));
        if (values.iter().flatten().count() as f64) < LEAST_OVERLAP * values.len() as f64 {
            let cause = format!("by its header, the mask lies almost wholly outside {}", recording.name);
            return Err(refuse(
                cause,
                "give it the grid's coordinates, or save it in the grid's shape as .npy or .mat",
            ));
        }
        Ok(values.map(|value| value.unwrap_or(false)))
    }
}
