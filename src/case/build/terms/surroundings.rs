//! Continues a load beyond the domain: it wraps round at a periodic boundary, and extends along an absorbing layer.
//!
//! Both follow from its limits far from the domain, so they are linear.

use crate::syntax::Formula;
use crate::syntax::formula::Expr;
use base::sem::enclosure::{Ranges, TIME};
use base::sem::subdivision::with_interval;
use base::sem::{Point, indices, map, peak};
use engine::elasticity::loads::{Copies, INSIDE, Pattern};
use engine::elasticity::{Domain, Face, Wall};

/// A distance in metres at which every formula has reached its limit.
const FAR: f64 = 1e60;
/// Copies are looked for within this many periods.
const MOST_PERIODS: i32 = 32;
/// The most copies along each axis, if a formula wraps along one, two or three.
const MOST_COPIES: [usize; 3] = [65, 25, 9];

/// A domain and the times of a run.
#[derive(Clone, Copy)]
pub(in crate::build) struct Surroundings<'a> {
    pub domain: &'a Domain,
    /// The physical box that holds the domain, and the times.
    pub ranges: Ranges,
    /// The vector from each periodic wall to its opposite, unless a map makes them differ by more than a shift.
    pub periods: [Option<Point>; 3],
    /// The wall on which a formula is given, and whether that is not a plane across its own axis.
    pub wall: Option<Face>,
    pub is_curved: bool,
}

/// The physical axis nearest to a vector.
fn nearest_axis(vector: Point) -> usize {
    (1..3).fold(0, |best, a| if vector[a].abs() > vector[best].abs() { a } else { best })
}

impl<'a> Surroundings<'a> {
    pub fn new(domain: &'a Domain, end: f64) -> Self {
        let [low, high] = domain.extent();
        let ranges = std::array::from_fn(|a| if a == TIME { [0.0, end] } else { [low[a], high[a]] });
        let mut surroundings = Self { domain, ranges, periods: [None; 3], wall: None, is_curved: false };
        for axis in (0..3).filter(|&axis| domain.periodic()[axis]) {
            let [near, far] = [0, 1].map(|side| surroundings.wall_points(Face { axis, side }, 0.0));
            let shifts: Vec<Point> =
                near.iter().zip(far).map(|(from, to)| [0, 1, 2].map(|a| to[a] - from[a])).collect();
            let tolerance = 1e-9 * map::distance(low, high);
            let is_shift = shifts.iter().all(|&shift| map::distance(shift, shifts[0]) <= tolerance);
            surroundings.periods[axis] = Some(shifts[0]).filter(|&shift| is_shift && map::norm(shift) > tolerance);
        }
        surroundings
    }

    /// The physical positions of a lattice on a wall, moved inwards by a share of the box.
    pub fn wall_points(&self, face: Face, inset: f64) -> Vec<Point> {
        const POINTS: usize = 7;
        let grid = &self.domain.inner;
        let (start, length) = (grid.per_axis(0.0, |axis| axis.start()), grid.per_axis(0.0, |axis| axis.length()));
        let mut counts = grid.per_axis(1, |_| POINTS);
        counts[face.axis] = 1;
        let place = |index: [usize; 3]| {
            let share = |a: usize| match a == face.axis {
                true => (face.side as f64 - inset).abs(),
                false => index[a] as f64 / (POINTS - 1) as f64,
            };
            self.domain.position([0, 1, 2].map(|a| start[a] + length[a] * share(a)))
        };
        indices(counts).map(place).collect()
    }

    pub fn length(&self, axis: usize) -> f64 {
        self.ranges[axis][1] - self.ranges[axis][0]
    }

    /// The ranges, with all the periods in which copies are looked for.
    fn tiled(&self) -> Ranges {
        let mut ranges = self.ranges;
        for period in self.periods.iter().flatten() {
            for (range, shift) in ranges.iter_mut().zip(period.map(|shift| f64::from(MOST_PERIODS) * shift.abs())) {
                *range = [range[0] - shift, range[1] + shift];
            }
        }
        ranges
    }

