//! What a chart shows.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Low and high; drawn as a band.
    pub interval: Option<(f64, f64)>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, interval: None }
    }

    pub fn within(x: f64, y: f64, low: f64, high: f64) -> Self {
        Self { x, y, interval: Some((low, high)) }
    }
}

/// Its place in the chart gives it a colour, a dash and a marker.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
    /// Markers alone, with no line.
    pub scatter: bool,
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), scatter: false }
    }

    pub fn scatter(name: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { scatter: true, ..Self::line(name, points) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    /// With its unit: "Accuracy (%)".
    pub label: String,
    /// Otherwise it fits the data.
    pub range: Option<(f64, f64)>,
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), range: None }
    }

    pub fn between(label: impl Into<String>, low: f64, high: f64) -> Self {
        Self { label: label.into(), range: Some((low, high)) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    /// Names it to screen readers and heads the saved file. The page shows its own heading.
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Level lines with their labels: `("Chance", 50.0)`.
    pub levels: Vec<(String, f64)>,
}
