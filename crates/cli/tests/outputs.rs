//! What the commands do to the disk, and to the terminal.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use attune_formats::edf;
use attune_headsets::simulator::{Plan, Wearer};
use attune_signal::{Recording, Task};
use tempfile::TempDir;

const CALIBRATE: &str = "calibrate --task mi --out";

fn imagery(seed: u64) -> Recording {
    Plan::new(Task::MotorImagery).trials_per_class(4).seed(seed).record(&Wearer::typical(1))
}

/// With `f/a.edf` and `f/b.edf`, of eight trials each, as another program would have written them.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("f")).unwrap();
    for (seed, name) in [(1, "f/a.edf"), (2, "f/b.edf")] {
        let mut bytes = edf::write(&imagery(seed)).unwrap();
        bytes[88..168].fill(b' ');
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

/// `before` is for the shell that starts it.
fn command(folder: &Path, before: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder).args(["-c", &format!("{before} exec \"$@\""), "sh", env!("CARGO_BIN_EXE_attune")]);
    command.args(arguments.split(' '));
    command
}

/// All that it printed, as an error if it failed.
fn attune(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let output = command(folder.path(), "", arguments).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    if output.status.success() { Ok(text) } else { Err(text) }
}

/// A pipe whose reader has gone.
fn unread() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[test]
fn an_output_replaces_only_a_file_of_its_own_kind() {
    let folder = folder();
    let own = [
        format!("{CALIBRATE} me.attune f/b.edf"),
        "pack --task mi --out me.attune-pack f/b.edf".into(),
        "export --out copy.edf f/b.edf".into(),
        "export --out copy.csv f/b.edf".into(),
    ];
    for arguments in own.iter().chain(&own) {
        attune(&folder, arguments).unwrap();
    }
    fs::write(folder.path().join("f/c.csv"), "time,C3\n0,1\n").unwrap();
    for (command, out) in [
        (CALIBRATE, "f/a.edf"),
        (CALIBRATE, "me.attune-pack"),
        ("guide --task mi --out", "f/a.edf"),
        ("pack --task mi --out", "me.attune"),
        ("export --out", "f/a.edf"),
        ("export --out", "f/c.csv"),
        ("replay --headset muse --out", "f/a.edf"),
    ] {
        let before = fs::read(folder.path().join(out)).unwrap();
        let error = attune(&folder, &format!("{command} {out} f/b.edf")).unwrap_err();
        assert!(error.contains(&format!("{out} is not a")), "{error}");
        assert_eq!(fs::read(folder.path().join(out)).unwrap(), before);
    }
}

#[test]
fn a_profile_among_the_inputs_is_not_replaced_and_adds_no_trial_twice() {
    let folder = folder();
    assert!(attune(&folder, &format!("{CALIBRATE} f/0.attune f")).unwrap().contains("from 16 trials"));
    for inputs in ["f", "--donor f", "./f/../f/0.attune"] {
        let error = attune(&folder, &format!("{CALIBRATE} f/0.attune {inputs}")).unwrap_err();
        assert!(error.contains("is an input"), "{error}");
    }
    assert!(attune(&folder, &format!("{CALIBRATE} again.attune f")).unwrap().contains("from 16 trials"));
    assert!(attune(&folder, "pack --task mi --out me.attune-pack f").unwrap().contains(": 16 labelled trials"));
}

#[test]
fn a_write_that_fails_keeps_the_old_file_and_one_that_works_keeps_its_mode_and_link() {
    let folder = folder();
    let [real, link] = ["real.attune", "link.attune"].map(|name| folder.path().join(name));
    attune(&folder, &format!("{CALIBRATE} real.attune f/a.edf")).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    std::os::unix::fs::symlink(&real, &link).unwrap();
    let (old, again) = (fs::read(&real).unwrap(), format!("{CALIBRATE} link.attune f/b.edf"));

    // No file may grow past one block, as on a full disk.
    let full = command(folder.path(), "trap '' XFSZ; ulimit -f 1;", &again).output().unwrap();
    assert!(String::from_utf8_lossy(&full.stderr).contains("cannot write link.attune"), "{full:?}");
    assert!(fs::read(&real).unwrap() == old);
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);

    attune(&folder, &again).unwrap();
    assert!(link.is_symlink() && fs::read(&real).unwrap() != old);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn what_a_killed_export_leaves_is_never_read() {
    let folder = folder();
    // The system kills it when its file passes this many blocks.
    let killed =
        command(folder.path(), "ulimit -c 0; ulimit -f 100;", "export --out f/c.edf f/a.edf").status().unwrap();
    assert_eq!((killed.code(), folder.path().join("f/c.edf").exists()), (None, false));
    let said = attune(&folder, &format!("{CALIBRATE} me.attune f")).unwrap();
    assert!(said.contains("from 16 trials") && !said.contains("c.edf"), "{said}");
}

#[test]
fn a_reader_that_has_gone_costs_no_profile_and_ends_a_stream() {
    let folder = folder();
    let run =
        |arguments: &str| command(folder.path(), "", arguments).stdout(unread()).stderr(unread()).status().unwrap();
    assert!(run(&format!("{CALIBRATE} me.attune f/a.edf")).success());
    assert!(folder.path().join("me.attune").exists());
    assert_eq!(run("inspect nothing.edf").code(), Some(1));

    // Had it played to the end, it would have named the dead channel there.
    let mut faulty = imagery(3);
    faulty.samples_uv.row_mut(1).fill(0.0);
    fs::write(folder.path().join("faulty.edf"), edf::write(&faulty).unwrap()).unwrap();
    assert!(attune(&folder, "use me.attune faulty.edf").unwrap().contains("note: "));
    let cut_short =
        command(folder.path(), "", "use --real-time me.attune faulty.edf").stdout(unread()).output().unwrap();
    assert_eq!((cut_short.status.code(), String::from_utf8_lossy(&cut_short.stderr).as_ref()), (Some(0), ""));
}

#[test]
fn control_codes_in_labels_and_names_stay_text() {
    const CODES: &str = "\x1b]0;title\x07\u{9b}2J\r\u{202e}";
    let (folder, mut recording) = (folder(), imagery(1));
    let rows =
        recording.markers.drain(..).map(|marker| format!("{}\t4\t\"{}\x1b\u{9b}1m\"\n", marker.onset_s, marker.label));
    let events = format!("onset\tduration\ttrial_type\n{}", rows.collect::<String>());
    let person = format!("people/p{CODES}");
    fs::create_dir_all(folder.path().join(&person)).unwrap();
    for (name, bytes) in [("a.edf", edf::write(&recording).unwrap()), ("a_events.tsv", events.into()), ("x", vec![0])] {
        fs::write(folder.path().join(&person).join(name), bytes).unwrap();
    }
    for arguments in [
        format!("{CALIBRATE} me.attune {person}"),
        format!("{CALIBRATE} me.attune --classes up,down {person}"),
        format!("decode me.attune {person}/a.edf"),
        format!("inspect {person}/a.edf"),
        format!("inspect --json {person}/a.edf"),
        "evaluate --task mi --trials 1 people".into(),
        "evaluate --task mi --trials 1 --csv people".into(),
        format!("inspect f/a.edf surplus\u{202e}{CODES}"),
    ] {
        let (Ok(said) | Err(said)) = attune(&folder, &arguments);
        let is_code = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
        assert!(!said.contains(is_code) && (said.contains("\\u001b") || said.contains("\\u202e")), "{said:?}");
    }
}
