//! The words for what a session has to say.

use attune_signal::quality::sensor_in_words;
use attune_talk::Phrases;
use attune_tasks::ssvep::{tile_label, tile_of};
use attune_tasks::states::label;
use attune_tasks::{Begun, Caption, Spoiled};
use leptos::prelude::*;

use crate::class_link::ClassLink;

const MOST_NAMED_SENSORS: usize = 2;

/// A command, a key or a state.
pub fn name(name: &str, phrases: Phrases) -> String {
    // No ß is ever made two letters.
    if name.chars().count() == 1 { name.into() } else { phrases.get(&label(phrases.get(name))).into() }
}

/// Of a calibration's flickering tile: a teacher's word, if their link has any.
pub fn tile_name(tile: usize, phrases: Phrases) -> String {
    match use_context::<ClassLink>().and_then(|link| link.preset.get_untracked().board) {
        Some(words) => words.get(tile).cloned().unwrap_or_else(|| (tile + 1).to_string()),
        None => phrases.get(&tile_label(tile)).into(),
    }
}

/// As the user saw it.
pub fn class_label(begun: &Begun, class: &str) -> String {
    let label = begun.paradigm().class_label(begun, class);
    let tile = begun.class(class).and_then(|class| tile_of(begun, class));
    tile.and_then(|tile| Some(tile_name(tile, Phrases::default()) + label.strip_prefix(&tile_label(tile))?))
        .unwrap_or(label)
}

/// A sensor is named among these channels.
pub fn words(caption: &Caption, channels: &[String], phrases: Phrases) -> String {
    let (plain, fill) =
        (|english| phrases.get(english).to_owned(), |english, value: &str| phrases.fill(english, &[value]));
    match caption {
        Caption::GetReady => plain("Get ready"),
        Caption::Relax => plain("Relax"),
        Caption::PracticeOver => plain("That is all there is to it. Now it counts."),
        Caption::KeepStill { left_s } => fill("Relax and keep still: {}", &left_s.to_string()),
        Caption::Disturbed => plain("The signal was disturbed. Once more."),
        Caption::WaitingFor(sensor) => fill("{} Waiting for it.", &fault(*sensor, channels, phrases)),
        Caption::WillRepeat(spoiled) => fill("{} That one will be repeated.", &fault(*spoiled, channels, phrases)),
        Caption::Imagine(hand) => phrases.get(&format!("Imagine squeezing your {hand} hand")).into(),
        Caption::Rest => plain("Rest, and imagine nothing"),
        Caption::Watch(key) => fill("Watch {}, and count its flashes", key),
        Caption::LookAt(tile) => fill("Look at {}", &tile.map_or(plain("the dot"), |tile| tile_name(tile, phrases))),
        Caption::CountDown { from, step } => {
            phrases.fill("Count down from {} in steps of {}", &[&from.to_string(), &step.to_string()])
        }
        Caption::Blank => String::new(),
        Caption::Idle => plain("Idle"),
        Caption::Spoiled(spoiled) => fault(*spoiled, channels, phrases),
        Caption::Named(named) => name(named, phrases),
        Caption::Word(word) => word.clone(),
        Caption::ReadyForQuestion => plain("Ready for a question"),
        Caption::ImagineAnswer => plain("Imagine your answer"),
        Caption::Answer { is_yes } => plain(if *is_yes { "Yes" } else { "No" }),
        Caption::NoAnswer => plain("No answer this time"),
        Caption::NextKey => plain("Watch the next letter"),
        Caption::StillLearning => plain("Still learning. Go on"),
    }
}

pub fn fault(spoiled: Spoiled, channels: &[String], phrases: Phrases) -> String {
    let english = match spoiled {
        Spoiled::Gap => "The signal dropped out.",
        Spoiled::DroppedFrames => "The screen stuttered.",
        Spoiled::Movement => "A movement disturbed the signal.",
        Spoiled::Unfit => "The signal no longer fits your profile.",
        Spoiled::Flat => "The sensors gave no signal.",
        Spoiled::Sensor { channel, fault } => {
            let name = channels.get(channel).map_or("", String::as_str);
            let sensor = if phrases.is_english() { sensor_in_words(name) } else { phrases.fill("Sensor {}", &[name]) };
            return phrases.fill(&format!("{{}} {}.", fault.in_words()), &[&sensor]);
        }
    };
    phrases.get(english).into()
}

pub fn faults(all: &[Spoiled], channels: &[String], phrases: Phrases) -> String {
    let named = Vec::from_iter(all.iter().map(|one| fault(*one, channels, phrases)));
    match &named[..] {
        few if few.len() <= MOST_NAMED_SENSORS => few.join(" "),
        many => phrases.fill("{} {} more sensors are faulty too.", &[&many[0], &(many.len() - 1).to_string()]),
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
