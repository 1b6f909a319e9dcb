//! Follows what changes on all channels at once, against the user's own calibration.
//!
//! A change of size that keeps the spectrum's shape is a gain, and is undone. One that lifts its top is muscle. And
//! if the channels no longer vary together as they did, the headset sits otherwise, or on someone else.

use std::collections::VecDeque;

use ndarray::{ArrayView2, Axis};

use crate::cutter::{Cut, TrialCutter};
use crate::filter::Filter;
use crate::geometry::{self, Matrix};
use crate::order::{median, quantile};
use crate::{Task, Trial, bands, covariance};

const FRAME_S: f64 = 0.75;
/// As shares of the top of the task's band.
const EDGES: [f64; 5] = [0.1, 0.2, 0.4, 0.7, 1.0];
const MOST_CHANNELS: usize = 12;
const FEWEST_FRAMES: usize = 8;
/// The gain and the fit are judged by this many frames: half a minute, and a quarter of one.
const FIT_FRAMES: usize = 40;
const GAIN_FRAMES: usize = 20;
/// Before this many frames have come, their shape is not asked about.
const OPENING_FRAMES: usize = 3;

// These are logarithms of amplitude.
/// Arousal moves everything by about this much, which decoders follow by themselves.
const LEAST_GAIN: f64 = 0.2;
/// Beyond all but the last twentieth of the calibration's frames.
const SHAPE_MARGIN: f64 = 0.3;
const MUSCLE_MARGIN: f64 = 0.45;
/// The root mean square over the directions, of how far the covariance has moved from the calibration's.
const LARGEST_MOVE: f64 = 0.55;

/// One frame of signal.
struct Measured {
    /// Bands x channels.
    log_amplitudes: Matrix,
    /// Over the middle bands, with a trace of one.
    covariance: Matrix,
}

/// A frame against the class that it is most like.
#[derive(Clone, Copy, Default)]
struct Departure {
    shared: f64,
    /// As much of that as three channels in four have.
    common: f64,
    /// What the top band has more than the lower ones.
    tilt: f64,
    /// The median size of what is not shared.
    misshape: f64,
}

/// What the calibration's signal was like.
pub struct Reference {
    channels: Vec<usize>,
    bands: Vec<Filter>,
    /// For each class, since a state may change the shape by itself.
    middles: Vec<Matrix>,
    whiteners: Vec<Matrix>,
    /// The largest that are usual.
    top: f64,
    tilt: f64,
    misshape: f64,
}

impl Reference {
    /// From each class's trials. `None` if they hold too little signal.
    pub fn of(task: Task, classes: &[Vec<&Trial>], left_out: &[usize]) -> Option<Self> {
        let n_channels = classes.iter().flatten().next()?.samples_uv.nrows();
        let used: Vec<usize> = (0..n_channels).filter(|channel| !left_out.contains(channel)).collect();
        let (top_hz, rate_hz) = (task.band_hz().1, task.rate_hz());
        let mut reference = Self {
            channels: used.iter().copied().step_by(used.len().div_ceil(MOST_CHANNELS).max(1)).collect(),
            bands: EDGES
                .windows(2)
                .map(|edges| Filter::band_pass(2, edges[0] * top_hz, edges[1] * top_hz, rate_hz))
                .collect(),
            middles: Vec::new(),
            whiteners: Vec::new(),
            top: 0.0,
            tilt: 0.0,
            misshape: 0.0,
        };
        let (len, mut all) = ((FRAME_S * rate_hz).round() as usize, Vec::new());
        for trials in classes.iter().filter(|_| !used.is_empty()) {
            let frames = trials.iter().flat_map(|trial| trial.samples_uv.axis_chunks_iter(Axis(1), len));
            let frames: Vec<Measured> =
                frames.filter(|one| one.ncols() == len).map(|one| reference.measure(one)).collect();
            let Some(mean) = geometry::euclidean_mean(frames.iter().map(|frame| &frame.covariance)) else { continue };
            let middle = |band, at| median(frames.iter().map(|frame| frame.log_amplitudes[(band, at)])).unwrap_or(0.0);
            reference.middles.push(Matrix::from_fn(reference.bands.len(), reference.channels.len(), middle));
            reference.whiteners.push(geometry::inverse_sqrt(&mean));
            all.extend(frames);
        }
        let departures: Vec<Departure> = all.iter().map(|frame| reference.departure(frame)).collect();
        let largest = |of: fn(&Departure) -> f64| quantile(departures.iter().map(of).collect::<Vec<f64>>(), 0.95);
        let (top, tilt) = (largest(|one| one.shared + one.tilt)?, largest(|one| one.tilt.abs())?);
        let misshape = largest(|one| one.misshape)?;
        (all.len() >= FEWEST_FRAMES).then_some(Self { top, tilt, misshape, ..reference })
    }

    fn measure(&self, samples_uv: ArrayView2<f32>) -> Measured {
        let whole = 0..samples_uv.ncols();
        let bands = bands::covariances(samples_uv, &self.channels, &self.bands, std::slice::from_ref(&whole));
        let log_amplitude = |band: usize, at: usize| 0.5 * bands[band][(at, at)].max(1e-30).ln();
        let middle = covariance::loaded(&bands[1] + &bands[2], 0.02);
        Measured {
            log_amplitudes: Matrix::from_fn(bands.len(), self.channels.len(), log_amplitude),
            covariance: &middle / middle.trace(),
        }
    }

