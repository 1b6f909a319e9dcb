use attune_formats::{Ask, ImportOptions, Question, Unit, csv_cell, text};

use crate::samples::{self, Sheet, TEXT_ROWS, value};
use crate::{assert_noted, assert_refused, gaps, marked, open, open_with, received};

fn comma_unless_a_time(cell: &str) -> String {
    if cell.len() > 12 { cell.to_owned() } else { cell.replace('.', ",") }
}

fn grouped(cell: &str) -> String {
    let (mut text, digits) = (cell.replace('.', ","), cell.bytes().take_while(u8::is_ascii_digit).count());
    for at in (1..digits).rev().skip(2).step_by(3).filter(|_| !cell.contains(':')) {
        text.insert(at, '\u{a0}');
    }
    text
}

/// The sheet as spreadsheets and people save it.
fn forms(sheet: &Sheet) -> Vec<(&'static str, Vec<u8>)> {
    let plain = sheet.lines(",", str::to_owned);
    let european = sheet.lines(";", |cell| cell.replace('.', ","));
    let utf16 = |mark: &str, lines: &[String], encode: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{}", lines.join("\r\n")).encode_utf16().flat_map(encode).collect()
    };
    let each = |lines: &[String], change: &dyn Fn(usize, &String) -> String| -> Vec<u8> {
        lines.iter().enumerate().map(|(index, line)| change(index, line) + "\n").collect::<String>().into()
    };
    let header = |change: fn(&str) -> String| {
        each(&plain, &|index, line| {
            if index == sheet.titles.len() && !sheet.header.is_empty() { change(line) } else { line.clone() }
        })
    };
    let titled = |lines: &[String], titles: &str| format!("{titles}{}", lines.join("\r\n"));
    vec![
        ("as written", sheet.csv().into()),
        ("byte-order mark", format!("\u{feff}{}", sheet.csv()).into()),
        ("carriage returns", plain.join("\r").into()),
        ("UTF-16 with tabs", utf16("\u{feff}", &sheet.lines("\t", str::to_owned), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16("\u{feff}", &plain, u16::to_be_bytes)),
        ("semicolons", sheet.lines(";", str::to_owned).join("\n").into()),
        ("semicolons and decimal commas", european.join("\n").into()),
        ("decimal commas, save in the times", sheet.lines(";", comma_unless_a_time).join("\n").into()),
        ("spaces between thousands", sheet.lines(";", grouped).join("\n").into()),
        ("quoted decimal commas", sheet.lines(",", |cell| format!("\"{}\"", cell.replace('.', ","))).join("\n").into()),
        ("spaces around cells", sheet.lines(" , ", str::to_owned).join("\n").into()),
        ("title rows", titled(&plain, "My recording,,\r\nSubject,7\r\n,,\r\n").into()),
        ("a Latin-1 title", [&b"M\xfcller\n"[..], sheet.csv().as_bytes()].concat()),
        ("blank rows", each(&plain, &|index, line| format!("{line}{}", ["\n", "\n,,,", "\n  ", "", ""][index % 5]))),
        (
            "ragged rows",
            each(&plain, &|index, line| format!("{}{}", line.trim_end_matches(','), ",".repeat(index % 3))),
        ),
        ("a footer", format!("{}End of recording\n", sheet.csv()).into()),
        ("dashes for units", header(|line| format!("{line}\n{}", vec!["-"; line.split(',').count()].join(",")))),
        ("upper case", header(str::to_uppercase)),
        ("lower case and spaces", header(|line| format!(" {} ", line.to_lowercase().replace(',', "  , ")))),
        (
            "all at once",
            utf16("\u{feff}", &[titled(&european, "sep=;\r\nÜbung;;\r\n\r\n"), ";;;".into()], u16::to_le_bytes),
        ),
    ]
}

