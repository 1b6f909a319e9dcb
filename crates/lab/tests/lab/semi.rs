use std::collections::BTreeSet;

use attune_calibrate::classify::{Example, Linear, lda};
use attune_lab::Own;
use attune_lab::examples::{columns, regression};
use attune_lab::kernel::laplacian;
use attune_lab::semi::{
    active, broad, cartesian, elm, fuzzy, gaussian_em, laplacian_svm, propagation, pseudo_labels, shift, srkda, tsvm,
    war,
};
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
    // As many unlabelled trials as are kept, about as wide as real ones, of which two have a label.
    let cloud = |count, seed| clouds(&[0.5, 0.0, 0.0, 0.0, 0.0, 0.0], 0.4, count, seed);
    let own = own(cloud(2, 0), &cloud(100, 1));
    let roughness = |smoothness: f64| {
        let network = elm::Elm::fit(&own, 2, smoothness, 0);
        let scores = Vector::from_vec(own.unlabelled.iter().map(|features| network.scores(features)[1]).collect());
        scores.dot(&(laplacian(&columns(&own.unlabelled)) * &scores)) / scores.norm_squared()
    };
    let (without, with) = (roughness(0.0), roughness(elm::SMOOTHNESS));
    assert!(0.0 < with && with < 0.95 * without, "{without} {with}");
}

#[test]
fn war_selects_the_near_donors_and_ignores_a_feature_on_which_the_user_differs() {
    let source = |way: [f64; 2]| war::Source::new(clouds(&way, 0.2, 200, 1), 2);
    let own_means = lda::class_means(&clouds(&[0.3, 0.0], 0.2, 100, 2), 2);
    let donors = [[-0.3, 0.0], [0.3, 0.3], [0.3, 0.1], [-0.3, 0.3]].map(source);
    assert_eq!(war::selected(&donors, &own_means), [1, 2]);

    let shifted =
        Own::new(shifted(clouds(&[0.3, 0.0], 0.2, 100, 2), &[0.0, 1.0]).into_iter().map(|it| (it.features, None)));
    let facing_the_user = |own: &Own| facing(&war::fit(&donors[1..2], own, &EVEN), &[1.0, 0.0]);
    let (before, after) = (facing_the_user(&Own::default()), facing_the_user(&shifted));
    assert!(before < 0.8 && after > 0.95, "{before} {after}");
}

fn shifted(mut examples: Vec<Example>, by: &[f64]) -> Vec<Example> {
    examples.iter_mut().for_each(|example| example.features += vector(by));
    examples
}

fn own(labelled: Vec<Example>, unlabelled: &[Example]) -> Own {
    Own { labelled, unlabelled: unlabelled.iter().map(|example| example.features.clone()).collect() }
}

#[test]
fn guesses_are_learnt_from_only_after_a_shift() {
    let (labelled, steady) = (clouds(&WAY, 0.15, 20, 1), clouds(&WAY, 0.15, 30, 2));
    let moved = [steady.clone(), shifted(clouds(&WAY, 0.15, 40, 3), &[0.0, 2.0])].concat();
    let [steady, moved] = [&steady, &moved].map(|later| own(labelled.clone(), later));
    assert_eq!((shift::shift(&steady), shift::fit(&steady, 2)), (None, tsvm::svm(&labelled, 2)));
    assert!(shift::shift(&moved).is_some_and(|at| (30..34).contains(&at)), "{:?}", shift::shift(&moved));
    assert_ne!(shift::fit(&moved, 2), tsvm::svm(&labelled, 2));
    let pairs = clouds(&[1.0], 0.0, 6, 0);
    let trusted = shift::trusted(&pairs, &[vector(&[0.9]), vector(&[0.05])], 2);
    assert_eq!(trusted.iter().map(|it| (it.features[0], it.class)).collect::<Vec<_>>(), [(0.9, 1)]);
}

