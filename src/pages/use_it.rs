//! Use it: steer, spell or choose.

use attune_messages::live::report::Verdict;
use attune_messages::live::{Begun, Reading};
use attune_signal::Task;
use leptos::prelude::*;

use crate::components::{EmptyState, ErrorNotice, Glyph, Icon, Notice, PageHeader, Tone};
use crate::guided::commands::{Commands, Sky};
use crate::guided::keep::Keep;
use crate::guided::outputs::{Message, OutputSettings};
use crate::guided::presenter::UsePresenter;
use crate::guided::stage::{FlashWarning, NoHeadset, Stage};
use crate::guided::{Guided, activity};
use crate::router::{self, Route};

#[component]
pub fn UsePage() -> impl IntoView {
    let guided = Guided::get();
    guided.pause.set(None);
    on_cleanup(move || guided.stop());
    Effect::new(move || {
        if let Some(profile) = router::query("profile").and_then(|id| guided.library.entry(&id)) {
            untrack(|| guided.return_to(&profile));
        }
    });
    let usable = Memo::new(move |_| {
        let has_signal = guided.report.read().as_ref().is_some_and(|report| report.verdict != Verdict::NoSignal);
        guided.begun.get().filter(|_| has_signal)
    });
    move || match usable.get() {
        Some(begun) => view! { <Calibrated begun /> }.into_any(),
        None => view! {
            <PageHeader title="Use it" />
            <ErrorNotice error=guided.error />
            <EmptyState glyph=Glyph::Steer title="Calibrate first">
                <p>"Attune needs about a minute to learn your signal, and less if you have kept a profile."</p>
                <a class="button primary" href=Route::Calibrate.href()>"Calibrate"</a>
            </EmptyState>
        }
        .into_any(),
    }
}

#[component]
fn Calibrated(begun: Begun) -> impl IntoView {
    let guided = Guided::get();
    let (task, commands) = (begun.task, Commands::new(guided, begun.task));
    // No other program is left holding a command.
    Effect::new(move || {
        if !guided.running.get() {
            commands.outputs.send(&Message::Idle);
        }
    });
    move || match guided.running.get() {
        true => view! { <InUse begun=begun.clone() commands /> }.into_any(),
        false => view! { <AtRest task commands /> }.into_any(),
    }
}

#[component]
fn AtRest(task: Task, commands: Commands) -> impl IntoView {
    let guided = Guided::get();
    let lead = match task {
        Task::MotorImagery => {
            "Imagine squeezing a hand, and in a few seconds the glider moves to that side. Relax to bring it back."
        }
        Task::P300 => "Watch a letter and count its flashes until it is typed. Look away, and nothing is.",
        Task::Ssvep => "Look at a tile while it flickers to choose it. Look at the dot to choose nothing.",
    };
    let is_barred = move || !guided.may_show(task);
    view! {
        <PageHeader title=activity(task).name lead />
        {move || guided.pause.get().filter(|reason| !reason.is_empty()).map(|reason| view! { <Notice tone=Tone::Warning>{reason}</Notice> })}
        <ErrorNotice error=guided.error />
        {untrack(is_barred).then(|| view! { <FlashWarning task /> })}
        <Show when=move || guided.live.source().is_some() fallback=NoHeadset>
            <div class="row">
                <button class="button primary large" disabled=is_barred on:click=move |_| commands.start(guided, false)>
                    <Icon glyph=Glyph::Play />"Start"
                </button>
                <button class="button" disabled=is_barred on:click=move |_| commands.start(guided, true)>"Re-centre first"</button>
                <span class="muted small">"Re-centre if the headset has moved. It takes ten seconds."</span>
            </div>
        </Show>
        {Some(commands.text.get_untracked()).filter(|text| !text.is_empty()).map(|text| view! {
            <section class="card"><h2>"You spelled"</h2><p class="typed">{text}</p></section>
        })}
        <div class="columns">
            <Keep task />
            <OutputSettings outputs=commands.outputs />
        </div>
    }
}

#[component]
fn InUse(begun: Begun, commands: Commands) -> impl IntoView {
    let guided = Guided::get();
    let steers = begun.task == Task::MotorImagery;
    let tally =
        Memo::new(move |_| commands.game.with(|game| format!("Stars caught: {} of {}", game.caught, game.stars)));
    let feedback = match begun.task {
        Task::MotorImagery => view! {
            <p class="tally">{tally}</p>
            <div class="steering" aria-hidden="true" style=format!("--idle: {}", Reading::COMMAND_LEVEL)>
                <span style:left=move || format!("{:.0}%", 50.0 + 50.0 * commands.level.get())></span>
            </div>
        }
        .into_any(),
        Task::P300 => view! {
            <p class="typed">{commands.text}</p>
            <label class="field small">
                <span>"How sure of the next letter"</span>
                <progress max="1" value=commands.level></progress>
            </label>
        }
        .into_any(),
        Task::Ssvep => ().into_any(),
    };
    let scene = steers.then(|| view! { <Sky game=commands.game /> }.into_any());
    view! {
        <Stage begun=begun.clone() title=activity(begun.task).name stop_label="Stop" scene works_unseen=steers>
            {feedback}
            <div class="stack tight">
                <h2>"Latest commands"</h2>
                <ol class="commands">{move || commands.recent.get().into_iter().map(|command| view! { <li>{command}</li> }).collect_view()}</ol>
            </div>
            {untrack(|| guided.is_simulator()).then(|| view! { <UsePresenter presenter=commands.presenter begun /> })}
        </Stage>
    }
}
