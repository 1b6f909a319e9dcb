//! How recordings would have gone live.

mod answers;
mod tape;

use std::rc::Rc;

use attune_calibrate::{AnyLearner, Crowd, Donor, Job, Problem};
use attune_messages::commands::Message;
use attune_messages::session::keyboard::Order;
use attune_messages::session::report::{Outlook, Report, Verdict};
use attune_messages::session::{End, Event, Input, Mode, Usage, method_options};
use attune_messages::training::Trials;
use attune_signal::{Marker, Recording, Response};
use attune_store::Fitted;
use attune_store::journal::{Config, Extension};
use attune_tasks::REST;
use pollster::block_on;

use super::{Guide, Player, Session, Subject, config};
use crate::{
    ClassMap, Content, Epoching, Error, Note, People, Plan, Profile, Result, Source, donors, listed, registry, teach,
    trials,
};
use answers::Answers;
use tape::Tape;

/// The share of a trial that it may have in common with the last one of its class.
const MOST_OVERLAP: f64 = 0.2;
/// The measured rates of one headset differ by less than this share.
const CLOCK_ERROR: f64 = 0.005;

/// A finished calibration.
pub struct Guided {
    /// Ready for use, and for its profile.
    pub session: Session,
    pub report: Report,
    pub outlook: Outlook,
    /// The session's events from the last trial on, for a host that stores and shows them.
    pub conclusion: Vec<Event>,
    /// What it would have taken in the page, practice and pauses included.
    pub elapsed_s: f64,
    pub notes: Vec<Note>,
}

/// Plays a guided calibration in which the user's recorded trials answer the cues, until it ends or they run out. With
/// an `earlier` profile, the user returns. They resume after every pause, and accept every offer to go on.
pub fn guide(
    mut plan: Plan,
    user: &[Source],
    people: &(impl People + ?Sized),
    earlier: Option<Profile>,
    job: &Job,
) -> Result<Guided> {
    for (name, value) in method_options() {
        plan.options.0.entry(name).or_insert(value);
    }
    let cutting = crate::cutting::Cutting::of(&plan)?;
    if cutting.piece_s.is_some() {
        return Err(Error::SplitBlocks);
    }
    let user = &cutting.sources(user);
    let mut epoching = cued_epoching(&plan, user)?;
    let (Plan { task, method, simulated, seed, .. }, setup) = (plan.clone(), epoching.setup.clone());
    let (classes, channels) = (setup.classes, setup.channels);
    let config = Config { task, classes, channels, method, simulated, seed, max_trials: None, max_minutes: None };
    let mut learning = plan.clone();
    if let Some(earlier) = &earlier {
        let today = epoching.markers;
        (learning, epoching) = config::settle(&config, Some(earlier))?;
        if plan.crowd != Crowd::Shipped {
            learning.crowd = plan.crowd.clone();
        }
        let known = |(class, marker): (String, _)| {
            Some((epoching.setup.classes[epoching.setup.class(&class)?].clone(), marker))
        };
        let markers = today.0.into_iter().filter_map(known).chain(epoching.markers.0.clone());
        let mut markers: Vec<_> = markers.collect();
        markers.sort_by_key(|(class, _)| epoching.setup.class(class));
        epoching.markers = ClassMap(markers);
    }
    let mut notes = crate::overview::passed_over(&plan, &epoching, user);
    trials::user_sittings(&epoching, user, &mut notes)?;
    let mut subject = answers(&plan, &epoching, user)?;
    let mut donor_notes = Vec::new();
    // Whole, since a joining network learns from them too.
    let donors = donors::usable(&epoching, false, people, cutting, job, &mut donor_notes)?;
    if donors.is_empty() && people.count() > 0 {
        return Err(Error::NobodyLeft(donor_notes));
    }
    notes.extend(donor_notes);
    let mut session =
        Session::guiding(Guide::begin(learning.clone(), epoching.clone(), &config, donors.clone(), earlier, job)?);
    let network = pretrain(&learning, &epoching, &session, donors, job)?;
    let (mut player, mut conclusion, mut is_complete) = (Player::default(), Vec::new(), false);
    while let Some(event) = player.next(&mut session, &mut subject)? {
        match event {
            Event::Ready(_) | Event::Ended(End::Spoiled(_)) => session.send(Input::Calibrate(subject.feed()))?,
            // On a recording time stands still, so the network is never late.
            Event::Train(_, trials) => session.send(Input::Trained(fit(network.as_deref(), &epoching, trials)?))?,
            Event::Ended(end) => is_complete = end == End::Complete,
            Event::Finishing => conclusion.clear(),
            Event::Outlook(outlook) if is_complete && outlook.offers.contains(&Extension::GoOn) => {
                session.send(Input::Extend(Extension::GoOn))?;
                session.send(Input::Calibrate(subject.feed()))?;
            }
            event => conclusion.push(event),
        }
    }
    let [Event::Outlook(outlook), .., Event::Verdict(report)] = &conclusion[..] else { return Err(Error::Interrupted) };
    notes.extend(session.notes());
    if !outlook.left_out.is_empty() {
        notes.push(Note::Remark(format!("Faulty from the start, and so left out: {}.", listed(&outlook.left_out))));
    }
    if report.verdict == Verdict::TooShort {
        notes.push(Note::Remark("The recording ran out before its trials could tell a signal from luck.".to_owned()));
    }
    if let Some([one, other]) = &outlook.confused {
        notes.push(Note::Remark(format!("'{one}' and '{other}' could not be told apart.")));
    }
    notes.extend(outlook.confound.clone().map(Note::Confound));
    let (report, outlook) = (Report::clone(report), outlook.clone());
    Ok(Guided { session, report, outlook, conclusion, elapsed_s: player.elapsed_s(), notes })
}

