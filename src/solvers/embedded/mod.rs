//! The fictitious-domain spectral methods of Gu and Shen.
//!
//! The equation is imposed on a rectangle round the shape, the frame, with no condition on the frame's sides. That
//! leaves a family of solutions with O(N) parameters, which a least-squares fit to the boundary values settles.

mod family;
mod first;
mod fit;
mod frame;
mod harmonic;
mod modes;
mod operator;
mod second;
pub mod shape;
mod solution;
mod triangles;

pub use fit::Stop;
pub use shape::Shape;
pub use solution::EmbeddedSolution;
pub use triangles::Triangles;

use base::error::{Error, Result};
use base::sem::quadrature::Rule;
use base::sem::{legendre, peak};
use frame::{BasisAtPoints, EmbeddingFrame, PlaneFunction, along_both, describe};
use operator::EllipticOperator;

/// Which functions test L u = f on the rectangle round the shape.
///
/// ```
/// use elastofft::solvers::{Embedded, EmbeddedMethod, Shape};
///
/// let disc = Shape::polar([0.0, 0.0], |_| 1.0)?;
/// let torsion = Embedded::new(&disc, 9).method(EmbeddedMethod::First).source(|_| 4.0).solve()?;
/// assert!((torsion.value([0.0, 0.0]).unwrap() - 1.0).abs() < 1e-10);
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmbeddedMethod {
    /// N² − 1 polynomials, in the strong form. It is meant for −Δu = f, and rounds an even degree up.
    First,
    /// The (N − 1)² polynomials that vanish on the rectangle, in the weak form. It suits any coefficients.
    #[default]
    Second,
}

/// shift · u − div(diffusion ∇u) = source inside a curve, with u = boundary on it.
///
/// This is the method of Y. Gu and J. Shen, J. Sci. Comput. 83 (2020) 42. The solution is one polynomial, of
/// degree N in x and in y, on the shape's [`bounds`](Shape::bounds). So the shift, the diffusion and the source
/// must be defined on that whole rectangle. The error falls exponentially with N if they and the solution are
/// smooth there, and the cost is O(N³) if the shift and the diffusion are constant.
///
/// ```
/// use elastofft::solvers::{Embedded, Shape};
///
/// let star = Shape::polar([0.0, 0.0], |theta| 0.65 + 0.25 * (3.0 * theta).sin())?;
/// let exact = |[x, y]: [f64; 2]| (x + 2.0 * y).sin();
/// let solution = Embedded::new(&star, 20).shift(|_| 3.0).source(|p| 8.0 * exact(p)).boundary(exact).solve()?;
///
/// assert!((solution.value([0.3, 0.2]).unwrap() - exact([0.3, 0.2])).abs() < 1e-11);
/// # Ok::<(), elastofft::Error>(())
/// ```
#[must_use]
pub struct Embedded<'a> {
    shape: &'a Shape,
    degree: usize,
    method: EmbeddedMethod,
    shift: Box<PlaneFunction<'a>>,
    diffusion: Box<PlaneFunction<'a>>,
    source: Box<PlaneFunction<'a>>,
    boundary: Box<PlaneFunction<'a>>,
}

/// The choices that the method leaves open.
pub struct Settings {
    /// The corners of the frame.
    pub bounds: [[f64; 2]; 2],
    /// Where the boundary values are fitted.
    pub points: Vec<[f64; 2]>,
    /// The weight of the two highest degrees in the fit, against the misfit on the curve. The paper's is 0.
    pub ripple_weight: f64,
    pub stop: Stop,
}

impl<'a> Embedded<'a> {
    /// Laplace's equation with u = 0 on the curve, for polynomials of this `degree`, by the second method.
    pub fn new(shape: &'a Shape, degree: usize) -> Self {
        let constant = |value: f64| Box::new(move |_| value);
        let (shift, diffusion, source, boundary) = (constant(0.0), constant(1.0), constant(0.0), constant(0.0));
        Self { shape, degree, method: EmbeddedMethod::default(), shift, diffusion, source, boundary }
    }

