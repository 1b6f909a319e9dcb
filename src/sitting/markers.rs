//! Puts what is shown and decided into a recording that is under way.

use attune_messages::commands::Message;
use attune_signal::Marker;
use attune_store::journal::{CueTrials, Record};
use attune_tasks::{Begun, Scene, Stimulus};

use crate::headset::Receiver;

/// Each trial of a calibration, and how it was predicted.
pub(super) fn mark_trials(
    receiver: Receiver,
    Begun { classes, trial_s, .. }: &Begun,
    trials: &CueTrials,
    record: &Record,
) {
    for (index, example) in trials.examples.iter().enumerate() {
        receiver.mark(Marker::new(example.trial.onset_s, *trial_s, &classes[example.class]));
        let probabilities = record.probabilities.get(index).into_iter().flatten();
        if let Some((class, &probability)) = classes.iter().zip(probabilities).max_by(|a, b| a.1.total_cmp(b.1)) {
            receiver.mark(Marker::prediction(example.trial.onset_s, class, probability));
        }
    }
}

pub(super) fn mark_stimulus(receiver: Receiver, onset_s: f64, scene: &Scene) {
    match &scene.stimulus {
        Stimulus::Flash { keys, lit_s } if !keys.is_empty() => {
            let places = Vec::from_iter(keys.iter().map(|key| (key + 1).to_string())).join(" ");
            receiver.mark(Marker::new(onset_s, *lit_s, format!("flash/{places}")));
        }
        Stimulus::Flicker(flickers) if !flickers.is_empty() => receiver.mark(Marker::new(onset_s, 0.0, "flicker")),
        _ => {}
    }
}

/// `is_idle` is whether the last one that was marked was no command.
pub(super) fn mark_message(receiver: Receiver, time_s: f64, message: &Message, is_idle: &mut bool) {
    match message {
        Message::Command { command, confidence, .. } => {
            *is_idle = false;
            receiver.mark(Marker::command(time_s, command, *confidence));
        }
        Message::Idle if !std::mem::replace(is_idle, true) => receiver.mark(Marker::new(time_s, 0.0, "idle")),
        _ => {}
    }
}
