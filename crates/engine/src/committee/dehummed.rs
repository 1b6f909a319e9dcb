//! A learner and its decoder behind the removal of steady lines.

use attune_calibrate::ssvep::hum::Hum;
use attune_calibrate::{AnyDecoder, AnyLearner, Decoder, Job, Pending, Setup};
use attune_signal::Trial;
use serde::{Deserialize, Serialize};

/// The lines are sought after each of the first trials, and then in the newest each time that they have doubled.
const FIRST_SEARCHES: usize = 8;
const SEARCHED_TRIALS: usize = 24;

#[derive(Clone)]
pub struct Dehumming {
    setup: Setup,
    blank: Box<dyn AnyLearner>,
    taught: Box<dyn AnyLearner>,
    visits: Vec<Vec<(Trial, Option<usize>)>>,
    hum: Hum,
}

impl Dehumming {
    pub fn new(setup: &Setup, blank: Box<dyn AnyLearner>) -> Self {
        Self { setup: setup.clone(), taught: blank.clone(), blank, visits: vec![Vec::new()], hum: Hum::default() }
    }

    /// Teaches everything again if the lines are others.
    fn search(&mut self) {
        let today = self.visits.iter().rev().take(1).flatten().rev();
        let labelled: Vec<_> = today.filter_map(|(trial, class)| Some((trial, (*class)?))).collect();
        if labelled.len() > FIRST_SEARCHES && !labelled.len().is_power_of_two() {
            return;
        }
        let hum = Hum::find(&self.setup, labelled.into_iter().take(SEARCHED_TRIALS));
        if std::mem::replace(&mut self.hum, hum).frequencies_hz() == self.hum.frequencies_hz() {
            return;
        }
        self.taught = self.blank.clone();
        for (index, visit) in self.visits.iter().enumerate() {
            if index > 0 {
                self.taught.start_next_visit();
            }
            visit.iter().for_each(|(trial, class)| self.taught.add_trial(&self.hum.removed_from(trial), *class));
        }
    }
}

impl AnyLearner for Dehumming {
    fn add_trial(&mut self, trial: &Trial, class: Option<usize>) {
        self.taught.add_trial(&self.hum.removed_from(trial), class);
        self.visits.last_mut().into_iter().for_each(|visit| visit.push((trial.clone(), class)));
        if class.is_some() {
            self.search();
        }
    }

    fn start_next_visit(&mut self) {
        self.taught.start_next_visit();
        self.visits.push(Vec::new());
    }

    fn admit_decoder(&mut self, decoder: Box<dyn AnyDecoder>) {
        self.blank.admit_decoder(decoder.clone());
        self.taught.admit_decoder(decoder);
    }

    fn fork(&self) -> Box<dyn AnyLearner> {
        Box::new(self.clone())
    }

    fn fit_decoder<'a>(&'a self, job: &'a Job) -> Pending<'a, Box<dyn AnyDecoder>> {
        Box::pin(async move { Ok(behind(self.hum.clone(), self.taught.fit_decoder(job).await?)) })
    }
}

/// The decoder itself, if there is no line.
pub fn behind(hum: Hum, inner: Box<dyn AnyDecoder>) -> Box<dyn AnyDecoder> {
    if hum.frequencies_hz().is_empty() { inner } else { Box::new(Dehummed { hum, inner }) }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Dehummed {
    hum: Hum,
    #[serde(with = "stored")]
    inner: Box<dyn AnyDecoder>,
}

impl Decoder for Dehummed {
    const KIND: &'static str = "dehummed/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        self.inner.decode_trial(&self.hum.removed_from(trial))
    }

    fn early_evidence(&self, start: &Trial) -> Option<Vec<f64>> {
        self.inner.early_evidence_of(&self.hum.removed_from(start))
    }

    fn confirm(&mut self, start: &Trial, class: usize) {
        self.inner.confirm_start(&self.hum.removed_from(start), class);
    }

    fn start_visit(&mut self) {
        self.inner.start_next_visit();
    }
}

mod stored {
    use attune_calibrate::AnyDecoder;
    use attune_store::StoredDecoder;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    #[expect(clippy::borrowed_box, reason = "serde passes the field as it is")]
    pub fn serialize<S: Serializer>(decoder: &Box<dyn AnyDecoder>, serializer: S) -> Result<S::Ok, S::Error> {
        decoder.store().map_err(ser::Error::custom)?.serialize(serializer)
    }

    /// Only a committee, so that a damaged file cannot nest without end.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Box<dyn AnyDecoder>, D::Error> {
        let stored = StoredDecoder::deserialize(deserializer)?;
        if stored.kind != StoredDecoder::COMMITTEE {
            return Err(de::Error::custom("only a committee is stored behind the removal of lines"));
        }
        crate::registry::load(&stored).map_err(de::Error::custom)
    }
}
