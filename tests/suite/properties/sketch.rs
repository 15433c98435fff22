//! A whole random case, as numbers of about 1 and as dice for its parts.

use super::dice::Dice;
use super::frame::{Frame, LENGTH, Point, TIME, View};
use super::loads::{self, END, Files, Load, ROUNDING, Source};
use super::tissue::{self, Allowed};
use elastofft::{Case, Error, Simulation};

/// How far two runs in single precision may differ.
const SINGLE_ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy)]
pub enum Wall {
    Named(&'static str),
    /// With the dice of its motion, and whether it moves at all.
    Driven(Dice, bool),
}

#[derive(Clone)]
pub struct Sketch {
    pub frame: Frame,
    pub elements: [usize; 3],
    pub order: usize,
    pub walls: Vec<[Wall; 2]>,
    /// How much the map bends the mesh, if there is one.
    pub warp: Option<f64>,
    pub allowed: Allowed,
    pub background: Dice,
    /// The dice of each shape and of its material.
    pub regions: Vec<[Dice; 2]>,
    pub sources: Vec<(Source, Dice)>,
    pub probes: Vec<Point>,
    /// The form of the penalty and the order in time, where the rest allows them.
    pub scheme: (&'static str, usize),
    pub is_single: bool,
    /// The automatic number, unless it is given.
    pub steps: Option<usize>,
}

/// A sketch as a case.
pub struct Written {
    pub text: String,
    pub impulse: Point,
    /// How far another description's traces may be from this one's.
    pub tolerance: f64,
    _files: Files,
}

impl Sketch {
    pub fn draw(dice: &mut Dice) -> Self {
        let dimension = if dice.chance(0.2) { 3 } else { 2 };
        // The first axis is not the longest even when it is doubled, so a mirrored whole gets its half's layers.
        let lengths = [dice.between(0.7, 1.0), dice.between(2.0, 2.4), dice.between(0.8, 1.5)];
        let frame = Frame { dimension, lengths, axes: [0, 1, 2], units: [1.0; 3], view: View::Plain };
        // A third of the cases keep to what the matched layer allows.
        let is_plain = dice.chance(0.35);
        let warp = (!is_plain && dice.chance(0.3)).then(|| dice.between(0.01, 0.04));
        let mut layers = 0;
        let mut wall = |dice: &mut Dice| {
            let names = if is_plain { &["Slip", "Absorbing"][..] } else { &["Clamped", "Slip", "Free", "Absorbing"] };
            let name = dice.pick(names);
            layers += usize::from(name == "Absorbing");
            match name {
                _ if dice.chance(0.15) => Wall::Driven(dice.fork(), true),
                // More layers would make a 3D case slow.
                "Absorbing" if dimension == 3 && layers > 1 + usize::from(is_plain) => Wall::Named("Slip"),
                name => Wall::Named(name),
            }
        };
        let walls = |_| if dice.chance(0.25) { [Wall::Named("Periodic"); 2] } else { [wall(dice), wall(dice)] };
        let walls = (0..dimension).map(walls).collect();
        let kinds = [Source::Formula, Source::Formula, Source::Gaussian, Source::Image, Source::Beam, Source::Points];
        let kinds = &kinds[..if dimension == 2 { 4 } else { 5 + usize::from(warp.is_none()) }];
        let sources: Vec<_> = (0..1 + dice.below(2)).map(|_| (dice.pick(kinds), dice.fork())).collect();
        let mut sketch = Self {
            elements: [0; 3].map(|_| 1 + dice.below(if dimension == 2 { 4 } else { 2 })),
            order: 2 + dice.below(if dimension == 2 { 5 } else { 2 }),
            allowed: Allowed {
                losses: dice.chance(0.5),
                fibres: !is_plain && dice.chance(0.4),
                fields: dice.chance(if is_plain { 0.2 } else { 0.5 }),
                densities: dice.chance(0.5),
            },
            background: dice.fork(),
            regions: (0..dice.below(3)).map(|_| [dice.fork(), dice.fork()]).collect(),
            probes: (0..3).map(|_| frame.inner_point(dice)).collect(),
            scheme: dice.pick(&[("Predictor", 2), ("Predictor", 4), ("Predictor", 4), ("Conservative", 2)]),
            is_single: dice.chance(0.25),
            steps: None,
            frame,
            walls,
            warp,
            sources,
        };
        if dice.chance(0.6) {
            sketch.exchange_axes(dice);
        }
        sketch
    }

    /// Gives the axes other names. A beam pushes along z, which then keeps its own.
    pub fn exchange_axes(&mut self, dice: &mut Dice) {
        let has_beam = self.sources.iter().any(|source| source.0 == Source::Beam);
        self.frame = self.frame.shuffled(if has_beam { 2 } else { self.frame.dimension }, dice);
    }

    pub fn has(&self, name: &str) -> bool {
        self.walls.as_flattened().iter().any(|wall| matches!(wall, Wall::Named(own) if *own == name))
    }

