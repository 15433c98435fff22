//! A mesh as the keys of a case.

use crate::read::case::Case;
use crate::read::domain::GivenAxis;
use base::error::Result;
use base::readable::{AXES, prefix};

/// A length with the fewest digits that keep it within `precision`.
pub(in crate::discretise) fn exactly(length: f64, precision: f64) -> String {
    if length.abs() <= precision {
        return "0 m".into();
    }
    let (prefix, factor) = if length.abs() < 1.0 { prefix(length) } else { ("", 1.0) };
    let mut roundings = (0..17).map(|digits| format!("{:.digits$}", length / factor));
    let shortest =
        roundings.find(|text| text.parse().is_ok_and(|value: f64| (value * factor - length).abs() <= precision));
    format!("{} {prefix}m", shortest.unwrap_or_else(|| (length / factor).to_string()))
}

impl Case {
    /// This case with another `refine`, if one is given. Its [`text`](Self::text) says so too.
    ///
    /// The factor scales the number of elements between each two `faces`, rounding up.
    pub fn with_refine(self, factor: impl Into<Option<f64>>) -> Result<Self> {
        match factor.into() {
            Some(factor) => self.with_keys(&[("domain.refine", factor.to_string())]),
            None => Ok(self),
        }
    }

    /// This case with its chosen mesh written into its text, so that other parameters or images leave the mesh as it is.
    pub fn with_fixed_mesh(&self) -> Result<Self> {
        let paths = AXES.map(|axis| format!("domain.{axis}"));
        let mut keys = Vec::from_iter(paths.iter().map(String::as_str).zip(self.mesh_keys()));
        keys.extend((self.mesh.is_chosen() && self.mesh.refine != 1.0).then(|| ("domain.refine", "1".into())));
        self.with_keys(&keys)
    }

    #[doc(hidden)]
    pub fn refine(&self) -> f64 {
        self.mesh.refine
    }

    /// Takes the `faces` of an earlier run or of a like case, along the axes that have the same ends. An axis with its
    /// own `elements` must have as many.
    #[doc(hidden)]
    pub fn hold_mesh(&mut self, held: &[Vec<f64>]) -> Result<()> {
        let mut faces = self.faces();
        for ((own, held), given) in faces.iter_mut().zip(held).zip(&self.mesh.axes) {
            if (given.elements.is_none() || own.len() == held.len())
                && (own.first(), own.last()) == (held.first(), held.last())
            {
                own.clone_from(held);
            }
        }
        self.set_faces(&faces)
    }

    /// The value of each axis's key that gives the same mesh without `refine`. There are none unless it was chosen.
    #[doc(hidden)]
    pub fn mesh_keys(&self) -> Vec<String> {
        let of_axis = |(given, faces): (&GivenAxis, Vec<f64>)| {
            let (elements, [from, to]) = (faces.len() - 1, [faces[0], faces[faces.len() - 1]]);
            let rounding = 4.0 * f64::EPSILON * from.abs().max(to.abs());
            let length = |x: &f64| match self.has_written_units {
                true => format!("\"{}\"", exactly(*x, rounding)),
                false => format!("{x:?}"),
            };
            let is_even =
                |(i, face): (usize, &f64)| (from + (to - from) * i as f64 / elements as f64 - face).abs() <= rounding;
            // Of equal elements one face is enough, which shows that the mesh was made to fit the case.
            let is_short = faces.iter().enumerate().all(is_even) && given.ends.len() == 2 && elements > 1;
            let listed = if is_short { &faces[elements / 2..=elements / 2] } else { &faces[1..elements] };
            let listed = Vec::from_iter(listed.iter().map(length)).join(", ");
            let start = if from == 0.0 { String::new() } else { format!("from: {}, ", length(&from)) };
            let listed = if listed.is_empty() { listed } else { format!(", faces: [{listed}]") };
            format!("({start}to: {}, elements: {elements}{listed})", length(&to))
        };
        self.mesh.axes.iter().zip(self.faces()).filter(|_| self.mesh.is_chosen()).map(of_axis).collect()
    }
}
