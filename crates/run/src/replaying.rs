//! Use on a recording, whose markers say when a selection started and what flashed.

use attune_messages::live::Request;
use attune_messages::live::keyboard::Order;
use attune_signal::Marker;
use attune_tasks::board::Surface;
use attune_tasks::ssvep::{FIRST_LOOK_S, LONGEST_TRIALS, LOOK_STEP_S};
use attune_tasks::{Begun, Pacing, Shown};

use crate::Message;
use crate::flickering::watch;
use crate::port::{Outcome, Port};
use crate::questions::answer;
use crate::typing;
use crate::using::{IDLE, announce, hold};

/// Starts a selection, which gives at most one command.
pub const SELECT: &str = "select";
/// Is followed by the names of the keys that flashed.
pub const FLASH: &str = "flash";
/// Files round their markers' times.
const ROUNDING_S: f64 = 1e-3;

/// Fails, in words for the user, if these markers cannot drive the task.
pub fn check(begun: &Begun, markers: &[Marker]) -> Result<(), String> {
    let window_s = match begun.paradigm().pacing() {
        Pacing::Single => FIRST_LOOK_S.min(begun.trial_s),
        _ => begun.paradigm().window_s(begun.trial_s),
    };
    match begun.paradigm().pacing() {
        Pacing::Single if selections(markers).is_empty() => {
            Err(format!("no marker '{SELECT}' says when a flicker starts"))
        }
        Pacing::Rounds { .. } if flashes(begun, markers)?.is_empty() => {
            Err(format!("no marker such as '{FLASH} A B C D E F' says which keys flashed"))
        }
        Pacing::Rounds { .. } => Ok(()),
        _ => match selections(markers).iter().find(|selection| !selection.holds(selection.from_s, window_s)) {
            Some(Selection { from_s, .. }) => Err(format!(
                "the selection at {from_s} s is shorter than the {window_s} s that the profile reads at once"
            )),
            None => Ok(()),
        },
    }
}

pub(crate) async fn replay(port: &Port, markers: &[Marker]) -> Outcome<()> {
    let (begun, selections) = (&port.begun, selections(markers));
    let flashes = flashes(begun, markers).unwrap_or_default();
    port.say(IDLE);
    match begun.paradigm().pacing() {
        Pacing::Continuous { step_s } if selections.is_empty() => {
            return hold(port, port.feed.start_s, |end_s| end_s + step_s).await;
        }
        Pacing::Single => drop(port.ask(Request::Surface(Surface::Calibrated)).await?),
        Pacing::Rounds { len } => {
            typing::order(port, Order::Clear).await?;
            if selections.is_empty() {
                return typing::replay_freely(port, flashes.chunks(len)).await;
            }
        }
        _ => {}
    }
    for selection in selections {
        port.ask(Request::Restart).await?;
        let fits = |shown: &Shown| selection.holds(shown.onset_s, begun.trial_s);
        match begun.paradigm().pacing() {
            Pacing::Continuous { step_s } => {
                let to_s = selection.to_s.min(selection.next_s) + ROUNDING_S;
                answer(port, selection.from_s, to_s, |end_s| end_s + step_s, Message::label).await?;
            }
            Pacing::Rounds { len } => {
                let own: Vec<Shown> = flashes.iter().filter(|flash| fits(flash)).cloned().collect();
                typing::replay_selection(port, own.chunks(len)).await?;
            }
            Pacing::Single => {
                let room_s = selection.to_s - selection.from_s;
                let limit_s = match room_s + ROUNDING_S {
                    room_s if (begun.trial_s..begun.trial_s + LOOK_STEP_S).contains(&room_s) => begun.trial_s,
                    room_s => ((room_s / LOOK_STEP_S).floor() * LOOK_STEP_S).min(LONGEST_TRIALS * begun.trial_s),
                };
                announce(port, watch(port, Shown::at(selection.from_s), limit_s, false).await?);
            }
        }
    }
    Ok(())
}

struct Selection {
    from_s: f64,
    to_s: f64,
    /// The start of the next one.
    next_s: f64,
}

impl Selection {
    fn holds(&self, onset_s: f64, trial_s: f64) -> bool {
        (self.from_s..self.next_s).contains(&(onset_s + ROUNDING_S)) && onset_s + trial_s <= self.to_s + ROUNDING_S
    }
}

/// One with no duration lasts until the next.
fn selections(markers: &[Marker]) -> Vec<Selection> {
    let mut starts: Vec<&Marker> =
        markers.iter().filter(|marker| marker.label.trim().eq_ignore_ascii_case(SELECT)).collect();
    starts.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    starts.dedup_by_key(|marker| marker.onset_s);
    let selection = |(index, marker): (usize, &&Marker)| {
        let next_s = starts.get(index + 1).map_or(f64::INFINITY, |next| next.onset_s);
        let to_s = if marker.duration_s > 0.0 { marker.onset_s + marker.duration_s } else { next_s };
        Selection { from_s: marker.onset_s, to_s, next_s }
    };
    starts.iter().enumerate().map(selection).collect()
}

fn flashes(begun: &Begun, markers: &[Marker]) -> Result<Vec<Shown>, String> {
    let known = begun.paradigm().keyboard();
    if known.is_empty() {
        return Ok(Vec::new());
    }
    let mut flashes = Vec::new();
    for marker in markers {
        let mut words = marker.label.split_whitespace();
        if words.next().is_some_and(|first| first.eq_ignore_ascii_case(FLASH)) {
            let key = |name: &str| {
                let unknown = || format!("the flash at {} s names '{name}', which is no key", marker.onset_s);
                known.iter().position(|key| key.eq_ignore_ascii_case(name)).ok_or_else(unknown)
            };
            flashes.push(Shown { keys: words.map(key).collect::<Result<_, _>>()?, ..Shown::at(marker.onset_s) });
        }
    }
    flashes.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    Ok(flashes)
}
