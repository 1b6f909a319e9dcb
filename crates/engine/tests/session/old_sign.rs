//! Profiles and journals from before a Cyton's driver negated its counts.

use attune_engine::Profile;
use attune_engine::session::Session;
use attune_headsets::simulator::Wearer;
use attune_messages::session::{Mode, Reading};
use attune_signal::Task;
use attune_store::journal::Journal;

use crate::sitter::{Sitter, calibrated, config};

fn sitter(journal: Journal, is_negated: bool, gain: f32) -> Sitter {
    let mut sitter = Sitter::opening(journal, &Wearer::gifted(), 2);
    sitter.want(Some(7));
    sitter.head.is_negated = is_negated;
    sitter.head.gains.fill(gain);
    sitter
}

fn readings(profile: &Profile, is_negated: bool, gain: f32) -> Vec<Reading> {
    let mut sitter = sitter(Journal::new(config(Task::P300), None), is_negated, gain);
    sitter.session = Session::using(profile.clone()).unwrap();
    sitter.start(Mode::Free);
    (0..12).map(|_| sitter.next_reading()).collect()
}

#[test]
fn an_old_profile_gets_the_old_sign_and_a_new_one_the_new() {
    let new = calibrated(Task::P300, &Wearer::gifted(), 1).saved_profile();
    let mut old = new.clone();
    old.provenance.facts.remove("upright").unwrap();
    let right = readings(&new, false, 1.0);
    assert_eq!(readings(&old, true, -1.0), right);
    assert_eq!(readings(&old, false, 1.0), right);
    assert_eq!(readings(&new, true, 1.0), right);
    assert_ne!(readings(&new, true, -1.0), right);
}

#[test]
fn an_old_journal_goes_on_with_the_old_sign_and_its_profile_keeps_it() {
    let earlier = calibrated(Task::P300, &Wearer::gifted(), 1);
    let finish = |is_negated, gain| {
        let cues = vec![(earlier.cues().remove(0), None)];
        let mut sitter = sitter(Journal { cues, ..earlier.journal.clone() }, is_negated, gain);
        sitter.resume();
        sitter.calibrate();
        sitter.saved_profile()
    };
    let (turned, plain) = (finish(true, -1.0), finish(false, 1.0));
    assert!(turned.visits == plain.visits);
    assert_eq!([turned, plain].map(|profile| profile.provenance.facts.contains_key("upright")), [false, true]);
}
