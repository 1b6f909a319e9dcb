//! What a calibration has come to: its verdict, its report and its profile.

use attune_calibrate::stopping::{USABLE_SCORE, without_luck};
use attune_calibrate::{Options, Visit};
use attune_messages::session::report::{Confound, Outlook, Report, Standing, Verdict};
use attune_signal::score::Score;
use attune_store::StoredDecoder;
use attune_store::library::Judgement;
use attune_store::profile::Facts;

use super::Guide;
use super::check::Stage;
use crate::tasks::{self, Calibrated, Findings, score_fact};
use crate::{Profile, registry};

/// A profile keeps this many sittings, so that daily use does not grow it without end.
const KEPT_VISITS: usize = 8;

impl Guide {
    pub fn standing(&self) -> Standing {
        let rule = &self.tally.rule;
        let evidence = match self.checking {
            _ if self.schedule.is_practice() => 0.0,
            true => rule.reliability(),
            false => rule.progress(),
        };
        Standing {
            n_trials: self.n_trials(),
            max_trials: self.schedule.lengths.most,
            n_spoiled: self.n_spoiled,
            curve: self.curve.clone(),
            // Evidence alone does not end the run, so it never quite fills the bar.
            progress: self.schedule.progress(self.count()).max(0.95 * evidence.min(self.readiness())).min(1.0),
            checking: self.check.stage != Stage::Learning,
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
            _ if self.confound.is_some() => Verdict::NotTheBrain,
            Some(proven) => proven,
            None if self.check.carries_proof() && self.lasting_score() >= USABLE_SCORE => Verdict::GoodEnough,
            None if self.check.carries_proof() => Verdict::Reliable,
            None if self.tally.rule.is_reliable() && self.confused().is_some() => Verdict::Unsure,
            None if can_be_tried && tasks::may_be_useful(setup, predictions) => Verdict::Unsure,
            None => Verdict::NoSignal,
        }
    }

    pub fn report(&self) -> Report {
        let cue_s = self.schedule.cue_s;
        let was_lucky = !matches!(self.verdict(), Verdict::NoSignal | Verdict::Unsure);
        let expected = |score| self.as_far_as_proven(if was_lucky { self.without_luck(score) } else { score });
        let score = self.tally.score().map(expected);
        Report {
            verdict: if self.is_too_short(score) { Verdict::TooShort } else { self.verdict() },
            score,
            effect: attune_signal::score::separation(&self.tally.predictions),
            hits: self.tally.hits.clone(),
            standing: self.standing(),
            confusion: self.tally.confusion.clone(),
            bits_per_minute: self.tally.bits_per_cue(was_lucky) * 60.0 / cue_s,
            duration_s: (self.cues.len() + self.rest.len()) as f64 * cue_s,
            gain: self.gain(),
            picture: (tasks::of(self.setup().task).picture)(self.setup(), &self.visit()),
        }
    }

    /// What the user may do next. The decoder in use adds what they can expect.
    pub(crate) fn outlook(&self) -> Outlook {
        let is_stranded = self.decoder.is_none() && self.relearner.is_some();
        // A return is short for everyone, and its evidence adds up over the days.
        let is_unsure = self.verdict() == Verdict::Unsure && self.check.stage != Stage::Passed;
        let n_carried = self.earlier.iter().filter(|_| self.check.carries_proof()).map(|day| day.trials.len()).sum();
        Outlook {
            offers: self.schedule.offers(self.count(), is_unsure || is_stranded),
            confused: self
                .confused()
                .filter(|_| is_unsure)
                .map(|pair| pair.map(|class| self.setup().classes[class].clone())),
            may_borrow: self.relearner.is_some() && self.begun.method == registry::DEFAULT_METHOD,
            confound: self.confound.clone(),
            left_out: self.left_out.iter().map(|&channel| self.setup().channels[channel].clone()).collect(),
            n_earlier: self.tally.n_earlier.max(n_carried),
            ..Outlook::default()
        }
    }

    /// `None` while the method has too few trials for a decoder.
    pub(crate) fn calibrated(&self) -> Option<Calibrated> {
        let mut earlier = self.visits();
        Some(Calibrated {
            setup: self.setup().clone(),
            decoder: self.decoder.clone()?,
            visit: earlier.pop().unwrap_or_default(),
            earlier,
            score: self.lasting_score(),
            facts: self.facts(),
            options: Options(self.provenance.options.clone()),
            is_of_another_visit: false,
        })
    }

