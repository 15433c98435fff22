//! `images`: files and arrays that formulas use by name.

use super::in_memory::Image;
use super::summary::ImageSummary;
use crate::read::extent::{describe_bounds, describe_extent};
use crate::schema::images as schema;
use crate::syntax::formula::{Dimension, Expr, constant};
use crate::syntax::voxels::{Sampling, Unscaled, Voxels};
use crate::syntax::{Components, Entries, InputBytes, Node, Scope, Uses, nearest};
use base::error::{Error, Place, Result};
use base::readable::{self, AXES, number};
use base::sem::{Point, indices, map};
use base::warning::Warning;
use engine::elasticity::{Domain, Sign};
use formats::binary::describe_shape;
use formats::image::{self, Choice, Geometry, Volume};
use formats::numbers::Numbers;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// What a case writes for `file` to use the image that ships with the examples, and its content.
const HEAD: (&str, &[u8]) = ("example:head.nrrd", include_bytes!("head.nrrd"));
const MOST_IMAGES: usize = 100;
/// An image is warned of if less than this share of what could lie in the domain does. An eighth is a mirrored model's.
const LEAST_OVERLAP: f64 = 0.1;
/// The geometry of an image that has none yet.
const NOWHERE: Geometry = Geometry { origin: [0.0; 3], steps: [[0.0; 3]; 3] };

/// Images from memory, by name.
pub type Given = BTreeMap<String, Image>;

/// An image, with the place of its entry in the case and the array of a `.mat` file that it is.
pub struct Placed {
    pub image: Arc<Voxels>,
    place: Option<Place>,
    variable: Option<String>,
}

/// An image before it is fitted to the domain's axes.
struct Lattice {
    shape: Vec<usize>,
    values: Arc<Numbers>,
    geometry: Geometry,
    sampling: Sampling,
    variable: Option<String>,
    unscaled: Option<Unscaled>,
}

/// The `earlier` images from memory, changed by the `later` ones.
pub fn followed_by(mut earlier: Given, later: &[(&str, Image)]) -> Result<Given> {
    for (name, image) in later {
        let mut image = image.clone();
        if let Some(replaced) = earlier.remove(*name) {
            image.sampling = image.sampling.or(replaced.sampling);
            if image.spacing.is_none() {
                check_same_shape(name, &image.shape, &replaced.shape)?;
                image = Image {
                    values: image.values,
                    origin: image.origin.or(replaced.origin),
                    sampling: image.sampling,
                    ..replaced
                };
            }
        }
        earlier.insert(name.to_string(), image);
    }
    Ok(earlier)
}

/// Reads the images, and gives them their names in `scope`.
pub fn read(scope: &mut Scope, entries: &Entries<Node<schema::Image>>, given: &Given) -> Result<Vec<Placed>> {
    let document = scope.document;
    document.limit(entries.0.iter().map(|&(key, _)| key), MOST_IMAGES, "images")?;
    let entries = document.named(entries)?;
    let mut names: Vec<&str> = entries.iter().map(|(name, ..)| name.as_str()).collect();
    for (name, image) in given {
        if names.contains(&name.as_str()) {
            continue;
        } else if image.spacing.is_none() {
            let remedy = nearest(name, names.iter().copied())
                .map_or("give a new image its spacing".into(), |known| format!("did you mean `{known}`?"));
            return Err(Error::input(format!("cannot set `{name}`: the case has no such image"), remedy));
        }
        names.push(name);
    }

    let mut images = Vec::new();
    for (number, name) in names.into_iter().enumerate() {
        let (key, node) = entries.get(number).map(|&(_, key, node)| (document.place(key), node)).unzip();
        scope.check_name(name).map_err(|error| error.at(&key))?;
        let placed = read_image(scope, name, node, given.get(name))?;
        scope.define(name.into(), Expr::Image(placed.image.clone()));
        images.push(placed);
    }
    Ok(images)
}

