//! B y = ∫ q div y on the box, and its transpose.
//!
//! With I = ∫ q v and S = ∫ q v′ in 1D, B y = Sx Iy Iz y₁ + Ix (Sy Iz y₂ + Iy Sz y₃).

use super::window::{Ends, column, gather, scatter, scatter_column, window, windows};
use super::{Ahead, Basis, Lines, Task};
use base::simd::{Buffer, Isa, Real, dispatch, with_constant};
use base::storage::Layout;

/// Where a row of the pressure has its nodes.
pub struct PressureRow<T> {
    vectors: usize,
    /// For each batch, its [`Layout::vector_of_breaks`].
    own_nodes: Vec<Option<usize>>,
    /// For each element: 1 if its lower face is broken, and otherwise 0.
    is_broken: Buffer<T>,
}

impl<T: Real> PressureRow<T> {
    /// `layout` is the pressure's.
    pub fn new(layout: &Layout) -> Self {
        let lanes = (0..layout.batches * layout.lanes).map(|element| f64::from(layout.is_broken(0, element)));
        Self {
            vectors: layout.row_len / layout.lanes,
            own_nodes: (0..layout.batches).map(|batch| layout.vector_of_breaks(batch)).collect(),
            is_broken: Buffer::rounded(&Vec::from_iter(lanes)),
        }
    }
}

/// Fills `out` with one pencil of B y, on the pressure's nodes. `layout` is the displacement's.
pub fn divergence<T: Real>(
    layout: &Layout,
    basis: &Basis<T>,
    pressure_row: &PressureRow<T>,
    y: Lines<T>,
    ahead: Ahead<T>,
    task: Task<T>,
) {
    with_constant!(D = layout.dimension, [2, 3], {
        with_constant!(R = layout.order, [2, 3, 4, 5, 6, 7, 8], {
            dispatch!(T, layout.simd, isa => reduce::<_, { R + 1 }, R, D>(isa, layout, basis, pressure_row, y, ahead, task))
        })
    });
}

/// Fills `out` with one pencil of Bᵀ p. `layout` is the displacement's.
pub fn gradient<T: Real>(layout: &Layout, basis: &Basis<T>, pressure_row: &PressureRow<T>, p: Lines<T>, task: Task<T>) {
    with_constant!(D = layout.dimension, [2, 3], {
        with_constant!(R = layout.order, [2, 3, 4, 5, 6, 7, 8], {
            dispatch!(T, layout.simd, isa => expand::<_, { R + 1 }, R, D>(isa, layout, basis, pressure_row, p, task))
        })
    });
}

/// Values at the pressure's z nodes and the displacement's others, indexed [z][component][y][x].
#[inline(always)]
fn halfway<I: Isa, const N: usize, const Q: usize, const D: usize>(
    isa: I,
    values: &mut [I::Real],
) -> &mut [[[[I::Cell; N]; N]; D]] {
    let planes = isa.cells_mut(values).as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0;
    &mut planes[..if D == 3 { Q } else { 1 }]
}

/// An element has `N` displacement nodes and `Q` pressure nodes along each axis.
#[inline(always)]
fn reduce<I: Isa, const N: usize, const Q: usize, const D: usize>(
    isa: I,
    layout: &Layout,
    basis: &Basis<I::Real>,
    pressure_row: &PressureRow<I::Real>,
    displacement: Lines<I::Real>,
    ahead: Ahead<I::Real>,
    Task { pencil, out, scratch, .. }: Task<I::Real>,
) {
    let (row, line) = (layout.row_len / I::WIDTH, layout.line_len / I::WIDTH);
    let (input, out) = (isa.cells(displacement.values), isa.cells_mut(out));
    let halfway = halfway::<I, N, Q, D>(isa, scratch);
    let [half_y, half_z] = basis.half_sizes(pencil);
    let (product, slope_product) = (&basis.product.plain, &basis.slope_product.plain);
    for batch in 0..layout.batches {
        macro_rules! along_z {
            ($operator:expr, $components:expr) => {
                let operator = $operator;
                for c in $components {
                    for y in 0..N {
                        let rows =
                            windows::<_, N>(input, y * line + c * row + batch * Q, displacement.per_plane * line);
                        let mut upcoming = ahead.share(y, batch).skip(c * N * Q * I::WIDTH);
                        for x in 0..N {
                            upcoming.fetch(Q * I::WIDTH);
                            let reduced = operator.apply(&column(isa, &rows, x));
                            for z in 0..Q {
                                halfway[z][c][y][x] = isa.cell(reduced[z]);
                            }
                        }
                    }
                }
            };
        }
        if D == 3 {
            along_z!(product.times::<I, N, Q, false>(isa.splat(half_z)), 0..2);
            along_z!(slope_product.times::<I, N, Q, true>(isa.splat(1.0)), 2..D);
        } else {
            for c in 0..D {
                for y in 0..N {
                    let nodes = gather::<I, N>(isa, window(input, y * line + c * row + batch * Q));
                    for x in 0..N {
                        halfway[0][c][y][x] = isa.cell(nodes[x]);
                    }
                }
            }
        }

        // The first two components' places take what Sx and Ix will act on.
        let product_y = product.times::<I, N, Q, false>(isa.splat(half_y));
        let slope_y = slope_product.times::<I, N, Q, true>(isa.splat(1.0));
        for plane in halfway.iter_mut() {
            for x in 0..N {
                let mut lines = [[isa.zero(); N]; D];
                for c in 0..D {
                    for y in 0..N {
                        lines[c][y] = isa.load(&plane[c][y][x]);
                    }
                }
                let (first, second, third) =
                    (product_y.apply(&lines[0]), slope_y.apply(&lines[1]), product_y.apply(&lines[D - 1]));
                for y in 0..Q {
                    plane[0][y][x] = isa.cell(first[y]);
                    plane[1][y][x] = isa.cell(if D == 3 { second[y] + third[y] } else { second[y] });
                }
            }
        }

        let product_x = product.times::<I, N, Q, false>(isa.read(&basis.half_size[batch * I::WIDTH..]));
        let slope_x = slope_product.times::<I, N, Q, true>(isa.read(&basis.used[batch * I::WIDTH..]));
        let ends = Ends { first: batch == 0, last: batch + 1 == layout.batches };
        let (own_nodes, is_broken) = (pressure_row.own_nodes[batch], &pressure_row.is_broken[batch * I::WIDTH..]);
        for z in 0..halfway.len() {
            for y in 0..Q {
                let mut lines = [[isa.zero(); N]; 2];
                for c in 0..2 {
                    for x in 0..N {
                        lines[c][x] = isa.load(&halfway[z][c][y][x]);
                    }
                }
                let (mut sum, other) = (slope_x.apply(&lines[0]), product_x.apply(&lines[1]));
                for x in 0..Q {
                    sum[x] += other[x];
                }
                let start = (z * Q + y) * pressure_row.vectors;
                if let Some(vector) = own_nodes {
                    let own = sum[0] * isa.read(is_broken);
                    (out[start + vector], sum[0]) = (isa.cell(own), sum[0] - own);
                }
                scatter(isa, out, start + batch * (Q - 1), ends, &sum);
            }
        }
    }
}

