//! Every source, drive and initial field in one form: where it acts, how wide it is, and what it does in time.

use super::cells::{corners, stretches, tangents};
use super::scan::{Crossing, Scanner, lines, shrunk};
use crate::read::case::Case;
use crate::read::loads::drives::{Drive, Driven};
use crate::read::loads::sources::{Footprint, Pattern, Source};
use crate::syntax::Formula;
use crate::syntax::formula::Expr;
use base::sem::map::bounds;
use base::sem::{Point, map};
use engine::elasticity::material::Shape;
use engine::elasticity::{Domain, Face, Wall};
use engine::stepping::{Pulse, Signal};
use std::f64::consts::E;

/// The points to a side at which a formula's peak is sought, in 2D and in 3D, and those on a line through the peak.
const POINTS: [usize; 2] = [33, 13];
const ON_A_LINE: usize = 128;
/// A load is negligible below this share of its peak.
const FAINT: f64 = 1e-3;
/// A load's edge is sharp if it jumps by this share of its peak.
const SHARP: f64 = 0.1;
/// The shares of the run at which a moving load is looked at.
const MOMENTS: [f64; 8] = [0.002, 0.01, 0.04, 0.12, 0.3, 0.5, 0.7, 0.9];

/// What an emitter gives the tissue.
#[derive(Clone)]
pub(super) enum Action {
    Force(Signal),
    Motion(Signal),
    InitialDisplacement,
    InitialVelocity,
}

/// How an emitter varies along one axis.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// The physical half-width of a Gaussian that is as steep. It is infinite if the emitter is uniform.
    pub width: f64,
    /// Whether it has an edge, and so holds waves of every length.
    pub is_sharp: bool,
}

impl Profile {
    /// Its spectrum at a wave number, as a share of that at 0.
    pub fn spectrum(self, wave_number: f64) -> f64 {
        let square = if wave_number > 0.0 { (wave_number * self.width).powi(2) } else { 0.0 };
        if self.is_sharp { 1.0 / (1.0 + square).sqrt() } else { (-square / 4.0).exp() }
    }
}

/// Something that starts waves.
pub(super) struct Emitter {
    pub centre: Point,
    /// The corners of its strong part.
    pub core: [Point; 2],
    pub profiles: [Profile; 3],
    pub action: Action,
    /// Whether it acts on a wall, and only along the normal.
    pub is_normal: bool,
    /// Its edges on planes of the box.
    pub edges: Vec<Crossing>,
}

/// A formula that acts in a part of the box.
struct Patterned<'a> {
    domain: &'a Domain,
    parts: [Expr; 3],
    wall: Option<Face>,
    shape: Option<&'a Shape>,
}

/// Those of a case.
pub(super) fn emitters(case: &Case) -> Vec<Emitter> {
    of_loads(case, &case.domain, (&case.sources, &case.drives), &case.initial_formulas)
}

/// The loads of its `preload`, which start no waves.
pub(super) fn preloads(case: &Case) -> Vec<Emitter> {
    case.preload.iter().flat_map(|own| of_loads(case, &own.domain, (&own.sources, &own.drives), &[])).collect()
}