    /// What is left of a formula far to one side along a physical axis.
    fn settled(&self, expr: &Expr, axis: usize, side: usize) -> Expr {
        expr.settled(axis, &with_interval(self.tiled(), axis, [[-2.0 * FAR, -FAR], [FAR, 2.0 * FAR]][side]))
    }

    /// Whether a formula dies away towards each end of a physical axis.
    pub fn decays(&self, expr: &Expr, axis: usize) -> [bool; 2] {
        [0, 1].map(|side| expr.axes()[axis] && self.settled(expr, axis, side) == Expr::Number(0.0))
    }

    /// Whether a formula's values and slopes already agree on two periodic walls, and are not all zero.
    fn is_seamless(&self, expr: &Expr, axis: usize) -> bool {
        const INSET: f64 = 1e-9;
        let values = |side: usize, inset: f64| -> Vec<f64> {
            let at = |point| [0.0, 0.37, 0.81].map(|share| expr.evaluate(&point, share * self.ranges[TIME][1]));
            self.wall_points(Face { axis, side }, inset).into_iter().flat_map(at).collect()
        };
        let [[low, above], [high, below]] = [0, 1].map(|side| [INSET, 2.0 * INSET].map(|inset| values(side, inset)));
        let tolerance = 1e-3 * peak(&low);
        let agree = |i: usize| {
            let bend = (above[i] - low[i]) - (high[i] - below[i]);
            (low[i] - high[i]).abs() < tolerance && bend.abs() < tolerance * INSET
        };
        (0..low.len()).all(agree)
    }

    /// The axes of the box round which each term of a sum wraps.
    ///
    /// A term that dies away does, unless it is periodic already: alone, or with others that are not so alone.
    pub fn wraps(&self, terms: &[Expr]) -> Vec<[bool; 3]> {
        let mut wraps = vec![[false; 3]; terms.len()];
        for (axis, period) in (0..3).filter_map(|a| Some((a, self.periods[a]?))) {
            let has_seam: Vec<_> = terms.iter().map(|term| !self.is_seamless(term, axis)).collect();
            let seamed = terms.iter().zip(&has_seam).filter(|entry| *entry.1);
            if !self.is_seamless(&seamed.fold(Expr::Number(0.0), |sum, entry| sum + entry.0.clone()), axis) {
                for ((wraps, term), has_seam) in wraps.iter_mut().zip(terms).zip(has_seam) {
                    wraps[axis] = has_seam && self.decays(term, nearest_axis(period)) == [true; 2];
                }
            }
        }
        wraps
    }

    /// The whole periods by which a point is moved to meet each copy of a formula, and whether those are all that matter.
    pub fn offsets(&self, expr: &Expr, wraps: [bool; 3]) -> (Vec<Point>, bool) {
        self.offsets_by(&|ranges| expr.over(ranges).magnitude(), wraps)
    }

    /// The same for a load that fills the box between two corners.
    pub fn offsets_of_box(&self, [low, high]: [Point; 2]) -> (Vec<Point>, bool) {
        self.offsets_by(&|ranges| f64::from((0..3).all(|a| ranges[a][0] < high[a] && low[a] < ranges[a][1])), [true; 3])
    }

