//! `Force`, `Gaussian` and `Traction`: force densities given by formulas.

use super::footprint::Footprint;
use crate::syntax::formula::{Binary, Dimension, Expr, Unary, Variable};
use crate::syntax::{Components, Formula, Node, Scope, Uses};
use base::error::Result;
use base::sem::Point;
use engine::elasticity::{Domain, Face, Sign, Wall};

type Vector = Node<Components>;

/// exp(−Σ (distance / width)²) over the axes that have a width.
#[derive(Clone, Copy)]
pub struct Bell {
    pub centre: Point,
    pub widths: [Option<f64>; 3],
}

/// A force density, perhaps times a [`Bell`].
pub struct Density {
    pub force: [Formula; 3],
    pub bell: Option<Bell>,
    /// The wall that it acts on, if it is a force per area.
    pub wall: Option<Face>,
}

impl Bell {
    fn read(scope: &Scope, centre: Option<Vector>, width: Vector) -> Result<Self> {
        let centre = centre.map_or(Ok([0.0; 3]), |centre| scope.point(centre, "centre", Dimension::Length))?;
        let widths = scope.components(width, "width", Dimension::Length, Uses::Nothing)?;
        let [x, y, z] =
            widths.map(|width| width.map(|width| width.field().checked([0.0; 3], 0.0, Sign::Positive)).transpose());
        Ok(Self { centre, widths: [x?, y?, z?] })
    }

    pub fn expr(&self) -> Expr {
        let square = |a: usize| {
            let distance = Expr::Variable(Variable::Space(a)) - Expr::Number(self.centre[a]);
            Some(Binary::Power.of(distance / Expr::Number(self.widths[a]?), Expr::Number(2.0)))
        };
        Unary::Exp.of((0..3).filter_map(square).fold(Expr::Number(0.0), |sum, square| sum - square))
    }
}

impl Density {
    /// `bell` is a Gaussian's centre and width.
    pub fn read(scope: &Scope, force: Vector, bell: Option<(Option<Vector>, Vector)>) -> Result<Self> {
        let bell = bell.map(|(centre, width)| Bell::read(scope, centre, width)).transpose()?;
        Ok(Self { force: scope.vector(force, "force", Dimension::ForceDensity, Uses::SpaceAndTime)?, bell, wall: None })
    }

    /// A traction, on the free wall of this name.
    pub fn on_wall(scope: &Scope, domain: &Domain, wall: Node<String>, traction: Vector) -> Result<Self> {
        let name = scope.document.read(wall)?;
        let Some((face, kind)) = domain.faces().find(|(face, _)| face.name().eq_ignore_ascii_case(&name)) else {
            let names = Vec::from_iter(domain.faces().map(|(face, _)| face.name())).join(", ");
            return Err(scope.document.refuse(
                wall,
                format!("the domain has no wall `{name}`"),
                format!("use one of {names}"),
            ));
        };
        if kind != Wall::Free {
            let cause = format!("a traction acts on a free wall, but `{}` is `{kind:?}`", face.name());
            return Err(scope.document.refuse(wall, cause, format!("write `{}: Free` in `walls`", face.name())));
        }
        let force = scope.vector(traction, "traction", Dimension::Pressure, Uses::SpaceAndTime)?;
        Ok(Self { force, bell: None, wall: Some(face) })
    }

    /// The components of the force that are constant, and zero for the others.
    pub fn constant_force(&self) -> Point {
        self.force.each_ref().map(|formula| formula.expr.constant().unwrap_or(0.0))
    }

    /// The components that are not zero, nor constants that a bell takes.
    pub fn varying_force(&self) -> impl Iterator<Item = (usize, &Formula)> {
        let is_left =
            |formula: &Formula| formula.expr.constant().is_none_or(|value| value != 0.0 && self.bell.is_none());
        self.force.iter().enumerate().filter(move |entry| is_left(entry.1))
    }

    pub fn footprint(&self) -> Option<Footprint> {
        let Bell { centre, widths } = self.bell?;
        let corner = |side: f64| std::array::from_fn(|a| centre[a] + side * widths[a].unwrap_or(f64::INFINITY));
        Some(Footprint { centre, widths, core: [-1.0, 1.0].map(corner) })
    }
}
