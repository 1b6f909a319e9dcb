//! A simulated person who sits through the page's own runs.

use attune_calibrate::Job;
use attune_engine::Profile;
use attune_engine::live::{Guide, Player, Service, Subject};
use attune_headsets::simulator::{CHANNELS, Event, Intent, Person, RATE_HZ, Simulator};
use attune_messages::live::course::{Extension, Margin, Outlook};
use attune_messages::live::report::Report;
use attune_messages::live::{Lesson, Reading, Recipe, Reply, Request, Shown};
use attune_run::{End, Feed, Input, Introduction, News, Script};
use attune_signal::{Task, Trial};
use attune_tasks::Scene;

pub fn recipe(task: Task) -> Recipe {
    Recipe {
        task,
        classes: attune_tasks::classes(task, 60.0),
        channels: CHANNELS.map(String::from).into(),
        method: "auto".into(),
        simulated: true,
        seed: 1,
        max_trials: None,
        max_minutes: None,
    }
}

pub fn begin(recipe: &Recipe, profile: Option<Profile>) -> attune_engine::Result<Guide> {
    pollster::block_on(Guide::begin(recipe, &[], profile, &Job::default()))
}

pub fn learn(guide: &mut Guide, lesson: Lesson) {
    pollster::block_on(guide.learn(lesson, &Job::default())).unwrap();
}

/// After a whole first calibration.
pub fn calibrated(task: Task, person: &Person, seed: u64) -> Sitter {
    let mut sitter = Sitter::new(&Recipe { seed, ..recipe(task) }, None, person, seed);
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
}

impl Head {
    pub fn tell(&mut self, event: Event) {
        self.simulator.schedule(self.simulator.time_s(), event);
    }
}

impl Subject for Head {
    fn feed(&self) -> Feed {
        Feed { channels: CHANNELS.map(String::from).into(), rate_hz: RATE_HZ, start_s: self.simulator.time_s() }
    }

    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown {
        let (scene, gains) = (&scenes[0], self.gains);
        let mut shown = scene.shown_at(self.simulator.time_s());
        self.simulator.watch(shown.onset_s, scene, true);
        if scene.is_trial {
            self.last_trial_s = shown.onset_s;
        }
        match self.mishaps.pop_if(|_| scene.is_trial) {
            Some(Mishap::Clench) => self.tell(Event::Clench),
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

pub struct Sitter {
    pub service: Service,
    pub head: Head,
    pub player: Player,
    seed: u64,
    /// What a journal would hold.
    pub centre: Vec<Trial>,
    pub lessons: Vec<Lesson>,
    pub margins: Vec<Margin>,
}

impl Sitter {
    /// At the start of a calibration.
    pub fn new(recipe: &Recipe, profile: Option<Profile>, person: &Person, seed: u64) -> Self {
        let guide = begin(recipe, profile).unwrap();
        let script = Script::Calibrate(Introduction::before(&guide.standing()));
        let (service, simulator) = (Service::guiding(guide), Simulator::new(person, &CHANNELS, RATE_HZ, seed));
        let head = Head {
            simulator,
            gains: [1.0; CHANNELS.len()],
            fault: None,
            mishaps: Vec::new(),
            lost_s: 0.0,
            last_trial_s: 0.0,
        };
        let player = Player::new(script, &service, &head, seed).unwrap();
        Self { service, head, player, seed, centre: Vec::new(), lessons: Vec::new(), margins: Vec::new() }
    }

    pub fn guide(&self) -> &Guide {
        self.service.guide().unwrap()
    }

    pub fn now_s(&self) -> f64 {
        self.head.simulator.time_s()
    }

    /// In place of the run under way.
    pub fn start(&mut self, script: Script) {
        self.player = Player::new(script, &self.service, &self.head, self.seed).unwrap();
    }

    /// Plays on up to the first news that `pick` takes.
    pub fn until<T>(&mut self, mut pick: impl FnMut(&News) -> Option<T>) -> T {
        let deadline_s = self.now_s() + 1200.0;
        loop {
            let news =
                pollster::block_on(self.player.next(&mut self.service, &mut self.head, &Job::default())).unwrap();
            match &news {
                News::Centred(windows) => self.centre.clone_from(windows),
                News::Learnt(Ok(lesson), _) => self.lessons.push(lesson.clone()),
                News::Margin(margin) => self.margins.push(margin.clone()),
                _ => {}
            }
            if let Some(picked) = pick(&news) {
                return picked;
            }
            assert!(self.now_s() < deadline_s && !matches!(news, News::Ended(_)), "it never came: {news:?}");
        }
    }

    pub fn until_introduced(&mut self) {
        self.until(|news| matches!(news, News::Introduced).then_some(()));
    }

    pub fn until_end(&mut self) -> End {
        self.until(|news| if let News::Ended(end) = news { Some(*end) } else { None })
    }

    /// Follows cues until there are no more.
    pub fn calibrate(&mut self) -> Report {
        assert_eq!(self.until_end(), End::Complete);
        let Reply::Report(report) = self.ask(Request::Finish) else { panic!("no report") };
        *report
    }

    pub fn ask(&mut self, request: Request) -> Reply {
        pollster::block_on(self.service.answer(request, &Job::default())).unwrap()
    }

    pub fn outlook(&mut self) -> Outlook {
        let Reply::Outlook(outlook) = self.ask(Request::Outlook) else { panic!("no outlook") };
        outlook
    }

    /// Starts a further round.
    pub fn extend(&mut self, extension: Extension) {
        self.ask(Request::Extend(extension));
        self.start(Script::Calibrate(Introduction::Done));
    }

    pub fn next_reading(&mut self) -> Reading {
        self.until(|news| if let News::Reading(reading) = news { Some(*reading) } else { None })
    }

    pub fn saved_profile(&self) -> Profile {
        Profile::from_bytes(&self.service.profile().unwrap().to_bytes()).unwrap()
    }

    /// A class, or for P300 a key.
    pub fn want(&mut self, choice: Option<usize>) {
        let begun = self.guide().begun();
        let intent = choice.map_or(Intent::Rest, |choice| begun.paradigm().intent(begun, choice));
        self.head.tell(Event::Intend(intent));
    }
}
