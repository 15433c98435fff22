//! Checks and sums over the nodal values of a field, for grids and meshes alike.

use crate::error::{Error, Result};
use crate::sem::Point;
use num_complex::Complex64;

/// Σ values[i, j, k] a[i] b[j] c[k] for the `factors` a, b and c, of which b and c are optional.
pub(super) fn contract(values: &[f64], factors: &[Vec<Complex64>]) -> Complex64 {
    let Some((last, inner @ [_, ..])) = factors.split_last() else {
        return factors[0].iter().zip(values).map(|(factor, value)| factor * value).sum();
    };
    values.chunks_exact(values.len() / last.len()).zip(last).map(|(part, factor)| factor * contract(part, inner)).sum()
}

pub(super) fn check(field: &[f64], nodes: usize, wave_vectors: &[Point]) -> Result<()> {
    if field.len() != nodes {
        let cause = format!("the field has {} values, but there are {nodes} nodes", field.len());
        return Err(Error::input(cause, "make the field with `sample` on the same elements"));
    }
    if let Some(node) = field.iter().position(|value| !value.is_finite()) {
        return Err(Error::input(format!("the field is {} at node {node}", field[node]), "give finite values"));
    }
    match wave_vectors.iter().find(|k| !k.iter().all(|component| component.abs() < 1e100)) {
        Some(k) => Err(Error::input(format!("there is no wave vector {k:?}"), "give finite wave vectors")),
        None => Ok(()),
    }
}
