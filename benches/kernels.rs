//! The measurements of `benches/run.py` that need the library. Each prints one number.
//!
//! - `hofft ORDER ELEMENTS`: nanoseconds per unknown of a 3D Neumann solve, on one thread.
//! - `dft LENGTH METHOD`: nanoseconds per complex point of the DFTs of a batch of lines that stays in the cache. The
//!   method is `planned`, as the solvers plan it; `rustfft`, on the same batch; or `alone`, on `rustfft`'s own layout.
//! - `bandwidth`: bytes a second that one core reads and writes, updating arrays far larger than the caches.
//! - `peak`: operations a second of one core's fused multiply-adds.

use base::sem::plan_fft;
use base::simd::{Buffer, Simd as InstructionSet};
use elastofft::sem::{Axis, Grid};
use elastofft::solvers::{Boundary, Complex64, Hofft};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use solvers::transform::fft::DoubleFft;
use std::hint::black_box;
use std::time::Instant;

fn least_seconds(mut work: impl FnMut()) -> f64 {
    let seconds = (0..7).map(|_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    });
    seconds.fold(f64::INFINITY, f64::min)
}

fn hofft(order: usize, elements: usize) -> elastofft::Result<f64> {
    let grid = Grid::new(vec![Axis::new(0.0, 1.0, elements, order)?; 3])?;
    let plan = Hofft::new(&grid, &[[Boundary::Neumann; 2]; 3])?;
    let (mut field, mut scratch) = (grid.load(|[x, y, z]| (9.0 * x * y + z).sin()), plan.scratch());
    let seconds = least_seconds(|| plan.solve(1.0, &mut field, &mut scratch).expect("the field fits the plan"));
    Ok(1e9 * seconds / field.len() as f64)
}

/// The data are zeros, which take as long as other numbers and do not grow from one transform to the next.
fn dft(len: usize, method: &str) -> f64 {
    const REPEATS: usize = 2000;
    let simd = InstructionSet::detect();
    let points = len * simd.width();
    let seconds = if method == "alone" {
        let fft = plan_fft(len);
        let (mut data, mut scratch) =
            (vec![Complex64::ZERO; points], vec![Complex64::ZERO; fft.get_inplace_scratch_len()]);
        least_seconds(|| (0..REPEATS).for_each(|_| fft.process_with_scratch(black_box(&mut data), &mut scratch)))
    } else {
        let fft = if method == "planned" { DoubleFft::new(simd, len) } else { DoubleFft::general(simd, len) };
        let (mut data, mut scratch) = (Buffer::zeros(2 * points), Buffer::zeros(fft.scratch_len()));
        least_seconds(|| (0..REPEATS).for_each(|_| fft.run(black_box(&mut data), &mut scratch)))
    };
    1e9 * seconds / (REPEATS * points) as f64
}

/// Two arrays are read, and one is written back.
fn bandwidth() -> f64 {
    let (mut sums, terms) = (vec![1.0; 1 << 26], vec![2.0f64; 1 << 26]);
    let seconds = least_seconds(|| black_box(&mut sums).iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term));
    3.0 * size_of_val(&terms[..]) as f64 / seconds
}

#[inline(always)]
fn multiply_add<S: Simd>(simd: S, rounds: usize) -> usize {
    const CHAINS: usize = 12;
    let (factor, term) = (S::f64s::splat(simd, black_box(0.5)), S::f64s::splat(simd, black_box(0.25)));
    let mut chains = black_box([factor; CHAINS]);
    for _ in 0..rounds {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, term);
        }
    }
    2 * rounds * CHAINS * black_box(chains)[0].as_slice().len()
}

fn peak() -> f64 {
    let mut operations = 0;
    let seconds = least_seconds(|| operations = dispatch!(Level::new(), simd => multiply_add(simd, 20_000_000)));
    operations as f64 / seconds
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["hofft", order, elements] => println!("{}", hofft(order.parse()?, elements.parse()?)?),
        ["dft", len, method @ ("planned" | "rustfft" | "alone")] => println!("{}", dft(len.parse()?, method)),
        ["bandwidth"] => println!("{}", bandwidth()),
        ["peak"] => println!("{}", peak()),
        _ => eprintln!("run the benchmark with: python3 benches/run.py"),
    }
    Ok(())
}
