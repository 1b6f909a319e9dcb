//! Use it: steer, spell or choose.

use std::rc::Rc;

use attune_messages::commands::Message;
use attune_signal::Task;
use attune_tasks::{Begun, Spoiled};
use leptos::prelude::*;

use super::stage::{NoHeadset, Stage};
use crate::components::{EmptyState, ErrorNotice, Glyph, Icon, PageHeader};
use crate::library::{Content, Entry, words};
use crate::platform::router::{self, Route};
use crate::sitting::commands::Commands;
use crate::sitting::demonstration::FirstCommand;
use crate::sitting::flashing::FlashWarning;
use crate::sitting::keep::Keep;
use crate::sitting::outputs::OutputSettings;
use crate::sitting::pause::{Paused, on_single_click};
use crate::sitting::start::OpenProfile;
use crate::sitting::usage::Usage;
use crate::sitting::{Consent, Returning, Sitting, presenter};
use crate::talk::KeptDraft;
use crate::tasks;

#[component]
pub fn UsePage() -> impl IntoView {
    let sitting = Sitting::get();
    sitting.pause.set(None);
    on_cleanup(move || {
        sitting.stop();
        sitting.save_if_adapted();
    });
    Effect::new(move || {
        if let Some(profile) = router::query("profile").and_then(|id| sitting.library.entry(&id)) {
            untrack(|| sitting.return_to(&profile));
        }
    });
    let usable = Memo::new(move |_| sitting.usable());
    move || match usable.get() {
        Some(begun) => view! { <Calibrated begun /> }.into_any(),
        None => view! { <Uncalibrated /> }.into_any(),
    }
}

/// Offers the user's newest profile of each task, if they have any.
#[component]
fn Uncalibrated() -> impl IntoView {
    let sitting = Sitting::get();
    let profiles = Memo::new(move |_| {
        let all = sitting.library.profiles();
        let is_for = |entry: &Entry, wanted| matches!(entry.content, Content::Profile { task, .. } if task == wanted);
        let mut newest: Vec<Entry> =
            Task::every().filter_map(|task| all.iter().find(|entry| is_for(entry, task)).cloned()).collect();
        newest.sort_by(|a, b| b.created_ms.total_cmp(&a.created_ms));
        newest
    });
    let card = move |profile: Entry| {
        let (name, date, id) = (profile.name.clone(), words::date(profile.created_ms), profile.id.clone());
        view! {
            <section class="card" aria-label=name.clone()>
                <h2>{name.clone()}</h2>
                <p class="muted">{date}". If the headset has been off since, let a few trials check it first."</p>
                <div class="row">
                    <button class="button primary" on:click=move |_| sitting.open(Returning::Kept(id.clone()))>"Use it now"</button>
                    <button class="button" on:click=move |_| sitting.return_to(&profile)>"Check it first"</button>
                </div>
            </section>
        }
    };
    view! {
        <PageHeader title="Use it" />
        <ErrorNotice error=sitting.error />
        <KeptDraft />
        <div class="columns">{move || profiles.get().into_iter().map(card).collect_view()}</div>
        <Show when=move || sitting.library.catalogue().is_some() && profiles.read().is_empty()>
            <EmptyState glyph=Glyph::Steer title="Calibrate first">
                <p>"Attune needs one to three minutes to learn your signal, and less if you have kept a profile."</p>
                <a class="button primary" href=Route::Calibrate.href()>"Calibrate"</a>
            </EmptyState>
        </Show>
        <Show when=move || sitting.receiver.played().is_some()>
            <div class="row center">
                <span class="muted">"See which commands this recording would have given:"</span>
                <OpenProfile class="button" on_open=Callback::new(move |file| sitting.open(file)) />
            </div>
        </Show>
    }
}

type Held = StoredValue<Rc<dyn Usage>, LocalStorage>;

