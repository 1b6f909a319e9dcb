//! Where the trials of a recording lie against its markers.

use std::rc::Rc;

use attune_calibrate::Options;
use attune_formats::limits::MAX_MARKERS;
use attune_signal::{Marker, Recording};

use crate::registry::{SPLIT_BLOCKS, START};
use crate::{Content, Error, Participant, Plan, Result, Source};

/// The pieces of a block overlap by a little, which is how a test knows to keep them together.
const PIECE_STEP: f64 = 0.95;
const LATEST_START_S: f64 = 600.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cutting {
    pub start_s: f64,
    /// The length of the pieces that blocks are cut into, if they are.
    pub piece_s: Option<f64>,
}

impl Cutting {
    pub fn new(options: &Options, trial_s: f64) -> Result<Self> {
        let start_s: f64 = options.get_or(START, 0.0)?;
        if !(-LATEST_START_S..=LATEST_START_S).contains(&start_s) {
            return Err(Error::TrialStart { start_s, most_s: LATEST_START_S });
        }
        Ok(Self { start_s, piece_s: options.get_or(SPLIT_BLOCKS, false)?.then_some(trial_s.max(0.1)) })
    }

    pub fn of(plan: &Plan) -> Result<Self> {
        Self::new(&plan.options, plan.trial_s.unwrap_or(plan.task.usual_trial_s()))
    }

    /// With a marker at the start of each trial. `None` if the recording has that already.
    pub fn recording(self, recording: &Recording) -> Option<Recording> {
        let pieces = |marker: &Marker| {
            let (onset_s, length_s) =
                (marker.onset_s + self.start_s, (marker.duration_s - self.start_s.max(0.0)).max(0.0));
            let room_s = length_s.min(recording.duration_s() - onset_s);
            let piece_s = self.piece_s.filter(|&piece_s| room_s >= piece_s);
            let count = piece_s.map_or(1, |piece_s| 1 + ((room_s - piece_s) / (PIECE_STEP * piece_s) + 1e-6) as usize);
            let (piece_s, label) = (piece_s.unwrap_or(length_s), marker.label.clone());
            (0..count)
                .map(move |piece| Marker::new(onset_s + piece as f64 * PIECE_STEP * piece_s, piece_s, label.clone()))
        };
        // What is ruled out stays where it is. One marker past the limit is enough for a refusal.
        let cut = || {
            let (rejections, others): (Vec<_>, Vec<_>) =
                recording.markers.iter().partition(|marker| marker.is_rejection());
            let mut markers: Vec<Marker> = others
                .into_iter()
                .flat_map(pieces)
                .take(MAX_MARKERS + 1)
                .chain(rejections.into_iter().cloned())
                .collect();
            markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
            Recording { markers, ..recording.clone() }
        };
        (self != Self::default()).then(cut)
    }

    pub fn sources(self, sources: &[Source]) -> Vec<Source> {
        let cut = |source: &Source| {
            let Content::Recording(recording) = &source.content else { return None };
            Some(Source { name: source.name.clone(), content: Content::Recording(Rc::new(self.recording(recording)?)) })
        };
        sources.iter().map(|source| cut(source).unwrap_or_else(|| source.clone())).collect()
    }

    pub fn person(self, person: &Participant) -> Participant {
        Participant { name: person.name.clone(), sources: self.sources(&person.sources) }
    }
}
