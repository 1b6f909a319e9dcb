//! The vectors and captures that others have published decode to their expected values.

use std::collections::BTreeMap;

use attune_headsets::capture::{self, from_hex};
use attune_headsets::drivers::athena::{self, Content};
use attune_headsets::drivers::muse::{self, Reading};
use attune_headsets::drivers::muse_control::{self, Control, characteristic};
use attune_headsets::drivers::{ganglion, unicorn};
use attune_headsets::replay::replay;
use attune_headsets::{Headset, Report};
use serde_json::{Value, json};

fn read(relative: &str) -> Option<String> {
    Some(std::fs::read_to_string(attune_testdata::find(&format!("captures/{relative}"))?).unwrap())
}

fn read_json(relative: &str) -> Option<Value> {
    Some(serde_json::from_str(&read(relative)?).unwrap())
}

fn bytes(hex: &Value) -> Vec<u8> {
    from_hex(hex.as_str().unwrap()).unwrap()
}

#[track_caller]
fn assert_close(found: &[f32], expected: &Value, tolerance: f64) {
    let expected = expected.as_array().cloned().unwrap_or_else(|| vec![expected.clone()]);
    assert_eq!(found.len(), expected.len());
    for (&found, expected) in found.iter().zip(expected) {
        assert!((f64::from(found) - expected.as_f64().unwrap()).abs() <= tolerance, "{found} is not {expected}");
    }
}

#[test]
fn muse_vectors() {
    let Some(vectors) = read_json("muse-classic/vectors.json") else { return };
    let payload =
        |id, name: &str| muse::parse(characteristic(id), &[vec![0, 0], bytes(&vectors[name]["hex"])].concat());
    let whole = |id, name: &str| {
        let (counter, reading) = muse::parse(characteristic(id), &bytes(&vectors[name]["hex"])).unwrap();
        assert_eq!(vectors[name]["counter"], counter);
        reading
    };
    let Some((_, Reading::EegUv(eeg))) = payload(0x03, "eeg_payload") else { panic!("not EEG") };
    assert_close(&eeg, &vectors["eeg_payload"]["uv"], 0.0);
    let Some((_, Reading::PpgCounts(ppg))) = payload(0x0f, "ppg_payload") else { panic!("not PPG") };
    assert_eq!(json!(ppg), vectors["ppg_payload"]["raw"]);
    let Reading::AccelerationG(acceleration) = whole(0x0a, "accelerometer") else { panic!("not acceleration") };
    assert_close(&acceleration[..3], &vectors["accelerometer"]["first_xyz_g"], 1e-5);
    let Reading::RotationDps(rotation) = whole(0x09, "gyroscope") else { panic!("not rotation") };
    assert_close(&rotation[..3], &vectors["gyroscope"]["first_xyz_dps"], 1e-5);
    let Reading::Telemetry { battery_percent, fuel_gauge_mv, temperature } = whole(0x0b, "telemetry") else {
        panic!("not telemetry")
    };
    assert_close(&[battery_percent], &vectors["telemetry"]["battery_percent"], 0.0);
    assert_close(&[fuel_gauge_mv], &vectors["telemetry"]["fuel_gauge_mv"], 1e-3);
    assert_eq!(vectors["telemetry"]["temperature"], temperature);
    assert_eq!(muse_control::command("v1"), bytes(&vectors["command_v1_hex"]));

    let (mut control, mut reports, mut replies) = (Control::default(), Vec::new(), Vec::new());
    for fragment in vectors["control_fragments"].as_array().unwrap().iter().map(|text| text.as_str().unwrap()) {
        let mut notification = [&[fragment.len() as u8], fragment.as_bytes()].concat();
        notification.resize(20, b'}');
        replies.extend(control.receive(&notification, &mut reports));
    }
    assert_eq!(vectors["control_object_count"], replies.len());
    assert_eq!(replies[3].field("sn"), Some("2031-TZRW-1324"));
    assert_eq!(reports, [Report::Firmware("1.2.13".into()), Report::BatteryPercent(82.0)]);
}

#[test]
fn ganglion_vectors() {
    let Some(vectors) = read_json("ganglion/vectors.json") else { return };
    assert_eq!(vectors.as_array().unwrap().len(), 4);
    for vector in vectors.as_array().unwrap() {
        let fields = ganglion::differences(&bytes(&vector["payload_hex"]), vector["bits"].as_u64().unwrap() as usize);
        assert_eq!(json!(fields.chunks(4).collect::<Vec<_>>()), vector["fields"]);
    }
}

