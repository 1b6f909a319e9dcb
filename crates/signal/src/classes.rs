//! What the name of a class says.

/// The P300 class that holds the response.
pub const TARGET: &str = "target";

/// 13 for `13Hz` or `13 hz`.
pub fn frequency_hz(class: &str) -> Option<f64> {
    let number: f64 = class.to_ascii_lowercase().strip_suffix("hz")?.trim().parse().ok()?;
    (number.is_finite() && number > 0.0).then_some(number)
}
