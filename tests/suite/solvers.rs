//! The elliptic solvers, against assembled matrices and exact solutions, with every set of vector instructions.

mod embedded;
mod fft;
mod helmholtz;
mod hofft;
mod poisson;
mod zlotnik;

use base::sem::{Axis, Grid};

/// Two loads without any pattern, as the parts of a complex one.
fn rough_load(grid: &Grid) -> [Vec<f64>; 2] {
    [1, 5].map(|seed| (0..grid.node_count()).map(|i| ((i * i + seed) as f64).sin()).collect())
}

/// A box with unequal sides.
fn uneven_box(elements: &[usize], order: usize) -> Grid {
    let axes = elements.iter().zip([1.0, 1.7, 0.6]).map(|(&n, to)| Axis::new(-0.2, to, n, order).unwrap());
    Grid::new(axes.collect::<Vec<_>>()).unwrap()
}

/// Runs `work` in a pool of this many threads.
fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