/// Streams a recording through a profile, with a speller's vocabulary or none. `hear` gets each message, and the time of
/// the last sample that it depends on. Returns a note for each channel that was faulty.
pub fn give_commands(
    profile: Profile,
    (name, recording): (&str, &Recording),
    certainty: f64,
    vocabulary: Option<&str>,
    mut hear: impl FnMut(&Message, f64),
) -> Result<Vec<String>> {
    trials::check_rate(name, recording.rate_hz)?;
    trials::own_rows(&profile.epoching.setup, name, &recording.channels)?;
    let (mut session, mut tape, mut player) = (Session::using(profile)?, Tape::new(recording), Player::default());
    session.keyboard(Order::Language { vocabulary: vocabulary.map(str::to_owned), own_words: String::new() })?;
    let mode = Mode::Replay(name.to_owned(), recording.markers.clone());
    session.send(Input::Use(tape.feed(), Usage { mode, recentre: false, certainty }))?;
    while let Some(event) = player.next(&mut session, &mut tape)? {
        if let Event::Message(message, time_s) = event {
            hear(&message, time_s);
        }
    }
    hear(&Message::Idle, recording.duration_s() - recording.rate_hz.recip());
    Ok(session.run.iter().flat_map(|run| run.port.stream().notes(name, &session.setup.channels)).collect())
}

/// The plan's epoching, less the classes that a run does not cue, and less rest if it was not recorded.
fn cued_epoching(plan: &Plan, user: &[Source]) -> Result<Epoching> {
    let Epoching { setup, markers } = plan.epoching(user, &[])?;
    let is_recorded = |class| user.iter().flat_map(Source::labels).any(|label| markers.class_of(&label) == Some(class));
    let mut classes = setup.classes.clone();
    classes.retain(|class| !class.eq_ignore_ascii_case(REST) || setup.class(class).is_some_and(is_recorded));
    let cued = attune_tasks::of(plan.task)
        .cued_classes(&classes)
        .map_err(|needs| Error::NoCuedClasses { needs, classes: classes.clone() })?;
    let markers = ClassMap(markers.0.into_iter().filter(|(class, _)| cued.contains(class)).collect());
    // A code's trial may last many times what a cue needs of it.
    let cue_s = (plan.task.response() == Response::Coded).then(|| setup.trial_s.min(plan.task.usual_trial_s()));
    Plan { classes: Some(markers), trial_s: cue_s.or(plan.trial_s), ..plan.clone() }.epoching(user, &[])
}

