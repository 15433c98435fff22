//! Moduli, motions and forces that no tissue has. Most come from a plain number that was meant in kPa or in µm.
//!
//! A case without units, such as a unit square of density 1, is no model of tissue, and is not judged.

use super::remarks::Remark;
use super::survey::{Action, Subject};
use crate::discretise::element_centres;
use crate::read::case::Case;
use base::readable::{number, quantity};
use base::sem::{Point, map};
use base::warning::Warning;
use engine::elasticity::Field;
use engine::elasticity::material::{Kind, Material};
use engine::stepping::Pulse;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// A density below this, in kg/m³, is a gas's, or has no unit.
const LIGHTEST: f64 = 5.0;
/// Nothing is denser than this.
const HEAVIEST: f64 = 25e3;
/// A domain that is shorter than this, in m, has units even if none is written.
const LARGEST_BODY: f64 = 0.5;
/// The density of a gas was meant in g/cm³ if the waves are faster than tissue's, in m/s, or the domain is as small as an
/// organ, in m. Any other such case has no units.
const FASTEST_TISSUE: f64 = 20.0;
const LARGEST_ORGAN: f64 = 0.25;
/// The speeds of sound in soft tissue, in m/s. Bone and plastics, whose shear waves may be as fast, are denser than this.
const SOUND_SPEEDS: RangeInclusive<f64> = 1440.0..=1650.0;
const DENSEST_SOFT: f64 = 1150.0;
/// A pulse that takes so many times as long as the run is hardly meant.
const LONGEST_PULSE: f64 = 30.0;
/// In Pa: the softest tissue, the stiffest soft one, and the stiffest material of any kind.
const SOFTEST: f64 = 100.0;
const STIFFEST_SOFT: f64 = 50e6;
const STIFFEST: f64 = 500e9;
/// In Pa·s. Tissue has more only in slow creep.
const MOST_VISCOUS: f64 = 100.0;
/// A load is judged by a rough estimate of its strain, which must pass this. The run itself measures lesser ones.
const ABSURD_STRAIN: f64 = 5.0;

/// Whether a case is meant in SI units, given the greatest density of its tissue.
pub(super) fn has_units(case: &Case, density: f64) -> bool {
    let [low, high] = case.domain.extent();
    density >= LIGHTEST && (case.has_written_units || (0..3).all(|a| high[a] - low[a] < LARGEST_BODY))
}

/// The greatest values of one material, since an image may fall to 0 at its edges.
struct Peaks<'a> {
    name: String,
    material: &'a Material,
    points: Vec<Point>,
}

impl Peaks<'_> {
    fn greatest(&self, value: impl Fn(Point) -> f64) -> f64 {
        self.points.iter().map(|&point| value(point)).fold(0.0, f64::max)
    }

    fn of(&self, field: &Field) -> f64 {
        field.constant.unwrap_or_else(|| self.greatest(|point| field.at(point, 0.0)))
    }

    /// That at short times, or 0 for a fluid.
    fn modulus(&self) -> f64 {
        let relaxing = self.material.relaxation().iter().map(|[modulus, _]| self.of(modulus));
        self.of(self.material.terms.shear_modulus()) + relaxing.sum::<f64>()
    }

    fn remark(&self, kind: &'static str, field: &Field, what: String, unit: &str) -> Remark {
        let remedy = format!("check its units, as plain numbers are in {unit}");
        Remark::new(&self.name, Warning::new(kind, format!("{} has {what}", self.name), remedy).at(&field.place))
    }
}

