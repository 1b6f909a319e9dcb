//! Small files of each format, built from the specifications and not with the code under test.

use attune_signal::{Marker, Recording};
use ndarray::Array2;

pub type Files = Vec<(&'static str, Vec<u8>)>;

/// Whole microvolts, so that every format holds them exactly.
pub fn value(channel: usize, sample: usize) -> i16 {
    ((sample * 37 + channel * 11) % 101) as i16 - 50
}

pub fn values(channel: usize, len: usize) -> Vec<f32> {
    (0..len).map(|sample| value(channel, sample).into()).collect()
}

pub fn recording(rate_hz: f64, len: usize) -> Recording {
    let samples = Array2::from_shape_fn((2, len), |(channel, sample)| {
        f32::from(value(channel, sample)) + 900.25 * channel as f32
    });
    let marker = |sample: f64, samples: f64, label| Marker::new(sample / rate_hz, samples / rate_hz, label);
    Recording {
        markers: vec![
            marker(3.0, 4.0, "left"),
            marker(3.0, 0.0, "=1+1, \"x\""),
            marker(11.0, 0.0, "0"),
            marker(25.0, 0.0, "仰卧"),
        ],
        gaps: vec![10..14, 20..21],
        ..Recording::new(rate_hz, vec!["C3".into(), "C4".into()], samples)
    }
}

pub fn padded(text: &str, width: usize) -> Vec<u8> {
    format!("{text:<width$}").into_bytes()
}

/// Each signal is its label, unit, greatest physical and digital value, and samples per record of 1 s.
pub fn edf(reserved: &str, count: i32, signals: &[(&str, &str, i32, i32, usize)], body: &[u8]) -> Vec<u8> {
    let mut file =
        [padded("0", 168), b"01.01.8500.00.00".into(), padded(&(256 * (signals.len() + 1)).to_string(), 8)].concat();
    for (text, width) in [(reserved, 44), (&count.to_string(), 8), ("1", 8), (&signals.len().to_string(), 4)] {
        file.extend(padded(text, width));
    }
    for (column, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        for &(label, unit, physical, digital, len) in signals {
            let [low, high, digital_low, digital_high] =
                [-physical, physical, -digital, digital].map(|bound| bound.to_string());
            file.extend(padded(
                [label, "", unit, &low, &high, &digital_low, &digital_high, "", &len.to_string(), ""][column],
                width,
            ));
        }
    }
    [&file, body].concat()
}

/// A channel's label, unit and samples.
pub type Signal<'a> = (&'a str, &'a str, &'a dyn Fn(usize) -> i16);

/// Plain EDF at 100 Hz.
pub fn edf_of(seconds: usize, signals: &[Signal]) -> Vec<u8> {
    let record =
        |second: usize| signals.iter().flat_map(move |signal| (100 * second..100 * second + 100).map(signal.2));
    let body: Vec<u8> = (0..seconds).flat_map(record).flat_map(i16::to_le_bytes).collect();
    let described: Vec<_> = signals.iter().map(|&(label, unit, _)| (label, unit, 30_000, 30_000, 100)).collect();
    edf("", seconds as i32, &described, &body)
}

/// Records at 10, 11 and 14 s, their count left open: C3 at 100 Hz in mV, C4 at 50 Hz, and a placeholder.
pub fn awkward_edf() -> Vec<u8> {
    let mut body = Vec::new();
    for (record, notes) in
        [&b"+10\x14\x14\0"[..], b"+11\x14\x14\0", b"+14\x14\x14\0+14.5\x152\x14M\xfcde\x14left\x14\0"]
            .iter()
            .enumerate()
    {
        body.extend((0..100).flat_map(|sample| value(0, 100 * record + sample).to_le_bytes()));
        body.extend([7_i16.to_le_bytes(); 50].concat().into_iter().chain([0; 200]));
        body.extend(notes.iter().copied().chain(std::iter::repeat(0)).take(40));
    }
    let signals = [
        ("C3", "mV", 1, 1000, 100),
        ("C4", "uV", 100, 100, 50),
        ("-", "", 1, 0, 100),
        ("EDF Annotations", "", 1, 1, 20),
    ];
    edf("EDF+D", -1, &signals, &body)
}

