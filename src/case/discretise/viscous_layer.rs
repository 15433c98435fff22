//! The viscous layer: ever longer elements outside the domain, damped along the stretched axis.
//!
//! Pressure reaches a wall at once, so no sponge near the domain can work: the far end has to be far away. Each element
//! is as long as the waves allow that can get there and come back. Those are long if the tissue's own loss has removed
//! the short ones, and there are none where the run ends first. The added viscosity removes the rest, each before the
//! elements grow too long to carry it. It only ever takes energy out, so the layer is stable whatever its sizes are.

use super::band::highest_wave_number;
use crate::read::case::Case;
use crate::read::walls::DEFAULT_ECHO;
use base::sem::{Point, indices, map};
use engine::elasticity::material::Medium;
use engine::elasticity::material::terms::Terms;
use engine::elasticity::{Absorber, Domain, Face, Layer, Layers};
use num_complex::Complex64;

/// An element's echo grows as this power of its length over the wavelength.
const ECHO_POWER: f64 = 8.0;
/// The share of the domain's side that a wave has crossed when it meets the wall.
const APPROACH: f64 = 0.3;
/// By how much elements of order 4 grow, one after another, where waves are absorbed; and at most, for the pressure.
const GROWTH: f64 = 0.4;
const FASTEST_GROWTH: f64 = 8.0;
/// η / ρcₛ at order 4, over the length that an element has beyond what the tissue's own loss allows.
const DAMPING: f64 = 0.06;
/// The layer's depth over the domain's longest side, in 2D and in 3D.
const DEPTH: [f64; 2] = [13.0, 4.6];
/// The frequencies at which a tissue's waves are judged: so many, each this factor below the last.
const FREQUENCIES: i32 = 16;
const FREQUENCY_RATIO: f64 = 1.4;
/// The most points along each axis of a wall at which its tissue is judged.
const MOST_POINTS: usize = 48;

/// The layers of a domain that has none yet.
pub(super) fn layers(case: &Case, domain: &Domain, medium: &Medium) -> Layers {
    Layers::new(Absorber::Viscous, &domain.walls, |axis, side| layer(case, domain, medium, Face { axis, side }))
}

/// All lengths are those of the box.
fn layer(case: &Case, domain: &Domain, medium: &Medium, face: Face) -> Layer {
    let (axis, order, longest) = (&domain.inner.axes()[face.axis], domain.order() as f64, domain.inner.longest_side());
    // A sliver does not count as the element at the wall.
    let inside = case.domain.inner.axes()[face.axis].end_size(face.side);
    let waves = Waves::at_wall(domain, medium, face, highest_wave_number(domain.order(), inside), case.timing.end);
    let strictness = DEFAULT_ECHO / case.echo;
    let gentleness = strictness.powf(-0.5);
    let growth = (1.0 + GROWTH * gentleness).powf(order / 4.0) - 1.0;
    let deepest = DEPTH[domain.dimension() - 2] * longest * strictness.powf(1.0 / domain.dimension() as f64);
    let deepest = waves.iter().fold(deepest, |deepest, wave| deepest.max(wave.reach));

    let (mut layer, mut depth) = (Layer::default(), 0.0);
    while depth < deepest {
        let path = 2.0 * depth + APPROACH * axis.length();
        let carrying = |wave: &Waves| inside * wave.longest_element(path / strictness.powf(0.25)).max(1.0);
        let graded = growth * (inside + depth);
        let allowed =
            |wave: &Waves| (carrying(wave) + graded) * (2.0 * gentleness * (depth / wave.reach).powi(2)).exp();
        let for_pressure = ((FASTEST_GROWTH * gentleness + 1.0).powf(order / 4.0) - 1.0) * (depth + 0.1 * longest);
        let size = waves.iter().map(allowed).fold(for_pressure, f64::min).max(inside * (1.0 + growth));
        let undamped = waves.iter().map(carrying).fold(f64::INFINITY, f64::min);
        depth += size;
        layer.depths.push(depth);
        // It follows the closest nodes' spacing, so that no order's time step suffers from it.
        layer.damping.push(
            DAMPING * gentleness.sqrt() * 20.0 / (order * (order + 1.0))
                * (size - inside - (undamped - inside)).max(0.0),
        );
    }
    layer
}

