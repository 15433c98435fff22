//! Images that a program gives to a case, in place of files.

use crate::syntax::voxels::Sampling;
use formats::binary::describe_shape;
use formats::numbers::Numbers;
use ndarray::{ArrayView, Dimension};
use std::sync::Arc;

/// An array indexed `[x, y]` or `[x, y, z]`, which a case's formulas use by name. A clone shares the values.
///
/// ```
/// use elastofft::ndarray::Array2;
/// use elastofft::{Case, Image};
///
/// let text = r#"(
///     domain: (x: (to: "20 mm", elements: 8), y: (to: "20 mm", elements: 8)),
///     material: (shear_modulus: "mu"),
///     time: (end: "5 ms"),
/// )"#;
/// let mu = Array2::from_shape_fn((21, 21), |(i, _)| 2000.0 + 100.0 * i as f64);
/// let case = Case::parse_with_images(text, &[], &[("mu", Image::new(mu.view(), &[1e-3, 1e-3]))])?;
/// let stiffer = case.set(&[], &[("mu", Image::values((2.0 * mu).view()))])?;
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone)]
pub struct Image {
    #[doc(hidden)]
    pub shape: Vec<usize>,
    /// The first index runs fastest.
    #[doc(hidden)]
    pub values: Arc<Numbers>,
    #[doc(hidden)]
    pub spacing: Option<Vec<f64>>,
    #[doc(hidden)]
    pub origin: Option<Vec<f64>>,
    #[doc(hidden)]
    pub sampling: Option<Sampling>,
}

impl Image {
    /// An image with these steps along x, y and z, in metres. Its first voxel is centred on 0.
    ///
    /// It takes the place of any image of its name in the case, and keeps only that one's sampling.
    pub fn new<D: Dimension>(values: ArrayView<f64, D>, spacing: &[f64]) -> Self {
        Self { spacing: Some(spacing.into()), ..Self::values(values) }
    }

    /// New values for an image that the case has, of the same shape. Its voxels stay where they are.
    pub fn values<D: Dimension>(values: ArrayView<f64, D>) -> Self {
        let (shape, values) = (values.shape().into(), Arc::new(values.t().iter().copied().collect()));
        Self { shape, values, spacing: None, origin: None, sampling: None }
    }

    /// Moves the centre of the first voxel, in metres.
    pub fn with_origin(self, origin: &[f64]) -> Self {
        Self { origin: Some(origin.into()), ..self }
    }

    /// Chooses what lies between the voxels' centres. By default it is [`Sampling::Linear`].
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling: Some(sampling), ..self }
    }

    /// All that it holds, in a line that differs if it does.
    pub(crate) fn fingerprint(&self) -> String {
        let mut hasher = crc32fast::Hasher::new();
        self.values.iter().for_each(|value| hasher.update(&value.to_le_bytes()));
        let mut parts = vec![describe_shape(&self.shape), format!("CRC-32 {:08x}", hasher.finalize())];
        parts.extend(self.spacing.as_ref().map(|spacing| format!("spacing {spacing:?}")));
        parts.extend(self.origin.as_ref().map(|origin| format!("origin {origin:?}")));
        parts.extend(self.sampling.map(|sampling| format!("{sampling:?}")));
        format!("an array ({})", parts.join(", "))
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.fingerprint())
    }
}
