//! −(a v′)′ + (c + λ a) v = f along x, for a batch of lines that differ only in λ.
//!
//! Each element's interior is diagonalised once for every λ, which leaves a tridiagonal system on the
//! vertices. That is eliminated by its row sums rather than its diagonal: the sums hold no stiffness,
//! so nothing cancels, and the rounding does not grow with the square of the number of elements.

use crate::Boundary;
use crate::common::checks::LARGEST;
use crate::transform::bloch::{bubble, jacobi};
use crate::transform::fft::Pair;
use base::error::{Error, Result};
use base::sem::Axis;
use base::sem::quadrature::{Rule, legendre};
use base::simd::{Isa, Lanewise, MAX_WIDTH, Simd, Vector, dispatch, with_constant};
use ndarray::{Array2, s};

pub type FunctionOfX<'a> = &'a dyn Fn(f64) -> f64;

/// p + q λ.
type Linear = [f64; 2];

/// The form's values on an element's two hat functions.
struct Hats {
    /// Between the two.
    coupling: Linear,
    /// Between each and the constant 1.
    sums: [Linear; 2],
}

/// An interior eigenfunction, whose own value of the form is 1 + `mass` λ.
struct Interior {
    mass: f64,
    with_right_hat: Linear,
    with_constant: Linear,
}

pub(super) struct CondensedLine {
    order: usize,
    fixed: [bool; 2],
    hats: Vec<Hats>,
    /// By element and eigenfunction.
    interiors: Vec<Interior>,
    /// By element, eigenfunction and inner node.
    shapes: Vec<f64>,
    /// The right hat at the inner nodes.
    ramp: Vec<f64>,
    /// If constants solve the problem at λ = 0: the share of the line that each node stands for.
    mean_weights: Option<Vec<f64>>,
}

impl CondensedLine {
    /// Plans for eigenvalues across of `least` or more. From here on, λ is their excess over it.
    pub fn new(
        axis: &Axis,
        ends: [Boundary; 2],
        shift: FunctionOfX,
        diffusion: FunctionOfX,
        least: f64,
    ) -> Result<Self> {
        let order = axis.order();
        let (rule, inner) = (Rule::gauss(order + 1), &axis.rule().points[1..order]);
        // The basis is 1, the right hat and the bubbles, with its slopes on [−1, 1].
        let basis = Array2::from_shape_fn((order + 1, order + 1), |(q, n)| match (rule.points[q], n) {
            (_, 0) => [1.0, 0.0],
            (x, 1) => [(1.0 + x) / 2.0, 0.5],
            (x, _) => [bubble(n, x), (n as f64 - 0.5).sqrt() * legendre(n - 1, x).0],
        });
        let bubbles = Array2::from_shape_fn((order - 1, order - 1), |(n, j)| bubble(n + 2, inner[j]));
        let mut line = Self {
            order,
            fixed: ends.map(|end| end == Boundary::Dirichlet),
            hats: Vec::new(),
            interiors: Vec::new(),
            shapes: Vec::new(),
            ramp: inner.iter().map(|x| (1.0 + x) / 2.0).collect(),
            mean_weights: None,
        };
        let mut admits_constants = line.fixed == [false; 2] && least == 0.0;
        for edges in axis.edges().windows(2) {
            let mut forms = [(); 2].map(|()| Array2::zeros((order + 1, order + 1)));
            let stretch = (2.0 / (edges[1] - edges[0])).powi(2);
            for (q, (x, weight)) in rule.on(edges[0], edges[1]).enumerate() {
                let (c, a) = coefficients_at(x, shift, diffusion)?;
                admits_constants &= c == 0.0;
                for (i, j) in ndarray::indices((order + 1, order + 1)) {
                    let ([u, du], [v, dv]) = (basis[(q, i)], basis[(q, j)]);
                    forms[0][(i, j)] += weight * (a * stretch * du * dv + (c + least * a) * u * v);
                    forms[1][(i, j)] += weight * a * u * v;
                }
            }
            line.add_element(&forms, &bubbles)?;
        }
        line.mean_weights =
            admits_constants.then(|| axis.weights().iter().map(|weight| weight / axis.length()).collect());
        if !dispatch!(Simd::detect(), isa => line.is_positive(isa)) {
            return Err(indefinite());
        }
        Ok(line)
    }

