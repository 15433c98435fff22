//! What the reader of any format returns.

use crate::reading::binary::describe_shape;
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::numbers::Numbers;
use std::path::PathBuf;

/// Which image to take from a file that holds several.
#[derive(Default)]
pub struct Choice<'a> {
    /// An array of a `.mat` file.
    pub variable: Option<&'a str>,
    /// A segment of a Slicer segmentation.
    pub segment: Option<&'a str>,
    /// A volume of a series, counted from 0.
    pub index: Option<usize>,
}

/// Where the voxels are, in LPS coordinates and in metres.
#[derive(Clone, Copy)]
pub struct Geometry {
    /// The centre of the first voxel.
    pub origin: [f64; 3],
    /// For each index, the vector from one voxel to the next. It is zero if the file does not give it.
    pub steps: [[f64; 3]; 3],
}

/// An image of at most three axes, as its file describes it.
pub struct Volume {
    /// The first index runs fastest.
    pub shape: Vec<usize>,
    pub values: Numbers,
    pub geometry: Option<Geometry>,
    /// The qform of a NIfTI file whose sform is the geometry.
    pub qform: Option<Geometry>,
    /// The file's unit, if that is no length. The geometry then gives only directions.
    pub unknown_unit: Option<String>,
    /// Along which axes the origin is the first voxel's outer face, for want of a spacing that would give its centre.
    pub starts_at_face: [bool; 3],
    /// The unit of the values, which is not applied to them.
    pub value_unit: Option<String>,
    /// The slope and the intercept that would undo a quantisation, which are not applied either.
    pub quantisation: Option<[f64; 2]>,
    /// The array that was taken from a `.mat` file.
    pub variable: Option<String>,
    /// The other file that was read, if the header is apart from the values.
    pub companion: Option<PathBuf>,
    /// The most memory that reading it took.
    pub peak_bytes: usize,
}

impl Volume {
    /// The volume at `index` of an array of these `sizes`. Its indices other than `space_axes` make a series.
    pub(super) fn new(
        mut values: Numbers,
        sizes: &[usize],
        space_axes: &[usize],
        index: Option<usize>,
    ) -> Parsed<Self> {
        if values.is_empty() {
            return Err("it has no voxels".into());
        }
        let (peak_bytes, all) = (values.bytes(), describe_shape(sizes));
        match (series_axes(sizes, space_axes).as_slice(), index) {
            ([], None | Some(0)) => {}
            ([], Some(index)) => {
                let cause = format!("it is one image of {all} voxels, so it has no volume {index}");
                return Err(Flaw::new(cause, "remove `index`"));
            }
            (&[axis], Some(index)) if index < sizes[axis] => values.keep_slice(sizes, axis, index),
            (&[axis], _) => {
                let cause = format!("its {all} array has {} values a voxel, as a series or a vector does", sizes[axis]);
                return Err(Flaw::new(cause, format!("choose one with `index`, from 0 to {}", sizes[axis] - 1)));
            }
            _ => return Err(format!("its {all} array has more than one index besides those of space").into()),
        }
        let shape = space_axes.iter().filter_map(|&axis| sizes.get(axis).copied()).collect();
        Ok(Self {
            shape,
            values,
            geometry: None,
            qform: None,
            unknown_unit: None,
            starts_at_face: [false; 3],
            value_unit: None,
            quantisation: None,
            variable: None,
            companion: None,
            peak_bytes,
        })
    }
}

/// The indices along which an array has several volumes.
pub(super) fn series_axes(sizes: &[usize], space_axes: &[usize]) -> Vec<usize> {
    (0..sizes.len()).filter(|axis| sizes[*axis] > 1 && !space_axes.contains(axis)).collect()
}

impl Geometry {
    /// The same voxels, with each coordinate divided by its entry: 1000 for mm, and negative to reverse an axis.
    pub(super) fn divided_by(self, per_metre: [f64; 3]) -> Self {
        let convert = |vector: [f64; 3]| std::array::from_fn(|a| vector[a] / per_metre[a]);
        Self { origin: convert(self.origin), steps: self.steps.map(convert) }
    }

    /// The place of a voxel's centre, or of a point between centres.
    pub fn position(&self, index: [f64; 3]) -> [f64; 3] {
        let [first, second, third] = self.steps;
        [0, 1, 2].map(|a| self.origin[a] + (first[a] * index[0] + second[a] * index[1] + third[a] * index[2]))
    }

    /// Voxels along the coordinate axes.
    pub fn aligned(origin: [f64; 3], spacing: [f64; 3]) -> Self {
        Self { origin, steps: [0, 1, 2].map(|i| [0, 1, 2].map(|a| if a == i { spacing[i] } else { 0.0 })) }
    }
}

/// How many of a unit of length make a metre. No unit at all means mm.
pub(super) fn per_metre(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "" | "?" | "???" | "mm" => Some(1e3),
        "m" => Some(1.0),
        "cm" => Some(1e2),
        "nm" => Some(1e9),
        "um" | "µm" | "μm" => Some(1e6),
        word => match word.trim_end_matches('s') {
            "meter" | "metre" => Some(1.0),
            "centimeter" | "centimetre" => Some(1e2),
            "millimeter" | "millimetre" => Some(1e3),
            "micron" | "micrometer" | "micrometre" => Some(1e6),
            _ => None,
        },
    }
}
