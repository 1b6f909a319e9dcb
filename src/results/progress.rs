//! A person's results over the days.

use std::collections::BTreeMap;

use attune_store::results::Finding;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::view::{Shown, findings};
use crate::class_link::ClassLink;
use crate::components::{
    Axis, Chart, Dialog, EmptyState, ErrorNotice, Folded, Glyph, LineChart, PageHeader, Point, Series,
};
use crate::library::{Entry, Library, words};
use crate::platform::router::Route;
use crate::sitting::whose::UserName;

const DAY_MS: f64 = 86_400_000.0;

/// A line for each test. The simulated person's are no progress of the user's, and stand apart.
fn chart(found: &[(Entry, Finding)]) -> Chart {
    let (mut lines, first_ms) =
        (BTreeMap::<String, Vec<Point>>::new(), found.first().map_or(0.0, |(result, _)| result.created_ms));
    for (result, finding) in found {
        let effect = match finding {
            Finding::Alpha(found) => found.as_ref().map(|(figures, _)| figures.effect),
            Finding::Calibration(figures, _) => figures.effect,
        };
        let name = format!("{}{}", words::of_finding(finding).0, if result.simulated { ", simulated" } else { "" });
        effect.into_iter().for_each(|effect| {
            lines.entry(name.clone()).or_default().push(Point::new((result.created_ms - first_ms) / DAY_MS, effect))
        });
    }
    let days = lines.values().flatten().fold(1.0, |most, point| point.x.max(most));
    Chart {
        title: "Progress".into(),
        x: Axis::between("Days since your first result", 0.0, days.ceil()),
        y: Axis::new("Effect size"),
        series: lines.into_iter().map(|(name, points)| Series::line(name, points)).collect(),
        levels: vec![("Guessing".into(), 0.0)],
    }
}

#[component]
pub fn ResultsPage() -> impl IntoView {
    let (library, error, doomed) = (Library::get(), RwSignal::new(None), RwSignal::new(None::<String>));
    let results = Memo::new(move |_| library.results());
    let found = findings(results, error);
    let row = move |(result, finding): (Entry, Finding)| {
        let ((name, summary), id) = (words::of_finding(&finding), result.id.clone());
        view! {
            <Folded summary=format!("{} · {name}: {summary}", words::date(result.created_ms))>
                <Shown result finding height=240.0 />
                <div class="row"><button class="button quiet small" on:click=move |_| doomed.set(Some(id.clone()))>"Delete this result"</button></div>
            </Folded>
        }
    };
    let delete = move |_| {
        let Some(id) = doomed.try_update(Option::take).flatten() else { return };
        spawn_local(async move { drop(error.try_set(library.delete(&id).await.err().map(|fault| fault.to_string()))) });
    };
    // A lesson names the person on every page.
    let is_unnamed = expect_context::<ClassLink>().preset.read_untracked().lesson.is_none();
    let none = || view! { <EmptyState glyph=Glyph::Wave title="No results yet"><p>"Each calibration and alpha test is kept here."</p></EmptyState> };
    view! {
        <PageHeader title=Route::Results.title()>{is_unnamed.then(|| view! { <UserName /> })}<a class="button" href=Route::HandIn.href()>"Print or hand in"</a></PageHeader>
        <ErrorNotice error />
        <Show when=move || !results.read().is_empty() fallback=none>
            <section class="card">
                <h2>"Progress"</h2>
                <LineChart chart=Signal::derive(move || chart(&found.read())) height=260.0 file_name="progress.svg" />
                <p class="muted small">"An effect size is the gap between two states, against how much each varies. From about 2, they are easy to tell apart."</p>
            </section>
            <div class="stack tight">{move || found.get().into_iter().rev().map(row).collect_view()}</div>
        </Show>
        <Show when=move || doomed.read().is_some()>
            <Dialog title="Delete this result?" on_close=move |()| doomed.set(None)>
                <div class="row">
                    <button class="button primary" on:click=move |_| doomed.set(None)>"Keep it"</button>
                    <button class="button danger" on:click=delete>"Delete it"</button>
                </div>
            </Dialog>
        </Show>
    }
}
