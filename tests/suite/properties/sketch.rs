//! A whole random case, as numbers of about 1 and as dice for its parts.

use super::dice::Dice;
use super::frame::{Frame, LENGTH, Point, TIME, View};
use super::loads::{self, END, Files, Load, ROUNDING, Source};
use super::tissue::{self, Allowed};
use elastofft::{Case, Error, Simulation};
use std::f64::consts::TAU;

/// How far two runs in single precision may differ.
const SINGLE_ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy)]
pub enum Wall {
    Named(&'static str),
    /// With the dice of its motion, and whether it moves at all.
    Driven(Dice, bool),
    /// The same on a patch of a free wall.
    Patch(Dice, bool),
    /// Free, with a traction.
    Pressed(Dice, bool),
}

/// A plane layer between two faces, above all regions.
#[derive(Clone, Copy)]
pub struct Layer {
    axis: usize,
    /// The numbers of its faces.
    faces: [usize; 2],
    material: Dice,
    is_fluid: bool,
}

#[derive(Clone)]
pub struct Sketch {
    pub frame: Frame,
    pub elements: [usize; 3],
    /// The dice of each axis's `faces`, if its elements are unequal.
    pub gradings: [Option<Dice>; 3],
    pub order: usize,
    pub walls: Vec<[Wall; 2]>,
    /// How much the map bends the mesh, if there is one.
    pub warp: Option<f64>,
    pub allowed: Allowed,
    pub background: Dice,
    /// The dice of each shape and of its material.
    pub regions: Vec<[Dice; 2]>,
    /// Those of a region of fluid.
    pub cyst: Option<[Dice; 2]>,
    pub layer: Option<Layer>,
    /// The dice of a held region, and whether it moves.
    pub held: Option<(Dice, bool)>,
    pub sources: Vec<(Source, Dice)>,
    pub probes: Vec<Point>,
    /// The form of the penalty and the order in time, where the rest allows them.
    pub scheme: (&'static str, usize),
    passes: Option<usize>,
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
        let mut walls: Vec<_> = (0..dimension).map(walls).collect();
        // It needs a layer on every axis, which would make a 3D case slow.
        for ends in
            walls.iter_mut().filter(|ends| is_plain && dimension == 2 && !matches!(ends[0], Wall::Named("Periodic")))
        {
            ends[1] = Wall::Named("Absorbing");
        }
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
                prestress: false,
                unknowns: false,
            },
            background: dice.fork(),
            regions: (0..dice.below(3)).map(|_| [dice.fork(), dice.fork()]).collect(),
            probes: (0..3).map(|_| frame.inner_point(dice)).collect(),
            scheme: dice.pick(&[("Predictor", 2), ("Predictor", 4), ("Predictor", 4), ("Conservative", 2)]),
            is_single: dice.chance(0.25),
            gradings: [0; 3].map(|_| dice.chance(0.25).then(|| dice.fork())),
            cyst: (!is_plain && dice.chance(0.15)).then(|| [dice.fork(), dice.fork()]),
            layer: None,
            passes: dice.chance(0.25).then(|| 1 + dice.below(4)),
            steps: None,
            held: None,
            frame,
            walls,
            warp,
            sources,
        };
        if dice.chance(if is_plain { 0.1 } else { 0.4 }) {
            let (axis, first) = (dice.below(dimension), dice.below(3));
            let faces = [first, first + 1 + dice.below(2)];
            sketch.layer = Some(Layer { axis, faces, material: dice.fork(), is_fluid: dice.chance(0.5) });
            // The pressure needs one face that is no interface.
            sketch.elements[axis] = 4;
        }
        if dice.chance(0.6) {
            sketch.exchange_axes(dice);
        }
        sketch.held = dice.chance(0.25).then(|| (dice.fork(), dice.chance(0.7)));
        for wall in sketch.walls.as_flattened_mut().iter_mut().filter(|wall| matches!(wall, Wall::Named("Free"))) {
            let own = dice.fork();
            *wall = dice.pick(&[*wall, Wall::Patch(own, true), Wall::Pressed(own, true)]);
        }
        if is_plain && dimension == 2 && dice.chance(0.6) {
            // Most of them also keep clear of what else would call for the viscous layer.
            (sketch.held, sketch.layer, sketch.scheme.0) = (None, None, "Predictor");
            (sketch.allowed.fields, sketch.allowed.densities) = (false, false);
            sketch.regions.truncate(1);
            sketch.elements[0] = sketch.elements[0].min(2);
            sketch.elements[1] = (sketch.elements[0] as f64 * lengths[1] / lengths[0]).round() as usize;
            for ends in sketch.walls.iter_mut().filter(|ends| matches!(ends[0], Wall::Named("Periodic"))) {
                *ends = [Wall::Named("Absorbing"); 2];
            }
        }
        if sketch.held.is_some_and(|(_, moves)| moves) {
            // On a coarse mesh it may shut off one end.
            sketch.walls[1] = [Wall::Named("Free"), Wall::Pressed(dice.fork(), true)];
        }
        // A stress that no wall bears may buckle, and a curved mirror cannot bear one. Both are refused.
        let has_fluid = sketch.cyst.is_some() || sketch.layer.is_some_and(|layer| layer.is_fluid);
        let has_patch = sketch.walls.as_flattened().iter().any(|wall| matches!(wall, Wall::Patch(..)));
        sketch.allowed.prestress =
            !(is_plain || has_fluid || has_patch || sketch.has("Free") || warp.is_some()) && dice.chance(0.6);
        if dimension == 2 && sketch.frame.axes[0] == 0 && dice.chance(0.25) {
            sketch.sources.push((Source::Transducer, dice.fork()));
        }
        sketch
    }

    /// For a property that needs other axes or units, or a known impulse.
    pub fn without_transducer(mut self) -> Self {
        self.sources.retain(|source| source.0 != Source::Transducer);
        self
    }

    /// Gives the axes other names. A beam pushes along z, which then keeps its own.
    pub fn exchange_axes(&mut self, dice: &mut Dice) {
        let has_beam = self.sources.iter().any(|source| source.0 == Source::Beam);
        self.frame = self.frame.shuffled(if has_beam { 2 } else { self.frame.dimension }, dice);
    }

    pub fn has(&self, name: &str) -> bool {
        self.walls.as_flattened().iter().any(|wall| match wall {
            Wall::Named(own) => *own == name,
            wall => matches!(wall, Wall::Pressed(..)) && name == "Free",
        })
    }

    /// Leaves only the sources and the motions for which `acts` says so, in turn.
    pub fn keep_loads(&mut self, mut acts: impl FnMut() -> bool) {
        self.sources.retain(|_| acts());
        for wall in self.walls.as_flattened_mut() {
            if let Wall::Driven(_, moves) | Wall::Patch(_, moves) | Wall::Pressed(_, moves) = wall {
                *moves &= acts();
            }
        }
        self.held.iter_mut().for_each(|(_, moves)| *moves &= acts());
    }

    /// The faces along an axis from 0 to its length.
    pub fn edges(&self, axis: usize) -> Vec<f64> {
        let (elements, mut grading) = (self.elements[axis], self.gradings[axis]);
        let edge = |face: usize| {
            let is_inner = 0 < face && face < elements;
            let shift = grading.as_mut().filter(|_| is_inner).map_or(0.0, |dice| dice.between(-0.25, 0.25));
            (face as f64 + shift) * self.frame.lengths[axis] / elements as f64
        };
        (0..=elements).map(edge).collect()
    }

    /// The face of the first axis's endless repetition that is this many elements from 0.
    pub fn face(&self, number: i32) -> f64 {
        let elements = self.elements[0] as i32;
        self.edges(0)[number.rem_euclid(elements) as usize]
            + f64::from(number.div_euclid(elements)) * self.frame.lengths[0]
    }

    /// The faces that the domain shows.
    fn shown_edges(&self, axis: usize) -> Vec<f64> {
        let edges = self.edges(axis);
        match self.frame.view {
            View::Shifted(start) if axis == 0 => {
                (-8..).map(|number| self.face(number)).skip_while(|&face| face < start).take(edges.len()).collect()
            }
            View::Whole if axis == 0 => edges[1..].iter().rev().map(|edge| -edge).chain(edges.clone()).collect(),
            _ => edges,
        }
    }

    fn domain(&self) -> String {
        let frame = &self.frame;
        let axes = frame.components(|a| {
            let edges = Vec::from_iter(self.shown_edges(a).into_iter().map(|edge| frame.number(edge, LENGTH)));
            let elements = edges.len() - 1;
            let faces = if self.gradings[a].is_some() { edges[1..elements].join(", ") } else { String::new() };
            Some(format!("(from: {}, to: {}, elements: {elements}, faces: [{faces}])", edges[0], edges[elements]))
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

    /// The periodic copy of a point that the domain shows. A map bends the seam, so the point is first mapped back.
    fn shown(&self, point: Point) -> Point {
        let (warp, lengths) = (self.warp.unwrap_or(0.0), self.frame.lengths);
        let [x, _] = (0..60).fold([point[0], point[1]], |[x, y], _| {
            let angles = [TAU * x / lengths[0], TAU * y / lengths[1]];
            [point[0] - warp * angles[0].sin() * angles[1].cos(), point[1] - warp * angles[0].cos()]
        });
        [point[0] + self.frame.shown([x, 0.0, 0.0])[0] - x, point[1], point[2]]
    }

    pub fn write(&self) -> Written {
        let (frame, mut files, mut loads) = (&self.frame, Files::new(), Vec::<Load>::new());
        let is_open = self.has("Absorbing") || self.has("Free");
        // A held region may cover what is open.
        let is_open = is_open && self.held.is_none();
        let (mut walls, mut tractions) = (String::new(), Vec::new());
        for (a, side) in (0..frame.dimension).flat_map(|a| [(a, 0), (a, 1)]) {
            let text = match self.walls[a][if a == 0 && frame.view == View::Whole { 1 } else { side }] {
                Wall::Named(name) => name.into(),
                Wall::Pressed(dice, acts) => {
                    let name = format!("{}_{}", frame.name(a), ["min", "max"][side]);
                    tractions.push(loads::traction(dice, frame, &mut files, (a, &name), acts));
                    "Free".into()
                }
                wall @ (Wall::Driven(mut dice, moves) | Wall::Patch(mut dice, moves)) => {
                    let patch = matches!(wall, Wall::Patch(..)).then(|| loads::patch(&mut dice, frame, a));
                    // Along a curved wall, no component keeps the volume.
                    let acts = moves && (is_open || self.warp.is_none() || a == 0);
                    loads.push(loads::motion(dice, frame, &mut files, a, is_open, acts));
                    loads[loads.len() - 1].text.replacen('(', &format!("({}", patch.unwrap_or_default()), 1)
                }
            };
            walls += &format!("\n        {}_{}: {text},", frame.name(a), ["min", "max"][side]);
        }
        let held = self.held.map(|(dice, moves)| loads::held_regions(dice, frame, &mut files, moves));
        let drives = loads.len();
        loads.extend(tractions);
        loads.extend(self.sources.iter().map(|&(source, dice)| source.write(dice, frame, &mut files)));
        let sources: String = loads[drives..].iter().map(|load| format!("\n        {},", load.text)).collect();

        let (material, fluid) =
            (|dice| tissue::material(dice, frame, self.allowed), |dice| tissue::fluid(dice, frame, self.allowed));
        let solids = self.regions.iter().map(|&[shape, tissue]| (tissue::shapes(shape, frame), material(tissue)));
        let cyst = self.cyst.map(|[shape, tissue]| (tissue::shapes(shape, frame), fluid(tissue)));
        let layer = self.layer.map(|Layer { axis, faces, material: dice, is_fluid }| {
            let slabs = tissue::slabs(frame, axis, faces.map(|face| self.edges(axis)[face]));
            (slabs, if is_fluid { fluid(dice) } else { material(dice) })
        });
        let mut regions = String::new();
        for (shapes, tissue) in solids.chain(cyst).chain(layer) {
            regions.extend(shapes.iter().map(|shape| format!("\n        (shape: {shape}, material: {tissue}),")));
        }
        regions += &held.unwrap_or_default();
        let probe =
            |(number, &point): (usize, &Point)| format!("\"p{number}\": {}, ", frame.point(self.shown(point), LENGTH));
        let probes: String = self.probes.iter().enumerate().map(probe).collect();
        let form = if drives > 0 || self.held.is_some() { "Predictor" } else { self.scheme.0 };
        let passes = self.passes.filter(|_| form == "Predictor").map_or(String::new(), |n| format!(", passes: {n}"));
        let order = if self.allowed.losses || self.has("Absorbing") { 2 } else { self.scheme.1 };
        // Like the step, it would else follow from the loads and from an estimate of the highest mode.
        let cutoff = frame.number(4.0, super::frame::FREQUENCY);
        let step =
            self.steps.map_or(String::new(), |steps| format!(", step: {}", frame.number(END / steps as f64, TIME)));
        let text = format!(
            "(\n    domain: {},\n    walls: ({walls}),\n    images: {{{}}},\n    material: {},\n    regions: [{regions}],\n    \
             sources: [{sources}],\n    time: (end: {}, order: {order}{step}, viscous_cutoff: {cutoff}),\n    penalty: (form: {form}{passes}),\n    \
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
