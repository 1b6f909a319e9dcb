//! The user's calibration that a reload, a crash or they themselves broke off.

use attune_store::journal::Journal;
use attune_tasks::Words;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Choice, Sitting};
use crate::components::{Dialog, Notice, counted};
use crate::library::{Content, Judgement};
use crate::platform::router::{self, Route};

impl Sitting {
    /// Whether the user has one that is not the calibration in hand. Reactive.
    pub fn has_other_unfinished(self) -> bool {
        self.library.own_journal().is_none() && self.library.journal().is_some()
    }

    /// Takes it up in place of the calibration in hand.
    fn resume(self, journal: Journal) {
        if self.chosen().is_none_or(|choice| choice.task != journal.config.task) {
            self.choose(Choice::of(journal.config.task));
        }
        self.reset();
        let recording = self.library.resume_journal();
        self.state.update_value(|state| (state.journal, state.recording) = (Some(journal), recording));
    }

    /// Its recording stays in the library.
    fn discard(self) {
        let Some(journal) = self.library.journal() else { return };
        if self.library.own_journal().is_some() && self.report.read_untracked().is_none() {
            self.reset();
        }
        if let Content::Journal { recording: Some(id) } = journal.content {
            // At worst its trials count among the user's earlier days.
            spawn_local(async move { drop(self.library.judge_recording(&id, Judgement::Unproven).await) });
        }
        spawn_local(self.library.delete_journal(journal.id));
    }
}

#[component]
pub fn Unfinished() -> impl IntoView {
    let library = Sitting::get().library;
    view! {
        <Show when=move || library.journal().is_some()>
            <Notice title="You have an unfinished calibration"><Offer discard="Discard it" then=None /></Notice>
        </Show>
    }
}

/// Asked before a new calibration takes its place.
#[component]
pub fn ReplaceUnfinished(on_replace: Callback<()>, on_close: Callback<()>) -> impl IntoView {
    let then = Callback::new(move |is_discarded| {
        on_close.run(());
        if is_discarded {
            on_replace.run(());
        }
    });
    view! {
        <Dialog title="Replace your unfinished calibration?" on_close>
            <Offer discard="Discard it and start" then=Some(then) />
            <div class="row end"><button class="button" on:click=move |_| on_close.run(())>"Cancel"</button></div>
        </Dialog>
    }
}

/// `then` hears whether it was discarded, or taken up.
#[component]
fn Offer(discard: &'static str, then: Option<Callback<bool>>) -> impl IntoView {
    let sitting = Sitting::get();
    let library = sitting.library;
    let found = RwSignal::new(None::<Result<Journal, String>>);
    let id = Memo::new(move |_| library.journal().map(|entry| entry.id));
    Effect::new(move || {
        found.set(None);
        let wanted = id.get();
        spawn_local(async move {
            let pages = library.read_journal().await.map_err(|error| error.to_string());
            let journal = pages.and_then(|pages| Journal::from_entries(&pages).map_err(|error| error.to_string()));
            // The user may be another by now.
            if id.try_get_untracked() == Some(wanted) {
                found.set(Some(journal));
            }
        });
    });
    let resume = move |_| {
        if let Some(Ok(journal)) = found.get_untracked() {
            untrack(|| sitting.resume(journal));
            router::navigate(Route::Calibrate);
            then.iter().for_each(|then| then.run(false));
        }
    };
    let drop_it = move |_| {
        untrack(|| sitting.discard());
        then.iter().for_each(|then| then.run(true));
    };
    move || {
        let (words, can_resume) = match found.read().as_ref().filter(|_| id.read().is_some())? {
            Ok(journal) => {
                let Words { name, cue, .. } = attune_tasks::of(journal.config.task).words();
                let can_resume = sitting.can_resume(journal);
                let next =
                    match sitting.link.preset.with(|preset| preset.task.filter(|task| *task != journal.config.task)) {
                        _ if can_resume => String::new(),
                        Some(task) => format!(" It waits, as your class link has picked {}.", attune_tasks::name(task)),
                        None => " Connect the same headset to go on.".into(),
                    };
                (format!("{name}: {} kept.{next}", counted(journal.cues.len(), cue)), can_resume)
            }
            Err(error) => (error.clone(), false),
        };
        Some(view! {
            <p>{words}</p>
            <div class="row">
                <button class="button primary small" hidden=!can_resume on:click=resume>"Take it up again"</button>
                <button class="button small" on:click=drop_it>{discard}</button>
            </div>
        })
    }
}
