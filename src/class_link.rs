//! What a teacher's link sets for a class: a lesson, the task, donor packs, limits, board and states.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use attune_formats::ImportOptions;
use attune_signal::Task;
use attune_store::envelope::Kind;
use attune_store::library::Content;
use attune_tasks::board::read_words;
use attune_tasks::states::read_states;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::UrlSearchParams;

use crate::components::{Notice, Tone, counted, sentence};
use crate::import;
use crate::platform::browser::site_url;
use crate::platform::offline::fetch_or_recall;
use crate::platform::router::{self, Route};
use crate::platform::worker::Worker;

pub const TRIALS: RangeInclusive<usize> = 10..=1000;
pub const MINUTES: RangeInclusive<f64> = 0.5..=60.0;
/// Of each lesson, from the first.
const LESSON_TASKS: [Task; 2] = [Task::States, Task::MotorImagery];
/// Where the link is kept for as long as the tab is open, so that it outlasts a reload.
const STORAGE_KEY: &str = "attune.class-link";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    /// Its number. It sets the task.
    pub lesson: Option<u8>,
    pub task: Option<Task>,
    /// Paths of donor packs, from the folder that the app is served from.
    pub packs: Vec<String>,
    /// The calibration ends after this many trials at the latest.
    pub max_trials: Option<usize>,
    /// The calibration ends after this long at the latest.
    pub max_minutes: Option<f64>,
    /// The words of the flickering tiles.
    pub board: Option<Vec<String>>,
    pub states: Option<Vec<String>>,
}

impl Preset {
    /// What the parameters ask for, and what is wrong with those left out.
    pub fn read(parameters: &[(String, String)]) -> (Self, Vec<String>) {
        let (mut preset, mut problems) = (Self::default(), Vec::new());
        for (name, value) in parameters.iter().map(|(name, value)| (name.as_str(), value.trim())) {
            let understood = match name {
                _ if value.is_empty() => Ok(()),
                "lesson" => {
                    let lesson =
                        value.parse().ok().filter(|&lesson: &u8| (1..=LESSON_TASKS.len()).contains(&lesson.into()));
                    lesson
                        .map(|lesson| preset.lesson = Some(lesson))
                        .ok_or_else(|| format!("there is no lesson '{value}'"))
                }
                "task" => value.parse().map(|task| preset.task = Some(task)),
                "trials" => number(name, value, &TRIALS).map(|trials| preset.max_trials = Some(trials)),
                "minutes" => number(name, value, &MINUTES).map(|minutes| preset.max_minutes = Some(minutes)),
                "donor" if preset.packs.iter().any(|known| known == value) => Ok(()),
                "donor" => hosted_here(value).map(|()| preset.packs.push(value.to_owned())),
                _ => Ok(()),
            };
            problems.extend(understood.err());
        }
        let all = |wanted: &str| {
            let values = parameters.iter().filter(|(name, value)| name == wanted && !value.trim().is_empty());
            Some(values.map(|(_, value)| value.as_str()).collect::<Vec<_>>()).filter(|values| !values.is_empty())
        };
        problems.extend(all("tile").and_then(|words| read_words(words).map(|words| preset.board = Some(words)).err()));
        problems
            .extend(all("state").and_then(|names| read_states(names).map(|names| preset.states = Some(names)).err()));
        preset.task = preset.lesson.map(|lesson| LESSON_TASKS[usize::from(lesson) - 1]).or(preset.task);
        (preset, problems)
    }

    /// Those that it sets for a calibration of this task.
    pub fn classes(&self, task: Task) -> Option<Vec<String>> {
        self.states.clone().filter(|_| task == Task::States)
    }

    pub fn href(&self) -> String {
        let (trials, minutes) = (self.max_trials.map(|n| n.to_string()), self.max_minutes.map(|n| n.to_string()));
        let (lesson, task) =
            (self.lesson.map(|lesson| lesson.to_string()), self.task.filter(|_| self.lesson.is_none()));
        let settings = [
            ("lesson", lesson.as_deref()),
            ("task", task.map(Task::name)),
            ("trials", trials.as_deref()),
            ("minutes", minutes.as_deref()),
        ];
        let settings = settings.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let donors = self.packs.iter().map(|path| ("donor", path.as_str()));
        let tiles = self.board.iter().flatten().map(|word| ("tile", word.as_str()));
        let states = self.states.iter().flatten().map(|name| ("state", name.as_str()));
        Route::Home.href_with(&settings.chain(donors).chain(tiles).chain(states).collect::<Vec<_>>())
    }

