//! Hosts the page's session.

use attune_engine::session::{Session, recorded};
use attune_engine::{Error, Note, Participant, Plan, Source, registry};
use attune_messages::session::{Event, Input, MethodChoice, Recorded, Reply, Request};
use attune_messages::{Bytes, Topic, training};

use crate::wording::controls;
use crate::{Outbox, Outcome, stored};

pub type ReadPerson = fn(training::Person) -> attune_engine::Result<Participant>;

/// Donors came before the means to read them.
#[derive(Debug, thiserror::Error)]
#[error("the donors cannot be read yet")]
pub struct Unread;

#[derive(Default)]
pub struct Handler(Option<Session>);

impl Handler {
    pub async fn handle(
        &mut self,
        request: Request,
        read_person: Option<ReadPerson>,
        outbox: Outbox<Reply>,
    ) -> Outcome<Reply> {
        let read = |donors: Vec<training::Person>| -> Outcome<Vec<Participant>> {
            donors.into_iter().map(|donor| Ok(read_person.ok_or(Unread)?(donor)?)).collect()
        };
        let mut events = Vec::new();
        match request {
            Request::Methods(task) => {
                let choice = |&registry::Method { name, summary, trains, .. }| MethodChoice {
                    name: name.into(),
                    summary: summary.into(),
                    trains,
                };
                return Ok(Reply::Methods(
                    registry::methods().filter(|method| method.tasks.contains(&task)).map(choice).collect(),
                ));
            }
            Request::Keyboard(order) => return Ok(Reply::Transcript(Box::new(self.session()?.keyboard(order)?))),
            Request::Profile => return Ok(Reply::Profile(Bytes(self.session()?.profile()?.to_bytes()))),
            Request::Describe(profile) => return Ok(Reply::Described(Box::new(stored::describe(&profile.0)?))),
            Request::Open(start, donors) => {
                self.0 = None;
                self.0 = Some(Session::open(start, &read(donors)?, &outbox.job())?);
            }
            Request::OpenRecorded(request) => {
                self.0 = None;
                let Recorded { task, method, name, recording, simulated, donors } = *request;
                let (plan, user) =
                    (Plan { method, simulated, ..Plan::new(task) }, [Source::recording(name, recording)]);
                let guided = recorded::guide(plan, &user, &read(donors)?, None, &outbox.job())?;
                events =
                    [vec![Event::Finishing, Event::Ready(guided.session.begun().clone())], guided.conclusion].concat();
                self.0 = Some(guided.session);
            }
            Request::Send(inputs) => {
                // Before anything has changed, since the request is then served again.
                if inputs.iter().any(|input| matches!(input, Input::Trained(Some(_)) | Input::Borrow(_))) {
                    registry::later::part()?;
                }
                let session = self.session()?;
                inputs.into_iter().try_for_each(|input| session.send(input))?;
            }
        }
        while let Some(event) = self.session()?.next_event()? {
            events.push(event);
        }
        for event in &mut events {
            if let Event::Ready(begun) = event {
                begun.notes = Note::all_worded(&self.session()?.notes(), controls(Topic::Session));
            }
        }
        Ok(Reply::Events(events))
    }

    fn session(&mut self) -> Outcome<&mut Session> {
        Ok(self.0.as_mut().ok_or(Error::Interrupted)?)
    }
}
