//! Learning curves, and how each method fares against the baseline.

use std::sync::Arc;

use attune_messages::lab::Recordings;
use attune_messages::lab::results::{Cell, GOAL, Gain, Line, Outline, Tried};
use attune_signal::Response;
use leptos::html::H2;
use leptos::prelude::*;

use super::closer::Closer;
use super::select::select;
use super::setup::explanation;
use super::{Lab, Run};
use crate::components::{Axis, Chart, Glyph, Icon, LineChart, Notice, Point, Series, sentence};
use crate::platform::browser::download;
use crate::recordings::OutOfDate;

#[component]
pub fn Results(run: Arc<Run>) -> impl IntoView {
    let lab = expect_context::<Lab>();
    let heading = NodeRef::<H2>::new();
    Effect::new(move || {
        if let Some(heading) = heading.get() {
            let _ = heading.focus();
            heading.scroll_into_view();
        }
    });
    let (command, outline) = (run.study.command(&run.outline), run.outline.clone());
    let run = StoredValue::new(run);
    // Other methods may be ticked, and these figures still hold.
    let is_old = Memo::new(move |_| {
        let done = &run.read_value().study;
        lab.recordings().ok().as_ref() != Some(&done.data.recordings)
            || lab.study().is_ok_and(|now| (now.budgets, now.data.seed) != (done.budgets.clone(), done.data.seed))
    });
    let save = move |_| {
        download(
            "comparison.csv",
            "text/csv",
            run.read_value().outline.csv(lab.tried.read_untracked().iter()).as_bytes(),
        )
    };
    let budgets = Signal::stored(outline.budgets.iter().map(usize::to_string).enumerate().collect());
    let methods =
        Signal::derive(move || lab.tried.read().iter().map(|it| run.read_value().title(it)).enumerate().collect());
    let problems = move || {
        let run = run.read_value();
        let failed = lab
            .failures
            .get()
            .into_iter()
            .map(|(method, reason)| format!("{method} could not run. {}", sentence(&reason)));
        let missing = run.study.methods.len() + 1 - lab.tried.read().len() - lab.failures.read().len();
        let stopped = (missing > 0 && !lab.file_set.is_busy())
            .then(|| format!("The comparison was stopped with {missing} to go."));
        let items: Vec<_> =
            failed.chain(stopped).chain(run.outline.notes.clone()).map(|it| view! { <li>{it}</li> }).collect();
        (!items.is_empty()).then(|| view! { <Notice title="Left out"><ul>{items}</ul></Notice> })
    };
    let about = move || {
        let name = lab.tried.read().get(lab.method.get())?.method.split(':').next()?.to_owned();
        lab.catalogue
            .get()
            .methods
            .into_iter()
            .find(|method| method.card.name == name)
            .map(|method| explanation(method.card))
    };
    let how = if outline.people.len() > 1 {
        "Each person is the new user in turn, and is tested on trials that were not learnt from. Intervals (95%) and the \
         paired t-test are over people. With many methods, one in twenty looks clear by luck."
    } else {
        "The test is on trials that were not learnt from. Intervals (95%) and the paired test are over those trials."
    };
    let reproduce = if matches!(run.read_value().study.data.recordings, Recordings::Files { .. }) {
        "PEOPLE is a folder that holds each person's folder, and each donor is named by their path."
    } else {
        "The command line simulates the same people."
    };

    view! {
        <section class="card result" aria-label="Result">
            <div class="row between">
                <h2 node_ref=heading tabindex="-1">
                    "Result " {outline.simulated.then(|| view! { <span class="badge warning">"Simulated data"</span> })}
                </h2>
                <button class="button" hidden=is_old on:click=save><Icon glyph=Glyph::Download />"Save as CSV"</button>
            </div>
            <Show when=move || is_old.get()><OutOfDate again="Compare" /></Show>
            {problems}
            <LineChart chart=Signal::derive(move || run.read_value().chart(lab, None)) height=400.0 file_name="learning-curves.svg" />
            <div class="grid">
                {select("Method to look at", methods, lab.method, Callback::new(move |()| lab.profile.set(None)))}
                {select(&trials_label(&outline), budgets, lab.budget, Callback::new(move |()| lab.redraw()))}
            </div>
            {about}
            {move || overall(&run.read_value(), &lab.tried.read(), lab.budget.get())}
            <p class="muted small">{how} " Time is for one person's whole curve."</p>
            {move || per_person(&run.read_value(), &lab.tried.read(), lab.budget.get())}
            <h3>"The same figures from the command line"</h3>
            <pre>{command}</pre>
            <p class="muted small">{reproduce}</p>
        </section>
        <Closer run=run.get_value() />
    }
}

fn trials_label(outline: &Outline) -> String {
    format!("{} calibrated on", attune_tasks::of(outline.task).words().budget)
}

fn measure(outline: &Outline) -> &'static str {
    if outline.task.response() == Response::Evoked { "AUC (%)" } else { "Accuracy (%)" }
}

impl Run {
    fn is_baseline(&self, tried: &Tried) -> bool {
        tried.method == self.study.baseline
    }

    pub(super) fn title(&self, tried: &Tried) -> String {
        if self.is_baseline(tried) {
            format!("No transfer ({})", tried.method.trim_end_matches(":donors=0"))
        } else {
            tried.method.replace(':', ", ")
        }
    }

