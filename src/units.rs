//! Sizes and times for people.

/// `value` in the greatest unit that it reaches. Each unit comes with its size.
fn scaled(value: f64, units: &[(f64, &str)]) -> String {
    let (size, name) = units.iter().rfind(|unit| value >= unit.0).unwrap_or(&units[0]);
    match value / size {
        huge if huge >= 1e4 => format!("{huge:.0e} {name}"),
        plain => format!("{} {name}", (plain * 10.0).round() / 10.0),
    }
}

pub fn bytes(bytes: f64) -> String {
    let unit = |power, name| (1024f64.powi(power), name);
    scaled(bytes, &[unit(1, "KiB"), unit(2, "MiB"), unit(3, "GiB"), unit(4, "TiB")])
}

pub fn time(seconds: f64) -> String {
    scaled(
        seconds,
        &[
            (1e-3, "ms"),
            (1.0, "s"),
            (60.0, "min"),
            (3600.0, "h"),
            (86_400.0, "days"),
            (31_557_600.0, "years"),
        ],
    )
}
