use attune_signal::scalogram::{Morlet, Standardiser, scalogram};
use attune_testdata::reference::{assert_close, numbers};
use ndarray::{Array2, s};

fn noise() -> Array2<f32> {
    ndarray::arr1(&numbers("noise")).mapv(|value| value as f32).insert_axis(ndarray::Axis(0))
}

#[test]
fn standardising_in_pieces_matches_pandas() {
    let (mut standardiser, noise) = (Standardiser::new(1, 0.05), noise());
    let pieces = [noise.slice(s![.., ..47]), noise.slice(s![.., 47..])].map(|piece| standardiser.next(piece));
    let found: Vec<f64> = pieces.iter().flatten().copied().map(f64::from).collect();
    assert_close(&found, &numbers("standardised_0.05"), 1e-5);
}

#[test]
fn the_wavelets_match_mne() {
    let (wavelets, noise) = ([14.0, 25.0].map(|hz| Morlet::new(hz, 7.0, 128.0)), noise());
    let power = |pixel: usize| f64::from(wavelets[pixel / 120].power_at(noise.as_slice().unwrap(), pixel % 120));
    let expected = numbers("morlet_power_14_25");
    assert_close(&(0..240).map(power).collect::<Vec<_>>(), &expected, 1e-4);

    let pooled: Vec<f64> = expected.chunks(4).map(|span| (span.iter().sum::<f64>() / 4.0).sqrt()).collect();
    let image: Vec<f64> = scalogram(noise.view(), &wavelets, 30).into_iter().map(f64::from).collect();
    assert_close(&image, &pooled, 1e-4);
}
