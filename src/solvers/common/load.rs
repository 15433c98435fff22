//! From a source f to its weak load ∫ f φ, and whether the problem can have a solution at all.

use base::error::{Error, Result};
use base::sem::quadrature::Rule;
use base::sem::{Grid, Point, indices, lagrange};
use ndarray::Array2;
use rayon::prelude::*;
use std::sync::Mutex;

pub type SourceFunction<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

/// Runs `integrate` on the source, and refuses it if it was not finite at some point.
pub fn of_finite<T>(grid: &Grid, source: SourceFunction, integrate: impl FnOnce(SourceFunction) -> T) -> Result<T> {
    // The least such point is kept, so that the message does not depend on the threads.
    let fault = Mutex::new(None::<(Point, f64)>);
    let result = integrate(&|point| {
        let value = source(point);
        if !value.is_finite()
            && let Ok(mut fault) = fault.lock()
            && fault.is_none_or(|(least, _)| point < least)
        {
            *fault = Some((point, value));
        }
        value
    });
    match fault.into_inner() {
        Ok(Some((point, value))) => Err(Error::input(
            format!("the source is {value} at {:?}", &point[..grid.dimension()]),
            "give a source that is finite throughout the box",
        )),
        _ => Ok(result),
    }
}

/// The load by Gauss's rule with order + 1 points in each direction of an element.
pub fn by_gauss(grid: &Grid, source: SourceFunction) -> Result<Vec<f64>> {
    let rules: Vec<_> = grid.axes().iter().map(|axis| Rule::gauss(axis.order() + 1)).collect();
    let bases = grid.axes().iter().zip(&rules).map(|(axis, rule)| lagrange::values(&axis.rule().points, &rule.points));
    let bases = bases.collect::<Vec<_>>();
    let [nx, ny, _] = grid.shape();
    let (top, slabs) = (grid.dimension() - 1, [1, nx, nx * ny]);
    of_finite(grid, source, |source| {
        let integrator = Integrator { grid, source, rules, bases, slabs };
        let mut load = vec![0.0; grid.node_count()];
        let stride = grid.axes()[top].order() * slabs[top];
        // Neighbours share a slab of nodes, so the even elements go first and the odd ones second.
        for parity in 0..2 {
            let pairs = load[parity * stride..].par_chunks_mut(2 * stride).enumerate();
            pairs.filter(|(pair, _)| 2 * pair + parity < grid.axes()[top].elements()).for_each_init(
                || vec![0.0; slabs[1..=top].iter().sum()],
                |room, (pair, load)| integrator.add_element(top, 2 * pair + parity, [0.0; 3], load, room),
            );
        }
        load
    })
}

/// Integrates one axis at a time, so that a quadrature point costs O(order).
struct Integrator<'a> {
    grid: &'a Grid,
    source: SourceFunction<'a>,
    rules: Vec<Rule>,
    bases: Vec<Array2<f64>>,
    /// The nodes that share one index along each axis, counting only the axes before it.
    slabs: [usize; 3],
}

impl Integrator<'_> {
    /// Adds one element of axis `a` to `load`, which starts at its first node. `point` fixes the later axes.
    fn add_element(&self, a: usize, element: usize, mut point: Point, load: &mut [f64], room: &mut [f64]) {
        let edges = &self.grid.axes()[a].edges()[element..];
        let basis = self.bases[a].as_slice().expect("the table is contiguous").chunks_exact(self.bases[a].ncols());
        for ((x, weight), basis) in self.rules[a].on(edges[0], edges[1]).zip(basis) {
            point[a] = x;
            if a == 0 {
                let value = weight * (self.source)(point);
                load.iter_mut().zip(basis).for_each(|(sum, basis)| *sum += basis * value);
                continue;
            }
            let (slab, room) = room.split_at_mut(self.slabs[a]);
            let inner = &self.grid.axes()[a - 1];
            slab.fill(0.0);
            for element in 0..inner.elements() {
                self.add_element(a - 1, element, point, &mut slab[element * inner.order() * self.slabs[a - 1]..], room);
            }
            for (sums, basis) in load.chunks_exact_mut(slab.len()).zip(basis) {
                sums.iter_mut().zip(&*slab).for_each(|(sum, value)| *sum += weight * basis * value);
            }
        }
    }
}

/// Refuses a source whose integral is not zero, as far as quadrature on this grid can tell.
pub fn require_zero_mean(grid: &Grid, source: SourceFunction, load: &[f64]) -> Result<()> {
    let rounding = 1e-9 * load.iter().map(|value| value.abs()).sum::<f64>();
    if load.iter().sum::<f64>().abs() <= rounding {
        return Ok(());
    }
    // Gauss's and Lobatto's rules of one degree err to opposite sides, so their gap measures the doubt.
    let point_rule = Rule { points: vec![0.0], weights: vec![2.0] };
    let gauss = grid.per_axis(point_rule.clone(), |axis| Rule::gauss(axis.order() + 1));
    let lobatto = grid.per_axis(point_rule, |axis| Rule::lobatto(axis.order() + 1));
    let edges = grid.per_axis(vec![-0.5, 0.5], |axis| axis.edges().to_vec());
    let over = |rules: &[Rule; 3], element: [usize; 3]| -> f64 {
        let [x, y, z] = [0, 1, 2].map(|a| rules[a].on(edges[a][element[a]], edges[a][element[a] + 1]));
        let row = |y, z| x.clone().map(|(x, weight)| weight * source([x, y, z])).sum::<f64>();
        z.map(|(z, weight)| weight * y.clone().map(|(y, weight)| weight * row(y, z)).sum::<f64>()).sum()
    };
    let [nx, ny, nz] = edges.each_ref().map(|edges| edges.len() - 1);
    let sum_row = |row: usize| {
        indices([nx, 1, 1]).fold([0.0; 2], |[integral, doubt], [i, ..]| {
            let [first, second] = [&gauss, &lobatto].map(|rules| over(rules, [i, row % ny, row / ny]));
            // A source may be singular on an element's edge, where only Lobatto's rule looks.
            [integral + first, doubt + if second.is_finite() { (first - second).abs() } else { first.abs() }]
        })
    };
    let rows: Vec<[f64; 2]> = (0..ny * nz).into_par_iter().map(sum_row).collect();
    let [integral, doubt] = [0, 1].map(|part| rows.iter().map(|row| row[part]).sum::<f64>());
    if integral.abs() <= 3.0 * doubt + rounding {
        return Ok(());
    }
    let mean = integral / grid.axes().iter().map(|axis| axis.length()).product::<f64>();
    Err(Error::input(
        format!("the source has a mean of {mean:.6e}, so with no shift and no Dirichlet wall there is no solution"),
        "subtract the mean from the source, give a shift, or make a wall Dirichlet",
    ))
}
