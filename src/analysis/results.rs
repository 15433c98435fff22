//! What `analyse` prints and `analysis.json` holds, in SI units. What the data do not support is null or empty.

use super::estimate::{Estimate, Note};
use super::push::dispersion::Tone;
use super::push::group::Group;
use super::push::section::Section;
use super::push::voigt::KelvinVoigt;
use super::statistics::Spread;
use super::vibration::elastogram::{Estimates, Moduli, Patch};
use base::error::Control;
use base::readable::{AXES, count, number, point, quantity};
use serde::Serialize;
use std::borrow::Borrow;

/// The frequency at which phantoms are usually compared.
const QUOTED_FREQUENCY: f64 = 200.0;

#[derive(Default, Serialize)]
pub(crate) struct Results {
    pub group_speed: Option<f64>,
    group_speed_uncertainty: Option<f64>,
    /// ρc² and 3ρc², as if the tissue were elastic.
    shear_modulus: Option<f64>,
    young_modulus: Option<f64>,
    pub(super) density: f64,
    window: Option<Window>,
    pub(super) kelvin_voigt: Option<KelvinVoigt>,
    pub(super) local_speed: Option<Spread>,
    pub(super) inversion: Option<Moduli>,
    /// Why each missing estimate is missing, and what to know of the others.
    notes: Vec<Note>,
    pub(super) dispersion: Vec<Tone>,
}

/// Where the wave was followed.
#[derive(Serialize)]
struct Window {
    axis: &'static str,
    push: f64,
    from: f64,
    to: f64,
    /// The middle of the slab: one of these two.
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lateral: Option<f64>,
    thickness: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    spreading: Option<&'static str>,
}

impl Results {
    pub(super) fn new(density: f64) -> Self {
        Self { density, ..Self::default() }
    }

    /// The estimate, if there is one; otherwise its reason is noted.
    pub(super) fn keep<T>(&mut self, what: &str, estimate: Estimate<T>) -> Option<T> {
        estimate.map_err(|reason| self.notes.push(Note { text: format!("no {what}: {}", reason.text), ..reason })).ok()
    }

    pub(super) fn note(&mut self, note: Option<Note>) {
        self.notes.extend(note);
    }

    /// The frequency of the dispersion curve that is printed.
    pub(super) fn quoted_tone(&self) -> Option<&Tone> {
        let usual = self.dispersion.iter().find(|tone| tone.frequency == QUOTED_FREQUENCY);
        usual.or(self.dispersion.get(self.dispersion.len() / 2))
    }

    pub(super) fn set_section(&mut self, section: &Section) {
        let (middle, is_push) = (section.offsets()[section.row], !section.is_piston());
        self.window = Some(Window {
            axis: AXES[section.along],
            push: section.push,
            from: section.window[0],
            to: section.window[1],
            depth: is_push.then_some(middle),
            lateral: (!is_push).then_some(middle),
            thickness: section.thickness,
            spreading: is_push.then_some(if section.spreads { "cylindrical" } else { "plane" }),
        });
    }

    pub(super) fn set_group(&mut self, section: &Section, group: &Group) {
        let (modulus, [a, b]) = (self.density * group.speed.powi(2), group.columns.map(|i| section.positions()[i]));
        (self.group_speed, self.group_speed_uncertainty) = (Some(group.speed), Some(group.uncertainty));
        (self.shear_modulus, self.young_modulus) = (Some(modulus), Some(3.0 * modulus));
        if let Some(window) = &mut self.window {
            (window.from, window.to) = (a.min(b), a.max(b));
        }
    }

