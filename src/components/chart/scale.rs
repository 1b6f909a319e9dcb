//! From values to places, with round numbers to mark.

pub struct Scale {
    low: f64,
    high: f64,
    step: f64,
    from: f64,
    to: f64,
}

impl Scale {
    /// Covers `range`, or else `values`, from place `from` to place `to`, with ticks about `spacing` apart.
    pub fn new(
        range: Option<(f64, f64)>,
        values: impl Iterator<Item = f64>,
        (from, to): (f64, f64),
        spacing: f64,
    ) -> Self {
        let mut values = values.filter(|value| value.is_finite()).peekable();
        let first = values.peek().copied().unwrap_or(0.0);
        let mut are_counts = values.peek().is_some();
        let fitted = values
            .inspect(|value| are_counts &= value.fract() == 0.0)
            .fold((first, first), |(low, high), value| (value.min(low), value.max(high)));
        let (low, high) = range.filter(|(low, high)| (high - low).is_finite()).unwrap_or(fitted);
        let high = if high > low { high } else { low + low.abs().max(1.0) };
        let rough = (high - low) / ((to - from).abs() / spacing).max(2.0);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|round| round * power * 1.3 >= rough).unwrap_or(10.0) * power;
        let step = if are_counts { step.max(1.0) } else { step };
        match range {
            Some(_) => Self { low, high, step, from, to },
            None => Self { low: (low / step).floor() * step, high: (high / step).ceil() * step, step, from, to },
        }
    }

    /// Values out of range go to the edge.
    pub fn place(&self, value: f64) -> f64 {
        self.from + (self.to - self.from) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The place and label of each tick.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let (first, last) =
            ((self.low / self.step - 1e-9).ceil() as i64, (self.high / self.step + 1e-9).floor() as i64);
        (first..=last).map(move |index| {
            let value = index as f64 * self.step;
            (self.place(value), format!("{value:.decimals$}"))
        })
    }
}

/// About three significant digits, and whole numbers as they are.
pub fn figure(value: f64) -> String {
    let decimals = if value.fract() == 0.0 { 0.0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) };
    format!("{value:.*}", decimals as usize)
}
