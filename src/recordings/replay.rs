//! Plays back what the decoder made of each trial that it had not learnt from.

use std::sync::Arc;
use std::time::Duration;

use attune_formats::csv_cell;
use attune_messages::files::Report;
use attune_signal::score::Prediction;
use leptos::prelude::*;

use crate::components::{Glyph, Icon, percent};
use crate::platform::browser::{download, media_matches};

const PACE: Duration = Duration::from_millis(700);
const RECENT_TRIALS: usize = 24;

/// `report` has at least one trial to replay.
#[component]
pub fn Replay(report: Arc<Report>) -> impl IntoView {
    let last = report.replay.len() - 1;
    let report = StoredValue::new(report);
    let calm = media_matches("(prefers-reduced-motion: reduce)");
    let (at, playing) = (RwSignal::new(0), RwSignal::new(!calm));
    let advance = move || match playing.try_get_untracked() {
        Some(true) if at.get_untracked() < last => *at.write() += 1,
        Some(true) => playing.set(false),
        _ => {}
    };
    if let Ok(timer) = set_interval_with_handle(advance, PACE) {
        on_cleanup(move || timer.clear());
    }
    let toggle = move |_| {
        if at.get_untracked() == last {
            at.set(0);
        }
        playing.update(|playing| *playing = !*playing);
    };
    let seek = move |event| {
        playing.set(false);
        at.set(event_target_value(&event).parse().unwrap_or(0).min(last));
    };
    let trial = Memo::new(move |_| report.read_value().replay[at.get()].clone());
    let classes = report.read_value().classes.clone();
    let bars = classes.into_iter().enumerate().map(|(class, name)| {
        let probability = move || trial.read().probabilities[class];
        view! {
            <span>{name}</span>
            <span class="bar" class:chosen=move || trial.read().chosen() == class>
                <span style:width=move || percent(probability())></span>
            </span>
            <span class="number">{move || percent(probability())}</span>
        }
    });
    let outcome = move || {
        let (trial, report) = (trial.get(), report.get_value());
        let (class, words) = if is_right(&trial) { ("badge good", "Correct") } else { ("badge bad", "Wrong") };
        view! { <span>"Marked as " <strong>{report.classes[trial.class].clone()}</strong></span><span class=class>{words}</span> }
    };
    let so_far = move || {
        let report = report.get_value();
        let played = &report.replay[..=at.get()];
        let marks = played[played.len().saturating_sub(RECENT_TRIALS)..].iter().map(|trial| {
            let right = is_right(trial);
            view! { <span class:wrong=!right><Icon glyph=if right { Glyph::Check } else { Glyph::Close } /></span> }
        });
        let tallies = report.classes.iter().enumerate().map(|(class, name)| {
            let own = || played.iter().filter(|trial| trial.class == class);
            format!("{name} {} of {}", own().filter(|trial| is_right(trial)).count(), own().count())
        });
        view! {
            <div class="marks" aria-hidden="true">{marks.collect_view()}</div>
            <p class="muted small">{format!("Correct so far: {}", tallies.collect::<Vec<_>>().join(", "))}</p>
        }
    };

    view! {
        <div class="stack replay">
            <div class="row between">
                <h3>"Replay"</h3>
                <span class="muted number">{move || format!("Trial {} of {}", at.get() + 1, last + 1)}</span>
            </div>
            <div class="row between">{outcome}</div>
            <div class="bars">{bars.collect_view()}</div>
            <div class="stack tight">{so_far}</div>
            <div class="row">
                <button class="button small" on:click=toggle>
                    {move || if playing.get() { view! { <Icon glyph=Glyph::Pause />{"Pause"} } } else { view! { <Icon glyph=Glyph::Play />{"Play"} } }}
                </button>
                <input class="scrubber" type="range" aria-label="Trial" max=last prop:value=at on:input=seek />
            </div>
            <div>
                <button class="button quiet small" on:click=move |_| download("replay.csv", "text/csv", csv(&report.read_value()).as_bytes())>
                    <Icon glyph=Glyph::Download />"Save the probabilities as CSV"
                </button>
            </div>
        </div>
    }
}

fn is_right(trial: &Prediction) -> bool {
    trial.chosen() == trial.class
}

/// The columns of `attune decode`, and then the class that each trial was marked as.
fn csv(report: &Report) -> String {
    let classes: Vec<String> = report.classes.iter().map(|class| csv_cell(class)).collect();
    let mut table = format!("onset,{},marked\n", classes.join(","));
    for trial in &report.replay {
        let probabilities: String =
            trial.probabilities.iter().map(|probability| format!("{probability:.6},")).collect();
        table += &format!("{:.3},{probabilities}{}\n", trial.onset_s, classes[trial.class]);
    }
    table
}
