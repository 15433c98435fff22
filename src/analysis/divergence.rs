//! Whether a wave image's components are the right way round. Tissue keeps its volume, so only then is ∇·u small.

use super::recording::{AXES, Amplitudes, Recording, spacing};
use num_complex::Complex64;

const MOST_POINTS: usize = 20_000;
/// The given order is wrong if its divergence has this share of the gradient's energy, and another's is this much less.
const LARGE: f64 = 0.05;
const LESS: f64 = 0.25;
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// The axes that the x, y and z components seem to lie along instead, as in "y,x,-z".
pub(super) fn better_order(recording: &Recording, amplitudes: &Amplitudes) -> Option<String> {
    let [Some(x), Some(y), Some(z)] = amplitudes else { return None };
    let (tissue, steps) = (recording.tissue(amplitudes), recording.axes.each_ref().map(|axis| spacing(axis)));
    let gradient = |index: [usize; 3]| {
        let mut gradient = [[Complex64::ZERO; 3]; 3];
        for a in 0..3 {
            let (mut before, mut after) = (index, index);
            (before[a], after[a]) = (index[a].checked_sub(1)?, index[a] + 1);
            (tissue[before] && *tissue.get(after)?).then_some(())?;
            gradient[a] = [x, y, z].map(|component| (component[after] - component[before]) / steps[a]);
        }
        Some(gradient)
    };
    let points = tissue.indexed_iter().filter(|(_, is_tissue)| **is_tissue).step_by(tissue.len().div_ceil(MOST_POINTS));
    let gradients = Vec::from_iter(points.filter_map(|(index, _)| gradient(index.into())));
    let energy = |(order, signs): ([usize; 3], [f64; 3])| -> f64 {
        gradients
            .iter()
            .map(|slopes| (0..3).map(|c| signs[c] * slopes[order[c]][c]).sum::<Complex64>().norm_sqr())
            .sum()
    };
    let signs = [[1.0; 3], [-1.0, 1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, -1.0]];
    let trials = ORDERS.into_iter().flat_map(|order| signs.map(|signs| (energy((order, signs)), order, signs)));
    let (least, order, signs) = trials.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (given, whole) = (energy((ORDERS[0], [1.0; 3])), gradients.iter().flatten().flatten().map(Complex64::norm_sqr));
    let name = |c: usize| format!("{}{}", if signs[c] < 0.0 { "-" } else { "" }, AXES[order[c]]);
    (given > LARGE * whole.sum::<f64>() && least < LESS * given).then(|| [0, 1, 2].map(name).join(","))
}
