//! A guided calibration: cue, predict, learn, and stop once the evidence allows.

use std::collections::BTreeMap;

use attune_calibrate::stopping::USABLE_SCORE;
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Setup, StoredDecoder, Visit};
use attune_lab::semi::active;
use attune_messages::live::report::{Report, Standing, Verdict};
use attune_messages::live::{Begun, Example, Lesson, Recipe, Shown, Spoiled};
use attune_signal::Trial;
use attune_signal::random::seeded;
use attune_signal::score::{Prediction, Score};
use attune_tasks::Lengths;
use rand::RngExt;

use super::control::score_fact;
use super::recipe::{begun, settle};
use super::tally::Tally;
use super::{Control, Stream, cues};
use crate::{Error, Layout, Person, Plan, Profile, Provenance, Result, donors, registry, tasks, teach, trials};

/// A cue is repeated if more than this share of its trials is spoiled.
const MOST_SPOILED: f64 = 0.25;
/// A profile keeps this many sittings, so that daily use does not grow it without end.
const KEPT_VISITS: usize = 8;
/// About this many windows of a re-centring hold the signal of one trial.
const OVERLAPPING_WINDOWS: usize = 5;

pub struct Guide {
    begun: Begun,
    layout: Layout,
    provenance: Provenance,
    lengths: Lengths,
    max_cues: usize,
    seed: u64,
    /// `None` where decoders are trained elsewhere, or a stored one cannot be trained further.
    learner: Option<Box<dyn AnyLearner>>,
    decoder: Option<Box<dyn AnyDecoder>>,
    checking: bool,
    has_network: bool,
    earlier: Vec<Visit>,
    lessons: Vec<Lesson>,
    n_spoiled: usize,
    tally: Tally,
    curve: Vec<(usize, Score)>,
}

impl Guide {
    /// With a `profile`, its decoder is put to a quick check first.
    pub async fn begin(recipe: &Recipe, people: &[Person], profile: Option<Profile>, job: &Job) -> Result<Self> {
        let (plan, layout) = settle(recipe, profile.as_ref())?;
        Self::begin_as_planned(plan, layout, recipe, people, profile, job).await
    }

    /// Of the recipe, only the limits and the seed count.
    pub(super) async fn begin_as_planned(
        plan: Plan,
        layout: Layout,
        recipe: &Recipe,
        people: &[Person],
        profile: Option<Profile>,
        job: &Job,
    ) -> Result<Self> {
        let setup = &layout.setup;
        let method = registry::find(&plan.method)?;
        method.check(plan.task, &plan.options)?;
        let mut notes = Vec::new();
        let problem = Problem { donors: donors::usable(&layout, people, job, &mut notes)?, ..plan.problem(setup) };
        let decoder = profile.as_ref().map(Profile::load_decoder).transpose()?;
        let earlier = profile.map(|profile| profile.visits).unwrap_or_default();
        let learner = match if method.trains { None } else { Some(method.prepare(&problem, job).await) } {
            Some(Ok(learner)) if earlier.is_empty() => Some(learner),
            Some(Ok(learner)) => {
                let sittings: Vec<_> = earlier.iter().cloned().map(trials::sitting).collect();
                let mut learner = teach(learner.as_ref(), setup, &sittings);
                learner.start_next_visit();
                Some(learner)
            }
            Some(Err(error)) if decoder.is_none() => return Err(error),
            Some(Err(error)) => {
                notes.push(format!("Your profile can be checked, but not improved. {error}"));
                None
            }
            None => None,
        };
        let lengths = attune_tasks::of(plan.task).lengths();
        let cue_s = attune_tasks::cue_s(plan.task, setup.trial_s);
        let mut guide = Self {
            begun: Begun {
                trains: method.trains,
                returning: decoder.is_some(),
                n_donors: problem.donors.len(),
                notes,
                ..begun(setup, method.name)
            },
            provenance: Provenance::new(&plan, problem.donors.len()),
            lengths: Lengths { most: recipe.max_trials.unwrap_or(lengths.most).max(1), ..lengths },
            max_cues: recipe.max_minutes.map_or(usize::MAX, |minutes| ((60.0 * minutes / cue_s) as usize).max(1)),
            seed: recipe.seed,
            learner,
            checking: decoder.is_some(),
            has_network: false,
            decoder,
            earlier,
            lessons: Vec::new(),
            n_spoiled: 0,
            tally: Tally::new(setup),
            curve: Vec::new(),
            layout,
        };
        match &mut guide.decoder {
            Some(stored) => stored.start_next_visit(),
            None => guide.refit(job).await?,
        }
        Ok(guide)
    }

