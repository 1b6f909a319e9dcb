use attune_formats::ImportOptions;
use attune_formats::study::Study;
use attune_signal::{Marker, Recording};
use ndarray::Array2;

#[test]
fn labels_stay_text_and_a_prediction_joins_its_trial() {
    let samples_uv =
        Array2::from_shape_fn((1, 1000), |(_, at)| (std::f32::consts::TAU * 60.0 * at as f32 / 250.0).sin() * 20.0);
    let mut recording = Recording::new(250.0, vec!["Cz".into()], samples_uv);
    recording.markers =
        vec![Marker::new(0.5, 1.0, "=a,\"é\""), Marker::prediction(0.5, "b/c", 0.75), Marker::command(2.0, "yes", 0.9)];
    let files = Study::default().session("01", recording).unwrap();
    let text = |ending| String::from_utf8_lossy(&files.iter().find(|(path, _)| path.ends_with(ending)).unwrap().1);
    let rows = ["0.500000\t1.000000\t\"'=a,\"\"é\"\"\"\tb/c\t0.750", "2.000000\t0.000000\tcommand/yes\tn/a\t0.900"];
    assert_eq!(Vec::from_iter(text("events.tsv").lines().skip(1)), rows);
    assert!(text("eeg.json").contains("\"PowerLineFrequency\": 60") && !text("eeg.edf").contains("prediction"));

    let named = Vec::from_iter(files.iter().map(|(path, bytes)| (path.as_str(), bytes.clone())));
    let read = crate::open_with(&named, &ImportOptions::default()).unwrap().recording;
    assert_eq!(read.markers, [Marker::new(0.5, 1.0, "=a,\"é\""), Marker::new(2.0, 0.0, "command/yes")]);
}
