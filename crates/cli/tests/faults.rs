//! From people's own files to a right calibration.

use std::path::Path;
use std::process::Command;

use attune_formats::edf;
use attune_headsets::simulator::{Plan, Wearer};
use attune_signal::{Marker, Recording, Task};
use serde_json::{Value, json};
use tempfile::TempDir;

struct Folder(TempDir);

/// What a command printed.
struct Said {
    succeeded: bool,
    result: String,
    notes: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn record(&self, name: &str, recording: &Recording) {
        self.save(name, edf::write(recording).unwrap());
    }

    /// The rows of `decode` or of `evaluate --csv`, once it has succeeded with `note`.
    #[track_caller]
    fn rows(&self, arguments: &str, note: &str) -> Vec<Vec<String>> {
        let Said { succeeded, result, notes } = attune(self.0.path(), arguments);
        assert!(succeeded && notes.contains(note), "{arguments} does not say {note:?}: {notes}");
        result.lines().map(|row| row.split(',').map(String::from).collect()).collect()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, words: &str) {
        let said = attune(self.0.path(), arguments);
        assert!(!said.succeeded && said.notes.contains(words), "{arguments} does not say {words:?}: {}", said.notes);
    }

    /// One column of what `evaluate` finds for each person.
    fn evaluated(&self, flags: &str, column: &str) -> Vec<f64> {
        let rows = self.rows(&format!("evaluate --task mi --csv {flags}"), "");
        let at = rows[0].iter().position(|name| name == column).unwrap_or_else(|| panic!("{:?}", rows[0]));
        rows[1..].iter().filter(|row| !row[1].is_empty()).map(|row| row[at].parse().unwrap()).collect()
    }
}

fn attune(folder: &Path, arguments: &str) -> Said {
    let output =
        Command::new(env!("CARGO_BIN_EXE_attune")).current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [result, notes] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Said { succeeded: output.status.success(), result, notes }
}

/// Eight cues of imagery.
fn imagery(seed: u64) -> Recording {
    Plan::new(Task::MotorImagery).trials_per_class(4).seed(seed).record(&Wearer::typical(1))
}

fn with_markers(mut recording: Recording, change: impl Fn(&mut Marker)) -> Recording {
    recording.markers.iter_mut().for_each(change);
    recording
}

const CALIBRATE: &str = "calibrate --task mi --out me.attune";

#[test]
fn a_dead_channel_or_another_scale_is_named_and_decides_nothing() {
    let (folder, [mut dead, mut large]) = (Folder::new(), [imagery(2), imagery(2)]);
    dead.samples_uv.row_mut(1).fill(0.0);
    large.samples_uv *= 1000.0;
    for (name, recording) in [("ok.edf", &imagery(1)), ("dead.edf", &dead), ("large.edf", &large)] {
        folder.record(name, recording);
    }
    folder.rows(&format!("{CALIBRATE} ok.edf"), "Channels used, in µV: ");
    for (file, note) in [("dead.edf", dead.channels[1].as_str()), ("large.edf", "times")] {
        let rows = folder.rows(&format!("decode me.attune {file}"), note);
        let mean = rows[1..].iter().map(|row| row[1].parse::<f64>().unwrap()).sum::<f64>() / 8.0;
        assert!((mean - 0.5).abs() < 0.3, "{file}: {mean}");
    }
    folder.rows(&format!("{CALIBRATE} ok.edf large.edf"), "large.edf is about 1000 times larger");
}

#[test]
fn a_marker_too_short_for_the_task_is_an_instant() {
    let folder = Folder::new();
    for duration_s in [0.2, 1.25] {
        folder.record("run.edf", &with_markers(imagery(1), |marker| marker.duration_s = duration_s));
        folder.rows(&format!("{CALIBRATE} run.edf"), "the start of a trial of 4 s");
    }
    folder.rows(&format!("{CALIBRATE} --seconds 1.25 run.edf"), "lasts 1.25 s");
}

