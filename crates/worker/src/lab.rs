//! Comparing methods, on the files that the same worker holds open.

use attune_calibrate::Job;
use attune_engine::evaluate::{self, Cohort, Comparison};
use attune_engine::{Plan, Source, registry};
use attune_lab::augment::augmentations;
use attune_messages::lab::{Card, Catalogue, Data, Method, Recordings, Reply, Request, Study};
use attune_messages::{Bytes, Topic};
use attune_signal::Task;

use crate::wording::controls;
use crate::{Outbox, Outcome, files, now_ms};

#[derive(Default)]
pub struct Handler {
    /// Kept so that pictures and further methods need not wait for the trials to be cut again.
    held: Option<(Data, Plan, Cohort)>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, files: &files::Handler, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
        Ok(match request {
            Request::Catalogue => Reply::Catalogue(catalogue()),
            Request::Compare(study) => compare(&study, self.comparison(&study, files, &job)?, outbox).await?,
            Request::Outline(study) => {
                Reply::Begun(self.comparison(&study, files, &job)?.outline(controls(Topic::Lab)))
            }
            Request::Try { study, method, person } => {
                Reply::Attempted(self.comparison(&study, files, &job)?.attempt(&method, person, &job).await?)
            }
            Request::Judge { study, method, attempts, baseline } => {
                let mut comparison = self.comparison(&study, files, &job)?;
                comparison.adopt_baseline(baseline);
                Reply::Tried(comparison.judge(&method, &attempts))
            }
            Request::Pictures { data, person, k } => {
                Reply::Pictures(self.cohort(&data, files, &job)?.1.pictures(person, k)?)
            }
            Request::Generated { data, person, k, augmentation } => {
                let (plan, cohort) = self.cohort(&data, files, &job)?;
                Reply::Generated(cohort.generated(plan, person, k, &augmentation, &job).await?)
            }
            Request::Profile { data, person, k, method } => {
                let (plan, cohort) = self.cohort(&data, files, &job)?;
                Reply::Profile(Bytes(cohort.profile(&plan.trying(&method), person, k, &job).await?.to_bytes()))
            }
        })
    }

    fn comparison(&mut self, study: &Study, files: &files::Handler, job: &Job) -> Outcome<Comparison<'_>> {
        let (plan, cohort) = self.cohort(&study.data, files, job)?;
        Ok(Comparison::new(cohort, plan, study.budgets.clone(), &|| now_ms() / 1000.0)?)
    }

    fn cohort(&mut self, data: &Data, files: &files::Handler, job: &Job) -> Outcome<(&Plan, &Cohort)> {
        let held = match self.held.take().filter(|(held, ..)| held == data) {
            Some(held) => held,
            None => {
                job.step("Cutting everyone's trials", 0, 0)?;
                let (mut plan, users, donors) = match &data.recordings {
                    &Recordings::Simulated { task, count } => (
                        Plan { simulated: true, ..Plan::new(task) },
                        evaluate::simulated_people(task, count),
                        Vec::new(),
                    ),
                    Recordings::Files { people, settings } => {
                        (files::plan(settings), files.people(people)?, files.people(&settings.donors)?)
                    }
                };
                plan.seed = data.seed;
                plan.simulated |=
                    users.iter().chain(&donors).flat_map(|person| &person.sources).any(Source::is_simulated);
                let mut cohort = Cohort::new(&plan, &users, job)?;
                cohort.add_donors(&donors, job)?;
                (data.clone(), plan, cohort)
            }
        };
        let (_, plan, cohort) = self.held.insert(held);
        Ok((plan, cohort))
    }
}

/// A method that fails says why, and the others go on.
async fn compare(study: &Study, mut comparison: Comparison<'_>, outbox: Outbox<Reply>) -> Outcome<Reply> {
    let job = outbox.job();
    outbox.send(&Reply::Begun(comparison.outline(controls(Topic::Lab))));
    let report = |method: &str, outcome: attune_engine::Result<_>| {
        let failed = |error: attune_engine::Error| Reply::Failed {
            method: method.to_owned(),
            reason: error.worded(controls(Topic::Lab)),
        };
        outbox.send(&outcome.map_or_else(failed, Reply::Tried));
    };
    report(&study.baseline, comparison.set_baseline(&study.baseline, &job).await);
    for method in &study.methods {
        report(method, comparison.try_method(method, &job).await);
    }
    Ok(Reply::Compared)
}

fn catalogue() -> Catalogue {
    let card = |name: &str, summary: &str, paper: &str| Card {
        name: name.into(),
        summary: summary.into(),
        paper: paper.into(),
    };
    let options = |all: &[(&str, &str)]| all.iter().map(|&(name, takes)| (name.to_owned(), takes.to_owned())).collect();
    let method = |method: &registry::Method| Method {
        card: card(method.name, method.summary, method.paper),
        family: method.family.to_owned(),
        tasks: method.tasks.to_vec(),
        needs_donors: method.needs.donors,
        needs_phase_lock: method.needs.phase_lock,
        trains: method.trains,
        options: options(method.options),
    };
    Catalogue {
        methods: registry::methods().map(method).collect(),
        augmentations: augmentations().map(|(_, name, summary, paper)| card(name, summary, paper)).collect(),
        options: options(registry::COMMON_OPTIONS),
        baselines: Task::every().map(|task| (task, evaluate::usual_baseline(task).to_owned())).collect(),
    }
}
