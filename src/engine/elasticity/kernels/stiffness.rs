//! K y = ∫ σ(y) : ∇v: differentiate, apply the law, and differentiate back.
//!
//! The z direction goes first and last, over the whole element. In between, each z plane goes through
//! x, y and the law while it is in the first-level cache. A 2D element is one such plane. With axial
//! symmetry, the hoop term takes the place of z.

use super::filters::{ElementFilters, PencilFilters};
use super::gradients::Gradients;
use super::window::{Ends, column, gather, gather_radial, scatter, scatter_column, window, windows};
use super::{Ahead, Basis, Task};
use crate::elasticity::geometry::metric::Metric;
use crate::elasticity::material::{History, Law, Points, Site};
use base::simd::{Isa, Real, Upcoming, Vector, dispatch, with_constant};
use base::storage::{Layout, Pencil};

/// The stiffness of one law, acting on one displacement.
pub struct Stiffness<'a, T> {
    pub layout: &'a Layout,
    pub basis: &'a Basis<T>,
    pub metric: Option<&'a Metric<T>>,
    pub law: &'a Law<T>,
    pub layer: Option<&'a ElementFilters<T>>,
    pub history: History,
    pub displacement: &'a [T],
    /// What the past takes from the velocity, if the rate is filtered at the nodes.
    pub lag: &'a [T],
}

/// Values at an element's nodes, indexed [z][y][x][component].
type Nodal<T, const N: usize, const D: usize> = [[[[T; D]; N]; N]];
/// The x and y directions of one plane, indexed [y][x][direction][component].
type Plane<T, const N: usize, const D: usize> = [[[[T; D]; 2]; N]; N];

#[inline(always)]
fn nodal<I: Isa, const N: usize, const D: usize>(isa: I, values: &mut [I::Real]) -> &mut Nodal<I::Cell, N, D> {
    let planes = isa.cells_mut(values).as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0;
    &mut planes[..if D == 3 { N } else { 1 }]
}

#[inline(always)]
fn plane<I: Isa, const N: usize, const D: usize>(isa: I, values: &mut [I::Real]) -> &mut Plane<I::Cell, N, D> {
    &mut isa.cells_mut(values).as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[0]
}

