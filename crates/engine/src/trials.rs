//! From one person's files to trials of a given [`Epoching`].

use std::collections::BTreeSet;

use attune_calibrate::{Setup, Visit};
use attune_messages::counted;
use attune_messages::training::Trials;
use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::score::blocks;
use attune_signal::{ArtefactScreen, Marker, Recording, Response, Trial, montage};
use ndarray::{Array2, Axis, s};

use crate::{Content, Epoching, Error, Note, Result, Source, TrialSet, limits, listed};

/// A recording may end this share of a trial early; its last value then stands in.
pub(crate) const FORGIVEN_SHORTFALL: f64 = 0.1;
/// Of a trial. Markers that are closer than this are no trials of their own length.
const SHORTEST_SHARE: f64 = 0.2;
const RATES_HZ: std::ops::RangeInclusive<f64> = 50.0..=100_000.0;

/// The labelled trials of a sitting.
pub fn visit(sitting: Trials) -> Visit {
    let (trials, classes) = sitting.into_iter().filter_map(|(trial, class)| Some((trial, class?))).unzip();
    Visit { trials, classes }
}

pub(crate) fn sitting(visit: Visit) -> Trials {
    visit.trials.into_iter().zip(visit.classes.into_iter().map(Some)).collect()
}

/// For each channel of the setup, its row in the user's file.
pub fn own_rows(setup: &Setup, name: &str, channels: &[String]) -> Result<Vec<Option<usize>>> {
    let row = |wanted: &String| match montage::find(channels, wanted) {
        Some(row) => Ok(Some(row)),
        None => Err(Error::NoChannel { channel: wanted.clone(), file: name.to_owned(), found: channels.to_vec() }),
    };
    setup.channels.iter().map(row).collect()
}

/// The given rows of `samples`, with a flat one for each `None`.
fn pick(samples: ndarray::ArrayView2<f32>, rows: &[Option<usize>]) -> Array2<f32> {
    let mut picked = Array2::zeros((rows.len(), samples.ncols()));
    for (mut target, row) in picked.axis_iter_mut(Axis(0)).zip(rows) {
        if let Some(row) = *row {
            target.assign(&samples.row(row));
        }
    }
    picked
}

pub(crate) fn check_rate(name: &str, rate_hz: f64) -> Result<()> {
    if !RATES_HZ.contains(&rate_hz) {
        return Err(Error::Rate { file: name.to_owned(), rate_hz, allowed_hz: RATES_HZ });
    }
    Ok(())
}

/// The whole of a recording, ready to be cut.
pub(crate) fn filtered(
    epoching: &Epoching,
    name: &str,
    recording: &Recording,
    rows: &[Option<usize>],
) -> Result<TrialCutter> {
    let (setup, rate_hz) = (&epoching.setup, recording.rate_hz);
    check_rate(name, rate_hz)?;
    limits::check("markers", recording.markers.len(), attune_formats::limits::MAX_MARKERS)?;
    let mut cutter = TrialCutter::new(setup.task, rate_hz, rows.len());
    for (run, received) in recording.runs() {
        if received {
            cutter.push_rows(recording.samples_uv.slice(s![.., run]), rows);
        } else {
            cutter.push_gap(run.len());
        }
    }
    cutter.hold((FORGIVEN_SHORTFALL * setup.trial_s * rate_hz) as usize + 1);
    Ok(cutter)
}

/// Every marker that starts a trial, in order of time, with the length of the signal that is its own.
pub(crate) fn spans<'a>(epoching: &Epoching, recording: &'a Recording) -> Vec<(&'a Marker, f64)> {
    let mut markers: Vec<&Marker> =
        recording.markers.iter().filter(|marker| epoching.markers.marks_a_trial(&marker.label)).collect();
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let setup = &epoching.setup;
    let span = |(at, &marker): (usize, &&'a Marker)| {
        let room_s = markers.get(at + 1).map_or(f64::INFINITY, |next| next.onset_s - marker.onset_s);
        // Only a marker that itself ends early is cut short. Flashes, and pieces of a block, overlap on purpose.
        let ends_early = (f64::EPSILON..=room_s + 1e-3).contains(&marker.duration_s)
            && (SHORTEST_SHARE..1.0 - FORGIVEN_SHORTFALL).contains(&(room_s / setup.trial_s));
        (marker, if ends_early && setup.target().is_none() { room_s } else { setup.trial_s })
    };
    markers.iter().enumerate().map(span).collect()
}

