//! The iteration. Each step takes one product with K, two projections and one preconditioner.
//!
//! Held nodes lag behind their prescribed displacement, on their springs. Steps of the augmented Lagrangian method move the
//! springs' anchors on by that lag, so that the springs bear the same force with far less.

use super::body::Body;
use super::equilibrium::Equilibrium;
use super::lines::{Diagonal, combine, combine_fields, each_line, line_work, total_work};
use super::loads::StaticLoads;
use super::preconditioner::Preconditioner;
use super::projection::Projection;
use super::requirements::check_mesh;
use super::rigid::LooseMotions;
use super::springs::{Holder, Springs};
use super::weights::{Weights, is_unknown};
use crate::elasticity::geometry::metric::Metric;
use crate::elasticity::{Model, Targets, Workspace};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::{count, number};
use base::simd::Buffer;
use std::ops::Range;
use std::sync::Arc;

/// An answer without strain leaves nothing to measure the residual by. It ends at this share of the loads.
const FLOOR: f64 = 1e-13;
/// Below this share of the loads, a residual that is worked out afresh may be only rounding.
const ROUNDING: f64 = 1e-11;

/// A patch's anchors move whenever the residual has fallen to this share.
const PROGRESS: f64 = 0.1;
/// If such a move leaves more than that share of the lag's energy, the springs to the ground grow by this factor.
const STIFFENING: f64 = 8.0;

/// Tissue that can hardly bulge, as in a thin bonded layer, is far stiffer than its modulus, and long waves of the lag then
/// stretch the springs. Those to the ground are stiffened if the lag starts with more than this share of the tissue's energy.
const MOST_SLACK: f64 = 0.1;
const FIRMEST: f64 = 1e7;

/// A region's anchors move this often. More moves would lock the elements that it cuts, whose few free nodes can hardly
/// keep their volume.
const REGION_MOVES: i32 = 3;
/// An error before such a move reaches the answer only through the lag. So it may be this much larger.
const LOOSER: f64 = 30.0;
const LOOSEST: f64 = 1e-3;

/// The residual rises again whenever a patch's anchors move. So the rest of a solve takes about this many times as long as its fall so
/// far suggests.
const SETBACKS: f64 = 1.5;

/// Springs that are too soft may themselves let a body buckle. So they grow by this factor, before that is believed.
const AGAINST_BUCKLING: f64 = 100.0;

/// When the iteration ends.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The residual, as a share of the answer in the norm of the strain energy.
    pub tolerance: f64,
    pub most_iterations: usize,
}

/// Takes the iterations done and about how many there will be, and says whether to go on.
pub type Watch<'a> = dyn FnMut(usize, usize) -> bool + 'a;

/// Why a solve has no answer.
#[derive(Clone, Copy, Debug)]
pub enum Unsolved {
    /// A direction d without divergence has d · K d ≤ 0, so the state is not stable.
    Buckles {
        iteration: usize,
    },
    /// The iterations ran out, with the residual at this share of the answer.
    Stalled {
        iterations: usize,
        residual: f64,
    },
    Stopped {
        iterations: usize,
    },
}

impl Unsolved {
    /// What to tell the user.
    pub fn into_error(self) -> Error {
        match self {
            Self::Buckles { iteration } => Error::failed(
                format!("the body is unstable: iteration {iteration} found a deformation that takes no energy"),
                "check that the moduli are positive, and reduce any compression",
            ),
            Self::Stalled { iterations, residual } => Error::failed(
                format!(
                    "the static solve did not converge: its residual is {} after {} iterations",
                    number(residual),
                    count(iterations)
                ),
                "reduce the contrast of the moduli, as by holding a far stiffer part with a `motion`, or raise \
                 `max_iterations` or `tolerance` in `static`",
            ),
            Self::Stopped { iterations } => Error::stopped(
                format!("the static solve was stopped after {} iterations, and wrote nothing", count(iterations)),
                "run it again",
            ),
        }
    }
}

/// The plans of a model's static solves. The model must be in double precision.
pub struct StaticSolver {
    body: Arc<Body>,
    workspace: Workspace<f64>,
    projection: Projection,
    preconditioner: Preconditioner,
    springs: Springs,
    loose: LooseMotions,
    /// The stiffness of one more spring on each value of a field. It is empty but in the test for buckling.
    foundation: Buffer,
    /// A⁻¹, on a map or with axial symmetry.
    inverse_metric: Option<Metric>,
    /// Each line's terms of three sums.
    sums: Vec<f64>,
}

