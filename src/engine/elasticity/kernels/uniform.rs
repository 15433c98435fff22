//! K y for uniform, lossless tissue in a box whose walls all hold or repeat.
//!
//! Summation by parts turns ∫ ∇yᵀ : ∇v into ∫ div y div v and a term on the walls, which those walls make zero. Lobatto
//! quadrature keeps that identity, so once the elements are summed, this is the same matrix as in `stiffness`:
//!
//! (K y)ₐ = μ W [ Σⱼ≠ₐ Sⱼ yₐ + Tₐ (∂ₐ yₐ + div y / 3) ],    T = w⁻¹ ∂ᵀ w,    S = T ∂
//!
//! It takes two thirds of the operations along lines, and stores half as many values between them. Fibres and a
//! prestress along the axes only give each Sⱼ yₐ a factor, and mix the ∂ᵦ yᵦ otherwise: see [`Orthotropy`].

use super::window::{Ends, column, gather, scatter, scatter_column, window, windows};
use super::{Ahead, Basis, Task};
use crate::elasticity::material::Orthotropy;
use base::simd::{Isa, Lanewise, Real, dispatch, with_constant};
use base::storage::Layout;

/// Values at the nodes of one plane of an element, indexed [y][x].
type Square<I, const N: usize> = [[<I as Isa>::Cell; N]; N];

/// Finds the forces of one pencil.
pub fn uniform_stiffness<T: Real>(layout: &Layout, basis: &Basis<T>, law: &Orthotropy, y: &[T], task: Task<T>) {
    with_constant!(D = layout.dimension, [2, 3], {
        with_constant!(N = layout.order + 1, [3, 4, 5, 6, 7, 8, 9], {
            dispatch!(T, layout.simd, isa => kernel::<_, N, D>(isa, layout, basis, law, y, task))
        })
    });
}