    /// Of one person, or of the mean. Only the baseline and the method looked at get a band, since more would blur.
    pub(super) fn chart(&self, lab: Lab, person: Option<usize>) -> Chart {
        let (outline, mut series, mut chance, mut lowest) = (&self.outline, Vec::new(), 0.5, 1.0_f64);
        for (place, tried) in lab.tried.read().iter().enumerate() {
            let (line, mut points) = (person.and_then(|at| tried.people.get(at)).unwrap_or(&tried.mean), Vec::new());
            let has_band = self.is_baseline(tried) || place == lab.method.get();
            for (k, cell) in outline.budgets.iter().zip(&line.cells).filter_map(|(k, cell)| Some((*k, (*cell)?))) {
                let interval = has_band.then_some((100.0 * cell.score.low, 100.0 * cell.score.high));
                points.push(Point { x: k as f64, y: 100.0 * cell.score.value, interval });
                (chance, lowest) = (cell.chance, lowest.min(if has_band { cell.score.low } else { cell.score.value }));
            }
            series.push(Series::line(self.title(tried), points));
        }
        let whose = person.and_then(|at| outline.people.get(at)).map_or("everyone", String::as_str);
        Chart {
            title: format!(
                "Learning curves of {whose}, with 95% intervals{}",
                if outline.simulated { " (simulated data)" } else { "" }
            ),
            x: Axis::between(trials_label(outline), 0.0, outline.budgets.last().map_or(1, |&k| k.max(1)) as f64),
            y: Axis::between(measure(outline), 10.0 * (10.0 * lowest.min(chance - 0.05)).floor().max(0.0), 100.0),
            series,
            levels: vec![("Chance".to_owned(), 100.0 * chance), ("Usable".to_owned(), 100.0 * GOAL)],
        }
    }
}

fn score(line: &Line, budget: usize) -> String {
    let blank = if line.is_not_the_brain { "Muscle or eyes" } else { "Needs trials" };
    line.cells[budget].map_or(blank.to_owned(), |Cell { score, .. }| {
        format!("{:.1} ({:.0}–{:.0})", 100.0 * score.value, 100.0 * score.low, 100.0 * score.high)
    })
}

fn trials_needed(outline: &Outline, line: &Line) -> String {
    line.trials_to_goal(&outline.budgets).map_or("Not reached".to_owned(), |k| k.to_string())
}

fn badge(tone: &'static str, words: String) -> AnyView {
    view! { <span class=format!("badge {tone}")>{words}</span> }.into_any()
}

fn table(caption: String, heads: Vec<String>, rows: Vec<(String, Vec<AnyView>)>) -> AnyView {
    let row = |(head, cells): (String, Vec<AnyView>)| {
        view! { <tr><th scope="row">{head}</th>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> }
    };
    let label = caption.clone();
    view! {
        <div class="table-scroll figures" tabindex="0" role="group" aria-label=label>
            <table>
                <caption>{caption}</caption>
                <thead><tr>{heads.into_iter().map(|head| view! { <th scope="col">{head}</th> }).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}

fn overall(run: &Run, all: &[Tried], budget: usize) -> Option<AnyView> {
    let k = run.outline.budgets.get(budget).filter(|_| !all.is_empty())?;
    let row = |tried: &Tried| {
        let gain = tried.mean.cells[budget].and_then(|cell| cell.gain);
        let figure = |gain: Gain| {
            let p = if gain.p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {:.3}", gain.p) };
            format!("{:+.1} ({p})", 100.0 * gain.mean)
        };
        let is_harmed =
            |line: &&Line| line.cells[budget].and_then(|cell| cell.gain).is_some_and(Gain::is_negative_transfer);
        let verdict = match (gain, tried.people.iter().filter(is_harmed).count()) {
            _ if run.is_baseline(tried) => badge("neutral", "Baseline".into()),
            (None, _) => badge("neutral", "Nothing to compare".into()),
            (Some(gain), _) if gain.is_negative_transfer() => badge("bad", "Negative transfer".into()),
            (_, harmed @ 1..) => badge("warning", format!("Negative transfer for {harmed} of {}", tried.people.len())),
            (Some(gain), _) if gain.is_clear() => badge("good", "Better".into()),
            _ => badge("neutral", "No clear difference".into()),
        };
        let cells = vec![
            score(&tried.mean, budget).into_any(),
            gain.map_or("–".to_owned(), figure).into_any(),
            verdict,
            trials_needed(&run.outline, &tried.mean).into_any(),
            format!("{:.2} s", tried.mean.seconds).into_any(),
        ];
        (run.title(tried), cells)
    };
    let heads = ["Method", measure(&run.outline), "Gain over the baseline", "Verdict", "Trials to 70%", "Time"];
    Some(table(
        format!("Each method, calibrated on {k}"),
        heads.map(str::to_owned).into(),
        all.iter().map(row).collect(),
    ))
}

fn per_person(run: &Run, all: &[Tried], budget: usize) -> Option<AnyView> {
    let k = run.outline.budgets.get(budget).filter(|_| !all.is_empty())?;
    let cell = |line: &Line| {
        let harmed = line.cells[budget].and_then(|cell| cell.gain).is_some_and(Gain::is_negative_transfer);
        let needed =
            line.trials_to_goal(&run.outline.budgets).map_or("70% not reached".to_owned(), |k| format!("70% at {k}"));
        let flag = harmed.then(|| badge("bad", "Negative transfer".into()));
        view! { {score(line, budget)}<br /><span class="muted small">{needed}</span><br />{flag} }.into_any()
    };
    let row = |(at, name): (usize, &String)| (name.clone(), all.iter().map(|tried| cell(&tried.people[at])).collect());
    let heads = ["Person".to_owned()].into_iter().chain(all.iter().map(|tried| run.title(tried))).collect();
    Some(table(
        format!("Each person, calibrated on {k}"),
        heads,
        run.outline.people.iter().enumerate().map(row).collect(),
    ))
}