    /// Leaves only the sources and the driven walls for which `acts` says so, in turn.
    pub fn keep_loads(&mut self, mut acts: impl FnMut() -> bool) {
        self.sources.retain(|_| acts());
        for wall in self.walls.as_flattened_mut() {
            if let Wall::Driven(_, moves) = wall {
                *moves &= acts();
            }
        }
    }

    /// The start and the end of an axis, and its elements.
    fn span(&self, axis: usize) -> (f64, f64, usize) {
        let (length, elements) = (self.frame.lengths[axis], self.elements[axis]);
        match self.frame.view {
            View::Shifted(by) if axis == 0 => {
                let start = f64::from(by) * length / elements as f64;
                (start, start + length, elements)
            }
            View::Whole if axis == 0 => (-length, length, 2 * elements),
            _ => (0.0, length, elements),
        }
    }

    fn domain(&self) -> String {
        let frame = &self.frame;
        let axes = frame.components(|a| {
            let (from, to, elements) = self.span(a);
            Some(format!(
                "(from: {}, to: {}, elements: {elements})",
                frame.number(from, LENGTH),
                frame.number(to, LENGTH)
            ))
        });
        // The first axis's walls stay flat, and the others curve.
        let bend = |a: usize| match a {
            0 => format!("sin({}) * cos({})", frame.angle(0), frame.angle(1)),
            _ => format!("cos({})", frame.angle(a - 1)),
        };
        let map = self.warp.map_or(String::new(), |warp| {
            let position = |a: usize| Some(frame.field(&format!("{} + {warp} * {}", frame.signed(a), bend(a)), LENGTH));
            format!(", map: {}", frame.components(position))
        });
        format!("{}order: {}{map})", axes.trim_end_matches(')'), self.order)
    }

    pub fn write(&self) -> Written {
        let (frame, mut files, mut loads) = (&self.frame, Files::new(), Vec::<Load>::new());
        let (is_open, mut walls) = (self.has("Free") || self.has("Absorbing"), String::new());
        for (a, side) in (0..frame.dimension).flat_map(|a| [(a, 0), (a, 1)]) {
            let text = match self.walls[a][if a == 0 && frame.view == View::Whole { 1 } else { side }] {
                Wall::Named(name) => name.into(),
                Wall::Driven(dice, moves) => {
                    // Along a curved wall, no component keeps the volume.
                    let acts = moves && (is_open || self.warp.is_none() || a == 0);
                    loads.push(loads::motion(dice, frame, &mut files, a, is_open, acts));
                    loads[loads.len() - 1].text.clone()
                }
            };
            walls += &format!("\n        {}_{}: {text},", frame.name(a), ["min", "max"][side]);
        }
        let drives = loads.len();
        loads.extend(self.sources.iter().map(|&(source, dice)| source.write(dice, frame, &mut files)));
        let sources: String = loads[drives..].iter().map(|load| format!("\n        {},", load.text)).collect();

        let (material, mut regions) = (|dice| tissue::material(dice, frame, self.allowed), String::new());
        for &[shape, tissue] in &self.regions {
            let region = |shape: String| format!("\n        (shape: {shape}, material: {}),", material(tissue));
            regions.extend(tissue::shapes(shape, frame).into_iter().map(region));
        }
        let probe = |(number, &point): (usize, &Point)| {
            let (mut point, start) = (point, self.span(0).0);
            if matches!(frame.view, View::Shifted(_)) {
                point[0] = start + (point[0] - start).rem_euclid(frame.lengths[0]);
            }
            format!("\"p{number}\": {}, ", frame.point(point, LENGTH))
        };
        let probes: String = self.probes.iter().enumerate().map(probe).collect();
        let form = if drives > 0 { "Predictor" } else { self.scheme.0 };
        let order = if self.allowed.losses || self.has("Absorbing") { 2 } else { self.scheme.1 };
        let step =
            self.steps.map_or(String::new(), |steps| format!(", step: {}", frame.number(END / steps as f64, TIME)));
        let text = format!(
            "(\n    domain: {},\n    walls: ({walls}),\n    images: {{{}}},\n    material: {},\n    regions: [{regions}],\n    \
             sources: [{sources}],\n    time: (end: {}, order: {order}{step}),\n    penalty: (form: {form}),\n    \
             precision: {},\n    output: (probes: (at: {{{probes}}})),\n)",
            self.domain(),
            files.images,
            material(self.background),
            frame.number(END, TIME),
            if self.is_single { "Single" } else { "Double" },
        );
        let rounding = if self.is_single { SINGLE_ROUNDING } else { ROUNDING };
        Written {
            text,
            impulse: [0, 1, 2].map(|a| loads.iter().map(|load| load.impulse[a]).sum()),
            tolerance: loads.iter().map(|load| load.tolerance).fold(rounding, f64::max),
            _files: files,
        }
    }

    /// Fixes the step, a little below the automatic one, so that every description of the case can take it.
    pub fn fix_step(&mut self) -> Result<(), Error> {
        let mut still = self.clone();
        still.keep_loads(|| false);
        let automatic = Simulation::new(&Case::parse(&still.write().text, &[])?)?.steps();
        self.steps = Some((automatic * 6 / 5).max(12));
        Ok(())
    }
}
