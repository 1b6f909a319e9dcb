//! Training networks.

mod rehearsal;

use attune_calibrate::{AnyLearner, Error, Job, Options, Setup};
use attune_engine::{Calibration, ClassMap, Plan, Source, teach};
use attune_formats::{ImportOptions, NamedFile};
use attune_messages::Bytes;
use attune_messages::training::{Course, Fitted, Person, Reply, Request, Trials};

use crate::{Outbox, Outcome};

#[derive(Default)]
pub struct Handler {
    prepared: Option<(Setup, Box<dyn AnyLearner>)>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
        match request {
            Request::OpenGpu(_) | Request::Time(_) => Err("this build cannot test devices".into()),
            Request::Prepare(course) => self.prepare(course, &job).await.map(|()| Reply::Prepared),
            Request::Fit(trials) => Ok(Reply::Fitted(self.fit(trials, &job).await?)),
            Request::Rehearse(cast) => rehearsal::rehearse(cast, &job),
        }
    }

    async fn prepare(&mut self, course: Course, job: &Job) -> Outcome<()> {
        self.prepared = None;
        let plan = Plan {
            method: course.method,
            classes: Some(ClassMap::plain(&course.classes)),
            channels: Some(course.channels),
            trial_s: Some(course.trial_s),
            options: Options(course.options.into_iter().collect()),
            ..Plan::new(course.task)
        };
        let people = course.donors.into_iter().map(read).collect::<Outcome<Vec<_>>>()?;
        // As in the guided run, donors who do not suit this headset are left out, even if that leaves none.
        let mut calibration = Calibration::new(plan, &[], &[], job)?;
        calibration.problem.donors = attune_engine::donors::usable(&calibration.layout, &people, job, &mut Vec::new())?;
        drop(people);
        self.prepared = Some((calibration.layout.setup.clone(), calibration.learner(job).await?));
        Ok(())
    }

    async fn fit(&self, trials: Trials, job: &Job) -> Outcome<Option<Fitted>> {
        let (setup, learner) = self.prepared.as_ref().ok_or("the network has not been pre-trained")?;
        let count = trials.len();
        let stored = match teach(learner.as_ref(), setup, &[trials]).fit_decoder(job).await {
            Err(Error::TooFewTrials(_)) => return Ok(None),
            decoder => decoder?.store()?,
        };
        Ok(Some(Fitted { kind: stored.kind, state: Bytes(stored.state), trials: count }))
    }
}

pub(crate) fn read(person: Person) -> Outcome<attune_engine::Person> {
    let files: Vec<_> = person.files.iter().map(|(name, bytes)| NamedFile { name, bytes: &bytes.0 }).collect();
    let source = |index: usize| -> Outcome<Source> {
        let file = files[index];
        Ok(match Source::from_attune_bytes(file.name, file.bytes) {
            Some(source) => source?,
            None => {
                Source::recording(file.name, attune_formats::import(file, &files, &ImportOptions::default())?.recording)
            }
        })
    };
    let sources = attune_formats::recordings_among(&files).into_iter().map(source).collect::<Outcome<_>>()?;
    Ok(attune_engine::Person { name: person.name, sources })
}
