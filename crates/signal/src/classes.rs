//! What the name of a class says.

/// The P300 class that holds the response.
pub const TARGET: &str = "target";

/// 13 for `13Hz`, `13 hz` or `13Hz@90`.
pub fn frequency_hz(class: &str) -> Option<f64> {
    flicker(class).map(|(frequency_hz, _)| frequency_hz)
}

/// In radians: a quarter turn for `13Hz@90`, which starts that far into its cosine, and zero where none is named.
pub fn phase(class: &str) -> f64 {
    flicker(class).map_or(0.0, |(_, degrees)| degrees.to_radians())
}

fn flicker(class: &str) -> Option<(f64, f64)> {
    let (frequency, degrees) = class.split_once('@').unwrap_or((class, "0"));
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let frequency_hz = number(frequency.trim_end().to_ascii_lowercase().strip_suffix("hz")?)?;
    Some((frequency_hz, number(degrees.trim_end_matches('°'))?)).filter(|_| frequency_hz > 0.0)
}
