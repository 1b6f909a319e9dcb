use attune_signal::filter::Filter;
use attune_signal::random::{normal, seeded};
use attune_signal::{bands, covariance};
use attune_testdata::reference::assert_close;
use ndarray::{Array2, Axis, s};
use proptest::prelude::*;

proptest! {
    #[test]
    fn band_covariances_match_plain_filtering(seed: u64, n_channels in 1usize..14, order in 1usize..5, unit in -6..4) {
        let mut random = seeded(seed);
        let samples = Array2::from_shape_fn((n_channels + 1, 300), |_| (10f64.powi(unit) * normal(&mut random)) as f32);
        let channels: Vec<usize> = (1..=n_channels).rev().collect();
        let filters = [(4.0, 8.0), (8.0, 30.0)].map(|(low, high)| Filter::band_pass(order, low, high, 128.0));
        let windows = [64..181, 181..300];
        let mut found = bands::covariances(samples.view(), &channels, &filters, &windows).into_iter();
        for filter in &filters {
            let filtered = filter.applied_to(samples.select(Axis(0), &channels).view());
            for window in &windows {
                let expected = covariance::sample(filtered.slice(s![.., window.clone()]));
                let scale = expected.amax();
                assert_close((found.next().unwrap() / scale).as_slice(), (expected / scale).as_slice(), 1e-4);
            }
        }
        prop_assert!(found.next().is_none());
    }
}
