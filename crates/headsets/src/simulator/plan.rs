//! Whole labelled recordings of simulated people.

use attune_signal::random::seeded;
use attune_signal::{Marker, Recording, Response, Task, code};
use attune_tasks::{Flicker, Imagery, Intent};
use rand::seq::SliceRandom;

use super::{CHANNELS, Event, RATE_HZ, Simulator, Wearer};

const REFRESH_HZ: f64 = 60.0;
const LEAD_S: f64 = 2.0;
const PAUSE_S: f64 = 1.5;
const FLASH_INTERVAL_S: f64 = 0.25;
const NONTARGETS_PER_TARGET: usize = 5;

/// What to record. Start from [`Plan::new`] and change what matters.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub task: Task,
    /// Any of `left`, `right`, `feet` and `tongue`; `target` and `nontarget`; frequencies such as `12Hz`; codes
    /// such as `gold7`; or states.
    /// The person rests during a class with another name.
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub rate_hz: f64,
    /// For P300 these are the targets, and five times as many non-targets come with them.
    pub trials_per_class: usize,
    pub trial_s: f64,
    /// Each seed is another sitting.
    pub seed: u64,
}

impl Plan {
    /// Twenty trials of each of the task's usual classes, on [`CHANNELS`].
    pub fn new(task: Task) -> Self {
        Self {
            task,
            classes: attune_tasks::of(task).classes(REFRESH_HZ),
            channels: owned(&CHANNELS),
            rate_hz: RATE_HZ,
            trials_per_class: 20,
            trial_s: task.usual_trial_s(),
            seed: 0,
        }
    }

    pub fn classes(self, classes: &[impl AsRef<str>]) -> Self {
        Self { classes: owned(classes), ..self }
    }

    pub fn channels(self, channels: &[impl AsRef<str>]) -> Self {
        Self { channels: owned(channels), ..self }
    }

    pub fn rate_hz(self, rate_hz: f64) -> Self {
        Self { rate_hz, ..self }
    }

    pub fn trials_per_class(self, trials_per_class: usize) -> Self {
        Self { trials_per_class, ..self }
    }

    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The recording, with a marker for each trial. The classes come in shuffled rounds, so every start is balanced.
    pub fn record(&self, person: &Wearer) -> Recording {
        let mut simulator = Simulator::new(person, &self.channels, self.rate_hz, self.seed);
        let interval_s =
            if self.task.response() == Response::Evoked { FLASH_INTERVAL_S } else { self.trial_s + PAUSE_S };
        let mut markers = Vec::new();
        for (index, class) in self.order(person).into_iter().enumerate() {
            let onset_s = ((LEAD_S + index as f64 * interval_s) * self.rate_hz).round() / self.rate_hz;
            self.stage(class, onset_s, &mut simulator);
            markers.push(Marker::new(onset_s, self.trial_s, class));
        }
        let end_s = markers.last().map_or(LEAD_S, |last| last.onset_s + self.trial_s + 0.5).ceil();
        let samples_uv = simulator.next_samples((end_s * self.rate_hz).round() as usize);
        Recording { markers, ..Recording::new(self.rate_hz, self.channels.clone(), samples_uv) }
    }

    fn order(&self, person: &Wearer) -> Vec<&str> {
        let repeats = |class: &str| {
            if self.task.response() == Response::Evoked && class != "target" { NONTARGETS_PER_TARGET } else { 1 }
        };
        let mut round: Vec<&str> =
            self.classes.iter().flat_map(|class| std::iter::repeat_n(class.as_str(), repeats(class))).collect();
        let mut random = seeded(self.seed.wrapping_add(person.anatomy_seed));
        let shuffled = |_| {
            round.shuffle(&mut random);
            round.clone()
        };
        (0..self.trials_per_class).flat_map(shuffled).collect()
    }

    fn stage(&self, class: &str, onset_s: f64, simulator: &mut Simulator) {
        let mut intend = |time_s, intent| simulator.schedule(time_s, Event::Intend(intent));
        let end_s = onset_s + self.trial_s;
        match self.task.response() {
            Response::Rhythm => {
                let state = self.classes.iter().position(|known| known == class).filter(|_| self.task == Task::States);
                let imagined = Imagery::named(class).map_or(Intent::Rest, Intent::Imagine);
                intend(onset_s, state.map_or(imagined, |state| attune_tasks::states::intent(&self.classes, state)));
                intend(end_s, Intent::Rest);
            }
            Response::Evoked => {
                intend(onset_s, Intent::Attend(0));
                simulator.schedule(onset_s, Event::Flash(vec![usize::from(class != "target")]));
            }
            Response::Steady | Response::Coded => {
                let flicker = |name: &String| match code::of_classes(std::slice::from_ref(name), None) {
                    Ok(mut own) => own.pop()?.map(Flicker::Coded),
                    Err(_) => Some(Flicker::Cosine { hz: name.strip_suffix("Hz")?.parse().ok()?, phase: 0.0 }),
                };
                let (names, flickers): (Vec<&String>, Vec<Flicker>) =
                    self.classes.iter().filter_map(|name| Some((name, flicker(name)?))).unzip();
                intend(onset_s, names.iter().position(|name| *name == class).map_or(Intent::Rest, Intent::Attend));
                simulator.schedule(onset_s, Event::Flicker(flickers));
                simulator.schedule(end_s, Event::Flicker(Vec::new()));
            }
        }
    }
}

fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}
