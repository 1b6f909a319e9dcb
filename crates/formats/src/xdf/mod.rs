//! XDF, which Lab Streaming Layer records: streams that each have a clock of their own.

mod clock;
mod stream;

use std::collections::{BTreeSet, HashMap};

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType;
use crate::channels;
use crate::codes::{self, Code};
use crate::error::{Problem, Result};
use crate::timeline::{self, Run, Timeline};
use crate::{Ask, ImportOptions, Preview, Question, limits, triggers};
use clock::Stretch;
use stream::Stream;

pub const MAGIC: &[u8] = b"XDF:";

pub fn read(bytes: &[u8], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let streams = stream::streams(bytes, notes)?;
    let (eeg, sample_type) = choose(&streams, options)?;
    limits::check_channels(eeg.channel_count)?;
    let mut described = eeg.channels.clone();
    described.resize(eeg.channel_count, Default::default());
    let (mut times_s, values) = eeg.samples(notes);
    let wanted = options.marker_column.as_deref().map(str::trim).filter(|_| !options.wants_no_marker_column());
    let named = numbered(streams.iter())
        .find(|(name, _)| wanted.is_some_and(|wanted| name.trim().eq_ignore_ascii_case(wanted)));
    let (mut markers, options_left) = match named {
        Some((_, stream)) => (stream_markers(stream, options, notes), &options.without_marker_column()),
        None => (all_markers(&streams, options, notes)?, options),
    };
    let channel =
        |index: usize| values.iter().map(move |sample| sample_type.first(&sample[index * sample_type.width()..]));
    let codes = triggers::take(&mut described, channel, !markers.is_empty(), options_left, notes)?;
    let kept = channels::choose(&described, options, notes)?;
    let budget = limits::value_budget(bytes.len());
    limits::check_size(kept.len(), values.len(), budget)?;
    eeg.synchronise(&mut times_s);
    let stretches = clock::stretches(&times_s, eeg.nominal_rate_hz);
    let rate_hz = rate_hz(eeg, &stretches, notes)?;

    // On this clock samples are evenly spaced, and pauses keep their length.
    let (mut runs, mut gaps) = (Vec::<Run>::new(), Vec::new());
    for (index, stretch) in stretches.iter().enumerate() {
        let start_s = runs.last().map_or(0.0, |last| {
            let pause_s = stretch.time_s.at(0.0) - stretches[index - 1].time_s.at(last.len as f64);
            gaps.push((stretch.samples.start, (pause_s * rate_hz).max(1.0)));
            last.start_s + last.len as f64 / rate_hz + pause_s.max(0.0)
        });
        runs.push(Run { start_s, len: stretch.samples.len() });
    }
    timeline::note_losses(&gaps, notes);
    markers.iter_mut().for_each(|marker| marker.onset_s = among_samples_s(marker.onset_s, &stretches, &runs, rate_hz));
    for Code { sample, len, label } in codes.into_iter().flat_map(|(_, codes)| codes) {
        let index = stretches.partition_point(|stretch| stretch.samples.start <= sample).saturating_sub(1);
        let onset_s = runs
            .get(index)
            .map(|run| run.start_s + sample.saturating_sub(stretches[index].samples.start) as f64 / rate_hz);
        markers.extend(onset_s.map(|onset_s| Marker::new(onset_s, len as f64 / rate_hz, label)));
    }

    let timeline = Timeline::new(&runs, rate_hz, budget / kept.len(), notes);
    Ok(timeline.recording(kept.iter().map(|kept| kept.name.clone()).collect(), markers, |channel, row| {
        let (offset, scale) = (kept[channel].index * sample_type.width(), kept[channel].scale);
        row.iter_mut()
            .zip(&values)
            .for_each(|(out, sample)| *out = (sample_type.first(&sample[offset..]) * scale) as f32);
    }))
}

fn holds_markers(stream: &Stream) -> bool {
    let is_events = stream.nominal_rate_hz == 0.0 && stream.kind.to_lowercase().contains("marker");
    let is_called_so = triggers::names_markers(&format!("{} {}", stream.name, stream.kind));
    let is_codes = (stream.nominal_rate_hz == 0.0 || is_called_so) && stream.channel_count == 1;
    !stream.is_empty() && (stream.sample_type.is_none() || is_events || is_codes)
}

/// Each with a name that no other has.
fn numbered<'s, 'a: 's>(
    streams: impl Iterator<Item = &'s Stream<'a>>,
) -> impl Iterator<Item = (String, &'s Stream<'a>)> {
    let mut uses = HashMap::new();
    streams.map(move |stream| match *uses.entry(&stream.name).and_modify(|count| *count += 1).or_insert(1) {
        1 if !stream.name.is_empty() => (stream.name.clone(), stream),
        count => (format!("{} ({count})", stream.name), stream),
    })
}

