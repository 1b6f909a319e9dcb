//! One printed page and one small file, of a student's newest results.

use attune_store::results::{Finding, HandIn};
use leptos::prelude::*;

use super::view::{Shown, findings};
use crate::components::{ErrorNotice, Glyph, Icon, Notice, PageHeader};
use crate::lessons::{self, Lesson};
use crate::library::settings::Progress;
use crate::library::{Entry, Library, words};
use crate::platform::browser::download;
use crate::platform::router::Route;

#[component]
pub fn HandInPage() -> impl IntoView {
    let (library, error) = (Library::get(), RwSignal::new(None));
    let found = findings(Memo::new(move |_| library.results()), error);
    // The newest and not the best, so that trying again and again picks no lucky run.
    let newest = Memo::new(move |_| {
        let of_kind =
            |is_alpha: bool| found.read().iter().rfind(|(_, it)| matches!(it, Finding::Alpha(_)) == is_alpha).cloned();
        Vec::from_iter([true, false].into_iter().filter_map(of_kind))
    });
    let progress = Memo::new(move |_| library.setting::<Progress>());
    let lesson = move || lessons::numbered(progress.read().lesson);
    let save = move |_| {
        let file = untrack(|| hand_in(library.user(), progress.get(), newest.get()));
        download(
            &words::file_name(&format!("{}.x", file.name), HandIn::ENDING),
            "application/octet-stream",
            &file.to_bytes(),
        );
    };
    let questions = |lesson: &'static Lesson| {
        view! { <ol class="questions">{lesson.questions.map(|question| view! { <li>{question}</li> })}</ol> }
    };
    let is_empty = move || newest.read().is_empty();
    view! {
        <PageHeader title=Route::HandIn.title()>
            <button class="button primary" disabled=is_empty on:click=save><Icon glyph=Glyph::Download />"Save the result file"</button>
            <button class="button" on:click=|_| drop(window().print())>"Print"</button>
        </PageHeader>
        <ErrorNotice error />
        <Show when=is_empty><Notice>"There is no result yet. Do the alpha test or a calibration first."</Notice></Show>
        <article class="sheet">
            <h2>{move || library.user().name}{move || lesson().map(|lesson| format!(" · {}", lesson.title))}</h2>
            {move || lesson().map(|lesson| view! { <p><strong>{lesson.prompt}</strong>" "{move || progress.get().prediction}</p> })}
            <div class="columns">{move || newest.get().into_iter().map(|(result, finding)| view! { <Shown result finding height=220.0 /> }).collect_view()}</div>
            {move || lesson().map(questions)}
        </article>
        <p class="muted small">"The file holds your name, your prediction and these figures, and no EEG."</p>
    }
}

fn hand_in(person: Entry, Progress { lesson, prediction, .. }: Progress, newest: Vec<(Entry, Finding)>) -> HandIn {
    let (student, name, made_ms) = (person.id, person.name, js_sys::Date::now());
    let mut file =
        HandIn { student, name, made_ms, lesson, prediction, simulated: false, alpha: None, calibration: None };
    for (result, finding) in newest {
        file.simulated |= result.simulated;
        match finding {
            Finding::Alpha(found) => file.alpha = found.map(|(figures, _)| figures),
            Finding::Calibration(figures, _) => file.calibration = Some(figures),
        }
    }
    file
}
