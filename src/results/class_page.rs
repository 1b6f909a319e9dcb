//! The teacher's view of a class. It is kept nowhere.

use attune_store::results::HandIn;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::class::{COLUMNS, Class, Column, peak_hz, trials_needed};
use crate::components::{
    Axis, Chart, DroppedFile, FileDrop, Glyph, Histogram, Icon, LineChart, Notice, PageHeader, Point, Series, Tone,
    counted,
};
use crate::platform::browser::download;
use crate::platform::router::Route;

const MOST_FILES: usize = 2000;
const MOST_BINS: f64 = 10.0;

async fn read(file: &DroppedFile) -> Result<HandIn, String> {
    if file.file.size() > HandIn::MOST_BYTES as f64 {
        return Err("it is too large to be a result file".into());
    }
    HandIn::from_bytes(&file.bytes().await?).map_err(|error| error.to_string())
}

#[component]
pub fn ClassPage() -> impl IntoView {
    let (class, problems, shows_names) =
        (RwSignal::new(Class::default()), RwSignal::new(Vec::new()), RwSignal::new(false));
    let open = move |files: Vec<DroppedFile>| {
        if files.len() > MOST_FILES {
            return problems.set(vec![format!("These are over {MOST_FILES} files. Choose only the result files")]);
        }
        spawn_local(async move {
            let mut all = Vec::new();
            for file in &files {
                all.push((&file.path, read(file).await));
            }
            let add = |class: &mut Class| {
                let problem = |(path, read): (_, Result<_, _>)| {
                    Some(format!("{path}: {}", read.map_or_else(Some, |file| class.add(file).map(String::from))?))
                };
                all.into_iter().filter_map(problem).collect()
            };
            class.try_update(add).into_iter().for_each(|found| problems.set(found));
        });
    };
    let save = move |_| download("class.csv", "text/csv", class.read_untracked().to_csv().as_bytes());
    view! {
        <PageHeader title=Route::Class.title()>
            <Show when=move || !class.read().students.is_empty()>
                <label class="check"><input type="checkbox" bind:checked=shows_names />"Show names"</label>
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Save as CSV"</button>
            </Show>
        </PageHeader>
        <Show when=move || !problems.read().is_empty()>
            <Notice tone=Tone::Warning title="Not every file counts">
                <ul>{move || problems.get().into_iter().map(|problem| view! { <li>{problem}"."</li> }).collect_view()}</ul>
                <div class="row"><button class="button small" on:click=move |_| problems.set(Vec::new())>"Dismiss"</button></div>
            </Notice>
        </Show>
        {move || class.with(|class| (!class.students.is_empty()).then(|| untrack(|| (pictures(class), table(class, shows_names)))))}
        <FileDrop label="Result files" hint="From all the laptops. They stay on this device, and only until you leave this page." folders=true on_files=open />
    }
}

/// Bins of `width`, or of a multiple of it if they would be too many. `label` gets the ends of each.
fn bins(values: &[f64], width: f64, label: fn(f64, f64) -> String) -> Vec<(String, usize)> {
    let (least, most) =
        values.iter().fold((f64::MAX, f64::MIN), |(least, most), &value| (value.min(least), value.max(most)));
    let width = width * ((most - least) / width / MOST_BINS).ceil().max(1.0);
    let bin = |value: f64| (value / width).floor() as i64;
    let count = |at: i64| {
        (label(at as f64 * width, (at + 1) as f64 * width), values.iter().filter(|&&value| bin(value) == at).count())
    };
    (bin(least)..=bin(most)).map(count).collect()
}

fn pictures(class: &Class) -> impl IntoView + use<> {
    let n_simulated = class.students.iter().filter(|file| file.simulated).count();
    let simulated = (n_simulated > 0).then(|| format!(", {n_simulated} of them with a simulated signal"));
    let alphas =
        || class.students.iter().zip(1..).filter_map(|(file, number)| Some((f64::from(number), file.alpha.as_ref()?)));
    let decibels = |power_uv2: f64| 10.0 * power_uv2.max(1e-3).log10();
    let chart = Chart {
        title: "Alpha with eyes open and closed".into(),
        x: Axis::between("Student", 0.0, class.students.len() as f64 + 1.0),
        y: Axis::new("Power (dB)"),
        series: vec![
            Series::scatter("Eyes open", alphas().map(|(number, it)| Point::new(number, decibels(it.open_uv2)))),
            Series::scatter("Eyes closed", alphas().map(|(number, it)| Point::new(number, decibels(it.closed_uv2)))),
        ],
        levels: Vec::new(),
    };
    let (n_tested, n_rose) = (alphas().count(), alphas().filter(|(_, it)| it.ratio() > 1.0).count());
    let histogram = |title, of, width, label| {
        Some(class.values(of))
            .filter(|values| !values.is_empty())
            .map(|values| view! { <Histogram title bins=bins(&values, width, label) /> })
    };
    let range: fn(f64, f64) -> String = |from, to| format!("{from} to {to}");
    view! {
        <p class="lead" role="status">{counted(class.students.len(), "student")}{simulated}"."</p>
        {(n_tested > 0).then(|| view! {
            <section class="card"><h2>{format!("Alpha rose with closed eyes for {n_rose} of {n_tested}")}</h2><LineChart chart height=260.0 /></section>
        })}
        <div class="grid">
            {histogram("Peak frequency (Hz)", peak_hz, 0.5, range)}
            {histogram("Trials needed", trials_needed, 2.0, |from, to| format!("{from} to {}", to - 1.0))}
            {histogram("Decoder's effect size", |file| file.calibration.as_ref()?.effect, 1.0, range)}
        </div>
        <p class="muted">"Compare effect sizes, not shares right: Attune stops early, so all runs without a miss look alike. An effect size is the gap between two states, against how much each varies."</p>
    }
}

fn table(class: &Class, shows_names: RwSignal<bool>) -> impl IntoView + use<> {
    let columns = Vec::from_iter(COLUMNS.iter().filter(|column| !class.values(column.of).is_empty()));
    let cell = |value: Option<f64>, decimals: usize| view! { <td>{value.map_or("–".into(), |value| format!("{value:.decimals$}"))}</td> };
    let row = |(file, number): (&HandIn, usize)| {
        let (name, mark) = (file.name.clone(), if file.simulated { " (simulated)" } else { "" });
        let who = move || {
            if shows_names.get() { format!("{number}. {name}{mark}") } else { format!("Student {number}{mark}") }
        };
        view! { <tr><th scope="row">{who}</th>{columns.iter().map(|column| cell((column.of)(file), column.decimals)).collect_view()}</tr> }
    };
    let heading = |column: &&Column| view! { <th scope="col">{column.heading}</th> };
    view! {
        <div class="table-scroll" tabindex="0" role="group" aria-label="Each student">
            <table class="class-table">
                <thead><tr><th scope="col">"Who"</th>{columns.iter().map(heading).collect_view()}</tr></thead>
                <tbody>{class.students.iter().zip(1..).map(row).collect_view()}</tbody>
                <tfoot><tr><th scope="row">"Median"</th>{columns.iter().map(|column| cell(class.median(column.of), 1)).collect_view()}</tr></tfoot>
            </table>
        </div>
    }
}
