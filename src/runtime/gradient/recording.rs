//! The two halves of a gradient: the forward run, and the adjoint run that leads from a loss to the unknowns.

use super::backward::{AnyBackward, Backward};
use super::like::Like;
use super::loss::Loss;
use super::unknowns::{Unknown, with_all_terms};
use super::{preloaded, settled};
use crate::observe::Levels;
use crate::simulation::{Moment, Results, Simulation, State, memory};
use base::comm::Comm;
use base::error::{Error, Result};
use base::simd::with_precision;
use case::{Case, Discretisation};
use engine::elasticity::Model;
use engine::elasticity::material::{Channels, Kind, Material, Medium, PullBack};
use ndarray::ArrayD;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// The elements whose slopes are found side by side, before they are summed in a fixed order.
const ELEMENTS_AT_ONCE: usize = 256;

/// Takes the steps done and all steps, and says whether to go on.
pub type Watch<'a> = dyn FnMut(usize, usize) -> bool + 'a;

/// Adds the loss's slope by each channel at a node of an element.
type AddSums = dyn Fn([usize; 3], usize, &mut [f64]) + Sync;

/// A finished run, with what its gradient needs.
pub struct Recording {
    case: Case,
    choices: Discretisation,
    medium: Medium,
    unknowns: Vec<Unknown>,
    channels: Channels,
    forward: State,
    /// None without unknowns, and in a static case.
    backward: Option<Box<dyn AnyBackward>>,
}

