//! The second method: ∫ β ∇u · ∇v + α u v = ∫ f v for every v of degree N that vanishes on the frame.
//!
//! That is the Galerkin method on the frame with its 4N boundary values left free. yₛ has none, and each
//! column of Y has one.

use super::family::{Family, NullSpace};
use super::frame::{along_both, pairs, unstack};
use super::modes::Modes;
use super::operator::EllipticOperator;
use base::error::{Error, Result};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

/// The solutions for the Legendre coefficients `source`: O(N³) with constant coefficients, else O(N⁶).
pub(super) fn family(operator: &EllipticOperator, source: &Mat<f64>) -> Result<Family> {
    let modes = Modes::new(operator.degree)?;
    let load = modes.basis.transpose() * source * &modes.basis;
    let Some(operator) = operator.constant() else {
        return assembled(operator, modes, &load);
    };
    let particular = along_both(&modes.basis, &modes.solve(operator, &[], Some(&load)));
    Ok(Family { particular, null_space: NullSpace::Separated { modes, operator, traces: None } })
}

fn assembled(operator: &EllipticOperator, modes: Modes, load: &Mat<f64>) -> Result<Family> {
    let (size, rim) = (modes.size(), modes.rim());
    let inside: Vec<_> = pairs(size, size).filter(|&(i, j)| i >= 2 && j >= 2).collect();
    let index = |(i, j): (usize, usize)| i + size * j;
    let mut matrix = operator.assemble(&modes.basis.subcols(2, size - 2).to_owned(), &modes.basis);
    // One right-hand side per unit trace, and the load last.
    let sides = Mat::from_fn(inside.len(), rim.len() + 1, |row, k| {
        rim.get(k).map_or_else(|| load[inside[row]], |&at| -matrix[(row, index(at))])
    });
    matrix = Mat::from_fn(inside.len(), inside.len(), |row, column| matrix[(row, index(inside[column]))]);
    let factors = matrix.llt(Side::Lower).map_err(|_| {
        Error::input("the coefficients vary too widely for double precision", "narrow the range of the diffusion")
    })?;
    let solved = factors.solve(sides);

    let mut vectors = Mat::zeros(size * size, rim.len() + 1);
    for (row, k) in pairs(inside.len(), rim.len() + 1) {
        vectors[(index(inside[row]), k)] = solved[(row, k)];
    }
    for (k, &at) in rim.iter().enumerate() {
        vectors[(index(at), k)] = 1.0;
    }
    let particular = along_both(&modes.basis, &unstack(vectors.as_ref(), rim.len(), size));
    vectors.truncate(size * size, rim.len());
    Ok(Family { particular, null_space: NullSpace::Stored { basis: modes.basis, vectors } })
}
