//! Methods that fit, carry or map spatial filters, and references for alignment.

use attune_calibrate::align::Alignment;
use attune_calibrate::imagery::bank::Bank;
use attune_calibrate::imagery::pipeline::{Front, Sample};
use attune_calibrate::imagery::{csp, tangent};
use attune_calibrate::{Donor, Problem, Setup, Visit};
use attune_lab::alignment::mdwm;
use attune_lab::instance::{cross_task, mapping};
use attune_lab::semi::{laplacian_svm, refitted};
use attune_lab::{Own, Space, covariances_of};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::{Task, Trial, covariance};
use ndarray::s;

use crate::support::{imagery, noise, samples, vector, visit};

/// Covariances in two bands, in which class 0 is weak along `way` and class 1 strong, by `depth` in the logarithm.
fn trials(way: &[f64], depth: f64, spread: f64, count: usize, seed: u64) -> Vec<Sample> {
    let along = vector(way).normalize();
    let sample = |at: usize| {
        let covariance = |band: u64| {
            let wobble = noise(way.len(), way.len(), 1000 * seed + 2 * at as u64 + band) * spread;
            geometry::exp(&(&along * along.transpose() * (depth * [-1.0, 1.0][at % 2]) + &wobble + wobble.transpose()))
        };
        Sample { covariances: vec![covariance(0), covariance(1)], class: Some(at % 2) }
    };
    (0..count).map(sample).collect()
}

fn nearness(filter: Vector, way: &[f64]) -> f64 {
    filter.normalize().dot(&vector(way).normalize()).abs()
}

#[test]
fn features_give_their_covariances_back() {
    let sample = trials(&[1.0, 2.0, 0.0], 0.5, 0.2, 1, 0).swap_remove(0);
    let back = covariances_of(&tangent::features(&sample.covariances));
    assert!(back.iter().zip(&sample.covariances).all(|(back, covariance)| (back - covariance).norm() < 1e-9));
}

#[test]
fn the_filters_learn_from_the_guesses() {
    let (way, misleading) = ([1.0, 0.0, 0.0], [1.0, 0.8, 0.0]);
    let features = |sample: &Sample| tangent::features(&sample.covariances);
    let labelled = trials(&misleading, 0.8, 0.02, 4, 1).into_iter().map(|sample| (features(&sample), sample.class));
    let alone = Own::new(labelled);
    let with = Own { unlabelled: trials(&way, 0.8, 0.05, 60, 2).iter().map(features).collect(), ..alone.clone() };
    for train in [refitted::self_train, refitted::co_train] {
        let first_filter = |own: &Own| nearness(train(own, &[0.5; 2]).filters[0].row(0).transpose(), &way);
        assert!(first_filter(&alone) < 0.85 && first_filter(&with) > 0.98);
    }
}

#[test]
fn the_filters_that_recur_among_donors_are_kept_whatever_their_sign() {
    let (ways, wobble) = ([[1.0, 0.0, 0.0], [0.0, 1.0, 1.0]], noise(3, 40, 1) * 0.05);
    let found = |at: usize| (vector(&ways[at % 2]) + wobble.column(at)) * if at.is_multiple_of(3) { -2.0 } else { 1.0 };
    let kept = laplacian_svm::representatives(&(0..40).map(found).collect::<Vec<Vector>>(), 2);
    assert!(ways.iter().zip(kept.row_iter()).all(|(way, filter)| nearness(filter.transpose(), way) > 0.99));

    let donors = [1, 2].map(|seed| trials(&ways[0], 0.5, 0.1, 30, seed));
    let model = laplacian_svm::Source::new(&donors, 2, 0).fit(&Own::default(), 2);
    let is_right =
        |sample: &&Sample| Some(model.scores(&tangent::features(&sample.covariances)).imax()) == sample.class;
    assert!(trials(&ways[0], 0.5, 0.1, 40, 3).iter().filter(is_right).count() >= 38, "it needs no label");
}