/// `None` over a gap or past the end. Past its own signal, a rhythm goes on as its mirror image, and anything else as
/// silence.
pub(crate) fn cut(cutter: &mut TrialCutter, setup: &Setup, onset_s: f64, own_s: f64) -> Option<Trial> {
    let Cut::Ready(own) = cutter.cut(onset_s, own_s) else { return None };
    Some(match own.samples_uv.ncols() {
        len if len == setup.trial_len() => own,
        _ if setup.task.response() == Response::Rhythm => own.mirrored_to(setup.trial_len()),
        _ => {
            let sample = |at| own.samples_uv.get(at).copied().unwrap_or(0.0);
            Trial { samples_uv: Array2::from_shape_fn((own.samples_uv.nrows(), setup.trial_len()), sample), onset_s }
        }
    })
}

/// A file's sittings. What is left out of them is counted in `notes`.
pub(crate) fn sittings(
    epoching: &Epoching,
    source: &Source,
    rows: &[Option<usize>],
    notes: &mut Vec<Note>,
) -> Result<Vec<Trials>> {
    let recording = match &source.content {
        Content::Recording(recording) => recording,
        Content::Trials(trials) => return refit(epoching, &source.name, trials, rows, notes),
    };
    let (mut sitting, mut lost) = (Trials::new(), 0);
    let mut cutter = filtered(epoching, &source.name, recording, rows)?;
    for (marker, own_s) in spans(epoching, recording) {
        match cut(&mut cutter, &epoching.setup, marker.onset_s, own_s) {
            Some(trial) => sitting.push((trial, epoching.markers.class_of(&marker.label))),
            None => lost += 1,
        }
    }
    if lost > 0 {
        notes.push(Note::Remark(format!(
            "{}: left out {} over a gap or past the end.",
            source.name,
            counted(lost, "trial")
        )));
    }
    Ok(vec![sitting])
}

/// Given a sitting's trials in order, tells which are neither flat nor drowned by a movement.
pub(crate) fn screen(setup: &Setup) -> impl FnMut(&Trial) -> bool + use<> {
    let mut screen = ArtefactScreen::new(setup.task);
    move |trial| screen.judge(trial).is_none()
}

/// Whether `trials` are a copy of some in `sittings`, judged by their first few.
pub fn repeats<'a>(trials: impl Iterator<Item = &'a Trial>, sittings: &[Trials]) -> bool {
    const PROBES: usize = 3;
    /// Of a trial's peak, since packs and profiles store samples rounded.
    const TOLERANCE: f32 = 0.02;

    trials.filter(|trial| !trial.is_flat()).take(PROBES).any(|probe| {
        let margin_uv = TOLERANCE * probe.samples_uv.fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        // A donor's channel that was never read is flat.
        let agree = |(a, b): (&f32, &f32)| *a == 0.0 || (a - b).abs() <= margin_uv;
        let same = |other: &Trial| probe.samples_uv.iter().zip(&other.samples_uv).all(agree);
        sittings.iter().flatten().any(|(trial, _)| same(trial))
    })
}

/// A profile or a pack often lies beside the recordings that it was made from. Their trials count once.
pub(crate) fn drop_stored_copies(found: &mut Vec<(&Source, Trials)>, notes: &mut Vec<Note>) {
    for index in (0..found.len()).rev() {
        let (source, sitting) = &found[index];
        let is_original = |(other, (_, its)): (usize, &(&Source, Trials))| {
            other != index && repeats(sitting.iter().map(|(trial, _)| trial), std::slice::from_ref(its))
        };
        if matches!(source.content, Content::Trials(_)) && found.iter().enumerate().any(is_original) {
            notes.push(Note::Remark(format!("{} holds trials of another file, which count once.", source.name)));
            found.remove(index);
        }
    }
}

/// Trials that were cut for another setup, brought to this one.
fn refit(
    epoching: &Epoching,
    name: &str,
    trials: &TrialSet,
    rows: &[Option<usize>],
    notes: &mut Vec<Note>,
) -> Result<Vec<Trials>> {
    let (wanted, found) = (&epoching.setup, &trials.setup);
    if found.task != wanted.task {
        return Err(Error::TrialsOfOtherTask { file: name.to_owned(), found: found.task, wanted: wanted.task });
    }
    let (len, available) = (wanted.trial_len(), found.trial_len());
    if available * 2 < len {
        return Err(Error::TrialsTooShort { file: name.to_owned(), found_s: found.trial_s, wanted_s: wanted.trial_s });
    }
    let bring = |(trial, &class): (&Trial, &usize)| {
        let class = epoching.markers.class_of(&found.classes[class])?;
        let samples_uv = pick(trial.mirrored_to(len).samples_uv.view(), rows);
        Some((Trial { samples_uv, onset_s: trial.onset_s }, Some(class)))
    };
    let mut n_old =
        trials.visits.iter().map(|visit| visit.trials.len()).sum::<usize>().saturating_sub(limits::MOST_STORED_TRIALS);
    if n_old > 0 {
        notes.push(Note::Remark(format!("{name}: only its newest {} trials count.", limits::MOST_STORED_TRIALS)));
    }
    let newest = |visit: &Visit| {
        let skipped = n_old.min(visit.trials.len());
        n_old -= skipped;
        visit.trials.iter().zip(&visit.classes).skip(skipped).filter_map(bring).collect()
    };
    Ok(trials.visits.iter().map(newest).collect())
}