    /// "Spelling, 3 donor packs, at most 5 minutes".
    fn summary(&self, packs: usize) -> String {
        let parts = [
            self.lesson.map(|lesson| format!("Lesson {lesson}")),
            self.task.map(|task| attune_tasks::name(task).to_owned()),
            (packs > 0).then(|| counted(packs, "donor pack")),
            self.board.as_ref().map(|words| format!("a board of {}", counted(words.len(), "tile"))),
            self.states.as_ref().map(|names| counted(names.len(), "state")),
            self.max_trials.map(|trials| format!("at most {trials} trials")),
            self.max_minutes.map(|minutes| format!("at most {minutes} min")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn number<T: FromStr + PartialOrd + Display>(name: &str, text: &str, range: &RangeInclusive<T>) -> Result<T, String> {
    let number = text.replace(',', ".").parse().ok().filter(|number| range.contains(number));
    number
        .ok_or_else(|| format!("the limit of {name} is '{text}'; it must be from {} to {}", range.start(), range.end()))
}

fn hosted_here(path: &str) -> Result<(), String> {
    if site_url(path).starts_with(&site_url("/")) {
        return Ok(());
    }
    Err(format!("the donor pack '{path}' is on another site; put it beside Attune, which contacts no other site"))
}

/// A donor pack, or a profile, from the app's own host.
#[derive(Clone)]
pub struct HostedPack {
    pub path: String,
    pub bytes: Vec<u8>,
    pub task: Task,
    pub summary: String,
}

/// Context: what the link that opened this tab asked for.
#[derive(Clone, Copy, Default)]
pub struct ClassLink {
    pub preset: RwSignal<Preset>,
    /// Those that have arrived.
    pub packs: RwSignal<Vec<HostedPack>>,
    /// Whether packs are still on their way.
    pub loading: RwSignal<bool>,
    problems: RwSignal<Vec<String>>,
    query: StoredValue<String>,
    /// Counts the links followed, so that the packs of an earlier one are dropped when they arrive.
    turn: StoredValue<u32>,
    worker: Worker,
}

pub fn provide() {
    let link = ClassLink::default();
    provide_context(link);
    let asked = Memo::new(|_| if router::route() == Route::Home { router::query_string() } else { String::new() });
    let kept = storage().and_then(|storage| storage.get_item(STORAGE_KEY).ok().flatten()).unwrap_or_default();
    link.follow(&Some(asked.get_untracked()).filter(|query| !query.is_empty()).unwrap_or(kept));
    Effect::watch(
        move || asked.get(),
        move |query, _, _| {
            if !query.is_empty() {
                link.follow(query);
            }
        },
        false,
    );
}

impl ClassLink {
    /// Packs that could not be fetched or opened do not count. Reactive.
    pub fn summary(self) -> String {
        let preset = self.preset.read();
        preset.summary(if self.loading.get() { preset.packs.len() } else { self.packs.read().len() })
    }

    pub fn leave(self) {
        self.follow("");
        router::redirect(Route::Home);
    }

    /// Sets the link aside, until [`Self::resume`] or a reload.
    pub fn suspend(self) {
        self.apply("");
    }

    pub fn resume(self) {
        self.apply(&self.query.get_value());
    }

    /// The path and contents of each pack for `task`. One link may bring packs for several.
    pub fn packs_for(self, task: Task) -> Vec<(String, Vec<u8>)> {
        let packs = self.packs.get_untracked().into_iter().filter(|pack| pack.task == task);
        packs.map(|pack| (pack.path, pack.bytes)).collect()
    }

    /// A hosted pack that opens, or what is wrong with it.
    pub async fn fetch_pack(self, path: &str) -> Result<HostedPack, String> {
        let unfetched = |reason| format!("the donor pack '{path}' could not be fetched: {reason}");
        let bytes = fetch_or_recall(path).await.map_err(unfetched)?;
        if matches!(Kind::of(&bytes), Some(Kind::DonorPack | Kind::Profile)) {
            let file = crate::platform::browser::blob(&bytes, "");
            let opened = import::open_alone(self.worker, path, file, ImportOptions::default()).await;
            if let Content::Pack { task, summary } | Content::Profile { task, summary, .. } =
                opened.map_err(|error| error.to_string())?.content
            {
                return Ok(HostedPack { path: path.to_owned(), bytes, task, summary });
            }
        }
        Err(format!("'{path}' is not a donor pack; make one in the library"))
    }

    fn follow(self, query: &str) {
        if let Some(storage) = storage() {
            // Without storage the link still holds until a reload.
            let _ =
                if query.is_empty() { storage.remove_item(STORAGE_KEY) } else { storage.set_item(STORAGE_KEY, query) };
        }
        self.query.set_value(query.to_owned());
        self.apply(query);
    }

    fn apply(self, query: &str) {
        let (preset, problems) = Preset::read(&parameters(query));
        let (paths, turn) = (preset.packs.clone(), self.turn.get_value() + 1);
        self.turn.set_value(turn);
        self.preset.set(preset);
        self.problems.set(problems);
        self.packs.set(Vec::new());
        self.loading.set(!paths.is_empty());
        if paths.is_empty() {
            return;
        }
        spawn_local(async move {
            let mut packs = Vec::new();
            for path in paths {
                let pack = self.fetch_pack(&path).await;
                if self.turn.get_value() != turn {
                    return;
                }
                match pack {
                    Ok(pack) => packs.push(pack),
                    Err(problem) => self.problems.write().push(problem),
                }
            }
            self.packs.set(packs);
            self.loading.set(false);
        });
    }
}

fn parameters(query: &str) -> Vec<(String, String)> {
    let Ok(all) = UrlSearchParams::new_with_str(query) else { return Vec::new() };
    let values = |name: &'static str| {
        all.get_all(name).into_iter().filter_map(move |value| Some((name.to_owned(), value.as_string()?)))
    };
    ["lesson", "task", "trials", "minutes", "donor", "tile", "state"].into_iter().flat_map(values).collect()
}

fn storage() -> Option<web_sys::Storage> {
    window().session_storage().ok().flatten()
}

/// Says which parts of the link could not be followed, until it is dismissed.
#[component]
pub fn LinkProblems() -> impl IntoView {
    let problems = expect_context::<ClassLink>().problems;
    view! {
        <Show when=move || !problems.read().is_empty()>
            <Notice tone=Tone::Warning title="Part of your class's link was left out">
                <ul>{move || problems.get().into_iter().map(|problem| view! { <li>{sentence(&problem)}</li> }).collect_view()}</ul>
                <div class="row">
                    "You can go on without it. Tell whoever gave you the link."
                    <button class="button small" on:click=move |_| problems.set(Vec::new())>"Dismiss"</button>
                </div>
            </Notice>
        </Show>
    }
}
