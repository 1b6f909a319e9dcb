//! Says whose sitting it is, and hands the device on.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Sitting;
use crate::components::{Dialog, ErrorNotice, Glyph, Icon};
use crate::library::{Entry, Library, NameForm};
use crate::platform::router::{self, Route};

#[component]
pub fn UserName() -> impl IntoView {
    let library = Library::get();
    view! { <p class="user-name"><Icon glyph=Glyph::People /><span>"Person: "<strong>{move || library.user().name}</strong></span></p> }
}

#[component]
pub fn Whose() -> impl IntoView {
    let sitting = Sitting::get();
    let (library, is_asking, error) = (sitting.library, RwSignal::new(false), RwSignal::new(None));
    let on_close = Callback::new(move |()| is_asking.set(false));
    // Another head needs another look at the signal.
    let to_first_step = move || {
        router::navigate(if untrack(|| sitting.receiver.source()).is_some() { Route::Check } else { Route::Connect });
    };
    let on_name = Callback::new(move |name: String| {
        spawn_local(async move {
            drop(error.try_set(library.add_person(&name).await.err().map(|error| error.to_string())))
        });
        to_first_step();
    });
    let button = move |person: Entry| {
        let name = person.name.clone();
        let choose = move |_| {
            library.set_user(person.clone());
            on_close.run(());
            to_first_step();
        };
        view! { <button class="button" on:click=choose>{name}</button> }
    };
    let dialog = move || {
        let mut others = untrack(|| library.people());
        others.retain(|person| person.id != untrack(|| library.user()).id);
        view! {
            <Dialog title="Who is next?" on_close>
                <p class="muted">"The headset stays connected. What was recorded so far stays with the person before."</p>
                <div class="row people" hidden=others.is_empty()>{others.iter().cloned().map(button).collect_view()}</div>
                <h3>"Someone new"</h3>
                <NameForm on_name on_close />
            </Dialog>
        }
    };
    view! {
        <section class="whose" aria-label="Whose sitting">
            <UserName />
            <button class="button small" on:click=move |_| is_asking.set(true)>"Next person"</button>
            <ErrorNotice error />
            {move || is_asking.get().then(dialog)}
        </section>
    }
}
