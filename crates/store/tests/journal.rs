use attune_signal::{Task, Trial};
use attune_store::journal::{Config, CueTrials, Example, Extension, Journal, JournalError, Record};
use attune_store::{Fitted, StoredDecoder};

fn first_release() -> Journal {
    let trial = Trial { samples_uv: ndarray::array![[1.0, -2.0]], onset_s: 1.5 };
    let examples = vec![Example { trial: trial.clone(), class: 1, keys: vec![3, 9], position: 4 }];
    let config = Config {
        task: Task::P300,
        classes: vec!["nontarget".into(), "target".into()],
        channels: vec!["Pz".into()],
        method: "auto".into(),
        simulated: true,
        seed: 1,
        max_trials: Some(30),
        max_minutes: None,
    };
    Journal { config, profile: None, centre: vec![trial], cues: vec![(CueTrials { cue: 3, examples }, None)] }
}

#[test]
fn a_journal_of_the_first_release_opens_and_a_damaged_one_keeps_what_it_can() {
    let (opening, cue) =
        (include_bytes!("fixtures/journal-1.0").to_vec(), include_bytes!("fixtures/journal-1.1").to_vec());
    assert_eq!(Vec::from_iter(first_release().entries(0)), [opening.clone(), cue.clone()]);
    assert_eq!(Journal::from_entries(&[opening.clone(), cue.clone()]), Ok(first_release()));
    assert_eq!(Journal::from_entries(&[opening.clone(), cue.clone(), cue[..5].to_vec()]), Ok(first_release()));
    assert_eq!(Journal::from_entries(&[opening[..5].to_vec()]), Err(JournalError::Damaged));
    assert_eq!(Journal::from_entries(&[]), Err(JournalError::Damaged));
    assert_eq!(Journal::from_entries(&[vec![2]]), Err(JournalError::Newer(2)));
}

/// The second release wrote these entries, which hold every field and variant of a journal.
#[test]
fn a_journal_with_a_profile_and_whole_records_opens() {
    let entries: [&[u8]; 3] = [
        include_bytes!("fixtures/records-1.0"),
        include_bytes!("fixtures/records-1.1"),
        include_bytes!("fixtures/records-1.2"),
    ];
    let Journal { config, centre, mut cues, .. } = first_release();
    let trials = cues.remove(0).0;
    let borrowed = Fitted { decoder: StoredDecoder { kind: "style/1".into(), state: vec![7, 200] }, n_trials: 300 };
    let whole = Record {
        probabilities: vec![vec![0.25, 0.75]],
        rest: centre.clone(),
        extension: Some(Extension::Practice),
        borrowed: Some(borrowed),
    };
    let bare = Record { extension: Some(Extension::GoOn), ..Record::default() };
    let cues = vec![(trials.clone(), Some(whole)), (trials, Some(bare))];
    let journal =
        Journal { config: Config { max_minutes: Some(2.5), ..config }, profile: Some(vec![1, 255]), centre, cues };
    assert_eq!(Vec::from_iter(journal.entries(0)), entries);
    assert_eq!(Journal::from_entries(&entries.map(<[u8]>::to_vec)), Ok(journal));
}
