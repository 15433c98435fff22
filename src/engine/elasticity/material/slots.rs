//! Which of the model's Prony terms each term of each material becomes.
//!
//! Every node has the same number of terms, each with a modulus and a time of its own. Terms of different materials
//! share such a slot if their times are close, so the order in which a case lists them does not count.

use super::medium::Medium;

/// The greatest ratio of two times in one slot.
const WIDEST: f64 = 10.0;
/// Times that differ by less than this share are the same.
const ROUNDING: f64 = 1e-9;

pub(super) struct Slots {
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
    pub fn new(medium: &Medium) -> Self {
        let mut of_terms: Vec<Vec<usize>> =
            medium.materials().map(|material| (0..material.relaxation.len()).collect()).collect();
        if medium.mixes_as_released {
            return Self { times: vec![1.0; of_terms.iter().map(Vec::len).max().unwrap_or(0)], of_terms };
        }
        let mut terms = Vec::new();
        for (material, given) in medium.materials().enumerate() {
            for (number, term) in given.relaxation.iter().enumerate() {
                terms.push(Term {
                    time: term.typical_time,
                    is_constant: term.time.constant.is_some(),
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
}

impl Medium {
    /// The number of Prony terms that each node needs.
    pub fn relaxation_terms(&self) -> usize {
        Slots::new(self).times.len()
    }
}