    /// The same for a function whose greatest size in any box is known.
    fn offsets_by(&self, magnitude: &dyn Fn(&Ranges) -> f64, wraps: [bool; 3]) -> (Vec<Point>, bool) {
        let (mut offsets, mut is_complete) = (vec![[0.0; 3]], true);
        let axes: Vec<_> = (0..3).filter_map(|a| Some((a, self.periods[a].filter(|_| wraps[a])?))).collect();
        for &(axis, period) in &axes {
            let mut others = *self;
            others.periods = [0, 1, 2].map(|a| self.periods[a].filter(|_| a != axis && wraps[a]));
            let size = |periods: i32| {
                let mut ranges = others.tiled();
                for (range, shift) in ranges.iter_mut().zip(period) {
                    // A copy that only touches the domain adds nothing.
                    *range = [range[0] + 1e-9 * shift.abs(), range[1] - 1e-9 * shift.abs()]
                        .map(|x| x + f64::from(periods) * shift);
                }
                magnitude(&ranges)
            };
            let mut sizes: Vec<_> =
                (-MOST_PERIODS - 1..=MOST_PERIODS + 1).map(|periods| (periods, size(periods))).collect();
            sizes.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.abs().cmp(&b.0.abs())));
            let greatest = sizes[0].1;
            let count = sizes.iter().take_while(|entry| entry.1 > 0.0 && entry.1 >= 1e-13 * greatest).count();
            let (kept, dropped) = sizes.split_at(count.clamp(1, MOST_COPIES[axes.len() - 1]));
            is_complete &= dropped[0].1 <= 1e-3 * greatest;
            let moved = |offset: Point| {
                kept.iter().map(move |entry| [0, 1, 2].map(|a| offset[a] + f64::from(entry.0) * period[a]))
            };
            offsets = offsets.into_iter().flat_map(moved).collect();
        }
        (offsets, is_complete)
    }

    /// A formula in the box and in the layers across `axes`.
    pub fn pattern(&self, formula: &Formula, axes: [bool; 3], wraps: [bool; 3]) -> Pattern {
        let axes = [0, 1, 2].map(|a| axes[a] && self.wall.is_none_or(|face| face.axis != a));
        let mut zones = vec![(INSIDE, formula.expr.clone())];
        for (face, _) in self.domain.faces().filter(|&(face, wall)| wall == Wall::Absorbing && axes[face.axis]) {
            let [wall, within] = [0.0, 1e-3].map(|inset| self.wall_points(face, inset));
            let outwards = [0, 1, 2].map(|a| wall.iter().zip(&within).map(|(wall, within)| wall[a] - within[a]).sum());
            let axis = nearest_axis(outwards);
            for number in 0..zones.len() {
                let (mut zone, expr) = (zones[number].0, &zones[number].1);
                let settled = self.settled(expr, axis, usize::from(outwards[axis] > 0.0));
                if zone[face.axis] == INSIDE[face.axis] && settled != Expr::Number(0.0) {
                    zone[face.axis] = 2 * face.side;
                    zones.push((zone, settled));
                }
            }
        }
        let wraps = [0, 1, 2].map(|a| wraps[a] && axes[a]);
        let copies = |expr: Expr| Copies {
            offsets: self.offsets(&expr, wraps).0,
            field: formula.with(expr).field(),
            knots: None,
        };
        let layers = zones.into_iter().skip(1).map(|(zone, expr)| (zone, copies(expr))).collect();
        Pattern { inside: copies(formula.expr.clone()), layers }
    }

    /// The axis with absorbing walls, if they are the only way out of the domain.
    pub fn channel(&self) -> Option<usize> {
        let mut open = self.domain.faces().filter(|&(_, wall)| matches!(wall, Wall::Absorbing | Wall::Free));
        let axis = open.clone().next()?.0.axis;
        open.all(|(face, wall)| face.axis == axis && wall == Wall::Absorbing).then_some(axis)
    }

    /// Those of a formula that may be given on a `wall`. If that is a plane, the ranges have no length across it.
    pub fn on(mut self, wall: Option<Face>) -> Self {
        if let Some(face) = wall {
            let plane = self.plane_of(face);
            self.ranges[face.axis] = plane.map_or(self.ranges[face.axis], |plane| [plane; 2]);
            (self.wall, self.is_curved) = (wall, plane.is_none());
        }
        self
    }

    /// The physical coordinate of a wall, if it is a plane across its own axis.
    pub fn plane_of(&self, face: Face) -> Option<f64> {
        let (plane, tolerance) = (self.ranges[face.axis][face.side], 1e-9 * self.length(face.axis));
        let is_on = |point: &Point| (point[face.axis] - plane).abs() <= tolerance;
        (self.domain.map.is_none() || self.wall_points(face, 0.0).iter().all(is_on)).then_some(plane)
    }
}
