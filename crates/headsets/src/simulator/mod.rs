//! A seeded, streaming EEG simulator. It proves the plumbing, never an accuracy.
//!
//! Sources under the scalp are mixed by electrode position. The simulated [`Wearer`] responds to the [`Event`]s that
//! they are told of: what they intend, and what the screen shows.

mod evoked;
mod head;
mod noise;
mod plan;
mod rhythms;
mod wearer;

use std::collections::VecDeque;
use std::f64::consts::TAU;

use attune_signal::random::{Random, normal, seeded};
use attune_signal::switch::Gesture;
use attune_tasks::Intent;
use attune_tasks::{Flicker, Scene, Stimulus};
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use evoked::Evoked;
use head::Head;
use noise::{Blinks, Pink};
pub use plan::Plan;
use rhythms::Rhythms;
pub use wearer::Wearer;

/// A montage that serves every task.
pub const CHANNELS: [&str; 8] = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"];
pub const RATE_HZ: f64 = 250.0;
/// The channels and the rate for a rehearsal with a Muse's limits.
pub const MUSE: (&[&str], f64) = (&["TP9", "AF7", "AF8", "TP10"], 256.0);

const BACKGROUND_UV: f64 = 6.0;
const SENSOR_UV: f64 = 2.0;
const CLENCH_UV: f64 = 250.0;
const LOOSE_UV: f64 = 30.0;
const CLENCH_S: f64 = 1.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    Intend(Intent),
    EyesClosed(bool),
    /// These items light up once.
    Flash(Vec<usize>),
    /// Item `i` starts its flicker. An empty list ends them.
    Flicker(Vec<Flicker>),
    /// A second of muscle noise, which spoils a trial.
    Clench,
    /// The electrode with this number comes loose, and any other is put back.
    Loosen(Option<usize>),
    /// One blink on purpose, which is firmer than the usual ones. With a negative sign, the rise of the lids alone.
    Blink(f64),
}

#[derive(Debug)]
pub struct Simulator {
    rate_hz: f64,
    produced: u64,
    random: Random,
    upcoming: VecDeque<(f64, Event)>,
    intent: Intent,
    eyes_closed: bool,
    clench_ends_s: f64,
    loose: Option<usize>,
    /// Whether a flicker goes on until the next scene.
    is_lingering: bool,
    mains_hz: f64,
    head: Head,
    background: Vec<Pink>,
    rhythms: Rhythms,
    evoked: Evoked,
    blinks: Blinks,
}

impl Simulator {
    /// Each `seed` is another sitting of the same person. A channel with no 10-10 name is given a place.
    pub fn new(person: &Wearer, channels: &[impl AsRef<str>], rate_hz: f64, seed: u64) -> Self {
        let mut random = seeded(seed ^ person.anatomy_seed.rotate_left(32));
        Self {
            rate_hz,
            produced: 0,
            upcoming: VecDeque::new(),
            intent: Intent::Rest,
            eyes_closed: false,
            clench_ends_s: 0.0,
            loose: None,
            is_lingering: false,
            mains_hz: person.mains_hz,
            head: Head::new(person, channels, &mut random),
            background: vec![Pink::new(rate_hz); head::BACKGROUND_SOURCES],
            rhythms: Rhythms::new(person, rate_hz),
            evoked: Evoked::new(person),
            blinks: Blinks::default(),
            random,
        }
    }

    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The time of the next sample.
    pub fn time_s(&self) -> f64 {
        self.produced as f64 / self.rate_hz
    }

    pub fn intent(&self) -> Intent {
        self.intent
    }

    /// `event` happens at `time_s`. If that is past, what is left of the response still has the right timing.
    pub fn schedule(&mut self, time_s: f64, event: Event) {
        let place = self.upcoming.partition_point(|(earlier_s, _)| *earlier_s <= time_s);
        self.upcoming.insert(place, (time_s, event));
    }

    /// The person sees `scene` from `onset_s` on and, if `is_obedient`, does as it asks.
    pub fn watch(&mut self, onset_s: f64, scene: &Scene, is_obedient: bool) {
        if let Some(intent) = scene.asks.filter(|&intent| is_obedient || intent == Intent::Rest) {
            self.schedule(onset_s, Event::Intend(intent));
        }
        if std::mem::replace(&mut self.is_lingering, scene.lingers_s > 0.0) {
            self.schedule(onset_s, Event::Flicker(Vec::new()));
        }
        match &scene.stimulus {
            Stimulus::None => {}
            Stimulus::Flash { keys, .. } => self.schedule(onset_s, Event::Flash(keys.clone())),
            Stimulus::Flicker(flickers) => {
                self.schedule(onset_s, Event::Flicker(flickers.clone()));
                if !self.is_lingering {
                    self.schedule(onset_s + scene.duration_s, Event::Flicker(Vec::new()));
                }
            }
        }
    }

