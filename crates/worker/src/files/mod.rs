//! Calibration on recordings from files.

mod excerpt;
mod session;
mod twins;

use std::collections::BTreeMap;

use attune_engine::{Content, Person, Source, registry};
use attune_formats::{ImportOptions, NamedFile};
use attune_headsets::simulator;
use attune_messages::files::{Extent, File, Method, Refusal, Reply, Request, Settings, SourceId, Summary};
use attune_signal::Task;

use crate::{Outbox, Outcome};
use session::Session;
pub use session::plan;

#[derive(Default)]
pub struct Handler {
    sources: BTreeMap<SourceId, Source>,
    /// Kept so that another number of trials need not wait for the donors again.
    session: Option<Session>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        Ok(match request {
            Request::Open { files, options } => Reply::Opened(self.open(&files, &options)),
            Request::Simulate { id, task, person } => {
                Reply::Opened(vec![(id, Ok(self.keep(id, simulated(task, person), Vec::new())))])
            }
            Request::Close(ids) => {
                self.sources.retain(|id, _| !ids.contains(id));
                self.session = None;
                Reply::Closed
            }
            Request::Excerpt { id, start_s, span_s, channels } => match &self.source(id)?.content {
                Content::Recording(recording) => Reply::Excerpt(excerpt::of(recording, start_s, span_s, channels)),
                Content::Trials(_) => return Err("this file holds trials, and no continuous signal".into()),
            },
            Request::Methods => Reply::Methods(registry::methods().map(method).collect()),
            Request::Calibrate { settings, k } => {
                self.calibrate(settings, k, outbox).await.map_err(|error| without_flags(&error.to_string()))?
            }
        })
    }

    fn source(&self, id: SourceId) -> Outcome<&Source> {
        Ok(self.sources.get(&id).ok_or("a file is no longer open; remove it and add it again")?)
    }

    fn open(&mut self, files: &[File], options: &ImportOptions) -> Vec<(SourceId, Result<Summary, Refusal>)> {
        let named: Vec<_> = files.iter().map(|file| NamedFile { name: &file.name, bytes: &file.bytes.0 }).collect();
        let open = |index: usize| {
            let (id, file) = (files[index].id, named[index]);
            let opened = match Source::from_attune_bytes(file.name, file.bytes) {
                Some(Ok(source)) => Ok((source, Vec::new())),
                Some(Err(error)) => Err(Refusal::Stored(format!("{}: {error}", file.name))),
                None => attune_formats::import(file, &named, options)
                    .map(|imported| (Source::recording(file.name, imported.recording), imported.notes))
                    .map_err(Refusal::Recording),
            };
            (id, opened.map(|(source, notes)| self.keep(id, source, notes)))
        };
        attune_formats::recordings_among(&named).into_iter().map(open).collect()
    }

    fn keep(&mut self, id: SourceId, source: Source, notes: Vec<String>) -> Summary {
        let (signal, labels) = match &source.content {
            Content::Recording(recording) => (
                Some(Extent { rate_hz: recording.rate_hz, duration_s: recording.duration_s() }),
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

    pub fn people(&self, people: &[(String, Vec<SourceId>)]) -> Outcome<Vec<Person>> {
        people.iter().map(|(name, ids)| Ok(Person { name: name.clone(), sources: self.sources(ids)? })).collect()
    }

    async fn calibrate(&mut self, settings: Settings, k: usize, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
        let session = match self.session.take().filter(|session| session.settings == settings) {
            Some(session) => session,
            None => {
                let (user, donors) = (self.sources(&settings.user)?, self.people(&settings.donors)?);
                Session::new(settings, user, donors, &job).await?
            }
        };
        Ok(Reply::Calibrated(Box::new(self.session.insert(session).report(k, &job).await?)))
    }
}

fn simulated(task: Task, person: u64) -> Source {
    // The user needs trials to be tested on as well.
    let trials = if person == 0 { 50 } else { 20 };
    let recording = simulator::Plan::new(task).trials_per_class(trials).record(&simulator::Person::typical(person));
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

/// The engine's advice names flags of the command line; this names their places on the page.
pub fn without_flags(message: &str) -> String {
    const PLACES: [(&str, &str); 5] = [
        ("with --classes", "in the table of markers"),
        ("as in --classes", "as in"),
        ("with --channels", "under Advanced"),
        ("lower --trials", "choose fewer under Advanced"),
        ("with --seconds", "under Advanced"),
    ];
    PLACES.iter().fold(message.to_owned(), |message, (flag, place)| message.replace(flag, place))
}
