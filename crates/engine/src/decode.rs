//! Runs a profile over a recording, as it would have run live.

use attune_calibrate::Visit;
use attune_messages::counted;
use attune_signal::watch::Fault;
use attune_signal::{Marker, Recording, Response};

use crate::sensors::{Baseline, FaultLog, Sensors};
use crate::{Error, Profile, Result, UNLABELLED, trials};

/// Here the decoder re-centres on every trial, so it bears larger changes than in live use.
const SLACK: f32 = 1.3;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub onset_s: f64,
    pub probabilities: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Decoded {
    /// One for each marker that starts a trial.
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
}

/// A marker's class is never read, and no row depends on signal after its trial.
pub fn decode(profile: &Profile, name: &str, recording: &Recording) -> Result<Decoded> {
    let (epoching, n_classes) = (&profile.epoching, profile.epoching.setup.classes.len());
    let setup = &epoching.setup;
    let moved =
        crate::cutting::Cutting::new(&attune_calibrate::Options(profile.provenance.options.clone()), setup.trial_s)?
            .recording(recording);
    let recording = moved.as_ref().unwrap_or(recording);
    let mut cutter = trials::filtered(epoching, name, recording, &trials::own_rows(setup, name, &recording.channels)?)?;
    let trials = trials::cut_from(&mut cutter, epoching, recording);
    if trials.is_empty() {
        let wanted = epoching.markers.0.iter().map(|(_, marker)| marker.clone()).collect();
        let found = recording.marker_counts().into_keys().collect();
        return Err(Error::NoTrialMarker { wanted, unlabelled: UNLABELLED, file: name.to_owned(), found });
    }
    let mut decoder = profile.load_decoder()?;
    decoder.start_next_visit();
    let (mut sensors, mut log) = (Sensors::with_slack(setup, SLACK), FaultLog::default());
    sensors.expect(&Baseline::for_use(setup, profile.visits.last().unwrap_or(&Visit::default())));
    sensors.follow(&mut cutter, f64::INFINITY);
    // Such decoders measure each trial's noise, and grow unsure with it. One of rhythms would take it for a class.
    let bears_noise = setup.task.response() != Response::Rhythm;
    let (mut rows, mut unusable, mut faulty) = (Vec::new(), 0, 0);
    for (&Marker { onset_s, .. }, trial) in trials {
        // Other programs tell a trial with no signal by its equal probabilities.
        let mut probabilities = vec![1.0 / n_classes as f64; n_classes];
        if let Some(mut trial) = trial.filter(|trial| !trial.is_flat()) {
            let mended = sensors.mend(&mut trial, onset_s, onset_s + setup.trial_s);
            let (Ok(faults) | Err(faults)) = &mended;
            log.add(faults, onset_s, onset_s + setup.trial_s);
            match mended {
                Ok(faults) if faults.is_empty() => probabilities = decoder.decode_trial(&trial),
                // It does without the channel, and learns nothing meanwhile.
                Ok(_) => probabilities = decoder.fork().decode_trial(&trial),
                Err(faults) if bears_noise && faults.iter().any(|faulty| faulty.fault == Fault::Loose) => {
                    probabilities = decoder.fork().decode_trial(&trial);
                }
                Err(_) => {
                    probabilities = crate::tasks::chances(setup);
                    faulty += 1;
                }
            }
        } else {
            unusable += 1;
        }
        rows.push(Row { onset_s, probabilities });
    }
    let undecided = |count: usize, how: &str, why: &str| {
        (count > 0).then(|| format!("{name}: the classes are {how} for {} {why}.", counted(count, "trial")))
    };
    let mut notes = log.notes(name, &setup.channels, &sensors);
    notes.extend(undecided(faulty, "left at chance", "that cannot do without a faulty channel"));
    notes.extend(undecided(unusable, "equally likely", "with no usable signal (flat, over a gap or past the end)"));
    Ok(Decoded { rows, notes })
}
