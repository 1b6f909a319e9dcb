use attune_signal::Task;
use attune_store::envelope::{self, EnvelopeError, Kind};
use attune_store::library::backup::{self, Block, Head, Item};
use attune_store::library::{Content, Entry, Judgement, RecordingFacts, chunk, journal, own_words};

fn entry(id: &str, person: Option<&str>, content: Content) -> Entry {
    let (id, name, person) = (id.to_owned(), id.to_uppercase(), person.map(String::from));
    Entry {
        id,
        person,
        name,
        created_ms: 1.7e12,
        simulated: false,
        donor: false,
        parts: 0,
        bytes: 0,
        content,
        judgement: None,
    }
}

fn recorded(n_markers: u64) -> Content {
    Content::Recording(RecordingFacts { n_markers, ..RecordingFacts::default() })
}

fn profile(task: Task, recording: Option<&str>) -> Content {
    Content::Profile { task, summary: String::new(), recording: recording.map(String::from) }
}

#[test]
fn an_envelope_notices_any_changed_byte_and_names_a_newer_version() {
    let sealed = envelope::seal(Kind::Profile, 1, b"payload");
    assert_eq!(envelope::open(&sealed, Kind::Profile, 2).unwrap().payload, b"payload");
    for at in 0..sealed.len() {
        let mut changed = sealed.clone();
        changed[at] ^= 1;
        assert!(
            envelope::open(&changed, Kind::Profile, 1).is_err()
                && envelope::open(&sealed[..at], Kind::Profile, 1).is_err()
        );
    }
    let other = envelope::open(&sealed, Kind::DonorPack, 1).unwrap_err();
    assert_eq!(other.to_string(), "this is an Attune profile, not a donor pack");
    let newer = |kind| envelope::seal(kind, 9, b"");
    assert_eq!(
        Entry::from_bytes(&newer(Kind::LibraryEntry)),
        Err(EnvelopeError::Newer { kind: Kind::LibraryEntry, found: 9, newest: 2 })
    );
    assert!(
        Head::from_bytes(&newer(Kind::Backup))
            .unwrap_err()
            .to_string()
            .contains("backup has version 9, from a newer Attune")
    );
}

#[test]
fn a_donor_offers_each_trial_once_and_nothing_simulated_or_unfinished() {
    let entries = [
        entry("me", None, Content::Person),
        entry("calibration", Some("me"), recorded(20)),
        entry("its profile", Some("me"), profile(Task::MotorImagery, Some("calibration"))),
        entry("imported", Some("me"), recorded(20)),
        entry("resting", Some("me"), recorded(0)),
        entry("speller", Some("me"), profile(Task::P300, None)),
        entry("unfinished", Some("me"), recorded(5)),
        entry("journal", Some("me"), Content::Journal { recording: Some("unfinished".into()) }),
        Entry { simulated: true, ..entry("made up", Some("me"), recorded(20)) },
        entry("another's", Some("you"), recorded(20)),
        entry("pack", None, Content::Pack { task: Task::MotorImagery, summary: String::new() }),
    ];
    let offers = |donor: usize, task, simulated| -> Vec<&str> {
        entries[donor].donations(&entries, task, simulated).iter().map(|entry| entry.id.as_str()).collect()
    };
    assert_eq!(offers(0, Task::MotorImagery, false), ["its profile", "imported"]);
    assert_eq!(offers(0, Task::MotorImagery, true), ["made up"]);
    assert_eq!((offers(10, Task::MotorImagery, false), offers(10, Task::P300, false)), (vec!["pack"], vec![]));
}

#[test]
fn the_newest_proven_profile_is_preferred_and_muscle_is_no_donation() {
    let judged = |id, day: f64, content, judgement| Entry {
        created_ms: day,
        judgement: Some(judgement),
        ..entry(id, Some("me"), content)
    };
    let steering = || profile(Task::MotorImagery, None);
    let entries = [
        entry("me", None, Content::Person),
        judged("old", 1.0, steering(), Judgement::Proven),
        judged("good", 2.0, steering(), Judgement::Proven),
        judged("unsure", 3.0, steering(), Judgement::Unproven),
        judged("muscle", 4.0, steering(), Judgement::NotTheBrain),
        judged("tense", 5.0, recorded(20), Judgement::NotTheBrain),
        judged("discarded", 6.0, recorded(20), Judgement::Unproven),
    ];
    let ids = |entries: Vec<&Entry>| entries.iter().map(|entry| entry.id.clone()).collect::<Vec<_>>();
    let mut profiles: Vec<&Entry> = entries.iter().filter(|entry| entry.is_profile()).collect();
    profiles.sort_by(|a, b| a.preference(b));
    assert_eq!(ids(profiles), ["good", "old", "unsure", "muscle"]);
    assert_eq!(ids(entries[0].donations(&entries, Task::MotorImagery, false)), ["old", "good", "unsure", "discarded"]);
    assert_eq!(ids(entries[0].earlier_days(&entries, Task::MotorImagery, false)), ["good"]);
}

