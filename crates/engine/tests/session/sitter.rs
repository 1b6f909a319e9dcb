//! A simulated person who sits through the page's own runs.

use attune_calibrate::Job;
use attune_engine::Profile;
use attune_engine::session::{Guide, Player, Session, Subject};
use attune_headsets::simulator::{self, CHANNELS, RATE_HZ, Simulator, Wearer};
use attune_messages::session::report::{Outlook, Report};
use attune_messages::session::{End, Event, Feed, Input, Mode, Reading, Start, Usage};
use attune_signal::Task;
use attune_store::journal::{Config, CueTrials, Extension, Journal};
use attune_tasks::{Imagery, Intent, Scene, Shown, Spoiled, USUAL_CERTAINTY};
use std::cell::Ref;

pub fn config(task: Task) -> Config {
    Config {
        task,
        classes: attune_tasks::of(task).classes(60.0),
        channels: CHANNELS.map(String::from).into(),
        method: "auto".into(),
        simulated: true,
        seed: 1,
        max_trials: None,
        max_minutes: None,
    }
}

pub fn begin(config: &Config, profile: Option<Profile>) -> attune_engine::Result<Guide> {
    Guide::resume(Journal::new(config.clone(), None), profile, &[], &Job::default())
}

/// After a whole first calibration.
pub fn calibrated(task: Task, person: &Wearer, seed: u64) -> Sitter {
    let mut sitter = Sitter::new(&Config { seed, ..config(task) }, None, person, seed);
    sitter.calibrate();
    sitter
}

/// What can go wrong with a trial.
#[derive(Clone, Copy, Debug)]
pub enum Mishap {
    Clench,
    LostFor(f64),
    Late,
    Flat,
}

pub struct Head {
    pub simulator: Simulator,
    /// The headset's gain on each channel.
    pub gains: [f32; CHANNELS.len()],
    /// A further gain on one channel, for a span of time.
    pub fault: Option<(usize, f32, std::ops::Range<f64>)>,
    /// One for each of the next trials.
    pub mishaps: Vec<Mishap>,
    /// Signal from now on that never arrives.
    pub lost_s: f64,
    /// When the newest trial began.
    pub last_trial_s: f64,
    pub is_negated: bool,
}

impl Head {
    pub fn tell(&mut self, event: simulator::Event) {
        self.simulator.schedule(self.simulator.time_s(), event);
    }
}

impl Subject for Head {
    fn feed(&self) -> Feed {
        let (channels, start_s) = (CHANNELS.map(String::from).into(), self.simulator.time_s());
        Feed { channels, rate_hz: RATE_HZ, start_s, is_recorded: false, is_negated: self.is_negated }
    }

    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown {
        let (scene, gains) = (&scenes[0], self.gains);
        let mut shown = scene.shown_at(self.simulator.time_s());
        self.simulator.watch(shown.onset_s, scene, true);
        if scene.is_trial {
            self.last_trial_s = shown.onset_s;
        }
        match self.mishaps.pop_if(|_| scene.is_trial) {
            Some(Mishap::Clench) => self.tell(simulator::Event::Clench),
            Some(Mishap::LostFor(lost_s)) => self.lost_s = lost_s,
            Some(Mishap::Late) => shown.on_time = false,
            Some(Mishap::Flat) => {
                // After a gap, the filters do not ring.
                (self.gains, self.lost_s) = ([0.0; CHANNELS.len()], 0.3);
                self.wait((0.3 * RATE_HZ) as usize, signal);
                shown.onset_s = self.simulator.time_s();
            }
            None => {}
        }
        self.wait((scene.duration_s * RATE_HZ).round() as usize, signal);
        self.gains = gains;
        shown
    }

    fn wait(&mut self, len: usize, signal: &mut Vec<Input>) {
        let lost = len.min((self.lost_s * RATE_HZ).round() as usize);
        self.lost_s -= lost as f64 / RATE_HZ;
        signal.extend((lost > 0).then(|| Input::Gap(self.simulator.next_samples(lost).ncols())));
        let fault = self.fault.clone().filter(|(.., span_s)| span_s.contains(&self.simulator.time_s()));
        let mut samples_uv = self.simulator.next_samples(len - lost);
        fault.into_iter().for_each(|(channel, gain, _)| samples_uv.row_mut(channel).mapv_inplace(|uv| gain * uv));
        samples_uv.rows_mut().into_iter().zip(self.gains).for_each(|(mut row, gain)| row *= gain);
        signal.extend((len > lost).then_some(Input::Samples(samples_uv)));
    }
}

/// A host of the session, which keeps what the page would.
pub struct Sitter {
    pub session: Session,
    pub head: Head,
    player: Player,
    pub certainty: f64,
    pub journal: Journal,
    pub outlook: Outlook,
    pub faults: Vec<Spoiled>,
    pub library: Library,
}

#[derive(Default)]
pub struct Library {
    pub journal: Vec<Vec<u8>>,
    pub profile: Option<Vec<u8>>,
}

