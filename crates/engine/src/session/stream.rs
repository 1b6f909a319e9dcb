//! The live signal, as trials.

use std::ops::Range;
use std::rc::Rc;

use attune_calibrate::Setup;
use attune_calibrate::timing::Offset;
use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::watch::{Fault, FaultyChannel};
use attune_signal::{Artefact, ArtefactScreen, Response, Trial};
use attune_tasks::{Shown, Spoiled};
use ndarray::{ArrayView2, Axis, s};

use crate::sensors::{Baseline, FaultLog, Sensors};
use crate::{Result, trials};

/// Longer than any run of flashes that is decoded at once, even slow ones from a recording.
const KEPT_S: f64 = 200.0;
/// Forgetting moves all that is kept, so it is done only this often.
const FORGETTING_S: f64 = 10.0;
/// A channel that has been faulty for this long is as good as bad from the start.
const WATCHED_S: f64 = 60.0;
/// Overlapping spans, so that a few seconds at rest outweigh what a decoder remembers of another day.
const RECENTRE_WINDOWS: usize = 24;
/// Spans from before the first trial, which give the artefact screen something to hold that trial against.
const PRIMING_WINDOWS: usize = 5;
/// The filters ring for about this long after the stream starts.
const RINGING_S: f64 = 1.0;
/// A short window is screened together with what led up to it, or every blink would pass for a movement.
const SCREENED_S: f64 = 2.0;

pub struct Stream {
    /// Every trial is cut this much later, and turned over if it is inverted.
    pub(crate) offset: Offset,
    cutter: TrialCutter,
    screen: ArtefactScreen,
    sensors: Sensors,
    log: FaultLog,
    is_primed: bool,
    /// A decoder of rhythms takes noise for a class, where the others grow unsure with it.
    minds_muscle: bool,
    /// That of codes weighs each sample by its noise, so in use a movement or a loose sensor spoils nothing.
    bears_noise: bool,
    rows: Vec<usize>,
    start_s: f64,
    trial_s: f64,
}

impl Stream {
    /// A stream of `channels` whose first sample is at `start_s`. They must include those of the setup.
    pub fn new(setup: &Setup, channels: &[String], rate_hz: f64, start_s: f64) -> Result<Self> {
        let rows: Vec<usize> = trials::own_rows(setup, "this headset", channels)?.into_iter().flatten().collect();
        let cutter = TrialCutter::new(setup.task, rate_hz, rows.len());
        let screen = ArtefactScreen::new(setup.task);
        let (sensors, log) = (Sensors::new(setup), FaultLog::default());
        let minds_muscle = setup.task.response() == Response::Rhythm;
        Ok(Self {
            minds_muscle,
            bears_noise: setup.task.response() == Response::Coded,
            offset: Offset::default(),
            cutter,
            screen,
            sensors,
            log,
            is_primed: false,
            rows,
            start_s,
            trial_s: setup.trial_s,
        })
    }

    pub fn push(&mut self, samples_uv: ArrayView2<f32>) {
        if self.rows.iter().any(|&row| row >= samples_uv.nrows()) {
            return self.push_gap(samples_uv.ncols());
        }
        self.cutter.forget_before(((self.cutter.received_s() - KEPT_S) / FORGETTING_S).floor() * FORGETTING_S);
        self.cutter.push(samples_uv.select(Axis(0), &self.rows).view());
        self.sensors.follow(&mut self.cutter, WATCHED_S);
    }

    pub(super) fn push_gap(&mut self, len: usize) {
        self.cutter.push_gap(len);
    }

    /// Signal that has not arrived counts as lost.
    pub fn trial(&mut self, shown: &Shown) -> std::result::Result<Trial, Spoiled> {
        let trial = self.span(shown.onset_s, self.trial_s, self.trial_s, false)?;
        if shown.on_time { Ok(trial) } else { Err(Spoiled::DroppedFrames) }
    }

    /// The usable trials among some spread evenly over a span. What the channels are like there is their new usual.
    pub(super) fn windows(&mut self, Range { start: from_s, end: to_s }: Range<f64>) -> Vec<Trial> {
        self.sensors.expect_nothing();
        let step_s = (to_s - from_s - self.trial_s).max(0.0) / RECENTRE_WINDOWS as f64;
        (0..RECENTRE_WINDOWS).filter_map(|index| self.trial(&Shown::at(from_s + index as f64 * step_s)).ok()).collect()
    }

    /// The sensor that must be put right before [`Self::windows`] may take this span as usual.
    pub(super) fn unsound_sensor(&mut self, Range { start: from_s, end: to_s }: Range<f64>) -> Option<Spoiled> {
        let FaultyChannel { channel, fault, .. } = self.sensors.unsound(from_s - self.start_s, to_s - self.start_s)?;
        Some(Spoiled::Sensor { channel, fault })
    }

