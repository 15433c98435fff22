//! A vector of complex numbers, split into real and imaginary lanes.

use base::simd::{Isa, Lanewise, Real, Vector};
use num_complex::{Complex, Complex64};
use std::ops::{Add, Sub};

/// The memory form of [`Complexes`]: the real lanes, then the imaginary ones.
pub type Pair<I> = [<I as Isa>::Cell; 2];

/// One complex number from each line of a batch.
#[derive(Clone, Copy)]
pub struct Complexes<I: Isa> {
    pub re: Vector<I>,
    pub im: Vector<I>,
}

impl<I: Isa> Complexes<I> {
    #[inline(always)]
    pub fn zero(isa: I) -> Self {
        Self { re: isa.zero(), im: isa.zero() }
    }

    #[inline(always)]
    pub fn load(isa: I, pair: &Pair<I>) -> Self {
        Self { re: isa.load(&pair[0]), im: isa.load(&pair[1]) }
    }

    #[inline(always)]
    pub fn pair(self, isa: I) -> Pair<I> {
        [isa.cell(self.re), isa.cell(self.im)]
    }

    #[inline(always)]
    pub fn scale(self, factor: I::Real) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self` + `factor` × `other`.
    #[inline(always)]
    pub fn add_scaled(self, factor: I::Real, other: Self) -> Self {
        Self { re: other.re.scale_add(factor, self.re), im: other.im.scale_add(factor, self.im) }
    }

    #[inline(always)]
    pub fn times(self, factor: Complex<I::Real>) -> Self {
        Self {
            re: self.re.mul_sub(self.re.filled(factor.re), self.im * factor.im),
            im: self.re.scale_add(factor.im, self.im * factor.re),
        }
    }

    /// `self` + i `other`.
    #[inline(always)]
    pub fn add_i(self, other: Self) -> Self {
        Self { re: self.re - other.im, im: self.im + other.re }
    }

    /// `self` − i `other`.
    #[inline(always)]
    pub fn sub_i(self, other: Self) -> Self {
        Self { re: self.re + other.im, im: self.im - other.re }
    }
}

impl<I: Isa> Add for Complexes<I> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<I: Isa> Sub for Complexes<I> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

/// exp(−2πi `k` / `n`), reduced to the first octant for the last bit.
pub fn root_of_unity(k: usize, n: usize) -> Complex64 {
    let k = k % n;
    let quarter = (4 * k + n / 2) / n;
    let rest = (4 * k) as f64 - (quarter * n) as f64;
    let (sin, cos) = (std::f64::consts::FRAC_PI_2 * rest / n as f64).sin_cos();
    match quarter % 4 {
        0 => Complex64::new(cos, -sin),
        1 => Complex64::new(-sin, -cos),
        2 => Complex64::new(-cos, sin),
        _ => Complex64::new(sin, cos),
    }
}

/// The nearest complex number with parts of `T`.
pub(super) fn rounded<T: Real>(value: Complex64) -> Complex<T> {
    Complex::new(T::from_f64(value.re), T::from_f64(value.im))
}
