//! Use: the keys or the tiles flash in rounds, until their evidence is enough for one.

use std::cell::RefCell;

use attune_messages::commands::Message;
use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::{Decision, Event, Mode, Reading};
use attune_signal::Marker;
use attune_tasks::board::{MOST_SHOWN, Surface};
use attune_tasks::p300::{SIDE, flash_round, key, layout, tile_round};
use attune_tasks::{Caption, Scene, Shown};

use super::{Spelling, flash};
use crate::session::centring::sit_still;
use crate::session::port::Outcome;
use crate::session::selections::{ROUNDING_S, refusal, selections};
use crate::session::using::{SHIFT_GAZE_S, Using};
use crate::tasks::selecting;
use crate::{Error, MarkerFault, Result};

/// A recording's marker for a flash. The names of its keys follow.
const FLASH: &str = "flash";

pub async fn run(using: &Using, spelling: &RefCell<Spelling>) -> Outcome<()> {
    let setup = spelling.borrow().setup.clone();
    spelling.borrow_mut().start(&mut using.port.stream());
    if let Some(rest) = using.introduce(&setup, sit_still).await? {
        spelling.borrow_mut().tether.recentre(|voters| voters.recentre(&rest));
    }
    let mut surface = match &using.mode {
        Mode::Replay(name, markers) => return replay(using, spelling, &flashes(name, markers)?, markers).await,
        Mode::Selecting(surface) => surface.clone(),
        _ => Surface::Keyboard,
    };
    loop {
        surface = match &surface {
            Surface::Words(words) => choose_tiles(using, spelling, &surface, words).await?,
            Surface::Resting => choose_tiles(using, spelling, &surface, &[String::new()]).await?,
            Surface::Keyboard | Surface::Calibrated => type_keys(using, spelling).await?,
        };
    }
}

/// Until the host lays out another surface, which it returns.
async fn choose_tiles(
    using: &Using,
    spelling: &RefCell<Spelling>,
    surface: &Surface,
    words: &[String],
) -> Outcome<Surface> {
    let (port, n_tiles) = (&using.port, words.len().min(MOST_SHOWN));
    if n_tiles == 0 {
        return Err(Error::EmptyBoard.into());
    }
    spelling.borrow_mut().lay_out(Some(n_tiles));
    let pace = spelling.borrow_mut().obey(Order::Read)?.pace;
    let flash_on = || {
        let round = tile_round(n_tiles, &mut port.random());
        port.start_showing(round.into_iter().map(|tiles| flash(tiles, pace)).collect());
    };
    loop {
        if let Some(next) = selecting::next_surface(using, surface).await? {
            return Ok(next);
        }
        if *surface == Surface::Resting {
            spelling.borrow_mut().expect_nobody();
        }
        flash_on();
        let mut decision = Decision::Open;
        while matches!(decision, Decision::Open | Decision::Spoiled(_)) && !port.has_new_surface() {
            let shown = port.trials_shown().await?;
            flash_on();
            port.signal_of(&shown).await?;
            let read = |stream: &mut _, is_sound| spelling.borrow_mut().read(stream, &shown, is_sound);
            decision =
                if port.has_new_surface() { Decision::Open } else { using.read(shown[0].onset_s, read).decision };
            let tile = decision.choice().map(|tile| (tile, words[tile].as_str(), words[tile].as_str()));
            selecting::announce_tile(using, decision, tile);
            using.note_use(tile.is_some() || *surface == Surface::Resting)?;
        }
        let pause = Scene::pause(SHIFT_GAZE_S);
        port.start_showing(vec![decision.choice().map_or(Scene::pause(0.0), |tile| pause.pointing_at(tile))]);
        using.let_it_show().await?;
        spelling.borrow_mut().tether.audit();
        port.scenes_shown().await?;
        selecting::close(using, surface, decision).await?;
    }
}

