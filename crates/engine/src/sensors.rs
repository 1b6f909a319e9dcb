//! What becomes of a trial while a channel is faulty: it does without the channel, or it is not used.

use std::rc::Rc;

use attune_calibrate::{Setup, Visit, channels};
use attune_signal::cutter::TrialCutter;
use attune_signal::drift::{DriftWatch, Reference};
use attune_signal::stand_in::StandIn;
use attune_signal::watch::{ChannelWatch, Fault, FaultyChannel, Usual};
use attune_signal::{FLAT_UV, Response, Trial};

use crate::tasks;

/// The newest trials that a baseline is taken from.
const NEWEST_TRIALS: usize = 120;
/// The first trials may have seen a strong rhythm mostly faded, and a trial that is refused can never correct that.
const LEARNING_HEADROOM: f32 = 1.5;
/// A gain is noted from this factor on, once the filters and its own estimate have settled.
const RINGING_S: f64 = 5.0;
const NOTED_GAIN: f32 = 2.5;
/// A decoder that re-centres on every trial follows this much by itself.
const BORNE_GAIN: f64 = 1.7;
/// At most one channel in this many is made up from the others.
const CHANNELS_PER_STAND_IN: usize = 4;

/// What the user's channels were like when all was well.
#[derive(Default)]
pub struct Baseline {
    usual: Option<Usual>,
    /// `None` during a calibration, which takes the signal as it is.
    reference: Option<Reference>,
    /// The decoder knows these only as flat.
    left_out: Vec<usize>,
    /// What a stand-in is fitted on. Empty during a calibration, which learns from nothing that is made up.
    sound: Vec<(Trial, usize)>,
}

impl Baseline {
    pub fn for_learning<'a>(
        setup: &Setup,
        trials: impl DoubleEndedIterator<Item = &'a Trial>,
        left_out: &[usize],
    ) -> Rc<Self> {
        let usual = Usual::of(trials.rev().take(NEWEST_TRIALS), setup.rate_hz());
        let usual = usual.map(|usual| usual.with_more_headroom(LEARNING_HEADROOM));
        Rc::new(Self { usual, reference: None, left_out: left_out.to_vec(), sound: Vec::new() })
    }

    /// For a decoder that was last centred on this visit.
    pub fn for_use(setup: &Setup, visit: &Visit) -> Rc<Self> {
        let newest = visit.labelled().skip(visit.trials.len().saturating_sub(NEWEST_TRIALS));
        let sound: Vec<(Trial, usize)> =
            newest.filter(|(trial, _)| !trial.is_flat()).map(|(trial, class)| (trial.clone(), class)).collect();
        let usual = Usual::of(sound.iter().map(|(trial, _)| trial), setup.rate_hz());
        let left_out = usual.as_ref().map(Usual::flat_channels).unwrap_or_default();
        Rc::new(Self { reference: reference(setup, &sound, &left_out), left_out, usual, sound })
    }

    /// After the headset has moved, and these windows show how it sits now.
    pub fn moved_to(&self, setup: &Setup, windows: &[Trial]) -> Rc<Self> {
        let mut left_out = self.left_out.clone();
        left_out
            .extend(windows.last().into_iter().flat_map(flat_channels).filter(|flat| !self.left_out.contains(flat)));
        // The windows have no class, but run through the states in turn.
        let sound: Vec<_> = self
            .without_left_out(windows)
            .into_iter()
            .zip(0..)
            .map(|(window, at)| (window, at * setup.classes.len() / windows.len()))
            .collect();
        let reference = reference(setup, &sound, &left_out);
        let sound = sound.into_iter().map(|(window, _)| (window, 0)).collect();
        Rc::new(Self { usual: Usual::of(windows, setup.rate_hz()), reference, left_out, sound })
    }

    pub fn without_left_out(&self, trials: &[Trial]) -> Vec<Trial> {
        let mut trials = trials.to_vec();
        trials.iter_mut().for_each(|trial| leave_out(trial, &self.left_out));
        trials
    }
}

/// Only a rhythm changes the spectrum with its class.
fn reference(setup: &Setup, sound: &[(Trial, usize)], left_out: &[usize]) -> Option<Reference> {
    let mut classes = vec![Vec::new(); if setup.task.response() == Response::Rhythm { setup.classes.len() } else { 1 }];
    let last = classes.len() - 1;
    sound.iter().for_each(|(trial, class)| classes[last.min(*class)].push(trial));
    Reference::of(setup.task, &classes, left_out)
}

/// The channels of a trial that were left out, or never gave anything.
pub fn flat_channels(trial: &Trial) -> impl Iterator<Item = usize> + use<> {
    let amplitudes_uv = if trial.is_flat() { Vec::new() } else { trial.amplitudes_uv() };
    amplitudes_uv.into_iter().enumerate().filter_map(|(channel, uv)| (uv < FLAT_UV).then_some(channel))
}

