//! Streams that the bridge passes on.

use attune_headsets::drivers::relayed::{Description, Frame};
use attune_headsets::{Connection, Failure, Port, State};

use crate::bench::Bench;

fn ours() -> Description {
    let (name, host, source_id) = ("obci_eeg1".into(), "ours".into(), "openbcigui".into());
    Description { name, host, source_id, rate_hz: 100.0, channels: vec!["Ch1".into(), "Ch2".into()] }
}

fn hear(bench: &mut Bench, frame: &Frame) {
    bench.connection.receive(bench.now_s, Port::Serial, &frame.to_bytes());
}

/// Ten samples a step. The bridge's clock is 500 s ahead, and it gets each sample `age_s` after its stamp.
fn stream(bench: &mut Bench, steps: std::ops::Range<u64>, age_s: f64) {
    for step in steps {
        let sent_s = 500.2 + (10 * step + 9) as f64 / 100.0;
        bench.now_s = sent_s - 500.0 + (step % 3) as f64 * 0.03;
        let samples_uv = [1.0, 2.0].repeat(10);
        hear(bench, &Frame::Samples { position: 10 * step, stamp_s: sent_s - age_s, sent_s, samples_uv });
        bench.connection.tick(bench.now_s);
    }
}

fn streaming(age_s: f64) -> Bench {
    let mut bench = Bench::of(Connection::relayed(0.0), &[]);
    hear(&mut bench, &Frame::Begin(ours()));
    stream(&mut bench, 0..50, age_s);
    bench
}

#[test]
fn it_is_timed_by_its_stamps() {
    let mut bench = streaming(0.2);
    hear(&mut bench, &Frame::Marker { stamp_s: 504.0, label: "go".into() });
    assert!((bench.recording().markers[0].onset_s - 4.0).abs() < 0.001);
    assert!((bench.connection.stream_s(3.0, 0.0).unwrap() - 3.0).abs() < 0.001);
}

#[test]
fn its_silence_is_judged_by_arrival() {
    assert_eq!(streaming(3600.0).connection.state(), &State::Streaming);
}

#[test]
fn it_is_never_swapped_for_another() {
    let mut bench = streaming(0.2);
    bench.connection.link_failed(bench.now_s, Failure::NoBridge);
    let others = [
        Description { name: "obci_eeg2".into(), ..ours() },
        Description { host: "neighbour".into(), ..ours() },
        Description { source_id: "another board".into(), ..ours() },
    ];
    for (other, attempt) in others.into_iter().zip(2..) {
        bench.wait(3.0);
        hear(&mut bench, &Frame::Begin(other.clone()));
        assert_eq!(bench.connection.state(), &State::Reconnecting { attempt });
        assert!(bench.connection.vitals().notes[0].contains(&other.to_string()));
    }
    bench.wait(5.0);
    hear(&mut bench, &Frame::Begin(ours()));
    stream(&mut bench, 200..220, 0.2);
    assert_eq!((bench.connection.state(), bench.connection.vitals().notes.len()), (&State::Streaming, 0));
}

#[test]
fn channels_with_no_place_are_named_and_dropped_while_it_runs() {
    let mut bench = streaming(0.2);
    assert!(bench.connection.lacks_places());
    bench.connection.take_events();
    bench.connection.rewire(vec![None, Some("C4".into())]);
    stream(&mut bench, 50..60, 0.2);
    let recording = bench.recording();
    assert_eq!((recording.channels, recording.samples_uv.row(0).to_vec()), (vec!["C4".to_owned()], vec![2.0; 100]));
    assert!(!bench.connection.lacks_places());
    assert!((bench.connection.stream_s(5.5, 0.0).unwrap() - 0.5).abs() < 0.001);
}
