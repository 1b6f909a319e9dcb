//! Profiles and donor packs, and the promise that released ones keep opening.
//!
//! `fixtures/` has a profile for every kind of decoder, with what it made of a fixed signal when it was released.
//! A new kind gets its fixture from a run with `ATTUNE_ADD_FIXTURES=1`. A fixture that exists is never rewritten.

use std::path::{Path, PathBuf};

use attune_engine::{Participant, Plan, Profile, Source, pack, registry};
use attune_signal::{Marker, Recording, Task};
use ndarray::Array2;

use crate::support::{add_hum, calibrate, donors, gifted, person, probabilities, sitting};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

fn small(task: Task, seed: u64) -> attune_headsets::simulator::Plan {
    sitting(task, 2, seed).channels(&["C3", "C4"])
}

/// Plain arithmetic, so that a change to the simulator leaves the fixtures' results alone.
fn fixed_signal() -> Recording {
    let chirp = |(row, at): (usize, usize)| (10.0 * ((at * at * (row + 2) % 9973) as f64 * 0.37).sin()) as f32;
    let mut recording = Recording::new(250.0, vec!["C3".into(), "C4".into()], Array2::from_shape_fn((2, 4000), chirp));
    recording.markers = [1.0, 6.0, 11.0].map(|onset_s| Marker::new(onset_s, 0.0, "trial")).into();
    recording
}

/// Without its trials, against which that signal would be scaled before the decoder saw it.
fn results(profile: &Profile) -> Vec<f64> {
    probabilities(&Profile { visits: Vec::new(), ..profile.clone() }, &fixed_signal()).concat()
}

fn fixture_of(kind: &str) -> PathBuf {
    fixtures().join(kind.replace('/', "-")).with_extension("attune")
}

fn released() -> impl Iterator<Item = (PathBuf, Profile)> {
    let paths = fixtures().read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "attune")).map(|path| {
        let profile = Profile::from_bytes(&std::fs::read(&path).unwrap());
        (path.clone(), profile.unwrap_or_else(|error| panic!("{}: {error}", path.display())))
    })
}

/// A committee holds other kinds.
fn holds(profile: &Profile, kind: &str) -> bool {
    profile.decoder.kind == kind || profile.decoder.state.windows(kind.len()).any(|window| window == kind.as_bytes())
}

fn has_fixture(kind: &str) -> bool {
    released().any(|(_, profile)| holds(&profile, kind))
}

/// Methods whose decoder is a variant within its kind, and so needs a fixture of its own.
const VARIANTS: [&str; 15] = [
    "csp-self-training",
    "co-training",
    "shift-detection",
    "srkda",
    "cartesian-k-means",
    "broad-learning",
    "tsk-fuzzy",
    "csp-lapsvm",
    "msnn",
    "attention-net",
    "power-net",
    "mmd-centre",
    "kl-align",
    "drda",
    "tangent-lr:align=rest",
];

fn variant_fixture(method: &str) -> PathBuf {
    fixtures().join(format!("variant-{}.attune", method.replace([':', '='], "-")))
}

fn add_missing_fixtures() {
    let profile_of = |method: &str, task: Task| {
        let plan = Plan { simulated: true, ..Plan::new(task).trying(&format!("{method}:effort=quick")) };
        calibrate(&plan, Some(&gifted(small(task, 1))), &donors(2, &small(task, 0).trials_per_class(4))).unwrap()
    };
    let write = |path: PathBuf, profile: &Profile| {
        let results: String = results(profile).iter().map(|p| format!("{p:.9}\n")).collect();
        std::fs::write(path.with_extension("txt"), results).unwrap();
        std::fs::write(path, profile.to_bytes()).unwrap();
    };
    for (method, &task) in registry::methods().flat_map(|method| method.tasks.iter().map(move |task| (method, task))) {
        let missing: Vec<&str> =
            method.stored_as.iter().map(|loader| loader.kind).filter(|kind| !has_fixture(kind)).collect();
        if let Some(profile) = (!missing.is_empty()).then(|| profile_of(method.name, task))
            && let Some(kind) = missing.iter().find(|kind| holds(&profile, kind))
        {
            write(fixture_of(kind), &profile);
        }
    }
    if !has_fixture("dehummed/1") {
        let mut user = gifted(small(Task::Ssvep, 1));
        add_hum(&mut user, 40.0);
        write(fixture_of("dehummed/1"), &calibrate(&Plan::new(Task::Ssvep), Some(&user), &[]).unwrap());
    }
    for method in VARIANTS.into_iter().filter(|method| !variant_fixture(method).exists()) {
        write(variant_fixture(method), &profile_of(method, Task::MotorImagery));
    }
}

