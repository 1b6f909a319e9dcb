//! Handshakes, the watchdog and reconnection.

use std::f64::consts::TAU;

use attune_headsets::drivers::playback::Playback;
use attune_headsets::{Connection, Event, Failure, Port, State};
use attune_signal::{Marker, Recording};
use attune_store::headsets::Settings;

use crate::bench::*;
use crate::wire::*;

#[test]
fn handshakes_and_keep_alives() {
    for (model, handshake, keep_alive, stop) in [
        (Model::Muse, "h v1 p21 s d", "k k", "h"),
        (Model::Athena, "v6 s h p21 s dc001 dc001 L1 s", "s s", "h"),
        (Model::Cyton, "s v d b", "", "s"),
        (Model::Daisy, "s v d b", "", "s"),
        (Model::Ganglion2, "v b", "", "s"),
    ] {
        let mut bench = Bench::started(model);
        assert_eq!((bench.commands().as_str(), bench.connection.state()), (handshake, &State::Connecting));
        bench.stream(model, 70.0);
        assert_eq!((bench.commands().as_str(), bench.connection.state()), (keep_alive, &State::Streaming));
        bench.connection.stop();
        assert_eq!((bench.commands().as_str(), bench.events.last()), (stop, Some(&Event::CloseLink)));
    }
}

#[test]
fn a_muse_is_identified_by_its_characteristics() {
    let identified = |asked, ids: &[u16]| {
        Bench::opened(asked, None, &ids.iter().map(|&id| muse_port(id)).collect::<Vec<_>>()).connection
    };
    assert_eq!(identified("muse", &[1, 0x13]).headset().unwrap().name, "muse-athena");
    assert_eq!(identified("muse-athena", &[1, 3, 4, 5, 6]).headset().unwrap().name, "muse");
    assert_eq!(identified("muse", &[1, 3, 6]).channels(), ["TP9", "TP10"]);
    assert_eq!(identified("muse", &[1, 0x0b]).state(), &State::Failed(Failure::NoEeg));
}

#[test]
fn an_athena_battery_that_reads_double_is_halved() {
    let mut bench = Bench::started(Model::Athena);
    let packet = |counter| [&[34, counter][..], &[0; 7], &[0x88, 0, 0, 0, 0], &[0, 80], &[0; 18]].concat();
    bench.connection.receive(2.0, muse_port(0x13), &packet(1));
    assert_eq!(bench.connection.vitals().battery_percent, Some(80.0));
    bench.connection.receive(2.0, muse_port(1), b"\x0b{\"bp\":40.5}");
    bench.connection.receive(2.0, muse_port(0x13), &packet(2));
    assert_eq!(bench.connection.vitals().battery_percent, Some(40.0));
}

#[test]
fn a_cyton_says_what_is_wrong() {
    let outcome = |name, replies: &[&str]| {
        let mut bench = Bench::opened(name, None, &[Port::Serial]);
        bench.wait(1.0);
        replies.iter().for_each(|reply| bench.say(reply));
        bench.wait(8.0);
        (bench.commands(), bench.connection.state().clone())
    };
    let failure = "Failure: Communications timeout - Device failed to poll Host$$$";
    assert_eq!(outcome("cyton", &[failure]).1, State::Failed(Failure::BoardOff));
    assert!(matches!(outcome("cyton", &[]).1, State::Failed(Failure::Silent(_))));
    assert_eq!(outcome("cyton-daisy", &[BANNER, "no daisy to attach!8$$$"]).1, State::Failed(Failure::NoDaisy));
    assert_eq!(outcome("cyton-daisy", &[BANNER, "daisy attached16$$$", "$$$"]).0, "s v C d b");
    assert_eq!(outcome("cyton", &["\u{a0}$$$", DAISY_BANNER, "daisy removed$$$", "$$$"]).0, "s v c d b");
}

