//! What the user asked for, and what the files add to it.

use std::collections::BTreeSet;

use attune_calibrate::{Crowd, Options, Problem, Setup};
use attune_signal::{Response, Task, montage};
use attune_store::profile::{Provenance, UPRIGHT_FACT};

use crate::limits::LONGEST_EVOKED_S;
use crate::{ClassMap, Content, Epoching, Error, Result, Source, registry};

const MOST_CHANNELS: usize = 64;
const TRIAL_S: std::ops::RangeInclusive<f64> = 0.1..=30.0;

#[derive(Clone, Debug)]
pub struct Plan {
    pub task: Task,
    pub method: String,
    /// This and the next two default to what the files say.
    pub classes: Option<ClassMap>,
    pub channels: Option<Vec<String>>,
    pub trial_s: Option<f64>,
    pub crowd: Crowd,
    pub seed: u64,
    pub options: Options,
    /// Whether the signal is made up, which the profile then says.
    pub simulated: bool,
}

impl Plan {
    pub fn new(task: Task) -> Self {
        Self {
            task,
            method: registry::DEFAULT_METHOD.to_owned(),
            classes: None,
            channels: None,
            trial_s: None,
            crowd: Crowd::Shipped,
            seed: 0,
            options: Options::default(),
            simulated: false,
        }
    }

    /// Whether it is the default method, with no option but those that cut trials.
    pub(crate) fn is_plain_default(&self) -> bool {
        use crate::registry::{DEFAULT_METHOD, SPLIT_BLOCKS, START};
        self.method == DEFAULT_METHOD
            && self.options.0.keys().all(|name| [START, SPLIT_BLOCKS].contains(&name.as_str()))
    }

    /// This plan with another method, whose name may be followed by options: `rcsp:trust=0.8:augment=mirror`.
    pub fn trying(&self, method: &str) -> Self {
        let mut parts = method.split(':');
        let mut plan = Self { method: parts.next().unwrap_or_default().trim().to_owned(), ..self.clone() };
        for (name, value) in parts.map(|option| option.split_once('=').unwrap_or((option, ""))) {
            plan.options.0.insert(name.trim().to_owned(), value.trim().to_owned());
        }
        plan
    }

    /// What a method is given, as yet with no donors.
    pub fn problem(&self, setup: &Setup) -> Problem {
        let (crowd, options) = (self.crowd.clone(), self.options.clone());
        Problem { crowd, seed: self.seed, options, ..Problem::new(setup.clone()) }
    }

    pub(crate) fn provenance(&self, n_donors: usize) -> Provenance {
        Provenance {
            method: self.method.clone(),
            options: self.options.0.clone(),
            seed: self.seed,
            builtin: self.crowd != Crowd::Absent,
            n_donors,
            simulated: self.simulated,
            attune_version: env!("CARGO_PKG_VERSION").to_owned(),
            facts: [(UPRIGHT_FACT.to_owned(), "true".to_owned())].into(),
        }
    }

    /// Fills in what was left open from the user's files or, without any, from the first donor's.
    pub fn epoching(&self, user: &[Source], first_donor: &[Source]) -> Result<Epoching> {
        let guides = if user.is_empty() { first_donor } else { user };
        let markers = match &self.classes {
            Some(classes) => classes.clone(),
            None => {
                let labels = |sources: &[Source]| -> BTreeSet<String> {
                    sources.iter().flat_map(Source::labels).filter(|label| label != crate::UNLABELLED).collect()
                };
                let own = labels(user);
                ClassMap::suggested(self.task, &if own.is_empty() { labels(first_donor) } else { own })
            }
        };
        markers.check(self.task)?;
        let channels = self.channels.clone().map_or_else(|| shared_channels(guides), Ok)?;
        check_channels(&channels)?;
        let is_cut = guides.iter().any(|source| matches!(source.content, Content::Trials(_)));
        let is_evoked = self.task.response() == Response::Evoked;
        let allowed_s = *TRIAL_S.start()..=if is_evoked { LONGEST_EVOKED_S } else { *TRIAL_S.end() };
        let marked_s = marked_length_s(guides, &markers)
            .filter(|&length_s| is_cut || length_s >= self.task.shortest_trial_s())
            .map(|length_s| if is_cut { length_s.min(*allowed_s.end()) } else { length_s });
        let trial_s = self.trial_s.or(marked_s).unwrap_or(self.task.usual_trial_s());
        if !allowed_s.contains(&trial_s) {
            return Err(Error::TrialLength { trial_s, allowed_s });
        }
        Ok(Epoching { setup: Setup { task: self.task, classes: markers.classes(), channels, trial_s }, markers })
    }
}

/// The channels that every file has. Where some are known electrodes, the others (EOG, triggers) are left out.
fn shared_channels(sources: &[Source]) -> Result<Vec<String>> {
    let Some(first) = sources.first() else {
        return Err(Error::UnknownChannels);
    };
    let mut channels: Vec<String> = Vec::new();
    for name in first.channels() {
        let everywhere = sources.iter().all(|source| montage::find(source.channels(), name).is_some());
        if everywhere && montage::find(&channels, name).is_none() {
            channels.push(name.clone());
        }
    }
    if channels.is_empty() {
        return Err(Error::NoSharedChannel(sources.iter().map(|source| source.name.clone()).collect()));
    }
    if channels.iter().filter(|name| montage::position(name).is_some()).count() >= 2 {
        channels.retain(|name| montage::position(name).is_some());
    }
    Ok(channels)
}

fn check_channels(channels: &[String]) -> Result<()> {
    if !(1..=MOST_CHANNELS).contains(&channels.len()) {
        return Err(Error::ChannelCount { count: channels.len(), most: MOST_CHANNELS });
    }
    match channels.iter().enumerate().find(|(index, name)| montage::find(&channels[..*index], name).is_some()) {
        Some((_, name)) => Err(Error::ChannelTwice(name.clone())),
        None => Ok(()),
    }
}

/// The median length of the trials' markers, if they have a length at all.
pub(crate) fn marked_length_s(sources: &[Source], markers: &ClassMap) -> Option<f64> {
    let mut lengths_s = Vec::new();
    for source in sources {
        match &source.content {
            Content::Trials(trials) => lengths_s.push(trials.setup.trial_s),
            Content::Recording(recording) => {
                let trials = recording.markers.iter().filter(|marker| markers.marks_a_trial(&marker.label));
                lengths_s.extend(trials.map(|marker| marker.duration_s));
            }
        }
    }
    lengths_s.sort_by(f64::total_cmp);
    // A marker that lasts a sample or two is an instant.
    lengths_s.get(lengths_s.len().saturating_sub(1) / 2).copied().filter(|length_s| length_s >= TRIAL_S.start())
}
