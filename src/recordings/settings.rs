//! The task, the classes, the number of trials, and the button.

use attune_messages::files::{Method, Reply, Request};
use attune_signal::{Response, Task};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::choices::{Choices, DEFAULT_METHOD, Label};
use super::opening::USER;
use super::{FileSet, Role};
use crate::components::{ErrorNotice, counted};
use crate::library::classes;

/// Some programs put a counter in every marker.
const MOST_LABELS: usize = 200;

#[component]
pub fn SettingsCard() -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    let choices = file_set.choices;
    view! {
        <section class="card">
            <h2>"Calibration"</h2>
            <fieldset class="stack" disabled=move || file_set.is_busy()>
                <TaskPicker />
                <div class="columns">
                    <MarkerTable />
                    <div class="stack"><Budget choices /><Overview /><Advanced /></div>
                </div>
                <ErrorNotice error=file_set.error />
                <div><button class="button primary large" on:click=move |_| file_set.calibrate()>"Calibrate"</button></div>
            </fieldset>
        </section>
    }
}

#[component]
pub fn TaskPicker() -> impl IntoView {
    let choices = expect_context::<FileSet>().choices;
    let tasks = Task::every()
        .map(|task| {
            let about = attune_tasks::of(task).words().about;
            let choose = move |_| {
                choices.chosen_task.set(Some(task));
                choices.method.set(DEFAULT_METHOD.to_owned());
            };
            view! {
                <label class="choice">
                    <input type="radio" name="task" prop:checked=move || choices.task.get() == task on:change=choose />
                    <strong>{attune_tasks::full_name(task)}</strong>
                    <span class="muted small">{about}</span>
                </label>
            }
        })
        .collect_view();
    let lock = move |event| {
        choices.said_phase_locked.set(event_target_checked(&event));
        choices.method.set(DEFAULT_METHOD.to_owned());
    };
    view! {
        <fieldset><legend>"What was the task?"</legend><div class="grid tasks">{tasks}</div></fieldset>
        <Show when=move || choices.task.get().response() == Response::Steady>
            <label class="check"><input type="checkbox" prop:checked=move || choices.is_phase_locked() on:change=lock />"Each flicker starts with its trial"</label>
        </Show>
    }
}

#[component]
pub fn MarkerTable() -> impl IntoView {
    let choices = expect_context::<FileSet>().choices;
    let rows = move || {
        let task = choices.task.get();
        choices.labels.get().into_iter().take(MOST_LABELS).map(|label| marker_row(choices, task, label)).collect_view()
    };
    view! {
        <div class="table-scroll" tabindex="0" role="group" aria-label="Markers">
            <table class="marker-table">
                <caption>"Which marker is which class?"</caption>
                <thead><tr><th>"Marker"</th><th class="number">"User"</th><th class="number">"Donors"</th><th>"Class"</th></tr></thead>
                <tbody>{rows}</tbody>
            </table>
        </div>
    }
}

fn marker_row(choices: Choices, task: Task, label: Label) -> impl IntoView {
    let marker = StoredValue::new(label.text.clone());
    let class = Memo::new(move |_| choices.class_of(&marker.read_value()));
    let choose = Callback::new(move |class: String| choices.choose_class(&marker.read_value(), &class));
    let control = classes::field(task, &label.text, class.into(), true, choose);
    view! {
        <tr>
            <th scope="row">{label.text}</th>
            <td class="number">{label.of_user}</td>
            <td class="number">{label.of_donors}</td>
            <td>{control}</td>
        </tr>
    }
}

#[component]
fn Budget(choices: Choices) -> impl IntoView {
    let (k, largest) = (Memo::new(move |_| choices.k()), Memo::new(move |_| choices.largest_k()));
    let choose = move |event| {
        if let Ok(k) = event_target_value(&event).parse() {
            choices.chosen_k.set(Some(k));
        }
    };
    let what = move || format!("{} to calibrate on", attune_tasks::of(choices.task.get()).words().budget);
    let rest = move || match largest.get() - k.get() {
        _ if largest.get() == 0 => "First give the markers their classes.".to_owned(),
        0 => "That is all of them, which leaves none to test the decoder on.".to_owned(),
        _ => format!("The first {} of {}. The rest test the decoder.", k.get(), counted(largest.get(), "trial")),
    };
    // The slider clamps its value to its old end unless it is set again once the end has moved.
    let position = move || k.get().min(largest.get());
    view! {
        <div class="field">
            <span aria-hidden="true">{what}</span>
            <div class="row budget">
                <input type="range" aria-label=what max=largest prop:value=position on:input=choose />
                <input type="number" aria-label=what min="0" max=largest prop:value=k on:input=choose />
            </div>
            <small>{rest}</small>
        </div>
    }
}

