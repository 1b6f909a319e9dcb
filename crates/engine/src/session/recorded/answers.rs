//! A person's labelled recordings as the subject of a calibration.

use std::collections::VecDeque;
use std::rc::Rc;

use attune_messages::session::{Feed, Input};
use attune_signal::Recording;
use attune_tasks::{Caption, REST, Scene, Shown};
use ndarray::Axis;

use crate::Epoching;
use crate::session::Subject;
use crate::trials::FORGIVEN_SHORTFALL;

/// The signal that leads up to a trial, after a splice.
const LEAD_S: f64 = 1.8;

#[derive(Clone, Copy)]
struct Recorded {
    file: usize,
    /// In samples, and not a whole number of them.
    onset: f64,
    class: usize,
}

/// Answers each cue with the person's next trial of that class, or their next flashes, and splices these into one
/// stream. Each comes with the signal that led up to it, so the filters have settled as they had in the recording.
pub struct Answers {
    /// Each with the rows that hold the epoching's channels. All have nearly one rate.
    files: Vec<(Rc<Recording>, Vec<usize>)>,
    channels: Vec<String>,
    rate_hz: f64,
    trial_s: f64,
    unused: VecDeque<Recorded>,
    /// Whether the recording says what is shown, as for flashes, whose responses overlap.
    keeps_order: bool,
    /// For each class, the keys of the present cue's flashes.
    keys: Vec<VecDeque<Vec<usize>>>,
    /// The class of a cue to rest.
    rest: usize,
    /// The class whose trials best stand for sitting still, how many have, and the samples left of the last.
    still: (usize, usize, isize),
    file: usize,
    /// Beyond either end, a file is continued by its mirror image.
    position: isize,
    sent: usize,
    /// Added to each channel, so that a splice is no step.
    offsets_uv: Vec<f32>,
    last_uv: Vec<f32>,
}

impl Answers {
    /// Markers for which `is_rest` holds answer the cues to rest, where that is no class.
    pub fn new(
        epoching: &Epoching,
        is_rest: impl Fn(&str) -> bool,
        files: Vec<(Rc<Recording>, Vec<usize>)>,
        rate_hz: f64,
    ) -> Self {
        let setup = &epoching.setup;
        let mut unused = Vec::new();
        for (file, (recording, _)) in files.iter().enumerate() {
            let last_s = recording.duration_s() - (1.0 - FORGIVEN_SHORTFALL) * setup.trial_s;
            let markers = recording.markers.iter().filter(|marker| (0.0..=last_s).contains(&marker.onset_s));
            unused.extend(markers.filter_map(|marker| {
                let rest = (setup.target().is_none() && is_rest(&marker.label)).then_some(setup.classes.len());
                Some(Recorded {
                    file,
                    onset: marker.onset_s * recording.rate_hz,
                    class: epoching.markers.class_of(&marker.label).or(rest)?,
                })
            }));
        }
        unused.sort_by(|a, b| a.file.cmp(&b.file).then(a.onset.total_cmp(&b.onset)));
        Self {
            file: unused.first().map_or(0, |first| first.file),
            files,
            channels: setup.channels.clone(),
            rate_hz,
            trial_s: setup.trial_s,
            unused: unused.into(),
            keeps_order: setup.target().is_some(),
            keys: vec![VecDeque::new(); setup.classes.len() + 1],
            rest: setup.classes.len(),
            still: (setup.class(REST).unwrap_or(setup.classes.len()), 0, 0),
            position: 0,
            sent: 0,
            offsets_uv: vec![0.0; setup.channels.len()],
            last_uv: vec![f32::NAN; setup.channels.len()],
        }
    }

    fn samples(&self, duration_s: f64) -> isize {
        (duration_s * self.rate_hz).round() as isize
    }

    /// The place among the unused trials of the one that answers this scene.
    fn answer_to(&self, scene: &Scene) -> Option<usize> {
        self.unused.iter().position(|trial| self.keeps_order || Some(trial.class) == scene.class)
    }

    /// Winds to what led up to the first trial of these scenes. `None` if the trials have run out.
    fn prepare(&mut self, scenes: &[Scene]) -> Option<()> {
        let Some(first) = scenes.iter().position(|scene| scene.is_trial) else { return Some(()) };
        let trial = self.unused[self.answer_to(&scenes[first])?];
        (scenes.iter().filter(|scene| scene.is_trial).count() <= self.unused.len()).then_some(())?;
        for (class, keys) in self.keys.iter_mut().enumerate() {
            *keys = scenes
                .iter()
                .filter(|scene| scene.class == Some(class))
                .map(|scene| scene.shown_at(0.0).keys)
                .collect();
        }
        let lead = scenes[..first].iter().map(|scene| self.samples(scene.duration_s)).sum::<isize>();
        self.wind(trial.file, trial.onset as isize - lead);
        Some(())
    }

