//! What a formula does over a whole cell of space and time.

use super::expr::{Binary, Expr, Unary, Variable};
use crate::syntax::voxels::Voxels;
use base::sem::enclosure::{Enclosure, Ranges, TIME};

/// The voxels that one Gauss rule may span.
const VOXELS_PER_PIECE: f64 = 3.0;
/// A part whose range is narrower than this, in SI units, has reached its limit.
const SETTLED: f64 = 1e-25;

impl Expr {
    /// The formula's enclosure, given those of x, y, z and t.
    pub fn enclose(&self, coordinates: &[Enclosure; 4]) -> Enclosure {
        match self {
            Self::Number(value) => Enclosure::constant(*value),
            Self::Variable(Variable::Space(axis)) => coordinates[*axis],
            Self::Variable(Variable::Time) => coordinates[TIME],
            Self::Image(image) => enclose_image(image, coordinates),
            Self::Unary(function, argument) => function.enclose(argument.enclose(coordinates)),
            Self::Binary(Binary::Multiply, sides) if sides[0] == sides[1] => sides[0].enclose(coordinates).power(2.0),
            Self::Binary(operator, sides) => {
                operator.enclose(sides[0].enclose(coordinates), sides[1].enclose(coordinates))
            }
        }
    }

    pub fn over(&self, cell: &Ranges) -> Enclosure {
        self.enclose(&Enclosure::coordinates(cell))
    }

    /// Whether it depends on x, y, z and t.
    pub fn axes(&self) -> [bool; 4] {
        match self {
            Self::Number(_) => [false; 4],
            Self::Variable(Variable::Space(axis)) => std::array::from_fn(|a| a == *axis),
            Self::Variable(Variable::Time) => [false, false, false, true],
            Self::Image(_) => [true, true, true, false],
            Self::Unary(_, argument) => argument.axes(),
            Self::Binary(_, sides) => {
                let [left, right] = sides.each_ref().map(Self::axes);
                std::array::from_fn(|a| left[a] || right[a])
            }
        }
    }

    /// What is left of the formula in a cell that lies very far along `axis`: each part that has a limit is replaced
    /// by it. This is linear, as the limit of a sum is the sum of the limits.
    pub fn settled(&self, axis: usize, far: &Ranges) -> Expr {
        if !self.axes()[axis] {
            return self.clone();
        }
        let bounds = self.over(far);
        if bounds.width() < SETTLED {
            return Self::Number(if bounds.magnitude() < SETTLED { 0.0 } else { bounds.low });
        }
        match self {
            Self::Unary(function, argument) => function.of(argument.settled(axis, far)),
            Self::Binary(operator, sides) => match sides.each_ref().map(|side| side.settled(axis, far)) {
                [left, right] if *operator == Binary::Subtract && left == right => Self::Number(0.0),
                [left, right] => operator.of(left, right),
            },
            _ => self.clone(),
        }
    }
}

/// An image is zero outside its extent. Inside, only the size of its voxels is known.
fn enclose_image(image: &Voxels, coordinates: &[Enclosure; 4]) -> Enclosure {
    let [low, high] = image.extent();
    if (0..3).any(|a| coordinates[a].high < low[a] || coordinates[a].low > high[a]) {
        return Enclosure::constant(0.0);
    }
    let distance = coordinates[0] + coordinates[1] + coordinates[2];
    let detail = distance.resolving(VOXELS_PER_PIECE * image.finest()).detail;
    Enclosure { detail, ..Enclosure::between(f64::NEG_INFINITY, f64::INFINITY) }
}

impl Unary {
    fn enclose(self, a: Enclosure) -> Enclosure {
        match self {
            Self::Negate => -a,
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.sin() * a.cos().reciprocal(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Sqrt => a.power(0.5),
            Self::Abs => a.abs(),
        }
    }
}

impl Binary {
    fn enclose(self, a: Enclosure, b: Enclosure) -> Enclosure {
        let one = Enclosure::constant(1.0);
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b.width() == 0.0 => a * Enclosure::constant(1.0 / b.low),
            Self::Divide => a * b.reciprocal(),
            Self::Power if b.width() == 0.0 => a.power(b.low),
            Self::Power => (b * a.ln()).exp(),
            Self::Less => a.less(b, false),
            Self::LessOrEqual => a.less(b, true),
            Self::Equal => one - (a - b).truth(),
            Self::NotEqual => (a - b).truth(),
            Self::And => a.truth() * b.truth(),
            Self::Or => one - (one - a.truth()) * (one - b.truth()),
            Self::Atan2 => a.atan2(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}
