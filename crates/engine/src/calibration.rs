//! One new user, their donors and a method.

use attune_calibrate::{AnyLearner, Job, Problem, Setup};
use attune_messages::session::report::Confound;
use attune_messages::training::Trials;
use attune_store::library::Judgement;

use crate::cutting::Cutting;
use crate::registry::OFFLINE;
use crate::teaching::{teach, unspoiled};
use crate::{
    Epoching, Error, Note, People, Plan, Profile, Result, Source, UNLABELLED, donors, overview, registry, trials,
};

pub struct Calibration {
    pub plan: Plan,
    pub epoching: Epoching,
    pub problem: Problem,
    /// The user's trials.
    pub sittings: Vec<Trials>,
    /// What other than the brain follows their cues. It is among the notes too.
    pub other_explanation: Option<Confound>,
    /// What was left out, and why.
    pub notes: Vec<Note>,
}

impl Calibration {
    /// Cuts everyone's trials. A donor who cannot be used becomes a note, unless that leaves none of them.
    pub fn new(plan: Plan, user: &[Source], people: &(impl People + ?Sized), job: &Job) -> Result<Self> {
        Self::cut(plan, user, people, false, job)
    }

    /// The same, sooner: of the donors, only what the default method needs is kept.
    pub fn lean(plan: Plan, user: &[Source], people: &(impl People + ?Sized), job: &Job) -> Result<Self> {
        let is_lean = plan.is_plain_default();
        Self::cut(plan, user, people, is_lean, job)
    }

    fn cut(plan: Plan, user: &[Source], people: &(impl People + ?Sized), is_lean: bool, job: &Job) -> Result<Self> {
        registry::find(&plan.method)?.check(plan.task, &plan.options)?;
        if plan.options.get_or(OFFLINE, false)? {
            return Err(Error::ForEvaluation { option: OFFLINE, marker: UNLABELLED });
        }
        let cutting = Cutting::of(&plan)?;
        let (user, epoching) = (&cutting.sources(user), overview::epoching(&plan, user, people)?);
        let (mut notes, mut donor_notes) = (overview::passed_over(&plan, &epoching, user), Vec::new());
        let sittings = trials::user_sittings(&epoching, user, &mut notes)?;
        let donors = donors::usable(&epoching, is_lean, people, cutting, job, &mut donor_notes)?;
        if donors.is_empty() && people.count() > 0 {
            return Err(Error::NobodyLeft(donor_notes));
        }
        notes.extend(donor_notes);
        let spoiled: usize =
            sittings.iter().map(|sitting| sitting.len() - unspoiled(&epoching.setup, sitting).count()).sum();
        if spoiled > 0 {
            notes.push(Note::Remark(format!(
                "{spoiled} of the user's trials are flat or hold a large artefact, and are not learnt from."
            )));
        }
        let other_explanation = other_explanation(&epoching.setup, &sittings);
        notes.extend(other_explanation.clone().map(Note::Confound));
        let problem = Problem { donors, ..plan.problem(&epoching.setup) };
        Ok(Self { problem, plan, epoching, sittings, other_explanation, notes })
    }

    /// The method once it has seen the donors: the slow part, done once and then forked.
    pub async fn learner(&self, job: &Job) -> Result<Box<dyn AnyLearner>> {
        registry::find(&self.plan.method)?.prepare(&self.problem, job).await
    }

    /// The same method with no donors, to show what they add.
    pub async fn learner_alone(&self, job: &Job) -> Result<Box<dyn AnyLearner>> {
        registry::find(&self.plan.method)?.prepare(&self.plan.problem(&self.epoching.setup), job).await
    }

    /// The profile from `sittings`, which are all of the user's or the part to calibrate on.
    pub async fn profile(&self, learner: &dyn AnyLearner, sittings: &[Trials], job: &Job) -> Result<Profile> {
        let decoder = teach(learner, &self.epoching.setup, sittings).fit_decoder(job).await?;
        let mut provenance = self.plan.provenance(self.problem.donors.len());
        if self.other_explanation.is_some() {
            provenance.facts.insert(Judgement::FACT.to_owned(), Judgement::NotTheBrain.name().to_owned());
        }
        Ok(Profile {
            epoching: self.epoching.clone(),
            provenance,
            decoder: decoder.store()?,
            visits: sittings.iter().cloned().map(trials::visit).filter(|visit| !visit.trials.is_empty()).collect(),
        })
    }
}

/// The check of a guided calibration, on trials from files.
pub(crate) fn other_explanation(setup: &Setup, sittings: &[Trials]) -> Option<Confound> {
    let with_signal = sittings.iter().flatten().filter(|(trial, _)| !trial.is_flat()).cloned().collect();
    crate::tasks::confound(setup, &trials::visit(with_signal))
}
