//! Calibration on recordings from files.

mod excerpt;
mod fitting;
mod twins;

use std::collections::BTreeMap;

use attune_engine::{Content, Note, Participant, Source, overview, registry};
use attune_formats::{ImportOptions, NamedFile, Problem, archive};
use attune_headsets::simulator;
use attune_messages::files::{Extent, Method, Refusal, Reply, Request, Settings, SourceId, Summary};
use attune_messages::{Bytes, Topic};
use attune_signal::Task;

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
            Request::Open { files, options } => Reply::Opened(self.open(&files, attached, &options).await),
            Request::Simulate { id, task, person } => {
                Reply::Opened(vec![(id, Ok(self.keep(id, simulated(task, person), Vec::new())))])
            }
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
            Request::Unpack(name) => {
                let bytes = attached.first().ok_or("no file came with the request")?.bytes(&name).await?;
                let files = archive::unpack(NamedFile { name: &name, bytes: &bytes })
                    .map_err(|problem| format!("{name}: {problem}"))?;
                files.into_iter().for_each(|(path, bytes)| outbox.send(&Reply::Member(path, Bytes(bytes))));
                Reply::Closed
            }
            Request::Overview(settings) => {
                let (user, donors) = (self.sources(&settings.user)?, self.people(&settings.donors)?);
                let say = controls(Topic::Files);
                Reply::Overview(match overview::describe(&plan(&settings), &user, &donors) {
                    Ok((sentences, notes)) => [sentences.to_vec(), Note::all_worded(&notes, say)].concat(),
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

    async fn open(
        &mut self,
        files: &[(SourceId, String)],
        attached: &[Attachment],
        options: &ImportOptions,
    ) -> Vec<(SourceId, Result<Summary, Refusal>)> {
        let (mut answers, mut read) = (Vec::new(), Vec::new());
        for ((id, name), file) in files.iter().zip(attached) {
            match file.recording(name, options).await {
                Ok(bytes) => read.push((*id, name, bytes)),
                Err(reason) => answers.push((*id, Err(Refusal::Failed(reason)))),
            }
        }
        let named: Vec<_> = read.iter().map(|(_, name, bytes)| NamedFile { name, bytes }).collect();
        for index in attune_formats::recordings_among(&named) {
            let (id, opened) = (read[index].0, open(named[index], &named, options));
            answers.push((id, opened.map(|(source, notes)| self.keep(id, source, notes))));
        }
        answers
    }

    fn keep(&mut self, id: SourceId, source: Source, notes: Vec<String>) -> Summary {
        let (signal, labels) = match &source.content {
            Content::Recording(recording) => (
                Some(Extent {
                    rate_hz: recording.rate_hz,
                    duration_s: recording.duration_s(),
                    first_marker_s: recording.markers.first().map(|marker| marker.onset_s),
                }),
                recording.marker_counts().into_iter().collect(),
            ),
            Content::Trials(trials) => {
                let count =
                    |class| trials.visits.iter().flat_map(|visit| &visit.classes).filter(|c| **c == class).count();
                (
                    None,
                    trials.setup.classes.iter().enumerate().map(|(class, name)| (name.clone(), count(class))).collect(),
                )
            }
        };
        let summary = Summary { channels: source.channels().to_vec(), signal, labels, notes };
        self.sources.insert(id, source);
        summary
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

/// The source in `file`, with the notes on reading it.
fn open(file: NamedFile, companions: &[NamedFile], options: &ImportOptions) -> Result<(Source, Vec<String>), Refusal> {
    if let Some(stored) = Source::from_attune_bytes(file.name, file.bytes) {
        return Ok((stored.map_err(|error| Refusal::Failed(format!("{}: {error}", file.name)))?, Vec::new()));
    }
    let imported = attune_formats::import(file, companions, options).map_err(|error| match error.problem {
        Problem::Question(question) => Refusal::Question(question),
        _ => Refusal::Failed(error.to_string()),
    })?;
    Ok((Source::recording(file.name, imported.recording), imported.notes))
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
        summary: method.summary.to_owned(),
        options: method.options.iter().map(|(name, takes)| (name.to_string(), takes.to_string())).collect(),
    }
}
