//! How the calibration went, and its profile.

use std::sync::Arc;

use attune_messages::files::{Curve, Report, Timing};
use attune_signal::score::{Measure, Score};
use leptos::html::H2;
use leptos::prelude::*;

use super::replay::Replay;
use super::savings::Saved;
use super::{FileSet, Role};
use crate::components::{Axis, Chart, Glyph, Icon, LineChart, Notice, Point, Series, Stat, Tone, counted, percent};
use crate::library::{SaveToLibrary, words};
use crate::platform::browser::download;

#[component]
pub fn Outcome(report: Arc<Report>) -> impl IntoView {
    let heading = NodeRef::<H2>::new();
    Effect::new(move || {
        if let Some(heading) = heading.get() {
            let _ = heading.focus();
            heading.scroll_into_view();
        }
    });
    let simulated = report.simulated.then(|| view! { <span class="badge warning">"Simulated data"</span> });
    let notes = report.notes.clone();
    let notes = (!notes.is_empty()).then(|| {
        let items = notes.into_iter().map(|note| view! { <li>{note}</li> }).collect_view();
        view! { <Notice title="Left out"><ul>{items}</ul></Notice> }
    });
    let savings = expect_context::<FileSet>().savings.get_untracked();
    let is_the_brain = report.other_explanation.is_none();
    let tested = match (report.other_explanation.clone(), report.score) {
        (Some(explanation), _) => view! {
            <Notice tone=Tone::Warning title="This looks like muscle, or the eyes">
                {explanation} " So there is no score. Record again with a still face and a loose jaw."
            </Notice>
        }
        .into_any(),
        (None, Some(score)) => view! {
            {verdict(&report, score)}
            {savings.map(|savings| view! { <Saved savings measure=measure(score) /> })}
            {stats(&report, score)}
            <div class="with-aside">
                <div class="stack tight">
                    <h3>"Learning curve"</h3>
                    <LineChart chart=chart(&report, score) file_name="learning-curve.svg" />
                </div>
                <Replay report=report.clone() />
            </div>
        }
        .into_any(),
        (None, None) => view! {
            <Notice title="Calibrated, but not tested">
                "No trials were left to test on. Calibrate on fewer, or add a recording, to see how well it works."
            </Notice>
        }
        .into_any(),
    };
    let Timing { cutting_ms, donors_ms, fit_ms, decode_ms_per_trial } = report.timing;
    let summary = format!("The profile: {}.", report.profile_summary);
    let file_set = expect_context::<FileSet>();
    let first =
        file_set.entries.read_untracked().iter().find(|entry| entry.role == Role::User).map(|entry| entry.name.clone());
    let whose = if report.simulated {
        "simulated".into()
    } else {
        first.map_or_else(String::new, |name| words::stem(&name).to_owned())
    };
    let name = words::personal_file_name(&whose, js_sys::Date::now(), report.task.name(), "attune");
    let is_old = Memo::new(move |_| file_set.is_out_of_date());
    let files = vec![(name.clone(), report.profile.0.clone())];
    let save = move |_| download(&name, "application/octet-stream", &report.profile.0);

    view! {
        <section class="card result" aria-label="Result" data-timing=format!("{cutting_ms} {donors_ms} {fit_ms} {decode_ms_per_trial}")>
            <div class="row between">
                <h2 node_ref=heading tabindex="-1">"Result " {simulated}</h2>
                <div class="row" hidden=is_old>
                    <button class="button" class:primary=is_the_brain on:click=save><Icon glyph=Glyph::Download />"Download the profile"</button>
                    <SaveToLibrary files=Signal::stored(files) />
                </div>
            </div>
            <Show when=move || is_old.get()><OutOfDate again="Calibrate" /></Show>
            {tested}
            {notes}
            <p class="muted small">{summary} " It holds the trials that it was calibrated on, and EEG can identify a person."</p>
        </section>
    }
}

#[component]
pub fn OutOfDate(again: &'static str) -> impl IntoView {
    view! { <Notice tone=Tone::Warning title="This result is out of date">{format!("The settings have changed since. Press {again} again.")}</Notice> }
}

fn measure(score: Score) -> &'static str {
    match score.measure {
        Measure::Accuracy => "Accuracy",
        Measure::Auc => "AUC",
    }
}

fn verdict(report: &Report, score: Score) -> impl IntoView + use<> {
    let tested_on = format!("{} that it had not learnt from", counted(score.n_trials, "trial"));
    let (tone, title, text) = if !score.beats_chance() {
        let advice = "Check the markers' classes, or try more trials or donors.";
        (
            Tone::Warning,
            "No reliable signal",
            format!("On {tested_on}, the decoder could not be told from guessing. {advice}"),
        )
    } else if report.simulated {
        (
            Tone::Good,
            "The decoder beats chance",
            format!(
                "It was tested on {tested_on}. These people are simulated, so the figures say nothing about real brains."
            ),
        )
    } else {
        (Tone::Good, "The decoder beats chance", format!("It was tested on {tested_on}."))
    };
    view! { <Notice tone title>{text}</Notice> }
}

fn stats(report: &Report, score: Score) -> impl IntoView + use<> {
    let stat = |label: &str, score: Score| {
        // On a handful of trials the interval is too narrow, and would contradict the verdict.
        let low = if score.beats_chance() { score.low } else { score.low.min(score.chance) };
        let note = format!("95% interval: {} to {}", percent(low), percent(score.high));
        view! { <Stat label value=percent(score.value) note /> }
    };
    let alone = report.curve_without_donors.last().filter(|(k, _)| *k == report.k);
    let chance = match score.measure {
        Measure::Accuracy => "Always naming the commonest class",
        Measure::Auc => "AUC is how often a target outranks another flash",
    };
    let of_what = attune_tasks::of(report.task).words().budget;
    view! {
        <div class="stats">
            {stat(measure(score), score)}
            {alone.map(|(_, score)| stat("Without donors", *score))}
            <Stat label="Chance" value=percent(score.chance) note=chance.to_owned() />
            <Stat label="Calibrated on" value=report.k.to_string() note=format!("{of_what}, and {}", counted(report.n_donors, "donor")) />
        </div>
    }
}

fn chart(report: &Report, score: Score) -> Chart {
    let line = |name: String, curve: &Curve| {
        let point = |(k, score): &(usize, Score)| {
            Point::within(*k as f64, 100.0 * score.value, 100.0 * score.low, 100.0 * score.high)
        };
        Series::line(name, curve.iter().map(point))
    };
    let mut series = vec![line(format!("With {}", counted(report.n_donors, "donor")), &report.curve)];
    if !report.curve_without_donors.is_empty() {
        series.push(line("Without donors".to_owned(), &report.curve_without_donors));
    }
    let lowest =
        report.curve.iter().chain(&report.curve_without_donors).fold(score.chance - 0.05, |low, (_, s)| s.low.min(low));
    let trials = format!("{} calibrated on", attune_tasks::of(report.task).words().budget);
    Chart {
        title: format!("Learning curve with 95% intervals{}", if report.simulated { " (simulated data)" } else { "" }),
        x: Axis::between(trials, 0.0, report.k.max(1) as f64),
        y: Axis::between(format!("{} (%)", measure(score)), 10.0 * (10.0 * lowest).floor().max(0.0), 100.0),
        series,
        levels: vec![("Chance".to_owned(), 100.0 * score.chance)],
    }
}
