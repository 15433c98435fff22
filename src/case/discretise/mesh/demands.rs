//! All that a case asks of its mesh.

use super::cells::{Cells, corners, stretches, tangents};
use super::emitters::{Emitter, emitters, preloads};
use super::features::{Geometry, Plane};
use super::sizes::Sizes;
use super::spectrum::Spectra;
use super::tissues::Tissues;
use super::waves::{Exposure, Waves};
use crate::discretise::band::highest_wave_number;
use crate::read::case::Case;
use base::sem::{Point, map};
use std::f64::consts::TAU;

/// The most emitters whose waves are followed. Others only get elements that are fine across them.
const MOST_EMITTERS: usize = 12;
/// The nodes across a load are at most so many of its half-widths apart: with probes alone, with other outputs, and at
/// rest. With a probe in the load it is the fourth, and it rises by the fifth for each half-width between them.
const ACROSS_LOADS: [f64; 2] = [1.5, 1.0];
const ACROSS_STATIC_LOADS: f64 = 0.35;
const ACROSS_PROBED_LOADS: f64 = 0.55;
const PER_WIDTH: f64 = 0.15;
/// It is at most this along the radius, for a load on the axis of revolution.
const ACROSS_AXIAL_LOADS: f64 = 0.65;
/// At a feature of strength 1, the nodes' spacing is this over the wave number that the outputs feel there.
const AT_FEATURES: f64 = 0.3;
/// A feature's own length stands for a wave number of this over it: with waves, and at rest, where strains are wanted.
const OF_LENGTH: [f64; 2] = [1.5, 3.5];
/// A feature needs no nodes closer than this share of a voxel, in 2D and in 3D, or of its axis.
const OF_VOXEL: [f64; 2] = [0.35, 1.0];
const OF_AXIS: f64 = 3e-4;
/// The share of the longest element for `resolve` that is asked for, since a stretch rounds its elements.
const FOR_RESOLVE: f64 = 0.9;
/// The most by which a map's tangents may change from node to node.
const TURNING: f64 = 0.15;
/// The fewest nodes along an axis on which anything varies: with waves, and at rest.
const FEWEST_NODES: f64 = 4.0;
const FEWEST_STATIC_NODES: f64 = 16.0;
/// Viscosity stiffens the mesh's fastest mode at about this multiple of the highest angular frequency.
const STIFFENING: f64 = 4.0;

/// The sizes that a case asks for along each axis, the planes that faces should lie on, and the longest step.
pub(crate) struct Demands {
    pub(super) sizes: Vec<Sizes>,
    pub(super) planes: Vec<Plane>,
    /// With the schemes of second and of fourth order.
    pub(super) steps: [f64; 2],
    /// Points of the solid, each with the speed that sets the step there, in units of the box along each axis.
    pub(super) speeds: Vec<(Point, Point)>,
    /// The share of an output that lies in waves too short to be followed.
    pub(super) unresolved: f64,
}

impl Demands {
    /// Those of the waves and the loads alone, by which a given mesh is judged.
    pub(crate) fn of_waves(case: &Case) -> Self {
        Self::new(case, false)
    }

    /// The greatest ratio of an element's length along an axis to the one that is asked for, and the number of equal
    /// elements that would do.
    pub(crate) fn shortfall(&self, case: &Case, a: usize) -> (f64, f64) {
        let (axis, sizes) = (&case.domain.inner.axes()[a], &self.sizes[a]);
        let ratio = |pair: &[f64]| {
            let length = pair[1] - pair[0];
            [0.1, 0.3, 0.5, 0.7, 0.9].map(|share| 0.2 * length / sizes.at(pair[0] + share * length)).iter().sum()
        };
        let worst = axis.edges().windows(2).step_by(axis.elements().div_ceil(1000)).map(ratio).fold(0.0, f64::max);
        (worst, (axis.length() / sizes.least()).ceil())
    }