impl Sitter {
    /// At the start of a calibration.
    pub fn new(config: &Config, profile: Option<Profile>, person: &Wearer, seed: u64) -> Self {
        let journal = Journal::new(config.clone(), profile.map(|profile| profile.to_bytes()));
        let mut sitter = Self::opening(journal, person, seed);
        sitter.resume();
        sitter
    }

    pub fn opening(journal: Journal, person: &Wearer, seed: u64) -> Self {
        let head = Head {
            simulator: Simulator::new(person, &CHANNELS, RATE_HZ, seed),
            gains: [1.0; CHANNELS.len()],
            fault: None,
            mishaps: Vec::new(),
            lost_s: 0.0,
            last_trial_s: 0.0,
            is_negated: false,
        };
        let mut session = Session::open(Start::Calibration(Box::new(journal.clone())), &[], &Job::default()).unwrap();
        while session.next_event().unwrap().is_some() {}
        let (player, outlook, faults, library) = Default::default();
        Self { session, head, player, certainty: USUAL_CERTAINTY, journal, outlook, faults, library }
    }

    pub fn guide(&self) -> Ref<'_, Guide> {
        self.session.guide().unwrap()
    }

    pub fn cues(&self) -> Vec<CueTrials> {
        self.journal.cues.iter().map(|(trials, _)| trials.clone()).collect()
    }

    pub fn now_s(&self) -> f64 {
        self.head.simulator.time_s()
    }

    pub fn send(&mut self, input: Input) {
        self.session.send(input).unwrap();
    }

    /// These three start a run in place of the one under way.
    pub fn resume(&mut self) {
        self.run(Input::Calibrate(self.head.feed()));
    }

    pub fn start(&mut self, mode: Mode) {
        self.run(Input::Use(self.head.feed(), Usage { mode, recentre: false, certainty: self.certainty }));
    }

    pub fn start_recentred(&mut self) {
        self.run(Input::Use(self.head.feed(), Usage { mode: Mode::Free, recentre: true, certainty: self.certainty }));
    }

    fn run(&mut self, button: Input) {
        while let Some(event) = self.session.next_event().unwrap() {
            self.keep(&event);
        }
        (self.player, self.faults) = Default::default();
        self.send(button);
    }

    fn keep(&mut self, event: &Event) {
        event.write_into(&mut self.journal);
        match event {
            Event::Learnt(..) => self.library.journal.extend(self.journal.entries(self.library.journal.len())),
            Event::CloseJournal => self.library.journal.clear(),
            Event::Save(profile) => self.library.profile = Some(profile.0.clone()),
            Event::Outlook(outlook) => self.outlook = outlook.clone(),
            Event::Faults(faults) => self.faults.clone_from(faults),
            _ => {}
        }
    }

    /// Plays on up to the first event that `pick` takes.
    pub fn until<T>(&mut self, mut pick: impl FnMut(&Event) -> Option<T>) -> T {
        let deadline_s = self.now_s() + 1200.0;
        loop {
            let event = self.player.next(&mut self.session, &mut self.head).unwrap().expect("it never came");
            self.keep(&event);
            if let Some(picked) = pick(&event) {
                return picked;
            }
            assert!(self.now_s() < deadline_s, "it never came");
        }
    }

    /// To the end of the introduction, and from there to the end of each cue.
    pub fn until_standing(&mut self) {
        self.until(|event| matches!(event, Event::Standing(_)).then_some(()));
    }

    pub fn until_end(&mut self) -> End {
        self.until(|event| if let Event::Ended(end) = event { Some(*end) } else { None })
    }

    pub fn until_verdict(&mut self) -> Report {
        self.until(|event| if let Event::Verdict(report) = event { Some(Report::clone(report)) } else { None })
    }

    /// Follows cues until there are no more.
    pub fn calibrate(&mut self) -> Report {
        assert_eq!(self.until_end(), End::Complete);
        self.until_verdict()
    }

    /// Starts a further round.
    pub fn extend(&mut self, extension: Extension) {
        self.send(Input::Extend(extension));
        self.resume();
    }

    pub fn next_reading(&mut self) -> Reading {
        self.until(|event| if let Event::Reading(reading) = event { Some(*reading) } else { None })
    }

    pub fn saved_profile(&self) -> Profile {
        Profile::from_bytes(&self.session.profile().unwrap().to_bytes()).unwrap()
    }

    /// A class, or for P300 a key.
    pub fn want(&mut self, choice: Option<usize>) {
        let begun = self.session.begun();
        let intent = choice.and_then(|choice| match begun.task {
            Task::MotorImagery => Imagery::named(&begun.classes[choice]).map(Intent::Imagine),
            Task::P300 => Some(Intent::Attend(choice)),
            Task::Ssvep | Task::Cvep => attune_tasks::ssvep::tile_of(begun, choice).map(Intent::Attend),
            Task::States => Some(attune_tasks::states::intent(&begun.classes, choice)),
        });
        self.head.tell(simulator::Event::Intend(intent.unwrap_or_default()));
    }
}
