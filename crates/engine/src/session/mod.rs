//! One person's day at the device, with no I/O and no clock: calibration, pause, return, verdict, use and saving.
//!
//! A host opens a [`Session`], sends it signal, frame times and buttons, and shows, stores or prints its events. Each run
//! is a script of its task. Scripts are `async` only so that they read in order: they wait for inputs alone.

pub(crate) mod centring;
mod config;
pub(crate) mod cueing;
pub(crate) mod guide;
mod player;
pub(crate) mod port;
pub mod recorded;
pub(crate) mod selections;
mod stream;
pub(crate) mod using;

use std::cell::{Ref, RefCell};
use std::collections::VecDeque;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use attune_calibrate::{Job, Setup};
pub use attune_language::ENGLISH;
use attune_messages::Bytes;
use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::report::{Outlook, Verdict};
use attune_messages::session::{End, Event, Feed, Input, Start, Usage};
use attune_store::Fitted;
use attune_store::profile::UPRIGHT_FACT;
use attune_tasks::Begun;
pub use guide::Guide;
pub use player::{Player, Subject};
pub use stream::Stream;

use crate::tasks::{self, Calibrated, InUse};
use crate::{Error, Note, Participant, Profile, Result};
use cueing::Cueing;
use port::{Halt, Outcome, Port};
use using::Using;

pub struct Session {
    begun: Begun,
    setup: Setup,
    origin: Origin,
    /// There after a verdict, and for a profile.
    in_use: Option<InUse>,
    run: Option<Run>,
    events: VecDeque<Event>,
    /// What waits for the network that is the decoder.
    waiting: Option<Wait>,
    training: Training,
    expects_counts: bool,
    is_turned_back: bool,
    seed: u64,
}

/// Where the decoder comes from.
enum Origin {
    Guide(Rc<RefCell<Guide>>),
    Profile(Box<Profile>),
}

/// One unbroken stretch of calibration or use.
struct Run {
    port: Rc<Port>,
    /// `None` once it has ended.
    script: Option<Pin<Box<dyn Future<Output = Outcome<()>>>>>,
    is_calibration: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Wait {
    Ready,
    Verdict,
}

#[derive(Default)]
struct Training {
    /// How many trials the host was last given.
    n_trials: Option<usize>,
    is_under_way: bool,
}

impl Session {
    pub fn open(start: Start, donors: &[Participant], job: &Job) -> Result<Self> {
        match start {
            Start::Profile(Bytes(bytes)) => Self::using(Profile::from_bytes(&bytes)?),
            Start::Calibration(journal) => {
                let profile = journal.profile.as_deref().map(Profile::from_bytes).transpose()?;
                let expects_counts =
                    journal.expects_counts() || profile.as_ref().is_some_and(|one| one.provenance.expects_counts());
                Ok(Self { expects_counts, ..Self::guiding(Guide::resume(*journal, profile, donors, job)?) })
            }
        }
    }

    /// Ready for use, with no calibration.
    pub fn using(profile: Profile) -> Result<Self> {
        let setup = profile.epoching.setup.clone();
        // Further classes of a profile from files are never chosen.
        if attune_tasks::of(setup.task).cued_classes(&setup.classes).is_err() {
            config::check_classes(&setup)?;
        }
        let options = attune_calibrate::Options(profile.provenance.options.clone());
        let begun = Begun { returning: true, ..config::begun(&setup, &profile.provenance.method, &options) };
        let in_use = InUse::new(Calibrated::of(&profile)?)?;
        let events = [Event::Outlook(in_use.outlook(Outlook::default())), Event::Ready(begun.clone())].into();
        let (expects_counts, seed) = (profile.provenance.expects_counts(), profile.provenance.seed);
        let blank = Self::new(begun, setup, Origin::Profile(Box::new(profile)), seed);
        Ok(Self { in_use: Some(in_use), events, expects_counts, ..blank })
    }

    fn guiding(guide: Guide) -> Self {
        let (begun, setup, seed, standing) =
            (guide.begun().clone(), guide.setup().clone(), guide.seed, guide.standing());
        let blank = Self::new(begun, setup, Origin::Guide(Rc::new(RefCell::new(guide))), seed);
        Self { events: [Event::Standing(standing)].into(), waiting: Some(Wait::Ready), ..blank }
    }