    /// The person works their switch.
    pub fn make(&mut self, gesture: Gesture) {
        let events = match gesture {
            Gesture::LongBlink => vec![(0.2, Event::Blink(1.0)), (1.0, Event::Blink(-1.0))],
            Gesture::DoubleBlink => vec![(0.2, Event::Blink(1.0)), (0.6, Event::Blink(1.0))],
            Gesture::Clench => vec![(0.2, Event::Clench)],
        };
        events.into_iter().for_each(|(in_s, event)| self.schedule(self.time_s() + in_s, event));
    }

    /// The next `len` samples (channels x samples). The signal does not depend on how it is divided into calls.
    pub fn next_samples(&mut self, len: usize) -> Array2<f32> {
        let mut samples_uv = Array2::zeros((self.head.n_channels(), len));
        let mut sources_uv = Vec::new();
        for mut column in samples_uv.columns_mut() {
            let time_s = self.time_s();
            while let Some((onset_s, event)) = self.upcoming.pop_front_if(|(onset_s, _)| *onset_s <= time_s) {
                self.react(onset_s, event);
            }
            self.step_sources(time_s, &mut sources_uv);
            let noise_uv = if time_s < self.clench_ends_s { CLENCH_UV } else { SENSOR_UV };
            let scalp_uv: Array1<f64> = self.head.scalp_from_sources.dot(&ndarray::aview1(&sources_uv));
            let scalp_uv = scalp_uv + self.blinks.on_every_channel(time_s);
            for (channel, (sample, clean)) in column.iter_mut().zip(scalp_uv).enumerate() {
                let noise_uv = if self.loose == Some(channel) { noise_uv.max(LOOSE_UV) } else { noise_uv };
                *sample = (clean + noise_uv * normal(&mut self.random)) as f32;
            }
            self.produced += 1;
        }
        samples_uv
    }

    /// In the order of the columns of [`Head::scalp_from_sources`].
    fn step_sources(&mut self, time_s: f64, sources_uv: &mut Vec<f64>) {
        let random = &mut self.random;
        sources_uv.clear();
        sources_uv.extend(self.background.iter_mut().map(|pink| BACKGROUND_UV * pink.step(random)));
        sources_uv.extend(self.rhythms.step(self.eyes_closed, random));
        sources_uv.extend(self.evoked.at(time_s));
        let blink_uv = self.blinks.at(time_s, random);
        sources_uv.push(if self.eyes_closed { 0.0 } else { blink_uv });
        sources_uv.push((TAU * self.mains_hz * time_s).sin());
    }

    fn react(&mut self, onset_s: f64, event: Event) {
        match event {
            Event::Intend(intent) if intent == self.intent => {}
            Event::Intend(intent) => {
                if [self.intent, intent].contains(&Intent::CloseEyes) {
                    self.eyes_closed = intent == Intent::CloseEyes;
                }
                self.rhythms.is_calculating = intent == Intent::Calculate;
                self.intent = intent;
                let imagery = if let Intent::Imagine(imagery) = intent { Some(imagery) } else { None };
                self.rhythms.imagine(imagery, &mut self.random);
                self.evoked.attend(if let Intent::Attend(item) = intent { Some(item) } else { None });
            }
            Event::EyesClosed(closed) => self.eyes_closed = closed,
            Event::Flash(_) | Event::Flicker(_) if self.eyes_closed => self.evoked.flicker(onset_s, Vec::new(), 0.0),
            Event::Flash(items) => self.evoked.flash(onset_s, &items, &mut self.random),
            Event::Flicker(flickers) => {
                let attention = (0.25 * normal(&mut self.random)).exp();
                self.evoked.flicker(onset_s, flickers, attention);
            }
            Event::Blink(sign) => self.blinks.on_purpose(onset_s, sign),
            Event::Loosen(channel) => self.loose = channel,
            Event::Clench => self.clench_ends_s = onset_s + CLENCH_S,
        }
    }
}
