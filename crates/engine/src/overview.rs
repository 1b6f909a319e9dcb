//! What a calibration will read of its files, in words for the user.

use attune_signal::montage;

use crate::cutting::Cutting;
use crate::plan::marked_length_s;
use crate::{Epoching, Note, Participant, People, Plan, Result, Source, UNLABELLED, listed, trials};

/// That of the user's files, or where they leave it open, of the first donor's.
pub(crate) fn epoching(plan: &Plan, user: &[Source], donors: &(impl People + ?Sized)) -> Result<Epoching> {
    let cutting = Cutting::of(plan)?;
    let is_open = user.iter().flat_map(Source::labels).all(|label| label == UNLABELLED);
    let first = (is_open && donors.count() > 0).then(|| donors.person(0)).transpose()?;
    plan.epoching(&cutting.sources(user), &first.map_or_else(Vec::new, |donor| cutting.sources(&donor.sources)))
}

/// A person's classes, and how many trials their files mark of each.
fn census(plan: &Plan, epoching: &Epoching, person: &Participant) -> Result<String> {
    let mut counts = vec![0; epoching.setup.classes.len()];
    for source in trials::usable(epoching, &Cutting::of(plan)?.sources(&person.sources), &mut Vec::new())? {
        for (label, count) in source.counts() {
            epoching.markers.class_of(&label).into_iter().for_each(|class| counts[class] += count);
        }
    }
    let classes = epoching.setup.classes.iter().zip(counts).map(|(class, count)| format!("{count} {class}"));
    Ok(format!("Trials of {}: {}.", person.name, listed(classes)))
}

/// Each user's trials, which channels are used, and where each trial lies; then whatever is passed over.
pub fn describe(
    plan: &Plan,
    users: &[Participant],
    donors: &(impl People + ?Sized),
) -> Result<(Vec<String>, Vec<Note>)> {
    let (cutting, user) = (Cutting::of(plan)?, users.first().map_or(&[][..], |user| &user.sources));
    let epoching = epoching(plan, user, donors)?;
    let start = match cutting.start_s {
        0.0 => "at its marker".to_owned(),
        start_s => format!("{} s {} its marker", start_s.abs(), if start_s < 0.0 { "before" } else { "after" }),
    };
    let pieces = if cutting.piece_s.is_some() { " Longer markers are cut into several." } else { "" };
    let sentences = [
        format!("Channels used, in µV: {}.", epoching.setup.channels.join(", ")),
        format!(
            "Each trial starts {start}, and lasts {} s.{pieces}",
            (1000.0 * epoching.setup.trial_s).round() / 1000.0
        ),
    ];
    let counts = users.iter().filter(|user| !user.sources.is_empty()).map(|user| census(plan, &epoching, user));
    let sentences = counts.chain(sentences.map(Ok)).collect::<Result<_>>()?;
    Ok((sentences, passed_over(plan, &epoching, &cutting.sources(user))))
}

/// The channels of `sources` that the epoching leaves out, and a length of their markers that it does not go by.
pub(crate) fn passed_over(plan: &Plan, epoching: &Epoching, sources: &[Source]) -> Vec<Note> {
    let (mut unused, mut notes) = (Vec::<String>::new(), Vec::new());
    for name in sources.iter().flat_map(Source::channels) {
        if montage::find(&epoching.setup.channels, name).or(montage::find(&unused, name)).is_none() {
            unused.push(name.clone());
        }
    }
    if !unused.is_empty() {
        let why = if plan.channels.is_some() { "" } else { ", as their place is not known or a file lacks them" };
        notes.push(Note::Remark(format!("Channels not used{why}: {}.", unused.join(", "))));
    }
    let trial_s = epoching.setup.trial_s;
    if let Some(marked_s) =
        marked_length_s(sources, &epoching.markers).filter(|marked_s| plan.trial_s.is_none() && *marked_s < trial_s)
    {
        notes.push(Note::ShortMarkers { marked_s, trial_s });
    }
    notes
}