pub fn leave_out(trial: &mut Trial, channels: &[usize]) {
    channels.iter().for_each(|&channel| trial.samples_uv.row_mut(channel).fill(0.0));
}

pub struct Sensors {
    watch: ChannelWatch,
    pub drift: DriftWatch,
    /// The one that was furthest from none.
    largest_log_gain: f64,
    is_slack: bool,
    baseline: Rc<Baseline>,
    n_channels: usize,
    /// The channels that carry the response, which nothing can stand in for.
    vital: Vec<usize>,
    left_out: Vec<usize>,
    stand_in: Option<StandIn>,
    /// Whether a re-centring has had to wait for a channel, which is then not given up.
    has_waited: bool,
}

impl Sensors {
    pub fn new(setup: &Setup) -> Self {
        Self::with_slack(setup, 1.0)
    }

    /// With limits that are `slack` times as wide.
    pub fn with_slack(setup: &Setup, slack: f32) -> Self {
        let params = tasks::of(setup.task);
        let nearest = |site: &&str| {
            let away = |channel: &usize| channels::distance(&setup.channels[*channel], site);
            (0..setup.channels.len()).min_by(|a, b| away(a).total_cmp(&away(b)))
        };
        Self {
            watch: ChannelWatch::new(slack * params.fault_limit),
            drift: DriftWatch::default(),
            largest_log_gain: 0.0,
            is_slack: slack > 1.0,
            baseline: Rc::default(),
            n_channels: setup.channels.len(),
            vital: params.vital_sites.iter().filter_map(nearest).collect(),
            left_out: Vec::new(),
            stand_in: None,
            has_waited: false,
        }
    }

    pub fn expect(&mut self, baseline: &Rc<Baseline>) {
        if Rc::ptr_eq(&self.baseline, baseline) {
            return;
        }
        baseline.usual.iter().for_each(|usual| self.watch.expect(usual));
        self.drift.forget_fit();
        self.left_out.retain(|channel| !baseline.left_out.contains(channel));
        self.left_out.extend(&baseline.left_out);
        (self.baseline, self.stand_in) = (baseline.clone(), None);
    }

    /// The headset may have been put on anew, so only the channels are held against each other.
    pub fn expect_nothing(&mut self) {
        self.watch.expect_nothing();
        self.drift.forget_fit();
        self.baseline = Rc::default();
    }

    pub fn follow(&mut self, cutter: &mut TrialCutter, kept_s: f64) {
        // Frame by frame, so that no block is judged by a gain that was found after it.
        let mut is_sound = self.faults(f64::INFINITY, cutter.received_s()).is_empty();
        while let Some(end_s) = self.drift.step(self.baseline.reference.as_ref(), cutter, is_sound) {
            let log_gain = self.drift.at(end_s).log_gain;
            self.watch.follow_until(cutter, end_s - 1e-6);
            self.watch.allow_gain(log_gain as f32);
            if end_s > RINGING_S && log_gain.abs() > self.largest_log_gain.abs() {
                self.largest_log_gain = log_gain;
            }
            is_sound = self.faults(f64::INFINITY, end_s).is_empty();
        }
        self.watch.follow(cutter);
        self.drift.forget_before(cutter.received_s() - kept_s);
        self.watch.forget_before(cutter.received_s() - kept_s);
    }

    /// Those in use that were faulty in this span of the cutter's time, the vital ones first.
    pub fn faults(&self, from_s: f64, to_s: f64) -> Vec<FaultyChannel> {
        self.in_use(self.watch.faults(from_s, to_s))
    }

    /// The channel that was faulty in this span, even for a headset that has been put on anew. Those that have been bad
    /// from the start are left out instead, where they can be spared.
    pub fn unsound(&mut self, from_s: f64, to_s: f64) -> Option<FaultyChannel> {
        let watch = self.watch.rescaled(from_s, to_s);
        if !self.has_waited {
            let mut hopeless = watch.hopeless(to_s);
            // A decoder in use cannot learn to do without a vital one.
            hopeless.retain(|channel| self.baseline.sound.is_empty() || !self.vital.contains(channel));
            self.spare(hopeless);
        }
        let fault = self.in_use(watch.faults(from_s, to_s)).first().copied();
        self.has_waited |= fault.is_some();
        fault
    }

    fn in_use(&self, mut faults: Vec<FaultyChannel>) -> Vec<FaultyChannel> {
        faults.retain(|faulty| !self.left_out.contains(&faulty.channel));
        faults.sort_by_key(|faulty| !self.vital.contains(&faulty.channel));
        faults
    }

    /// The channels that were found bad from the start, and that the baseline did not know to be.
    pub fn newly_left_out(&self) -> impl Iterator<Item = usize> {
        self.left_out.iter().copied().filter(|channel| !self.baseline.left_out.contains(channel))
    }

