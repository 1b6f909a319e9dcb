//! The body that EDF, BDF and GDF share: records, each with a block of samples of every signal in turn.

use attune_signal::resample::resample;
use attune_signal::{Marker, Recording};
use ndarray::ArrayView2;

use crate::bytes::SampleType;
use crate::channels::{self, Channel};
use crate::codes::Code;
use crate::error::{Problem, Result};
use crate::timeline::{Run, Timeline};
use crate::triggers::{self, TRIGGER};
use crate::{ImportOptions, limits};

/// Slower signals are readings, not waves, so each value is held rather than interpolated.
const SLOWEST_WAVE_HZ: f64 = 32.0;

pub struct Signal {
    pub channel: Channel,
    pub sample_type: SampleType,
    pub per_record: usize,
    /// Bytes from the start of a record.
    pub offset: usize,
    pub digital: (f64, f64),
    pub physical: (f64, f64),
}

impl Signal {
    pub fn block<'a>(&self, record: &'a [u8]) -> &'a [u8] {
        &record[self.offset..][..self.per_record * self.sample_type.width()]
    }

    /// Gain and bias from stored to physical values. A placeholder has none, since its range is empty.
    fn calibration(&self) -> Option<(f64, f64)> {
        let gain = (self.physical.1 - self.physical.0) / (self.digital.1 - self.digital.0);
        let bias = self.physical.0 - self.digital.0 * gain;
        (gain.is_finite() && bias.is_finite() && gain != 0.0).then_some((gain, bias))
    }
}

/// Sets each signal's offset, and returns the length of a record.
pub fn lay_out(signals: &mut [Signal]) -> usize {
    signals.iter_mut().fold(0, |offset, signal| {
        signal.offset = offset;
        offset.saturating_add(signal.per_record.saturating_mul(signal.sample_type.width()))
    })
}

pub struct Records<'a> {
    /// Whole records only.
    pub body: &'a [u8],
    pub record_bytes: usize,
    pub record_s: f64,
}

impl<'a> Records<'a> {
    /// The whole records in `body`, with a note if the header's `declared` count is another.
    pub fn new(
        body: &'a [u8],
        record_bytes: usize,
        record_s: f64,
        declared: i64,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let Some(count) = body.len().checked_div(record_bytes) else {
            return Err(Problem::NoEeg("the file holds no signal: its data records are empty.".into()));
        };
        if count == 0 {
            return Err(Problem::Truncated("the first data record".into()));
        }
        if declared > count as i64 {
            notes.push(format!(
                "The file is truncated: {count} of its {declared} data records are there and were read."
            ));
        } else if declared >= 0 && declared < count as i64 {
            notes.push(format!("The header counts {declared} data records, but {count} are there and were read."));
        }
        Ok(Self { body: &body[..count * record_bytes], record_bytes, record_s })
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'a, u8> {
        self.body.chunks_exact(self.record_bytes)
    }

