//! Over every page of a lesson: the student's step, and the way on.

use attune_headsets::simulator::Wearer;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::script::{Lesson, Place, numbered};
use crate::components::{ErrorNotice, Glyph, Icon};
use crate::library::settings::Progress;
use crate::library::words::{GUEST_NAME, USER_NAME};
use crate::platform::browser::random_seed;
use crate::platform::router::{self, Route};
use crate::sitting::Sitting;

const LONGEST_PREDICTION: usize = 300;

#[component]
pub fn LessonBar() -> impl IntoView {
    let sitting = Sitting::get();
    let shown = Memo::new(move |_| {
        let number =
            sitting.link.preset.with(|preset| preset.lesson).filter(|_| sitting.library.catalogue().is_some())?;
        let (progress, user) = (sitting.library.setting::<Progress>(), sitting.library.user());
        let is_named = user.name != USER_NAME && user.name.split(' ').next() != Some(GUEST_NAME);
        Some((number, if progress.lesson == number { progress.step } else { usize::from(is_named) }, user.id))
    });
    move || {
        let (number, step, _) = shown.get()?;
        let lesson = numbered(number)?;
        Some(untrack(|| bar(sitting, number, lesson, step.min(lesson.steps.len() - 1))))
    }
}

fn go(sitting: Sitting, number: u8, lesson: &Lesson, step: usize) {
    sitting.library.change_setting(|progress: &mut Progress| {
        let prediction = if progress.lesson == number { progress.prediction.clone() } else { String::new() };
        *progress = Progress { lesson: number, step, prediction };
    });
    match lesson.steps[step].place {
        Place::Prediction => {}
        Place::Headset => router::navigate(if untrack(|| sitting.receiver.source()).is_some() {
            Route::Check
        } else {
            Route::Connect
        }),
        Place::Curves => router::navigate_to(&Route::Files.href_with(&[("demo", "mi")])),
        Place::Simulated => {
            if sitting.report.read_untracked().is_none() {
                sitting.receiver.connect_simulated(&Wearer::typical(random_seed()));
                sitting.start_afresh();
            }
            router::navigate(Route::Calibrate);
        }
        Place::Page(route) => router::navigate(route),
    }
}

fn bar(sitting: Sitting, number: u8, lesson: &'static Lesson, at: usize) -> impl IntoView {
    let (library, step, error) = (sitting.library, &lesson.steps[at], RwSignal::new(None));
    let (is_naming, is_predicting, kept) = (at == 0, step.place == Place::Prediction, library.setting::<Progress>());
    let text = RwSignal::new(if is_predicting && kept.lesson == number { kept.prediction } else { String::new() });
    let next = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let typed = text.get_untracked().trim().to_owned();
        if is_naming {
            return spawn_local(async move {
                match library.add_person(&typed).await {
                    Ok(()) => go(sitting, number, lesson, 1),
                    Err(fault) => drop(error.try_set(Some(fault.to_string()))),
                }
            });
        }
        go(sitting, number, lesson, at + 1);
        is_predicting.then(|| library.change_setting(|progress: &mut Progress| progress.prediction = typed));
    };
    let field = (is_naming || is_predicting).then(|| {
        let (label, longest) = if is_naming { ("Name", 120) } else { (lesson.prompt, LONGEST_PREDICTION) };
        view! { <label class="field"><span>{label}</span><input required pattern=".*\\S.*" autocomplete="off" maxlength=longest bind:value=text /></label> }
    });
    view! {
        <section class="lesson" aria-label="Lesson">
            <form class="row" on:submit=next>
                <div class="grow stack tight">
                    <p aria-live="polite"><strong>{format!("{} of {} · {}.", at + 1, lesson.steps.len(), step.title)}</strong>" "{step.words}</p>
                    {field}
                    <ErrorNotice error />
                </div>
                <button type="button" class="button" hidden={at <= 1} on:click=move |_| go(sitting, number, lesson, at - 1)>"Back"</button>
                <button class="button primary" hidden={at + 1 == lesson.steps.len()}>"Next"<Icon glyph=Glyph::Arrow /></button>
            </form>
        </section>
    }
}
