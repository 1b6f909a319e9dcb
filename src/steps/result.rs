//! How a calibration went.

use attune_messages::session::report::{Report, Verdict};
use attune_signal::score::Measure;
use attune_signal::{montage, quality};
use attune_tasks::Begun;
use leptos::prelude::*;

use super::banner::Banner;
use super::charts::{Confusion, Response, Saved, learning_curve, spoiled_words};
use super::too_short::TooShort;
use crate::components::{ErrorNotice, Folded, LineChart, Notice, Stat, Tone, counted, percent};
use crate::platform::router::Route;
use crate::sitting::Sitting;
use crate::sitting::borrow::BorrowStyle;
use crate::sitting::keep::{Keep, KeepSafe};
use crate::sitting::result::summed_up;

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
    if report.verdict == Verdict::TooShort {
        return view! { <TooShort begun standing=report.standing /> }.into_any();
    }
    let (figures, _) = summed_up(begun.task, &report);
    let Report { verdict, score, effect, standing, confusion, bits_per_minute, duration_s, picture, gain, .. } = report;
    let (task, is_usable) = (begun.task, verdict != Verdict::NoSignal);
    let wording = begun.paradigm().words();
    let outlook = sitting.outlook.get_untracked();
    let can_borrow = outlook.may_borrow && sitting.can_go_on();
    let offer =
        can_borrow.then(|| view! { <BorrowStyle task score has_expert={begun.n_donors > 0 || begun.has_crowd} /> });
    let tally = format!("{} of {} read right", figures.n_right, counted(figures.n_cues as usize, wording.cue));
    let is_proven = !matches!(verdict, Verdict::NoSignal | Verdict::Unsure);
    let caution = score.filter(|_| is_proven).map(|score| match score.measure {
        Measure::Accuracy => " A run tends to end on a lucky streak, so the accuracy is set lower than was measured.",
        Measure::Auc => " A run tends to end on a lucky streak, so the AUC is set a little lower than was measured.",
    });
    let earlier =
        (outlook.n_earlier > 0).then(|| format!(" {} of earlier days count too.", counted(outlook.n_earlier, "trial")));
    let left_out = (!outlook.left_out.is_empty()).then(|| {
        let sensors: Vec<String> = outlook.left_out.iter().map(|name| quality::sensor_in_words(name)).collect();
        view! { <Notice tone=Tone::Warning title="Faulty, and so left out">{sensors.join(", ")}</Notice> }
    });
    // A borrowed style can make a result usable.
    let can_keep = move || sitting.verdict().is_some_and(Verdict::is_usable);
    let false_rate = move || {
        let rate = sitting.outlook.read().false_commands_per_minute.filter(|_| can_keep())?;
        Some(
            view! { <Stat label="False commands a minute" value=format!("{rate:.1}") note="Expected while you rest, in free steering" /> },
        )
    };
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
    let saved = gain.map(|gain| view! { <Saved begun=begun.clone() gain /> });
    view! {
        <Banner tally />
        <KeepSafe task />
        <ErrorNotice error=sitting.error />
        {left_out}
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
        {saved}
        {offer}
        <Show when=can_keep><Keep task /></Show>
        <Folded summary="Statistics">
            <section class="card">
                <div class="stats">
                    {score}
                    {effect.map(|effect| view! { <Stat label="Effect size" value=format!("{effect:.1}") note="The gap between classes, against their spread" /> })}
                    <Stat label="Bits per minute" value=format!("{:.1}", if is_usable { bits_per_minute } else { 0.0 }) note="At the pace of the calibration" />
                    {false_rate}
                    <Stat label="Time taken" value=format!("{duration_s:.0} s") note=format!("{} {}{}", standing.n_trials, wording.trials, spoiled_words(&standing)) />
                </div>
                <p class="muted small">"Every trial was predicted before Attune learnt from it."{caution}{earlier}</p>
            </section>
            <div class="columns">
                <section class="card"><h2>"Your response"</h2><Response begun=begun.clone() picture /></section>
                <section class="card"><h2>"Learning curve"</h2><LineChart chart height=260.0 file_name="learning-curve.svg" /></section>
                <section class="card"><h2>"Hits and misses"</h2><Confusion begun counts=confusion /></section>
            </div>
        </Folded>
        <p hidden=move || sitting.library.is_nobody()><a href=Route::Results.href()>"All your results"</a></p>
    }
    .into_any()
}