    /// The last `window_s` up to `end_s`.
    pub(crate) fn window(&mut self, end_s: f64, window_s: f64) -> std::result::Result<Trial, Spoiled> {
        let screened_s = SCREENED_S.max(window_s);
        match self.span(end_s - screened_s, screened_s, window_s, self.bears_noise) {
            Err(Spoiled::Gap) => self.span(end_s - window_s, window_s, window_s, self.bears_noise),
            Err(fault) => Err(fault),
            Ok(Trial { samples_uv, .. }) => {
                let len = (samples_uv.ncols() as f64 * window_s / screened_s).round() as isize;
                Ok(Trial { samples_uv: samples_uv.slice(s![.., -len..]).to_owned(), onset_s: end_s - window_s })
            }
        }
    }

    pub(crate) fn expect(&mut self, baseline: &Rc<Baseline>) {
        self.sensors.expect(baseline);
    }

    pub(super) fn is_sound_since(&self, from_s: f64) -> bool {
        self.sensors.faults(from_s - self.start_s, self.cutter.received_s()).is_empty()
    }

    pub(super) fn faults_now(&self) -> Vec<Spoiled> {
        let faults = self.sensors.faults(f64::INFINITY, self.cutter.received_s());
        let unfit =
            (faults.is_empty() && self.sensors.drift.at(self.cutter.received_s()).has_moved).then_some(Spoiled::Unfit);
        faults
            .into_iter()
            .map(|FaultyChannel { channel, fault, .. }| Spoiled::Sensor { channel, fault })
            .chain(unfit)
            .collect()
    }

    /// On the faults that trials have met in the recording of this name.
    pub(crate) fn notes(&self, name: &str, channels: &[String]) -> Vec<String> {
        self.log.notes(name, channels, &self.sensors)
    }

    /// Only the last `used_s` of it need be free of faults.
    fn span(
        &mut self,
        onset_s: f64,
        duration_s: f64,
        used_s: f64,
        bears_noise: bool,
    ) -> std::result::Result<Trial, Spoiled> {
        let from_s = onset_s + self.offset.delay_s - self.start_s;
        let to_s = from_s + duration_s;
        if !std::mem::replace(&mut self.is_primed, true) {
            self.prime(from_s);
        }
        let Cut::Ready(mut trial) = self.cutter.cut(from_s, duration_s) else { return Err(Spoiled::Gap) };
        let mended = self.sensors.mend(&mut trial, to_s - used_s, to_s);
        let (Ok(faults) | Err(faults)) = &mended;
        self.log.add(faults, self.start_s + to_s - used_s, self.start_s + to_s);
        // What is wrong with every channel at once is seldom the fault of one.
        let is_everywhere = faults.len() == self.sensors.n_used();
        let artefact = if mended.is_ok() || is_everywhere { self.screen.judge(&trial) } else { None };
        let artefact = artefact.filter(|artefact| !bears_noise || !matches!(artefact, Artefact::Burst));
        let is_borne = bears_noise && faults.iter().all(|faulty| faulty.fault == Fault::Loose);
        match (artefact, if is_borne { Ok(Vec::new()) } else { mended }) {
            (Some(Artefact::Flat), _) => Err(Spoiled::Flat),
            (Some(Artefact::Burst), _) => Err(Spoiled::Movement),
            (None, Err(faults)) if is_everywhere && faults.iter().all(|faulty| faulty.fault == Fault::Dead) => {
                Err(Spoiled::Flat)
            }
            (None, Err(faults)) => Err(Spoiled::Sensor { channel: faults[0].channel, fault: faults[0].fault }),
            (None, Ok(_)) if self.sensors.drift.at(to_s).has_moved => Err(Spoiled::Unfit),
            (None, Ok(_)) if self.minds_muscle && self.sensors.drift.has_muscle(to_s - used_s, to_s) => {
                Err(Spoiled::Movement)
            }
            (None, Ok(_)) if self.offset.is_inverted => Ok(Trial { onset_s, samples_uv: -trial.samples_uv }),
            (None, Ok(_)) => Ok(Trial { onset_s, ..trial }),
        }
    }

    fn prime(&mut self, until_s: f64) {
        let room_s = until_s - self.trial_s - RINGING_S;
        for index in (0..PRIMING_WINDOWS).take_while(|_| room_s >= 0.0) {
            let onset_s = RINGING_S + room_s * index as f64 / PRIMING_WINDOWS as f64;
            if let Cut::Ready(mut window) = self.cutter.cut(onset_s, self.trial_s)
                && self.sensors.mend(&mut window, onset_s, onset_s + self.trial_s).is_ok()
            {
                self.screen.judge(&window);
            }
        }
    }
}
