//! Coordinates for a mapped element in which a load's thin features lie across the axes.
//!
//! A load is mostly a product of functions of the physical x, y and z. A map makes its features oblique, and two thin
//! ones that cross then take countless pieces. So each such physical coordinate replaces one of the box's. The
//! element's faces turn oblique instead, but they are far apart.

use base::sem::enclosure::{Enclosure, Ranges, TIME};
use base::sem::map::{self, Map, Matrix};
use base::sem::{Lattice, Point};
use std::cell::Cell;

/// The most points that are located at once.
pub(super) const MOST_MAPPED: usize = 216;
/// Within an element, no axis may turn by more than the angle of this cosine, and the chart's determinant must keep
/// this share of itself.
const LEAST_COSINE: f64 = 0.7;
const LEAST_DETERMINANT: f64 = 0.3;
/// Newton's method stops after a step of this share of the element, which leaves about its square.
const LAST_STEP: f64 = 1e-7;
const MOST_STEPS: usize = 16;
const PERMUTATIONS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0], [2, 0, 1]];

/// A function of three coordinates near a point.
#[derive(Clone, Copy)]
pub(super) struct Tangent {
    pub at: Point,
    pub value: Point,
    pub slopes: Matrix,
}

impl Tangent {
    /// That of a map in the middle of a cell.
    pub fn of(map: &dyn Map, cell: &Ranges) -> Self {
        let at = centre(cell);
        Self { at, value: map.position(at), slopes: map.jacobian(at) }
    }

    fn of_point(&self, point: Point) -> Point {
        let way = [0, 1, 2].map(|b| point[b] - self.at[b]);
        [0, 1, 2].map(|a| self.value[a] + map::dot(self.slopes[a], way))
    }

    /// The function's enclosures over a `cell` of an `element`: the tangent, widened by twice what it misses of the
    /// `values` at the [`corners`]. The last is the time's.
    pub fn enclose(&self, element: &Ranges, cell: &Ranges, values: &[Point]) -> [Enclosure; 4] {
        let (mut enclosures, mut bend) = (Enclosure::coordinates(cell), [0.0f64; 3]);
        for (corner, value) in corners(cell).points().zip(values) {
            let guess = self.of_point(corner);
            (0..3).for_each(|a| bend[a] = bend[a].max((value[a] - guess[a]).abs()));
        }
        // The bend is put down to the axes that have been halved least, so that halving them removes it.
        let [sides, lengths] = [element, cell].map(|ranges| [0, 1, 2].map(|b| ranges[b][1] - ranges[b][0]));
        let shares = [0, 1, 2].map(|b| (lengths[b] / sides[b]).max(0.0));
        let longest = shares.into_iter().fold(0.0, f64::max);
        // In a very thin cell, rounding would pass for a bend and hide a plane.
        let rounding = 16.0 * f64::EPSILON * (map::norm(self.value) + map::norm(sides));
        for a in 0..3 {
            let slope = |b: usize| self.slopes[a][b].abs() * lengths[b];
            let half = (0..3).map(slope).sum::<f64>() / 2.0 + 2.0 * bend[a];
            let is_bent = longest > 0.0 && bend[a] > 1e-9 * half + rounding;
            let bent = |b: usize| if is_bent { bend[a] * (shares[b] / longest).powi(2) } else { 0.0 };
            let change = std::array::from_fn(|b| if b == TIME { 0.0 } else { slope(b) + bent(b) });
            enclosures[a] = Enclosure { change, ..Enclosure::between(self.value[a] - half, self.value[a] + half) };
        }
        enclosures
    }
}

fn centre(cell: &Ranges) -> Point {
    [0, 1, 2].map(|a| (cell[a][0] + cell[a][1]) / 2.0)
}

pub(super) fn corners(cell: &Ranges) -> Lattice<'_> {
    Lattice::Product([0, 1, 2].map(|a| &cell[a][..1 + usize::from(cell[a][0] < cell[a][1])]))
}

fn inverse(matrix: &Matrix) -> Matrix {
    let (adjugate, determinant) = map::adjugate(matrix);
    adjugate.map(|row| row.map(|entry| entry / determinant))
}

fn column(matrix: &Matrix, b: usize) -> Point {
    matrix.map(|row| row[b])
}

