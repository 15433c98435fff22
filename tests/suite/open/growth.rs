//! Long runs at the very limit of the step, after a needle's push that excites every mode.

use super::{cases, run, seeds};
use crate::properties::dice::Dice;
use crate::support::fastest_motion;
use elastofft::{Case, Simulation};

/// Whether the motion dies down over so many `steps`. A push's momentum may leave a steady drift.
fn dies_down(text: &str, steps: usize) -> bool {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let [first, second, third, last] = one_thread.install(|| {
        let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
        [(); 4].map(|()| fastest_motion(&mut simulation, steps / 4))
    });
    last < first && last < 1.1 * second.max(third) + 1e-5 * first
}

#[test]
fn nothing_grows_in_random_tissue() {
    for (dimension, count, steps) in [(2, 12, 3000), (3, 2, 600)] {
        for seed in seeds(count) {
            let text = cases::draw(seed, dimension).replace("time: (end", "time: (courant: 1, end");
            assert!(dies_down(&text, steps), "seed {seed}: {text}");
        }
    }
}

/// Uniform tissue, on elements up to four times as long as they are wide.
fn draw_matched(seed: u64, dimension: usize) -> String {
    let dice = &mut Dice(seed).fork();
    let order = if dimension == 2 { dice.pick(&[2, 3, 4, 4, 4, 5, 6, 8]) } else { dice.pick(&[2, 3, 4]) };
    let (long, mut keys) = (dice.below(dimension), [const { String::new() }; 5]);
    for (a, name) in ["x", "y", "z"][..dimension].iter().enumerate() {
        let size =
            if a == long { dice.between(2.0, 4.0).max(dice.pick(&[0.0, 4.0])) } else { dice.pick(&[1.0, 1.0, 2.0]) };
        let elements = 2 + dice.below(if dimension == 2 { 5 } else { 2 });
        let near = dice.pick(&["Slip", "Slip", "Free", "Clamped", if dimension == 2 { "Absorbing" } else { "Slip" }]);
        let own = [
            format!("(to: {}, elements: {elements})", size * elements as f64),
            format!("Absorbing, {name}_min: {near}"),
            dice.between(0.5, 1.5).to_string(),
            "0.01".into(),
            dice.between(-1e3, 1e3).to_string(),
        ];
        keys.iter_mut().zip(own).for_each(|(keys, own)| *keys += &format!("{name}: {own},"));
    }
    let [domain, walls, centre, width, force] = keys;
    let viscosity = if dice.chance(0.5) { 0.0 } else { dice.spread(1e-3, 1.0) };
    let terms =
        if dice.chance(0.2) { format!("(modulus: 1, time: {})", dice.spread(0.1, 10.0)) } else { String::new() };
    format!(
        "(
            domain: ({domain} order: {order}), walls: ({walls}), precision: {},
            material: (shear_modulus: 1, density: 1, viscosity: {viscosity}, relaxation: [{terms}]),
            sources: [Gaussian(centre: ({centre}), width: ({width}), force: ({force}), pulse: Rect(duration: 0.001))],
            time: (end: 1, courant: 1),
        )",
        dice.pick(&["Single", "Double"])
    )
}

#[test]
fn nothing_grows_in_the_matched_layer_of_long_elements() {
    for (dimension, count, steps) in [(2, 8, 16_000), (3, 2, 4000)] {
        let mut matched = 0;
        for seed in seeds(count) {
            let text = draw_matched(seed, dimension);
            let summary = run(&text, &[]).summary;
            matched += u64::from(summary.viscous_reason.is_none());
            assert!(dies_down(&text, steps), "seed {seed}: {text}");
        }
        assert!(2 * matched >= seeds(count).end, "only {matched} have the matched layer in {dimension}D");
    }
}
