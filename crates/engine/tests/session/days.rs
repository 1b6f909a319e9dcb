//! One person's days at the device, from a first calibration to a return.

use attune_calibrate::Job;
use attune_engine::Profile;
use attune_engine::session::Session;
use attune_headsets::simulator::Wearer;
use attune_messages::Bytes;
use attune_messages::session::report::Verdict;
use attune_messages::session::{Event, Input, Mode, Start};
use attune_signal::Task;
use attune_store::Fitted;
use attune_store::journal::{Config, Journal};

use crate::sitter::{Sitter, calibrated, config};

/// The command that is given most in three tries, since a simulated person's depth of imagery is drawn for each.
fn usual_choice(sitter: &mut Sitter, wanted: usize) -> usize {
    let mut given = Vec::new();
    for _ in 0..3 {
        sitter.want(None);
        sitter.start(Mode::Free);
        sitter.want(Some(wanted));
        let until_s = sitter.now_s() + 20.0;
        while sitter.now_s() < until_s {
            given.extend(sitter.next_reading().decision.choice());
        }
    }
    *given.iter().max_by_key(|choice| given.iter().filter(|other| other == choice).count()).expect("no command")
}

fn next_cue(sitter: &mut Sitter) {
    sitter.until(|event| matches!(event, Event::Learnt(..)).then_some(()));
}

#[test]
fn two_days_with_a_pause_and_a_reload_in_the_first_calibration() {
    let person = Wearer::gifted();
    for task in Task::every() {
        let mut sitter = Sitter::new(&config(task), None, &person, 1);
        next_cue(&mut sitter);
        sitter.resume();
        next_cue(&mut sitter);
        let (before, cue) = (sitter.guide().standing(), sitter.guide().next_cue());

        // The headset stays on through a reload.
        let head = sitter.head;
        let mut sitter = Sitter::opening(Journal::from_entries(&sitter.library.journal).unwrap(), &person, 1);
        sitter.head = head;
        assert_eq!((sitter.guide().standing(), sitter.guide().next_cue()), (before, cue), "{task}");
        sitter.resume();
        let first = sitter.calibrate();
        assert_eq!(first.verdict, Verdict::GoodEnough, "{task}");
        assert!(sitter.library.journal.is_empty(), "{task}");
        assert_eq!(usual_choice(&mut sitter, 1), 1, "{task}");
        let saved = sitter.library.profile.take().unwrap();

        let mut sitter = Sitter::opening(Journal::new(Config { seed: 3, ..config(task) }, Some(saved)), &person, 3);
        assert!(sitter.session.begun().returning && sitter.guide().standing().checking, "{task}");
        sitter.head.gains = [1.0, 1.3, 1.0, 0.8, 1.2, 0.9, 1.1, 1.0];
        sitter.resume();
        assert!(sitter.calibrate().verdict.is_proven(), "{task}");
        assert_eq!(usual_choice(&mut sitter, 0), 0, "{task}");

        let saved = sitter.library.profile.take().unwrap();
        assert_eq!(Profile::from_bytes(&saved).unwrap().visits.len(), 2, "{task}");
        sitter.session = Session::open(Start::Profile(Bytes(saved)), &[], &Job::default()).unwrap();
        assert_eq!(usual_choice(&mut sitter, 1), 1, "{task}");
    }
}

/// Any stored decoder stands for the network here.
#[test]
fn a_network_that_is_the_decoder_is_waited_for_before_the_first_cue_and_before_the_verdict() {
    let decoder = calibrated(Task::MotorImagery, &Wearer::gifted(), 1).saved_profile().decoder;
    let trained = || Input::Trained(Some(Fitted { decoder: decoder.clone(), n_trials: 0 }));
    let events = |session: &mut Session| Vec::from_iter(std::iter::from_fn(|| session.next_event().unwrap()));
    let journal = Journal::new(Config { method: "eegnet".into(), ..config(Task::MotorImagery) }, None);
    let mut sitter = Sitter::opening(journal.clone(), &Wearer::gifted(), 2);
    sitter.session = Session::open(Start::Calibration(Box::new(journal)), &[], &Job::default()).unwrap();
    assert!(matches!(&events(&mut sitter.session)[..], [.., Event::Train(_, trials)] if trials.is_empty()));
    sitter.send(trained());
    assert!(matches!(&events(&mut sitter.session)[..], [.., Event::Ready(_)]));

    sitter.resume();
    sitter.until_end();
    assert!(matches!(&events(&mut sitter.session)[..], [Event::Finishing]), "the cues went on while it trained");
    sitter.send(trained());
    assert!(matches!(&events(&mut sitter.session)[..], [.., Event::Train(_, trials)] if trials.len() >= 10));
    sitter.send(trained());
    assert_eq!(sitter.until_verdict().verdict, Verdict::GoodEnough);
}
