//! A lesson on one printed page, for its teacher.

use leptos::prelude::*;

use super::script::numbered;
use crate::class_link::Preset;
use crate::components::{PageHeader, QrCode};
use crate::platform::browser::site_url;
use crate::platform::router::{self, Route};

/// The one that opens it for a student.
pub fn link(number: u8) -> String {
    site_url(&Preset { lesson: Some(number), ..Preset::default() }.href())
}

#[component]
pub fn PlanPage() -> impl IntoView {
    move || {
        let number = router::query("lesson")
            .and_then(|number| number.parse().ok())
            .filter(|&it| numbered(it).is_some())
            .unwrap_or(1);
        let lesson = numbered(number)?;
        let timing = |(minutes, words): &(u8, &'static str)| view! { <li><strong>{format!("{minutes} min. ")}</strong>{*words}</li> };
        let role =
            |(name, words): &(&'static str, &'static str)| view! { <li><strong>{*name}</strong>" "{*words}</li> };
        let steps = Vec::from_iter(lesson.steps.iter().map(|step| step.title)).join(" · ");
        Some(view! {
            <PageHeader title=Route::Plan.title()><button class="button" on:click=|_| drop(window().print())>"Print"</button></PageHeader>
            <article class="sheet">
                <div class="row between">
                    <div class="grow stack tight">
                        <h2>{format!("Lesson {number}: {}", lesson.title)}</h2>
                        <p>{lesson.needs}</p>
                        <p><a href=link(number)>{link(number)}</a></p>
                    </div>
                    <QrCode text=link(number) />
                </div>
                <h3>"45 minutes"</h3>
                <ol>{lesson.timings.iter().map(timing).collect_view()}</ol>
                <h3>"Each student's steps"</h3>
                <p>{steps}</p>
                <h3>"Roles"</h3>
                <ul>{lesson.roles.iter().map(role).collect_view()}</ul>
                <h3>"What to expect"</h3>
                <p>{lesson.expect}</p>
                <h3>"Questions on the hand-in"</h3>
                <ol>{lesson.questions.map(|question| view! { <li>{question}</li> })}</ol>
            </article>
        })
    }
}
