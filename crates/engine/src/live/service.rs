//! The engine's side of a run.

use attune_calibrate::{Job, Setup, StoredDecoder};
use attune_formats::library::Judgement;
use attune_messages::Bytes;
use attune_messages::live::course::Margin;
use attune_messages::live::journal::Journal;
use attune_messages::live::report::Standing;
use attune_messages::live::{Begun, MethodChoice, Recorded, Reply, Request, Spoiled};
use attune_messages::training::{self, Fitted};
use attune_signal::watch::FaultyChannel;

use super::{Control, Guide, Stream, recipe};
use crate::profile::UPRIGHT_FACT;
use crate::{Error, Person, Plan, Profile, Result, Source, registry};

/// Holds one user's calibration or profile, and the signal of the current run.
#[derive(Default)]
pub struct Service {
    origin: Option<Origin>,
    stream: Option<Stream>,
    /// There once the calibration is finished.
    control: Option<Control>,
    certainty: Option<f64>,
    /// Whether the profile or the journal is from before drivers negated any signal.
    expects_counts: bool,
    is_turned_back: bool,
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
        let expects_counts = !profile.provenance.facts.contains_key(UPRIGHT_FACT);
        Ok(Self { origin: Some(Origin::Profile(Box::new(profile))), control, expects_counts, ..Self::default() })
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

    /// A sentence for each channel that the present run has found faulty, in the recording of this name.
    pub fn fault_notes(&self, name: &str) -> Vec<String> {
        let both = self.stream.as_ref().zip(self.origin.as_ref());
        both.map(|(stream, origin)| stream.notes(name, &origin.setup().channels)).unwrap_or_default()
    }

    /// With all that the decoder has adapted to.
    pub fn profile(&self) -> Result<Profile> {
        match self.origin.as_ref().zip(self.control.as_ref()).ok_or_else(not_begun)? {
            (Origin::Guide(guide), control) => {
                let mut profile = guide.profile(control)?;
                profile.provenance.facts.retain(|name, _| name != UPRIGHT_FACT || !self.is_turned_back);
                let judgement = Judgement::from(guide.verdict());
                profile.provenance.facts.insert(Judgement::FACT.to_owned(), judgement.name().to_owned());
                Ok(profile)
            }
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
            Request::Begin(journal, donors) => self.resume(*journal, Vec::new(), donors, job).await,
            Request::Resume(journal, margins, donors) => self.resume(*journal, margins, donors, job).await,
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
            Request::Negated(is_negated) => {
                self.is_turned_back = is_negated && self.expects_counts;
                Ok(Reply::Done)
            }
            Request::Samples(samples_uv) if self.is_turned_back => {
                self.carry_on(Request::Samples(-samples_uv), job).await
            }
            Request::Profile => Ok(Reply::Profile(Bytes(self.profile()?.to_bytes()))),
            request => self.carry_on(request, &job.unwatched()).await,
        }
    }

    async fn resume(
        &mut self,
        journal: Journal,
        margins: Vec<Option<Margin>>,
        donors: Vec<training::Person>,
        job: &Job,
    ) -> Result<Reply> {
        *self = Self::default();
        let people = donors.into_iter().map(Person::read).collect::<Result<Vec<_>>>()?;
        let profile = journal.profile.as_ref().map(|bytes| Profile::from_bytes(&bytes.0)).transpose()?;
        // Lessons have had margins for as long as drivers have negated.
        let expects_counts = (!journal.lessons.is_empty() && margins.first().is_none_or(Option::is_none))
            || profile.as_ref().is_some_and(|profile| !profile.provenance.facts.contains_key(UPRIGHT_FACT));
        let guide = go_over(journal, profile, margins, &people, job).await?;
        let reply = Reply::Begun(guide.begun().clone(), guide.standing());
        *self = Self { expects_counts, ..Self::guiding(guide) };
        Ok(reply)
    }

