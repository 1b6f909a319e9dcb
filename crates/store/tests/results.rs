use attune_signal::Task;
use attune_store::envelope::{EnvelopeError, Kind};
use attune_store::results::{AlphaFigures, CalibrationFigures, Finding, HandIn, Hits, Spectra};

fn hand_in() -> HandIn {
    HandIn {
        student: "0123".into(),
        name: "Zoë".into(),
        made_ms: 1.8e12,
        lesson: 1,
        prediction: "It will grow".into(),
        simulated: true,
        alpha: Some(AlphaFigures { open_uv2: 4.0, closed_uv2: 10.0, peak_hz: 9.75, effect: 1.5, is_clear: true }),
        calibration: Some(CalibrationFigures {
            task: Task::States,
            verdict: "You are ready".into(),
            is_proven: true,
            n_cues: 2,
            n_right: 2,
            n_right_unaided: Some(1),
            duration_s: 7.5,
            effect: Some(3.25),
        }),
    }
}

fn findings() -> [Finding; 2] {
    let spectra = Spectra { channels: vec!["TP9".into()], points: vec![[10.0, 0.5, 2.0]] };
    let hits = Hits { aided: vec![true, true], unaided: vec![false, true] };
    [
        Finding::Alpha(Some((hand_in().alpha.unwrap(), spectra))),
        Finding::Calibration(hand_in().calibration.unwrap(), hits),
    ]
}

#[test]
fn version_1_of_results_opens() {
    assert_eq!(HandIn::from_bytes(include_bytes!("fixtures/version-1.attune-result")), Ok(hand_in()));
    let stored: [&[u8]; 2] = [include_bytes!("fixtures/result-1.0"), include_bytes!("fixtures/result-1.1")];
    assert_eq!(stored.map(Finding::from_bytes), findings().map(Ok));
}

#[test]
fn a_result_file_with_any_damage_or_an_impossible_figure_is_refused() {
    let bytes = hand_in().to_bytes();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x10;
        assert!(HandIn::from_bytes(&flipped).is_err() && HandIn::from_bytes(&bytes[..at]).is_err(), "{at}");
    }
    let mut impossible = hand_in();
    impossible.alpha.as_mut().unwrap().peak_hz = f64::NAN;
    assert_eq!(HandIn::from_bytes(&impossible.to_bytes()), Err(EnvelopeError::Content(Kind::HandIn)));
}
