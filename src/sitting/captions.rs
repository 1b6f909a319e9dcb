//! The words for what a session has to say.

use attune_signal::quality::sensor_in_words;
use attune_tasks::ssvep::tile_label;
use attune_tasks::states::label;
use attune_tasks::{Caption, Spoiled};

const MOST_NAMED_SENSORS: usize = 2;

/// A sensor is named among these channels.
pub fn words(caption: &Caption, channels: &[String]) -> String {
    match caption {
        Caption::GetReady => "Get ready".into(),
        Caption::Relax => "Relax".into(),
        Caption::PracticeOver => "That is all there is to it. Now it counts.".into(),
        Caption::KeepStill { left_s } => format!("Relax and keep still: {left_s}"),
        Caption::Disturbed => "The signal was disturbed. Once more.".into(),
        Caption::WaitingFor(sensor) => format!("{} Waiting for it.", fault(*sensor, channels)),
        Caption::WillRepeat(spoiled) => format!("{} That one will be repeated.", fault(*spoiled, channels)),
        Caption::Imagine(hand) => format!("Imagine squeezing your {hand} hand"),
        Caption::Rest => "Rest, and imagine nothing".into(),
        Caption::Watch(key) => format!("Watch {key}, and count its flashes"),
        Caption::LookAt(tile) => format!("Look at {}", tile.map_or("the dot".into(), tile_label)),
        Caption::CountDown { from, step } => format!("Count down from {from} in steps of {step}"),
        Caption::Idle => "Idle".into(),
        Caption::Spoiled(spoiled) => fault(*spoiled, channels),
        Caption::Named(name) => label(name),
        Caption::Word(word) => word.clone(),
        Caption::ReadyForQuestion => "Ready for a question".into(),
        Caption::ImagineAnswer => "Imagine your answer".into(),
        Caption::Answer { is_yes } => if *is_yes { "Yes" } else { "No" }.into(),
        Caption::NoAnswer => "No answer this time".into(),
        Caption::NextKey => "Watch the next letter".into(),
        Caption::StillLearning => "Still learning. Go on".into(),
        Caption::KeyboardPaused => "Paused. Watch “resume” to go on".into(),
    }
}

pub fn fault(spoiled: Spoiled, channels: &[String]) -> String {
    match spoiled {
        Spoiled::Gap => "The signal dropped out.".into(),
        Spoiled::DroppedFrames => "The screen stuttered.".into(),
        Spoiled::Movement => "A movement disturbed the signal.".into(),
        Spoiled::Unfit => "The signal no longer fits your profile.".into(),
        Spoiled::Flat => "The sensors gave no signal.".into(),
        Spoiled::Sensor { channel, fault } => {
            format!(
                "{} {}.",
                channels.get(channel).map_or("A sensor".into(), |name| sensor_in_words(name)),
                fault.in_words()
            )
        }
    }
}

pub fn faults(all: &[Spoiled], channels: &[String]) -> String {
    match all {
        few if few.len() <= MOST_NAMED_SENSORS => Vec::from_iter(few.iter().map(|one| fault(*one, channels))).join(" "),
        many => format!("{} {} more sensors are faulty too.", fault(many[0], channels), many.len() - 1),
    }
}

pub fn advice(spoiled: Spoiled) -> &'static str {
    match spoiled {
        Spoiled::Gap => "Move closer to this device, and check the headset's battery.",
        Spoiled::DroppedFrames => "Close other programs and tabs, and turn off battery saving.",
        Spoiled::Movement => "Relax your jaw and shoulders, and keep the wires still.",
        Spoiled::Unfit => "Put the headset back as it was, or check it again.",
        Spoiled::Flat => "Check that the sensors touch your skin.",
        Spoiled::Sensor { .. } => "Move hair aside, press it onto the skin, and check its wire.",
    }
}
