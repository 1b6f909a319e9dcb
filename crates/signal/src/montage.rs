//! Electrode names and positions of the 10-10 system, on a unit sphere.

use nalgebra::Vector3;

/// x to the right ear, y to the nose, z to the top of the head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(pub Vector3<f64>);

impl Position {
    /// `down` from Cz, and `around` from the nose toward the right ear, in degrees.
    fn at(down: f64, around: f64) -> Self {
        let (down, around) = (down.to_radians(), around.to_radians());
        Self(Vector3::new(down.sin() * around.sin(), down.sin() * around.cos(), down.cos()))
    }

    /// The angle between two places, in radians; neighbours such as C3 and C1 are 0.31 apart.
    pub fn distance(self, other: Self) -> f64 {
        self.0.dot(&other.0).clamp(-1.0, 1.0).acos()
    }

    /// The same place on the other side of the head.
    pub fn mirrored(self) -> Self {
        Self(Vector3::new(-self.0.x, self.0.y, self.0.z))
    }

    /// (right, forward) on a head seen from above, with the nasion and the ears on the unit circle.
    pub fn on_map(self) -> (f64, f64) {
        let radius = self.0.z.clamp(-1.0, 1.0).acos() / std::f64::consts::FRAC_PI_2;
        let around = self.0.x.atan2(self.0.y);
        (radius * around.sin(), radius * around.cos())
    }
}

/// The rows from nose to neck: prefix, prefix at the temples, and which odd numbers exist.
const ROWS: [(&str, &str, &[u8]); 9] = [
    ("Fp", "Fp", &[1]),
    ("AF", "AF", &[1, 3, 5, 7, 9]),
    ("F", "F", &[1, 3, 5, 7, 9]),
    ("FC", "FT", &[1, 3, 5, 7, 9]),
    ("C", "T", &[1, 3, 5, 7, 9]),
    ("CP", "TP", &[1, 3, 5, 7, 9]),
    ("P", "P", &[1, 3, 5, 7, 9]),
    ("PO", "PO", &[1, 3, 5, 7, 9]),
    ("O", "O", &[1, 9]),
];
/// Ten percent of the arc from nasion to inion.
const STEP_DEGREES: f64 = 18.0;
const OLD_NAMES: [(&str, &str); 8] = [
    ("T3", "T7"),
    ("T4", "T8"),
    ("T5", "P7"),
    ("T6", "P8"),
    ("M1", "TP9"),
    ("M2", "TP10"),
    ("I1", "O9"),
    ("I2", "O10"),
];
/// Before the reference that all channels of a recording share, as in `C3-Ref Pz`.
pub const REFERRED: &str = "Ref ";
const REFERENCES: [&str; 11] = ["LE", "RE", "AR", "AVG", "CAR", "A1", "A2", "M1", "M2", "A1A2", "M1M2"];

/// Every electrode by its standard name.
pub fn electrodes() -> &'static [(String, Position)] {
    static TABLE: std::sync::OnceLock<Vec<(String, Position)>> = std::sync::OnceLock::new();
    TABLE.get_or_init(|| {
        let mut table = vec![("Nz".to_owned(), Position::at(90.0, 0.0)), ("Iz".to_owned(), Position::at(90.0, 180.0))];
        for (row, (prefix, temple_prefix, numbers)) in ROWS.into_iter().enumerate() {
            let midline = Position::at((4.0 - row as f64) * STEP_DEGREES, 0.0);
            let around = (row + 1) as f64 * STEP_DEGREES;
            let rim = Position::at(4.0 * STEP_DEGREES, around);
            table.push((format!("{prefix}z"), midline));
            for &number in numbers {
                let right = match number {
                    9 => Position::at(90.0, around),
                    _ if !numbers.contains(&7) => rim,
                    _ => along_row(midline, rim, f64::from(number + 1) / 8.0),
                };
                let prefix = if number >= 7 { temple_prefix } else { prefix };
                table.push((format!("{prefix}{number}"), right.mirrored()));
                table.push((format!("{prefix}{}", number + 1), right));
            }
        }
        table
    })
}

/// A row is the circle through its midline electrode and its two ends, divided evenly.
fn along_row(midline: Position, rim: Position, fraction: f64) -> Position {
    let axis = Vector3::x().cross(&(rim.0 - midline.0)).normalize();
    let centre = axis * axis.dot(&midline.0);
    let (from, to) = (midline.0 - centre, rim.0 - centre);
    let angle = from.angle(&to);
    Position(centre + (from * ((1.0 - fraction) * angle).sin() + to * (fraction * angle).sin()) / angle.sin())
}

fn look_up(name: &str) -> Option<&'static (String, Position)> {
    let upper = name.to_ascii_uppercase();
    let mut words = upper
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty() && !["EEG", "RAW", "UV", "V"].contains(word));
    let first = words.next()?;
    // `Fp1-F7` is a difference between two places, not a place.
    if !words.take_while(|word| *word != "REF").all(|word| REFERENCES.contains(&word)) {
        return None;
    }
    let bare = first.strip_prefix("EEG").unwrap_or(first);
    let current = OLD_NAMES.iter().find(|(old, _)| *old == bare).map_or(bare, |(_, new)| new);
    electrodes().iter().find(|(known, _)| known.eq_ignore_ascii_case(current))
}

/// `C3` for `C3..`, `c3` or `EEG C3-Ref`, and `T7` for `T3`.
pub fn standard_name(name: &str) -> Option<&'static str> {
    look_up(name).map(|(standard, _)| standard.as_str())
}

pub fn position(name: &str) -> Option<Position> {
    look_up(name).map(|(_, position)| *position)
}

/// Where `wanted` is among `channels`: spelled the same, or else naming the same electrode.
pub fn find(channels: &[String], wanted: &str) -> Option<usize> {
    let standard = standard_name(wanted);
    channels
        .iter()
        .position(|name| name == wanted)
        .or_else(|| channels.iter().position(|name| name.trim().eq_ignore_ascii_case(wanted.trim())))
        .or_else(|| standard.and_then(|_| channels.iter().position(|name| standard_name(name) == standard)))
        .or_else(|| channels.iter().position(|name| name.replace(REFERRED, "") == wanted.replace(REFERRED, "")))
}

/// For each channel, the one at its place on the other side, if every channel has one.
pub fn mirror(channels: &[String]) -> Option<Vec<usize>> {
    let places: Vec<Position> = channels.iter().map(|name| position(name)).collect::<Option<_>>()?;
    places.iter().map(|place| places.iter().position(|other| other.distance(place.mirrored()) < 1e-3)).collect()
}
