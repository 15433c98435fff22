//! The operator of a problem, and where it holds.

use super::schema::{self, PoissonMethod};
use base::error::{Place, Result};
use base::readable::AXES;
use base::sem::{Axis, Grid, Point};
use case::schema::domain::Domain;
use case::schema::walls::Walls;
use case::syntax::formula::{Dimension, Variable};
use case::syntax::{Node, Scope, Uses, Value};
use case::{read_echo, read_grid, wall_entries};
use engine::elasticity::{Field, Sign};
use serde::de::DeserializeOwned;
use solvers::{Boundary, Complex64, EmbeddedMethod, HelmholtzWall, Shape};

const MOST_VERTICES: usize = 1000;

/// shift · u − Δu = f on a box.
pub(crate) struct PoissonEquation {
    pub grid: Grid,
    pub walls: Vec<[Boundary; 2]>,
    pub shift: Complex64,
    pub method: PoissonMethod,
    pub shift_place: Option<Place>,
}

/// −Δu − k²u = f on a box.
pub(crate) struct HelmholtzEquation {
    pub grid: Grid,
    pub walls: Vec<[HelmholtzWall; 2]>,
    pub wave_number: f64,
    pub wave_number_place: Place,
}

/// shift · u − div(diffusion ∇u) = f inside a curve, with u = boundary on it.
pub(crate) struct EmbeddedEquation {
    pub shape: Shape,
    pub degree: usize,
    pub method: EmbeddedMethod,
    pub shift: Field,
    pub diffusion: Field,
    pub boundary: Field,
}

pub(crate) enum Equation {
    Poisson(PoissonEquation),
    Helmholtz(HelmholtzEquation),
    Embedded(Box<EmbeddedEquation>),
}

impl Equation {
    /// The equation, and the place of the key that sets its size.
    pub(super) fn read(scope: &Scope, keys: &schema::ProblemKind) -> Result<(Self, Place)> {
        let document = scope.document;
        Ok(match *keys {
            schema::ProblemKind::Poisson { domain, walls, shift, shift_im, method, .. } => {
                (Self::Poisson(read_poisson(scope, domain, walls, [shift, shift_im], method)?), document.place(domain))
            }
            schema::ProblemKind::Helmholtz { domain, walls, wave_number, .. } => {
                let kind = |wall| match wall {
                    Some(schema::HelmholtzWall::Absorbing) => HelmholtzWall::Absorbing,
                    Some(schema::HelmholtzWall::Neumann) | None => HelmholtzWall::Neumann,
                };
                let equation = HelmholtzEquation {
                    grid: read_box(scope, domain, 1)?,
                    walls: read_walls(scope, walls, kind)?,
                    wave_number: scope.number(wave_number, "wave_number", Dimension::Number, Sign::Positive)?,
                    wave_number_place: document.place(wave_number),
                };
                (Self::Helmholtz(equation), document.place(domain))
            }
            schema::ProblemKind::Embedded { shape, degree, method, shift, diffusion, boundary, .. } => {
                let equation = EmbeddedEquation {
                    shape: read_curve(scope, shape)?,
                    degree: scope.whole(degree, "degree", 2..=255)?,
                    method: match method {
                        Some(schema::EmbeddedMethod::First) => EmbeddedMethod::First,
                        Some(schema::EmbeddedMethod::Second) | None => EmbeddedMethod::Second,
                    },
                    shift: read_field(scope, shift, "shift", 0.0)?,
                    diffusion: read_field(scope, diffusion, "diffusion", 1.0)?,
                    boundary: read_field(scope, boundary, "boundary", 0.0)?,
                };
                (Self::Embedded(Box::new(equation)), document.place(degree))
            }
        })
    }

    /// The start and the end of the domain along each of its axes.
    pub fn extent(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Poisson(PoissonEquation { grid, .. }) | Self::Helmholtz(HelmholtzEquation { grid, .. }) => {
                grid.axes().iter().map(|axis| [axis.start(), axis.end()]).collect()
            }
            Self::Embedded(equation) => (0..2).map(|a| equation.shape.bounds().map(|corner| corner[a])).collect(),
        }
    }

    pub(super) fn contains(&self, point: Point) -> bool {
        match self {
            Self::Poisson(PoissonEquation { grid, .. }) | Self::Helmholtz(HelmholtzEquation { grid, .. }) => {
                grid.contains(point)
            }
            Self::Embedded(equation) => equation.shape.contains([point[0], point[1]]),
        }
    }
}

