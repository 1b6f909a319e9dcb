//! From a table to a recording, or to the questions that it leaves open.

use attune_signal::{Marker, Recording};

use super::body::{Body, Event};
use super::layout::Layout;
use super::table::Table;
use super::writers::{self, MIND_MONITOR, MUSE_LSL};
use super::{epochs, labels, unit};
use crate::channels::{self, Channel};
use crate::codes::{self, Code};
use crate::error::{Problem, Result};
use crate::placing::Stamped;
use crate::stamps::{self, COMMON_RATES_HZ, Gap, Stamps};
use crate::timeline::{self, Run, Timeline};
use crate::{Ask, ImportOptions, Preview, Question, limits, triggers};

const PREVIEW_ROWS: usize = 5;
/// Slower rows are readings or events, not a signal.
const SLOWEST_HZ: f64 = 16.0;
/// What the file settles, or else the likeliest answer and why it is asked.
type Settled<T> = std::result::Result<T, (Option<T>, String)>;

/// `stamped` gets the table's time stamps, if it has any.
pub fn read(
    bytes: &[u8],
    options: &ImportOptions,
    stamped: &mut Option<Stamped>,
    notes: &mut Vec<String>,
) -> Result<Recording> {
    let text = crate::bytes::text(bytes);
    let table = Table::find(&text).ok_or_else(|| Problem::Foreign("text without a table of numbers".into()))?;
    let mut layout = Layout::of(&table);
    writers::recognise(&table, &mut layout);
    layout.obey(options)?;
    limits::check_channels(layout.signals.len())?;
    if layout.signals.is_empty() && layout.doubt.is_none() {
        let names = channels::list(&layout.names(0..table.width()));
        return Err(Problem::NoEeg(format!("the table has no column of EEG, only {names}.")));
    }
    let budget = limits::value_budget(bytes.len());
    // While it is open which columns are EEG, any that hold numbers will do to time the rows.
    let suggested_columns = layout.names(layout.signals.iter().copied());
    if layout.signals.is_empty() {
        layout.signals.extend(table.numeric.iter().position(|&numeric| numeric));
    }
    let mut body = Body::read(&table, &layout, budget, notes)?;
    if body.len == 0 {
        return Err(Problem::NoEeg("the table has no row with samples.".into()));
    }
    // Columns in doubt may be markers too.
    let is_unmarked = body.events.is_empty() && options.marker_column.is_none();
    let candidates = if is_unmarked { labels::candidates(&table, &layout) } else { Vec::new() };
    candidates.last().into_iter().for_each(|&column| layout.widen_to(column));
    if let [only] = candidates[..] {
        layout.markers = vec![only];
        body = Body::read(&table, &layout, budget, &mut Vec::new())?;
        notes.push(format!("The markers come from {}.", layout.columns[only].name));
    }
    take_onsets_from_flashes(&table, &layout, &mut body, budget, notes);
    let epochs = epochs::starts(&body.times);
    if let Some(starts) = &epochs {
        notes.push(format!("The table is cut into {} epochs; each has one marker, at its time 0.", starts.len()));
        epochs::mark(&mut body, starts);
    }
    let is_clock = layout
        .time
        .is_some_and(|column| table.sample.iter().any(|row| row.get(column).is_some_and(|cell| cell.contains(':'))));
    let unbroken = epochs.as_ref().map_or(&body.times[..], |starts| &body.times[..starts[1]]);
    let stamps = Stamps::measure(unbroken, layout.time_unit_s.or(is_clock.then_some(1.0)));

    let (mut asks, mut suggested) = (Vec::new(), options.clone());
    let rate_hz = rate_hz(&layout, stamps.as_ref(), options, notes)?.unwrap_or_else(|(likeliest, reason)| {
        asks.push((Ask::Rate, reason));
        suggested.rate_hz = likeliest.filter(|&rate_hz| rate_hz >= SLOWEST_HZ);
        f64::NAN
    });
    let is_open = |column: &Channel| column.unit.is_empty() && !channels::names_other_signal(&column.name);
    let open = layout.signals.iter().zip(&body.signals).filter(|(column, _)| is_open(&layout.columns[**column]));
    if let Some((likeliest, reason)) =
        unit::doubt(open.map(|(_, values)| values), rate_hz).filter(|_| options.unit.is_none())
    {
        asks.push((Ask::Unit, reason));
        suggested.unit = likeliest;
    }
    if let Some(reason) = layout.doubt.clone() {
        asks.push((Ask::Columns, reason));
        suggested.columns = Some(suggested_columns).filter(|names| !names.is_empty());
        suggested.marker_column = layout.names(layout.markers.first().copied()).pop();
    }
    if let (Problem::Question(question), true) =
        (triggers::ask(layout.names(candidates.clone()), options), candidates.len() > 1)
    {
        asks.extend(question.asks);
        suggested.marker_column = question.suggested.marker_column;
    }
    if !asks.is_empty() {
        let rows = table.sample.iter().take(PREVIEW_ROWS).cloned().collect();
        let preview = Preview { columns: layout.names(0..table.width()), rows };
        return Err(Problem::Question(Box::new(Question { asks, preview, suggested })));
    }

    let mut described: Vec<Channel> = layout.signals.iter().map(|&column| layout.columns[column].clone()).collect();
    // Columns that the user named are kept, whatever they are called.
    let all_channels = options.all_channels || options.columns.is_some();
    let marker_column = options.marker_column.as_ref().map(|_| ImportOptions::NO_MARKERS.to_owned());
    let settled = ImportOptions { all_channels, marker_column, columns: None, ..options.clone() };
    if options.columns.is_none() {
        let values = |index: usize| body.signals[index].iter().map(|&value| f64::from(value));
        let found = triggers::take(&mut described, values, !body.events.is_empty(), &settled, notes)?;
        body.events.extend(found.into_iter().flat_map(|(_, codes)| codes).map(Event::from));
    }
    let kept = channels::choose(&described, &settled, notes)?;
    let gaps = match epochs {
        Some(starts) => starts[1..].iter().map(|&row| (row, 1.0)).collect(),
        None => gaps(&layout, &body, stamps.as_ref(), rate_hz, notes),
    };
    let runs = Run::between(&gaps, body.len, rate_hz);
    let markers = markers(&body, &runs, stamps.as_ref(), rate_hz);
    *stamped = stamps.map(|stamps| Stamped { times: std::mem::take(&mut body.times), unit_s: stamps.unit_s });
    let timeline = Timeline::new(&runs, rate_hz, budget / kept.len(), notes);
    Ok(timeline.recording(kept.iter().map(|kept| kept.name.clone()).collect(), markers, |channel, row| {
        let values = std::mem::take(&mut body.signals[kept[channel].index]);
        row.iter_mut().zip(values).for_each(|(out, value)| *out = (f64::from(value) * kept[channel].scale) as f32);
    }))
}

