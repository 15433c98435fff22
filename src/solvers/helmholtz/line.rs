//! One axis of linear elements: its tridiagonal mass and stiffness, and their Kronecker products.

use crate::transform::threads::Split;
use num_complex::Complex64;

/// Equal linear elements between two walls.
#[derive(Clone, Copy)]
pub struct LinearAxis {
    pub nodes: usize,
    /// The length of an element.
    pub size: f64,
    /// The k of ∂u/∂n = iku at each end: zero on a Neumann wall.
    pub absorption: [f64; 2],
}

/// The matrix `mass` · M + `stiffness` · K. K includes the absorbing walls.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub mass: Complex64,
    pub stiffness: Complex64,
}

impl Blend {
    /// The blend on the axes before one whose mass and stiffness have the entries `m` and `k`.
    pub fn through(self, m: Complex64, k: Complex64) -> Self {
        Self { mass: self.mass * m + self.stiffness * k, stiffness: self.stiffness * m }
    }
}

impl LinearAxis {
    pub fn absorbing_ends(&self) -> usize {
        self.absorption.iter().filter(|&&k| k != 0.0).count()
    }

    /// The eigenvalue of the wave whose phase θ from node to node has sin(θ/2) = `sine`.
    pub fn eigenvalue(&self, sine: Complex64) -> Complex64 {
        let square = sine * sine;
        12.0 * square / (3.0 - 2.0 * square) / (self.size * self.size)
    }

    /// Entry (`i`, `j`) of the matrices, which must be on or beside the diagonal, applied to `blend`.
    fn entry(&self, blend: Blend, i: usize, j: usize) -> Blend {
        let h = self.size;
        let (m, k) = match [0, self.nodes - 1].iter().position(|&end| end == i) {
            _ if i != j => (h / 6.0, Complex64::from(-1.0 / h)),
            Some(end) => (h / 3.0, Complex64::new(1.0 / h, -self.absorption[end])),
            None => (2.0 * h / 3.0, Complex64::from(2.0 / h)),
        };
        blend.through(m.into(), k)
    }
}

/// Adds `blend` times `field` to `sum`, on the box of these lines.
pub(super) fn add_product(lines: &[LinearAxis], blend: Blend, field: [&[f64]; 2], [re, im]: Split) {
    let line = &lines[0];
    if lines.len() > 1 {
        let slab = re.len() / lines[lines.len() - 1].nodes;
        for (index, (re, im)) in re.chunks_mut(slab).zip(im.chunks_mut(slab)).enumerate() {
            add_slab_of_product(lines, blend, field, index, [re, im]);
        }
        return;
    }
    let last = line.nodes - 1;
    let [beside, middle, low, high] = [(0, 1), (1, 1), (0, 0), (last, last)].map(|(i, j)| line.entry(blend, i, j).mass);
    let ([from_re, from_im], re, im) = (field.map(|part| &part[..=last]), &mut re[..=last], &mut im[..=last]);
    let value = |i: usize| Complex64::new(from_re[i], from_im[i]);
    let mut add = |i: usize, term: Complex64| (re[i], im[i]) = (re[i] + term.re, im[i] + term.im);
    add(0, low * value(0) + beside * value(1));
    add(last, high * value(last) + beside * value(last - 1));
    for i in 1..last {
        add(i, middle * value(i) + beside * (value(i - 1) + value(i + 1)));
    }
}

/// The same for one slab of the sum, at `index` along the last of two or more lines.
pub(super) fn add_slab_of_product(
    lines: &[LinearAxis],
    blend: Blend,
    field: [&[f64]; 2],
    index: usize,
    [re, im]: Split,
) {
    let (line, inner, slab) = (&lines[lines.len() - 1], &lines[..lines.len() - 1], re.len());
    for other in index.saturating_sub(1)..(index + 2).min(line.nodes) {
        add_product(inner, line.entry(blend, index, other), field.map(|part| &part[other * slab..][..slab]), [re, im]);
    }
}
