//! A region's `shape`.

use crate::case::schema::material as schema;
use crate::case::syntax::formula::{Binary, Dimension, Expr};
use crate::case::syntax::{Node, Scope, Uses};
use crate::elasticity::Sign;
use crate::error::Result;
use crate::sem::{Point, map};
use std::sync::Arc;

pub(crate) fn read_shape(
    scope: &Scope,
    node: Node<schema::ShapeKind>,
) -> Result<Arc<dyn Fn(Point) -> Result<bool> + Send + Sync>> {
    let document = scope.document;
    let radius = |value| scope.number(value, "radius", Dimension::Length, Sign::Positive);
    Ok(match document.read(node)? {
        schema::ShapeKind::Sphere { centre, radius: value } => {
            let (centre, radius) = (scope.point(centre, "centre", Dimension::Length)?, radius(value)?);
            Arc::new(move |point| Ok(map::distance(point, centre) < radius))
        }
        schema::ShapeKind::Cylinder { centre, axis: direction, radius: value } => {
            let (centre, radius) = (scope.point(centre, "centre", Dimension::Length)?, radius(value)?);
            // In 2D the axis may point out of the plane.
            let axis = scope.in_3d().point(direction, "axis", Dimension::Any)?;
            if map::norm(axis) == 0.0 {
                return Err(document.refuse(
                    direction,
                    "the cylinder's axis is zero",
                    "give its direction, such as `(z: 1)`",
                ));
            }
            Arc::new(move |point| {
                let offset = std::array::from_fn(|a| point[a] - centre[a]);
                Ok(map::dot(offset, offset) - (map::dot(offset, axis) / map::norm(axis)).powi(2) < radius * radius)
            })
        }
        schema::ShapeKind::Box { from, to: corner } => {
            let (from, to) =
                (scope.point(from, "from", Dimension::Length)?, scope.point(corner, "to", Dimension::Length)?);
            let dimension = scope.dimension;
            if let Some(a) = (0..dimension).find(|&a| to[a] <= from[a]) {
                let cause = format!("the box has no thickness along {}", ["x", "y", "z"][a]);
                return Err(document.refuse(
                    corner,
                    cause,
                    "every component of `to` must be greater than that of `from`; an omitted one is 0",
                ));
            }
            Arc::new(move |point| Ok((0..dimension).all(|a| (from[a]..=to[a]).contains(&point[a]))))
        }
        schema::ShapeKind::Where(value) => {
            let condition = scope.formula(value, "Where", Dimension::Number, Uses::Space)?;
            let condition = condition.with(Binary::NotEqual.of(condition.expr.clone(), Expr::Number(0.0))).field();
            Arc::new(move |point| Ok(condition.checked(point, 0.0, Sign::Any)? != 0.0))
        }
    })
}
