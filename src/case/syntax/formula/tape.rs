//! Several formulas as one list of steps, in which a part that they share is computed once.
//!
//! A map's nine derivatives repeat each other's sines and cosines. On a lattice, each step is a loop over the axes on
//! which it depends, so sin(x) cos(y) costs one product a point. Nothing is allocated, unless the tape is very long.

use super::{Binary, Expr, Unary, Variable};
use base::sem::{Lattice, Point};
use std::collections::HashMap;

/// The values that are kept on the stack: for a point or a few, and for many.
const SMALL_STACK: usize = 192;
const LARGE_STACK: usize = 3072;

/// A set of axes: bit a stands for axis a.
type Axes = usize;
const ALL_AXES: Axes = 7;

/// Operands are the numbers of earlier steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Leaf(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// The axes on which a step depends, and its number among the steps with the same.
#[derive(Clone, Copy)]
struct Slot {
    axes: Axes,
    rank: usize,
}

/// Evaluates `N` formulas together, to the same bits as each alone.
pub struct Tape<const N: usize> {
    leaves: Vec<Expr>,
    steps: Vec<Step>,
    slots: Vec<Slot>,
    /// The steps with each set of axes.
    counts: [usize; ALL_AXES + 1],
    results: [usize; N],
}

/// The shape of the values that depend on some axes of a lattice.
fn shape_of(lattice: Lattice, axes: Axes) -> [usize; 3] {
    let (shape, axes) = (lattice.shape(), if matches!(lattice, Lattice::Points(_)) { axes.min(1) } else { axes });
    [0, 1, 2].map(|a| if axes >> a & 1 == 1 { shape[a] } else { 1 })
}

/// Repeats values along the axes that they lack, to fill the shape `whole`.
fn spread(values: &[f64], part: [usize; 3], whole: [usize; 3], all: &mut [f64]) {
    if let [value] = values {
        return all.fill(*value);
    } else if values.len() == all.len() {
        return all.copy_from_slice(values);
    }
    for (k, plane) in all.chunks_exact_mut(whole[0] * whole[1]).enumerate() {
        for (j, row) in plane.chunks_exact_mut(whole[0]).enumerate() {
            match &values[(k.min(part[2] - 1) * part[1] + j.min(part[1] - 1)) * part[0]..][..part[0]] {
                [value] => row.fill(*value),
                values => row.iter_mut().zip(values).for_each(|(entry, value)| *entry = *value),
            }
        }
    }
}

/// `left` ← `left` `operator` `right`. The cheap operators get loops of their own, which are vectorised.
fn combine(operator: Binary, left: &mut [f64], right: &[f64]) {
    let pairs = left.iter_mut().zip(right);
    match operator {
        Binary::Add => pairs.for_each(|(a, b)| *a += b),
        Binary::Subtract => pairs.for_each(|(a, b)| *a -= b),
        Binary::Multiply => pairs.for_each(|(a, b)| *a *= b),
        Binary::Divide => pairs.for_each(|(a, b)| *a /= b),
        _ => pairs.for_each(|(a, b)| *a = operator.apply(*a, *b)),
    }
}

impl<const N: usize> Tape<N> {
    pub fn new(formulas: [&Expr; N]) -> Self {
        let (leaves, steps, slots, counts, mut known) = Default::default();
        let mut tape = Self { leaves, steps, slots, counts, results: [0; N] };
        tape.results = formulas.map(|formula| tape.record(formula, &mut known));
        tape
    }

