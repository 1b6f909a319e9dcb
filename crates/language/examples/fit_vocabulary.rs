//! Prints a language's vocabulary for a JSON list of `{"word", "count"}`. `scripts/fit-vocabulary` runs it.

use std::error::Error;

use attune_language::{Language, fit};
use serde_json::Value;

fn main() -> Result<(), Box<dyn Error>> {
    let language =
        std::env::args().nth(1).and_then(|tag| Language::tagged(&tag)).ok_or("name a language by its tag")?;
    let entries: Vec<Value> = serde_json::from_reader(std::io::stdin().lock())?;
    let counts: Option<Vec<_>> =
        entries.iter().map(|entry| entry["word"].as_str().zip(entry["count"].as_u64())).collect();
    print!("{}", fit::vocabulary(language, counts.ok_or("every entry needs a word and a count")?));
    Ok(())
}