#[test]
fn a_stall_is_shown_then_mended_and_becomes_a_gap() {
    for model in MODELS {
        let mut bench = Bench::started(model);
        let start_s = bench.now_s;
        bench.stream(model, 3.0);
        bench.wait(2.0);
        assert_eq!(bench.connection.state(), &State::Stalled);
        bench.wait(4.0);
        assert_eq!(bench.connection.state(), &State::Reconnecting { attempt: 1 });
        assert!(bench.news().ends_with(&[Event::CloseLink, Event::OpenLink]));
        bench.connection.link_opened(bench.now_s, &Bench::ports(model));
        bench.shake_hands(model);
        let resumed_s = bench.now_s - start_s;
        bench.stream(model, 3.0);

        let recording = bench.recording();
        assert_eq!((bench.connection.state(), recording.gaps.len()), (&State::Streaming, 1), "{model:?}");
        assert!((recording.gaps[0].end as f64 - resumed_s * recording.rate_hz).abs() <= 1.0, "{model:?}");
        assert!(error_uv(&recording, 0..(3.0 * recording.rate_hz) as usize, 0) < model.tolerance_uv(), "{model:?}");
        assert!(
            (bench.connection.stream_s(bench.now_s, 0.0).unwrap() - recording.duration_s()).abs() < 0.01,
            "{model:?}"
        );
        assert!(bench.connection.vitals().loss > 0.3);
    }
}

#[test]
fn a_busy_host_is_not_a_stall() {
    let mut bench = Bench::started(Model::Unicorn);
    bench.stream(Model::Unicorn, 1.0);
    bench.connection.tick(bench.now_s + 20.0);
    assert_eq!(bench.connection.state(), &State::Streaming);
}

#[test]
fn retries_back_off_and_finally_end() {
    let mut bench = Bench::started(Model::Muse);
    bench.stream(Model::Muse, 1.0);
    let mut waits_s = Vec::new();
    while !matches!(bench.connection.state(), State::Failed(_)) {
        let failed_s = bench.now_s;
        bench.connection.link_failed(failed_s, Failure::Unreachable(String::new()));
        while !bench.news().contains(&Event::OpenLink) && !matches!(bench.connection.state(), State::Failed(_)) {
            bench.wait(TICK_S);
        }
        waits_s.push(((bench.now_s - failed_s) * 2.0).round() / 2.0);
    }
    assert_eq!(waits_s[..6], [0.5, 1.0, 2.0, 4.0, 8.0, 8.0]);
    assert_eq!(bench.connection.state(), &State::Failed(Failure::GoneTooLong(10)));
}

#[test]
fn cyton_impedance_comes_from_the_test_tone() {
    for model in [Model::Cyton, Model::Daisy] {
        let mut bench = Bench::started(model);
        bench.stream(model, 1.0);
        bench.connection.measure_impedance(bench.now_s);
        let (mut tested, mut counter, mut frames) = (None, None, 0);
        while bench.connection.state() == &State::MeasuringImpedance {
            for command in bench.commands().split(' ') {
                match command.as_bytes() {
                    b"s" => counter = None,
                    b"b" => counter = Some(0),
                    [b'z', key, b'0', b'1', b'Z'] => tested = b"12345678QWERTYUI".iter().position(|known| known == key),
                    _ => {}
                }
            }
            if let (Some(step), Some(channel)) = (counter, tested) {
                let peak_counts = 1.178 * 6e-3 * (2200.0 + 5000.0 * (channel + 1) as f64) / 0.022_351_74;
                let tone = |step: usize| peak_counts * (TAU * 31.2 * step as f64 / 250.0).sin();
                let value = if model == Model::Daisy { tone(step).midpoint(tone(step + 1)) } else { tone(step) };
                let first = if model == Model::Daisy && step.is_multiple_of(2) { 8 } else { 0 };
                let counts = (first..first + 8).map(|input| 900_000 + if input == channel { value as i64 } else { 0 });
                bench.connection.receive(bench.now_s, Port::Serial, &cyton_frame(step, counts));
                counter = Some(step + 1);
            }
            frames += 1;
            bench.now_s += 0.004;
            bench.connection.tick(bench.now_s);
            assert!(frames < 10_000);
        }
        assert!(bench.commands().ends_with('b'));
        for (channel, ohms) in bench.connection.vitals().impedances_ohms.iter().enumerate() {
            assert!((ohms.unwrap() / (5000.0 * (channel + 1) as f32) - 1.0).abs() < 0.02, "{channel}: {ohms:?}");
        }
        bench.stream(model, 2.0);
        assert_eq!((bench.recording().gaps.len(), bench.connection.vitals().loss), (1, 0.0));
    }
}

