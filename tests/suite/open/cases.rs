//! Random pushes in open tissue, lossy and lossless, with layers, fibres, channels and long elements.

use crate::properties::dice::Dice;

/// A case whose one parameter is its `echo`. Lengths are drawn in millimetres.
pub fn draw(seed: u64, dimension: usize) -> String {
    let dice = &mut Dice(seed).fork();
    let (names, last) = (&["x", "y", "z"][..dimension], dimension - 1);
    let order = if dimension == 2 { dice.pick(&[2, 3, 4, 4, 4, 4, 5, 6]) } else { dice.pick(&[3, 4]) };
    let mut sizes = vec![0.3 * f64::from(order); dimension];
    sizes[last] *= dice.pick(&[1.0, 1.0, 2.0, 3.0]);
    let counts = Vec::from_iter(sizes.iter().map(|size| match dimension {
        2 => (dice.between(9.0, 18.0) / size).ceil().max(4.0),
        _ => (dice.between(3.5, 5.0) / size).ceil().max(3.0),
    }));
    let sides = Vec::from_iter(sizes.iter().zip(&counts).map(|(size, count)| size * count));
    let keys = |value: &mut dyn FnMut(usize) -> String| {
        Vec::from_iter((0..dimension).map(|a| format!("{}: {}", names[a], value(a)))).join(", ")
    };
    let length = |mm: f64| format!("{:e}", 1e-3 * mm);
    let domain = keys(&mut |a| format!("(to: {}, elements: {})", length(sides[a]), counts[a]));

    let top = dice.pick(&["Absorbing", "Free", "Free", "Clamped"]);
    let bottom = if top == "Free" && dice.chance(0.3) { "Clamped" } else { "Absorbing" };
    let is_mirrored = dimension == 3 || dice.chance(0.5);
    let mirrors = ["", "x_min: Slip,", "x_min: Slip, y_min: Slip,"][if is_mirrored { last } else { 0 }];
    let walls = format!("all: Absorbing, {mirrors} {0}_min: {top}, {0}_max: {bottom}", names[last]);

    let viscosity = if dice.chance(0.3) { 0.0 } else { dice.spread(0.1, 3.0) };
    let material = |dice: &mut Dice, most: f64| {
        let modulus = dice.spread(2e3, most);
        let fibres = match dice.chance(0.2) {
            true => format!(
                "(direction: (x: 1, {}: {}), shear_modulus: {}, young_modulus: {})",
                names[last],
                dice.between(-0.4, 0.4),
                modulus * dice.between(1.5, 3.0),
                modulus * dice.between(6.0, 20.0)
            ),
            false => "None".into(),
        };
        let terms = if dice.chance(0.15) {
            format!("(modulus: {modulus}, time: {})", dice.spread(2e-4, 5e-3))
        } else {
            String::new()
        };
        let (viscosity, density) = (viscosity * dice.spread(0.5, 2.0), dice.between(920.0, 1100.0));
        format!(
            "(shear_modulus: {modulus}, density: {density}, viscosity: {viscosity}, relaxation: [{terms}], fibres: {fibres})"
        )
    };
    let background = material(dice, 5e3);
    let layer = |dice: &mut Dice, elements: usize| {
        let shape = format!(r#"Where("{} < {} m")"#, names[last], length(elements as f64 * sizes[last]));
        format!("(shape: {shape}, material: {}),", material(dice, if elements == 1 { 25e3 } else { 8e3 }))
    };
    let regions = String::from_iter((1..=dice.pick(&[0, 0, 1, 2])).rev().map(|elements| layer(dice, elements)));

    let mut centre = Vec::from_iter(sides.iter().map(|side| side * dice.between(0.4, 0.6)));
    centre[..last].iter_mut().for_each(|x| *x *= f64::from(!is_mirrored));
    let widths = Vec::from_iter(sizes.iter().map(|size| size * dice.between(2.2, 3.6) / f64::from(order)));
    let width = keys(&mut |a| length(widths[a].min(sides[a] / 5.0)));
    let (centre, force) = (keys(&mut |a| length(centre[a])), names[last]);
    // Two probes lie on a wall.
    let probes = String::from_iter((0..6).map(|number| {
        let on_wall = [Some(0), (bottom == "Absorbing").then_some(last), None][number.min(2)];
        let point = keys(&mut |a| length(sides[a] * if on_wall == Some(a) { 1.0 } else { dice.between(0.25, 0.85) }));
        format!(r#""p{number}": ({point}),"#)
    }));
    let end = 1e-3 * sides[0] * dice.spread(0.8, if dimension == 2 { 3.0 } else { 1.6 });
    format!(
        r#"(
            parameters: {{"echo": 0.01}},
            domain: ({domain}, order: {order}), walls: ({walls}, echo: "echo"),
            material: {background},
            regions: [{regions}],
            sources: [Gaussian(centre: ({centre}), width: ({width}), force: ({force}: 1e5), pulse: Rect(duration: 2e-4))],
            time: (end: {end}), precision: Single,
            output: (probes: (every: 1e-4, at: {{{probes}}})),
        )"#
    )
}
