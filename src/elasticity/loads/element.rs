//! ∫ f v over one element, or over its section along some axes, and perhaps over a time.

use crate::elasticity::{Domain, Field};
use crate::sem::enclosure::{Enclosure, Ranges, TIME};
use crate::sem::quadrature::Rule;
use crate::sem::subdivision::{Effort, Subdivision};
use crate::sem::{Axis, Point, indices, lagrange};

/// The most nodes along an element, and the most points of a rule.
const MOST_NODES: usize = Axis::MAX_ORDER + 1;
const MOST_POINTS: usize = MOST_NODES + 1;

/// The rules for the pieces of an element.
pub(super) struct Quadrature {
    space: Rule,
    time: Rule,
    /// For the lines across a curved jump.
    across: Rule,
    effort: Effort,
    /// Values of at most this size are left out.
    pub floor: f64,
}

impl Quadrature {
    pub fn thorough(order: usize) -> Self {
        let [space, time, across] = [(order + 2).max(6), 6, (order / 2 + 2).max(5)].map(Rule::gauss);
        Self { space, time, across, effort: Effort::THOROUGH, floor: 0.0 }
    }

    pub fn brisk(order: usize) -> Self {
        let [space, time, across] = [(order + 1).max(5), 3, order / 2 + 1].map(Rule::gauss);
        Self { space, time, across, effort: Effort::BRISK, floor: 0.0 }
    }
}

/// The times that a load is integrated over, and the weight of each.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    /// The weight is smooth on each of these intervals, which increase. One without length is an instant.
    pub stretches: &'a [[f64; 2]],
    pub weight: &'a (dyn Fn(f64) -> f64 + Sync),
}

impl Window<'_> {
    /// For a function that does not change.
    pub const STEADY: Self = Self { stretches: &[[0.0; 2]], weight: &|_| 1.0 };
}

/// What an integration came upon.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// ∫ f and ∫ |f|.
    pub total: f64,
    pub magnitude: f64,
    /// A bound on the integral over what could not be resolved.
    pub doubt: f64,
    /// A position at which the function is not finite.
    pub undefined: Option<Point>,
}

impl Tally {
    pub fn and(self, other: Self) -> Self {
        Self {
            total: self.total + other.total,
            magnitude: self.magnitude + other.magnitude,
            doubt: self.doubt + other.doubt,
            undefined: self.undefined.or(other.undefined),
        }
    }
}

/// The axes along which a function is integrated, and the point of the box that gives the other coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Section {
    pub axes: [bool; 3],
    pub anchor: Point,
}

impl Section {
    pub fn whole(domain: &Domain) -> Self {
        Self { axes: [0, 1, 2].map(|a| a < domain.dimension()), anchor: [0.0; 3] }
    }

    /// The nodes of an element along x, y and z.
    pub fn element_shape(&self, order: usize) -> [usize; 3] {
        self.axes.map(|is_integrated| if is_integrated { order + 1 } else { 1 })
    }
}

/// A rule on one axis of a piece, with the basis at its points.
struct Points {
    count: usize,
    at: [f64; MOST_POINTS],
    weights: [f64; MOST_POINTS],
}

impl Points {
    fn new(rule: &Rule, [from, to]: [f64; 2]) -> Self {
        let mut points = Self { count: 1, at: [from; MOST_POINTS], weights: [1.0; MOST_POINTS] };
        if from < to {
            points.count = rule.points.len();
            rule.on(from, to).enumerate().for_each(|(i, point)| (points.at[i], points.weights[i]) = point);
        }
        points
    }
}

/// A function on an element of `domain.grid`. Results are added to `local`, the element's nodes with x fastest.
pub(super) struct Element<'a> {
    domain: &'a Domain,
    field: &'a Field,
    section: Section,
    cell: Ranges,
    /// The user's box, beyond which the function is that at the wall.
    limits: [[f64; 2]; 3],
}

impl<'a> Element<'a> {
    pub fn new(domain: &'a Domain, field: &'a Field, section: Section, index: [usize; 3]) -> Self {
        let mut cell = [[0.0; 2]; 4];
        for (a, axis) in domain.grid.axes().iter().enumerate() {
            cell[a] =
                if section.axes[a] { [0, 1].map(|side| axis.edges()[index[a] + side]) } else { [section.anchor[a]; 2] };
        }
        let limits = domain.inner.per_axis([0.0; 2], |axis| [axis.start(), axis.end()]);
        Self { domain, field, section, cell, limits }
    }

    /// The enclosure over the element and these times.
    pub fn bounds(&self, times: [f64; 2]) -> Enclosure {
        self.enclose(&[self.cell[0], self.cell[1], self.cell[2], times])
    }

    /// By the nodes' own rule, at one time.
    pub fn add_nodal(&self, time: f64, local: &mut [f64]) -> Tally {
        let (rule, mut tally) = (self.domain.grid.axes()[0].rule(), Tally::default());
        let [x, y, z] = [0, 1, 2].map(|a| Points::new(rule, self.cell[a]));
        for ([i, j, k], sum) in indices([x.count, y.count, z.count]).zip(local) {
            let weight = x.weights[i] * y.weights[j] * z.weights[k];
            *sum += self.sample([x.at[i], y.at[j], z.at[k]], weight, &Points::new(rule, [time; 2]), &mut tally);
        }
        tally
    }