fn of_loads(case: &Case, domain: &Domain, loads: (&[Source], &[Drive]), initial: &[[Formula; 3]]) -> Vec<Emitter> {
    let ((sources, drives), mut all) = (loads, Vec::new());
    let mut add =
        |formulas: &[Formula; 3], factor: Expr, wall, shape, signal: &Signal, action: fn(Signal) -> Action| {
            let whole = formulas.each_ref().map(|formula| formula.expr.clone() * factor.clone());
            for (parts, time) in terms(&whole, case.timing.end) {
                let Some(mut emitter) = (Patterned { domain, parts, wall, shape }).emitter() else { continue };
                let time = time.at_point(domain.position(emitter.centre));
                let pulse = time.uses_time().then(|| Pulse::Formula(formulas[0].with(time).field()));
                emitter.action = action(Signal(signal.0.iter().cloned().chain(pulse).collect()));
                all.push(emitter);
            }
        };
    let mut compact = Vec::new();
    for source in sources {
        let is_constant = |formula: &Formula| formula.expr.constant().is_some();
        match &source.pattern {
            Pattern::Density(density) if source.footprint.is_none() || !density.force.iter().all(is_constant) => {
                let bell = density.bell.map_or(Expr::Number(1.0), |bell| bell.expr());
                add(&density.force, bell, density.wall, None, &source.signal, Action::Force);
            }
            _ => compact.extend(source.footprint.map(|mut footprint| {
                if let Some(transducer) = source.transducer().filter(|_| domain.dimension() == 3) {
                    footprint.widths[1] = Some(transducer.focus.ripple);
                }
                let direction = [0, 1, 2].map(|a| f64::from(source.acts_along(a)));
                Emitter::of(domain, &footprint, Action::Force(source.signal.clone()))
                    .cut_by_walls(domain, None, direction)
            })),
        }
    }
    for drive in drives {
        let shape = match drive.driven {
            Driven::Region(number) => Some(&case.medium.regions[number - 1].shape),
            _ => domain.patches.iter().find(|patch| Some(patch.0) == drive.face()).map(|patch| &patch.1),
        };
        add(&drive.displacement, Expr::Number(1.0), drive.face(), shape, &drive.signal, Action::Motion);
    }
    let actions: [fn(Signal) -> Action; 2] = [|_| Action::InitialDisplacement, |_| Action::InitialVelocity];
    for (formulas, action) in initial.iter().zip(actions) {
        let at_start = formulas.each_ref().map(|formula| formula.with(formula.expr.at_time(0.0)));
        add(&at_start, Expr::Number(1.0), None, None, &Signal::default(), action);
    }
    compact.into_iter().chain(all).collect()
}

impl Case {
    /// Where each source, drive and initial field is strongest in the box, and the corners of its strong part.
    #[doc(hidden)]
    pub fn load_boxes(&self) -> Vec<(Point, [Point; 2])> {
        emitters(self).into_iter().map(|emitter| (emitter.centre, emitter.core)).collect()
    }
}

/// A vector as patterns in space, each with what it does in time. A moving one has a pattern at each of some moments.
fn terms(whole: &[Expr; 3], end: f64) -> Vec<([Expr; 3], Expr)> {
    let mut terms: Vec<([Expr; 3], Expr)> = Vec::new();
    for (a, part) in whole.iter().enumerate().filter(|(_, part)| part.constant() != Some(0.0)) {
        let moments = || MOMENTS.map(|share| (part.at_time(share * end), part.clone())).to_vec();
        for (space, time) in part.separate().unwrap_or_else(moments) {
            let known = terms.iter().position(|term| term.1 == time && !time.uses_space()).unwrap_or_else(|| {
                terms.push(([const { Expr::Number(0.0) }; 3], time));
                terms.len() - 1
            });
            terms[known].0[a] = space;
        }
    }
    terms
}

