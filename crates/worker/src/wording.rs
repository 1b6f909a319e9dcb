//! What to do about a fault, in terms of the page's controls.

use attune_engine::{Remedy, Wording};
use attune_messages::Topic;

const IN_THE_TABLE: &str = "in the table of markers";
const ON_RECORDINGS: &str = "under Advanced on the Recordings page";

/// The words for the screens that ask about this topic.
pub fn controls(topic: Topic) -> Wording {
    match topic {
        Topic::Files | Topic::Library => |remedy| words(remedy, IN_THE_TABLE, ON_RECORDINGS),
        Topic::Lab => |remedy| words(remedy, IN_THE_TABLE, "under Advanced"),
        Topic::Import | Topic::Session | Topic::Training => {
            |remedy| words(remedy, "in the library: add the file there, and tick “Use as a donor”", ON_RECORDINGS)
        }
    }
}

/// `classes` and `settings` say where those are set.
fn words(remedy: Remedy, classes: &str, settings: &str) -> String {
    match remedy {
        Remedy::ClassesLike(example) => format!("as in {example}"),
        Remedy::MapClasses { .. } | Remedy::NameTrialMarker => format!("Map them {classes}"),
        Remedy::NameMarkerSource => "name it with “Read it differently”, or add the table too".into(),
        Remedy::NameChannels => "name the channels, as in C3,Cz,C4".into(),
        Remedy::ChooseChannels { most } => format!("choose 1 to {most} {settings}"),
        Remedy::SetLength => format!("Set another length {settings}"),
        Remedy::SetLengthOrSplit => format!("set its length {settings}, or cut long blocks there"),
        Remedy::KeepBlocksWhole => "a guided run does not cut long blocks".into(),
        Remedy::FewerTrials => "choose fewer under Advanced".into(),
    }
}
