//! What the user has chosen, and what follows from the files where they have not.

use std::collections::BTreeMap;

use attune_messages::files::{Settings, SourceId};
use attune_signal::{Response, Task};
use leptos::prelude::*;

use super::Role;
use super::entry::Entry;
use crate::class_link::Preset;
use crate::library::classes;

pub const DEFAULT_METHOD: &str = "auto";
const USUAL_K: usize = 10;
const PIECES_OFFERED: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
    pub of_user: usize,
    pub of_donors: usize,
}

#[derive(Clone, Copy)]
pub struct Choices {
    entries: RwSignal<Vec<Entry>, LocalStorage>,
    /// The user's markers, then those that only donors have.
    pub labels: Memo<Vec<Label>>,
    pub task: Memo<Task>,
    pub chosen_task: RwSignal<Option<Task>>,
    /// For a task and a marker, its class; empty to leave it out.
    chosen_classes: RwSignal<BTreeMap<(&'static str, String), String>>,
    pub chosen_k: RwSignal<Option<usize>>,
    pub method: RwSignal<String>,
    pub options: RwSignal<String>,
    pub channels: RwSignal<String>,
    pub trial_s: RwSignal<String>,
    pub start_s: RwSignal<String>,
    pub splits_blocks: RwSignal<bool>,
    pub said_phase_locked: RwSignal<bool>,
    pub builtin: RwSignal<bool>,
}

impl Choices {
    pub fn new(entries: RwSignal<Vec<Entry>, LocalStorage>, preset: RwSignal<Preset>) -> Self {
        let labels = Memo::new(move |_| labels(&entries.read()));
        let chosen_task = RwSignal::new(None);
        let task = Memo::new(move |_| {
            chosen_task.get().or_else(|| task_of(&labels.read())).or(preset.read().task).unwrap_or_default()
        });
        Self {
            entries,
            labels,
            task,
            chosen_task,
            chosen_classes: RwSignal::default(),
            chosen_k: RwSignal::default(),
            method: RwSignal::new(DEFAULT_METHOD.to_owned()),
            options: RwSignal::default(),
            channels: RwSignal::default(),
            trial_s: RwSignal::default(),
            start_s: RwSignal::default(),
            splits_blocks: RwSignal::default(),
            said_phase_locked: RwSignal::default(),
            builtin: RwSignal::new(true),
        }
    }

    pub fn reset(self, task: Option<Task>) {
        self.chosen_task.set(task);
        self.chosen_classes.write().clear();
        self.chosen_k.set(None);
        self.method.set(DEFAULT_METHOD.to_owned());
        [self.options, self.channels, self.trial_s, self.start_s].into_iter().for_each(|text| text.set(String::new()));
        self.builtin.set(true);
        self.splits_blocks.set(false);
        self.said_phase_locked.set(false);
    }

    /// Whether each flicker starts with its trial, as it must for its class to name a phase.
    pub fn is_phase_locked(self) -> bool {
        self.said_phase_locked.get() || self.class_counts().keys().any(|class| class.contains('@'))
    }

    pub fn choose_class(self, marker: &str, class: &str) {
        let class = classes::as_typed(self.task.get_untracked(), class);
        self.chosen_classes.write().insert((self.task.get_untracked().name(), marker.to_owned()), class);
    }

    /// Empty for a marker that is left out.
    pub fn class_of(self, marker: &str) -> String {
        let task = self.task.get();
        let named = || attune_tasks::of(task).class_named_by(marker).unwrap_or_default().to_owned();
        self.chosen_classes.read().get(&(task.name(), marker.to_owned())).cloned().unwrap_or_else(named)
    }

    /// Each class that the user has trials of, and how many.
    fn class_counts(self) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for label in self.labels.read().iter().filter(|label| label.of_user > 0) {
            *counts.entry(self.class_of(&label.text)).or_default() += label.of_user;
        }
        counts.remove("");
        counts
    }

    pub fn largest_k(self) -> usize {
        let counts = self.class_counts();
        let targets = counts.get("target").filter(|_| self.task.get().response() == Response::Evoked);
        // How many pieces a block gives is not known here, so the worker holds the number to what there is.
        let pieces = if self.splits_blocks.get() { PIECES_OFFERED } else { 1 };
        pieces * targets.or(counts.values().min()).copied().unwrap_or(0)
    }

