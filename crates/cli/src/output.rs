//! Results to standard output; notes and errors to standard error. Text from a file reaches neither as a control code.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write};
use std::sync::Mutex;

use anyhow::{Context, Result};

/// The program ends once its reader has seen enough, as `head` does, and that is no error.
pub fn print(text: impl AsRef<str>) -> Result<()> {
    match std::io::stdout().write_all(lines(text.as_ref()).as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// One line on standard error.
pub fn say(text: impl AsRef<str>) {
    say_lines(&printable(text.as_ref()));
}

/// The work goes on even if nobody reads them.
pub fn say_lines(text: &str) {
    let _ = writeln!(std::io::stderr(), "{}", lines(text));
}

/// Each once, though a file may be read again.
pub fn print_notes(notes: &[String]) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let is_new = |note: &&String| SAID.lock().is_ok_and(|mut said| said.insert((*note).clone()));
    notes.iter().filter(is_new).for_each(|note| say(format!("note: {note}")));
}

/// With what a terminal would act on written as in JSON, which so stays valid.
pub fn printable(text: &str) -> String {
    let turns_text_around = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut printable = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() || turns_text_around(c) {
            true => printable += &format!("\\u{:04x}", u32::from(c)),
            false => printable.push(c),
        }
    }
    printable
}

fn lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}
