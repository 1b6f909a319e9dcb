//! Choosing a recording to play as though it were live.

use leptos::prelude::*;

use super::open_recording::OpenRecording;
use crate::components::Dialog;
use crate::headset::Receiver;
use crate::headset::source::OpenedRecording;

#[component]
pub fn PlayRecording(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let receiver = Receiver::get();
    view! {
        <Dialog title="Play a recording" on_close>
            <OpenRecording label="Drop a recording here" on_open=Callback::new(move |opened: OpenedRecording| receiver.play(opened.into())) />
            <div class="row end"><button class="button" on:click=move |_| on_close.run(())>"Cancel"</button></div>
        </Dialog>
    }
}
