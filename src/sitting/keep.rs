//! The profile that a calibration leaves in the library.

use attune_messages::Bytes;
use attune_messages::session::report::Verdict;
use attune_messages::session::{Reply, Request};
use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::host::{Outcome, unexpected};
use super::state::State;
use super::{Choice, Returning, Sitting};
use crate::components::{ErrorNotice, Glyph, Icon, Notice};
use crate::library::new_id;
use crate::platform::browser::{download, now_ms};
use crate::platform::offline::Offline;
use crate::platform::router::{self, Route};
use crate::platform::web;

/// Use saves the profile by itself once it has given this many commands: when it stops, and this often meanwhile.
const FEWEST_UNSAVED: usize = 10;
const SAVING_MS: f64 = 300_000.0;

impl Sitting {
    /// Puts the profile in the library, in place of an earlier one of this calibration.
    pub(super) async fn save(self, profile: Vec<u8>) -> Outcome<()> {
        let Some(begun) = self.begun.get_untracked().filter(|_| !untrack(|| self.library.is_nobody())) else {
            return Ok(());
        };
        // A profile is replaced by the next of its recording, so one that has none gets an id all the same.
        let recording = self.state.try_update_value(|state| state.recording.get_or_insert_with(new_id).clone());
        let owner = untrack(|| self.library.user());
        let doubt = if self.outlook.read_untracked().confound.is_some() { " (not the brain)" } else { "" };
        let name = format!("{} profile{doubt}", begun.paradigm().words().name);
        let saved =
            self.current(async { Ok(self.library.save_profile(&name, &owner, recording, profile).await) }).await?;
        self.saved.set(Some(saved.map(drop).map_err(|error| error.to_string())));
        Ok(())
    }

    /// The same for the profile as it is now.
    fn save_adapted(self) {
        self.spawn(async move { self.save(self.profile().await?).await });
    }

    /// Counts a command of live use. The screen is still for a moment after one, so that is when to save.
    pub(super) fn note_command(self) {
        self.saved.set(None);
        let is_due = self.state.try_update_value(|State { unsaved: (count, since_ms), .. }| {
            (*count, *since_ms) = (*count + 1, if *count == 0 { now_ms() } else { *since_ms });
            now_ms() - *since_ms >= SAVING_MS
        });
        if is_due == Some(true) {
            self.save_if_adapted();
        }
    }

    /// The session gives only what has stayed sound, so this never makes a profile worse.
    pub fn save_if_adapted(self) {
        if self.state.read_value().unsaved.0 >= FEWEST_UNSAVED {
            self.state.write_value().unsaved.0 = 0;
            self.save_adapted();
        }
    }

    /// Goes from use to the quick check of the profile in hand.
    pub fn check_again(self) {
        let Some(task) = self.begun.read_untracked().as_ref().map(|begun| begun.task) else { return };
        self.stop();
        self.spawn(async move {
            let profile = self.profile().await?;
            self.choose(Choice::of(task));
            self.reset();
            self.returning.set(Some(Returning::File("The profile in use".to_owned(), Bytes(profile))));
            router::navigate(Route::Calibrate);
            Ok(())
        });
    }

    /// The user takes the result into use. A profile that is not of the brain is saved only now.
    pub fn accept_result(self) {
        if untrack(|| self.is_not_the_brain()) {
            self.save_adapted();
        }
    }

    /// Reactive.
    fn is_not_the_brain(self) -> bool {
        self.verdict() == Some(Verdict::NotTheBrain)
    }

    /// The `.attune` file, with all that the decoder has adapted to.
    async fn profile(self) -> Outcome<Vec<u8>> {
        let Reply::Profile(Bytes(bytes)) = self.ask(Request::Profile).await? else { return Err(unexpected()) };
        Ok(bytes)
    }

    fn download_profile(self, task: Task, error: RwSignal<Option<String>>) {
        spawn_local(async move {
            let profile = self.profile().await;
            if let Ok(bytes) = &profile {
                let simulated = if self.is_simulated() { "simulated-" } else { "" };
                let (person, what) = (untrack(|| self.library.user()).name, format!("{simulated}{task}"));
                let name = crate::library::words::personal_file_name(&person, js_sys::Date::now(), &what, "attune");
                download(&name, "application/octet-stream", bytes);
            }
            error.try_set(profile.err().map(|error| error.to_string()));
        });
    }
}

/// Beside a person's first result, if the browser has not promised to keep it: the ways to make it last.
#[component]
pub fn KeepSafe(task: Task) -> impl IntoView {
    let (sitting, offline) = (Sitting::get(), expect_context::<Offline>());
    let (is_persistent, error) = (RwSignal::new(true), RwSignal::new(None));
    spawn_local(async move {
        is_persistent.try_set(web::space().await.is_some_and(|space| space.persistent));
    });
    let is_at_risk = move || {
        let is_first = sitting.saved.read().is_some() && sitting.profiles_for(task).len() <= 1;
        is_first && !is_persistent.get() && !sitting.is_simulated()
    };
    let by_menu = || view! { <span class="small">"To install it, choose Add to Home Screen, Add to Dock or Install in the browser's menu."</span> };
    view! {
        <Show when=is_at_risk>
            <Notice title="Keep your profile safe">
                <p>"This browser may clear it, as Safari can after a week without a visit. Save it as a file, which an installed Attune can open and keep."</p>
                <div class="row">
                    <button class="button small" on:click=move |_| sitting.download_profile(task, error)>
                        <Icon glyph=Glyph::Download />"Save it as a file"
                    </button>
                    <Show when=move || offline.can_install() fallback=by_menu>
                        <button class="button small" on:click=move |_| offline.install()>"Install as an app"</button>
                    </Show>
                </div>
            </Notice>
            <ErrorNotice error />
        </Show>
    }
}

#[component]
pub fn Keep(task: Task) -> impl IntoView {
    let sitting = Sitting::get();
    let awaits_acceptance = move || sitting.is_not_the_brain() && router::route() != Route::Use;
    view! { <Show when=move || !(sitting.library.is_nobody() || awaits_acceptance())><KeepCard task /></Show> }
}

#[component]
fn KeepCard(task: Task) -> impl IntoView {
    let (sitting, error) = (Sitting::get(), RwSignal::new(None));
    let offer = move |_| sitting.download_profile(task, error);
    let is_saved = move || matches!(*sitting.saved.read(), Some(Ok(())));
    let failure = Signal::derive(move || error.get().or_else(|| sitting.saved.get()?.err()));
    view! {
        <ErrorNotice error=failure />
        <div class="row">
            <Show when=is_saved><span role="status">"Saved in "<a href=Route::Library.href()>"your library"</a>"."</span></Show>
            <button class="button" hidden=is_saved on:click=move |_| sitting.save_adapted()>
                <Icon glyph=Glyph::Folder />"Save to the library"
            </button>
            <button class="button quiet" title="It holds your trials, so share it with care" on:click=offer><Icon glyph=Glyph::Download />"Download the profile"</button>
        </div>
    }
}