/// The fields of one solve. Only `load`, `displacement` and `motion` are physical, and the others belong to u.
struct Iterate {
    /// With the pull of the springs' anchors.
    load: Buffer,
    displacement: Buffer,
    residual: Buffer,
    direction: Buffer,
    /// A⁻¹ `direction`. It is empty without a map.
    motion: Buffer,
    scratch: Buffer,
    /// y · K y, without the springs.
    energy: f64,
    iterations: usize,
    /// r · G r of the first residual r, before and after the pressure has taken its part.
    unbalanced: f64,
    first: Option<f64>,
    /// Whether the springs have been stiffened against buckling.
    is_braced: bool,
}

/// What is asked of a solve before the regions' anchors next move.
struct Job<'a, 'b> {
    comm: &'a Comm,
    loads: &'a StaticLoads,
    stopping: Stopping,
    /// About the share of all the iterations that will then be done.
    progress: f64,
    watch: &'a mut Watch<'b>,
}

type Outcome<T> = std::result::Result<T, Unsolved>;

impl Iterate {
    fn physical_direction<'a>(direction: &'a [f64], motion: &'a [f64]) -> &'a [f64] {
        if motion.is_empty() { direction } else { motion }
    }
}

impl StaticSolver {
    pub fn new(comm: &Comm, model: Arc<Model>) -> Result<Self> {
        check_mesh(&model.domain)?;
        let mut workspace = Workspace::new(&model.layout, rayon::current_num_threads());
        let (weights, threads) = (Weights::of(&model.domain), workspace.threads());
        let body = Arc::new(Body::new(comm, model.clone()));
        Ok(Self {
            loose: LooseMotions::new(comm, &body, &mut workspace)?,
            springs: Springs::new(comm, &body),
            projection: comm.all_ok(Projection::new(&model, &weights, threads))?,
            preconditioner: comm.all_ok(Preconditioner::new(&model, &weights, threads))?,
            inverse_metric: model.metric.as_ref().map(|metric| metric.inverse(&model.domain)),
            sums: vec![0.0; 3 * model.layout.lines()],
            foundation: Buffer::default(),
            workspace,
            body,
        })
    }

    /// The same, with these springs towards no displacement.
    pub(super) fn resting_on(self, foundation: Buffer) -> Self {
        Self { foundation, ..self }
    }

    /// The equilibrium under some loads. Their work on a loose rigid motion is left out, which
    /// [`check_held`](super::check_held) refuses.
    pub fn solve(
        &mut self,
        comm: &Comm,
        loads: &StaticLoads,
        stopping: Stopping,
        watch: &mut Watch,
    ) -> Outcome<Equilibrium> {
        self.springs.firmness = [1.0; 2];
        let (mut iterate, job) = (self.start(comm, loads), &mut Job { comm, loads, stopping, progress: 1.0, watch });
        let moves = if self.springs.has(Holder::Regions) { REGION_MOVES } else { 0 };
        for done in 0..=moves {
            let loosened = stopping.tolerance * LOOSER.powi(moves - done);
            job.stopping.tolerance = loosened.min(LOOSEST.max(stopping.tolerance));
            job.progress = f64::from(done + 1) / f64::from(moves + 1);
            self.settle(job, &mut iterate)?;
            if done < moves {
                let lag = self.move_anchors(job, &mut iterate, Holder::Regions);
                // The slack understates the stiffest wave, and only a few moves are left for it.
                let factor = if done == 0 { self.excess_slack(&iterate, lag).powf(4.0 / 3.0) } else { 1.0 };
                self.stiffen(job, &mut iterate, Holder::Regions, factor);
            }
        }
        Ok(self.finish(comm, loads, iterate))
    }