/// Cz, and a Status channel whose high bits change by themselves.
pub fn bdf() -> Vec<u8> {
    let cz = [-8_000_000, -1, 0, 1, 8_000_000, 0, 0, 0];
    let status = [0x10_0003, 0x10_0000, 0x10_0005, 0x90_0005, 0x90_0000, 0x10_0000, 0x10_0105, 0x10_0005];
    let body: Vec<u8> =
        cz.into_iter().chain(status).flat_map(|value: i32| value.to_le_bytes().into_iter().take(3)).collect();
    let mut file =
        edf("24BIT", 1, &[("Cz", "uV", 8_000_000, 8_000_000, 8), ("Status", "Boolean", 1, 8_000_000, 8)], &body);
    file[..8].copy_from_slice(b"\xffBIOSEMI");
    file
}

/// C3 as 16-bit µV and C4 as floating-point mV, 250 Hz, with the cue 769 at sample 10 for 25 samples.
pub fn gdf(version: &str) -> Vec<u8> {
    let is_old = version < "1.90";
    let mut file = padded(&format!("GDF {version}"), 184);
    file.extend((if is_old { 768_u64 } else { 3 }).to_le_bytes().into_iter().chain([0; 44]).chain(2_u64.to_le_bytes()));
    file.extend(if version < "2.21" {
        [1_u32, 10].map(u32::to_le_bytes).concat()
    } else {
        0.1_f64.to_le_bytes().into()
    });
    file.extend([2_u32.to_le_bytes().into(), padded("C3", 16), padded("C4", 176)].concat());
    let codes = [4275_u16, 4274].map(u16::to_le_bytes).concat();
    file.extend(if is_old { b"\xb5V      mV      ".into() } else { [padded("", 12), codes].concat() });
    file.extend([-100.0, -0.1, 100.0, 0.1].map(f64::to_le_bytes).concat());
    file.extend(
        [-100, -100, 100, 100]
            .map(|bound: i64| if is_old { bound.to_le_bytes() } else { (bound as f64).to_le_bytes() })
            .concat(),
    );
    file.extend([vec![0; 160], [25, 25, 3, 16].map(u32::to_le_bytes).concat(), vec![0; 64]].concat());
    for first in [0, 25] {
        file.extend((first..first + 25).flat_map(|sample| value(0, sample).to_le_bytes()));
        file.extend((first..first + 25).flat_map(|sample| f32::from(value(1, sample)).to_le_bytes()));
    }
    file.extend(if version < "1.94" {
        [3, 250, 0, 0, 1, 0, 0, 0].into()
    } else {
        [[3, 1, 0, 0], 250_f32.to_le_bytes()].concat()
    });
    [&file[..], &11_u32.to_le_bytes(), &769_u16.to_le_bytes(), &[0, 0], &25_u32.to_le_bytes()].concat()
}

/// 50 samples of C3 and C4 at 500 Hz, stored as `format` says, started anew at sample 30.
pub fn brainvision(format: &str, data: Vec<u8>) -> Files {
    let header = format!(
        "Brain Vision Data Exchange Header File Version 1.0\r\n[Common Infos]\r\nDataFile=old.eeg\r\nMarkerFile=$b.vmrk\r\n\
         NumberOfChannels=2\r\n; a comment\r\nSamplingInterval=2000\r\n{format}\r\n\
         [Channel Infos]\r\nCh1=C3,,,\r\nCh2=C4,,0.001,mV\r\n"
    );
    let markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=New Segment,,1,1,0\n\
                   Mk2=Stimulus,S  1\\1a,11,1,0\nMk3=New Segment,,31,1,0\nMk4=Response,R  2,41,5,0\n";
    vec![("day/run.vhdr", header.into()), ("day/RUN.EEG", data), ("day/run.vmrk", markers.into())]
}

/// 50 samples of two channels, sample after sample.
pub fn multiplexed<const N: usize>(encode: fn(i16) -> [u8; N]) -> Vec<u8> {
    (0..100).flat_map(|index| encode(value(index % 2, index / 2))).collect()
}

pub fn mat_element(kind: u32, content: &[u8]) -> Vec<u8> {
    let padding = if kind == 15 { 0 } else { content.len().next_multiple_of(8) - content.len() };
    [&kind.to_le_bytes()[..], &(content.len() as u32).to_le_bytes(), content, &vec![0; padding]].concat()
}

pub fn mat_array(class: u8, name: &str, body: &[u8]) -> Vec<u8> {
    mat_shaped(class, name, &[1, 1], body)
}

pub fn mat_shaped(class: u8, name: &str, shape: &[u32], body: &[u8]) -> Vec<u8> {
    let shape: Vec<u8> = shape.iter().flat_map(|len| len.to_le_bytes()).collect();
    let head = [mat_element(6, &[class, 0, 0, 0, 0, 0, 0, 0]), mat_element(5, &shape), mat_element(1, name.as_bytes())];
    mat_element(14, &[&head.concat(), body].concat())
}

