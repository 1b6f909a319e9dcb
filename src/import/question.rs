//! Shows the start of a file and asks what it leaves unsaid.

use attune_formats::{Ask, ImportOptions, Preview, Question, Unit, limits};
use leptos::prelude::*;

use crate::components::Dialog;

/// `on_answer` gets the options, or none to skip, and for each of `paths` whether that covers it.
#[component]
pub fn QuestionDialog(
    paths: Vec<String>,
    question: Question,
    #[prop(into)] on_answer: Callback<(Option<ImportOptions>, Vec<bool>)>,
) -> impl IntoView {
    let Question { asks, preview, suggested } = question;
    let (answers, covered) = (RwSignal::new(suggested), RwSignal::new(vec![true; paths.len()]));
    let asks_for_markers = asks.iter().any(|(ask, _)| matches!(ask, Ask::Markers(_)));
    let field = |(ask, reason): (Ask, String)| match ask {
        Ask::Rate => rate_field(answers, reason, true),
        Ask::Unit => unit_field(answers, reason),
        Ask::Columns => {
            let is_table = !preview.rows.is_empty();
            let markers = (is_table && !asks_for_markers)
                .then(|| marker_field(answers, String::new(), preview.columns.clone(), true));
            (column_field(answers, reason, &preview.columns), markers).into_any()
        }
        Ask::Stream(names) => stream_field(answers, reason, names),
        Ask::Markers(names) => marker_field(answers, reason, names, false),
        Ask::Shift => shift_field(answers, reason, true),
    };
    let fields: Vec<AnyView> = asks.into_iter().map(field).collect();
    let has_no_column = move || answers.with(|answers| answers.columns.as_ref().is_some_and(Vec::is_empty));
    let answer = move |options| on_answer.run((options, covered.get_untracked()));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        answer(Some(answers.get_untracked()));
    };
    let other = |(at, path): (usize, &String)| {
        let toggle = move |event| covered.write()[at] = event_target_checked(&event);
        view! { <label class="check"><input type="checkbox" checked on:change=toggle />{path.clone()}</label> }
    };
    let others = (paths.len() > 1).then(|| {
        let boxes = paths.iter().enumerate().skip(1).map(other).collect_view();
        view! { <fieldset class="field"><legend>"The same goes for"</legend><div class="import-columns">{boxes}</div></fieldset> }
    });
    let skip = move || match covered.read().iter().filter(|&&is_covered| is_covered).count() {
        1 => "Skip this file".to_owned(),
        count => format!("Skip these {count} files"),
    };
    view! {
        <Dialog title=format!("Help Attune read {}", paths[0]) on_close=move |()| answer(None)>
            {(!preview.columns.is_empty()).then(|| table(preview))}
            <form class="stack" on:submit=submit>
                {fields}
                {others}
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| answer(None)>{skip}</button>
                    <button class="button primary" disabled=has_no_column>"Open"</button>
                </div>
            </form>
        </Dialog>
    }
}