    /// With the decoder as use has adapted it.
    pub(crate) fn profile(&self, decoder: StoredDecoder) -> Profile {
        let mut provenance = self.provenance.clone();
        provenance.facts.extend(self.facts());
        provenance.facts.insert(Judgement::FACT.to_owned(), self.verdict().judgement().name().to_owned());
        Profile { epoching: self.epoching.clone(), provenance, decoder, visits: self.visits() }
    }

    fn visits(&self) -> Vec<Visit> {
        let mut visits: Vec<Visit> = self.earlier.iter().cloned().chain([self.visit()]).collect();
        visits.retain(|visit| !visit.trials.is_empty());
        visits.split_off(visits.len().saturating_sub(KEPT_VISITS))
    }

    /// Of today, and of the days whose proof it carries.
    fn lasting_score(&self) -> f64 {
        self.tally.score().map_or(USABLE_SCORE, |score| self.check.joined(score.value, self.n_trials()))
    }

    /// What has been shown, if the test is passed and the interval that the user will see lies above chance.
    pub(super) fn proof(&self) -> Option<Verdict> {
        let rule = &self.tally.rule;
        let score =
            self.tally.score().filter(|_| rule.is_reliable() && self.n_trials() > 0 && self.confused().is_none())?;
        // The test can be passed on a lucky start, or on a few confident hits. Scores are shown to two digits.
        if (100.0 * self.without_luck(score).low).round() <= (100.0 * score.chance).round() {
            return None;
        }
        // A stored decoder has proven its skill before; today it need only show that it still works.
        let still_works =
            self.check.stage != Stage::Learning && self.tally.n_earlier == 0 && self.lasting_score() >= USABLE_SCORE;
        Some(if still_works || rule.is_good_enough(&score) { Verdict::GoodEnough } else { Verdict::Reliable })
    }

    /// An interval alone does not allow for a look after every trial, so it reaches down to chance until there is proof.
    pub(super) fn as_far_as_proven(&self, score: Score) -> Score {
        if self.proof().is_some() { score } else { Score { low: score.low.min(score.chance), ..score } }
    }

    /// Whether it ended with no proof, before it could have had one.
    fn is_too_short(&self, score: Option<Score>) -> bool {
        let (fewest, most, n_trials) = (self.schedule.fewest, self.schedule.usual_most, self.n_trials());
        match self.verdict() {
            Verdict::NoSignal => {
                n_trials < most && (n_trials < fewest || score.is_none_or(|score| score.high >= USABLE_SCORE))
            }
            // Its score counts the trials of earlier days too.
            Verdict::Unsure if self.check.stage == Stage::Passed => false,
            Verdict::Unsure => score.map_or(0, |score| score.n_trials).max(n_trials) < fewest,
            _ => false,
        }
    }

    fn without_luck(&self, score: Score) -> Score {
        without_luck(score, self.setup().target().map_or(self.tally.predictions.len(), |_| self.n_trials()))
    }

    pub(super) fn find_confound(&self) -> Option<Confound> {
        let explain = |visit: &Visit| tasks::confound(self.setup(), visit);
        // A quick check alone may be too short to show it.
        let last_time = self.earlier.last().filter(|_| self.n_trials() < self.schedule.fewest);
        explain(&self.visit()).or_else(|| {
            let (mut both, today) = (last_time?.clone(), self.visit());
            both.trials.extend(today.trials);
            both.classes.extend(today.classes);
            explain(&both)
        })
    }

    fn facts(&self) -> Facts {
        let (setup, predictions) = (self.setup(), &self.tally.predictions[self.tally.n_earlier..]);
        let (visit, rest, earlier, crowd) = (&self.visit(), &self.rest, &self.earlier_facts, &self.crowd);
        let findings = Findings { visit, rest, predictions, earlier, crowd };
        let mut facts = tasks::facts(setup, &findings);
        if self.tally.score().is_some() {
            facts.insert(score_fact(setup).to_owned(), format!("{:.3}", self.lasting_score()));
        }
        if self.verdict() == Verdict::Unsure {
            self.tally.keep(&mut facts);
        }
        facts
    }
}
