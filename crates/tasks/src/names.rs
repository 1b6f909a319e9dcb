//! Lists of names that a user has typed.

use std::ops::RangeInclusive;

/// The names, tidied and less the blank ones, or what is wrong with them. `noun` is what each one names.
pub fn read<'a>(
    names: impl IntoIterator<Item = &'a str>,
    noun: &str,
    count: RangeInclusive<usize>,
    longest: usize,
) -> Result<Vec<String>, String> {
    let tidy = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ");
    let names: Vec<String> = names.into_iter().map(tidy).filter(|name| !name.is_empty()).collect();
    if !count.contains(&names.len()) {
        return Err(format!("there must be {} to {} {noun}s, not {}", count.start(), count.end(), names.len()));
    }
    for (index, name) in names.iter().enumerate() {
        if name.chars().count() > longest {
            return Err(format!("the {noun} '{name}' has more than {longest} characters"));
        }
        if names[..index].iter().any(|earlier| earlier.to_lowercase() == name.to_lowercase()) {
            return Err(format!("two {noun}s say '{name}', and their commands could not be told apart"));
        }
    }
    Ok(names)
}