#[test]
fn a_pack_stands_for_what_it_was_made_of_and_belongs_to_its_person() {
    let pack = || Content::Pack { task: Task::MotorImagery, summary: String::new() };
    let on = |created_ms, id, content| Entry { created_ms, ..entry(id, Some("me"), content) };
    let me = entry("me", None, Content::Person);
    let entries = [on(1.0, "before", recorded(20)), on(2.0, "pack", pack()), on(3.0, "after", recorded(20))];
    assert_eq!(me.donations(&entries, Task::MotorImagery, false), [&entries[1], &entries[2]]);

    let ownerless = |name: &str| Entry { name: name.into(), ..entry("pack", None, pack()) };
    assert!(ownerless("ME (Motor imagery)").belongs_to(&me) && !ownerless("YOU (Motor imagery)").belongs_to(&me));
}

#[test]
fn own_words_of_version_1_are_sorted_once() {
    let upgraded = own_words::upgrade(&envelope::seal(Kind::OwnWords, 1, b"2 YOU\n1 HURT\n3 ME\n")).unwrap();
    assert_eq!(own_words::open(&upgraded).unwrap(), "1 HURT\n3 ME\n2 YOU\n");
    assert_eq!(own_words::upgrade(&upgraded), None);
}

/// Each entry of a backup that the page wrote, with its parts.
fn fixture(name: &str) -> Vec<(Entry, Vec<Vec<u8>>)> {
    let file = std::fs::read(format!("{}/tests/fixtures/{name}.attune-backup", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut rest = &file[..];
    let mut next = || rest.split_off(..envelope::sealed_len(rest).unwrap() as usize).unwrap();
    let head = Head::from_bytes(next()).unwrap();
    let read = |_| {
        let item: Item = backup::decode(head.open(next()).unwrap()).unwrap();
        let blocks = (0..item.blocks).map(|_| backup::decode::<Block>(head.open(next()).unwrap()).unwrap());
        let parts: Vec<Vec<u8>> = blocks.flat_map(|block| block.0).map(|part| part.0.to_vec()).collect();
        let entry = Entry::from_bytes(item.entry).unwrap();
        assert_eq!((entry.id.as_str(), entry.parts as usize), (item.id, parts.len()));
        (entry, parts)
    };
    (0..head.items).map(read).collect()
}

#[test]
fn version_2_opens() {
    let entries = fixture("version-2");
    let named = |name| entries.iter().find(|(entry, _)| entry.name == name).unwrap();
    assert_eq!(named("Spell profile").0.judgement, Some(Judgement::Unproven));
    assert_eq!(named("Draft").0.content, Content::Note { text: "WE GO ".into() });
    assert_eq!(own_words::open(&named("Own words").1[0]).unwrap(), "1 GO\n1 WE\n");
}

#[test]
fn version_1_opens() {
    let mut found = Vec::new();
    for (entry, parts) in fixture("version-1") {
        let what = match &entry.content {
            Content::Person => format!("person, donor: {}", entry.donor),
            Content::Recording(facts) => {
                let bytes = parts.concat();
                let (chunks, damaged) = chunk::sound_chunks(&bytes).unwrap();
                let (first, last) = (&chunks[0], chunks.last().unwrap());
                assert_eq!((damaged, &first.channels), (0, &facts.channels));
                assert_eq!((last.start() + last.n_samples()) as u64, facts.n_samples);
                assert_eq!(chunks.iter().map(|chunk| chunk.markers.len() as u64).sum::<u64>(), facts.n_markers);
                format!("recording at {} Hz, simulated: {}", first.rate_hz, entry.simulated)
            }
            Content::Profile { task, .. } | Content::Pack { task, .. } => {
                format!("{} for {task}", Kind::of(&parts[0]).unwrap())
            }
            Content::OwnWords { .. }
            | Content::Board { .. }
            | Content::Boards { .. }
            | Content::Note { .. }
            | Content::Result { .. } => {
                unreachable!("this backup is older than those")
            }
            Content::Journal { recording } => {
                assert!(recording.is_some() && parts.iter().all(|page| journal::open(page).is_ok()));
                "journal".to_owned()
            }
        };
        found.push(what);
    }
    found.sort();
    let expected = [
        "donor pack for mi",
        "journal",
        "person, donor: true",
        "profile for mi",
        "recording at 128 Hz, simulated: false",
        "recording at 250 Hz, simulated: true",
    ];
    assert_eq!(found, expected);
}
