//! The live spectrum.

use attune_headsets::alpha::ALPHA_HZ;
use attune_headsets::monitor::Assessment;
use attune_signal::spectrum::Spectrum;
use leptos::html::Canvas;
use leptos::prelude::*;
use web_sys::CanvasRenderingContext2d;

use super::canvas::Look;

const HIGHEST_HZ: f64 = 65.0;
/// The density axis, in powers of ten.
const DECADES: [&str; 6] = ["0.01", "0.1", "1", "10", "100", "1000"];
const LOWEST_DECADE: f64 = -2.0;

#[component]
pub fn SpectrumPlot(assessment: RwSignal<Assessment>) -> impl IntoView {
    let canvas = NodeRef::<Canvas>::new();
    Effect::new(move |_| {
        let (assessment, canvas) = (assessment.read(), canvas.get()?);
        let look = Look::of(&canvas)?;
        draw(&look.apply(&canvas)?, &look, assessment.spectrum.as_ref());
        Some(())
    });
    view! {
        <canvas class="spectrum" node_ref=canvas role="img" aria-label="Power by frequency, the median of the sensors"></canvas>
    }
}

fn draw(pen: &CanvasRenderingContext2d, look: &Look, spectrum: Option<&Spectrum>) {
    let unit = look.unit;
    let (left, right, top, bottom) = (44.0 * unit, look.width - 4.0 * unit, 26.0 * unit, look.height - 40.0 * unit);
    let x = |frequency_hz: f64| left + (right - left) * frequency_hz / HIGHEST_HZ;
    let y =
        |decade: f64| bottom + (top - bottom) * ((decade - LOWEST_DECADE) / (DECADES.len() - 1) as f64).clamp(0.0, 1.0);
    let write = |text: &str, align: &str, x: f64, y: f64| {
        pen.set_text_align(align);
        let _ = pen.fill_text(text, x, y);
    };
    pen.clear_rect(0.0, 0.0, look.width, look.height);
    pen.set_fill_style_str(&look.highlight);
    pen.fill_rect(x(ALPHA_HZ.0), top, x(ALPHA_HZ.1) - x(ALPHA_HZ.0), bottom - top);
    for (step, label) in DECADES.into_iter().enumerate() {
        let level = y(LOWEST_DECADE + step as f64).round();
        pen.set_fill_style_str(&look.grid);
        pen.fill_rect(left, level, right - left, unit.round());
        pen.set_fill_style_str(&look.text);
        write(label, "right", left - 6.0 * unit, level + 4.0 * unit);
    }
    for frequency_hz in (0..HIGHEST_HZ as u32).step_by(10) {
        write(&frequency_hz.to_string(), "center", x(frequency_hz.into()), bottom + 17.0 * unit);
    }
    write("Frequency (Hz)", "center", left.midpoint(right), bottom + 35.0 * unit);
    write("Power (µV²/Hz)", "left", 0.0, 12.0 * unit);
    write("alpha", "center", x(ALPHA_HZ.0.midpoint(ALPHA_HZ.1)), top + 15.0 * unit);

    pen.begin_path();
    for (frequency_hz, density) in spectrum.iter().flat_map(|spectrum| spectrum.band(0.5, HIGHEST_HZ)) {
        pen.line_to(x(frequency_hz), y(density.log10()));
    }
    pen.set_line_width(2.0 * unit);
    pen.set_stroke_style_str(&look.signal);
    pen.stroke();
}