/// The steps of [`reduce`], transposed and in reverse.
#[inline(always)]
fn expand<I: Isa, const N: usize, const Q: usize, const D: usize>(
    isa: I,
    layout: &Layout,
    basis: &Basis<I::Real>,
    pressure_row: &PressureRow<I::Real>,
    pressure: Lines<I::Real>,
    Task { pencil, out, scratch, targets, .. }: Task<I::Real>,
) {
    let (row, line) = (layout.row_len / I::WIDTH, layout.line_len / I::WIDTH);
    let (input, out) = (isa.cells(pressure.values), isa.cells_mut(out));
    let halfway = halfway::<I, N, Q, D>(isa, scratch);
    let [half_y, half_z] = basis.half_sizes(pencil);
    let (product, slope_product) = (&basis.product.transposed, &basis.slope_product.transposed);
    for batch in 0..layout.batches {
        let product_x = product.times::<I, Q, N, false>(isa.read(&basis.half_size[batch * I::WIDTH..]));
        let slope_x = slope_product.times::<I, Q, N, true>(isa.read(&basis.used[batch * I::WIDTH..]));
        let (own_nodes, is_broken) = (pressure_row.own_nodes[batch], &pressure_row.is_broken[batch * I::WIDTH..]);
        for z in 0..halfway.len() {
            for y in 0..Q {
                let start = (z * pressure.per_plane + y) * pressure_row.vectors;
                let mut nodes = gather::<I, Q>(isa, window(input, start + batch * (Q - 1)));
                if let Some(vector) = own_nodes {
                    nodes[0] = nodes[0] - nodes[0] * isa.read(is_broken) + isa.load(&input[start + vector]);
                }
                let (first, second) = (slope_x.apply(&nodes), product_x.apply(&nodes));
                for x in 0..N {
                    (halfway[z][0][y][x], halfway[z][1][y][x]) = (isa.cell(first[x]), isa.cell(second[x]));
                }
            }
        }

        let product_y = product.times::<I, Q, N, false>(isa.splat(half_y));
        let slope_y = slope_product.times::<I, Q, N, true>(isa.splat(1.0));
        for plane in halfway.iter_mut() {
            for x in 0..N {
                let mut lines = [[isa.zero(); Q]; 2];
                for c in 0..2 {
                    for y in 0..Q {
                        lines[c][y] = isa.load(&plane[c][y][x]);
                    }
                }
                let results = [product_y.apply(&lines[0]), slope_y.apply(&lines[1]), product_y.apply(&lines[1])];
                for c in 0..D {
                    for y in 0..N {
                        plane[c][y][x] = isa.cell(results[c][y]);
                    }
                }
            }
        }

        let ends = Ends { first: batch == 0, last: batch + 1 == layout.batches };
        macro_rules! along_z {
            ($operator:expr, $components:expr) => {
                let operator = $operator;
                for c in $components {
                    for y in 0..N {
                        let out = &mut out[y * line + c * row + batch * Q..];
                        let mut upcoming = targets.share(y, batch).skip(c * N * Q * I::WIDTH);
                        for x in (0..N).rev() {
                            upcoming.fetch(Q * I::WIDTH);
                            let mut nodes = [isa.zero(); Q];
                            for z in 0..Q {
                                nodes[z] = isa.load(&halfway[z][c][y][x]);
                            }
                            scatter_column(isa, out, N * line, x, ends, &operator.apply(&nodes));
                        }
                    }
                }
            };
        }
        if D == 3 {
            along_z!(product.times::<I, Q, N, false>(isa.splat(half_z)), 0..2);
            along_z!(slope_product.times::<I, Q, N, true>(isa.splat(1.0)), 2..D);
        } else {
            for c in 0..D {
                for y in 0..N {
                    let mut nodes = [isa.zero(); N];
                    for x in 0..N {
                        nodes[x] = isa.load(&halfway[0][c][y][x]);
                    }
                    scatter(isa, out, y * line + c * row + batch * Q, ends, &nodes);
                }
            }
        }
    }
}