    /// Solves with the regions' anchors where they are, until a move of the patches' changes nothing.
    fn settle(&mut self, job: &mut Job, iterate: &mut Iterate) -> Outcome<()> {
        let tolerance = job.stopping.tolerance;
        if !self.springs.has(Holder::Patches) {
            let square = self.restart(job.comm, iterate);
            return self.converge(job, iterate, square, [tolerance, 0.0]);
        }
        let (mut before, mut has_moved) = ([f64::INFINITY; 2], false);
        loop {
            let square = self.restart(job.comm, iterate);
            if has_moved
                && square <= (tolerance.powi(2) * self.size(iterate)).max(ROUNDING.powi(2) * iterate.unbalanced)
            {
                return Ok(());
            }
            // The stiffer the springs, the more an error of this solve spoils the move.
            let firmness = self.springs.firmness[Holder::Patches as usize];
            self.converge(job, iterate, square, [0.0, PROGRESS / firmness.powf(0.25)])?;
            let lag = self.move_anchors(job, iterate, Holder::Patches);
            let is_slow = square > PROGRESS * before[0] && lag > PROGRESS * before[1];
            let factor = if is_slow {
                STIFFENING
            } else if has_moved {
                1.0
            } else {
                self.excess_slack(iterate, lag)
            };
            self.stiffen(job, iterate, Holder::Patches, factor);
            (before, has_moved) = (if factor > 1.0 { [f64::INFINITY; 2] } else { [square, lag] }, true);
        }
    }

    /// How many times too great the energy of a `lag` is, or 1.
    fn excess_slack(&self, iterate: &Iterate, lag: f64) -> f64 {
        let is_strained = self.size(iterate) > ROUNDING.powi(2) * iterate.unbalanced;
        if is_strained { (lag / (MOST_SLACK * iterate.energy.abs())).max(1.0) } else { 1.0 }
    }

    /// What r · G r is compared with.
    fn size(&self, iterate: &Iterate) -> f64 {
        self.body.softest * iterate.energy.abs()
    }

    /// Adds the springs' force at a `displacement` to a `load`, with a weight for each [`Holder`].
    fn pull(&mut self, comm: &Comm, load: &mut [f64], weights: [f64; 2], displacement: &[f64]) {
        let layout = &self.body.model.layout;
        self.springs.stretch(comm, layout, displacement);
        each_line(layout, load, &|line, values| self.springs.add_force(layout, line, weights, values));
    }

    /// Moves some anchors on by their nodes' lag, and returns lag · S lag. The restart that must follow costs about
    /// an iteration, and counts as one.
    fn move_anchors(&mut self, job: &Job, iterate: &mut Iterate, holder: Holder) -> f64 {
        let (model, Iterate { load, displacement, residual: force, scratch: lag, iterations, .. }) =
            (self.body.model.clone(), iterate);
        lag.copy_from_slice(&job.loads.motion);
        combine_fields(&model.layout, 1.0, lag, -1.0, displacement);
        force.fill(0.0);
        self.pull(job.comm, force, holder.alone(1.0), lag);
        combine_fields(&model.layout, 1.0, load, 1.0, force);
        *iterations += 1;
        total_work(job.comm, &model.mass, force, lag)
    }

    /// Multiplies the stiffness of some springs to the ground, and keeps the force that they bear without a lag.
    fn stiffen(&mut self, job: &Job, iterate: &mut Iterate, holder: Holder, factor: f64) {
        if factor > 1.0 {
            self.pull(job.comm, &mut iterate.load, holder.alone(-1.0), &job.loads.motion);
            let firmness = &mut self.springs.firmness[holder as usize];
            *firmness = (*firmness * factor).min(FIRMEST);
            self.pull(job.comm, &mut iterate.load, holder.alone(1.0), &job.loads.motion);
        }
    }

    /// Starts from the projection of the walls' motion.
    fn start(&mut self, comm: &Comm, loads: &StaticLoads) -> Iterate {
        let model = self.body.model.clone();
        let (layout, zeros) = (&model.layout, || model.layout.zeros::<f64>());
        let mut load = loads.force.clone();
        self.loose.balance(comm, &model, &mut load);
        self.pull(comm, &mut load, [1.0; 2], &loads.motion);
        let mut iterate = Iterate {
            load,
            displacement: zeros(),
            residual: zeros(),
            direction: zeros(),
            motion: if model.metric.is_some() { zeros() } else { Buffer::default() },
            scratch: loads.motion.clone(),
            energy: 0.0,
            iterations: 0,
            unbalanced: 0.0,
            first: None,
            is_braced: false,
        };
        let unknowns = Diagonal::new(layout, |c, a, i| is_unknown(&model.domain, c, a, i));
        each_line(layout, &mut iterate.scratch, &|line, values| {
            model.metric.iter().for_each(|metric| metric.pull_back(line, &loads.motion[layout.line(line)], values));
            let whole = values.to_vec();
            unknowns.subtract(line, 0.0, values, &whole, &whole);
        });
        self.turn(comm, &mut iterate, 0.0);
        iterate.displacement.copy_from_slice(Iterate::physical_direction(&iterate.direction, &iterate.motion));
        iterate
    }

