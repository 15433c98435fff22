//! What the walls cut off a load that decays.

use super::surroundings::Surroundings;
use engine::elasticity::{Face, Wall};

/// A wall may cut off this share without a warning. The extent that is advised leaves half of it.
const MOST_CUT: f64 = 0.01;
/// A load is followed for this many of the domain's lengths.
pub(super) const REACH: f64 = 1000.0;

/// The integral of a load's size between two coordinates of one axis.
pub(in crate::build) type Mass<'a> = &'a dyn Fn([f64; 2]) -> f64;

/// A wall that leaves out more of a load than it should.
#[derive(Clone, Copy)]
pub(in crate::build) struct Cut {
    pub face: Face,
    pub share: f64,
    /// Where the wall would hold it.
    pub extent: f64,
}

impl Surroundings<'_> {
    /// The cuts of a load across `axis`, at the ends towards which it `decays`. It may be part of a `whole`.
    ///
    /// A free wall cuts nothing, as no tissue lies beyond it. Nor does a slip wall about which the load is symmetric.
    pub(in crate::build) fn cuts(&self, axis: usize, decays: [bool; 2], mass: Mass, whole: Mass) -> Vec<Cut> {
        let length = self.length(axis);
        let between = |a: f64, b: f64| [a.min(b), a.max(b)];
        let outwards = |side: usize| (2.0 * side as f64 - 1.0) * length;
        let tail = |side: usize, from: f64| mass(between(from, self.ranges[axis][side] + REACH * outwards(side)));
        let lost = [0, 1].map(|side| {
            let Some(plane) = self.plane_of(Face { axis, side }).filter(|_| decays[side]) else { return 0.0 };
            let is_mirrored = |mass: Mass| {
                let [beyond, before] = [1.0, -1.0].map(|way| mass(between(plane, plane + way * outwards(side))));
                beyond > 0.0 && (beyond - before).abs() <= 0.1 * before
            };
            match self.domain.walls[axis][side] {
                Wall::Free | Wall::Periodic => 0.0,
                Wall::Slip if is_mirrored(mass) || is_mirrored(whole) => 0.0,
                _ => tail(side, plane),
            }
        });
        let total = mass(self.ranges[axis]) + lost[0] + lost[1];
        let cut = |side: usize| {
            let (mut near, mut far) = (self.ranges[axis][side], self.ranges[axis][side] + REACH * outwards(side));
            for _ in 0..24 {
                let middle = (near + far) / 2.0;
                *(if tail(side, middle) > MOST_CUT / 2.0 * total { &mut near } else { &mut far }) = middle;
            }
            Cut { face: Face { axis, side }, share: lost[side] / total, extent: far }
        };
        (0..2).filter(|&side| lost[side] > MOST_CUT * total).map(cut).collect()
    }
}
