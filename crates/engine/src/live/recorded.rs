//! How recordings would have gone live.

use attune_calibrate::{AnyLearner, Job, Problem};
use attune_messages::Bytes;
use attune_messages::live::course::{Extension, Outlook};
use attune_messages::live::keyboard::Order;
use attune_messages::live::report::Report;
use attune_messages::live::{Begun, REST, Recipe, Reply, Request};
use attune_messages::training::{Fitted, joining_network};
use attune_run::{End, Introduction, Message, News, Script, replaying};
use attune_signal::Recording;
use attune_tasks::USUAL_CERTAINTY;

use super::answers::Answers;
use super::tape::Tape;
use super::{Guide, Player, Service};
use crate::trials::{self, Sitting};
use crate::{ClassMap, Content, Error, Layout, Person, Plan, Profile, Result, Source, donors, listed, registry, teach};

/// A finished calibration.
pub struct Guided {
    /// Ready for use, and for its profile.
    pub service: Service,
    pub report: Report,
    pub outlook: Outlook,
    /// What it would have taken in the page, practice and pauses included.
    pub elapsed_s: f64,
    pub notes: Vec<String>,
}

/// Plays a guided calibration in which the user's recorded trials answer the cues, until it ends or they run out.
pub async fn guide_recordings(mut plan: Plan, user: &[Source], people: &[Person], job: &Job) -> Result<Guided> {
    for (name, value) in Recipe::options() {
        plan.options.0.entry(name).or_insert(value);
    }
    let cutting = crate::cutting::Cutting::of(&plan)?;
    if cutting.piece_s.is_some() {
        return Err(Error::Input(
            "A verdict cannot rest on pieces of one block, so a guided run does not take --split-blocks.".into(),
        ));
    }
    let (user, people) = (&cutting.sources(user), &cutting.people(people));
    let layout = cued_layout(&plan, user)?;
    let mut notes = crate::overview::passed_over(&plan, &layout, user);
    trials::user_sittings(&layout, user, &mut notes)?;
    let mut subject = answers(&plan, &layout, user)?;
    let recipe = Recipe {
        task: plan.task,
        classes: layout.setup.classes.clone(),
        channels: layout.setup.channels.clone(),
        method: plan.method.clone(),
        simulated: plan.simulated,
        seed: plan.seed,
        max_trials: None,
        max_minutes: None,
    };
    let guide = Guide::begin_as_planned(plan.clone(), layout.clone(), &recipe, people, None, job).await?;
    let begun = guide.begun().clone();
    if begun.n_donors == 0 && !people.is_empty() {
        return Err(Error::Input(begun.notes.join("\n")));
    }
    let mut network = Network::prepare(&plan, &layout, &begun, people, job).await?;
    let (mut service, job) = (Service::guiding(guide), job.unwatched());
    let (mut introduction, mut elapsed_s) = (Some(Introduction::Practice), 0.0);
    while let Some(first) = introduction.take() {
        let mut player = Player::new(Script::Calibrate(first), &service, &subject, plan.seed)?;
        loop {
            match (player.next(&mut service, &mut subject, &job).await?, &mut network) {
                (News::Introduced, Some(network)) if network.trials.is_empty() => {
                    network.fit(&mut service, &job).await?
                }
                (News::Learnt(Ok(lesson), _), Some(network)) => {
                    network.trials.extend(lesson.examples.into_iter().map(|one| (one.trial, Some(one.class))));
                    network.fit(&mut service, &job).await?;
                }
                (News::Ended(end), _) => {
                    // The page pauses over spoiled trials, and the user resumes.
                    introduction = matches!(end, End::Spoiled(_)).then_some(Introduction::Done);
                    let may_go_on = |guide: &Guide| guide.outlook().offers.contains(&Extension::GoOn);
                    if end == End::Complete && service.guide().is_some_and(may_go_on) {
                        service.answer(Request::Extend(Extension::GoOn), &job).await?;
                        introduction = Some(Introduction::Done);
                    }
                    break;
                }
                _ => {}
            }
        }
        elapsed_s += player.elapsed_s();
    }
    let (report, outlook) =
        (service.answer(Request::Finish, &job).await?, service.answer(Request::Outlook, &job).await?);
    let (Reply::Report(report), Reply::Outlook(outlook)) = (report, outlook) else {
        return Err(Error::Input("The calibration gave no result.".into()));
    };
    notes.extend(begun.notes);
    if !outlook.left_out.is_empty() {
        notes.push(format!("Faulty from the start, and so left out: {}.", listed(&outlook.left_out)));
    }
    notes.extend(outlook.warning.clone());
    Ok(Guided { service, report: *report, outlook, elapsed_s, notes })
}

/// Streams a recording through a profile. `hear` gets each message, and the time of the last sample that it depends on.
pub async fn use_recording(
    profile: Profile,
    name: &str,
    recording: &Recording,
    hear: impl FnMut(&Message, f64),
) -> Result<()> {
    use_recording_at(USUAL_CERTAINTY, Some(super::ENGLISH), profile, name, recording, hear).await.map(drop)
}

