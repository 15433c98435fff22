//! `domain` and `walls`.

use super::document::Node;
use super::formula::{Dimension, Expr, Tape, Variable};
use super::pulses::read_signal;
use super::schema;
use super::scope::{Formula, Scope, Uses};
use crate::elasticity::{Domain, Face, Sign, Wall};
use crate::error::{Place, Result};
use crate::readable;
use crate::sem::map::{Map, Matrix};
use crate::sem::{Axis, Grid, Point};
use crate::stepping::Signal;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A `Driven` wall.
pub(super) struct Drive {
    pub face: Face,
    pub displacement: [Formula; 3],
    pub signal: Signal,
    pub place: Place,
}

/// A map given by formulas.
struct FormulaMap {
    position: Tape<3>,
    jacobian: Tape<9>,
}

impl FormulaMap {
    fn new(position: [Expr; 3]) -> Self {
        let jacobian: [Expr; 9] = std::array::from_fn(|i| position[i / 3].derivative(Variable::Space(i % 3)));
        Self { position: Tape::new(position.each_ref()), jacobian: Tape::new(jacobian.each_ref()) }
    }
}

impl Map for FormulaMap {
    fn position(&self, reference: Point) -> Point {
        self.position.evaluate(&reference)
    }

    fn jacobian(&self, reference: Point) -> Matrix {
        bytemuck::cast(self.jacobian.evaluate(&reference))
    }
}

impl schema::Domain {
    /// The axes that are given, x first.
    pub(crate) fn axes(&self) -> Vec<Node<schema::Axis>> {
        [Some(self.x), self.y, self.z].into_iter().flatten().collect()
    }
}

/// The box of a `domain`, whose order must lie in `orders`.
pub(crate) fn read_grid(
    scope: &Scope,
    domain: &schema::Domain,
    orders: RangeInclusive<usize>,
    default_order: usize,
) -> Result<Grid> {
    let document = scope.document;
    if let (None, Some(z)) = (domain.y, domain.z) {
        return Err(document.refuse(
            z,
            "the domain has a z axis but no y axis",
            "in 2D the axes are x and y: rename it, or add y",
        ));
    }
    let order = domain.order.map_or(Ok(default_order), |order| scope.whole(order, "order", orders))?;
    let read_axis = |node: Node<schema::Axis>| {
        let axis = document.read(node)?;
        let from = scope.optional(axis.from, "from", Dimension::Length, Sign::Any)?.unwrap_or(0.0);
        let to = scope.number(axis.to, "to", Dimension::Length, Sign::Any)?;
        let elements = scope.whole(axis.elements, "elements", 1..=1_000_000)?;
        if to <= from {
            let cause =
                format!("the axis runs from {} to {}", readable::quantity(from, "m"), readable::quantity(to, "m"));
            return Err(document.refuse(axis.to, cause, "`to` must be greater than `from`"));
        }
        Axis::new(from, to, elements, order).map_err(|error| error.at(&document.place(node)))
    };
    Grid::new(domain.axes().into_iter().map(read_axis).collect::<Result<Vec<_>>>()?)
        .map_err(|error| error.at(&document.place(domain.x)))
}

/// The entry that rules each end of each axis: the most specific one.
pub(crate) fn wall_entries<T>(
    scope: &Scope,
    walls: Option<Node<schema::Walls<T>>>,
) -> Result<Vec<[Option<Node<T>>; 2]>> {
    let Some(walls) = walls else { return Ok(vec![[None; 2]; scope.dimension]) };
    let w = scope.document.read(walls)?;
    let axes = [[w.x, w.x_min, w.x_max], [w.y, w.y_min, w.y_max], [w.z, w.z_min, w.z_max]];
    if let Some(&extra) = axes[scope.dimension..].as_flattened().iter().flatten().next() {
        return Err(scope.document.refuse(
            extra,
            "this wall is on an axis that the domain lacks",
            "remove it, or add the axis to `domain`",
        ));
    }
    Ok(axes[..scope.dimension].iter().map(|&[both, low, high]| [low, high].map(|end| end.or(both).or(w.all))).collect())
}

pub(super) fn read_domain(
    scope: &Scope,
    domain: &schema::Domain,
    walls: Option<Node<schema::Walls<schema::Wall>>>,
) -> Result<(Domain, Vec<Drive>)> {
    let document = scope.document;
    if domain.axes().len() < 2 {
        return Err(document.refuse(domain.x, "the domain has only one axis", "add `y`, and for 3D `z`"));
    }
    let grid = read_grid(scope, domain, 2..=8, 4)?;
    let entries = wall_entries(scope, walls)?;
    let (mut walls, mut drives) = (vec![[Wall::Clamped; 2]; scope.dimension], Vec::new());
    for face in Face::all(scope.dimension) {
        let Some(node) = entries[face.axis][face.side] else { continue };
        walls[face.axis][face.side] = match document.read(node)? {
            schema::Wall::Clamped => Wall::Clamped,
            schema::Wall::Slip => Wall::Slip,
            schema::Wall::Periodic => Wall::Periodic,
            schema::Wall::Free => Wall::Free,
            schema::Wall::Absorbing => Wall::Absorbing,
            schema::Wall::Driven { displacement, pulse } => {
                let displacement = scope.vector(displacement, "displacement", Dimension::Length, Uses::SpaceAndTime)?;
                drives.push(Drive {
                    face,
                    displacement,
                    signal: read_signal(scope, pulse)?,
                    place: document.place(node),
                });
                Wall::Driven
            }
        };
    }
    for face in Face::all(scope.dimension) {
        let [here, opposite] = [face.side, 1 - face.side].map(|side| walls[face.axis][side] == Wall::Periodic);
        if let Some(node) = entries[face.axis][face.side].filter(|_| here && !opposite) {
            let cause = format!("`{}` is periodic, but the wall opposite is not", face.name());
            return Err(document.refuse(
                node,
                cause,
                format!("write `{}: Periodic` for both, or neither", &face.name()[..1]),
            ));
        }
    }

    let identity = [0, 1, 2].map(|a| Expr::Variable(Variable::Space(a)));
    let mut position = identity.clone();
    if let Some(map) = domain.map {
        for (expr, formula) in position.iter_mut().zip(scope.components(map, "map", Dimension::Length, Uses::Space)?) {
            *expr = formula.map_or(expr.clone(), |formula| formula.expr);
        }
    }
    let map = (position != identity).then(|| Arc::new(FormulaMap::new(position)) as Arc<dyn Map>);
    Ok((Domain::new(grid, walls, map).map_err(|error| error.at(&document.place(domain.x)))?, drives))
}

/// "x from 0 m to 25 mm, y from …".
pub(super) fn describe_extent(domain: &Domain) -> String {
    describe_bounds(domain.extent(), domain.dimension())
}

/// The same for any box, given by two corners.
pub(super) fn describe_bounds(corners: [Point; 2], dimension: usize) -> String {
    let [low, high] = corners.map(|corner| corner.map(|x| readable::quantity(x, "m")));
    let axes: Vec<_> =
        (0..dimension).map(|a| format!("{} from {} to {}", ["x", "y", "z"][a], low[a], high[a])).collect();
    axes.join(", ")
}
