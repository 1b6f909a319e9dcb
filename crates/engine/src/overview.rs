//! What a calibration will read of its files, in words for the user.

use attune_signal::montage;

use crate::cutting::Cutting;
use crate::plan::marked_length_s;
use crate::{Layout, Person, Plan, Result, Source};

/// Which channels are used, and where each trial lies; then whatever is [passed over](passed_over).
pub fn describe(plan: &Plan, user: &[Source], donors: &[Person]) -> Result<Vec<String>> {
    let cutting = Cutting::of(plan)?;
    let (user, donors) = (cutting.sources(user), cutting.people(&donors[..donors.len().min(1)]));
    let layout = plan.layout(&user, &donors)?;
    let start = match cutting.start_s {
        0.0 => "at its marker".to_owned(),
        start_s => format!("{} s {} its marker", start_s.abs(), if start_s < 0.0 { "before" } else { "after" }),
    };
    let pieces = if cutting.piece_s.is_some() { " Longer markers are cut into several." } else { "" };
    let mut sentences = vec![
        format!("Channels used, in µV: {}.", layout.setup.channels.join(", ")),
        format!("Each trial starts {start}, and lasts {} s.{pieces}", (1000.0 * layout.setup.trial_s).round() / 1000.0),
    ];
    sentences.extend(passed_over(
        plan,
        &layout,
        donors.first().filter(|_| user.is_empty()).map_or(&user, |donor| &donor.sources),
    ));
    Ok(sentences)
}

/// The channels of `sources` that the layout leaves out, and a length of their markers that it does not go by.
pub fn passed_over(plan: &Plan, layout: &Layout, sources: &[Source]) -> Vec<String> {
    let (mut unused, mut notes) = (Vec::<String>::new(), Vec::new());
    for name in sources.iter().flat_map(Source::channels) {
        if montage::find(&layout.setup.channels, name).or(montage::find(&unused, name)).is_none() {
            unused.push(name.clone());
        }
    }
    if !unused.is_empty() {
        let why = if plan.channels.is_some() { "" } else { ", as their place is not known or a file lacks them" };
        notes.push(format!("Channels not used{why}: {}.", unused.join(", ")));
    }
    let trial_s = layout.setup.trial_s;
    if let Some(marked_s) =
        marked_length_s(sources, &layout.markers).filter(|marked_s| plan.trial_s.is_none() && *marked_s < trial_s)
    {
        notes.push(format!(
            "The markers last {marked_s:.2} s, too short for this task, so each is taken as the start of a trial of {trial_s} s. \
             Set another length with --seconds."
        ));
    }
    notes
}