    fn new(begun: Begun, setup: Setup, origin: Origin, seed: u64) -> Self {
        let (events, training) = Default::default();
        let (in_use, run, waiting, expects_counts, is_turned_back) = (None, None, None, false, false);
        Self { begun, setup, origin, in_use, run, events, waiting, training, expects_counts, is_turned_back, seed }
    }

    pub fn begun(&self) -> &Begun {
        &self.begun
    }

    /// What was left out when the calibration began.
    pub fn notes(&self) -> Vec<Note> {
        self.guide().map(|guide| guide.notes.clone()).unwrap_or_default()
    }

    /// The calibration as it stands.
    pub fn guide(&self) -> Option<Ref<'_, Guide>> {
        self.shared_guide().ok().map(|guide| guide.borrow())
    }

    /// Slow work waits for this, when the host has all that the last input gave rise to.
    pub fn send(&mut self, input: Input) -> Result<()> {
        match (&input, self.run.as_ref().filter(|run| run.script.is_some())) {
            (Input::Samples(_), Some(run)) if run.is_calibration => self.shared_guide()?.borrow_mut().get_ready()?,
            (Input::Samples(_), Some(_)) => self.in_use.iter().for_each(InUse::get_ready),
            _ => self.catch_up()?,
        }
        match input {
            Input::Calibrate(feed) => self.calibrate(feed)?,
            Input::Finish => self.finish(),
            Input::Skip => self.take_into_use()?,
            Input::Extend(extension) => self.go_on(|guide| guide.extend(extension))?,
            Input::LiftLimits => {
                self.go_on(Guide::lift_limits)?;
                self.events.push_back(Event::LimitsLifted);
            }
            Input::Borrow(style) => {
                self.shared_guide()?.borrow_mut().borrow_style(style)?;
                self.finish();
            }
            Input::Use(feed, usage) => self.give_commands(feed, usage)?,
            Input::Trained(network) => self.admit(network)?,
            Input::Samples(samples_uv) if self.is_turned_back => self.pass_on(Input::Samples(-samples_uv)),
            input => self.pass_on(input),
        }
        Ok(())
    }

    /// `None` until there is more input. An error ends the run, and no more.
    pub fn next_event(&mut self) -> Result<Option<Event>> {
        if self.events.is_empty() {
            self.advance()?;
        }
        Ok(self.events.pop_front())
    }

    /// The text so far, once the order is carried out. It is empty for a task that writes none.
    pub fn keyboard(&mut self, order: Order) -> Result<Transcript> {
        self.in_use.as_ref().ok_or(Error::Interrupted)?.keyboard(order)
    }

    /// With all that the decoder has adapted to.
    pub fn profile(&self) -> Result<Profile> {
        let decoder = self.in_use.as_ref().ok_or(Error::Interrupted)?.decoder()?;
        match &self.origin {
            Origin::Guide(guide) => {
                let mut profile = guide.borrow().profile(decoder);
                profile.provenance.facts.retain(|name, _| name != UPRIGHT_FACT || !self.is_turned_back);
                Ok(profile)
            }
            Origin::Profile(profile) => Ok(Profile { decoder, ..Profile::clone(profile) }),
        }
    }

    fn shared_guide(&self) -> Result<&Rc<RefCell<Guide>>> {
        if let Origin::Guide(guide) = &self.origin { Ok(guide) } else { Err(Error::Interrupted) }
    }

    fn catch_up(&self) -> Result<()> {
        self.shared_guide().map_or(Ok(()), |guide| guide.borrow_mut().catch_up())
    }

    /// That of the run under way.
    fn port(&self) -> Option<&Port> {
        self.run.as_ref().filter(|run| run.script.is_some()).map(|run| run.port.as_ref())
    }

    fn pass_on(&self, input: Input) {
        if let Some(port) = self.port() {
            port.take(input);
        }
    }

    fn listen(&mut self, feed: Feed) -> Result<Rc<Port>> {
        self.run = None;
        self.is_turned_back = feed.is_negated && self.expects_counts;
        let stream = Stream::new(&self.setup, &feed.channels, feed.rate_hz, feed.start_s)?;
        Ok(Rc::new(Port::new(self.begun.clone(), feed, stream, self.seed)))
    }

    fn calibrate(&mut self, feed: Feed) -> Result<()> {
        let port = self.listen(feed)?;
        let script = tasks::calibrate(Cueing::new(port.clone(), self.shared_guide()?.clone()));
        self.run = Some(Run { port, script: Some(Box::pin(script)), is_calibration: true });
        Ok(())
    }

