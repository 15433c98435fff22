//! Every way to solve, against the assembled matrix.

use base::comm::Ranks;
use base::comm::{Comm, Transpose};
use base::sem::indices;
use base::simd::{
    Precision::{self, Double, Single},
    Real, Simd,
};
use faer::Mat;
use solvers::Scratch;
use solvers::transform::AxisMethod::{Banded, Dense, Fft};
use solvers::transform::{AxisOperator, Direction, MatrixPair, Poisson};

#[derive(Clone, Copy, Debug)]
enum Kind {
    Uniform,
    Periodic,
    /// Elements that grow towards one end, with a mass that couples neighbouring elements, as an exact pair's does.
    Graded,
    /// The same towards both ends.
    Mirrored,
    /// Mirrored, with springs at the ends, so that K is not singular.
    Sprung,
}
use Kind::*;

/// The kind of an axis, its elements and their order.
type AxisSpec = (Kind, usize, usize);

fn matrices((kind, elements, order): AxisSpec) -> MatrixPair {
    if matches!(kind, Uniform | Periodic) {
        return MatrixPair::uniform(order, 0.7, elements);
    }
    let (unit, n) = (MatrixPair::uniform(order, 1.0, 1), elements * order + 1);
    let (mut stiffness, mut mass) = (Mat::zeros(n, n), Mat::zeros(n, n));
    for [i, j, element] in indices([order + 1, order + 1, elements]) {
        let from_end = if matches!(kind, Graded) { element } else { element.min(elements - 1 - element) };
        let (size, at) = (1.0 + 8.0 / (1 + from_end * from_end) as f64, (element * order + i, element * order + j));
        stiffness[at] += unit.stiffness[(i, j)] / size;
        mass[at] += unit.mass[(i, j)] * size;
    }
    for [i, j, vertex] in indices([2 * order + 1, 2 * order + 1, elements - 1]) {
        mass[(vertex * order + i, vertex * order + j)] += 0.01;
    }
    if matches!(kind, Sprung) {
        stiffness[(0, 0)] += 0.3;
        stiffness[(n - 1, n - 1)] += 0.3;
    }
    MatrixPair { stiffness, mass, singular: !matches!(kind, Sprung) }
}

/// A box with its rows laid out as the simulation's are: interleaved by element, and padded.
struct Problem {
    specs: Vec<AxisSpec>,
    operators: Vec<AxisOperator>,
    shape: [usize; 3],
    /// Where each node is in the array, x fastest.
    places: Vec<usize>,
    len: usize,
}

impl Problem {
    fn new(specs: &[AxisSpec], lanes: usize) -> Self {
        let operator = |(a, &spec): (usize, &AxisSpec)| {
            let ((kind, elements, order), width) = (spec, if a == 0 { lanes } else { 1 });
            let place = |i: usize| (i / order / width * order + i % order) * width + i / order % width;
            let positions = (0..=elements * order).map(place).collect();
            let len = (elements.div_ceil(width) * order + 1) * width;
            if matches!(kind, Uniform | Periodic) {
                return AxisOperator::uniform(order, 0.7, matches!(kind, Periodic), positions, len).or_faster();
            }
            let MatrixPair { stiffness, mass, singular } = matrices(spec);
            AxisOperator::assembled(stiffness, mass, singular, positions, len)
        };
        let operators: Vec<_> = specs.iter().enumerate().map(operator).collect();
        let shape = [0, 1, 2].map(|a| operators.get(a).map_or(1, |axis| axis.positions.len()));
        let x = &operators[0];
        let places = indices(shape).map(|[i, j, k]| (k * shape[1] + j) * x.len + x.positions[i]).collect();
        Self { specs: specs.to_vec(), len: x.len * shape[1] * shape[2], operators, shape, places }
    }

