//! A calibration that is taken up again from what was stored of it.

use attune_engine::live::Service;
use attune_headsets::simulator::Person;
use attune_messages::live::course::{Extension, Margin};
use attune_messages::live::journal::{Journal, JournalError};
use attune_messages::live::{Example, Lesson, Recipe, Request};
use attune_run::News;
use attune_signal::{Task, Trial};

use crate::sitter::{begin, calibrated, learn, recipe};

fn entries(recipe: &Recipe, centre: &[Trial], lessons: &[Lesson]) -> Vec<Vec<u8>> {
    let opening =
        Journal { recipe: recipe.clone(), profile: None, centre: centre.to_vec(), lessons: Vec::new() }.opening();
    [opening].into_iter().chain(lessons.iter().map(Journal::entry)).collect()
}

#[test]
fn a_resumed_calibration_goes_on_exactly_where_it_was() {
    for task in Task::every() {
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

#[test]
fn after_a_reload_each_trial_counts_as_it_was_predicted_whatever_the_decoder_is_now() {
    let mut sitter = calibrated(Task::MotorImagery, &Person::weak(), 1);
    sitter.extend(Extension::Practice);
    (0..3).for_each(|_| sitter.until(|news| matches!(news, News::Learnt(Ok(_), _)).then_some(())));
    let (before, next) = (sitter.guide().standing(), sitter.guide().next_step());
    // The second has no decoder until the page has trained one.
    for method in ["auto", "eegnet", "mdm"] {
        let mut entries = entries(&Recipe { method: method.into(), ..recipe(Task::MotorImagery) }, &sitter.centre, &[]);
        entries.extend(
            sitter.lessons.iter().zip(&sitter.margins).map(|(lesson, margin)| Journal::entry_with(lesson, margin)),
        );
        let journal = Journal::from_entries(&entries).unwrap();
        assert_eq!(journal.lessons, sitter.lessons);
        let (margins, mut service) = (journal.margins(&entries), Service::default());
        pollster::block_on(
            service.answer(Request::Resume(Box::new(journal), margins, Vec::new()), &Default::default()),
        )
        .unwrap();
        let resumed = service.guide().unwrap();
        assert_eq!((resumed.standing().curve, resumed.next_step()), (before.curve.clone(), next), "{method}");
        assert_eq!(resumed.report().duration_s, sitter.guide().report().duration_s, "{method}");
    }
}

#[test]
fn lessons_without_a_margin_and_with_one_share_a_journal() {
    let lesson = Lesson { cue: 1, examples: Vec::new() };
    let margin =
        Margin { probabilities: vec![vec![0.25, 0.75]], extension: Some(Extension::GoOn), ..Margin::default() };
    let mut entries = entries(&recipe(Task::MotorImagery), &[], std::slice::from_ref(&lesson));
    entries.push(Journal::entry_with(&lesson, &margin));
    // The lesson, then the margin as it is stored from now on.
    assert_eq!(
        entries[2],
        [&[1, 0, 1, 2][..], &0.25_f64.to_le_bytes(), &0.75_f64.to_le_bytes(), &[0, 1, 0, 0]].concat()
    );
    assert_eq!(Journal::from_entries(&entries).unwrap().margins(&entries), [None, Some(margin)]);
}
