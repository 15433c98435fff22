//! Weak loads ∫ f v on the user's box, with a finer rule wherever the nodes would miss f's total.
//!
//! A rank integrates over its own elements, into the nodes of its `Model::inner_slab`.

use crate::elasticity::{Domain, Field, Model, Sign};
use base::comm::Comm;
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Point, indices, lagrange, map};
use ndarray::Array2;
use rayon::prelude::*;

/// The nodes' own rule serves if the elements' totals are this close, summed and relative to ∫ |f|.
pub(super) const TOLERANCE: f64 = 2e-3;
/// The most samples in one element.
const MOST_SAMPLES: usize = 70_000;

/// ∫ exp(−((x − centre) / width)²) v on an axis; without a width, ∫ v.
pub fn gaussian(axis: &Axis, centre: f64, width: Option<f64>) -> Vec<f64> {
    let Some(width) = width else { return axis.weights() };
    let (order, rule) = (axis.order(), Rule::gauss(axis.order() + 6));
    let mut load = vec![0.0; axis.node_count()];
    for (element, edges) in axis.edges().windows(2).enumerate() {
        // Beyond six widths it is below rounding.
        let (from, to) = (edges[0].max(centre - 6.0 * width), edges[1].min(centre + 6.0 * width));
        if from < to {
            for (x, weight) in rule.repeated(((to - from) / width).ceil().clamp(1.0, 13.0) as usize).on(from, to) {
                let (local, value) =
                    (2.0 * (x - edges[0]) / axis.size(element) - 1.0, weight * (-((x - centre) / width).powi(2)).exp());
                (0..=order)
                    .for_each(|j| load[element * order + j] += value * lagrange::value(&axis.rule().points, j, local));
            }
        }
    }
    load
}

/// Detail that a rule must not step over.
#[derive(Clone, Copy)]
pub struct Feature {
    /// It lies within `radius` of this physical point.
    pub centre: Point,
    pub radius: f64,
    /// The size of its finest part.
    pub width: f64,
}

impl Feature {
    /// Detail throughout the box with these corners.
    pub fn within([low, high]: [Point; 2], width: f64) -> Self {
        Self {
            centre: std::array::from_fn(|a| (low[a] + high[a]) / 2.0),
            radius: map::distance(low, high) / 2.0,
            width,
        }
    }
}

/// A rule on [−1, 1] with the basis at its points.
pub(super) struct Level {
    pub rule: Rule,
    basis: Array2<f64>,
}

impl Level {
    pub fn new(axis: &Axis, rule: Rule) -> Self {
        Self { basis: lagrange::values(&axis.rule().points, &rule.points), rule }
    }
}

/// One element's part of a load.
pub(super) struct Local {
    pub values: Vec<f64>,
    /// ∫ f and ∫ |f|.
    total: f64,
    magnitude: f64,
}