#[test]
fn nothing_is_learnt_from_a_trigger_among_the_channels() {
    let folder = Folder::new();
    for person in 1..=2 {
        let mut recording =
            Plan::new(Task::MotorImagery).trials_per_class(30).seed(person).record(&Wearer::typical(person));
        recording.channels = (1..=recording.channels.len()).map(|number| format!("E{number}")).collect();
        recording.samples_uv.row_mut(0).fill(0.0);
        // The labels are dealt anew, so only the trigger knows them.
        for (index, marker) in recording.markers.iter_mut().enumerate() {
            marker.label = ["left", "right"][index % 2].into();
            let first = (marker.onset_s * recording.rate_hz) as usize;
            (first + 200..first + 400).for_each(|at| recording.samples_uv[[0, at]] = [10.0, 200.0][index % 2]);
        }
        folder.record(&format!("people/p{person}/run.edf"), &recording);
    }
    let scores = folder.evaluated("--trials 10 people", "score");
    assert!(scores.len() == 2 && scores.iter().all(|score| (25.0..75.0).contains(score)), "{scores:?}");
}

#[test]
fn a_score_that_muscle_explains_is_not_given() {
    let folder = Folder::new();
    let record =
        |person| Plan::new(Task::MotorImagery).trials_per_class(20).seed(person).record(&Wearer::typical(person));
    let (mut tense, mut random) = (record(1), attune_signal::random::seeded(0));
    let last = tense.channels.len() - 1;
    (tense.channels[0], tense.channels[last]) = ("T7".into(), "T8".into());
    // A dead channel must not hide it.
    tense.samples_uv.row_mut(last).fill(0.0);
    // The labels are dealt anew, so only the temple knows them.
    for (index, marker) in tense.markers.iter_mut().enumerate() {
        marker.label = ["left", "right"][index % 2].into();
        let first = (marker.onset_s * tense.rate_hz) as usize;
        for at in (first..first + (marker.duration_s * tense.rate_hz) as usize).filter(|_| index % 2 == 0) {
            tense.samples_uv[[0, at]] += 20.0 * attune_signal::random::normal(&mut random) as f32;
        }
    }
    let mut calm = record(2);
    calm.channels.clone_from(&tense.channels);
    folder.record("people/tense/run.edf", &tense);

    let alone = attune(folder.0.path(), "evaluate --task mi --trials 10 people");
    assert!(alone.notes.contains("tense gets no score") && alone.notes.contains("T7"), "{}", alone.notes);
    let rows: Vec<&str> = alone.result.lines().skip(2).take(2).collect();
    assert_eq!(rows, ["tense   muscle or eyes", "mean    muscle or eyes"]);
    folder.rows(&format!("{CALIBRATE} people/tense"), "points to muscle");
    let profile = attune_engine::Profile::from_bytes(&std::fs::read(folder.0.path().join("me.attune")).unwrap());
    assert_eq!(profile.unwrap().provenance.facts["verdict"], "muscle or eyes");

    folder.record("people/calm/run.edf", &calm);
    let rows = folder.rows("evaluate --task mi --trials 10 --csv people", "tense gets no score");
    let scores: Vec<_> = rows[1..].iter().map(|row| (&*row[1], &*row[4], row.last().unwrap().as_str())).collect();
    let of_calm = scores[0].1;
    assert!(of_calm.parse::<f64>().is_ok(), "{rows:?}");
    assert_eq!(scores, [("calm", of_calm, "false"), ("tense", "", "true"), ("", of_calm, "false")]);
}

#[test]
fn a_channel_that_is_left_out_is_named() {
    let (folder, mut recording) = (Folder::new(), imagery(1));
    recording.channels[0] = "Spare".into();
    folder.record("run.edf", &recording);
    folder.rows(&format!("{CALIBRATE} run.edf"), "a file lacks them: Spare.");
}

