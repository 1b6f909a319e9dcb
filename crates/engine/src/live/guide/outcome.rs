//! What a calibration has come to: its verdict, its report and its profile.

use attune_calibrate::Visit;
use attune_calibrate::stopping::{USABLE_SCORE, without_luck};
use attune_messages::live::course::Outlook;
use attune_messages::live::report::{Report, Standing, Verdict};
use attune_signal::score::Score;

use super::Guide;
use crate::live::Control;
use crate::live::control::score_fact;
use crate::tasks::{self, Facts, Findings};
use crate::{Profile, Result, registry};

/// A profile keeps this many sittings, so that daily use does not grow it without end.
const KEPT_VISITS: usize = 8;

impl Guide {
    pub fn standing(&self) -> Standing {
        let rule = &self.tally.rule;
        let evidence = match self.checking {
            _ if self.course.is_practice() => 0.0,
            true => rule.reliability(),
            false => rule.progress(),
        };
        Standing {
            n_trials: self.n_trials(),
            max_trials: self.course.lengths.most,
            n_spoiled: self.n_spoiled,
            curve: self.curve.clone(),
            // Evidence alone does not end the run, so it never quite fills the bar.
            progress: self.course.progress(self.count()).max(0.95 * evidence.min(self.readiness())).min(1.0),
            checking: self.checking,
            has_network: self.has_network,
        }
    }

    /// It holds at any point, however the calibration came to end.
    pub fn verdict(&self) -> Verdict {
        let (setup, predictions) = (self.setup(), &self.tally.predictions);
        let can_be_tried = self.decoder.is_some() && !predictions.is_empty();
        // What ruled a signal out says nothing of a style that was borrowed afterwards.
        let predictions = &predictions[self.n_before_borrowing..];
        match self.proof() {
            _ if self.warning.is_some() => Verdict::NotTheBrain,
            Some(proven) => proven,
            None if can_be_tried && tasks::of(setup.task).may_be_useful(setup, predictions) => Verdict::Unsure,
            None => Verdict::NoSignal,
        }
    }

    pub fn report(&self) -> Report {
        let cue_s = attune_tasks::cue_s(self.setup().task, self.setup().trial_s);
        let was_lucky = !matches!(self.verdict(), Verdict::NoSignal | Verdict::Unsure);
        let expected = |score| self.as_far_as_proven(if was_lucky { self.without_luck(score) } else { score });
        Report {
            verdict: self.verdict(),
            score: self.tally.score().map(expected),
            standing: self.standing(),
            confusion: self.tally.confusion.clone(),
            bits_per_minute: self.tally.bits_per_cue(was_lucky) * 60.0 / cue_s,
            duration_s: (self.lessons.len() + self.rest.len()) as f64 * cue_s,
            picture: tasks::of(self.setup().task).picture(self.setup(), &self.visit()),
        }
    }

    /// What the user may do next. A [`Control`] adds what they can expect.
    pub(crate) fn outlook(&self) -> Outlook {
        let mut outlook = Outlook::default();
        let is_stranded = self.decoder.is_none() && self.pupil.is_some();
        outlook.offers = self.course.offers(self.count(), self.verdict() == Verdict::Unsure || is_stranded);
        outlook.may_borrow = self.pupil.is_some() && self.begun.method == registry::DEFAULT_METHOD;
        outlook.warning.clone_from(&self.warning);
        outlook.left_out = self.left_out.iter().map(|&channel| self.setup().channels[channel].clone()).collect();
        outlook.n_earlier = self.tally.n_earlier;
        outlook
    }

    /// `None` while the method has too few trials for a decoder.
    pub fn control(&self) -> Option<Control> {
        let score = self.tally.score().map_or(USABLE_SCORE, |score| score.value);
        let today = Some(self.visit()).filter(|visit| !visit.trials.is_empty());
        let visit = today.or_else(|| self.earlier.last().cloned()).unwrap_or_default();
        Some(Control::new(self.setup(), self.decoder.as_ref()?.fork(), &visit, score).recalling(&self.facts()))
    }

    /// The profile, with the decoder as `control` has adapted it.
    pub fn profile(&self, control: &Control) -> Result<Profile> {
        let mut visits: Vec<Visit> = self.earlier.iter().cloned().chain([self.visit()]).collect();
        visits.retain(|visit| !visit.trials.is_empty());
        visits.drain(..visits.len().saturating_sub(KEPT_VISITS));
        let mut provenance = self.provenance.clone();
        provenance.facts.extend(self.facts());
        Ok(Profile { layout: self.layout.clone(), provenance, decoder: control.decoder().store()?, visits })
    }

    /// What has been shown, if the bet is won and the interval that the user will see lies above chance.
    pub(super) fn proof(&self) -> Option<Verdict> {
        let rule = &self.tally.rule;
        let score = self.tally.score().filter(|_| rule.is_reliable() && self.n_trials() > 0)?;
        // A bet can be won on a lucky start, or on a few confident hits. Scores are shown to two digits.
        if (100.0 * self.without_luck(score).low).round() <= (100.0 * score.chance).round() {
            return None;
        }
        // A stored decoder has proven its skill before; today it need only show that it still works.
        let still_works = (self.checking || self.has_passed_check) && score.value >= USABLE_SCORE;
        Some(if still_works || rule.is_good_enough(&score) { Verdict::GoodEnough } else { Verdict::Reliable })
    }

    /// An interval alone does not allow for a look after every trial, so it reaches down to chance until there is proof.
    pub(super) fn as_far_as_proven(&self, score: Score) -> Score {
        if self.proof().is_some() { score } else { Score { low: score.low.min(score.chance), ..score } }
    }

    fn without_luck(&self, score: Score) -> Score {
        without_luck(score, self.setup().target().map_or(self.tally.predictions.len(), |_| self.n_trials()))
    }

    pub(super) fn other_explanation(&self) -> Option<String> {
        let explain = |visit: &Visit| tasks::of(self.setup().task).other_explanation(self.setup(), visit);
        // A quick check alone may be too short to show it.
        let last_time = self.earlier.last().filter(|_| self.n_trials() < self.course.lengths.fewest);
        explain(&self.visit()).or_else(|| {
            let (mut both, today) = (last_time?.clone(), self.visit());
            both.trials.extend(today.trials);
            both.classes.extend(today.classes);
            explain(&both)
        })
    }

    fn facts(&self) -> Facts {
        let (setup, predictions) = (self.setup(), &self.tally.predictions[self.tally.n_earlier..]);
        let findings = Findings { visit: &self.visit(), rest: &self.rest, predictions, earlier: &self.earlier_facts };
        let mut facts = tasks::of(setup.task).facts(setup, &findings);
        if let Some(score) = self.tally.score() {
            facts.insert(score_fact(setup).to_owned(), format!("{:.3}", score.value));
        }
        if self.verdict() == Verdict::Unsure {
            self.tally.keep(&mut facts);
        }
        facts
    }
}