impl Emitter {
    /// One of which only the footprint is known.
    fn of(domain: &Domain, footprint: &Footprint, action: Action) -> Self {
        let (whole, dimension) = (corners(domain), domain.dimension());
        let widths = footprint.widths.map(|width| width.unwrap_or(f64::INFINITY));
        let distance = |at: &Point| {
            let position = domain.position(*at);
            (0..dimension).map(|a| ((position[a] - footprint.centre[a]) / widths[a]).powi(2)).sum::<f64>()
        };
        let nearest = || {
            let points = lattice(whole, POINTS[dimension - 2]);
            points.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(whole[0])
        };
        let centre = match domain.map {
            Some(_) => domain.locate(footprint.centre).unwrap_or_else(nearest),
            None => domain.nearest_inner(footprint.centre, 0.0),
        };
        let (mut core, mut profiles) = (whole, [Profile { width: f64::INFINITY, is_sharp: false }; 3]);
        for (b, tangent) in tangents(domain, centre).into_iter().enumerate().take(dimension) {
            // The steps of the box that cross a physical ellipsoid.
            let steps = |axes: Point| 1.0 / map::norm([0, 1, 2].map(|a| tangent[a] / axes[a].max(1e-300)));
            profiles[b].width = steps(widths) * map::norm(tangent);
            for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
                let own = |a: usize| footprint.core[if tangent[a] < 0.0 { 1 - side } else { side }][a];
                let reach = steps([0, 1, 2].map(|a| (own(a) - footprint.centre[a]).abs()));
                core[side][b] = (centre[b] + sign * reach).max(whole[0][b]).min(whole[1][b]);
            }
        }
        Self { centre, core, profiles, action, is_normal: false, edges: Vec::new() }
    }

    /// With an edge wherever it reaches a wall that does not continue it. It acts in this `direction` of the box.
    fn cut_by_walls(mut self, domain: &Domain, own: Option<Face>, direction: Point) -> Self {
        let (whole, stretches) = (corners(domain), stretches(domain, self.centre));
        for (face, wall) in domain.faces().filter(|(face, _)| own.is_none_or(|own| own.axis != face.axis)) {
            let (a, profile) = (face.axis, &mut self.profiles[face.axis]);
            let gap = stretches[a] * (self.core[face.side][a] - whole[face.side][a]).abs();
            let cuts = match wall {
                Wall::Periodic | Wall::Absorbing => false,
                Wall::Slip => direction[a] != 0.0 && !(domain.touches_axis && face == Face { axis: 0, side: 0 }),
                _ => true,
            };
            if cuts && gap < 0.5 * profile.width && !profile.is_sharp {
                let half = stretches[a] * (whole[1][a] - whole[0][a]) / 2.0;
                *profile = Profile { width: profile.width.min(half), is_sharp: true };
            }
        }
        self
    }

    /// Its physical half-width along an axis. Across a wall it has none, and acts as deep as it is narrow.
    pub fn width(&self, axis: usize) -> f64 {
        Some(self.profiles[axis].width).filter(|&width| width > 0.0).unwrap_or(self.narrowest())
    }

    /// The least physical half-width that is not zero.
    pub fn narrowest(&self) -> f64 {
        self.profiles.iter().map(|profile| profile.width).filter(|&width| width > 0.0).fold(f64::INFINITY, f64::min)
    }
}

/// So many points to a side of a box, its sides included.
fn lattice([low, high]: [Point; 2], count: usize) -> impl Iterator<Item = Point> + Clone {
    let counts = [0, 1, 2].map(|a| if high[a] > low[a] { count } else { 1 });
    base::sem::indices(counts)
        .map(move |i| [0, 1, 2].map(|a| low[a] + (high[a] - low[a]) * i[a] as f64 / (count - 1) as f64))
}

