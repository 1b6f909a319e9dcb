//! A guided calibration: cue, predict, learn, and stop once the evidence allows.

mod check;
mod cues;
mod outcome;
mod relearner;
mod schedule;
mod tally;
mod unaided;

use std::rc::Rc;

use attune_calibrate::{AnyDecoder, Crowd, Donor, Job, Problem, Setup, Visit};
use attune_lab::semi::active;
use attune_messages::session::report::{Confound, Verdict};
use attune_messages::training::{Trials, joining_network};
use attune_signal::random::seeded;
use attune_signal::score::Score;
use attune_signal::{Response, Trial};
use attune_store::journal::{Config, CueTrials, Example, Extension, Journal, Record};
use attune_store::profile::{Facts, Provenance};
use attune_store::{Fitted, StoredDecoder};
use attune_tasks::{Begun, Shown, Spoiled};
use pollster::block_on;
use rand::RngExt;

use super::Stream;
use super::config::{begun, follow_donors, settle};
use super::cueing::Introduction;
use crate::sensors::{self, Baseline};
use crate::{Cutting, Epoching, Error, Note, Participant, Plan, Profile, Result, donors, registry, tasks};
use check::{Check, Stage};
use relearner::Relearner;
use schedule::{Count, Schedule};
use tally::{Tally, predict};

/// A cue is repeated if more than this share of its trials is spoiled.
const MOST_SPOILED: f64 = 0.25;
/// With a score this high, a few more trials will likely show that a reliable signal is good enough too.
const PROMISING: f64 = 0.85;
/// How many times likelier a cue is for a state that is taken for another.
const CONFUSED_LEANING: f64 = 3.0;
/// The kind of decoder that cannot be fitted again from trials alone.
const BORROWED_STYLE: &str = "scalogram/1";

pub struct Guide {
    begun: Begun,
    pub(super) notes: Vec<Note>,
    epoching: Epoching,
    provenance: Provenance,
    crowd: Crowd,
    schedule: Schedule,
    pub(super) seed: u64,
    pub(super) is_introduced: bool,
    /// `None` where decoders are trained elsewhere, or a stored one cannot be trained further.
    relearner: Option<Relearner>,
    decoder: Option<Box<dyn AnyDecoder>>,
    /// Whether the newest cue was predicted, but is still to be learnt from.
    is_behind: bool,
    check: Check,
    /// Whether the decoder is still the one that the user came back with.
    checking: bool,
    has_network: bool,
    earlier: Vec<Visit>,
    earlier_facts: Facts,
    /// What the decoder was centred on today.
    centre: Vec<Trial>,
    cues: Vec<CueTrials>,
    rest: Vec<Trial>,
    /// Whether a rest was cued since the last trial.
    has_rested: bool,
    /// Of the cue to come.
    record: Record,
    /// How many predictions were made without the newest borrowed style.
    n_before_borrowing: usize,
    left_out: Vec<usize>,
    pub(super) baseline: Rc<Baseline>,
    /// What explains a passed test better than the brain does.
    confound: Option<Confound>,
    n_spoiled: usize,
    tally: Tally,
    curve: Vec<(usize, Score)>,
}

impl Guide {
    /// Goes over the cues that the journal holds already. A `profile` is put to a quick check first.
    pub fn resume(journal: Journal, profile: Option<Profile>, people: &[Participant], job: &Job) -> Result<Self> {
        let Journal { mut config, centre, cues, .. } = journal;
        if cues.is_empty() {
            follow_donors(&mut config, people);
        }
        let (plan, epoching) = settle(&config, profile.as_ref())?;
        let mut notes = Vec::new();
        let donors = donors::usable(&epoching, plan.is_plain_default(), people, Cutting::default(), job, &mut notes)?;
        let mut guide = Self::begin(plan, epoching, &config, donors, profile, job)?;
        guide.notes.splice(..0, notes);
        if !centre.is_empty() {
            guide.recentre(&centre)?;
        }
        let total = cues.len();
        for (done, (trials, record)) in cues.into_iter().enumerate() {
            job.step("Going over your earlier trials", done, total)?;
            match record {
                Some(record) => guide.recall(trials, record)?,
                None => guide.learn(trials)?,
            };
        }
        Ok(guide)
    }

