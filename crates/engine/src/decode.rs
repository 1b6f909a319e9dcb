//! Runs a profile over a recording, as it would have run live.

use attune_messages::counted;
use attune_signal::Recording;

use crate::{Error, Profile, Result, UNLABELLED, listed, trials};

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
    let (layout, n_classes) = (&profile.layout, profile.layout.setup.classes.len());
    let trials = trials::cut(layout, name, recording, &trials::own_rows(&layout.setup, name, &recording.channels)?)?;
    if trials.is_empty() {
        let wanted = listed(layout.markers.0.iter().map(|(_, marker)| marker));
        let found = listed(recording.marker_counts().into_keys());
        return Err(Error::Input(format!("No marker {wanted} or {UNLABELLED} in {name}; it has {found}.")));
    }
    let mut decoder = profile.load_decoder()?;
    decoder.start_next_visit();
    let (mut rows, mut undecided) = (Vec::new(), 0);
    for (marker, trial) in trials {
        let probabilities = trial.filter(|trial| !trial.is_flat()).map(|trial| decoder.decode_trial(&trial));
        undecided += usize::from(probabilities.is_none());
        let probabilities = probabilities.unwrap_or_else(|| vec![1.0 / n_classes as f64; n_classes]);
        rows.push(Row { onset_s: marker.onset_s, probabilities });
    }
    let note = format!(
        "{name}: the classes are equally likely for {} with no usable signal (flat, over a gap or past the end).",
        counted(undecided, "trial")
    );
    Ok(Decoded { rows, notes: (undecided > 0).then_some(note).into_iter().collect() })
}
