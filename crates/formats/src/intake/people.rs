//! Who is who.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Item;
use super::layout::{Place, names_sitting, shared_depth, without_sittings};
use crate::bids;
use crate::channels::list;

const ONE: &str = "one";
const FOLDERS: &str = "folders";
const INNER_FOLDERS: &str = "inner-folders";
const NAMES: &str = "names";
const FILES: &str = "files";
/// The answers to [`About::People`], each with its words.
pub const GROUPINGS: [(&str, &str); 5] = [
    (FOLDERS, "A person for each folder"),
    (INNER_FOLDERS, "A person for each inner folder"),
    (FILES, "A person for each file"),
    (NAMES, "A person for each start of a file's name"),
    (ONE, "All are one person's"),
];
const ALL_TASKS: &str = "all";
const SAME_PEOPLE: &str = "same";

/// What the user has said by where they put the files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Whose<'a> {
    Anyone,
    /// This person's, but for folders and BIDS subjects that are several people.
    Mostly(&'a str),
    One(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum About {
    Task,
    People,
    Namesakes,
}

pub type Answers = BTreeMap<About, String>;

#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    pub about: About,
    pub reason: String,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub answer: String,
    pub title: String,
    /// What would come of it.
    pub outcome: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Person {
    pub name: String,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arranged {
    pub people: Vec<Person>,
    pub notes: Vec<String>,
}

/// The items' paths start with what was dropped or named. `known` are the people who are there already.
pub fn arrange(items: &[Item], whose: Whose, known: &[String], answers: &Answers) -> Result<Arranged, Doubt> {
    if items.is_empty() {
        return Ok(Arranged::default());
    }
    let mut notes = Vec::new();
    let items = of_one_task(items, answers.get(&About::Task), &mut notes)?;
    let names = Layout::of(&items, whose).names(answers.get(&About::People))?;
    let (mut people, mut places, mut nobodys) = (Vec::<Person>::new(), HashMap::new(), Vec::new());
    for (item, name) in items.into_iter().zip(names) {
        let Some(name) = name else {
            nobodys.push(item.path);
            continue;
        };
        let place = *places.entry(name.clone()).or_insert(people.len());
        people.extend((place == people.len()).then(|| Person { name, items: Vec::new() }));
        people[place].items.push(item);
    }
    if !nobodys.is_empty() {
        notes.push(format!("Left out, as they lie beside the people's folders and in none: {}.", list(&nobodys)));
    }
    tell_namesakes_apart(&mut people, whose, known, answers.get(&About::Namesakes))?;
    Ok(Arranged { people, notes })
}

/// Tasks of BIDS that may have a label in common would go into one score.
fn of_one_task(items: &[Item], answer: Option<&String>, notes: &mut Vec<String>) -> Result<Vec<Item>, Doubt> {
    let (mut counts, mut by_label) = (BTreeMap::<&str, usize>::new(), HashMap::<&str, BTreeSet<&str>>::new());
    let mut has_unknown_labels = false;
    for (item, task) in items.iter().filter_map(|item| Some((item, bids::task(&item.path)?))) {
        *counts.entry(task).or_default() += 1;
        has_unknown_labels |= item.labels.is_none();
        item.labels.iter().flatten().for_each(|label| _ = by_label.entry(label).or_default().insert(task));
    }
    let may_mix = counts.len() > 1 && (has_unknown_labels || by_label.values().any(|tasks| tasks.len() > 1));
    let reason = match answer.map(String::as_str) {
        Some(task) if counts.contains_key(task) => {
            let (kept, others): (Vec<_>, Vec<_>) =
                items.iter().cloned().partition(|item| bids::task(&item.path).is_none_or(|own| own == task));
            notes.extend(
                (!others.is_empty()).then(|| format!("Recordings of other tasks were left out: {}.", others.len())),
            );
            return Ok(kept);
        }
        Some(task) if task != ALL_TASKS && !counts.is_empty() => format!("No recording is of the task '{task}'."),
        None if may_mix => "The recordings are of several tasks, whose markers may be the same.".to_owned(),
        _ => return Ok(items.to_vec()),
    };
    let choice = |(task, count): (&str, usize)| Choice {
        answer: task.to_owned(),
        title: if task == ALL_TASKS { "All tasks together".to_owned() } else { format!("Only {task}") },
        outcome: format!("{count} of {} files", items.len()),
    };
    Err(Doubt {
        about: About::Task,
        reason,
        choices: counts.into_iter().chain([(ALL_TASKS, items.len())]).map(choice).collect(),
    })
}

struct Layout<'a> {
    items: &'a [Item],
    whose: Whose<'a>,
    places: Vec<Place<'a>>,
    /// How many folders lie around everything.
    depth: usize,
    /// For each item, its person by BIDS.
    subjects: Vec<Option<String>>,
}

impl<'a> Layout<'a> {
    fn of(items: &'a [Item], whose: Whose<'a>) -> Self {
        let places: Vec<Place> = items.iter().map(|item| Place::of(&item.path)).collect();
        let mut layout = Self { items, whose, depth: shared_depth(&places), places, subjects: Vec::new() };
        layout.subjects = layout.subjects();
        layout
    }

    fn folders(&self, at: usize) -> &[&'a str] {
        &self.places[at].folders[self.depth..]
    }

    /// Two studies may each have a `sub-01`. Another file goes with the one subject of its folder.
    fn subjects(&self) -> Vec<Option<String>> {
        let own = |at: usize| {
            let study = self.folders(at).split(|folder| folder.starts_with("sub-")).next().unwrap_or_default();
            Some((bids::subject(&self.items[at].path)?, without_sittings(study).join("/")))
        };
        let own: Vec<Option<(&str, String)>> = (0..self.items.len()).map(own).collect();
        let (mut studies, mut by_folder) = (HashMap::<_, BTreeSet<_>>::new(), HashMap::<_, BTreeSet<_>>::new());
        for (at, own @ (subject, study)) in own.iter().enumerate().filter_map(|(at, own)| Some((at, own.as_ref()?))) {
            studies.entry(*subject).or_default().insert(study);
            by_folder.entry(self.folders(at).first()).or_default().insert(own);
        }
        let name = |at: usize| {
            let only =
                || by_folder.get(&Some(self.folders(at).first()?)).filter(|all| all.len() == 1)?.first().copied();
            let (subject, study) = own[at].as_ref().or_else(only)?;
            let is_clear = studies[subject].len() == 1 || study.is_empty();
            Some(if is_clear { (*subject).to_owned() } else { format!("{study}/{subject}") })
        };
        (0..self.items.len()).map(name).collect()
    }

    /// The name of the person whose all of it is.
    fn only_name(&self) -> String {
        let first = &self.places[0];
        match self.whose {
            Whose::Mostly(name) | Whose::One(name) => name,
            Whose::Anyone => without_sittings(&first.folders[..self.depth]).last().copied().unwrap_or(first.name),
        }
        .to_owned()
    }

    /// Each item's person, if it has one.
    fn grouped(&self, grouping: &str) -> Vec<Option<String>> {
        let has_folders = (0..self.items.len()).any(|at| !self.folders(at).is_empty());
        let name = |at: usize| {
            let (place, folders) = (&self.places[at], self.folders(at));
            Some(match (grouping, &self.subjects[at], self.whose) {
                (ONE, ..) => self.only_name(),
                (_, Some(subject), _) => subject.clone(),
                (FILES, ..) => [folders, &[place.name]].concat().join("/"),
                (NAMES, ..) => place.start_of_name().to_owned(),
                (_, _, Whose::Mostly(name)) if folders.is_empty() => name.to_owned(),
                _ if folders.is_empty() && has_folders && self.depth > 0 => return None,
                _ if folders.is_empty() => place.name.to_owned(),
                (INNER_FOLDERS, ..) => folders[..without_sittings(folders).len().max(1)].join("/"),
                _ => folders[0].to_owned(),
            })
        };
        (0..self.items.len()).map(name).collect()
    }

    /// The grouping that the layout leaves no doubt about.
    fn evident(&self) -> Option<&'static str> {
        let others = (0..self.items.len()).filter(|&at| self.subjects[at].is_none());
        let (loose, nested): (Vec<usize>, Vec<usize>) = others.partition(|&at| self.folders(at).is_empty());
        let n_subjects = BTreeSet::from_iter(self.subjects.iter().flatten()).len();
        let outer = BTreeSet::from_iter(nested.iter().map(|&at| self.folders(at)[0]));
        let are_sittings = !outer.is_empty() && outer.iter().all(|folder| names_sitting(folder));
        // A folder that holds recordings itself is one person's, with all that is in it.
        let is_own = |at: &&usize| without_sittings(self.folders(**at)).len() <= 1;
        let own = BTreeSet::from_iter(nested.iter().filter(is_own).map(|&at| self.folders(at)[0]));
        let inner = |&at: &usize| {
            let folders = self.folders(at);
            if own.contains(folders[0]) { &folders[..1] } else { without_sittings(folders) }
        };
        let are_people = !are_sittings && BTreeSet::from_iter(nested.iter().map(inner)).len() == outer.len();
        let is_one = n_subjects + outer.len() < 2;
        match self.whose {
            Whose::One(_) => (n_subjects < 2 && (is_one || are_sittings || !loose.is_empty())).then_some(ONE),
            Whose::Mostly(_) if is_one => Some(ONE),
            Whose::Mostly(_) => are_people.then_some(FOLDERS),
            Whose::Anyone if loose.len() > 1 && loose.iter().all(|&at| self.items[at].is_trials) && is_one => {
                Some(FILES)
            }
            Whose::Anyone if n_subjects + outer.len() == 0 => {
                let is_in_a_study = self.depth > 1;
                let are_runs = loose.iter().all(|&at| self.places[at].is_named_as_sitting());
                (loose.len() == 1 || is_in_a_study || are_runs).then_some(ONE)
            }
            Whose::Anyone => {
                let n_recordings = loose.iter().filter(|&&at| !self.items[at].is_trials).count();
                let is_loose_clear = loose.is_empty() || if self.depth > 0 { !is_one } else { n_recordings < 2 };
                (are_people && is_loose_clear).then_some(FOLDERS)
            }
        }
    }

    fn names(&self, answer: Option<&String>) -> Result<Vec<Option<String>>, Doubt> {
        let must_be_one = matches!(self.whose, Whose::One(_));
        let answer = answer.map(String::as_str).filter(|&answer| answer == ONE || !must_be_one);
        if let Some(grouping) = answer.or_else(|| self.evident()) {
            return Ok(self.grouped(grouping));
        }
        let people = |names: &[Option<String>]| Vec::from_iter(BTreeSet::from_iter(names.iter().flatten().cloned()));
        let has_folders = (0..self.items.len()).any(|at| !self.folders(at).is_empty());
        let (mut choices, mut partitions) = (Vec::new(), Vec::new());
        for (answer, title) in GROUPINGS {
            let names = self.grouped(answer);
            let mut numbers = HashMap::new();
            let number = |name| {
                let next = numbers.len();
                *numbers.entry(name).or_insert(next)
            };
            let (partition, people): (Vec<usize>, _) = (names.iter().map(number).collect(), people(&names));
            let is_apt =
                !must_be_one && people.len() > 1 && (has_folders || ![FOLDERS, INNER_FOLDERS].contains(&answer));
            if answer == ONE || (is_apt && !partitions.contains(&partition)) {
                choices.push(Choice { answer: answer.into(), title: title.into(), outcome: list(&people) });
                partitions.push(partition);
            }
        }
        let reason = match people(&self.grouped(FOLDERS)) {
            found if must_be_one => {
                format!(
                    "It holds {} people, by the look of it: {}. Name one person's folder in it.",
                    found.len(),
                    list(&found)
                )
            }
            _ => format!(
                "It is not clear whose these are: {}.",
                list(&Vec::from_iter(self.items.iter().map(|item| &item.path)))
            ),
        };
        Err(Doubt { about: About::People, reason, choices })
    }
}

fn tell_namesakes_apart(
    people: &mut [Person],
    whose: Whose,
    known: &[String],
    answer: Option<&String>,
) -> Result<(), Doubt> {
    let known: BTreeSet<String> = known.iter().map(|name| name.to_lowercase()).collect();
    let is_said = |name: &str| matches!(whose, Whose::Mostly(own) | Whose::One(own) if own == name);
    let is_known = |name: &str| known.contains(&name.to_lowercase());
    let namesakes: Vec<&mut Person> =
        people.iter_mut().filter(|one| is_known(&one.name) && !is_said(&one.name)).collect();
    let free = |name: &str| {
        (2..).map(|number: u32| format!("{name} ({number})")).find(|name| !is_known(name)).unwrap_or_default()
    };
    match answer.map(String::as_str) {
        _ if namesakes.is_empty() => {}
        Some(SAME_PEOPLE) => {}
        Some(_) => namesakes.into_iter().for_each(|one| one.name = free(&one.name)),
        None => {
            let (names, new): (Vec<_>, Vec<_>) =
                namesakes.iter().map(|one| (one.name.clone(), free(&one.name))).unzip();
            let choices = [("other", "Someone else", &new), (SAME_PEOPLE, "The same person", &names)].map(
                |(answer, title, names)| Choice { answer: answer.into(), title: title.into(), outcome: list(names) },
            );
            let reason = format!("Someone is here already as {}.", list(&names));
            return Err(Doubt { about: About::Namesakes, reason, choices: choices.into() });
        }
    }
    Ok(())
}