    /// Of the config, only the limits and the seed count. Fits are awaited in place, since on the CPU they never wait.
    pub(super) fn begin(
        plan: Plan,
        epoching: Epoching,
        config: &Config,
        donors: Vec<Rc<Donor>>,
        profile: Option<Profile>,
        job: &Job,
    ) -> Result<Self> {
        let setup = &epoching.setup;
        let method = registry::find(&plan.method)?;
        method.check(plan.task, &plan.options)?;
        let mut notes = Vec::new();
        let problem = Problem { donors, ..plan.problem(setup) };
        let decoder = profile.as_ref().map(Profile::load_decoder).transpose()?;
        let (earlier, earlier_facts) =
            profile.map(|profile| (profile.visits, profile.provenance.facts)).unwrap_or_default();
        let relearner = match if method.trains { None } else { Some(block_on(method.prepare(&problem, job))) } {
            Some(Ok(learner)) => Some(Relearner::new(learner, setup, &earlier)),
            Some(Err(error)) if decoder.is_none() => return Err(error),
            Some(Err(error)) => {
                notes.push(Note::CheckOnly(error));
                None
            }
            None => None,
        };
        let mut tally = Tally::new(setup);
        tally.take_up(&earlier_facts);
        let checking = decoder.is_some();
        let joining = joining_network(method.name, plan.task, problem.donors.len());
        let has_crowd = method.name == registry::DEFAULT_METHOD && crate::crowd::serves(&problem);
        let mut guide = Self {
            begun: Begun {
                network: joining.filter(|_| !method.trains).or(method.trains.then_some(method.name)).map(str::to_owned),
                returning: decoder.is_some(),
                n_donors: problem.donors.len(),
                has_crowd,
                ..begun(setup, method.name, &plan.options)
            },
            notes,
            provenance: plan.provenance(problem.donors.len()),
            crowd: plan.crowd.clone(),
            schedule: Schedule::new(setup, has_crowd, config.max_trials, config.max_minutes),
            seed: config.seed,
            relearner,
            checking,
            check: Check::new(setup, checking, &earlier_facts),
            has_network: false,
            is_behind: false,
            decoder,
            earlier,
            earlier_facts,
            centre: Vec::new(),
            cues: Vec::new(),
            rest: Vec::new(),
            has_rested: false,
            record: Record::default(),
            n_before_borrowing: 0,
            left_out: Vec::new(),
            baseline: Rc::default(),
            confound: None,
            is_introduced: false,
            n_spoiled: 0,
            tally,
            curve: Vec::new(),
            epoching,
        };
        guide.decoder.iter_mut().for_each(|stored| stored.start_next_visit());
        if !checking {
            guide.refit()?;
        }
        Ok(guide)
    }

    pub(super) fn begun(&self) -> &Begun {
        &self.begun
    }

    pub fn setup(&self) -> &Setup {
        &self.epoching.setup
    }

    /// Shows the decoder today's signal, with no class favoured: at rest, or while every class was practised. Without
    /// it, the first trials would be centred on themselves, and predicted by chance.
    pub(super) fn recentre(&mut self, windows: &[Trial]) -> Result<()> {
        self.check(windows, true)?;
        let mut windows = windows.to_vec();
        self.leave_out(windows.iter_mut().collect());
        self.relearner.iter_mut().for_each(|relearner| relearner.centre(&windows));
        self.centre.extend_from_slice(&windows);
        self.note_baseline();
        match &mut self.decoder {
            Some(decoder) if self.checking || self.relearner.is_none() => {
                (tasks::of(self.epoching.setup.task).recentre)(decoder.as_mut(), &windows);
                Ok(())
            }
            _ => self.refit(),
        }
    }

