//! Where a NRRD header puts its voxels: by `space directions`, or by the older `spacings`.

use super::header::Header;
use crate::formats::binary::Parsed;
use crate::formats::image::volume::Geometry;
use std::str::FromStr;

/// The sizes of the axes in space, and their geometry if the header has one.
pub(super) fn read(header: &Header, sizes: &[usize]) -> Parsed<(Vec<usize>, Option<Geometry>)> {
    let directions = header.vectors("space directions")?;
    if directions.as_ref().is_some_and(|directions| directions.len() != sizes.len()) {
        return Err(header.invalid("space directions"));
    }
    let kinds: Vec<String> = per_axis(header, "kinds", sizes.len())?.unwrap_or_default();
    let is_spatial = |&axis: &usize| match &directions {
        Some(directions) => directions[axis].is_some(),
        None => kinds
            .get(axis)
            .is_none_or(|kind| ["domain", "space", "none", "???"].contains(&kind.to_lowercase().as_str())),
    };
    let (axes, others): (Vec<_>, Vec<_>) = (0..sizes.len()).partition(is_spatial);
    if let Some(&axis) = others.iter().find(|&&axis| sizes[axis] > 1) {
        return Err(format!("it has {} values a voxel, and not one", sizes[axis]));
    }
    let origin = match header.vectors("space origin")?.as_deref() {
        None | Some([None]) => None,
        Some(&[origin]) => origin,
        Some(_) => return Err(header.invalid("space origin")),
    };
    let pick = |values: &[f64], absent: f64| {
        [0, 1, 2].map(|i| axes.get(i).map(|&axis| values[axis]).filter(|value| !value.is_nan()).unwrap_or(absent))
    };
    let geometry = if let Some(directions) = directions {
        let steps = [0, 1, 2].map(|i| axes.get(i).and_then(|&axis| directions[axis]).unwrap_or_default());
        let units = units(header, "space units")?;
        Some((
            Geometry { origin: origin.unwrap_or_default(), steps },
            [0, 1, 2].map(|a| units.get(a).copied().unwrap_or(1e3)),
        ))
    } else if let Some(spacings) = spacings(header, sizes)? {
        let mins = per_axis(header, "axis mins", sizes.len())?.unwrap_or(vec![f64::NAN; sizes.len()]);
        let first = |axis: usize| mins[axis] + if is_node(header, axis) { 0.0 } else { spacings[axis] / 2.0 };
        let firsts: Vec<_> = (0..sizes.len()).map(first).collect();
        let mut units = units(header, "units")?;
        units.resize(sizes.len(), 1e3);
        Some((Geometry::aligned(origin.unwrap_or(pick(&firsts, 0.0)), pick(&spacings, 0.0)), pick(&units, 1e3)))
    } else {
        None
    };
    let signs = signs(header)?;
    let geometry = geometry.map(|(geometry, units)| geometry.divided_by([0, 1, 2].map(|a| signs[a] * units[a])));
    Ok((axes.iter().map(|&axis| sizes[axis]).collect(), geometry))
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

/// How many of each unit make a metre.
fn units(header: &Header, field: &str) -> Parsed<Vec<f64>> {
    let per_metre = |unit: &String| match unit.to_lowercase().trim_end_matches('s') {
        "m" | "meter" | "metre" if !unit.eq_ignore_ascii_case("ms") => Ok(1.0),
        "cm" | "centimeter" | "centimetre" => Ok(1e2),
        "" | "mm" | "millimeter" | "millimetre" => Ok(1e3),
        "um" | "µm" | "μm" | "micron" | "micrometer" | "micrometre" => Ok(1e6),
        _ => Err(format!("its `{field}` include `{unit}`, which is not m, cm, mm or um")),
    };
    header.list::<String>(field)?.unwrap_or_default().iter().map(per_metre).collect()
}

/// The signs that turn the header's space into LPS.
fn signs(header: &Header) -> Parsed<[f64; 3]> {
    match header.get("space").unwrap_or("lps").to_lowercase().replace(['-', ' ', '_'], "").as_str() {
        "ras" | "rightanteriorsuperior" => Ok([-1.0, -1.0, 1.0]),
        "las" | "leftanteriorsuperior" => Ok([1.0, -1.0, 1.0]),
        "lps" | "leftposteriorsuperior" | "scannerxyz" | "3drighthanded" | "3dlefthanded" => Ok([1.0; 3]),
        _ => Err(format!("its space, `{}`, is not one of NRRD's spaces of three axes", header.required("space")?)),
    }
}
