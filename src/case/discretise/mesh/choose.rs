//! From a case's demands to its faces, at the least cost in nodes and in steps.

use super::demands::Demands;
use super::features::{Geometry, Plane};
use super::sizes::{Sizes, Stretch, shortest};
use crate::discretise::choose::{Discretised, takes_fourth_order};
use crate::read::case::Case;
use crate::read::domain::refined;
use base::error::Result;
use base::readable::{count, number};
use base::sem::{Axis, Grid};
use base::warning::Warning;
use engine::elasticity::Wall;
use engine::elasticity::axis_pairs::has_no_loose_end;

/// Two planes that are closer than this share of the finest element would shorten the step too much. The edge of a
/// load needs the second share.
const CLOSEST: [f64; 2] = [0.25, 0.7];
/// A thinner layer gets faces all the same if its stiffness or its compliance is this share of an element's.
const FELT: f64 = 0.03;
/// The elements beside a thin layer start from so many times its thickness.
const BESIDE_LAYERS: f64 = 5.0;
/// The stable step of the second-order scheme is about this over P² |c / h|. That of the fourth order is longer.
const STABLE: f64 = 2.1;
const OF_FOURTH_ORDER: f64 = 1.7;
/// The most by which a few fine elements may shorten the step, and by which a given step may lengthen the elements.
const MOST_SHORTENING: f64 = 8.0;
const MOST_LENGTHENING: f64 = 1.6;
/// So many nodes times steps take no longer than the program's start. A briefer run is made finer, by up to the second factor.
const BRIEF: f64 = 1.3e6;
const MOST_MARGIN: f64 = 1.35;
/// The most nodes in 2D and in 3D, and along one axis.
const MOST_NODES: [f64; 2] = [4e6, 6e7];
const MOST_ALONG_AXIS: f64 = 3600.0;
/// A matched layer needs elements that differ by less than this factor. It is worth so many times the nodes.
const FOR_MATCHED_LAYER: f64 = 3.0;
const MATCHED_LAYER_WORTH: f64 = 1.3;
/// Rows along x are filled to a multiple of so many lanes, whatever the processor and the precision are.
const LANES: usize = 4;
/// An edge that is within this share of an element from a face lies on it.
const ON_FACE: f64 = 0.01;
/// The share of an output that may be left unresolved without a warning.
const UNRESOLVED: f64 = 0.03;

/// The elements of an axis, between its planes.
#[derive(Clone)]
struct Division {
    start: f64,
    stretches: Vec<Stretch>,
}

impl Division {
    fn faces(&self) -> Vec<f64> {
        [self.start].into_iter().chain(self.stretches.iter().flat_map(Stretch::faces)).collect()
    }

    fn elements(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.elements).sum()
    }

    /// Gives one more element to the stretch whose shortest one then stays longest, and returns that length.
    fn add_element(&mut self) -> f64 {
        let mut from = self.start;
        let mut least = |stretch: &Stretch| {
            let more = Stretch { elements: stretch.elements + 1, ..stretch.clone() };
            more.faces().map(|face| face - std::mem::replace(&mut from, face)).fold(f64::INFINITY, f64::min)
        };
        let lengths = self.stretches.iter().map(&mut least).enumerate();
        let (best, length) = lengths.max_by(|a, b| a.1.total_cmp(&b.1)).expect("an axis has a stretch");
        self.stretches[best].elements += 1;
        length
    }
}

/// A mesh in the making.
#[derive(Clone)]
struct Draft {
    sizes: Vec<Sizes>,
    /// The ends and the planes of each axis that is chosen.
    ends: Vec<Option<Vec<f64>>>,
    /// The faces of the others, before `refine`.
    given: Vec<Vec<f64>>,
    fewest: Vec<usize>,
}

impl Draft {
    fn division(&self, a: usize) -> Option<Division> {
        let ends = self.ends[a].as_ref()?;
        let stretches = ends.windows(2).map(|pair| self.sizes[a].stretch([pair[0], pair[1]])).collect();
        let mut division = Division { start: ends[0], stretches };
        (division.elements()..self.fewest[a]).for_each(|_| _ = division.add_element());
        Some(division)
    }

    fn faces(&self) -> Vec<Vec<f64>> {
        (0..self.ends.len())
            .map(|a| self.division(a).map_or_else(|| self.given[a].clone(), |own| own.faces()))
            .collect()
    }

    fn scale(&mut self, factor: f64) {
        self.sizes.iter_mut().for_each(|sizes| sizes.scale(factor));
    }
}

