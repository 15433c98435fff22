//! Weak loads on a box that follow from integrals along each axis alone: Gaussians and tables.

use super::weak::{Tally, WeakLoad, copies, held_nodes};
use crate::elasticity::{Domain, Model};
use base::sem::quadrature::Rule;
use base::sem::{Point, indices, lagrange};
use base::storage::Block;
use std::collections::BTreeMap;

/// A Gaussian that is wider than this many periods is as good as constant, and does not wrap.
pub const WIDEST_WRAPPED: f64 = 50.0;
/// Beyond this many widths, a Gaussian is below rounding.
const REACH: i32 = 6;

/// A weak load that is a product of one factor for each axis.
pub struct Product {
    /// At the nodes of each axis of the grid.
    pub(super) factors: [Vec<f64>; 3],
    /// The integral over the user's box.
    pub total: f64,
    /// The same with the weight of [`Domain::circumference`].
    pub(super) revolved_total: f64,
}

/// Applies `rule` to each element's part of an interval, within the user's box. For each point and each basis function,
/// `visit` takes the point, the function's node in the grid, and its value times the point's weight.
fn each_term(domain: &Domain, a: usize, rule: &Rule, [start, end]: [f64; 2], mut visit: impl FnMut(f64, usize, f64)) {
    let axis = &domain.inner.axes()[a];
    for element in axis.locate(start).0..=axis.locate(end).0 {
        let (edges, first) = (&axis.edges()[element..], (domain.margin[a] + element) * axis.order());
        let (from, to) = (start.max(edges[0]), end.min(edges[1]));
        for (x, weight) in rule.on(from, to).filter(|_| from < to) {
            let local = 2.0 * (x - edges[0]) / axis.size(element) - 1.0;
            (0..=axis.order())
                .for_each(|j| visit(x, first + j, weight * lagrange::value(&axis.rule().points, j, local)));
        }
    }
}

/// The load of exp(−Σ (distance / width)²). Along an axis without a width it is constant, in the absorbing layers too.
pub fn gaussian(model: &Model, centre: Point, widths: [Option<f64>; 3]) -> Product {
    let (domain, nodes, rule) = (&model.domain, Block::of(model.layout.shape), Rule::gauss(model.layout.order + 6));
    let mut product = Product { factors: [vec![1.0], vec![1.0], vec![1.0]], total: 1.0, revolved_total: 1.0 };
    for (a, axis) in domain.inner.axes().iter().enumerate() {
        let (mut factor, mut total, length) = (vec![0.0; model.layout.shape[a]], 0.0, axis.length());
        let (mut revolved, girth) = (0.0, |x: f64| if a == 0 { domain.circumference(x) } else { 1.0 });
        let mut add = |node: usize, value: f64| copies(domain, &nodes, a, node).for_each(|copy| factor[copy] += value);
        if let Some(width) = widths[a] {
            let (nearest, periods) = match domain.periodic()[a] && width <= WIDEST_WRAPPED * length {
                true => {
                    let nearest = axis.start() + (centre[a] - axis.start()).rem_euclid(length);
                    (nearest, (f64::from(REACH) * width / length).ceil() as i32)
                }
                false => (centre[a], 0),
            };
            for centre in (-periods..=periods).map(|k| nearest + f64::from(k) * length) {
                for interval in (-REACH..REACH).map(|k| [k, k + 1].map(|k| centre + f64::from(k) * width)) {
                    each_term(domain, a, &rule, interval, |x, node, weight| {
                        let value = weight * (-((x - centre) / width).powi(2)).exp();
                        (total, revolved) = (total + value, revolved + value * girth(x));
                        add(node, value);
                    });
                }
            }
        } else {
            domain.grid.axes()[a].weights().into_iter().enumerate().for_each(|(node, weight)| add(node, weight));
            (total, revolved) = (length, length * girth(axis.start() + length / 2.0));
        }
        (product.factors[a], product.total) = (factor, product.total * total);
        product.revolved_total *= revolved;
    }
    product
}

/// The exact load of a function that is linear between the points of a rectilinear grid, and zero outside it.
///
/// Each axis lists its increasing `knots`, each with its index into `values`, x fastest. The periodic copies of the
/// function lie at `offsets`, which are every combination of some shifts along each axis.
pub fn tabulated(model: &Model, knots: &[Vec<(f64, usize)>; 3], values: &[f64], offsets: &[Point]) -> WeakLoad {
    let (domain, held, rule) = (&model.domain, held_nodes(model), Rule::gauss(model.layout.order / 2 + 2));
    let mut lens = knots.each_ref().map(|knots| knots.iter().fold(0, |len, knot| len.max(knot.1 + 1)));
    // The integrals of each knot's hat function: alone, and times each node's basis function.
    let (mut weights, mut overlaps) = (lens.map(|len| vec![0.0; len]), [(); 3].map(|_| BTreeMap::new()));
    for a in 0..3 {
        let mut shifts = Vec::from_iter(offsets.iter().map(|offset| offset[a]));
        shifts.sort_by(f64::total_cmp);
        shifts.dedup();
        for (shift, pair) in shifts.iter().flat_map(|shift| knots[a].windows(2).map(move |pair| (shift, pair))) {
            let [start, end] = [pair[0].0 - shift, pair[1].0 - shift];
            each_term(domain, a, &rule, [start, end], |x, node, weight| {
                let share = (x - start) / (end - start);
                for (knot, part) in [(pair[0].1, weight * (1.0 - share)), (pair[1].1, weight * share)] {
                    weights[a][knot] += part;
                    copies(domain, &held, a, node)
                        .for_each(|copy| *overlaps[a].entry((copy, knot)).or_insert(0.0) += part);
                }
            });
        }
    }
    let mut tally = Tally::default();
    for ([i, j, k], value) in indices(lens).zip(values) {
        let part = value * weights[0][i] * weights[1][j] * weights[2][k];
        (tally.total, tally.magnitude) = (tally.total + part, tally.magnitude + part.abs());
    }

    // Only the table's planes that reach this rank's slab are used.
    let used = || overlaps[2].keys().map(|&(_, knot)| knot);
    let (low, high) = (used().min().unwrap_or(0), used().max().unwrap_or(0));
    let mut values = values[low * lens[0] * lens[1]..(high + 1) * lens[0] * lens[1]].to_vec();
    lens[2] = high + 1 - low;
    // Each turn contracts the fastest index, and makes the result the slowest.
    for (a, (overlaps, first_knot)) in overlaps.into_iter().zip([0, 0, low]).enumerate() {
        let (overlaps, lines) = (Vec::from_iter(overlaps), values.len() / lens[a]);
        let mut turned = vec![0.0; held.0[a].len() * lines];
        for (number, line) in values.chunks_exact(lens[a]).enumerate() {
            for &((node, knot), overlap) in &overlaps {
                turned[(node - held.0[a].start) * lines + number] += overlap * line[knot - first_knot];
            }
        }
        values = turned;
    }
    WeakLoad { values, tally, revolved_total: 0.0 }
}
