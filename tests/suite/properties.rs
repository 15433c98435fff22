//! What physics demands of any case, tried on whole random ones.
//!
//! A [`Sketch`] is a case in units of its own. Each part has its dice, and throws them anew whenever it is written
//! through a `Frame`, so one sketch has many descriptions. A new feature joins as a branch where its part is drawn.
//!
//! `PROPERTY_SEEDS=0..2000 cargo test --release properties` makes a longer search. A failure prints its seed and cases.

pub mod dice;
mod frame;
mod loads;
mod sketch;
mod tissue;

use crate::gradient::{voxels, with_image, worst_error};
use base::sem::indices;
use dice::Dice;
use elastofft::{Case, Simulation};
use frame::{LENGTH, View};
use loads::Source;
use ndarray::{Array3, s};
use runtime::observe::TimeLevel;
use sketch::{Sketch, Wall};
use std::collections::BTreeSet;

/// A load of unit impulse moves the tissue by about 1. Traces that are much smaller are not magnified.
const STILL: f64 = 0.01;
/// A formula's total may be this far off where the nodes' own rule serves.
const NODAL_RULE: f64 = 3e-3;

/// A seed fails if none of so many sketches in a row can be judged.
const MOST_DRAWS: usize = 8;

enum Failure {
    Wrong(String),
    /// The traces are too small to tell, so the sketch proves nothing.
    Still,
}

impl From<String> for Failure {
    fn from(report: String) -> Self {
        Self::Wrong(report)
    }
}

type Verdict = Result<(), Failure>;

/// The families and seeds on which longer searches have found a fault.
const FOUND: [(u64, u64); 26] = [
    (1, 145),
    (1, 1059),
    (1, 3273),
    (1, 3279),
    (2, 1137),
    (2, 1331),
    (2, 3233),
    (2, 3243),
    (2, 3267),
    (2, 3562),
    (3, 42),
    (3, 1093),
    (4, 1216),
    (4, 3170),
    (5, 106),
    (5, 1242),
    (5, 1273),
    (5, 3449),
    (6, 63),
    (6, 148),
    (6, 1043),
    (8, 1002),
    (8, 1069),
    (8, 1141),
    (8, 3284),
    (8, 3379),
];

fn seeds(family: u64) -> Vec<u64> {
    let found = FOUND.iter().filter(|found| found.0 == family).map(|found| found.1);
    let Ok(seeds) = std::env::var("PROPERTY_SEEDS") else { return (0..24).chain(found).collect() };
    let (from, to) = seeds.split_once("..").expect("PROPERTY_SEEDS is a range, such as 0..2000");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}