    /// The product with every axis's mass, but the stiffness along `stiff`.
    fn product(&self, stiff: Option<usize>, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        for (a, &spec) in self.specs.iter().enumerate() {
            let (pair, stride) = (matrices(spec), self.shape[..a].iter().product::<usize>());
            let matrix = if stiff == Some(a) { &pair.stiffness } else { &pair.mass };
            let entry = |(at, node): (usize, [usize; 3])| {
                (0..self.shape[a]).map(|m| matrix[(m, node[a])] * values[at + m * stride - node[a] * stride]).sum()
            };
            values = indices(self.shape).enumerate().map(entry).collect();
        }
        values
    }

    /// A solution with smooth and rough parts, and its load. If K is singular, the load has a mean to be dropped.
    fn solution_and_load(&self) -> [Vec<f64>; 2] {
        let value = |node: [usize; 3]| {
            let is_periodic = |a: usize| matches!(self.specs.get(a), Some((Periodic, ..)));
            let [x, y, z] = [0, 1, 2].map(|a| (node[a] % (self.shape[a] - usize::from(is_periodic(a)))) as f64);
            (0.05 * x + 0.1 * y - 0.07 * z).cos() + 0.1 * (x * x + 3.0 * y * x + 7.0 * z * y + z).sin()
        };
        let mut solution: Vec<f64> = indices(self.shape).map(value).collect();
        let mut load = vec![0.0; solution.len()];
        if !self.specs.iter().any(|spec| matches!(spec.0, Sprung)) {
            let weights = self.product(None, &vec![1.0; solution.len()]);
            let mean = solution.iter().zip(&weights).map(|(u, w)| u * w).sum::<f64>() / weights.iter().sum::<f64>();
            solution.iter_mut().for_each(|value| *value -= mean);
            load = weights.iter().map(|weight| 0.01 * weight).collect();
        }
        for a in 0..self.specs.len() {
            load.iter_mut().zip(self.product(Some(a), &solution)).for_each(|(sum, term)| *sum += term);
        }
        [solution, load]
    }

    fn laid_out<T: Real>(&self, values: &[f64]) -> Vec<T> {
        let mut data = vec![T::ZERO; self.len];
        self.places.iter().zip(values).for_each(|(&place, &value)| data[place] = T::from_f64(value));
        data
    }
}

/// The largest difference, padding included. It is NaN if any is.
fn difference<T: Real>(found: &[T], exact: &[f64]) -> f64 {
    found.iter().zip(exact).map(|(a, b)| (a.to_f64() - b).abs()).max_by(f64::total_cmp).unwrap()
}

/// Scratch that makes so many threads share even a small array.
fn soiled_scratch(plan: &Poisson, threads: usize) -> Scratch {
    let mut scratch = plan.scratch(1).soiled();
    scratch.workers = vec![scratch.workers[0].clone(); threads];
    scratch
}

fn solved<T: Real>(plan: &Poisson, load: &[T], threads: usize) -> Vec<T> {
    let mut data = load.to_vec();
    plan.solve(&Comm::default(), 0.0, &mut data, &mut soiled_scratch(plan, threads));
    data
}

const BOXES: [&[AxisSpec]; 10] = [
    &[(Graded, 21, 3), (Mirrored, 9, 3)],
    &[(Mirrored, 16, 2), (Sprung, 7, 2)],
    &[(Sprung, 5, 7), (Uniform, 30, 7)],
    &[(Uniform, 40, 4), (Graded, 3, 4)],
    &[(Periodic, 8, 3), (Mirrored, 12, 3)],
    &[(Uniform, 1, 1), (Uniform, 1, 1)],
    &[(Mirrored, 9, 2), (Graded, 4, 2), (Mirrored, 7, 2)],
    &[(Graded, 17, 1), (Periodic, 5, 1), (Sprung, 20, 1)],
    &[(Uniform, 16, 3), (Uniform, 4, 3), (Uniform, 5, 3)],
    &[(Periodic, 3, 2), (Mirrored, 6, 2), (Periodic, 4, 2)],
];

