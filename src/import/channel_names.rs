//! Asks where the electrodes were, for a file that only numbers its channels.

use attune_signal::montage;
use leptos::prelude::*;

use crate::components::{Dialog, ErrorNotice};

/// Whether donors and physiology have nothing to go by.
pub fn lacks_places(channels: &[String]) -> bool {
    channels.iter().all(|name| montage::standard_name(name).is_none())
}

/// `on_names` gets a name for each of `channels`.
#[component]
pub fn ChannelNamesDialog(
    channels: Vec<String>,
    #[prop(into)] on_names: Callback<Vec<String>>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let (typed, error, count) = (RwSignal::new(String::new()), RwSignal::new(None), channels.len());
    let hint = format!("{count} names, with commas between, for: {}.", channels.join(", "));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let names: Vec<String> = typed.get_untracked().split(',').map(|name| name.trim().to_owned()).collect();
        match attune_formats::check_channel_names(&names, count) {
            Ok(()) => on_names.run(names),
            Err(problem) => error.set(Some(problem.to_string())),
        }
    };
    view! {
        <Dialog title="Name the channels" on_close>
            <form class="stack" on:submit=submit>
                <p>"The file does not say where its electrodes were. With their 10-10 names, it can be matched with other people's recordings and with a headset."</p>
                <label class="field">
                    <span>"Names, in the file's order"</span>
                    <input required autocomplete="off" spellcheck="false" placeholder="Fp1, Fp2, C3, C4, P7, P8, O1, O2" bind:value=typed />
                    <small>{hint}</small>
                </label>
                <ErrorNotice error />
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                    <button class="button primary">"Save"</button>
                </div>
            </form>
        </Dialog>
    }
}
