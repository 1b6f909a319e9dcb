//! The vocabulary of a language that ships.

use std::collections::BTreeMap;

use crate::letters::{APOSTROPHE, is_word};
use crate::{Language, capitals};

const MOST_WORDS: usize = 25_000;
/// English lists split contractions at the apostrophe. These are left of `don't`...
const BEFORE_T: &str = "DON DIDN DOESN ISN WASN AREN WEREN HASN HAVEN HADN WOULDN COULDN SHOULDN MUSTN NEEDN AIN";
/// ...and these of `we'll`.
const AFTER_APOSTROPHE: &str = "LL RE VE EM";
/// French lists have these without their apostrophe.
const ELIDED: &str = "C D J L M N QU S T";

/// What a language does not suggest.
struct Sieve {
    /// The single letters that are words. The others are not.
    letters: &'static str,
    /// Obscenities and slurs, until the user has written them: these, wherever in a word...
    coarse_parts: &'static str,
    /// ...and these, as words or their plurals.
    coarse_words: &'static str,
}

impl Sieve {
    fn of(tag: &str) -> Self {
        let (letters, coarse_parts, coarse_words) = match tag {
            "es" => (
                "A E O U Y",
                "FUCK MIERDA GILIPOLL MARICÓN MARICON PENDEJ CHINGA HIJUEPUT",
                "CABRÓN CABRONE COJONE COÑO CULO FOLLAR JODER JODIDA JODIDO MARICA POLLA PUTA PUTO SUDACA TETA VERGA ZORRA",
            ),
            "de" => (
                "",
                "FUCK FICKE FICKT SCHEIß SCHEISS ARSCH FOTZE WICHS HUREN SCHLAMPE SCHWUCHTEL",
                "FICK HURE KANAKE KANAKEN NEGER NUTTE NUTTEN TITTEN",
            ),
            "fr" => (
                "A À Y",
                "FUCK MERDE ENCUL CONNARD CONNASSE SALOP PUTAIN COUILLE",
                "BITE BOUGNOULE CHIER CON CONNE CUL NIQUE NIQUER NÈGRE PUTE PÉDÉ",
            ),
            _ => (
                "A I",
                "FUCK SHIT BITCH CUNT NIGG FAGG WHORE SLUT ASSHOLE COCKSUCK BLOWJOB GODDAM",
                "ASS ASSE BASTARD CHINK COCK DICK DICKHEAD DYKE FAG GOOK KIKE PRICK PUSSY RETARD RETARDED SPIC TIT TWAT",
            ),
        };
        Self { letters, coarse_parts, coarse_words }
    }

    fn passes(&self, word: &str) -> bool {
        // The German for a march holds one of the parts.
        let is_coarse = (self.coarse_parts.split(' ').any(|part| word.contains(part)) && !word.contains("MARSCH"))
            || lists(self.coarse_words, word)
            || word.strip_suffix('S').is_some_and(|one| lists(self.coarse_words, one));
        !is_coarse && (word.chars().count() > 1 || lists(self.letters, word))
    }
}

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The text that [`crate::Vocabulary::parse`] reads.
pub fn vocabulary<'a>(language: &Language, counts: impl IntoIterator<Item = (&'a str, u64)>) -> String {
    let (mut totals, sieve, letters) = (BTreeMap::<String, u64>::new(), Sieve::of(language.tag), language.letters());
    let is_typable =
        |word: &str| is_word(word) && word.chars().all(|letter| letter == APOSTROPHE || letters.contains(letter));
    for (word, count) in counts.into_iter().filter(|(_, count)| *count > 0) {
        for word in spelt(language.tag, capitals(word, language.tag)) {
            if is_typable(&word) && sieve.passes(&word) {
                *totals.entry(word).or_default() += count;
            }
        }
    }
    super::write(totals, MOST_WORDS)
}

/// The words that a keyboard writes for one of a list.
fn spelt(tag: &str, word: String) -> Vec<String> {
    match tag {
        "en" if lists(BEFORE_T, &word) => vec![word + "T"],
        "en" if lists(AFTER_APOSTROPHE, &word) => Vec::new(),
        "fr" if lists(ELIDED, &word) => vec![format!("{word}{APOSTROPHE}")],
        "fr" => word.split_inclusive(APOSTROPHE).map(String::from).collect(),
        _ => vec![word],
    }
}
