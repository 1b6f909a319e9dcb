//! One person's text, and the words that it teaches.

use crate::letters::last_word;
use crate::{Key, Model, OwnWords, Vocabulary};

#[derive(Clone, Debug, Default)]
pub struct Composer {
    text: String,
    /// `None` while it is turned off, and then no word is learnt either.
    model: Option<Model>,
    own_words: OwnWords,
}

impl Composer {
    /// With no vocabulary, every key is as likely as any other.
    pub fn set_language(&mut self, vocabulary: Option<Vocabulary>, own_words: OwnWords) {
        self.model = vocabulary.map(|vocabulary| Model::new(vocabulary, &own_words));
        self.own_words = own_words;
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn own_words(&self) -> &OwnWords {
        &self.own_words
    }

    pub fn clear(&mut self) {
        self.text.clear();
    }

    /// Goes on from a text that was written earlier, whose words have been learnt already.
    pub fn resume(&mut self, text: String) {
        self.text = text;
    }

    /// Returns the characters and deletions that it came to.
    pub fn press(&mut self, key: Key, completions: &[String]) -> Vec<Key> {
        let strokes = key.strokes(&self.text, completions);
        for stroke in &strokes {
            let before = self.text.clone();
            stroke.write(&mut self.text, &[]);
            let Some(model) = &mut self.model else { continue };
            // A word counts once it is ended, and no longer if the user goes back into it, so that slips are not kept.
            let (shorter, longer, by) =
                if *stroke == Key::Delete { (&self.text, &before, -1) } else { (&before, &self.text, 1) };
            if longer.ends_with([' ', '.', '?', '!', ',']) {
                self.own_words.change(last_word(shorter), by);
                model.know(&self.own_words);
            }
        }
        strokes
    }

    /// `draft` is the text with any keys that are not settled yet.
    pub fn completions(&self, draft: &str, most: usize) -> Vec<String> {
        self.model.as_ref().map(|model| model.completions(draft, most)).unwrap_or_default()
    }

    pub fn chances(&self, draft: &str, keys: &[Key], completions: &[String]) -> Vec<f64> {
        match &self.model {
            Some(model) => model.chances(draft, keys, completions),
            None => vec![1.0 / keys.len() as f64; keys.len()],
        }
    }
}