pub fn mat_file(variables: &[Vec<u8>]) -> Vec<u8> {
    [padded("MATLAB 5.0 MAT-file", 124), b"\0\x01IM".into(), variables.concat()].concat()
}

pub fn mat_struct(name: &str, fields: &[&str], values: &[Vec<u8>]) -> Vec<u8> {
    let names: Vec<u8> = fields.iter().flat_map(|field| format!("{field:\0<16}").into_bytes()).collect();
    mat_array(2, name, &[vec![5, 0, 4, 0, 16, 0, 0, 0], mat_element(1, &names), values.concat()].concat())
}

/// 50 samples of C3 and VEOG at 100 Hz, with a boundary after sample 30.
pub fn eeglab(compressed: bool, in_fdt: bool) -> Files {
    let number = |value: f64| mat_array(6, "", &mat_element(9, &value.to_le_bytes()));
    let text = |text: &str| {
        mat_array(4, "", &mat_element(4, &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()))
    };
    let samples = multiplexed(|value| f32::from(value).to_le_bytes());
    let data = if in_fdt { text("first name.fdt") } else { mat_array(7, "", &mat_element(7, &samples)) };
    let channels = mat_struct("", &["labels"], &[text("C3"), text("VEOG")]);
    let events = [number(7.0), number(11.0), text("boundary"), number(30.5), text("Müde"), number(41.0)];
    let values =
        [number(100.0), number(2.0), number(50.0), data, channels, mat_struct("", &["type", "latency"], &events)];
    let set = mat_struct("EEG", &["srate", "nbchan", "pnts", "data", "chanlocs", "event"], &values);
    let set = if compressed { mat_element(15, &miniz_oxide::deflate::compress_to_vec_zlib(&set, 6)) } else { set };
    vec![("run.set", mat_file(&[set])), ("run.fdt", samples)]
}

pub fn xdf_chunk(tag: u16, stream: u32, content: &[u8]) -> Vec<u8> {
    [&[4][..], &(content.len() as u32 + 6).to_le_bytes(), &tag.to_le_bytes(), &stream.to_le_bytes(), content].concat()
}

/// A stream that claims 100 Hz and runs at 125 Hz, with a pause of 2 s after 250 samples in which its clock is reset.
pub fn xdf_signal(id: u32, name: &str, kind: &str) -> Vec<u8> {
    let header = format!(
        "<?xml version='1.0'?><info><name>{name}</name><type>{kind}</type><channel_count>2</channel_count>\
         <nominal_srate>100</nominal_srate><channel_format>int16</channel_format><desc><channels>\
         <channel><label>C3</label><unit>microvolts</unit></channel><channel><label>A&amp;B</label><unit>millivolts</unit></channel>\
         </channels></desc></info>"
    );
    let mut chunks = xdf_chunk(2, id, header.as_bytes());
    for (first, start_s, offset_s) in [(0, 50.0, -9000.0), (250, 54.0, 30.0)] {
        let mut samples = vec![1, 250];
        for sample in 0..250 {
            let jitter_s = [0.002, -0.002, -0.002, 0.002][sample % 4];
            samples
                .extend([8].into_iter().chain((start_s - offset_s + sample as f64 / 125.0 + jitter_s).to_le_bytes()));
            samples.extend([0, 1].map(|channel| value(channel, first + sample).to_le_bytes()).concat());
        }
        chunks.extend(xdf_chunk(3, id, &samples));
        for (index, late_s) in [0.0, 0.0, 0.3, 0.0, 0.0].into_iter().enumerate() {
            chunks.extend(xdf_chunk(
                4,
                id,
                &[start_s - offset_s + index as f64 / 2.0, offset_s + late_s].map(f64::to_le_bytes).concat(),
            ));
        }
    }
    chunks
}

/// `streams`, and markers from a clock that is 1000 s ahead: before the signal, and 0.8 s into each of its parts.
pub fn xdf(streams: &[Vec<u8>]) -> Vec<u8> {
    let header =
        "<info><name>Cues</name><channel_count>1</channel_count><channel_format>string</channel_format></info>";
    let marker = |(time_s, label): (f64, &str)| {
        [&[8][..], &time_s.to_le_bytes(), &[1, label.len() as u8], label.as_bytes()].concat()
    };
    let markers = [vec![1, 3], [(1040.0, "early"), (1050.8, "left"), (1054.8, "right")].map(marker).concat()].concat();
    let offset = xdf_chunk(4, 9, &[1050.0, -1000.0].map(f64::to_le_bytes).concat());
    [b"XDF:".into(), streams.concat(), xdf_chunk(2, 9, header.as_bytes()), xdf_chunk(3, 9, &markers), offset].concat()
}

