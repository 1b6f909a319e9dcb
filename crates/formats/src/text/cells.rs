//! What a cell of a table holds, however a spreadsheet has spelled it.

use crate::stamps::is_unix_time;

/// What programs write where a value is missing.
const MISSING: [&str; 15] = [
    "", "nan", "-nan", "inf", "-inf", "na", "n/a", "#n/a", "#num!", "#div/0!", "#value!", "#ref!", "null", "none", "-",
];
/// The last is a no-break space or an apostrophe that was not saved as UTF-8.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\'', '’', '\u{fffd}'];

/// A cell without the spaces and quotes around it.
pub fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || ['\u{feff}', '\u{200b}', '\x1a', '\0'].contains(&c));
    cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell)
}

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The mark that a column has before its decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The mark of each column. `1,234` can be read in two ways, so it goes by the column's cells that can be read in
    /// one way only, and without any by those of the whole table. A spreadsheet may have left some columns as they were.
    pub(crate) fn of_columns(rows: &[Vec<String>], width: usize) -> Vec<Self> {
        // For a comma and against it: of clear cells, then of unclear ones.
        let (mut columns, mut table) = (vec![0_i64; width], (0_i64, 0_i64));
        for (cell, column) in rows.iter().flat_map(|row| row.iter().zip(0..width)) {
            let (point, comma) = (Self::Point.number(cell), Self::Comma.number(cell));
            let Some((number, mark)) = point.or(comma).zip(cell.chars().rfind(|c| ".,".contains(*c))) else { continue };
            let (vote, is_clear) = (if mark == ',' { 1 } else { -1 }, point.zip(comma).is_none_or(|(a, b)| a == b));
            columns[column] += if is_clear { vote } else { 0 };
            if !is_unix_time(number) {
                *(if is_clear { &mut table.0 } else { &mut table.1 }) += vote;
            }
        }
        columns.into_iter().map(|own| if (own, table) > (0, (0, 0)) { Self::Comma } else { Self::Point }).collect()
    }

    pub fn number(self, cell: &str) -> Option<f64> {
        let is_plain = self == Self::Point || !cell.contains('.');
        let plain = if is_plain { cell.parse().ok() } else { None };
        plain.or_else(|| self.respell(cell).parse().ok()).filter(|number: &f64| number.is_finite())
    }

    /// Takes out the marks between thousands, and makes the decimal mark a point.
    fn respell(self, cell: &str) -> String {
        let cell = cell.replace('−', "-");
        let has_decimal_comma =
            cell.rfind('.').zip(cell.rfind(',')).map_or(self == Self::Comma, |(point, comma)| point < comma);
        let grouping = if has_decimal_comma { '.' } else { ',' };
        let whole = cell.split(if has_decimal_comma { ',' } else { '.' }).next().unwrap_or_default();
        let is_grouping = |c: char| c == grouping || GROUPING.contains(&c);
        let mut groups = whole.trim_start_matches(['-', '+']).split(is_grouping);
        let is_grouped = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
            && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        let digits = if is_grouped { whole.replace(is_grouping, "") + &cell[whole.len()..] } else { cell.clone() };
        digits.replace(',', ".")
    }

    /// A number, or a time of day.
    pub fn time(self, cell: &str) -> Option<f64> {
        self.number(cell).or_else(|| clock_s(cell))
    }
}

/// The seconds of `12:00:53.329`, with or without a date, or of `19:18.8`, to which spreadsheets cut it.
///
/// The date is ignored: only steps between rows matter, and so the order of day and month does not.
pub(crate) fn clock_s(cell: &str) -> Option<f64> {
    let colon = cell.find(':').filter(|_| cell.starts_with(|c: char| c.is_ascii_digit()))?;
    let date = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let clock = cell[date.len()..].split(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).next()?;
    let parts: Vec<f64> = clock.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    match parts[..] {
        [hours, minutes] if !date.is_empty() => Some(3600.0 * hours + 60.0 * minutes),
        [minutes, seconds] => Some(60.0 * minutes + seconds),
        [hours, minutes, seconds] => Some(3600.0 * hours + 60.0 * minutes + seconds),
        [hours, minutes, seconds, milliseconds] => Some(3600.0 * hours + 60.0 * minutes + seconds + milliseconds / 1e3),
        _ => None,
    }
}
