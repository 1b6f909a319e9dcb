//! One kept result.

use attune_store::results::{CalibrationFigures, Finding, Hits};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{Axis, Chart, ErrorNotice, LineChart, Point, Series};
use crate::headset::check::alpha;
use crate::library::{Entry, Library, words};

/// These results with their findings, as soon as they are read. Any that cannot be is named in the error.
pub(super) fn findings(results: Memo<Vec<Entry>>, error: RwSignal<Option<String>>) -> RwSignal<Vec<(Entry, Finding)>> {
    let (library, found) = (Library::get(), RwSignal::new(Vec::new()));
    Effect::new(move || {
        let wanted = results.get();
        found.set(Vec::new());
        spawn_local(async move {
            let (mut read, mut fault) = (Vec::new(), None);
            for result in &wanted {
                match library.finding(result).await {
                    Ok(finding) => read.push((result.clone(), finding)),
                    Err(error) => {
                        fault =
                            Some(format!("The result of {} cannot be opened: {error}", words::date(result.created_ms)))
                    }
                }
            }
            if results.try_get_untracked() == Some(wanted) {
                found.set(read);
                error.set(fault);
            }
        });
    });
    found
}

/// `help` is what the unaided decoder went without.
pub fn hits_chart(title: &str, cue: &str, help: &str, Hits { aided, unaided }: &Hits) -> Chart {
    let line = |name: String, hits: &[bool]| {
        let so_far = |n: usize| Point::new(n as f64, hits[..n].iter().filter(|hit| **hit).count() as f64);
        Series::line(name, (0..=hits.len()).map(so_far))
    };
    let series = [line(format!("With {help}"), aided)]
        .into_iter()
        .chain((!unaided.is_empty()).then(|| line("Without".into(), unaided)));
    let most = aided.len().max(1) as f64;
    Chart {
        title: title.into(),
        x: Axis::between(format!("Your {cue}s so far"), 0.0, most),
        y: Axis::between("Read right", 0.0, most),
        series: series.collect(),
        levels: Vec::new(),
    }
}

fn facts(it: &CalibrationFigures) -> String {
    let unaided = it.n_right_unaided.map(|count| format!(" Without Attune's help, {count}.")).unwrap_or_default();
    let effect = it.effect.map(|effect| format!(" Effect size {effect:.1}.")).unwrap_or_default();
    format!("It took {:.0} s.{unaided}{effect}", it.duration_s)
}

/// Its figures and its chart.
#[component]
pub fn Shown(result: Entry, finding: Finding, height: f64) -> impl IntoView {
    let ((name, summary), date) = (words::of_finding(&finding), words::date(result.created_ms));
    let (facts, chart) = match &finding {
        Finding::Alpha(None) => (String::new(), None),
        Finding::Alpha(Some((it, spectra))) => (format!("Effect size {:.1}.", it.effect), Some(alpha::chart(spectra))),
        Finding::Calibration(it, hits) => (
            facts(it),
            Some(hits_chart("Cues read right", attune_tasks::of(it.task).words().cue, "Attune's help", hits)),
        ),
    };
    view! {
        <section class="card result">
            <h2>{name}": "{summary}</h2>
            <p class="muted">{date}". "{facts}" "{result.simulated.then(|| view! { <span class="badge neutral">"Simulated"</span> })}</p>
            {chart.map(|chart| view! { <LineChart chart height /> })}
        </section>
    }
}

#[component]
pub fn KeptResult(result: Entry) -> impl IntoView {
    let error = RwSignal::new(None);
    let found = findings(Memo::new(move |_| vec![result.clone()]), error);
    view! { <ErrorNotice error />{move || found.get().pop().map(|(result, finding)| view! { <Shown result finding height=260.0 /> })} }
}
