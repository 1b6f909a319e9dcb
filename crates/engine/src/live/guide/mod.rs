//! A guided calibration: cue, predict, learn, and stop once the evidence allows.

mod course;
mod outcome;
mod pupil;

use std::rc::Rc;

use attune_calibrate::{AnyDecoder, Job, Problem, Setup, StoredDecoder, Visit};
use attune_lab::semi::active;
use attune_messages::live::course::{Extension, Margin, Step};
use attune_messages::live::report::Verdict;
use attune_messages::live::{Begun, Example, Lesson, Recipe, Shown, Spoiled};
use attune_messages::training::Fitted;
use attune_signal::Trial;
use attune_signal::random::seeded;
use attune_signal::score::{Prediction, Score};
use rand::RngExt;

use super::recipe::{begun, settle};
use super::tally::Tally;
use super::{Stream, cues};
use crate::sensors::{self, Baseline};
use crate::tasks::{self, Facts};
use crate::{Error, Layout, Person, Plan, Profile, Provenance, Result, donors, registry};
use course::{Count, Course};
use pupil::Pupil;

/// A cue is repeated if more than this share of its trials is spoiled.
const MOST_SPOILED: f64 = 0.25;
/// With a score this high, a few more trials will likely show that a reliable signal is good enough too.
const PROMISING: f64 = 0.85;