#[test]
fn any_marker_can_be_named_and_any_class_stays_text() {
    let folder = Folder::new();
    folder.record("run.edf", &with_markers(imagery(1), |marker| marker.label = format!("cue,{}", marker.label.len())));
    folder.refuses(&format!("{CALIBRATE} --classes left,right run.edf"), "with a backslash before each comma");
    folder.rows(&format!(r"{CALIBRATE} --classes \=1+1=cue\,4,right=cue\,5 run.edf"), "");
    let rows = folder.rows("decode me.attune run.edf", "");
    assert_eq!((rows.len(), rows[0].join(" ").replace('"', "")), (9, "onset '=1+1 right".into()));

    folder.record("unknown.edf", &with_markers(imagery(2), |marker| marker.label = "783".into()));
    folder.refuses("decode me.attune unknown.edf", "--trial-marker");
    assert_eq!(folder.rows("decode --trial-marker 783 me.attune unknown.edf", "").len(), 9);
    folder.refuses("decode --trial-marker 784 me.attune unknown.edf", "the file has: 783");
}

#[test]
fn markers_that_differ_in_case_are_one_class() {
    let (folder, mut recording) = (Folder::new(), imagery(1));
    recording.markers[..4].iter_mut().for_each(|marker| marker.label.make_ascii_uppercase());
    folder.record("run.edf", &recording);
    folder.rows(&format!("{CALIBRATE} run.edf"), "");
    let rows = folder.rows("decode me.attune run.edf", "");
    assert_eq!((rows.len(), rows[0].join(" ")), (9, "onset left right".into()));
}

#[test]
fn a_block_is_cut_into_trials_that_stay_on_one_side_of_a_test() {
    let folder = Folder::new();
    for person in 1..=2 {
        let mut recording = imagery(person);
        let block = |index: usize| Marker::new(1.0 + 11.0 * index as f64, 10.0, ["left", "right"][index % 2]);
        recording.markers = (0..4).map(block).collect();
        folder.record(&format!("people/p{person}/run.edf"), &recording);
    }
    let flags = "--seconds 2 --start 2 --split-blocks";
    folder.rows(&format!("{CALIBRATE} {flags} people/p1"), "starts 2 s after its marker");
    let rows = folder.rows("decode me.attune people/p2/run.edf", "");
    assert_eq!((rows.len(), rows[1][0].parse()), (1 + 4 * 4, Ok(3.0)));
    // One piece of each first block calibrates, and so only the second blocks test.
    assert_eq!(folder.evaluated(&format!("{flags} --trials 1 people"), "tested"), [8.0, 8.0]);
}

#[test]
fn a_bids_data_set_serves_as_people_and_as_a_donor() {
    let folder = Folder::new();
    folder.save("set/participants.tsv", "participant_id\nsub-1\nsub-2\n");
    for person in 1..=2 {
        let mut recording = imagery(person);
        let rows = recording.markers.drain(..).map(|marker| format!("{}\t4\t{}\n", marker.onset_s, marker.label));
        let (stem, rows) = (format!("sub-{person}/ses-1/eeg/sub-{person}_ses-1_task-mi"), rows.collect::<String>());
        folder.save(&format!("set/{stem}_events.tsv"), format!("onset\tduration\ttrial_type\n{rows}"));
        folder.record(&format!("set/{stem}_eeg.edf"), &recording);
        folder.record(&format!("set/derivatives/clean/{stem}_eeg.edf"), &imagery(person));
        folder.record("bare.edf", &recording);
    }
    assert_eq!(folder.evaluated("--trials 1 set", "tested"), [6.0, 6.0]);
    folder.refuses(&format!("{CALIBRATE} set"), "holds 2 people");
    folder.rows(&format!("{CALIBRATE} --donor set"), "2 donors");
    folder.refuses(&format!("{CALIBRATE} --classes left,right bare.edf"), "--events");
    let events = "set/sub-2/ses-1/eeg/sub-2_ses-1_task-mi_events.tsv";
    folder.rows(&format!("{CALIBRATE} --donor set/sub-1 --events {events} bare.edf"), "");
}