    /// Chooses the method.
    pub fn method(self, method: EmbeddedMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the shift, which must not be negative. It is 0 by default.
    pub fn shift(self, shift: impl Fn([f64; 2]) -> f64 + 'a) -> Self {
        Self { shift: Box::new(shift), ..self }
    }

    /// Sets the diffusion, which must be positive. It is 1 by default.
    pub fn diffusion(self, diffusion: impl Fn([f64; 2]) -> f64 + 'a) -> Self {
        Self { diffusion: Box::new(diffusion), ..self }
    }

    /// Sets the source. It is 0 by default.
    pub fn source(self, source: impl Fn([f64; 2]) -> f64 + 'a) -> Self {
        Self { source: Box::new(source), ..self }
    }

    /// Sets the values on the curve, and is called nowhere else. They are 0 by default.
    pub fn boundary(self, boundary: impl Fn([f64; 2]) -> f64 + 'a) -> Self {
        Self { boundary: Box::new(boundary), ..self }
    }

    /// Solves the problem, or says which input is at fault.
    ///
    /// The degree is 2 to 255. If the shift or the diffusion varies, it is at most 64, or 47 for the first method.
    pub fn solve(&self) -> Result<EmbeddedSolution> {
        // Several points per parameter keep the fit from swinging between them.
        const POINTS_PER_DEGREE: usize = 12;
        const CONDITION_LIMIT: f64 = 1e13;
        // The second method's columns satisfy L u = 0 only up to a ripple of the highest degrees. Left free, the fit
        // matches the curve with those ripples and spoils the inside.
        const RIPPLE_WEIGHT: f64 = 0.1;
        let points = self.shape.crowded_points(POINTS_PER_DEGREE * (self.checked_degree(true)? + 1))?;
        let stop = Stop::Condition(CONDITION_LIMIT);
        self.solve_with(&Settings { bounds: self.shape.bounds(), points, ripple_weight: RIPPLE_WEIGHT, stop })
    }

    #[doc(hidden)]
    pub fn solve_with(&self, settings: &Settings) -> Result<EmbeddedSolution> {
        let (frame, degree) = (EmbeddingFrame::new(settings.bounds), self.checked_degree(true)?);
        let operator = EllipticOperator::new(frame, degree, &self.shift, &self.diffusion)?;
        self.checked_degree(operator.constant().is_some())?;
        let rule = Rule::lobatto(degree);
        let source = frame.sample(&rule.points, ("source", &self.source), ("finite", |_| true))?;
        let source = along_both(&legendre::coefficients(&rule), &source);
        let family = match self.method {
            EmbeddedMethod::First => first::family(&operator, &source)?,
            EmbeddedMethod::Second => second::family(&operator, &source)?,
        };

        let mut rows = BasisAtPoints::new(&frame, degree, &settings.points);
        if settings.ripple_weight > 0.0 {
            rows.add_highest_degrees(settings.ripple_weight * (settings.points.len() as f64).sqrt());
        }
        let target = self.misfit(&settings.points, rows.values(&family.particular))?;
        let fit = fit::least_squares(family.null_space.at(&rows), target, settings.stop);
        let coefficients = family.particular + family.null_space.combine(&fit.weights);

        let checks = self.shape.crowded_points(17 * degree)?;
        let misfit = self.misfit(&checks, BasisAtPoints::new(&frame, degree, &checks).values(&coefficients))?;
        if !(coefficients.is_all_finite() && misfit.iter().all(|value| value.is_finite())) {
            return Err(Error::input("the solution is beyond the range of double precision", "rescale the problem"));
        }
        let boundary_error = peak(&misfit);
        Ok(EmbeddedSolution {
            shape: self.shape.clone(),
            frame,
            coefficients,
            boundary_error,
            conditions: fit.conditions,
        })
    }

    /// The degree in use, if the method can afford it with coefficients of this kind.
    #[doc(hidden)]
    pub fn checked_degree(&self, is_constant: bool) -> Result<usize> {
        let (name, most, odd) = match self.method {
            EmbeddedMethod::First => ("first", if is_constant { 255 } else { 47 }, 1),
            EmbeddedMethod::Second => ("second", if is_constant { 255 } else { 64 }, 0),
        };
        if !(2..=most).contains(&self.degree) {
            let kind = if is_constant { "" } else { " with a shift or a diffusion that varies" };
            let cause = format!("the {name} method has no degree {}{kind}", self.degree);
            return Err(Error::input(cause, format!("use a degree from 2 to {most}")));
        }
        Ok(self.degree | odd)
    }

    /// The boundary values at `points`, followed by zeros, less `values`.
    fn misfit(&self, points: &[[f64; 2]], values: Vec<f64>) -> Result<Vec<f64>> {
        let difference = |(row, value): (usize, f64)| match points.get(row).map_or(0.0, |&at| (self.boundary)(at)) {
            wanted if wanted.is_finite() => Ok(wanted - value),
            wanted => Err(Error::input(
                format!("the boundary value is {wanted} at {}", describe(points[row])),
                "make it finite all along the curve",
            )),
        };
        values.into_iter().enumerate().map(difference).collect()
    }
}
