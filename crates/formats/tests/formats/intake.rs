//! Who is who, and which files belong together.

use attune_formats::intake::{About, Answers, Whose, arrange};

use crate::samples::{edf_of, value};
use crate::{containers, surveyed};

fn files(paths: &str) -> Vec<(&str, Vec<u8>)> {
    let content = |path: &str| match path.rsplit('.').next() {
        Some("edf") => edf_of(1, &[("C3", "uV", &|at| value(0, at))]),
        Some("tsv") if path.contains("rest") => "onset\ttrial_type\n1\tclosed\n".into(),
        Some("tsv") => containers::EVENTS.into(),
        _ => "Some words".into(),
    };
    paths.split(' ').map(|path| (path, content(path))).collect()
}

/// Each person with their number of files, or after `?` the answers on offer.
fn people(paths: &str, whose: Whose, known: &[String], answers: &[(About, &str)]) -> String {
    let answers: Answers = answers.iter().map(|(about, answer)| (*about, answer.to_string())).collect();
    match arrange(&surveyed(&files(paths)).items, whose, known, &answers) {
        Ok(arranged) => {
            Vec::from_iter(arranged.people.iter().map(|one| format!("{}:{}", one.name, one.items.len()))).join(" ")
        }
        Err(doubt) => format!("? {}", Vec::from_iter(doubt.choices.into_iter().map(|choice| choice.answer)).join(" ")),
    }
}

#[test]
fn a_layout_gives_its_people_or_a_question() {
    for (paths, expected) in [
        ("s/p1/a.edf s/p1/b.edf s/p2/a.edf s/README.md", "p1:2 p2:1"),
        ("s/p1/a.edf s/p1/b.edf", "p1:2"),
        ("s/1/eeg/a.edf s/2/eeg/a.edf s/stray.edf", "1:1 2:1"),
        ("s/p1/day3/a.edf s/p1/day4/a.edf s/p2/day3/a.edf", "p1:2 p2:1"),
        ("p1/v1.edf p1/v2.edf", "p1:2"),
        ("a.zip/x.edf b.zip/x.edf", "a:1 b:1"),
        ("s/p01.edf s/p04.edf", "? files one"),
        ("s/eeg/S1R4.edf s/eeg/S1R8.edf s/eeg/S2R4.edf", "? files names one"),
        ("anna/day1/x.edf anna/day2/x.edf", "? folders one"),
        ("s/young/p1/x.edf s/young/p2/x.edf s/old/p1/x.edf", "? folders inner-folders one"),
        (
            "s/a/sub-1/eeg/sub-1_eeg.edf s/b/sub-1/eeg/sub-1_eeg.edf s/b/sub-2/eeg/sub-2_eeg.edf",
            "a/sub-1:1 b/sub-1:1 sub-2:1",
        ),
        (
            "s/sub-1/ses-1/sub-1_eeg.edf s/sub-1/pilot.edf s/derivatives/sub-1/sub-1_eeg.edf s/sub-2/sub-2_eeg.edf",
            "sub-1:2 sub-2:1",
        ),
        ("sub-01_task-mi_eeg.edf pilot.edf", "sub-01:1 pilot.edf:1"),
    ] {
        assert_eq!(people(paths, Whose::Anyone, &[], &[]), expected, "{paths}");
    }
}

#[test]
fn what_the_user_has_said_is_obeyed() {
    let by = |paths, grouping| people(paths, Whose::Anyone, &[], &[(About::People, grouping)]);
    assert_eq!(by("s/S1R4.edf s/S1R8.edf s/S2R4.edf", "names"), "S1:2 S2:1");
    assert_eq!(by("s/day1/anna.edf s/day1/bo.edf s/day2/anna.edf", "names"), "anna:2 bo:1");
    assert_eq!(by("anna/day1/x.edf anna/day2/x.edf", "one"), "anna:2");
    assert_eq!(by("s/a/p1/x.edf s/b/p1/x.edf s/b/p2/x.edf", "inner-folders"), "a/p1:1 b/p1:1 b/p2:1");

    let (mostly, one) = (Whose::Mostly("Me"), Whose::One("Me"));
    assert_eq!(people("sub-01_task-mi_eeg.edf pilot.edf x.edf", mostly, &["Me".into()], &[]), "Me:3");
    assert_eq!(people("own.edf p1/x.edf p2/x.edf", mostly, &[], &[]), "Me:1 p1:1 p2:1");
    assert_eq!(people("anna/day1/x.edf anna/day2/x.edf", mostly, &[], &[]), "? folders one");
    assert_eq!(people("anna/day1/x.edf anna/day2/x.edf", one, &[], &[]), "Me:2");
    assert_eq!(people("s/p1/x.edf s/p2/x.edf", one, &[], &[]), "? one");
}

#[test]
fn a_name_that_is_here_already_is_asked_about() {
    let known = ["v3.edf".to_owned()];
    assert_eq!(people("v3.edf", Whose::Anyone, &known, &[]), "? other same");
    assert_eq!(people("v3.edf", Whose::Anyone, &known, &[(About::Namesakes, "other")]), "v3.edf (2):1");
}

#[test]
fn tasks_are_asked_about_if_their_labels_may_mix() {
    let study = |task: &str| {
        format!(
            "s/sub-1/sub-1_task-mi_eeg.edf s/sub-1/sub-1_task-{task}_eeg.edf s/task-mi_events.tsv s/task-{task}_events.tsv"
        )
    };
    assert_eq!(people(&study("moved"), Whose::Anyone, &[], &[]), "? mi moved all");
    assert_eq!(people(&study("moved"), Whose::Anyone, &[], &[(About::Task, "mi")]), "sub-1:1");
    assert_eq!(people(&study("rest"), Whose::Anyone, &[], &[]), "sub-1:2");
}

#[test]
fn a_recording_inherits_the_nearest_table_and_no_file_goes_unmentioned() {
    let survey = surveyed(&files(
        "s/sub-1/eeg/sub-1_task-mi_run-1_eeg.edf s/sub-2/eeg/sub-2_task-mi_run-1_eeg.edf s/task-mi_events.tsv \
         s/sub-2/sub-2_task-mi_events.tsv s/participants.tsv s/notes.txt s/other_events.tsv",
    ));
    assert_eq!(Vec::from_iter(survey.items.iter().map(|item| item.events)), [Some(2), Some(3)]);
    assert_eq!(Vec::from_iter(survey.unread.iter().map(|(at, _)| *at)), [5, 6]);
    assert!(survey.notes[0].contains("participants.tsv"));
    assert_eq!(surveyed(&files("plain.edf cues.tsv")).items[0].events, Some(1));
}