/// An error may be `tolerance`, and 20 times the one that rounding the load to `T` makes by itself.
fn check_every_plan<T: Real>(precision: Precision, tolerance: f64) {
    for (simd, specs) in Simd::available().into_iter().flat_map(|simd| BOXES.map(|specs| (simd, specs))) {
        let problem = Problem::new(specs, simd.lanes::<T>());
        let [exact, load] = problem.solution_and_load();
        let rounding: Vec<f64> = load.iter().map(|&value| T::from_f64(value).to_f64() - value).collect();
        let in_double = Poisson::eliminating(simd, Double, &problem.operators, None, None).unwrap();
        let inherited =
            difference(&solved(&in_double, &problem.laid_out::<f64>(&rounding), 1), &vec![0.0; problem.len]);
        let tolerance = tolerance + 20.0 * inherited;
        let (exact, load) = (problem.laid_out(&exact), problem.laid_out::<T>(&load));
        for eliminated in (0..specs.len()).filter(|&a| !matches!(specs[a].0, Periodic)).map(Some).chain([None]) {
            let plan = Poisson::eliminating(simd, precision, &problem.operators, eliminated, None).unwrap();
            let (found, what) = (solved(&plan, &load, 1), format!("{specs:?}, {}, along {eliminated:?}", simd.name()));
            assert!(difference(&found, &exact) < tolerance, "{what}: {:e}", difference(&found, &exact));
            assert!([2, 5].iter().all(|&threads| solved(&plan, &load, threads) == found), "{what}: threads");
        }
    }
}

#[test]
fn every_plan_inverts_the_matrix_in_double_precision() {
    check_every_plan::<f64>(Double, 1e-10);
}

#[test]
fn every_plan_inverts_the_matrix_in_single_precision() {
    check_every_plan::<f32>(Single, 1e-6);
}

#[test]
fn each_rank_solves_its_own_columns() {
    let simd = Simd::detect();
    for (specs, eliminates) in BOXES.into_iter().flat_map(|specs| [(specs, false), (specs, true)]) {
        let (problem, last) = (Problem::new(specs, simd.width()), specs.len() - 1);
        let [exact, mut data] = problem.solution_and_load().map(|values| problem.laid_out::<f64>(&values));
        let (width, unit) = (problem.len / problem.shape[last], 2 * simd.width());
        let cut = |rank: usize| (width.div_ceil(unit) * rank / 3 * unit).min(width);
        for rank in 0..3 {
            let (mine, eliminated) = (cut(rank)..cut(rank + 1), eliminates.then_some(last));
            let plan = Poisson::eliminating(simd, Double, &problem.operators, eliminated, Some(mine.clone())).unwrap();
            let workers = &mut soiled_scratch(&plan, 2);
            if rank == 0 {
                plan.transform_planes(Direction::Forward, &mut data, workers);
            }
            let mut columns: Vec<f64> = data.chunks(width).flat_map(|plane| plane[mine.clone()].to_vec()).collect();
            plan.solve_across_planes(&mut columns, workers);
            for (plane, solved) in data.chunks_mut(width).zip(columns.chunks(mine.len().max(1))) {
                plane[mine.clone()].copy_from_slice(solved);
            }
            if rank == 2 {
                plan.transform_planes(Direction::Backward, &mut data, workers);
            }
        }
        assert!(difference(&data, &exact) < 1e-10, "{specs:?}");
    }
}

