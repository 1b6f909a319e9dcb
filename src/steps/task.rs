//! Pick a task.

use attune_messages::session::{MethodChoice, Reply, Request};
use attune_signal::Task;
use attune_tasks::suitability::{Suitability, suitability};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::stage::NoHeadset;
use crate::components::{Folded, Glyph, Icon, Notice, PageHeader, Tone};
use crate::headset::{PlaceChannels, Source, SourceKind, USUAL_EXTRA_PLACE};
use crate::library::{DonorPicker, PersonPicker};
use crate::platform::router::{self, Route};
use crate::sitting::start::ProfilePicker;
use crate::sitting::unfinished::Unfinished;
use crate::sitting::{Choice, DEFAULT_METHOD, Sitting};
use crate::talk::LanguageChoice;
use crate::training::BackendChoice;

#[component]
pub fn TaskPage() -> impl IntoView {
    let sitting = Sitting::get();
    view! {
        <PageHeader title="Pick a task" />
        <Unfinished />
        {move || match sitting.receiver.source() {
            Some(source) if source.lacks_places => view! { <PlaceChannels source /> }.into_any(),
            Some(source) => view! { <Tasks source /> }.into_any(),
            None => view! { <NoHeadset /> }.into_any(),
        }}
    }
}

#[component]
fn Tasks(source: Source) -> impl IntoView {
    let sitting = Sitting::get();
    let fits: [_; Task::EVERY.len()] =
        std::array::from_fn(|at| (Task::EVERY[at], suitability(Task::EVERY[at], &source.channels)));
    let has_room = source
        .headset
        .is_some_and(|headset| headset.takes_extra_electrode() && headset.channels.len() == source.channels.len());
    let with_extra = has_room.then(|| [source.channels.clone(), vec![USUAL_EXTRA_PLACE.to_owned()]].concat());
    let channels = source.channels.clone();
    let set_task = move || sitting.link.preset.with(|preset| preset.task);
    let is_open = move |task: Task| {
        set_task().is_none_or(|set| set == task)
            && fits.iter().any(|&(other, fit)| other == task && !matches!(fit, Suitability::Unsuitable(_)))
    };
    let task = Memo::new(move |_| {
        let well_suited = fits.iter().filter(|(_, fit)| *fit == Suitability::Good).map(|&(task, _)| task);
        sitting
            .chosen()
            .map(|choice| choice.task)
            .into_iter()
            .chain(well_suited)
            .chain(Task::every())
            .find(|&task| is_open(task))
    });
    let card = move |(option, fit): (Task, Suitability)| {
        let words = attune_tasks::of(option).words();
        let (tone, verdict, reason) = match fit {
            Suitability::Good => ("", "", None),
            Suitability::Doubtful(reason) => ("badge warning", "May work", Some(reason)),
            Suitability::Unsuitable(reason) => ("badge bad", "Not with this headset", Some(reason)),
        };
        let would_help =
            reason.is_some() && with_extra.as_ref().is_some_and(|all| suitability(option, all) == Suitability::Good);
        view! {
            <label class="choice task-choice">
                <input
                    type="radio"
                    name="task"
                    disabled=move || !is_open(option)
                    prop:checked=move || task.get() == Some(option)
                    on:change=move |_| sitting.choose(Choice::of(option))
                />
                <span class="tile"><Icon glyph=crate::tasks::of(option).glyph() /></span>
                <strong>{words.name}</strong>
                <span>{words.how}</span>
                {attune_tasks::of(option).flashes().then(|| view! { <span class="muted small">"Flashing light"</span> })}
                {reason.map(|_| view! { <span class=tone>{verdict}</span> })}
                {(option == Task::Cvep && fit == Suitability::Good).then(|| view! { <span class="badge neutral">"Best for writing"</span> })}
                {reason.map(|reason| view! { <span class="small">{reason}</span> })}
                {would_help.then(|| view! { <span class="small">"An extra electrode at "{USUAL_EXTRA_PLACE}" would help. Add it under Connect."</span> })}
            </label>
        }
    };
    let (suited, others): (Vec<_>, Vec<_>) = fits.into_iter().partition(|(_, fit)| *fit == Suitability::Good);
    let (has_others, is_other_picked) =
        (!others.is_empty(), others.iter().any(|(other, _)| Some(*other) == task.get_untracked()));
    let [suited, others] = [suited, others].map(|fits| fits.into_iter().map(&card).collect_view());
    let is_unsettled =
        move || task.get().is_none_or(|task| sitting.wanted_classes(task).is_some_and(|classes| classes.is_empty()));
    let offers_methods =
        move || router::query("methods").is_some() || sitting.chosen().is_some_and(|it| it.method != DEFAULT_METHOD);
    let go_on = move |_| {
        let Some(task) = task.get_untracked() else { return };
        sitting.choose(
            untrack(|| sitting.chosen()).filter(|choice| choice.task == task).unwrap_or_else(|| Choice::of(task)),
        );
        sitting.reset();
        router::navigate(Route::Calibrate);
    };
    view! {
        {(source.kind == SourceKind::File).then_some(move || match task.get().is_some_and(|task| sitting.has_recorded_cues(task)) {
            true => view! { <Notice title="This recording has its own cues">"Attune will calibrate on those."</Notice> }.into_any(),
            false => view! {
                <Notice tone=Tone::Warning title="A recording is playing">
                    "Its markers name no classes of this task, and it cannot follow new cues, so expect no reliable signal. To say what its markers mean, "
                    <a href=Route::Files.href()>"calibrate from recordings"</a>"."
                </Notice>
            }
            .into_any(),
        })}
        {move || set_task().map(|set| view! { <Notice>{format!("Your class link has picked the task: {}.", attune_tasks::name(set))}</Notice> })}
        <fieldset><legend>"What suits this headset"</legend><div class="grid">{suited}</div></fieldset>
        {has_others.then(|| view! { <Folded summary="Other tasks" open=is_other_picked><fieldset class="grid" aria-label="Other tasks">{others}</fieldset></Folded> })}
        <div class="columns">
            <div class="stack tight"><PersonPicker /><LanguageChoice /></div>
            <div class="stack tight">{move || task.get().map(|task| view! { <ProfilePicker task channels=channels.clone() /> })}</div>
        </div>
        {move || task.get().and_then(|task| untrack(|| crate::tasks::of(task).settings(source.rate_hz)))}
        {move || task.get().map(|task| view! { <DonorPicker task simulated=source.simulated /> })}
        <div class="row">
            <button class="button primary large" disabled=is_unsettled on:click=go_on>
                "Continue"<Icon glyph=Glyph::Arrow />
            </button>
            <a class="button" href=Route::Scan.href()>"Talk with a switch"</a>
            <a class="button quiet" href=Route::Switch.href()>"Set up a blink or jaw switch"</a>
        </div>
        {move || task.get().filter(|_| offers_methods()).map(|task| view! { <Options task /> })}
    }
}

