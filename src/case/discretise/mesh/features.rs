//! What a mesh must follow whatever the waves are: plane interfaces, curved ones, and points of infinite stress.

use super::cells::{corners, stretches};
use super::scan::{Crossing, Sample, Scanner, lines, shrunk};
use crate::read::case::Case;
use base::sem::{Point, map};
use engine::elasticity::material::terms::Fibres;
use engine::elasticity::material::{Material, Shape};
use engine::elasticity::{Face, Wall};
use num_complex::Complex64;

/// The lines to a side along which the tissue is scanned, in 2D and in 3D, and those through each region or patch.
const LINES: [usize; 2] = [20, 7];
const OWN_LINES: [usize; 2] = [6, 3];
/// The regions that get lines of their own.
const MOST_REGIONS: usize = 40;
/// An axis with more planes than this crosses voxels or grains. Only those that most lines meet are then followed.
const MOST_PLANES: usize = 64;
const MOST_PLANES_OF_IMAGES: usize = 8;
/// A held region counts as so many times as stiff as the tissue.
const RIGID: f64 = 1e6;
/// The strength of a cut is half the logarithm of the moduli's ratio, up to this.
const STRONGEST: f64 = 2.0;
/// A steep slope is seen only at the nodes, whereas a jump is mixed. So it is this much stronger, in 2D and in 3D.
const OF_SLOPES: [f64; 2] = [4.0, 1.0];
/// The strength of an edge of a patch or of a held region that lies on faces, and of a corner between walls.
const ON_FACES: f64 = 1.2;
const AT_CORNERS: f64 = 1.0;
/// The share of a cut's strength that the corner of a box-shaped region has.
const OF_BOXES: f64 = 0.3;

/// A plane of the box that should be one of faces.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub axis: usize,
    pub at: f64,
    /// The ratio of the moduli beside it. It is 1 at the edge of a load.
    pub ratio: f64,
    /// That of the thinnest layer that it bounds, in the box.
    pub thickness: f64,
}

/// A place at which the error falls only as the first power of the elements' size.
pub(super) struct Feature {
    pub at: Point,
    /// How much the size along each axis matters. It is about 1 where a stiff lesion cuts elements.
    pub strengths: Point,
    /// The physical size of what it bounds.
    pub length: f64,
}

/// The planes and the features of a case.
#[derive(Default)]
pub(super) struct Geometry {
    pub planes: Vec<Plane>,
    pub features: Vec<Feature>,
    /// The corners of a box round each region.
    pub regions: Vec<[Point; 2]>,
}

/// What resists shear at a point, at the angular frequency `omega`.
fn describe(material: &Material, point: Point, omega: f64, dimension: usize) -> Sample {
    let Some(terms) = material.coefficients_at(point) else { return [f64::NAN; 6] };
    let (modulus, [slow, fast]) = (terms.modulus(Complex64::new(0.0, omega)), terms.anisotropy(dimension));
    let direction = terms.of::<Fibres>().first_chunk().map_or(0.0, |&along| map::dot(along, [0.8, 0.5, 0.3]).powi(2));
    let [slow, fast, loss, lasting] = [
        (modulus + slow).norm(),
        (modulus + fast).norm(),
        modulus.im + 0.1 * modulus.re,
        terms.shear_modulus() + 0.1 * modulus.re,
    ]
    .map(|modulus| modulus.max(f64::MIN_POSITIVE.sqrt()));
    [slow, fast, loss, lasting, material.density.at(point, 0.0), 1.0 + direction]
}

fn strength(ratio: f64) -> f64 {
    (ratio.ln() / 2.0).min(STRONGEST)
}

impl Geometry {
    pub fn of(case: &Case) -> Self {
        let mut geometry = Self::of_patches(case);
        // The tissue is judged at about five cycles in the run.
        geometry.add_tissue(case, case.duration().map_or(0.0, |duration| 30.0 / duration));
        geometry.add_corners(case);
        geometry
    }

