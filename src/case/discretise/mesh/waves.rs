//! The element sizes and the step that the waves need.
//!
//! Each emitter sends a spectrum of waves through each cell to each output. On the way they spread, the tissue's loss
//! removes the short ones, and some arrive too late. An element errs on a wave in proportion to a power of its size
//! over the wavelength. So its size is the greatest at which the errors of all that arrives add up to the tolerance.

use super::cells::{Cells, corners};
use super::emitters::{Action, Emitter};
use super::sizes::Sizes;
use super::spectrum::Spectra;
use super::tissues::{Path, Tissue, Tissues};
use crate::discretise::band::highest_wave_number;
use crate::read::case::Case;
use base::sem::{Point, indices, map};
use engine::elasticity::{Face, Wall};
use std::f64::consts::TAU;

/// The relative error that is aimed at in the probes and grids, from one axis in 2D and in 3D, and from the step; and
/// that elsewhere.
const TOLERANCE: [f64; 2] = [0.008, 0.012];
const STEP_TOLERANCE: f64 = 0.008;
const ELSEWHERE: f64 = 0.2;
/// Elsewhere, an error counts against the local motion, or against this share of the greatest.
const FAINT: f64 = 0.1;
/// At the highest wave number that an element carries: the error in the phase speed, and that of interpolation.
const DISPERSION: f64 = 0.004;
const INTERPOLATION: f64 = 0.05;
/// The share of the error of interpolation that reaches an output from afar.
const FROM_AFAR: f64 = 0.3;
/// Bands are dropped that have this share of the amplitude together.
const NEGLIGIBLE: f64 = 1e-3;
/// A jump has no highest frequency, so the bands end at this multiple of the one below which 90% of the power lies.
const WIDEST_BAND: f64 = 16.0;
/// But they go on at least to the wave number that is this over the load's half-width.
const OWN_BAND: f64 = 5.0;
/// A Gaussian of half-width w holds wave numbers up to this over w, and acts up to so many w from its centre.
const GAUSSIAN_BAND: f64 = 3.0;
const GAUSSIAN_REACH: f64 = 1.5;
/// The share of the rest of the run for which echoes count.
const ECHOES: f64 = 0.6;
/// A surface wave does not spread in depth. Its power is this times (kw)² of a plane wave's, for a load of half-width w.
const ON_SURFACES: f64 = 0.5;
/// The shear wave beneath a normal load of half-width w is this over (kw)² of that of a tangential one.
const DOWNWARDS: f64 = 2.7;
/// It is no shorter along the wall than the load itself, which holds wave numbers up to this over w.
const ALONG_WALL: f64 = 4.0;
/// A wave that the mesh cannot carry is missing, and rings on in the wrong place, so its error has this multiple of its power.
const MISPLACED: f64 = 2.0;
/// The share of a wave that a lesion turns to other directions, and that tissue layers turn towards their normal.
const SCATTERED: f64 = 0.4;
const REFRACTED: f64 = 0.15;
/// The most probes that are followed one by one.
const MOST_PROBES: usize = 12;

/// A probe, or a point of a grid.
struct Target {
    at: Point,
    /// The corners of what it stands for.
    span: [Point; 2],
    /// The targets of one output share its norm.
    output: usize,
    has_velocity: bool,
}

fn targets(case: &Case, emitter: &Emitter) -> Vec<Target> {
    let (domain, requests) = (&case.domain, &case.requests);
    let distance = |at: &Point| map::distance(*at, emitter.centre);
    let mut probes = Vec::from_iter(requests.probes.iter().map(|probe| probe.reference));
    probes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    // Of many, the nearest, the farthest and some between stand for all.
    let (count, around) = (probes.len().min(MOST_PROBES), map::bounds(probes.iter().copied()));
    let mut all = Vec::from_iter((0..count).map(|output| {
        let at = probes[output * (probes.len() - 1) / (count - 1).max(1)];
        let span = if count < probes.len() { around } else { [at; 2] };
        Target { at, span, output, has_velocity: requests.probe_velocity }
    }));
    for (number, grid) in requests.grids.iter().enumerate() {
        let shape = grid.shape();
        let parts = if shape.iter().all(|&points| points > 1) { 2 } else { 3 };
        let counts = shape.map(|points| points.min(parts + usize::from(domain.map.is_some())));
        let point = |i: [usize; 3]| grid.position([0, 1, 2].map(|a| (2 * i[a] + 1) * shape[a] / (2 * counts[a])));
        let extremes = [[0; 3], shape.map(|points| points - 1)].map(|index| grid.position(index));
        let focus = domain.position(emitter.centre);
        let nearest = [0, 1, 2].map(|a| focus[a].max(extremes[0][a]).min(extremes[1][a]));
        // The middle of a beam's wave passes where only one coordinate differs from its focus.
        let abreast =
            (0..3).map(|b| [0, 1, 2].map(|a| if a == b { point(counts.map(|n| n - 1))[a] } else { nearest[a] }));
        let span = if domain.map.is_some() { corners(domain) } else { extremes };
        // A push's grid is analysed by its velocity, whose spectrum reaches much further.
        let is_push = matches!(emitter.action, Action::Force(_)) && emitter.profiles.iter().all(|own| !own.is_sharp);
        let (output, has_velocity) = (count + number, grid.contents.has_velocity || is_push);
        let located = indices(counts).map(point).chain(abreast).filter_map(|point| domain.locate(point));
        all.extend(located.map(|at| Target { at, span, output, has_velocity }));
    }
    all
}

