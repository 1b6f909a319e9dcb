//! The layouts of the programs that come with headsets. All of them write µV.

use std::collections::BTreeSet;
use std::ops::Range;

use super::layout::{Layout, words};
use super::table::Table;

pub(crate) const MIND_MONITOR: &str = "Mind Monitor";
pub const OPENBCI: &str = "OpenBCI GUI";
pub(crate) const BRAINFLOW: &str = "BrainFlow";
pub(crate) const MUSE_LSL: &str = "muse-lsl";
const MUSE_RATES_HZ: &[f64] = &[256.0, 220.0, 500.0];

/// BrainFlow names nothing, but the place of its time column tells the board.
struct Board {
    time: usize,
    eeg: Range<usize>,
    /// Given only where it steps evenly.
    counter: Option<usize>,
    rates_hz: &'static [f64],
}

const BOARDS: [Board; 6] = [
    // Muse and BrainBit
    Board { time: 6, eeg: 1..5, counter: None, rates_hz: &[256.0, 250.0] },
    // Ganglion
    Board { time: 13, eeg: 1..5, counter: None, rates_hz: &[200.0] },
    // Unicorn
    Board { time: 17, eeg: 0..8, counter: Some(15), rates_hz: &[250.0] },
    // Cyton
    Board { time: 22, eeg: 1..9, counter: Some(0), rates_hz: &[250.0, 1000.0] },
    // Cyton with Daisy, and the synthetic board
    Board { time: 30, eeg: 1..17, counter: Some(0), rates_hz: &[125.0, 250.0, 1000.0] },
    // FreeEEG32
    Board { time: 33, eeg: 1..33, counter: Some(0), rates_hz: &[512.0] },
];

/// A writer's name, its devices' rates and the columns of EEG. It may set what else it knows in the layout.
type Found = Option<(&'static str, &'static [f64], Vec<usize>)>;

/// Fills `layout` in if the table is from a known program.
pub fn recognise(table: &Table, layout: &mut Layout) {
    let writers: [fn(&Table, &mut Layout) -> Found; 5] = [openbci, mind_monitor, muse_lsl, unicorn, brainflow];
    let Some((name, rates_hz, signals)) = writers.iter().find_map(|writer| writer(table, layout)) else { return };
    for &column in &signals {
        layout.columns[column].unit = "uV".into();
    }
    (layout.writer, layout.signals, layout.doubt) = (Some((name, rates_hz)), signals, None);
    // Unicorn Recorder holds a trigger until the next; the others write each marker once.
    layout.markers_are_held = name == "Unicorn Recorder";
}

/// The columns whose names start with these words.
fn starting(layout: &Layout, first: &[&str]) -> Vec<usize> {
    let starts = |&column: &usize| words(&layout.columns[column].name).iter().take(first.len()).eq(first);
    (0..layout.columns.len()).filter(starts).collect()
}

fn openbci(table: &Table, layout: &mut Layout) -> Found {
    let mut signals = starting(layout, &["exg", "channel"]);
    if signals.is_empty() && table.titles.iter().any(|title| title.contains("openbci")) && table.header.is_none() {
        // The oldest files do not count their channels: index, EEG, three of acceleration, then up to two of time.
        let untimed = table.width() - BTreeSet::from_iter(&layout.clocks).len();
        let fits = |most: usize| [16, 8, 4].into_iter().find(|count| (count + 1..=count + most).contains(&untimed));
        let fitting = fits(4).or(fits(6));
        let count = table.stated(&["number of channels"]).map(|count| count as usize).or(fitting)?;
        signals = (1..=Some(count).filter(|&count| count < table.width())?).collect();
        for &column in &signals {
            layout.columns[column].name = format!("EXG Channel {}", column - 1);
        }
    }
    // A Ganglion, with its four channels, numbers its samples unevenly.
    layout.counter = (*signals.first()? == 1 && signals.len() > 4).then_some(0);
    Some((OPENBCI, &[250.0, 125.0, 200.0, 1000.0, 1600.0], signals))
}

fn mind_monitor(_: &Table, layout: &mut Layout) -> Found {
    let is_muse = !starting(layout, &["raw", "tp"]).is_empty();
    is_muse.then(|| (MIND_MONITOR, MUSE_RATES_HZ, starting(layout, &["raw"])))
}

fn muse_lsl(_: &Table, layout: &mut Layout) -> Found {
    let names = layout.names(layout.signals.iter().copied()).join(" ").to_lowercase();
    let is_muse = names.starts_with("tp9 af7 af8 tp10") && !starting(layout, &["timestamps"]).is_empty();
    let is_unscaled = layout.columns.iter().all(|column| column.unit.is_empty());
    (is_muse && is_unscaled).then(|| (MUSE_LSL, MUSE_RATES_HZ, layout.signals.clone()))
}

fn unicorn(table: &Table, layout: &mut Layout) -> Found {
    const COUNTER: usize = 15;
    let has = |word| !starting(layout, &[word]).is_empty();
    let counter = if table.header.is_some() {
        let extras = ["accelerometer", "gyroscope", "battery", "counter", "validation"]
            .into_iter()
            .filter(|word| has(word))
            .count();
        let has_eight =
            starting(layout, &["eeg"]) == Vec::from_iter(0..8) || layout.signals.starts_with(&Vec::from_iter(0..8));
        (has_eight && (has("validation") || (extras >= 2 && has("eeg") && layout.time.is_none())))
            .then(|| starting(layout, &["counter"]).pop())?
    } else {
        let counts = table.sample.len() > 1
            && table.numbers(COUNTER).windows(2).all(|pair| pair[1] > pair[0] && pair[1].fract() == 0.0);
        let validates = table.numbers(COUNTER + 1).iter().all(|&flag| flag == 0.0 || flag == 1.0);
        ((17..=18).contains(&table.width()) && layout.time.is_none() && counts && validates).then_some(())?;
        layout.markers.extend(COUNTER + 2..table.width());
        Some(COUNTER)
    };
    layout.counter = counter;
    Some(("Unicorn Recorder", &[250.0], (0..8).collect()))
}

fn brainflow(table: &Table, layout: &mut Layout) -> Found {
    let fits = |board: &&Board| layout.time == Some(board.time) && table.width() <= board.time + 2;
    let board = BOARDS.iter().find(fits).filter(|_| table.header.is_none())?;
    layout.counter = board.counter;
    layout.markers.extend(board.time + 1..table.width());
    Some((BRAINFLOW, board.rates_hz, board.eeg.clone().collect()))
}
