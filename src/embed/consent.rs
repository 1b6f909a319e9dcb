//! The question that comes before anything is sent, and the way to take the answer back.

use attune_messages::embedding::Grants;
use leptos::prelude::*;

use super::opener::Opener;
use crate::components::{Notice, PageHeader};
use crate::platform::router::{self, Route};
use crate::sitting::whose::Whose;

/// The boxes start empty, so a window that opens under a double click gains nothing.
#[component]
pub fn EmbedPage() -> impl IntoView {
    let opener = expect_context::<Opener>();
    let ask = move |(origin, wanted): (String, Grants)| {
        let Grants { commands, recording } = opener.grants();
        let (commands, recording) = (RwSignal::new(commands), RwSignal::new(recording));
        let ticked = move || Grants { commands: commands.get(), recording: recording.get() };
        let allow = move |_| {
            opener.grant(untrack(ticked));
            router::navigate(if untrack(|| opener.sitting.receiver.source()).is_some() {
                Route::Check
            } else {
                Route::Connect
            });
        };
        view! {
            <section class="card">
                <h2 class="origin">"What may "{origin}" have?"</h2>
                <Show when=move || wanted.commands>
                    <label class="check"><input type="checkbox" bind:checked=commands />"My commands, all that I spell, and how well I am read"</label>
                </Show>
                <Show when=move || wanted.recording>
                    <label class="check"><input type="checkbox" bind:checked=recording />"A recording of my EEG, with any commands in it. It can identify me."</label>
                </Show>
                <p class="muted">"That site can keep what it gets, and send it on. It never sees your library."</p>
                <div class="row">
                    <button class="button primary" disabled=move || !ticked().any() on:click=allow>"Allow"</button>
                    <button class="button" on:click=|_| drop(window().close())>"Refuse"</button>
                </div>
            </section>
        }
    };
    let waiting =
        || view! { <Notice>"No page has asked yet. One that uses Attune opens this window by itself."</Notice> };
    let asked = Memo::new(move |_| (opener.asking.get(), opener.sitting.library.user().id));
    view! {
        <Whose />
        <PageHeader title=Route::Embed.title() />
        {move || asked.get().0.map_or_else(|| waiting().into_any(), |asking| untrack(|| ask(asking).into_any()))}
    }
}

/// Over every page, in place of the navigation.
#[component]
pub fn OpenerBar() -> impl IntoView {
    let opener = expect_context::<Opener>();
    let bar = move |(origin, _): (String, Grants)| {
        opener.keep_informed();
        let gets = move || match opener.grants() {
            Grants { commands: true, recording: true } => " gets your commands, and can record your EEG.",
            Grants { commands: true, .. } => " gets your commands.",
            Grants { recording: true, .. } => " can record your EEG.",
            _ => " gets nothing.",
        };
        view! {
            <section class="opener" aria-label="The page that opened Attune" hidden=move || router::route() == Route::Embed>
                <div class="row">
                    <p class="grow" role="status"><strong class="origin">{origin}</strong>{gets}</p>
                    <a class="button small" href=Route::Embed.href()>"Change"</a>
                    <button class="button small" disabled=move || !opener.grants().any() on:click=move |_| opener.grant(Grants::default())>"Withdraw"</button>
                </div>
            </section>
        }
    };
    move || opener.asking.get().map(|asking| untrack(|| bar(asking)))
}
