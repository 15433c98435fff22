//! Random pulses, sources and motions of walls, with their integrals.

use super::dice::Dice;
use super::frame::{FORCE, FORCE_DENSITY, FREQUENCY, Frame, LENGTH, MODULUS, Point, TIME, View};
use crate::inputs::samples::{beam, indices, npy};
use crate::support::Sandbox;
use std::f64::consts::{LN_10, PI};

/// Every pulse is over well before this time.
pub const END: f64 = 1.0;
/// How far two descriptions may differ: by rounding, and where a curved jump is integrated in another order.
pub const ROUNDING: f64 = 1e-6;
const CURVED_JUMP: f64 = 0.02;

/// The files that a case reads, and its `images`.
pub struct Files {
    folder: Sandbox,
    count: usize,
    pub images: String,
}

impl Files {
    pub fn new() -> Self {
        Self { folder: Sandbox::new(), count: 0, images: String::new() }
    }

    /// Returns the path, in quotes.
    fn add(&mut self, ending: &str, content: impl AsRef<[u8]>) -> String {
        self.count += 1;
        let name = format!("{}.{ending}", self.count);
        self.folder.write(&name, content);
        format!("{:?}", self.folder.path(&name))
    }
}

/// A function, with its integral and about that of its size.
pub struct Factor {
    pub text: String,
    net: f64,
    gross: f64,
}

impl Factor {
    fn positive(text: String, integral: f64) -> Self {
        Self { text, net: integral, gross: integral }
    }
}

/// A bump in a `variable` that is 0 at its middle.
fn bump(dice: &mut Dice, variable: &str, width: f64) -> Factor {
    match dice.below(4) {
        0 => Factor::positive(format!("(abs({variable}) < {width})"), 2.0 * width),
        1 => Factor::positive(format!("max(0, 1 - abs({variable}) / {width})"), width),
        _ => Factor::positive(format!("exp(-(({variable}) / {width})^2)"), width * PI.sqrt()),
    }
}

/// A formula of time, which may be much shorter than a step.
fn bump_in_time(dice: &mut Dice, frame: &Frame, delay: &str) -> Factor {
    let (middle, width) = (dice.between(0.3, 0.4), dice.spread(1e-4, 0.05));
    bump(dice, &format!("{} - {middle} - {delay}", frame.time()), width)
}

pub fn pulse(dice: &mut Dice, frame: &Frame, files: &mut Files) -> Factor {
    let (time, start, duration) = (|time| frame.number(time, TIME), dice.between(0.0, 0.1), dice.spread(1e-4, 0.15));
    match dice.below(6) {
        0 => Factor::positive(format!("Rect(duration: {})", time(duration)), duration),
        1 => {
            let [start, on, period] = [start, duration, 1.3 * duration].map(time);
            Factor::positive(
                format!("Rect(start: {start}, duration: {on}, count: 3, period: {period})"),
                3.0 * duration,
            )
        }
        2 => {
            let text = format!("Sine(frequency: {}, cycles: 1.5)", frame.number(0.4 / duration, FREQUENCY));
            Factor { text, net: 2.5 * duration / PI, gross: 7.5 * duration / PI }
        }
        3 => {
            let text = format!("Ricker(frequency: {})", frame.number(0.7 / duration, FREQUENCY));
            Factor { text, net: 0.0, gross: duration }
        }
        4 => {
            let rows = [(0.0, 0), (1.0, 1), (3.0, 1), (3.0, 0)];
            let rows = rows.map(|(at, value)| format!("{},{value}\n", time(start + at * duration)));
            Factor::positive(format!("Table({})", files.add("csv", rows.concat())), 2.5 * duration)
        }
        _ => {
            let bump = bump_in_time(dice, frame, "0");
            Factor { text: format!("Formula(\"{}\")", bump.text), ..bump }
        }
    }
}

