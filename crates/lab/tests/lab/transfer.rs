use std::rc::Rc;

use attune_calibrate::classify::Example;
use attune_calibrate::imagery::pipeline::Sample;
use attune_calibrate::{Donor, Job, Problem};
use attune_lab::examples::regression;
use attune_lab::instance::{dtw, fbcsp, rcsp, sgrm, trca_transfer, wlrtl};
use attune_lab::parameter::{boosting, ensemble, generic, multitask};
use attune_lab::selection::{Criterion, Selector};
use attune_signal::geometry::Matrix;
use attune_testdata::reference::assert_close;

use crate::support::{clouds, facing, imagery, noise, share_right, vector, visit};

fn diagonal(values: &[f64]) -> Matrix {
    Matrix::from_diagonal(&vector(values))
}

#[test]
fn rcsp_leans_on_the_donor_who_resembles_the_user_as_far_as_it_trusts_donors() {
    let (own, near, far) = (diagonal(&[1.0, 2.0]), diagonal(&[1.2, 2.0]), diagonal(&[4.0, 0.5]));
    assert_eq!(rcsp::regularised(&own, &[&near, &far], 0.0), own);
    assert_close(rcsp::regularised(&own, &[&near, &far], 1.0).as_slice(), near.as_slice(), 0.03);
}

#[test]
fn time_warping_holds_a_sample_until_a_late_burst_is_met() {
    let burst = |centre: f64| Matrix::from_fn(1, 100, |_, at| (-((at as f64 - centre) / 3.0).powi(2)).exp());
    assert_eq!(dtw::warped(&burst(40.0), &burst(40.0)), burst(40.0));
    assert_eq!(dtw::warped(&burst(40.0), &burst(50.0)).transpose().column(0).imax(), 50);
}

#[test]
fn fbcsp_keeps_the_band_that_tells_the_classes_apart() {
    let sample = |at: usize| {
        let covariance = |band: usize| {
            let gains = if band == 2 { [[1.0, 0.5], [0.5, 1.0]][at % 2] } else { [1.0; 2] };
            let signal = diagonal(&gains) * noise(2, 50, (10 * at + band) as u64);
            &signal * signal.transpose()
        };
        Sample { covariances: (0..4).map(covariance).collect(), class: Some(at % 2) }
    };
    let model = fbcsp::fit(&(0..60).map(sample).collect::<Vec<_>>(), 2, 2);
    assert_eq!(model.filters.iter().map(Matrix::nrows).collect::<Vec<_>>(), [0, 0, 2, 0]);
}

#[test]
fn wlrtl_takes_its_prior_from_the_donor_who_diverges_least() {
    let donors = [[0.3, 0.0], [0.0, 0.3]].map(|way| wlrtl::Donor::new(clouds(&way, 0.2, 200, 1), 2));
    let own = clouds(&[0.0, 0.3], 0.2, 10, 2);
    let weights = wlrtl::similarities(&donors, &own);
    assert!(weights[1] > 10.0 * weights[0], "{weights:?}");
    assert!(
        facing(&wlrtl::fit(&donors, &[]), &[1.0, 1.0]) > 0.98 && facing(&wlrtl::fit(&donors, &own), &[0.0, 1.0]) > 0.98
    );
}

#[test]
fn sgrm_rebuilds_a_trial_from_few_trials_of_the_people_who_fit() {
    let people = [clouds(&[1.0, 0.0, 0.0], 0.2, 20, 1), clouds(&[0.0, 1.0, 0.0], 0.2, 20, 2)];
    let (dictionary, trial) = (sgrm::Dictionary::new(&people, vector(&[1.0; 3]), 2), vector(&[0.0, -1.0, 0.1]));
    let shares = dictionary.shares(&trial);
    assert!(shares.rows(0, 20).sum() == 0.0 && (1..=10).contains(&shares.iter().filter(|&&share| share > 0.0).count()));
    assert_eq!(dictionary.scores(&trial).imax(), 0);
}

#[test]
fn a_component_found_on_five_channels_is_recognised_on_three_others() {
    let wave = |hz: f64| Matrix::from_fn(1, 256, |_, at| (std::f64::consts::TAU * hz * at as f64 / 256.0).sin());
    let trial = |n_channels: usize, hz: f64, seed: u64| {
        noise(n_channels, 1, n_channels as u64) * wave(hz) + noise(n_channels, 256, seed)
    };
    let component =
        |hz: f64| trca_transfer::component(&(10..16).map(|seed| trial(5, hz, seed)).collect::<Vec<_>>()).unwrap();
    let explained =
        trca_transfer::explained(&trial(3, 15.0, 20), &Matrix::from_columns(&[component(12.0), component(15.0)]));
    assert!(explained[1] > 5.0 * explained[0], "{explained:?}");
}

