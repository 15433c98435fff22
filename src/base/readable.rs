//! Quantities as people read them, for messages and labels.

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// `value` to three significant digits, with no needless zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

/// The prefix that puts `size` between 1 and 1000, and its factor.
pub fn prefix(size: f64) -> (&'static str, f64) {
    const PREFIXES: [(&str, f64); 7] =
        [("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0), ("m", 1e-3), ("µ", 1e-6), ("n", 1e-9)];
    let fits = |&(_, factor): &(&str, f64)| (0.9995..999.5).contains(&(size.abs() / factor));
    PREFIXES.into_iter().find(fits).unwrap_or(("", 1.0))
}

/// An SI value with the prefix that suits it: "2.5 mm".
pub fn quantity(value: f64, unit: &str) -> String {
    let (prefix, factor) = if unit == "s" && value >= 1.0 { ("", 1.0) } else { prefix(value) };
    format!("{} {prefix}{unit}", number(value / factor))
}

/// "(x: 4 mm, y: 0 m)".
pub fn point(coordinates: &[f64]) -> String {
    let parts: Vec<_> =
        AXES.iter().zip(coordinates).map(|(name, &x)| format!("{name}: {}", quantity(x, "m"))).collect();
    format!("({})", parts.join(", "))
}

/// "x from 0 m to 25 mm, y from …", from the ends of each axis.
pub fn extent(ends: impl Iterator<Item = [f64; 2]>) -> String {
    let axis =
        |(name, [from, to]): (&str, [f64; 2])| format!("{name} from {} to {}", quantity(from, "m"), quantity(to, "m"));
    Vec::from_iter(AXES.into_iter().zip(ends).map(axis)).join(", ")
}

/// "27,625".
pub fn count(value: usize) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_a_prefix() {
        assert_eq!(quantity(1.9047e-4, "s"), "190 µs");
        assert_eq!(quantity(0.99999, "m"), "1 m");
        assert_eq!(point(&[-0.025, 0.0]), "(x: -25 mm, y: 0 m)");
        assert_eq!(count(1_027_005), "1,027,005");
    }
}