/// One person's files, less the trials that are ruled out or were given before.
pub(crate) fn usable(epoching: &Epoching, sources: &[Source], notes: &mut Vec<Note>) -> Result<Vec<Source>> {
    limits::check_trials(epoching, sources)?;
    let accepted: Vec<Source> =
        sources.iter().map(|source| crate::rejected::left_out(epoching, source, notes)).collect();
    Ok(crate::repeats::distinct(&accepted, notes))
}

/// The new user's sittings. Unless none has a label at all, every class must be among them.
pub(crate) fn user_sittings(epoching: &Epoching, sources: &[Source], notes: &mut Vec<Note>) -> Result<Vec<Trials>> {
    let setup = &epoching.setup;
    let (mut found, distinct) = (Vec::new(), usable(epoching, sources, notes)?);
    for source in &distinct {
        let rows = own_rows(setup, &source.name, source.channels())?;
        for sitting in sittings(epoching, source, &rows, notes)? {
            note_flat_channels(setup, &source.name, &sitting, notes)?;
            found.push((source, sitting));
        }
    }
    drop_stored_copies(&mut found, notes);
    let (names, mut all): (Vec<_>, Vec<_>) = found.into_iter().map(|(source, sitting)| (&source.name, sitting)).unzip();
    crate::matching::match_scales(&mut all, &names, notes);
    crate::matching::match_signs(setup, &mut all, &names, notes);
    if setup.target().is_none() && blocks(&Vec::from_iter(all.iter().flatten().filter_map(|trial| trial.1))).is_some() {
        notes.push(Note::Remark(format!(
            "{}: the classes were recorded one after the other, so any slow change passes for a class. Intervals count \
             these blocks, not the trials.",
            listed(names.iter().copied().collect::<BTreeSet<_>>())
        )));
    }
    let only_unlabelled =
        all.iter().flatten().next().is_some() && all.iter().flatten().all(|(_, class)| class.is_none());
    match lacking(setup, |class| all.iter().flatten().any(|trial| trial.1 == Some(class))) {
        Some(class) if !sources.is_empty() && !only_unlabelled => Err(missing_class(epoching, sources, class)),
        _ => Ok(all),
    }
}

/// A class that a person must have trials of, and has not. Where one response serves them all, any class will do.
pub(crate) fn lacking(setup: &Setup, has: impl Fn(usize) -> bool) -> Option<usize> {
    let will_do = setup.task.response() == Response::Coded && (0..setup.classes.len()).any(&has);
    (0..setup.classes.len()).find(|&class| !will_do && !has(class))
}

pub(crate) fn missing_class(epoching: &Epoching, sources: &[Source], class: usize) -> Error {
    let files = sources.iter().map(|source| source.name.clone()).collect();
    let labels: BTreeSet<String> = sources.iter().flat_map(Source::labels).collect();
    let marker = epoching.markers.markers_of(class).next().unwrap_or_default().to_owned();
    match labels.iter().any(|label| epoching.markers.class_of(label) == Some(class)) {
        true => Error::NoUsableTrial { marker, files, trial_s: epoching.setup.trial_s },
        false => Error::NoMarker { marker, files, found: labels.into_iter().collect() },
    }
}

fn note_flat_channels(setup: &Setup, name: &str, sitting: &Trials, notes: &mut Vec<Note>) -> Result<()> {
    let mut flat = vec![!sitting.is_empty(); setup.channels.len()];
    for (trial, _) in sitting {
        flat.iter_mut()
            .zip(trial.amplitudes_uv())
            .for_each(|(flat, amplitude)| *flat &= amplitude < attune_signal::FLAT_UV);
    }
    let names: Vec<&String> = setup.channels.iter().zip(flat).filter_map(|(name, flat)| flat.then_some(name)).collect();
    if names.len() == setup.channels.len() {
        return Err(Error::AllFlat(name.to_owned()));
    }
    if !names.is_empty() {
        notes.push(Note::Remark(format!("{name}: flat or not a number, and so of no use: {}.", listed(names))));
    }
    Ok(())
}