fn table(Preview { columns, rows }: Preview) -> impl IntoView {
    let row = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> };
    view! {
        <div class="table-scroll import-preview" tabindex="0" role="group" aria-label="The start of the file">
            <table>
                <thead><tr>{columns.into_iter().map(|name| view! { <th>{name}</th> }).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
}

fn labelled(label: &'static str, reason: String, control: AnyView) -> AnyView {
    view! { <label class="field"><span>{label}</span>{control}<small>{reason}</small></label> }.into_any()
}

pub(super) fn rate_field(answers: RwSignal<ImportOptions>, reason: String, required: bool) -> AnyView {
    let value = answers.with_untracked(|answers| answers.rate_hz);
    let set = move |event| answers.write().rate_hz = event_target_value(&event).parse().ok();
    let input = view! { <input type="number" required=required min="1" max=limits::MAX_RATE_HZ step="any" value=value on:input=set /> };
    labelled("Samples per second (Hz)", reason, input.into_any())
}

pub(super) fn shift_field(answers: RwSignal<ImportOptions>, reason: String, required: bool) -> AnyView {
    let value = answers.with_untracked(|answers| answers.shift_s);
    let set = move |event| answers.write().shift_s = event_target_value(&event).parse().ok();
    let input = view! { <input type="number" required=required step="any" value=value on:input=set /> };
    labelled("Move the markers by (seconds)", reason, input.into_any())
}

pub(super) fn zero_field(answers: RwSignal<ImportOptions>) -> AnyView {
    let toggle = move |event| {
        let classes = &mut answers.write().classes;
        classes.retain(|class| class != "0");
        classes.extend(event_target_checked(&event).then(|| "0".to_owned()));
    };
    let checked = answers.with_untracked(ImportOptions::zero_is_marker);
    view! { <label class="check"><input type="checkbox" checked=checked on:change=toggle />"0 is a marker too"</label> }
        .into_any()
}

/// `options` are values with their words. Until one is chosen, the form cannot be sent.
fn select(options: Vec<(String, String)>, chosen: Option<String>, set: impl Fn(String) + 'static) -> AnyView {
    let option = |(value, words): (String, String)| {
        let selected = chosen.as_ref() == Some(&value);
        view! { <option value=value selected=selected>{words}</option> }
    };
    let options = options.into_iter().map(option).collect_view();
    view! {
        <select required on:change=move |event| set(event_target_value(&event))>
            <option value="">"Choose…"</option>
            {options}
        </select>
    }
    .into_any()
}

fn unit_field(answers: RwSignal<ImportOptions>, reason: String) -> AnyView {
    let options = Unit::ALL.map(|unit| (unit.symbol().to_owned(), format!("{unit:?} ({})", unit.symbol()))).into();
    let chosen = answers.with_untracked(|answers| answers.unit.map(|unit| unit.symbol().to_owned()));
    labelled("Unit", reason, select(options, chosen, move |symbol| answers.write().unit = symbol.parse().ok()))
}

fn stream_field(answers: RwSignal<ImportOptions>, reason: String, names: Vec<String>) -> AnyView {
    let options = names.into_iter().map(|name| (name.clone(), name)).collect();
    let chosen = answers.with_untracked(|answers| answers.stream.clone());
    labelled("Stream", reason, select(options, chosen, move |name| answers.write().stream = Some(name)))
}

fn marker_field(answers: RwSignal<ImportOptions>, reason: String, names: Vec<String>, may_be_open: bool) -> AnyView {
    let none = (ImportOptions::NO_MARKERS.to_owned(), "None of them".to_owned());
    let chosen =
        answers.with_untracked(|answers| answers.marker_column.clone()).or(may_be_open.then(|| none.0.clone()));
    let options = names.into_iter().map(|name| (name.clone(), name)).chain([none]).collect();
    let list = select(options, chosen, move |name| answers.write().marker_column = Some(name));
    (labelled("Markers come from", reason, list), zero_field(answers)).into_any()
}

fn column_field(answers: RwSignal<ImportOptions>, reason: String, columns: &[String]) -> AnyView {
    let start = answers.write().columns.get_or_insert_default().clone();
    let checkbox = |name: &String| {
        let (name, words, checked) = (name.clone(), name.clone(), start.contains(name));
        let toggle = move |event| {
            answers.update(|answers| {
                let chosen = answers.columns.get_or_insert_default();
                chosen.retain(|other| *other != name);
                chosen.extend(event_target_checked(&event).then(|| name.clone()));
            });
        };
        view! { <label class="check"><input type="checkbox" checked=checked on:change=toggle />{words}</label> }
    };
    let checkboxes = columns.iter().map(checkbox).collect_view();
    view! {
        <fieldset class="field">
            <legend>"Columns that hold EEG"</legend>
            <div class="import-columns">{checkboxes}</div>
            <small>{reason}</small>
        </fieldset>
    }
    .into_any()
}
