//! What a cell of a table holds, however a spreadsheet has spelled it.

/// What programs write where a value is missing.
const MISSING: [&str; 10] = ["", "nan", "-nan", "na", "n/a", "#n/a", "#num!", "null", "none", "-"];
const GROUPING: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// A cell without the spaces and quotes around it.
pub fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || ['\u{feff}', '\u{200b}', '\x1a', '\0'].contains(&c));
    cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell)
}

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The mark that a file puts before its decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// Goes by the cells that can be read in one way only, since `1,234` can be read in two.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut clear, mut unclear) = (0_i64, 0_i64);
        for cell in cells {
            let (point, comma) = (Self::Point.number(cell), Self::Comma.number(cell));
            let vote = match cell.chars().rfind(|c| ".,".contains(*c)) {
                Some(mark) if point.or(comma).is_some() => {
                    if mark == ',' {
                        1
                    } else {
                        -1
                    }
                }
                _ => 0,
            };
            *(if point == comma { &mut clear } else { &mut unclear }) += vote;
        }
        if (clear, unclear) > (0, 0) { Self::Comma } else { Self::Point }
    }

    pub fn number(self, cell: &str) -> Option<f64> {
        let is_plain = self == Self::Point || !cell.contains('.');
        let plain = if is_plain { cell.parse().ok() } else { None };
        plain.or_else(|| self.respell(cell).parse().ok()).filter(|number: &f64| number.is_finite())
    }

    /// Takes out the marks between thousands, and makes the decimal mark a point.
    fn respell(self, cell: &str) -> String {
        let cell = cell.replace('−', "-");
        let grouping = match (cell.rfind('.'), cell.rfind(',')) {
            (Some(point), Some(comma)) => {
                if point < comma {
                    '.'
                } else {
                    ','
                }
            }
            _ => {
                if self == Self::Point {
                    ','
                } else {
                    '.'
                }
            }
        };
        let whole = cell.split(if grouping == ',' { '.' } else { ',' }).next().unwrap_or_default();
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
pub fn clock_s(cell: &str) -> Option<f64> {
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
