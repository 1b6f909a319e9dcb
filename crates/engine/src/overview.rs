//! What a calibration will read of its files, in words for the user.

use attune_signal::montage;

use crate::cutting::Cutting;
use crate::plan::marked_length_s;
use crate::{Epoching, Note, Participant, Plan, Result, Source};

/// Which channels are used, and where each trial lies; then whatever is passed over.
pub fn describe(plan: &Plan, user: &[Source], donors: &[Participant]) -> Result<([String; 2], Vec<Note>)> {
    let cutting = Cutting::of(plan)?;
    let (user, donors) = (cutting.sources(user), cutting.people(&donors[..donors.len().min(1)]));
    let epoching = plan.epoching(&user, &donors)?;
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
    let guides = donors.first().filter(|_| user.is_empty()).map_or(&user, |donor| &donor.sources);
    Ok((sentences, passed_over(plan, &epoching, guides)))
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
