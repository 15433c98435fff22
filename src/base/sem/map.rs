//! Smooth maps x = φ(ξ) from a box to a curved domain.

use super::{Grid, Lattice, Point, indices};

/// A 3 × 3 matrix, by rows. In 2D, its last row and column are the identity's.
pub type Matrix = [[f64; 3]; 3];

/// A map and its exact derivative.
pub trait Map: Send + Sync {
    fn position(&self, reference: Point) -> Point;

    /// F = ∂x/∂ξ: row a holds the derivatives of xₐ.
    fn jacobian(&self, reference: Point) -> Matrix;

    /// Writes the position of each point of a lattice.
    fn positions(&self, lattice: Lattice, positions: &mut [Point]) {
        positions.iter_mut().zip(lattice.points()).for_each(|(position, point)| *position = self.position(point));
    }

    /// Writes F at each point of a lattice.
    fn jacobians(&self, lattice: Lattice, jacobians: &mut [Matrix]) {
        jacobians.iter_mut().zip(lattice.points()).for_each(|(jacobian, point)| *jacobian = self.jacobian(point));
    }

    /// The point of `grid`'s box that maps to `point`, if there is one.
    fn inverse(&self, grid: &Grid, point: Point) -> Option<Point> {
        const STARTS: usize = 9;
        let miss = |reference: Point| distance(self.position(reference), point);
        let (start, length) = (grid.per_axis(0.0, |axis| axis.start()), grid.per_axis(0.0, |axis| axis.length()));
        let lattice = indices(grid.per_axis(1, |_| STARTS))
            .map(|index| std::array::from_fn(|a| start[a] + length[a] * (index[a] as f64 + 0.5) / STARTS as f64));
        let mut starts: Vec<(f64, Point)> = lattice.map(|reference| (miss(reference), reference)).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let tolerance = 1e-9 * starts[starts.len() - 1].0;
        starts.iter().take(8).find_map(|&(_, start)| self.inverse_from(grid, point, start, tolerance))
    }

    /// Newton's method within the box, from a nearby `reference`. `None` if it misses `point` by more than `tolerance`.
    fn inverse_from(&self, grid: &Grid, point: Point, mut reference: Point, tolerance: f64) -> Option<Point> {
        for _ in 0..40 {
            let (position, jacobian) = (self.position(reference), self.jacobian(reference));
            if !newton_step(grid, &mut reference, &jacobian, std::array::from_fn(|a| position[a] - point[a])) {
                break;
            }
        }
        (distance(self.position(reference), point) <= tolerance).then_some(reference)
    }
}

/// Moves `reference` within the box so as to remove the `miss` of its position. Returns false if it has converged, or if a
/// wall holds it back from a point outside.
pub(super) fn newton_step(grid: &Grid, reference: &mut Point, jacobian: &Matrix, miss: Point) -> bool {
    let ((adjugate, determinant), mut wanted, mut moved) = (adjugate(jacobian), 0.0, 0.0);
    for (a, axis) in grid.axes().iter().enumerate() {
        let change = dot(adjugate[a], miss) / determinant;
        let next = (reference[a] - change).clamp(axis.start(), axis.end());
        wanted += change.abs() / axis.length();
        moved += (next - reference[a]).abs() / axis.length();
        reference[a] = next;
    }
    wanted >= 1e-10 && moved >= 1e-3 * wanted
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    norm(std::array::from_fn(|i| a[i] - b[i]))
}

/// The least and the greatest coordinates of some points.
pub fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [std::array::from_fn(|a| low[a].min(point[a])), std::array::from_fn(|a| high[a].max(point[a]))]
    })
}

#[inline]
fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn determinant(f: &Matrix) -> f64 {
    dot(f[0], cross(f[1], f[2]))
}

/// J F⁻¹ and J = det F.
#[inline]
pub fn adjugate(f: &Matrix) -> (Matrix, f64) {
    let column = |b: usize| [f[0][b], f[1][b], f[2][b]];
    let (x, y, z) = (column(0), column(1), column(2));
    let adjugate = [cross(y, z), cross(z, x), cross(x, y)];
    (adjugate, dot(f[0], [adjugate[0][0], adjugate[1][0], adjugate[2][0]]))
}

/// The square of the largest singular value, from the closed form for the eigenvalues of A Aᵀ.
pub fn largest_stretch_squared(a: &Matrix) -> f64 {
    let mut gram: Matrix = a.map(|row| a.map(|other| dot(row, other)));
    let mean = (gram[0][0] + gram[1][1] + gram[2][2]) / 3.0;
    (0..3).for_each(|i| gram[i][i] -= mean);
    let spread = (gram.iter().map(|&row| dot(row, row)).sum::<f64>() / 6.0).sqrt();
    if spread <= 1e-14 * mean {
        return mean;
    }
    let cosine = adjugate(&gram.map(|row| row.map(|entry| entry / spread))).1 / 2.0;
    mean + 2.0 * spread * (cosine.clamp(-1.0, 1.0).acos() / 3.0).cos()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matrix_helpers_agree_with_faer() {
        let f = [[1.2, 0.3, -0.4], [0.1, 0.8, 0.5], [-0.7, 0.2, 1.9]];
        let dense = faer::Mat::from_fn(3, 3, |i, j| f[i][j]);
        let (adjugate, determinant) = adjugate(&f);
        let product = faer::Mat::from_fn(3, 3, |i, j| adjugate[i][j] / determinant) * &dense;
        assert!((product - faer::Mat::<f64>::identity(3, 3)).norm_max() < 1e-14);
        assert!((largest_stretch_squared(&f).sqrt() - dense.singular_values().unwrap()[0]).abs() < 1e-13);
    }
}