/// How much the outputs feel of what happens in a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Exposure {
    /// The share of an output's amplitude that comes through it.
    pub share: f64,
    /// That, times the typical wave number of it.
    pub wave_number: f64,
}

/// What the waves ask for, besides sizes.
pub(super) struct Waves {
    pub exposures: Vec<Exposure>,
    /// The longest steps of the schemes of second and of fourth order.
    pub steps: [f64; 2],
    /// The highest angular frequency that an emitter sends out in any strength.
    pub highest: f64,
    /// The greatest share of an output's amplitude that lies in waves too short to be followed.
    pub unresolved: f64,
}

/// The waves of one emitter.
struct Radiation<'a> {
    case: &'a Case,
    cells: &'a Cells,
    tissues: &'a Tissues<'a>,
    emitter: &'a Emitter,
    omegas: &'a [f64],
    powers: &'a [f64],
    /// From its onset to the end of the run.
    duration: f64,
    /// The cell whose tissue it acts on, and the box from which its waves start.
    home: usize,
    origin: [Point; 2],
    /// The share of a wave that turns to other directions, and whether the tissue varies along each axis.
    scattered: f64,
    varies: [bool; 3],
    is_reverberant: bool,
}

/// The power in each band that passes a place, as a share of an output's, in three weightings.
struct Passing {
    plain: Vec<f64>,
    /// Times the square of the whole way that the wave goes.
    by_way: Vec<f64>,
    /// Times the share that the output feels of an error of interpolation.
    by_nearness: Vec<f64>,
    /// From 1 if an output lies on the axis of revolution, to 0 if all are far from it.
    focusing: f64,
}

impl Waves {
    /// Asks `sizes` for what the emitters' waves need.
    pub fn new(
        case: &Case,
        (cells, tissues): (&Cells, &Tissues),
        emitters: &[&Emitter],
        spectra: &Spectra,
        sizes: &mut [Sizes],
    ) -> Self {
        let exposures = vec![Exposure::default(); cells.all.len()];
        let mut waves = Self { exposures, steps: [f64::INFINITY; 2], highest: 0.0, unresolved: 0.0 };
        let (domain, whole) = (&case.domain, corners(&case.domain));
        let contrasts = tissues.contrasts(spectra.omegas[spectra.omegas.len() / 3]);
        let mut ranked = contrasts;
        ranked.sort_by(f64::total_cmp);
        for (number, &emitter) in emitters.iter().enumerate() {
            let Some(home) = tissues.nearest_solid(emitter.centre) else { continue };
            let origin = [0, 1].map(|side| {
                std::array::from_fn(|a| {
                    let (profile, outwards) = (emitter.profiles[a], [-1.0, 1.0][side]);
                    let more = if profile.is_sharp { 0.0 } else { (GAUSSIAN_REACH - 1.0) * profile.width };
                    let end = emitter.core[side][a] + outwards * more / cells.all[home].stretches[a];
                    end.max(whole[0][a]).min(whole[1][a])
                })
            });
            let traps = |a: usize| !domain.walls[a].contains(&Wall::Absorbing) && emitter.profiles[a].width.is_finite();
            let of_fibres = tissues.of(home).map_or(0.0, |tissue| tissue.speed_ratio.ln().min(1.0));
            let radiation = Radiation {
                case,
                cells,
                tissues,
                emitter,
                omegas: &spectra.omegas,
                powers: &spectra.powers[number],
                duration: case.timing.end - spectra.onsets[number],
                home,
                origin,
                // Plane layers vary along one axis, and turn no wave out of its plane.
                scattered: if domain.map.is_some() { 1.0 } else { (SCATTERED * ranked[1].min(1.0)).max(of_fibres) },
                varies: contrasts.map(|contrast| contrast > 0.0),
                is_reverberant: (0..domain.dimension()).any(traps) || case.medium.has_held_regions(),
            };
            radiation.ask(&mut waves, sizes);
        }
        waves
    }
}