    fn give_commands(&mut self, feed: Feed, usage: Usage) -> Result<()> {
        let (port, in_use) = (self.listen(feed)?, self.in_use.clone().ok_or(Error::Interrupted)?);
        let using = Using::new(port.clone(), usage, in_use.baseline.clone());
        self.run = Some(Run { port, script: Some(Box::pin(in_use.run(using))), is_calibration: false });
        Ok(())
    }

    fn go_on(&mut self, change: impl FnOnce(&mut Guide) -> Result<()>) -> Result<()> {
        (self.run, self.in_use) = (None, None);
        let guide = self.shared_guide()?.clone();
        change(&mut guide.borrow_mut())?;
        self.events.push_back(Event::Standing(guide.borrow().standing()));
        Ok(())
    }

    fn finish(&mut self) {
        (self.run, self.waiting) = (None, Some(Wait::Verdict));
        self.events.push_back(Event::Finishing);
    }

    fn advance(&mut self) -> Result<()> {
        self.play()?;
        self.train();
        let is_awaited = self.training.is_under_way && self.begun.is_network_the_decoder();
        match self.waiting.take_if(|_| !is_awaited) {
            Some(Wait::Ready) => self.events.push_back(Event::Ready(self.begun.clone())),
            Some(Wait::Verdict) => self.conclude()?,
            None => {}
        }
        Ok(())
    }

    /// Lets the script go as far as the inputs so far allow.
    fn play(&mut self) -> Result<()> {
        let Some(Run { port, script: slot, is_calibration }) = &mut self.run else { return Ok(()) };
        let Some(script) = slot else { return Ok(()) };
        port.report_faults();
        let progress = script.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        self.events.extend(port.take_events());
        let Poll::Ready(outcome) = progress else { return Ok(()) };
        *slot = None;
        let end = match outcome {
            Ok(()) => End::Complete,
            Err(Halt::Ended(end)) => end,
            Err(Halt::Failed(error)) => return Err(error),
        };
        self.events.push_back(Event::Ended(end));
        if *is_calibration && (end == End::Complete || (end == End::OutOfSignal && port.feed.is_recorded)) {
            self.finish();
        }
        Ok(())
    }

    /// Asks for the network anew whenever there are more trials, and the last one has come.
    fn train(&mut self) {
        let is_too_late = self.waiting == Some(Wait::Verdict) && !self.begun.is_network_the_decoder();
        if self.begun.network.is_none() || self.training.is_under_way || self.in_use.is_some() || is_too_late {
            return;
        }
        if let Some(trials) = self.guide().and_then(|guide| guide.trials_to_train_on(self.training.n_trials)) {
            self.training = Training { n_trials: Some(trials.len()), is_under_way: true };
            self.events.push_back(Event::Train(self.begun.clone(), trials));
        }
    }

    fn admit(&mut self, network: Option<Fitted>) -> Result<()> {
        self.training.is_under_way = false;
        let (Some(network), guide) = (network, self.shared_guide()?.clone()) else { return Ok(()) };
        guide.borrow_mut().admit_network(&network.decoder)?;
        self.events.push_back(Event::Standing(guide.borrow().standing()));
        Ok(())
    }

    /// The method may have too few trials for a decoder.
    fn take_into_use(&mut self) -> Result<()> {
        self.catch_up()?;
        let calibrated = self.shared_guide()?.borrow().calibrated();
        (self.run, self.in_use) = (None, calibrated.map(InUse::new).transpose()?);
        Ok(())
    }

    fn conclude(&mut self) -> Result<()> {
        self.take_into_use()?;
        let guide = self.shared_guide()?.clone();
        let (report, outlook) = (guide.borrow().report(), guide.borrow().outlook());
        self.events.push_back(Event::Outlook(self.in_use.iter().fold(outlook, |outlook, one| one.outlook(outlook))));
        // One that is not of the brain is kept only if the user takes it anyway.
        if report.verdict.is_usable() && report.verdict != Verdict::NotTheBrain {
            self.events.push_back(Event::Save(Bytes(self.profile()?.to_bytes())));
        }
        if report.verdict != Verdict::TooShort {
            self.events.push_back(Event::CloseJournal);
        }
        self.events.push_back(Event::Verdict(Box::new(report)));
        Ok(())
    }
}