#[test]
fn real_files_are_read_as_their_makers_describe_them() {
    let Some(folder) = attune_testdata::find("faults/real") else { return };
    let inspect = |arguments: &str| {
        let said = attune(&folder, &format!("inspect --json {arguments}"));
        serde_json::from_str::<Value>(&said.result).unwrap_or_else(|_| panic!("{arguments}: {}", said.notes))
    };
    let extent = |file: &Value| json!([file["n_samples"], file["rate_hz"]]);

    let bids = inspect("bids/sub-01_ses-eeg_task-rest_eeg.vhdr");
    assert_eq!(bids["events"], json!({"start_experiment": 1, "show_stimulus": 1}));
    let fif = inspect("mne-ssvep_raw.fif");
    assert_eq!((extent(&fif), &fif["channels"][0]["name"]), (json!([59_040, 256.0]), &json!("Oz")));
    assert_eq!(fif["channels"][0]["std_uv"].as_f64().unwrap().round(), 6996.0);
    let matlab = inspect("--channel-names Fz,C3,Cz,C4,Pz,PO7,Oz,PO8 gtec-p300.mat");
    assert_eq!((extent(&matlab), &matlab["events"]), (json!([60_871, 250.0]), &json!({"1": 150, "-1": 1050})));

    assert_eq!(extent(&inspect("brainflow-daisy.csv")), json!([7500, 125.0]));
    assert!(attune(&folder, "inspect brainflow-daisy.csv").result.contains("over 82."));
    let neurosity = attune(&folder, "inspect neurosity.csv");
    assert!(!neurosity.notes.contains("--unit"), "{}", neurosity.notes);
    // It has no header, and its first column counts the samples.
    assert!(!neurosity.succeeded && neurosity.notes.contains("--columns"), "{}", neurosity.notes);
    assert_eq!(inspect("--columns 1,2,3,4,5,6,7,8 neurosity.csv")["n_samples"], 7525);
}

#[test]
fn a_table_of_codes_is_kept_in_the_profile_and_a_faulty_one_is_refused_by_its_cause() {
    let (folder, classes) = (Folder::new(), ["gold3", "gold9"]);
    let mut recording = Plan::new(Task::Cvep).classes(&classes).trials_per_class(3).record(&Wearer::gifted());
    recording.markers.iter_mut().for_each(|marker| marker.label = marker.label.replace("gold", "key"));
    folder.record("run.edf", &recording);
    let [first, second] = [3, 9].map(|number| {
        String::from_iter(attune_signal::code::Code::gold(number).bits.iter().map(|&bit| if bit { '1' } else { '0' }))
    });
    let calibrate = "calibrate --task cvep --option codes=codes.csv --out me.attune run.edf";
    folder.save(
        "codes.csv",
        format!("\u{feff}My codes\r\nBits;Class;Frame_rate\r\n{first};key3;60,0\r\n\r\n\"{second}\";key9;60\r\n"),
    );
    folder.rows(calibrate, "");
    for (table, words) in [
        (format!("class,frame_rate,bits\nkey3,60,{first}"), "'key9' has no code"),
        (format!("class,frame_rate,bits\nkey3,60,{first}\nkey9,60,{first}"), "have the same code"),
        (format!("class,frame_rate,bits\nkey3,60,{first}\nkey9,60,1.01E+125"), "a spreadsheet"),
        (format!("class,frame_rate,bits\nkey3,0,{first}"), "the frame rate of 'key3'"),
        (format!("class,bits\nkey3,{first}"), "needs the columns"),
    ] {
        folder.save("codes.csv", table);
        folder.refuses(calibrate, words);
    }
    let rows = folder.rows("decode me.attune run.edf", "");
    for (row, marker) in rows[1..].iter().zip(&recording.markers) {
        let own = rows[0].iter().position(|class| *class == marker.label).unwrap();
        assert!(row[own].parse::<f64>().unwrap() > 0.99, "{row:?}");
    }
}