    /// The direction ← Π scratch + `keep` × itself.
    fn turn(&mut self, comm: &Comm, Iterate { direction, motion, scratch, .. }: &mut Iterate, keep: f64) {
        let (inverse, mass) = (&self.inverse_metric, &self.body.model.mass);
        let to_physical = |line: usize, from: &[f64], to: &mut [f64]| {
            inverse.iter().for_each(|inverse| inverse.pull_back(line, from, to));
            mass.follow_axis(to);
        };
        self.projection.project(comm, &mut self.workspace, (scratch, keep), [direction, motion], &to_physical);
    }

    /// Writes the force on u that holds the body at a displacement d, less any `load`.
    ///
    /// Returns d · K d and `other` · K d of the tissue alone, and d · K d with the springs and the loose motions.
    fn respond(&mut self, comm: &Comm, [moved, other]: [&[f64]; 2], load: Option<&[f64]>, out: &mut [f64]) -> [f64; 3] {
        let Self { body, springs, loose, foundation, inverse_metric, .. } = self;
        let (model, resistances) = (&*body.model, loose.resistances(comm, &body.model, moved));
        let Model { layout, mass, .. } = model;
        springs.stretch(comm, layout, moved);
        let sink = |lines: Range<usize>, forces: &mut [f64], targets: Targets<f64>| {
            for (k, line) in lines.enumerate() {
                let (force, moved) = (&mut forces[layout.line(k)], &moved[layout.line(line)]);
                for (k, stiffness) in foundation.get(layout.line(line)).into_iter().flatten().enumerate() {
                    force[k] += stiffness * moved[k];
                }
                let own = line_work(mass, line, force, moved);
                let mutual = line_work(mass, line, force, &other[layout.line(line)]);
                springs.add_force(layout, line, [1.0; 2], force);
                loose.add_force(model, line, &resistances, force);
                let total =
                    if springs.is_empty() && loose.is_empty() { own } else { line_work(mass, line, force, moved) };
                targets.sums[3 * k..][..3].copy_from_slice(&[own, mutual, total]);
                load.iter().for_each(|load| combine(layout.simd, 1.0, force, -1.0, &load[layout.line(line)]));
                mass.share_out_axis(force);
                inverse_metric.iter().for_each(|inverse| inverse.push_forward(line, force));
            }
            targets.field.copy_from_slice(forces);
        };
        body.stiffness(comm, &mut self.workspace, moved, Targets { sums: &mut self.sums, ..Targets::only(out) }, &sink);
        comm.all_sum([0, 1, 2].map(|which| self.sums.iter().skip(which).step_by(3).sum()))
    }

    /// Works out the residual and the energy afresh. The residual is K y − f, the gradient of the potential energy.
    fn refresh(&mut self, comm: &Comm, Iterate { load, displacement, residual, energy, .. }: &mut Iterate) {
        [*energy, ..] = self.respond(comm, [displacement, displacement], Some(load), residual);
    }

    /// Takes from the residual r what a pressure bears, writes G r to the scratch, and returns r · G r.
    fn precondition(&mut self, comm: &Comm, iterate: &mut Iterate) -> f64 {
        self.projection.balance(comm, &mut self.workspace, &mut iterate.residual);
        self.smooth(comm, iterate)
    }

    fn smooth(&mut self, comm: &Comm, Iterate { residual, scratch, .. }: &mut Iterate) -> f64 {
        self.preconditioner.apply(comm, residual, scratch);
        total_work(comm, &self.body.model.mass, residual, scratch)
    }

    /// [`Self::precondition`] for a fresh residual.
    fn restart(&mut self, comm: &Comm, iterate: &mut Iterate) -> f64 {
        self.refresh(comm, iterate);
        if iterate.first.is_none() {
            // A pressure may bear all of the load, as of a weight. What the projection leaves is then no measure of it.
            iterate.unbalanced = self.smooth(comm, iterate);
        }
        // One projection would leave the rounding of the pressure's force, which is not balanced.
        self.projection.balance(comm, &mut self.workspace, &mut iterate.residual);
        self.precondition(comm, iterate)
    }