/// A point of a chart that lies in its element.
#[derive(Clone, Copy, Default)]
pub(super) struct Located {
    pub reference: Point,
    pub position: Point,
    /// The physical volume per volume of the chart.
    pub stretch: f64,
}

/// The coordinates of one element. The map is only ever asked about that element, and goes on straight beyond it.
pub(super) struct Chart<'a> {
    map: &'a dyn Map,
    element: Ranges,
    /// The physical axis that replaces each of the box's, if any does.
    physical: [Option<usize>; 3],
    /// The map where it was last asked, from which the next search starts.
    latest: Cell<Tangent>,
    /// The box of the chart that holds the element.
    pub cover: Ranges,
}

impl<'a> Chart<'a> {
    /// With the physical axes that are `thin`, given the element's physical `extent`. `None` if it bends too much.
    pub fn new(map: &'a dyn Map, element: Ranges, thin: [bool; 3], extent: &Ranges) -> Option<Self> {
        let middle = Tangent::of(map, &element);
        let alignment = |order: &[usize; 3]| (0..3).map(|b| middle.slopes[order[b]][b].abs()).product::<f64>();
        let nearest = PERMUTATIONS.into_iter().max_by(|a, b| alignment(a).total_cmp(&alignment(b)))?;
        let physical = nearest.map(|a| thin[a].then_some(a));
        let mut cover = element;
        (0..3).for_each(|b| cover[b] = physical[b].map_or(element[b], |a| extent[a]));
        let chart = Self { map, element, physical, latest: Cell::new(middle), cover };

        let (places, jacobians) = (
            element.map(|[from, to]| [0.0, 0.25, 0.75, 1.0].map(|share| from + share * (to - from))),
            &mut [[[0.0; 3]; 3]; 64],
        );
        map.jacobians(Lattice::Product([&places[0], &places[1], &places[2]]), jacobians);
        let determinant = |jacobian: &Matrix| map::determinant(&chart.slopes(jacobian));
        let is_mild = |jacobian: &Matrix| {
            let mut pairs = (0..3).map(|b| (column(jacobian, b), column(&middle.slopes, b)));
            pairs.all(|(own, usual)| map::dot(own, usual) > LEAST_COSINE * map::norm(own) * map::norm(usual))
                && determinant(jacobian) / determinant(&middle.slopes) > LEAST_DETERMINANT
        };
        jacobians.iter().all(is_mild).then_some(chart)
    }

    /// The derivative of the chart's coordinates by the box's, given the map's.
    fn slopes(&self, jacobian: &Matrix) -> Matrix {
        [0, 1, 2].map(|b| self.physical[b].map_or([0, 1, 2].map(|c| f64::from(c == b)), |a| jacobian[a]))
    }

    /// The point of the chart that has these coordinates of the box, and this position.
    fn point(&self, reference: Point, position: Point) -> Point {
        [0, 1, 2].map(|b| self.physical[b].map_or(reference[b], |a| position[a]))
    }

    fn clamped(&self, reference: Point) -> Point {
        [0, 1, 2].map(|b| reference[b].clamp(self.element[b][0], self.element[b][1]))
    }

    /// The box's coordinates near a `point` of the chart, by one step of Newton's method from a tangent of the map.
    fn step(&self, from: &Tangent, point: Point) -> Tangent {
        let tangent = Tangent {
            at: self.point(from.at, from.value),
            value: from.at,
            slopes: inverse(&self.slopes(&from.slopes)),
        };
        Tangent { at: point, value: tangent.of_point(point), ..tangent }
    }

    fn is_same(&self, first: Point, second: Point) -> bool {
        (0..3).all(|b| self.physical[b].is_none() || (first[b] - second[b]).abs() <= LAST_STEP * self.side(b))
    }

    fn side(&self, b: usize) -> f64 {
        self.element[b][1] - self.element[b][0]
    }

    /// The box's coordinates near a `point` of the chart, and the map at the nearest point of the element.
    fn solve(&self, point: Point) -> (Tangent, Tangent) {
        let (mut reference, mut nearest) = (self.step(&self.latest.get(), point), self.latest.get());
        for _ in 0..MOST_STEPS {
            let at = self.clamped(reference.value);
            nearest = Tangent { at, value: self.map.position(at), slopes: self.map.jacobian(at) };
            let before = std::mem::replace(&mut reference, self.step(&nearest, point));
            if self.is_same(before.value, reference.value) {
                break;
            }
        }
        self.latest.set(nearest);
        (reference, nearest)
    }