    pub(super) fn new(case: &Case, with_geometry: bool) -> Self {
        let (domain, order, whole) = (&case.domain, case.domain.order() as f64, corners(&case.domain));
        let duration = case.duration();
        let (emitters, preloads) = (emitters(case), if with_geometry { preloads(case) } else { Vec::new() });
        let mut geometry = Geometry::of(case);
        emitters.iter().chain(&preloads).flat_map(|emitter| &emitter.edges).for_each(|edge| {
            geometry.add_plane(case, &[super::scan::Crossing { ratio: 1.0, ..*edge }]);
        });
        let followed = Vec::from_iter(emitters.iter().step_by(emitters.len().div_ceil(MOST_EMITTERS).max(1)));
        let cells = Cells::new(domain, &hints(case, &geometry, &followed));
        let axes = domain.inner.axes().iter().zip(domain.periodic());
        let mut sizes = Vec::from_iter(axes.map(|(axis, is_periodic)| Sizes::new(axis.length(), is_periodic)));

        let spectra = duration.map(|duration| Spectra::of(&followed, duration)).filter(|_| !followed.is_empty());
        let tissues = Tissues::new(case, &cells, spectra.as_ref().map_or(&[], |spectra| &spectra.omegas));
        sizes.iter_mut().enumerate().for_each(|(a, sizes)| sizes.fluids = tissues.without_solid(a));
        let mut unasked = sizes.clone();
        let of_waves = if case.mesh.resolve.is_some() { &mut unasked } else { &mut sizes };
        let waves = spectra.map(|spectra| Waves::new(case, (&cells, &tissues), &followed, &spectra, of_waves));
        let stiffening = waves.as_ref().map_or(0.0, |waves| STIFFENING * waves.highest);
        let mut speeds = Vec::new();
        for (cell, tissue) in
            cells.all.iter().enumerate().filter_map(|(number, cell)| Some((cell, tissues.of(number)?)))
        {
            speeds.push((cell.centre, cell.stretches.map(|stretch| tissue.fastest_speed(stiffening) / stretch)));
            let wave_number = case.mesh.resolve.map(|hertz| TAU * hertz / tissue.speed(TAU * case.medium.frequency));
            for (a, (sizes, k)) in sizes.iter_mut().filter_map(|sizes| Some((sizes, wave_number?))).enumerate() {
                let size = FOR_RESOLVE * highest_wave_number(domain.order(), k * cell.stretches[a]);
                sizes.ask([cell.corners[0][a] - size / 2.0, cell.corners[1][a] + size / 2.0], size);
            }
        }

        for (number, cell) in cells.all.iter().enumerate().filter(|_| with_geometry) {
            if let Some((a, spacing)) = tissues.across_plate(number) {
                sizes[a].ask(cell.corners.map(|corner| corner[a]), order * spacing / cell.stretches[a]);
            }
        }

        let [across, fewest] = match duration {
            Some(_) if case.requests.grids.is_empty() && !case.requests.probes.is_empty() => {
                [ACROSS_LOADS[0], FEWEST_NODES]
            }
            Some(_) => [ACROSS_LOADS[1], FEWEST_NODES],
            None => [ACROSS_STATIC_LOADS, FEWEST_STATIC_NODES],
        };
        let loads = emitters.iter().map(|emitter| (emitter, across));
        for (emitter, across) in loads.chain(preloads.iter().map(|preload| (preload, ACROSS_STATIC_LOADS))) {
            let stretches = stretches(domain, emitter.centre);
            let remoteness = |at: Point| {
                let gap = |a: usize| (emitter.core[0][a] - at[a]).max(at[a] - emitter.core[1][a]) * stretches[a];
                (0..domain.dimension()).map(gap).fold(0.0, f64::max) / emitter.narrowest()
            };
            let nearest = case.requests.probes.iter().map(|probe| remoteness(probe.reference)).reduce(f64::min);
            let across = nearest.map_or(across, |widths| across.min(ACROSS_PROBED_LOADS + PER_WIDTH * widths));
            for (a, sizes) in sizes.iter_mut().enumerate() {
                let is_on_axis = a == 0 && domain.touches_axis && emitter.core[0][0] == whole[0][0];
                let across = if is_on_axis { across.min(ACROSS_AXIAL_LOADS) } else { across };
                sizes.ask(emitter.core.map(|corner| corner[a]), order * across * emitter.width(a) / stretches[a]);
            }
        }
        if with_geometry {
            let at_rest = Exposure { share: 1.0, wave_number: 0.0 };
            let exposure = |at: Point| waves.as_ref().map_or(at_rest, |waves| waves.exposures[cells.at(at)]);
            ask_at_features(case, &geometry, &exposure, &mut sizes);
            ask_of_map(case, &cells, &mut sizes);
            let contrasts = tissues.contrasts(0.0);
            for (a, sizes) in sizes.iter_mut().enumerate() {
                let varies = emitters.iter().any(|emitter| emitter.profiles[a].width.is_finite());
                if varies || contrasts[a] > 0.0 || emitters.is_empty() || duration.is_none() {
                    sizes.ask([whole[0][a], whole[1][a]], (whole[1][a] - whole[0][a]) * order / fewest);
                }
            }
        }
        let waves = waves.filter(|_| case.mesh.resolve.is_none());
        Self {
            sizes,
            planes: geometry.planes,
            steps: waves.as_ref().map_or([f64::INFINITY; 2], |waves| waves.steps),
            speeds,
            unresolved: waves.map_or(0.0, |waves| waves.unresolved),
        }
    }
}

