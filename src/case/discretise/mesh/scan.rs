//! Where a tissue, a patch or a load lies in the box, and where it jumps, found along lines.

use super::cells::stretches;
use base::sem::map::bounds;
use base::sem::{Point, indices};
use engine::elasticity::Domain;

/// The points along a line, at first.
const SAMPLES: usize = 48;
/// A gap that may hide a thin layer is halved so often, unless there are more than so many such gaps.
const HALVINGS: usize = 8;
const MOST_GAPS: usize = 12;
/// The halvings that tell a jump from a slope, and those that then place it to rounding.
const ROUGH_HALVINGS: usize = 18;
const FINE_HALVINGS: usize = 30;
/// The least relative change that counts as a jump, and as a steep slope between two points of a line.
const LEAST_JUMP: f64 = 0.005;
const LEAST_SLOPE: f64 = 0.15;
/// A line's neighbour is this share of the scanned box away.
const BESIDE: f64 = 1e-3;

/// Positive values that describe something at a point. The first is the one whose jump counts most.
pub(super) type Sample = [f64; 6];

/// The greatest relative change of any of them. What is undefined does not change.
fn change(one: &Sample, other: &Sample) -> f64 {
    one.iter().zip(other).map(|(a, b)| (a - b).abs() / (a + b)).fold(0.0, f64::max)
}

/// About the least physical box that holds a part of the domain's box.
pub(super) fn physical(domain: &Domain, [low, high]: [Point; 2]) -> [Point; 2] {
    if domain.map.is_none() {
        return [low, high];
    }
    let counts = [0, 1, 2].map(|a| if high[a] > low[a] { 5 } else { 1 });
    let point = |index: [usize; 3]| [0, 1, 2].map(|a| low[a] + (high[a] - low[a]) * index[a] as f64 / 4.0);
    bounds(indices(counts).map(|index| domain.position(point(index))))
}

/// The part of a box that is left when empty slabs are cut from its sides. `is_empty` takes physical corners.
pub(super) fn shrunk(domain: &Domain, mut within: [Point; 2], is_empty: &dyn Fn([Point; 2]) -> bool) -> [Point; 2] {
    for (a, side) in (0..domain.dimension()).flat_map(|a| [(a, 0), (a, 1)]) {
        let (mut empty, mut full) = (within[side][a], within[1 - side][a]);
        for _ in 0..14 {
            let mut slab = within;
            slab[1 - side][a] = (empty + full) / 2.0;
            *(if is_empty(physical(domain, slab)) { &mut empty } else { &mut full }) = slab[1 - side][a];
        }
        within[side][a] = empty;
    }
    within
}

/// Points of a box, one on each of `count` lines to a side along `axis`. No two are mirror images.
pub(super) fn lines(within: [Point; 2], axis: usize, count: usize) -> impl Iterator<Item = Point> {
    let [low, high] = within;
    let counts = [0, 1, 2].map(|a| if a != axis && high[a] > low[a] { count } else { 1 });
    indices(counts)
        .map(move |i| [0, 1, 2].map(|a| low[a] + (high[a] - low[a]) * (i[a] as f64 + 0.46) / counts[a] as f64))
}

/// A place at which a line meets a jump or a steep slope.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub at: Point,
    pub axis: usize,
    /// The greater of the sample's first value on either side, over the lesser.
    pub ratio: f64,
    /// Whether it is a jump on a plane of the box.
    pub is_plane: bool,
    pub is_slope: bool,
    /// The physical distance to the next crossing, or to its own mirror image in a wall. It is infinite where the line
    /// grazes the jump.
    pub thickness: f64,
}

/// Finds the jumps of a function of the physical position.
pub(super) struct Scanner<'a> {
    pub domain: &'a Domain,
    pub sample: &'a dyn Fn(Point) -> Sample,
    /// Whether it may jump between two physical corners, although it is the same at both.
    pub may_jump: &'a dyn Fn([Point; 2]) -> bool,
}