    /// `runs` count records, and they and `markers` are on the file's clock.
    pub fn read(
        &self,
        mut signals: Vec<Signal>,
        runs: &[Run],
        mut markers: Vec<Marker>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Recording> {
        signals.retain(|signal| signal.per_record > 0);
        let mut described: Vec<Channel> = signals.iter().map(|signal| signal.channel.clone()).collect();
        described.iter_mut().filter(|channel| channel.is_trigger()).for_each(|channel| channel.kind = TRIGGER.into());
        let values = |index: usize| self.values(&signals[index]);
        for (index, codes) in triggers::take(&mut described, values, !markers.is_empty(), options, notes)? {
            markers.extend(self.markers(&signals[index], codes, runs));
        }
        signals.iter_mut().zip(described).for_each(|(signal, channel)| signal.channel = channel);
        set_placeholders_aside(&mut signals, options, notes);
        let described: Vec<Channel> = signals.iter().map(|signal| signal.channel.clone()).collect();
        let kept = channels::choose(&described, options, notes)?;

        let per_record = kept.iter().map(|kept| signals[kept.index].per_record).max().unwrap_or(1);
        let rate_hz = tidy_rate(per_record as f64 / self.record_s);
        limits::check_rate(rate_hz)?;
        let budget = limits::value_budget(self.body.len());
        limits::check_size(kept.len(), per_record.saturating_mul(self.iter().len()), budget)?;
        let slower: Vec<_> =
            kept.iter().filter(|kept| signals[kept.index].per_record < per_record).map(|kept| &kept.name).collect();
        if !slower.is_empty() {
            notes.push(format!("Resampled to {rate_hz} Hz from a lower rate: {}.", channels::list(&slower)));
        }

        let in_samples: Vec<Run> = runs.iter().map(|run| Run { len: run.len * per_record, ..*run }).collect();
        let timeline = Timeline::new(&in_samples, rate_hz, budget / kept.len(), notes);
        Ok(timeline.recording(kept.iter().map(|kept| kept.name.clone()).collect(), markers, |channel, row| {
            let (signal, scale) = (&signals[kept[channel].index], kept[channel].scale);
            if signal.per_record == per_record {
                return self.decode(signal, scale, row);
            }
            let mut native = vec![0.0; signal.per_record * self.iter().len()];
            self.decode(signal, scale, &mut native);
            let hold = signal.channel.is_trigger() || (signal.per_record as f64) < SLOWEST_WAVE_HZ * self.record_s;
            let mut first = 0;
            for run in runs {
                let slow = &native[first * signal.per_record..][..run.len * signal.per_record];
                stretch(slow, &mut row[first * per_record..][..run.len * per_record], hold);
                first += run.len;
            }
        }))
    }

    fn decode(&self, signal: &Signal, scale: f64, out: &mut [f32]) {
        let (gain, bias) = signal.calibration().filter(|_| !signal.channel.is_trigger()).unwrap_or((1.0, 0.0));
        let (gain, bias) = (gain * scale, bias * scale);
        for (record, out) in self.iter().zip(out.chunks_exact_mut(signal.per_record)) {
            signal.sample_type.decode(signal.block(record), 1, out, |stored| (stored * gain + bias) as f32);
        }
    }

    /// As codes.
    fn values(&self, signal: &Signal) -> impl Iterator<Item = f64> {
        // BioSemi's codes are the stored bits, whatever range the header gives; other writers scale theirs.
        let is_bits = signal.sample_type == SampleType::I24 && signal.channel.is_trigger();
        let (gain, bias) = signal.calibration().filter(|_| !is_bits).unwrap_or((1.0, 0.0));
        let convert = move |stored: f64| if is_bits { f64::from(stored as i32 & 0xffff) } else { stored * gain + bias };
        self.iter().flat_map(move |record| {
            let mut block = vec![0.0; signal.per_record];
            signal.sample_type.decode(signal.block(record), 1, &mut block, convert);
            block
        })
    }

    fn markers(&self, signal: &Signal, codes: Vec<Code>, runs: &[Run]) -> Vec<Marker> {
        let starts_s: Vec<f64> = runs
            .iter()
            .flat_map(|run| (0..run.len).map(|record| run.start_s + record as f64 * self.record_s))
            .collect();
        let marker = |Code { sample, len, label }| {
            let within_s = (sample % signal.per_record) as f64 * self.record_s / signal.per_record as f64;
            Marker::new(
                starts_s[sample / signal.per_record] + within_s,
                len as f64 * self.record_s / signal.per_record as f64,
                label,
            )
        };
        codes.into_iter().map(marker).collect()
    }
}

fn set_placeholders_aside(signals: &mut Vec<Signal>, options: &ImportOptions, notes: &mut Vec<String>) {
    let is_placeholder = |signal: &Signal| signal.calibration().is_none() && !signal.channel.is_trigger();
    let names: Vec<_> = signals.iter().filter(|signal| is_placeholder(signal)).map(|s| &s.channel.name).collect();
    if names.is_empty() {
        return;
    }
    let keep = options.all_channels || names.len() == signals.len();
    let fate = if keep { "Read unscaled" } else { "Left out as placeholders" };
    notes.push(format!("{fate}, since their range in the header is empty: {}.", channels::list(&names)));
    signals.retain(|signal| keep || !is_placeholder(signal));
}

/// Takes the rounding error off a rate such as 7 / 0.028.
pub(crate) fn tidy_rate(rate_hz: f64) -> f64 {
    if (rate_hz - rate_hz.round()).abs() < 1e-9 { rate_hz.round() } else { rate_hz }
}

/// Fills `out` with `slow` at a higher rate.
fn stretch(slow: &[f32], out: &mut [f32], hold: bool) {
    let (from, to) = (slow.len() as u64, out.len() as u64);
    match ArrayView2::from_shape((1, slow.len()), slow) {
        Ok(row) if !hold => out.iter_mut().zip(resample(row, from as f64, to as f64)).for_each(|(out, x)| *out = x),
        _ => (0..).zip(out).for_each(|(index, out)| *out = slow[(index * from / to) as usize]),
    }
}
