//! The local speed, 1 / |∇T|, from a plane through the arrival times T around each point.

use super::arrival::Picker;
use super::section::Section;
use crate::analysis::estimate::Estimate;
use crate::analysis::recording::spacing;
use ndarray::{Array2, Axis, Zip, s};

/// The patch reaches this share of the grid's width to each side, and at least two samples.
const REACH: f64 = 0.05;
/// Beyond the ends of the beam, where the velocity is below this share of that at the best depth, nothing is measured.
const FAINTEST: f64 = 0.25;
/// The largest relative standard error of a speed.
const LARGEST_ERROR: f64 = 0.05;
const LEAST_POINTS: usize = 10;

/// The speeds, indexed [lateral, depth], with NaN where the data give none.
pub(crate) fn measure(section: &Section) -> Estimate<Array2<f64>> {
    let (positions, depths, times) = (section.positions(), section.offsets(), &section.recording.times);
    if depths.len() < 3 {
        return Err("the grid has fewer than 3 depths".into());
    }
    let typical: Vec<_> = section.columns().iter().map(|&i| section.plane.slice(s![i, section.row, ..])).collect();
    let picker = Picker::new(times, &typical, section.polarity);
    let arrivals = Zip::from(section.plane.lanes(Axis(2))).par_map_collect(|trace| picker.pick(trace));
    let strongest = arrivals.map_axis(Axis(1), |column| column.iter().flatten().fold(0.0, |a, b| b.velocity.max(a)));
    let arrivals = Array2::from_shape_fn(arrivals.dim(), |(i, k)| {
        arrivals[(i, k)].filter(|arrival| arrival.velocity >= FAINTEST * strongest[i]).map_or(f64::NAN, |a| a.time)
    });

    let (steps, reach) =
        ([spacing(positions), spacing(depths)], REACH * (positions[positions.len() - 1] - positions[0]));
    let half = [
        ((reach / steps[0]).round() as usize).max(2),
        ((reach / steps[1]).round() as usize).clamp(1, depths.len() / 3),
    ];
    let speeds = Zip::indexed(&arrivals).par_map_collect(|(i, k), _| {
        let fits = i >= half[0] && i + half[0] < positions.len() && k >= half[1] && k + half[1] < depths.len();
        // Within the push the tissue moves all at once.
        if !fits || section.distance(i) < 2.5 * half[0] as f64 * steps[0] {
            return f64::NAN;
        }
        let patch = arrivals.slice(s![i - half[0]..=i + half[0], k - half[1]..=k + half[1]]);
        let (count, mean) = (patch.len() as f64, patch.sum() / patch.len() as f64);
        // On a full rectangle the two slopes are independent.
        let (mut moments, mut squares, mut variation) = ([0.0; 2], [0.0; 2], 0.0);
        for (index, time) in patch.indexed_iter() {
            for (a, index) in [index.0, index.1].into_iter().enumerate() {
                let offset = (index as f64 - half[a] as f64) * steps[a];
                moments[a] += offset * (time - mean);
                squares[a] += offset * offset;
            }
            variation += (time - mean).powi(2);
        }
        let slopes = [0, 1].map(|a| moments[a] / squares[a]);
        let residual = (variation - slopes[0] * moments[0] - slopes[1] * moments[1]).max(0.0) / (count - 3.0);
        let slowness = slopes[0].hypot(slopes[1]);
        let error = (residual * (slopes[0].powi(2) / squares[0] + slopes[1].powi(2) / squares[1])).sqrt() / slowness;
        let is_outwards = slopes[0] * (positions[i] - section.push).signum() > 0.5 * slowness;
        let crossing = 2.0 * half[0] as f64 * steps[0] * slowness;
        let is_sound = is_outwards && error <= LARGEST_ERROR * slowness && crossing >= spacing(times);
        if is_sound { 1.0 / slowness } else { f64::NAN }
    });
    if speeds.iter().filter(|speed| speed.is_finite()).count() < LEAST_POINTS {
        return Err("the arrival times are too noisy, or too coarsely sampled, for local slopes".into());
    }
    Ok(speeds)
}