    /// A class, or for P300 a key. `None` once the decoder is good enough or a limit is reached.
    ///
    /// It stays the same until it is learnt, through a spoiled trial, a pause or a reload. Drawing again would favour
    /// the class that is spoiled least, and the stopping rule needs the true chances.
    pub fn next_cue(&self) -> Option<usize> {
        let is_proven = match self.proof() {
            _ if self.check.stage == Stage::Passed => true,
            Some(Verdict::GoodEnough) => self.readiness() >= 1.0,
            proof => proof.is_some() && self.schedule.is_enough(self.count()) && !self.is_nearly_ready(),
        };
        if self.schedule.progress(self.count()) >= 1.0 || (is_proven && !self.schedule.is_practice()) {
            return None;
        }
        let mut random = seeded(self.seed ^ (self.cues.len() as u64).rotate_right(16));
        Some(match self.setup().target() {
            Some(_) => random.random_range(0..tasks::p300::CUED_KEYS),
            None => cues::draw(&self.chances(), &mut random),
        })
    }

    pub(crate) fn is_rest_due(&self) -> bool {
        self.check.stage == Stage::Learning && !self.has_rested && self.schedule.rests_after(self.count())
    }

    /// Whether the user sees what the decoder makes of each trial.
    pub(crate) fn is_practice(&self) -> bool {
        self.schedule.is_practice()
    }

    pub(crate) fn decoder(&self) -> Option<&dyn AnyDecoder> {
        self.decoder.as_deref()
    }

    /// The user rested for these trials. One that is spoiled is not repeated.
    pub(crate) fn rest(&mut self, stream: &mut Stream, shown: &[Shown]) {
        stream.expect(&self.baseline);
        self.record.rest.extend(shown.iter().flat_map(|shown| stream.trial(shown)));
        self.has_rested = true;
    }

    pub(super) fn introduction(&self) -> Option<Introduction> {
        match self.n_trials() {
            _ if self.is_introduced => None,
            _ if self.checking => Some(Introduction::Recentring),
            n_trials => (n_trials == 0).then_some(Introduction::Practice),
        }
    }

    pub(super) fn lift_limits(&mut self) -> Result<()> {
        self.schedule = Schedule::new(self.setup(), self.begun.has_crowd, None, None);
        Ok(())
    }

    /// All so far, unless a network has had as many, or a stored decoder is still being checked.
    pub(super) fn trials_to_train_on(&self, n_had: Option<usize>) -> Option<Trials> {
        let is_due = self.check.stage == Stage::Learning && n_had != Some(self.examples().count());
        is_due.then(|| self.examples().map(|example| (example.trial.clone(), Some(example.class))).collect())
    }

    /// Takes the calibration further. The anytime-valid test goes on too, so the verdict's guarantee still holds.
    pub fn extend(&mut self, extension: Extension) -> Result<()> {
        self.schedule.extend(extension, self.count());
        self.record.extension = Some(extension);
        if self.check.stage == Stage::Trying {
            self.check.stage = Stage::Learning;
        }
        // More trials teach the decoder too, so a stored one gives way to one that learns.
        if self.checking {
            self.relearn()?;
        }
        Ok(())
    }

    /// The trials that followed a cue, or why it must be repeated.
    pub fn collect(
        &mut self,
        stream: &mut Stream,
        cue: usize,
        shown: &[Shown],
    ) -> std::result::Result<CueTrials, Spoiled> {
        stream.expect(&self.baseline);
        let (mut examples, mut faults) = (Vec::new(), Vec::new());
        for (position, shown) in shown.iter().enumerate() {
            let class = match self.setup().target() {
                Some(target) if shown.keys.contains(&cue) => target,
                Some(target) => 1 - target,
                None => cue,
            };
            match stream.trial(shown) {
                Ok(trial) => examples.push(Example { trial, class, keys: shown.keys.clone(), position }),
                Err(fault) => faults.push(fault),
            }
        }
        self.n_spoiled += faults.len();
        if faults.len() as f64 > MOST_SPOILED * shown.len() as f64 {
            return Err(faults[faults.len() / 2]);
        }
        Ok(CueTrials { cue, examples })
    }

