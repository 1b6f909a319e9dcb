//! Which files are recordings, and which others each needs.

use std::collections::{BTreeSet, HashMap, HashSet};

use attune_store::envelope::Kind;
use serde::{Deserialize, Serialize};

use crate::import::{base_name, companion_names, folder_of};
use crate::{NamedFile, Problem, bids, events, foreign, recognise};

/// From a recording's folder `sub-01/ses-1/eeg` up to the top of its data set.
const INHERITING_FOLDERS: usize = 4;

enum Sort {
    Recording,
    /// A profile or a donor pack.
    Trials,
    Backup,
    /// With its labels.
    Events(BTreeSet<String>),
    Other(Problem),
    Neighbour,
}

/// What the start of a file says of it. Folders in its path are parted by `/`.
pub struct Glance {
    path: String,
    sort: Sort,
    /// The names of the files beside it that hold its samples or markers.
    parts: Vec<String>,
}

impl Glance {
    /// How much of a file [`Self::of`] needs. EEGLAB may name its file of samples anywhere.
    pub fn head_bytes(path: &str) -> u64 {
        if path.to_lowercase().ends_with(".set") { 32 << 20 } else { 1 << 18 }
    }

    pub fn of(path: String, head: &[u8]) -> Self {
        let head = &head[..head.len().min(Self::head_bytes(&path) as usize)];
        let file = NamedFile { name: &path, bytes: head };
        let sort = match (Kind::of(head), events::labels(file)) {
            (Some(Kind::Profile | Kind::DonorPack), _) => Sort::Trials,
            (Some(Kind::Backup | Kind::EncryptedBackup), _) => Sort::Backup,
            (_, Some(labels)) => Sort::Events(labels),
            _ if recognise(head).is_some() && !bids::is_table(&path) => Sort::Recording,
            _ => Sort::Other(foreign::problem(file)),
        };
        Self { parts: companion_names(file), path, sort }
    }

    /// A file that nobody asked for, and that a recording near it may need.
    pub fn neighbour(path: String) -> Self {
        Self { path, sort: Sort::Neighbour, parts: Vec::new() }
    }

    /// A file that was asked for, and that cannot be read.
    pub fn refused(path: String, problem: Problem) -> Self {
        Self { path, sort: Sort::Other(problem), parts: Vec::new() }
    }
}

/// A recording, a profile or a donor pack. Files are numbered as they were given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub file: usize,
    pub path: String,
    pub companions: Vec<usize>,
    /// The one of them that is its table of events.
    pub events: Option<usize>,
    pub is_trials: bool,
    /// Those of that table, if they are known.
    pub(super) labels: Option<BTreeSet<String>>,
}

/// Every file that was asked for is in one of these, or is an item's companion.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub items: Vec<Item>,
    pub backups: Vec<usize>,
    pub unread: Vec<(usize, Problem)>,
    pub notes: Vec<String>,
}

pub fn survey(files: &[Glance]) -> Survey {
    let by_path: HashMap<String, usize> =
        (0..files.len()).rev().map(|at| (files[at].path.to_lowercase(), at)).collect();
    let beside = |folder: &str, name: &str| by_path.get(&format!("{folder}{name}").to_lowercase()).copied();
    let table = |path: &str, names: Vec<String>| {
        let reach = if bids::is_recording(path) { INHERITING_FOLDERS } else { 1 };
        let folders = std::iter::successors(Some(folder_of(path)), |folder| folder.strip_suffix('/').map(folder_of));
        folders.take(reach).find_map(|folder| names.iter().find_map(|name| beside(folder, name)))
    };
    let is_recording = |file: &&Glance| matches!(file.sort, Sort::Recording);
    let data_sets = bids::DataSets::of(files.iter().filter(is_recording).map(|file| file.path.as_str()));

    let mut items = Vec::new();
    for (file, Glance { path, sort, parts }) in files.iter().enumerate() {
        if !matches!(sort, Sort::Recording | Sort::Trials) || data_sets.sets_aside(path) {
            continue;
        }
        let is_trials = matches!(sort, Sort::Trials);
        let [events, channels] =
            [bids::events_names, bids::channels_names].map(|names| table(path, names(path)).filter(|_| !is_trials));
        let parts = parts.iter().filter_map(|name| beside(folder_of(path), name)).chain(events).chain(channels);
        let companions = Vec::from_iter(BTreeSet::from_iter(parts.filter(|&other| files[other].path != *path)));
        items.push(Item { file, path: path.clone(), companions, events, is_trials, labels: None });
    }
    let mut taken: HashSet<&str> = items.iter().flat_map(|item| &item.companions).map(|&at| &*files[at].path).collect();
    items.retain(|item| !taken.contains(item.path.as_str()));
    taken.extend(pair_lone_table(files, &mut items, &taken));
    for item in &mut items {
        if let Some(Sort::Events(labels)) = item.events.map(|table| &files[table].sort) {
            item.labels = Some(labels.clone());
        }
    }

    let (mut survey, mut aside) = (Survey { items, ..Survey::default() }, Vec::new());
    for (at, Glance { path, sort, .. }) in files.iter().enumerate().filter(|(_, file)| !taken.contains(&*file.path)) {
        match sort {
            Sort::Neighbour => {}
            _ if data_sets.sets_aside(path) => aside.push(base_name(path)),
            Sort::Recording | Sort::Trials => {}
            Sort::Backup => survey.backups.push(at),
            Sort::Events(_) => survey.unread.push((at, foreign::lone_table())),
            Sort::Other(problem) => survey.unread.push((at, problem.clone())),
        }
    }
    if !aside.is_empty() {
        let names = crate::channels::list(&aside);
        survey.notes.push(format!("Parts of the data set that are no raw EEG were passed over: {names}."));
    }
    survey
}

/// One recording and one table of events that come together belong together, whatever their names.
fn pair_lone_table<'a>(files: &'a [Glance], items: &mut [Item], taken: &HashSet<&str>) -> Option<&'a str> {
    let [item @ Item { events: None, is_trials: false, .. }] = items else { return None };
    let is_free = |&at: &usize| matches!(files[at].sort, Sort::Events(_)) && !taken.contains(&*files[at].path);
    let [table] = Vec::from_iter((0..files.len()).filter(is_free))[..] else { return None };
    let path = &files[table].path;
    (folder_of(path) == folder_of(&item.path)).then_some(())?;
    item.events = Some(table);
    item.companions.push(table);
    Some(path)
}
