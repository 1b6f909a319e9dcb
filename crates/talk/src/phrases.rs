//! What the wearer reads and hears, in the languages that ship.

use attune_language::LANGUAGES;

/// A line for each phrase, and a column for each of [`LANGUAGES`].
const TABLE: &str = include_str!("phrases.tsv");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phrases {
    column: usize,
}

impl Phrases {
    /// English, for a language that does not ship.
    pub fn of(tag: &str) -> Self {
        Self { column: LANGUAGES.iter().position(|language| language.tag == tag).unwrap_or(0) }
    }

    pub fn tag(self) -> &'static str {
        LANGUAGES[self.column].tag
    }

    pub fn is_english(self) -> bool {
        self.column == 0
    }

    /// One that is not in the table stays as it is.
    pub fn get(self, english: &str) -> &str {
        let row = || TABLE.lines().find(|row| row.split('\t').next() == Some(english));
        if self.is_english() {
            english
        } else {
            row().and_then(|row| row.split('\t').nth(self.column)).unwrap_or(english)
        }
    }

    /// With these in the places of its `{}`.
    pub fn fill(self, english: &str, values: &[&str]) -> String {
        let values = values.iter().copied().chain(std::iter::repeat(""));
        self.get(english).split("{}").zip(values).flat_map(|(part, value)| [part, value]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phrase_is_there_once_in_every_language_with_its_places() {
        for row in TABLE.lines() {
            let columns: Vec<&str> = row.split('\t').collect();
            assert_eq!(columns.len(), LANGUAGES.len(), "{row}");
            assert!(columns.iter().all(|one| one.matches("{}").count() == columns[0].matches("{}").count()), "{row}");
            assert_eq!(Phrases::of("fr").get(columns[0]), columns[3]);
        }
        assert_eq!(Phrases::of("de").fill("Look at {}", &["{}"]), "Auf {} schauen");
    }
}