#[test]
fn a_released_profile_of_every_kind_opens_and_decodes_as_it_did() {
    if std::env::var_os("ATTUNE_ADD_FIXTURES").is_some() {
        add_missing_fixtures();
    }
    for (path, profile) in released() {
        println!("{}", path.display());
        assert!(profile.visits[0].trials.len() >= 4);
        let released = std::fs::read_to_string(path.with_extension("txt")).unwrap();
        let released: Vec<f64> = released.lines().map(|line| line.parse().unwrap()).collect();
        attune_testdata::reference::assert_close(&results(&profile), &released, 1e-4);
    }
    for kind in registry::methods().flat_map(|method| method.stored_as).map(|loader| loader.kind) {
        assert!(has_fixture(kind), "{kind} has no fixture");
    }
    assert!(VARIANTS.iter().all(|method| variant_fixture(method).exists()));
}

#[test]
fn a_released_donor_pack_opens() {
    let trials = pack::from_bytes(&std::fs::read(fixtures().join("version-1.attune-pack")).unwrap()).unwrap();
    assert_eq!((trials.setup.task, trials.setup.trial_s), (Task::MotorImagery, 4.0));
    assert_eq!([trials.setup.classes, trials.setup.channels], [["left", "right"], ["C3", "C4"]]);
    assert_eq!(trials.visits[0].trials.iter().map(|trial| trial.samples_uv.dim()).collect::<Vec<_>>(), [(2, 512); 4]);
}

#[test]
fn a_pack_or_a_profile_is_as_good_a_donor_as_its_recording_and_holds_no_name() {
    for task in crate::FIXED_CLASS_TASKS {
        let (plan, recording) = (Plan::new(task), gifted(sitting(task, 5, 0)));
        let donor = person("secret name", recording.clone());
        let decode_with = |donor: Participant| {
            probabilities(&calibrate(&plan, None, &[donor]).unwrap(), &gifted(sitting(task, 2, 1))).concat()
        };
        for bytes in [
            pack::to_bytes(&attune_engine::donors::pack(&plan, &donor).unwrap()),
            calibrate(&plan, Some(&recording), &[]).unwrap().to_bytes(),
        ] {
            assert!(!bytes.windows(6).any(|window| window == b"secret"));
            let sources = vec![Source::from_attune_bytes("file", &bytes).unwrap().unwrap()];
            let stored = decode_with(Participant { name: "stored".into(), sources });
            attune_testdata::reference::assert_close(&stored, &decode_with(donor.clone()), 2e-3);
        }
    }
}

#[test]
fn a_damaged_or_newer_profile_is_refused_by_name() {
    let mut profile =
        calibrate(&Plan::new(Task::MotorImagery), Some(&gifted(small(Task::MotorImagery, 1))), &[]).unwrap();
    let refusal = |change: fn(&mut Vec<u8>)| {
        let mut bytes = profile.to_bytes();
        change(&mut bytes);
        Profile::from_bytes(&bytes).unwrap_err().to_string()
    };
    assert!(refusal(|bytes| bytes.truncate(500)).contains("truncated"));
    assert!(refusal(|bytes| bytes[500] ^= 1).contains("checksum"));
    assert!(refusal(|bytes| bytes[10] = 2).contains("version 2, from a newer Attune"));
    assert!(refusal(|bytes| bytes[0] = b'0').contains("not an Attune profile"));
    profile.decoder.kind = "future/1".into();
    assert!(profile.load_decoder().err().unwrap().to_string().contains("'future/1', from a newer Attune"));
}
