//! What the stage shows, frame by frame.

use attune_tasks::screen::{self, Frames};
use attune_tasks::{Caption, Scene, Spoiled, Stimulus};
use leptos::prelude::*;

use crate::platform::browser::next_frame_ms;

const MEASURED_FRAMES: usize = 30;

pub async fn measure_refresh_hz() -> f64 {
    let (mut intervals_ms, mut before_ms) = (Vec::new(), next_frame_ms().await);
    for _ in 0..MEASURED_FRAMES {
        let frame_ms = next_frame_ms().await;
        intervals_ms.push(frame_ms - std::mem::replace(&mut before_ms, frame_ms));
    }
    screen::refresh_hz(&intervals_ms)
}

/// A run sets these, and the task's stimuli follow within the same frame.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub caption: RwSignal<Caption>,
    pub faults: RwSignal<Vec<Spoiled>>,
    pub practising: RwSignal<bool>,
    /// The class or key that is pointed out.
    pub cue: RwSignal<Option<usize>>,
    /// From the start of a trial until the next caption.
    pub in_trial: RwSignal<bool>,
    /// In practice, what the decoder makes of the trial so far, from -1 to 1.
    pub feedback: RwSignal<Option<f64>>,
    /// A bit for each key of the speller.
    lit: RwSignal<u64>,
    /// The opacity of each flicker; none between trials.
    pub glow: RwSignal<Vec<f64>>,
    /// Tells when other lights take the place of those on the stage.
    pub layout: RwSignal<()>,
}

impl Screen {
    pub fn say(self, caption: Caption) {
        if *self.caption.read_untracked() != caption {
            self.caption.set(caption);
        }
    }

    /// Reactive.
    pub fn is_lit(self, key: usize) -> bool {
        (self.lit.get() >> key) & 1 == 1
    }

    /// Draws the frame of `scene` that is the newest of `frames`.
    pub fn draw(self, scene: &Scene, frames: &Frames, refresh_hz: f64) {
        let elapsed_s = frames.elapsed_s();
        if elapsed_s == 0.0 {
            self.blank();
            self.cue.set(scene.cue);
            if scene.caption.is_some() && self.in_trial.get_untracked() != scene.is_trial {
                self.in_trial.set(scene.is_trial);
            }
            scene.caption.iter().for_each(|caption| self.say(caption.clone()));
        }
        match &scene.stimulus {
            Stimulus::None => {}
            // Half a frame early, so that rounding cannot add a frame.
            Stimulus::Flash { keys, lit_s } => {
                self.light(if elapsed_s < lit_s - 0.5 / refresh_hz { keys } else { &[] })
            }
            Stimulus::Flicker(flickers) => {
                self.glow.set(flickers.iter().map(|flicker| flicker.opacity(elapsed_s)).collect());
            }
        }
    }

    /// After a run.
    pub fn clear(self) {
        self.practising.set(false);
        self.feedback.set(None);
        self.faults.set(Vec::new());
        self.in_trial.set(false);
        self.blank();
    }

    /// Takes the stimuli and the cue away.
    pub fn blank(self) {
        self.cue.set(None);
        self.light(&[]);
        self.glow.set(Vec::new());
    }

    fn light(self, keys: &[usize]) {
        let lit = keys.iter().fold(0, |bits, key| bits | 1 << key);
        if self.lit.get_untracked() != lit {
            self.lit.set(lit);
        }
    }
}
