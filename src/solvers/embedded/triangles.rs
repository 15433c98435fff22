//! Small triangles that cover a shape, on which a solution is shown and measured.

use super::shape::{Shape, between, turn};
use base::error::Result;
use std::collections::HashMap;

/// A conforming mesh.
pub struct Triangles {
    pub points: Vec<[f64; 2]>,
    /// Three indices into `points` each, anticlockwise.
    pub corners: Vec<[usize; 3]>,
}

impl Triangles {
    pub fn covering(shape: &Shape) -> Result<Self> {
        const RAYS: usize = 480;
        match shape.polar_centre() {
            Some(centre) => Ok(Self::rings(centre, &shape.even_points(RAYS)?)),
            None => Ok(Self::ears(shape.sides().map(|side| side[0]).collect()).refined()),
        }
    }

    /// A third of the area of the triangles round each point.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.points.len()];
        for corners in &self.corners {
            let [a, b, c] = corners.map(|corner| self.points[corner]);
            corners.iter().for_each(|&corner| weights[corner] += turn(a, b, c).abs() / 6.0);
        }
        weights
    }

    /// Shrunken copies of `rim`, about a centre from which all of it can be seen.
    fn rings(centre: [f64; 2], rim: &[[f64; 2]]) -> Self {
        const RINGS: usize = 60;
        let ring = |ring: usize| rim.iter().map(move |&end| between(centre, end, ring as f64 / RINGS as f64));
        let index = |ring: usize, ray: usize| if ring == 0 { 0 } else { 1 + (ring - 1) * rim.len() + ray % rim.len() };
        let mut corners = Vec::new();
        for (ring, ray) in (0..RINGS).flat_map(|ring| (0..rim.len()).map(move |ray| (ring, ray))) {
            corners.push([index(ring, ray), index(ring + 1, ray), index(ring + 1, ray + 1)]);
            corners.extend((ring > 0).then(|| [index(ring, ray), index(ring + 1, ray + 1), index(ring, ray + 1)]));
        }
        Self { points: [centre].into_iter().chain((1..=RINGS).flat_map(ring)).collect(), corners }
    }

    /// Cuts off one corner of a polygon after another, each of which holds no other vertex.
    fn ears(mut points: Vec<[f64; 2]>) -> Self {
        let area: f64 = points.windows(2).map(|side| turn(points[0], side[0], side[1])).sum();
        if area < 0.0 {
            points.reverse();
        }
        let flat = 1e-13 * area.abs();
        let (mut rest, mut corners, mut start): (Vec<_>, _, _) = ((0..points.len()).collect(), Vec::new(), 0);
        while rest.len() >= 3 {
            let corner = |at: usize| [at, at + 1, at + 2].map(|at| rest[at % rest.len()]);
            let is_ear = |&at: &usize| {
                let [a, b, c] = corner(at).map(|vertex| points[vertex]);
                let covers = |point| [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| turn(from, to, point) >= -flat);
                turn(a, b, c) > flat && (at + 3..at + rest.len()).all(|other| !covers(points[rest[other % rest.len()]]))
            };
            // A polygon with any area has an ear.
            let Some(at) = (start..start + rest.len()).find(is_ear) else { break };
            corners.push(corner(at));
            start = (at + 1) % rest.len();
            rest.remove(start);
        }
        Self { points, corners }
    }

    /// Each triangle cut into the same number of similar ones.
    fn refined(&self) -> Self {
        let cuts = (40_000 / self.corners.len().max(1)).isqrt().max(16);
        let (mut points, mut corners, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for &[a, b, c] in &self.corners {
            // Neighbours agree on a point's shares of the coarse vertices, and so on the point.
            let mut index = |(i, j): (usize, usize)| {
                let mut shares =
                    [(cuts - i - j, a), (i, b), (j, c)].map(|term| if term.0 == 0 { (0, 0) } else { term });
                shares.sort_unstable();
                *known.entry(shares).or_insert_with(|| {
                    let term = |(share, vertex): (usize, usize), axis: usize| {
                        share as f64 / cuts as f64 * self.points[vertex][axis]
                    };
                    points.push([0, 1].map(|axis| shares.iter().map(|&share| term(share, axis)).sum()));
                    points.len() - 1
                })
            };
            for (i, j) in (0..cuts).flat_map(|i| (0..cuts - i).map(move |j| (i, j))) {
                corners.push([(i, j), (i + 1, j), (i, j + 1)].map(&mut index));
                if i + j + 1 < cuts {
                    corners.push([(i + 1, j), (i + 1, j + 1), (i, j + 1)].map(&mut index));
                }
            }
        }
        Self { points, corners }
    }
}
