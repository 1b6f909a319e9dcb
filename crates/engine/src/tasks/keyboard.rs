//! A keyboard's text: its settled and provisional keys, its completions and its pause.

use std::collections::HashMap;

use attune_language::{Composer, Key, OwnWords, Vocabulary};
use attune_messages::commands::Message;
use attune_messages::session::Decision;
use attune_messages::session::keyboard::{Events, Order, Transcript};
use attune_tasks::{Caption, Pace};

use crate::Result;
use crate::session::using::Using;

/// One turn at choosing a key.
#[derive(Default)]
struct Turn {
    completions: Vec<String>,
    /// The keys that the user could have chosen.
    offered: Vec<usize>,
    /// The best guess so far.
    key: Option<usize>,
}

pub struct Keyboard {
    keys: Vec<Key>,
    composer: Composer,
    undecided: Vec<Turn>,
    current: Turn,
    is_paused: bool,
    pace: Pace,
    events: Events,
}

impl Keyboard {
    /// Every name must be that of a [`Key`].
    pub fn new(names: &[&str]) -> Self {
        Self {
            keys: names.iter().filter_map(|name| Key::named(name)).collect(),
            composer: Composer::default(),
            undecided: Vec::new(),
            current: Turn::default(),
            is_paused: false,
            pace: Pace::default(),
            events: Events::default(),
        }
    }

    pub fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Read => return Ok(()),
            Order::Pace(pace) => self.pace = pace,
            Order::Clear => {
                self.composer.clear();
                (self.undecided, self.is_paused) = (Vec::new(), false);
            }
            Order::Resume(text) if text == self.draft() => return Ok(()),
            Order::Resume(text) => {
                self.composer.resume(text);
                self.undecided.clear();
            }
            Order::Language { vocabulary, own_words } => {
                let vocabulary = vocabulary.as_deref().map(Vocabulary::parse).transpose()?;
                self.composer.set_language(vocabulary, OwnWords::parse(&own_words));
            }
        }
        self.start_turn();
        Ok(())
    }

    pub fn transcript(&mut self) -> Transcript {
        Transcript {
            text: self.composer.text().to_owned(),
            draft: self.draft(),
            completions: self.current.completions.clone(),
            is_paused: self.is_paused,
            pace: self.pace,
            events: std::mem::take(&mut self.events),
            ..Transcript::default()
        }
    }

    /// The text with its provisional keys.
    pub fn draft(&self) -> String {
        self.after(self.turns().map(|turn| turn.key))
    }

    pub fn n_undecided(&self) -> usize {
        self.undecided.len()
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Whether choosing this key does anything now.
    pub fn heeds(&self, key: usize) -> bool {
        match self.keys[key] {
            Key::Completion(place) if place >= self.current.completions.len() => false,
            key => key == Key::Pause || !self.is_paused,
        }
    }

    /// These keys are among those of the current turn.
    pub fn offer(&mut self, keys: &[usize]) {
        self.current.offered.extend(keys.iter().filter(|&&key| key < self.keys.len()));
        self.current.offered.sort_unstable();
        self.current.offered.dedup();
    }

    pub fn n_offered(&self) -> usize {
        self.current.offered.len()
    }

    /// Gives the chance of each key in the turn that follows these guesses at the first undecided ones.
    pub fn chances(&self) -> impl FnMut(&[Option<usize>]) -> Vec<f64> {
        let mut known = HashMap::new();
        move |guesses| {
            let turn = self.undecided.get(guesses.len()).unwrap_or(&self.current);
            let of_draft = |(_, draft): &(usize, String)| {
                let offered: Vec<Key> = turn.offered.iter().map(|&key| self.keys[key]).collect();
                // In a pause the user is not writing, so the text says nothing of where they look.
                let composer = if self.is_paused { &Composer::default() } else { &self.composer };
                let mut chances = vec![0.0; self.keys.len()];
                for (&key, chance) in turn.offered.iter().zip(composer.chances(draft, &offered, &turn.completions)) {
                    chances[key] = chance;
                }
                chances
            };
            known.entry((guesses.len(), self.after(guesses.iter().copied()))).or_insert_with_key(of_draft).clone()
        }
    }

    /// For the undecided turns, and then the current one.
    pub fn guess(&mut self, keys: impl IntoIterator<Item = Option<usize>>) {
        self.undecided.iter_mut().chain([&mut self.current]).zip(keys).for_each(|(turn, key)| turn.key = key);
    }

    /// Leaves the current turn undecided, and goes on to the next.
    pub fn defer(&mut self) {
        self.undecided.push(std::mem::take(&mut self.current));
        self.events.has_moved_on = true;
        self.start_turn();
    }

    /// Makes the guess at the oldest undecided turn final. It is too late for it to pause or speak.
    pub fn settle_oldest(&mut self, probability: f64) {
        if !self.undecided.is_empty() {
            let turn = self.undecided.remove(0);
            turn.key.into_iter().for_each(|key| self.press(key, &turn.completions, probability));
        }
    }

    /// Ends the current turn with this key. No earlier one is undecided.
    pub fn choose(&mut self, key: usize, probability: f64) {
        let turn = std::mem::take(&mut self.current);
        self.press(key, &turn.completions, probability);
        match self.keys[key] {
            Key::Pause => self.is_paused = !self.is_paused,
            Key::Speak => self.events.speech = Some(last_sentence(self.composer.text()).to_owned()),
            _ => {}
        }
        self.events.has_moved_on = true;
        self.start_turn();
    }

    pub fn start_turn(&mut self) {
        let most = self.keys.iter().filter(|key| matches!(key, Key::Completion(_))).count();
        let draft = self.after(self.undecided.iter().map(|turn| turn.key));
        self.current = Turn { completions: self.composer.completions(&draft, most), ..Turn::default() };
    }

    fn press(&mut self, key: usize, completions: &[String], probability: f64) {
        let before = self.composer.own_words().clone();
        let strokes = self.composer.press(self.keys[key], completions);
        self.events.strokes.extend(strokes.into_iter().map(|stroke| (stroke.name(), probability)));
        if *self.composer.own_words() != before {
            self.events.own_words = Some(self.composer.own_words().to_string());
        }
    }

    fn turns(&self) -> impl Iterator<Item = &Turn> {
        self.undecided.iter().chain([&self.current])
    }

    /// The text, if the turns from the oldest undecided one on had these keys.
    fn after(&self, keys: impl Iterator<Item = Option<usize>>) -> String {
        let mut text = self.composer.text().to_owned();
        for (turn, key) in self.turns().zip(keys) {
            key.into_iter().for_each(|key| self.keys[key].write(&mut text, &turn.completions));
        }
        text
    }
}

/// What the last selection came to, with the name of its key if it had one. Its strokes have been sent.
pub fn announce(using: &Using, decision: Decision, key: Option<&str>, transcript: &Transcript) {
    match key {
        _ if transcript.is_paused => {
            using.port.say(Caption::KeyboardPaused);
            using.port.send(Message::Idle);
        }
        Some(_) if transcript.events.strokes.len() > 1 => {
            using.port.say(Caption::Word(transcript.text.split_whitespace().last().unwrap_or_default().to_owned()));
        }
        Some(key) => using.port.say(Caption::Named(key.to_owned())),
        None => using.announce_class(decision),
    }
}

fn last_sentence(text: &str) -> &str {
    let start = text.trim_end_matches([' ', '.', '?', '!']).rfind(['.', '?', '!']).map_or(0, |mark| mark + 1);
    text[start..].trim()
}
