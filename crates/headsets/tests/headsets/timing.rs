//! Markers stay on the signal through a simulated hour.

use attune_headsets::Event;
use attune_signal::random::seeded;
use rand::RngExt;

use crate::bench::Bench;
use crate::wire::Model;

const LINK_DELAY_S: f64 = 0.04;

/// The link hands over nothing for 4 to 500 ms, then all that it has. Returns the worst marker error after `from_s`.
fn worst_marker_error_s(model: Model, rate_ratio: f64, from_s: f64) -> f64 {
    let mut bench = Bench::started(model);
    let (start_s, mut random) = (bench.now_s, seeded(7));
    let host_s = |stream_s: f64| start_s + stream_s / rate_ratio;
    let (mut flush_s, mut worst_s, mut n_samples) = (start_s, 0.0f64, 0);
    let lines = model.lines(3600.0);
    let mut waiting = lines.iter().peekable();
    while waiting.peek().is_some() {
        let pause_s = random.random_range(0.004..0.5);
        let marker_s = flush_s + random.random_range(0.0..pause_s);
        if marker_s - start_s > from_s {
            worst_s =
                worst_s.max((host_s(bench.connection.stream_s(marker_s, LINK_DELAY_S).unwrap()) - marker_s).abs());
        }
        flush_s += pause_s;
        let arrived_s = flush_s + random.random_range(0.0..0.002);
        while let Some(line) = waiting.next_if(|line| host_s(line.unix_s) + LINK_DELAY_S <= flush_s) {
            bench.connection.receive(arrived_s, line.port, &line.bytes);
        }
        bench.connection.tick(arrived_s);
        for event in bench.connection.take_events() {
            n_samples += if let Event::Chunk(chunk) = event { chunk.n_samples() } else { 0 };
        }
    }
    assert_eq!((n_samples as f64, bench.connection.vitals().loss), (3600.0 * model.headset().rate_hz, 0.0));
    assert!((bench.connection.measured_rate_hz() / model.headset().rate_hz - rate_ratio).abs() < 5e-5);
    worst_s
}

#[test]
fn markers_stay_within_8_ms_for_an_hour() {
    // A Muse's packets hold 47 ms each, so its line takes longer to show under constant bursts.
    for (model, from_s) in [(Model::Cyton, 1.0), (Model::Muse, 20.0)] {
        for rate_ratio in [0.9985, 1.0015] {
            let error_ms = 1000.0 * worst_marker_error_s(model, rate_ratio, from_s);
            println!("{model:?} at {rate_ratio} times its rate, from {from_s} s on: {error_ms:.1} ms");
            assert!(error_ms < 8.0);
        }
    }
}

#[test]
fn the_fit_follows_a_clock_that_jumps() {
    for jump_s in [-0.7, 0.7] {
        let mut clock = attune_headsets::ClockFit::default();
        let host_s = |stream_s: f64| 100.0 + stream_s * 1.0015 + if stream_s > 60.0 { jump_s } else { 0.0 };
        for stream_s in (0..20_000).map(|step| f64::from(step) / 100.0) {
            clock.observe(stream_s, host_s(stream_s));
            assert!(stream_s < 67.0 || (clock.stream_s(host_s(stream_s)).unwrap() - stream_s).abs() < 0.002);
        }
    }
}
