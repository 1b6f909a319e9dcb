//! An open stream of EEG, as frames for the page.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use attune_formats::text::doubt_unit;
use attune_headsets::drivers::relayed::{Description, Frame, MOST_CHANNELS, RATES_HZ};
use labstream::{Format, as_f64};
use labstream_net::{Inlet, StreamInfo};

use super::Flags;
use super::channels::{self, Channel};
use super::clock::{SenderClock, Stamp};
use super::counter::Counter;
use crate::lsl;

/// Of EEG and all else. A stream may claim any number.
const MOST_COLUMNS: u32 = 4096;
/// Most streams show their unit in the first span. One that starts flat, drifts or hums needs the second.
const JUDGED_S: [f64; 2] = [0.5, 4.5];
const PATIENCE: Duration = Duration::from_secs(3);
/// More than the inlet holds.
const JUMP_S: f64 = 15.0;

pub struct Signal {
    pub description: Description,
    inlet: Inlet,
    channels: Vec<Channel>,
    sign: f64,
    /// From the first sample on.
    clock: Option<SenderClock>,
    counter: Counter<Vec<f32>>,
}

impl Signal {
    pub fn open(stream: &StreamInfo, flags: &Flags) -> Result<Self> {
        let (name, rate_hz) = (stream.name.clone(), stream.nominal_srate);
        let unusable = |count: usize| {
            let (slowest_hz, fastest_hz) = RATES_HZ.into_inner();
            format!(
                "The stream {name} has {count} channels of EEG at {rate_hz} Hz; Attune takes 1 to {MOST_CHANNELS}, at \
                 {slowest_hz} to {fastest_hz} Hz"
            )
        };
        ensure!(stream.format != Format::String, "The stream {name} holds text, not EEG");
        ensure!(
            stream.channel_count <= MOST_COLUMNS && RATES_HZ.contains(&rate_hz),
            unusable(stream.channel_count as usize)
        );
        let inlet = lsl::open(stream)?;
        let channels = channels::choose(inlet.info(), flags)?;
        let description = Description {
            name: name.clone(),
            host: stream.hostname.clone(),
            source_id: stream.source_id.clone(),
            rate_hz,
            channels: channels.iter().map(|channel| channel.name.clone()).collect(),
        };
        ensure!(description.is_usable(), unusable(channels.len()));
        let sign = if flags.invert { -1.0 } else { 1.0 };
        Ok(Self { description, inlet, channels, sign, clock: None, counter: Counter::new(rate_hz) })
    }

    /// Values with no unit are taken for µV only if their size fits. Those that are judged are not passed on.
    pub fn check_unit(&mut self) -> Result<()> {
        if self.channels.iter().all(|channel| channel.uv_per_unit.is_some()) {
            return Ok(());
        }
        let (mut rows, mut doubt) = (vec![Vec::new(); self.channels.len()], None);
        for span_s in JUDGED_S {
            while (rows[0].len() as f64) < span_s * self.description.rate_hz {
                let Some((_, values)) = self.pull(PATIENCE)? else {
                    bail!("The LSL stream {} sends nothing. Start its acquisition", self.description.name)
                };
                rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
            }
            doubt = doubt_unit(rows.iter(), self.description.rate_hz);
            let has_begun = rows.iter().any(|row| row.iter().any(|value| *value != row[0]));
            if doubt.is_none() && has_begun {
                break;
            }
        }
        let Some((likeliest, _)) = doubt else { return Ok(()) };
        bail!(
            "The stream {} states no unit, and its values are unlike EEG in µV. Check the electrodes, or start the bridge \
             again with --unit and uV, mV, V or nV{}",
            self.description.name,
            likeliest.map(|unit| format!("; they look like {}", unit.symbol())).unwrap_or_default()
        )
    }

    pub fn has_ended(&self) -> bool {
        self.inlet.is_finished()
    }

    pub fn clock(&self) -> Option<&SenderClock> {
        self.clock.as_ref()
    }

    pub fn note(&self) -> Option<String> {
        matches!(self.clock, Some(SenderClock::Own(_))).then(|| super::own_clock_note(&self.description.name))
    }

    /// The samples that have come since the last call, as far as their positions are certain.
    pub fn take(&mut self) -> Result<Vec<Frame>> {
        let mut samples = Vec::new();
        while let Some(sample) = self.pull(Duration::ZERO)? {
            samples.push(sample);
        }
        let Some(&(sender_s, _)) = samples.last() else { return Ok(Vec::new()) };
        let correction_s = self.inlet.time_correction().unwrap_or(0.0);
        let stamp = Stamp { sender_s, correction_s, arrived_s: labstream::clock() };
        let clock = self.clock.get_or_insert_with(|| SenderClock::of(stamp));
        // The page then connects again, and measures the pause by its own clock.
        ensure!(clock.age_s(stamp).abs() < JUMP_S, "the clock of the LSL stream has jumped");
        clock.observe(stamp);
        let placed = self.counter.place(samples);
        let runs = placed.chunk_by(|one, next| next.position - one.position == 1).map(|run| Frame::Samples {
            position: run[0].position,
            stamp_s: clock.bridge_s(run[run.len() - 1].stamp_s),
            sent_s: labstream::clock(),
            samples_uv: run.iter().flat_map(|sample| sample.values.iter().copied()).collect(),
        });
        Ok(runs.collect())
    }

    /// A sample's stamp, and its EEG in µV.
    fn pull(&mut self, patience: Duration) -> Result<Option<(f64, Vec<f32>)>> {
        let Some(sample) = self.inlet.pull(patience)? else { return Ok(None) };
        ensure!(sample.timestamp.is_finite(), "The LSL stream has a stamp that is no number");
        let in_uv = |channel: &Channel| {
            let value = sample.values.get(channel.index).and_then(as_f64).unwrap_or(f64::NAN);
            (self.sign * value * channel.uv_per_unit.unwrap_or(1.0)) as f32
        };
        Ok(Some((sample.timestamp, self.channels.iter().map(in_uv).collect())))
    }
}