/// The image of the case's entry `node`, as far as the one `given` from memory does not replace it.
fn read_image(scope: &Scope, name: &str, node: Option<Node<schema::Image>>, given: Option<&Image>) -> Result<Placed> {
    let keys = node.map(|node| scope.document.read(node)).transpose()?;
    // A segment is a label.
    let usual =
        if keys.as_ref().is_some_and(|keys| keys.segment.is_some()) { Sampling::Nearest } else { Sampling::Linear };
    let sampling = keys.as_ref().and_then(|keys| keys.sampling).unwrap_or(usual);
    let missing =
        scope.optional(keys.as_ref().and_then(|keys| keys.missing), "missing", Dimension::Number, Sign::Any)?;
    let mut lattice = Lattice {
        shape: Vec::new(),
        values: Arc::new(Numbers::from_iter([])),
        geometry: NOWHERE,
        sampling,
        variable: None,
        unscaled: None,
    };
    let mut file_place = None;
    if let Some((node, keys)) = node.zip(keys).filter(|_| given.is_none_or(|image| image.spacing.is_none())) {
        lattice.read_file(scope, name, node, &keys)?;
        file_place = Some(scope.document.place(keys.file));
    }
    if let Some(image) = given {
        lattice.take(name, image)?;
    }
    let held = lattice.values.bytes();
    scope.files.count(InputBytes { held, peak: held });
    let variable = lattice.variable.take();
    let voxels = lattice.into_voxels(name, missing, scope.dimension).map_err(|error| error.at(&file_place))?;
    Ok(Placed { image: voxels.into(), place: node.map(|node| scope.document.place(node)), variable })
}

impl Lattice {
    /// Whether it is a single slice for a 2D domain.
    fn is_slice(&self, dimension: usize) -> bool {
        dimension == 2 && self.shape.get(2).is_none_or(|&size| size == 1)
    }

    fn check_axes(&self, name: &str, dimension: usize) -> Result<()> {
        if self.shape.len() >= dimension {
            return Ok(());
        }
        let cause = format!("image `{name}` is {}, but the domain has {dimension} axes", describe_shape(&self.shape));
        Err(Error::input(cause, "give an image with an index for each axis"))
    }

    fn read_file(&mut self, scope: &Scope, name: &str, node: Node<schema::Image>, keys: &schema::Image) -> Result<()> {
        let document = scope.document;
        let index = keys.index.map(|index| scope.whole(index, "index", 0..=1_000_000)).transpose()?;
        let choice = Choice { variable: keys.variable.as_deref(), segment: keys.segment.as_deref(), index };
        let file = match document.read(keys.file)? == HEAD.0 {
            true => image::read_nrrd(Path::new(HEAD.0), HEAD.1, &choice)
                .map_err(|error| error.at(&document.place(keys.file)))?,
            false => scope.files.read(document, keys.file, |path| image::read(path, &choice))?,
        };
        file.companion.iter().for_each(|path| scope.files.add(path));
        scope.files.count(InputBytes { held: 0, peak: file.peak_bytes });
        self.unscaled = unscaled(name, &file);
        (self.shape, self.values, self.variable) = (file.shape, Arc::new(file.values), file.variable);
        self.check_axes(name, scope.dimension).map_err(|error| error.at(&document.place(keys.file)))?;

        let point =
            |node: Option<_>, key| node.map(|node| scope.in_3d().point(node, key, Dimension::Length)).transpose();
        let (origin, spacing) = (point(keys.origin, "origin")?, point(keys.spacing, "spacing")?.unwrap_or_default());
        let (axes, stored) = (if self.is_slice(scope.dimension) { 2 } else { 3 }, file.geometry.unwrap_or(NOWHERE));
        let unit =
            file.unknown_unit.as_ref().map_or(String::new(), |unit| format!(": its unit, `{unit}`, is not a length"));
        let has_length = |step: Point| file.unknown_unit.is_none() && step != [0.0; 3];
        if let Some(a) = (0..axes).find(|&a| spacing[a] == 0.0 && !has_length(stored.steps[a])) {
            let example = ["x: \"1 mm\"", "y: \"1 mm\"", "z: \"1 mm\""][..axes].join(", ");
            let cause = format!("nothing gives the spacing of image `{name}` along {}{unit}", AXES[a]);
            return Err(document.refuse(node, cause, format!("add it, as in `spacing: ({example})`")));
        } else if origin.is_none() && stored.origin != [0.0; 3] && file.unknown_unit.is_some() {
            let cause = format!("nothing gives the origin of image `{name}`{unit}");
            return Err(document.refuse(node, cause, "add `origin`, the centre of its first voxel"));
        }
        let placed = |mut geometry: Geometry| {
            geometry.origin = origin.unwrap_or(geometry.origin);
            for (a, step) in geometry.steps.iter_mut().enumerate().take(axes) {
                match (map::norm(*step), spacing[a]) {
                    (_, 0.0) => {}
                    (0.0, wanted) => {
                        step[a] = wanted;
                        geometry.origin[a] +=
                            if origin.is_none() && file.starts_at_face[a] { wanted / 2.0 } else { 0.0 };
                    }
                    (length, wanted) => *step = step.map(|entry| entry / length * wanted),
                }
            }
            geometry
        };
        self.geometry = placed(stored);
        if let Some(qform) = file.qform {
            self.compare_forms(name, placed(qform))
                .into_iter()
                .for_each(|warning| scope.warn(warning.at(&document.place(node))));
        }
        Ok(())
    }