#[test]
fn srkda_draws_a_curved_line_and_moves_it_with_its_guesses() {
    let corners = |count, seed| {
        let quarter = |(way, class): ([f64; 2], usize)| {
            clouds(&way, 0.1, count, seed).into_iter().map(move |it| Example { class, ..it })
        };
        [([1.0, 1.0], 0), ([1.0, -1.0], 1)].into_iter().flat_map(quarter).collect::<Vec<Example>>()
    };
    let machine = srkda::fit(&own(corners(10, 1), &[]), &EVEN);
    assert!(share_right(&corners(50, 2), |features| machine.scores(features)) > 0.95);
    let right = |own: &Own| {
        let machine = srkda::fit(own, &EVEN);
        share_right(&clouds(&WAY, 0.25, 400, 2), |features| machine.scores(features))
    };
    let (before, after) = (right(&Own { unlabelled: Vec::new(), ..misled() }), right(&misled()));
    assert!(after > before + 0.03, "{before} {after}");
}

#[test]
fn cartesian_centres_combine_and_are_placed_by_the_unlabelled_trials_too() {
    let cloud = |count, seed| clouds(&[0.5, 0.0, 0.0, 0.0], 0.3, count, seed);
    let test = cloud(400, 3);
    let distinct = |own: &Own| {
        let model = cartesian::Quantised::fit(own, 2);
        assert!(share_right(&test, |features| model.scores(features)) > 0.75);
        test.iter().map(|it| format!("{:.6}", model.rounded(&it.features))).collect::<BTreeSet<String>>().len()
    };
    let (alone, with) = (distinct(&own(cloud(4, 1), &[])), distinct(&own(cloud(4, 1), &cloud(100, 2))));
    // Two subspaces, of four centres each and then of eight.
    assert!((5..=16).contains(&alone) && (40..=64).contains(&with), "{alone} {with}");
}

#[test]
fn the_broad_network_learns_the_labels_that_the_graph_has_spread() {
    let rows = rows();
    let right = |unlabelled: &[Example]| {
        let network = broad::Broad::fit(&own(rows[..2].to_vec(), unlabelled), 2, 0);
        share_right(&rows, |features| network.scores(features))
    };
    assert!(right(&[]) < 0.75 && right(&rows[2..]) > 0.9, "{} {}", right(&[]), right(&rows[2..]));
}

#[test]
fn the_fuzzy_rules_follow_a_later_session_without_its_labels() {
    let session = |count, seed| clouds(&[0.4, 0.4], 0.2, count, seed);
    let later = shifted(session(100, 2), &[0.0, 1.2]);
    let right = |unlabelled: &[Example]| {
        let rules = fuzzy::Fuzzy::fit(&own(session(30, 1), unlabelled), 2);
        share_right(&later, |features| rules.scores(features))
    };
    assert!(right(&[]) < 0.88 && right(&later) > 0.95, "{} {}", right(&[]), right(&later));
}

#[test]
fn the_laplacian_machine_turns_away_from_what_neighbours_differ_in() {
    let Own { labelled, unlabelled } = own(clouds(&[0.4, 0.48], 0.0, 2, 0), &clouds(&[1.0, 0.0], 0.5, 200, 1));
    // Neighbours are near in the first feature, whose clouds are tight, and not in the second.
    let points: Vec<Vector> = unlabelled.iter().map(|it| vector(&[it[0].signum(), 3.0 * it[1]])).collect();
    let facing = |points: &[Vector]| facing(&laplacian_svm::machine(&labelled, points, 2), &WAY);
    assert!(facing(&[]) < 0.7 && facing(&points) > 0.8, "{} {}", facing(&[]), facing(&points));
}

#[test]
fn the_class_that_is_decoded_worse_is_cued_more() {
    assert_eq!(active::chances(&[0.25, 0.75], &[vec![0, 0], vec![0, 0]]), [0.25, 0.75]);
    let chances = active::chances(&EVEN, &[vec![10, 0], vec![6, 4]]);
    attune_testdata::reference::assert_close(&chances, &[1.0 / 3.0, 2.0 / 3.0], 1e-12);
}
