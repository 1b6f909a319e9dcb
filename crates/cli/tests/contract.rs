//! The command-line contract.

use std::process::Command;

use attune_headsets::simulator::{Plan, Wearer};
use attune_signal::Task;
use serde_json::Value;
use tempfile::TempDir;

/// A folder with `people/p1` to `people/p3`, each with two simulated sittings whose markers are T1 and T2.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (number, visit) in (1..=3).flat_map(|number| [(number, 1), (number, 2)]) {
        let mut recording =
            Plan::new(Task::MotorImagery).trials_per_class(6).seed(visit).record(&Wearer::typical(number));
        recording
            .markers
            .iter_mut()
            .for_each(|marker| marker.label = if marker.label == "left" { "T1" } else { "T2" }.into());
        let person = folder.path().join(format!("people/p{number}"));
        std::fs::create_dir_all(&person).unwrap();
        std::fs::write(person.join(format!("v{visit}.edf")), attune_formats::edf::write(&recording).unwrap()).unwrap();
    }
    folder
}

/// Standard output on success; standard error on failure, which must be an ordinary exit with no result.
fn attune(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_attune"))
        .current_dir(folder)
        .env("ATTUNE_NETWORK_CACHE", "")
        .args(arguments.split(' '))
        .output()
        .unwrap();
    if output.status.success() {
        return Ok(String::from_utf8(output.stdout).unwrap());
    }
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{errors}");
    Err(errors)
}

#[test]
fn calibrate_then_decode_prints_a_row_for_each_trial() {
    let folder = folder();
    let calibrate =
        "calibrate --task mi --out user.attune --classes left=T1,right=T2 --channels C3,Cz,C4 --seconds 3 --seed 1";
    for rest in [
        "--donor people/p2 --donor people/p3 people/p1/v1.edf",
        "--no-builtin --method mdm people/p1/v1.edf",
        "--donor people/p2",
    ] {
        assert_eq!(attune(&folder, &format!("{calibrate} {rest}")), Ok(String::new()));
        let table = attune(&folder, "decode user.attune people/p1/v2.edf").unwrap();
        assert_eq!(table.lines().next(), Some("onset,left,right"));
        let rows: Vec<Vec<f64>> =
            table.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
        assert_eq!(rows.len(), 12);
        assert!(rows.is_sorted_by_key(|row| row[0]) && rows.iter().all(|row| (row[1] + row[2] - 1.0).abs() < 1e-9));
    }
}

#[test]
fn a_donor_pack_serves_as_a_donor() {
    let folder = folder();
    attune(&folder, "pack --task mi --out p2.attune-pack people/p2").unwrap();
    attune(&folder, "calibrate --task mi --out user.attune --donor p2.attune-pack").unwrap();
    assert!(attune(&folder, "decode user.attune people/p1/v1.edf").unwrap().starts_with("onset,T1,T2\n"));
}

#[test]
fn evaluate_prints_a_curve_for_each_method_and_person() {
    let text = attune(&folder(), "evaluate --task mi --method auto --method csp-lda --trials 0,5 people").unwrap();
    let first_words: Vec<&str> = text.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(
        first_words,
        ["auto:", "person", "p1", "p2", "p3", "mean", "csp-lda:", "person", "p1", "p2", "p3", "mean"]
    );
    assert!(text.contains("k=0") && text.contains("k=5") && text.contains("50.0    14"), "{text}");
}

#[test]
fn evaluate_gives_the_same_figures_on_any_number_of_threads() {
    let folder = folder();
    let on = |threads: usize| {
        let methods = "--baseline csp-lda --method auto --method eegnet-finetune:effort=quick";
        let table =
            attune(&folder, &format!("evaluate --task mi {methods} --trials 2,5 --csv --threads {threads} people"))?;
        let seconds = table.split(['\n', ',']).position(|name| name.trim() == "seconds").unwrap();
        let timeless = |row: &str| row.split(',').enumerate().filter(|(at, _)| *at != seconds).map(|it| it.1).collect();
        Ok::<Vec<String>, String>(table.lines().map(timeless).collect())
    };
    assert_eq!(on(1).unwrap().len(), 1 + 3 * 4 * 2);
    assert_eq!(on(3), on(1));
    assert!(on(0).unwrap_err().contains("--threads"));
}

#[test]
fn methods_and_inspect_print_json() {
    let folder = folder();
    let json = |arguments: &str| serde_json::from_str::<Value>(&attune(&folder, arguments).unwrap()).unwrap();
    let methods = json("methods --json");
    assert_eq!(
        (&methods[0]["name"], &methods[0]["tasks"]),
        (&"auto".into(), &["mi", "p300", "ssvep", "states", "cvep"].into())
    );
    let file = json("inspect --json people/p1/v1.edf");
    assert_eq!((file["rate_hz"].as_f64(), file["events"]["T1"].as_u64()), (Some(250.0), Some(6)));
    assert_eq!(file["channels"][1]["name"], "C3");
}

#[test]
fn a_failure_names_its_cause_and_keeps_the_old_profile() {
    let folder = folder();
    let whole = std::fs::read(folder.path().join("people/p1/v1.edf")).unwrap();
    for (name, bytes) in
        [("cut.edf", &whole[..700]), ("photo.edf", b"\x89PNG\r\n\x1a\n\0\0\0\0"), ("user.attune", b"old")]
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let cases = [
        ("calibrate --task mi --out user.attune cut.edf", "cut.edf"),
        ("calibrate --task mi --out user.attune photo.edf", "photo.edf"),
        ("calibrate --task mi --out user.attune --donor nobody", "cannot read nobody"),
        (
            "calibrate --task mi --out user.attune --classes left,right people/p1/v1.edf",
            "it has T1, T2. Map them with --classes",
        ),
        ("calibrate --task mi --out people/p1/v1.edf people/p1/v1.edf", "is an input"),
        ("calibrate --task mi --out nowhere/user.attune people/p1/v1.edf", "cannot write nowhere/user.attune"),
        ("calibrate --task sleep --out user.attune", "choose mi, p300 or ssvep"),
        ("decode user.attune people/p1/v1.edf", "not an Attune profile"),
        ("evaluate --task mi nobody", "cannot read nobody"),
    ];
    for (arguments, wanted) in cases {
        let errors = attune(&folder, arguments).unwrap_err();
        assert!(errors.contains(wanted), "{arguments}: {errors}");
    }
    assert_eq!(std::fs::read(folder.path().join("user.attune")).unwrap(), b"old");
}

#[test]
fn a_study_is_read_back_to_the_same_trials_and_replaces_nothing() {
    let folder = folder();
    attune(&folder, "export --bids --out study people/p3 people/p1").unwrap();
    attune(&folder, "calibrate --task mi --out user.attune people/p1/v1.edf").unwrap();
    let decoded = |file: &str| {
        let table = attune(&folder, &format!("decode user.attune {file}")).unwrap();
        Vec::from_iter(table.lines().skip(1).flat_map(|row| row.split(',')).map(|cell| cell.parse::<f64>().unwrap()))
    };
    let (before, after) =
        (decoded("people/p1/v2.edf"), decoded("study/sub-02/ses-02/eeg/sub-02_ses-02_task-bci_eeg.edf"));
    assert!(before.len() == 36 && after.len() == 36 && before.iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-3));
    assert!(attune(&folder, "export --bids --out study people/p2").unwrap_err().contains("exists already"));
    assert!(attune(&folder, "export --bids --out half people/p2 people/nobody").is_err());
    assert_eq!(folder.path().read_dir().unwrap().count(), 3, "the people, the study and the profile");
}
