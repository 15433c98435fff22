//! Where a NRRD header puts its voxels: by `space directions`, or by the older `spacings`.

use super::header::Header;
use crate::image::volume::{Geometry, per_metre};
use crate::reading::flaw::Parsed;
use std::str::FromStr;

/// What a header says of space.
pub(super) struct Space {
    /// The indices that run through space.
    pub axes: Vec<usize>,
    pub geometry: Option<Geometry>,
    /// A unit that is no length. The geometry takes it for mm.
    pub unknown_unit: Option<String>,
}

pub(super) fn read(header: &Header, sizes: &[usize]) -> Parsed<Space> {
    let directions = header.vectors("space directions")?;
    if directions.as_ref().is_some_and(|directions| directions.len() != sizes.len()) {
        return Err(header.invalid("space directions"));
    }
    let kinds: Vec<String> = per_axis(header, "kinds", sizes.len())?.unwrap_or_default();
    let is_spatial = |&axis: &usize| match &directions {
        // An axis that moves only in time is a series.
        Some(directions) => directions[axis].is_some_and(|step| step != [0.0; 3] || sizes.len() <= 3),
        None => kinds
            .get(axis)
            .is_none_or(|kind| ["domain", "space", "none", "???"].contains(&kind.to_lowercase().as_str())),
    };
    let axes: Vec<_> = (0..sizes.len()).filter(is_spatial).take(3).collect();
    let origin = match header.vectors("space origin")?.as_deref() {
        None | Some([None]) => None,
        Some(&[origin]) => origin,
        Some(_) => return Err(header.invalid("space origin")),
    };
    let pick = |values: &[f64], absent: f64| {
        [0, 1, 2].map(|i| axes.get(i).map(|&axis| values[axis]).filter(|value| !value.is_nan()).unwrap_or(absent))
    };
    // The units of x, y and z: `units` has one for each index, and `space units` one for each coordinate.
    let mut units: Vec<String> = header.list("space units")?.unwrap_or_default();
    let geometry = if let Some(directions) = directions {
        let steps = [0, 1, 2].map(|i| axes.get(i).and_then(|&axis| directions[axis]).unwrap_or_default());
        Some(Geometry { origin: origin.unwrap_or_default(), steps })
    } else if let Some(spacings) = spacings(header, sizes)? {
        let mins = per_axis(header, "axis mins", sizes.len())?.unwrap_or(vec![f64::NAN; sizes.len()]);
        let first = |axis: usize| mins[axis] + if is_node(header, axis) { 0.0 } else { spacings[axis] / 2.0 };
        let firsts: Vec<_> = (0..sizes.len()).map(first).collect();
        if let Some(by_index) = header.list::<String>("units")?.filter(|all| all.iter().any(|unit| !unit.is_empty())) {
            units = axes.iter().map(|&axis| by_index.get(axis).cloned().unwrap_or_default()).collect();
        }
        Some(Geometry::aligned(origin.unwrap_or(pick(&firsts, 0.0)), pick(&spacings, 0.0)))
    } else {
        None
    };
    units.resize(3, String::new());
    let signs = signs(header)?;
    let divisors = [0, 1, 2].map(|a| signs[a] * per_metre(&units[a]).unwrap_or(1e3));
    let unknown_unit = units.into_iter().find(|unit| geometry.is_some() && per_metre(unit).is_none());
    Ok(Space { axes, geometry: geometry.map(|geometry| geometry.divided_by(divisors)), unknown_unit })
}

fn per_axis<T: FromStr>(header: &Header, field: &str, axes: usize) -> Parsed<Option<Vec<T>>> {
    match header.list(field)? {
        Some(entries) if entries.len() != axes => Err(header.invalid(field)),
        entries => Ok(entries),
    }
}

/// Whether `axis mins` and `axis maxs` are the centres of the outer voxels, and not their outer faces.
fn is_node(header: &Header, axis: usize) -> bool {
    header
        .get("centers")
        .and_then(|centres| centres.split_whitespace().nth(axis))
        .is_some_and(|centre| centre.eq_ignore_ascii_case("node"))
}

fn spacings(header: &Header, sizes: &[usize]) -> Parsed<Option<Vec<f64>>> {
    let [spacings, mins, maxs] =
        ["spacings", "axis mins", "axis maxs"].map(|field| per_axis::<f64>(header, field, sizes.len()));
    let from_ends = mins?.zip(maxs?).map(|(mins, maxs)| {
        (0..sizes.len()).map(|a| (maxs[a] - mins[a]) / (sizes[a] as f64 - f64::from(is_node(header, a)))).collect()
    });
    Ok(spacings?.or(from_ends))
}

/// The signs that turn the header's space into LPS.
fn signs(header: &Header) -> Parsed<[f64; 3]> {
    match header.get("space").unwrap_or("lps").to_lowercase().replace(['-', ' ', '_'], "").trim_end_matches("time") {
        "ras" | "rast" | "rightanteriorsuperior" => Ok([-1.0, -1.0, 1.0]),
        "las" | "last" | "leftanteriorsuperior" => Ok([1.0, -1.0, 1.0]),
        "lps" | "lpst" | "leftposteriorsuperior" | "scannerxyz" | "3drighthanded" | "3dlefthanded" => Ok([1.0; 3]),
        _ => Err(format!("its space, `{}`, is not one of NRRD's spaces", header.required("space")?).into()),
    }
}