impl Patterned<'_> {
    fn vector(&self, position: Point) -> Point {
        let is_inside = self.shape.is_none_or(|shape| shape.contains(position).unwrap_or(false));
        let value = |part: &Expr| Some(part.evaluate(&position, 0.0)).filter(|value| value.is_finite()).unwrap_or(0.0);
        if is_inside { self.parts.each_ref().map(value) } else { [0.0; 3] }
    }

    /// The part of a box in which it may be greater than `level`.
    fn above(&self, within: [Point; 2], level: f64) -> [Point; 2] {
        shrunk(self.domain, within, &|[low, high]| {
            let cell = [[low[0], high[0]], [low[1], high[1]], [low[2], high[2]], [0.0; 2]];
            self.parts.iter().all(|part| part.over(&cell).magnitude() <= level)
                || self.shape.is_some_and(|shape| shape.covers([low, high]) == Some(false))
        })
    }

    /// `None` if it is zero throughout.
    fn emitter(&self) -> Option<Emitter> {
        let (domain, mut whole) = (self.domain, corners(self.domain));
        if let Some(face) = self.wall {
            whole[1 - face.side][face.axis] = whole[face.side][face.axis];
        }
        let sizes = |within: [Point; 2]| {
            let points = lattice(within, POINTS[domain.dimension() - 2]);
            Vec::from_iter(points.map(|at| (at, map::norm(self.vector(domain.position(at))))))
        };
        let greatest = |sizes: &[(Point, f64)]| sizes.iter().map(|size| size.1).fold(0.0, f64::max);
        let support = self.above(whole, 0.0);
        let within = self.above(support, FAINT * greatest(&sizes(support)));
        let sizes = sizes(within);
        let peak = Some(greatest(&sizes)).filter(|peak| peak.is_normal())?;
        let core = bounds(sizes.iter().filter(|size| size.1 >= peak / E).map(|size| size.0));
        // Of a plateau, the middle.
        let middle = [0, 1, 2].map(|a| (core[0][a] + core[1][a]) / 2.0);
        let top = sizes.iter().filter(|size| size.1 >= 0.999 * peak).map(|size| size.0);
        let centre = top.min_by(|a, b| map::distance(*a, middle).total_cmp(&map::distance(*b, middle)))?;

        let sample = |position: Point| [SHARP * peak + map::norm(self.vector(position)); 6];
        let scanner = Scanner { domain, sample: &sample, may_jump: &|_| false };
        let (stretches, mut edges) = (stretches(domain, centre), Vec::new());
        let mut profiles = [Profile { width: f64::INFINITY, is_sharp: false }; 3];
        for a in (0..3).filter(|&a| within[1][a] > within[0][a]) {
            let is_edge = |crossing: &Crossing| crossing.thickness.is_finite() && crossing.ratio > 1.5;
            let found = Vec::from_iter(scanner.along(a, centre, within).into_iter().filter(is_edge));
            let through = lines(core, a, 2).chain([centre]);
            let smooth = through.map(|through| self.width(a, through, within, peak)).fold(f64::INFINITY, f64::min);
            let width = found.iter().map(|edge| edge.thickness / 2.0).fold(smooth * stretches[a], f64::min);
            profiles[a] = Profile { width, is_sharp: !found.is_empty() };
            edges.extend(found.into_iter().filter(|edge| edge.is_plane && self.shape.is_none()));
        }
        let vector = self.vector(domain.position(centre));
        let share = |tangent: Point| map::dot(vector, tangent).abs() / (peak * map::norm(tangent));
        let direction = tangents(domain, centre).map(|tangent| f64::from(share(tangent) > 0.05));
        let emitter = Emitter { centre, core, profiles, action: Action::InitialVelocity, is_normal: false, edges };
        let mut emitter = emitter.cut_by_walls(domain, self.wall, direction);
        if let Some(Face { axis, .. }) = self.wall {
            // A normal load shears the tissue only where it varies, so it sends no shorter waves inwards.
            emitter.is_normal = (0..3).all(|a| a == axis || direction[a] == 0.0);
            let is_smooth = emitter.profiles.iter().all(|profile| !profile.is_sharp);
            emitter.profiles[axis] = match emitter.is_normal && is_smooth {
                true => Profile { width: emitter.narrowest(), is_sharp: false },
                false => Profile { width: 0.0, is_sharp: true },
            };
        } else if self.shape.is_some() {
            // A driven region acts at its surface.
            emitter.profiles[..domain.dimension()].fill(Profile { width: 0.0, is_sharp: true });
        }
        Some(emitter)
    }

    /// √(∫ f² / ∫ f′²) along a line, which is a Gaussian's half-width. Jumps are left out, as are weak lines.
    fn width(&self, axis: usize, through: Point, within: [Point; 2], peak: f64) -> f64 {
        let length = within[1][axis] - within[0][axis];
        let voxel = self.parts.iter().flat_map(Expr::images).map(|image| image.finest()).fold(0.0, f64::max);
        let count = ((length * stretches(self.domain, through)[axis] / voxel) as usize).clamp(4, ON_A_LINE);
        let step = length / count as f64;
        let value = |place: f64| {
            let at = std::array::from_fn(|a| if a == axis { within[0][a] + place * step } else { through[a] });
            self.vector(self.domain.position(at))
        };
        let values = Vec::from_iter((0..=count).map(|i| value(i as f64)));
        let (mut squares, mut slopes) = (0.0, 0.0);
        for (i, pair) in values.windows(2).enumerate() {
            let change = map::distance(pair[0], pair[1]);
            let is_in_one_half = || pair.iter().any(|&end| map::distance(end, value(i as f64 + 0.5)) < 0.1 * change);
            squares += map::dot(pair[0], pair[0]);
            slopes += if change > SHARP * peak && voxel == 0.0 && is_in_one_half() { 0.0 } else { change * change };
        }
        let is_strong = values.iter().any(|&value| map::norm(value) > peak / E);
        if is_strong && slopes > 1e-12 * squares { step * (squares / slopes).sqrt() } else { f64::INFINITY }
    }
}