#[test]
fn multitask_moves_most_easily_in_the_way_that_donors_differ() {
    let donors: Vec<_> =
        [-0.3, 0.3, -0.2, 0.2].iter().zip(1..).map(|(&y, seed)| clouds(&[0.3, y, 0.0], 0.2, 200, seed)).collect();
    let prior = multitask::Prior::learn(&donors, 2);
    assert!(facing(&prior.fit(&[]), &[1.0, 0.0, 0.0]) > 0.98);
    let weights = prior.fit(&clouds(&[0.0, 0.3, 0.3], 0.0, 4, 0)).weights;
    assert!(weights[(1, 1)] > 2.0 * weights[(2, 1)] && weights[(2, 1)] > 0.0, "{weights}");
}

#[test]
fn the_ensemble_weighs_donors_by_their_rank_on_the_users_trials() {
    let models = [[0.3, 0.0], [0.0, 0.3]].map(|way| regression(&clouds(&way, 0.0, 20, 0), 2));
    assert!(facing(&ensemble::fuse(&models, &[]), &[1.0, 1.0]) > 0.9999);
    assert!(facing(&ensemble::fuse(&models, &clouds(&[0.0, 0.3], 0.1, 10, 1)), &[1.0, 2.0]) > 0.9999);
}

#[test]
fn generic_models_are_one_for_each_kind_of_donor_and_the_user_gets_their_own_kind() {
    let ways = [[0.3, 0.0], [0.0, 0.3], [0.5, 0.0], [0.0, 0.2]];
    let models =
        generic::model_set(&ways.iter().zip(1..).map(|(way, seed)| clouds(way, 0.2, 200, seed)).collect::<Vec<_>>());
    assert_eq!(models.len(), 2);
    for way in &ways[..2] {
        assert!(facing(&generic::matched(&models, &clouds(way, 0.2, 20, 9)), way) > 0.95);
    }
}

#[test]
fn boosting_picks_the_donor_and_the_kernel_that_suit_the_user() {
    let crossed = |seed: u64, flipped: bool| -> Vec<Example> {
        let example = |point: Example| {
            Example::new(point.features.clone(), usize::from((point.features.product() > 0.0) != flipped))
        };
        clouds(&[0.0, 0.0], 1.0, 100, seed).into_iter().map(example).collect()
    };
    let classifiers = [(true, 0.8), (false, 1e-4), (false, 0.8)]
        .map(|(flipped, sharpness)| boosting::kernel_classifier(&crossed(1, flipped), sharpness, 2));
    let votes = boosting::votes(&classifiers, &crossed(2, false), 2);
    assert!(votes[2] > votes[0].max(votes[1]), "{votes:?}");
    assert!(share_right(&crossed(3, false), |features| classifiers[2].scores(features)) > 0.85);
}

#[test]
fn each_criterion_of_selection_ranks_by_what_it_names() {
    let person = |weakened, gains: [f64; 3], seed| Donor::new("", vec![visit(weakened, &diagonal(&gains), 20, seed)]);
    // Like the user but with swapped classes; like the user but far off; the nearest, with no classes to speak of.
    let mut blank = person([2, 0], [1.0, 1.0, 1.1], 3);
    blank.visits[0].classes = (0..20).map(|at| at / 2 % 2).collect();
    let donors = [person([0, 2], [1.0, 1.0, 1.3], 1), person([2, 0], [1.0, 5.0, 1.0], 2), blank].map(Rc::new).into();
    let problem = Problem { donors, ..Problem::new(imagery()) };
    let ranked =
        |criterion, user: &Donor| Selector::new(&problem, criterion, &Job::default()).unwrap().ranked(user).unwrap();
    let user = person([2, 0], [1.0; 3], 4);
    assert_eq!(ranked(Criterion::Accuracy, &user).unwrap(), [1, 2, 0]);
    assert_eq!(ranked(Criterion::Distance, &user).unwrap(), [2, 0, 1]);
    assert_eq!(ranked(Criterion::Transferability, &user).unwrap()[0], 0);
    assert_eq!(ranked(Criterion::Accuracy, &Donor::new("", Vec::new())), None);
}
