use attune_calibrate::classify::{Example, Linear, lda};
use attune_lab::Own;
use attune_lab::examples::{columns, regression};
use attune_lab::semi::{active, elm, gaussian_em, propagation, pseudo_labels, tsvm, war};
use attune_signal::geometry::Vector;

use crate::support::{clouds, facing, share_right, vector};

const EVEN: [f64; 2] = [0.5; 2];
const WAY: [f64; 2] = [0.5, 0.0];

/// Two labelled trials that point 50° away from the gap between the unlabelled clouds.
fn misled() -> Own {
    let unlabelled = clouds(&WAY, 0.15, 100, 1).into_iter().map(|example| example.features).collect();
    Own { labelled: clouds(&[0.4, 0.48], 0.0, 2, 0), unlabelled }
}

#[test]
fn unlabelled_trials_turn_the_line_into_the_gap() {
    let fits: [fn(&Own, &[f64]) -> Linear; 3] = [pseudo_labels::self_train, tsvm::fit, gaussian_em::fit];
    for fit in fits {
        let alone = Own { unlabelled: Vec::new(), ..misled() };
        let (before, after) = (facing(&fit(&alone, &EVEN), &WAY), facing(&fit(&misled(), &EVEN), &WAY));
        assert!(before < 0.7 && after > 0.93, "{before} {after}");
    }
}

#[test]
fn only_the_surest_guesses_are_trusted_and_in_the_known_ratio() {
    let model = regression(&clouds(&[1.0], 0.0, 2, 0), 2);
    let trials: Vec<Vector> = (1..=8).map(|at| vector(&[f64::from(at)])).collect();
    let guesses = |part: f64, class: usize| -> Vec<f64> {
        let all = pseudo_labels::surest(&model, &trials, &[0.75, 0.25], part);
        all.iter().filter(|it| it.class == class).map(|it| it.features[0]).collect()
    };
    assert_eq!((guesses(0.5, 0), guesses(0.5, 1)), (vec![1.0, 2.0, 3.0], vec![8.0]));
    assert_eq!((guesses(1.0, 0).len(), guesses(1.0, 1)), (6, vec![8.0, 7.0]));
}

#[test]
fn tsvm_puts_the_stated_share_on_each_side() {
    let unlabelled: Vec<Vector> = clouds(&[0.0], 1.0, 300, 1).into_iter().map(|example| example.features).collect();
    let own = Own { labelled: clouds(&[0.5], 0.0, 2, 0), unlabelled };
    let positives = |shares: [f64; 2]| {
        let model = tsvm::fit(&own, &shares);
        let log_shares = vector(&shares.map(f64::ln));
        own.unlabelled.iter().filter(|features| (model.scores(features) + &log_shares).imax() == 1).count() as f64
            / 300.0
    };
    attune_testdata::reference::assert_close(&[EVEN, [0.8, 0.2]].map(positives), &[0.5, 0.2], 0.08);
}

#[test]
fn in_co_training_one_partner_teaches_what_the_others_labels_do_not() {
    fn seeing<const FEATURE: usize>(examples: &[Example], n_classes: usize) -> Linear {
        let mut model = regression(examples, n_classes);
        model.weights.row_mut(1 - FEATURE).fill(0.0);
        model
    }
    let unlabelled = clouds(&[0.5, 0.5], 0.15, 100, 1).into_iter().map(|example| example.features).collect();
    // The labels say nothing of the second feature.
    let own = Own { labelled: clouds(&[0.5, 0.0], 0.0, 2, 0), unlabelled };
    assert!(facing(&pseudo_labels::co_train(&own, &EVEN, [seeing::<0>, seeing::<1>]), &[1.0, 1.0]) > 0.95);
}

/// Two long parallel rows of points, with a label at opposite ends, so that the nearest label is often wrong.
fn rows() -> Vec<Example> {
    let point = |at: usize| {
        let along = (at / 2) as f64 / 20.0 - 1.0;
        Example::new(vector(&[along, 0.4]) * [-1.0, 1.0][at % 2], at % 2)
    };
    (0..82).map(point).collect()
}

#[test]
fn labels_flow_along_the_graph_and_not_across_a_gap() {
    let rows = rows();
    let beliefs = propagation::spread(&columns(rows.iter().map(|it| &it.features)), &[0, 1], 2);
    assert!(rows.iter().enumerate().all(|(at, it)| beliefs[(at, it.class)] > 0.5));
    assert!(share_right(&rows, |features| regression(&rows[..2], 2).scores(features)) < 0.7);
}

#[test]
fn the_graph_makes_the_elm_agree_with_itself_among_neighbours() {
    let (own, test) = (misled(), clouds(&WAY, 0.15, 200, 2));
    let unevenness = |smoothness: f64| {
        let network = elm::Elm::fit(&own, 2, smoothness, 0);
        let scores =
            Vector::from_vec(test.iter().skip(1).step_by(2).map(|it| network.scores(&it.features)[1]).collect());
        scores.variance().sqrt() / scores.mean()
    };
    let (without, with) = (unevenness(0.0), unevenness(100.0));
    assert!(0.0 < with && with < 0.9 * without, "{without} {with}");
}

#[test]
fn war_selects_the_near_donors_and_ignores_a_feature_on_which_the_user_differs() {
    let source = |way: [f64; 2]| war::Source::new(clouds(&way, 0.2, 200, 1), 2);
    let own_means = lda::class_means(&clouds(&[0.3, 0.0], 0.2, 100, 2), 2);
    let donors = [[-0.3, 0.0], [0.3, 0.3], [0.3, 0.1], [-0.3, 0.3]].map(source);
    assert_eq!(war::selected(&donors, &own_means), [1, 2]);
    let facing_the_user = |adaptation: f64| facing(&donors[1].adapted(&[], &own_means, adaptation).0, &[1.0, 0.0]);
    assert!(facing_the_user(0.0) < 0.8 && facing_the_user(10.0 * war::ADAPTATION) > 0.95);
}

#[test]
fn the_class_that_is_decoded_worse_is_cued_more() {
    assert_eq!(active::chances(&[0.25, 0.75], &[vec![0, 0], vec![0, 0]]), [0.25, 0.75]);
    let chances = active::chances(&EVEN, &[vec![10, 0], vec![6, 4]]);
    attune_testdata::reference::assert_close(&chances, &[1.0 / 3.0, 2.0 / 3.0], 1e-12);
}