    /// Warns if a NIfTI file's qform puts a corner more than a quarter of a voxel from where its sform does.
    fn compare_forms(&self, name: &str, qform: Geometry) -> Option<Warning> {
        let (sform, shape) = (self.geometry, three_axes(&self.shape));
        let corners = indices([2; 3]).map(|side| [0, 1, 2].map(|a| (side[a] * (shape[a] - 1)) as f64));
        let apart = |corner: &Point| map::distance(sform.position(*corner), qform.position(*corner));
        let worst = corners
            .reduce(|worst, next| if apart(&next) > 1.001 * apart(&worst) { next } else { worst })
            .unwrap_or_default();
        (apart(&worst) > 0.25 * map::norm(sform.steps[0])).then(|| {
            let [first, second] = [sform, qform].map(|form| readable::point(&form.position(worst)));
            let cause = format!(
                "image `{name}` has two placements, {} apart: its sform, which is used here and by nibabel, puts voxel {:?} \
                 at {first}, and its qform, which ITK and 3D Slicer may use, at {second}",
                readable::quantity(apart(&worst), "m"),
                worst.map(|index| index as usize),
            );
let remedy = "if that is the right one, give `origin`, or copy the qform to the sform";
Warning::new("two-placements", cause, remedy)
})
    }

    /// Takes the values of an image from memory, and whatever it says of their place.
    fn take(&mut self, name: &str, image: &Image) -> Result<()> {
        let (axes, shape) = (image.shape.len(), describe_shape(&image.shape));
        if axes > 3 || image.values.is_empty() {
            return Err(Error::input(
                format!("image `{name}` is {shape}"),
                "give an array of two or three axes, none of them empty",
            ));
        }
        let lengths = |lengths: &[f64], what: &str, is_valid: fn(f64) -> bool| {
            if lengths.len() != axes || !lengths.iter().copied().all(is_valid) {
                let cause = format!("the {what} of image `{name}` is {lengths:?}");
                return Err(Error::input(cause, format!("give a length in metres for each of its {axes} axes")));
            }
            Ok([0, 1, 2].map(|a| lengths.get(a).copied().unwrap_or(0.0)))
        };
        if let Some(spacing) = &image.spacing {
            self.geometry = Geometry::aligned([0.0; 3], lengths(spacing, "spacing", f64::is_normal)?);
            self.shape.clone_from(&image.shape);
        } else {
            check_same_shape(name, &image.shape, &self.shape)?;
        }
        if let Some(origin) = &image.origin {
            self.geometry.origin = lengths(origin, "origin", f64::is_finite)?;
        }
        (self.values, self.variable, self.unscaled) = (image.values.clone(), None, None);
        self.sampling = image.sampling.unwrap_or(self.sampling);
        Ok(())
    }

    fn into_voxels(self, name: &str, missing: Option<f64>, dimension: usize) -> Result<Voxels> {
        self.check_axes(name, dimension)?;
        let mut geometry = self.geometry;
        if self.is_slice(dimension) {
            // A single slice serves a 2D domain at whatever height it was taken, but it must be level.
            if geometry.steps[..2].iter().any(|&step| step[2].abs() > 1e-3 * map::norm(step)) {
                let cause = format!("image `{name}` is a slice that does not lie in the x–y plane");
                return Err(Error::input(cause, "reorient it, or save its array as .npy and give `spacing`"));
            }
            let thickness = map::norm(geometry.steps[0]);
            (geometry.origin[2], geometry.steps[0][2], geometry.steps[1][2]) = (0.0, 0.0, 0.0);
            geometry.steps[2] = [0.0, 0.0, thickness];
        }
        let voxels = Voxels::new(name, self.sampling, three_axes(&self.shape), self.values, missing, geometry);
        voxels.map(|voxels| voxels.stored_as(self.unscaled)).ok_or_else(|| {
            let cause = format!("the header of image `{name}` gives its voxels no volume or no place");
            Error::input(cause, "mend its directions and its origin")
        })
    }
}