impl<T: Real> Stiffness<'_, T> {
    /// Finds the forces of one pencil.
    pub fn apply(&self, task: Task<T>) {
        with_constant!(D = self.layout.dimension, [2, 3], {
            with_constant!(N = self.layout.order + 1, [3, 4, 5, 6, 7, 8, 9], {
                dispatch!(T, self.layout.simd, isa => self.kernel::<_, N, D>(isa, task))
            })
        });
    }

    #[inline(always)]
    fn kernel<I: Isa<Real = T>, const N: usize, const D: usize>(&self, isa: I, task: Task<T>) {
        let Task { pencil, out, scratch, memory, targets } = task;
        let ahead = Ahead::after(self.layout, self.displacement, pencil);
        let lag_ahead = Ahead::after(self.layout, self.lag, pencil);
        let (layout, basis) = (self.layout, self.basis);
        let planes = if D == 3 { N } else { 1 };
        let plane_len = N * N * D * I::WIDTH;
        let (across, scratch) = scratch.split_at_mut(2 * plane_len);
        let (depth, scratch) = scratch.split_at_mut(planes * plane_len);
        let (forces, lags) = scratch.split_at_mut(planes * plane_len);
        let (row, line) = (layout.row_len / I::WIDTH, layout.line_len / I::WIDTH);
        let first_line = layout.first_line(pencil);
        let input = &isa.cells(self.displacement)[first_line * line..];
        let out = isa.cells_mut(out);
        let [half_y, half_z] = basis.half_sizes(pencil);
        let remembered = self.law.memory_per_node(D) * N * N * I::WIDTH;
        let (memory, states) = memory.split_at_mut(layout.batches * planes * remembered);
        let mut filters = PencilFilters::<I, N>::new(isa, self.layer, states);
        let is_axial = D == 2 && self.metric.is_some_and(Metric::is_axial);

        for batch in 0..layout.batches {
            let (start, first_element) = (batch * (N - 1), batch * I::WIDTH);
            let per_x = isa.read(&basis.inverse_half_size[first_element..]);
            let ends = Ends { first: batch == 0, last: batch + 1 == layout.batches };
            filters.enter(isa, [batch, pencil.y, pencil.z]);
            if D == 3 {
                let along_z = basis.derivative.plain.times::<I, N, N, true>(isa.splat(1.0 / half_z));
                let depth = nodal::<I, N, D>(isa, depth);
                for y in 0..N {
                    for c in 0..D {
                        let rows = windows::<_, N>(input, y * line + c * row + start, layout.shape[1] * line);
                        for x in 0..N {
                            let slopes = filters.apply(isa, 2, along_z.apply(&column(isa, &rows, x)));
                            for z in 0..N {
                                depth[z][y][x][c] = isa.cell(slopes[z]);
                            }
                        }
                    }
                }
            }
            let damping = basis.damping(first_element, I::WIDTH, pencil);
            let has_lags = self.begin_batch(pencil, batch, &damping, depth, lags);
            let retardation = basis.retardation([batch, pencil.y, pencil.z]);
            for z in 0..planes {
                let plane_line = z * layout.shape[1];
                self.slopes::<I, N, D>(
                    isa,
                    &input[plane_line * line + start..],
                    [per_x, isa.splat(1.0 / half_y)],
                    plane(isa, across),
                    ahead.share(z, batch),
                    &mut filters,
                );
                let site = Site {
                    plane: (layout.number(pencil) * layout.batches + batch) * planes + z,
                    weights: &basis.weights[z * N * N..][..N * N],
                    volume: (&basis.half_size[first_element..], half_y * half_z),
                    metric: match self.metric {
                        Some(Metric { layout, values }) => {
                            Some((&values[(first_line + plane_line) * layout.line_len + start * I::WIDTH..], layout))
                        }
                        None => None,
                    },
                    damping,
                    retardation: retardation
                        .map(|[x, y, times]| [x, y, &times[if D == 3 { z * I::WIDTH } else { 0 }..]]),
                    history: self.history,
                };
                let memory = &mut memory[(batch * planes + z) * remembered..][..remembered];
                let (depth, stresses) = (&mut depth[z * plane_len..], filters.last_stresses());
                let lags = &mut lags[z * D * plane_len..];
                if has_lags {
                    let input = &self.lag[(first_line + plane_line) * layout.line_len + start * I::WIDTH..];
                    Gradients { layout, basis, pencil, batch }.in_plane(input, lag_ahead.share(z, batch), lags);
                }
                self.law.apply(layout, &site, Points { across, depth, lags, memory, stresses });
                let forces = &mut nodal::<I, N, D>(isa, forces)[z];
                self.forces::<I, N, D>(
                    isa,
                    plane(isa, across),
                    [per_x, isa.splat(1.0 / half_y)],
                    forces,
                    targets.share(z, batch),
                    &mut filters,
                );
            }

            let (depth, forces) = (nodal::<I, N, D>(isa, depth), nodal::<I, N, D>(isa, forces));
            let back_z = basis.derivative.transposed.times::<I, N, N, true>(isa.splat(1.0 / half_z));
            let mut sums = [isa.zero(); N];
            for y in 0..N {
                for c in 0..D {
                    let out = &mut out[y * line + c * row + start..];
                    if D == 2 {
                        for x in 0..N {
                            sums[x] = isa.load(&forces[0][y][x][c]);
                        }
                        if is_axial && c == 0 {
                            for x in 0..N {
                                sums[x] += isa.load(&depth[0][y][x][0]);
                            }
                        }
                        scatter(isa, out, 0, ends, &sums);
                        continue;
                    }
                    for x in (0..N).rev() {
                        for z in 0..planes {
                            sums[z] = isa.load(&depth[z][y][x][c]);
                        }
                        sums = filters.apply(isa, 2, back_z.apply(&sums));
                        for z in 0..planes {
                            sums[z] += isa.load(&forces[z][y][x][c]);
                        }
                        scatter_column(isa, out, N * line, x, ends, &sums);
                    }
                }
            }
        }
    }

    /// Writes the radial components that the hoop strain needs, and the lag's z derivatives. Tells whether the law will
    /// need its x and y derivatives.
    #[inline(never)]
    fn begin_batch(
        &self,
        pencil: Pencil,
        batch: usize,
        damping: &[Option<&[T]>; 3],
        depth: &mut [T],
        lags: &mut [T],
    ) -> bool {
        let Self { layout, basis, lag, .. } = *self;
        let start = layout.first_line(pencil) * layout.line_len + batch * layout.order * layout.lanes;
        let is_needed = |axis: usize| !lag.is_empty() && (self.law.is_viscous || damping[axis].is_some());
        if layout.dimension == 3 && is_needed(2) {
            Gradients { layout, basis, pencil, batch }.along_z(&lag[start..], lags);
        } else if self.metric.is_some_and(Metric::is_axial) {
            gather_radial(layout, &self.displacement[start..], depth);
            if !lag.is_empty() {
                gather_radial(layout, &lag[start..], &mut depth[layout.lanes..]);
            }
        }
        is_needed(0) || is_needed(1)
    }

    /// The x and y derivatives of the plane whose first window starts `input`.
    #[inline(always)]
    fn slopes<I: Isa<Real = T>, const N: usize, const D: usize>(
        &self,
        isa: I,
        input: &[I::Cell],
        [per_x, per_y]: [Vector<I>; 2],
        plane: &mut Plane<I::Cell, N, D>,
        mut upcoming: Upcoming<T>,
        filters: &mut PencilFilters<I, N>,
    ) {
        let (row, line) = (self.layout.row_len / I::WIDTH, self.layout.line_len / I::WIDTH);
        let along_x = self.basis.derivative.plain.times::<I, N, N, true>(per_x);
        for c in 0..D {
            for y in 0..N {
                upcoming.fetch(N / 2 * I::WIDTH);
                let slopes =
                    filters.apply(isa, 0, along_x.apply(&gather::<I, N>(isa, window(input, y * line + c * row))));
                for x in 0..N {
                    plane[y][x][0][c] = isa.cell(slopes[x]);
                }
            }
        }
        let along_y = self.basis.derivative.plain.times::<I, N, N, true>(per_y);
        for c in 0..D {
            let rows = windows::<_, N>(input, c * row, line);
            for x in 0..N {
                upcoming.fetch(N / 2 * I::WIDTH);
                let slopes = filters.apply(isa, 1, along_y.apply(&column(isa, &rows, x)));
                for y in 0..N {
                    plane[y][x][1][c] = isa.cell(slopes[y]);
                }
            }
        }
    }

    /// The forces of a plane's x and y fluxes.
    #[inline(always)]
    fn forces<I: Isa<Real = T>, const N: usize, const D: usize>(
        &self,
        isa: I,
        plane: &Plane<I::Cell, N, D>,
        [per_x, per_y]: [Vector<I>; 2],
        forces: &mut [[[I::Cell; D]; N]; N],
        mut upcoming: Upcoming<T>,
        filters: &mut PencilFilters<I, N>,
    ) {
        let mut fluxes = [isa.zero(); N];
        let back_x = self.basis.derivative.transposed.times::<I, N, N, true>(per_x);
        for y in 0..N {
            for c in 0..D {
                for x in 0..N {
                    fluxes[x] = isa.load(&plane[y][x][0][c]);
                }
                upcoming.fetch(N / 2 * I::WIDTH);
                let line = filters.apply(isa, 0, back_x.apply(&fluxes));
                for x in 0..N {
                    forces[y][x][c] = isa.cell(line[x]);
                }
            }
        }
        let back_y = self.basis.derivative.transposed.times::<I, N, N, true>(per_y);
        for x in 0..N {
            for c in 0..D {
                for y in 0..N {
                    fluxes[y] = isa.load(&plane[y][x][1][c]);
                }
                upcoming.fetch(N / 2 * I::WIDTH);
                let line = filters.apply(isa, 1, back_y.apply(&fluxes));
                for y in 0..N {
                    forces[y][x][c] = isa.cell(isa.load(&forces[y][x][c]) + line[y]);
                }
            }
        }
    }
}