/// A column whose zero is a class and fills every row does not say when such a flash began. Another one may.
fn take_onsets_from_flashes(table: &Table, layout: &Layout, body: &mut Body, budget: usize, notes: &mut Vec<String>) {
    const MOST_TRIED: usize = 8;
    if !layout.zero_is_marker || body.events.iter().map(|event| event.rows).sum::<usize>() < body.len {
        return;
    }
    let codes_of = |column: usize| {
        let other = Layout { markers: vec![column], zero_is_marker: false, ..layout.clone() };
        Some(Body::read(table, &other, budget, &mut Vec::new()).ok()?.codes())
    };
    let others = labels::candidates(table, layout).into_iter().take(MOST_TRIED).filter_map(codes_of);
    if let Some(flashes) = codes::at_the_onsets_of(&body.codes(), others) {
        notes.push("Another column says when each marker begins, also those that are 0.".into());
        body.events = flashes.into_iter().map(|flash| Code { len: 0, ..flash }.into()).collect();
    }
}

fn rate_hz(
    layout: &Layout,
    stamps: Option<&Stamps>,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<Settled<f64>> {
    let slow = stamps.filter(|stamps| stamps.rate_hz < SLOWEST_HZ).map(|stamps| 1.0 / stamps.rate_hz);
    if let (Some(interval_s), Some((MIND_MONITOR, _))) = (slow, layout.writer) {
        return Err(Problem::NoEeg(format!(
            "this Mind Monitor export has one row every {interval_s:.1} seconds, so it is not raw EEG, which has 256 \
             rows a second. In Mind Monitor's settings, set Recording Interval to Constant, and record again."
        )));
    }
    if let Some(rate_hz) = options.rate_hz.or(layout.stated_rate_hz) {
        let refusal = |_| format!("a rate of {rate_hz} Hz is not between 0.001 and {} Hz.", limits::MAX_RATE_HZ);
        limits::check_rate(rate_hz).map_err(refusal).map_err(Problem::BadOption)?;
        let explains =
            |stamps: &Stamps| stamps.agrees_with(rate_hz) || (layout.writer.is_some() && stamps.may_trail(rate_hz));
        if let Some(stamps) = stamps.filter(|stamps| !explains(stamps)) {
            if options.rate_hz.is_none() {
                return Ok(Err((Some(stamps.likeliest_hz()), stamps.dispute(rate_hz))));
            }
            notes.push(format!(
                "The time column suggests {:.1} Hz, but {rate_hz} Hz is used, as given.",
                stamps.rate_hz
            ));
        }
        return Ok(Ok(rate_hz));
    }
    if let Some(interval_s) =
        slow.filter(|_| layout.signals.iter().all(|&column| layout.columns[column].unit.is_empty()))
    {
        return Err(Problem::NoEeg(format!(
            "the table has one row every {interval_s:.2} seconds, so it holds events or readings, not raw EEG. Open the \
             file with the signal; or, if the time column is wrong, delete it and give the rate."
        )));
    }
    let settled = match (layout.writer, stamps) {
        (Some((_, &[only_hz])), None) => Some(only_hz),
        (_, None) => return Ok(Err((None, "The file does not say how many samples it has per second.".into()))),
        // Even stamps that fit none of its devices are of a signal that was resampled since.
        (Some((_, rates_hz)), Some(stamps)) if !stamps.is_even || rates_hz.iter().any(|&hz| stamps.agrees_with(hz)) => {
            // Samples get lost, but never added.
            let faster =
                rates_hz.iter().copied().filter(|rate_hz| (stamps.rate_hz..2.0 * stamps.rate_hz).contains(rate_hz));
            stamps.nearest(rates_hz, 0.1 + stamps.uncertainty.min(0.2)).or(faster.reduce(f64::min))
        }
        (_, Some(stamps)) if stamps.is_even && stamps.uncertainty < 0.01 => {
            let whole_hz = stamps.nearest(&[stamps.rate_hz.round()], stamps.uncertainty + 1e-6);
            Some(stamps.nearest(&COMMON_RATES_HZ, stamps.uncertainty + 1e-6).or(whole_hz).unwrap_or(stamps.rate_hz))
        }
        (_, Some(stamps)) => {
            stamps.nearest(&COMMON_RATES_HZ, 0.01).filter(|_| stamps.is_even || stamps.uncertainty < 0.02)
        }
    };
    let Some(rate_hz) = settled else {
        let measured_hz = stamps.map_or(f64::NAN, |stamps| stamps.rate_hz);
        return Ok(Err((
            stamps.map(Stamps::likeliest_hz),
            format!("The time column does not settle the rate; it gives about {measured_hz:.1} Hz."),
        )));
    };
    limits::check_rate(rate_hz)?;
    match layout.writer {
        Some((name, _)) => notes.push(format!("Read as a file from {name}, at {rate_hz} Hz.")),
        None if layout.time_unit_s.is_none() => {
            notes.push(format!("The rate of {rate_hz} Hz comes from the time column."))
        }
        None => {}
    }
    Ok(Ok(rate_hz))
}

fn gaps(layout: &Layout, body: &Body, stamps: Option<&Stamps>, rate_hz: f64, notes: &mut Vec<String>) -> Vec<Gap> {
    /// A Muse loses whole packets of twelve, so a smaller jump is a correction of the clock.
    const LEAST_MUSE_LOSS: f64 = 10.0;
    let mut gaps = stamps::gaps(stamps, &body.counts, rate_hz, layout.writer.is_some());
    gaps.retain(|(_, lost)| *lost >= LEAST_MUSE_LOSS || layout.writer.is_none_or(|(name, _)| name != MUSE_LSL));
    timeline::note_losses(&gaps, notes);
    gaps
}

/// The markers, on the clock of `runs`.
fn markers(body: &Body, runs: &[Run], stamps: Option<&Stamps>, rate_hz: f64) -> Vec<Marker> {
    let firsts: Vec<usize> = runs.iter().scan(0, |next, run| Some(std::mem::replace(next, *next + run.len))).collect();
    let row_s = |row: usize| {
        let run = firsts.partition_point(|&first| first <= row) - 1;
        runs[run].start_s + (row - firsts[run]) as f64 / rate_hz
    };
    let marker = |event: &Event| {
        let before = event.row.saturating_sub(1).min(body.len - 1);
        let timed_s = (event.own_time.zip(stamps.filter(|stamps| stamps.is_even)))
            .map(|(time, stamps)| row_s(before) + (time - body.times[before]) * stamps.unit_s);
        let held_s = if event.rows > 1 { event.rows as f64 / rate_hz } else { 0.0 };
        let onset_s = timed_s.filter(|onset_s| onset_s.is_finite()).unwrap_or_else(|| row_s(event.row));
        Marker::new(onset_s, event.duration_s.unwrap_or(held_s), event.label.clone())
    };
    body.events.iter().map(marker).collect()
}