    fn trial(&mut self, scene: &Scene, signal: &mut Vec<Input>) -> Option<Shown> {
        let trial = self.unused.remove(self.answer_to(scene)?)?;
        let (onset, lead) = (trial.onset as isize, self.samples(LEAD_S));
        if trial.file != self.file || !(0..=2 * lead).contains(&(onset - self.position)) {
            // A break between flashes is cut short.
            self.play(self.samples(self.trial_s), signal);
            self.wind(trial.file, onset - lead);
        }
        self.play(onset - self.position, signal);
        let onset_s = (self.sent as f64 + trial.onset.fract()) / self.rate_hz;
        if !self.keeps_order {
            self.play(self.samples(scene.duration_s), signal);
        }
        let keys = &mut self.keys[trial.class];
        keys.rotate_left(keys.len().min(1));
        Some(Shown { keys: keys.back().cloned().unwrap_or_default(), ..Shown::at(onset_s) })
    }

    /// Rest stands for sitting still, or else each class in turn, or else flashes. What has been played answers no cue.
    fn sit_still(&mut self, duration_s: f64, signal: &mut Vec<Input>) -> Option<()> {
        let mut left = self.samples(duration_s);
        while left > 0 {
            let (rest, n_played, room) = self.still;
            if room == 0 {
                let of_class = |class| self.unused.iter().position(|trial| trial.class == class && !self.keeps_order);
                let trial = self.unused.remove(of_class(rest).or(of_class(n_played % self.rest)).unwrap_or(0))?;
                let len = self.samples(if self.keeps_order { duration_s } else { self.trial_s });
                self.wind(trial.file, trial.onset as isize);
                let played = trial.onset..trial.onset + len as f64;
                self.unused.retain(|other| other.file != trial.file || !played.contains(&(other.onset + 1.0)));
                self.still = (rest, n_played + 1, len);
            }
            let len = left.min(self.still.2);
            self.play(len, signal);
            (left, self.still.2) = (left - len, self.still.2 - len);
        }
        Some(())
    }

    fn column(&self, position: isize) -> usize {
        let len = self.files[self.file].0.n_samples().max(1);
        let folded = position.rem_euclid(2 * len as isize) as usize;
        folded.min(2 * len - 1 - folded)
    }

    fn wind(&mut self, file: usize, position: isize) {
        (self.file, self.position) = (file, position);
        let ((recording, rows), before) = (&self.files[file], self.column(position - 1));
        for ((offset_uv, last_uv), &row) in self.offsets_uv.iter_mut().zip(&self.last_uv).zip(rows) {
            let step_uv = last_uv - recording.samples_uv[(row, before)];
            *offset_uv = if step_uv.is_finite() { step_uv } else { *offset_uv };
        }
    }

    fn play(&mut self, len: isize, signal: &mut Vec<Input>) {
        let columns: Vec<usize> = (self.position..self.position + len).map(|at| self.column(at)).collect();
        let (recording, rows) = &self.files[self.file];
        let is_lost = |column: &usize| recording.gaps.iter().any(|gap| gap.contains(column));
        for columns in columns.chunk_by(|a, b| is_lost(a) == is_lost(b)) {
            if is_lost(&columns[0]) {
                signal.push(Input::Gap(columns.len()));
                continue;
            }
            let sample = |(channel, at): (usize, usize)| {
                recording.samples_uv[(rows[channel], columns[at])] + self.offsets_uv[channel]
            };
            let samples_uv = ndarray::Array2::from_shape_fn((rows.len(), columns.len()), sample);
            self.last_uv = samples_uv.index_axis(Axis(1), columns.len() - 1).to_vec();
            signal.push(Input::Samples(samples_uv));
        }
        self.position += columns.len() as isize;
        self.sent += columns.len();
    }
}

impl Subject for Answers {
    fn feed(&self) -> Feed {
        let (channels, start_s) = (self.channels.clone(), self.sent as f64 / self.rate_hz);
        Feed { channels, rate_hz: self.rate_hz, start_s, is_recorded: true, is_negated: false }
    }

    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown {
        let now = Shown::at(self.sent as f64 / self.rate_hz);
        if scenes.iter().any(|scene| scene.class == Some(self.rest) && self.answer_to(scene).is_none()) {
            // With no rest recorded, the time still passes, and the engine gets no signal for it.
            let len = self.samples(scenes[0].duration_s) as usize;
            signal.push(Input::Gap(len));
            self.sent += len;
            return now;
        }
        let shown = match scenes[0].caption {
            _ if scenes[0].is_trial => self.trial(&scenes[0], signal),
            Some(Caption::KeepStill { .. } | Caption::WaitingFor(_)) => {
                self.sit_still(scenes[0].duration_s, signal).map(|()| now.clone())
            }
            _ => self.prepare(scenes).map(|()| {
                self.play(self.samples(scenes[0].duration_s), signal);
                now.clone()
            }),
        };
        signal.extend(shown.is_none().then_some(Input::SignalEnded));
        shown.unwrap_or(now)
    }

    fn wait(&mut self, len: usize, signal: &mut Vec<Input>) {
        self.play(len as isize, signal);
    }
}