fn total(powers: &[f64]) -> f64 {
    powers.iter().sum::<f64>().max(f64::MIN_POSITIVE)
}

/// The number of bands after which at most this share of the power is left.
fn bands_until(powers: &[f64], share: f64) -> usize {
    let (mut left, limit) = (0.0, share * total(powers));
    1 + powers
        .iter()
        .rposition(|power| {
            left += power;
            left > limit
        })
        .unwrap_or(0)
}

/// The greatest argument up to `most` at which a rising function is within `limit`, to about 1%.
fn greatest_within(most: f64, limit: f64, function: impl Fn(f64) -> f64) -> f64 {
    let [mut within, mut beyond] = [1e-5 * most, most];
    if function(most) <= limit {
        return most;
    }
    for _ in 0..10 {
        let middle = (within * beyond).sqrt();
        *(if function(middle) <= limit { &mut within } else { &mut beyond }) = middle;
    }
    within
}

impl Radiation<'_> {
    fn source(&self) -> &Tissue {
        self.tissues.of(self.home).expect("its home is solid")
    }

    /// The axis along which the waves at the end of a path mainly run, and their direction.
    fn heading(&self, path: &Path) -> (usize, Point) {
        let (length, profiles) = (map::norm(path.offset), &self.emitter.profiles);
        let rank = |a: usize| if length > 0.0 { path.offset[a] } else { -profiles[a].width };
        let axis = (1..self.case.domain.dimension()).fold(0, |best, a| if rank(a) > rank(best) { a } else { best });
        (axis, std::array::from_fn(|a| if length > 0.0 { path.offset[a] / length } else { f64::from(a == axis) }))
    }

    /// The power in each band that leaves along a path and survives it.
    fn sent(&self, path: &Path) -> Vec<f64> {
        let (profiles, direction) = (&self.emitter.profiles, self.heading(path).1);
        let power = |(band, survival): (usize, &f64)| {
            let k = self.source().wave_numbers[band];
            let direct: f64 = (0..3).map(|a| profiles[a].spectrum(k * direction[a])).product();
            // Under a normal load the pressure moves the tissue at any frequency. The shear wave that frees the surface
            // from that motion's stress falls off only as 1 / k². A plate traps it, which leaves 1 / k.
            let across = k * self.emitter.narrowest();
            let trapped = match (self.emitter.is_normal, self.source().is_plate()) {
                (true, true) => 1.0 / across.hypot(1.0),
                (true, false) => DOWNWARDS / (DOWNWARDS + across * across),
                (false, _) => 0.0,
            };
            let turned = match self.scattered > direct {
                true => self.scattered * profiles.iter().map(|own| own.spectrum(k)).fold(0.0, f64::max),
                false => 0.0,
            };
            self.powers[band] * direct.max(turned).max(trapped).powi(2) * survival
        };
        path.survivals.iter().enumerate().map(power).collect()
    }

    /// What turns that into the power of the displacement at the path's end, as for a Gaussian beam.
    fn spreading(&self, path: &Path) -> Vec<f64> {
        let (domain, axis) = (&self.case.domain, self.heading(path).0);
        let narrowest =
            self.emitter.narrowest().min(self.cells.all[self.home].stretches[0] * domain.inner.longest_side());
        let across = (0..domain.dimension()).filter(|&a| a != axis).chain(domain.is_axial.then_some(0));
        let widths = Vec::from_iter(across.map(|a| self.emitter.profiles[a].width.max(narrowest)));
        let (distance, whole) = (map::norm(path.offset), corners(domain));
        let is_at = |(face, wall): (Face, Wall)| {
            wall == Wall::Free && self.origin[face.side][face.axis] == whole[face.side][face.axis]
        };
        let is_guided = self.source().is_plate() || domain.faces().any(is_at);
        let on_surfaces = if is_guided { ON_SURFACES } else { 0.0 };
        let factor = |band: usize| {
            // Within a wavelength, the motion is static.
            let k = self.source().wave_numbers[band];
            let effective = k.max(1.0 / (distance + narrowest));
            let thinning = |k: f64, w: f64| 1.0 / (2.0 * distance / (k * w * w)).hypot(1.0);
            let beam = |k: f64| widths.iter().map(|&w| thinning(k, w)).product::<f64>();
            let guided = || on_surfaces * (k * narrowest).min(2.0).powi(2) / thinning(effective, narrowest);
            match self.emitter.action {
                // Only a piston's rim sends out shear waves, so they form no beam. The flow round it has no bound, which
                // turns a kink of the pulse into a cusp of the wave.
                Action::Motion(_) if self.emitter.is_normal => {
                    let cusp = if widths.len() > 1 { 1.0 } else { (k * narrowest).hypot(1.0) };
                    beam(effective.min(1.0 / narrowest)) * cusp
                }
                Action::Motion(_) => beam(effective),
                // 1 / kG, where G = ρω² / k².
                _ => beam(effective) * guided().max(1.0) * ((k / self.omegas[band]).powi(2) / effective).powi(2),
            }
        };
        (0..path.survivals.len()).map(factor).collect()
    }

    /// The share of a band's power that is seen if it takes so long to arrive.
    fn in_time(&self, band: usize, delay: f64) -> f64 {
        if delay > self.duration { (-2.0 * self.omegas[band] * (delay - self.duration)).max(-100.0).exp() } else { 1.0 }
    }

    /// The time for which a wave that arrives after `delay` has travelled, echoes included.
    fn travel_time(&self, band: usize, delay: f64) -> f64 {
        let (core, stretches) = (self.emitter.core, self.cells.all[self.home].stretches);
        let sides = (0..self.case.domain.dimension()).map(|a| stretches[a] * (core[1][a] - core[0][a]));
        let slowness = self.source().wave_numbers[band] / self.omegas[band];
        let lifetime = self.tissues.lifetime(self.home, band);
        let direct = delay + (slowness * sides.fold(f64::INFINITY, f64::min)).min(lifetime);
        let echoes = if self.is_reverberant { (ECHOES * (self.duration - direct)).min(lifetime).max(0.0) } else { 0.0 };
        (direct + echoes).min(self.duration)
    }

    /// The power in each band at the end of a path.
    fn arriving(&self, path: &Path) -> Vec<f64> {
        let parts = self.sent(path).into_iter().zip(self.spreading(path)).enumerate();
        parts.map(|(band, (sent, spreading))| sent * spreading * self.in_time(band, path.delays[band])).collect()
    }

    fn ask(&self, waves: &mut Waves, sizes: &mut [Sizes]) {
        let targets = targets(self.case, self.emitter);
        let to = |at: Point, bands: usize| self.tissues.path(self.origin, at, bands);
        let weight = |target: &Target, band: usize| if target.has_velocity { self.omegas[band].powi(2) } else { 1.0 };

        // What each output sees, and the bands that matter to any.
        let paths = Vec::from_iter(targets.iter().map(|target| to(target.at, self.omegas.len())));
        let seen = |(target, path): (&Target, &Path)| {
            Vec::from_iter(
                self.arriving(path).into_iter().enumerate().map(|(band, power)| power * weight(target, band)),
            )
        };
        let seen = Vec::from_iter(targets.iter().zip(&paths).map(seen));
        let norm = |(target, own): (&Target, &Vec<f64>)| {
            let all = targets.iter().zip(&seen).filter(|other| other.0.output == target.output);
            let (sum, count) = all.fold((0.0, 0.0), |(sum, count), other| (sum + total(other.1), count + 1.0));
            total(own).max(sum / count)
        };
        let norms = Vec::from_iter(targets.iter().zip(&seen).map(norm));
        let at_home = self.arriving(&to(self.emitter.centre, self.omegas.len()));
        // A long run's slow drift may have most of the power, and must not hide the waves that are as long as the load.
        let of_width = self.source().wave_numbers.partition_point(|k| k * self.emitter.narrowest() <= OWN_BAND);
        let widest = |powers: &[f64]| {
            let cap = WIDEST_BAND * self.omegas[bands_until(powers, 0.1) - 1];
            bands_until(powers, NEGLIGIBLE.powi(2))
                .min(self.omegas.partition_point(|&omega| omega <= cap).max(of_width))
        };
        let bands = seen.iter().map(|own| widest(own)).fold(widest(&at_home), usize::max);
        let tail = |powers: &[f64], norm: f64| (powers[bands..].iter().sum::<f64>() / norm).sqrt();
        let tails = seen.iter().zip(&norms).map(|(own, &norm)| tail(own, norm));
        let unresolved = tails.reduce(f64::max).unwrap_or_else(|| tail(&at_home, total(&at_home)));
        waves.unresolved = waves.unresolved.max(unresolved);
        waves.highest = waves.highest.max(self.omegas[bands_until(&at_home, 1e-3).min(bands) - 1]);
        let tolerance = TOLERANCE[self.case.domain.dimension() - 2].hypot(unresolved);
        // Without probes and grids, the frames are the output.
        let elsewhere = if targets.is_empty() { 2.0 * tolerance } else { ELSEWHERE.max(tolerance) };
        let faint = FAINT.powi(2) * total(&at_home);

        let quickening = self.source().quickening();
        let mut limit_step = |powers: &[f64], delays: &[f64], norm: f64, tolerance: f64| {
            let phases =
                Vec::from_iter((0..bands).map(|band| self.omegas[band] * self.travel_time(band, delays[band])));
            for (step, (order, divisor)) in waves.steps.iter_mut().zip([(2, 24.0), (4, 720.0)]) {
                let error = |step: f64| -> f64 {
                    let lag = |band: usize| {
                        (1.0 + phases[band]) * (self.omegas[band] * quickening * step).powi(order) / divisor
                    };
                    (0..bands).map(|band| powers[band] * lag(band).powi(2).min(2.0)).sum()
                };
                *step = greatest_within(step.min(self.case.timing.end), tolerance.powi(2) * norm, error);
            }
        };
        let step_tolerance = STEP_TOLERANCE.hypot(unresolved);
        (0..targets.len()).for_each(|t| limit_step(&seen[t], &paths[t].delays, norms[t], step_tolerance));
        let reached = |t: usize| {
            let parts = self.spreading(&paths[t]).into_iter().enumerate();
            Vec::from_iter(parts.map(|(band, spreading)| spreading * weight(&targets[t], band) / norms[t]))
        };
        let reached = Vec::from_iter((0..targets.len()).map(reached));

        let on_axis = |target: &Target| {
            1.0 / (1.0 + (self.case.domain.position(target.at)[0] / self.emitter.narrowest()).powi(2))
        };
        let focusing = targets.iter().filter(|_| self.case.domain.touches_axis).map(on_axis).fold(0.0, f64::max);

        let points = targets.iter().map(|target| target.at).chain([self.emitter.centre]).map(|at| (at, [at; 2]));
        for (at, span) in self.cells.all.iter().map(|cell| (cell.centre, cell.corners)).chain(points) {
            let (cell, path) = (self.cells.at(at), to(at, bands));
            let (sent, way) = (self.sent(&path), map::norm(path.offset));
            let slowness = |band: usize| self.source().wave_numbers[band] / self.omegas[band];
            let [plain, by_way, by_nearness] = [(); 3].map(|()| vec![0.0; bands]);
            let mut passing = Passing { plain, by_way, by_nearness, focusing };
            let mut add = |powers: &[f64], delays: &[f64], scale: f64, nearness: f64| {
                for band in 0..bands {
                    let power = scale * powers[band];
                    let length = self.travel_time(band, delays[band]) / slowness(band);
                    passing.plain[band] = passing.plain[band].max(power);
                    passing.by_way[band] = passing.by_way[band].max(power * length * length);
                    passing.by_nearness[band] = passing.by_nearness[band].max(power * nearness * nearness);
                }
            };
            let own = self.arriving(&path);
            add(&own, &path.delays, (tolerance / elsewhere).powi(2) / total(&own).max(faint), 1.0);
            if targets.is_empty() {
                limit_step(&own, &path.delays, total(&own).max(faint), elsewhere);
            }
            for (t, target) in targets.iter().enumerate() {
                let onward = self.tissues.path([target.at; 2], at, bands);
                let power = |band: usize| {
                    let in_time = self.in_time(band, path.delays[band] + onward.delays[band]);
                    sent[band] * onward.survivals[band] * in_time * reached[t][band]
                };
                let powers = Vec::from_iter((0..bands).map(power));
                // A detour spreads the wave further, unless it comes to a focus.
                let direct = map::norm(paths[t].offset) + self.emitter.narrowest().min(way + map::norm(onward.offset));
                let detour = (direct / (way + map::norm(onward.offset))).min(1.0).max(focusing);
                let is_near = (0..3).all(|a| target.span[0][a] <= span[1][a] && span[0][a] <= target.span[1][a]);
                let scale = detour.powi(self.case.domain.dimension() as i32) / total(&powers).max(1.0);
                add(&powers, &paths[t].delays, scale, if is_near { 1.0 } else { FROM_AFAR });
            }
            self.ask_at(cell, span, &passing, tolerance, sizes);
            let numbers = &self.tissues.of(cell).unwrap_or(self.source()).wave_numbers;
            let moment: f64 = passing.plain.iter().zip(numbers).map(|(power, k)| power * k * k).sum();
            let (exposure, sum) = (&mut waves.exposures[cell], total(&passing.plain));
            exposure.share = exposure.share.max(sum.min(1.0).sqrt());
            exposure.wave_number = exposure.wave_number.max((moment / sum.max(1.0)).sqrt());
        }
    }

    /// Asks for the sizes that the `passing` waves need between two corners in a cell.
    fn ask_at(&self, cell: usize, span: [Point; 2], passing: &Passing, tolerance: f64, sizes: &mut [Sizes]) {
        let Some(tissue) = self.tissues.of(cell) else { return };
        let (domain, order, own) = (&self.case.domain, self.case.domain.order() as i32, &self.cells.all[cell]);
        let smooth = self.emitter.profiles.map(|profile| if profile.is_sharp { 0.0 } else { profile.width });
        let (least, whole) = (smooth.into_iter().fold(f64::INFINITY, f64::min), corners(domain));
        for (a, sizes) in sizes.iter_mut().enumerate() {
            let carried = |band: usize| highest_wave_number(order as usize, self.tissues.caution(cell, a, band));
            let carried = Vec::from_iter((0..passing.plain.len()).map(carried));
            let is_along_wall = self.emitter.is_normal && self.emitter.core[1][a] > self.emitter.core[0][a];
            let highest = if is_along_wall && self.scattered == 0.0 { ALONG_WALL / smooth[a] } else { f64::INFINITY };
            // Along an axis on which the emitter is wide, its waves are long until they turn or are refracted.
            let along = |band: usize| {
                let (k, sent) = (tissue.wave_numbers[band], self.source().wave_numbers[band]);
                // The pressure of a normal load reaches softer tissue at once, where Snell's law does not bind it.
                let direct = if self.emitter.is_normal { GAUSSIAN_BAND / self.emitter.narrowest() } else { 0.0 };
                let sent = sent.max(k.min(direct));
                let excess = if smooth[a].is_finite() { smooth[a].powi(2) - least.powi(2) } else { f64::INFINITY };
                let square = 1.0 / (sent.powi(-2) + excess / GAUSSIAN_BAND.powi(2));
                (square + if self.varies[a] { (k * k - sent * sent).max(0.0) } else { 0.0 }).sqrt().min(k).min(highest)
            };
            let along = Vec::from_iter((0..passing.plain.len()).map(along));
            // At a wall or an interface, the pressure and the surface waves decay over a wavelength along it.
            let is_wall = |side: usize| {
                own.corners[side][a] == whole[side][a]
                    && !matches!(domain.walls[a][side], Wall::Slip | Wall::Periodic | Wall::Absorbing)
            };
            let turned = match is_wall(0) || is_wall(1) {
                true => 1.0,
                false => self.scattered.max(if self.varies[a] { REFRACTED } else { 0.0 }),
            };
            // A wave that longer elements turn back at the radius r comes to a focus on the axis, with 2πkr times the power.
            let radius = if a == 0 { passing.focusing * domain.position(own.centre)[0] } else { 0.0 };
            let error = |size: f64| -> f64 {
                let of_wave = |band: usize, k: f64| {
                    let coarseness = k * size * own.stretches[a] / carried[band];
                    let power = coarseness.powi(order);
                    let lag = DISPERSION * power * power * k;
                    let local = INTERPOLATION * power * coarseness;
                    let square = passing.by_way[band] * lag * lag + passing.by_nearness[band] * local * local;
                    square.min(MISPLACED * passing.plain[band]) * (TAU * k * radius).hypot(1.0)
                };
                let both = |(band, &k): (usize, &f64)| {
                    of_wave(band, k).max(turned * turned * of_wave(band, tissue.wave_numbers[band].min(highest)))
                };
                along.iter().enumerate().map(both).sum()
            };
            let interval = [span[0][a], span[1][a]];
            sizes.ask(interval, greatest_within(sizes.asked(interval), tolerance.powi(2), error));
        }
    }
}
