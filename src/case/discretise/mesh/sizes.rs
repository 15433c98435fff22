//! The greatest size of an element along one axis, and the faces that follow from it.

/// An element may be longer than a nearby one by this share of their distance, or e^this times its neighbour.
const GROWTH: f64 = 0.5;
/// A fluid has only a pressure, which is smooth, so there the share is this.
const IN_FLUIDS: f64 = 1.5;
/// A stretch gets no further element for so small a part of one.
const SPARE: f64 = 0.15;
/// A stretch gets equal elements if its sizes differ by less than this factor, or if that takes no more of them.
const NEARLY_EVEN: f64 = 1.25;
/// The points in an element at which its size is looked up.
const POINTS: f64 = 6.0;

/// The sizes that are asked for along one axis.
#[derive(Clone)]
pub(super) struct Sizes {
    /// Each interval, with its size.
    demands: Vec<([f64; 2], f64)>,
    /// No size lies outside these two.
    pub limits: [f64; 2],
    period: Option<f64>,
    /// The intervals in which nothing but fluid lies.
    pub fluids: Vec<[f64; 2]>,
}

impl Sizes {
    /// For an axis of this length.
    pub fn new(length: f64, is_periodic: bool) -> Self {
        Self {
            demands: Vec::new(),
            limits: [1e-6 * length, length],
            period: is_periodic.then_some(length),
            fluids: Vec::new(),
        }
    }

    /// Asks for elements of at most this size in an interval.
    pub fn ask(&mut self, interval: [f64; 2], size: f64) {
        if size > 0.0 && size < self.limits[1] {
            match self.demands.iter_mut().find(|known| known.0 == interval) {
                Some(known) => known.1 = known.1.min(size),
                None => self.demands.push((interval, size)),
            }
        }
    }

    /// What has been asked of exactly this interval, or the upper limit.
    pub fn asked(&self, interval: [f64; 2]) -> f64 {
        self.demands.iter().find(|known| known.0 == interval).map_or(self.limits[1], |known| known.1)
    }

    pub fn at(&self, x: f64) -> f64 {
        let growth = if self.fluids.iter().any(|[from, to]| (*from..=*to).contains(&x)) { IN_FLUIDS } else { GROWTH };
        let size = |&([from, to], size): &([f64; 2], f64)| {
            let gap = (from - x).max(x - to).max(0.0);
            size + growth * self.period.map_or(gap, |period| gap.min(period - gap - (to - from)).max(0.0))
        };
        self.demands.iter().map(size).fold(self.limits[1], f64::min).max(self.limits[0])
    }

    pub fn least(&self) -> f64 {
        self.demands.iter().map(|demand| demand.1).fold(self.limits[1], f64::min).max(self.limits[0])
    }

    /// Multiplies every size that was asked for.
    pub fn scale(&mut self, factor: f64) {
        self.demands.iter_mut().for_each(|demand| demand.1 *= factor);
    }

    /// The number of elements between two coordinates, as a function of the way from the first.
    pub fn stretch(&self, [from, to]: [f64; 2]) -> Stretch {
        let (mut counts, mut range) = (vec![[from, 0.0]], [f64::INFINITY, 0.0f64]);
        while let Some(&[x, count]) = counts.last().filter(|last| last[0] < to) {
            let next = (x + self.at(x) / POINTS).max(x.next_up()).min(to);
            let size = self.at((x + next) / 2.0);
            counts.push([next, count + (next - x) / size]);
            range = [range[0].min(size), range[1].max(size)];
        }
        let [graded, even] =
            [counts[counts.len() - 1][1], (to - from) / range[0]].map(|count| (count - SPARE).ceil().max(1.0));
        let is_even = range[1] < NEARLY_EVEN * range[0] || even == graded;
        Stretch { elements: graded as usize, counts: if is_even { vec![[from, 0.0], [to, 1.0]] } else { counts } }
    }
}

/// The elements between two planes.
#[derive(Clone)]
pub(super) struct Stretch {
    pub elements: usize,
    /// Coordinates, with a measure that is the same across each element.
    pub counts: Vec<[f64; 2]>,
}

impl Stretch {
    /// The faces after the first. Those of unequal elements are rounded, so that they can be read and typed.
    pub fn faces(&self) -> impl Iterator<Item = f64> {
        let ([from, _], [to, total]) = (self.counts[0], self.counts[self.counts.len() - 1]);
        (1..=self.elements).map(move |face| {
            let count = total * face as f64 / self.elements as f64;
            let after = self.counts.partition_point(|known| known[1] < count).clamp(1, self.counts.len() - 1);
            let ([x, before], [next, later]) = (self.counts[after - 1], self.counts[after]);
            let size = (next - x) / (later - before) * total / self.elements as f64;
            match self.counts.len() {
                _ if face == self.elements => to,
                2 => from + (to - from) * face as f64 / self.elements as f64,
                _ => shortest(x + (next - x) * (count - before) / (later - before), 0.01 * size),
            }
        })
    }
}

/// The number with the fewest decimal digits that is within `precision` of `value`.
pub(super) fn shortest(value: f64, precision: f64) -> f64 {
    let roundings = (0..17).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
    [0.0].into_iter().chain(roundings).find(|rounded| (rounded - value).abs() <= precision).unwrap_or(value)
}
