//! Criteria for donors.

use std::rc::Rc;

use attune_calibrate::{Donor, Job, Problem, Visit};
use attune_lab::selection::{Criterion, Selector};
use attune_signal::geometry::Matrix;

use crate::support::{imagery, visit};

fn ranked(criterion: Criterion, donors: Vec<Visit>, user: Visit) -> Vec<usize> {
    let person = |visit| Donor::new("", vec![visit]);
    let problem = Problem { donors: donors.into_iter().map(person).map(Rc::new).collect(), ..Problem::new(imagery()) };
    Selector::new(&problem, criterion, &Job::default()).unwrap().ranked(&person(user)).unwrap().unwrap()
}

#[test]
fn the_donor_whose_classifier_scores_the_user_as_it_does_them_comes_first() {
    let of = |weakened, seed| visit(weakened, &Matrix::identity(3, 3), 20, seed);
    assert_eq!(
        ranked(Criterion::Bhattacharyya, vec![of([0, 2], 1), of([2, 1], 2), of([2, 0], 3)], of([2, 0], 4)),
        [2, 1, 0]
    );
}

#[test]
fn donors_join_the_user_by_their_spectra_at_rest_whatever_their_labels_and_gain() {
    let with_rhythm = |hz: f32, gain: f32, seed| {
        let mut visit = visit([1, 1], &Matrix::identity(3, 3), 10, seed);
        for trial in &mut visit.trials {
            let wave = |at: usize| 3.0 * (std::f32::consts::TAU * hz * at as f32 / 128.0).sin();
            trial.samples_uv.indexed_iter_mut().for_each(|((_, at), sample)| *sample = gain * (*sample + wave(at)));
        }
        visit
    };
    let donors = vec![
        with_rhythm(22.0, 1.0, 1),
        with_rhythm(10.0, 50.0, 2),
        with_rhythm(30.0, 1.0, 3),
        with_rhythm(10.0, 0.1, 4),
    ];
    let mut first =
        ranked(Criterion::Rest, donors, Visit { classes: vec![0; 10], ..with_rhythm(10.0, 1.0, 5) })[..2].to_vec();
    first.sort_unstable();
    assert_eq!(first, [1, 3]);
}