#[test]
fn stored_wiring_names_and_drops_channels() {
    let mut settings: Settings =
        serde_json::from_str(include_str!("../../../store/tests/fixtures/headset-settings-1.json")).unwrap();
    let ganglion = Model::Ganglion3.headset();
    assert_eq!(
        (settings.last_headset.as_deref(), Model::Muse.headset().link_delay_ms(&settings)),
        (Some("ganglion"), 40.0)
    );
    ganglion.place_wire(&mut settings, 3, Some("C3".into()));
    let mut bench = Bench::opened("ganglion", Some(ganglion.wiring(&settings)), &[GANGLION_DATA]);
    bench.stream(Model::Ganglion3, 2.0);
    let recording = bench.recording();
    assert_eq!(recording.channels, ["Ch4", "C4", "C3"]);
    assert!((f64::from(recording.samples_uv[[2, 50]]) - signal_uv(3, 50)).abs() < ROUNDING_UV);
    assert_eq!(
        Bench::opened("ganglion", Some(vec![None; 4]), &[GANGLION_DATA]).connection.state(),
        &State::Failed(Failure::NoWires)
    );
}

#[test]
fn a_played_file_comes_out_as_it_went_in() {
    let mut lines = Model::Unicorn.lines(4.0);
    lines.drain(300..700);
    let file = Recording { markers: vec![Marker::new(0.5, 1.0, "left")], ..decode(Model::Unicorn, &lines) };
    let connection = Connection::local(Box::new(Playback::new(file.clone())), file.rate_hz, 0.0);
    let mut bench = Bench { connection, now_s: 0.0, events: Vec::new() };
    bench.wait(1.0);
    assert!((bench.recording().duration_s() - 1.0).abs() < 0.01);
    assert!((bench.connection.stream_s(0.75, 0.0).unwrap() - 0.75).abs() < 1e-6);
    bench.wait(3.1);
    assert_eq!((bench.recording(), bench.connection.state()), (file, &State::Ended));
}

#[test]
fn a_first_bluetooth_connection_has_three_tries() {
    let failure = Failure::Unreachable("it failed".into());
    let mut bench =
        Bench { connection: Connection::connect(Model::Muse.headset(), None, 0.0), now_s: 0.0, events: Vec::new() };
    for _ in 0..3 {
        assert_eq!((bench.news().last(), bench.connection.state()), (Some(&Event::OpenLink), &State::Connecting));
        bench.connection.link_failed(bench.now_s, failure.clone());
        bench.wait(1.0);
    }
    assert_eq!(bench.connection.state(), &State::Failed(failure));
}

