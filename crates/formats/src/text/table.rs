//! Finds the table in a text: its separator, its decimal mark, its header and where its numbers start.

use csv::StringRecord;

use super::cells::{self, Decimal};
use crate::Unit;
use crate::limits::MAX_CHANNELS;

const SEPARATORS: [u8; 5] = *b"\t;,| ";
/// The layout is taken from this many rows at the start, and the typical row from the last of them.
const SAMPLE_ROWS: usize = 400;
const TYPICAL_ROWS: usize = 50;
const LONGEST_QUIET_START: usize = 30_000;
pub(crate) const SAMPLE_BYTES: usize = 1 << 20;

pub struct Table<'a> {
    text: &'a str,
    separator: u8,
    decimals: Vec<Decimal>,
    /// What stands above the table, in lower case, a line each.
    pub titles: Vec<String>,
    pub header: Option<Vec<String>>,
    /// A row of units below the header; empty if there is none.
    pub units: Vec<String>,
    /// The first rows of numbers.
    pub sample: Vec<Vec<String>>,
    /// For each column, whether it holds numbers or times.
    pub numeric: Vec<bool>,
    /// How many rows come before the body.
    rows_above: usize,
}

/// Hands `visit` the line number and cells of each row that is not blank, for as long as it returns `true`.
fn each_row(text: &str, separator: u8, mut visit: impl FnMut(u64, &[&str]) -> bool) {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).unwrap_or(false) {
        let cells = record.iter().map(cells::trim).filter(|cell| separator != b' ' || !cell.is_empty());
        let mut cells: Vec<&str> = cells.take(2 * MAX_CHANNELS).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        if !cells.is_empty() && !visit(record.position().map_or(0, csv::Position::line), &cells) {
            return;
        }
    }
}

fn first_rows(text: &str, separator: u8) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    each_row(&text[..text.floor_char_boundary(SAMPLE_BYTES)], separator, |_, cells| {
        rows.push(cells.iter().map(|&cell| cell.to_owned()).collect());
        rows.len() < SAMPLE_ROWS
    });
    rows
}

fn typical(rows: &[Vec<String>]) -> &[Vec<String>] {
    &rows[rows.len() - rows.len().div_ceil(2).min(TYPICAL_ROWS)..]
}

fn is_value(cell: &str) -> bool {
    Decimal::Point.time(cell).or_else(|| Decimal::Comma.number(cell)).is_some()
}

