//! Interval arithmetic that also tells where a function jumps or is narrow.
//!
//! Samples can step over a thin layer or a short pulse. An enclosure of a function over a cell cannot.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

/// An interval of x, y, z and t, any of which may be a single point.
pub type Ranges = [[f64; 2]; 4];
/// The axis of a [`Ranges`] that is time.
pub const TIME: usize = 3;

/// The change in the argument of an exponential or a sine that one Gauss rule follows.
const GENTLE_CHANGE: f64 = 4.0;
/// Beyond this argument an exponential is a tail, or the denominator of one.
const TAIL: f64 = 25.0;
/// A sine that turns through more than this in a cell is not followed.
const WILD_CHANGE: f64 = 4000.0;
/// Where two surfaces meet, each has an axis that meets it best. With this weight the other surface decides between
/// those, and not the order of the axes.
const SECOND_CREASE: f64 = 0.01;

/// What a quadrature rule could miss in a cell.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    /// About the number of pieces that each axis needs, for a rule to follow the function.
    pub steepness: [f64; 4],
    /// Whether it may jump or bend on a plane across each axis.
    pub planes: [bool; 4],
    /// For a lone plane: about how far it lies from one end of the cell or from the other, as a share of the cell.
    pub place: f64,
    /// Where it may jump or bend on another surface: how squarely each axis meets that, from 0 to about 1.
    pub creases: [f64; 4],
    /// How far that surface is from flat: 0 for a plane, and a half or more where it may turn back within the cell.
    pub bend: f64,
    /// Whether there are such surfaces of different directions.
    pub is_crossed: bool,
    /// Whether any such surface is not the outline of a moving body: it stands still, or depends on one coordinate.
    pub is_anchored: bool,
    /// Whether it oscillates too fast to be followed.
    pub is_wild: bool,
}

impl Detail {
    #[inline]
    fn and(self, other: Self) -> Self {
        let (mine, theirs) = (self.creases, other.creases);
        // This does not depend on the cell's proportions.
        let differ = || (0..16).any(|n| mine[n / 4] * theirs[n % 4] > 2.0 * mine[n % 4] * theirs[n / 4]);
        Self {
            steepness: each(|a| self.steepness[a].max(other.steepness[a])),
            planes: each(|a| self.planes[a] || other.planes[a]),
            creases: each(|a| mine[a].max(theirs[a]) + SECOND_CREASE * mine[a].min(theirs[a])),
            is_crossed: self.is_crossed || other.is_crossed || (mine != [0.0; 4] && theirs != [0.0; 4] && differ()),
            place: self.place.max(other.place),
            bend: self.bend.max(other.bend),
            is_anchored: self.is_anchored || other.is_anchored,
            is_wild: self.is_wild || other.is_wild,
        }
    }

    /// Whether it may jump or bend.
    pub fn is_broken(&self) -> bool {
        self.planes.contains(&true) || self.creases != [0.0; 4]
    }

    /// Whether one rule will not do along `axis`.
    pub fn is_rough_along(&self, axis: usize) -> bool {
        self.planes[axis] || self.creases[axis] > 0.0 || self.steepness[axis] > 1.0
    }

    pub fn is_rough(&self) -> bool {
        (0..4).any(|axis| self.is_rough_along(axis))
    }
}

/// Bounds on a function over a cell.
#[derive(Clone, Copy)]
pub struct Enclosure {
    pub low: f64,
    pub high: f64,
    /// The most that it changes along each axis of the cell, jumps aside.
    pub change: [f64; 4],
    pub detail: Detail,
}

#[inline(always)]
fn each<T>(entry: impl Fn(usize) -> T) -> [T; 4] {
    [entry(0), entry(1), entry(2), entry(3)]
}

