//! One person: their curves, their profile, and what the steps do to their trials.

use std::sync::Arc;

use leptos::prelude::*;

use super::select::select;
use super::setup::explanation;
use super::{Lab, Run, pictures};
use crate::components::{Glyph, Icon, LineChart, Notice, Tone, sentence};
use crate::library::SaveToLibrary;
use crate::platform::browser::download;

#[component]
pub fn Closer(run: Arc<Run>) -> impl IntoView {
    let lab = expect_context::<Lab>();
    let (people, simulated) =
        (Signal::stored(run.outline.people.iter().cloned().enumerate().collect()), run.outline.simulated);
    let run = StoredValue::new(run);
    let redraw = Callback::new(move |()| lab.redraw());
    let profile = move || match lab.profile.get() {
        Some((name, bytes)) => {
            let files = Signal::stored(vec![(name.clone(), bytes.clone())]);
            let save = move |_| download(&name, "application/octet-stream", &bytes);
            view! {
                <button class="button primary" on:click=save><Icon glyph=Glyph::Download />"Download the profile"</button>
                <SaveToLibrary files />
            }
            .into_any()
        }
        None => {
            let is_waiting = move || lab.file_set.is_busy() || lab.tried.read().is_empty();
            view! { <button class="button" disabled=is_waiting on:click=move |_| lab.make_profile()>"Make a profile"</button> }.into_any()
        }
    };
    let of_what = move || {
        let (run, tried) = (run.read_value(), lab.tried.read());
        let (method, k) = (run.title(tried.get(lab.method.get())?), run.outline.budgets.get(lab.budget.get())?);
        Some(format!(
            "This person's decoder from {method}, calibrated on {k}. It holds those trials, and EEG can identify a person."
        ))
    };
    let augmentations = Signal::derive(move || {
        lab.catalogue.read().augmentations.iter().map(|card| (card.name.clone(), card.name.clone())).collect()
    });
    let about = move || {
        lab.catalogue
            .get()
            .augmentations
            .into_iter()
            .find(|card| card.name == *lab.augmentation.read())
            .map(explanation)
    };
    let generated = move || {
        lab.generated.get().map(|generated| match generated {
            Ok(generated) => pictures::generated(&generated, simulated),
            Err(reason) => view! { <Notice tone=Tone::Warning>{sentence(&reason)}</Notice> }.into_any(),
        })
    };

    view! {
        <section class="card" aria-label="One person">
            <h2>"One person " {simulated.then(|| view! { <span class="badge warning">"Simulated data"</span> })}</h2>
            <div class="grid">{select("Person", people, lab.person, redraw)}</div>
            <LineChart chart=Signal::derive(move || run.read_value().chart(lab, Some(lab.person.get()))) file_name="person-curves.svg" />
            <div class="row">{profile}<span class="muted small">{of_what}</span></div>
            {move || lab.pictures.get().map(|it| pictures::alignment_and_patterns(it, simulated))}
            <hr />
            <h3>"Real and made-up trials"</h3>
            <div class="grid">{select("Made by", augmentations, lab.augmentation, redraw)}</div>
            {about}
            {generated}
        </section>
    }
}