/// Those of every stream, unless two use one label, as cues and key presses may.
fn all_markers(streams: &[Stream], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Vec<Marker>> {
    let (mut markers, mut names, mut owners, mut shared) = (Vec::new(), Vec::new(), HashMap::new(), BTreeSet::new());
    for (name, stream) in numbered(streams.iter()).filter(|(_, stream)| holds_markers(stream)) {
        for marker in stream_markers(stream, options, notes) {
            if *owners.entry(marker.label.clone()).or_insert(names.len()) != names.len() {
                shared.insert(marker.label.clone());
            }
            markers.push(marker);
        }
        names.push(name);
    }
    if shared.is_empty() || options.marker_column.is_some() {
        return Ok(if shared.is_empty() { markers } else { Vec::new() });
    }
    let reason = format!(
        "Several streams have the markers {}; choose the one with the cues.",
        channels::list(&Vec::from_iter(shared))
    );
    Err(Question::only(Ask::Markers(names), reason, options.clone()))
}

fn stream_markers(stream: &Stream, options: &ImportOptions, notes: &mut Vec<String>) -> Vec<Marker> {
    let (mut times_s, values) = stream.samples(notes);
    stream.synchronise(&mut times_s);
    // A stream that states a rate may keep it, and hold each code, or send only its events.
    let span_s = times_s.last().zip(times_s.first()).map_or(0.0, |(last, first)| last - first);
    let is_sampled = stream.nominal_rate_hz >= 16.0 && 2.0 * times_s.len() as f64 > span_s * stream.nominal_rate_hz;
    if let Some(sample_type) = stream.sample_type.filter(|_| is_sampled && times_s.len() > 1) {
        let stretches = codes::stretches(|| values.iter().map(|bytes| sample_type.first(bytes)), false);
        let marker =
            |Code { sample, len, label }| Marker::new(times_s[sample], len as f64 / stream.nominal_rate_hz, label);
        return triggers::markers(stretches, std::iter::empty(), options).into_iter().map(marker).collect();
    }
    let markers = times_s.into_iter().zip(values).map(|(time_s, bytes)| Marker::new(time_s, 0.0, stream.label(bytes)));
    markers.filter(|marker| !marker.label.is_empty()).collect()
}

/// A time of the recorder on the clock of `runs`. Each stretch has a rate of its own, so this counts in its samples.
fn among_samples_s(time_s: f64, stretches: &[Stretch], runs: &[Run], rate_hz: f64) -> f64 {
    let index = stretches.partition_point(|stretch| stretch.time_s.at(-0.5) <= time_s).saturating_sub(1);
    let Some((stretch, run)) = stretches.get(index).zip(runs.get(index)) else { return time_s };
    let (start_s, end_s) = (stretch.time_s.at(0.0), stretch.time_s.at(run.len as f64));
    if end_s <= start_s {
        return run.start_s + time_s - start_s;
    }
    let within_s = time_s.clamp(start_s.min(end_s), end_s.max(start_s));
    run.start_s + (within_s - start_s) / stretch.time_s.slope / rate_hz + (time_s - within_s)
}

fn rate_hz(stream: &Stream, stretches: &[Stretch], notes: &mut Vec<String>) -> Result<f64> {
    let nominal_hz = stream.nominal_rate_hz;
    let differs = |measured_hz: &f64| (measured_hz - nominal_hz).abs() > 1e-7 * measured_hz;
    let rate_hz = clock::measured_rate_hz(stretches).filter(differs).unwrap_or(nominal_hz);
    limits::check_rate(rate_hz)?;
    if (rate_hz - nominal_hz).abs() > 1e-3 * rate_hz {
        notes.push(format!("The stream claims {nominal_hz} Hz; its time stamps show {rate_hz:.3} Hz, which is used."));
    }
    Ok(rate_hz)
}

/// The stream that the options name, or the only one of EEG.
fn choose<'s, 'a>(streams: &'s [Stream<'a>], options: &ImportOptions) -> Result<(&'s Stream<'a>, SampleType)> {
    let signals = numbered(streams.iter().filter(|stream| !stream.is_empty() && !holds_markers(stream)));
    let signals: Vec<_> = signals.filter_map(|(name, stream)| Some((name, stream, stream.sample_type?))).collect();
    let names: Vec<String> = signals.iter().map(|(name, ..)| name.clone()).collect();
    if signals.is_empty() {
        return Err(Problem::NoEeg(format!(
            "the file holds no EEG: its {} streams are empty or only markers.",
            streams.len()
        )));
    }
    if let Some(wanted) = &options.stream {
        let found = signals.iter().find(|(name, ..)| name.trim().eq_ignore_ascii_case(wanted.trim()));
        return found.map(|&(_, stream, sample_type)| (stream, sample_type)).ok_or_else(|| {
            Problem::BadOption(format!(
                "there is no stream '{wanted}' with a signal; the file has {}.",
                channels::list(&names)
            ))
        });
    }
    let matching =
        |is_eeg: fn(&Stream) -> bool| signals.iter().filter(|(_, stream, _)| is_eeg(stream)).collect::<Vec<_>>();
    let mut eeg = matching(|stream| ["eeg", "exg"].contains(&stream.kind.to_lowercase().as_str()));
    if eeg.is_empty() {
        eeg = matching(|stream| format!("{} {}", stream.name, stream.kind).to_lowercase().contains("eeg"));
    }
    let reason = match eeg[..] {
        [&(_, stream, sample_type)] => return Ok((stream, sample_type)),
        [] => "The file has no EEG stream, going by the streams' types and names. If one does hold EEG, choose it.",
        _ => "The file has several EEG streams; choose one.",
    };
    let row = |(name, stream, _): &(String, &Stream, _)| {
        vec![name.clone(), stream.kind.clone(), stream.channel_count.to_string(), stream.nominal_rate_hz.to_string()]
    };
    let columns = ["Stream", "Type", "Channels", "Rate (Hz)"].map(String::from).into();
    Err(Problem::Question(Box::new(Question {
        asks: vec![(Ask::Stream(names), reason.into())],
        preview: Preview { columns, rows: signals.iter().map(row).collect() },
        suggested: options.clone(),
    })))
}
