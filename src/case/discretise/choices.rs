//! The numerical choices of a run, as plain data.

use super::fluids::Thickening;
use crate::read::case::Case;
use base::error::Result;
use base::sem::{Axis, Grid};
use base::simd::Precision;
use engine::elasticity::material::Medium;
use engine::elasticity::{Domain, Interface, Layers, ModelChoices};
use engine::stepping::{Passes, Scheme};
use serde::{Deserialize, Serialize};

/// Every choice that a run makes for its case. A checkpoint stores it, a fit holds it fixed, and `check` prints it.
///
/// The last five choices need the model, and are made when that is built unless they are already here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Discretisation {
    /// The boundaries of the elements along each axis.
    pub faces: Vec<Vec<f64>>,
    /// The faces along each axis at which the pressure may jump, and their slivers.
    pub interfaces: Vec<Vec<Interface>>,
    pub layers: Layers,
    /// Why absorbing walls have the viscous layer, if they do.
    pub viscous_reason: Option<String>,
    pub thickening: Option<Thickening>,
    /// Whether a complex modulus takes its relaxation time from the loss at each point, and the jumps of formulas are
    /// mixed like the boundaries of regions. Otherwise each material has one time, and formulas count only at the nodes.
    #[serde(default)]
    pub is_pointwise: bool,
    /// Whether the boundary of a fluid that an image gives is mixed too.
    #[serde(default)]
    pub outlines_fluids: bool,
    /// Whether a cell loses its shear stiffness gradually as the edge of a fluid enters it.
    #[serde(default)]
    pub ramps_edges: bool,
    pub model: ModelChoices,
    pub scheme: Scheme,
    /// The longest τ that the filtered rate of a viscous stress may have, or zero to leave it to the step.
    /// `None` for backward differences.
    pub longest_filter_time: Option<f64>,
    /// The τ that goes with the step.
    pub filter_time: Option<f64>,
    pub passes: Option<Passes>,
    /// It gives way to a `step` in the case, and where it would be unstable.
    pub step: Option<f64>,
    /// Whether single precision sums a step's change in a field of its own.
    pub keeps_stride: Option<bool>,
    /// The case's own, unless a prescribed displacement is too abrupt for single precision.
    #[serde(default)]
    pub precision: Option<Precision>,
}

impl Discretisation {
    /// The domain that is computed on, given the case's own.
    pub(crate) fn domain(&self, given: &Domain) -> Result<Domain> {
        let axes = self.faces.iter().map(|faces| Axis::with_edges(faces.clone(), given.order()));
        given.with_grid(Grid::new(axes.collect::<Result<Vec<_>>>()?)?).fitted(&self.interfaces, &self.layers)
    }

    /// The medium that is computed with.
    pub fn medium(&self, case: &Case) -> Medium {
        let mut medium = Medium { ramps_edges: self.ramps_edges, ..case.medium.clone() };
        for (number, (material, variants)) in medium.materials_mut().zip(&case.variants).enumerate() {
            material.zones.extend(variants.fluid_outline.clone().filter(|_| self.outlines_fluids));
            if !self.is_pointwise {
                material.zones.clear();
                variants.with_one_time.iter().for_each(|terms| material.terms = terms.clone());
            }
            if let Some(thickening) = &self.thickening {
                thickening.apply(number, material, &case.domain, &self.faces);
            }
        }
        medium
    }
}
