//! From a beam's intensities, in arbitrary units, to its force density: by their maximum, or by Duke's recipe.

use crate::schema::sources::Recipe;
use crate::syntax::{Node, Scope};
use base::error::Result;
use base::readable::{self, count, number};
use base::sem::{Point, indices};
use base::warning::Warning;
use formats::field_ii::Intensity;

/// Duke's recipe drops what is under this share of the axis's greatest intensity.
const WEAKEST: f64 = 0.05;
/// It also drops what is nearer the probe's face than 1 mm, where Field II's far-field sum fails.
const NEAR_FACE: f64 = 1e-3 - 1e-9;

#[derive(Clone, Copy)]
pub struct Scaling {
    recipe: Option<Recipe>,
    /// The intensity that has the force density `peak`.
    reference: f64,
    pub peak: f64,
}

impl Scaling {
    /// Warns where the reference looks like an artefact, or is far from the greatest value that pushes.
    pub(super) fn read(
        scope: &Scope,
        file: Node<String>,
        intensity: &Intensity,
        recipe: Option<Recipe>,
        peak: f64,
    ) -> Result<Self> {
        let (document, name) = (scope.document, scope.document.read(file)?);
        let warn = |cause, remedy: &str| scope.warn(Warning::new("beam-peak", cause, remedy).at(&document.place(file)));
        let place = |point: Point| readable::point(&point);
        let Some(Recipe::Duke) = recipe else {
            let lost = intensity.values.iter().filter(|value| value.is_nan()).count();
            let Some((point, reference)) = greatest(samples(intensity)).filter(|_| lost == 0) else {
                let cause = format!("{name} has an intensity that is not finite at {} of its points", count(lost));
                return Err(document.refuse(file, cause, "add `recipe: Duke`, which drops them"));
            };
            let in_tissue = samples(intensity).filter(|(point, _)| point[2].abs() >= NEAR_FACE);
            let axial =
                greatest(in_tissue.filter(is_on_axis(intensity))).filter(|&(_, axial)| reference > 1.05 * axial);
            if let Some((_, axial)) = axial {
                let whereabouts = if point[2].abs() < NEAR_FACE { "on the probe's face" } else { "off its axis" };
                let (point, share) = (place(point), number(100.0 * axial / reference));
                let cause = format!(
                    "the beam in {name} is strongest {whereabouts}, at {point}, so along the axis it reaches only {share}% of `peak`"
                );
                warn(cause, "if that maximum is an artefact, add `recipe: Duke`");
            }
            return Ok(Self { recipe, reference, peak });
        };
        let Some((point, reference)) = greatest(samples(intensity).filter(is_on_axis(intensity))) else {
            let cause = format!("Duke's recipe scales by the axis x = y = 0, but {name} has no intensity there");
            return Err(document.refuse(file, cause, "remove `recipe`; `peak` is then the greatest intensity"));
        };
        let scaling = Self { recipe, reference, peak };
        let strongest = greatest(samples(intensity).map(|(point, value)| (point, scaling.density(value, point[2]))));
        match strongest {
            None => {
                let cause =
                    format!("Duke's recipe drops all of {name}: it is strong only within 1 mm of the probe's face");
                return Err(document.refuse(file, cause, "set the intensities near the face to 0, or remove `recipe`"));
            }
            Some((at, density)) if density > 2.0 * peak => {
                let (times, at) = (number(density / peak), place(at));
                warn(
                    format!(
                        "the beam in {name} is {times} times as strong at {at} as anywhere on its axis, to which `peak` applies"
                    ),
                    "",
                );
            }
            Some((_, density)) if density < 0.95 * peak => {
                let (point, share) = (place(point), number(100.0 * density / peak));
                let cause = format!(
                    "the axis of the beam in {name} is strongest at {point}, which Duke's recipe drops, so the push reaches only {share}% of `peak`"
                );
                warn(cause, "");
            }
            Some(_) => {}
        }
        Ok(scaling)
    }

    /// The force density of an intensity at this depth in its file.
    pub(super) fn density(&self, intensity: f64, depth: f64) -> f64 {
        let share = intensity / self.reference;
        match self.recipe {
            Some(Recipe::Duke) if share.is_nan() || share < WEAKEST || depth.abs() < NEAR_FACE => 0.0,
            _ => share * self.peak,
        }
    }
}

fn samples(intensity: &Intensity) -> impl Iterator<Item = (Point, f64)> {
    let points =
        indices(intensity.axes.each_ref().map(Vec::len)).map(|index| [0, 1, 2].map(|a| intensity.axes[a][index[a]]));
    points.zip(intensity.values.iter().copied())
}

/// The greatest sample, if any is positive.
fn greatest(samples: impl Iterator<Item = (Point, f64)>) -> Option<(Point, f64)> {
    samples.filter(|sample| sample.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The axis is x = y = 0. A grid that passes it by has it on its nearest lines, if they are within half a step.
fn is_on_axis(intensity: &Intensity) -> impl Fn(&(Point, f64)) -> bool {
    let reach = [0, 1].map(|a| {
        let axis = &intensity.axes[a];
        let nearest = axis.iter().map(|x| x.abs()).fold(f64::INFINITY, f64::min);
        let step = axis.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        nearest.min(0.5 * step) + 1e-6 * step
    });
    move |(point, _)| point[0].abs() <= reach[0] && point[1].abs() <= reach[1]
}