/// ∫ f v at the nodes of the user's box, x fastest.
pub fn weak_load(comm: &Comm, model: &Model, field: &Field, feature: Option<Feature>) -> Result<Vec<f64>> {
    let domain = &model.domain;
    let (grid, order) = (&domain.inner, domain.order());
    let nodes = grid.axes()[0].rule();
    let level = |rule: Rule| Level::new(&grid.axes()[0], rule);
    let pieces = (0..)
        .map(|doublings| 1 << doublings)
        .take_while(|pieces| (pieces * (order + 1)).pow(grid.dimension() as u32) <= MOST_SAMPLES);
    let levels: Vec<Level> = [nodes.clone()]
        .into_iter()
        .chain(pieces.map(|pieces| Rule::gauss(order + 1).repeated(pieces)))
        .map(level)
        .collect();
    let elements: Vec<_> = model.inner_slab()[0].indices().collect();

    // The Gauss points lie between the nodes, so the two totals differ if f is not resolved.
    let first_level = |element: [usize; 3]| {
        let Some(Feature { centre: point, radius, width }) = feature else { return 1 };
        let centre = reference(domain, element, [0.0; 3]);
        let lengths = domain.element_lengths(centre);
        let near = map::distance(domain.position(centre), point) < lengths.iter().sum::<f64>() + radius;
        let pieces = lengths.iter().fold(0.0, |longest: f64, length| longest.max(*length)) / (order as f64 * width);
        if near { (1 + pieces.log2().ceil().max(0.0) as usize).min(levels.len() - 1) } else { 1 }
    };
    let survey = |&element: &[usize; 3]| {
        let [coarse, fine] =
            [0, first_level(element)].map(|level| integrate(domain, field, element, [&levels[level]; 3]));
        let (coarse, fine) = (coarse?, fine?);
        Ok(((coarse.total - fine.total).abs(), fine.magnitude.max(coarse.magnitude), coarse.values))
    };
    let surveyed: Vec<_> =
        elements.par_iter().map(survey).collect::<Vec<Result<_>>>().into_iter().collect::<Result<_>>()?;
    let sums = surveyed.iter().fold([0.0; 2], |[missed, size], element| [missed + element.0, size + element.1]);
    let [missed, magnitude] = comm.all_sum(sums);
    let resolved = missed <= TOLERANCE * magnitude;

    let refine = |(&element, (_, size, coarse)): (&[usize; 3], (f64, f64, Vec<f64>))| {
        if resolved || size <= 1e-12 * magnitude {
            return Ok(coarse);
        }
        let mut best = integrate(domain, field, element, [&levels[first_level(element)]; 3])?;
        for level in &levels[first_level(element) + 1..] {
            let finer = integrate(domain, field, element, [level; 3])?;
            let change: f64 = finer.values.iter().zip(&best.values).map(|(a, b)| (a - b).abs()).sum();
            best = finer;
            if change <= 1e-5 * magnitude + 1e-4 * best.magnitude {
                break;
            }
        }
        Ok(best.values)
    };
    assemble(model, &elements, elements.par_iter().zip(surveyed).map(refine).collect())
}

/// Sums the elements' parts at the nodes that they share.
pub(super) fn assemble(model: &Model, elements: &[[usize; 3]], locals: Vec<Result<Vec<f64>>>) -> Result<Vec<f64>> {
    let ([_, nodes], order, element_shape) = (model.inner_slab(), model.layout.order, model.layout.element_shape());
    let mut load = vec![0.0; nodes.len()];
    for (element, values) in elements.iter().zip(locals) {
        for (offset, value) in indices(element_shape).zip(values?) {
            load[nodes.number(std::array::from_fn(|a| element[a] * order + offset[a]))] += value;
        }
    }
    Ok(load)
}

fn reference(domain: &Domain, element: [usize; 3], local: Point) -> Point {
    let mut point = [0.0; 3];
    for (a, axis) in domain.inner.axes().iter().enumerate() {
        point[a] = axis.edges()[element[a]] + axis.size(element[a]) * (local[a] + 1.0) / 2.0;
    }
    point
}

pub(super) fn integrate(domain: &Domain, field: &Field, element: [usize; 3], levels: [&Level; 3]) -> Result<Local> {
    let axes = domain.inner.axes();
    let volume: f64 = axes.iter().zip(element).map(|(axis, e)| axis.size(e) / 2.0).product();
    let sample = |index: [usize; 3]| {
        let point = reference(domain, element, [0, 1, 2].map(|a| levels[a].rule.points[index[a]]));
        let weight: f64 = (0..axes.len()).map(|a| levels[a].rule.weights[index[a]]).product();
        let value = field.checked(domain.position(point), 0.0, Sign::Any)?;
        Ok(if value == 0.0 { 0.0 } else { volume * weight * domain.volume_ratio(point) * value })
    };
    let mut values: Vec<f64> = indices([0, 1, 2].map(|a| if a < axes.len() { levels[a].rule.points.len() } else { 1 }))
        .map(sample)
        .collect::<Result<_>>()?;
    let (total, magnitude) = (values.iter().sum(), values.iter().map(|value| value.abs()).sum());
    // Each turn contracts the fastest index with the basis, and makes the result the slowest.
    for Level { rule, basis } in &levels[..axes.len()] {
        let lines = values.chunks_exact(rule.points.len());
        let contract = |j: usize| {
            lines.clone().map(move |line| line.iter().zip(basis.column(j)).map(|(value, basis)| value * basis).sum())
        };
        values = (0..basis.ncols()).flat_map(contract).collect();
    }
    Ok(Local { values, total, magnitude })
}
