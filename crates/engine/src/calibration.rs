//! One new user, their donors and a method.

use attune_calibrate::{AnyLearner, Job, Problem, Setup};
use attune_signal::Trial;
use attune_store::library::Judgement;

use crate::curve::OFFLINE;
use crate::cutting::{Cutting, SPLIT_BLOCKS, START};
use crate::trials::{self, Sitting};
use crate::{Error, Layout, Person, Plan, Profile, Result, Source, UNLABELLED, donors, overview, registry};

pub struct Calibration {
    pub plan: Plan,
    pub layout: Layout,
    pub problem: Problem,
    /// The user's trials.
    pub sittings: Vec<Sitting>,
    /// What other than the brain follows their cues. It is among the notes too.
    pub other_explanation: Option<String>,
    /// What was left out, and why, in sentences for the user.
    pub notes: Vec<String>,
}

impl Calibration {
    /// Cuts everyone's trials. A donor who cannot be used becomes a note, unless that leaves none of them.
    pub fn new(plan: Plan, user: &[Source], people: &[Person], job: &Job) -> Result<Self> {
        Self::cut(plan, user, people, false, job)
    }

    /// The same, sooner: the donors' trials are flat on channels that the default method would not read.
    pub fn lean(plan: Plan, user: &[Source], people: &[Person], job: &Job) -> Result<Self> {
        let is_plain = plan.options.0.keys().all(|name| [START, SPLIT_BLOCKS].contains(&name.as_str()));
        let is_lean = is_plain && plan.method == registry::DEFAULT_METHOD;
        Self::cut(plan, user, people, is_lean, job)
    }

    fn cut(plan: Plan, user: &[Source], people: &[Person], is_lean: bool, job: &Job) -> Result<Self> {
        registry::find(&plan.method)?.check(plan.task, &plan.options)?;
        if plan.options.get_or(OFFLINE, false)? {
            return Err(Error::Input(format!(
                "The option {OFFLINE} is for evaluation. To adapt to trials without labels, mark them '{UNLABELLED}'."
            )));
        }
        let cutting = Cutting::of(&plan)?;
        let (user, people) = (&cutting.sources(user), &cutting.people(people));
        let layout = plan.layout(user, people)?;
        let (mut notes, mut donor_notes) = (overview::passed_over(&plan, &layout, user), Vec::new());
        let sittings = trials::user_sittings(&layout, user, &mut notes)?;
        let read = crate::tasks::donor_channels(&layout.setup).filter(|_| is_lean);
        let donors = donors::usable_on(&layout, read.as_deref(), people, job, &mut donor_notes)?;
        if donors.is_empty() && !people.is_empty() {
            return Err(Error::Input(donor_notes.join("\n")));
        }
        notes.extend(donor_notes);
        let spoiled: usize =
            sittings.iter().map(|sitting| sitting.len() - unspoiled(&layout.setup, sitting).count()).sum();
        if spoiled > 0 {
            notes.push(format!(
                "{spoiled} of the user's trials are flat or hold a large artefact, and are not learnt from."
            ));
        }
        let other_explanation = other_explanation(&layout.setup, &sittings);
        notes.extend(other_explanation.clone());
        let problem = Problem { donors, ..plan.problem(&layout.setup) };
        Ok(Self { problem, plan, layout, sittings, other_explanation, notes })
    }

    /// The method once it has seen the donors: the slow part, done once and then forked.
    pub async fn learner(&self, job: &Job) -> Result<Box<dyn AnyLearner>> {
        registry::find(&self.plan.method)?.prepare(&self.problem, job).await
    }

    /// The same method with no donors, to show what they add.
    pub async fn learner_alone(&self, job: &Job) -> Result<Box<dyn AnyLearner>> {
        registry::find(&self.plan.method)?.prepare(&self.plan.problem(&self.layout.setup), job).await
    }

    /// The profile from `sittings`, which are all of the user's or the part to calibrate on.
    pub async fn profile(&self, learner: &dyn AnyLearner, sittings: &[Sitting], job: &Job) -> Result<Profile> {
        let decoder = teach(learner, &self.layout.setup, sittings).fit_decoder(job).await?;
        let mut provenance = self.plan.provenance(self.problem.donors.len());
        if self.other_explanation.is_some() {
            provenance.facts.insert(Judgement::FACT.to_owned(), Judgement::NotTheBrain.name().to_owned());
        }
        Ok(Profile {
            layout: self.layout.clone(),
            provenance,
            decoder: decoder.store()?,
            visits: sittings.iter().cloned().map(trials::visit).filter(|visit| !visit.trials.is_empty()).collect(),
        })
    }
}

/// The check of a guided calibration, on trials from files.
pub(crate) fn other_explanation(setup: &Setup, sittings: &[Sitting]) -> Option<String> {
    let with_signal = sittings.iter().flatten().filter(|(trial, _)| !trial.is_flat()).cloned().collect();
    crate::tasks::confound(setup, &trials::visit(with_signal)).map(|confound| confound.to_string())
}

/// A fork of `learner` that has been given the unspoiled trials of these sittings.
pub fn teach(learner: &dyn AnyLearner, setup: &Setup, sittings: &[Sitting]) -> Box<dyn AnyLearner> {
    let mut learner = learner.fork();
    teach_in_place(learner.as_mut(), setup, sittings);
    learner
}

pub fn teach_in_place(learner: &mut dyn AnyLearner, setup: &Setup, sittings: &[Sitting]) {
    for (index, sitting) in sittings.iter().filter(|sitting| !sitting.is_empty()).enumerate() {
        if index > 0 {
            learner.start_next_visit();
        }
        for (trial, class) in unspoiled(setup, sitting) {
            learner.add_trial(trial, *class);
        }
    }
}

fn unspoiled<'a>(setup: &Setup, sitting: &'a Sitting) -> impl Iterator<Item = &'a (Trial, Option<usize>)> + use<'a> {
    let mut is_sound = trials::screen(setup);
    sitting.iter().filter(move |(trial, _)| is_sound(trial))
}