    pub fn n_used(&self) -> usize {
        self.n_channels - self.left_out.len()
    }

    /// Makes the trial of this span fit for the decoder, and returns the faults that it does without. Otherwise the
    /// error holds the faults, of which there is at least one.
    pub fn mend(
        &mut self,
        trial: &mut Trial,
        from_s: f64,
        to_s: f64,
    ) -> Result<Vec<FaultyChannel>, Vec<FaultyChannel>> {
        if self.baseline.sound.is_empty() && !self.has_waited {
            self.spare(self.watch.hopeless(to_s));
        }
        leave_out(trial, &self.left_out);
        let log_gain = self.drift.at(to_s).log_gain;
        // From nothing at the gain that is borne, to all of it at the square of that.
        let undone = if self.is_slack { (log_gain.abs() / BORNE_GAIN.ln() - 1.0).clamp(0.0, 1.0) } else { 1.0 };
        trial.samples_uv /= (undone * log_gain).exp() as f32;
        let faults = self.faults(from_s, to_s);
        if faults.is_empty() {
            return Ok(faults);
        }
        let missing: Vec<usize> = faults.iter().map(|faulty| faulty.channel).collect();
        if self.vital.contains(&missing[0]) || missing.len() * CHANNELS_PER_STAND_IN > self.n_used() {
            return Err(faults);
        }
        if self.stand_in.as_ref().is_none_or(|stand_in| stand_in.missing() != missing) {
            self.stand_in = StandIn::fit(&self.baseline.sound, &missing);
        }
        let Some(stand_in) = &self.stand_in else { return Err(faults) };
        stand_in.fill(trial);
        Ok(faults)
    }

    /// Leaves all these channels out, if enough of the others are sound.
    fn spare(&mut self, mut all: Vec<usize>) {
        all.retain(|channel| !self.left_out.contains(channel));
        all.extend(&self.left_out);
        let keeps_one_vital = self.vital.is_empty() || self.vital.iter().any(|channel| !all.contains(channel));
        if 2 * all.len() <= self.n_channels && keeps_one_vital {
            self.left_out = all;
        }
    }
}

/// The faults of a recording, for a note at its end.
#[derive(Default)]
pub struct FaultLog {
    /// Each channel's newest fault, with when it was first faulty and when last.
    entries: Vec<(FaultyChannel, f64, f64)>,
}

impl FaultLog {
    pub fn add(&mut self, faults: &[FaultyChannel], from_s: f64, to_s: f64) {
        for &faulty in faults {
            match self.entries.iter_mut().find(|entry| entry.0.channel == faulty.channel) {
                Some(entry) => *entry = (faulty, entry.1, to_s),
                None => self.entries.push((faulty, from_s, to_s)),
            }
        }
    }

    /// One for each channel, or one for all if their scale is off alike.
    pub fn notes(&self, name: &str, channels: &[String], sensors: &Sensors) -> Vec<String> {
        let note = |who: &str, &(FaultyChannel { fault, factor, .. }, from_s, to_s): &(FaultyChannel, f64, f64)| {
            let size = match fault {
                Fault::Dead => String::new(),
                _ if factor < 1.0 => format!(", about {} times smaller than usual,", roughly(factor.recip())),
                _ => format!(", about {} times larger than usual,", roughly(factor)),
            };
            format!("{name}: {who} {}{size} between {from_s:.0} and {to_s:.0} s.", fault.in_words())
        };
        let mut scaled: Vec<_> = self.entries.iter().filter(|entry| entry.0.fault == Fault::OutOfScale).collect();
        if scaled.len() == channels.len() && scaled.len() > 1 {
            scaled.sort_by(|a, b| a.0.factor.total_cmp(&b.0.factor));
            let middle = scaled[scaled.len() / 2];
            let question = if middle.0.factor.log10().abs() > 2.0 { " Is its unit right?" } else { "" };
            return vec![note("every channel", middle) + question];
        }
        let left_out =
            |channel: usize| format!("{name}: {} is faulty from the start, and is left out.", channels[channel]);
        let notes = self.entries.iter().map(|entry| note(&channels[entry.0.channel], entry));
        let factor = sensors.largest_log_gain.abs().exp() as f32;
        let way = if sensors.largest_log_gain > 0.0 { "larger" } else { "smaller" };
        let gain = (factor >= NOTED_GAIN).then(|| {
            format!(
                "{name}: every channel is up to {} times {way} than in the calibration, and was scaled to match.",
                roughly(factor)
            )
        });
        notes.chain(sensors.newly_left_out().map(left_out)).chain(gain).collect()
    }
}

/// A factor, to the nearest power of ten if it is close to one, since a wrong unit gives those.
pub fn roughly(factor: f32) -> f32 {
    let power = 10_f32.powf(factor.log10().round());
    if power > 1.0 && (0.7..1.4).contains(&(factor / power)) { power } else { factor.round() }
}
