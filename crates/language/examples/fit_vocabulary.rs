//! Prints the vocabulary for a JSON list of `{"word", "count"}`. `scripts/fit-vocabulary` runs it.

use std::error::Error;

use serde_json::Value;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name the JSON file of words and counts")?;
    let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let entries: Vec<Value> = serde_json::from_str(&text).map_err(|error| format!("{path}: {error}"))?;
    let counts: Option<Vec<_>> =
        entries.iter().map(|entry| entry["word"].as_str().zip(entry["count"].as_u64())).collect();
    print!("{}", attune_language::fit::vocabulary(counts.ok_or("every entry needs a word and a count")?));
    Ok(())
}
