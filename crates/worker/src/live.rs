//! Calibration and decoding from a live source.

use attune_calibrate::StoredDecoder;
use attune_engine::live::{Control, Guide, Stream};
use attune_engine::{Profile, registry};
use attune_messages::Bytes;
use attune_messages::live::journal::Journal;
use attune_messages::live::{MethodChoice, Reply, Request};
use attune_messages::training::Fitted;

use crate::{Outbox, Outcome};

const NOT_BEGUN: &str = "The calibration was interrupted. Start it again; the trials so far are kept.";

#[derive(Default)]
pub struct Handler {
    guide: Option<Guide>,
    stream: Option<Stream>,
    /// There once the calibration is finished.
    control: Option<Control>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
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
                let Journal { recipe, profile, centre, lessons } = *journal;
                *self = Self::default();
                let people = donors.into_iter().map(crate::library::person).collect::<Outcome<Vec<_>>>()?;
                let profile = profile.map(|bytes| Profile::from_bytes(&bytes.0)).transpose()?;
                let mut guide = Guide::begin(&recipe, &people, profile, &job).await?;
                if !centre.is_empty() {
                    guide.recentre(&centre, &job.unwatched()).await?;
                }
                let total = lessons.len();
                for (done, lesson) in lessons.into_iter().enumerate() {
                    job.step("Going over your earlier trials", done, total)?;
                    guide.learn(lesson, &job.unwatched()).await?;
                }
                let guide = self.guide.insert(guide);
                Ok(Reply::Begun(guide.begun().clone(), guide.standing()))
            }
            request => self.carry_on(request, &job.unwatched()).await,
        }
    }

    async fn carry_on(&mut self, request: Request, job: &attune_calibrate::Job) -> Outcome<Reply> {
        let guide = self.guide.as_mut().ok_or(NOT_BEGUN)?;
        match (request, &mut self.stream, &mut self.control) {
            (Request::Listen { channels, rate_hz, start_s }, stream, control) => {
                *stream = Some(Stream::new(guide.setup(), &channels, rate_hz, start_s)?);
                control.iter_mut().for_each(Control::restart);
            }
            (Request::Samples(samples_uv), Some(stream), _) => stream.push(samples_uv.view()),
            (Request::Gap(len), Some(stream), _) => stream.push_gap(len),
            (Request::Recentre { from_s, to_s }, Some(stream), control) => {
                let windows = stream.windows(from_s, to_s);
                match control {
                    Some(control) => control.recentre(&windows),
                    None => guide.recentre(&windows, job).await?,
                }
                return Ok(Reply::Centred(windows));
            }
            (Request::NextCue, ..) => return Ok(Reply::Cue(guide.next_cue())),
            (Request::Learn { cue, shown }, Some(stream), _) => {
                let lesson = guide.collect(stream, cue, &shown);
                if let Ok(lesson) = &lesson {
                    guide.learn(lesson.clone(), job).await?;
                }
                return Ok(Reply::Learnt(lesson, guide.standing()));
            }
            (Request::Adopt(fitted), ..) => guide.adopt(&stored(fitted))?,
            (Request::Admit(fitted), ..) => guide.admit(&stored(fitted))?,
            (Request::Finish, _, control) => {
                *control = guide.control();
                return Ok(Reply::Report(Box::new(guide.report())));
            }
            (Request::Decode(shown), Some(stream), Some(control)) => {
                return Ok(Reply::Reading(control.decode(stream, &shown)));
            }
            (Request::Profile, _, Some(control)) => {
                return Ok(Reply::Profile(Bytes(guide.profile(control)?.to_bytes())));
            }
            _ => return Err(NOT_BEGUN.into()),
        }
        Ok(Reply::Done)
    }
}

fn stored(fitted: Fitted) -> StoredDecoder {
    StoredDecoder { kind: fitted.kind, state: fitted.state.0 }
}
