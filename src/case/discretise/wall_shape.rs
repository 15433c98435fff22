//! The shape of an absorbing wall, as far as it bears on the echo.

use base::sem::{Point, indices, map};
use engine::elasticity::{Domain, Face, Wall};

/// The most points along each axis of a wall at which it is judged.
const MOST_POINTS: usize = 48;

/// The domain's longest physical side, as a length of the box beyond a wall. A map's x may be an angle, and its y a length.
pub(super) fn longest_side(domain: &Domain, face: Face) -> f64 {
    let total = |axis: usize| wall_points(domain, face).map(|point| stretch(domain, axis, point)).sum::<f64>();
    let sides = domain.inner.axes().iter().enumerate().map(|(a, axis)| axis.length() * (total(a) / total(face.axis)));
    sides.fold(0.0, f64::max)
}

/// How far a wall curves round the domain, and so sends its echo back to one place: 0 if it is flat, and 1 from a right
/// angle on.
pub(super) fn roundness(domain: &Domain, face: Face) -> f64 {
    let outward = |reference: Point| {
        let flat = std::array::from_fn(|a| f64::from(a == face.axis));
        let normal = domain.map.as_ref().map_or(flat, |map| map::adjugate(&map.jacobian(reference)).0[face.axis]);
        (domain.position(reference), normal.map(|part| [-1.0, 1.0][face.side] * part / map::norm(normal)))
    };
    let mut points = Vec::from_iter(wall_points(domain, face).map(outward));
    if domain.is_axial {
        // The far side of the body.
        let opposite = |[x, y, z]: Point| [-x, y, z];
        points.extend(points.clone().into_iter().map(|(position, normal)| (opposite(position), opposite(normal))));
    }
    let (start, first) = points[0];
    let turn = |&(position, normal): &(Point, Point)| {
        let is_concave = (0..3).map(|a| (position[a] - start[a]) * (normal[a] - first[a])).sum::<f64>() > 0.0;
        if is_concave { 1.0 - map::dot(first, normal) } else { 0.0 }
    };
    points.iter().map(turn).fold(0.0, f64::max).min(1.0)
}

/// Whether no wave can spread sideways beyond a wall, since only its own axis absorbs.
pub(crate) fn is_channel(domain: &Domain, face: Face) -> bool {
    let is_radius = domain.is_axial && face.axis == 0;
    !is_radius && domain.faces().all(|(other, wall)| other.axis == face.axis || wall != Wall::Absorbing)
}

/// The physical length of a unit of the box along an axis.
pub(super) fn stretch(domain: &Domain, axis: usize, reference: Point) -> f64 {
    domain.map.as_ref().map_or(1.0, |map| map::norm(map.jacobian(reference).map(|row| row[axis])))
}

/// Points of the box a hair inside a wall: three for each element, or fewer on a large mesh.
pub(super) fn wall_points(domain: &Domain, face: Face) -> impl Iterator<Item = Point> {
    let along = domain.inner.per_axis(vec![0.0], |axis| {
        let (all, count) = (3 * axis.elements(), (3 * axis.elements()).min(MOST_POINTS));
        let at = |n: usize| axis.edges()[n / 3] + axis.size(n / 3) * ((n % 3) as f64 + 0.5) / 3.0;
        (0..count).map(|i| at((2 * i + 1) * all / (2 * count))).collect()
    });
    let mut shape = along.each_ref().map(Vec::len);
    shape[face.axis] = 1;
    indices(shape).map(move |index| {
        let mut point: Point = std::array::from_fn(|a| along[a][index[a]]);
        point[face.axis] = [f64::MIN, f64::MAX][face.side];
        domain.nearest_inner(point, 1e-8)
    })
}
