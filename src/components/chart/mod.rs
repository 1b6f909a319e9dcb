//! A line chart with interval bands, which can be read as a table and saved as SVG.

mod data;
mod scale;
mod svg;

use leptos::html::Div;
use leptos::prelude::*;

use super::{Glyph, Icon};
use crate::platform::browser::download;
pub use data::{Axis, Chart, Point, Series};

/// Longer tables help nobody.
const MOST_TABLE_ROWS: usize = 200;

#[component]
pub fn LineChart(
    #[prop(into)] chart: Signal<Chart>,
    /// In sixteenths of the text size, so that it grows on a projector.
    #[prop(default = 320.0)]
    height: f64,
    /// Offers the chart as a table, and as a file of this name.
    #[prop(optional, into)]
    file_name: Option<String>,
) -> impl IntoView {
    let frame = NodeRef::<Div>::new();
    let width = RwSignal::new(640.0);
    // Drawn at its real width, so that its text is as large on a phone as anywhere.
    let measure = move || {
        if let Some(frame) = frame.get().filter(|frame| frame.client_width() > 0) {
            width.set((f64::from(frame.client_width()) * 16.0 / text_size_px(&frame)).max(240.0));
        }
    };
    Effect::new(measure);
    let resizing = window_event_listener(leptos::ev::resize, move |_| untrack(measure));
    on_cleanup(move || resizing.remove());

    let tools = file_name.map(|file_name| {
        let save = move |_| download(&file_name, "image/svg+xml", chart.read_untracked().to_svg().as_bytes());
        view! {
            <div class="chart-tools">
                <details><summary>"Show the numbers"</summary>{move || table(&chart.read())}</details>
                <button class="button quiet small" on:click=save><Icon glyph=Glyph::Download />"Save as SVG"</button>
            </div>
        }
    });
    view! {
        <div class="chart">
            <div node_ref=frame inner_html=move || svg::draw(&chart.read(), width.get(), height, svg::Medium::Page)></div>
            {tools}
        </div>
    }
}

fn text_size_px(element: &web_sys::Element) -> f64 {
    let size = window().get_computed_style(element).ok().flatten().and_then(|s| s.get_property_value("font-size").ok());
    size.and_then(|size| size.trim_end_matches("px").parse().ok()).unwrap_or(16.0)
}

fn table(chart: &Chart) -> impl IntoView + use<> {
    let points = chart.series.iter().flat_map(|series| series.points.iter().map(move |point| (series, point)));
    let rows = points.take(MOST_TABLE_ROWS).map(|(series, point)| {
        let interval = point.interval.map(|(low, high)| format!("{} to {}", scale::figure(low), scale::figure(high)));
        view! {
            <tr>
                <th scope="row">{series.name.clone()}</th>
                <td>{scale::figure(point.x)}</td>
                <td>{scale::figure(point.y)}</td>
                <td>{interval}</td>
            </tr>
        }
    });
    view! {
        <div class="table-scroll" tabindex="0" role="group" aria-label=chart.title.clone()>
            <table>
                <thead>
                    <tr><th>"Line"</th><th>{chart.x.label.clone()}</th><th>{chart.y.label.clone()}</th><th>"Interval"</th></tr>
                </thead>
                <tbody>{rows.collect_view()}</tbody>
            </table>
        </div>
    }
}
