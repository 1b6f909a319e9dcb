//! Which channels of a file are EEG, and how their values become microvolts.

use std::collections::HashMap;

use attune_signal::{Marker, montage};

use crate::error::{Problem, Result};
use crate::{ImportOptions, Unit};

/// A channel as a file's header describes it.
#[derive(Clone, Debug, Default)]
pub struct Channel {
    pub name: String,
    /// Empty where the file states none.
    pub unit: String,
    /// Such as `EEG` or `EOG`, in the formats that state it.
    pub kind: String,
}

const TRIGGER_NAMES: [&str; 7] = ["status", "trigger", "triggers", "trig", "stim", "sti 014", "sti101"];
/// Words that name something other than EEG, once their digits are taken off.
const OTHER_WORDS: &str = "acc accel accelerometer accx accy accz airflow audio aux battery chin counter dig dtrig ecg \
    eda ekg emg erg ergo event events gsr gyro gyroscope gyrox gyroy gyroz heart light marker markers misc mk packet \
    photic plet pleth position ppg pulse quality resp sao snore sound spo status sti stim temp time timestamp tri \
    trig trigger triggers validation";

impl Channel {
    pub fn is_trigger(&self) -> bool {
        TRIGGER_NAMES.iter().any(|name| self.name.eq_ignore_ascii_case(name))
    }

    fn has_unit(&self) -> bool {
        !["", "?", "-", "n/a", "na", "none", "unknown", "a.u.", "au"].contains(&self.unit.to_lowercase().as_str())
    }

    fn is_eeg(&self) -> bool {
        let is_electrode = montage::standard_name(&self.name).is_some();
        let is_voltage = !self.has_unit() || self.unit.parse::<Unit>().is_ok();
        !names_other_signal(&self.kind) && (is_electrode || (is_voltage && !names_other_signal(&self.name)))
    }
}

/// Whether a name such as `VEOG`, `Right AUX` or `Gyroscope X` says that its channel is not EEG.
pub fn names_other_signal(name: &str) -> bool {
    let lower = name.to_lowercase();
    lower.contains("eog")
        || lower.split(|c: char| !c.is_alphabetic()).any(|word| OTHER_WORDS.split(' ').any(|other| other == word))
}

/// A channel that goes into the recording.
pub struct Kept {
    pub index: usize,
    pub name: String,
    /// Microvolts per unit of the file.
    pub scale: f64,
}

/// Picks the channels to keep, and says in `notes` what was left out or assumed.
pub fn choose(channels: &[Channel], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Vec<Kept>> {
    let (mut kept, mut left_out, mut unitless) = (Vec::new(), Vec::new(), Vec::new());
    let mut uses = HashMap::new();
    for (index, channel) in channels.iter().enumerate() {
        let mut name = if channel.name.is_empty() { format!("Channel {}", index + 1) } else { channel.name.clone() };
        let is_eeg = channel.is_eeg();
        if !is_eeg && !options.all_channels {
            left_out.push(name);
            continue;
        }
        let stated = channel.unit.parse::<Unit>().ok().filter(|_| !channel.is_trigger());
        let unit = stated.or(options.unit.filter(|_| is_eeg));
        if unit.is_none() && is_eeg {
            unitless.push(name.clone());
        }
        let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 && !options.all_channels {
            notes.push(format!("The name {name} occurs again; that channel is now {name} ({count})."));
            name = format!("{name} ({count})");
        }
        kept.push(Kept { index, name, scale: unit.map_or(1.0, Unit::microvolts) });
    }
    if kept.is_empty() {
        let found = if left_out.is_empty() { "no channels".into() } else { format!("only {}", list(&left_out)) };
        return Err(Problem::NoEeg(format!("the file holds no EEG signal: it has {found}.")));
    }
    if !left_out.is_empty() {
        notes.push(format!("Left out as not EEG: {}.", list(&left_out)));
    }
    if !unitless.is_empty() {
        notes.push(format!("The file states no unit of voltage for {}; the values are read as µV.", list(&unitless)));
    }
    Ok(kept)
}

/// Whether `names` can stand for `count` channels.
pub fn check_channel_names(names: &[String], count: usize) -> Result<()> {
    let is_repeated = |&(index, name): &(usize, &String)| montage::find(&names[..index], name).is_some();
    Err(Problem::BadOption(match names.iter().enumerate().find(is_repeated) {
        _ if names.len() != count => {
            format!("each channel needs one name: there are {count} channels, not {}.", names.len())
        }
        _ if names.iter().any(|name| name.trim().is_empty()) => "one of the channel names is empty.".into(),
        Some((_, name)) => format!("the channel name {name} is given twice."),
        None => return Ok(()),
    }))
}

/// The first few names, for a message.
pub fn list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 8;
    let shown = names.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// The sample and code of each change of a trigger channel to a value other than zero.
///
/// Only the low 16 bits count, since BioSemi keeps the amplifier's state above them.
pub fn trigger_changes(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = (usize, u16)> {
    let mut previous = None;
    values.into_iter().enumerate().filter_map(move |(sample, value)| {
        let code = value.round() as i64 as u16;
        let changed = previous.replace(code).is_some_and(|before| before != code);
        (changed && code != 0).then_some((sample, code))
    })
}

/// An instant, labelled with a trigger's code.
pub fn trigger_marker(onset_s: f64, code: u16) -> Marker {
    Marker::new(onset_s, 0.0, code.to_string())
}