/// A formula of the coordinates, in any unit.
pub(super) fn read_field(scope: &Scope, value: Option<Value>, key: &str, default: f64) -> Result<Field> {
    value.map_or(Ok(Field::constant(default)), |value| {
        Ok(scope.formula(value, key, Dimension::Any, Uses::Space)?.field())
    })
}

/// A solver whose default order is 1 has no other.
fn read_box(scope: &Scope, node: Node<Domain>, default_order: usize) -> Result<Grid> {
    let domain = scope.document.read(node)?;
    if let Some(map) = domain.map {
        let remedy = "remove `map`; for a curved domain in 2D, use `Embedded`";
        return Err(scope.document.refuse(map, "the fast solvers need a plain box", remedy));
    }
    for axis in domain.axes() {
        if let Some(&face) = scope.document.read(axis)?.faces.first() {
            return Err(scope.document.refuse(face, "the fast solvers need equal elements", "remove `faces`"));
        }
    }
    if let Some(order) = domain.order
        && default_order == 1
        && scope.whole(order, "order", 1..=Axis::MAX_ORDER)? > 1
    {
        return Err(scope.document.refuse(
            order,
            "this solver has elements of order 1 only",
            "remove `order`, and use more elements",
        ));
    }
    read_grid(scope, &domain, 1..=Axis::MAX_ORDER, default_order)
}

fn read_walls<Written: DeserializeOwned, Wall>(
    scope: &Scope,
    walls: Option<Node<Walls<Written>>>,
    kind: impl Fn(Option<Written>) -> Wall,
) -> Result<Vec<[Wall; 2]>> {
    let read = |entry: Option<Node<Written>>| entry.map(|node| scope.document.read(node)).transpose().map(&kind);
    read_echo(scope, walls, false)?;
    wall_entries(scope, walls)?.into_iter().map(|[low, high]| Ok([read(low)?, read(high)?])).collect()
}

fn read_poisson(
    scope: &Scope,
    domain: Node<Domain>,
    wall_node: Option<Node<Walls<schema::PoissonWall>>>,
    [re, im]: [Option<Value>; 2],
    method_node: Option<Node<PoissonMethod>>,
) -> Result<PoissonEquation> {
    let document = scope.document;
    let grid = read_box(scope, domain, 4)?;
    let walls = read_walls(scope, wall_node, |wall| match wall {
        Some(schema::PoissonWall::Dirichlet) | None => Boundary::Dirichlet,
        Some(schema::PoissonWall::Neumann) => Boundary::Neumann,
        Some(schema::PoissonWall::Periodic) => Boundary::Periodic,
    })?;
    for (&ends, name) in walls.iter().zip(AXES) {
        solvers::periodic_in_pairs(ends, name)
            .map_err(|error| error.at(&wall_node.map(|node| document.place(node))))?;
    }
    let part = |value, key| scope.optional(value, key, Dimension::Number, Sign::Any).map(Option::unwrap_or_default);
    let shift = Complex64::new(part(re, "shift")?, part(im, "shift_im")?);
    let method = method_node.map_or(Ok(PoissonMethod::Hofft), |node| document.read(node))?;
    if let Some(node) = method_node.filter(|_| method == PoissonMethod::ZlotnikB) {
        let refuse = |cause| Err(document.refuse(node, cause, "use `ZlotnikA`, which gives the same solution"));
        if shift.im != 0.0 {
            return refuse("`ZlotnikB` takes only a real shift");
        } else if walls[0][0] == Boundary::Periodic {
            return refuse("`ZlotnikB` eliminates along x, which cannot be periodic");
        }
    }
    Ok(PoissonEquation { grid, walls, shift, method, shift_place: re.or(im).map(|value| document.place(value)) })
}

fn read_curve(scope: &Scope, node: Node<schema::CurveKind>) -> Result<Shape> {
    let shape = match scope.document.read(node)? {
        schema::CurveKind::Polar(radius) => {
            let radius =
                scope.formula_of(radius, "Polar", Dimension::Length, &[("theta", Variable::Space(0))])?.field();
            Shape::polar([0.0; 2], move |theta| radius.at([theta, 0.0, 0.0], 0.0))
        }
        schema::CurveKind::Polygon(vertices) => {
            if let Some(&extra) = vertices.get(MOST_VERTICES) {
                let cause = format!("the polygon has more than {MOST_VERTICES} vertices");
                return Err(scope.document.refuse(extra, cause, "use fewer, or `Polar` for a smooth curve"));
            }
            let vertex = |&node| scope.point(node, "vertex", Dimension::Length).map(|[x, y, _]| [x, y]);
            Shape::polygon(vertices.iter().map(vertex).collect::<Result<Vec<_>>>()?)
        }
    };
    shape.map_err(|error| error.at(&scope.document.place(node)))
}