#[inline(always)]
fn kernel<I: Isa, const N: usize, const D: usize>(
    isa: I,
    layout: &Layout,
    basis: &Basis<I::Real>,
    law: &Orthotropy,
    displacement: &[I::Real],
    Task { pencil, out, scratch, targets, .. }: Task<I::Real>,
) {
    let (planes, ahead) = (if D == 3 { N } else { 1 }, Ahead::after(layout, displacement, pencil));
    let (row, line) = (layout.row_len / I::WIDTH, layout.line_len / I::WIDTH);
    let (input, out) = (&isa.cells(displacement)[layout.first_line(pencil) * line..], isa.cells_mut(out));
    // `along_y` and `along_z` hold ∂ₐ yₐ, and then ∂ₐ yₐ + div y / 3.
    let squares: &mut [Square<I, N>] = isa.cells_mut(scratch).as_chunks_mut().0.as_chunks_mut().0;
    let (along_z, squares) = squares.split_at_mut(planes);
    let ([along_y], forces) = squares.split_first_chunk_mut().expect("the scratch holds an element");
    let forces = &mut forces.as_chunks_mut::<D>().0[..planes];
    let ([half_y, half_z], weights) = (basis.half_sizes(pencil), &basis.weights[..planes * N * N]);
    let (per_y, per_z) = (isa.splat(1.0 / half_y), isa.splat(1.0 / half_z));
    let (first, back, second) = (&basis.derivative.plain, &basis.weak_derivative, &basis.second_derivative);
    // Each factor joins an addition that is made anyway. So component z is in units of its factor along y, until the end.
    let (mut shear, mut stretch) = ([[I::Real::ZERO; 3]; 3], [[I::Real::ZERO; 3]; 3]);
    for a in 0..3 {
        for b in 0..3 {
            shear[a][b] = I::Real::from_f64(law.shear[a][b]);
            stretch[a][b] = I::Real::from_f64(law.stretch.as_ref().map_or(0.0, |stretch| stretch[a][b]));
        }
    }
    shear[2][0] = I::Real::from_f64(law.shear[2][0] / law.shear[2][1]);

    for batch in 0..layout.batches {
        let (input, per_x) = (&input[batch * (N - 1)..], isa.read(&basis.inverse_half_size[batch * I::WIDTH..]));
        if D == 3 {
            let first = first.times::<I, N, N, true>(per_z);
            for y in 0..N {
                let rows = windows::<_, N>(input, y * line + 2 * row, layout.shape[1] * line);
                for x in 0..N {
                    let slopes = first.apply(&column(isa, &rows, x));
                    for z in 0..planes {
                        along_z[z][y][x] = isa.cell(slopes[z]);
                    }
                }
            }
        }
        for z in 0..planes {
            let (input, forces, along_z) = (&input[z * layout.shape[1] * line..], &mut forces[z], &mut along_z[z]);
            let (mut next_input, mut next_output) = (ahead.share(z, batch), targets.share(z, batch));

            let (first_y, rows) = (first.times::<I, N, N, true>(per_y), windows::<_, N>(input, row, line));
            for x in 0..N {
                let slopes = first_y.apply(&column(isa, &rows, x));
                for y in 0..N {
                    along_y[y][x] = isa.cell(slopes[y]);
                }
            }
            let second_y = second.times::<I, N, N, false>(per_y * per_y);
            for c in (0..D).step_by(2) {
                let rows = windows::<_, N>(input, c * row, line);
                for x in 0..N {
                    let bending = second_y.apply(&column(isa, &rows, x));
                    for y in 0..N {
                        forces[c][y][x] = isa.cell(bending[y]);
                    }
                }
            }

            let (first_x, back_x) = (first.times::<I, N, N, true>(per_x), back.times::<I, N, N, true>(per_x));
            for y in 0..N {
                next_input.fetch(D * (N - 1) * I::WIDTH);
                let mut fluxes = first_x.apply(&gather::<I, N>(isa, window(input, y * line)));
                if law.stretch.is_none() {
                    for x in 0..N {
                        let slopes =
                            [isa.load(&along_y[y][x]), if D == 3 { isa.load(&along_z[y][x]) } else { isa.zero() }];
                        let third =
                            (fluxes[x] + if D == 3 { slopes[0] + slopes[1] } else { slopes[0] }) * isa.splat(1.0 / 3.0);
                        (fluxes[x], along_y[y][x]) = (fluxes[x] + third, isa.cell(slopes[0] + third));
                        if D == 3 {
                            along_z[y][x] = isa.cell(slopes[1] + third);
                        }
                    }
                } else {
                    for x in 0..N {
                        let slopes = [fluxes[x], isa.load(&along_y[y][x]), isa.load(&along_z[y][x])];
                        let mut mixed = slopes;
                        for a in 0..D {
                            mixed[a] = isa.broadcast(stretch[a][0]) * slopes[0];
                            for b in 1..D {
                                mixed[a] = isa.broadcast(stretch[a][b]).mul_add(slopes[b], mixed[a]);
                            }
                        }
                        (fluxes[x], along_y[y][x]) = (mixed[0], isa.cell(mixed[1]));
                        if D == 3 {
                            along_z[y][x] = isa.cell(mixed[2]);
                        }
                    }
                }
                let force = back_x.apply(&fluxes);
                for x in 0..N {
                    forces[0][y][x] =
                        isa.cell(isa.broadcast(shear[0][1]).mul_add(isa.load(&forces[0][y][x]), force[x]));
                }
            }
            let second_x = second.times::<I, N, N, false>(per_x * per_x);
            for y in 0..N {
                next_output.fetch(D * (N - 1) * I::WIDTH);
                for c in 1..D {
                    let bending = second_x.apply(&gather::<I, N>(isa, window(input, y * line + c * row)));
                    for x in 0..N {
                        let sum = if c == 1 {
                            bending[x]
                        } else {
                            isa.broadcast(shear[2][0]).mul_add(bending[x], isa.load(&forces[c][y][x]))
                        };
                        forces[c][y][x] = isa.cell(sum);
                    }
                }
            }

            let (back_y, mut fluxes) = (back.times::<I, N, N, true>(per_y), [isa.zero(); N]);
            for x in 0..N {
                for y in 0..N {
                    fluxes[y] = isa.load(&along_y[y][x]);
                }
                let force = back_y.apply(&fluxes);
                for y in 0..N {
                    forces[1][y][x] =
                        isa.cell(isa.broadcast(shear[1][0]).mul_add(isa.load(&forces[1][y][x]), force[y]));
                }
            }
        }

        let scale = isa.read(&basis.half_size[batch * I::WIDTH..]) * isa.splat(law.modulus * half_y * half_z);
        let (ends, out) = (Ends { first: batch == 0, last: batch + 1 == layout.batches }, &mut out[batch * (N - 1)..]);
        let mut sums = [isa.zero(); N];
        macro_rules! finish {
            ($c:ident, $y:ident, $x:ident) => {
                for z in 0..planes {
                    let across = isa.load(&forces[z][$c][$y][$x]);
                    let sum = match $c {
                        2 => isa.broadcast(shear[2][1]).mul_add(across, sums[z]),
                        c => isa.broadcast(shear[c][2]).mul_add(sums[z], across),
                    };
                    sums[z] = sum * (scale * weights[(z * N + $y) * N + $x]);
                }
                scatter_column(isa, &mut out[$y * line + $c * row..], N * line, $x, ends, &sums);
            };
        }
        if D == 3 {
            let second_z = second.times::<I, N, N, false>(per_z * per_z);
            for y in 0..N {
                for c in 0..2 {
                    let rows = windows::<_, N>(input, y * line + c * row, layout.shape[1] * line);
                    for x in (0..N).rev() {
                        sums = second_z.apply(&column(isa, &rows, x));
                        finish!(c, y, x);
                    }
                }
            }
            let (back_z, c) = (back.times::<I, N, N, true>(per_z), D - 1);
            for y in 0..N {
                for x in (0..N).rev() {
                    for z in 0..planes {
                        sums[z] = isa.load(&along_z[z][y][x]);
                    }
                    sums = back_z.apply(&sums);
                    finish!(c, y, x);
                }
            }
        } else {
            for y in 0..N {
                for c in 0..D {
                    for x in 0..N {
                        sums[x] = isa.load(&forces[0][c][y][x]) * (scale * weights[y * N + x]);
                    }
                    scatter(isa, out, y * line + c * row, ends, &sums);
                }
            }
        }
    }
}