/// Tries a property on a sketch for each seed. Each `family` gets other sketches.
fn for_each_sketch(family: u64, property: fn(Sketch, &mut Dice) -> Verdict) {
    let failure = |seed: u64| {
        let mut draws = Dice(family << 32 | seed);
        for dice in [(); MOST_DRAWS].map(|()| draws.fork()) {
            match std::panic::catch_unwind(|| property(Sketch::draw(&mut { dice }), &mut Dice(!dice.0))) {
                Ok(Ok(())) => return None,
                Ok(Err(Failure::Still)) => println!("family {family}, seed {seed}: still, so it is drawn again"),
                Ok(Err(Failure::Wrong(report))) => return Some(format!("seed {seed}: {report}")),
                Err(_) => return Some(format!("seed {seed}: a panic")),
            }
        }
        Some(format!("seed {seed}: no sketch proves anything"))
    };
    // Such small cases gain nothing from threads.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let failures: Vec<_> = pool.install(|| seeds(family).into_iter().filter_map(failure).collect());
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// A run's displacements in its sketch's axes and units, indexed [time, probe, component].
struct Traces {
    values: Array3<f64>,
    text: String,
    tolerance: f64,
}

fn fix_step(sketch: &mut Sketch) -> Verdict {
    sketch.fix_step().map_err(|error| format!("{error}\n{}", sketch.write().text).into())
}

fn run(sketch: &Sketch) -> Result<Traces, String> {
    let (written, frame) = (sketch.write(), &sketch.frame);
    let results = Case::parse(&written.text, &[]).and_then(|case| Simulation::run(&case));
    let found = results.map_err(|error| format!("{error}\n{}", written.text))?.probes.displacement;
    let value = |(time, probe, a): (usize, usize, usize)| found[[time, probe, frame.axes[a]]] / frame.unit(LENGTH);
    let values = Array3::from_shape_fn(found.dim(), value);
    Ok(Traces { values, text: written.text, tolerance: written.tolerance })
}

fn compare(first: &Traces, second: &Traces) -> Verdict {
    let size = |values: &Array3<f64>| values.pow2().mean().unwrap().sqrt();
    let error = size(&(&first.values - &second.values)) / size(&first.values).max(STILL);
    let tolerance = first.tolerance.max(second.tolerance);
    match error <= tolerance {
        // Even a trace that is a tenth off would pass.
        true if 0.1 * size(&first.values) <= tolerance * STILL => Err(Failure::Still),
        true => Ok(()),
        false => Err(format!("{error:.1e} apart, over {tolerance:e}\n{}\n{}", first.text, second.text).into()),
    }
}

#[test]
fn traces_that_never_move_prove_nothing() {
    let traces = |value: f64| Traces { values: Array3::from_elem((9, 3, 2), value), text: "".into(), tolerance: 1e-3 };
    assert!(compare(&traces(1.0), &traces(1.0005)).is_ok());
    assert!(matches!(compare(&traces(1.0), &traces(1.002)), Err(Failure::Wrong(_))));
    assert!(matches!(compare(&traces(0.0), &traces(0.0)), Err(Failure::Still)));
    assert!(matches!(compare(&traces(1e-6), &traces(2e-6)), Err(Failure::Still)));
}

/// Checks that a sketch's traces stay the same after a `change`.
fn is_unchanged(mut sketch: Sketch, change: impl FnOnce(&mut Sketch)) -> Verdict {
    fix_step(&mut sketch)?;
    let before = run(&sketch)?;
    change(&mut sketch);
    compare(&before, &run(&sketch)?)
}

#[test]
fn two_loads_give_the_sum_of_their_traces() {
    for_each_sketch(1, |mut sketch, dice| {
        sketch.sources.push((Source::Formula, dice.fork()));
        fix_step(&mut sketch)?;
        let [even, odd] = [false, true].map(|mut acts| {
            let mut part = sketch.clone();
            part.keep_loads(|| {
                acts = !acts;
                acts
            });
            run(&part)
        });
        let (even, odd, whole) = (even?, odd?, run(&sketch)?);
        // Each load is integrated in the same way in both, so only rounding is left.
        let tolerance = if sketch.is_single { 1e-3 } else { 1e-9 };
        compare(&Traces { tolerance, ..whole }, &Traces { values: even.values + odd.values, tolerance, ..even })
    });
}

#[test]
fn a_shift_along_a_periodic_axis_changes_nothing() {
    for_each_sketch(2, |mut sketch, dice| {
        (sketch.walls[0], sketch.frame.view) = ([Wall::Named("Periodic"); 2], View::Shifted(0.0));
        let by = dice.pick(&[-1, 1]) * (1 + dice.below(sketch.elements[0]) as i32);
        let seam = sketch.face(by);
        is_unchanged(sketch, |sketch| sketch.frame.view = View::Shifted(seam))
    });
}

#[test]
fn an_exchange_of_axes_changes_nothing() {
    for_each_sketch(3, |sketch, dice| is_unchanged(sketch.without_transducer(), |sketch| sketch.exchange_axes(dice)));
}

#[test]
fn a_change_of_scale_changes_nothing() {
    for_each_sketch(4, |sketch, dice| {
        let (length, speed) = (dice.spread(1e-5, 10.0), dice.spread(0.1, 100.0));
        is_unchanged(sketch.without_transducer(), |sketch| {
            sketch.frame.units = [length, length / speed, dice.spread(1.0, 1e4)]
        })
    });
}

#[test]
fn a_mirrored_half_equals_the_whole() {
    for_each_sketch(5, |mut sketch, _| {
        if matches!(sketch.walls[0][1], Wall::Named("Periodic")) {
            sketch.walls[0][1] = Wall::Named("Slip");
        }
        // With fewer elements, a clamped axis takes another Laplacian than its double.
        sketch.elements[0] = sketch.elements[0].max(3);
        (sketch.walls[0][0], sketch.frame.view) = (Wall::Named("Slip"), View::Half);
        is_unchanged(sketch, |sketch| sketch.frame.view = View::Whole)
    });
}

#[test]
fn source_and_probe_may_change_places() {
    for_each_sketch(6, |mut sketch, dice| {
        // The fourth-order scheme is not symmetric.
        sketch.scheme.1 = 2;
        sketch.keep_loads(|| false);
        fix_step(&mut sketch)?;
        let (pulse, components) = (dice.fork(), [0; 2].map(|_| dice.below(sketch.frame.dimension)));
        let [there, back] = [(0, 1), (1, 0)].map(|(from, to)| {
            let direction = [0, 1, 2].map(|a| f64::from(a == components[from]));
            sketch.sources = vec![(Source::Needle(sketch.probes[from], direction), pulse)];
            let traces = run(&sketch)?;
            let values = traces.values.slice(s![.., to..=to, components[to]..=components[to]]).to_owned();
            Ok::<_, String>(Traces { values, ..traces })
        });
        compare(&there?, &back?)
    });
}

#[test]
fn a_region_of_the_backgrounds_material_is_invisible() {
    for_each_sketch(7, |sketch, dice| {
        is_unchanged(sketch, |sketch| sketch.regions.insert(0, [dice.fork(), sketch.background]))
    });
}

#[test]
fn the_momentum_of_a_periodic_box_is_the_impulse() {
    for_each_sketch(8, |sketch, _| {
        let mut sketch = sketch.without_transducer();
        // A held region would take some of it.
        sketch.held = None;
        sketch.walls.fill([Wall::Named("Periodic"); 2]);
        fix_step(&mut sketch)?;
        let (written, frame) = (sketch.write(), &sketch.frame);
        let simulation = crate::support::finished(&written.text, &[]);
        // The public arrays leave out slivers.
        let (levels, mut momentum, mut mass) = (simulation.levels(), [0.0; 3], 0.0);
        let (nodes, masses) = (indices(levels.model.layout.shape), &levels.model.mass);
        for node in nodes {
            let [from, to] = [TimeLevel::Previous, TimeLevel::Current].map(|at| levels.displacement_at_node(at, node));
            (0..3).for_each(|c| momentum[c] += masses.at(node) * (to[c] - from[c]) / levels.step);
            mass += masses.at(node);
        }
        // No map changes the volume of a periodic box, though the nodes' rule misses some of it.
        let volume: f64 = frame.lengths[..frame.dimension].iter().product();
        if !sketch.allowed.densities && (mass / volume - 1.0).abs() > sketch.warp.map_or(1e-12, |warp| 2.0 * warp) {
            return Err(format!("a mass of {mass}, not {volume}\n{}", written.text).into());
        }
        let impulse = frame.ordered(written.impulse);
        let error = (0..frame.dimension).map(|a| (momentum[a] - impulse[a]).abs()).fold(0.0, f64::max);
        let report = || format!("{error:.1e} apart: {momentum:?}, not {impulse:?}\n{}", written.text);
        (error <= written.tolerance.max(NODAL_RULE)).then_some(()).ok_or_else(|| report().into())
    });
}

#[test]
fn the_gradient_is_the_slope_of_the_loss() {
    for_each_sketch(17, |mut sketch, dice| {
        // A check takes five runs, which the layers of a 3D case make slow at a higher order.
        sketch.order = if sketch.frame.dimension == 3 { 2 } else { sketch.order };
        (sketch.scheme.1, sketch.is_single, sketch.allowed.unknowns) = (2, false, true);
        let (written, dimension) = (sketch.write(), sketch.frame.dimension);
        let text = written.text.replacen('(', "(parameters: {\"a\": 1},", 1);
        let (error, _) = worst_error(&with_image(&text, &voxels(dimension)), dimension, &[dice.pick(&["a", "m"])]);
        (error <= 1e-5).then_some(()).ok_or_else(|| format!("{error:.1e} apart\n{text}").into())
    });
}

#[test]
fn the_sketches_reach_both_layers_in_both_precisions() {
    let mut seen = BTreeSet::new();
    for seed in 0..60 {
        let mut sketch = Sketch::draw(&mut Dice(seed));
        sketch.keep_loads(|| false);
        let summary = Simulation::run(&Case::parse(&sketch.write().text, &[]).unwrap()).unwrap().summary;
        seen.extend(summary.absorbers.into_values().map(|absorber| (absorber, summary.precision)));
    }
    assert_eq!(seen.len(), 4, "{seen:?}");
}
