//! Fits the domain to the plane interfaces of its tissue, and warns of those that it cannot follow.

use crate::schema::domain as schema;
use crate::syntax::Scope;
use base::error::Result;
use base::readable::prefix;
use base::warning::Warning;
use engine::elasticity::Domain;
use engine::elasticity::axis_pairs::{can_do_without_fft, has_no_loose_end, is_cheap_to_make_exact};
use engine::elasticity::material::{Medium, jumps};

/// More faces than this are no advice that anyone would take.
const MOST_ADVISED: usize = 12;

/// `domain` with a broken pressure, and slivers, wherever the stiffness jumps across a plane of faces.
pub(super) fn fit(scope: &Scope, keys: &schema::Domain, domain: &Domain, medium: &Medium) -> Result<Domain> {
    let (mut fitted, mut interfaces) = (domain.clone(), Vec::new());
    let has_images = scope.parameters.values().any(|value| value.expr.images().next().is_some());
    for (a, node) in keys.axes().into_iter().enumerate() {
        let (axis, name) = (&domain.inner.axes()[a], ["x", "y", "z"][a]);
        let warn = |kind, cause: String, remedy: &str| {
            let cause = cause + ", which makes the error first order";
            scope.warn(Warning::new(kind, cause, remedy).at(&scope.document.place(node)));
        };
        if let Some(planes) =
            jumps::misfit_planes(domain, medium, a, has_images).filter(|planes| planes.len() <= MOST_ADVISED)
        {
            let thinnest = planes.windows(2).map(|pair| pair[1] - pair[0]).fold(axis.least_size(), f64::min);
            let faces =
                Vec::from_iter(planes.iter().map(|&x| format!("\"{}\"", exactly(x, jumps::ON_FACE * thinnest))));
            let remedy = format!("give that axis `faces: [{}]`", faces.join(", "));
            warn("cut-elements", format!("a plane interface cuts elements along {name}"), &remedy);
        }
        let mut found = jumps::on_faces(domain, medium, a);
        let has_fluid = found.iter().any(|(interface, _)| interface.fluid_side.is_some());
        let is_wanted = has_fluid || !scope.document.read(node)?.faces.is_empty();
        let is_affordable = is_cheap_to_make_exact(&fitted, a) || is_wanted && can_do_without_fft(domain, a);
        if !found.is_empty() && !is_affordable {
            let remedy = match can_do_without_fft(domain, a) {
                true => "list one in `faces` to accept a much slower step",
                false => "use fewer elements, with `faces` to follow thin layers",
            };
            let cause = format!("the {name} axis is too long for the pressure to jump at its interfaces");
            warn("continuous-pressure", cause, remedy);
            found.clear();
        }
        let faces = axis.elements() - usize::from(!domain.periodic()[a]);
        if has_no_loose_end(domain, a) && !has_fluid && found.len() == faces {
            let weakest = (0..faces).min_by(|&a, &b| found[a].1.total_cmp(&found[b].1));
            found.drain(weakest.map_or(0..0, |number| number..number + 1));
            if axis.elements() > 1 {
                let cause =
                    format!("every face along {name} is an interface, and the pressure cannot jump at all of them");
                warn("continuous-pressure", cause, "add an element");
            }
        }
        interfaces.push(found.into_iter().map(|(interface, _)| interface).collect());
        fitted = domain.with_interfaces(&interfaces)?;
    }
    Ok(fitted)
}

/// A length with the fewest digits that keep it within `precision`.
fn exactly(length: f64, precision: f64) -> String {
    if length.abs() <= precision {
        return "0 m".into();
    }
    let (prefix, factor) = if length.abs() < 1.0 { prefix(length) } else { ("", 1.0) };
    let mut roundings = (0..16).map(|digits| format!("{:.digits$}", length / factor));
    let shortest =
        roundings.find(|text| text.parse().is_ok_and(|value: f64| (value * factor - length).abs() <= precision));
    format!("{} {prefix}m", shortest.unwrap_or_else(|| (length / factor).to_string()))
}