    /// The box's coordinates near the middle of a cell of the chart and at its corners, and then the physical ones.
    fn survey(&self, cell: &Ranges) -> [(Tangent, [Point; 8]); 2] {
        let ((reference, nearest), lattice) = (self.solve(centre(cell)), corners(cell));
        let slopes = nearest.slopes.map(|row| [0, 1, 2].map(|b| map::dot(row, column(&reference.slopes, b))));
        let position = Tangent { value: nearest.of_point(reference.value), slopes, ..reference };
        // The corners take one more step, with the slopes of the middle.
        let (mut references, mut positions, count) = ([[0.0; 3]; 8], [[0.0; 3]; 8], lattice.len());
        (0..count).for_each(|i| references[i] = self.clamped(reference.of_point(lattice.point(i))));
        self.map.positions(Lattice::Points(&references[..count]), &mut positions[..count]);
        for (i, corner) in lattice.points().enumerate() {
            let at = self.point(references[i], positions[i]);
            references[i] = Tangent { at, value: references[i], ..reference }.of_point(corner);
            positions[i] = Tangent { at, value: positions[i], ..position }.of_point(corner);
        }
        [(reference, references), (position, positions)]
    }

    /// The physical coordinates and the time over a cell of the chart.
    pub fn coordinates(&self, cell: &Ranges) -> [Enclosure; 4] {
        let own = Enclosure::coordinates(cell);
        let mut coordinates = own;
        if (0..3).any(|b| self.physical[b].is_none() && self.side(b) > 0.0) {
            let [_, (tangent, at_corners)] = self.survey(cell);
            coordinates = tangent.enclose(&self.cover, cell, &at_corners);
        }
        (0..3).filter_map(|b| self.physical[b].zip(Some(b))).for_each(|(a, b)| coordinates[a] = own[b]);
        coordinates
    }

    /// The function that is 1 in the element and 0 outside it, over a cell of the chart.
    pub fn indicator(&self, cell: &Ranges) -> Enclosure {
        let [(tangent, at_corners), _] = self.survey(cell);
        let references = tangent.enclose(&self.cover, cell, &at_corners);
        let is_within = |b: usize| self.element[b][0] <= references[b].low && references[b].high <= self.element[b][1];
        let mut indicator = Enclosure::constant(1.0);
        for b in (0..3).filter(|&b| self.physical[b].is_some() && !is_within(b)) {
            let [from, to] = self.element[b].map(Enclosure::constant);
            indicator = indicator * from.less(references[b], true) * references[b].less(to, false);
        }
        // Two faces count as one bent one, so the cell is halved. That mostly parts them.
        indicator.detail.bend += f64::from(indicator.detail.is_crossed);
        indicator
    }

    /// Finds some points of a `cell` of the chart. Those outside the element get no `stretch`.
    pub fn locate(&self, cell: &Ranges, points: Lattice, found: &mut [Located]) {
        let (start, count) = (self.solve(centre(cell)).0, points.len());
        let (references, positions) = (&mut [[0.0; 3]; MOST_MAPPED][..count], &mut [[0.0; 3]; MOST_MAPPED][..count]);
        let jacobians = &mut [[[0.0; 3]; 3]; MOST_MAPPED][..count];
        references.iter_mut().zip(points.points()).for_each(|(at, point)| *at = self.clamped(start.of_point(point)));
        for _ in 0..MOST_STEPS {
            self.map.positions(Lattice::Points(references), positions);
            self.map.jacobians(Lattice::Points(references), jacobians);
            let mut is_done = true;
            for (i, point) in points.points().enumerate() {
                let from = Tangent { at: references[i], value: positions[i], slopes: jacobians[i] };
                let next = self.step(&from, point);
                references[i] = self.clamped(next.value);
                is_done &= self.is_same(from.at, references[i]);
                let is_inside = (0..3).all(|b| self.physical[b].is_none() || next.value[b] == references[i][b]);
                let stretch = map::determinant(&from.slopes) * map::determinant(&next.slopes).abs();
                let position = from.of_point(references[i]);
                found[i] = Located { reference: references[i], position, stretch: f64::from(is_inside) * stretch };
            }
            if is_done {
                break;
            }
        }
    }
}