    fn add_element(&mut self, forms: &[Array2<f64>; 2], bubbles: &Array2<f64>) -> Result<()> {
        let [form, mass] = forms.each_ref().map(|matrix| matrix.slice(s![2.., 2..]));
        // Gram–Schmidt in the form, then the rotation that diagonalises the mass. Rows are functions.
        let mut vectors = Array2::<f64>::eye(self.order - 1);
        for i in 0..self.order - 1 {
            let (done, mut row) = vectors.multi_slice_mut((s![..i, ..], s![i, ..]));
            row -= &done.dot(&form.row(i)).dot(&done);
            let square = row.dot(&form.dot(&row));
            if square <= 0.0 {
                return Err(indefinite());
            }
            row /= square.sqrt();
        }
        let mut masses = vectors.dot(&mass).dot(&vectors.t());
        let vectors = jacobi(&mut masses).t().dot(&vectors);
        self.shapes.extend(vectors.dot(bubbles).iter());
        for (k, vector) in vectors.rows().into_iter().enumerate() {
            let with = |n: usize| forms.each_ref().map(|matrix| matrix.slice(s![n, 2..]).dot(&vector));
            self.interiors.push(Interior { mass: masses[(k, k)], with_right_hat: with(1), with_constant: with(0) });
        }
        let linear = |entry: fn(&Array2<f64>) -> f64| forms.each_ref().map(entry);
        self.hats.push(Hats {
            coupling: linear(|matrix| matrix[(0, 1)] - matrix[(1, 1)]),
            sums: [linear(|matrix| matrix[(0, 0)] - matrix[(0, 1)]), linear(|matrix| matrix[(0, 1)])],
        });
        Ok(())
    }

    /// Whether every pivot is positive at λ = 0, and so at every λ.
    #[inline(always)]
    fn is_positive<I: Isa<Real = f64>>(&self, isa: I) -> bool {
        let mut sum = 0.0;
        for element in 0..self.hats.len() {
            let (link, sums) = self.condense(isa, element, isa.zero(), &mut [[isa.zero(); 3]; 8][..self.order - 1]);
            let (link, left, right) = (isa.first_lane(link), sum + isa.first_lane(sums[0]), isa.first_lane(sums[1]));
            if element == 0 && self.fixed[0] {
                sum = right + link;
            } else if left + link > 0.0 {
                sum = right + left * link / (left + link);
            } else {
                return false;
            }
        }
        sum > 0.0 || self.fixed[1] || self.is_singular()
    }

    pub fn is_singular(&self) -> bool {
        self.mean_weights.is_some()
    }

    pub fn scratch_len(&self) -> usize {
        self.hats.len() * MAX_WIDTH
    }

    /// Replaces a batch of loads by the solutions. `has_constant` says that its first line has λ = 0.
    pub fn solve(&self, simd: Simd, lambdas: &[f64], has_constant: bool, batch: &mut [f64], scratch: &mut [f64]) {
        let lines = 2 * simd.width();
        let weights = self.mean_weights.as_ref().filter(|_| has_constant);
        if let Some(weights) = weights {
            let total: f64 = batch.iter().step_by(lines).sum();
            batch.iter_mut().step_by(lines).zip(weights).for_each(|(load, weight)| *load -= total * weight);
        }
        for half in 0..2 {
            with_constant!(INNER = self.order - 1, [0, 1, 2, 3, 4, 5, 6, 7, 8], {
                dispatch!(simd, isa => self.eliminate::<_, INNER>(isa, lambdas, half, batch, scratch))
            });
        }
        if let Some(weights) = weights {
            let mean: f64 = batch.iter().step_by(lines).zip(weights).map(|(value, weight)| value * weight).sum();
            batch.iter_mut().step_by(lines).for_each(|value| *value -= mean);
        }
    }

    /// Eliminates an element's interior. Returns minus the coupling of its vertices, and their row sums.
    ///
    /// `responses` gets each eigenfunction's answer to its own unit load, and minus its answers to the two hats.
    #[inline(always)]
    fn condense<I: Isa<Real = f64>>(
        &self,
        isa: I,
        element: usize,
        lambda: Vector<I>,
        responses: &mut [[Vector<I>; 3]],
    ) -> (Vector<I>, [Vector<I>; 2]) {
        let (hats, interiors) = (&self.hats[element], &self.interiors[element * responses.len()..][..responses.len()]);
        let mut link = -at::<I>(hats.coupling, lambda);
        let mut sums = [at::<I>(hats.sums[0], lambda), at::<I>(hats.sums[1], lambda)];
        for k in 0..responses.len() {
            let inverse = isa.splat(1.0) / at::<I>([1.0, interiors[k].mass], lambda);
            let right = at::<I>(interiors[k].with_right_hat, lambda);
            let both = at::<I>(interiors[k].with_constant, lambda);
            responses[k] = [inverse, (both - right) * inverse, right * inverse];
            link += responses[k][1] * right;
            sums = [sums[0] - responses[k][1] * both, sums[1] - responses[k][2] * both];
        }
        (link, sums)
    }