/// The coordinates that an axis must have faces at: those that the case gives, and the planes that are worth it.
fn ends(given: &[f64], planes: &[Plane], finest: f64) -> Vec<f64> {
    let (mut ends, mut planes, length) = (given.to_vec(), planes.to_vec(), given[given.len() - 1] - given[0]);
    planes.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
    for plane in planes {
        let gap = ends.iter().map(|end| (end - plane.at).abs()).fold(f64::INFINITY, f64::min);
        let is_felt_layer = plane.thickness < 2.1 * gap && gap * (plane.ratio - 1.0) > FELT * finest;
        if gap > CLOSEST[usize::from(plane.ratio == 1.0)] * finest || (is_felt_layer && gap > 1e-7 * length) {
            ends.push(shortest(plane.at, 1e-14 * length.max(plane.at.abs())));
        }
    }
    ends.sort_by(f64::total_cmp);
    ends
}

impl Case {
    /// With elements of its own choice on the axes that have none.
    pub(crate) fn meshed(mut self) -> Result<Self> {
        if !self.mesh.is_chosen() {
            return self.with_patches_on_faces();
        }
        let (demands, dimension) = (Demands::new(&self, true), self.domain.dimension());
        let mut draft = self.first_draft(&demands);
        self.keep_affordable(&mut draft);
        self.add_margin(&demands, &mut draft)?;
        self.suit_step(&demands, &mut draft)?;
        if demands.unresolved > UNRESOLVED {
            let share = number(100.0 * demands.unresolved);
            let cause =
                format!("a load jumps so sharply that about {share}% of its wave is too short for the chosen mesh");
            let remedy = "give it a smooth pulse or edge, give the tissue its viscosity, or set `resolve`";
            self.warnings.push(Warning::new("sharp-load", cause, remedy).at(&self.domain_place));
        }
        let draft = self.suit_layers(draft)?;
        let mut divisions = Vec::from_iter((0..dimension).map(|a| draft.division(a)));
        let faces = |divisions: &[Option<Division>]| {
            let of_axis =
                |(own, given): (&Option<Division>, &Vec<f64>)| own.as_ref().map_or(given.clone(), Division::faces);
            Vec::from_iter(divisions.iter().zip(&draft.given).map(of_axis))
        };
        self.set_faces(&faces(&divisions))?;
        if let Some(along_x) = &mut divisions[0] {
            self.fill_lanes(along_x, &demands)?;
        }
        for stretch in divisions.iter_mut().flatten().flat_map(|division| &mut division.stretches) {
            stretch.elements = refined(stretch.elements, self.mesh.refine);
        }
        let mut faces = faces(&divisions);
        for (a, given) in self.mesh.axes.iter().enumerate().filter(|(_, given)| given.elements.is_some()) {
            faces[a] = given.faces(self.mesh.refine);
        }
        self.set_faces(&faces)?;
        self.with_patches_on_faces()
    }

    /// A static patch's force is far off if its edge lies within an element, and there is no step that a face would shorten.
    fn with_patches_on_faces(mut self) -> Result<Self> {
        if !self.is_static() || self.domain.patches.is_empty() {
            return Ok(self);
        }
        let mut faces = self.faces();
        for Plane { axis, at, .. } in Geometry::of_patches(&self).planes {
            let own = &mut faces[axis];
            let after = own.partition_point(|&face| face < at).clamp(1, own.len() - 1);
            let [from, to] = [own[after - 1], own[after]];
            if (at - from).min(to - at) > ON_FACE * (to - from) {
                own.insert(after, shortest(at, 1e-12 * (to - from)));
            }
        }
        self.set_faces(&faces)?;
        Ok(self)
    }

    /// Puts the case on other elements of the same box.
    #[doc(hidden)]
    pub fn set_faces(&mut self, faces: &[Vec<f64>]) -> Result<()> {
        let axes = faces.iter().map(|faces| Axis::with_edges(faces.clone(), self.domain.order()));
        let grid = axes.collect::<Result<Vec<_>>>().and_then(Grid::new);
        self.domain = self.domain.with_grid(grid.map_err(|error| error.at(&self.domain_place))?);
        Ok(())
    }

    fn first_draft(&self, demands: &Demands) -> Draft {
        let (domain, mut sizes) = (&self.domain, demands.sizes.clone());
        let middle =
            super::cells::stretches(domain, domain.inner.per_axis(0.0, |axis| (axis.start() + axis.end()) / 2.0));
        let finest =
            sizes.iter().zip(middle).map(|(sizes, stretch)| sizes.least() * stretch).fold(f64::INFINITY, f64::min);
        let mut of_axis = |(a, given): (usize, &crate::read::domain::GivenAxis)| {
            let planes = Vec::from_iter(demands.planes.iter().filter(|plane| plane.axis == a).copied());
            let ends = ends(&given.ends, &planes, finest / middle[a]);
            ends.windows(2).for_each(|pair| sizes[a].ask([pair[0], pair[1]], BESIDE_LAYERS * (pair[1] - pair[0])));
            given.elements.is_none().then_some(ends)
        };
        let ends = Vec::from_iter(self.mesh.axes.iter().enumerate().map(&mut of_axis));
        // Between two held walls the pressure needs three elements, and a face at which it does not jump.
        let fewest = |(a, ends): (usize, &Option<Vec<f64>>)| match ends.as_ref().map_or(2, Vec::len) {
            2 if domain.walls[a][0] == Wall::Periodic => 1,
            ends if has_no_loose_end(domain, a) => ends.max(3),
            _ => 1,
        };
        let fewest = ends.iter().enumerate().map(fewest).collect();
        Draft { sizes, ends, given: self.mesh.axes.iter().map(|given| given.faces(1.0)).collect(), fewest }
    }

