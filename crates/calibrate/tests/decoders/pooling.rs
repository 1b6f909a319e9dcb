use attune_calibrate::pooling::{Ballot, pool, weigh};
use attune_testdata::reference::assert_close;

/// Each member gives the true class this probability.
fn ballots(count: usize, probabilities: &[Option<f64>]) -> Vec<Ballot> {
    let opinions = probabilities.iter().map(|p| p.map(|p| vec![p, 1.0 - p])).collect();
    vec![Ballot { opinions, class: 0 }; count]
}

#[test]
fn the_pool_averages_log_odds() {
    let odds = 9.0_f64.powf(0.75) * 0.25_f64.powf(0.25);
    assert_close(
        &pool([(0.75, &[0.9, 0.1][..]), (0.25, &[0.2, 0.8])]),
        &[odds / (1.0 + odds), 1.0 / (1.0 + odds)],
        1e-12,
    );
}

#[test]
fn weights_stay_where_they_start_until_the_evidence_moves_them() {
    assert_close(&weigh(&[4.0, 1.0], &[]), &[0.8, 0.2], 1e-9);
    let after = |count| weigh(&[4.0, 1.0], &ballots(count, &[Some(0.2), Some(0.8)]))[0];
    assert!(0.6 < after(2) && after(2) < 0.8 && after(40) < 0.35, "{} {}", after(2), after(40));
}

#[test]
fn a_member_that_abstained_or_joined_late_is_not_judged() {
    assert_close(&weigh(&[2.0, 1.0, 1.0], &ballots(40, &[Some(0.9), None])), &[0.5, 0.25, 0.25], 1e-9);
}