impl Case {
    /// Whether it has an interface that cuts elements, a corner or a load with an edge, where a mesh gains only slowly.
    #[doc(hidden)]
    pub fn is_singular(&self) -> bool {
        let is_sharp = |emitter: &Emitter| emitter.profiles.iter().any(|profile| profile.is_sharp);
        emitters(self).iter().any(is_sharp) || !Geometry::of(self).features.is_empty()
    }
}

/// Where the survey's cells should end: at the planes, round the regions, and ever further from each emitter.
fn hints(case: &Case, geometry: &Geometry, emitters: &[&Emitter]) -> [Vec<f64>; 3] {
    std::array::from_fn(|a| {
        let planes = geometry.planes.iter().filter(|plane| plane.axis == a).map(|plane| plane.at);
        let around = |widths: f64| {
            emitters.iter().flat_map(move |emitter| {
                let reach = widths * emitter.width(a) / stretches(&case.domain, emitter.centre)[a];
                let is_close = reach < 0.1 * case.domain.inner.per_axis(0.0, |axis| axis.length())[a];
                [emitter.core[0][a] - reach, emitter.core[1][a] + reach].into_iter().filter(move |_| is_close)
            })
        };
        let regions = geometry.regions.iter().flat_map(|corners| corners.map(|corner| corner[a]));
        planes.chain(regions).chain([1.0, 4.0, 12.0].into_iter().flat_map(around)).collect()
    })
}

fn ask_at_features(case: &Case, geometry: &Geometry, exposure: &dyn Fn(Point) -> Exposure, sizes: &mut [Sizes]) {
    let (domain, order) = (&case.domain, case.domain.order() as f64);
    let voxel = case.voxels.iter().map(|image| image.finest()).reduce(f64::min).unwrap_or(0.0);
    for feature in &geometry.features {
        let (Exposure { share, wave_number }, stretches) = (exposure(feature.at), stretches(domain, feature.at));
        let spacing = AT_FEATURES / wave_number.max(share * OF_LENGTH[usize::from(case.is_static())] / feature.length);
        for (a, (sizes, axis)) in sizes.iter_mut().zip(domain.inner.axes()).enumerate() {
            let spacing = ((spacing / feature.strengths[a]).max(OF_VOXEL[domain.dimension() - 2] * voxel)
                / stretches[a])
                .max(OF_AXIS * axis.length());
            let (x, size) = (feature.at[a], order * spacing);
            if size < 0.97 * sizes.at(x) {
                sizes.ask([x - size / 2.0, x + size / 2.0], size);
            }
        }
    }
}

/// Polynomials must follow the map, whatever the motion is.
fn ask_of_map(case: &Case, cells: &Cells, sizes: &mut [Sizes]) {
    let domain = &case.domain;
    if domain.map.is_none() {
        return;
    }
    let tangents = Vec::from_iter(cells.all.iter().map(|cell| tangents(domain, cell.centre)));
    for (a, sizes) in sizes.iter_mut().enumerate() {
        for line in cells.lines(a) {
            for pair in line.windows(2) {
                let [one, other] = [pair[0], pair[1]].map(|cell| &cells.all[cell]);
                let turn = |b: usize| {
                    map::distance(tangents[pair[0]][b], tangents[pair[1]][b]) / one.stretches[b].max(other.stretches[b])
                };
                let rate = (0..domain.dimension()).map(turn).fold(0.0, f64::max) / (other.centre[a] - one.centre[a]);
                sizes.ask([one.centre[a], other.centre[a]], domain.order() as f64 * TURNING / rate);
            }
        }
    }
}