    /// Coarsens a mesh that no one would wait for, and says so.
    fn keep_affordable(&mut self, draft: &mut Draft) {
        let (order, dimension) = (self.domain.order() as f64, self.domain.dimension());
        let nodes = |draft: &Draft| {
            let along = |a: usize| order * draft.division(a).map_or(1, |division| division.elements()) as f64;
            Vec::from_iter((0..dimension).map(along))
        };
        let excess = |nodes: &[f64]| {
            let in_all = (nodes.iter().product::<f64>() / MOST_NODES[dimension - 2]).powf(1.0 / dimension as f64);
            nodes.iter().map(|along| along / MOST_ALONG_AXIS).fold(in_all, f64::max)
        };
        let wanted = nodes(draft);
        if excess(&wanted) > 1.0 {
            draft.scale(excess(&wanted));
            draft.scale(excess(&nodes(draft)).max(1.0));
            let cause = format!(
                "the waves need about {} nodes, so the chosen mesh is {} times too coarse",
                count(wanted.iter().product::<f64>() as usize),
                number(excess(&wanted))
            );
            let remedy = "check the units of the lengths, the moduli and the pulses; or set `resolve` or `elements`";
            self.warnings.push(Warning::new("coarse-mesh", cause, remedy).at(&self.domain_place));
        }
    }

