//! The languages that ship.

#[derive(Debug, PartialEq, Eq)]
pub struct Language {
    /// Of BCP 47. It is stored.
    pub tag: &'static str,
    /// In the language itself.
    pub name: &'static str,
    /// What it writes beyond A to Z.
    further: &'static str,
    /// Its vocabulary, from the site's root.
    pub path: &'static str,
}

pub static LANGUAGES: [Language; 4] = [
    Language { tag: "en", name: "English", further: "", path: "language/english.txt" },
    Language { tag: "es", name: "Español", further: "ÁÉÍÑÓÚÜ¿¡", path: "language/spanish.txt" },
    Language { tag: "de", name: "Deutsch", further: "ÄÖÜß", path: "language/german.txt" },
    Language { tag: "fr", name: "Français", further: "ÀÂÆÇÉÈÊËÎÏÔŒÙÛÜŸ", path: "language/french.txt" },
];

impl Language {
    pub fn tagged(tag: &str) -> Option<&'static Self> {
        LANGUAGES.iter().find(|language| language.tag == tag)
    }

    /// As [`crate::layers`] takes them.
    pub fn letters(&self) -> String {
        ('A'..='Z').chain(self.further.chars()).collect()
    }
}