pub struct Guide {
    begun: Begun,
    layout: Layout,
    provenance: Provenance,
    course: Course,
    seed: u64,
    /// `None` where decoders are trained elsewhere, or a stored one cannot be trained further.
    pupil: Option<Pupil>,
    decoder: Option<Box<dyn AnyDecoder>>,
    checking: bool,
    has_passed_check: bool,
    has_network: bool,
    earlier: Vec<Visit>,
    earlier_facts: Facts,
    /// What the decoder was centred on today.
    centre: Vec<Trial>,
    lessons: Vec<Lesson>,
    rest: Vec<Trial>,
    /// Whether a rest was cued since the last lesson.
    has_rested: bool,
    /// Of the lesson to come.
    margin: Margin,
    /// How many predictions were made without the newest borrowed style.
    n_before_borrowing: usize,
    left_out: Vec<usize>,
    baseline: Rc<Baseline>,
    /// What explains a won bet better than the brain does.
    warning: Option<String>,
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
        let (earlier, earlier_facts) =
            profile.map(|profile| (profile.visits, profile.provenance.facts)).unwrap_or_default();
        let pupil = match if method.trains { None } else { Some(method.prepare(&problem, job).await) } {
            Some(Ok(learner)) => Some(Pupil::new(learner, setup, &earlier)),
            Some(Err(error)) if decoder.is_none() => return Err(error),
            Some(Err(error)) => {
                notes.push(format!("Your profile can be checked, but not improved. {error}"));
                None
            }
            None => None,
        };
        let mut tally = Tally::new(setup);
        // A decoder that has yet to prove itself has nothing to be checked against.
        let checking = !tally.take_up(&earlier_facts) && decoder.is_some();
        let mut guide = Self {
            begun: Begun {
                trains: method.trains,
                returning: decoder.is_some(),
                n_donors: problem.donors.len(),
                notes,
                ..begun(setup, method.name)
            },
            provenance: Provenance::new(&plan, problem.donors.len()),
            course: Course::new(attune_tasks::of(plan.task), recipe, setup.trial_s),
            seed: recipe.seed,
            pupil,
            checking,
            has_passed_check: false,
            has_network: false,
            decoder,
            earlier,
            earlier_facts,
            centre: Vec::new(),
            lessons: Vec::new(),
            rest: Vec::new(),
            has_rested: false,
            margin: Margin::default(),
            n_before_borrowing: 0,
            left_out: Vec::new(),
            baseline: Rc::default(),
            warning: None,
            n_spoiled: 0,
            tally,
            curve: Vec::new(),
            layout,
        };
        guide.decoder.iter_mut().for_each(|stored| stored.start_next_visit());
        if !checking {
            guide.refit(job).await?;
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
        let mut windows = windows.to_vec();
        self.leave_out(windows.iter_mut().collect());
        self.pupil.iter_mut().for_each(|pupil| pupil.centre(&windows));
        self.centre.extend_from_slice(&windows);
        self.note_baseline();
        match &mut self.decoder {
            Some(decoder) if self.checking || self.pupil.is_none() => {
                tasks::of(self.layout.setup.task).recentre(decoder.as_mut(), &windows);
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
        let is_proven = match self.proof() {
            Some(Verdict::GoodEnough) => self.readiness() >= 1.0,
            proof => proof.is_some() && self.course.is_enough(self.count()) && !self.is_nearly_ready(),
        };
        if self.course.progress(self.count()) >= 1.0 || (is_proven && !self.course.is_practice()) {
            return None;
        }
        let mut random = seeded(self.seed ^ (self.lessons.len() as u64).rotate_right(16));
        Some(match self.begun.paradigm().keys() {
            Some((_, n_cued)) => random.random_range(0..n_cued),
            None => cues::draw(&self.chances(), &mut random),
        })
    }

    /// The next cue, or before it a rest.
    pub fn next_step(&self) -> Option<Step> {
        let cue = self.next_cue()?;
        Some(match self.course.is_practice() {
            _ if !self.checking && !self.has_rested && self.course.rests_after(self.count()) => Step::Rest,
            true => Step::Feedback(cue),
            false => Step::Cue(cue),
        })
    }

    /// The user rested for this trial. One that is spoiled is not repeated.
    pub fn rest(&mut self, stream: &mut Stream, shown: &Shown) {
        self.watch(stream);
        self.margin.rest.extend(stream.trial(shown));
        self.has_rested = true;
    }

    /// What the decoder makes of the short window up to `end_s`, from -1 to 1. It learns nothing from that.
    pub fn feedback(&self, stream: &mut Stream, end_s: f64) -> f64 {
        let setup = self.setup();
        let window = stream.window(end_s, self.begun.paradigm().window_s(setup.trial_s)).ok();
        let both = self.decoder.as_deref().zip(window);
        both.map_or(0.0, |(decoder, window)| tasks::of(setup.task).feedback(setup, decoder, &window))
    }

    /// Takes the calibration further. The bet goes on too, so the verdict's guarantee still holds.
    pub async fn extend(&mut self, extension: Extension, job: &Job) -> Result<()> {
        self.course.extend(extension, self.count());
        self.margin.extension = Some(extension);
        // Practice teaches the decoder too, so a stored one gives way to one that learns.
        if extension == Extension::Practice && self.checking {
            (self.checking, self.has_passed_check) = (false, self.proof() == Some(Verdict::GoodEnough));
            self.refit(job).await?;
        }
        Ok(())
    }

    /// Has the stream hold its channels against today's trials.
    pub(super) fn watch(&self, stream: &mut Stream) {
        stream.expect(&self.baseline);
    }

    /// The trials that followed a cue, or why it must be repeated.
    pub fn collect(
        &mut self,
        stream: &mut Stream,
        cue: usize,
        shown: &[Shown],
    ) -> std::result::Result<Lesson, Spoiled> {
        self.watch(stream);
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
        self.study(lesson, job).await.map(drop)
    }

    /// The same, and returns what a journal must keep beside the lesson.
    pub async fn study(&mut self, lesson: Lesson, job: &Job) -> Result<Margin> {
        self.take_in(lesson, None, job).await
    }

    /// Learns a lesson again after a reload. It counts as it was predicted then, whatever the decoder is now.
    pub async fn recall(&mut self, lesson: Lesson, margin: Margin, job: &Job) -> Result<()> {
        let Margin { probabilities, rest, extension, borrowed } = margin;
        let n_classes = self.setup().classes.len();
        let is_whole = [0, lesson.examples.len()].contains(&probabilities.len());
        self.check(&rest, is_whole && probabilities.iter().all(|each| each.len() == n_classes))?;
        self.margin.rest = rest;
        if let Some(fitted) = borrowed {
            self.borrow(fitted, job).await?;
        }
        if let Some(extension) = extension {
            self.extend(extension, job).await?;
        }
        self.take_in(lesson, Some(probabilities), job).await.map(drop)
    }

    async fn take_in(&mut self, mut lesson: Lesson, recalled: Option<Vec<Vec<f64>>>, job: &Job) -> Result<Margin> {
        let is_known = |example: &Example| example.class < self.setup().classes.len();
        let trials = lesson.examples.iter().map(|example| &example.trial);
        self.check(trials, lesson.cue < self.tally.n_choices && lesson.examples.iter().all(is_known))?;
        if self.leave_out(lesson.examples.iter_mut().map(|example| &mut example.trial).collect()) && !self.checking {
            self.refit(job).await?;
        }
        // Even where the predictions are recalled, since a decoder adapts to what it predicts.
        let predict = |decoder: &mut Box<dyn AnyDecoder>| {
            lesson.examples.iter().map(|example| decoder.decode_trial(&example.trial)).collect()
        };
        let predicted = self.decoder.as_mut().map(predict);
        let probabilities = recalled.or(predicted).unwrap_or_default();
        if !probabilities.is_empty() {
            let prediction = |(Example { trial, class, .. }, probabilities): (&Example, &Vec<f64>)| Prediction {
                onset_s: trial.onset_s,
                class: *class,
                probabilities: probabilities.clone(),
            };
            let chances = self.chances();
            self.tally.add(&lesson, lesson.examples.iter().zip(&probabilities).map(prediction).collect(), &chances);
        }
        self.pupil.iter_mut().for_each(|pupil| pupil.learn(&lesson));
        self.lessons.push(lesson);
        let margin = Margin { probabilities, ..std::mem::take(&mut self.margin) };
        self.rest.extend_from_slice(&margin.rest);
        self.has_rested = false;
        self.note_baseline();
        let point = self.tally.score().map(|score| (self.n_trials(), self.as_far_as_proven(score)));
        self.curve.extend(point);
        self.checking &= self.n_trials() < self.course.lengths.check || self.proof() == Some(Verdict::GoodEnough);
        if self.is_nearly_ready() && !self.course.is_practice() {
            self.course.extend(Extension::GoOn, self.count());
        }
        self.warning = self.tally.rule.is_reliable().then(|| self.other_explanation()).flatten();
        if !self.checking {
            self.refit(job).await?;
        }
        Ok(margin)
    }

    /// A decoder that was trained elsewhere, on lessons that this guide has already had.
    pub fn adopt(&mut self, stored: &StoredDecoder) -> Result<()> {
        self.decoder = Some(registry::load(stored)?);
        Ok(())
    }

    /// Gives such a decoder a share in the vote, from the next lesson on.
    pub fn admit(&mut self, stored: &StoredDecoder) -> Result<()> {
        if let Some(pupil) = &mut self.pupil {
            pupil.admit(stored)?;
            self.has_network = true;
        }
        Ok(())
    }

    /// Gives a borrowed style a share in the vote, which grows or shrinks by how it predicts the lessons to come.
    pub async fn borrow(&mut self, fitted: Fitted, job: &Job) -> Result<()> {
        self.admit(&StoredDecoder { kind: fitted.kind.clone(), state: fitted.state.0.clone() })?;
        (self.margin.borrowed, self.checking) = (Some(fitted), false);
        self.n_before_borrowing = self.tally.predictions.len();
        self.refit(job).await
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
        let examples = self.lessons.iter_mut().flat_map(|lesson| &mut lesson.examples);
        let kept = examples.map(|example| &mut example.trial).chain(&mut self.centre).chain(&mut self.rest);
        kept.chain(&mut self.margin.rest).for_each(|trial| sensors::leave_out(trial, &flat));
        if let Some(pupil) = &mut self.pupil {
            let mut earlier = self.earlier.clone();
            earlier.iter_mut().flat_map(|visit| &mut visit.trials).for_each(|trial| sensors::leave_out(trial, &flat));
            pupil.start_again(&self.layout.setup, &earlier, &self.centre, &self.lessons);
        }
        self.left_out = flat;
        true
    }

    fn note_baseline(&mut self) {
        let centre = self.centre.iter().step_by(pupil::OVERLAPPING_WINDOWS);
        let trials = centre.chain(self.examples().map(|example| &example.trial)).collect::<Vec<_>>();
        self.baseline = Baseline::for_learning(self.setup(), trials.into_iter(), &self.left_out);
    }

    async fn refit(&mut self, job: &Job) -> Result<()> {
        let Some(pupil) = &self.pupil else { return Ok(()) };
        match pupil.learner().fit_decoder(job).await {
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

    fn is_nearly_ready(&self) -> bool {
        self.proof() == Some(Verdict::Reliable) && self.curve.last().is_some_and(|(_, score)| score.value >= PROMISING)
    }

    fn count(&self) -> Count {
        Count { cues: self.lessons.len(), trials: self.n_trials() }
    }

    /// How much of the least that a calibration must hold is in: some trials, and every class among them.
    fn readiness(&self) -> f64 {
        let (lengths, is_returning) = (self.course.lengths, self.checking || self.tally.n_earlier > 0);
        let (fewest, of_each) = if is_returning {
            (lengths.check / 2, 1)
        } else {
            (lengths.fewest, self.begun.paradigm().fewest_of_each())
        };
        let counts = self.counts();
        let covered = counts.iter().map(|&count| count.min(of_each)).sum::<usize>() as f64;
        (self.n_trials() as f64 / fewest as f64).min(covered / (of_each * counts.len()) as f64)
    }
}