    async fn carry_on(&mut self, request: Request, job: &Job) -> Result<Reply> {
        let origin = self.origin.as_mut().ok_or_else(not_begun)?;
        match (request, origin, &mut self.stream, &mut self.control) {
            (Request::Listen { channels, rate_hz, start_s }, origin, stream, control) => {
                *stream = None;
                let stream = stream.insert(Stream::new(origin.setup(), &channels, rate_hz, start_s)?);
                control.iter_mut().for_each(Control::restart);
                watch(stream, origin, control.as_ref());
            }
            (Request::Unsound { from_s, to_s }, origin, Some(stream), control) => {
                watch(stream, origin, control.as_ref());
                return Ok(Reply::Unsound(stream.unsound_sensor(from_s, to_s)));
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
            (Request::NextStep, Origin::Guide(guide), ..) => return Ok(Reply::Step(guide.next_step())),
            (Request::Study { cue, shown }, Origin::Guide(guide), Some(stream), _) => {
                let studied = match guide.collect(stream, cue, &shown) {
                    Ok(lesson) => Ok((lesson.clone(), guide.study(lesson, job).await?)),
                    Err(fault) => Err(fault),
                };
                return Ok(Reply::Studied(studied, guide.standing()));
            }
            (Request::Rest(shown), Origin::Guide(guide), Some(stream), _) => guide.rest(stream, &shown),
            (Request::Feedback { end_s }, Origin::Guide(guide), Some(stream), _) => {
                return Ok(Reply::Feedback(guide.feedback(stream, end_s)));
            }
            (Request::Extend(extension), Origin::Guide(guide), _, control) => {
                *control = None;
                guide.extend(extension, job).await?;
                return Ok(Reply::Begun(guide.begun().clone(), guide.standing()));
            }
            (Request::Borrow(fitted), Origin::Guide(guide), ..) => guide.borrow(fitted, job).await?,
            (Request::Outlook, origin, _, control) => {
                let mut outlook = if let Origin::Guide(guide) = origin { guide.outlook() } else { Default::default() };
                control.iter().for_each(|control| control.foresee(&mut outlook));
                return Ok(Reply::Outlook(outlook));
            }
            (Request::Sensors, origin, stream, _) => {
                let Some(stream) = stream else { return Ok(Reply::Sensors(Vec::new())) };
                let in_words = |FaultyChannel { channel, fault, .. }| {
                    Spoiled::Sensor { channel, fault }.in_words(&origin.setup().channels)
                };
                return Ok(Reply::Sensors(stream.faults_since(f64::INFINITY).into_iter().map(in_words).collect()));
            }
            (Request::Question { from_s, to_s }, _, _, Some(control)) => control.ask(from_s, to_s),
            (Request::Certainty(certainty), _, _, control) => {
                self.certainty = Some(certainty);
                control.iter_mut().for_each(|control| control.set_certainty(certainty));
            }
            (Request::Adopt(fitted), Origin::Guide(guide), ..) => guide.adopt(&stored(fitted))?,
            (Request::Admit(fitted), Origin::Guide(guide), ..) => guide.admit(&stored(fitted))?,
            (Request::Finish, Origin::Guide(guide), _, control) => {
                *control = guide.control();
                control
                    .iter_mut()
                    .zip(self.certainty)
                    .for_each(|(control, certainty)| control.set_certainty(certainty));
                return Ok(Reply::Report(Box::new(guide.report())));
            }
            (Request::Restart, _, _, Some(control)) => control.restart(),
            (Request::Keyboard(order), _, _, Some(control)) => {
                return Ok(Reply::Transcript(Box::new(control.keyboard(order)?)));
            }
            (Request::Meters, _, _, Some(control)) => return Ok(Reply::Meters(control.meters())),
            (Request::Surface(surface), _, _, Some(control)) => control.lay_out(surface)?,
            (Request::Glimpse(glimpse), _, Some(stream), Some(control)) => {
                return Ok(Reply::Reading(control.glimpse(stream, &glimpse)?));
            }
            (Request::Decode(shown), _, Some(stream), Some(control)) => {
                return Ok(Reply::Reading(control.decode(stream, &shown)));
            }
            _ => return Err(not_begun()),
        }
        Ok(Reply::Done)
    }
}

/// Has the stream hold its channels against those of the decoder in use, or else of the calibration.
fn watch(stream: &mut Stream, origin: &Origin, control: Option<&Control>) {
    match (control, origin) {
        (Some(control), _) => control.watch(stream),
        (None, Origin::Guide(guide)) => guide.watch(stream),
        (None, Origin::Profile(_)) => {}
    }
}

async fn go_over(
    journal: Journal,
    profile: Option<Profile>,
    margins: Vec<Option<Margin>>,
    people: &[Person],
    job: &Job,
) -> Result<Guide> {
    let Journal { mut recipe, centre, lessons, .. } = journal;
    if lessons.is_empty() {
        recipe::follow_donors(&mut recipe, people);
    }
    let mut guide = Guide::begin(&recipe, people, profile, job).await?;
    if !centre.is_empty() {
        guide.recentre(&centre, &job.unwatched()).await?;
    }
    let (total, mut margins) = (lessons.len(), margins.into_iter());
    for (done, lesson) in lessons.into_iter().enumerate() {
        job.step("Going over your earlier trials", done, total)?;
        match margins.next().flatten() {
            Some(margin) => guide.recall(lesson, margin, &job.unwatched()).await?,
            None => guide.learn(lesson, &job.unwatched()).await?,
        }
    }
    Ok(guide)
}

fn stored(fitted: Fitted) -> StoredDecoder {
    StoredDecoder { kind: fitted.kind, state: fitted.state.0 }
}