/// What the calibration would read, as the settings stand.
#[component]
pub fn Overview() -> impl IntoView {
    let (file_set, sentences) = (expect_context::<FileSet>(), RwSignal::new(Vec::new()));
    let settings = Memo::new(move |_| file_set.settings().ok());
    let is_busy = Memo::new(move |_| file_set.is_busy());
    Effect::new(move || {
        let Some(asked) = settings.get() else { return sentences.set(Vec::new()) };
        if is_busy.get() || !file_set.worker_holds_entries() {
            return;
        }
        let users = match file_set.has_many_users {
            true => untrack(|| file_set.people(Role::User)),
            false => vec![(USER.to_owned(), asked.user.clone())],
        };
        let reply = file_set.worker.call(Request::Overview(asked.clone(), users));
        spawn_local(async move {
            if let (Ok(Reply::Overview(found)), true) = (reply.await, settings.try_get_untracked() == Some(Some(asked)))
            {
                sentences.try_set(found);
            }
        });
    });
    view! {
        <div class="muted small overview" hidden=move || sentences.read().is_empty()>
            {move || sentences.get().into_iter().map(|sentence| view! { <p>{sentence}</p> }).collect_view()}
            <p>"Change these under Advanced, and a file's unit beside its name."</p>
        </div>
    }
}

#[component]
fn Advanced() -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    let choices = file_set.choices;
    let methods = RwSignal::new(Vec::<Method>::new());
    let list_methods = move |_| {
        let reply = file_set.worker.call(Request::Methods);
        spawn_local(async move {
            if let Ok(Reply::Methods(all)) = reply.await {
                methods.try_set(all);
            }
        });
    };
    let offered = move || {
        let suitable = methods.get().into_iter().filter(|method| method.tasks.contains(&choices.task.get()));
        let suitable = suitable.filter(|method| !method.needs_phase_lock || choices.is_phase_locked());
        let option = |Method { name, .. }| {
            let own = name.clone();
            view! { <option prop:selected=move || *choices.method.read() == own>{name}</option> }
        };
        suitable.map(option).collect_view()
    };
    let method = Memo::new(move |_| methods.get().into_iter().find(|method| method.name == *choices.method.read()));
    let options_hint = Signal::derive(move || {
        let options = method.get().into_iter().flat_map(|method| method.options);
        options.map(|(name, takes)| format!("{name}: {takes}. ")).collect()
    });
    view! {
        <details on:toggle=list_methods>
            <summary>"Advanced"</summary>
            <div class="stack">
                <div class="field">
                    <span aria-hidden="true">"Method"</span>
                    <select aria-label="Method" on:change=move |event| choices.method.set(event_target_value(&event))>{offered}</select>
                    <small>{move || method.get().map(|method| method.summary)}</small>
                </div>
                {text_field("Options of the method", "name=value, name=value", choices.options, options_hint)}
                <TrialFields />
            </div>
        </details>
    }
}

/// What is read of each trial, and what calibration starts from.
#[component]
pub fn TrialFields() -> impl IntoView {
    let choices = expect_context::<FileSet>().choices;
    view! {
        {text_field("Channels to use", "All", choices.channels, "With commas between, as in C3, Cz, C4.".into())}
        {text_field("Trial length in seconds", "As the markers say", choices.trial_s, "From each trial's start on.".into())}
        {text_field("Start of a trial, in seconds after its marker", "0", choices.start_s, "The profile keeps this.".into())}
        <label class="check"><input type="checkbox" bind:checked=choices.splits_blocks />"Cut each long marker into several trials"</label>
        <label class="check">
            <input type="checkbox" prop:checked=choices.builtin on:change=move |event| choices.builtin.set(event_target_checked(&event)) />
            "Start from what Attune has learnt from public data"
        </label>
    }
}

pub fn text_field(
    label: &'static str,
    example: &'static str,
    value: RwSignal<String>,
    hint: Signal<String>,
) -> impl IntoView {
    view! {
        <label class="field">
            <span>{label}</span>
            <input placeholder=example spellcheck="false" prop:value=value on:input=move |event| value.set(event_target_value(&event)) />
            <small>{hint}</small>
        </label>
    }
}
