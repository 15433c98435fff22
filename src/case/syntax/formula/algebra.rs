//! A formula as a sum or as a product, however it was written.

use super::expr::Expr::Number;
use super::expr::{Binary, Expr, Unary, Variable};
use base::sem::Point;
use base::sem::enclosure::TIME;

/// A product is not multiplied out into more terms than this.
const MOST_LUMPS: usize = 64;

/// A formula of space and time as a product of three.
pub struct Factors {
    /// A function of time and of `axes`.
    pub moving: Expr,
    pub axes: [bool; 3],
    /// A function of the other axes.
    pub fixed: Expr,
    /// A function of time alone.
    pub time: Expr,
}

fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
    terms.into_iter().fold(Number(0.0), |sum, term| sum + term)
}

impl Expr {
    /// The function of time that this is at a point.
    pub fn at_point(&self, point: Point) -> Expr {
        match self {
            Self::Unary(function, argument) => function.of(argument.at_point(point)),
            Self::Binary(operator, sides) => operator.of(sides[0].at_point(point), sides[1].at_point(point)),
            Self::Variable(Variable::Time) => self.clone(),
            leaf => Number(leaf.evaluate(&point, 0.0)),
        }
    }

    /// The function of space that this is at a time.
    pub fn at_time(&self, time: f64) -> Expr {
        match self {
            Self::Unary(function, argument) => function.of(argument.at_time(time)),
            Self::Binary(operator, sides) => operator.of(sides[0].at_time(time), sides[1].at_time(time)),
            Self::Variable(Variable::Time) => Number(time),
            leaf => leaf.clone(),
        }
    }

    /// The terms of a sum, with constant factors taken into them.
    fn summands(&self) -> Vec<Expr> {
        let each = |sum: &Expr, change: &dyn Fn(Expr) -> Expr| sum.summands().into_iter().map(change).collect();
        let negated = |sum: &Expr| each(sum, &|term| Unary::Negate.of(term));
        match self {
            Self::Unary(Unary::Negate, argument) => negated(argument),
            Self::Binary(operator, sides) => match (operator, &**sides) {
                (Binary::Add, [a, b]) => [a.summands(), b.summands()].concat(),
                (Binary::Subtract, [a, b]) => [a.summands(), negated(b)].concat(),
                (Binary::Multiply | Binary::Divide, [a, Number(b)]) => each(a, &|term| operator.of(term, Number(*b))),
                (Binary::Multiply, [Number(a), b]) => each(b, &|term| Number(*a) * term),
                _ => vec![self.clone()],
            },
            _ => vec![self.clone()],
        }
    }

    /// The numbers among the factors of a product, and the product of the others.
    pub fn without_constant(&self) -> (f64, Expr) {
        match self {
            Self::Number(value) => (*value, Number(1.0)),
            Self::Unary(Unary::Negate, argument) => {
                let (constant, rest) = argument.without_constant();
                (-constant, rest)
            }
            Self::Binary(operator @ (Binary::Multiply | Binary::Divide), sides) => {
                let [left, right] = sides.each_ref().map(Self::without_constant);
                (operator.apply(left.0, right.0), operator.of(left.1, right.1))
            }
            _ => (1.0, self.clone()),
        }
    }

    /// The same function, with exp, sin and cos of (space + time) written as products of the two.
    pub fn untangled(&self) -> Expr {
        match self {
            Self::Unary(function @ (Unary::Exp | Unary::Sin | Unary::Cos), argument)
                if argument.uses_time() && argument.uses_space() =>
            {
                let (time, space): (Vec<_>, Vec<_>) = argument.summands().into_iter().partition(Expr::uses_time);
                let (time, space) = (sum(time), sum(space));
                let term = |first: Unary, second: Unary| first.of(space.clone()) * second.of(time.clone());
                match function {
                    _ if time.uses_space() => self.clone(),
                    Unary::Sin => term(Unary::Sin, Unary::Cos) + term(Unary::Cos, Unary::Sin),
                    Unary::Cos => term(Unary::Cos, Unary::Cos) - term(Unary::Sin, Unary::Sin),
                    _ => term(Unary::Exp, Unary::Exp),
                }
            }
            Self::Unary(function, argument) => function.of(argument.untangled()),
            Self::Binary(operator, sides) => operator.of(sides[0].untangled(), sides[1].untangled()),
            _ => self.clone(),
        }
    }

    /// Terms that sum to this formula: each one that `is_lump`, and then all the others together.
    ///
    /// The others stay together because they may cancel, as the two steps of a window do.
    pub fn lumps(&self, is_lump: &dyn Fn(&Expr) -> bool) -> Vec<Expr> {
        let (mut lumps, rest) = self.split(is_lump);
        lumps.extend((rest != Number(0.0)).then_some(rest));
        lumps
    }

