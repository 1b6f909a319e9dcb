//! A question that must be answered before going on.

use leptos::prelude::*;
use send_wrapper::SendWrapper;

use crate::platform::browser::restore_focus;

/// Modal for as long as it is rendered. Escape runs `on_close`, which should stop rendering it.
#[component]
pub fn Dialog(#[prop(into)] title: String, #[prop(into)] on_close: Callback<()>, children: Children) -> impl IntoView {
    let dialog = NodeRef::<leptos::html::Dialog>::new();
    Effect::new(move || {
        if let Some(dialog) = dialog.get() {
            // It fails only where the dialog is already open or already gone.
            let _ = dialog.show_modal();
        }
    });
    // The browser gives the focus back only to a dialog that is closed, and this one is removed.
    let opener = SendWrapper::new(document().active_element());
    on_cleanup(move || restore_focus(opener.take()));
    let label = title.clone();
    view! {
        <dialog node_ref=dialog aria-label=label on:close=move |_| { on_close.try_run(()); }>
            <div class="stack">
                <h2>{title}</h2>
                {children()}
            </div>
        </dialog>
    }
}
