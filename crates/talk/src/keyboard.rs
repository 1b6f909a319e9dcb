//! A keyboard's text: its settled and provisional keys, its completions and its two layers.

use std::collections::HashMap;

use attune_language::{Composer, Key, OwnWords, Vocabulary, VocabularyError};
use attune_messages::session::keyboard::{Events, Exit, Order, Transcript};
use attune_tasks::Pace;

/// One turn at choosing a key.
#[derive(Default)]
struct Turn {
    layer: usize,
    completions: Vec<String>,
    /// The keys that the user could have chosen.
    offered: Vec<usize>,
    /// The best guess so far.
    key: Option<usize>,
}

pub struct Keyboard {
    english: Vec<Key>,
    /// What the key in each place does.
    layers: [Vec<Key>; 2],
    composer: Composer,
    undecided: Vec<Turn>,
    current: Turn,
    /// Whether tiles are shown in its place. They take the keys' numbers, and write nothing.
    is_set_aside: bool,
    pace: Pace,
    events: Events,
}

impl Keyboard {
    /// Every name must be that of a [`Key`].
    pub fn new(names: &[&str]) -> Self {
        let english: Vec<Key> = names.iter().filter_map(|name| Key::named(name)).collect();
        Self {
            layers: [english.clone(), Vec::new()],
            english,
            composer: Composer::default(),
            undecided: Vec::new(),
            current: Turn::default(),
            is_set_aside: false,
            pace: Pace::default(),
            events: Events::default(),
        }
    }

    pub fn obey(&mut self, order: Order) -> Result<(), VocabularyError> {
        match order {
            Order::Read => return Ok(()),
            Order::Pace(pace) => self.pace = pace,
            Order::Letters(letters) => self.layers = attune_language::layers(&self.english, &letters),
            Order::Press(key) if self.heeds(key) => self.choose(key, 1.0),
            Order::Press(_) => {}
            Order::Clear => {
                self.composer.clear();
                self.undecided.clear();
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
        let names = |layer: usize| self.layers[layer].iter().map(|key| key.name()).collect();
        Transcript {
            keys: names(self.current.layer),
            hidden_keys: names(1 - self.current.layer),
            text: self.composer.text().to_owned(),
            draft: self.draft(),
            completions: self.current.completions.clone(),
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

    pub fn is_set_aside(&self) -> bool {
        self.is_set_aside
    }

    /// A turn starts.
    pub fn set_aside(&mut self, is_set_aside: bool) {
        (self.is_set_aside, self.current.layer) = (is_set_aside, 0);
        self.start_turn();
    }

    /// Whether choosing this key does anything now.
    pub fn heeds(&self, key: usize) -> bool {
        match self.key(&self.current, key) {
            _ if self.is_set_aside => true,
            Key::Completion(place) => place < self.current.completions.len(),
            key => key != Key::Blank,
        }
    }

    /// These keys are among those of the current turn.
    pub fn offer(&mut self, keys: &[usize]) {
        self.current.offered.extend(keys.iter().filter(|&&key| key < self.english.len()));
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
                let offered: Vec<Key> = turn.offered.iter().map(|&key| self.key(turn, key)).collect();
                // The text says nothing of which tile is wanted.
                let composer = if self.is_set_aside { &Composer::default() } else { &self.composer };
                let mut chances = vec![0.0; self.english.len()];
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

    /// Makes the guess at the oldest undecided turn final. It is too late for it to do more than write.
    pub fn settle_oldest(&mut self, probability: f64) {
        if !self.undecided.is_empty() {
            let turn = self.undecided.remove(0);
            turn.key.into_iter().for_each(|key| self.press(self.key(&turn, key), &turn.completions, probability));
        }
    }

    /// Ends the current turn with this key. No earlier one is undecided.
    pub fn choose(&mut self, key: usize, probability: f64) {
        let turn = std::mem::take(&mut self.current);
        let key = if self.is_set_aside { Key::Blank } else { self.key(&turn, key) };
        self.press(key, &turn.completions, probability);
        match key {
            Key::More => self.current.layer = 1,
            Key::Back => self.events.exit = Some(Exit::Board),
            Key::Pause => self.events.exit = Some(Exit::Rest),
            Key::Speak => self.events.speech = Some(last_sentence(self.composer.text()).to_owned()),
            _ => {}
        }
        self.events.has_moved_on = true;
        self.start_turn();
    }

    pub fn start_turn(&mut self) {
        let most = self.english.iter().filter(|key| matches!(key, Key::Completion(_))).count();
        let draft = self.after(self.undecided.iter().map(|turn| turn.key));
        let completions = self.composer.completions(&draft, most);
        self.current = Turn { layer: self.current.layer, completions, ..Turn::default() };
    }

    fn key(&self, turn: &Turn, place: usize) -> Key {
        self.layers[turn.layer].get(place).copied().unwrap_or(Key::Blank)
    }

    fn press(&mut self, key: Key, completions: &[String], probability: f64) {
        let before = self.composer.own_words().clone();
        let strokes = self.composer.press(key, completions);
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
            key.into_iter().for_each(|key| self.key(turn, key).write(&mut text, &turn.completions));
        }
        text
    }
}

fn last_sentence(text: &str) -> &str {
    let start = text.trim_end_matches([' ', '.', '?', '!']).rfind(['.', '?', '!']).map_or(0, |mark| mark + 1);
    text[start..].trim()
}
