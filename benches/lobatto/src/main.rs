//! Prints lobatto-fft's nanoseconds per unknown for a 3D Neumann solve: `lobatto-peer ORDER ELEMENTS`.

use lobatto_fft::solver::{BoundaryCondition, PoissonND};
use std::time::Instant;

fn main() {
    let numbers: Vec<usize> = std::env::args().skip(1).map(|word| word.parse().expect("a whole number")).collect();
    let [order, elements] = numbers[..] else { panic!("give the order and the elements per axis") };
    let plan = PoissonND::<3>::new([1.0; 3], [0.0; 3], [elements; 3], [order; 3], [BoundaryCondition::Neumann; 3]);
    let unknowns = (order * elements + 1).pow(3);
    let mut field: Vec<f64> = (0..unknowns).map(|i| (i as f64).sin()).collect();
    let seconds = (0..2).map(|_| {
        let started = Instant::now();
        plan.solve_in_place_real(&mut field, 1.0, 1.0);
        started.elapsed().as_secs_f64()
    });
    println!("{}", 1e9 * seconds.fold(f64::INFINITY, f64::min) / unknowns as f64);
}
