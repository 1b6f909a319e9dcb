//! What to do about a fault, in terms of the command line's flags.

use attune_engine::{Error, Remedy};
use attune_headsets::replay::ReplayError;

pub fn flags(remedy: Remedy) -> String {
    match remedy {
        Remedy::ClassesLike(example) => format!("as in --classes {example}"),
        Remedy::MapClasses { needs_escapes: false } => "Map them with --classes".into(),
        Remedy::MapClasses { needs_escapes: true } => {
            "Map them with --classes, with a backslash before each comma or equals sign in a name".into()
        }
        Remedy::NameMarkerSource => "name it with --marker-column or --events".into(),
        Remedy::NameTrialMarker => "Name the one that starts a trial with --trial-marker".into(),
        Remedy::NameChannels => "name the channels, as in --channels C3,Cz,C4".into(),
        Remedy::ChooseChannels { most } => format!("choose 1 to {most} with --channels"),
        Remedy::SetLength => "Set another length with --seconds".into(),
        Remedy::SetLengthOrSplit => "set its length with --seconds, or cut long blocks with --split-blocks".into(),
        Remedy::KeepBlocksWhole => "a guided run does not take --split-blocks".into(),
        Remedy::FewerTrials => "lower --trials".into(),
    }
}

/// The error and each of its causes.
pub fn error(error: &anyhow::Error) -> String {
    let worded = |cause: &(dyn std::error::Error + 'static)| match (cause.downcast_ref(), cause.downcast_ref()) {
        (Some(error), _) => Error::worded(error, flags),
        (_, Some(ReplayError::OtherHeadset { found, .. })) => format!("{cause}; use --headset {found}"),
        _ => cause.to_string(),
    };
    error.chain().map(worded).collect::<Vec<_>>().join(": ")
}