    /// The answer in a few lines. A note that speaks of a choice is followed by a front end's `name` for it.
    pub fn describe<S: Borrow<str>>(&self, name: impl Fn(Control) -> S) -> String {
        let mut rows = Vec::new();
        if let Some(Window { axis, push, from, to, depth, lateral, thickness, .. }) = self.window {
            let (across, source) = if depth.is_some() { ("depth", "push") } else { ("lateral position", "piston") };
            let lengths = [push, from, to, depth.or(lateral).unwrap_or_default(), thickness / 2.0];
            let [push, from, to, middle, half] = lengths.map(|x| quantity(x, "m"));
            let slab = if thickness > 0.0 { format!(" ± {half}") } else { String::new() };
            rows.push((
                "window",
                format!("{axis} from {from} to {to}, at {across} {middle}{slab}; the {source} is at {push}"),
            ));
        }
        if let (Some(speed), Some(uncertainty), Some(modulus)) =
            (self.group_speed, self.group_speed_uncertainty, self.shear_modulus)
        {
            let digits = (3.0 - speed.log10().floor()).max(0.0) as usize;
            let shown = uncertainty.max(10f64.powi(-(digits as i32)));
            rows.push(("group speed", format!("{speed:.digits$} ± {shown:.digits$} m/s")));
            let [shear, young] = [modulus, 3.0 * modulus].map(|modulus| quantity(modulus, "Pa"));
            rows.push((
                "modulus",
                format!("shear {shear}, Young's {young}, if elastic and of {} kg/m3", number(self.density)),
            ));
        }
        if let (Some(tone), [first, .., last]) = (self.quoted_tone(), &self.dispersion[..]) {
            let [at, low, high] = [tone, first, last].map(|tone| quantity(tone.frequency, "Hz"));
            let (speed, loss) = (number(tone.phase_speed), number(tone.attenuation));
            rows.push(("phase speed", format!("{speed} m/s and {loss} Np/m at {at}; measured from {low} to {high}")));
        }
        if let Some(KelvinVoigt { shear_modulus, viscosity, misfit }) = self.kelvin_voigt {
            let (modulus, viscosity) = (quantity(shear_modulus, "Pa"), number(viscosity));
            rows.push(("Kelvin–Voigt", format!("{modulus} and {viscosity} Pa.s, off by {:.1}%", 100.0 * misfit)));
        }
        let spread = |spread: &Spread, show: &dyn Fn(f64) -> String| {
            format!("median {}; 90% lie from {} to {}", show(spread.median), show(spread.low), show(spread.high))
        };
        rows.extend(self.local_speed.map(|speeds| ("local speed", spread(&speeds, &|speed| number(speed) + " m/s"))));
        if let Some(moduli) = &self.inversion {
            let field = if moduli.uses_curl { "the curl" } else { "the displacement, as if there were no pressure" };
            let (frequency, points) = (quantity(moduli.combined.frequency, "Hz"), count(moduli.combined.points));
            let (mean, share) =
                (if moduli.frequencies.is_empty() { "" } else { "a mean of " }, 100.0 * moduli.coverage);
            rows.push((
                "inversion",
                format!("{points} points at {mean}{frequency}, {share:.0}% of the tissue, from {field}"),
            ));
            rows.push(("storage", spread(&moduli.combined.storage_modulus, &|modulus| quantity(modulus, "Pa"))));
            rows.push(("loss", spread(&moduli.combined.loss_modulus, &|modulus| quantity(modulus, "Pa"))));
            for Estimates { frequency, storage_modulus, loss_modulus, points } in &moduli.frequencies {
                let [storage, loss] = [storage_modulus, loss_modulus].map(|spread| quantity(spread.median, "Pa"));
                let (frequency, points) = (quantity(*frequency, "Hz"), count(*points));
                rows.push(("", format!("at {frequency}: medians of {storage} and {loss}, on {points} points")));
            }
            if let Some(Patch { position, storage_modulus }) = moduli.stiffest {
                let place = point(&position[..if position[2] == 0.0 { 2 } else { 3 }]);
                rows.push(("stiffest", format!("{} around {place}", quantity(storage_modulus, "Pa"))));
            }
        }
        let notes = self.notes.iter().map(|Note { text, controls }| match controls {
            [] => format!("{text}\n"),
            _ => format!("{text} ({})\n", controls.iter().map(|&control| name(control)).collect::<Vec<_>>().join("; ")),
        });
        rows.into_iter().map(|(label, text)| format!("{label:<14}{text}\n")).chain(notes).collect()
    }
}
