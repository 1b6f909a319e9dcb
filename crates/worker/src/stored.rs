//! What the library shows of a profile or a donor pack.

use attune_engine::{Profile, Source, TrialSet, pack};
use attune_messages::import::Reply;
use attune_store::library::{Content, Judgement};

pub fn describe(bytes: &[u8]) -> attune_engine::Result<Reply> {
    let opened = |content, trials: TrialSet, judgement| {
        let (simulated, source) =
            (trials.simulated, Source { name: String::new(), content: attune_engine::Content::Trials(trials) });
        Reply::Opened {
            content,
            simulated,
            judgement,
            notes: Vec::new(),
            labels: source.counts().into_iter().collect(),
        }
    };
    if pack::is_pack(bytes) {
        let trials = pack::from_bytes(bytes)?;
        return Ok(opened(Content::Pack { task: trials.setup.task, summary: summary(&trials) }, trials, None));
    }
    let profile = Profile::from_bytes(bytes)?;
    let judgement = profile.provenance.facts.get(Judgement::FACT).and_then(|name| Judgement::named(name));
    let trials = profile.trials();
    Ok(opened(
        Content::Profile { task: trials.setup.task, summary: summary(&trials), recording: None },
        trials,
        judgement,
    ))
}

/// Such as "80 trials of left, right on 8 channels".
pub fn summary(trials: &TrialSet) -> String {
    let count: usize = trials.visits.iter().map(|visit| visit.trials.len()).sum();
    format!("{count} trials of {} on {} channels", trials.setup.classes.join(", "), trials.setup.channels.len())
}
