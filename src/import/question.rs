//! Shows the start of a file and asks what it leaves unsaid.

use attune_formats::{Ask, ImportOptions, Preview, Question, Unit, limits};
use leptos::prelude::*;

use crate::components::Dialog;

#[component]
pub fn QuestionDialog(
    file: String,
    question: Question,
    #[prop(into)] on_answer: Callback<ImportOptions>,
    #[prop(into)] on_cancel: Callback<()>,
) -> impl IntoView {
    let Question { asks, preview, suggested } = question;
    let answers = RwSignal::new(suggested);
    let field = |(ask, reason): (Ask, String)| match ask {
        Ask::Rate => rate_field(answers, reason),
        Ask::Unit => unit_field(answers, reason),
        Ask::Columns => column_fields(answers, reason, preview.columns.clone()),
        Ask::Stream(names) => stream_field(answers, reason, names),
        Ask::Markers(names) => marker_field(answers, reason, names),
    };
    let fields: Vec<AnyView> = asks.into_iter().map(field).collect();
    let has_no_column = move || answers.with(|answers| answers.columns.as_ref().is_some_and(Vec::is_empty));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_answer.run(answers.get_untracked());
    };
    view! {
        <Dialog title=format!("Help Attune read {file}") on_close=on_cancel>
            {(!preview.columns.is_empty()).then(|| table(preview))}
            <form class="stack" on:submit=submit>
                {fields}
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_cancel.run(())>"Skip this file"</button>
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

fn rate_field(answers: RwSignal<ImportOptions>, reason: String) -> AnyView {
    let value = answers.with_untracked(|answers| answers.rate_hz);
    let set = move |event| answers.write().rate_hz = event_target_value(&event).parse().ok();
    let input =
        view! { <input type="number" required min="1" max=limits::MAX_RATE_HZ step="any" value=value on:input=set /> };
    labelled("Samples per second (Hz)", reason, input.into_any())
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

fn marker_field(answers: RwSignal<ImportOptions>, reason: String, names: Vec<String>) -> AnyView {
    let none = (ImportOptions::NO_MARKERS.to_owned(), "None of them".to_owned());
    let options = names.into_iter().map(|name| (name.clone(), name)).chain([none]).collect();
    let chosen = answers.with_untracked(|answers| answers.marker_column.clone());
    labelled("Markers", reason, select(options, chosen, move |name| answers.write().marker_column = Some(name)))
}

fn column_fields(answers: RwSignal<ImportOptions>, reason: String, columns: Vec<String>) -> AnyView {
    answers.write().columns.get_or_insert_default();
    let start = answers.get_untracked();
    let checkbox = |name: &String| {
        let (name, words) = (name.clone(), name.clone());
        let checked = start.columns.iter().flatten().any(|chosen| *chosen == name);
        let toggle = move |event| {
            answers.update(|answers| {
                let chosen = answers.columns.get_or_insert_default();
                chosen.retain(|other| *other != name);
                chosen.extend(event_target_checked(&event).then(|| name.clone()));
            });
        };
        view! { <label class="check"><input type="checkbox" checked=checked on:change=toggle />{words}</label> }
    };
    let option = |name: &String| {
        view! { <option value=name.clone() selected={start.marker_column.as_ref() == Some(name)}>{name.clone()}</option> }
    };
    let (checkboxes, options) =
        (columns.iter().map(checkbox).collect_view(), columns.iter().map(option).collect_view());
    let set_markers = move |event| {
        answers.write().marker_column = Some(event_target_value(&event));
    };
    view! {
        <fieldset class="field">
            <legend>"Columns that hold EEG"</legend>
            <div class="import-columns">{checkboxes}</div>
            <small>{reason}</small>
        </fieldset>
        <label class="field">
            <span>"Column that holds markers"</span>
            <select on:change=set_markers><option value=ImportOptions::NO_MARKERS>"None"</option>{options}</select>
        </label>
    }
    .into_any()
}
