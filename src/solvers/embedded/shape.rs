//! A closed curve in the plane, and points along it.

use base::error::{Error, Result};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// The sides of the polygon that stands for a polar curve when it is measured.
const POLAR_SIDES: usize = 1 << 13;
/// How far outside a point may lie and still count as on the curve, as a share of the shape's size.
const SLACK: f64 = 1e-9;
/// A bound on coordinates, which keeps their products finite.
const FARTHEST: f64 = 1e100;

/// The inside of r = radius(θ), or of a polygon.
///
/// ```
/// use elastofft::solvers::Shape;
///
/// let star = Shape::polar([0.0, 0.0], |theta| 0.65 + 0.25 * (3.0 * theta).sin())?;
/// assert!(star.contains([0.0, -0.8]) && !star.contains([0.0, 0.8]));
///
/// let bow_tie = Shape::polygon([[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]);
/// assert!(bow_tie.is_err());
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone)]
pub struct Shape {
    /// A polygon's vertices, or points of a polar curve at equal angles.
    vertices: Vec<[f64; 2]>,
    polar: Option<Polar>,
    bounds: [[f64; 2]; 2],
}

#[derive(Clone)]
struct Polar {
    centre: [f64; 2],
    radius: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
}

impl Polar {
    fn point(&self, theta: f64) -> Result<[f64; 2]> {
        let radius = (self.radius)(theta);
        if !(radius.is_finite() && radius > 0.0) {
            let cause = format!("the radius is {radius} at theta = {theta:.4}");
            return Err(Error::input(
                cause,
                "keep it positive from 0 to 2 pi, or the curve meets its centre and may cross itself",
            ));
        }
        Ok([self.centre[0] + radius * theta.cos(), self.centre[1] + radius * theta.sin()])
    }
}

impl Shape {
    /// r = `radius`(θ) about `centre`, for θ from 0 to 2π. The radius must be positive, and end as it starts.
    pub fn polar(centre: [f64; 2], radius: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        let polar = Polar { centre, radius: Arc::new(radius) };
        let points = (0..=POLAR_SIDES).map(|i| polar.point(TAU * i as f64 / POLAR_SIDES as f64));
        let mut vertices = points.collect::<Result<Vec<_>>>()?;
        vertices.pop();
        let [first, last] = [0.0, TAU].map(|theta| (polar.radius)(theta));
        // The slack lets a radius such as 1 + √|sin θ| close in spite of the rounding of 2π.
        if (first - last).abs() > 1e-6 * first {
            let cause = format!("the curve does not close: its radius is {first} at theta = 0 and {last} at 2 pi");
            return Err(Error::input(cause, "give a radius that repeats after 2 pi"));
        }
        Self::new(vertices, Some(polar))
    }

    /// The polygon through `vertices`, in either direction. Its sides must not cross or touch.
    pub fn polygon(vertices: impl Into<Vec<[f64; 2]>>) -> Result<Self> {
        let mut vertices = vertices.into();
        vertices.dedup();
        if vertices.len() > 1 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        if vertices.len() < 3 {
            let cause = format!("the polygon has {} distinct vertices", vertices.len());
            return Err(Error::input(cause, "give it 3 or more"));
        }
        let shape = Self::new(vertices, None)?;
        if let Some([[a, b], [c, d]]) = shape.crossing() {
            let cause =
                format!("the polygon crosses itself: the side from {a:?} to {b:?} meets that from {c:?} to {d:?}");
            return Err(Error::input(cause, "list the vertices in the order in which they lie along the curve"));
        }
        Ok(shape)
    }

