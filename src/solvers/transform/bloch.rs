//! The eigenfunctions of −u″ on equal elements of order R, one wave number at a time: the Bloch blocks.
//!
//! Linear elements are diagonalised by sines and cosines alone. At a higher order the nodes within an element differ,
//! and the matrices repeat only from one element to the next. Bloch's theorem then says that an eigenfunction has the
//! same shape on every element, times a phase that grows by θ from one to the next. So a DFT across the elements
//! separates the values of θ, and leaves for each a small eigenproblem for the shape. This file solves that problem.
//!
//! In real terms, the eigenfunction is cos ψ · E(ξ) + sin ψ · O(ξ) on the element whose centre has the phase ψ, with E
//! even and O odd. Continuity at the vertices asks for E(1) sin(θ/2) = −O(1) cos(θ/2). That leaves R unknowns: one
//! function that meets this condition, and the R − 1 bubbles, which vanish at both vertices. The eigenproblem is real
//! and at most R × R. It is the symbol of Caforio and Imperiale.
//!
//! The bubbles are integrated Legendre polynomials, so the stiffness is the identity and only the mass is left to
//! diagonalise. Jacobi's method does that with full relative accuracy, which keeps the smallest eigenvalues of a long
//! axis right. It costs O(R³) for each θ, once, when a solve is planned.

use base::sem::quadrature::{Rule, legendre};
use ndarray::Array2;

/// An element on [−1, 1]: where its unknowns sit, and the rule of its mass matrix.
#[derive(Clone, Debug)]
pub struct ReferenceElement {
    pub nodes: Vec<f64>,
    pub mass: Rule,
}

impl ReferenceElement {
    /// The spectral element, whose mass is diagonal.
    pub fn lumped(order: usize) -> Self {
        let mass = Rule::lobatto(order);
        Self { nodes: mass.points.clone(), mass }
    }

    /// The finite element whose mass is integrated exactly. Its nodes are the spectral element's.
    pub fn consistent(order: usize) -> Self {
        Self { nodes: Rule::lobatto(order).points, mass: Rule::gauss(order + 1) }
    }

    pub fn order(&self) -> usize {
        self.nodes.len() - 1
    }
}

/// Which of E and O survive. At θ = 0 and θ = π, either cos ψ or sin ψ vanishes on every element.
#[derive(Clone, Copy, PartialEq)]
pub enum Parity {
    Both,
    Even,
    Odd,
}

/// An eigenfunction on elements of length 2, scaled so that ∫ E² + O² = 1.
pub struct BlochMode {
    pub eigenvalue: f64,
    /// E and O at each node of the element.
    pub values: Vec<[f64; 2]>,
}

/// The modes whose half phase θ/2 has this cosine and sine.
pub fn modes(element: &ReferenceElement, (cos, sin): (f64, f64), kept: Parity) -> Vec<BlochMode> {
    let has = |parity: usize| kept != [Parity::Odd, Parity::Even][parity];
    let constant = sin == 0.0 && has(0);
    // Each basis function has unit stiffness. Number 1 is the vertex's, and the rest are bubbles.
    let has_vertex = sin != 0.0 && has(1);
    let degrees: Vec<usize> = (1..=element.order()).filter(|&n| if n == 1 { has_vertex } else { has(n % 2) }).collect();
    let basis = |n: usize, x: f64| match n {
        1 => [cos / sin / 2f64.sqrt(), -x / 2f64.sqrt()],
        // Only this bubble has a mean; without it, it is orthogonal to the constant mode.
        2 if constant => {
            let mean: f64 = element.mass.on(-1.0, 1.0).map(|(x, w)| w * bubble(2, x) / 2.0).sum();
            [bubble(2, x) - mean, 0.0]
        }
        _ if n.is_multiple_of(2) => [bubble(n, x), 0.0],
        _ => [0.0, bubble(n, x)],
    };
    let table =
        |points: &[f64]| Array2::from_shape_fn((degrees.len(), points.len()), |(i, q)| basis(degrees[i], points[q]));
    let (at_rule, at_nodes) = (table(&element.mass.points), table(&element.nodes));
    let mut mass = Array2::from_shape_fn((degrees.len(), degrees.len()), |(i, j)| {
        let terms = at_rule.row(i).into_iter().zip(at_rule.row(j)).zip(&element.mass.weights);
        terms.map(|((a, b), w)| w * (a[0] * b[0] + a[1] * b[1])).sum()
    });
    let vectors = jacobi(&mut mass);
    let mode = |m: usize| {
        let part = |j: usize, parity: usize| {
            (0..degrees.len()).map(|i| vectors[(i, m)] * at_nodes[(i, j)][parity]).sum::<f64>() / mass[(m, m)].sqrt()
        };
        BlochMode {
            eigenvalue: 1.0 / mass[(m, m)],
            values: (0..=element.order()).map(|j| [part(j, 0), part(j, 1)]).collect(),
        }
    };
    let flat = constant.then(|| BlochMode { eigenvalue: 0.0, values: vec![[0.5f64.sqrt(), 0.0]; element.nodes.len()] });
    flat.into_iter().chain((0..degrees.len()).map(mode)).collect()
}

/// The integrated Legendre polynomial of degree `n` ≥ 2. It vanishes at ±1, and its slope has unit norm.
pub fn bubble(n: usize, x: f64) -> f64 {
    (legendre(n, x).0 - legendre(n - 2, x).0) / (4.0 * n as f64 - 2.0).sqrt()
}

/// Diagonalises a positive definite matrix in place, and returns its eigenvectors as columns.
pub fn jacobi(matrix: &mut Array2<f64>) -> Array2<f64> {
    let n = matrix.nrows();
    let mut vectors = Array2::eye(n);
    for _ in 0..30 {
        let mut rotated = false;
        for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
            let (app, aqq, apq) = (matrix[(p, p)], matrix[(q, q)], matrix[(p, q)]);
            if apq.abs() <= 1e-18 * (app * aqq).sqrt() {
                continue;
            }
            rotated = true;
            let cot = (aqq - app) / (2.0 * apq);
            let tan = cot.signum() / (cot.abs() + cot.hypot(1.0));
            let cos = 1.0 / tan.hypot(1.0);
            let rotate = |a: f64, b: f64| (cos * (a - tan * b), cos * (b + tan * a));
            for k in 0..n {
                (matrix[(k, p)], matrix[(k, q)]) = rotate(matrix[(k, p)], matrix[(k, q)]);
                (vectors[(k, p)], vectors[(k, q)]) = rotate(vectors[(k, p)], vectors[(k, q)]);
            }
            for k in 0..n {
                (matrix[(p, k)], matrix[(q, k)]) = (matrix[(k, p)], matrix[(k, q)]);
            }
            (matrix[(p, p)], matrix[(q, q)]) = (app - tan * apq, aqq + tan * apq);
            (matrix[(p, q)], matrix[(q, p)]) = (0.0, 0.0);
        }
        if !rotated {
            break;
        }
    }
    vectors
}