    fn record(&mut self, formula: &Expr, known: &mut HashMap<Step, usize>) -> usize {
        let step = match formula {
            Expr::Unary(function, argument) => Step::Unary(*function, self.record(argument, known)),
            Expr::Binary(operator, sides) => {
                Step::Binary(*operator, self.record(&sides[0], known), self.record(&sides[1], known))
            }
            leaf => Step::Leaf(self.leaves.iter().position(|other| other == leaf).unwrap_or_else(|| {
                self.leaves.push(leaf.clone());
                self.leaves.len() - 1
            })),
        };
        *known.entry(step).or_insert_with(|| {
            let axes = match step {
                Step::Leaf(_) => (0..3).filter(|&a| formula.axes()[a]).map(|a| 1 << a).sum(),
                Step::Unary(_, a) => self.slots[a].axes,
                Step::Binary(_, a, b) => self.slots[a].axes | self.slots[b].axes,
            };
            self.slots.push(Slot { axes, rank: self.counts[axes] });
            self.counts[axes] += 1;
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    /// The formulas at one point, at t = 0.
    pub fn evaluate(&self, point: &Point) -> [f64; N] {
        match self.steps.len() {
            ..=SMALL_STACK => self.play(point, &mut [0.0; SMALL_STACK]),
            len => self.play(point, &mut vec![0.0; len]),
        }
    }

    fn play(&self, point: &Point, values: &mut [f64]) -> [f64; N] {
        for (number, step) in self.steps.iter().enumerate() {
            values[number] = match *step {
                Step::Leaf(leaf) => {
                    self.leaves[leaf].constant().unwrap_or_else(|| self.leaves[leaf].evaluate(point, 0.0))
                }
                Step::Unary(function, a) => function.apply(values[a]),
                Step::Binary(operator, a, b) => operator.apply(values[a], values[b]),
            };
        }
        self.results.map(|result| values[result])
    }

    /// Writes the formulas at each point of a lattice.
    pub fn evaluate_on(&self, lattice: Lattice, time: f64, results: &mut [[f64; N]]) {
        let need = |part: Lattice| self.starts(part)[ALL_AXES + 1] + part.len();
        let mut play_in = |memory: &mut [f64]| {
            let room = memory.len();
            let mut play = |part: Lattice, results: &mut [[f64; N]]| self.play_on(part, time, memory, results);
            lattice.each_part(&|part| need(part) <= room, results, &mut play);
        };
        if need(lattice) <= SMALL_STACK {
            play_in(&mut [0.0; SMALL_STACK]);
        } else if self.steps.len() < LARGE_STACK {
            play_in(&mut [0.0; LARGE_STACK]);
        } else {
            play_in(&mut vec![0.0; need(lattice)]);
        }
    }

    /// Where the values of the steps with each set of axes start, and where the last end. Operands come first.
    fn starts(&self, lattice: Lattice) -> [usize; ALL_AXES + 2] {
        let mut starts = [0; ALL_AXES + 2];
        for axes in 0..=ALL_AXES {
            starts[axes + 1] = starts[axes] + self.counts[axes] * shape_of(lattice, axes).iter().product::<usize>();
        }
        starts
    }

    fn play_on(&self, lattice: Lattice, time: f64, memory: &mut [f64], results: &mut [[f64; N]]) {
        let starts = self.starts(lattice);
        let shapes: [_; ALL_AXES + 1] = std::array::from_fn(|axes| shape_of(lattice, axes));
        let lens = shapes.map(|[x, y, z]| x * y * z);
        let place = |Slot { axes, rank }: Slot| starts[axes] + rank * lens[axes];
        let fetch = |memory: &[f64], step: usize, axes: Axes, all: &mut [f64]| {
            let slot = self.slots[step];
            spread(&memory[place(slot)..][..lens[slot.axes]], shapes[slot.axes], shapes[axes], all);
        };
        let (memory, spare) = memory.split_at_mut(starts[ALL_AXES + 1]);
        for (step, &slot) in self.steps.iter().zip(&self.slots) {
            let (earlier, values) = memory.split_at_mut(place(slot));
            let values = &mut values[..lens[slot.axes]];
            match *step {
                Step::Leaf(leaf) => match (&self.leaves[leaf], lattice) {
                    (&Expr::Variable(Variable::Space(a)), Lattice::Product(axes)) => values.copy_from_slice(axes[a]),
                    (&Expr::Variable(Variable::Space(a)), Lattice::Points(points)) => {
                        values.iter_mut().zip(points).for_each(|(value, point)| *value = point[a]);
                    }
                    (Expr::Image(image), _) => {
                        values.iter_mut().zip(lattice.points()).for_each(|(value, point)| *value = image.at(point));
                    }
                    (constant, _) => values[0] = constant.constant().unwrap_or(time),
                },
                Step::Unary(function, a) => {
                    let arguments = &earlier[place(self.slots[a])..];
                    values.iter_mut().zip(arguments).for_each(|(value, argument)| *value = function.apply(*argument));
                }
                Step::Binary(operator, a, b) => {
                    fetch(earlier, a, slot.axes, values);
                    fetch(earlier, b, slot.axes, &mut spare[..values.len()]);
                    combine(operator, values, spare);
                }
            }
        }
        for (number, &result) in self.results.iter().enumerate() {
            fetch(memory, result, ALL_AXES, &mut spare[..results.len()]);
            results.iter_mut().zip(&*spare).for_each(|(all, value)| all[number] = *value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tape_gives_what_its_formulas_give() {
        let [x, y, z] = [0, 1, 2].map(|axis| Expr::Variable(Variable::Space(axis)));
        let product = Lattice::Product([&[0.3, 0.4, 0.9], &[1.7, 0.2], &[0.5, 0.6, 0.7, 0.8, 1.1]]);
        let points: Vec<_> = product.points().collect();
        let mut formula = x.clone() * Unary::Exp.of(z + Expr::Variable(Variable::Time));
        // The last of these outgrow the small stack, and split the lattice.
        for term in 1..40 {
            formula = formula + Unary::Sin.of(Expr::Number(f64::from(term)) * x.clone() - y.clone()) / y.clone();
            let slope = formula.derivative(Variable::Space(1));
            let exact = |point: &Point, time| [formula.evaluate(point, time), slope.evaluate(point, time), point[1]];
            let tape = Tape::new([&formula, &slope, &y]);
            assert_eq!(tape.evaluate(&points[7]), exact(&points[7], 0.0));
            for lattice in [product, Lattice::Points(&points)] {
                let mut found = vec![[0.0; 3]; points.len()];
                tape.evaluate_on(lattice, 0.25, &mut found);
                assert_eq!(found, Vec::from_iter(points.iter().map(|point| exact(point, 0.25))));
            }
        }
    }
}
