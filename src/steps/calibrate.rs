//! Calibrate: the instructions, the run, a pause in it, and the result.

use attune_signal::Task;
use attune_tasks::Begun;
use leptos::prelude::*;

use super::charts::{learning_curve, spoiled_words};
use super::result::Outcome;
use super::stage::{NoHeadset, Stage, enter_full_screen};
use crate::components::{EmptyState, ErrorNotice, Glyph, Icon, LineChart, Notice, PageHeader, ProgressBar};
use crate::platform::router::Route;
use crate::results::KeptResult;
use crate::sitting::at_once::StartAtOnce;
use crate::sitting::flashing::FlashWarning;
use crate::sitting::pause::{Paused, on_single_click};
use crate::sitting::presenter::CalibrationPresenter;
use crate::sitting::unfinished::{ReplaceUnfinished, Unfinished};
use crate::sitting::{Returning, Sitting};
use crate::training::TrainingPanel;

#[derive(Clone, Copy, PartialEq)]
enum Step {
    NoHeadset,
    Reloaded,
    NoTask,
    Waiting(Task),
    Recorded,
    Running,
    Finishing,
    Finished,
}

#[component]
pub fn CalibratePage() -> impl IntoView {
    let sitting = Sitting::get();
    if sitting.is_opened.get_untracked() {
        sitting.reset();
    }
    sitting.pause.set(None);
    on_cleanup(move || sitting.stop());
    let step = Memo::new(move |_| match sitting.chosen() {
        _ if sitting.report.read().is_some() => Step::Finished,
        _ if sitting.finishing.get() => Step::Finishing,
        _ if sitting.running.get() => Step::Running,
        Some(choice) if sitting.has_recorded_cues(choice.task) => Step::Recorded,
        _ if sitting.receiver.source().is_none() && sitting.shown_result().is_some() => Step::Reloaded,
        _ if sitting.receiver.source().is_none() => Step::NoHeadset,
        // What is prepared is what Start will run.
        Some(choice) => Step::Waiting(sitting.begun.read().as_ref().map_or(choice.task, |begun| begun.task)),
        None => Step::NoTask,
    });
    move || match (step.get(), sitting.begun.get_untracked(), sitting.report.get_untracked()) {
        (Step::Finished, Some(begun), Some(report)) => view! { <Outcome begun report /> }.into_any(),
        (Step::Running, Some(begun), _) => view! { <Running begun /> }.into_any(),
        (Step::Waiting(task), ..) => view! { <Waiting task /> }.into_any(),
        (Step::Recorded, ..) => view! { <Recorded /> }.into_any(),
        (Step::Finishing, ..) => view! {
            <PageHeader title="That was the last trial" />
            <ProgressBar progress=sitting.progress on_cancel=move |()| sitting.cancel() />
            <TrainingPanel />
        }
        .into_any(),
        (Step::Reloaded, ..) => view! {
            <PageHeader title="Your result">
                <a class="button primary" href=Route::Connect.href()>"Connect a headset"</a>
                <a class="button" href=Route::Results.href()>"All your results"</a>
            </PageHeader>
            {untrack(|| sitting.shown_result()).map(|result| view! { <KeptResult result /> })}
        }
        .into_any(),
        (Step::NoTask, ..) => view! {
            <PageHeader title="Calibrate" />
            <EmptyState glyph=Glyph::Grid title="No task is picked yet">
                <a class="button primary" href=Route::Task.href()>"Pick a task"</a>
            </EmptyState>
        }
        .into_any(),
        (_, begun, _) => view! {
            <PageHeader title="Calibrate" />
            <Unfinished />
            <NoHeadset />
            <div class="row center" hidden=begun.is_none() || sitting.standing.read_untracked().n_trials == 0>
                <button class="button" on:click=move |_| sitting.finish()>"Stop and see the result"</button>
            </div>
        }
        .into_any(),
    }
}

/// A played recording cannot follow new cues, but it has its own.
#[component]
fn Recorded() -> impl IntoView {
    let sitting = Sitting::get();
    let is_busy = move || sitting.progress.read().is_some() || sitting.link.loading.get();
    view! {
        <PageHeader
            title="Calibrate on the recording's cues"
            lead="Its trials answer the cues of a guided calibration, so you see at once how that would have gone."
        />
        <ErrorNotice error=sitting.error />
        <div class="row">
            <button class="button primary large" disabled=is_busy on:click=move |_| sitting.calibrate_on_recorded_cues()>
                <Icon glyph=Glyph::Play />"Start"
            </button>
            <a class="button quiet" href=Route::Task.href()>"Pick another task"</a>
        </div>
        <ProgressBar progress=sitting.progress on_cancel=move |()| sitting.cancel() />
    }
}

#[component]
fn Running(begun: Begun) -> impl IntoView {
    let sitting = Sitting::get();
    let [width, height] = [window().inner_width(), window().inner_height()].map(|px| px.ok()?.as_f64());
    // On an upright screen the curve has only the strip under the stimuli.
    let height = height.filter(|_| width > height).map_or(150.0, |height| (0.35 * height).clamp(150.0, 400.0));
    view! {
        <Stage begun=begun.clone() title="Calibrating" stop_label="Pause">
            <SoFar begun height />
            {untrack(|| sitting.is_simulator()).then(|| view! { <CalibrationPresenter /> })}
        </Stage>
    }
}