#[test]
fn every_text_format_is_read_in_every_form() {
    let expected: Vec<f32> = samples::values(0, TEXT_ROWS).iter().map(|value| value + 0.25).collect();
    let mut failures = Vec::new();
    for (writer, sheet) in samples::sheets() {
        for (form, bytes) in forms(&sheet) {
            let found = open(bytes).map(|imported| imported.recording).map(|recording| {
                let markers = marked(&recording) == Vec::from_iter(sheet.marker.map(|label| (label, 40)));
                (
                    recording.rate_hz,
                    recording.channels.len(),
                    recording.n_samples(),
                    received(&recording, 0) == expected,
                    markers,
                )
            });
            if found != Ok((sheet.rate_hz, sheet.channels, TEXT_ROWS, true, true)) {
                failures.push(format!("{writer}, {form}: {:?}", found.map_err(|error| error.to_string())));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn table(header: &str, row: impl Fn(usize, i16) -> String) -> String {
    (0..300).fold(header.to_owned(), |text, index| text + &row(index, value(0, index)) + "\n")
}

fn question(text: &str) -> Question {
    crate::question(open(text))
}

fn asks(question: &Question) -> Vec<Ask> {
    question.asks.iter().map(|(ask, _)| ask.clone()).collect()
}

#[test]
fn what_a_table_leaves_open_is_asked_and_the_answers_open_it() {
    let text = table("", |index, value| format!("{index} {value}e-6 {}e-6 {}", -value, u8::from(index == 9)));
    let question = question(&text);
    assert_eq!(asks(&question), [Ask::Rate, Ask::Unit, Ask::Columns]);
    assert_eq!(question.preview.rows[0], ["0", "-50e-6", "50e-6", "0"]);
    assert_eq!(
        (question.suggested.unit, question.suggested.columns.clone().unwrap().join("+").as_str()),
        (Some(Unit::Volts), "column 1+column 2")
    );
    let answers = ImportOptions { rate_hz: Some(128.0), marker_column: Some("3".into()), ..question.suggested };
    let files = [("file", text.into())];
    let recording = open_with(&files, &answers).unwrap().recording;
    assert_eq!((recording.rate_hz, marked(&recording)), (128.0, vec![("1", 9)]));
    assert!((recording.samples_uv[[1, 0]] - 50.0).abs() < 1e-4);
    assert_refused(
        open_with(&files, &ImportOptions { columns: Some(vec!["C3".into()]), ..answers.clone() }),
        "no column 'C3'",
    );
    assert_refused(open_with(&files, &ImportOptions { rate_hz: Some(0.0), ..answers }), "a rate of 0 Hz");
}

#[test]
fn numbered_channels_can_be_named() {
    let files = [("file", table("time,Ch1,Ch2\n", |index, value| format!("{},{value},1", 4 * index)).into())];
    let named = |names: &str| {
        let channel_names = Some(names.split(',').map(String::from).collect());
        open_with(&files, &ImportOptions { channel_names, ..ImportOptions::default() })
    };
    assert_eq!(named("C3,C4").unwrap().recording.channels, ["C3", "C4"]);
    assert_refused(named("C3"), "2 channels, not 1");
    assert_refused(named("C3,"), "is empty");
    assert_refused(named("T3,t7"), "t7 is given twice");
}

#[test]
fn a_rate_that_no_eeg_has_is_not_suggested() {
    let question = question(&table("time (s),C3 (uV)\n", |index, value| format!("{},{value}", index * index)));
    assert_eq!((asks(&question), question.suggested.rate_hz), (vec![Ask::Rate], None));
}

#[test]
fn only_what_is_open_is_asked() {
    assert_eq!(asks(&question(&table("C3,C4\n", |_, value| format!("{value},{value}")))), [Ask::Rate]);
    assert_eq!(asks(&question(&table("time,C3\n", |index, value| format!("{index},{value}")))), [Ask::Rate]);
    assert_eq!(
        asks(&question(&table("time,C3,mood\n", |index, value| format!("{},{value},{value}", 4 * index)))),
        [Ask::Columns]
    );
    for (header, rate_hz, first_uv) in [
        ("time,C3\n", 250.0, -50.0),
        ("Time (ms),C3 [mV]\n", 250.0, -50_000.0),
        ("time,C3\nms,mV\n", 250.0, -50_000.0),
        ("# Sampling rate: 0.5 kHz\nsample,Ch1\n", 500.0, -50.0),
    ] {
        let recording = open(table(header, |index, value| format!("{},{value}", 4 * index))).unwrap().recording;
        assert_eq!(
            (recording.rate_hz, recording.channels.len(), recording.samples_uv[[0, 0]]),
            (rate_hz, 1, first_uv),
            "{header}"
        );
    }
}

#[test]
fn marks_between_thousands_are_told_from_decimal_marks() {
    for (cells, expected) in [
        (["1.234,5", "1.234"], 1234.0),
        (["1,234.5", "1,234"], 1234.0),
        (["0,5", "−1,234"], -1.234),
        (["2.5", "1'234"], 1234.0),
    ] {
        let text = table("fs = 100\nC3 (uV);C4 (uV)\n", |_, _| cells.join(";"));
        assert_eq!(open(text).unwrap().recording.samples_uv[[1, 0]], expected, "{cells:?}");
    }
}

#[test]
fn lost_samples_become_gaps_by_counter_or_by_time() {
    for (writer, mut sheet) in samples::sheets() {
        if ["OpenBCI GUI 6", "BrainFlow Cyton", "muse-lsl", "Unicorn", "plain"].contains(&writer) {
            sheet.rows.drain(20..32);
            let recording = open(sheet.csv()).unwrap().recording;
            assert_eq!((gaps(&recording), recording.rate_hz), (vec![(20, 32)], sheet.rate_hz), "{writer}");
            assert_eq!(marked(&recording), Vec::from_iter(sheet.marker.map(|label| (label, 40))), "{writer}");
        }
    }
}

#[test]
fn a_held_label_is_one_marker_and_bad_cells_are_named() {
    let label = |index| if (100..150).contains(&index) { "left" } else { "" };
    let text =
        table("time,C3,C4,class\n", |index, value| format!("{},{value},1,{}", index as f64 / 100.0, label(index)));
    assert_eq!(open(text.as_str()).unwrap().recording.markers, [attune_signal::Marker::new(1.0, 0.5, "left")]);
    assert_refused(open(text.replace("\n0.02,24,", "\n0.02,2A,")), "line 4 has '2A' in the column C3");
    for hole in ["#N/A", "#DIV/0!", "inf"] {
        let holed = open(text.replace("\n0.02,24,", &format!("\n0.02,{hole},"))).unwrap();
        assert!(holed.recording.samples_uv[[0, 2]].is_nan());
        assert_noted(&holed, "no value");
    }
    assert_eq!(open(format!("{text}3,1")).unwrap().recording.n_samples(), 300);
}

#[test]
fn mind_monitor_with_a_row_a_second_is_not_raw_eeg() {
    let text = table("TimeStamp,RAW_TP9,RAW_AF7,Elements\n", |index, value| {
        format!("{}:{:02}.5,{value},800", (58 + index / 60) % 60, index % 60)
    });
    assert_refused(open(text), "one row every 1.0 seconds, so it is not raw EEG");
}

#[test]
fn csv_comes_back_exactly_and_holds_no_formula() {
    for rate_hz in [250.0, 256.0, 92.93437] {
        let mut recording = samples::recording(rate_hz, 2000);
        recording.channels[1] = "@C4; odd".into();
        let bytes = text::write(&recording);
        let back = open(bytes.clone()).unwrap().recording;
        assert!((back.rate_hz / rate_hz - 1.0).abs() < 1e-7, "{}", back.rate_hz);
        assert_eq!(
            (&back.channels, &back.gaps, marked(&back)),
            (&recording.channels, &recording.gaps, marked(&recording))
        );
        assert_eq!((received(&back, 1), back.markers[0].duration_s), (received(&recording, 1), 4.0 / rate_hz));
        let text = String::from_utf8(bytes).unwrap();
        assert!(text.contains(",\"'@C4; odd (uV)\",") && text.contains(",\"'=1+1, \"\"x\"\"\","), "{text:.300}");
    }
    assert_eq!(["-1", "-1+A1", " =A1", "left"].map(csv_cell), ["-1", "'-1+A1", "' =A1", "left"]);
}

#[test]
fn windows_1252_gives_the_same_samples_and_units_and_a_note_on_lost_letters() {
    let rows = (0..300).map(|row| format!("{};1\u{a0}00{},5;{}\n", row * 4000, row % 7, row % 5));
    let text = format!("Time (µs);C3 (µV);Tête (µV)\n{}", rows.collect::<String>());
    let expected = open(text.clone()).unwrap().recording;
    let found = open(text.chars().map(|letter| letter as u8).collect::<Vec<u8>>()).unwrap();
    assert_eq!((found.recording.rate_hz, found.recording.samples_uv[[0, 1]]), (250.0, 1001.5));
    assert_eq!(
        (&found.recording.samples_uv, &found.recording.channels[0]),
        (&expected.samples_uv, &expected.channels[0])
    );
    crate::assert_noted(&found, "not UTF-8");
}
