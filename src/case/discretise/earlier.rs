//! The discretisation of a run that an earlier release stopped. Nothing else in the program knows of releases.
//!
//! Checkpoints of formats 1 and 2 stored only a few choices. The rules by which those releases made the others are
//! kept here, since the stored arrays fit no other mesh.

use super::choices::Discretisation;
use super::choose::Discretised;
use super::{matched_layer, viscous_layer};
use base::error::Result;
use engine::elasticity::Absorber;
use engine::elasticity::material::Slots;
use engine::stepping::Passes;
use serde::{Deserialize, Serialize};

/// What a checkpoint's header says of its discretisation.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// From format 3 on.
    discretisation: Option<Discretisation>,
    /// In format 2. Format 1 has neither, and means the defaults.
    #[serde(default, skip_serializing)]
    edition: Edition,
    #[serde(default, skip_serializing)]
    absorber: EarlierAbsorber,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
enum Edition {
    #[default]
    First,
    Second,
}

#[derive(Clone, Copy, Default, Deserialize)]
enum EarlierAbsorber {
    Matched {
        speed: f64,
        lag: f64,
    },
    Viscous,
    #[default]
    ClosedViscous,
}

impl Stored {
    /// That of a run of this release.
    pub fn new(discretisation: Discretisation) -> Self {
        Self { discretisation: Some(discretisation), edition: Edition::default(), absorber: EarlierAbsorber::default() }
    }

    /// Whether the first release began the run, and no later one than format 2's has gone on with it.
    pub fn is_of_first_release(&self) -> bool {
        self.discretisation.is_none() && self.edition == Edition::First
    }

    /// Gives a case the choices that its run began with, but for the step.
    pub fn resume<'a>(&self, new: Discretised<'a>) -> Result<Discretised<'a>> {
        if let Some(choices) = &self.discretisation {
            return new.with(Discretisation { step: None, ..choices.clone() });
        }
        let (case, mut choices) = (new.case, new.choices.clone());
        if self.edition == Edition::First {
            log::warn!(
                "the first release began this run: it goes on with today's loads and today's mixtures in cut elements, \
                 which correct that release's, so its results may differ a little from what that would have given"
            );
            // It had no pressure jumps, slivers or fluids, one plain pass, and Prony terms in the case's order.
            let terms = Vec::from_iter(case.medium.materials().map(|material| material.relaxation().len()));
            let times = vec![1.0; terms.iter().copied().max().unwrap_or(0)];
            choices.model.slots = Slots { times, of_terms: terms.iter().map(|&count| (0..count).collect()).collect() };
            (choices.model.keeps_zeros, choices.model.weighs_penalty) = (true, false);
            (choices.interfaces, choices.passes) = (Vec::new(), Some(Passes::new(1, 1.0)));
        }
        let domain = case.domain.fitted(&choices.interfaces, &Default::default())?;
        let layers = match self.absorber {
            EarlierAbsorber::Matched { speed, lag } => matched_layer::layers(&domain, speed, lag),
            EarlierAbsorber::Viscous => viscous_layer::layers(&domain, Absorber::Viscous),
            EarlierAbsorber::ClosedViscous => viscous_layer::layers(&domain, Absorber::ClosedViscous),
        };
        choices.viscous_reason.take_if(|_| layers.absorber != choices.layers.absorber);
        new.with(Discretisation { layers, ..choices })
    }
}
