//! How much of each part of a node's cell a shape holds.
//!
//! The cell is divided into [`DIVISIONS`] parts along each axis, and each level function is taken at their vertices.
//! The share of a part is then Σ max(−φ, 0) / Σ |φ| over its corners. That is exact for a plane parallel to a face,
//! as often too great as too small for any other, and continuous in φ. No axis or direction is favoured.

use crate::elasticity::material::{Level, Shape};
use base::error::Result;
use base::sem::{Lattice, Point, map};

pub(super) const DIVISIONS: usize = 4;
/// The halvings that place a jump on an edge of a part.
const BISECTIONS: usize = 26;
/// A point this share of an edge from a jump is surely on its own side.
const BESIDE: f64 = 1e-7;
/// The steps in a vertex's number along each axis.
const STRIDES: [usize; 3] = [1, DIVISIONS + 1, (DIVISIONS + 1) * (DIVISIONS + 1)];
/// Two boundaries face each other if the cosine of their angle is beyond this.
const OPPOSITE: f64 = 0.999;

/// What a set holds of one part.
#[derive(Clone, Copy)]
pub(super) struct Portion {
    pub fraction: f64,
    /// The outward normal of its boundary, in the part's own axes. It shrinks to zero as the boundary leaves.
    pub normal: Point,
}

impl Portion {
    pub const ALL: Self = Self { fraction: 1.0, normal: [0.0; 3] };
    const NONE: Self = Self { fraction: 0.0, normal: [0.0; 3] };

    /// From the level at each corner. Bit a of a corner's number is its side along axis a.
    fn new(levels: &[f64]) -> Self {
        let inside: f64 = levels.iter().map(|level| (-level).max(0.0)).sum();
        if inside == 0.0 {
            return Self::NONE;
        } else if levels.iter().all(|&level| level <= 0.0) {
            return Self::ALL;
        }
        let fraction = inside / levels.iter().map(|level| level.abs()).sum::<f64>();
        let slope =
            |a: usize| levels.iter().enumerate().map(|(c, level)| if c >> a & 1 == 1 { *level } else { -level }).sum();
        let gradient: Point = std::array::from_fn(|a| if 1 << a < levels.len() { slope(a) } else { 0.0 });
        let length = map::norm(gradient);
        let scale = if length > 0.0 { fraction * (1.0 - fraction) / length } else { 0.0 };
        Self { fraction, normal: gradient.map(|slope| slope * scale) }
    }

    pub fn complement(self) -> Self {
        Self { fraction: 1.0 - self.fraction, normal: self.normal.map(|component| -component) }
    }

    /// The intersection of several sets, which would depend on their order. So the two sides of a thin layer come first,
    /// and of three that meet in a corner, each is last in turn.
    fn common(sets: &mut Vec<Self>) -> Self {
        while sets.len() > 2 {
            let is_layer = |&(i, j): &(usize, usize)| {
                let [a, b] = [sets[i].normal, sets[j].normal];
                -map::dot(a, b) > OPPOSITE * map::norm(a) * map::norm(b)
            };
            let Some((i, j)) = (0..sets.len()).flat_map(|j| (0..j).map(move |i| (i, j))).find(is_layer) else { break };
            let other = sets.remove(j);
            sets[i] = sets[i].intersection(other);
        }
        let [a, b, c] = sets[..] else { return sets.iter().fold(Self::ALL, |all, &one| all.intersection(one)) };
        let turns = [[a, b, c], [b, c, a], [c, a, b]].map(|[a, b, c]| a.intersection(b).intersection(c));
        let mean = |of: &dyn Fn(&Self) -> f64| turns.iter().map(of).sum::<f64>() / 3.0;
        Self { fraction: mean(&|turn| turn.fraction), normal: [0, 1, 2].map(|a| mean(&|turn| turn.normal[a])) }
    }

    /// Two sets whose boundaries are perpendicular share the product of their fractions. Parallel ones share the
    /// most that they can if they face the same way, and otherwise the least.
    pub fn intersection(self, other: Self) -> Self {
        let (f, g) = (self.fraction, other.fraction);
        let normal: Point = std::array::from_fn(|a| g * self.normal[a] + f * other.normal[a]);
        let alignment = map::dot(self.normal, other.normal);
        let lengths = map::dot(self.normal, self.normal) * map::dot(other.normal, other.normal);
        if !lengths.is_normal() {
            return Self { fraction: f * g, normal };
        }
        let (share, sum) = (alignment * alignment / lengths, f + g - 1.0);
        // The boundary of the parallel sets' intersection changes over at a kink, which widens with their angle.
        let beyond = |kink: f64| (0.5 + kink / (1.0 - share).max(f64::EPSILON)).clamp(0.0, 1.0);
        let (parallel, [mine, theirs]) = match alignment > 0.0 {
            true => (f.min(g), [beyond(g - f), beyond(f - g)]),
            false => (sum.max(0.0), [beyond(sum); 2]),
        };
        let blend = |a: usize| normal[a] + share * (mine * self.normal[a] + theirs * other.normal[a] - normal[a]);
        Self { fraction: f * g + share * (parallel - f * g), normal: std::array::from_fn(blend) }
    }
}

/// Physical points, x fastest.
pub(super) enum Positions {
    InBox([Vec<f64>; 3]),
    Mapped(Vec<Point>),
}

impl Positions {
    pub fn lattice(&self) -> Lattice<'_> {
        match self {
            Self::InBox([x, y, z]) => Lattice::Product([x, y, z]),
            Self::Mapped(points) => Lattice::Points(points),
        }
    }
}

