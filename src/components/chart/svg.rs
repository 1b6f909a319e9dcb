//! Draws a chart as SVG text, the same for the page and for a file.

use super::data::{Chart, Point, Series};
use super::scale::Scale;

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    /// Colours follow the page's theme.
    Page,
    /// Colours are written out, on white, under the title.
    File,
}

/// Told apart with any kind of colour vision; `--series-N` in `style/tokens.css` starts from the same.
const COLOURS: [&str; 6] = ["#0066b3", "#c85200", "#00805c", "#b0508c", "#8a6d00", "#566070"];
const DASHES: [&str; 5] = ["none", "8 5", "2 5", "12 4 2 4", "4 4"];
const MARKERS: [&str; 4] = ["m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-4-4h8v8h-8z", "m0-5 5 9h-10z", "m0-5 5 5-5 5-5-5z"];
/// Beyond this many points, markers would hide the line.
const MOST_MARKERS: usize = 30;
const LEFT: f64 = 56.0;
const LINE_HEIGHT: f64 = 22.0;

struct Drawing {
    svg: String,
    medium: Medium,
}

pub fn draw(chart: &Chart, width: f64, height: f64, medium: Medium) -> String {
    let mut drawing = Drawing { svg: String::new(), medium };
    let mut top = 8.0;
    if medium == Medium::File {
        drawing.svg += r#"<rect width="100%" height="100%" fill="white"/>"#;
        drawing.text((LEFT, 24.0), r#"font-size="16" font-weight="600""#, &chart.title);
        top += 32.0;
    }
    if chart.series.len() > 1 {
        top = drawing.legend(&chart.series, top, width);
    }
    let (right, bottom) = (width - 16.0, top + height - 56.0);
    let points = || chart.series.iter().flat_map(|series| &series.points);
    let bounds = points().filter_map(|point| point.interval).flat_map(<[f64; 2]>::from);
    let heights = points().map(|point| point.y).chain(bounds).chain(chart.levels.iter().map(|(_, level)| *level));
    let x = Scale::new(chart.x.range, points().map(|point| point.x), (LEFT, right), 90.0);
    let y = Scale::new(chart.y.range, heights, (bottom, top + 6.0), 50.0);

    let (grid, ink) = (drawing.colour("border", "#dde0e8"), drawing.colour("text-muted", "#555c6e"));
    for (place, label) in y.ticks() {
        drawing.path(&format!("M{LEFT} {place:.1}H{right}"), "none", &grid, "");
        drawing.text((LEFT - 8.0, place + 4.0), r#"text-anchor="end""#, &label);
    }
    for (place, label) in x.ticks() {
        drawing.path(&format!("M{place:.1} {bottom}v5"), "none", &ink, "");
        drawing.text((place, bottom + 20.0), r#"text-anchor="middle""#, &label);
    }
    drawing.path(&format!("M{LEFT} {bottom}H{right}"), "none", &ink, "");
    drawing.text(((LEFT + right) / 2.0, bottom + 42.0), r#"text-anchor="middle""#, &chart.x.label);
    drawing.text((-(top + bottom) / 2.0, 14.0), r#"text-anchor="middle" transform="rotate(-90)""#, &chart.y.label);
    for (index, series) in chart.series.iter().enumerate() {
        drawing.series(index, series, &x, &y);
    }
    for (label, level) in &chart.levels {
        let place = y.place(*level);
        drawing.path(
            &format!("M{LEFT} {place:.1}H{right}"),
            "none",
            &ink,
            r#"stroke-width="1.5" stroke-dasharray="3 4""#,
        );
        drawing.text((right - 4.0, place - 6.0), r#"text-anchor="end""#, label);
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0} {:.0}" role="img" aria-label="{}" font-family="system-ui, sans-serif" font-size="13" fill="{ink}">{}</svg>"#,
        bottom + 50.0,
        escaped(&chart.title),
        drawing.svg
    )
}

impl Drawing {
    fn colour(&self, token: &str, on_white: &str) -> String {
        match self.medium {
            Medium::Page => format!("var(--{token})"),
            Medium::File => on_white.to_owned(),
        }
    }

    fn series_colour(&self, index: usize) -> String {
        let index = index % COLOURS.len();
        self.colour(&format!("series-{}", index + 1), COLOURS[index])
    }

    fn text(&mut self, (x, y): (f64, f64), attributes: &str, text: &str) {
        self.svg += &format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, escaped(text));
    }

    fn path(&mut self, outline: &str, fill: &str, stroke: &str, attributes: &str) {
        self.svg += &format!(r#"<path d="{outline}" fill="{fill}" stroke="{stroke}" {attributes}/>"#);
    }

    fn line(&mut self, index: usize, places: &[(f64, f64)]) {
        let dash = DASHES[index % DASHES.len()];
        let style =
            format!(r#"stroke-width="2.5" stroke-linejoin="round" stroke-linecap="round" stroke-dasharray="{dash}""#);
        self.path(&through(places.iter().copied()), "none", &self.series_colour(index), &style);
    }

    fn markers(&mut self, index: usize, places: &[(f64, f64)]) {
        let marker = MARKERS[index % MARKERS.len()];
        let outline: String = places.iter().map(|(x, y)| format!("M{x:.1} {y:.1}{marker}")).collect();
        self.path(&outline, &self.series_colour(index), "none", "");
    }

    /// Returns where it ends.
    fn legend(&mut self, all: &[Series], top: f64, width: f64) -> f64 {
        let (mut x, mut y) = (LEFT, top + 6.0);
        for (index, series) in all.iter().enumerate() {
            let length = 68.0 + 7.2 * series.name.chars().count() as f64;
            if x > LEFT && x + length > width {
                (x, y) = (LEFT, y + LINE_HEIGHT);
            }
            if !series.scatter {
                self.line(index, &[(x, y), (x + 32.0, y)]);
            }
            self.markers(index, &[(x + 16.0, y)]);
            self.text((x + 40.0, y + 4.5), "", &series.name);
            x += length;
        }
        y + LINE_HEIGHT - 6.0
    }

    fn series(&mut self, index: usize, series: &Series, x: &Scale, y: &Scale) {
        let points: Vec<&Point> = series.points.iter().filter(|point| (point.x + point.y).is_finite()).collect();
        let spans = points.iter().filter_map(|point| Some((x.place(point.x), point.interval?)));
        let spans: Vec<_> = spans.filter(|(_, (low, high))| (low + high).is_finite()).collect();
        let edge = spans.iter().map(|(x, (_, high))| (*x, y.place(*high)));
        let band = through(edge.chain(spans.iter().rev().map(|(x, (low, _))| (*x, y.place(*low)))));
        let colour = self.series_colour(index);
        // A lone point's band has no width, so its outline shows it.
        let outline = if spans.len() == 1 { colour.as_str() } else { "none" };
        self.path(&band, &colour, outline, r#"fill-opacity="0.14""#);
        let places: Vec<_> = points.iter().map(|point| (x.place(point.x), y.place(point.y))).collect();
        if !series.scatter {
            self.line(index, &places);
        }
        if series.scatter || places.len() <= MOST_MARKERS {
            self.markers(index, &places);
        }
    }
}

fn through(places: impl Iterator<Item = (f64, f64)>) -> String {
    places.enumerate().map(|(i, (x, y))| format!("{}{x:.1} {y:.1}", if i == 0 { 'M' } else { 'L' })).collect()
}

/// Names come from users' files, and stay text.
fn escaped(text: &str) -> String {
    let printable = text.replace(char::is_control, " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Chart {
    /// A file that needs no style sheet.
    pub fn to_svg(&self) -> String {
        draw(self, 760.0, 440.0, Medium::File)
    }
}