/// The warnings of the materials that are `present`, given the greatest density and the least speed of them all. With
/// `spares_soft`, another warning has spoken of a soft one.
pub(super) fn materials(
    case: &Case,
    present: &[bool],
    (heaviest, slowest): (f64, f64),
    spares_soft: bool,
) -> Vec<Warning> {
    let (medium, [low, high], is_judged) = (&case.medium, case.domain.extent(), has_units(case, heaviest));
    let is_organ = slowest > FASTEST_TISSUE || (0..3).all(|a| high[a] - low[a] < LARGEST_ORGAN);
    if !(is_judged || (heaviest < LIGHTEST && is_organ)) {
        return Vec::new();
    }
    let mut points = Vec::from_iter(medium.materials().map(|_| Vec::new()));
    if !medium.materials().all(Material::is_constant) {
        for point in element_centres(&case.domain).map(|centre| case.domain.position(centre)) {
            medium.number_at(point).into_iter().for_each(|number| points[number].push(point));
        }
    }
    let peaks = |(number, points): (usize, Vec<Point>)| {
        let name = if number == 0 { "the `material`".into() } else { format!("region {number}") };
        (present[number] && !medium.is_held(number)).then(|| Peaks { name, material: medium.material(number), points })
    };
    let (all, mut remarks) = (Vec::from_iter(points.into_iter().enumerate().filter_map(peaks)), Vec::new());
    let softest = all.iter().map(Peaks::modulus).filter(|&modulus| modulus > 0.0).fold(f64::INFINITY, f64::min);
    for one in &all {
        let (Material { density, terms, .. }, modulus) = (one.material, one.modulus());
        let density_is = |what: &str| format!("a density of {} kg/m3, which is {what}", number(one.of(density)));
        if modulus > 0.0 && (f64::MIN_POSITIVE..LIGHTEST).contains(&one.of(density)) {
            remarks.push(one.remark("gas-density", density, density_is("that of a gas"), "kg/m3"));
        } else if one.of(density) > HEAVIEST {
            remarks.push(one.remark("implausible-density", density, density_is("more than any metal's"), "kg/m3"));
        }
        // The modulus may follow from that density and a speed.
        if !is_judged {
            continue;
        }
        let speed = (modulus / one.of(density)).sqrt();
        if SOUND_SPEEDS.contains(&speed) && (LIGHTEST..DENSEST_SOFT).contains(&one.of(density)) {
            let cause = format!(
                "{} has a shear speed of {}, which is tissue's speed of sound",
                one.name,
                quantity(speed, "m/s")
            );
            let remedy = "give it that of shear waves, about 1 to 10 m/s; if it is bone, give it its density";
            let warning = Warning::new("implausible-modulus", cause, remedy).at(&terms.shear_modulus().place);
            remarks.push(Remark::new(&one.name, warning).on("sound"));
            continue;
        }
        let of_fibres = terms.columns().filter(|(column, _)| column.kind == Kind::Modulus && !column.term.is_isotropic);
        let of_fibres = of_fibres.map(|(_, field)| ("along its fibres a", field, one.of(field)));
        for (which, field, value) in [("a shear", terms.shear_modulus(), modulus)].into_iter().chain(of_fibres) {
            let (topic, fault) = match value {
                0.0 => continue,
                ..SOFTEST if !spares_soft => ("soft", "softer than any tissue but a near fluid"),
                _ if value > STIFFEST || (value == softest && value > STIFFEST_SOFT) => {
                    ("stiff", "far stiffer than any soft tissue")
                }
                _ => continue,
            };
            let what = format!("{which} modulus of {}, which is {fault}", quantity(value, "Pa"));
            remarks.push(one.remark("implausible-modulus", field, what, "Pa").on(topic));
        }
        let viscosity = one.of(one.material.viscosity());
        if !case.is_static() && viscosity > MOST_VISCOUS && viscosity > modulus * case.timing.end {
            let what =
                format!("a viscosity of {}, with which it creeps and carries no wave", quantity(viscosity, "Pa.s"));
            remarks.push(one.remark("implausible-viscosity", one.material.viscosity(), what, "Pa.s"));
        }
    }
    Remark::merge(remarks)
}

/// The warnings of pulses that begin within the run, but take far longer than it.
pub(super) fn long_pulses(actions: &[Action], end: f64) -> Vec<Warning> {
    let remark = |action: &Action| {
        let time_of = |pulse: &Pulse| match *pulse {
            Pulse::Rect { duration, count: 1, .. } => Some(("lasts", duration, "s")),
            Pulse::Rect { period, .. } => Some(("has a period of", period, "s")),
            Pulse::Sine { frequency, .. } => Some(("has a period of", 1.0 / frequency, "Hz")),
            _ => None,
        };
        let (verb, time, unit) = action.signal.0.iter().filter_map(time_of).find(|own| own.1 > LONGEST_PULSE * end)?;
        let (Subject { name, place, .. }, [time, length]) = (&action.subject, [time, end].map(|t| quantity(t, "s")));
        let cause = format!("the pulse of {name} {verb} {time}, in a run of {length}");
        let remedy = format!("check its units, as plain numbers are in {unit}; a constant load needs no pulse");
        let warning = Warning::new("long-pulse", cause, remedy).at(place);
        action.timeline.onset.is_some_and(|onset| onset < end).then(|| Remark::new(name, warning))
    };
    Remark::merge(Action::by_subject(actions).filter_map(|(_, terms)| terms.iter().find_map(remark)))
}

/// The warnings of loads that would strain even tissue of this `speed` and `density`, the case's stiffest, beyond reason.
pub(super) fn loads(case: &Case, actions: &[Action], speed: f64, density: f64) -> Vec<Warning> {
    let [low, high] = case.domain.extent();
    let remark = |action: &Action| {
        let (Subject { name, place, wall, is_motion }, timeline) = (&action.subject, &action.timeline);
        let (component, size) = action.peak.map(|(component, size)| (component, size * timeline.peak))?;
        // The distance that a wave goes while the load rises.
        let rise = timeline.frequency.map(|frequency| 1.0 / (TAU * frequency)).or(timeline.half_width);
        let length = if case.is_static() { f64::INFINITY } else { speed * rise.unwrap_or(case.timing.end) };
        if *is_motion {
            let excess = (size / length / ABSURD_STRAIN).max(size / map::distance(low, high));
            let cause = format!("{name} reaches {}, which is far from a small motion", quantity(size, "m"));
            let warning = Warning::new("implausible-motion", cause, "check its units, as plain numbers are in m");
            return (excess > 1.0).then(|| Remark::new(name, warning.at(place)).ranked(size));
        }
        // Pressure alone bears a force that varies only along itself.
        let across = (0..3).filter(|&a| a != component).filter_map(|a| action.footprint?.widths[a]).reduce(f64::min)?;
        let (stress, unit) = match wall {
            Some(_) => (size * (length / across).min(1.0), "Pa"),
            None => (size * length.min(across), "N/m3"),
        };
        let strain = stress / (density * speed * speed);
        (strain > ABSURD_STRAIN).then(|| {
            let cause = format!("{name} reaches {} {unit}, which would tear the tissue", number(size));
            let remedy = format!("check the modulus, and its own units, as plain numbers are in {unit}");
            Remark::new(name, Warning::new("implausible-force", cause, remedy).at(place)).ranked(strain)
        })
    };
    Remark::merge(actions.iter().filter_map(remark))
}