    #[inline(always)]
    fn eliminate<I: Isa<Real = f64>, const INNER: usize>(
        &self,
        isa: I,
        lambdas: &[f64],
        half: usize,
        batch: &mut [f64],
        ratios: &mut [f64],
    ) {
        let (batch, ratios) = (isa.groups_mut::<Pair<I>>(batch), isa.cells_mut(ratios));
        let (lambda, ramp) = (isa.read(&lambdas[half * I::WIDTH..]), &self.ramp[..INNER]);
        let mut responses = [[isa.zero(); 3]; INNER];
        let mut values = [isa.zero(); INNER];
        // The row sum and the load that the elements so far leave on the next vertex.
        let (mut sum, mut load) = (isa.zero(), isa.zero());
        for element in 0..self.hats.len() {
            let nodes = &mut batch[element * (INNER + 1)..][..=INNER];
            let shapes = &self.shapes[element * INNER * INNER..][..INNER * INNER];
            let (link, sums) = self.condense(isa, element, lambda, &mut responses);
            let (mut left, mut right) = (load + isa.load(&nodes[0][half]), isa.zero());
            for j in 0..INNER {
                values[j] = isa.load(&nodes[j + 1][half]);
                left = values[j].scale_add(1.0 - ramp[j], left);
                right = values[j].scale_add(ramp[j], right);
            }
            for k in 0..INNER {
                let mut modal = isa.zero();
                for j in 0..INNER {
                    modal = values[j].scale_add(shapes[k * INNER + j], modal);
                }
                nodes[k + 1][half] = isa.cell(modal);
                left -= responses[k][1] * modal;
                right -= responses[k][2] * modal;
            }
            if element == 0 && self.fixed[0] {
                (nodes[0][half], ratios[0]) = (isa.cell(isa.zero()), isa.cell(isa.zero()));
                (sum, load) = (sums[1] + link, right);
            } else {
                let inverse = isa.splat(1.0) / (sum + sums[0] + link);
                let ratio = link * inverse;
                (nodes[0][half], ratios[element]) = (isa.cell(left * inverse), isa.cell(ratio));
                (sum, load) = (sums[1] + (sum + sums[0]) * ratio, right + left * ratio);
            }
        }
        let last = &mut batch[self.hats.len() * (INNER + 1)][half];
        let free = ((load + isa.load(last)) / sum).replaced(sum.equals(isa.zero()), isa.zero());
        let mut right = if self.fixed[1] { isa.zero() } else { free };
        *last = isa.cell(right);
        for element in (0..self.hats.len()).rev() {
            let nodes = &mut batch[element * (INNER + 1)..][..=INNER];
            let shapes = &self.shapes[element * INNER * INNER..][..INNER * INNER];
            self.condense(isa, element, lambda, &mut responses);
            let left = right.mul_add(isa.load(&ratios[element]), isa.load(&nodes[0][half]));
            for k in 0..INNER {
                let [own, to_left, to_right] = responses[k];
                values[k] = isa.load(&nodes[k + 1][half]) * own - left * to_left - right * to_right;
            }
            for j in 0..INNER {
                let mut value = (right - left).scale_add(ramp[j], left);
                for k in 0..INNER {
                    value = values[k].scale_add(shapes[k * INNER + j], value);
                }
                nodes[j + 1][half] = isa.cell(value);
            }
            nodes[0][half] = isa.cell(left);
            right = left;
        }
    }
}

#[inline(always)]
fn at<I: Isa<Real = f64>>([constant, slope]: Linear, lambda: Vector<I>) -> Vector<I> {
    lambda.scale_add(slope, lambda.filled(constant))
}

fn coefficients_at(x: f64, shift: FunctionOfX, diffusion: FunctionOfX) -> Result<(f64, f64)> {
    let (c, a) = (shift(x), diffusion(x));
    if !(1.0 / LARGEST..LARGEST).contains(&a) {
        return Err(Error::input(format!("the diffusion is {a:e} at x = {x}"), "keep it between 1e-30 and 1e30"));
    }
    if !(0.0..1e100).contains(&c.abs()) {
        return Err(Error::input(format!("the shift is {c:e} at x = {x}"), "keep it finite, and below 1e100"));
    }
    Ok((c, a))
}

fn indefinite() -> Error {
    Error::input(
        "the shift is so negative that the operator is not positive, which algorithm (b) needs",
        "raise the shift; or, for constant coefficients, use algorithm (a)",
    )
}
