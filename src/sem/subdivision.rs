//! Cuts a cell into pieces on each of which a Gauss rule integrates a function, however thin its features are.
//!
//! A jump on a plane is found by bisection, and the cell is cut there. A steep cell is halved. A cell that a curved
//! jump crosses is halved a few times, and then replaced by lines across the jump, on each of which it is a point.
//! No choice depends on the direction of an axis, so mirror images get mirrored pieces. Nothing is allocated.

use super::enclosure::{Enclosure, Ranges};
use super::quadrature::Rule;

/// Pieces shorter than this share of the first cell are not halved for their steepness, nor at all.
const SHORTEST_STEEP: f64 = 1e-9;
const SHORTEST: f64 = 1e-15;
const DEEPEST: usize = 200;
/// Lines replace a cell that is still very steep among this many others: it holds an oblique sheet.
const MOST_STEEP_CELLS: f64 = 512.0;
/// The most enclosures for dividing a cell into strips of lines.
const MOST_STRIP_WORK: usize = 600;

/// How closely a function is followed.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The greatest steepness of a piece.
    pub steepness: f64,
    /// The error in the place of a jump, over its distance from the cell's ends.
    pub precision: f64,
    /// The number of cells along a curved jump.
    pub creased_cells: f64,
    /// The most pieces and enclosures.
    pub work: usize,
}

impl Effort {
    /// For what is integrated once.
    pub const THOROUGH: Self = Self { steepness: 1.0, precision: 1e-9, creased_cells: 16.0, work: 300_000 };
    /// For what is integrated in every step.
    pub const BRISK: Self = Self { steepness: 2.0, precision: 1e-3, creased_cells: 2.0, work: 30_000 };
    /// The same along one axis.
    pub const BRISK_LINE: Self = Self { steepness: 1.0, precision: 1e-6, ..Self::BRISK };
    /// For a function of one variable.
    pub const LINE: Self = Self { precision: 1e-13, ..Self::THOROUGH };
}

/// A function, and what is done with its pieces.
pub(crate) struct Subdivision<'a> {
    pub enclose: &'a dyn Fn(&Ranges) -> Enclosure,
    /// Takes a piece, and the measure that its axes of a single point stand for.
    pub visit: &'a mut dyn FnMut(&Ranges, f64),
    pub effort: Effort,
    /// Pieces in which the function is at most this are left out.
    pub floor: f64,
    /// The rule that places the lines. A function of one variable needs none.
    pub across: Option<&'a Rule>,
}

impl Subdivision<'_> {
    /// Visits the pieces of `cell`. Returns a bound on the integral over those that could not be resolved.
    pub fn run(self, cell: &Ranges) -> f64 {
        let mut walk = Walk { lengths: cell.map(length), work: 0, depth: 0, doubt: 0.0, task: self };
        let piece = walk.piece(*cell);
        walk.refine(&piece, 1.0, 1.0);
        walk.doubt
    }
}

fn length([from, to]: [f64; 2]) -> f64 {
    to - from
}

/// `cell` with another interval of one axis.
pub(crate) fn with_interval(mut cell: Ranges, axis: usize, interval: [f64; 2]) -> Ranges {
    cell[axis] = interval;
    cell
}

pub(crate) fn halves(cell: &Ranges, axis: usize) -> [Ranges; 2] {
    let [from, to] = cell[axis];
    [[from, (from + to) / 2.0], [(from + to) / 2.0, to]].map(|half| with_interval(*cell, axis, half))
}

/// The axis with the greatest score. Rounding does not break a tie.
pub(crate) fn best_axis(scores: [f64; 4]) -> usize {
    (1..4).fold(0, |best, axis| if scores[axis] > scores[best] * (1.0 + 1e-6) { axis } else { best })
}

struct Piece {
    cell: Ranges,
    bounds: Enclosure,
}

struct Walk<'a> {
    task: Subdivision<'a>,
    /// Those of the first cell.
    lengths: [f64; 4],
    work: usize,
    depth: usize,
    doubt: f64,
}

