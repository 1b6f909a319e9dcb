//! The profile that a calibration leaves in the library.

use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Sitting;
use crate::app::router::Route;
use crate::components::{ErrorNotice, Glyph, Icon, Notice, Tone};
use crate::platform::browser::download;

impl Sitting {
    /// Puts the profile in the library, in place of an earlier one of this calibration.
    pub(super) async fn save(self, task: Task) {
        let (owner, session) = (untrack(|| self.library.user()), self.session());
        let recording = self.state.with_value(|state| state.recording.clone());
        let saved = async {
            let bytes = self.profile().await.map_err(|error| error.to_string())?;
            let name = format!("{} profile", attune_tasks::of(task).words().activity);
            self.library
                .save_profile(&name, &owner, recording, bytes)
                .await
                .map(drop)
                .map_err(|error| error.to_string())
        };
        let saved = saved.await;
        if self.session() == session {
            self.saved.set(Some(saved));
        }
    }
}

#[component]
pub fn Keep(task: Task) -> impl IntoView {
    let (sitting, error) = (Sitting::get(), RwSignal::new(None));
    let offer = move |_| {
        spawn_local(async move {
            let profile = sitting.profile().await;
            if let Ok(bytes) = &profile {
                let simulated = if sitting.is_simulated() { "simulated-" } else { "" };
                download(&format!("{simulated}{task}.attune"), "application/octet-stream", bytes);
            }
            error.try_set(profile.err().map(|error| error.to_string()));
        });
    };
    let is_saved = move || matches!(*sitting.saved.read(), Some(Ok(())));
    let failure = Signal::derive(move || error.get().or_else(|| sitting.saved.get()?.err()));
    view! {
        <section class="card">
            <h2>"Keep it"</h2>
            <p class="muted">"With your profile, next time takes only a quick check. It holds your trials, so share it with care."</p>
            <Show when=is_saved>
                <Notice tone=Tone::Good>"Saved in "<a href=Route::Library.href()>"your library"</a>", on this device."</Notice>
            </Show>
            <ErrorNotice error=failure />
            <div class="row">
                <button class="button" hidden=is_saved on:click=move |_| spawn_local(sitting.save(task))>
                    <Icon glyph=Glyph::Folder />"Save to the library"
                </button>
                <button class="button" on:click=offer><Icon glyph=Glyph::Download />"Download the profile"</button>
            </div>
        </section>
    }
}