    /// Conjugate gradients after a restart that gave this `square`, until the residual is a `tolerance` of the answer, or a
    /// `share` of what it was.
    fn converge(
        &mut self,
        job: &mut Job,
        iterate: &mut Iterate,
        mut square: f64,
        [tolerance, share]: [f64; 2],
    ) -> Outcome<()> {
        let Stopping { tolerance: wanted, most_iterations } = job.stopping;
        let (floor, mut before) = (FLOOR.powi(2) * iterate.unbalanced, f64::INFINITY);
        let (first, mut least) = (*iterate.first.get_or_insert(square), square);
        let enough = floor.max(share * share * square);
        loop {
            let (size, iterations) = (self.size(iterate), iterate.iterations);
            if square <= enough.max(tolerance.powi(2) * size) {
                return Ok(());
            } else if iterations >= most_iterations || !square.is_finite() {
                return Err(Unsolved::Stalled { iterations, residual: (square / size).sqrt() });
            }
            least = least.min(square);
            // The residual falls at a roughly steady rate.
            let pace = iterations.max(1) as f64 / (first / least).ln().max(1.0);
            let left = pace * (least / floor.max(wanted.powi(2) * size)).ln();
            let left = left.max(0.0) * if self.springs.has(Holder::Patches) { SETBACKS } else { 1.0 };
            let expected = ((iterations as f64 + 1.0 + left) / job.progress) as usize;
            if job.comm.all_any(!(job.watch)(iterations, expected.min(most_iterations))) {
                return Err(Unsolved::Stopped { iterations });
            }
            self.turn(job.comm, iterate, square / before);
            (before, square) = match self.descend(job.comm, iterate, square) {
                Ok(()) => (square, self.precondition(job.comm, iterate)),
                Err(buckles) if self.springs.is_empty() || iterate.is_braced => return Err(buckles),
                Err(_) => {
                    iterate.is_braced = true;
                    for holder in [Holder::Patches, Holder::Regions] {
                        self.stiffen(job, iterate, holder, AGAINST_BUCKLING);
                    }
                    (f64::INFINITY, self.restart(job.comm, iterate))
                }
            };
        }
    }

    /// Goes against the direction to the least energy. `square` is the work of the residual on that direction.
    fn descend(&mut self, comm: &Comm, iterate: &mut Iterate, square: f64) -> Outcome<()> {
        let Iterate { displacement, residual, direction, motion, scratch, energy, iterations, .. } = iterate;
        let moved = Iterate::physical_direction(direction, motion);
        let [own, mutual, curvature] = self.respond(comm, [moved, displacement], None, scratch);
        *iterations += 1;
        if curvature <= 0.0 {
            return Err(Unsolved::Buckles { iteration: *iterations });
        }
        let (layout, step) = (&self.body.model.layout, -square / curvature);
        combine_fields(layout, 1.0, displacement, step, moved);
        combine_fields(layout, 1.0, residual, step, scratch);
        *energy += step * (2.0 * mutual + step * own);
        Ok(())
    }

    /// Finds the pressure, and the forces that hold the nodes.
    fn finish(&mut self, comm: &Comm, loads: &StaticLoads, mut iterate: Iterate) -> Equilibrium {
        self.refresh(comm, &mut iterate);
        self.projection.find_potential(comm, &mut self.workspace, &iterate.residual);
        let Iterate { displacement, residual: mut reaction, energy, iterations, .. } = iterate;
        let (body, pressure) = (self.body.clone(), self.projection.potential.clone());
        let Model { layout, mass, .. } = &*body.model;
        body.write_force(comm, &mut self.workspace, &displacement, &mut reaction);
        let sink = |lines: Range<usize>, borne: &mut [f64], targets: Targets<f64>| {
            combine(layout.simd, 1.0, targets.field, -1.0, borne);
            combine(layout.simd, 1.0, targets.field, -1.0, &loads.force[layout.span(&lines)]);
            targets.field.chunks_exact_mut(layout.line_len).for_each(|force| mass.share_out_axis(force));
        };
        body.operators.gradient(comm, &pressure, &mut self.workspace, Targets::only(&mut reaction), &sink);
        Equilibrium {
            displacement,
            pressure,
            reaction,
            strain_energy: energy / 2.0,
            iterations,
            body: self.body.clone(),
        }
    }
}
