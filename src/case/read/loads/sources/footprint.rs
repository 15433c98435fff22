//! Where a source acts, for advice and for pictures.

use crate::read::ultrasound::transducer::Transducer;
use base::sem::Point;
use base::sem::map::bounds;
use std::f64::consts::E;

/// The strong part of a source.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// Where it is strongest.
    pub centre: Point,
    /// The distance from there at which it has fallen to 1 / e, on the axes along which it does.
    pub widths: [Option<f64>; 3],
    /// The corners of a box, outside which it is below 1 / e of its peak.
    pub core: [Point; 2],
}

impl Footprint {
    /// That of a computed beam's focus.
    pub fn of_focus(Transducer { focus, placement, .. }: &Transducer) -> Self {
        let widths = [0, 1, 2].map(|a| (a < placement.dimension).then_some(focus.widths[placement.axes()[a]]));
        let mut core = focus.core.map(|corner| placement.in_domain(corner));
        if placement.dimension == 2 {
            (core[0][2], core[1][2]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        Self { centre: placement.in_domain(focus.centre), widths, core }
    }

    /// From the sizes of a source at some points.
    pub fn of(samples: impl Iterator<Item = (Point, f64)> + Clone) -> Option<Self> {
        let (centre, peak) = samples.clone().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut nearest = [None::<(f64, f64)>; 3];
        for (point, size) in samples.clone().filter(|sample| sample.1 < peak / E) {
            let mut moved = (0..3).filter(|&a| point[a] != centre[a]);
            if let (Some(a), None) = (moved.next(), moved.next()) {
                let distance = (point[a] - centre[a]).abs();
                nearest[a] = nearest[a].filter(|known| known.0 <= distance).or(Some((distance, size)));
            }
        }
        // The Gaussian through the peak and the first weak sample. A sharp edge counts as a fall to e⁻⁴.
        let width = |(distance, size): (f64, f64)| distance / (peak / size).ln().min(4.0).sqrt();
        let core = bounds(samples.filter(|sample| sample.1 >= peak / E).map(|sample| sample.0));
        Some(Self { centre, widths: nearest.map(|nearest| nearest.map(width)), core })
    }
}
