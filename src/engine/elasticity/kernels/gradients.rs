//! The gradient of a field at the nodes of a batch of elements, indexed [z][y][x][direction][component].

use super::Basis;
use super::window::{column, gather, window, windows};
use base::simd::{Isa, Real, Upcoming, dispatch, with_constant};
use base::storage::{Layout, Pencil};

/// The gradients on one plane in 3D.
type Plane<T, const N: usize> = [[[[T; 3]; 3]; N]; N];

/// Differentiates on one batch.
pub(super) struct Gradients<'a, T> {
    pub layout: &'a Layout,
    pub basis: &'a Basis<T>,
    pub pencil: Pencil,
    pub batch: usize,
}

impl<T: Real> Gradients<'_, T> {
    /// Writes the z derivatives on all planes of the batch whose first window starts `input`.
    #[inline(never)]
    pub fn along_z(&self, input: &[T], out: &mut [T]) {
        with_constant!(N = self.layout.order + 1, [3, 4, 5, 6, 7, 8, 9], {
            dispatch!(T, self.layout.simd, isa => self.z_kernel::<_, N>(isa, input, out))
        });
    }

    /// Writes the x and y derivatives on the plane whose first window starts `input`.
    #[inline(never)]
    pub fn in_plane(&self, input: &[T], upcoming: Upcoming<T>, out: &mut [T]) {
        with_constant!(N = self.layout.order + 1, [3, 4, 5, 6, 7, 8, 9], {
            dispatch!(T, self.layout.simd, isa => self.plane_kernel::<_, N>(isa, input, upcoming, out))
        });
    }

    #[inline(always)]
    fn z_kernel<I: Isa<Real = T>, const N: usize>(&self, isa: I, input: &[T], out: &mut [T]) {
        let (layout, input) = (self.layout, isa.cells(input));
        let out: &mut [Plane<I::Cell, N>] =
            &mut isa.cells_mut(out).as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[..N];
        let (row, line) = (layout.row_len / I::WIDTH, layout.line_len / I::WIDTH);
        let per_z = isa.splat(1.0 / self.basis.half_sizes(self.pencil)[1]);
        let along_z = self.basis.derivative.plain.times::<I, N, N, true>(per_z);
        for y in 0..N {
            for c in 0..3 {
                let rows = windows::<_, N>(input, y * line + c * row, layout.shape[1] * line);
                for x in 0..N {
                    let slopes = along_z.apply(&column(isa, &rows, x));
                    for z in 0..N {
                        out[z][y][x][2][c] = isa.cell(slopes[z]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn plane_kernel<I: Isa<Real = T>, const N: usize>(
        &self,
        isa: I,
        input: &[T],
        mut upcoming: Upcoming<T>,
        out: &mut [T],
    ) {
        let (basis, input, out, dimension) = (self.basis, isa.cells(input), isa.cells_mut(out), self.layout.dimension);
        let (row, line) = (self.layout.row_len / I::WIDTH, self.layout.line_len / I::WIDTH);
        let per_point = dimension * dimension;
        let per_x = isa.read(&basis.inverse_half_size[self.batch * I::WIDTH..]);
        let along_x = basis.derivative.plain.times::<I, N, N, true>(per_x);
        for y in 0..N {
            for c in 0..dimension {
                upcoming.fetch(N / 2 * I::WIDTH);
                let slopes = along_x.apply(&gather::<I, N>(isa, window(input, y * line + c * row)));
                for x in 0..N {
                    out[(y * N + x) * per_point + c] = isa.cell(slopes[x]);
                }
            }
        }
        let per_y = isa.splat(1.0 / basis.half_sizes(self.pencil)[0]);
        let along_y = basis.derivative.plain.times::<I, N, N, true>(per_y);
        for c in 0..dimension {
            let rows = windows::<_, N>(input, c * row, line);
            for x in 0..N {
                upcoming.fetch(N / 2 * I::WIDTH);
                let slopes = along_y.apply(&column(isa, &rows, x));
                for y in 0..N {
                    out[(y * N + x) * per_point + dimension + c] = isa.cell(slopes[y]);
                }
            }
        }
    }
}