    fn split(&self, is_lump: &dyn Fn(&Expr) -> bool) -> (Vec<Expr>, Expr) {
        let whole = |term: Expr| if is_lump(&term) { (vec![term], Number(0.0)) } else { (Vec::new(), term) };
        let map = |(lumps, rest): (Vec<Expr>, Expr), change: &dyn Fn(Expr) -> Expr| {
            (lumps.into_iter().map(change).collect::<Vec<_>>(), change(rest))
        };
        let count = |(lumps, rest): &(Vec<Expr>, Expr)| lumps.len() + usize::from(*rest != Number(0.0));
        let parts = match self {
            Self::Unary(Unary::Negate, argument) => map(argument.split(is_lump), &|term| Unary::Negate.of(term)),
            Self::Binary(Binary::Divide, sides) => map(sides[0].split(is_lump), &|term| term / sides[1].clone()),
            Self::Binary(operator @ (Binary::Add | Binary::Subtract), sides) => {
                let [left, right] = sides.each_ref().map(|side| side.split(is_lump));
                let signed = right.0.into_iter().map(|term| operator.of(Number(0.0), term));
                (left.0.into_iter().chain(signed).collect(), operator.of(left.1, right.1))
            }
            Self::Binary(Binary::Multiply, sides) => {
                let [left, right] = sides.each_ref().map(|side| side.split(is_lump));
                if count(&left) * count(&right) > MOST_LUMPS {
                    return whole(self.clone());
                }
                let mut lumps = Vec::new();
                for lump in &left.0 {
                    lumps.extend(right.0.iter().chain([&right.1]).map(|term| lump.clone() * term.clone()));
                }
                lumps.extend(right.0.iter().map(|lump| left.1.clone() * lump.clone()));
                lumps.retain(|lump| *lump != Number(0.0));
                (lumps, left.1 * right.1)
            }
            _ => return whole(self.clone()),
        };
        if count(&parts) > 1 { parts } else { whole(self.clone()) }
    }

    /// Adds the factors of a product to `plain`, but for exponentials, whose exponents' terms go to `exponents`.
    fn add_factors(&self, plain: &mut Vec<Expr>, exponents: &mut Vec<Expr>) {
        match self {
            Self::Unary(Unary::Exp, argument) => exponents.extend(argument.summands()),
            Self::Unary(Unary::Negate, argument) => {
                plain.push(Number(-1.0));
                argument.add_factors(plain, exponents);
            }
            Self::Binary(Binary::Multiply, sides) => sides.iter().for_each(|side| side.add_factors(plain, exponents)),
            Self::Binary(Binary::Divide, sides) => {
                plain.push(Number(1.0) / sides[1].clone());
                sides[0].add_factors(plain, exponents);
            }
            Self::Binary(Binary::And, sides) => {
                for side in sides.iter() {
                    match side {
                        Self::Binary(Binary::And | Binary::Less | Binary::LessOrEqual, _) => {
                            side.add_factors(plain, exponents);
                        }
                        _ => plain.push(Binary::NotEqual.of(side.clone(), Number(0.0))),
                    }
                }
            }
            _ => plain.push(self.clone()),
        }
    }

    /// This formula as a product whose moving factor has as few axes as it can, besides `axes`.
    pub fn factors(&self, mut axes: [bool; 3]) -> Factors {
        let (mut plain, mut exponents) = (Vec::new(), Vec::new());
        self.add_factors(&mut plain, &mut exponents);
        let moves = |part: &Expr, axes: [bool; 3]| {
            let used = part.axes();
            (0..3).any(|a| used[a] && (axes[a] || used[TIME]))
        };
        // Each round may draw in another axis.
        for part in [(); 3].iter().flat_map(|_| plain.iter().chain(&exponents)) {
            if moves(part, axes) {
                axes = [0, 1, 2].map(|a| axes[a] || part.axes()[a]);
            }
        }
        // The terms of one exponent may cancel, so those of time alone stay with those that move.
        let has_moving_exponent = exponents.iter().any(|part| part.uses_time() && part.uses_space());
        let (moving, exponents): (Vec<_>, Vec<_>) =
            exponents.into_iter().partition(|part| moves(part, axes) || (has_moving_exponent && part.uses_time()));
        let (time, fixed): (Vec<_>, Vec<_>) = exponents.into_iter().partition(Expr::uses_time);
        let [mut moving, mut fixed, mut time] = [moving, fixed, time].map(|terms| Unary::Exp.of(sum(terms)));
        for part in plain {
            let factor = if moves(&part, axes) {
                &mut moving
            } else if part.uses_time() {
                &mut time
            } else {
                &mut fixed
            };
            *factor = factor.clone() * part;
        }
        Factors { moving, axes, fixed, time }
    }
}
