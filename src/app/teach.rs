//! The lessons, and the link that a teacher gives to a class.

use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;

use crate::class_link::{ClassLink, MINUTES, Preset, TRIALS};
use crate::components::{ErrorNotice, Glyph, Icon, Notice, PageHeader, QrCode, Tone, sentence};
use crate::lessons::{self, LESSONS, Lesson};
use crate::platform::browser::site_url;
use crate::platform::router::Route;
use crate::platform::tab;

#[component]
pub fn TeachPage() -> impl IntoView {
    let [task, trials, minutes, packs, tiles, states] =
        ["task", "trials", "minutes", "packs", "tiles", "states"].map(kept);
    let is_for = move |tasks: &[Task]| task.read().parse().map_or(true, |task| tasks.contains(&task));
    let (has_board, has_states) =
        (move || is_for(&[Task::Ssvep, Task::Cvep, Task::P300]), move || is_for(&[Task::States]));
    let read = Memo::new(move |_| {
        let settings = [("task", task), ("trials", trials), ("minutes", minutes)];
        let mut parameters = settings.map(|(name, value)| (name.to_owned(), value.get())).to_vec();
        for (name, list, counts) in
            [("donor", packs, true), ("tile", tiles, has_board()), ("state", states, has_states())]
        {
            parameters.extend(list.read().lines().filter(|_| counts).map(|line| (name.to_owned(), line.to_owned())));
        }
        Preset::read(&parameters)
    });
    let preset = Memo::new(move |_| read.get().0);
    let problem = Signal::derive(move || read.read().1.first().cloned());
    let warning = move || {
        short_limit(&preset.read())
            .map(|words| view! { <Notice tone=Tone::Warning title="This limit is short">{words}</Notice> })
    };
    let tasks = Task::every().map(|one| view! { <option value=one.name() selected={task.get_untracked() == one.name()}>{attune_tasks::name(one)}</option> }).collect_view();
    let limit = |label: &'static str, value: RwSignal<String>, hint: String| {
        view! {
            <label class="field">
                <span>{label}</span>
                <input inputmode="decimal" placeholder="Optional" bind:value=value />
                <small>{hint}</small>
            </label>
        }
    };

    let list = |label: &'static str, value: RwSignal<String>, hint: &'static str| {
        view! {
            <label class="field">
                <span>{label}</span>
                <textarea rows="3" bind:value=value></textarea>
                <small>{hint}</small>
            </label>
        }
    };

    view! {
        <PageHeader title="For teachers"><a class="button" href=Route::Class.href()>"Open your class's results"</a></PageHeader>
        <div class="columns">{LESSONS.iter().zip(1..).map(lesson_card).collect_view()}</div>
        <div class="with-aside">
            <section class="card">
                <h2>"Or make a link of your own"</h2>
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
                    <textarea rows="3" spellcheck="false" placeholder="packs/a.attune-pack" bind:value=packs></textarea>
                    <small>"Optional. One on each line, as its path from the folder where you host Attune."</small>
                </label>
                <PackCheck paths=Memo::new(move |_| preset.get().packs) />
                <div class="grid">
                    <Show when=has_board>{list("Words of the board", tiles, "Optional. One on each line, for 2 to 12 tiles.")}</Show>
                    <Show when=has_states>{list("States", states, "Optional. Two to four, one on each line.")}</Show>
                </div>
                <hr />
                <ErrorNotice error=problem />
                <Show when=move || problem.read().is_none()><Link preset /></Show>
            </section>
            <section class="card">
                <h2>"In class"</h2>
                <ul class="stack tight">
                    <li>"Rehearse on " <a href=Route::Connect.href_with(&[("source", "simulator"), ("as", "muse")])>"a simulated Muse"</a> ", which has a Muse's limits."</li>
                    <li><a href=Route::Files.href_with(&[("demo", "p300")])>"One click"</a> " shows what donors add to a learning curve."</li>
                    <li>"Donors shorten everyone's calibration. Make a pack in " <a href=Route::Library.href()>"the library"</a> ", with that person's consent, and put it beside your own copy of Attune."</li>
                    <li>"Students need no account, and nothing they record leaves their device."</li>
                    <li>"Spelling, Choosing and Typing flash the screen. Ask about photosensitive epilepsy first."</li>
                </ul>
            </section>
        </div>
    }
}

/// A field that keeps its text for as long as the tab is open.
fn kept(name: &str) -> RwSignal<String> {
    let key = format!("attune.teach.{name}");
    let text = RwSignal::new(tab::recall_own(&key));
    Effect::new(move || tab::remember_own(&key, &text.read()));
    text
}

fn lesson_card((lesson, number): (&'static Lesson, u8)) -> impl IntoView {
    let title = format!("Lesson {number}: {}", lesson.title);
    view! {
        <section class="card" aria-label=title.clone()>
            <h2>{title.clone()}</h2>
            <p class="muted">{lesson.needs}</p>
            <div class="row">
                <a class="button primary" href=Route::Plan.href_with(&[("lesson", &number.to_string())])>"Its plan and link"</a>
                <a class="button" href=lessons::link(number) target="_blank">"Try it as a student"</a>
            </div>
        </section>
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
                    Ok(pack) => (Tone::Good, format!("{path}: {}, {}.", attune_tasks::name(pack.task), pack.summary)),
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
        <QrCode text=url />
    }
}