/// A formula along some `axes` that dies away along each, or else repeats. Returns also whether it has a curved jump.
fn pattern(dice: &mut Dice, frame: &Frame, axes: &[usize], moves: bool) -> (Factor, bool) {
    let (centre, mut path) = (frame.inner_point(dice), dice.fork());
    let offset = |&a: &usize| {
        let speed = if moves && path.chance(0.6) { path.between(-0.2, 0.2) } else { 0.0 };
        format!("{} - {} - {speed} * {}", frame.coordinate(a), centre[a], frame.time())
    };
    let offsets: Vec<_> = axes.iter().map(offset).collect();
    if axes.len() > 1 && dice.chance(0.15) {
        let (radius, squares) = (dice.spread(0.01, 0.3), offsets.iter().map(|offset| format!(" + ({offset})^2")));
        let volume = if axes.len() == 2 { PI * radius.powi(2) } else { 4.0 / 3.0 * PI * radius.powi(3) };
        return (Factor::positive(format!("(0{} < {radius}^2)", squares.collect::<String>()), volume), true);
    }
    let mut product = Factor::positive("1".into(), 1.0);
    for (&a, offset) in axes.iter().zip(offsets) {
        let width = dice.spread(1e-3, 0.3);
        let factor = match dice.below(6) {
            0 => Factor::positive("1".into(), frame.lengths[a]),
            1 => Factor::positive(format!("(1 + cos({}))", frame.angle(a)), frame.lengths[a]),
            _ => bump(dice, &offset, width),
        };
        product = Factor::positive(format!("{} * {}", product.text, factor.text), product.net * factor.net);
    }
    (product, false)
}

/// A source or a driven wall.
pub struct Load {
    pub text: String,
    /// In a periodic box. It is 1 or less in size.
    pub impulse: Point,
    pub tolerance: f64,
}

fn direction(dice: &mut Dice) -> Point {
    let mut direction = [0; 3].map(|_| if dice.chance(0.4) { 0.0 } else { dice.between(-1.0, 1.0) });
    direction[1] = dice.between(0.3, 1.0);
    direction
}

/// A formula of a `pattern` along some axes and of a time, and the pulse that goes with it.
fn in_space_and_time(dice: &mut Dice, frame: &Frame, files: &mut Files, axes: &[usize]) -> (Factor, String, f64) {
    let style = dice.below(6);
    let (space, mut is_curved) = pattern(dice, frame, axes, style == 0);
    // A thin front that crosses a curved jump takes a second.
    let style = if style == 4 && is_curved { 5 } else { style };
    let (time, key) = if style < 4 {
        let pulse = pulse(dice, frame, files);
        (Factor { text: "1".into(), ..pulse }, format!("pulse: {}", pulse.text))
    } else {
        // It may arrive at each place in turn.
        let sweep = format!("0.05 * cos({})", frame.angle(dice.pick(axes)));
        is_curved |= style == 4;
        (bump_in_time(dice, frame, if style == 4 { &sweep } else { "0" }), String::new())
    };
    let (net, gross) = (space.net * time.net, space.gross * time.gross);
    let tolerance = if is_curved || style == 0 { CURVED_JUMP } else { ROUNDING };
    (Factor { text: format!("{} * {}", space.text, time.text), net, gross }, key, tolerance)
}

/// The motion of a wall across `axis`, which is along the wall unless it `may_press`. It is 0 unless it `acts`.
pub fn motion(mut dice: Dice, frame: &Frame, files: &mut Files, axis: usize, may_press: bool, acts: bool) -> Load {
    let axes: Vec<_> = (0..frame.dimension).filter(|&a| a != axis).collect();
    let (shape, pulse, tolerance) = in_space_and_time(&mut dice, frame, files, &axes);
    let size = |a: usize| f64::from(acts && (a != axis || may_press)) * dice.between(0.3, 1.0) / shape.gross;
    let sizes = [0, 1, 2].map(size);
    let displacement = frame.vector(|a| format!("{} * {}", sizes[a], shape.text), LENGTH);
    Load { text: format!("Driven(displacement: {displacement}, {pulse})"), impulse: [0.0; 3], tolerance }
}

/// The key of a patch on a wall across `axis`. It repeats along the first axis, and is even in it.
pub fn patch(dice: &mut Dice, frame: &Frame, axis: usize) -> String {
    let waves = (0..frame.dimension).filter(|&a| a != axis).map(|a| format!(" + cos({})", frame.angle(a)));
    format!("patch: \"0{} < {}\", ", waves.collect::<String>(), dice.between(-0.7, 0.7))
}

