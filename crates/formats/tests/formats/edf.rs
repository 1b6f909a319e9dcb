use attune_formats::{ImportOptions, NamedFile, edf, import};
use attune_signal::{Marker, Recording};
use ndarray::Array2;

#[test]
fn a_recording_comes_back_with_its_rate_length_markers_and_gaps() {
    for (rate_hz, len) in [(250.0, 1000), (250.0, 1009), (256.0, 1001), (92.93437, 777), (0.5, 30), (2048.0, 31)] {
        let samples = Array2::from_shape_fn((2, len), |(row, i)| 900.0 * row as f32 + 40.0 * (i as f32 * 0.3).sin());
        let mut recording = Recording::new(rate_hz, vec!["C3".into(), "C4".into()], samples);
        recording.markers =
            vec![Marker::new(3.0 / rate_hz, 4.0 / rate_hz, "left"), Marker::new(9.0 / rate_hz, 0.0, "仰卧")];
        recording.gaps = vec![10..14, 20..21];
        let bytes = edf::write(&recording).unwrap();
        let back = import(NamedFile { name: "x", bytes: &bytes }, &[], &ImportOptions::default()).unwrap().recording;
        assert!((back.rate_hz / rate_hz - 1.0).abs() < 1e-7, "{} for {rate_hz}", back.rate_hz);
        assert_eq!((back.n_samples(), &back.gaps, &back.channels), (len, &recording.gaps, &recording.channels));
        assert!((&back.samples_uv - &recording.samples_uv).iter().all(|error| error.abs() < 1e-3));
        assert_eq!(back.marker_counts(), recording.marker_counts());
        assert!((back.markers[0].duration_s - 4.0 / rate_hz).abs() < 1e-8);
    }
}
