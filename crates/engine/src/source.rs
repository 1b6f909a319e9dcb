//! What people bring: recordings, and trials from a profile or a donor pack.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use attune_formats::{ImportOptions, NamedFile};
use attune_messages::training;
use attune_signal::{Marker, Recording};

use crate::{Error, Profile, Result, TrialSet, pack};

#[derive(Clone, Debug)]
pub enum Content {
    /// Shared, since each calibration takes a copy of its sources.
    Recording(Rc<Recording>),
    Trials(TrialSet),
}

/// One file's worth.
#[derive(Clone, Debug)]
pub struct Source {
    /// For messages.
    pub name: String,
    pub content: Content,
}

impl Source {
    pub fn recording(name: impl Into<String>, recording: Recording) -> Self {
        Self { name: name.into(), content: Content::Recording(Rc::new(recording)) }
    }

    /// The trials in a profile or a donor pack; `None` if the bytes are neither.
    pub fn from_attune_bytes(name: impl Into<String>, bytes: &[u8]) -> Option<Result<Self>> {
        let trials = if pack::is_pack(bytes) {
            pack::from_bytes(bytes)
        } else if Profile::is_profile(bytes) {
            Profile::from_bytes(bytes).map(|profile| profile.trials())
        } else {
            return None;
        };
        Some(trials.map(|trials| Self { name: name.into(), content: Content::Trials(trials) }))
    }

    /// A profile, a donor pack, or a recording that leaves nothing unsaid.
    pub fn read(name: String, bytes: &[u8]) -> Result<Self> {
        if let Some(source) = Self::from_attune_bytes(&name, bytes) {
            return source.map_err(|error| Error::InFile { file: name, error: Box::new(error) });
        }
        let imported = attune_formats::import(NamedFile { name: &name, bytes }, &[], &ImportOptions::default());
        Ok(Self::recording(&name, imported?.recording))
    }

    pub fn is_simulated(&self) -> bool {
        matches!(&self.content, Content::Trials(trials) if trials.simulated)
    }

    pub fn channels(&self) -> &[String] {
        match &self.content {
            Content::Recording(recording) => &recording.channels,
            Content::Trials(trials) => &trials.setup.channels,
        }
    }

    /// How often each marker that may be a class occurs, or each of its classes.
    pub fn counts(&self) -> BTreeMap<String, usize> {
        match &self.content {
            Content::Recording(recording) => {
                let mut counts = recording.marker_counts();
                counts.retain(|label, _| !Marker::new(0.0, 0.0, label).is_rejection());
                counts
            }
            Content::Trials(trials) => {
                let count =
                    |class| trials.visits.iter().flat_map(|visit| &visit.classes).filter(|own| **own == class).count();
                trials.setup.classes.iter().cloned().zip((0..).map(count)).collect()
            }
        }
    }

    pub fn labels(&self) -> BTreeSet<String> {
        self.counts().into_keys().collect()
    }
}

/// One person's files, each from one sitting, oldest first.
#[derive(Clone, Debug)]
pub struct Participant {
    pub name: String,
    pub sources: Vec<Source>,
}

/// People who are read one at a time, so that no more than one's recordings need be in memory.
pub trait People {
    fn count(&self) -> usize;
    fn person(&self, at: usize) -> Result<Participant>;
}

impl<T: AsRef<[Participant]> + ?Sized> People for T {
    fn count(&self) -> usize {
        self.as_ref().len()
    }

    fn person(&self, at: usize) -> Result<Participant> {
        Ok(self.as_ref()[at].clone())
    }
}

impl Participant {
    /// From the files that the page sends.
    pub fn read(training::Person { name, files }: training::Person) -> Result<Self> {
        let sources = files.into_iter().map(|(name, bytes)| Source::read(name, &bytes.0)).collect::<Result<_>>()?;
        Ok(Self { name, sources })
    }
}