#[test]
fn a_cyton_with_firmware_1_starts_with_its_unused_inputs_off_and_no_command_too_soon() {
    let wiring = (0..16).map(|input| [0, 1, 2, 8].contains(&input).then(|| format!("E{input}"))).collect();
    let mut bench = Bench::opened("cyton-daisy", Some(wiring), &[Port::Serial]);
    let mut sent = Vec::new();
    for _ in 0..250 {
        let command = bench.commands();
        match command.as_str() {
            "v" => bench.say("OpenBCI V3 16 channel\nOn Daisy ADS1299 Device ID: 0x3E\n$$$"),
            "d" => bench.say("updating channel settings to default\n"),
            _ => {}
        }
        sent.extend((!command.is_empty()).then_some((bench.now_s, command)));
        bench.wait(TICK_S);
    }
    assert!(sent.windows(2).all(|pair| pair[1].0 - pair[0].0 > 0.099), "{sent:?}");
    assert_eq!(sent.into_iter().map(|(_, command)| command).collect::<String>(), "svd45678wertyuib");

    bench.stream(Model::Daisy, 1.0);
    bench.connection.measure_impedance(bench.now_s);
    bench.wait(14.0);
    let commands = bench.commands().replace(' ', "");
    let tested: String = commands.match_indices("01Z").map(|(at, _)| &commands[at - 1..at]).collect();
    assert_eq!(tested, "123Q");
}

#[test]
fn a_ganglion_counts_half_kilo_ohms_and_measures_its_reference() {
    let mut bench = Bench::started(Model::Ganglion3);
    bench.stream(Model::Ganglion3, 2.0);
    bench.connection.measure_impedance(bench.now_s);
    for answer in [&b"\xc920Z"[..], b"\xcaZ", b"\xcb3Z", b"\xcc100Z", b"\xcd8Z"] {
        bench.wait(0.5);
        assert_eq!(bench.connection.state(), &State::MeasuringImpedance);
        bench.connection.receive(bench.now_s, GANGLION_DATA, answer);
    }
    bench.wait(0.1);
    assert_eq!(bench.connection.vitals().impedances_ohms, [10_000.0, 0.0, 1500.0, 50_000.0].map(Some));
    assert_eq!((bench.connection.reference_ohms(), bench.connection.state()), (Some(4000.0), &State::Streaming));
}

#[test]
fn a_unicorn_gets_a_zero_byte_each_second_where_its_link_needs_one() {
    for (is_needed, expected) in [(true, 5), (false, 0)] {
        let connection = Connection::connect(Model::Unicorn.headset(), None, 0.0).keeping_link_busy(is_needed);
        let mut bench = Bench::of(connection, &[Port::Serial]);
        bench.stream(Model::Unicorn, 4.5);
        assert_eq!(bench.news().iter().filter(|event| **event == Event::Write(vec![0])).count(), expected);
    }
}

#[test]
fn a_muse_whose_extra_input_is_missing_or_silent_goes_on_with_four_channels() {
    for (ids, handshakes) in
        [(&[1, 3, 4, 5, 6][..], "h v1 p21 s d"), (&[1, 3, 4, 5, 6, 7], "h v1 p20 s d h v1 p21 s d")]
    {
        let connection = Connection::connect(Model::Muse.headset(), None, 0.0).with_extra_electrode(Some("POz".into()));
        let mut bench = Bench::of(connection, &ids.iter().map(|&id| muse_port(id)).collect::<Vec<_>>());
        bench.shake_hands(Model::Muse);
        bench.stream(Model::Muse, 5.0);
        assert_eq!((bench.commands().as_str(), bench.connection.state()), (handshakes, &State::Streaming));
        let recording = bench.recording();
        assert_eq!(recording.channels, ["TP9", "AF7", "AF8", "TP10"]);
        assert!(recording.duration_s() > 2.8 && recording.gaps.is_empty());
        assert!(bench.connection.vitals().notes[0].contains("extra electrode"));
    }
}

#[test]
fn a_muse_with_a_silent_channel_of_its_own_fails_rather_than_stream_nothing() {
    let mut bench = Bench::started(Model::Muse);
    for line in Model::Muse.lines(20.0).iter().filter(|line| line.port != muse_port(4)) {
        bench.connection.receive(bench.now_s + line.unix_s, line.port, &line.bytes);
        bench.connection.tick(bench.now_s + line.unix_s);
    }
    assert!(matches!(bench.connection.state(), State::Failed(Failure::Silent(_))));
}
