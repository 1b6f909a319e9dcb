//! A calibration that is taken up again from what was stored of it.

use attune_headsets::simulator::Wearer;
use attune_messages::session::Event;
use attune_signal::Task;
use attune_store::journal::{Config, Extension, Journal};

use crate::sitter::{Sitter, begin, calibrated, config};

#[test]
fn a_journal_with_no_records_goes_on_exactly_where_it_was() {
    for task in Task::every() {
        let sitter = calibrated(task, &Wearer::typical(1), 1);
        let cues = sitter.cues().into_iter().map(|trials| (trials, None)).collect();
        let entries = Vec::from_iter(Journal { cues, ..sitter.journal.clone() }.entries(0));
        let resumed = Sitter::opening(Journal::from_entries(&entries).unwrap(), &Wearer::typical(1), 1);
        assert_eq!(
            (resumed.guide().next_cue(), resumed.guide().standing().curve),
            (None, sitter.guide().standing().curve)
        );
    }
}

#[test]
fn trials_of_another_task_are_refused() {
    let stray = calibrated(Task::P300, &Wearer::gifted(), 1).cues().remove(0);
    let error = begin(&config(Task::MotorImagery), None).unwrap().learn(stray).unwrap_err();
    assert!(error.to_string().contains("another task or headset"));
}

#[test]
fn after_a_reload_each_trial_counts_as_it_was_predicted_whatever_the_decoder_is_now() {
    let mut sitter = calibrated(Task::MotorImagery, &Wearer::weak(), 1);
    sitter.extend(Extension::Practice);
    (0..3).for_each(|_| sitter.until(|event| matches!(event, Event::Learnt(..)).then_some(())));
    let stored = Journal::from_entries(&sitter.library.journal).unwrap();
    assert_eq!(stored, sitter.journal);
    // The second has no decoder until its host has trained one.
    for method in ["auto", "eegnet", "mdm"] {
        let journal = Journal { config: Config { method: method.into(), ..stored.config.clone() }, ..stored.clone() };
        let resumed = Sitter::opening(journal, &Wearer::weak(), 1);
        let [before, after] = [&sitter, &resumed].map(|one| (one.guide().next_cue(), one.guide().report()));
        assert_eq!(
            (after.0, after.1.standing.curve, after.1.duration_s),
            (before.0, before.1.standing.curve, before.1.duration_s),
            "{method}"
        );
    }
}