    /// Predicts every trial, and only then learns from them. Returns what a journal must keep beside them.
    pub fn learn(&mut self, trials: CueTrials) -> Result<Record> {
        let record = self.judge(trials)?;
        self.catch_up().map(|()| record)
    }

    /// The same, but the learning is left to [`Self::catch_up`], since the next cue depends on the predictions alone.
    pub(super) fn judge(&mut self, trials: CueTrials) -> Result<Record> {
        self.take_in(trials, None)
    }

    pub(super) fn catch_up(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_behind) {
            return Ok(());
        }
        self.learn_newest();
        self.refit()
    }

    /// Slow work that would otherwise delay the next cue's prediction.
    pub(super) fn get_ready(&mut self) -> Result<()> {
        self.catch_up()?;
        let n_trials = self.setup().target().map_or(1, |_| tasks::p300::FLASHES_PER_CUE);
        self.decoder.iter_mut().for_each(|decoder| decoder.get_ready_for(n_trials));
        Ok(())
    }

    fn learn_newest(&mut self) {
        self.relearner.iter_mut().zip(self.cues.last()).for_each(|(relearner, cued)| relearner.learn(cued));
    }

    /// Learns from trials again after a reload. They count as they were predicted then, whatever the decoder is now.
    fn recall(&mut self, cued: CueTrials, record: Record) -> Result<Record> {
        let Record { probabilities, rest, extension, borrowed } = record;
        let n_classes = self.setup().classes.len();
        let is_whole = [0, cued.examples.len()].contains(&probabilities.len());
        self.check(&rest, is_whole && probabilities.iter().all(|each| each.len() == n_classes))?;
        self.record.rest = rest;
        if let Some(fitted) = borrowed {
            self.borrow_style(fitted)?;
        }
        if let Some(extension) = extension {
            self.extend(extension)?;
        }
        let record = self.take_in(cued, Some(probabilities))?;
        self.catch_up().map(|()| record)
    }

    fn take_in(&mut self, mut cued: CueTrials, recalled: Option<Vec<Vec<f64>>>) -> Result<Record> {
        self.get_ready()?;
        let is_known = |example: &Example| example.class < self.setup().classes.len();
        let trials = cued.examples.iter().map(|example| &example.trial);
        self.check(trials, cued.cue < self.tally.n_choices && cued.examples.iter().all(is_known))?;
        if self.leave_out(cued.examples.iter_mut().map(|example| &mut example.trial).collect()) && !self.checking {
            self.refit()?;
        }
        // Even where the predictions are recalled, since a decoder adapts to what it predicts.
        let predicted = self.decoder.as_mut().map(|decoder| predict(decoder.as_mut(), &cued));
        let probabilities = recalled.or(predicted).unwrap_or_default();
        if !probabilities.is_empty() {
            let chances = self.chances();
            self.tally.add(&cued, &probabilities, &chances);
        }
        self.cues.push(cued);
        if self.checking {
            self.learn_newest();
        }
        let record = Record { probabilities, ..std::mem::take(&mut self.record) };
        self.rest.extend_from_slice(&record.rest);
        self.has_rested = false;
        self.note_baseline();
        let point = self.tally.score().map(|score| (self.n_trials(), self.as_far_as_proven(score)));
        self.curve.extend(point);
        let is_proven = self.proof() == Some(Verdict::GoodEnough) && self.readiness() >= 1.0;
        self.check.judge(&self.tally, self.n_trials(), self.schedule.lengths.check, is_proven);
        if self.is_nearly_ready() && !self.schedule.is_practice() && self.check.stage == Stage::Learning {
            self.schedule.extend(Extension::GoOn, self.count());
        }
        self.confound =
            (self.tally.rule.is_reliable() || self.check.carries_proof()).then(|| self.find_confound()).flatten();
        // Use teaches a decoder of rhythms nothing that today's trials would take away.
        let learns_today = self.setup().task.response() == Response::Rhythm;
        match self.check.stage {
            _ if !self.checking => self.is_behind = true,
            Stage::Learning => self.relearn()?,
            Stage::Passed if learns_today => self.relearn()?,
            Stage::Trying | Stage::Passed => {}
        }
        Ok(record)
    }

    /// Gives up the stored decoder for one from today and from the earlier days, each as far as it fits today.
    fn relearn(&mut self) -> Result<()> {
        let (earlier, stored) =
            (self.earlier_as_used(), self.decoder.as_ref().map(|stored| stored.store()).transpose()?);
        self.checking = false;
        if let Some(relearner) = &mut self.relearner {
            relearner.weigh_days(&self.epoching.setup, &earlier, &self.centre, &self.cues);
            let members = stored.and_then(|stored| stored.members()).unwrap_or_default();
            members
                .iter()
                .filter(|(_, it)| it.kind == BORROWED_STYLE)
                .try_for_each(|(_, style)| relearner.admit(style))?;
        }
        self.refit()
    }

    fn earlier_as_used(&self) -> Vec<Visit> {
        let mut earlier = self.earlier.clone();
        earlier
            .iter_mut()
            .flat_map(|visit| &mut visit.trials)
            .for_each(|trial| sensors::leave_out(trial, &self.left_out));
        earlier
    }

    /// It was trained on trials that this guide has already had.
    pub(super) fn admit_network(&mut self, stored: &StoredDecoder) -> Result<()> {
        if self.begun.is_network_the_decoder() {
            self.decoder = Some(registry::load(stored)?);
        }
        self.give_a_vote(stored)
    }

    /// From the next cue on.
    fn give_a_vote(&mut self, stored: &StoredDecoder) -> Result<()> {
        if let Some(relearner) = &mut self.relearner {
            relearner.admit(stored)?;
            self.has_network = true;
        }
        Ok(())
    }

    /// Gives a borrowed style a share in the vote, which grows or shrinks by how it predicts the cues to come.
    pub(super) fn borrow_style(&mut self, fitted: Fitted) -> Result<()> {
        self.give_a_vote(&fitted.decoder)?;
        (self.record.borrowed, self.checking) = (Some(fitted), false);
        self.n_before_borrowing = self.tally.predictions.len();
        self.refit()
    }

    /// A channel that is flat in any of these trials is left out of them all, and of all that came before. Returns
    /// whether one newly is.
    fn leave_out(&mut self, trials: Vec<&mut Trial>) -> bool {
        let mut flat: Vec<usize> = trials.iter().flat_map(|trial| sensors::flat_channels(trial)).collect();
        flat.extend(&self.left_out);
        flat.sort_unstable();
        flat.dedup();
        trials.into_iter().for_each(|trial| sensors::leave_out(trial, &flat));
        if flat == self.left_out {
            return false;
        }
        let examples = self.cues.iter_mut().flat_map(|cued| &mut cued.examples);
        let kept = examples.map(|example| &mut example.trial).chain(&mut self.centre).chain(&mut self.rest);
        kept.chain(&mut self.record.rest).for_each(|trial| sensors::leave_out(trial, &flat));
        self.left_out = flat;
        let earlier = self.earlier_as_used();
        if let Some(relearner) = &mut self.relearner {
            relearner.start_again(&self.epoching.setup, &earlier, &self.centre, &self.cues);
        }
        true
    }

    fn note_baseline(&mut self) {
        let centre = self.centre.iter().step_by(relearner::OVERLAPPING_WINDOWS);
        let trials = centre.chain(self.examples().map(|example| &example.trial)).collect::<Vec<_>>();
        self.baseline = Baseline::for_learning(self.setup(), trials.into_iter(), &self.left_out);
    }

    fn refit(&mut self) -> Result<()> {
        let Some(relearner) = &self.relearner else { return Ok(()) };
        match block_on(relearner.learner().fit_decoder(&Job::default())) {
            Ok(decoder) => self.decoder = Some(decoder),
            Err(attune_calibrate::Error::TooFewTrials(_)) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Trials also come back from storage.
    fn check<'a>(&self, trials: impl IntoIterator<Item = &'a Trial>, are_labels_known: bool) -> Result<()> {
        let shape = (self.setup().channels.len(), self.setup().trial_len());
        if are_labels_known && trials.into_iter().all(|trial| trial.samples_uv.dim() == shape) {
            return Ok(());
        }
        Err(Error::ForeignJournal)
    }

    fn examples(&self) -> impl Iterator<Item = &Example> {
        self.cues.iter().flat_map(|cued| &cued.examples)
    }

    fn visit(&self) -> Visit {
        let (trials, classes) = self.examples().map(|example| (example.trial.clone(), example.class)).unzip();
        Visit { trials, classes }
    }

    /// Of each class being cued next: balanced, and leaning toward those that the decoder gets wrong.
    fn chances(&self) -> Vec<f64> {
        let mut chances = active::chances(&cues::chances(&self.counts()), &self.tally.confusion);
        self.confused().into_iter().flatten().for_each(|class| chances[class] *= CONFUSED_LEANING);
        // Where one response serves every class, a class comes again only once most have come.
        let counts = self.counts();
        if self.schedule.lengths.fewest_of_each == 0 && 2 * self.n_trials() <= counts.len() {
            chances.iter_mut().zip(counts).filter(|(_, count)| *count > 0).for_each(|(chance, _)| *chance = 0.0);
        }
        let total: f64 = chances.iter().sum();
        chances.iter().map(|chance| chance / total).collect()
    }

    /// Of more than two states, one good one could pass the test alone. So each must be told from every other, unless
    /// a passed check carries that over.
    fn confused(&self) -> Option<[usize; 2]> {
        let is_judged = self.setup().task.response() == Response::Rhythm && self.setup().classes.len() > 2;
        self.tally.most_confused().filter(|_| is_judged && !self.check.carries_proof())
    }

    fn counts(&self) -> Vec<usize> {
        let count = |class| self.examples().filter(|example| example.class == class).count();
        (0..self.setup().classes.len()).map(count).collect()
    }

    fn n_trials(&self) -> usize {
        let counts = self.counts();
        self.setup().target().map_or_else(|| counts.iter().sum(), |target| counts[target])
    }

    fn is_nearly_ready(&self) -> bool {
        self.proof() == Some(Verdict::Reliable) && self.curve.last().is_some_and(|(_, score)| score.value >= PROMISING)
    }

    fn count(&self) -> Count {
        Count { cues: self.cues.len(), trials: self.n_trials() }
    }

    /// How much of the least that a calibration must hold is in: some trials, and every class among them.
    fn readiness(&self) -> f64 {
        let (lengths, is_returning) = (self.schedule.lengths, self.checking || self.tally.n_earlier > 0);
        let (fewest, of_each) = if is_returning {
            (lengths.check / 2, lengths.fewest_of_each.min(1))
        } else {
            (self.schedule.fewest, lengths.fewest_of_each)
        };
        let counts = self.counts();
        let covered = counts.iter().map(|&count| count.min(of_each)).sum::<usize>() as f64;
        let coverage = if of_each == 0 { f64::INFINITY } else { covered / (of_each * counts.len()) as f64 };
        (self.n_trials() as f64 / fewest as f64).min(coverage)
    }
}