    /// By Gauss rules on as many pieces as the function needs.
    pub fn add(&self, rules: &Quadrature, window: Window, local: &mut [f64]) -> Tally {
        let (mut tally, mut doubt) = (Tally::default(), 0.0);
        for &times in window.stretches {
            let subdivision = Subdivision {
                enclose: &|cell| self.enclose(cell),
                visit: &mut |piece, measure| self.add_piece(rules, window, piece, measure, local, &mut tally),
                effort: rules.effort,
                floor: rules.floor,
                across: Some(&rules.across),
            };
            let unresolved = subdivision.run(&[self.cell[0], self.cell[1], self.cell[2], times]);
            doubt += unresolved * (window.weight)((times[0] + times[1]) / 2.0).abs();
        }
        Tally { doubt, ..tally }
    }

    fn add_piece(
        &self,
        rules: &Quadrature,
        window: Window,
        piece: &Ranges,
        measure: f64,
        local: &mut [f64],
        tally: &mut Tally,
    ) {
        let [x, y, z] = [0, 1, 2].map(|a| Points::new(&rules.space, piece[a]));
        let mut times = Points::new(&rules.time, piece[TIME]);
        (0..times.count).for_each(|i| times.weights[i] *= (window.weight)(times.at[i]));
        let [nx, ny, _] = self.section.element_shape(self.domain.order());
        let (mut along_x, mut along_y) = ([[0.0; MOST_NODES]; MOST_POINTS], [[0.0; MOST_NODES]; MOST_POINTS]);
        (0..x.count).for_each(|i| along_x[i] = self.basis(0, x.at[i]));
        (0..y.count).for_each(|j| along_y[j] = self.basis(1, y.at[j]));
        for k in 0..z.count {
            let plane = &mut [0.0; MOST_NODES * MOST_NODES][..nx * ny];
            for j in 0..y.count {
                let row = &mut [0.0; MOST_NODES][..nx];
                for i in 0..x.count {
                    let weight = measure * x.weights[i] * y.weights[j] * z.weights[k];
                    add_product(
                        &[self.sample([x.at[i], y.at[j], z.at[k]], weight, &times, tally)],
                        &along_x[i][..nx],
                        row,
                    );
                }
                add_product(&along_y[j], row, plane);
            }
            add_product(&self.basis(2, z.at[k]), plane, local);
        }
    }

    /// The element's basis functions along an axis, at `x`.
    fn basis(&self, axis: usize, x: f64) -> [f64; MOST_NODES] {
        let mut values = [1.0; MOST_NODES];
        if self.section.axes[axis] {
            let (nodes, [from, to]) = (&self.domain.grid.axes()[0].rule().points, self.cell[axis]);
            let local = 2.0 * (x - from) / (to - from) - 1.0;
            (0..nodes.len()).for_each(|j| values[j] = lagrange::value(nodes, j, local));
        }
        values
    }

    fn position(&self, reference: Point) -> Point {
        self.domain.position([0, 1, 2].map(|a| reference[a].clamp(self.limits[a][0], self.limits[a][1])))
    }

    /// `weight` × the integral over the times at a point of the box, per volume of the box.
    fn sample(&self, reference: Point, weight: f64, times: &Points, tally: &mut Tally) -> f64 {
        let position = self.position(reference);
        let mut value: f64 = (0..times.count).map(|i| times.weights[i] * self.field.at(position, times.at[i])).sum();
        if self.domain.map.is_some() && value != 0.0 && self.section.axes == Section::whole(self.domain).axes {
            value *= self.domain.volume_ratio(reference);
        }
        if !value.is_finite() {
            tally.undefined.get_or_insert(position);
        }
        tally.total += weight * value;
        tally.magnitude += (weight * value).abs();
        weight * value
    }

    /// The field's enclosure over a cell of the box. Its changes are those along the box's axes.
    fn enclose(&self, cell: &Ranges) -> Enclosure {
        let mut cell = *cell;
        (0..3).for_each(|a| cell[a] = cell[a].map(|x| x.clamp(self.limits[a][0], self.limits[a][1])));
        let mut coordinates = Enclosure::coordinates(&cell);
        if let Some(map) = &self.domain.map {
            let (centre, lengths) = ([0, 1, 2].map(|a| (cell[a][0] + cell[a][1]) / 2.0), cell.map(|[a, b]| b - a));
            let (position, jacobian) = (map.position(centre), map.jacobian(centre));
            // The map's tangent, widened by twice what it misses at the corners.
            let mut bend = [0.0f64; 3];
            for sides in indices([0, 1, 2].map(|a| 1 + usize::from(lengths[a] > 0.0))) {
                let corner = [0, 1, 2].map(|a| cell[a][sides[a]]);
                for (a, mapped) in map.position(corner).into_iter().enumerate() {
                    let tangent: f64 = (0..3).map(|b| jacobian[a][b] * (corner[b] - centre[b])).sum();
                    bend[a] = bend[a].max((mapped - position[a] - tangent).abs());
                }
            }
            for a in 0..3 {
                let slope = |b: usize| jacobian[a][b].abs() * lengths[b];
                let half = (0..3).map(slope).sum::<f64>() / 2.0 + 2.0 * bend[a];
                let bent = |b: usize| if lengths[b] > 0.0 && bend[a] > 1e-9 * half { bend[a] } else { 0.0 };
                let change = std::array::from_fn(|b| if b == TIME { 0.0 } else { slope(b) + bent(b) });
                coordinates[a] = Enclosure { change, ..Enclosure::between(position[a] - half, position[a] + half) };
            }
        }
        self.field.over(&coordinates)
    }
}

/// Adds the outer product of `slow` and `fast` to `sum`, as far as that goes.
fn add_product(slow: &[f64], fast: &[f64], sum: &mut [f64]) {
    for (factor, sum) in slow.iter().zip(sum.chunks_exact_mut(fast.len())) {
        sum.iter_mut().zip(fast).for_each(|(sum, value)| *sum += factor * value);
    }
}
