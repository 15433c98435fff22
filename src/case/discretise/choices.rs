//! The numerical choices of a run, as plain data.

use base::error::Result;
use base::sem::{Axis, Grid};
use engine::elasticity::material::Medium;
use engine::elasticity::material::terms::Viscosity;
use engine::elasticity::{Domain, Field, Interface, Layers, ModelChoices};
use engine::stepping::{Passes, Scheme};
use serde::{Deserialize, Serialize};

/// Every choice that a run makes for its case. A checkpoint stores it, a fit holds it fixed, and `check` prints it.
///
/// The last four choices need the model, and are made when that is built unless they are already here.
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
}

/// The viscosity that is given to fluids which cannot slide along the solid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Thickening {
    pub viscosity: f64,
    /// Their numbers: 0 for the background, and then each region's.
    pub materials: Vec<usize>,
}

impl Discretisation {
    /// The domain that is computed on, given the case's own.
    pub(super) fn domain(&self, given: &Domain) -> Result<Domain> {
        let axes = self.faces.iter().map(|faces| Axis::with_edges(faces.clone(), given.order()));
        given.with_grid(Grid::new(axes.collect::<Result<Vec<_>>>()?)?).fitted(&self.interfaces, &self.layers)
    }

    /// The medium that is computed with, given the case's own.
    pub fn medium(&self, given: &Medium) -> Medium {
        let mut medium = given.clone();
        let Some(Thickening { viscosity, materials }) = &self.thickening else { return medium };
        let regions = medium.regions.iter_mut().map(|region| &mut region.material);
        for (number, material) in [&mut medium.background].into_iter().chain(regions).enumerate() {
            if materials.contains(&number) {
                material.terms = material.terms.clone().with::<Viscosity>([Field::constant(*viscosity)]);
            }
        }
        medium
    }
}
