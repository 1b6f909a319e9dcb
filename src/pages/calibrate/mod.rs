//! Calibrate: the instructions, the run, a pause in it, and the result.

mod result;

use attune_messages::live::Begun;
use attune_signal::Task;
use leptos::prelude::*;

use crate::components::{EmptyState, ErrorNotice, Glyph, Icon, LineChart, Notice, PageHeader, ProgressBar, Tone};
use crate::guided::charts::{learning_curve, spoiled_words, trials_word};
use crate::guided::keep::Unfinished;
use crate::guided::presenter::CalibrationPresenter;
use crate::guided::stage::{FlashWarning, NoHeadset, Stage, enter_full_screen};
use crate::guided::{Guided, activity};
use crate::router::Route;
use crate::training::TrainingPanel;
use result::Outcome;

#[derive(Clone, Copy, PartialEq)]
enum Step {
    NoHeadset,
    NoTask,
    Waiting(Task),
    Running,
    Finishing,
    Finished,
}

#[component]
pub fn CalibratePage() -> impl IntoView {
    let guided = Guided::get();
    guided.pause.set(None);
    on_cleanup(move || guided.stop());
    let step = Memo::new(move |_| match guided.chosen() {
        _ if guided.report.read().is_some() => Step::Finished,
        _ if guided.finishing.get() => Step::Finishing,
        _ if guided.running.get() => Step::Running,
        _ if guided.live.source().is_none() => Step::NoHeadset,
        Some(choice) => Step::Waiting(choice.task),
        None => Step::NoTask,
    });
    move || match (step.get(), guided.begun.get_untracked(), guided.report.get_untracked()) {
        (Step::Finished, Some(begun), Some(report)) => view! { <Outcome begun report /> }.into_any(),
        (Step::Running, Some(begun), _) => view! { <Running begun /> }.into_any(),
        (Step::Waiting(task), ..) => view! { <Waiting task /> }.into_any(),
        (Step::Finishing, ..) => view! {
            <PageHeader title="That was the last trial" />
            <ProgressBar progress=guided.progress on_cancel=move |()| guided.cancel() />
            <TrainingPanel />
        }
        .into_any(),
        (Step::NoTask, ..) => view! {
            <PageHeader title="Calibrate" />
            <EmptyState glyph=Glyph::Grid title="No task is picked yet">
                <a class="button primary" href=Route::Task.href()>"Pick a task"</a>
            </EmptyState>
        }
        .into_any(),
        _ => view! { <PageHeader title="Calibrate" /> <Unfinished /> <NoHeadset /> }.into_any(),
    }
}

#[component]
fn Running(begun: Begun) -> impl IntoView {
    let guided = Guided::get();
    let [width, height] = [window().inner_width(), window().inner_height()].map(|px| px.ok()?.as_f64());
    // On an upright screen the curve has only the strip under the stimuli.
    let height = height.filter(|_| width > height).map_or(150.0, |height| (0.35 * height).clamp(150.0, 400.0));
    view! {
        <Stage begun=begun.clone() title="Calibrating" stop_label="Pause">
            <SoFar begun height />
            {untrack(|| guided.is_simulator()).then(|| view! { <CalibrationPresenter /> })}
        </Stage>
    }
}

#[component]
fn SoFar(begun: Begun, height: f64) -> impl IntoView {
    let standing = Guided::get().standing;
    let word = trials_word(begun.task);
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

fn instructions(task: Task) -> [(&'static str, &'static str); 3] {
    let still = ("Keep still", "Sit back and loosen your jaw. Blink between the cues if you can.");
    match task {
        Task::MotorImagery => [
            ("Follow the arrow", "It points left or right for four seconds."),
            ("Imagine that hand", "Feel it squeeze a ball again and again, without moving it."),
            still,
        ],
        Task::P300 => [
            ("Find the ringed letter", "Keep your eyes on it when the ring has gone."),
            ("Count its flashes", "Rows and columns light up. Count silently each time yours does."),
            still,
        ],
        Task::Ssvep => [
            ("Find the ring", "It marks one tile, or the dot in the middle."),
            ("Rest your eyes there", "The tiles flicker for three seconds. Looking is all it takes."),
            still,
        ],
    }
}

/// Before the first trial, and in a pause.
#[component]
fn Waiting(task: Task) -> impl IntoView {
    let guided = Guided::get();
    let is_busy = move || guided.progress.read().is_some() || guided.link.loading.get();
    Effect::new(move || {
        if guided.begun.read().is_none() && guided.error.read().is_none() && !is_busy() {
            untrack(|| guided.prepare());
        }
    });
    let has_trials = Memo::new(move |_| guided.standing.read().n_trials > 0);
    let is_ready = move || guided.begun.read().is_some() && !is_busy();
    let start = move |_| {
        enter_full_screen();
        guided.calibrate();
    };
    let header = move || {
        let (title, lead) = match (has_trials.get() || guided.pause.read().is_some(), guided.standing.read().checking) {
            (true, _) => ("Paused".to_owned(), "Your trials so far are kept. Go on when you are ready."),
            (false, true) => {
                ("Welcome back".to_owned(), "Keep still for ten seconds, then a few trials check your profile.")
            }
            (false, false) => (
                format!("Learn to {}", activity(task).name.to_lowercase()),
                "A short practice, then about a minute. Attune stops by itself once it reads you well.",
            ),
        };
        view! { <PageHeader title lead /> }
    };
    let steps = instructions(task)
        .map(|(title, words)| view! { <li><strong>{title}</strong><span class="muted">{words}</span></li> });
    let footnote = move || {
        let donors = match guided.begun.read().as_ref().map_or(0, |begun| begun.n_donors) {
            0 => String::new(),
            1 => "One donor gives you a head start. ".to_owned(),
            count => format!("{count} donors give you a head start. "),
        };
        format!("{donors}The run is recorded in your library, on this device only.")
    };
    view! {
        {header}
        {move || guided.pause.get().filter(|reason| !reason.is_empty()).map(|reason| view! { <Notice tone=Tone::Warning>{reason}</Notice> })}
        <ol class="instructions">{steps}</ol>
        {move || guided.begun.get().map(|begun| begun.notes.into_iter().map(|note| view! { <Notice>{note}</Notice> }).collect_view())}
        <FlashWarning task />
        <ErrorNotice error=guided.error />
        <div class="row">
            <Show
                when=move || guided.begun.read().is_some() || guided.error.read().is_none()
                fallback=move || view! { <button class="button primary large" on:click=move |_| guided.prepare()>"Try again"</button> }
            >
                <button class="button primary large" disabled=move || !(is_ready() && guided.may_show(task)) on:click=start>
                    <Icon glyph=Glyph::Play />
                    {move || if has_trials.get() || guided.pause.read().is_some() { "Resume" } else { "Start" }}
                </button>
            </Show>
            <button class="button" hidden=move || !has_trials.get() disabled=move || !is_ready() on:click=move |_| guided.finish()>
                "Stop and see the result"
            </button>
            <a class="button quiet" href=Route::Task.href()>"Pick another task"</a>
        </div>
        <p class="muted small">{footnote}</p>
        <ProgressBar progress=guided.progress on_cancel=move |()| guided.cancel() />
        <Show when=is_busy><TrainingPanel /></Show>
        <Show when=move || guided.standing.read().has_network>
            <p class="muted small">"A network has learnt from the donors, and will help."</p>
        </Show>
        {move || guided.begun.get().filter(|_| has_trials.get()).map(|begun| view! {
            <section class="card"><h2>"So far"</h2><SoFar begun height=260.0 /></section>
        })}
    }
}