    /// The edges of the driven patches alone.
    pub fn of_patches(case: &Case) -> Self {
        let mut geometry = Self::default();
        let of_preload = case.preload.iter().flat_map(|preload| &preload.domain.patches);
        case.domain.patches.iter().chain(of_preload).for_each(|(face, shape)| geometry.add_patch(case, *face, shape));
        geometry
    }

    fn add_tissue(&mut self, case: &Case, omega: f64) {
        let (domain, medium, dimension) = (&case.domain, &case.medium, case.domain.dimension());
        if medium.regions.is_empty() && medium.background.is_constant() {
            return;
        }
        let constant =
            |material: &Material| material.is_constant().then(|| describe(material, [0.0; 3], omega, dimension));
        let constants = Vec::from_iter(medium.materials().map(constant));
        let sample = |point: Point| {
            let Ok(number) = medium.number_at(point) else { return [f64::NAN; 6] };
            let mut own =
                constants[number].unwrap_or_else(|| describe(medium.material(number), point, omega, dimension));
            own[0] *= if medium.is_held(number) { RIGID } else { 1.0 };
            own
        };
        // Bounds on an image would read all its voxels, and it has no layers thinner than those.
        let shapes = if case.voxels.is_empty() { &medium.regions[..] } else { &[] };
        let shapes = Vec::from_iter(shapes.iter().rev().take(MOST_REGIONS).map(|region| &region.shape));
        let may_jump = |corners: [Point; 2]| shapes.iter().any(|shape| shape.covers(corners).is_none());
        let (scanner, whole) = (Scanner { domain, sample: &sample, may_jump: &may_jump }, corners(domain));
        let around = |shape: &&Shape| shrunk(domain, whole, &|corners| shape.covers(corners) == Some(false));
        self.regions = shapes.iter().map(around).collect();

        for axis in 0..dimension {
            let scan = |within: [Point; 2], count: usize| {
                lines(within, axis, count).map(|through| scanner.along(axis, through, whole)).collect::<Vec<_>>()
            };
            let regular = scan(whole, LINES[dimension - 2]);
            let is_small = |own: &&[Point; 2]| {
                (0..dimension).any(|a| a != axis && own[1][a] - own[0][a] < 0.5 * (whole[1][a] - whole[0][a]))
            };
            let own = self.regions.iter().filter(is_small).flat_map(|&own| scan(own, OWN_LINES[dimension - 2]));
            let (count, crossings) = (regular.len(), regular.into_iter().chain(own).flatten().collect());
            let most = if case.voxels.is_empty() { MOST_PLANES } else { MOST_PLANES_OF_IMAGES };
            self.add_interfaces(case, crossings, count, most);
        }
    }

    /// From the crossings of `lines` regular lines along one axis, and of a few more.
    fn add_interfaces(&mut self, case: &Case, crossings: Vec<Crossing>, lines: usize, most: usize) {
        let (mut flat, mut cuts): (Vec<_>, Vec<_>) = crossings.into_iter().partition(|crossing| crossing.is_plane);
        flat.sort_by(|a, b| a.at[a.axis].total_cmp(&b.at[b.axis]));
        let is_same =
            |a: &Crossing, b: &Crossing| b.at[a.axis] - a.at[a.axis] < 1e-9 * case.domain.inner.axes()[a.axis].length();
        let groups = Vec::from_iter(flat.chunk_by(is_same));
        let is_wide = |group: &[Crossing]| 2 * group.len() > lines;
        let follows_wide = groups.iter().filter(|group| is_wide(group)).count() <= MOST_PLANES;
        for &group in &groups {
            if groups.len() > most && !(follows_wide && is_wide(group)) {
                cuts.extend(group);
                continue;
            }
            self.add_plane(case, group);
            // A plane that ends within the domain has an edge there.
            for crossing in group.iter().filter(|_| 5 * group.len() < 4 * lines) {
                let own = if crossing.ratio > RIGID.sqrt() { ON_FACES } else { OF_BOXES * strength(crossing.ratio) };
                let strengths = std::array::from_fn(|a| if a == crossing.axis { own } else { 0.0 });
                self.features.push(Feature { at: crossing.at, strengths, length: crossing.thickness });
            }
        }
        let of_slopes = OF_SLOPES[case.domain.dimension() - 2];
        let strength = |cut: &Crossing| strength(cut.ratio) * if cut.is_slope { of_slopes } else { 1.0 };
        self.features.extend(cuts.iter().map(|cut| Feature {
            at: cut.at,
            strengths: std::array::from_fn(|a| strength(cut) * if a == cut.axis { 1.0 } else { 0.5 }),
            length: cut.thickness,
        }));
    }

