//! The Lab's drop-down list.

use leptos::prelude::*;

/// A labelled list of choices, each a value and its words.
pub(super) fn select<T: Clone + PartialEq + Send + Sync + 'static>(
    label: &str,
    choices: Signal<Vec<(T, String)>>,
    chosen: RwSignal<T>,
    then: Callback<()>,
) -> AnyView {
    let options = move || {
        let option = |(value, words): (T, String)| view! { <option prop:selected=move || *chosen.read() == value>{words}</option> };
        choices.get().into_iter().map(option).collect_view()
    };
    let choose = move |event| {
        let place = event_target::<web_sys::HtmlSelectElement>(&event).selected_index();
        if let Some((value, _)) = choices.get_untracked().into_iter().nth(place as usize) {
            chosen.set(value);
            then.run(());
        }
    };
    view! { <div class="field"><span aria-hidden="true">{label.to_owned()}</span><select aria-label=label.to_owned() on:change=choose>{options}</select></div> }
        .into_any()
}
