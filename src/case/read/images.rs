//! `images`: files that formulas use by name.

use super::extent::{describe_bounds, describe_extent};
use crate::case::schema::images as schema;
use crate::case::syntax::formula::{Dimension, Expr};
use crate::case::syntax::voxels::{Sampling, Voxels};
use crate::case::syntax::{Components, Entries, Node, Scope, Uses};
use crate::elasticity::Domain;
use crate::error::Result;
use crate::formats::binary::describe_shape;
use crate::formats::image::{Geometry, Image};
use crate::sem::map;
use std::sync::Arc;

const MOST_IMAGES: usize = 100;

/// An image, and its entry in the case.
pub(crate) type Placed = (Arc<Voxels>, Node<schema::Image>);

/// Reads the images, and gives them their names in `scope`.
pub(crate) fn read(scope: &mut Scope, entries: &Entries<Node<schema::Image>>) -> Result<Vec<Placed>> {
    scope.document.limit(entries.0.iter().map(|&(key, _)| key), MOST_IMAGES, "images")?;
    let mut images = Vec::new();
    for (name, key, node) in scope.document.named(entries)? {
        scope.check_name(&name, key)?;
        let voxels = Arc::new(read_image(scope, &name, node)?);
        scope.define(name, Expr::Image(voxels.clone()));
        images.push((voxels, node));
    }
    Ok(images)
}

fn read_image(scope: &Scope, name: &str, node: Node<schema::Image>) -> Result<Voxels> {
    let (document, keys) = (scope.document, scope.document.read(node)?);
    let image = scope.files.read(document, keys.file, |path| Image::read(path, keys.variable.as_deref()))?;
    image.data_file.iter().for_each(|path| scope.files.add(path));
    if image.shape.len() < scope.dimension {
        let cause =
            format!("image `{name}` is {}, but the domain has {} axes", describe_shape(&image.shape), scope.dimension);
        return Err(document.refuse(keys.file, cause, "give an image with an index for each axis"));
    }
    let shape = [0, 1, 2].map(|a| image.shape.get(a).copied().unwrap_or(1));
    let is_slice = scope.dimension == 2 && shape[2] == 1;

    let mut geometry = image.geometry.unwrap_or(Geometry::aligned([0.0; 3], [0.0; 3]));
    if let Some(origin) = keys.origin {
        geometry.origin = scope.in_3d().point(origin, "origin", Dimension::Length)?;
    }
    let spacing =
        keys.spacing.map_or(Ok([0.0; 3]), |spacing| scope.in_3d().point(spacing, "spacing", Dimension::Length))?;
    for (a, step) in geometry.steps.iter_mut().enumerate().take(if is_slice { 2 } else { 3 }) {
        match (map::norm(*step), spacing[a]) {
            (0.0, 0.0) => {
                let example = ["x: \"1 mm\"", "y: \"1 mm\"", "z: \"1 mm\""][..if is_slice { 2 } else { 3 }].join(", ");
                let cause = format!("nothing gives the spacing of image `{name}` along {}", ["x", "y", "z"][a]);
                return Err(document.refuse(node, cause, format!("add it, as in `spacing: ({example})`")));
            }
            (_, 0.0) => {}
            (0.0, wanted) => step[a] = wanted,
            (length, wanted) => *step = step.map(|entry| entry / length * wanted),
        }
    }
    if is_slice {
        // A single slice serves a 2D domain at whatever height it was taken, but it must be level.
        if geometry.steps[..2].iter().any(|&step| step[2].abs() > 1e-3 * map::norm(step)) {
            let cause = format!("image `{name}` is a slice that does not lie in the x–y plane");
            return Err(document.refuse(keys.file, cause, "reorient it, or save its array as .npy and give `spacing`"));
        }
        let thickness = map::norm(geometry.steps[0]);
        (geometry.origin[2], geometry.steps[0][2], geometry.steps[1][2]) = (0.0, 0.0, 0.0);
        geometry.steps[2] = [0.0, 0.0, thickness];
    }
    Voxels::new(name, keys.sampling.unwrap_or(Sampling::Linear), shape, image.values, geometry).ok_or_else(|| {
        let cause = format!("the header of image `{name}` gives its voxels no volume or no place");
        document.refuse(keys.file, cause, "mend its directions and its origin")
    })
}

/// Refuses an image that misses the domain, and a map that uses one.
pub(crate) fn check_domain(
    scope: &Scope,
    images: &[Placed],
    domain: &Domain,
    map: Option<Node<Components>>,
) -> Result<()> {
    if let Some(map) = map {
        let formulas = scope.vector(map, "map", Dimension::Length, Uses::Space)?;
        if formulas.iter().any(|formula| formula.expr.images().next().is_some()) {
            return Err(scope.document.refuse(
                map,
                "a map cannot use an image, which is not smooth",
                "give it by formulas of x, y and z",
            ));
        }
    }
    for (image, node) in images {
        let ([low, high], [from, to]) = (domain.extent(), image.extent());
        if (0..3).any(|a| to[a] <= low[a] || from[a] >= high[a]) {
            let cause = format!(
                "image `{}` lies outside the domain: it has {}",
                image.name,
                describe_bounds([from, to], if to[2] < 0.0 || from[2] > 0.0 { 3 } else { scope.dimension })
            );
            let remedy = format!(
                "the domain has {}: move it, or give the image an `origin`; coordinates are LPS",
                describe_extent(domain)
            );
            return Err(scope.document.refuse(*node, cause, remedy));
        }
    }
    Ok(())
}
