//! Bounds on a formula of space within a box, by interval arithmetic.

use super::expr::{Binary, Expr, Unary, Variable};
use base::sem::Point;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The bounds of a formula that may be undefined, or of which nothing is known.
const UNKNOWN: [f64; 2] = [f64::NAN; 2];

impl Expr {
    /// A least and a greatest value in the box between two corners. They may be wider than the values, or NaN.
    pub fn range(&self, corners: [Point; 2]) -> [f64; 2] {
        let range = match self {
            Self::Number(value) => [*value; 2],
            Self::Variable(Variable::Space(axis)) => corners.map(|corner| corner[*axis]),
            Self::Variable(Variable::Time) => UNKNOWN,
            Self::Image(image) => image.range(corners).unwrap_or(UNKNOWN),
            Self::Unary(function, argument) => match argument.range(corners) {
                [low, _] if low.is_nan() => UNKNOWN,
                argument => unary(*function, argument),
            },
            Self::Binary(operator, sides) => match [sides[0].range(corners), sides[1].range(corners)] {
                [[a, _], [b, _]] if a.is_nan() || b.is_nan() => UNKNOWN,
                [a, b] => binary(*operator, a, b),
            },
        };
        if range[0].is_finite() && range[1].is_finite() { range } else { UNKNOWN }
    }
}

fn span(values: &[f64]) -> [f64; 2] {
    if values.iter().any(|value| value.is_nan()) {
        return UNKNOWN;
    }
    values.iter().fold([values[0]; 2], |[low, high], &value| [low.min(value), high.max(value)])
}

fn holds_zero([low, high]: [f64; 2]) -> bool {
    low <= 0.0 && 0.0 <= high
}

/// The range of a condition that may be true, and may be false.
fn truth(may_hold: bool, may_fail: bool) -> [f64; 2] {
    [f64::from(!may_fail), f64::from(may_hold)]
}

fn unary(function: Unary, [low, high]: [f64; 2]) -> [f64; 2] {
    let ends = span(&[function.apply(low), function.apply(high)]);
    let meets = |phase: f64, period: f64| ((low - phase) / period).ceil() <= (high - phase) / period;
    let wave = |crest: f64| {
        [if meets(crest + PI, TAU) { -1.0 } else { ends[0] }, if meets(crest, TAU) { 1.0 } else { ends[1] }]
    };
    match function {
        Unary::Sin => wave(FRAC_PI_2),
        Unary::Cos => wave(0.0),
        Unary::Tan if meets(FRAC_PI_2, PI) => UNKNOWN,
        Unary::Abs | Unary::Cosh if holds_zero([low, high]) => [function.apply(0.0), ends[1]],
        Unary::Abs
        | Unary::Cosh
        | Unary::Tan
        | Unary::Negate
        | Unary::Sinh
        | Unary::Tanh
        | Unary::Exp
        | Unary::Ln
        | Unary::Sqrt => ends,
    }
}

fn binary(operator: Binary, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    let corners = || span(&[(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| operator.apply(a[i], b[j])));
    let (overlap, is_one_value) = (a[0] <= b[1] && b[0] <= a[1], a[0] == b[1] && b[0] == a[1]);
    match operator {
        Binary::Add => [a[0] + b[0], a[1] + b[1]],
        Binary::Subtract => [a[0] - b[1], a[1] - b[0]],
        Binary::Divide if holds_zero(b) => UNKNOWN,
        Binary::Power if a[0] <= 0.0 && b[0] != b[1] => UNKNOWN,
        Binary::Power if holds_zero(a) => span(&[a[0], 0.0, a[1]].map(|base| operator.apply(base, b[0]))),
        // The angle jumps across the negative x axis.
        Binary::Atan2 if holds_zero(a) && b[0] <= 0.0 => [-PI, PI],
        Binary::Equal => truth(overlap, !is_one_value),
        Binary::NotEqual => truth(!is_one_value, overlap),
        Binary::And => truth(a != [0.0; 2] && b != [0.0; 2], holds_zero(a) || holds_zero(b)),
        Binary::Or => truth(a != [0.0; 2] || b != [0.0; 2], holds_zero(a) && holds_zero(b)),
        Binary::Multiply
        | Binary::Divide
        | Binary::Power
        | Binary::Atan2
        | Binary::Less
        | Binary::LessOrEqual
        | Binary::Min
        | Binary::Max => corners(),
    }
}
