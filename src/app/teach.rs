//! Builds the link that a teacher gives to a class.

use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;

use crate::class_link::{ClassLink, MINUTES, Preset, TRIALS};
use crate::components::{ErrorNotice, Glyph, Icon, Notice, PageHeader, Tone, sentence};
use crate::platform::browser::site_url;
use crate::platform::router::Route;

#[component]
pub fn TeachPage() -> impl IntoView {
    let [task, trials, minutes, packs, tiles, states] = [(); 6].map(|()| RwSignal::new(String::new()));
    let read = Memo::new(move |_| {
        let settings = [("task", task), ("trials", trials), ("minutes", minutes)];
        let mut parameters = settings.map(|(name, value)| (name.to_owned(), value.get())).to_vec();
        for (name, list) in [("donor", packs), ("tile", tiles), ("state", states)] {
            parameters.extend(list.read().lines().map(|line| (name.to_owned(), line.to_owned())));
        }
        Preset::read(&parameters)
    });
    let preset = Memo::new(move |_| read.get().0);
    let problem = Signal::derive(move || read.read().1.first().cloned());
    let warning = move || {
        short_limit(&preset.read())
            .map(|words| view! { <Notice tone=Tone::Warning title="This limit is short">{words}</Notice> })
    };
    let tasks = Task::every().map(|task| view! { <option value=task.name()>{task.title()}</option> }).collect_view();
    let limit = |label: &'static str, value: RwSignal<String>, hint: String| {
        view! {
            <label class="field">
                <span>{label}</span>
                <input inputmode="decimal" placeholder="Optional" on:input=move |event| value.set(event_target_value(&event)) />
                <small>{hint}</small>
            </label>
        }
    };

    let list = |label: &'static str, value: RwSignal<String>, hint: &'static str| {
        view! {
            <label class="field">
                <span>{label}</span>
                <textarea rows="3" on:input=move |event| value.set(event_target_value(&event))></textarea>
                <small>{hint}</small>
            </label>
        }
    };

    view! {
        <PageHeader title="For teachers" lead="Give your class one link. It opens Attune with your task, donors and limits already set." />
        <div class="with-aside">
            <section class="card">
                <h2>"Make a link"</h2>
                <label class="field">
                    <span>"Task"</span>
                    <select on:change=move |event| task.set(event_target_value(&event))>
                        <option value="">"Let each student choose"</option>
                        {tasks}
                    </select>
                </label>
                <div class="grid">
                    {limit("Limit of trials", trials, format!("From {} to {}", TRIALS.start(), TRIALS.end()))}
                    {limit("Limit of minutes", minutes, format!("From {} to {}", MINUTES.start(), MINUTES.end()))}
                </div>
                {warning}
                <label class="field">
                    <span>"Donor packs"</span>
                    <textarea rows="3" spellcheck="false" placeholder="packs/a.attune-pack" on:input=move |event| packs.set(event_target_value(&event))></textarea>
                    <small>"Optional. One on each line, as its path from the folder where you host Attune."</small>
                </label>
                <PackCheck paths=Memo::new(move |_| preset.get().packs) />
                <div class="grid">
                    {list("Words of the board", tiles, "Optional, for SSVEP. One on each line, for 2 to 12 tiles.")}
                    {list("States", states, "Optional, for own states. Two to four, one on each line.")}
                </div>
                <hr />
                <ErrorNotice error=problem />
                <Show when=move || problem.read().is_none()><Link preset /></Show>
            </section>
            <section class="card">
                <h2>"In class"</h2>
                <ul class="stack tight">
                    <li>"No headset? " <a href=Route::Connect.href_with(&[("source", "simulator")])>"The simulated one"</a> " runs every step on a projector."</li>
                    <li><a href=Route::Files.href_with(&[("demo", "p300")])>"One click"</a> " shows what donors add to a learning curve."</li>
                    <li>"Donors shorten everyone's calibration. Make a pack in " <a href=Route::Library.href()>"the library"</a> ", with that person's consent, and put it beside your own copy of Attune."</li>
                    <li>"Students need no account, and nothing they record leaves their device."</li>
                    <li>"P300 and SSVEP flash the screen. Ask about photosensitive epilepsy first."</li>
                </ul>
            </section>
        </div>
    }
}

/// Only a very clear signal proves itself in a task's fewest trials, so a limit should leave twice as many.
fn short_limit(preset: &Preset) -> Option<String> {
    const ENOUGH_MINUTES: f64 = 2.0;
    let enough_trials = 2 * attune_tasks::of(preset.task.unwrap_or_default()).fewest_trials();
    let is_short = preset.max_minutes.is_some_and(|minutes| minutes < ENOUGH_MINUTES)
        || preset.max_trials.is_some_and(|trials| trials < enough_trials);
    is_short.then(|| {
        format!("Many students will end with “Too short to tell”. Allow at least {ENOUGH_MINUTES} minutes and {enough_trials} trials.")
    })
}

/// Tries the packs as a student's page would.
#[component]
fn PackCheck(paths: Memo<Vec<String>>) -> impl IntoView {
    let link = expect_context::<ClassLink>();
    let checked = RwSignal::new((Vec::new(), Vec::<(Tone, String)>::new()));
    let check = move |_| {
        let paths = paths.get_untracked();
        spawn_local(async move {
            let mut verdicts = Vec::new();
            for path in &paths {
                verdicts.push(match link.fetch_pack(path).await {
                    Ok(pack) => (Tone::Good, format!("{path}: {}, {}.", pack.task.title(), pack.summary)),
                    Err(problem) => (Tone::Bad, sentence(&problem)),
                });
            }
            checked.try_set((paths, verdicts));
        });
    };
    let verdicts = move || {
        let (tried, verdicts) = checked.get();
        let notices = verdicts.into_iter().map(|(tone, text)| view! { <Notice tone>{text}</Notice> });
        (tried == paths.get()).then(|| notices.collect_view())
    };
    view! {
        <div hidden=move || paths.read().is_empty()><button class="button" on:click=check>"Check the packs"</button></div>
        {verdicts}
    }
}

#[component]
fn Link(preset: Memo<Preset>) -> impl IntoView {
    let url = Memo::new(move |_| site_url(&preset.read().href()));
    let copied = RwSignal::new(String::new());
    let field = NodeRef::<leptos::html::Input>::new();
    let copy = move |_| {
        // Where the clipboard is refused, the selection is there to copy by hand.
        if let Some(field) = field.get_untracked() {
            field.select();
        }
        let (clipboard, url) = (window().navigator().clipboard(), url.get_untracked());
        spawn_local(async move {
            if !clipboard.is_undefined() && JsFuture::from(clipboard.write_text(&url)).await.is_ok() {
                copied.try_set(url);
            }
        });
    };
    view! {
        <label class="field"><span>"Your link"</span><input node_ref=field readonly prop:value=url /></label>
        <div class="row">
            <button class="button primary" on:click=copy><Icon glyph=Glyph::Link />"Copy the link"</button>
            <a class="button" href=url target="_blank">"Open it as a student"</a>
            <span role="status">{move || (copied.get() == url.get()).then_some("Copied.")}</span>
        </div>
    }
}