fn answers(plan: &Plan, epoching: &Epoching, user: &[Source]) -> Result<Answers> {
    let Epoching { setup: named, markers } = plan.epoching(user, &[])?;
    let is_rest = |label: &str| match named.class(REST) {
        Some(rest) => markers.class_of(label) == Some(rest),
        None => label.eq_ignore_ascii_case(REST),
    };
    let mut files = Vec::new();
    for Source { name, content } in &trials::usable(epoching, user, &mut Vec::new())? {
        let Content::Recording(recording) = content else {
            return Err(Error::AlreadyCut(name.clone()));
        };
        check_overlaps(epoching, name, recording)?;
        if recording.n_samples() > 0 {
            let rows = trials::own_rows(&epoching.setup, name, &recording.channels)?;
            files.push((recording.clone(), rows.into_iter().flatten().collect()));
        }
    }
    let mut rates_hz: Vec<f64> = files.iter().map(|(recording, _)| recording.rate_hz).collect();
    rates_hz.dedup_by(|later, first| (*later / *first - 1.0).abs() < CLOCK_ERROR);
    match rates_hz[..] {
        [rate_hz] => Ok(Answers::new(epoching, is_rest, files, rate_hz)),
        [] => Err(Error::NoRecording),
        _ => Err(Error::MixedRates(rates_hz)),
    }
}

/// Flashes overlap by nature, and are tested against each other.
fn check_overlaps(Epoching { setup, markers }: &Epoching, name: &str, recording: &Recording) -> Result<()> {
    let cue = |marker: &Marker| Some((marker.onset_s, markers.class_of(&marker.label)?));
    let mut cues: Vec<(f64, usize)> =
        recording.markers.iter().filter_map(cue).filter(|_| setup.target().is_none()).collect();
    cues.sort_by(|a, b| a.0.total_cmp(&b.0));
    let overlaps =
        |pair: &&[(f64, usize)]| pair[0].1 == pair[1].1 && pair[1].0 - pair[0].0 < (1.0 - MOST_OVERLAP) * setup.trial_s;
    cues.windows(2).find(overlaps).map_or(Ok(()), |pair| {
        let (file, class) = (name.to_owned(), setup.classes[pair[1].1].clone());
        Err(Error::OverlappingTrials { file, class, onset_s: pair[1].0 })
    })
}

/// The network that the session will ask for, once it has seen the donors.
fn pretrain(
    plan: &Plan,
    epoching: &Epoching,
    session: &Session,
    donors: Vec<Rc<Donor>>,
    job: &Job,
) -> Result<Option<Box<dyn AnyLearner>>> {
    let Some(method) = &session.begun.network else { return Ok(None) };
    let mut problem = plan.problem(&epoching.setup);
    if !session.begun.is_network_the_decoder() {
        problem.options.0.retain(|name, _| registry::COMMON_OPTIONS.iter().any(|(common, _)| common == name));
    }
    let problem = Problem { donors, ..problem };
    block_on(registry::find(method)?.prepare(&problem, job)).map(Some)
}

fn fit(network: Option<&dyn AnyLearner>, epoching: &Epoching, trials: Trials) -> Result<Option<Fitted>> {
    let (Some(network), n_trials) = (network, trials.len()) else { return Ok(None) };
    match block_on(teach(network, &epoching.setup, &[trials]).fit_decoder(&Job::default())) {
        Err(attune_calibrate::Error::TooFewTrials(_)) => Ok(None),
        decoder => Ok(Some(Fitted { decoder: decoder?.store()?, n_trials })),
    }
}
