//! Which of the model's Prony terms each term of each material becomes.
//!
//! Every node has the same number of terms, each with a modulus and a time of its own. Terms of different materials
//! share such a slot if their times are close, so the order in which a case lists them does not count.

use crate::elasticity::material::Medium;
use crate::elasticity::material::terms::{COUNT, Prony, Terms};
use crate::elasticity::{Domain, Field};
use base::sem::{Point, indices};
use serde::{Deserialize, Serialize};

/// The greatest ratio of two times in one slot.
const WIDEST: f64 = 10.0;
/// Times that differ by less than this share are the same.
const ROUNDING: f64 = 1e-9;

/// The Prony terms of a model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slots {
    /// The longest time in each slot. They decrease.
    pub times: Vec<f64>,
    /// For each material, the slot of each of its terms.
    pub of_terms: Vec<Vec<usize>>,
}

struct Term {
    time: f64,
    is_constant: bool,
    material: usize,
    number: usize,
}

impl Slots {
    pub fn new(domain: &Domain, medium: &Medium) -> Self {
        let mut of_terms: Vec<Vec<usize>> =
            medium.materials().map(|material| (0..material.relaxation().len()).collect()).collect();
        let mut terms = Vec::new();
        for (material, given) in medium.materials().enumerate() {
            for (number, [_, time]) in given.relaxation().iter().enumerate() {
                terms.push(Term {
                    time: typical_time(time, domain),
                    is_constant: time.constant.is_some(),
                    material,
                    number,
                });
            }
        }
        terms.sort_by(|a, b| b.time.total_cmp(&a.time));

        // Terms of one time stay together. They join the last slot unless one of their materials is already in it.
        let (mut times, mut members) = (Vec::<f64>::new(), Vec::new());
        for alike in terms.chunk_by(|a, b| a.is_constant && b.is_constant && b.time >= a.time * (1.0 - ROUNDING)) {
            let is_close = times.last().is_some_and(|longest| alike[0].time * WIDEST > longest * (1.0 + ROUNDING));
            if !is_close || alike.iter().any(|term| members.contains(&term.material)) {
                times.push(alike[0].time);
                members.clear();
            }
            for term in alike {
                members.push(term.material);
                of_terms[term.material][term.number] = times.len() - 1;
            }
        }
        Self { times, of_terms }
    }

    /// The coefficients of a material that has every term of the model, but no strength.
    pub fn blank(&self, medium: &Medium) -> Terms<f64> {
        let mut blank = Terms::elastic(0.0);
        for number in 0..COUNT {
            let longest = medium.materials().map(|material| material.terms.part(number).len()).max();
            blank = blank.with_part(number, vec![0.0; longest.unwrap_or(0)]);
        }
        blank.with::<Prony>(self.times.iter().flat_map(|&time| [0.0, time]))
    }
}

/// The geometric mean of a time over a lattice of the domain's points, where it is positive.
fn typical_time(time: &Field, domain: &Domain) -> f64 {
    const POINTS: usize = 16;
    time.constant.unwrap_or_else(|| {
        let (start, length) =
            (domain.inner.per_axis(0.0, |axis| axis.start()), domain.inner.per_axis(0.0, |axis| axis.length()));
        let reference = |index: [usize; 3]| -> Point {
            std::array::from_fn(|a| start[a] + length[a] * (index[a] as f64 + 0.5) / POINTS as f64)
        };
        let logarithms = indices(domain.inner.per_axis(1, |_| POINTS))
            .map(|index| time.at(domain.position(reference(index)), 0.0).ln());
        let logarithms: Vec<_> = logarithms.filter(|logarithm| logarithm.is_finite()).collect();
        (logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64).exp()
    })
}
