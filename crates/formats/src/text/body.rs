//! The rows of a table, read into columns.

use super::cells;
use super::layout::Layout;
use super::table::Table;
use super::write::unguarded;
use super::writers::{BRAINFLOW, OPENBCI};
use crate::codes::Code;
use crate::error::{Problem, Result};
use crate::limits;

pub struct Event {
    /// The number of its row among those with signal, or of the next such row.
    pub row: usize,
    /// The time in its cell, if it has a row of its own.
    pub own_time: Option<f64>,
    pub label: String,
    pub duration_s: Option<f64>,
    /// For how many rows its value stayed.
    pub rows: usize,
}

impl From<Code> for Event {
    fn from(Code { sample, len, label }: Code) -> Self {
        Self { row: sample, own_time: None, label, duration_s: None, rows: len.max(1) }
    }
}

#[derive(Default)]
pub struct Body {
    pub signals: Vec<Vec<f32>>,
    /// These two are empty if the table has no such column.
    pub times: Vec<f64>,
    pub counts: Vec<f64>,
    pub events: Vec<Event>,
    pub len: usize,
    /// The event that each marker column is holding.
    held: Vec<Option<usize>>,
    skipped_lines: Vec<u64>,
}

impl Body {
    pub fn read(table: &Table, layout: &Layout, budget: usize, notes: &mut Vec<String>) -> Result<Self> {
        let mut body = Self {
            signals: vec![Vec::new(); layout.signals.len()],
            held: vec![None; layout.markers.len()],
            ..Self::default()
        };
        let (mut values, mut last_is_short) = (Vec::new(), false);
        let may_start_with_zeros = layout.writer.is_some_and(|(name, _)| [OPENBCI, BRAINFLOW].contains(&name));
        let mut is_first = true;
        table.body(|line, cells| {
            let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
            let time = layout.time.map(|column| table.decimal(column).time(cell(column)));
            values.clear();
            values.extend(layout.signals.iter().map(|&column| table.decimal(column).number(cell(column))));
            let mut unread = layout.signals.iter().zip(&values).filter(|(_, value)| value.is_none());
            let word = unread.find(|(column, _)| !cells::is_missing(cell(**column))).map(|(&column, _)| column);
            let has_signal = values.iter().any(Option::is_some);
            // Such as a repeated header, a comment or a row of totals.
            let is_remark = (cell(0).starts_with(['#', '%']) && !cells::is_missing(cell(0)))
                || (word.is_some() && !has_signal)
                || (time == Some(None) && layout.time.is_some_and(|column| !cells::is_missing(cell(column))))
                || (table.numeric[0] && cell(0).starts_with(char::is_alphabetic) && !cells::is_missing(cell(0)) && word.is_none());
            if is_remark {
                body.skipped_lines.push(line);
            } else if let Some(column) = word.filter(|_| layout.doubt.is_none()) {
                let (name, found) = (&layout.columns[column].name, cell(column).escape_debug());
                return Err(Problem::Unsupported(format!(
                    "line {line} has '{found:.40}' in the column {name}, which is not a number. Mend or delete that line."
                )));
            } else if !has_signal && (body.len == 0 || layout.signals.iter().all(|&column| cell(column).is_empty())) {
                body.add_events(table, layout, &cell, Some(time.flatten().unwrap_or(f64::NAN)));
            } else if std::mem::take(&mut is_first) && may_start_with_zeros && values.iter().all(|value| *value == Some(0.0)) {
                notes.push("The first row, which is all zeros, was left out.".into());
            } else {
                limits::check_size(values.len(), body.len + 1, budget)?;
                body.add_events(table, layout, &cell, None);
                body.signals.iter_mut().zip(&values).for_each(|(signal, value)| signal.push(value.unwrap_or(f64::NAN) as f32));
                body.times.extend(time.map(|time| time.unwrap_or(f64::NAN)));
                body.counts.extend(layout.counter.map(|column| table.decimal(column).number(cell(column)).unwrap_or(f64::NAN)));
                body.len += 1;
                last_is_short = layout.signals.last().is_some_and(|&last| cells.len() <= last && table.numeric[last]);
            }
            Ok(())
        })?;
        if last_is_short {
            notes.push("The last row is cut short, and was left out.".into());
            body.drop_last_row();
        }
        if let [first, ..] = body.skipped_lines[..] {
            notes.push(format!(
                "Lines that are not samples were skipped: {}, from line {first}.",
                body.skipped_lines.len()
            ));
        }
        let missing = body.signals.iter().flatten().filter(|value| value.is_nan()).count();
        if missing > 0 && layout.doubt.is_none() {
            notes.push(format!("Cells with no value are kept as missing: {missing}."));
        }
        Ok(body)
    }

    pub fn codes(&self) -> Vec<Code> {
        self.events
            .iter()
            .map(|event| Code { sample: event.row, len: event.rows, label: event.label.clone() })
            .collect()
    }

    fn drop_last_row(&mut self) {
        self.len -= 1;
        self.signals.iter_mut().for_each(|signal| signal.truncate(self.len));
        self.times.truncate(self.len);
        self.counts.truncate(self.len);
    }

    fn add_events<'a>(
        &mut self,
        table: &Table,
        layout: &Layout,
        cell: &impl Fn(usize) -> &'a str,
        own_time: Option<f64>,
    ) {
        if let Some((&column, times)) = layout.markers.first().zip(layout.marker_time) {
            let parts = |column: usize| cell(column).split(':').map(move |part| table.decimal(column).number(part));
            let mut durations_s = layout.marker_duration.into_iter().flat_map(parts);
            for (label, own_time) in cell(column).split(':').zip(parts(times)).filter(|(label, _)| !label.is_empty()) {
                let duration_s = durations_s.next().flatten();
                let label = table.decimal(column).number(label).map_or(label.to_owned(), |code| code.to_string());
                self.events.push(Event { row: self.len, own_time, label, duration_s, rows: 1 });
            }
            return;
        }
        let duration_s = layout.marker_duration.and_then(|column| table.decimal(column).number(cell(column)));
        for (&column, held) in layout.markers.iter().zip(&mut self.held) {
            // Where markers have a duration, an empty cell stands for none, and so any text is a label.
            let label = match (cell(column), table.decimal(column).number(cell(column))) {
                (text, _) if duration_s.is_some() => unguarded(text).to_owned(),
                (_, Some(0.0)) if !layout.zero_is_marker => String::new(),
                (_, Some(code)) => (code + 0.0).to_string(),
                (text, None) if cells::is_missing(text) => String::new(),
                (text, None) => unguarded(text).to_owned(),
            };
            match held.map(|index| &mut self.events[index]) {
                Some(event) if event.label == label && own_time.is_none() => event.rows += 1,
                _ if label.is_empty() => *held = held.filter(|_| own_time.is_some()),
                _ => {
                    *held = ((layout.markers_are_held || label == "0" && duration_s.is_none()) && own_time.is_none())
                        .then_some(self.events.len());
                    self.events.push(Event { row: self.len, own_time, label, duration_s, rows: 1 });
                }
            }
        }
    }
}
