//! A simulated person in front of the page's stimuli, at the page's pace.

use attune_calibrate::Job;
use attune_engine::Profile;
use attune_engine::live::{Guide, Stream};
use attune_headsets::simulator::{CHANNELS, Event, Imagery, Intent, Person, RATE_HZ, Simulator};
use attune_messages::live::stimulus::{self, FLASH_S, PREPARE_S, RECENTRE_S, ROUNDS_PER_CUE};
use attune_messages::live::{Begun, Lesson, Recipe, Shown, Spoiled};
use attune_signal::random::{Random, seeded};
use attune_signal::{Task, Trial};

pub fn recipe(task: Task) -> Recipe {
    Recipe {
        task,
        classes: stimulus::classes(task, 60.0),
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

pub fn recentre(guide: &mut Guide, windows: &[Trial]) {
    pollster::block_on(guide.recentre(windows, &Job::default())).unwrap();
}

/// A whole first calibration.
pub fn calibrated(task: Task, person: &Person, seed: u64) -> (Guide, Sitter) {
    let mut guide = begin(&Recipe { seed, ..recipe(task) }, None).unwrap();
    let mut sitter = Sitter::new(&guide, person, seed);
    recentre(&mut guide, &sitter.practise());
    sitter.calibrate(&mut guide);
    (guide, sitter)
}

pub struct Sitter {
    simulator: Simulator,
    begun: Begun,
    random: Random,
    pub stream: Stream,
    /// The headset's gain on each channel.
    pub gains: [f32; CHANNELS.len()],
}

impl Sitter {
    pub fn new(guide: &Guide, person: &Person, seed: u64) -> Self {
        let mut sitter = Self {
            simulator: Simulator::new(person, &CHANNELS, RATE_HZ, seed),
            begun: guide.begun().clone(),
            random: seeded(seed),
            stream: Stream::new(guide.setup(), &CHANNELS.map(String::from), RATE_HZ, 0.0).unwrap(),
            gains: [1.0; CHANNELS.len()],
        };
        sitter.wait(8.0);
        sitter
    }

    pub fn now_s(&self) -> f64 {
        self.simulator.time_s()
    }

    pub fn tell(&mut self, event: Event) {
        self.simulator.schedule(self.now_s(), event);
    }

    pub fn wait(&mut self, duration_s: f64) {
        let mut samples_uv = self.simulator.next_samples((duration_s * RATE_HZ).round() as usize);
        samples_uv.rows_mut().into_iter().zip(self.gains).for_each(|(mut row, gain)| row *= gain);
        self.stream.push(samples_uv.view());
    }

    /// Time passes, and its signal never arrives.
    pub fn lose(&mut self, duration_s: f64) {
        self.stream.push_gap(self.simulator.next_samples((duration_s * RATE_HZ) as usize).ncols());
    }

    /// A class, or for P300 a key.
    pub fn want(&mut self, choice: Option<usize>) {
        let intent = choice.and_then(|choice| match self.begun.task {
            Task::MotorImagery => Imagery::named(&self.begun.classes[choice]).map(Intent::Imagine),
            Task::P300 => Some(Intent::Attend(choice)),
            Task::Ssvep => self.begun.flickers.iter().position(|&(class, _)| class == choice).map(Intent::Attend),
        });
        self.tell(Event::Intend(intent.unwrap_or_default()));
    }

    /// One trial, or for P300 these rounds of flashes, up to their last sample.
    pub fn watch(&mut self, rounds: usize) -> Vec<Shown> {
        let mut shown = vec![Shown::at(self.now_s())];
        match self.begun.task {
            Task::MotorImagery => {}
            Task::Ssvep => self.tell(Event::Flicker(self.begun.flickers.iter().map(|&(_, hz)| hz).collect())),
            Task::P300 => {
                let flashes: Vec<_> = (0..rounds).flat_map(|_| stimulus::flash_round(&mut self.random)).collect();
                shown = flashes.into_iter().map(|keys| self.flash(keys)).collect();
            }
        }
        self.wait(self.begun.trial_s);
        self.tell(Event::Flicker(Vec::new()));
        shown
    }

    pub fn follow(&mut self, cue: usize) -> Vec<Shown> {
        self.want(None);
        self.wait(PREPARE_S);
        self.want(Some(cue));
        self.watch(ROUNDS_PER_CUE)
    }

    pub fn lesson(&mut self, guide: &mut Guide, cue: usize) -> Result<Lesson, Spoiled> {
        let shown = self.follow(cue);
        guide.collect(&mut self.stream, cue, &shown)
    }

    /// Follows cues until the guide has no more.
    pub fn calibrate(&mut self, guide: &mut Guide) -> Vec<Lesson> {
        let mut lessons = Vec::new();
        while let Some(cue) = guide.next_cue() {
            assert!(self.now_s() < 1200.0, "the calibration does not end");
            if let Ok(lesson) = self.lesson(guide, cue) {
                learn(guide, lesson.clone());
                lessons.push(lesson);
            }
        }
        self.want(None);
        lessons
    }

    /// The windows that a newcomer's decoder is centred on.
    pub fn practise(&mut self) -> Vec<Trial> {
        if self.begun.task != Task::MotorImagery {
            return Vec::new();
        }
        let from_s = self.now_s();
        self.follow(0);
        self.follow(1);
        self.stream.windows(from_s, self.now_s())
    }

    pub fn sit_still(&mut self) -> Vec<Trial> {
        let from_s = self.now_s();
        self.want(None);
        self.wait(RECENTRE_S);
        self.stream.windows(from_s, from_s + RECENTRE_S)
    }

    fn flash(&mut self, keys: Vec<usize>) -> Shown {
        let shown = Shown { keys: keys.clone(), ..Shown::at(self.now_s()) };
        self.tell(Event::Flash(keys));
        self.wait(2.0 * FLASH_S);
        shown
    }
}
