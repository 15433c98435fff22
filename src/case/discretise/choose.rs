//! Makes the choices that need no model.

use super::band::Band;
use super::choices::Discretisation;
use super::fluids::Fluids;
use super::{absorber, interfaces, viscous_layer};
use crate::read::case::Case;
use base::comm::Ranks;
use base::error::{Error, Result};
use base::simd::{Precision, Simd};
use base::storage::Layout;
use base::warning::Warning;
use engine::elasticity::material::Slots;
use engine::elasticity::{Domain, Layers, ModelChoices, Wall};
use engine::stepping::Scheme;
use std::cell::OnceCell;

/// A case with its discretisation.
#[derive(Clone)]
pub struct Discretised<'a> {
    pub case: &'a Case,
    pub choices: Discretisation,
    /// The case's domain, with the slivers and the layers that were chosen.
    pub domain: Domain,
    pub(crate) warnings: Vec<Warning>,
}

/// The default is the fourth order wherever the whole method then has it.
pub(super) fn takes_fourth_order(case: &Case) -> bool {
    let is_plain_box = case.domain.faces().all(|(_, wall)| matches!(wall, Wall::Slip | Wall::Periodic))
        && !case.medium.has_held_regions()
        && case.domain.map.is_none()
        && case.medium.has_uniform_density();
    case.timing.scheme.map_or(is_plain_box && case.timing.allows_fourth_order, |scheme| scheme == Scheme::FourthOrder)
}

impl<'a> Discretised<'a> {
    /// With the choices of a new run.
    pub fn new(case: &'a Case) -> Result<Self> {
        let at_domain = |error: Error| error.at(&case.domain_place);
        let cell = OnceCell::new();
        let band = || *cell.get_or_init(|| Band::of(case));
        let (interfaces, mut warnings) =
            interfaces::choose(case, |fluid| Some(interfaces::sliver(fluid, band().highest))).map_err(at_domain)?;
        let fitted = case.domain.fitted(&interfaces, &Layers::default()).map_err(at_domain)?;
        let is_lossless = case.timing.scheme == Some(Scheme::FourthOrder);
        let fluids = Fluids::find(case);
        let thickening = if is_lossless { None } else { fluids.thickening(&interfaces) };
        let is_fourth_order = takes_fourth_order(case) && thickening.is_none();
        let is_viscous = !case.is_static() && (case.medium.is_viscous() || thickening.is_some());
        warnings.extend(case.timing.filter_time.filter(|_| is_viscous).and_then(|given| band().low_cutoff(given)));
        let filter_time = || case.timing.filter_time.or_else(|| band().filter_time());
        let mut choices = Discretisation {
            faces: case.domain.inner.axes().iter().map(|axis| axis.edges().to_vec()).collect(),
            interfaces,
            layers: Layers::default(),
            viscous_reason: None,
            thickening,
            is_pointwise: true,
            outlines_fluids: fluids.exist(),
            ramps_edges: true,
            model: ModelChoices {
                slots: Slots::new(&case.domain, &case.medium),
                keeps_zeros: false,
                weighs_penalty: true,
                closes_sheets: true,
            },
            scheme: case.timing.scheme.unwrap_or(if is_fourth_order {
                Scheme::FourthOrder
            } else {
                case.timing.second_order
            }),
            longest_filter_time: Some(is_viscous.then(filter_time).flatten().unwrap_or(0.0)),
            filter_time: None,
            passes: None,
            step: None,
            keeps_stride: None,
            precision: None,
        };
        if fitted.has_layers() {
            (choices.layers, choices.viscous_reason) = absorber::choose(case, &fitted, &choices.medium(case));
        }
        Self { case, choices: choices.clone(), domain: fitted, warnings }.with(choices)
    }

    /// With other choices for the same case.
    pub fn with(self, choices: Discretisation) -> Result<Self> {
        let domain = choices.domain(&self.case.domain).map_err(|error| error.at(&self.case.domain_place))?;
        Ok(Self { choices, domain, ..self })
    }

    /// With steps that are their own adjoint, and every term that has a gradient.
    pub fn for_gradient(mut self) -> Result<Self> {
        if self.choices.scheme == Scheme::FourthOrder {
            if let Some(place) = &self.case.timing.order_place {
                let cause = "the fourth-order scheme has no gradient, since it is not its own adjoint";
                return Err(Error::input(cause, "use `order: 2`, or remove `order`").at(place));
            }
            self.choices.scheme = Scheme::Predictor;
        }
        self.choices.model.keeps_zeros = true;
        Ok(self)
    }

    /// With all that `other` chose by the values of its materials, for a case whose own domain was `given`.
    pub fn like(self, other: &Discretisation, given: &Domain) -> Result<Self> {
        let mesh = |domain: &Domain| (domain.shown_shape(), domain.extent(), domain.walls.clone(), domain.is_axial);
        if mesh(given) != mesh(&self.case.domain) {
            let remedy = "give a case that differs only in the values of its materials";
            return Err(Error::input("the case in `like` has another mesh or other walls", remedy));
        }
        let mut choices = self.choices.clone();
        choices.faces.clone_from(&other.faces);
        (choices.interfaces, choices.layers) = (other.interfaces.clone(), other.layers.clone());
        (choices.viscous_reason, choices.step) = (other.viscous_reason.clone(), other.step);
        if other.longest_filter_time > Some(0.0) {
            (choices.longest_filter_time, choices.filter_time) = (other.longest_filter_time, other.filter_time);
        }
        (choices.thickening, choices.outlines_fluids) = (other.thickening.clone(), other.outlines_fluids);
        self.with(choices)
    }

    /// That of its steps.
    pub fn precision(&self) -> Precision {
        self.choices.precision.unwrap_or(self.case.precision)
    }

    /// The vector instructions that its steps use.
    pub fn simd(&self) -> Simd {
        super::lanes::cheapest(self.domain.grid.axes()[0].elements(), self.precision())
    }

    /// The layouts of the displacement and of the pressure.
    pub fn layouts(&self, ranks: Ranks) -> [Layout; 2] {
        self.domain.layouts(self.simd(), self.precision(), ranks)
    }
}

impl Discretisation {
    /// Deepens each viscous layer that is too thin for a `case` with other materials, and says whether there was one.
    pub fn deepen_for(&mut self, case: &Case) -> Result<bool> {
        if self.layers.absorber.is_matched() || !case.domain.has_layers() {
            return Ok(false);
        }
        let domain = case.domain.fitted(&self.interfaces, &Layers::default())?;
        let (wanted, before) = (viscous_layer::layers(case, &domain, &self.medium(case)), self.layers.clone());
        for (own, wanted) in self.layers.walls.as_flattened_mut().iter_mut().zip(wanted.walls.as_flattened()) {
            if wanted.depths.len() > own.depths.len() {
                own.clone_from(wanted);
            }
        }
        Ok(self.layers != before)
    }
}
