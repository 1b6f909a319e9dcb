//! Choosing a person, and naming one.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Entry, Library};
use crate::components::{Dialog, ErrorNotice};

/// Asks for a name, and closes once it has one.
#[component]
pub fn NameForm(
    /// Whom or what to rename. Without it, the name is a new person's.
    #[prop(optional_no_strip)]
    of: Option<Entry>,
    on_name: Callback<String>,
    on_close: Callback<()>,
) -> impl IntoView {
    let (library, error) = (Library::get(), RwSignal::new(None));
    let name = RwSignal::new(of.as_ref().map(|entry| entry.name.clone()).unwrap_or_default());
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let name = name.get_untracked().trim().to_owned();
        let is_person = of.as_ref().is_none_or(|entry| entry.content == super::Content::Person);
        error.set(
            untrack(|| library.refuse_name(&name, of.as_ref().map(|entry| entry.id.as_str()))).filter(|_| is_person),
        );
        if error.read_untracked().is_none() {
            on_name.run(name);
            on_close.run(());
        }
    };
    view! {
        <form class="stack" on:submit=submit>
            <label class="field"><span>"Name"</span><input maxlength="120" autocomplete="off" bind:value=name /></label>
            <ErrorNotice error />
            <div class="row end">
                <button type="button" class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                <button class="button primary" disabled=move || name.read().trim().is_empty()>"Save"</button>
            </div>
        </form>
    }
}

#[component]
pub fn NameDialog(
    #[prop(into)] title: String,
    #[prop(optional)] of: Option<Entry>,
    on_name: Callback<String>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    view! { <Dialog title on_close><NameForm of on_name on_close /></Dialog> }
}

/// Chooses the user. Choosing another ends the sitting.
#[component]
pub fn PersonPicker(#[prop(default = "Who is this for?")] label: &'static str) -> impl IntoView {
    let (library, adding, error) = (Library::get(), RwSignal::new(false), RwSignal::new(None));
    let people = Memo::new(move |_| library.people());
    let choose = move |event| {
        let id = event_target_value(&event);
        people.get_untracked().into_iter().filter(|person| person.id == id).for_each(|person| library.set_user(person));
    };
    let option = move |Entry { id, name, .. }| {
        view! { <option value=id.clone() prop:selected=move || library.user().id == id>{name}</option> }
    };
    let add = Callback::new(move |name: String| {
        spawn_local(async move {
            drop(error.try_set(library.add_person(&name).await.err().map(|error| error.to_string())))
        });
    });
    view! {
        <div class="person-picker">
            <label class="field">
                <span>{label}</span>
                <select on:change=choose>{move || people.get().into_iter().map(option).collect_view()}</select>
            </label>
            <button type="button" class="button quiet" on:click=move |_| adding.set(true)>"Add a person"</button>
        </div>
        <ErrorNotice error />
        <Show when=move || adding.get()>
            <NameDialog title="Add a person" on_name=add on_close=move |()| adding.set(false) />
        </Show>
    }
}
