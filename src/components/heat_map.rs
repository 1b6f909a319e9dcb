//! A grid of values as colours: blue below zero, orange above.

use leptos::prelude::*;

/// Cells of one shade share a path, so a large grid stays light.
const N_SHADES: f64 = 16.0;

/// `values` go row by row, from the top.
#[component]
pub fn HeatMap(
    #[prop(into)] label: String,
    values: Vec<f64>,
    n_columns: usize,
    /// Shown beside the rows, spread evenly from the first to the last.
    #[prop(optional)]
    rows: Vec<String>,
    /// The size of value that gets the full colour, for maps that share a scale. Otherwise the largest.
    #[prop(optional)]
    limit: Option<f64>,
) -> impl IntoView {
    let largest = values.iter().fold(1e-30, |most: f64, value| value.abs().max(most));
    let (limit, n_columns) = (limit.unwrap_or(largest), n_columns.max(1));
    let mut shades = std::collections::BTreeMap::<i32, String>::new();
    for (at, value) in values.iter().enumerate() {
        let shade = ((value / limit).clamp(-1.0, 1.0) * N_SHADES).round() as i32;
        *shades.entry(shade).or_default() += &format!("M{} {}h1v1h-1z", at % n_columns, at / n_columns);
    }
    let paths = shades.into_iter().map(|(shade, cells)| {
        view! { <path class=if shade < 0 { "below" } else { "above" } d=cells opacity=f64::from(shade.abs()) / N_SHADES /> }
    });
    let view_box = format!("0 0 {n_columns} {}", values.len().div_ceil(n_columns));
    let summary =
        format!("{label}: a heat map whose strongest cell has {:.0}% of the full colour", 100.0 * largest / limit);
    view! {
        <figure class="heat-map">
            <div class="heat-rows" aria-hidden="true">{rows.into_iter().map(|row| view! { <span>{row}</span> }).collect_view()}</div>
            <svg viewBox=view_box preserveAspectRatio="none" role="img" aria-label=summary>{paths.collect_view()}</svg>
            <figcaption>{label}</figcaption>
        </figure>
    }
}