    fn departure(&self, frame: &Measured) -> Departure {
        let from = |middle: &Matrix| {
            let (changes, top) = (&frame.log_amplitudes - middle, self.bands.len() - 1);
            let shared = median(changes.rows(0, top).iter().copied()).unwrap_or(0.0);
            let tilt = median(changes.row(top).iter().copied()).unwrap_or(0.0) - shared;
            let left = changes.map(|change| (change - shared).abs());
            let along = |channel| median(changes.column(channel).iter().map(|change| change * shared.signum()));
            let mut along: Vec<f64> = (0..changes.ncols()).filter_map(along).collect();
            along.sort_by(f64::total_cmp);
            let common = along.get(along.len() / 4).map_or(0.0, |least| least.max(0.0).copysign(shared));
            (left.sum(), Departure { shared, common, tilt, misshape: median(left.iter().copied()).unwrap_or(0.0) })
        };
        let nearest = self.middles.iter().map(from).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map_or(Departure::default(), |(_, departure)| departure)
    }

    /// To the nearest class.
    fn distance(&self, covariance: &Matrix) -> f64 {
        let from = |whitener: &Matrix| {
            let values = geometry::eigen(&geometry::congruence(whitener, covariance)).0;
            values.map(|value| 0.5 * value.max(1e-12).ln()).variance().sqrt()
        };
        self.whiteners.iter().map(from).fold(f64::INFINITY, f64::min)
    }
}

/// What was found at the end of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drift {
    end_s: f64,
    pub log_gain: f64,
    pub is_muscle: bool,
    /// How far the channels' covariance over the last half minute is from the calibration's, if there is one.
    pub distance: Option<f64>,
    /// Too far, or with muscle throughout.
    pub has_moved: bool,
}

#[derive(Default)]
pub struct DriftWatch {
    n_cut: usize,
    /// Of the newest frames that kept their shape.
    sizes: VecDeque<f64>,
    /// Of the newest frames with no faulty sensor.
    covariances: VecDeque<Matrix>,
    found: VecDeque<Drift>,
}

impl DriftWatch {
    /// Judges the next frame, if `cutter` has it, and returns when that ended.
    pub fn step(&mut self, reference: Option<&Reference>, cutter: &mut TrialCutter, is_sound: bool) -> Option<f64> {
        let end_s = (self.n_cut + 1) as f64 * FRAME_S;
        if end_s > cutter.received_s() + 1e-9 {
            return None;
        }
        self.n_cut += 1;
        if let Some(reference) = reference
            && let Cut::Ready(frame) = cutter.cut(end_s - FRAME_S, FRAME_S)
            && !frame.is_flat()
        {
            self.add(reference, reference.measure(frame.samples_uv.view()), end_s, is_sound);
        }
        Some(end_s)
    }

    /// It depends on no later signal.
    pub fn at(&self, time_s: f64) -> Drift {
        let newest = self.found.partition_point(|drift| drift.end_s <= time_s + 1e-6).checked_sub(1);
        newest.map(|at| self.found[at]).unwrap_or_default()
    }

    pub fn has_muscle(&self, from_s: f64, to_s: f64) -> bool {
        self.found.iter().any(|drift| drift.is_muscle && from_s < drift.end_s && drift.end_s <= to_s + 1e-6)
    }

    pub fn forget_before(&mut self, time_s: f64) {
        while self.found.len() > 1 && self.found.pop_front_if(|drift| drift.end_s < time_s).is_some() {}
    }

    /// Another reference follows, which has the gain undone already.
    pub fn forget_fit(&mut self) {
        self.covariances.clear();
        self.found.iter_mut().for_each(|drift| (drift.is_muscle, drift.has_moved) = (false, false));
    }

    fn add(&mut self, reference: &Reference, frame: Measured, end_s: f64, is_sound: bool) {
        let Departure { shared, common, tilt, misshape } = reference.departure(&frame);
        let keeps_shape = tilt.abs() < reference.tilt + SHAPE_MARGIN && misshape < reference.misshape + SHAPE_MARGIN;
        if self.n_cut == OPENING_FRAMES + 1 && !keeps_shape {
            self.sizes.clear();
        }
        if keeps_shape || self.n_cut <= OPENING_FRAMES {
            keep(&mut self.sizes, common, GAIN_FRAMES);
        }
        let size = median(self.sizes.iter().copied()).unwrap_or(0.0);
        // From nothing at the least gain, to all of it at twice that.
        let log_gain = size * (size.abs() / LEAST_GAIN - 1.0).clamp(0.0, 1.0);
        let is_muscle = tilt > reference.tilt && shared + tilt - log_gain > reference.top + MUSCLE_MARGIN;
        if is_sound {
            keep(&mut self.covariances, frame.covariance, FIT_FRAMES);
        }
        let mean = geometry::euclidean_mean(&self.covariances).filter(|_| self.covariances.len() >= FEWEST_FRAMES);
        let distance = mean.map_or(0.0, |mean| reference.distance(&mean));
        let is_lasting = self.found.iter().rev().take(FIT_FRAMES).filter(|drift| drift.is_muscle).count() == FIT_FRAMES;
        let has_moved = is_lasting || (self.covariances.len() >= GAIN_FRAMES && distance > LARGEST_MOVE);
        self.found.push_back(Drift { end_s, log_gain, is_muscle, distance: Some(distance), has_moved });
    }
}

fn keep<T>(newest: &mut VecDeque<T>, value: T, most: usize) {
    newest.push_back(value);
    newest.drain(..newest.len().saturating_sub(most));
}
