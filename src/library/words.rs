//! How the library speaks of what it holds.

use attune_store::results::Finding;

use super::{Content, Entry, Judgement};
use crate::components::counted;
use crate::platform::web::object;

/// The name of the first person, until they change it.
pub const USER_NAME: &str = "Me";
/// In its place, where someone has that name.
pub const GUEST_NAME: &str = "Guest";
pub const NOBODY: &str = "Nobody (a demonstration)";
pub const PACK_ENDING: &str = "attune-pack";
pub const PACK_WARNING: &str = "EEG can identify a person, much as a fingerprint can, and may hint at their health.";

pub fn size(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.0} kB", (bytes / 1e3).ceil()),
        ..1e9 => format!("{:.1} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ ..60 => format!("{whole} s"),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

/// In the user's own language and time zone.
pub fn date(unix_ms: f64) -> String {
    let style = object(&[("dateStyle", "medium".into()), ("timeStyle", "short".into())]);
    js_sys::Date::new(&unix_ms.into()).to_locale_string("default", &style).into()
}

/// Two lines below an entry's name.
pub fn details(entry: &Entry) -> String {
    let what = match &entry.content {
        Content::Person | Content::Journal { .. } | Content::Note { .. } => return date(entry.created_ms),
        Content::Recording(facts) => format!(
            "{} · {} · {}",
            duration(facts.duration_s()),
            counted(facts.channels.len(), "channel"),
            counted(facts.n_markers as usize, "marker")
        ),
        Content::Profile { task, summary, .. } => format!("{} profile · {summary}", attune_tasks::name(*task)),
        Content::OwnWords { count } => format!("{} that the speller has learnt", counted(*count as usize, "word")),
        Content::Board { words } => words.join(" · "),
        Content::Boards { summary } | Content::Result { summary } => summary.clone(),
        Content::Pack { task, summary } => format!("{} · {summary}", attune_tasks::name(*task)),
    };
    format!("{what}{}\n{} · {}", doubt(entry), date(entry.created_ms), size(entry.bytes as f64))
}

/// What was tested, and what that came to.
pub fn of_finding(finding: &Finding) -> (&'static str, String) {
    match finding {
        Finding::Alpha(None) => ("Alpha test", "Too little signal arrived".into()),
        Finding::Alpha(Some((it, _))) if !it.is_clear => {
            ("Alpha test", format!("No clear change: {:.1} times the power", it.ratio()))
        }
        Finding::Alpha(Some((it, _))) => {
            ("Alpha test", format!("{:.1} times the power, near {:.1} Hz", it.ratio(), it.peak_hz))
        }
        Finding::Calibration(it, _) => {
            (attune_tasks::name(it.task), format!("{} of {} right. {}", it.n_right, it.n_cues, it.verdict))
        }
    }
}

/// What to add to the description of a profile or a recording whose calibration proved no signal of the brain.
pub fn doubt(entry: &Entry) -> String {
    let doubt = entry.judgement.filter(|judgement| *judgement != Judgement::Proven);
    doubt.map(|judgement| format!(" · {}", judgement.name())).unwrap_or_default()
}

/// Such as "2 recordings and 1 profile".
pub fn holdings(entries: &[Entry]) -> String {
    let recordings = entries.iter().filter(|entry| entry.recording().is_some()).count();
    let packs = entries.iter().filter(|entry| matches!(entry.content, Content::Pack { .. })).count();
    let profiles = entries.iter().filter(|entry| matches!(entry.content, Content::Profile { .. })).count();
    let words = entries
        .iter()
        .filter_map(|entry| if let Content::OwnWords { count } = entry.content { Some(count as usize) } else { None });
    let boards =
        entries.iter().filter(|entry| matches!(entry.content, Content::Board { .. } | Content::Boards { .. })).count();
    let notes = entries.iter().filter(|entry| matches!(entry.content, Content::Note { .. })).count();
    let counts = [
        (recordings, "recording"),
        (profiles, "profile"),
        (packs, "donor pack"),
        (entries.iter().filter(|entry| entry.is_result()).count(), "result"),
        (boards, "board"),
        (notes, "note"),
        (words.sum(), "own word"),
    ];
    let parts: Vec<String> =
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(count, noun)).collect();
    match parts.split_last() {
        None => "nothing yet".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}

/// `name` without a file's ending.
pub fn stem(name: &str) -> &str {
    let is_ending = |old: &str| old.starts_with(char::is_alphabetic) && (old.len() <= 4 || old.starts_with("attune"));
    name.rsplit_once('.').filter(|(_, old)| is_ending(old)).map_or(name, |(stem, _)| stem)
}

/// `name` with this ending in place of any that it has.
pub fn file_name(name: &str, ending: &str) -> String {
    format!("{}.{ending}", stem(name).replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "-"))
}

/// Such as `Anna-2027-01-02-mi.attune`, by the user's own calendar.
pub fn personal_file_name(person: &str, unix_ms: f64, what: &str, ending: &str) -> String {
    let day = js_sys::Date::new(&unix_ms.into());
    let day = format!("{}-{:02}-{:02}", day.get_full_year(), day.get_month() + 1, day.get_date());
    file_name(&format!("{person}-{day}-{}.attune", stem(what)), ending)
}