    pub fn begun(&self) -> &Begun {
        &self.begun
    }

    pub fn setup(&self) -> &Setup {
        &self.layout.setup
    }

    /// Shows the decoder today's signal, with no class favoured: at rest, or while every class was practised. Without
    /// it, the first trials would be centred on themselves, and predicted by chance.
    pub async fn recentre(&mut self, windows: &[Trial], job: &Job) -> Result<()> {
        self.check(windows, true)?;
        if let Some(learner) = &mut self.learner {
            windows.iter().step_by(OVERLAPPING_WINDOWS).for_each(|window| learner.add_trial(window, None));
        }
        match &mut self.decoder {
            Some(decoder) if self.checking || self.learner.is_none() => {
                tasks::of(self.layout.setup.task).recentre(decoder.as_mut(), windows);
                Ok(())
            }
            _ => self.refit(job).await,
        }
    }

    /// A class, or for P300 a key. `None` once the decoder is good enough or a limit is reached.
    ///
    /// It stays the same until it is learnt, through a spoiled trial, a pause or a reload. Drawing again would favour
    /// the class that is spoiled least, and the stopping rule needs the true chances.
    pub fn next_cue(&self) -> Option<usize> {
        let at_limit = self.n_trials() >= self.lengths.most || self.lessons.len() >= self.max_cues;
        if at_limit || (self.verdict() == Verdict::GoodEnough && self.readiness() >= 1.0) {
            return None;
        }
        let mut random = seeded(self.seed ^ (self.lessons.len() as u64).rotate_right(16));
        Some(match self.begun.paradigm().keys() {
            Some((_, n_cued)) => random.random_range(0..n_cued),
            None => cues::draw(&self.chances(), &mut random),
        })
    }

    /// The trials that followed a cue, or why it must be repeated.
    pub fn collect(
        &mut self,
        stream: &mut Stream,
        cue: usize,
        shown: &[Shown],
    ) -> std::result::Result<Lesson, Spoiled> {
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
        Ok(Lesson { cue, examples })
    }

    /// Predicts every trial of the lesson, and only then learns from them.
    pub async fn learn(&mut self, lesson: Lesson, job: &Job) -> Result<()> {
        let is_known = |example: &Example| example.class < self.setup().classes.len();
        let trials = lesson.examples.iter().map(|example| &example.trial);
        self.check(trials, lesson.cue < self.tally.n_choices && lesson.examples.iter().all(is_known))?;
        let chances = self.chances();
        if let Some(decoder) = &mut self.decoder {
            let predict = |Example { trial, class, .. }: &Example| Prediction {
                onset_s: trial.onset_s,
                class: *class,
                probabilities: decoder.decode_trial(trial),
            };
            self.tally.add(&lesson, lesson.examples.iter().map(predict).collect(), &chances);
        }
        if let Some(learner) = &mut self.learner {
            lesson.examples.iter().for_each(|example| learner.add_trial(&example.trial, Some(example.class)));
        }
        self.lessons.push(lesson);
        let point = self.tally.score().map(|score| (self.n_trials(), score));
        self.curve.extend(point);
        self.checking &= self.n_trials() < self.lengths.check || self.verdict() == Verdict::GoodEnough;
        if self.checking { Ok(()) } else { self.refit(job).await }
    }

    /// A decoder that was trained elsewhere, on lessons that this guide has already had.
    pub fn adopt(&mut self, stored: &StoredDecoder) -> Result<()> {
        self.decoder = Some(registry::load(stored)?);
        Ok(())
    }

    /// Gives such a decoder a share in the vote, from the next lesson on.
    pub fn admit(&mut self, stored: &StoredDecoder) -> Result<()> {
        if let Some(learner) = &mut self.learner {
            learner.admit_decoder(registry::load(stored)?);
            self.has_network = true;
        }
        Ok(())
    }

