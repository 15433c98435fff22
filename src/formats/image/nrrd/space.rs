//! Where a NRRD header puts its voxels: by `space directions`, or by the older `spacings`.

use super::header::Header;
use crate::image::volume::{Geometry, per_metre};
use crate::reading::flaw::{Flaw, Parsed};
use std::str::FromStr;

/// What a header says of space.
pub(super) struct Space {
    /// The indices that run through space.
    pub axes: Vec<usize>,
    pub geometry: Option<Geometry>,
    /// A unit that is no length. The geometry takes it for mm.
    pub unknown_unit: Option<String>,
    /// As a volume's.
    pub starts_at_face: [bool; 3],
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
    let mut starts_at_face = [false; 3];
    let geometry = if let Some(directions) = directions {
        let steps = [0, 1, 2].map(|i| axes.get(i).and_then(|&axis| directions[axis]).unwrap_or_default());
        Some(Geometry { origin: origin.unwrap_or_default(), steps })
    } else {
        let [firsts, spacings] = firsts_and_spacings(header, sizes)?;
        if let Some(by_index) = header.list::<String>("units")?.filter(|all| all.iter().any(|unit| !unit.is_empty())) {
            units = axes.iter().map(|&axis| by_index.get(axis).cloned().unwrap_or_default()).collect();
        }
        for (is_face, &axis) in starts_at_face.iter_mut().zip(&axes) {
            *is_face = origin.is_none() && !firsts[axis].is_nan() && spacings[axis].is_nan() && !is_node(header, axis);
        }
        let is_placed = origin.is_some() || firsts.iter().chain(&spacings).any(|length| !length.is_nan());
        is_placed.then(|| Geometry::aligned(origin.unwrap_or(pick(&firsts, 0.0)), pick(&spacings, 0.0)))
    };
    units.resize(3, String::new());
    let signs = signs(header)?;
    let divisors = [0, 1, 2].map(|a| signs[a] * per_metre(&units[a]).unwrap_or(1e3));
    let unknown_unit = units.into_iter().find(|unit| geometry.is_some() && per_metre(unit).is_none());
    Ok(Space { axes, geometry: geometry.map(|geometry| geometry.divided_by(divisors)), unknown_unit, starts_at_face })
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

/// The first voxel's centre and the step along each index, from any two of `spacings`, `axis mins` and `axis maxs`.
/// What the header leaves open is NaN. Without a step, `axis mins` stand for the centres.
fn firsts_and_spacings(header: &Header, sizes: &[usize]) -> Parsed<[Vec<f64>; 2]> {
    let given = |field| Ok::<_, Flaw>(per_axis(header, field, sizes.len())?.unwrap_or(vec![f64::NAN; sizes.len()]));
    let (mut spacings, mut firsts, maxs) = (given("spacings")?, given("axis mins")?, given("axis maxs")?);
    for (axis, (first, spacing)) in firsts.iter_mut().zip(&mut spacings).enumerate() {
        let steps = sizes[axis] as f64 - f64::from(is_node(header, axis));
        if spacing.is_nan() {
            *spacing = (maxs[axis] - *first) / steps;
        } else if first.is_nan() {
            *first = maxs[axis] - steps * *spacing;
        }
        if !is_node(header, axis) && !spacing.is_nan() {
            *first += *spacing / 2.0;
        }
    }
    Ok([firsts, spacings])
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