    fn new(vertices: Vec<[f64; 2]>, polar: Option<Polar>) -> Result<Self> {
        if let Some(vertex) = vertices.iter().find(|vertex| !vertex.iter().all(|x| x.abs() < FARTHEST)) {
            return Err(Error::input(format!("the curve passes through {vertex:?}"), "give finite coordinates"));
        }
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| vertices.iter().map(|vertex| vertex[axis]).fold(vertices[0][axis], pick))
        };
        let [low, high] = [extreme(f64::min), extreme(f64::max)];
        if (0..2).any(|a| high[a] - low[a] <= (1e-12 * high[a].abs().max(low[a].abs())).max(1e-100)) {
            let cause = format!("the shape has no area: it spans {low:?} to {high:?}");
            return Err(Error::input(cause, "give it a width and a height"));
        }
        Ok(Self { vertices, polar, bounds: [low, high] })
    }

    /// The lowest and the highest corner of the rectangle round the shape.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.bounds
    }

    /// Whether `point` lies inside the curve, or on it up to rounding.
    pub fn contains(&self, point: [f64; 2]) -> bool {
        if !point.iter().all(|x| x.abs() < FARTHEST) {
            return false;
        }
        let slack = SLACK * distance(self.bounds[0], self.bounds[1]);
        if let Some(Polar { centre, radius }) = &self.polar {
            let theta = (point[1] - centre[1]).atan2(point[0] - centre[0]).rem_euclid(TAU);
            return distance(*centre, point) <= radius(theta) + slack;
        }
        let passes_to_the_right = |&[a, b]: &[[f64; 2]; 2]| {
            (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
        };
        self.sides().filter(passes_to_the_right).count() % 2 == 1 || self.sides().any(|side| gap(side, point) <= slack)
    }

    pub(super) fn polar_centre(&self) -> Option<[f64; 2]> {
        self.polar.as_ref().map(|polar| polar.centre)
    }

    #[doc(hidden)]
    pub fn sides(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        (0..self.vertices.len()).map(|i| self.side(i))
    }

    fn side(&self, index: usize) -> [[f64; 2]; 2] {
        [self.vertices[index], self.vertices[(index + 1) % self.vertices.len()]]
    }

    /// Two sides that meet other than at a vertex that they share.
    fn crossing(&self) -> Option<[[[f64; 2]; 2]; 2]> {
        let count = self.vertices.len();
        let slack = 1e-3 * SLACK * distance(self.bounds[0], self.bounds[1]);
        let meet = |&(i, j): &(usize, usize)| {
            let ([a, b], [c, d]) = (self.side(i), self.side(j));
            let apart = |k: usize| a[k].max(b[k]) + slack < c[k].min(d[k]) || c[k].max(d[k]) + slack < a[k].min(b[k]);
            let straddles = |p, q, r, s| turn(p, q, r).signum() != turn(p, q, s).signum();
            let (follows, precedes) = (j == i + 1, (j + 1) % count == i);
            !(apart(0) || apart(1))
                && (!follows && (gap([a, b], c) <= slack || gap([c, d], b) <= slack)
                    || !precedes && (gap([a, b], d) <= slack || gap([c, d], a) <= slack)
                    || !follows && !precedes && straddles(a, b, c, d) && straddles(c, d, a, b))
        };
        let pair = (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j))).find(meet);
        pair.map(|(i, j)| [self.side(i), self.side(j)])
    }

    /// `count` points at equal distances along the curve.
    #[doc(hidden)]
    pub fn even_points(&self, count: usize) -> Result<Vec<[f64; 2]>> {
        let step = self.perimeter() / count as f64;
        let (mut points, mut start) = (Vec::with_capacity(count), 0.0);
        for (index, [a, b]) in self.sides().enumerate() {
            let length = distance(a, b);
            while points.len() < count && points.len() as f64 * step < start + length {
                let share = (points.len() as f64 * step - start) / length;
                points.push(match &self.polar {
                    Some(polar) => polar.point(TAU * (index as f64 + share) / POLAR_SIDES as f64)?,
                    None => between(a, b, share),
                });
            }
            start += length;
        }
        Ok(points)
    }

    /// At least `count` points. On a polygon they crowd towards the vertices, where polynomials swing most.
    #[doc(hidden)]
    pub fn crowded_points(&self, count: usize) -> Result<Vec<[f64; 2]>> {
        if self.polar.is_some() {
            return self.even_points(count);
        }
        // Lengths are taken relative to the bounds, since a short side of a thin shape has as many unknowns as a long.
        let [low, high] = self.bounds;
        let length =
            |[a, b]: [[f64; 2]; 2]| ((b[0] - a[0]) / (high[0] - low[0])).hypot((b[1] - a[1]) / (high[1] - low[1]));
        let total: f64 = self.sides().map(length).sum();
        let along = |side: [[f64; 2]; 2]| {
            let share = (count as f64 * length(side) / total).ceil();
            (0..share as usize).map(move |i| between(side[0], side[1], (1.0 - (PI * i as f64 / share).cos()) / 2.0))
        };
        Ok(self.sides().flat_map(along).collect())
    }

    fn perimeter(&self) -> f64 {
        self.sides().map(|[a, b]| distance(a, b)).sum()
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

pub(super) fn between(a: [f64; 2], b: [f64; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// Twice the area of the triangle, positive if it runs anticlockwise.
pub fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The distance from `point` to a side.
fn gap([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    let along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / distance(a, b).powi(2);
    distance(point, between(a, b, along.clamp(0.0, 1.0)))
}