#[component]
fn SoFar(begun: Begun, height: f64) -> impl IntoView {
    let standing = Sitting::get().standing;
    let word = begun.paradigm().words().trials;
    let chart = Signal::derive(move || learning_curve(&begun, &standing.read()));
    view! {
        <div class="stack tight">
            <progress aria-label="Calibration" max="1" value=move || standing.read().progress></progress>
            <p class="muted small trial-count">
                {move || standing.with(|now| format!("{} of at most {} {word}{}", now.n_trials, now.max_trials, spoiled_words(now)))}
            </p>
        </div>
        <LineChart chart height />
    }
}

/// Before the first trial, and in a pause.
#[component]
fn Waiting(task: Task) -> impl IntoView {
    let sitting = Sitting::get();
    let is_busy = move || sitting.progress.read().is_some() || sitting.link.loading.get();
    Effect::new(move || {
        if sitting.begun.read().is_none() && sitting.error.read().is_none() && !is_busy() {
            untrack(|| sitting.prepare());
        }
    });
    let has_trials = Memo::new(move |_| sitting.standing.read().n_trials > 0);
    let is_ready = move || sitting.begun.read().is_some() && !is_busy();
    let is_asking = RwSignal::new(false);
    let start_now = Callback::new(move |()| {
        enter_full_screen();
        sitting.calibrate();
    });
    let start =
        move || if untrack(|| sitting.has_other_unfinished()) { is_asking.set(true) } else { start_now.run(()) };
    // Once only, since starting changes what this reads.
    Effect::new(move |has_started: Option<bool>| {
        let starts = has_started != Some(true) && is_ready() && sitting.runs_by_itself() && !has_trials.get();
        if starts {
            untrack(start);
        }
        starts || has_started == Some(true)
    });
    let uses_profile = move || match sitting.begun.read().as_ref() {
        Some(begun) => begun.returning && !has_trials.get(),
        None => sitting.error.read().is_some() && !matches!(*sitting.returning.read(), None | Some(Returning::Newest)),
    };
    let header = move || {
        let (title, lead) = match (has_trials.get() || sitting.pause.read().is_some(), sitting.standing.read().checking)
        {
            (true, _) => ("Paused".to_owned(), "Your trials so far are kept. Go on when you are ready."),
            (false, true) => {
                ("Welcome back".to_owned(), "After a few seconds to settle, a few trials check your profile.")
            }
            (false, false) => {
                (format!("Calibrate: {}", attune_tasks::name(task)), "It stops by itself, within three minutes.")
            }
        };
        view! { <PageHeader title lead /> }
    };
    let steps = attune_tasks::of(task)
        .words()
        .instructions
        .map(|(title, words)| view! { <li><strong>{title}</strong><span class="muted">{words}</span></li> });
    let footnote = move || {
        let donors = match sitting.begun.read().as_ref().map_or((0, false), |begun| (begun.n_donors, begun.has_crowd)) {
            (0, true) => "The people recorded before you give you a head start. ".to_owned(),
            (0, false) => String::new(),
            (1, _) => "One donor gives you a head start. ".to_owned(),
            (count, _) => format!("{count} donors give you a head start. "),
        };
        match sitting.library.is_nobody() {
            true => "Nothing of it is kept.".to_owned(),
            false => format!("{donors}It is recorded on this device."),
        }
    };
    view! {
        {header}
        <Paused task start=move || _ = untrack(is_ready).then(start) />
        <ol class="instructions">{steps}</ol>
        {move || sitting.begun.get().map(|begun| begun.notes.into_iter().map(|note| view! { <Notice>{note}</Notice> }).collect_view())}
        <FlashWarning task />
        <ErrorNotice error=sitting.error />
        <div class="row">
            <Show
                when=move || sitting.begun.read().is_some() || sitting.error.read().is_none()
                fallback=move || view! { <button class="button primary large" on:click=move |_| sitting.prepare()>"Try again"</button> }
            >
                <button class="button primary large" disabled=move || !(is_ready() && sitting.may_show(task)) on:click=on_single_click(start)>
                    <Icon glyph=Glyph::Play />
                    {move || if has_trials.get() || sitting.pause.read().is_some() { "Resume" } else { "Start" }}
                </button>
            </Show>
            <StartAtOnce />
            <button class="button" hidden=move || !has_trials.get() disabled=move || !is_ready() on:click=move |_| sitting.finish()>
                "Stop and see the result"
            </button>
            <button class="button" hidden=move || !uses_profile() on:click=move |_| sitting.start_afresh()>"Start afresh"</button>
            <a class="button quiet" href=Route::Task.href()>"Pick another task"</a>
        </div>
        <Show when=move || is_asking.get()>
            <ReplaceUnfinished on_replace=start_now on_close=Callback::new(move |()| is_asking.set(false)) />
        </Show>
        <p class="muted small">{footnote}</p>
        <ProgressBar progress=sitting.progress on_cancel=move |()| sitting.cancel() />
        <Show when=is_busy><TrainingPanel /></Show>
        <Show when=move || sitting.standing.read().has_network>
            <p class="muted small">"A network has learnt from the donors, and will help."</p>
        </Show>
        {move || sitting.begun.get().filter(|_| has_trials.get()).map(|begun| view! {
            <section class="card"><h2>"So far"</h2><SoFar begun height=260.0 /></section>
        })}
    }
}
