//! Evaluates a field's polynomials at points that lie anywhere in the box, an element at a time.

use base::sem::{Point, indices, lagrange};
use base::simd::{Isa, Real, dispatch, with_constant};
use base::storage::Layout;
use engine::elasticity::Model;
use engine::stepping::NodalForces;
use fearless_simd::{Simd, SimdBase, f64x4};
use rayon::prelude::*;
use std::ops::Range;

/// A vector with a fourth component of 0, which fills a register.
type Padded = [f64; 4];

/// The points of one element.
struct Group {
    first_node: [usize; 3],
    places: Range<usize>,
}

/// Numbered points, of which a rank keeps those in its own elements.
pub(in crate::observe) struct Scattered {
    is_inside: Vec<bool>,
    groups: Vec<Group>,
    /// For each place: the point's number, and its element's basis functions along x, y and z.
    numbers: Vec<usize>,
    weights: Vec<f64>,
}

impl Scattered {
    /// The most memory of one point: its weights, and its place in the box or its value, besides a few numbers.
    pub fn bytes_per_point(order: usize) -> usize {
        size_of::<f64>() * (3 * (order + 1) + 9)
    }

    /// A point that is `None` lies outside the domain.
    pub fn new(model: &Model, references: &[Option<Point>]) -> Self {
        let (layout, axes) = (&model.layout, model.domain.grid.axes());
        let locate = |point: Point, a: usize| axes.get(a).map_or((0, -1.0), |axis| axis.locate(point[a]));
        let place = |(number, reference): (usize, &Option<Point>)| {
            let element = reference.map(|point| [0, 1, 2].map(|a| locate(point, a).0))?;
            layout.layers.contains(&element[layout.last_axis()]).then_some((element, number))
        };
        let mut places = Vec::from_iter(references.iter().enumerate().filter_map(place));
        places.par_sort_unstable_by_key(|&([i, j, k], number)| (k, j, i, number));
        let nodes = &axes[0].rule().points;
        let mut weights = vec![0.0; 3 * nodes.len() * places.len()];
        weights.par_chunks_mut(3 * nodes.len()).zip(&places).for_each(|(weights, &(_, number))| {
            for (a, weights) in weights.chunks_mut(nodes.len()).enumerate() {
                let local = locate(references[number].unwrap_or_default(), a).1;
                weights.iter_mut().enumerate().for_each(|(j, weight)| *weight = lagrange::value(nodes, j, local));
            }
        });
        let groups = places.chunk_by(|a, b| a.0 == b.0).scan(0, |end, group| {
            *end += group.len();
            Some(Group {
                first_node: group[0].0.map(|element| element * layout.order),
                places: *end - group.len()..*end,
            })
        });
        Self {
            is_inside: references.iter().map(Option::is_some).collect(),
            groups: groups.collect(),
            numbers: places.iter().map(|place| place.1).collect(),
            weights,
        }
    }

    pub fn is_inside(&self, point: usize) -> bool {
        self.is_inside[point]
    }

    /// Fills `sample`, indexed [component, point]: with NaN outside the domain, and with 0 at other ranks' points.
    /// `positions` has the place of each x node in its row.
    pub fn sample<T: Real>(&self, layout: &Layout, positions: &[usize], field: &[T], sample: &mut [f64]) {
        let mut values = vec![[0.0; 3]; self.numbers.len()];
        let mut rest = &mut values[..];
        let parts = Vec::from_iter(self.groups.iter().filter_map(|group| rest.split_off_mut(..group.places.len())));
        self.groups.par_iter().zip(parts).for_each(|(group, values)| {
            let [i, j, k] = group.first_node;
            let line = |dj: usize, dk: usize| &field[layout.line(layout.line_of([0, j + dj, k + dk]))];
            with_constant!(N = layout.order + 1, [3, 4, 5, 6, 7, 8, 9], {
                let mut element = [[[[0.0; 4]; N]; N]; N];
                let planes = &mut element[..layout.element_shape()[2]];
                for [_, dj, dk] in indices([1, N, planes.len()]) {
                    for (c, row) in line(dj, dk).chunks_exact(layout.row_len).enumerate() {
                        let nodes = planes[dk][dj].iter_mut().zip(&positions[i..]);
                        nodes.for_each(|(node, &position)| node[c] = row[position].to_f64());
                    }
                }
                let weights = self.weights.as_chunks::<N>().0.as_chunks().0;
                evaluate_all(layout, planes, &weights[group.places.clone()], values);
            });
        });
        for (c, sample) in sample.chunks_exact_mut(self.is_inside.len()).enumerate() {
            sample
                .iter_mut()
                .zip(&self.is_inside)
                .for_each(|(value, &is_in)| *value = if is_in { 0.0 } else { f64::NAN });
            self.numbers.iter().zip(&values).for_each(|(&number, value)| sample[number] = value[c]);
        }
    }

    /// The transpose of [`Self::sample`], for one component.
    pub fn spread(&self, positions: &[usize], sample: &[f64], component: usize, forces: &mut NodalForces) {
        let (layout, [len, rows, planes]) = (forces.layout, forces.layout.element_shape());
        for Group { first_node: [i, j, k], places } in &self.groups {
            for place in places.clone().filter(|&place| sample[self.numbers[place]] != 0.0) {
                let [x, y, z] = [0, 1, 2].map(|a| &self.weights[(3 * place + a) * len..][..len]);
                for [_, dj, dk] in indices([1, rows, planes]) {
                    let row = forces.row(layout.line_of([0, j + dj, k + dk]), component);
                    let value = z[dk] * y[dj] * sample[self.numbers[place]];
                    positions[*i..].iter().zip(x).for_each(|(&position, weight)| row[position] += weight * value);
                }
            }
        }
    }
}

/// The vector at each point with these `weights`, in an element whose vectors are indexed [z, y, x].
fn evaluate_all<const N: usize>(
    layout: &Layout,
    planes: &[[[Padded; N]; N]],
    weights: &[[[f64; N]; 3]],
    values: &mut [Point],
) {
    dispatch!(layout.simd, isa => for (value, weights) in values.iter_mut().zip(weights) {
        *value = evaluate(isa.portable(), planes, weights);
    });
}

#[inline(always)]
fn evaluate<S: Simd, const N: usize>(token: S, planes: &[[[Padded; N]; N]], [x, y, z]: &[[f64; N]; 3]) -> Point {
    let (mut row, mut value) = ([f64x4::splat(token, 0.0); N], f64x4::splat(token, 0.0));
    for k in 0..planes.len().min(N) {
        for j in 0..N {
            let weight = f64x4::splat(token, z[k] * y[j]);
            for i in 0..N {
                row[i] += weight * f64x4::from_slice(token, &planes[k][j][i]);
            }
        }
    }
    for i in 0..N {
        value += row[i] * x[i];
    }
    [value[0], value[1], value[2]]
}