/// Whether a good part of the typical rows is numbers, in rows of at least `width` cells.
fn is_table(rows: &[Vec<String>], width: usize) -> bool {
    let fits = |row: &&Vec<String>| {
        let filled = row.iter().filter(|cell| !cells::is_missing(cell));
        row.len() >= width && 3 * filled.clone().filter(|cell| is_value(cell)).count() >= filled.count().max(1)
    };
    2 * typical(rows).iter().filter(fits).count() > typical(rows).len()
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str) -> Option<Self> {
        // Commas come after tabs and semicolons, since between those they are decimal marks.
        let mut candidates = SEPARATORS.iter().map(|&separator| (separator, 2)).chain([(b';', 1), (b',', 1)]);
        let (separator, mut rows) = candidates.find_map(|(separator, width)| {
            Some((separator, first_rows(text, separator))).filter(|(_, rows)| is_table(rows, width))
        })?;
        let numeric = numeric_columns(typical(&rows));
        let count = numeric.iter().filter(|&&numeric| numeric).count();
        // How many of the numeric columns hold a value in this row, and how many hold words.
        let tally = |row: &[String]| {
            let filled = row.iter().zip(&numeric).filter(|(cell, numeric)| **numeric && !cells::is_missing(cell));
            let values = filled.clone().filter(|(cell, _)| is_value(cell)).count();
            (values, filled.count() - values)
        };
        let mut first = rows.iter().position(|row| {
            let (values, words) = tally(row);
            2 * values > count && (words == 0 || values > 3 * words)
        })?;
        let (mut header, mut units, mut rows_above, mut title_rows) = (None, Vec::new(), first, first);
        for (index, row) in rows[..first].iter().enumerate().rev().filter(|(_, row)| 2 * tally(row).1 >= count) {
            let is_unit = |cell: &&String| cell.trim_matches(['(', ')', '[', ']']).parse::<Unit>().is_ok();
            if units.is_empty() && 2 * row.iter().filter(is_unit).count() >= count {
                (units, rows_above) = (row.clone(), index + 1);
            } else if row.len() > 1 || count == 1 {
                rows_above = if units.is_empty() { index + 1 } else { rows_above };
                (header, title_rows) = (Some(row.clone()), index);
                break;
            }
        }
        if header.is_none() && is_numbering(&rows[first]) && rows.get(first + 1).is_some_and(|next| !is_numbering(next))
        {
            (first, rows_above) = (first + 1, first + 1);
        }
        if let Some(name) = header.as_mut().and_then(|header| header.first_mut()) {
            *name = name.trim_start_matches(['#', '%', ' ']).to_owned();
        }
        let titles = rows[..title_rows].iter().map(|row| row.join(" ").to_lowercase()).collect();
        let sample: Vec<_> = rows.drain(first..).filter(|row| 2 * tally(row).0 > count).collect();
        let mut numeric = numeric_columns(&sample);
        numeric.resize(numeric.len().max(header.as_ref().map_or(0, Vec::len)), false);
        let decimals = Decimal::of_columns(&sample, numeric.len());
        Some(Self { text, separator, decimals, titles, header, units, sample, numeric, rows_above })
    }

    pub fn width(&self) -> usize {
        self.numeric.len()
    }

    pub fn decimal(&self, column: usize) -> Decimal {
        self.decimals.get(column).copied().unwrap_or(Decimal::Point)
    }

    /// The numbers of a column in the sample.
    pub fn numbers(&self, column: usize) -> Vec<f64> {
        self.sample.iter().filter_map(|row| self.decimal(column).time(row.get(column)?)).collect()
    }

    /// For each column, a sample's worth of its numbers from where they first change. A recorder may start with zeros.
    pub fn first_moving_numbers(&self) -> Vec<Vec<f64>> {
        let (mut columns, mut n_rows) = (vec![Vec::<f64>::new(); self.width()], 0);
        let _ = self.body(|_, cells| {
            for (column, (numbers, cell)) in
                columns.iter_mut().zip(cells).enumerate().filter(|(_, it)| it.0.len() < SAMPLE_ROWS)
            {
                numbers.extend(self.decimal(column).time(cell).filter(|number| numbers[..] != [*number]));
            }
            n_rows += 1;
            if n_rows < LONGEST_QUIET_START { Ok(()) } else { Err(()) }
        });
        // One that never changes is as long as any.
        columns
            .iter_mut()
            .filter(|numbers| numbers.len() == 1)
            .for_each(|numbers| numbers.resize(n_rows.min(SAMPLE_ROWS), numbers[0]));
        columns
    }

    /// The number after one of `keys` above the table, as in "%Sample Rate = 250.0 Hz".
    pub fn stated(&self, keys: &[&str]) -> Option<f64> {
        let after = |title: &String, key: &&str| {
            let title = format!(" {}", title.replace(|c: char| !c.is_alphanumeric() && !".,".contains(c), " "));
            let rest = title.split_once(&format!(" {key} "))?.1.trim_start_matches(|c: char| !c.is_ascii_digit());
            let digits = rest.split(|c: char| !c.is_ascii_digit() && !".,".contains(c)).next()?;
            let number = self.decimal(self.width() / 2).number(digits.trim_end_matches(['.', ',']))?;
            Some(if rest[digits.len()..].trim_start().starts_with("khz") { 1e3 * number } else { number })
        };
        self.titles.iter().find_map(|title| keys.iter().find_map(|key| after(title, key)))
    }

    /// Hands `visit` the line number and cells of each row below the header, and stops at its first error.
    pub fn body<E>(&self, mut visit: impl FnMut(u64, &[&str]) -> Result<(), E>) -> Result<(), E> {
        let (mut seen, mut outcome) = (0, Ok(()));
        each_row(self.text, self.separator, |line, cells| {
            seen += 1;
            if seen > self.rows_above {
                outcome = visit(line, cells);
            }
            outcome.is_ok()
        });
        outcome
    }
}

fn numeric_columns(rows: &[Vec<String>]) -> Vec<bool> {
    let count = |column: usize| rows.iter().filter(|row| row.get(column).is_some_and(|cell| is_value(cell))).count();
    (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(|column| 3 * count(column) >= rows.len()).collect()
}

/// Whether the row is `0,1,2` or `1,2,3`, as programs name columns that have no names.
fn is_numbering(row: &[String]) -> bool {
    let filled = || row.iter().skip_while(|cell| cell.is_empty());
    filled().count() >= 3
        && [0, 1].into_iter().any(|first| filled().zip(first..).all(|(cell, number)| cell.parse() == Ok(number)))
}