/// The shear waves of one tissue and one polarisation, up to the highest frequency that the mesh carries.
struct Waves {
    /// At each frequency: the mesh's greatest wave number over this one, and the attenuation per length.
    lengths: Vec<[f64; 2]>,
    /// The depth from which no echo returns within the run.
    reach: f64,
}

impl Waves {
    /// Those of each solid on a wall, whose elements carry wave numbers up to `finest`.
    fn at_wall(domain: &Domain, medium: &Medium, face: Face, finest: f64, duration: f64) -> Vec<Self> {
        let mut tissues: Vec<(f64, Terms<f64>)> = Vec::new();
        for reference in wall_points(domain, face) {
            let (point, jacobian) =
                (domain.position(reference), domain.map.as_ref().map(|map| map.jacobian(reference)));
            let stretch = jacobian.map_or(1.0, |rows| map::norm(rows.map(|row| row[face.axis])));
            let Some(number) = medium.number_at(point).ok().filter(|&number| !medium.is_held(number)) else { continue };
            let material = medium.material(number);
            let (density, Some(terms)) =
                (material.density.at(point, 0.0) * stretch * stretch, material.coefficients_at(point))
            else {
                continue;
            };
            let is_known = |(known, own): &(f64, Terms<f64>)| *known == density && own.all() == terms.all();
            if (terms.instant_modulus(0.0) / density).sqrt().is_normal() && !tissues.iter().rev().take(8).any(is_known)
            {
                tissues.push((density, terms));
            }
        }
        let speeds = |(density, terms): &(f64, Terms<f64>)| {
            terms.anisotropy(domain.dimension()).map(|more| ((terms.instant_modulus(0.0) + more) / density).sqrt())
        };
        let highest = finest * tissues.iter().map(|tissue| speeds(tissue)[0]).fold(f64::INFINITY, f64::min);
        let of_tissue = |tissue @ (density, terms): &(f64, Terms<f64>)| {
            let viscosity = (terms.instant_modulus(1.0) - terms.instant_modulus(0.0)) / density;
            [0, 1].map(|wave| {
                let more = terms.anisotropy(domain.dimension())[wave];
                let lengths = (0..FREQUENCIES).map(|n| {
                    let omega = highest * FREQUENCY_RATIO.powi(-n);
                    let wave_number = omega * (density / (terms.modulus(Complex64::new(0.0, omega)) + more)).sqrt();
                    [finest / wave_number.norm(), wave_number.im.abs()]
                });
                let reach = 0.5 * speeds(tissue)[wave] * duration + 2.0 * (viscosity * duration).sqrt();
                Self { lengths: lengths.collect(), reach }
            })
        };
        tissues.iter().flat_map(of_tissue).collect()
    }

    /// The longest element that returns little of any wave after this `path`, over the length of the one at the wall.
    ///
    /// An element's echo grows as a high power of its length over the wavelength.
    fn longest_element(&self, path: f64) -> f64 {
        let each = self.lengths.iter().map(|[length, attenuation]| length * (attenuation * path / ECHO_POWER).exp());
        each.fold(f64::INFINITY, f64::min)
    }
}

/// Points of the box a hair inside a wall: three for each element, or fewer on a large mesh.
fn wall_points(domain: &Domain, face: Face) -> impl Iterator<Item = Point> {
    let along = domain.inner.per_axis(vec![0.0], |axis| {
        let (all, count) = (3 * axis.elements(), (3 * axis.elements()).min(MOST_POINTS));
        let at = |n: usize| axis.edges()[n / 3] + axis.size(n / 3) * ((n % 3) as f64 + 0.5) / 3.0;
        (0..count).map(|i| at((2 * i + 1) * all / (2 * count))).collect()
    });
    let mut shape = along.each_ref().map(Vec::len);
    shape[face.axis] = 1;
    indices(shape).map(move |index| {
        let mut point: Point = std::array::from_fn(|a| along[a][index[a]]);
        point[face.axis] = [f64::MIN, f64::MAX][face.side];
        domain.nearest_inner(point, 1e-8)
    })
}
