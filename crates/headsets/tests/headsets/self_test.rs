//! The owner's self-test, on a headset that is as assumed and on one that is not.

use attune_headsets::self_test::SelfTest;
use attune_headsets::{Chunk, Handshake, Headset};
use ndarray::Array2;

/// Of handshake, rate, loss, jitter, scale and sign. A blink shows at every electrode, 0.3 s after its cue.
fn verdicts(name: &str, gain: f32, is_troubled: bool) -> Vec<Option<bool>> {
    let headset = Headset::named(name).unwrap();
    let mut test = SelfTest::new(headset, headset.channels.iter().map(|name| name.to_string()).collect());
    let mut cue_s = f64::NEG_INFINITY;
    for step in 0..(60.0 * headset.rate_hz) as usize {
        let now_s = test.elapsed_s();
        if test.wants_blink() && now_s - cue_s > 2.0 {
            cue_s = now_s;
        }
        let uv = 15.0 * (60.0 * now_s).sin() + 120.0 * (-((now_s - cue_s - 0.3) / 0.08).powi(2)).exp();
        let chunk = match is_troubled && step % 500 < 10 {
            true => Chunk::Gap { len: 1, partial: None },
            false => Chunk::Samples(Array2::from_elem((headset.channels.len(), 1), gain * uv as f32)),
        };
        test.push(&chunk, if is_troubled { 0.4 } else { 0.02 });
    }
    let handshake = Handshake { failed_tries: is_troubled.into(), duration_s: 1.0 };
    let rate_hz = headset.rate_hz * if is_troubled { 0.5 } else { 1.001 };
    test.findings(handshake, rate_hz).iter().map(|finding| finding.is_right).collect()
}

#[test]
fn each_finding_follows_the_headset() {
    assert_eq!(verdicts("cyton", 1.0, false), [Some(true); 6]);
    assert_eq!(verdicts("muse", -1.0, false), [Some(true); 6]);
    assert_eq!(verdicts("cyton", -24.0, true), [Some(false); 6]);
    assert_eq!(verdicts("ganglion", 1.0, false)[5], None);
}
