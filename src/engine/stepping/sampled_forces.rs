//! Moving forces as the first edition took them: sampled at the nodes of the user's box, at a few times a step.

use super::{Pulse, Scheme, Signal};
use crate::elasticity::{Field, Model};
use base::error::Result;
use base::simd::{Buffer, Real};
use rayon::prelude::*;

/// A force density whose position and time do not separate.
pub struct SampledForce {
    pub component: usize,
    pub density: Field,
    pub signal: Signal,
}

pub(super) struct SampledForces {
    forces: Vec<SampledForce>,
    positions: Buffer,
    /// Each node's share of the user's domain.
    volumes: Vec<f64>,
    values: Buffer,
}

impl SampledForces {
    pub fn new(model: &Model, forces: Vec<SampledForce>) -> Result<Self> {
        let (domain, layout) = (&model.domain, &model.layout);
        let (weights, inner) = (domain.inner.weights(), domain.inner_nodes());
        let weight = |a: usize, i: usize| match domain.periodic()[a] && (i == 0 || i + 1 == layout.shape[a]) {
            true => weights[a][0] + weights[a][layout.shape[a] - 1],
            false if inner[a].contains(&i) => weights[a][i - inner[a].start],
            false => 0.0,
        };
        let volume = |node: [usize; 3]| {
            (0..3).map(|a| weight(a, node[a])).product::<f64>() * model.metric_at(node).map_or(1.0, |metric| metric.1)
        };
        let volumes = layout.nodes().map(volume).collect();
        Ok(Self { forces, positions: model.sample(|position, _| Ok(position))?, volumes, values: layout.zeros() })
    }

    /// Works out the load of step number `n`.
    pub fn prepare(&mut self, model: &Model, scheme: Scheme, step: f64, n: usize, last: usize) {
        let t = n as f64 * step;
        // Gauss rules for the hat weight, and for its right half.
        let (wide, narrow) = (0.4f64.sqrt() * step, 0.06f64.sqrt());
        let samples: &[(f64, f64)] = match scheme.order() {
            4 if n == 0 => &[
                ((0.4 - narrow) * step, 0.5 + 1.0 / (30.0 * narrow)),
                ((0.4 + narrow) * step, 0.5 - 1.0 / (30.0 * narrow)),
            ],
            4 if n < last => &[(t - wide, 5.0 / 24.0), (t, 7.0 / 12.0), (t + wide, 5.0 / 24.0)],
            _ => &[(t, 1.0)],
        };
        self.evaluate(model, samples, t, step);
    }

    pub fn subtract_from<T: Real>(&self, line: usize, scale: f64, values: &mut [T]) {
        let load = &self.values[line * values.len()..];
        values.iter_mut().zip(load).for_each(|(value, load)| *value -= T::from_f64(scale * load));
    }

    /// Sums the densities at these times and weights, each times the hat mean of its signal.
    fn evaluate(&mut self, model: &Model, samples: &[(f64, f64)], t: f64, step: f64) {
        let layout = &model.layout;
        self.values.fill(0.0);
        for force in &self.forces {
            // Each sample carries its own share of the signal's mean.
            let mean = force.signal.hat_mean(t, step);
            let is_smooth = force.signal.0.iter().all(|pulse| !matches!(pulse, Pulse::Rect { .. } | Pulse::Table(_)));
            let estimate: f64 = samples.iter().map(|&(time, weight)| weight * force.signal.value(time)).sum();
            let half_at_start = if t == 0.0 { 0.5 } else { 1.0 };
            let follows = is_smooth && (half_at_start * estimate - mean).abs() <= 0.05 * mean.abs();
            let mut weights = [0.0; 3];
            for (weight, &(time, share)) in weights.iter_mut().zip(samples) {
                *weight = share * if follows { half_at_start * force.signal.value(time) } else { mean };
            }
            if weights == [0.0; 3] {
                continue;
            }
            self.values.par_chunks_mut(layout.line_len).enumerate().for_each(|(line, values)| {
                let volumes = &self.volumes[line * layout.shape[0]..][..layout.shape[0]];
                for (i, volume) in volumes.iter().enumerate().filter(|&(_, &volume)| volume > 0.0) {
                    let position = layout.position(i);
                    let point = layout.vector(&self.positions[layout.line(line)], position);
                    let density: f64 = samples
                        .iter()
                        .zip(weights)
                        .map(|(&(time, _), weight)| weight * force.density.at(point, time))
                        .sum();
                    values[force.component * layout.row_len + position] += volume * density;
                }
            });
        }
    }
}
