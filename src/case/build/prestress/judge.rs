//! The tests of a loaded state, in turn.

use super::{balance, slip_walls};
use crate::discretise::Discretised;
use base::comm::Comm;
use base::error::Result;
use base::warning::Warning;
use engine::elasticity::Model;
use engine::elasticity::material::Medium;
use engine::elasticity::material::terms::Prestress;
use std::sync::Arc;

impl Discretised<'_> {
    /// Refuses a state that cannot exist, and warns of one that is out of balance, or unstable in its layers.
    pub(in crate::build) fn judge(&self, comm: &Comm, medium: &Medium, model: &Arc<Model>) -> Result<Vec<Warning>> {
        if model.properties.terms.of::<Prestress>().is_empty() && model.follower.is_empty() {
            return Ok(Vec::new());
        }
        log::debug!("judging the prestress");
        let case = self.case;
        let fields = medium.materials().flat_map(|one| one.terms.of::<Prestress>().iter().chain([&one.pressure]));
        let places = case.preload.iter().map(|preload| &preload.place);
        let place = places.chain(fields.filter_map(|field| field.place.as_ref())).next().unwrap_or(&case.domain_place);
        slip_walls::check(comm, model).map_err(|error| error.at(place))?;
        let mut warnings = Vec::new();
        // A static case's own solve is the test for buckling, and a preload is in balance by its solve.
        if !case.is_static() && comm.all_any(model.may_buckle()) {
            warnings.extend(self.check_buckling(comm, medium, model).map_err(|error| error.at(place))?);
        }
        if !case.has_preload() {
            warnings.extend(balance::imbalance(comm, model, medium, self.follower_walls())?);
        }
        Ok(warnings.into_iter().map(|warning| warning.at(place)).collect())
    }
}
