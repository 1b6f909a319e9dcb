//! Which markers are which class.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use attune_calibrate::Setup;
use attune_signal::classes::frequency_hz;
use attune_signal::{Marker, Task};
use attune_tasks::REST;
use attune_tasks::screen::SLOWEST_REFRESH_HZ;
use wildmatch::WildMatch;

use crate::limits::MOST_MARKERS;
use crate::{Error, Result};

/// The marker of a trial whose class is not known.
pub const UNLABELLED: &str = "trial";

/// Pairs of class and marker, as in `left=T1,right=T2`. A class may have several markers, and its own name is one.
/// In a marker, `*` stands for any text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClassMap(pub Vec<(String, String)>);

/// A [`Setup`], and how to find its classes in a recording.
#[derive(Clone, Debug, PartialEq)]
pub struct Epoching {
    pub setup: Setup,
    pub markers: ClassMap,
}

impl ClassMap {
    /// Each class marked by its own name.
    pub fn plain<T: AsRef<str>>(classes: impl IntoIterator<Item = T>) -> Self {
        Self(classes.into_iter().map(|class| (class.as_ref().to_owned(), class.as_ref().to_owned())).collect())
    }

    /// The classes that these marker labels suggest.
    pub fn suggested(task: Task, labels: &BTreeSet<String>) -> Self {
        let (paradigm, naming) = (attune_tasks::of(task), attune_tasks::of(task).naming());
        // Rest is a class of some recordings, and in others only the time between trials.
        let names = naming.usual.iter().map(|(name, _)| *name).filter(|name| naming.most_free == 0 || *name != REST);
        let is_usual = |label: &&String| {
            names.clone().any(|name| name.eq_ignore_ascii_case(label))
                || (naming.by_frequency && frequency_hz(label).is_some())
        };
        // Markers that differ only in case are one class, named in lower case if any is.
        let lowest: BTreeMap<String, &String> =
            labels.iter().map(|label| (label.to_ascii_lowercase(), label)).collect();
        let is_twin = |label: &String| lowest[&label.to_ascii_lowercase()] != label;
        let all: Vec<&String> = labels.iter().filter(|label| *label != UNLABELLED && !is_twin(label)).collect();
        let known: Vec<&String> = all.iter().copied().filter(is_usual).collect();
        // With few labels, one that is not known may well be a class too, such as `rest` beside `left` and `right`.
        let keep_all = known.len() < 2 || all.len() <= naming.most_free;
        let plain = match (all.is_empty(), keep_all) {
            // Frequencies cannot be guessed.
            (true, _) if naming.by_frequency => Self::plain(names),
            (true, _) => Self::plain(paradigm.classes(SLOWEST_REFRESH_HZ)),
            (false, true) => Self::plain(all),
            (false, false) => Self::plain(known),
        };
        let named = labels.iter().filter_map(|label| Some((paradigm.class_named_by(label)?.to_owned(), label.clone())));
        let named = Self(named.collect());
        if plain.check(task).is_err() && named.check(task).is_ok() { named } else { plain }
    }

    /// In order of first mention.
    pub fn classes(&self) -> Vec<String> {
        let mut classes: Vec<String> = Vec::new();
        for (class, _) in &self.0 {
            if !classes.contains(class) {
                classes.push(class.clone());
            }
        }
        classes
    }

    /// The index among [`Self::classes`] of the class that this marker stands for.
    pub fn class_of(&self, label: &str) -> Option<usize> {
        let same = |name: &String| name.eq_ignore_ascii_case(label.trim());
        let (class, _) = (self.0.iter().find(|(_, marker)| marker == label))
            .or_else(|| self.0.iter().find(|(_, marker)| same(marker)))
            .or_else(|| self.0.iter().find(|(class, _)| same(class)))
            .or_else(|| self.0.iter().find(|(_, marker)| marker.contains('*') && fits(marker, label)))?;
        let earlier = self.0.iter().map(|(known, _)| known).take_while(|known| *known != class);
        Some(BTreeSet::from_iter(earlier).len())
    }

    /// Whether the marker starts a trial, of a known class or not.
    pub(crate) fn marks_a_trial(&self, label: &str) -> bool {
        label == UNLABELLED || self.class_of(label).is_some()
    }

    /// The markers of the class at `index`.
    pub(crate) fn markers_of(&self, index: usize) -> impl Iterator<Item = &str> {
        let class = self.classes().into_iter().nth(index);
        self.0.iter().filter(move |(known, _)| Some(known) == class.as_ref()).map(|(_, marker)| marker.as_str())
    }

    pub(crate) fn check(&self, task: Task) -> Result<()> {
        if self.0.len() > MOST_MARKERS {
            return Err(Error::TooManyMarkers { count: self.0.len(), most: MOST_MARKERS });
        }
        let classes = self.classes();
        if let Some((_, marker)) =
            self.0.iter().find(|(class, marker)| self.0.iter().any(|(c, m)| m == marker && c != class))
        {
            return Err(Error::MarkerTwice(marker.clone()));
        }
        let Some(needs) = attune_tasks::of(task).refuse_classes(&classes) else { return Ok(()) };
        Err(Error::UnfitClasses { needs, example: attune_tasks::of(task).naming().example, classes })
    }
}

/// What a session itself has marked, and what is ruled out, is no trial by a pattern.
fn fits(pattern: &str, label: &str) -> bool {
    let marker = Marker::new(0.0, 0.0, label);
    WildMatch::new_case_insensitive(pattern).matches(label.trim()) && !marker.is_rejection() && marker.rated().is_none()
}

/// Splits at each `mark` that has no backslash before it.
fn split_unescaped(text: &str, mark: char) -> impl Iterator<Item = &str> {
    let mut before = ' ';
    text.split(move |letter| std::mem::replace(&mut before, letter) != '\\' && letter == mark)
}

impl FromStr for ClassMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let pair = |item: &str| {
            let (class, marker) = split_unescaped(item, '=')
                .next()
                .map_or((item, item), |class| (class, item.get(class.len() + 1..).unwrap_or(item)));
            if class.trim().is_empty() || marker.trim().is_empty() {
                return Err(Error::EmptyClass(text.to_owned()));
            }
            let plain = |name: &str| name.trim().replace("\\,", ",").replace("\\=", "=");
            Ok((plain(class), plain(marker)))
        };
        split_unescaped(text, ',').map(pair).collect::<Result<_>>().map(Self)
    }
}

impl fmt::Display for ClassMap {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |(class, marker): &(String, String)| {
            let [class, marker] = [class, marker].map(|name| name.replace(',', "\\,").replace('=', "\\="));
            if class == marker { class } else { format!("{class}={marker}") }
        };
        formatter.write_str(&self.0.iter().map(item).collect::<Vec<String>>().join(","))
    }
}
