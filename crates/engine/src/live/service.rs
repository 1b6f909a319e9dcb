//! The engine's side of a run.

use attune_calibrate::{Job, Setup, StoredDecoder};
use attune_messages::Bytes;
use attune_messages::live::journal::Journal;
use attune_messages::live::report::Standing;
use attune_messages::live::{Begun, MethodChoice, Recorded, Reply, Request};
use attune_messages::training::Fitted;

use super::{Control, Guide, Stream, recipe};
use crate::{Error, Person, Plan, Profile, Result, Source, registry};

/// Holds one user's calibration or profile, and the signal of the current run.
#[derive(Default)]
pub struct Service {
    origin: Option<Origin>,
    stream: Option<Stream>,
    /// There once the calibration is finished.
    control: Option<Control>,
}

/// Where the decoder comes from.
enum Origin {
    Guide(Box<Guide>),
    Profile(Box<Profile>),
}

impl Origin {
    fn setup(&self) -> &Setup {
        match self {
            Self::Guide(guide) => guide.setup(),
            Self::Profile(profile) => &profile.layout.setup,
        }
    }
}

fn not_begun() -> Error {
    Error::Input("The calibration was interrupted. Start it again; the trials so far are kept.".into())
}

impl Service {
    pub fn guiding(guide: Guide) -> Self {
        Self { origin: Some(Origin::Guide(Box::new(guide))), ..Self::default() }
    }

    /// Ready for use, with no calibration.
    pub fn using(profile: Profile) -> Result<Self> {
        let control = Some(Control::of(&profile)?);
        Ok(Self { origin: Some(Origin::Profile(Box::new(profile))), stream: None, control })
    }

    pub fn begun(&self) -> Result<Begun> {
        Ok(match self.origin.as_ref().ok_or_else(not_begun)? {
            Origin::Guide(guide) => guide.begun().clone(),
            Origin::Profile(profile) => {
                Begun { returning: true, ..recipe::begun(&profile.layout.setup, &profile.provenance.method) }
            }
        })
    }

    pub fn guide(&self) -> Option<&Guide> {
        if let Some(Origin::Guide(guide)) = &self.origin { Some(guide) } else { None }
    }

    /// With all that the decoder has adapted to.
    pub fn profile(&self) -> Result<Profile> {
        match self.origin.as_ref().zip(self.control.as_ref()).ok_or_else(not_begun)? {
            (Origin::Guide(guide), control) => guide.profile(control),
            (Origin::Profile(profile), control) => {
                Ok(Profile { decoder: control.decoder().store()?, ..Profile::clone(profile) })
            }
        }
    }

    pub async fn answer(&mut self, request: Request, job: &Job) -> Result<Reply> {
        match request {
            Request::Methods(task) => {
                let choice = |method: &registry::Method| MethodChoice {
                    name: method.name.to_owned(),
                    summary: method.summary.to_owned(),
                    trains: method.trains,
                };
                Ok(Reply::Methods(
                    registry::methods().filter(|method| method.tasks.contains(&task)).map(choice).collect(),
                ))
            }
            Request::Begin(journal, donors) => {
                *self = Self::default();
                let people = donors.into_iter().map(Person::read).collect::<Result<Vec<_>>>()?;
                let guide = resume(*journal, &people, job).await?;
                let reply = Reply::Begun(guide.begun().clone(), guide.standing());
                *self = Self::guiding(guide);
                Ok(reply)
            }
            Request::Recorded(recorded) => {
                *self = Self::default();
                let Recorded { task, method, name, recording, simulated, donors } = *recorded;
                let people = donors.into_iter().map(Person::read).collect::<Result<Vec<_>>>()?;
                let (plan, user) =
                    (Plan { method, simulated, ..Plan::new(task) }, [Source::recording(name, recording)]);
                let guided = Box::pin(super::guide_recordings(plan, &user, &people, job)).await?;
                *self = guided.service;
                Ok(Reply::Begun(self.begun()?, guided.report.standing))
            }
            Request::Open(Bytes(bytes)) => {
                *self = Self::default();
                *self = Self::using(Profile::from_bytes(&bytes)?)?;
                Ok(Reply::Begun(self.begun()?, Standing::default()))
            }
            Request::Profile => Ok(Reply::Profile(Bytes(self.profile()?.to_bytes()))),
            request => self.carry_on(request, &job.unwatched()).await,
        }
    }

    async fn carry_on(&mut self, request: Request, job: &Job) -> Result<Reply> {
        let origin = self.origin.as_mut().ok_or_else(not_begun)?;
        match (request, origin, &mut self.stream, &mut self.control) {
            (Request::Listen { channels, rate_hz, start_s }, origin, stream, control) => {
                *stream = None;
                *stream = Some(Stream::new(origin.setup(), &channels, rate_hz, start_s)?);
                control.iter_mut().for_each(Control::restart);
            }
            (Request::Samples(samples_uv), _, Some(stream), _) => stream.push(samples_uv.view()),
            (Request::Gap(len), _, Some(stream), _) => stream.push_gap(len),
            (Request::Recentre { from_s, to_s }, origin, Some(stream), control) => {
                let windows = stream.windows(from_s, to_s);
                match (control, origin) {
                    (Some(control), _) => control.recentre(&windows),
                    (None, Origin::Guide(guide)) => guide.recentre(&windows, job).await?,
                    (None, Origin::Profile(_)) => return Err(not_begun()),
                }
                return Ok(Reply::Centred(windows));
            }
            (Request::NextCue, Origin::Guide(guide), ..) => return Ok(Reply::Cue(guide.next_cue())),
            (Request::Learn { cue, shown }, Origin::Guide(guide), Some(stream), _) => {
                let lesson = guide.collect(stream, cue, &shown);
                if let Ok(lesson) = &lesson {
                    guide.learn(lesson.clone(), job).await?;
                }
                return Ok(Reply::Learnt(lesson, guide.standing()));
            }
            (Request::Adopt(fitted), Origin::Guide(guide), ..) => guide.adopt(&stored(fitted))?,
            (Request::Admit(fitted), Origin::Guide(guide), ..) => guide.admit(&stored(fitted))?,
            (Request::Finish, Origin::Guide(guide), _, control) => {
                *control = guide.control();
                return Ok(Reply::Report(Box::new(guide.report())));
            }
            (Request::Restart, _, _, Some(control)) => control.restart(),
            (Request::Decode(shown), _, Some(stream), Some(control)) => {
                return Ok(Reply::Reading(control.decode(stream, &shown)));
            }
            _ => return Err(not_begun()),
        }
        Ok(Reply::Done)
    }
}

async fn resume(journal: Journal, people: &[Person], job: &Job) -> Result<Guide> {
    let Journal { recipe, profile, centre, lessons } = journal;
    let profile = profile.map(|bytes| Profile::from_bytes(&bytes.0)).transpose()?;
    let mut guide = Guide::begin(&recipe, people, profile, job).await?;
    if !centre.is_empty() {
        guide.recentre(&centre, &job.unwatched()).await?;
    }
    let total = lessons.len();
    for (done, lesson) in lessons.into_iter().enumerate() {
        job.step("Going over your earlier trials", done, total)?;
        guide.learn(lesson, &job.unwatched()).await?;
    }
    Ok(guide)
}

fn stored(fitted: Fitted) -> StoredDecoder {
    StoredDecoder { kind: fitted.kind, state: fitted.state.0 }
}