/// The same with a certainty from 0 to 1, and a speller's vocabulary or none.
/// Returns a note for each channel that was faulty.
pub async fn use_recording_at(
    certainty: f64,
    vocabulary: Option<&str>,
    profile: Profile,
    name: &str,
    recording: &Recording,
    mut hear: impl FnMut(&Message, f64),
) -> Result<Vec<String>> {
    trials::check_rate(name, recording.rate_hz)?;
    trials::own_rows(&profile.layout.setup, name, &recording.channels)?;
    let (mut service, mut tape) = (Service::using(profile)?, Tape::new(recording));
    replaying::check(&service.begun()?, &recording.markers).map_err(|fault| {
        Error::Input(format!("In {name}, {fault}. Its markers are {}.", listed(recording.marker_counts().into_keys())))
    })?;
    service.answer(Request::Certainty(certainty), &Job::default()).await?;
    let language = Order::Language { vocabulary: vocabulary.map(str::to_owned), own_words: String::new() };
    service.answer(Request::Keyboard(language), &Job::default()).await?;
    let mut player = Player::new(Script::Replay(recording.markers.clone()), &service, &tape, 0)?;
    loop {
        match player.next(&mut service, &mut tape, &Job::default()).await? {
            News::Message(message, time_s) => hear(&message, time_s),
            News::Ended(_) => break,
            _ => {}
        }
    }
    hear(&Message::Idle, recording.duration_s() - recording.rate_hz.recip());
    Ok(service.fault_notes(name))
}

/// The plan's layout, less the classes that a run does not cue, and less rest if it was not recorded.
fn cued_layout(plan: &Plan, user: &[Source]) -> Result<Layout> {
    let Layout { setup, markers } = plan.layout(user, &[])?;
    let is_recorded = |class| user.iter().flat_map(Source::labels).any(|label| markers.class_of(&label) == Some(class));
    let mut classes = setup.classes.clone();
    classes.retain(|class| !class.eq_ignore_ascii_case(REST) || setup.class(class).is_some_and(is_recorded));
    let cued = attune_tasks::of(plan.task).cued_classes(&classes).map_err(|needs| {
        Error::Input(format!("{needs}; the classes here are {}. Map them with --classes.", listed(&classes)))
    })?;
    let markers = ClassMap(markers.0.into_iter().filter(|(class, _)| cued.contains(class)).collect());
    Plan { classes: Some(markers), ..plan.clone() }.layout(user, &[])
}

fn answers(plan: &Plan, layout: &Layout, user: &[Source]) -> Result<Answers> {
    let Layout { setup: named, markers } = plan.layout(user, &[])?;
    let is_rest = |label: &str| match named.class(REST) {
        Some(rest) => markers.class_of(label) == Some(rest),
        None => label.eq_ignore_ascii_case(REST),
    };
    let mut files = Vec::new();
    for Source { name, content } in user {
        let Content::Recording(recording) = content else {
            return Err(Error::Input(format!(
                "{name} holds trials that are already cut, and a run needs a recording."
            )));
        };
        if recording.n_samples() > 0 {
            let rows = trials::own_rows(&layout.setup, name, &recording.channels)?;
            files.push((recording.clone(), rows.into_iter().flatten().collect()));
        }
    }
    let mut rates_hz: Vec<f64> = files.iter().map(|(recording, _)| recording.rate_hz).collect();
    rates_hz.dedup();
    match rates_hz[..] {
        [rate_hz] => Ok(Answers::new(layout, is_rest, files, rate_hz)),
        [] => Err(Error::Input("A guided calibration needs a recording of the user.".into())),
        _ => Err(Error::Input(format!(
            "One run has one headset, but these recordings have {} samples a second.",
            listed(rates_hz.iter().map(f64::to_string))
        ))),
    }
}

/// The network that the page trains beside the cues. Here each cue waits for it.
struct Network {
    learner: Box<dyn AnyLearner>,
    layout: Layout,
    /// Whether it is the decoder, and not one that joins the committee.
    is_decoder: bool,
    trials: Sitting,
}

impl Network {
    async fn prepare(
        plan: &Plan,
        layout: &Layout,
        begun: &Begun,
        people: &[Person],
        job: &Job,
    ) -> Result<Option<Self>> {
        let joining = joining_network(&begun.method, begun.task, begun.n_donors);
        let Some(method) = begun.trains.then_some(begun.method.as_str()).or(joining) else { return Ok(None) };
        let (method, mut problem) = (registry::find(method)?, plan.problem(&layout.setup));
        if !begun.trains {
            problem.options.0.retain(|name, _| registry::COMMON_OPTIONS.iter().any(|(common, _)| common == name));
        }
        let problem = Problem { donors: donors::usable(layout, people, job, &mut Vec::new())?, ..problem };
        let learner = method.prepare(&problem, job).await?;
        Ok(Some(Self { learner, layout: layout.clone(), is_decoder: begun.trains, trials: Vec::new() }))
    }

    async fn fit(&self, service: &mut Service, job: &Job) -> Result<()> {
        let learner = teach(self.learner.as_ref(), &self.layout.setup, std::slice::from_ref(&self.trials));
        let stored = match learner.fit_decoder(job).await {
            Err(attune_calibrate::Error::TooFewTrials(_)) => return Ok(()),
            decoder => decoder?.store()?,
        };
        let fitted = Fitted { kind: stored.kind, state: Bytes(stored.state), trials: self.trials.len() };
        let request = if self.is_decoder { Request::Adopt(fitted) } else { Request::Admit(fitted) };
        service.answer(request, job).await.map(drop)
    }
}
