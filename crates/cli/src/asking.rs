//! The importer's questions, with the flags that answer them.

use std::fmt::Write;

use attune_formats::intake::{About, Doubt};
use attune_formats::{Ask, Question, Unit};

pub fn doubt(Doubt { about, reason, choices }: &Doubt) -> String {
    let flag = if *about == About::Task { "--bids-task" } else { "--people" };
    let lines =
        choices.iter().map(|choice| format!("\n  {flag} {:<14} {}: {}", choice.answer, choice.title, choice.outcome));
    format!("{reason}\n\nRun it again with one of these:{}", lines.collect::<String>())
}

/// With its preview.
pub fn question(question: &Question) -> String {
    const SHOWN_COLUMNS: usize = 10;
    let mut text = format!("{question}\n");
    for row in std::iter::once(&question.preview.columns).chain(&question.preview.rows).filter(|row| !row.is_empty()) {
        text.push('\n');
        for cell in row.iter().take(SHOWN_COLUMNS) {
            let _ = write!(text, " {:>14.14}", cell.replace(char::is_control, " "));
        }
        text.push_str(if row.len() > SHOWN_COLUMNS { " ..." } else { "" });
    }
    text.push_str("\n\nRun it again with");
    let suggested = &question.suggested;
    for (ask, _) in &question.asks {
        let _ = match ask {
            Ask::Rate => write!(text, " --rate {}", suggested.rate_hz.map_or("HZ".into(), |rate| rate.to_string())),
            Ask::Unit => write!(text, " --unit {}", suggested.unit.map_or("uV|mV|V", Unit::symbol).replace('µ', "u")),
            Ask::Columns => {
                write!(text, " --columns {:?}", suggested.columns.as_ref().map_or("A,B".into(), |all| all.join(",")))
            }
            Ask::Stream(names) => write!(text, " --stream {:?}", names.first().map_or("NAME", String::as_str)),
            Ask::Markers(_) if suggested.marker_column.is_none() => write!(text, " --marker-column NAME"),
            Ask::Markers(_) => Ok(()),
            Ask::Shift => write!(text, " --marker-shift SECONDS"),
        };
    }
    if let Some(column) = &suggested.marker_column {
        let _ = write!(text, " --marker-column {column:?}");
    }
    for (ask, _) in &question.asks {
        let _ = match ask {
            Ask::Stream(names) if names.len() > 1 => write!(text, "\nThe choices are: {}.", names.join(", ")),
            Ask::Markers(names) => write!(text, "\nThe choices are: {}, or none.", names.join(", ")),
            _ => Ok(()),
        };
    }
    text
}