#[test]
fn another_tasks_filters_are_picked_by_what_parts_the_users_classes() {
    let pool = vec![Matrix::identity(3, 3); 2];
    let model = cross_task::fit(&pool, &trials(&[0.0, 0.0, 1.0], 0.5, 0.1, 20, 1), 2, 2);
    assert!(model.filters.iter().all(|filters| filters.nrows() == 1 && filters[(0, 2)] == 1.0), "{:?}", model.filters);
}

#[test]
fn a_mapped_donor_responds_where_the_user_does_and_as_deeply() {
    let (own, donor) = (trials(&[1.0, 0.0], 0.6, 0.0, 2, 0), trials(&[1.0, 0.7], 0.4, 0.0, 2, 0));
    let contrast = |samples: &[Sample]| {
        let means = csp::class_means(samples, 0, 2);
        geometry::log(&means[1]) - geometry::log(&means[0])
    };
    let mapped = mapping::mapped(&donor, &own, &Matrix::identity(2, 2), 2);
    let gap = |samples: &[Sample]| (contrast(samples) - contrast(&own)).norm();
    assert!((contrast(&mapped).norm() / contrast(&own).norm() - 1.0).abs() < 1e-6);
    assert!(gap(&mapped) < 0.65 * gap(&donor), "{} {}", gap(&mapped), gap(&donor));
}

#[test]
fn a_donor_like_the_user_counts_most_in_the_weighted_means() {
    let means = |sizes: [f64; 2]| sizes.map(|size| Matrix::identity(2, 2) * size.exp()).to_vec();
    let donors = [means([1.0, 2.0]), means([4.0, 5.0])];
    let log_size = |own: &[Sample]| mdwm::weighted_means(own, &donors)[0][(0, 0)].ln();
    // Distances of 1 and 4 give weights of 4 and 1.
    attune_testdata::reference::assert_close(
        &[log_size(&[]), log_size(&samples(&means([0.0, 1.0]), 2))],
        &[2.5, 1.6],
        1e-6,
    );
}

#[test]
fn a_run_of_one_command_does_not_move_a_reference_at_rest() {
    let mut run = visit([1, 1], &Matrix::identity(3, 3), 40, 1);
    // The command starts after the reaction time.
    run.trials.iter_mut().for_each(|trial| trial.samples_uv.slice_mut(s![0, 64..]).mapv_inplace(|sample| 0.4 * sample));
    let left_of_it = |alignment: Alignment| {
        let mut front = Front::new(Bank::broad(&imagery()), alignment);
        let last = run.trials.iter().map(|trial| front.align(trial, 1.0).swap_remove(0)).last().unwrap();
        last[(0, 0)] / last[(2, 2)]
    };
    assert!(left_of_it(Alignment::Riemannian) > 0.6 && left_of_it(Alignment::Rest) < 0.3);
}

#[test]
fn targets_do_not_move_a_reference_of_the_other_flashes() {
    let setup =
        Setup { task: Task::P300, classes: vec!["nontarget".into(), "target".into()], trial_s: 0.8, ..imagery() };
    let other_flash = |align: &str, target_gain: f64| {
        let trial = |at: usize| {
            let signal = noise(3, setup.trial_len(), at as u64) * if at % 2 == 1 { target_gain } else { 1.0 };
            Trial { samples_uv: covariance::to_samples(&signal), onset_s: at as f64 }
        };
        let visit = Visit { trials: (0..40).map(trial).collect(), classes: [0, 1].repeat(20) };
        let mut problem = Problem::new(setup.clone());
        problem.options.0.insert("align".into(), align.into());
        Space::new(&problem).unwrap().examples(&Donor::new("", vec![visit]))[20].features.norm()
    };
    let change = |align: &str| other_flash(align, 2.0) / other_flash(align, 1.0);
    assert!(
        change("euclidean") < 0.75 && (change("rest") - 1.0).abs() < 0.05,
        "{} {}",
        change("euclidean"),
        change("rest")
    );
}
