//! Several formulas of space as one list of steps, in which a part that they share is computed once.
//!
//! A map's nine derivatives repeat each other's sines and cosines.

use super::{Binary, Expr, Unary};
use crate::sem::Point;
use std::collections::HashMap;

/// A longer tape keeps its values on the heap.
const ON_THE_STACK: usize = 192;

/// Operands are the numbers of earlier steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Leaf(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// Evaluates `N` formulas together, to the same bits as each alone.
pub(crate) struct Tape<const N: usize> {
    leaves: Vec<Expr>,
    steps: Vec<Step>,
    results: [usize; N],
}

impl<const N: usize> Tape<N> {
    pub fn new(formulas: [&Expr; N]) -> Self {
        let (mut tape, mut known) = (Self { leaves: Vec::new(), steps: Vec::new(), results: [0; N] }, HashMap::new());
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
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    pub fn evaluate(&self, point: &Point) -> [f64; N] {
        match self.steps.len() {
            ..=ON_THE_STACK => self.play(point, &mut [0.0; ON_THE_STACK]),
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
}

#[cfg(test)]
mod tests {
    use super::super::Variable;
    use super::*;

    #[test]
    fn a_tape_gives_what_its_formulas_give() {
        let [x, y] = [0, 1].map(|axis| Expr::Variable(Variable::Space(axis)));
        let mut formula = x.clone();
        // The last of these outgrow the stack.
        for term in 1..40 {
            formula = formula + Unary::Sin.of(Expr::Number(f64::from(term)) * x.clone() - y.clone()) / y.clone();
            let slope = formula.derivative(Variable::Space(1));
            let point = [0.3, 1.7, 0.0];
            let found = Tape::new([&formula, &slope, &y]).evaluate(&point);
            assert_eq!(found, [formula.evaluate(&point, 0.0), slope.evaluate(&point, 0.0), 1.7]);
        }
    }
}