    pub fn k(self) -> usize {
        let largest = self.largest_k();
        self.chosen_k.get().map_or(USUAL_K.min(largest / 2), |k| k.min(largest))
    }

    /// What to ask the worker for, or what the user has yet to mend.
    pub fn settings(self) -> Result<Settings, String> {
        let (entries, own) = (self.entries.read(), self.class_counts());
        let classes = self.labels.get().into_iter().map(|label| (self.class_of(&label.text), label.text));
        // Donors may have classes that this user has not. With no labelled trial at all, theirs are the classes.
        let classes: Vec<_> =
            classes.filter(|(class, _)| own.contains_key(class) || (own.is_empty() && !class.is_empty())).collect();
        if classes.iter().all(|(class, _)| *class == classes[0].0) {
            return Err(match classes.first() {
                None if self.labels.read().is_empty() => {
                    "this recording has no markers, so it has no trials to learn from; add its table of events, or press “Read it differently”".into()
                }
                None => "say in the table which markers are which class".into(),
                Some((class, _)) => format!(
                    "only the class '{class}' has trials, and a decoder needs two or more; give another marker a class, or add a recording that has one"
                ),
            });
        }
        let option = |item: String| match item.split_once('=') {
            Some((name, value)) => Ok((name.trim().to_owned(), value.trim().to_owned())),
            None => Err(format!("the option '{item}' has no value; write it as name=value")),
        };
        let trial_s = Some(self.trial_s.get()).filter(|text| !text.trim().is_empty());
        let seconds =
            |text: String| decimal(&text).ok_or(format!("the trial length '{text}' is not a number of seconds"));
        let mut options: Vec<(String, String)> =
            items(&self.options.read()).into_iter().map(option).collect::<Result<_, _>>()?;
        if let Some(text) = Some(self.start_s.get()).filter(|text| !text.trim().is_empty()) {
            let start_s = decimal(&text).ok_or(format!("the trial's start '{text}' is not a number of seconds"))?;
            options.push(("start".to_owned(), start_s.to_string()));
        }
        options.extend(self.splits_blocks.get().then(|| ("split-blocks".to_owned(), "true".to_owned())));
        let is_locked = self.said_phase_locked.get() && self.task.get().response() == Response::Steady;
        options.extend(is_locked.then(|| ("phase-locked".to_owned(), "true".to_owned())));
        Ok(Settings {
            user: entries.iter().filter(|entry| entry.role == Role::User).map(|entry| entry.id).collect(),
            donors: people(&entries, Role::Donor),
            task: self.task.get(),
            classes,
            method: self.method.get(),
            options,
            channels: Some(items(&self.channels.read())).filter(|channels| !channels.is_empty()),
            trial_s: trial_s.map(seconds).transpose()?,
            builtin: self.builtin.get(),
            simulated: entries.iter().any(|entry| entry.simulated),
        })
    }
}

pub fn people(entries: &[Entry], role: Role) -> Vec<(String, Vec<SourceId>)> {
    let mut people: Vec<(String, Vec<_>)> = Vec::new();
    for entry in entries.iter().filter(|entry| entry.role == role) {
        match people.iter_mut().find(|(person, _)| *person == entry.person) {
            Some((_, ids)) => ids.push(entry.id),
            None => people.push((entry.person.clone(), vec![entry.id])),
        }
    }
    people
}

fn labels(entries: &[Entry]) -> Vec<Label> {
    let mut counts = BTreeMap::<&String, [usize; 2]>::new();
    for entry in entries {
        for (text, count) in &entry.summary.labels {
            counts.entry(text).or_default()[usize::from(entry.role == Role::Donor)] += count;
        }
    }
    let labels =
        counts.into_iter().map(|(text, [of_user, of_donors])| Label { text: text.clone(), of_user, of_donors });
    let (own, others): (Vec<_>, Vec<_>) = labels.partition(|label| label.of_user > 0);
    [own, others].concat()
}

fn task_of(labels: &[Label]) -> Option<Task> {
    let shown_by = |label: &Label| Task::every().find(|&task| attune_tasks::of(task).is_shown_by(&label.text));
    labels.iter().filter(|label| label.of_user > 0).find_map(shown_by)
}

fn decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

fn items(list: &str) -> Vec<String> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
}