#[component]
fn Options(task: Task) -> impl IntoView {
    let sitting = Sitting::get();
    let methods = RwSignal::new(Vec::<MethodChoice>::new());
    spawn_local(async move {
        // Without the list, the usual method still serves.
        if let Ok(Reply::Methods(list)) = sitting.worker.call(Request::Methods(task)).await {
            methods.try_set(list);
        }
    });
    let choice =
        Memo::new(move |_| sitting.chosen().filter(|choice| choice.task == task).unwrap_or_else(|| Choice::of(task)));
    let find = move |name: &str| methods.with(|all| all.iter().find(|method| method.name == name).cloned());
    let pick = move |event| {
        if let Some(MethodChoice { name, trains, .. }) = find(&event_target_value(&event)) {
            sitting.choose(Choice { task, method: name, trains });
        }
    };
    let option = move |MethodChoice { name, trains, .. }| {
        let (label, value) = (if trains { format!("{name} (neural network)") } else { name.clone() }, name.clone());
        view! { <option value=value prop:selected=move || choice.read().method == name>{label}</option> }
    };
    view! {
        <details open>
            <summary>"Choose the method"</summary>
            <div class="card method-choice">
                <label class="field">
                    <span>"Method"</span>
                    <select on:change=pick disabled=move || sitting.returning.read().is_some()>
                        {move || methods.get().into_iter().map(option).collect_view()}
                    </select>
                </label>
                <p class="muted small">
                    {move || match sitting.returning.read().is_some() {
                        true => Some("A profile keeps the method that it was made with.".to_owned()),
                        false => find(&choice.read().method).map(|method| method.summary),
                    }}
                </p>
                <Show when=move || choice.read().trains><BackendChoice /></Show>
            </div>
        </details>
    }
}