    /// The plane that these crossings lie on.
    pub fn add_plane(&mut self, case: &Case, crossings: &[Crossing]) {
        let Crossing { at, axis, .. } = crossings[crossings.len() / 2];
        let thickness = |crossing: &Crossing| crossing.thickness / stretches(&case.domain, crossing.at)[axis];
        self.planes.push(Plane {
            axis,
            at: at[axis],
            ratio: crossings.iter().map(|crossing| crossing.ratio).fold(1.0, f64::max),
            thickness: crossings.iter().map(thickness).fold(f64::INFINITY, f64::min),
        });
    }

    fn add_patch(&mut self, case: &Case, face: Face, shape: &Shape) {
        let (domain, mut wall) = (&case.domain, corners(&case.domain));
        wall[1 - face.side][face.axis] = wall[face.side][face.axis];
        let sample = |point: Point| [if shape.contains(point).unwrap_or(false) { RIGID } else { 1.0 }; 6];
        let scanner = Scanner { domain, sample: &sample, may_jump: &|_| false };
        let within = shrunk(domain, wall, &|corners| shape.covers(corners) == Some(false));
        for crossing in scanner.across(within, 2 * OWN_LINES[0]) {
            if crossing.is_plane {
                self.add_plane(case, &[crossing]);
            }
            let strengths = std::array::from_fn(|a| if a == crossing.axis || a == face.axis { ON_FACES } else { 0.0 });
            self.features.push(Feature { at: crossing.at, strengths, length: crossing.thickness / 2.0 });
        }
    }

    /// The stress is infinite where a held wall meets a free one, or one that asks for another motion.
    fn add_corners(&mut self, case: &Case) {
        let (domain, whole) = (&case.domain, corners(&case.domain));
        let motion = |face: Face, at: Point| {
            let drive = case.drives.iter().find(|drive| drive.face() == Some(face));
            let position = domain.position(at);
            drive.map_or([0.0; 3], |drive| {
                drive.displacement.each_ref().map(|part| part.expr.evaluate(&position, 0.37 * case.timing.end))
            })
        };
        let pairs = domain.faces().flat_map(|one| domain.faces().map(move |other| (one, other)));
        for ((held, _), (other, wall)) in pairs.filter(|(one, other)| one.1.holds_all() && one.0.axis != other.0.axis) {
            let mut edge = whole;
            edge[1 - held.side][held.axis] = edge[held.side][held.axis];
            let greatest = lines(edge, held.axis, 5).map(|at| map::norm(motion(held, at))).fold(0.0, f64::max);
            edge[1 - other.side][other.axis] = edge[other.side][other.axis];
            for at in lines(edge, held.axis, LINES[1]) {
                let (own, tangent) = (motion(held, at), super::cells::tangents(domain, at)[other.axis]);
                let mismatch = match wall {
                    Wall::Free => 1.0,
                    Wall::Slip => map::dot(own, tangent).abs() / (map::norm(tangent) * greatest),
                    _ if wall.holds_all() => map::distance(own, motion(other, at)) / greatest,
                    _ => 0.0,
                };
                if mismatch > 0.01 && mismatch.is_finite() {
                    let (stretches, axes) = (stretches(domain, at), [held.axis, other.axis]);
                    let [one, two] = axes.map(|a| stretches[a] * (whole[1][a] - whole[0][a]));
                    let own = AT_CORNERS * mismatch.min(1.0);
                    let strengths = std::array::from_fn(|a| if axes.contains(&a) { own } else { 0.0 });
                    self.features.push(Feature { at, strengths, length: one.min(two) });
                }
            }
        }
    }
}
