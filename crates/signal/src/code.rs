//! The codes by which keys flicker, and the names of their classes.

use serde::{Deserialize, Serialize};

/// The option that holds the codes of classes that are not named as Attune's own.
pub const TABLE_OPTION: &str = "codes";
/// As many as the keyboard has keys.
pub const N_OWN: usize = 32;
const OWN_PREFIX: &str = "gold";
const OWN_FRAME_HZ: f64 = 60.0;
const FRAME_HZ: std::ops::RangeInclusive<f64> = 10.0..=120.0;
const BITS: std::ops::RangeInclusive<usize> = 8..=4096;

/// It starts with its trial, and repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Code {
    pub frame_hz: f64,
    /// Whether each frame is lit.
    pub bits: Vec<bool>,
}

impl Code {
    /// One of the Gold codes of 63 bits. Each bit is followed by its opposite, so no flash lasts over two frames.
    pub fn gold(number: usize) -> Self {
        let sequence = |taps: &[usize]| {
            let mut bits = vec![true; 6];
            (6..63).for_each(|at| bits.push(taps.iter().fold(false, |sum, tap| sum ^ bits[at - tap])));
            bits
        };
        let (first, second) = (sequence(&[6, 1]), sequence(&[6, 5, 2, 1]));
        let bits = (0..63).map(|at| first[at] ^ second[(at + number) % 63]);
        Self { frame_hz: OWN_FRAME_HZ, bits: bits.flat_map(|bit| [bit, !bit]).collect() }
    }

    /// For a screen's frame that starts at this time. It follows the clock, so neither a lost frame nor a screen of
    /// another rate puts it out of step.
    pub fn is_lit_at(&self, elapsed_s: f64) -> bool {
        self.is_lit((elapsed_s * self.frame_hz).round() as usize)
    }

    /// When the light changes within a span of time, and whether it comes on.
    pub fn edges(&self, from_s: f64, to_s: f64) -> impl Iterator<Item = (f64, bool)> {
        let frames = (from_s * self.frame_hz).ceil() as usize..(to_s * self.frame_hz).ceil() as usize;
        let changes = |&frame: &usize| self.is_lit(frame) != (frame > 0 && self.is_lit(frame - 1));
        frames.filter(changes).map(|frame| (frame as f64 / self.frame_hz, self.is_lit(frame)))
    }

    fn is_lit(&self, frame: usize) -> bool {
        frame.checked_rem(self.bits.len()).is_some_and(|at| self.bits[at])
    }

    fn parse(class: &str, frame_hz: &str, bits: &str) -> Result<Self, String> {
        let rate = frame_hz.replace(',', ".").parse().ok().filter(|hz| FRAME_HZ.contains(hz));
        let (slowest, fastest) = FRAME_HZ.into_inner();
        let frame_hz = rate.ok_or(format!("the frame rate of '{class}' must be {slowest} to {fastest}"))?;
        if !BITS.contains(&bits.len())
            || !bits.contains('0')
            || !bits.contains('1')
            || bits.contains(|c| !"01".contains(c))
        {
            let (fewest, most) = BITS.into_inner();
            return Err(format!(
                "the bits of '{class}' must be {fewest} to {most} zeros and ones; a spreadsheet may have made a number of them"
            ));
        }
        Ok(Self { frame_hz, bits: bits.chars().map(|bit| bit == '1').collect() })
    }
}

pub fn own_class(number: usize) -> String {
    format!("{OWN_PREFIX}{number}")
}

/// Whether a marker is named as a code is: `gold7`, or `code07`.
pub fn names_a_code(marker: &str) -> bool {
    let name = marker.to_ascii_lowercase();
    [OWN_PREFIX, "code"].iter().any(|prefix| name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<u8>().is_ok()))
}

/// The value of [`TABLE_OPTION`], from rows of class, frame rate and bits.
pub fn table<'a>(rows: impl IntoIterator<Item = [&'a str; 3]>) -> String {
    Vec::from_iter(rows.into_iter().map(|[class, frame_hz, bits]| format!("{class}@{frame_hz}/{bits}"))).join("|")
}

/// Each class's code, from the table if that has it. Only `rest` has none.
pub fn of_classes(classes: &[String], table: Option<&String>) -> Result<Vec<Option<Code>>, String> {
    let rows = table.iter().flat_map(|table| table.split('|'));
    let rows: Vec<(&str, (&str, &str))> = rows
        .filter_map(|row| row.rsplit_once('@').and_then(|(class, code)| Some((class, code.split_once('/')?))))
        .collect();
    let mut codes: Vec<Option<Code>> = Vec::new();
    for class in classes {
        let own = (1..=N_OWN).find(|&number| own_class(number).eq_ignore_ascii_case(class));
        let mut listed = rows.iter().filter(|(name, _)| name.eq_ignore_ascii_case(class)).map(|(_, code)| code);
        let code = match (listed.next(), own) {
            (Some(code), _) if listed.any(|other| other != code) => return Err(format!("'{class}' has two codes")),
            (Some((frame_hz, bits)), _) => Some(Code::parse(class, frame_hz, bits)?),
            (None, Some(number)) => Some(Code::gold(number)),
            (None, None) if class.eq_ignore_ascii_case("rest") => None,
            (None, None) => {
                return Err(format!("'{class}' has no code; the option '{TABLE_OPTION}' gives a table of them"));
            }
        };
        if let Some(twin) = codes.iter().position(|other| *other == code) {
            return Err(format!("'{}' and '{class}' have the same code", classes[twin]));
        }
        codes.push(code);
    }
    Ok(codes)
}

/// The own classes that make these up to a keyboard's worth, each with its code.
pub fn spare<'a>(classes: &[String], codes: impl Iterator<Item = &'a Code>) -> Vec<(String, Code)> {
    let used: Vec<&Code> = codes.collect();
    let is_free = |(name, code): &(String, Code)| !classes.contains(name) && !used.contains(&code);
    let own = (1..=2 * N_OWN - 1).map(|number| (own_class(number), Code::gold(number)));
    own.filter(is_free).take(N_OWN.saturating_sub(used.len())).collect()
}