/// What a file's header says its values must be multiplied by, if they are not in SI units as they are.
fn unscaled(name: &str, file: &Volume) -> Option<Unscaled> {
    let is_scaled = |unit: &&String| constant(&format!("1 {unit}"), Dimension::Any).is_ok_and(|factor| factor != 1.0);
    let unit = file.value_unit.as_ref().filter(is_scaled);
    let times_unit = unit.map_or(String::new(), |unit| format!(" * 1 {unit}"));
    let (how, formula) = match file.quantisation {
        Some([slope, intercept]) => ("quantised".into(), format!("({slope:e} * {name} + {intercept:e}){times_unit}")),
        None => (format!("in {}", unit?), format!("{name}{times_unit}")),
    };
    Some(Unscaled { how, formula })
}

fn check_same_shape(name: &str, new: &[usize], old: &[usize]) -> Result<()> {
    if new.len() <= 3 && three_axes(new) == three_axes(old) {
        return Ok(());
    }
    let cause =
        format!("the new values of image `{name}` are {}, but it is {}", describe_shape(new), describe_shape(old));
    Err(Error::input(cause, "index them [x, y, z] as it is, or give them a spacing of their own"))
}

fn three_axes(shape: &[usize]) -> [usize; 3] {
    [0, 1, 2].map(|a| shape.get(a).copied().unwrap_or(1))
}

/// Says how each image meets the domain. Refuses one that misses it, and a map that uses one. Warns of one that
/// barely meets it.
pub fn summarise(
    scope: &Scope,
    images: Vec<Placed>,
    domain: &Domain,
    map: Option<Node<Components>>,
) -> Result<BTreeMap<String, ImageSummary>> {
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
    const LPS: &str = "coordinates are LPS, so x and y have the other sign than in the RAS of 3D Slicer and nibabel";
    let mut summaries = BTreeMap::new();
    for Placed { image, place, variable } in images {
        let ([low, high], [from, to]) = (domain.extent(), image.extent());
        let (name, axes) = (&image.name, if to[2] < 0.0 || from[2] > 0.0 { 3 } else { scope.dimension });
        let extent = describe_bounds([from, to], axes);
        let remedy =
            format!("the domain has {}: move it, or give the image an `origin`; {LPS}", describe_extent(domain));
        if (0..3).any(|a| to[a] <= low[a] || from[a] >= high[a]) {
            return Err(
                Error::input(format!("image `{name}` lies outside the domain: it has {extent}"), remedy).at(&place)
            );
        }
        let overlap = |a: usize| (to[a].min(high[a]) - from[a].max(low[a])) / (to[a] - from[a]).min(high[a] - low[a]);
        let summary = ImageSummary::new(&image, variable, domain);
        let covered = summary.coverage;
        // The box round an oblique image may meet the domain where no voxel does.
        if (0..scope.dimension).map(overlap).product::<f64>() < LEAST_OVERLAP
            || (covered == 0.0 && domain.map.is_none())
        {
            let share = number(100.0 * covered);
            let cause = format!("image `{name}` barely meets the domain, and covers {share}% of it");
            scope.warn(Warning::new("image-outside", cause, format!("it has {extent}, and {remedy}")).at(&place));
        }
        let diagonal = base::sem::map::distance(low, high);
        if (0..3).any(|index| image.shape[index] > 2 && base::sem::map::norm(image.geometry.steps[index]) > diagonal) {
            let cause = format!("one voxel of image `{name}` is larger than the domain");
            let remedy = "check the units of its `spacing`, as plain numbers are in m";
            scope.warn(Warning::new("large-voxel", cause, remedy).at(&place));
        }
        summaries.insert(name.clone(), summary);
    }
    Ok(summaries)
}