/// A traction on the wall across `axis` of this name. It is 0 unless it `acts`.
pub fn traction(mut dice: Dice, frame: &Frame, files: &mut Files, (axis, name): (usize, &str), acts: bool) -> Load {
    let axes: Vec<_> = (0..frame.dimension).filter(|&a| a != axis).collect();
    let (shape, pulse, tolerance) = in_space_and_time(&mut dice, frame, files, &axes);
    let sizes = direction(&mut dice).map(|size| f64::from(acts) * size / shape.gross);
    let traction = frame.vector(|a| format!("{} * {}", sizes[a], shape.text), MODULUS);
    Load { text: format!("Traction(wall: \"{name}\", traction: {traction}, {pulse})"), impulse: [0.0; 3], tolerance }
}

/// A held ball that is clear of the walls across the second axis, with its copies. It is shaken along that axis if it
/// `moves`.
pub fn held_regions(mut dice: Dice, frame: &Frame, files: &mut Files, moves: bool) -> String {
    let (mut centre, radius, pulse) =
        (frame.inner_point(&mut dice), dice.spread(0.1, 0.3), pulse(&mut dice, frame, files));
    centre[1] = frame.lengths[1] * dice.between(0.45, 0.55);
    let ball =
        |at: Point| (0..frame.dimension).map(|a| format!(" + ({} - {})^2", frame.signed(a), at[a])).collect::<String>();
    let balls = Vec::from_iter(frame.copies(centre).into_iter().map(|at| format!("0{} < {radius}^2", ball(at))));
    let displacement = frame.point([0.0, 1.0 / pulse.gross, 0.0], LENGTH);
    let motion =
        if moves { format!("Driven(displacement: {displacement}, pulse: {})", pulse.text) } else { "Clamped".into() };
    format!("\n        (shape: Where(\"{}\"), motion: {motion}),", balls.join(" || "))
}

/// In the sketch's own units, which are metres, since ultrasound has its range of frequencies.
fn transducer(dice: &mut Dice, frame: &Frame, middle: f64, pulse: Factor) -> Load {
    let (elements, focus, steering) = (4 + dice.below(8), dice.between(0.4, 1.5), dice.between(-0.2, 0.2));
    // The force is 2 α I / c with α = 0.3 Np/m, over an area of about a tenth.
    let (steering, peak) = (if frame.is_symmetric() { 0.0 } else { steering }, 10.0 / pulse.gross * 1540.0 / 0.6);
    let text = format!(
        "Transducer(probe: Array(elements: {elements}, pitch: 0.04, height: 0.2), frequency: 2e4, focus: {focus}, \
         steering: {steering}, attenuation: 1.5e-5, peak: {peak}, shift: (x: {middle}), pulse: {})",
        pulse.text
    );
    Load { text, impulse: [f64::NAN; 3], tolerance: ROUNDING }
}

/// A kind of source.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Formula,
    Gaussian,
    Image,
    Points,
    Beam,
    /// An array on the low wall of the second axis, in 2D. Its impulse is not known.
    Transducer,
    /// A force at this point, in this direction.
    Needle(Point, Point),
}