/// The physical vertices of a cell's parts, x fastest.
pub(super) struct Cell {
    pub dimension: usize,
    pub vertices: Positions,
    pub bounds: [Point; 2],
}

impl Cell {
    pub fn parts(&self) -> usize {
        DIVISIONS.pow(self.dimension as u32)
    }

    /// About the middle of a part.
    pub fn centre_of(&self, part: usize) -> Point {
        let (first, vertices) = (first_vertex(part), self.vertices.lattice());
        between(vertices.point(first), vertices.point(first + STRIDES[..self.dimension].iter().sum::<usize>()), 0.5)
    }

    /// What `shape` holds of each part, x fastest.
    pub fn portions(&self, shape: &Shape) -> Result<Vec<Portion>> {
        match (shape.covers(self.bounds), shape) {
            (Some(covers), _) => Ok(vec![if covers { Portion::ALL } else { Portion::NONE }; self.parts()]),
            (None, Shape::Negative(level)) => self.portions_of_level(level.as_ref()),
            (None, Shape::Complement(shape)) => {
                Ok(self.portions(shape)?.into_iter().map(Portion::complement).collect())
            }
            (None, Shape::Intersection(shapes)) => {
                let each = shapes.iter().map(|shape| self.portions(shape)).collect::<Result<Vec<_>>>()?;
                let mut cutting = Vec::new();
                let common = |part: usize| {
                    cutting.clear();
                    cutting.extend(each.iter().map(|portions| portions[part]).filter(|one| one.fraction < 1.0));
                    Portion::common(&mut cutting)
                };
                Ok((0..self.parts()).map(common).collect())
            }
        }
    }

    /// Adds a point on either side of each place at which one of a shape's continuous levels crosses an edge of a part.
    /// A layer that is too thin to hold a vertex holds some of these.
    pub fn add_points_beside(&self, shape: &Shape, points: &mut Vec<Point>) -> Result<()> {
        let level = match shape {
            Shape::Negative(level) if level.is_continuous() => level,
            Shape::Negative(_) => return Ok(()),
            Shape::Complement(shape) => return self.add_points_beside(shape, points),
            Shape::Intersection(all) => return all.iter().try_for_each(|shape| self.add_points_beside(shape, points)),
        };
        let vertices = self.vertices.lattice();
        let levels = level.on(vertices)?;
        for stride in &STRIDES[..self.dimension] {
            for low in (0..levels.len()).filter(|vertex| vertex / stride % (DIVISIONS + 1) < DIVISIONS) {
                if (levels[low] < 0.0) != (levels[low + stride] < 0.0) {
                    let (from, to) = (vertices.point(low), vertices.point(low + stride));
                    let jump = find_jump(level.as_ref(), from, to)?;
                    points.extend([-BESIDE, BESIDE].map(|by| between(from, to, (jump + by).clamp(0.0, 1.0))));
                }
            }
        }
        Ok(())
    }

    fn portions_of_level(&self, level: &dyn Level) -> Result<Vec<Portion>> {
        let vertices = self.vertices.lattice();
        let levels = level.on(vertices)?;
        let offsets: [usize; 8] = std::array::from_fn(|corner| (0..3).map(|a| (corner >> a & 1) * STRIDES[a]).sum());
        let corners = 1 << self.dimension;
        // A level that jumps tells only its sign. A corner then takes its distance along an edge to the nearest jump.
        let mut jumps = vec![[None; 3]; if level.is_continuous() { 0 } else { levels.len() }];
        let mut portion = |part: usize| {
            let first = first_vertex(part);
            let mut at_corners = [0.0; 8];
            if jumps.is_empty() {
                (0..corners).for_each(|corner| at_corners[corner] = levels[first + offsets[corner]]);
                return Ok(Portion::new(&at_corners[..corners]));
            }
            for corner in 0..corners {
                let mut distance = 1.0f64;
                for a in 0..self.dimension {
                    let from = first + offsets[corner & !(1 << a)];
                    let to = from + STRIDES[a];
                    if (levels[from] < 0.0) != (levels[to] < 0.0) {
                        let jump = match jumps[from][a] {
                            Some(jump) => jump,
                            None => *jumps[from][a].insert(find_jump(level, vertices.point(from), vertices.point(to))?),
                        };
                        distance = distance.min(if corner >> a & 1 == 0 { jump } else { 1.0 - jump });
                    }
                }
                at_corners[corner] = distance.copysign(levels[first + offsets[corner]]);
            }
            Ok(Portion::new(&at_corners[..corners]))
        };
        (0..self.parts()).map(&mut portion).collect()
    }
}

fn first_vertex(part: usize) -> usize {
    (0..3).map(|a| part / DIVISIONS.pow(a as u32) % DIVISIONS * STRIDES[a]).sum()
}

fn between(from: Point, to: Point, share: f64) -> Point {
    std::array::from_fn(|a| from[a] + share * (to[a] - from[a]))
}

/// The share of the way between two points at which a level changes its sign.
fn find_jump(level: &dyn Level, from: Point, to: Point) -> Result<f64> {
    let starts_inside = level.at(from)? < 0.0;
    let (mut share, mut step) = (0.5, 0.25);
    for _ in 0..BISECTIONS {
        let is_inside = level.at(between(from, to, share))? < 0.0;
        share += if is_inside == starts_inside { step } else { -step };
        step /= 2.0;
    }
    Ok(share)
}