#[test]
fn the_costliest_axis_is_eliminated_unless_ranks_share_the_array() {
    let simd = Simd::detect();
    let problem = || Problem::new(&[(Graded, 40, 3), (Graded, 20, 3)], simd.lanes::<f32>());
    let [exact, load] = problem().solution_and_load();
    let (rows, width) = (problem().shape[1], problem().operators[0].len);
    for (transpose, axis) in [(None, 0), (Some(Transpose::new(Ranks::default(), |_| 0..rows, |_| 0..width)), 1)] {
        let methods = Poisson::methods(Single, &problem().operators, transpose.is_some());
        assert_eq!((methods[axis], methods[1 - axis]), (Banded, Dense));
        let plan = Poisson::new(simd, Single, &problem().operators, transpose).unwrap();
        assert!(difference(&solved(&plan, &problem().laid_out::<f32>(&load), 1), &problem().laid_out(&exact)) < 2e-5);
    }
}

#[test]
fn a_short_axis_leaves_the_fft_only_if_it_may() {
    let axes = || {
        [(5, 16), (300, 901), (6, 19)].map(|(n, len)| AxisOperator::uniform(3, 1.0, false, (0..=3 * n).collect(), len))
    };
    assert_eq!(Poisson::methods(Double, &axes(), false), [Fft; 3]);
    assert_eq!(Poisson::methods(Double, &axes().map(AxisOperator::or_faster), false), [Dense, Fft, Dense]);
}

#[test]
fn a_shift_is_solved_for_in_either_precision() {
    fn error<T: Real>(precision: Precision, specs: &[AxisSpec]) -> f64 {
        let (simd, shift) = (Simd::detect(), 0.8);
        let problem = Problem::new(specs, simd.lanes::<T>());
        let [exact, _] = problem.solution_and_load();
        let mut load: Vec<f64> = problem.product(None, &exact).iter().map(|mass| shift * mass).collect();
        for a in 0..specs.len() {
            load.iter_mut().zip(problem.product(Some(a), &exact)).for_each(|(sum, term)| *sum += term);
        }
        let plan = Poisson::eliminating(simd, precision, &problem.operators, None, None).unwrap();
        let mut data = problem.laid_out::<T>(&load);
        plan.solve(&Comm::default(), shift, &mut data, &mut Scratch::default());
        difference(&data, &problem.laid_out(&exact))
    }
    for specs in BOXES {
        assert!(error::<f64>(Double, specs) < 1e-10 && error::<f32>(Single, specs) < 1e-4, "{specs:?}");
    }
}

/// Along a thin axis, K + σ M is singular to within rounding, although σ is not zero.
#[test]
fn a_thin_axis_keeps_the_longest_waves_of_the_other() {
    let (simd, length) = (Simd::detect(), 1e7);
    let lanes = simd.width();
    let axes = [
        AxisOperator::uniform(1, length, false, vec![0, 1], lanes).or_faster(),
        AxisOperator::uniform(3, 0.1, false, (0..31).collect(), 31).or_faster(),
    ];
    // u = ±1 at the two ends of x. Its load is ±2 / length times the mass along y.
    let mass = MatrixPair::uniform(3, 0.1, 10).mass;
    let (mut exact, mut load) = (vec![0.0; 31 * lanes], vec![0.0; 31 * lanes]);
    for [i, j, _] in indices([2, 31, 1]) {
        exact[j * lanes + i] = [1.0, -1.0][i];
        load[j * lanes + i] = [2.0, -2.0][i] / length * mass[(j, j)];
    }
    let plan = Poisson::eliminating(simd, Double, &axes, Some(1), None).unwrap();
    assert!(difference(&solved(&plan, &load, 1), &exact) < 1e-10);
}

#[test]
fn an_indefinite_pair_is_refused() {
    let simd = Simd::detect();
    let mut problem = Problem::new(&[(Graded, 4, 2), (Graded, 4, 2)], simd.width());
    let MatrixPair { stiffness, mass, .. } = matrices((Graded, 4, 2));
    problem.operators[1] = AxisOperator::assembled(stiffness, -mass, true, (0..9).collect(), 9);
    for eliminated in [None, Some(0), Some(1)] {
        assert!(Poisson::eliminating(simd, Double, &problem.operators, eliminated, None).is_err());
    }
}