    pub fn standing(&self) -> Standing {
        let rule = &self.tally.rule;
        let evidence = if self.checking { rule.reliability() } else { rule.progress() };
        let to_limit =
            (self.n_trials() as f64 / self.lengths.most as f64).max(self.lessons.len() as f64 / self.max_cues as f64);
        // Evidence alone does not end the run, so it never quite fills the bar.
        let progress = to_limit.max(0.95 * evidence.min(self.readiness())).min(1.0);
        let (n_trials, max_trials, n_spoiled) = (self.n_trials(), self.lengths.most, self.n_spoiled);
        Standing {
            n_trials,
            max_trials,
            n_spoiled,
            curve: self.curve.clone(),
            progress,
            checking: self.checking,
            has_network: self.has_network,
        }
    }

    /// It holds at any point, however the calibration came to end.
    pub fn verdict(&self) -> Verdict {
        let rule = &self.tally.rule;
        match self.curve.last() {
            Some((_, score)) if rule.is_good_enough(score) => Verdict::GoodEnough,
            // A stored decoder has proven its skill before; today it need only show that it still works.
            Some((_, score)) if rule.is_reliable() && self.checking && score.value >= USABLE_SCORE => {
                Verdict::GoodEnough
            }
            _ if rule.is_reliable() => Verdict::Reliable,
            _ => Verdict::NoSignal,
        }
    }

    pub fn report(&self) -> Report {
        let cue_s = attune_tasks::cue_s(self.setup().task, self.setup().trial_s);
        Report {
            verdict: self.verdict(),
            score: self.tally.score(),
            standing: self.standing(),
            confusion: self.tally.confusion.clone(),
            bits_per_minute: self.tally.bits_per_cue() * 60.0 / cue_s,
            duration_s: self.lessons.len() as f64 * cue_s,
            picture: tasks::of(self.setup().task).picture(self.setup(), &self.visit()),
        }
    }

    /// `None` while the method has too few trials for a decoder.
    pub fn control(&self) -> Option<Control> {
        let score = self.tally.score().map_or(USABLE_SCORE, |score| score.value);
        Some(Control::new(self.setup(), self.decoder.as_ref()?.fork(), &self.visit(), score))
    }

    /// The profile, with the decoder as `control` has adapted it.
    pub fn profile(&self, control: &Control) -> Result<Profile> {
        let mut visits: Vec<Visit> = self.earlier.iter().cloned().chain([self.visit()]).collect();
        visits.retain(|visit| !visit.trials.is_empty());
        visits.drain(..visits.len().saturating_sub(KEPT_VISITS));
        let mut facts = BTreeMap::new();
        if let Some(score) = self.tally.score() {
            facts.insert(score_fact(self.setup()).to_owned(), format!("{:.3}", score.value));
        }
        let provenance = Provenance { facts, ..self.provenance.clone() };
        Ok(Profile { layout: self.layout.clone(), provenance, decoder: control.decoder().store()?, visits })
    }

    async fn refit(&mut self, job: &Job) -> Result<()> {
        let Some(learner) = &self.learner else { return Ok(()) };
        match learner.fit_decoder(job).await {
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
        Err(Error::Input("The saved trials are from another task or headset; start a new calibration.".into()))
    }

    fn examples(&self) -> impl Iterator<Item = &Example> {
        self.lessons.iter().flat_map(|lesson| &lesson.examples)
    }

    fn visit(&self) -> Visit {
        let (trials, classes) = self.examples().map(|example| (example.trial.clone(), example.class)).unzip();
        Visit { trials, classes }
    }

    /// Of each class being cued next: balanced, and leaning toward those that the decoder gets wrong.
    fn chances(&self) -> Vec<f64> {
        active::chances(&cues::chances(&self.counts()), &self.tally.confusion)
    }

    fn counts(&self) -> Vec<usize> {
        let count = |class| self.examples().filter(|example| example.class == class).count();
        (0..self.setup().classes.len()).map(count).collect()
    }

    fn n_trials(&self) -> usize {
        let counts = self.counts();
        self.setup().target().map_or_else(|| counts.iter().sum(), |target| counts[target])
    }

    /// How much of the least that a calibration must hold is in: some trials, and every class among them.
    fn readiness(&self) -> f64 {
        let (fewest, of_each) = if self.checking { (self.lengths.check / 2, 1) } else { (self.lengths.fewest, 2) };
        let counts = self.counts();
        let covered = counts.iter().map(|&count| count.min(of_each)).sum::<usize>() as f64;
        (self.n_trials() as f64 / fewest as f64).min(covered / (of_each * counts.len()) as f64)
    }
}
