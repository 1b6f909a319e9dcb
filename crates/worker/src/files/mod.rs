//! Calibration on recordings from files.

mod excerpt;
mod fitting;
mod twins;

use std::collections::BTreeMap;

use attune_engine::{Content, Note, Participant, Source, overview, registry};
use attune_headsets::simulator;
use attune_messages::Topic;
use attune_messages::files::{Extent, Method, Reply, Request, Settings, SourceId, Summary};
use attune_signal::Task;

use crate::import::{self, Read};
use crate::wording::controls;
use crate::{Attachment, Outbox, Outcome};
use fitting::Fitting;
pub use fitting::plan;

#[derive(Default)]
pub struct Handler {
    sources: BTreeMap<SourceId, Source>,
    /// Kept so that another number of trials need not wait for the donors again.
    fitting: Option<Fitting>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
        Ok(match request {
            Request::Open(id, opening) => match (import::read(&opening, attached).await?, opening.paths[0].clone()) {
                (Read::Question(question), _) => Reply::Question(question),
                (Read::Trials(bytes), name) => self.keep(id, Source::read(name, &bytes)?, Vec::new()),
                (Read::Recording(imported), name) => {
                    self.keep(id, Source::recording(name, imported.recording), imported.notes)
                }
            },
            Request::Simulate { id, task, person } => self.keep(id, simulated(task, person), Vec::new()),
            Request::Close(ids) => {
                self.sources.retain(|id, _| !ids.contains(id));
                self.fitting = None;
                Reply::Closed
            }
            Request::Excerpt { id, start_s, span_s, channels } => match &self.source(id)?.content {
                Content::Recording(recording) => Reply::Excerpt(excerpt::of(recording, start_s, span_s, channels)),
                Content::Trials(_) => return Err("this file holds trials, and no continuous signal".into()),
            },
            Request::Material { k } => self.fitting.as_ref().ok_or("calibrate again first")?.material(k),
            Request::Savings => self.fitting.as_ref().ok_or("calibrate again first")?.savings(&outbox.job()).await?,
            Request::Overview(settings, users) => {
                let (users, donors) = (self.people(&users)?, self.people(&settings.donors)?);
                let say = controls(Topic::Files);
                Reply::Overview(match overview::describe(&plan(&settings), &users, &donors) {
                    Ok((sentences, notes)) => [sentences, Note::all_worded(&notes, say)].concat(),
                    Err(error) => vec![error.worded(say)],
                })
            }
            Request::Methods => Reply::Methods(registry::methods().map(method).collect()),
            Request::Calibrate { settings, k } => self.calibrate(settings, k, outbox).await?,
        })
    }

    fn source(&self, id: SourceId) -> Outcome<&Source> {
        Ok(self.sources.get(&id).ok_or("a file is no longer open; remove it and add it again")?)
    }

    fn keep(&mut self, id: SourceId, source: Source, notes: Vec<String>) -> Reply {
        let signal = match &source.content {
            Content::Recording(recording) => Some(Extent {
                rate_hz: recording.rate_hz,
                duration_s: recording.duration_s(),
                first_marker_s: recording.markers.first().map(|marker| marker.onset_s),
            }),
            Content::Trials(_) => None,
        };
        let summary = Summary {
            channels: source.channels().to_vec(),
            signal,
            labels: source.counts().into_iter().collect(),
            notes,
        };
        self.sources.insert(id, source);
        Reply::Opened(summary)
    }

    fn sources(&self, ids: &[SourceId]) -> Outcome<Vec<Source>> {
        ids.iter().map(|id| self.source(*id).cloned()).collect()
    }

    pub fn people(&self, people: &[(String, Vec<SourceId>)]) -> Outcome<Vec<Participant>> {
        people.iter().map(|(name, ids)| Ok(Participant { name: name.clone(), sources: self.sources(ids)? })).collect()
    }

    async fn calibrate(&mut self, settings: Settings, k: usize, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
        let fitting = match self.fitting.take().filter(|fitting| fitting.settings == settings) {
            Some(fitting) => fitting,
            None => {
                let (user, donors) = (self.sources(&settings.user)?, self.people(&settings.donors)?);
                Fitting::new(settings, user, donors, &job).await?
            }
        };
        Ok(Reply::Calibrated(Box::new(self.fitting.insert(fitting).report(k, &job).await?)))
    }
}

fn simulated(task: Task, person: u64) -> Source {
    // The user needs trials to be tested on as well.
    let (who, trials) =
        if person == 0 { (simulator::Wearer::ordinary(), 50) } else { (simulator::Wearer::typical(person), 20) };
    let recording = simulator::Plan::new(task).trials_per_class(trials).record(&who);
    Source::recording(format!("simulated person {person}"), recording)
}

fn method(method: &registry::Method) -> Method {
    Method {
        name: method.name.to_owned(),
        tasks: method.tasks.to_vec(),
        needs_phase_lock: method.needs.phase_lock,
        summary: method.summary.to_owned(),
        options: method.options.iter().map(|(name, takes)| (name.to_string(), takes.to_string())).collect(),
    }
}
