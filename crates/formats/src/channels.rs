//! Which channels of a file are EEG, and how their values become microvolts.

use std::collections::HashMap;

use attune_signal::montage;

use crate::error::{Problem, Result};
use crate::{Ask, ImportOptions, Preview, Question, Unit};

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
const OTHER_WORDS: &str = "acc accel accelerometer accx accy accz airflow audio aux battery chin counter dig dtrig cq ecg \
    eda ekg emg erg ergo event events gsr gyro gyroscope gyrox gyroy gyroz heart light marker markers misc mk packet \
    photic plet pleth position ppg pulse quality resp sao snore sound spo status sti stim temp time timestamp tri \
    trig trigger triggers validation trg interpolate interpolated sync rawcq markerindex markertype markerhardware hardwaremarker \
    pow mot pm eq batterypercent originaltimestamp fwbuffersize fwclocktime";

impl Channel {
    pub(crate) fn is_trigger(&self) -> bool {
        TRIGGER_NAMES.iter().any(|name| self.name.eq_ignore_ascii_case(name))
    }

    /// A writer that cannot spell µ may put any mark in its place.
    fn has_garbled_micro(&self) -> bool {
        let start = self.unit.strip_suffix(['V', 'v']).unwrap_or_default();
        !start.is_empty()
            && !start.contains(|letter: char| letter.is_ascii_alphanumeric() || "/ ".contains(letter))
            && self.unit.parse::<Unit>().is_err()
    }

    fn has_unit(&self) -> bool {
        !["", "?", "-", "n/a", "na", "none", "unknown", "a.u.", "au"].contains(&self.unit.to_lowercase().as_str())
    }

    fn is_eeg(&self) -> bool {
        let is_electrode = montage::standard_name(&self.name).is_some();
        let is_voltage = !self.has_unit() || self.unit.parse::<Unit>().is_ok() || self.has_garbled_micro();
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
    ask_if_unicorn(channels, options)?;
    let (mut kept, mut left_out, mut unitless) = (Vec::new(), Vec::new(), Vec::new());
    let (mut uses, mut garbled, mut overruled) = (HashMap::new(), Vec::new(), Vec::new());
    let names: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let named =
        options.columns.as_ref().map(|wanted| wanted.iter().map(|name| find(&names, name)).collect::<Result<Vec<_>>>());
    let (named, are_banks) = (named.transpose()?, are_banks(channels) && !options.all_channels);
    for (index, channel) in channels.iter().enumerate() {
        let mut name = if channel.name.is_empty() { format!("Channel {}", index + 1) } else { channel.name.clone() };
        let is_eeg = named.as_ref().map_or_else(|| channel.is_eeg(), |named| named.contains(&index));
        if !is_eeg && (!options.all_channels || named.is_some()) {
            left_out.push(name);
            continue;
        }
        let stated = channel.unit.parse::<Unit>().ok().filter(|_| !channel.is_trigger());
        let unit = options.unit.filter(|_| is_eeg).or(stated);
        match (unit, stated) {
            (None, _) if is_eeg && channel.has_garbled_micro() => garbled.push(channel.unit.clone()),
            (None, _) if is_eeg => unitless.push(name.clone()),
            (Some(unit), Some(stated)) if unit != stated => overruled.push((unit, stated)),
            _ => {}
        }
        if are_banks && montage::standard_name(&name).is_some() {
            name = format!("Bank {name}");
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
        notes.push(format!("Left out as not EEG: {}.", left_out.join(", ")));
    }
    if let Some(unit) = garbled.first() {
        notes.push(format!("The unit '{}' is read as µV.", unit.escape_debug()));
    }
    if let Some((unit, stated)) = overruled.first() {
        notes.push(format!(
            "The file states {}, but the values are read as {}, as you said.",
            stated.symbol(),
            unit.symbol()
        ));
    }
    if are_banks {
        notes.push("The channels are numbered by bank, so their places on the head are not known.".into());
    }
    if !unitless.is_empty() {
        notes.push(format!("The file states no unit of voltage for {}; the values are read as µV.", list(&unitless)));
    }
    Ok(kept)
}

/// Unicorn LSL names none of its columns, and only the first are EEG.
fn ask_if_unicorn(channels: &[Channel], options: &ImportOptions) -> Result<()> {
    const COLUMNS: usize = 17;
    const EEG: usize = 8;
    let is_named = options.channel_names.as_ref().is_some_and(|names| names.len() == COLUMNS);
    let is_settled = is_named || options.columns.is_some() || options.all_channels;
    if is_settled || channels.len() != COLUMNS || channels.iter().any(|channel| !channel.name.is_empty()) {
        return Ok(());
    }
    let numbers = |count: usize| (0..count).map(|column| column.to_string()).collect();
    let reason = format!(
        "The {COLUMNS} channels have no names. A Unicorn has as many, and only its first {EEG} are EEG; the rest are \
         motion, battery and counters."
    );
    Err(Problem::Question(Box::new(Question {
        asks: vec![(Ask::Columns, reason)],
        preview: Preview { columns: numbers(COLUMNS), rows: Vec::new() },
        suggested: ImportOptions { columns: Some(numbers(EEG)), ..options.clone() },
    })))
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

/// The channel of this name, or of this number from 0.
pub fn find(names: &[String], wanted: &str) -> Result<usize> {
    let numbered = || wanted.trim().parse().ok().filter(|&column| column < names.len());
    montage::find(names, wanted)
        .or_else(numbered)
        .ok_or_else(|| Problem::BadOption(format!("there is no column '{wanted}'; the file has {}.", list(names))))
}

/// Whether the channels are numbered by bank, as `A1` to `D32`. Bank C's `C3` is then no place on the head.
fn are_banks(channels: &[Channel]) -> bool {
    let has = |name: String| channels.iter().any(|channel| channel.name.eq_ignore_ascii_case(&name));
    ["A", "B"].iter().all(|bank| (1..=8).all(|number| has(format!("{bank}{number}"))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(channels: &[Channel], options: &ImportOptions) -> Result<Vec<usize>> {
        Ok(choose(channels, options, &mut Vec::new())?.iter().map(|kept| kept.index).collect())
    }

    #[test]
    fn a_unicorns_other_columns_and_emotivs_are_not_taken_for_eeg() {
        let unicorn = vec![Channel::default(); 17];
        let Err(Problem::Question(question)) = kept(&unicorn, &ImportOptions::default()) else { panic!("no question") };
        assert_eq!(kept(&unicorn, &question.suggested).unwrap(), Vec::from_iter(0..8));
        let named = |name: &str| Channel { name: name.into(), ..Channel::default() };
        let emotiv = ["Counter", "Interpolate", "AF3", "HardwareMarker"].map(named);
        assert_eq!(kept(&emotiv, &ImportOptions::default()).unwrap(), [2]);
    }
}
