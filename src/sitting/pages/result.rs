//! How a calibration went.

use attune_messages::live::Begun;
use attune_messages::live::report::{Report, Verdict};
use attune_signal::score::Measure;
use attune_signal::{montage, quality};
use leptos::prelude::*;

use super::too_short::TooShort;
use crate::app::router::Route;
use crate::components::{Glyph, Icon, LineChart, Stat, percent};
use crate::sitting::Sitting;
use crate::sitting::borrow::BorrowStyle;
use crate::sitting::calibration::is_too_short;
use crate::sitting::charts::{Confusion, Response, learning_curve, spoiled_words};
use crate::sitting::keep::Keep;

/// Names those of the headset's own sensors that lie nearest to the response.
fn sensor_advice(begun: &Begun) -> String {
    let mut nearest: Vec<String> = Vec::new();
    for site in begun.task.physiology().sites.into_iter().filter_map(montage::position) {
        let placed = begun.channels.iter().filter_map(|name| Some((montage::position(name)?.distance(site), name)));
        let free = placed
            .map(|(away, name)| (away, quality::sensor_in_words(name)))
            .filter(|(_, words)| !nearest.contains(words));
        nearest.extend(free.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, words)| words));
    }
    let which = if nearest.is_empty() { String::new() } else { format!(" These matter most: {}.", nearest.join(", ")) };
    format!("Check that the sensors touch the skin, with the hair moved aside.{which}")
}

#[component]
pub fn Outcome(begun: Begun, report: Report) -> impl IntoView {
    let sitting = Sitting::get();
    if is_too_short(begun.task, &report) {
        return view! { <TooShort begun standing=report.standing /> }.into_any();
    }
    let Report { verdict, score, standing, confusion, bits_per_minute, duration_s, picture } = report;
    let (task, is_usable) = (begun.task, verdict != Verdict::NoSignal);
    let wording = begun.paradigm().words();
    let (tone, glyph, title, words) = match verdict {
        Verdict::GoodEnough => {
            ("verdict good", Glyph::Check, "You are ready", "A reliable signal, clear enough to use.")
        }
        Verdict::Reliable => (
            "verdict warning",
            Glyph::Wave,
            "A reliable signal",
            "It beats chance, but was not shown to be strong. Expect slow commands and some mistakes.",
        ),
        Verdict::NoSignal => (
            "verdict bad",
            Glyph::Alert,
            "No reliable signal",
            "These trials could not be told from guessing. That is common, and says nothing about your health.",
        ),
    };
    let offer = view! { <BorrowStyle task score n_donors=begun.n_donors is_usable /> };
    let score = score.map(|score| {
        let (label, figure): (_, fn(f64) -> String) = match score.measure {
            Measure::Accuracy => ("Accuracy", percent),
            Measure::Auc => ("AUC of single flashes", |value| format!("{value:.2}")),
        };
        let note =
            format!("95% interval {} to {}; chance {}", figure(score.low), figure(score.high), figure(score.chance));
        view! { <Stat label value=figure(score.value) note /> }
    });
    let chart = learning_curve(&begun, &standing);
    let heading = NodeRef::<leptos::html::H1>::new();
    Effect::new(move || drop(heading.get().map(|heading| heading.focus())));
    view! {
        <section class=tone>
            <span class="tile"><Icon glyph /></span>
            <div class="stack tight">
                <h1 node_ref=heading tabindex="-1">{title}</h1>
                <p>{words}</p>
                {sitting.is_simulated().then(|| view! { <span class="badge neutral">"Simulated person"</span> })}
            </div>
            <div class="row">
                {is_usable.then(|| view! {
                    <a class="button primary large" href=Route::Use.href()>
                        {format!("{} now", wording.activity)}<Icon glyph=Glyph::Arrow />
                    </a>
                })}
                <button class="button" class:primary=!is_usable on:click=move |_| sitting.start_afresh()>"Calibrate again"</button>
            </div>
        </section>
        {(verdict != Verdict::GoodEnough).then(|| view! {
            <section class="card">
                <h2>"What may help"</h2>
                <ul><li>{sensor_advice(&begun)}</li>{wording.advice.map(|tip| view! { <li>{tip}</li> })}</ul>
                <div class="row">
                    <a class="button" href=Route::Check.href()>"Check the signal"</a>
                    <a class="button" href=Route::Task.href()>"Pick another task"</a>
                </div>
            </section>
        })}
        <section class="card">
            <div class="stats">
                {score}
                <Stat label="Bits per minute" value=format!("{:.1}", if is_usable { bits_per_minute } else { 0.0 }) note="At the pace of the calibration" />
                <Stat label="Time taken" value=format!("{duration_s:.0} s") note=format!("{} {}{}", standing.n_trials, wording.trials, spoiled_words(&standing)) />
            </div>
            <p class="muted small">"Every trial was predicted before Attune learnt from it."</p>
        </section>
        {offer}
        <div class="columns">
            <section class="card"><h2>"Your response"</h2><Response begun=begun.clone() picture /></section>
            <section class="card"><h2>"Learning curve"</h2><LineChart chart height=260.0 file_name="learning-curve.svg" /></section>
            <section class="card"><h2>"Hits and misses"</h2><Confusion begun counts=confusion /></section>
            {is_usable.then(|| view! { <Keep task /> })}
        </div>
    }
    .into_any()
}