    /// The greatest |c / h| on the present mesh, with its parts along each axis and the element that has it.
    fn quickest(&self, demands: &Demands) -> (f64, [(f64, [f64; 2]); 3]) {
        let axes = self.domain.inner.axes();
        // Each point of the survey stands for the shortest of the elements that are nearest to it.
        let shortest = |a: usize| {
            let mut points = Vec::from_iter(demands.speeds.iter().map(|(at, _)| at[a]));
            points.sort_by(f64::total_cmp);
            points.dedup();
            let element = |x: f64| axes[a].locate(x).0;
            let of_point = |i: usize| {
                let [from, to] =
                    [i.saturating_sub(1), (i + 1).min(points.len() - 1)].map(|j| (points[i] + points[j]) / 2.0);
                let best = (element(from)..=element(to))
                    .min_by(|&one, &other| axes[a].size(one).total_cmp(&axes[a].size(other)));
                (points[i], best.unwrap_or(0))
            };
            Vec::from_iter((0..points.len()).map(of_point))
        };
        let shortest = Vec::from_iter((0..axes.len()).map(shortest));
        let parts = |(at, speeds): &([f64; 3], [f64; 3])| {
            std::array::from_fn(|a| {
                let Some(known) = shortest.get(a) else { return (0.0, [0.0; 2]) };
                let element = known[known.partition_point(|point| point.0 < at[a])].1;
                (speeds[a] / axes[a].size(element), [0, 1].map(|side| axes[a].edges()[element + side]))
            })
        };
        let rated = demands
            .speeds
            .iter()
            .map(parts)
            .map(|parts: [_; 3]| (parts.iter().fold(0.0, |sum: f64, part| sum.hypot(part.0)), parts));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// About the stable step times the greatest |c / h|, and the longest step that is accurate.
    fn step_limits(&self, demands: &Demands) -> [f64; 2] {
        let is_fourth_order = takes_fourth_order(self);
        let stable =
            STABLE / (self.domain.order() as f64).powi(2) * if is_fourth_order { OF_FOURTH_ORDER } else { 1.0 };
        [stable, demands.steps[usize::from(is_fourth_order)]]
    }

    /// The model of the waves is rough, and most so for a few elements. A run that is too brief to notice gets more of them.
    fn add_margin(&mut self, demands: &Demands, draft: &mut Draft) -> Result<()> {
        let is_steered = self.mesh.resolve.is_some() || self.timing.step.is_some();
        let Some(duration) = self.duration().filter(|_| !is_steered) else { return Ok(()) };
        self.set_faces(&draft.faces())?;
        let ([stable, accurate], rate) = (self.step_limits(demands), self.quickest(demands).0);
        let steps = duration / accurate.min(stable / rate);
        if steps * (self.domain.inner.node_count() as f64) < BRIEF
            && let Ok(run) = Discretised::new(self)
        {
            let share = steps * run.domain.grid.node_count() as f64 / BRIEF;
            draft.scale(share.powf(1.0 / (self.domain.dimension() + 1) as f64).clamp(1.0 / MOST_MARGIN, 1.0));
        }
        Ok(())
    }

    /// The step follows from the shortest element, and a lossless wave often needs a shorter step than its elements
    /// give. A few finer ones are then far cheaper than a finer mesh. A given `step` must be stable instead.
    fn suit_step(&mut self, demands: &Demands, draft: &mut Draft) -> Result<()> {
        let [stable, accurate] = self.step_limits(demands);
        self.set_faces(&draft.faces())?;
        let first = self.quickest(demands).0;
        if let Some((step, _)) = &self.timing.step {
            draft.scale((1.33 * step * first / stable).clamp(1.0, MOST_LENGTHENING));
            return Ok(());
        }
        let wanted = (self.timing.courant * stable / accurate).min(MOST_SHORTENING * first);
        for _ in 0..3 {
            let (rate, parts) = self.quickest(demands);
            let chosen = (0..draft.ends.len()).filter(|&a| draft.ends[a].is_some());
            let Some(a) = chosen.max_by(|&a, &b| parts[a].0.total_cmp(&parts[b].0)).filter(|_| wanted > 1.1 * rate)
            else {
                break;
            };
            let (own, [from, to]) = parts[a];
            let size = (to - from) * own / (wanted * wanted - rate * rate + own * own).sqrt();
            // At a wall that does not absorb, the elements grow to one side only.
            let axis = &self.domain.inner.axes()[a];
            let is_at = |side: usize, face: f64| {
                face == [axis.start(), axis.end()][side] && self.domain.walls[a][side] != Wall::Absorbing
            };
            let middle = if is_at(0, from) {
                from
            } else if is_at(1, to) {
                to
            } else {
                (from + to) / 2.0
            };
            draft.sizes[a].ask([middle - 0.8 * size, middle + 0.8 * size], size);
            self.set_faces(&draft.faces())?;
        }
        Ok(())
    }

    /// Shortens the longest elements, if the walls then get the matched layer for about the same number of nodes.
    fn suit_layers(&mut self, draft: Draft) -> Result<Draft> {
        let domain = &self.domain;
        if domain.has_metric() || !domain.walls.iter().all(|walls| walls.contains(&Wall::Absorbing)) {
            return Ok(draft);
        }
        let mut cost = |draft: &Draft, most: usize| -> Result<Option<(usize, bool)>> {
            self.set_faces(&draft.faces())?;
            let run = (self.domain.inner.node_count() < most).then(|| Discretised::new(self).ok()).flatten();
            Ok(run.map(|run| (run.domain.grid.node_count(), run.choices.layers.absorber.is_matched())))
        };
        let Some((nodes, false)) = cost(&draft, usize::MAX)? else { return Ok(draft) };
        let least = draft
            .faces()
            .iter()
            .flat_map(|faces| faces.windows(2).map(|pair| pair[1] - pair[0]))
            .fold(f64::INFINITY, f64::min);
        let mut even = draft.clone();
        even.sizes.iter_mut().for_each(|sizes| sizes.limits[1] = sizes.limits[1].min(FOR_MATCHED_LAYER * least));
        let most = (MATCHED_LAYER_WORTH * nodes as f64) as usize;
        Ok(if cost(&even, most)?.is_some_and(|(nodes, is_matched)| is_matched && nodes < most) { even } else { draft })
    }

    /// A vector costs the same with empty lanes, so x gets the elements that fill them, unless they shorten the step.
    fn fill_lanes(&mut self, along_x: &mut Division, demands: &Demands) -> Result<()> {
        let row = |case: &Self| Discretised::new(case).map_or(0, |run| run.domain.grid.axes()[0].elements());
        let (mut faces, rate) = (self.faces(), self.quickest(demands).0);
        let (present, mut fuller) = (row(self), Vec::new());
        if along_x.elements() == 1 {
            return Ok(());
        }
        for _ in present..present.next_multiple_of(LANES) {
            let mut next: Division = fuller.last().unwrap_or(&*along_x).clone();
            next.add_element();
            fuller.push(next);
        }
        for division in fuller.into_iter().rev() {
            faces[0] = division.faces();
            self.set_faces(&faces)?;
            if self.quickest(demands).0 < 1.03 * rate && row(self) <= present.next_multiple_of(LANES) {
                *along_x = division;
                break;
            }
        }
        Ok(())
    }

    /// The boundaries of the elements along each axis.
    #[doc(hidden)]
    pub fn faces(&self) -> Vec<Vec<f64>> {
        self.domain.inner.axes().iter().map(|axis| axis.edges().to_vec()).collect()
    }
}