#[component]
fn Calibrated(begun: Begun) -> impl IntoView {
    let sitting = Sitting::get();
    let (task, commands) = (begun.task, Commands::new(sitting, &begun));
    let usage = StoredValue::new_local(tasks::of(task).usage(commands, &begun));
    sitting.switch.on_command(move |gesture| commands.outputs.send_switch(gesture));
    sitting.watch(move || usage.read_value().talks(), || true);
    // No other program is left holding a command.
    Effect::new(move || {
        if !sitting.running.get() {
            commands.outputs.send(&Message::Idle, None);
        }
    });
    move || match sitting.running.get() {
        true => view! { <InUse begun=begun.clone() commands usage /> }.into_any(),
        false => view! { <AtRest task commands usage /> }.into_any(),
    }
}

#[component]
fn AtRest(task: Task, commands: Commands, usage: Held) -> impl IntoView {
    let sitting = Sitting::get();
    let words = attune_tasks::of(task).words();
    let is_barred = move || !sitting.may_show(task) || !usage.read_value().is_ready();
    let played = Memo::new(move |_| sitting.receiver.played().map(|played| played.name.clone()));
    let start = move |recentre| {
        if !untrack(is_barred) {
            commands.start(usage.get_value(), recentre);
        }
    };
    Effect::new(move || {
        if untrack(|| sitting.runs_by_itself()) && !is_barred() {
            untrack(|| start(false));
        }
    });
    Effect::new(move || {
        if sitting.is_start_asked.get() && !is_barred() {
            sitting.is_start_asked.set(false);
            untrack(|| start(false));
        }
    });
    let hint = move || match played.get() {
        Some(name) => format!("{name} plays from its start, and its markers stand for the stimuli."),
        None => "if the headset has moved".to_owned(),
    };
    view! {
        <PageHeader title=words.name lead=words.how_to_use />
        <Paused task start=move || start(false) reconnects=true />
        <ErrorNotice error=sitting.error />
        {(sitting.consent.get_untracked() != Consent::WithinGuideline).then(|| view! { <FlashWarning task /> })}
        <Show when=move || sitting.receiver.source().is_some() || played.read().is_some() fallback=NoHeadset>
            <div class="row">
                <button class="button primary large" disabled=is_barred on:click=on_single_click(move || start(false))>
                    <Icon glyph=Glyph::Play />"Start"
                </button>
                <button class="button" hidden=move || played.read().is_some() disabled=is_barred on:click=on_single_click(move || start(true))>
                    "Re-centre first"
                </button>
                <span class="muted small">{hint}</span>
            </div>
        </Show>
        {usage.read_value().at_rest()}
        <Keep task />
        <OutputSettings outputs=commands.outputs />
    }
}

#[component]
fn InUse(begun: Begun, commands: Commands, usage: Held) -> impl IntoView {
    let (sitting, paradigm) = (Sitting::get(), begun.paradigm());
    let scene = usage.read_value().stage();
    let is_demonstration = untrack(|| sitting.is_demonstrating());
    sitting.is_demonstration.set(false);
    sitting.is_continuing.set(false);
    let take_switch = Box::new(move || usage.read_value().take_switch());
    view! {
        <Stage begun title=paradigm.words().name stop_label="Stop" scene take_switch works_unseen=paradigm.holds_commands()>
            {is_demonstration.then(|| view! { <FirstCommand commands /> })}
            <Show when=move || sitting.screen.faults.read().contains(&Spoiled::Unfit)>
                <button class="button primary" on:click=move |_| sitting.check_again()>"Check again"</button>
            </Show>
            {usage.read_value().feedback()}
            <div class="stack tight">
                <h2>"Latest commands"</h2>
                <ol class="commands">{move || commands.recent.get().into_iter().map(|command| view! { <li>{command}</li> }).collect_view()}</ol>
            </div>
            {untrack(|| sitting.is_simulator()).then(|| presenter::panel(usage.read_value().presenter(commands.presenter)))}
        </Stage>
    }
}