/// The same for the keyboard.
async fn type_keys(using: &Using, spelling: &RefCell<Spelling>) -> Outcome<Surface> {
    spelling.borrow_mut().lay_out(None);
    let (port, mut transcript) = (&using.port, spelling.borrow_mut().obey(Order::Read)?);
    // Half a round at a time, so that a key need not wait for the other half.
    let mut later_half = Vec::new();
    let mut flash_on = |transcript: &Transcript| {
        let mut lines = std::mem::take(&mut later_half);
        if lines.is_empty() {
            lines = flash_round(&layout(), &mut port.random());
            later_half = lines.split_off(lines.len() - SIDE);
        }
        port.start_showing(lines.into_iter().map(|keys| flash(keys, transcript.pace)).collect());
    };
    let mut n_written = transcript.draft.len();
    port.say(Caption::NextKey);
    port.tell(Event::Transcript(Box::new(transcript.clone())));
    flash_on(&transcript);
    loop {
        let shown = port.trials_shown().await?;
        // The flashes go on while the last ones' responses are still coming in.
        flash_on(&transcript);
        let choice;
        (choice, transcript) = read_flashes(using, spelling, &shown, false).await?;
        // A first word's keys stay provisional for minutes, and are use all the same.
        using.note_use(choice.is_some() || (transcript.events.has_moved_on && transcript.draft.len() > n_written))?;
        if transcript.events.has_moved_on {
            n_written = transcript.draft.len();
            let pause = Scene::pause(SHIFT_GAZE_S);
            port.start_showing(vec![match choice {
                Some(choice) => pause.pointing_at(choice),
                None => pause.saying(Caption::StillLearning),
            }]);
            using.let_it_show().await?;
            spelling.borrow_mut().tether.audit();
            port.scenes_shown().await?;
            port.tell(Event::Reading(Reading::of(Decision::Open)));
            if let Some(next) = selecting::next_surface(using, &Surface::Keyboard).await? {
                return Ok(next);
            }
            port.say(Caption::NextKey);
            flash_on(&transcript);
        }
    }
}

/// With no marker to say where a selection starts, the flashes are read as in use.
async fn replay(using: &Using, spelling: &RefCell<Spelling>, flashes: &[Shown], markers: &[Marker]) -> Outcome<()> {
    let selections = selections(markers);
    spelling.borrow_mut().lay_out(None);
    spelling.borrow_mut().obey(Order::Clear)?;
    for some in flashes.chunks(SIDE).filter(|_| selections.is_empty()) {
        read_flashes(using, spelling, some, false).await?;
        spelling.borrow_mut().tether.audit();
    }
    for selection in selections {
        spelling.borrow_mut().restart();
        spelling.borrow_mut().tether.audit();
        // The selection before may have been kept only now, as it was broken off.
        spelling.borrow_mut().obey(Order::Read)?;
        let needed_s = using.port.begun.trial_s + using.port.stream().offset.delay_s;
        let is_own = |flash: &&Shown| selection.holds(flash.onset_s, needed_s);
        for some in Vec::from_iter(flashes.iter().filter(is_own).cloned()).chunks(SIDE) {
            if read_flashes(using, spelling, some, true).await?.1.events.has_moved_on {
                break;
            }
        }
    }
    Ok(())
}

/// Returns the key that was chosen, if any. A marked selection gives at most one command.
async fn read_flashes(
    using: &Using,
    spelling: &RefCell<Spelling>,
    shown: &[Shown],
    is_marked: bool,
) -> Outcome<(Option<usize>, Transcript)> {
    let port = &using.port;
    port.signal_of(shown).await?;
    let read = |stream: &mut _, is_sound| spelling.borrow_mut().read(stream, shown, is_sound);
    let decision = using.read(shown[0].onset_s, read).decision;
    let (chosen, transcript) = (decision.choice(), spelling.borrow_mut().obey(Order::Read)?);
    let strokes = &transcript.events.strokes;
    for (index, (name, confidence)) in strokes.iter().cloned().enumerate() {
        let (command, choice) = (name.clone(), name);
        port.send(match !is_marked || (chosen.is_some() && index + 1 == strokes.len()) {
            true => Message::Command { command, choice, confidence },
            false => Message::Earlier { command, choice, confidence },
        });
    }
    // A provisional key is no command, but neither is the user idle.
    if chosen.is_some() || !transcript.events.has_moved_on {
        selecting::announce_key(using, decision, &transcript);
    }
    port.tell(Event::Transcript(Box::new(transcript.clone())));
    Ok((chosen, transcript))
}

fn flashes(name: &str, markers: &[Marker]) -> Result<Vec<Shown>> {
    let (mut flashes, most) = (Vec::new(), layout().len());
    for Marker { onset_s, label, .. } in markers {
        let mut words = label.split_whitespace();
        if words.next().is_some_and(|first| first.eq_ignore_ascii_case(FLASH)) {
            let unknown = |word: &str| {
                refusal(name, markers, MarkerFault::NoSuchKey { onset_s: *onset_s, word: word.to_owned() })
            };
            let keys: Vec<usize> = words.map(|word| key(word).ok_or_else(|| unknown(word))).collect::<Result<_>>()?;
            if keys.len() > most {
                return Err(refusal(name, markers, MarkerFault::TooManyKeys { onset_s: *onset_s, most }));
            }
            flashes.push(Shown { keys, ..Shown::at(*onset_s) });
        }
    }
    if flashes.is_empty() {
        return Err(refusal(name, markers, MarkerFault::NoFlash(FLASH)));
    }
    flashes.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    flashes.dedup_by(|later, earlier| later.onset_s - earlier.onset_s < ROUNDING_S && later.keys == earlier.keys);
    Ok(flashes)
}
