//! A canvas at the screen's own resolution, in the colours of the page.

use leptos::prelude::window;
use wasm_bindgen::JsCast;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

/// All that a drawing depends on besides its data. Lengths are in device pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    pub width: f64,
    pub height: f64,
    /// A sixteenth of the text size.
    pub unit: f64,
    pub font: String,
    pub background: String,
    pub grid: String,
    pub text: String,
    pub signal: String,
    pub accent: String,
    pub highlight: String,
    pub faulty: String,
}

impl Look {
    pub fn of(canvas: &HtmlCanvasElement) -> Option<Self> {
        let style = window().get_computed_style(canvas).ok()??;
        let value = |name: &str| style.get_property_value(name).unwrap_or_default();
        let ratio = window().device_pixel_ratio();
        let unit = ratio * value("font-size").trim_end_matches("px").parse::<f64>().ok()? / 16.0;
        let [width, height] = [canvas.client_width(), canvas.client_height()].map(|px| (f64::from(px) * ratio).round());
        (width > 0.0 && height > 0.0).then(|| Self {
            width,
            height,
            unit,
            font: format!("{}px {}", 13.0 * unit, value("font-family")),
            background: value("--surface"),
            grid: value("--border"),
            text: value("--text-muted"),
            signal: value("--series-1"),
            accent: value("--accent"),
            highlight: value("--accent-soft"),
            faulty: value("--series-2"),
        })
    }

    /// Sizes the canvas to this look, and returns a pen for it.
    pub fn apply(&self, canvas: &HtmlCanvasElement) -> Option<CanvasRenderingContext2d> {
        if (canvas.width(), canvas.height()) != (self.width as u32, self.height as u32) {
            canvas.set_width(self.width as u32);
            canvas.set_height(self.height as u32);
        }
        let pen: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
        pen.set_font(&self.font);
        pen.set_line_join("bevel");
        Some(pen)
    }
}