impl Source {
    pub fn write(self, mut dice: Dice, frame: &Frame, files: &mut Files) -> Load {
        let (axes, mut direction) = (Vec::from_iter(0..frame.dimension), direction(&mut dice));
        if self == Self::Formula {
            let (shape, pulse, tolerance) = in_space_and_time(&mut dice, frame, files, &axes);
            let force = frame.vector(|a| format!("{} * {}", direction[a] / shape.gross, shape.text), FORCE_DENSITY);
            let impulse = direction.map(|size| size * shape.net / shape.gross);
            return Load { text: format!("Force(force: {force}, {pulse})"), impulse, tolerance };
        }
        let (mut centre, mut widths) = (frame.inner_point(&mut dice), [0; 3].map(|_| dice.spread(3e-3, 0.3)));
        let (pulse, mut endless) = (pulse(&mut dice, frame, files), dice.below(8));
        if frame.is_symmetric() {
            (centre[0], direction[0]) = (0.0, 0.0);
        }
        match self {
            Self::Transducer => return transducer(&mut dice, frame, centre[0], pulse),
            Self::Needle(at, along) => (centre, direction, widths, endless) = (at, along, [1e-6; 3], usize::MAX),
            Self::Beam => direction = [0.0, 0.0, 1.0],
            // An image that misses the domain is refused.
            Self::Image => centre = frame.shown(centre),
            // A half model's file holds half of the force on its mirror.
            Self::Points if frame.view == View::Half => direction = direction.map(|size| size / 2.0),
            _ => {}
        }
        let total = direction.map(|size| size / pulse.gross);
        let volume = |side: &dyn Fn(usize) -> f64| axes.iter().map(|&a| side(a)).product::<f64>();
        let keys = match self {
            Self::Image => {
                // The middle one of five voxels along each axis is 1, and the others are 0.
                let shape = [5, 5, if frame.dimension == 3 { 5 } else { 1 }];
                let values: Vec<_> = indices(shape).map(|index| f64::from(index == shape.map(|n| n / 2))).collect();
                let (file, sampling) = (files.add("npy", npy(shape, &values)), dice.pick(&["Linear", "Nearest"]));
                let [origin, spacing] =
                    [[0, 1, 2].map(|a| centre[a] - 2.0 * widths[a]), widths].map(|x| frame.point(x, LENGTH));
                let name = format!("image{}", files.count);
                files.images += &format!(
                    "\"{name}\": (file: {file}, origin: {origin}, spacing: {spacing}, sampling: {sampling}), "
                );
                let size = |a: usize| total[a] / volume(&|a| widths[a]);
                format!(
                    "Force(force: {}",
                    frame.components(|a| Some(frame.field(&format!("{} * {name}", size(a)), FORCE_DENSITY)))
                )
            }
            Self::Points => {
                // Duke's axes, in cm and dyne.
                let duke = |point: Point, unit: f64| {
                    let [x, y, z] = frame.ordered(point).map(|x| x * unit);
                    [-y, x, -z]
                };
                let ([x, y, z], force) = (duke(centre, 1e2 * frame.unit(LENGTH)), duke(total, 1e5 * frame.unit(FORCE)));
                let cards: String = (0..3).map(|a| format!("1,{},1,{:e},0\n", a + 1, force[a])).collect();
                let nodes = files.add("dyn", format!("*NODE\n1,{x:e},{y:e},{z:e}\n*END\n"));
                let loads = files.add("dyn", format!("*LOAD_NODE_POINT\n{cards}*END\n"));
                format!("PointLoads(nodes: {nodes}, loads: {loads}, mirror: false")
            }
            Self::Beam => {
                let in_mm = |index: [usize; 3]| {
                    frame.ordered(
                        [0, 1, 2].map(|a| 1e3 * frame.unit(LENGTH) * (centre[a] + (index[a] as f64 - 1.0) * widths[a])),
                    )
                };
                let points: Vec<_> = indices([3; 3]).map(in_mm).collect();
                let file = files.add("mat", beam(&points, |point| f64::from(point == in_mm([1; 3])), false));
                // The force is 2 α I / c, with α = 2 dB/cm.
                let peak = total[2] / volume(&|a| widths[a]) * 1540.0 / (20.0 * LN_10);
                format!("Intensity(file: {file}, peak: {}, mirror: false", frame.number(peak, FORCE_DENSITY))
            }
            _ => {
                let volume = volume(&|a| if a == endless { frame.lengths[a] } else { widths[a] * PI.sqrt() });
                let width = frame.components(|a| (a != endless).then(|| frame.number(widths[a], LENGTH)));
                let force = frame.point(total.map(|size| size / volume), FORCE_DENSITY);
                format!("Gaussian(centre: {}, width: {width}, force: {force}", frame.point(centre, LENGTH))
            }
        };
        let impulse = total.map(|size| size * pulse.net);
        Load { text: format!("{keys}, pulse: {})", pulse.text), impulse, tolerance: ROUNDING }
    }
}
