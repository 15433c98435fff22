//! Random materials and shapes. Moduli and densities are about 1.

use super::dice::Dice;
use super::frame::{DENSITY, Dimension, FREQUENCY, Frame, LENGTH, MODULUS, Point, TIME, VISCOSITY};

/// What the materials of a case may have.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub losses: bool,
    pub fibres: bool,
    pub prestress: bool,
    /// Whether a value may be a field.
    pub fields: bool,
    /// Whether the density may be other than 1.
    pub densities: bool,
    /// Whether the moduli, viscosities and times depend on the parameter `a` and the image `m`, which are about 1.
    pub unknowns: bool,
}

/// A material with every key, so that a region inherits nothing.
pub fn material(mut dice: Dice, frame: &Frame, allowed: Allowed) -> String {
    let (mut values, mut text) = (dice.fork(), String::new());
    let mut forms = Dice(!values.0);
    let mut value = |low: f64, high: f64, dimension: Dimension| {
        let (mean, swing) = (values.spread(low, high), values.between(0.05, 0.5));
        let is_unknown = allowed.unknowns && dimension != DENSITY && dimension != FREQUENCY;
        let unknowns = if is_unknown { format!(" * a^{} * m^{swing}", 1.0 - swing) } else { String::new() };
        if allowed.fields && values.chance(0.3) {
            frame.field(&format!("{mean} * (1 + {swing} * {}){unknowns}", frame.ripple(&mut values)), dimension)
        } else if is_unknown {
            frame.field(&format!("{mean}{unknowns}"), dimension)
        } else {
            frame.number(mean, dimension)
        }
    };
    let modulus = value(0.3, 3.0, MODULUS);
    let density = if allowed.densities { value(0.6, 1.6, DENSITY) } else { frame.number(1.0, DENSITY) };
    let viscosity = if allowed.losses && dice.chance(0.5) { value(1e-3, 1e-2, VISCOSITY) } else { "0".into() };
    let term = |_| format!("(modulus: {}, time: {}), ", value(0.1, 2.0, MODULUS), value(3e-3, 3.0, TIME));
    let terms: String = (0..if allowed.losses { dice.below(3) } else { 0 }).map(term).collect();
    text += &format!("density: {density}, ");
    text += &match if allowed.losses { forms.below(6) } else { 2 } {
        0 => {
            let (loss, frequency) = (value(0.05, 0.5, MODULUS), value(0.5, 5.0, FREQUENCY));
            format!("storage_modulus: {modulus}, loss_modulus: {loss}, frequency: {frequency}, ")
        }
        1 if !allowed.fibres => {
            let [from, to] = [0.5, 4.0].map(|frequency| frame.number(frequency, FREQUENCY));
            let (viscosity, power) = (value(0.02, 0.2, VISCOSITY), forms.between(0.05, 0.4));
            format!("springpot: (modulus: {modulus}, viscosity: {viscosity}, power: {power}, from: {from}, to: {to}), ")
        }
        _ => format!("shear_modulus: {modulus}, viscosity: {viscosity}, relaxation: [{terms}], "),
    };
    // A tension along each axis, which is uniform in its material.
    let mut tensions = Dice(forms.0.rotate_left(17));
    text += &if allowed.prestress && tensions.chance(0.7) {
        let mut entry =
            |a: usize| format!("{0}{0}: {1}, ", frame.name(a), frame.number(tensions.between(0.0, 0.3), MODULUS));
        format!("prestress: ({}), ", (0..frame.dimension).map(&mut entry).collect::<String>())
    } else {
        "prestress: None, ".into()
    };
    if allowed.fibres && dice.chance(0.7) {
        let bend = if allowed.fields { format!("0.3 * {}", frame.ripple(&mut dice)) } else { "0".into() };
        let direction = frame.vector(|_| format!("{} + {bend}", dice.pick(&[-1.0, 0.4, 0.7, 1.0])), [0; 3]);
        let (shear, young) = (value(0.5, 3.0, MODULUS), value(2.0, 12.0, MODULUS));
        format!("({text}fibres: (direction: {direction}, shear_modulus: {shear}, young_modulus: {young}))")
    } else {
        format!("({text}fibres: None)")
    }
}

/// A fluid, with every key.
pub fn fluid(mut dice: Dice, frame: &Frame, allowed: Allowed) -> String {
    let density = frame.number(if allowed.densities { dice.spread(0.6, 1.6) } else { 1.0 }, DENSITY);
    let viscosity = frame.number(if allowed.losses { dice.spread(1e-5, 1e-2) } else { 0.0 }, VISCOSITY);
    format!("(shear_modulus: 0, density: {density}, viscosity: {viscosity}, relaxation: [], fibres: None)")
}

/// The space between two planes across an axis, with the copies that the frame's view calls for.
pub fn slabs(frame: &Frame, axis: usize, [from, to]: [f64; 2]) -> Vec<String> {
    let slab = |at: Point| {
        let half = |a: usize| if a == axis { (to - from) / 2.0 } else { 100.0 };
        let [low, high] = [-1.0, 1.0].map(|way| frame.point([0, 1, 2].map(|a| at[a] + way * half(a)), LENGTH));
        format!("Box(from: {low}, to: {high})")
    };
    let centres = frame.copies([(from + to) / 2.0; 3]);
    centres.into_iter().take(if axis == 0 { usize::MAX } else { 1 }).map(slab).collect()
}

/// A shape, with the copies that the frame's view calls for.
pub fn shapes(mut dice: Dice, frame: &Frame) -> Vec<String> {
    let (centres, radius) = (frame.copies(frame.inner_point(&mut dice)), dice.spread(0.03, 0.34));
    let (point, length) = (|point| frame.point(point, LENGTH), frame.number(radius, LENGTH));
    let (sides, along) = (frame.lengths.map(|length| length * dice.spread(0.02, 0.45)), dice.below(frame.dimension));
    let ripple = frame.ripple(&mut dice);
    match dice.below(5) {
        0 => centres.into_iter().map(|at| format!("Sphere(centre: {}, radius: {length})", point(at))).collect(),
        1 => {
            let corner = |at: [f64; 3], way: f64| point([0, 1, 2].map(|a| at[a] + way * sides[a]));
            centres.into_iter().map(|at| format!("Box(from: {}, to: {})", corner(at, -1.0), corner(at, 1.0))).collect()
        }
        2 => {
            let cylinder =
                |at| format!("Cylinder(centre: {}, axis: ({}: 1), radius: {length})", point(at), frame.name(along));
            // Along the first axis, it is its own copy.
            centres.into_iter().take(if along == 0 { 1 } else { usize::MAX }).map(cylinder).collect()
        }
        3 => vec![format!("Where(\"abs({} - {} + 0.1 * {ripple}) < {radius}\")", frame.coordinate(1), centres[0][1])],
        // This one has no continuous level function.
        _ => vec![format!("Where(\"({ripple} > {radius}) + ({} < {}) == 1\")", frame.coordinate(1), centres[0][1])],
    }
}
