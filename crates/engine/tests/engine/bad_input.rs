use attune_calibrate::channels::match_channels;
use attune_engine::{ClassMap, Error, Note, Participant, Plan};
use attune_signal::{Recording, Task};
use ndarray::s;

use crate::support::{calibrate, calibration, donors, gifted, named, person, probabilities, sitting};

const MI: Task = Task::MotorImagery;

fn user() -> Recording {
    gifted(sitting(MI, 4, 1))
}

#[track_caller]
fn assert_refused(plan: Plan, user: Option<&Recording>, donors: &[Participant], wanted: &str) {
    let message = calibrate(&plan, user, donors).unwrap_err().worded(named);
    assert!(message.contains(wanted), "{message}");
}

#[test]
fn wrong_settings_are_named() {
    let classes = |text: &str| Plan { classes: Some(text.parse().unwrap()), ..Plan::new(MI) };
    let channels =
        |names: &[&str]| Plan { channels: Some(names.iter().map(ToString::to_string).collect()), ..Plan::new(MI) };
    let cases = [
        (classes("left,feet"), "No marker 'feet' in user.edf; it has left, right."),
        (classes("left"), "two to four classes"),
        (classes("a=left,b=left"), "'left' is given to two classes"),
        (channels(&["C3", "T7"]), "No channel 'T7' in user.edf; it has Fz"),
        (channels(&["C3", "c3.."]), "named twice"),
        (Plan { trial_s: Some(f64::NAN), ..Plan::new(MI) }, "NaN s is outside"),
        (Plan { method: "magic".into(), ..Plan::new(MI) }, "no method 'magic'"),
        (Plan::new(Task::P300), "one of them 'target'"),
        (Plan::new(Task::Ssvep), "named by their frequency"),
    ];
    for (plan, wanted) in cases {
        assert_refused(plan, Some(&user()), &[], wanted);
    }
    assert_refused(Plan::new(MI), None, &[], "With no recording and no donor, NameChannels.");
    assert!("left,,right".parse::<ClassMap>().is_err());
}

#[test]
fn an_unusable_recording_is_named() {
    let changed = |change: fn(&mut Recording)| {
        let mut recording = user();
        change(&mut recording);
        recording
    };
    let cases = [
        (changed(|recording| recording.samples_uv.fill(f32::NAN)), "Every channel of user.edf is flat"),
        (changed(|recording| recording.samples_uv = recording.samples_uv.slice(s![.., ..3]).to_owned()), "cut short"),
        (changed(|recording| recording.markers.clear()), "it has none"),
        (changed(|recording| recording.rate_hz = 1.0), "1 samples a second"),
    ];
    for (recording, wanted) in cases {
        assert_refused(Plan::new(MI), Some(&recording), &[], wanted);
    }
}

#[test]
fn a_flat_channel_and_a_gap_are_noted_and_every_marker_still_gets_a_row() {
    let mut recording = user();
    recording.samples_uv.row_mut(0).fill(187_500.0);
    let start = (recording.markers[2].onset_s * recording.rate_hz) as usize + 100;
    recording.gaps.push(start..start + 100);
    let notes = Note::all_worded(&calibration(&Plan::new(MI), Some(&recording), &[]).unwrap().notes, named).join("\n");
    assert!(notes.contains("of no use: Fz") && notes.contains("left out 1 trial"), "{notes}");
    let rows = probabilities(&calibrate(&Plan::new(MI), Some(&recording), &[]).unwrap(), &recording);
    assert_eq!((rows.len(), &rows[2][..]), (8, &[0.5, 0.5][..]));
}

#[test]
fn a_donor_with_no_channel_in_common_is_left_out_or_refused() {
    let stranger = person("stranger", Recording { channels: (1..=8).map(|n| format!("E{n}")).collect(), ..user() });
    let mut people = vec![stranger];
    assert_refused(Plan::new(MI), Some(&user()), &people, "stranger.edf has no channel in common");
    people.extend(donors(1, &sitting(MI, 4, 0)));
    let calibration = calibration(&Plan::new(MI), Some(&user()), &people).unwrap();
    assert_eq!(calibration.problem.donors.len(), 1);
    assert!(
        matches!(&calibration.notes[0], Note::DonorLeftOut(name, Error::NoChannelNear { .. }) if name == "stranger")
    );
}

#[test]
fn a_donors_channels_are_matched_by_name_and_then_by_place() {
    let names = |names: &[&str]| names.iter().map(ToString::to_string).collect::<Vec<_>>();
    let rows = match_channels(&names(&["C3", "C4", "T7", "Oz", "E1"]), &names(&["T3", "CP4", "C3..", "Fz", "E1"]));
    assert_eq!(rows, [Some(2), Some(1), Some(0), None, Some(4)]);
}

#[test]
fn a_remedy_reaches_the_host_from_within_the_notes_on_donors() {
    let mut recording = user();
    recording.markers.iter_mut().for_each(|marker| marker.label = "with --classes, too".into());
    let wanted = "The donor odd cannot be used. No marker 'left' in odd.edf; it has with --classes, too. \
                  MapClasses { needs_escapes: true }.";
    assert_refused(Plan::new(MI), Some(&user()), &[person("odd", recording)], wanted);
}