/// A product in which zero outweighs infinity.
#[inline]
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Enclosure {
    /// A function of which only the range is known.
    #[inline]
    pub fn between(low: f64, high: f64) -> Self {
        Self { low, high, change: [0.0; 4], detail: Detail::default() }
    }

    #[inline]
    pub fn constant(value: f64) -> Self {
        Self::between(value, value)
    }

    /// The four coordinates over a cell.
    pub fn coordinates(cell: &Ranges) -> [Self; 4] {
        each(|a| {
            let [low, high] = cell[a];
            Self { change: each(|b| if a == b { high - low } else { 0.0 }), ..Self::between(low, high) }
        })
    }

    /// The greatest absolute value.
    #[inline]
    pub fn magnitude(&self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    #[inline]
    pub fn least_magnitude(&self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn width(&self) -> f64 {
        self.high - self.low
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }

    /// A function of this one, with values between these two and at most this slope.
    fn through(self, [a, b]: [f64; 2], slope: f64) -> Self {
        if a == b {
            Self::constant(a)
        } else if a.is_nan() || b.is_nan() {
            Self::between(f64::NEG_INFINITY, f64::INFINITY)
        } else {
            Self { low: a.min(b), high: a.max(b), change: each(|a| times(self.change[a], slope)), ..self }
        }
    }

    /// The same, about to pass through a function that has features of this size.
    pub fn resolving(mut self, size: f64) -> Self {
        for a in 0..4 {
            // At a pole, halving goes on without end.
            let pieces = Some(times(self.change[a], 1.0 / size)).filter(|pieces| pieces.is_finite()).unwrap_or(2.5);
            self.detail.steepness[a] = self.detail.steepness[a].max(pieces);
        }
        self
    }

    /// For a function whose slope has no useful bound: no axis changes it by more than its range.
    fn capped(mut self, argument: &Self) -> Self {
        let greatest = argument.change.into_iter().fold(0.0, f64::max);
        if greatest > 0.0 {
            self.change = each(|a| self.change[a].min(self.width() * argument.change[a] / greatest));
        }
        self
    }

    /// The detail of a function that jumps or bends where this one is zero.
    fn switching(&self) -> Detail {
        let (mut detail, greatest) = (self.detail, self.change.into_iter().fold(0.0, f64::max));
        let is_plane = self.change.iter().filter(|&&change| change > 0.0).count() == 1;
        for a in (0..4).filter(|&a| self.change[a] > 0.0) {
            if is_plane {
                detail.planes[a] = true;
            } else {
                detail.creases[a] = detail.creases[a].max((self.change[a] / greatest).min(1.0));
            }
        }
        if is_plane {
            detail.place = -self.low / self.width();
        } else if self.detail.creases == [0.0; 4] && greatest > 0.0 {
            let axes = self.change.iter().filter(|&&change| change > 0.0).count();
            detail.is_anchored = self.change[TIME] == 0.0 || axes < 3;
            // A linear function's range is the sum of its changes.
            detail.bend = (1.0 - self.width() / self.change.iter().sum::<f64>()).max(0.0);
        }
        // A comparison passes on none of its argument's curvature.
        Detail { steepness: [0.0; 4], ..detail }
    }

    pub fn exp(self) -> Self {
        let range = [self.low.exp(), self.high.exp()];
        if self.least_magnitude() > TAIL {
            return Self::between(range[0], range[1]);
        }
        // Less accuracy will do down the tail.
        self.resolving(GENTLE_CHANGE + (-self.high).max(0.0)).through(range, range[1])
    }

    pub fn cosh(self) -> Self {
        let range = [self.least_magnitude().cosh(), self.magnitude().cosh()];
        if self.least_magnitude() > TAIL {
            return Self::between(range[0], range[1]);
        }
        self.resolving(GENTLE_CHANGE).through(range, self.magnitude().sinh())
    }

    pub fn sinh(self) -> Self {
        self.resolving(GENTLE_CHANGE).through([self.low.sinh(), self.high.sinh()], self.magnitude().cosh())
    }

    pub fn tanh(self) -> Self {
        let distance = self.least_magnitude();
        self.resolving(1.5 + distance).through([self.low.tanh(), self.high.tanh()], distance.cosh().powi(-2))
    }

    pub fn sin(self) -> Self {
        if self.width().is_nan() || self.width() > WILD_CHANGE {
            return Self { detail: Detail { is_wild: true, ..self.detail }, ..Self::between(-1.0, 1.0) };
        }
        let reaches = |phase: f64| ((self.low - phase) / TAU).ceil() * TAU + phase <= self.high;
        let (a, b) = (self.low.sin(), self.high.sin());
        let range =
            [if reaches(-FRAC_PI_2) { -1.0 } else { a.min(b) }, if reaches(FRAC_PI_2) { 1.0 } else { a.max(b) }];
        let is_steepest = (self.low / PI).ceil() * PI <= self.high;
        let slope = if is_steepest { 1.0 } else { self.low.cos().abs().max(self.high.cos().abs()) };
        self.resolving(GENTLE_CHANGE).through(range, slope)
    }

    pub fn cos(self) -> Self {
        (self + Self::constant(FRAC_PI_2)).sin()
    }

    pub fn ln(self) -> Self {
        let low = self.low.max(0.0);
        self.through([low.ln(), self.high.ln()], 1.0 / low)
    }

    /// 1 over this.
    pub fn reciprocal(self) -> Self {
        let range = match (self.low, self.high) {
            (low, high) if low >= 0.0 => [1.0 / high.abs(), 1.0 / low.abs()],
            (low, high) if high <= 0.0 => [-1.0 / high.abs(), 1.0 / low],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let distance = self.least_magnitude();
        self.resolving(2.0 * distance).through(range, distance.powi(-2))
    }

    /// This to a constant power.
    pub fn power(self, exponent: f64) -> Self {
        if exponent < 0.0 {
            return self.power(-exponent).reciprocal();
        }
        let raise = |base: f64| if exponent == 2.0 { base * base } else { base.powf(exponent) };
        let range = match exponent % 2.0 {
            0.0 => [self.least_magnitude(), self.magnitude()],
            1.0 => [self.low, self.high],
            _ => [self.low.max(0.0), self.high],
        };
        if exponent < 1.0 {
            return self.through(range.map(raise), exponent * range[0].powf(exponent - 1.0)).capped(&self);
        }
        let greatest = self.magnitude();
        let slope = exponent * if exponent == 2.0 { greatest } else { greatest.powf(exponent - 1.0) };
        let base = if exponent > 4.0 { self.resolving(GENTLE_CHANGE * greatest / exponent) } else { self };
        base.through(range.map(raise), slope)
    }

    pub fn abs(self) -> Self {
        self.max(-self).through([self.least_magnitude(), self.magnitude()], 1.0)
    }

    pub fn max(self, other: Self) -> Self {
        if self.low >= other.high {
            return self;
        } else if other.low >= self.high {
            return other;
        }
        Self {
            low: self.low.max(other.low),
            high: self.high.max(other.high),
            change: each(|a| self.change[a].max(other.change[a])),
            detail: (self - other).switching().and(self.detail).and(other.detail),
        }
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// 1 where this is less than `other`, or perhaps equal to it, and 0 elsewhere.
    pub fn less(self, other: Self, or_equal: bool) -> Self {
        let gap = other - self;
        // Equality on a face of the cell holds no volume, but that of a step's plateau does.
        let has_plateau = gap.change == [0.0; 4] || gap.detail.is_broken();
        if gap.low > 0.0 || (gap.low == 0.0 && (or_equal || !has_plateau)) {
            Self::constant(1.0)
        } else if gap.high < 0.0 || (gap.high == 0.0 && (!or_equal || !has_plateau)) {
            Self::constant(0.0)
        } else {
            Self { detail: gap.switching(), ..Self::between(0.0, 1.0) }
        }
    }

    /// 1 where this is not zero, and 0 elsewhere.
    pub fn truth(self) -> Self {
        Self {
            change: [0.0; 4],
            ..self.through([f64::from(self.least_magnitude() > 0.0), f64::from(!self.is_zero())], 0.0)
        }
    }

    /// The angle of the point (`x`, this).
    pub fn atan2(self, x: Self) -> Self {
        let both = Self { change: each(|a| self.change[a] + x.change[a]), detail: self.detail.and(x.detail), ..self };
        let slope = 1.0 / self.least_magnitude().hypot(x.least_magnitude());
        if x.low < 0.0 && self.low < 0.0 && self.high > 0.0 {
            let angle = both.through([-PI, PI], slope).capped(&both);
            return Self { detail: angle.detail.and(self.switching()), ..angle };
        }
        let side = if self.high <= 0.0 { -1.0 } else { 1.0 };
        let signed = |y: f64| if y == 0.0 { side * 0.0 } else { y };
        let corners = [self.low, self.high].map(|y| [x.low, x.high].map(|x| signed(y).atan2(x)));
        let range = corners.as_flattened().iter().fold([PI, -PI], |[low, high], &a| [low.min(a), high.max(a)]);
        both.through(range, slope).capped(&both)
    }
}

impl Neg for Enclosure {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low, ..self }
    }
}

impl Add for Enclosure {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            // ∞ − ∞ may be anything.
            low: (self.low + other.low).max(f64::NEG_INFINITY),
            high: (self.high + other.high).min(f64::INFINITY),
            change: each(|a| self.change[a] + other.change[a]),
            detail: self.detail.and(other.detail),
        }
    }
}

impl Sub for Enclosure {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Enclosure {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "the product rule adds")]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::constant(0.0);
        }
        let [a, b, c, d] = each(|i| times([self.low, self.high][i / 2], [other.low, other.high][i % 2]));
        let (mine, theirs) = (self.magnitude(), other.magnitude());
        Self {
            low: a.min(b).min(c.min(d)),
            high: a.max(b).max(c.max(d)),
            change: each(|a| times(self.change[a], theirs) + times(other.change[a], mine)),
            detail: self.detail.and(other.detail),
        }
    }
}