pub const TEXT_ROWS: usize = 600;

/// A table as a program writes it. Its first channel is [`value`] plus a quarter, and any marker is at row 40.
pub struct Sheet {
    pub titles: &'static [&'static str],
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub rate_hz: f64,
    pub channels: usize,
    pub marker: Option<&'static str>,
}

/// In `pattern`, the cells `E` are EEG, `N` counts, `M` marks, and `S`, `MS`, `CLOCK` and `T` tell the time.
fn sheet(
    titles: &'static [&'static str],
    header: &str,
    pattern: &str,
    rate_hz: f64,
    marker: Option<&'static str>,
) -> Sheet {
    let row = |row: usize| {
        // Bluetooth delivers samples in bursts.
        let (time_s, arrival_s) = (row as f64 / rate_hz, (row - row % 12) as f64 / rate_hz);
        let mut channels = 0..;
        let cell = |cell| match cell {
            "E" => format!("{:.3}", f64::from(value(channels.next().unwrap(), row)) + 0.25),
            "N" => (row % 256).to_string(),
            "COUNT" => (63_000 + row).to_string(),
            "M" => marker.filter(|_| row == 40).unwrap_or("0").to_owned(),
            "S" => format!("{:.6}", 1.7e9 + arrival_s),
            "MS" => format!("{:.0}", 1.7e12 + 1e3 * arrival_s),
            "T" => format!("{:.3}", 1.7e9 + time_s),
            "CLOCK" => format!("2024-05-06 10:19:{:06.3}", 20.0 + arrival_s),
            other => other.to_owned(),
        };
        pattern.split(' ').map(cell).collect()
    };
    let header = header.split(',').filter(|name| !name.is_empty()).map(String::from).collect();
    let channels = pattern.split(' ').filter(|&cell| cell == "E").count();
    Sheet { titles, header, rows: (0..TEXT_ROWS).map(row).collect(), rate_hz, channels, marker }
}

pub fn sheets() -> Vec<(&'static str, Sheet)> {
    const OPENBCI: &[&str] = &["%OpenBCI Raw EXG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz"];
    let numbered =
        |name: &str, first: usize| (first..first + 8).map(|number| format!("{name} {number},")).collect::<String>();
    let openbci = format!(
        "Sample Index,{}Accel Channel 0,Timestamp,Marker Channel,Timestamp (Formatted)",
        numbered("EXG Channel", 0)
    );
    let unicorn = format!("{}Accelerometer X,Battery Level,Counter,Validation Indicator", numbered("EEG", 1));
    let mind_monitor = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Battery,Elements";
    let eight = "E E E E E E E E";
    vec![
        ("OpenBCI GUI 6", sheet(OPENBCI, &openbci, &format!("N {eight} 0.04 S M CLOCK"), 250.0, Some("3"))),
        ("OpenBCI GUI 4", sheet(OPENBCI, "", &format!("N {eight} 0.04 0.42 0.23 CLOCK MS"), 250.0, None)),
        ("BrainFlow Cyton", sheet(&[], "", &format!("N {eight} {}S M", "0.0 ".repeat(13)), 250.0, Some("2"))),
        ("BrainFlow Daisy", sheet(&[], "", &format!("N {eight} {eight} {}S", "0.0 ".repeat(13)), 125.0, None)),
        ("muse-lsl", sheet(&[], "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0", "T E E E E 1.5 M", 256.0, Some("1"))),
        ("Mind Monitor", sheet(&[], mind_monitor, "CLOCK 0.31 E E E E 801.5 95 ", 256.0, None)),
        ("Unicorn", sheet(&[], &unicorn, &format!("{eight} 0.031 100.0 COUNT 1.0"), 250.0, None)),
        (
            "Unicorn without a header",
            sheet(&[], "", &format!("{eight} {}100.0 COUNT 1.0", "0.031 ".repeat(6)), 250.0, None),
        ),
        ("plain", sheet(&[], "time,C3,Cz,C4,label", "T E E E M", 160.0, Some("left"))),
    ]
}

impl Sheet {
    pub fn lines(&self, separator: &str, spell: impl Fn(&str) -> String) -> Vec<String> {
        let header = (!self.header.is_empty()).then(|| self.header.join(separator));
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| spell(cell)).collect::<Vec<_>>().join(separator));
        self.titles.iter().map(|title| title.to_string()).chain(header).chain(rows).collect()
    }

    pub fn csv(&self) -> String {
        self.lines(",", str::to_owned).join("\n") + "\n"
    }
}
