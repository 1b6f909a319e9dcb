//! Keeps what a decoder learns without labels within reach of what the labels taught.
//!
//! Every few lessons the decoder must read the user's cued trials about as well as it did before use. If it does not,
//! it goes back to where it last did.

use attune_calibrate::classify::softmax;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;
use attune_signal::score::{Prediction, Score};

const LESSONS_BETWEEN_AUDITS: usize = 8;
/// The newest cued trials that an audit takes; for P300, flashes.
const AUDITED: (usize, usize) = (16, 200);
/// The accuracy or the AUC that it may lose.
const SLACK: (f64, f64) = (0.1, 0.05);

pub trait Audited: Clone {
    /// For each trial, what commands would go by.
    fn opinions(&self, trials: &[Trial]) -> Vec<Vec<f64>>;
}

impl Audited for Box<dyn AnyDecoder> {
    fn opinions(&self, trials: &[Trial]) -> Vec<Vec<f64>> {
        let opinion =
            |trial| self.early_evidence_of(trial).map_or_else(|| self.fork().decode_trial(trial), |it| softmax(&it));
        trials.iter().map(opinion).collect()
    }
}

pub struct Tether<D> {
    /// The one in use.
    pub decoder: D,
    /// As the labels, or the last re-centring, left it.
    anchor: D,
    audited: D,
    calibrated: D,
    cued: Visit,
    target: Option<usize>,
    n_lessons: usize,
    /// The anchor's score, once it has been needed.
    bar: Option<Option<f64>>,
}

impl<D: Audited> Tether<D> {
    pub fn new(setup: &Setup, decoder: D, visit: &Visit) -> Self {
        let first = visit.trials.len().saturating_sub(setup.target().map_or(AUDITED.0, |_| AUDITED.1));
        let cued = Visit { trials: visit.trials[first..].to_vec(), classes: visit.classes[first..].to_vec() };
        let [anchor, audited, calibrated] = [(); 3].map(|()| decoder.clone());
        Self { decoder, anchor, audited, calibrated, cued, target: setup.target(), n_lessons: 0, bar: None }
    }

    /// Whether the anchor takes a trial for this class too. With no cued trials it has no say.
    pub fn agrees(&self, trial: &Trial, class: usize) -> bool {
        let is_first = |opinion: &Vec<f64>| opinion.iter().all(|other| *other <= opinion[class]);
        self.cued.trials.is_empty() || self.anchor.opinions(std::slice::from_ref(trial)).iter().all(is_first)
    }

    pub fn learn(&mut self, lesson: impl FnOnce(&mut D)) {
        lesson(&mut self.decoder);
        self.n_lessons += 1;
    }

    /// If one is due. It takes a while, so it belongs between commands.
    pub fn audit(&mut self) {
        if self.n_lessons < LESSONS_BETWEEN_AUDITS {
            return;
        }
        let bar = self.bar.unwrap_or_else(|| self.score(&self.anchor));
        match self.holds(&self.decoder, bar) {
            true => self.audited = self.decoder.clone(),
            false => self.decoder = self.audited.clone(),
        }
        (self.n_lessons, self.bar) = (0, Some(bar));
    }

    /// The user has shown what their signal is like now.
    pub fn recentre(&mut self, recentre: impl FnOnce(&mut D)) {
        recentre(&mut self.decoder);
        (self.anchor, self.audited, self.bar) = (self.decoder.clone(), self.decoder.clone(), None);
    }

    /// The newest that is no worse than the calibration's.
    pub fn to_keep(&self) -> &D {
        let bar = self.score(&self.calibrated);
        [&self.decoder, &self.audited].into_iter().find(|decoder| self.holds(decoder, bar)).unwrap_or(&self.calibrated)
    }

    fn holds(&self, decoder: &D, bar: Option<f64>) -> bool {
        let slack = self.target.map_or(SLACK.0, |_| SLACK.1);
        bar.is_none_or(|bar| self.score(decoder).is_some_and(|score| score >= bar - slack))
    }

    fn score(&self, decoder: &D) -> Option<f64> {
        let prediction = |(probabilities, &class)| Prediction { onset_s: 0.0, class, probabilities };
        let predictions: Vec<_> =
            decoder.opinions(&self.cued.trials).into_iter().zip(&self.cued.classes).map(prediction).collect();
        Score::of(&predictions, self.target).map(|score| score.value)
    }
}
