use attune_calibrate::align::{Aligner, Alignment};
use attune_calibrate::channels;
use attune_signal::geometry::{self, Matrix};
use attune_signal::montage;
use attune_testdata::reference::{assert_close, covariances, matrix};

fn running_mean(alignment: Alignment, memory: f64, stream: &[Matrix]) -> Matrix {
    let mut aligner = Aligner::new(alignment, 3, memory);
    stream.iter().for_each(|covariance| aligner.observe(covariance));
    geometry::power(&aligner.aligned_from_raw(), -2.0)
}

#[test]
fn each_online_mean_reaches_its_offline_one() {
    let all = covariances();
    let euclidean = geometry::euclidean_mean(&all).unwrap();
    assert_close(running_mean(Alignment::Euclidean, 100.0, &all).as_slice(), euclidean.as_slice(), 1e-8);
    assert_close(
        running_mean(Alignment::LogEuclidean, 100.0, &all).as_slice(),
        matrix("log_euclidean_mean").as_slice(),
        1e-6,
    );
    let riemannian = geometry::distance(&running_mean(Alignment::Riemannian, 100.0, &all), &matrix("mean"));
    assert!(riemannian < 0.1 * geometry::distance(&euclidean, &matrix("mean")), "{riemannian}");
    assert_eq!(running_mean(Alignment::None, 100.0, &all), Matrix::identity(3, 3));
}

#[test]
fn a_mean_with_a_short_memory_follows_a_drift() {
    let stream: Vec<Matrix> = (0..200).map(|n| Matrix::identity(3, 3) * if n < 100 { 1.0 } else { 9.0 }).collect();
    assert_close(&[running_mean(Alignment::Riemannian, 10.0, &stream)[(0, 0)]], &[9.0], 1e-2);
}

#[test]
fn choosing_channels_keeps_a_montage_symmetric() {
    let cap: Vec<String> = ["Fp1", "Fp2", "C3", "C4", "P3", "P4", "O1", "O2", "AUX"].map(String::from).into();
    let chosen =
        |most| channels::nearest(&cap[..8], &["C3", "C4"], most).iter().map(|&at| cap[at].clone()).collect::<Vec<_>>();
    assert_eq!(chosen(5), ["C3", "C4", "P3", "P4"]);
    assert!(montage::mirror(&chosen(7)).is_some());
    assert_eq!(channels::nearest(&cap, &["Cz"], 12).len(), 9);
}
