//! A calibration that is taken up again from what was stored of it.

use attune_headsets::simulator::Person;
use attune_messages::live::journal::{Journal, JournalError};
use attune_messages::live::{Example, Lesson, Recipe};
use attune_signal::{Task, Trial};

use crate::sitter::{begin, calibrated, learn, recipe};

fn entries(recipe: &Recipe, centre: &[Trial], lessons: &[Lesson]) -> Vec<Vec<u8>> {
    let opening =
        Journal { recipe: recipe.clone(), profile: None, centre: centre.to_vec(), lessons: Vec::new() }.opening();
    [opening].into_iter().chain(lessons.iter().map(Journal::entry)).collect()
}

#[test]
fn a_resumed_calibration_goes_on_exactly_where_it_was() {
    for task in Task::ALL {
        let sitter = calibrated(task, &Person::typical(1), 1);
        let journal = Journal::from_entries(&entries(&recipe(task), &sitter.centre, &sitter.lessons)).unwrap();
        let mut resumed = begin(&journal.recipe, None).unwrap();
        pollster::block_on(resumed.recentre(&journal.centre, &Default::default())).unwrap();
        for lesson in journal.lessons {
            assert_eq!(resumed.next_cue(), Some(lesson.cue));
            learn(&mut resumed, lesson);
        }
        assert_eq!((resumed.next_cue(), resumed.standing().curve), (None, sitter.guide().standing().curve));
    }
}

#[test]
fn a_released_journal_opens_and_a_damaged_one_keeps_what_it_can() {
    let samples_uv = ndarray::array![[1.0, -2.0]];
    let example = Example { trial: Trial { samples_uv, onset_s: 1.5 }, class: 1, keys: vec![3, 9], position: 4 };
    let centre = vec![example.trial.clone()];
    let lessons = vec![Lesson { cue: 3, examples: vec![example] }];
    let recipe = Recipe { channels: vec!["Pz".into()], max_trials: Some(30), ..recipe(Task::P300) };
    let [opening, lesson] = [0, 1].map(|index| {
        let path = format!("{}/tests/fixtures/journal-1.{index}", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("ATTUNE_ADD_FIXTURES").is_some() && !std::fs::exists(&path).unwrap() {
            std::fs::write(&path, &entries(&recipe, &centre, &lessons)[index]).unwrap();
        }
        std::fs::read(path).unwrap()
    });
    let stray = lessons[0].clone();
    let expected = Ok(Journal { recipe, profile: None, centre, lessons });
    assert_eq!(Journal::from_entries(&[opening.clone(), lesson.clone()]), expected);
    assert_eq!(Journal::from_entries(&[opening.clone(), lesson.clone(), lesson[..5].to_vec()]), expected);
    assert_eq!(Journal::from_entries(&[opening[..5].to_vec()]), Err(JournalError::Damaged));
    assert_eq!(Journal::from_entries(&[]), Err(JournalError::Damaged));
    assert_eq!(Journal::from_entries(&[vec![2]]), Err(JournalError::Newer(2)));

    let mut other = begin(&crate::sitter::recipe(Task::MotorImagery), None).unwrap();
    let error = pollster::block_on(other.learn(stray, &Default::default())).unwrap_err();
    assert!(error.to_string().contains("another task or headset"));
}