#[test]
fn unicorn_example_frame() {
    let Some(expected) = read_json("unicorn/expected.json") else { return };
    let file = std::fs::read(attune_testdata::find("captures/unicorn/example_frame.bin").unwrap()).unwrap();
    let frame = unicorn::Frame::parse(&file.try_into().unwrap());
    assert_close(&frame.eeg_uv, &expected["eeg_uv"], 0.01);
    assert_close(&frame.acceleration_g, &expected["accel_g"], 0.002);
    assert_close(&frame.rotation_dps, &expected["gyro_dps"], 0.002);
    assert_close(&[frame.battery_percent], &expected["battery_percent"], 0.0);
    assert_eq!(expected["counter"], frame.counter);

    let capture = format!("2025-01-01T00:00:00Z\tserial\t{}", expected["hex"].as_str().unwrap());
    let recording = replay(Headset::named("unicorn").unwrap(), &capture).unwrap().recording;
    assert_close(&recording.samples_uv.column(0).to_vec(), &expected["eeg_uv"], 0.01);
}

fn athena_captures() -> Vec<(String, Value)> {
    let Some(Value::Object(files)) = read_json("muse-athena/expected.json") else { return Vec::new() };
    assert_eq!(files.len(), 8);
    files.into_iter().map(|(name, expected)| (read(&format!("muse-athena/{name}")).unwrap(), expected)).collect()
}

#[test]
fn athena_blocks() {
    for (text, expected) in athena_captures() {
        let lines: Vec<_> = capture::parse(&text).map(Result::unwrap).collect();
        let packets: Vec<_> = lines.iter().flat_map(|line| athena::parse(&line.bytes)).collect();
        let (mut tags, mut eeg) = (BTreeMap::<String, usize>::new(), Vec::new());
        let (mut motion, mut optics, mut battery) = (None, None, None);
        for block in packets.iter().flat_map(|(_, blocks)| blocks) {
            *tags.entry(format!("{:#x}", block.tag)).or_default() += 1;
            match block.content() {
                Content::Eeg { n_channels, raw } => eeg.extend(raw.chunks(n_channels).map(<[u32]>::to_vec)),
                Content::Motion(raw) => motion = motion.or(Some(raw[..6].to_vec())),
                Content::Optics(raw) => optics = optics.or(Some(raw[..4 << (block.tag - 0x34)].to_vec())),
                Content::Battery(raw) => battery = battery.or(Some(f64::from(raw) / 256.0)),
                Content::Reference => {}
            }
        }
        let sums: Vec<u32> = (0..eeg[0].len()).map(|channel| eeg.iter().map(|sample| sample[channel]).sum()).collect();
        let found = json!({
            "packets": packets.len(), "first_packet_counter": packets[0].0, "blocks": tags,
            "eeg_channels": eeg[0].len(), "eeg_samples": eeg.len(), "eeg_first4_raw": eeg[..4], "eeg_sum_raw": sums,
            "first_imu_raw": motion, "first_optics_raw": optics, "first_battery_percent": battery,
        });
        found.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(value, &expected[key], "{key}"));
    }
}

#[test]
fn athena_recordings() {
    for (text, expected) in athena_captures() {
        let replay = replay(Headset::named("muse-athena").unwrap(), &text).unwrap();
        let recording = replay.recording;
        assert_eq!(recording.channels, ["TP9", "AF7", "AF8", "TP10"]);
        assert_eq!((json!(recording.n_samples()), &recording.gaps[..]), (expected["eeg_samples"].clone(), &[][..]));
        let tp9 = recording.samples_uv.row(0).mapv(f64::from);
        assert_close(&recording.samples_uv.row(0).to_vec()[..3], &expected["tp9_first3_uv"], 1e-4);
        assert_close(&[tp9.mean().unwrap() as f32], &expected["tp9_mean_uv"], 1e-3);
        assert_close(&[tp9.std(0.0) as f32], &expected["tp9_std_uv"], 1e-3);
        assert_close(&[replay.battery_percent.unwrap()], &expected["first_battery_percent"], 1.0);
    }
}

#[test]
fn lines_deleted_from_athena_captures_become_gaps_of_their_length() {
    let headset = Headset::named("muse-athena").unwrap();
    let n_samples =
        |lines: &[&str]| replay(headset, &lines.join("\n")).map_or(0, |replay| replay.recording.n_samples());
    for (text, _) in athena_captures() {
        let lines: Vec<&str> = text.lines().collect();
        let whole = replay(headset, &text).unwrap().recording;
        let cuts = [1, 5, 60].into_iter().flat_map(|start| (1..300).step_by(7).map(move |len| start..start + len));
        for cut in cuts.filter(|cut| cut.end + 2 < lines.len()) {
            let rest = [&lines[..cut.start], &lines[cut.end..]].concat();
            let recording = replay(headset, &rest.join("\n")).unwrap().recording;
            let gap = n_samples(&lines[..cut.start])..n_samples(&lines[..cut.end]);
            if gap.start == 0 {
                // A recording begins with the first sample that arrives.
                continue;
            }
            assert_eq!(recording.gaps, Vec::from_iter((!gap.is_empty()).then(|| gap.clone())), "without {cut:?}");
            let after = ndarray::s![.., gap.end..];
            assert!(recording.samples_uv.slice(after) == whole.samples_uv.slice(after), "without {cut:?}");
        }
    }
}