/// A command, and what it must print. A leading `!` says that it fails.
const USERS_FILES: &[(&str, &[&str])] = &[
    ("inspect title.csv", &["!", "--rate 128"]),
    ("mi --classes left=1,right=3 edges.bdf", &["8 left, 8 right", "16 trials"]),
    ("mi --classes left=1,right=2 button.bdf", &["8 left, 8 right", "16 trials"]),
    ("mi bad_raw.fif", &["for left, right on", "13 trials", "left out 3 trials"]),
    ("mi --classes left,right epochs.set", &["16 trials"]),
    ("mi --classes left=1,right=2 twostreams.xdf", &["!", "Cues, Keys"]),
    ("mi --classes left=1,right=2 --marker-column Cues twostreams.xdf", &["16 trials"]),
    ("inspect --json fraction_raw.fif", &[r#""7.5": 4"#, r#""8.57": 4"#, r#""12": 4"#]),
    ("mi --classes left=1,right=2 first_raw.fif", &["16 trials"]),
    ("mi seventeen.xdf", &["!", "0,1,2,3,4,5,6,7\""]),
    ("evaluate --task mi --trials 0,10 blocks", &["one after the other"]),
    ("evaluate --task mi --trials 0,2 twotasks", &["!", "--bids-task imagined"]),
    ("evaluate --task mi --trials 0,2 --bids-task moved twotasks", &["sub-2: 4 left, 4 right"]),
    ("evaluate --task mi --trials 0,2 inherited", &["sub-1: 4 left, 4 right", "sub-2: 4 left, 4 right"]),
    ("inspect --json plain.edf --events words.tsv", &[r#""left": 8"#]),
    ("states --classes open=0,closed=1 --split-blocks zero.csv", &["4 open, 4 closed"]),
    (
        "p300 --columns Cz,Pz --marker-column is_target --classes target=1,nontarget=0 flashes.csv",
        &["20 target, 100 nontarget"],
    ),
    ("mi --split-blocks perclass/left.edf perclass/right.edf", &["12 left, 12 right"]),
    ("inspect frequency.csv", &["!", r#"--marker-column "flicker""#]),
    ("inspect --json --columns ch1,ch2 --marker-column flicker frequency.csv", &[r#""8.57": 1"#]),
    ("inspect --json openvibe.mat", &["128.0", r#""768": 16"#, r#""769": 8"#, r#""770": 8"#, r#""800": 16"#]),
    ("inspect --json --marker-column stims openvibe.mat", &[r#""769": 8"#]),
    ("inspect --json fieldtrip.mat", &[r#""1": 8"#, r#""2": 8"#]),
    ("inspect --json plain.edf --events intervals.csv", &["rows of intervals.csv", r#""left": 8"#]),
    ("inspect --json signal.csv --events signal_markers.csv", &[r#""left": 4"#, r#""right": 4"#]),
    ("mi --classes left=*left,right=*right twofields.xdf", &["8 left, 8 right"]),
    ("mi --classes left=left*,right=right* numbered.xdf", &["16 trials"]),
    ("mi otherclock.xdf", &["!", "different clocks", "1599999998", "--marker-shift"]),
    ("mi --marker-shift 1600000000 otherclock.xdf", &["16 trials"]),
    ("guide --task mi run1.xdf run2.xdf", &["verdict"]),
    ("inspect ganglion.txt", &["2000 samples at 200 Hz, over 10.0 s\n\n", "EXG Channel 3"]),
    ("mi --channels C3,C4 --donor ok.edf referenced.edf", &["2 channels", "1 donor"]),
    ("inspect quietstart.csv", &["!", "column 0,column 1,column 2,column 3,column 4,column 5,column 6,column 7\""]),
    ("inspect --json comment.vhdr", &["mk17", r#""Stimulus/S  1": 8"#, "cap moved, put back"]),
    ("inspect fourway.mat", &["!", "4 dimensions"]),
    ("guide --task mi short.edf", &["ran out"]),
];

#[test]
fn files_that_people_bring_give_their_trials_or_a_question() {
    let Some(folder) = attune_testdata::find("faults") else { return };
    let scratch = TempDir::new().unwrap();
    let mut faults = Vec::new();
    for (command, expected) in USERS_FILES {
        let out = format!("--out {}", scratch.path().join("me.attune").display());
        let arguments = match command.split(' ').next() {
            Some("inspect" | "evaluate") => command.to_string(),
            Some("guide") => format!("{command} {out}"),
            _ => format!("calibrate {out} --task {command}"),
        };
        let Said { succeeded, result, notes } = attune(&folder, &arguments);
        let said = format!("{}{notes}{result}", if succeeded { "" } else { "!" });
        if succeeded == (expected[0] == "!") || !expected.iter().all(|words| said.contains(words)) {
            faults.push(format!("{command}:\n{said}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn classes_that_were_recorded_in_turn_do_not_beat_chance() {
    let Some(people) = attune_testdata::find("faults/blocks") else { return };
    let [lows, chances] =
        ["low", "chance"].map(|column| Folder::new().evaluated(&format!("--trials 0,10 {}", people.display()), column));
    assert!(lows.len() == 2 && lows.iter().zip(chances).all(|(low, chance)| *low <= chance), "{lows:?}");
}

#[test]
fn a_gdf_trial_that_is_rejected_is_left_out_and_standard_codes_need_no_map() {
    let (folder, mut recording) = (Folder::new(), imagery(1));
    let cues = std::mem::take(&mut recording.markers);
    for (at, cue) in cues.iter().enumerate() {
        let starts = ["768"]
            .into_iter()
            .chain((at == 2).then_some("1023"))
            .map(|code| Marker::new(cue.onset_s - 0.3, 0.0, code));
        recording.markers.extend(starts.chain([Marker::new(
            cue.onset_s,
            4.0,
            if cue.label == "left" { "769" } else { "770" },
        )]));
    }
    folder.record("run.edf", &recording);
    folder.rows(&format!("{CALIBRATE} --classes left=769,right=770 run.edf"), "from 7 trials");
    let flashes = Plan::new(Task::P300).trials_per_class(6).record(&Wearer::typical(1));
    folder.record(
        "flashes.edf",
        &with_markers(flashes, |it| it.label = if it.label == "target" { "33285" } else { "33286" }.into()),
    );
    folder.rows("calibrate --task p300 --out p.attune flashes.edf", "6 target");
}

#[test]
fn input_past_a_limit_is_refused_by_that_limit() {
    let folder = Folder::new();
    folder.record("run.edf", &imagery(1));
    let table = |name: &str, count: usize, label: &dyn Fn(usize) -> String| {
        let rows = (0..count).map(|at| format!("{}\t{}\n", 1.0 + 20.0 * at as f64 / count as f64, label(at)));
        folder.save(name, format!("onset\ttrial_type\n{}", rows.collect::<String>()));
    };
    table("many.tsv", 120_000, &|at| ["left", "right"][at % 2].into());
    table("large.tsv", 40_000, &|at| ["left", "right"][at % 2].into());
    table("labels.tsv", 10_000, &|at| format!("label {at}"));
    table("keys.tsv", 1, &|_| format!("flash{}", " A".repeat(100)));
    folder.refuses(&format!("{CALIBRATE} --events many.tsv run.edf"), "limit is 50000");
    folder.refuses(&format!("{CALIBRATE} --events large.tsv run.edf"), "limit is 60000000");
    folder.refuses(&format!("{CALIBRATE} --events labels.tsv run.edf"), "limit is 1000");
    folder.refuses(&format!("{CALIBRATE}{}", " --donor run.edf".repeat(1001)), "1001 donors");
    let p300 = format!("calibrate --task p300 --out p.attune --channels {}", imagery(1).channels[0]);
    folder.refuses(&format!("{p300} --seconds 3"), "0.1 to 2 s");
    folder.rows(&p300, "");
    folder.refuses("use p.attune --events keys.tsv run.edf", "more keys than");

    folder.record("long.edf", &Plan::new(Task::P300).trials_per_class(400).record(&Wearer::typical(1)));
    folder.rows("calibrate --task p300 --out long.attune long.edf", "");
    folder.rows("calibrate --task p300 --out again.attune long.attune", "from 2000 trials");
}

#[test]
#[cfg(unix)]
fn a_folder_that_links_to_itself_is_visited_once() {
    let folder = Folder::new();
    folder.record("people/p1/run.edf", &imagery(1));
    folder.record("people/p2/run.edf", &imagery(2));
    for (at, target) in [".", "..", "../.."].into_iter().cycle().take(30).enumerate() {
        std::os::unix::fs::symlink(target, folder.0.path().join(format!("people/p1/link{at}"))).unwrap();
    }
    folder.rows(&format!("{CALIBRATE} people/p1"), "from 8 trials");
    assert_eq!(folder.evaluated("--trials 1 people", "tested"), [6.0, 6.0]);
}
