//! A case's images and parameters, by their names.

use super::case::Case;
use crate::syntax::nearest;
use crate::syntax::voxels::Voxels;
use base::error::{Error, Result};
use std::sync::Arc;

impl Case {
    /// An image, and the shape in which its values are given.
    #[doc(hidden)]
    pub fn image(&self, name: &str) -> Option<(&Arc<Voxels>, &[usize])> {
        let image = self.voxels.iter().find(|image| image.name == name)?;
        Some((image, self.memory_images.get(name).map_or(&self.images[name].shape, |image| &image.shape)))
    }

    /// The value of what is no image, and so must be a parameter.
    #[doc(hidden)]
    pub fn parameter(&self, name: &str) -> Result<f64> {
        self.parameters.get(name).copied().ok_or_else(|| {
            let names = Vec::from_iter(self.images.keys().chain(self.parameters.keys()).map(String::as_str));
            let remedy = match nearest(name, names.iter().copied()) {
                Some(known) => format!("did you mean `{known}`?"),
                None if names.is_empty() => "give the material's modulus by a parameter or an image".into(),
                None => format!("choose from {}", names.join(", ")),
            };
            Error::input(format!("the case has no image or parameter `{name}`"), remedy)
        })
    }
}
