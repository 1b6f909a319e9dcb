use attune_signal::filter::Filter;
use attune_signal::resample::resample;
use attune_testdata::reference::{assert_close, numbers};
use ndarray::Array2;
use proptest::prelude::*;

fn through(mut filter: Filter, input: &[f64]) -> Vec<f64> {
    input.iter().map(|&sample| filter.step(sample)).collect()
}

fn resampled(input: &[f64], from_hz: f64, to_hz: f64) -> Vec<f64> {
    let input = Array2::from_shape_fn((1, input.len()), |(_, at)| input[at] as f32);
    resample(input.view(), from_hz, to_hz).iter().map(|&sample| f64::from(sample)).collect()
}

#[test]
fn band_pass_and_notch_match_scipy() {
    let noise = numbers("noise");
    assert_close(&through(Filter::band_pass(4, 8.0, 30.0, 250.0), &noise), &numbers("band_pass_4_8_30"), 1e-8);
    assert_close(&through(Filter::band_pass(3, 1.0, 40.0, 250.0), &noise), &numbers("band_pass_3_1_40"), 1e-8);
    assert_close(&through(Filter::notch(50.0, 30.0, 250.0), &noise), &numbers("notch_50"), 1e-8);
}

#[test]
fn resampling_matches_scipy_away_from_the_ends() {
    assert_close(&resampled(&numbers("tones"), 250.0, 128.0)[12..116], &numbers("tones_at_128")[12..116], 0.015);
}

#[test]
fn resampling_removes_what_would_alias() {
    let tone: Vec<f64> = (0..1000).map(|at| (std::f64::consts::TAU * 110.0 * f64::from(at) / 500.0).sin()).collect();
    assert_close(&resampled(&tone, 500.0, 128.0)[8..248], &[0.0; 240], 0.01);
}

#[test]
fn a_settled_filter_does_not_ring_on_an_offset() {
    let mut filter = Filter::band_pass(4, 1.0, 40.0, 250.0);
    filter.settle(50_000.0);
    assert_close(&through(filter, &[50_000.0; 100]), &[0.0; 100], 1e-6);
}

proptest! {
    #[test]
    fn a_band_pass_halves_the_power_at_its_edges(order in 1usize..6, low in 0.3..20.0, width in 1.0..30.0, rate in 120.0..2000.0) {
        let filter = Filter::band_pass(order, low, low + width, rate);
        assert_close(&[filter.gain(low, rate).powi(2), filter.gain(low + width, rate).powi(2)], &[0.5, 0.5], 1e-6);
    }

    #[test]
    fn a_band_beyond_the_rate_is_still_stable(rate in 50.0..200.0) {
        let mut impulse = vec![0.0; 4000];
        impulse[0] = 1.0;
        let response = through(Filter::band_pass(4, 4.0, 90.0, rate).then(Filter::notch(60.0, 30.0, rate)), &impulse);
        prop_assert!(response[3900..].iter().all(|sample| sample.abs() < 1e-6));
    }

    #[test]
    fn resampling_keeps_a_constant_and_the_duration(len in 0usize..300, from in 50.0..1000.0, to in 50.0..1000.0) {
        assert_close(&resampled(&vec![3.0; len], from, to), &vec![3.0; (len as f64 / (from / to)).round() as usize], 1e-4);
    }
}
