//! Which channels of a stream are EEG, what they are called, and how their values become microvolts.

use anyhow::{Context, Result};
use attune_formats::{Unit, check_channel_names, names_other_signal};
use attune_headsets::drivers::unicorn::UNICORN;
use labstream_net::StreamInfo;

use super::Flags;

/// In `--channel-names`, it leaves a channel out.
const LEFT_OUT: &str = "-";
const OPENBCI_GUI: &str = "openbcigui";
/// EEG, then motion, battery, counter and validation.
const UNICORN_COLUMNS: u32 = 17;

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub index: usize,
    pub name: String,
    /// `None` where nothing tells the unit.
    pub uv_per_unit: Option<f64>,
}

/// The channels that go to the page.
pub fn choose(stream: &StreamInfo, flags: &Flags) -> Result<Vec<Channel>> {
    let described: Vec<_> = stream.desc.child("channels").iter().flat_map(|list| &list.children).collect();
    let described: Vec<_> = described.into_iter().filter(|node| node.name == "channel").collect();
    let stated = |index: usize, field| described.get(index).map_or("", |node| node.child_value_of(field).trim());
    let is_unicorn = described.is_empty() && is_from_unicorn(stream);
    let usual_unit = (is_unicorn || stream.source_id == OPENBCI_GUI).then_some(1.0);
    let channel = |index: usize| {
        let usual = UNICORN.channels.get(index).copied().filter(|_| is_unicorn);
        let label = [stated(index, "label"), stated(index, "name")].into_iter().find(|label| !label.is_empty());
        Channel {
            index,
            name: label.or(usual).map_or_else(|| format!("Ch{}", index + 1), str::to_owned),
            uv_per_unit: flags.unit.map(Unit::microvolts).or(microvolts(stated(index, "unit"))).or(usual_unit),
        }
    };
    let is_eeg = |channel: &Channel| match is_unicorn {
        true => channel.index < UNICORN.channels.len(),
        false => !names_other_signal(stated(channel.index, "type")) && !names_other_signal(&channel.name),
    };
    let mut kept: Vec<Channel> = (0..stream.channel_count as usize).map(channel).collect();
    let given = flags.channel_names.as_deref();
    if given.is_none_or(|names| names.len() != kept.len()) {
        kept.retain(is_eeg);
    }
    if let Some(names) = given {
        anyhow::ensure!(
            names.len() == kept.len(),
            "--channel-names has {} names, but the stream {} has {} channels, and {} of them are EEG",
            names.len(),
            stream.name,
            stream.channel_count,
            kept.len()
        );
        kept.iter_mut().zip(names).for_each(|(channel, name)| name.trim().clone_into(&mut channel.name));
        kept.retain(|channel| channel.name != LEFT_OUT);
    }
    let names: Vec<String> = kept.iter().map(|channel| channel.name.clone()).collect();
    check_channel_names(&names, kept.len()).context("Name the stream's channels with --channel-names")?;
    Ok(kept)
}

/// Unicorn LSL describes no channel. It sends all columns as one stream, or the EEG apart under the serial number.
fn is_from_unicorn(stream: &StreamInfo) -> bool {
    let is_whole = stream.stream_type == "Data" && stream.channel_count == UNICORN_COLUMNS;
    let is_apart = stream.source_id.starts_with("UN-") && stream.channel_count as usize == UNICORN.channels.len();
    stream.nominal_srate == UNICORN.rate_hz && (is_whole || is_apart)
}

/// MNE-LSL writes a unit as its power of ten, of volts.
fn microvolts(unit: &str) -> Option<f64> {
    let power = || unit.parse::<i32>().ok().filter(|power| (-12..=0).contains(power));
    unit.parse().ok().map(Unit::microvolts).or_else(|| power().map(|power| 10f64.powi(power + 6)))
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use labstream::Format;

    use super::*;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        flags: Flags,
    }

    fn described(labels: &str, unit: &str) -> StreamInfo {
        let mut stream = StreamInfo::new("amplifier", "EEG", labels.split(',').count() as u32, Format::Float32, 250.0);
        let list = stream.desc.append_child("channels");
        for label in labels.split(',') {
            let channel = list.append_child("channel");
            channel.append_child_value("label", label);
            channel.append_child_value("unit", unit);
        }
        stream
    }

    fn chosen(stream: &StreamInfo, flags: &str) -> Result<Vec<Channel>> {
        choose(stream, &Line::parse_from(format!("bridge --lsl-eeg {flags}").split_whitespace()).flags)
    }

    fn names(stream: &StreamInfo, flags: &str) -> String {
        let kept = chosen(stream, flags).unwrap();
        kept.iter().map(|channel| format!("{}={}", channel.index, channel.name)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn only_eeg_is_kept() {
        let emotiv = described("Timestamp,Counter,Interpolate,AF3,T7,HardwareMarker", "");
        assert_eq!(names(&emotiv, ""), "3=AF3 4=T7");
        let unicorn = StreamInfo::new("mine", "Data", 17, Format::Float32, 250.0);
        assert_eq!(names(&unicorn, ""), "0=Fz 1=C3 2=Cz 3=C4 4=Pz 5=PO7 6=Oz 7=PO8");
        let other = StreamInfo::new("mine", "EEG", 17, Format::Float32, 250.0);
        assert_eq!(chosen(&other, "").unwrap().len(), 17);
    }

    #[test]
    fn given_names_drop_and_keep_channels() {
        let muse = described("TP9,AF7,AF8,TP10,Right AUX", "microvolts");
        assert_eq!(names(&muse, "--channel-names -,AF7,AF8,-"), "1=AF7 2=AF8");
        assert_eq!(names(&muse, "--channel-names TP9,-,-,TP10,POz"), "0=TP9 3=TP10 4=POz");
        let error = chosen(&muse, "--channel-names C3,C4").unwrap_err().to_string();
        assert!(error.contains("2 names") && error.contains("5 channels, and 4"), "{error}");
    }

    #[test]
    fn a_unit_is_a_word_or_a_power_of_ten() {
        let scale = |unit, flags| chosen(&described("Cz", unit), flags).unwrap()[0].uv_per_unit;
        let scales = ["0", "-3", "-6", "millivolts", "unknown"].map(|unit| scale(unit, ""));
        assert_eq!(scales, [Some(1e6), Some(1e3), Some(1.0), Some(1e3), None]);
        assert_eq!(scale("0", "--unit uV"), Some(1.0));
    }
}