impl Recording {
    /// Runs a case for a gradient by the names in `wrt`, within `memory` bytes of stored states.
    pub fn new(
        case: &Case,
        wrt: &[&str],
        memory: Option<f64>,
        like: Option<&Like>,
        watch: &mut Watch,
    ) -> Result<(Self, Results)> {
        let mut case = with_all_terms(case, wrt)?;
        like.map(|like| case.hold_mesh(&like.choices.faces)).transpose()?;
        let mut run = memory::discretised(&Comm::default(), &case)?.for_gradient()?;
        if let Some(like) = like {
            run = run.like(&like.choices, &like.domain)?;
        }
        let unknowns = wrt.iter().map(|name| Unknown::new(&run, name)).collect::<Result<Vec<_>>>()?;
        let plan = Simulation::plan(run)?.keeping_solver();
        let channels = channels(&case, &plan.setup().model, &unknowns);
        let (choices, medium) = (plan.run.choices.clone(), plan.medium());
        let mut backward: Option<Box<dyn AnyBackward>> = match unknowns.is_empty() || case.is_static() {
            true => None,
            false => {
                Some(with_precision!(T = plan.run.precision(), Box::new(Backward::<T>::new(&plan, channels, memory)?)))
            }
        };
        let steps = backward.as_ref().map_or(plan.summary.steps + 1, |backward| backward.steps());
        let mut goes_on = true;
        let (results, forward) = Simulation::run_plan(plan, |moment| {
            goes_on = match moment {
                Moment::Step(stepper) => {
                    backward.iter_mut().for_each(|backward| backward.keep(stepper));
                    watch(stepper.taken, steps)
                }
                // The adjoint solve will take about as many.
                Moment::Iteration { done, expected } => watch(done, 2 * expected),
            };
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        goes_on
            .then_some((Self { case, choices, medium, unknowns, channels, forward, backward }, results))
            .ok_or_else(stopped)
    }

    /// The slopes of a loss by each unknown.
    pub fn slopes(self, loss: Loss, watch: &mut Watch) -> Result<BTreeMap<String, ArrayD<f64>>> {
        let Self { case, choices, medium, unknowns, channels, forward, backward } = self;
        let (model, Levels { step, steps, .. }) = (forward.model().clone(), forward.levels());
        let mut slopes = loss.transposed(&case, &model, step, steps)?;
        let add_sums: Box<AddSums> = match (forward, backward, case.timing.statics) {
            (State::Stepping(forward), Some(mut backward), _) => {
                let (mut done, steps) = (forward.taken, backward.steps());
                backward.run(&case, *forward, &mut slopes, &mut || {
                    done += 1;
                    watch(done, steps).then_some(()).ok_or_else(stopped)
                })?;
                Box::new(move |element, node, sums| backward.add_slopes(element, node, sums))
            }
            (State::Settled(forward), _, Some(stopping)) if !unknowns.is_empty() => {
                let before = forward.equilibrium.iterations;
                let watch = &mut |done, expected| watch(before + done, before + expected);
                let correlation = settled::correlate(*forward, (stopping, channels), &mut slopes, watch)?;
                Box::new(move |element, node, sums| correlation.add_to(element, node, -1.0, sums))
            }
            _ => return Ok(BTreeMap::new()),
        };
        drop(slopes);

        let direct = || unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.changes_preload);
        let is_wanted = |(number, material): (usize, &Material)| {
            (0..material.fields().count()).map(|field| direct().any(|(_, one)| one.enters(number, field))).collect()
        };
        let is_wanted = case.medium.materials().enumerate().map(is_wanted).collect();
        let (mesh, slots) = ((&model.domain, &model.layout), &choices.model.slots);
        let pull_back = PullBack::new(mesh, (&medium, slots), channels, step, is_wanted);
        let of_element = |&element: &[usize; 3]| {
            let mut terms = Vec::new();
            pull_back.element(element, &*add_sums, |from| {
                for (number, unknown) in direct() {
                    unknown.distribute(&from, |value, slope| terms.push((number, value, slope)));
                }
            })?;
            Ok(terms)
        };
        let mut sums = Vec::from_iter(unknowns.iter().map(|unknown| vec![0.0; unknown.len()]));
        for elements in pull_back.elements().chunks(ELEMENTS_AT_ONCE) {
            let terms = elements.par_iter().map(of_element).collect::<Result<Vec<_>>>()?;
            terms.iter().flatten().for_each(|&(unknown, value, slope)| sums[unknown][value] += slope);
        }
        for (unknown, sum) in unknowns.iter().zip(&mut sums).filter(|(unknown, _)| unknown.changes_preload) {
            let (media, gap) = preloaded::either_side(&case, &choices, &unknown.name)?;
            let sides = media.each_ref().map(|medium| PullBack::new(mesh, (medium, slots), channels, step, Vec::new()));
            let changes = pull_back.elements().into_par_iter().map(|at| pull_back.change(at, &*add_sums, &sides));
            sum[0] = changes.collect::<Result<Vec<_>>>()?.iter().sum::<f64>() / gap;
        }
        unknowns.iter().zip(sums).map(|(unknown, sums)| Ok((unknown.name.clone(), unknown.shaped(sums)?))).collect()
    }
}

/// The coefficients that the unknowns may change.
fn channels(case: &Case, model: &Model, unknowns: &[Unknown]) -> Channels {
    let (properties, domain) = (&model.properties, &model.domain);
    let enters = |kind: Kind| unknowns.iter().any(|unknown| unknown.enters_any(&case.medium, kind));
    let has_boundaries = case.medium.has_boundaries() || properties.laminates.is_some();
    // In a cut cell, the moduli weigh the materials' viscosities and times.
    let is_mixed = |kind: Kind| {
        let mut own = properties.terms.columns().filter(|(column, _)| column.kind == kind);
        own.any(|(_, values)| if kind == Kind::Time { values.constant().is_none() } else { has_boundaries })
    };
    let acts = |kind: Kind| !(case.is_static() && matches!(kind, Kind::Viscosity | Kind::Time));
    let is_wanted = |kind: Kind| acts(kind) && (enters(kind) || is_mixed(kind));
    Channels::new(properties, domain.dimension(), domain.has_viscous_layer(), is_wanted)
}

fn stopped() -> Error {
    Error::stopped("the gradient was stopped", "let it finish")
}
