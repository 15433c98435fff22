//! The weak load of a force per area on a wall, in the user's box and along the layers.

use super::element::{Section, Window};
use super::formula::FormulaLoad;
use super::profile::{INSIDE, Profile};
use super::projection::Projection;
use crate::elasticity::{Face, Model, Sign};
use base::comm::Comm;
use base::error::Result;
use base::storage::Block;

/// ∫ f v over a wall's physical area, by Gauss rules on as many pieces as f needs.
pub fn traction_load(comm: &Comm, model: &Model, face: Face, profile: &Profile) -> Result<FormulaLoad> {
    let (domain, layout) = (&model.domain, &model.layout);
    let section = Section { normal: Some(face.axis), ..Section::of_wall(domain, face) };
    let integrate = |is_inside: bool, nodes: Block| {
        let zones = profile.0.iter().filter(|entry| (entry.0 == INSIDE) == is_inside);
        let mut projection = Projection::thorough(model, Profile(zones.cloned().collect()), section);
        let tally = projection.integrate(domain, Window::STEADY);
        // A projection is whole at every copy of a node, but a load sums the copies.
        let counts = |node| face.has(node, layout.shape) && layout.owns(node) && domain.original(node) == node;
        (Vec::from_iter(nodes.indices().map(|node| if counts(node) { projection.at(node) } else { 0.0 })), tally)
    };
    let (inside, tally) = integrate(true, model.inner_nodes());
    let undefined = tally.undefined.zip(profile.in_zone(INSIDE));
    comm.all_ok(undefined.map_or(Ok(0.0), |(point, copies)| copies.field.checked(point, 0.0, Sign::Any)))?;
    let held = Block::of(layout.shape).cut(layout.last_axis(), layout.planes());
    let beyond = if profile.reaches_layers() { integrate(false, held).0 } else { Vec::new() };
    let [doubt, magnitude] = comm.all_sum([tally.doubt, tally.magnitude]);
    Ok(FormulaLoad { inside, beyond, doubt: if doubt > 0.0 { doubt / magnitude } else { 0.0 } })
}