impl Scanner<'_> {
    /// The crossings of the line along `axis` through a point, within a box.
    pub fn along(&self, axis: usize, through: Point, within: [Point; 2]) -> Vec<Crossing> {
        let on_line = |x: f64| std::array::from_fn(|a| if a == axis { x } else { through[a] });
        let at = |point: Point| (self.sample)(self.domain.position(point));
        let whole = &self.domain.inner.axes()[axis];
        let margin = 0.01 * (within[1][axis] - within[0][axis]);
        let from = (within[0][axis] - margin).max(whole.start() + 1e-7 * whole.length());
        let to = (within[1][axis] + margin).min(whole.end() - 1e-7 * whole.length());
        let mut coordinates = Vec::from_iter((0..=SAMPLES).map(|i| from + (to - from) * i as f64 / SAMPLES as f64));
        let mut gaps = Vec::from_iter(coordinates.windows(2).map(|pair| [pair[0], pair[1]]));
        for _ in 0..HALVINGS {
            gaps.retain(|gap| (self.may_jump)(bounds(gap.iter().map(|&x| self.domain.position(on_line(x))))));
            if gaps.len() > MOST_GAPS {
                break;
            }
            coordinates.extend(gaps.iter().map(|[from, to]| (from + to) / 2.0));
            gaps = gaps.iter().flat_map(|&[from, to]| [[from, (from + to) / 2.0], [(from + to) / 2.0, to]]).collect();
        }
        coordinates.sort_by(f64::total_cmp);
        let samples = Vec::from_iter(coordinates.into_iter().map(|x| (x, at(on_line(x)))));

        let narrowed = |mut ends: [(f64, Sample); 2], halvings: usize| {
            for _ in 0..halvings {
                let x = (ends[0].0 + ends[1].0) / 2.0;
                let middle = (x, at(on_line(x)));
                let [before, after] = ends.map(|end| change(&end.1, &middle.1));
                if before.max(after) < LEAST_JUMP {
                    return None;
                }
                ends[usize::from(before > after)] = middle;
            }
            Some(ends)
        };
        // Whether a neighbouring line, on either side, changes between two coordinates too.
        let beside = |ends: [f64; 2]| {
            [BESIDE, -BESIDE].into_iter().any(|share| {
                let shift = |a: usize| if a == axis { 0.0 } else { share * (within[1][a] - within[0][a]) };
                let [one, other] = ends.map(|x| at(std::array::from_fn(|a| on_line(x)[a] + shift(a))));
                change(&one, &other) > LEAST_JUMP
            })
        };
        let crossing = |i: usize| {
            let (ends, size) = ([samples[i], samples[i + 1]], change(&samples[i].1, &samples[i + 1].1));
            let jump = (size > LEAST_JUMP).then(|| narrowed(ends, ROUGH_HALVINGS)).flatten();
            let is_plane = jump.is_some_and(|ends| beside(ends.map(|end| end.0)));
            let ends = match jump {
                Some(ends) if is_plane => narrowed(ends, FINE_HALVINGS).unwrap_or(ends),
                Some(ends) => ends,
                None if size > LEAST_SLOPE => ends,
                None => return None,
            };
            // A slope may go on beyond these two points.
            let wider = [samples[i.saturating_sub(1)], samples[(i + 2).min(samples.len() - 1)]];
            let ratio = |[one, other]: [(f64, Sample); 2]| (one.1[0] / other.1[0]).max(other.1[0] / one.1[0]).max(1.0);
            let ratio = if jump.is_some() { ratio(ends) } else { ratio(ends).max(ratio(wider)) };
            let x = (ends[0].0 + ends[1].0) / 2.0;
            let stretches = stretches(self.domain, on_line(x));
            let aside = (0..3).filter(|&a| a != axis).map(|a| BESIDE * (within[1][a] - within[0][a]) * stretches[a]);
            let reach = 1.5 * aside.fold(0.0, f64::hypot) / stretches[axis];
            let is_head_on = is_plane || (jump.is_some() && beside([x - reach, x + reach]));
            let thickness = if is_head_on { stretches[axis] } else { f64::INFINITY };
            Some(Crossing { at: on_line(x), axis, ratio, is_plane, is_slope: jump.is_none(), thickness })
        };
        let mut found = Vec::from_iter((0..samples.len() - 1).filter_map(crossing));
        let places = Vec::from_iter(found.iter().map(|crossing| crossing.at[axis]));
        for (i, (crossing, x)) in found.iter_mut().zip(&places).enumerate() {
            let before = i.checked_sub(1).map_or(2.0 * (x - whole.start()), |i| x - places[i]);
            crossing.thickness *= places.get(i + 1).map_or(2.0 * (whole.end() - x), |next| next - x).min(before);
        }
        found
    }

    /// The crossings of `count` lines to a side, along each axis on which a box has a length.
    pub fn across(&self, within: [Point; 2], count: usize) -> Vec<Crossing> {
        let axes = (0..3).filter(|&a| within[1][a] > within[0][a]);
        axes.flat_map(|a| lines(within, a, count).flat_map(move |through| self.along(a, through, within))).collect()
    }
}
