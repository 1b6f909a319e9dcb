//! Runs a profile over a recording, as it would have run live.

use attune_calibrate::Visit;
use attune_calibrate::timing::Offset;
use attune_messages::counted;
use attune_signal::watch::Fault;
use attune_signal::{Marker, Recording, Response};

use crate::follower::{Ambiguous, Follower};
use crate::sensors::{Baseline, FaultLog, Sensors};
use crate::{Error, Profile, Result, UNLABELLED, trials};

/// Here the decoder re-centres on every trial, so it bears larger changes than in live use.
const SLACK: f32 = 1.3;
/// Signal that has moved less than this from the calibration's needs no new middle.
const IN_PLACE: f64 = 0.07;
const NOTED_DELAY_S: f64 = 0.03;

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
    let trials = trials::spans(epoching, recording);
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
    let refusal = |Ambiguous(delays_s)| Error::AmbiguousDelay {
        file: name.to_owned(),
        delays_ms: delays_s.map(|it| 1000.0 * it),
    };
    let mut follower = Follower::new(decoder);
    for (&Marker { onset_s, .. }, own_s) in trials {
        // Other programs tell a trial with no signal by its equal probabilities.
        let mut probabilities = vec![1.0 / n_classes as f64; n_classes];
        let Offset { delay_s, is_inverted } = follower.offset();
        let delayed = trials::cut(&mut cutter, setup, onset_s + delay_s, own_s);
        if let Some(mut trial) =
            delayed.or_else(|| trials::cut(&mut cutter, setup, onset_s, own_s)).filter(|trial| !trial.is_flat())
        {
            trial.onset_s = onset_s;
            let is_in_place = sensors.drift.at(onset_s + own_s).distance.is_some_and(|distance| distance < IN_PLACE);
            trial.samples_uv *= if is_inverted { -1.0 } else { 1.0 };
            let mended = sensors.mend(&mut trial, onset_s, onset_s + own_s);
            let (Ok(faults) | Err(faults)) = &mended;
            log.add(faults, onset_s, onset_s + setup.trial_s);
            match mended {
                Ok(faults) if faults.is_empty() && !bears_noise && is_in_place => {
                    probabilities = follower.decode_in_place(&trial);
                }
                Ok(faults) if faults.is_empty() => probabilities = follower.decode(&trial).map_err(refusal)?,
                // It does without the channel, and learns nothing meanwhile.
                Ok(_) => probabilities = follower.decoder.fork().decode_trial(&trial),
                Err(faults) if bears_noise && faults.iter().any(|faulty| faulty.fault == Fault::Loose) => {
                    probabilities = follower.decoder.fork().decode_trial(&trial);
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
    let Offset { delay_s, is_inverted } = follower.offset();
    if is_inverted {
        notes.push(format!("{name} is upside down against the calibration, and was turned over to match."));
    }
    if delay_s.abs() >= NOTED_DELAY_S {
        let (delay_ms, way) = (1000.0 * delay_s.abs(), if delay_s > 0.0 { "later" } else { "earlier" });
        notes.push(format!(
            "{name}: the response comes {delay_ms:.0} ms {way} than in the calibration, and was followed."
        ));
    }
    notes.extend(undecided(faulty, "left at chance", "that cannot do without a faulty channel"));
    notes.extend(undecided(unusable, "equally likely", "with no usable signal (flat, over a gap or past the end)"));
    Ok(Decoded { rows, notes })
}
