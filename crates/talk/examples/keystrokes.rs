//! Prints the share of selections that completions save on the text of standard input, for a language's tag. The
//! writer makes no slip, and takes a completion as soon as it is their word. `scripts/fit-vocabulary` runs it.

use std::error::Error;

use attune_language::{Language, capitals};
use attune_messages::session::keyboard::Order;
use attune_talk::Keyboard;
use attune_tasks::{board, p300};

/// Each word is written on a new keyboard's text, so that none is learnt.
fn selections(keyboard: &mut Keyboard, word: &str, completes: bool) -> Result<usize, Box<dyn Error>> {
    let mut count = 0;
    for (at, letter) in word.char_indices() {
        keyboard.obey(Order::Resume(word[..at].into()))?;
        let transcript = keyboard.transcript();
        if completes && transcript.completions.iter().any(|completion| completion == word) {
            return Ok(count + 1);
        }
        count += if transcript.hidden_keys.contains(&letter.to_string()) { 2 } else { 1 };
    }
    Ok(count + usize::from(!word.ends_with('\'')))
}

fn main() -> Result<(), Box<dyn Error>> {
    let language =
        std::env::args().nth(1).and_then(|tag| Language::tagged(&tag)).ok_or("name a language by its tag")?;
    let text = capitals(&std::io::read_to_string(std::io::stdin())?, language.tag).replace('’', "'");
    let runs = text.split(|character: char| !character.is_alphabetic() && character != '\'');
    let words: Vec<&str> = runs.flat_map(|run| run.split_inclusive('\'')).collect();
    print!("{}, {} words:", language.name, words.len());
    for keys in [&p300::ALL_KEYS[..], &board::KEYS] {
        let mut keyboard = Keyboard::new(keys);
        keyboard.obey(Order::Letters(language.letters()))?;
        let vocabulary = Some(std::fs::read_to_string(format!("public/{}", language.path))?);
        keyboard.obey(Order::Language { vocabulary, own_words: String::new() })?;
        let mut total =
            |completes| words.iter().map(|word| selections(&mut keyboard, word, completes)).sum::<Result<usize, _>>();
        print!(" {:.1} % on {} keys", 100.0 - 100.0 * total(true)? as f64 / total(false)? as f64, keys.len());
    }
    println!();
    Ok(())
}
