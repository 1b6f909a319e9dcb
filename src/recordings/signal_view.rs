//! The new user's signal and its markers, ten seconds at a time.

use attune_messages::files::{Excerpt, Extent, Reply, Request, SourceId};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{FileSet, Role};

const SPAN_S: f64 = 10.0;
const ROWS: usize = 8;
/// Of the drawing's own grid, which is stretched to fit.
const WIDTH: f64 = 4000.0;
const ROW_HEIGHT: f64 = 100.0;

#[derive(Clone, PartialEq)]
struct Shown {
    id: SourceId,
    name: String,
    channels: Vec<String>,
    extent: Extent,
    labels: Vec<String>,
}

#[component]
pub fn SignalCard() -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    let recordings = Memo::new(move |_| {
        let entries = file_set.entries.read();
        let shown = entries.iter().filter(|entry| entry.role == Role::User).filter_map(|entry| {
            let (name, channels) = (entry.name.clone(), entry.summary.channels.clone());
            let labels = entry.summary.labels.iter().map(|(label, _)| label.clone()).collect();
            Some(Shown { id: entry.id, name, channels, extent: entry.summary.signal?, labels })
        });
        shown.collect::<Vec<_>>()
    });
    let chosen = RwSignal::new(String::new());
    let shown = Memo::new(move |_| {
        let all = recordings.read();
        all.iter().find(|it| it.id.to_string() == *chosen.read()).or(all.first()).cloned()
    });
    let picker = move || {
        let current = shown.read_untracked().as_ref().map(|shown| shown.id);
        let options: Vec<_> = (recordings.get().into_iter())
            .map(|it| view! { <option value=it.id selected={Some(it.id) == current}>{it.name}</option> })
            .collect();
        (options.len() > 1).then(|| {
            view! { <select aria-label="Recording" on:change=move |event| chosen.set(event_target_value(&event))>{options}</select> }
        })
    };
    view! {
        <Show when=move || shown.read().is_some()>
            <section class="card">
                <div class="row between"><h2>"Signal and markers"</h2>{picker}</div>
                {move || shown.get().map(|shown| view! { <Viewer shown /> })}
            </section>
        </Show>
    }
}

#[component]
fn Viewer(shown: Shown) -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    let latest_s = (shown.extent.duration_s - SPAN_S).max(0.0).ceil();
    let opening_s = shown.extent.first_marker_s.map_or(0.0, |onset_s| (onset_s - 1.0).floor().clamp(0.0, latest_s));
    let (start_s, first_channel) = (RwSignal::new(opening_s), RwSignal::new(0));
    let excerpt = RwSignal::new(Excerpt::default());
    let busy = Memo::new(move |_| file_set.is_busy());
    let id = shown.id;
    Effect::new(move |asked: Option<(f64, usize)>| {
        let (start_s, first) = (start_s.get(), first_channel.get());
        if busy.get() || (asked == Some((start_s, first)) && !excerpt.read_untracked().traces_uv.is_empty()) {
            return asked.unwrap_or_default();
        }
        if !file_set.worker_holds_entries() && file_set.error.read_untracked().is_none() {
            file_set.run("Opening the files again", async { Ok(()) });
            return asked.unwrap_or_default();
        }
        let reply =
            file_set.worker.call(Request::Excerpt { id, start_s, span_s: SPAN_S, channels: first..first + ROWS });
        spawn_local(async move {
            if let Ok(Reply::Excerpt(fresh)) = reply.await {
                excerpt.try_set(fresh);
            }
        });
        (start_s, first)
    });
    let groups = shown.channels.chunks(ROWS).enumerate().map(|(index, names)| {
        view! { <option value=index * ROWS>{format!("{} to {}", names[0], names[names.len() - 1])}</option> }
    });
    let groups = (shown.channels.len() > ROWS).then(|| {
        let choose = move |event| first_channel.set(event_target_value(&event).parse().unwrap_or(0));
        view! { <select aria-label="Channels shown" on:change=choose>{groups.collect_view()}</select> }
    });
    view! {
        {move || traces(&excerpt.read(), &shown.labels)}
        <div class="row">
            <input
                class="scrubber"
                type="range"
                aria-label="Time in the recording, in seconds"
                max=latest_s
                value=opening_s
                on:input=move |event| start_s.set(event_target_value(&event).parse().unwrap_or(0.0))
            />
            {groups}
        </div>
    }
}

/// `all_labels` are those of the whole recording, so that each keeps its colour.
fn traces(excerpt: &Excerpt, all_labels: &[String]) -> impl IntoView + use<> {
    let tone = |label: &String| {
        format!("--tone:var(--series-{})", 2 + all_labels.iter().position(|known| known == label).unwrap_or(0) % 5)
    };
    let Excerpt { start_s, span_s, spacing_uv, .. } = *excerpt;
    let share = |time_s: f64| 100.0 * ((time_s - start_s) / span_s).clamp(0.0, 1.0);
    let rows = excerpt.traces_uv.iter().map(|(name, values)| {
        view! {
            <div class="trace">
                <span>{name.clone()}</span>
                <svg viewBox=format!("0 {} {WIDTH} {ROW_HEIGHT}", -ROW_HEIGHT / 2.0) preserveAspectRatio="none">
                    <path d=outline(values, spacing_uv) />
                </svg>
            </div>
        }
    });
    let markers = excerpt.markers.iter().enumerate().map(|(index, marker)| {
        let (left, end) = (share(marker.onset_s), share(marker.onset_s + marker.duration_s));
        // Its words end where the next one's begin.
        let next = excerpt.markers.get(index + 1).map_or(100.0, |next| share(next.onset_s));
        let place = format!(
            "left:{left:.2}%;width:{:.2}%;--lasts:{:.0}%;{}",
            next - left,
            100.0 * (end - left) / (next - left).max(0.01),
            tone(&marker.label)
        );
        view! { <div class="marker" style=place title=marker.label.clone()>{marker.label.clone()}</div> }
    });
    let labels: Vec<&str> = excerpt.markers.iter().take(12).map(|marker| marker.label.as_str()).collect();
    let words = format!("Signal from {start_s:.0} s, with the markers: {}", labels.join(", "));
    let legend = all_labels.iter().filter(|label| excerpt.markers.iter().any(|marker| marker.label == **label));
    let legend =
        legend.take(12).map(|label| view! { <span class="marker-key" style=tone(label)>{label.clone()}</span> });
    let ticks =
        (0..=5).map(|step| view! { <span>{format!("{:.0} s", start_s + span_s * f64::from(step) / 5.0)}</span> });
    (!excerpt.traces_uv.is_empty()).then(|| {
        view! {
            <div class="excerpt" role="img" aria-label=words>
                <div class="markers">{markers.collect_view()}</div>
                {rows.collect_view()}
                <div class="excerpt-times">{ticks.collect_view()}</div>
            </div>
            <p class="row muted small">{format!("Rows are {} µV apart.", spacing_uv as f32)} {legend.collect_view()}</p>
        }
    })
}

/// Lifts the pen where there is no value.
fn outline(values_uv: &[f32], spacing_uv: f64) -> String {
    let (mut outline, mut command) = (String::new(), 'M');
    for (index, value_uv) in values_uv.iter().enumerate() {
        if !value_uv.is_finite() {
            command = 'M';
            continue;
        }
        let x = WIDTH * index as f64 / values_uv.len() as f64;
        let y = -ROW_HEIGHT * (f64::from(*value_uv) / spacing_uv).clamp(-1.0, 1.0);
        outline += &format!("{command}{} {}", x as i32, y.round() as i32);
        command = 'L';
    }
    outline
}
