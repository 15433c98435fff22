//! What a static solve asks of the mesh and of the machine.

use super::network::Network;
use super::preconditioner::distinct_ends;
use super::rigid::likely_count;
use crate::elasticity::Domain;
use crate::elasticity::axis_pairs::{LONGEST_DENSE, can_do_without_fft, has_no_loose_end};
use base::error::{Error, Result};
use base::readable::{AXES, count};
use base::storage::Layout;

/// With fewer elements between two clamps, the mass of the projection's exact pair is nearly singular.
const FEWEST_BETWEEN_CLAMPS: usize = 3;
/// Up to this many nodes, every axis takes a dense transform, and none has banded factors.
const LONGEST_WITHOUT_FACTORS: usize = 40;

/// Refuses an axis that the projection cannot take.
pub fn check_mesh(domain: &Domain) -> Result<()> {
    for (a, axis) in domain.grid.axes().iter().enumerate() {
        let name = AXES[a];
        if axis.elements() < FEWEST_BETWEEN_CLAMPS && has_no_loose_end(domain, a) && !domain.periodic()[a] {
            let cause = format!("the {name} axis has too few elements for a static solve between its fixed walls");
            return Err(Error::input(cause, format!("give {name} at least {FEWEST_BETWEEN_CLAMPS}")));
        } else if !can_do_without_fft(domain, a) {
            let most = count((LONGEST_DENSE - 1) / (domain.order() - 1));
            let cause = format!("the {name} axis has too many elements for a static solve");
            return Err(Error::input(cause, format!("give it at most {most}, with `faces` to refine a part")));
        }
    }
    Ok(())
}

/// About the bytes that a solver and its loads take on one rank, with so many held nodes.
pub fn bytes(domain: &Domain, [layout, pressure_layout]: [&Layout; 2], held_nodes: f64) -> f64 {
    let [vector, pressure] = [layout, pressure_layout].map(|layout| layout.lines() as f64 * layout.line_len as f64);
    let (dimension, solvers) = (layout.dimension as f64, distinct_ends(domain).0.len() as f64);
    // The two loads, the displacement and four fields of the iteration. A map adds a fifth, and its inverse.
    let fields = 7.0 + likely_count(domain) as f64 + f64::from(domain.has_metric()) * (1.0 + dimension);
    let mut sides = layout.shape.map(|nodes| nodes as f64);
    sides.sort_by(f64::total_cmp);
    let has_factors = f64::from(sides[2] > LONGEST_WITHOUT_FACTORS as f64);
    let on_ranks = 2.0 * f64::from(layout.ranks.size() > 1);
    let scalars = 1.0 + solvers * (has_factors * (layout.order + 1) as f64 + on_ranks);
    let pressures = 2.0 + has_factors * (2 * layout.order - 1) as f64 + on_ranks;
    // The longest axis is eliminated, and the others are transformed by dense products.
    let matrices = 2.0 * (solvers + 1.0) * (sides[0].powi(2) + sides[1].powi(2));
    let kept = scalars / dimension * vector + pressures * pressure + matrices;
    // Planning takes each axis's pair as dense matrices, and is over before the fields are made.
    let planning = 2.0 * sides[2].powi(2) + 7.0 * sides[1].powi(2);
    8.0 * (kept + planning.max(fields * vector)) + Network::BYTES as f64 * held_nodes
}