impl Walk<'_> {
    fn piece(&mut self, cell: Ranges) -> Piece {
        self.work += 1;
        Piece { cell, bounds: (self.task.enclose)(&cell) }
    }

    fn is_spent(&self) -> bool {
        self.work > self.task.effort.work || self.depth > DEEPEST
    }

    fn is_longer(&self, cell: &Ranges, axis: usize, share: f64) -> bool {
        let [from, to] = cell[axis];
        to - from > (share * self.lengths[axis]).max(4.0 * f64::EPSILON * from.abs().max(to.abs()))
    }

    fn is_empty(&self, piece: &Piece) -> bool {
        piece.bounds.magnitude() <= self.task.floor
    }

    /// `crowd` estimates the number of rough cells of this size.
    fn refine(&mut self, piece: &Piece, measure: f64, crowd: f64) {
        self.depth += 1;
        self.divide(piece, measure, crowd);
        self.depth -= 1;
    }

    fn divide(&mut self, piece: &Piece, measure: f64, crowd: f64) {
        let (cell, detail, effort) = (&piece.cell, &piece.bounds.detail, self.task.effort);
        if self.is_empty(piece) {
            return;
        } else if self.is_spent() {
            return self.accept(piece, measure, detail.is_rough());
        }
        if let Some(axis) = (0..4).find(|&axis| detail.planes[axis] && self.is_longer(cell, axis, SHORTEST)) {
            return self.cut_at_plane(piece, axis, measure, crowd);
        }
        let open = |scores: [f64; 4], share: f64| {
            std::array::from_fn(|axis| if self.is_longer(cell, axis, share) { scores[axis] } else { 0.0 })
        };
        let (steepness, creases) = (open(detail.steepness, SHORTEST_STEEP), open(detail.creases, SHORTEST_STEEP));
        let (steepest, squarest) = (best_axis(steepness), best_axis(creases));
        let (axis, wants_lines) = if steepness[steepest] > effort.steepness {
            (steepest, crowd >= MOST_STEEP_CELLS && steepness[steepest] > 4.0 * effort.steepness)
        } else if creases[squarest] > 0.0 {
            (squarest, crowd >= effort.creased_cells)
        } else {
            return self.accept(piece, measure, false);
        };
        if wants_lines && self.replace_by_lines(piece, axis, measure) {
            return;
        }
        let halves = halves(cell, axis).map(|half| self.piece(half));
        let both = halves.iter().all(|half| !self.is_empty(half) && half.bounds.detail.is_rough());
        halves.iter().for_each(|half| self.refine(half, measure, if both { 2.0 * crowd } else { crowd }));
    }

    fn accept(&mut self, piece: &Piece, measure: f64, is_rough: bool) {
        let lengths = piece.cell.map(length).into_iter().filter(|&length| length > 0.0);
        if is_rough || piece.bounds.detail.is_wild {
            self.doubt += measure * lengths.clone().product::<f64>() * piece.bounds.width();
        }
        self.work += 1 << lengths.count();
        (self.task.visit)(&piece.cell, measure);
    }

    /// Refines the stretches on either side of a plane across `axis`.
    fn cut_at_plane(&mut self, piece: &Piece, axis: usize, measure: f64, crowd: f64) {
        let (cell, [start, end]) = (piece.cell, piece.cell[axis]);
        let [before, after] = self.find_plane(&cell, axis);
        for interval in [[start, before], [after, end]] {
            if length(interval) > 0.0 {
                let stretch = self.piece(with_interval(cell, axis, interval));
                self.refine(&stretch, measure, crowd);
            }
        }
        if self.is_longer(&with_interval(cell, axis, [before, after]), axis, 1e3 * SHORTEST) {
            let gap = self.piece(with_interval(cell, axis, [(before + after) / 2.0; 2]));
            self.refine(&gap, measure * (after - before), crowd);
        }
    }

    /// A short interval that holds the only plane across `axis`, or a point that lies between several.
    fn find_plane(&mut self, whole: &Ranges, axis: usize) -> [f64; 2] {
        let (mut cell, [start, end]) = (*whole, whole[axis]);
        while self.is_longer(&cell, axis, SHORTEST) {
            let halves = halves(&cell, axis).map(|half| self.piece(half));
            let half = match halves.each_ref().map(|half| half.bounds.detail.planes[axis] && !self.is_empty(half)) {
                [true, false] => &halves[0],
                [false, true] => &halves[1],
                _ => return [halves[0].cell[axis][1]; 2],
            };
            cell = half.cell;
            let [from, to] = cell[axis];
            if to - from <= self.task.effort.precision * (from - start).min(end - to) {
                // A jump shows at the two ends. A still thinner layer would not.
                let [first, last] = [from, to].map(|x| self.piece(with_interval(cell, axis, [x; 2])).bounds);
                if (last.low - first.low).abs().max((last.high - first.high).abs()) >= half.bounds.width() / 4.0 {
                    break;
                }
            }
        }
        cell[axis]
    }

    /// Refines lines along `axis` in place of the piece, if most of them meet what makes it rough.
    fn replace_by_lines(&mut self, piece: &Piece, axis: usize, measure: f64) -> bool {
        let is_across: [bool; 4] = std::array::from_fn(|a| a != axis && piece.bounds.detail.is_rough_along(a));
        let Some(rule) = self.task.across.filter(|_| is_across.contains(&true)) else { return false };
        let (points, across) = (rule.points.len(), (0..4).filter(|&a| is_across[a]));
        let count = points.pow(across.clone().count() as u32);
        let line = |mut cell: Ranges, mut number: usize| {
            let mut measure = measure;
            for a in across.clone() {
                let half = length(cell[a]) / 2.0;
                cell[a] = [cell[a][0] + half * (rule.points[number % points] + 1.0); 2];
                measure *= half * rule.weights[number % points];
                number /= points;
            }
            (cell, measure)
        };
        let is_hit = |&number: &usize| self.piece(line(piece.cell, number).0).bounds.detail.is_rough_along(axis);
        if 3 * (0..count).filter(is_hit).count() < count {
            return false;
        }
        let (enclose, effort) = (self.task.enclose, self.task.effort);
        let mut add_line = |(cell, measure): (Ranges, f64)| {
            let line = self.piece(cell);
            self.refine(&line, measure, 1.0);
        };
        let Some(other) = across.clone().next().filter(|_| count == points) else {
            (0..count).for_each(|number| add_line(line(piece.cell, number)));
            return true;
        };
        // A line's integral is smooth in its place, except where the jump leaves through the lines' ends.
        let strip = |stretch: &Ranges| with_interval(piece.cell, other, stretch[other]);
        let at_ends = |stretch: &Ranges| {
            let [first, last] = piece.cell[axis].map(|end| enclose(&with_interval(strip(stretch), axis, [end; 2])));
            first + last
        };
        let strips = Subdivision {
            enclose: &at_ends,
            visit: &mut |stretch, width| match length(stretch[other]) > 0.0 {
                true => (0..count).for_each(|number| add_line(line(strip(stretch), number))),
                false => add_line((strip(stretch), measure * width)),
            },
            effort: Effort { work: MOST_STRIP_WORK, ..effort },
            floor: -1.0,
            across: None,
        };
        strips.run(&with_interval([[0.0; 2]; 4], other, piece.cell[other]));
        true
    }
}
