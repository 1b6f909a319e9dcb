//! Tiles that flicker.

use attune_tasks::board::{Board, KEYS};
use attune_tasks::p300::COMPLETIONS;
use leptos::prelude::*;

use crate::library::Library;
use crate::sitting::screen::Screen;
use crate::sitting::{captions, voice};
use crate::talk::{self, Writing};

/// Up to this many stand in a ring, and more along the edge of a square.
const MOST_IN_A_RING: usize = 5;
/// The row and column of each place on that edge, clockwise from the top left.
const EDGE: [(u8, u8); 12] =
    [(1, 1), (1, 2), (1, 3), (1, 4), (2, 4), (3, 4), (4, 4), (4, 3), (4, 2), (4, 1), (3, 1), (2, 1)];
const SMALL_EDGE: [(u8, u8); 8] = [(1, 1), (1, 2), (1, 3), (2, 3), (3, 3), (3, 2), (3, 1), (2, 1)];

fn tile(
    screen: Screen,
    (index, class): (usize, usize),
    label: Signal<String>,
    kind: &'static str,
    place: String,
) -> AnyView {
    let glow = Signal::derive(move || screen.glow.with(|glow| glow.get(index).copied().unwrap_or(0.0)));
    let classes =
        Signal::derive(move || format!("{kind} {}", if screen.cue.get() == Some(class) { "cued" } else { "" }));
    talk::tile(label, None, Some(glow), classes, place)
}

/// A calibration's tiles stand around the dot, where the eyes rest.
pub fn board(screen: Screen, board: &Board) -> AnyView {
    let classes: Vec<usize> = board.tiles.iter().map(|tile| tile.class).collect();
    let (count, phrases) = (classes.len(), voice::phrases(Library::get()));
    let (edge, side): (&[(u8, u8)], _) = match count {
        _ if count <= MOST_IN_A_RING || count > EDGE.len() => (&[], count.max(3)),
        _ if count <= SMALL_EDGE.len() => (&SMALL_EDGE, 3),
        _ => (&EDGE, 4),
    };
    let placed = |index: usize| {
        let place = match edge.get(index * edge.len() / count) {
            Some((row, column)) => format!("grid-area: {row} / {column}"),
            None if count == 2 => format!("--turn: {}turn", 0.5 * index as f64 - 0.25),
            None => format!("--turn: {}turn", (index as f64 - 1.0) / count as f64),
        };
        tile(screen, (index, classes[index]), Signal::stored(captions::tile_name(index, phrases)), "", place)
    };
    let tiles = (0..count).map(placed).collect_view();
    view! {
        <div class="board" class:ring=edge.is_empty() class:three=count == 3 role="img" aria-label="Tiles around a dot" style=format!("--count: {side}")>
            {tiles}
            <div class="dot" class:cued=move || screen.cue.get().is_some_and(|cue| !classes.contains(&cue))></div>
        </div>
    }
    .into_any()
}

pub fn keyboard(screen: Screen, board: &Board, writing: Writing) -> AnyView {
    let key = |(index, name): (usize, &'static str)| {
        let class = board.tiles[index].class;
        let kind = if COMPLETIONS.contains(&name) { "completion" } else { "" };
        tile(
            screen,
            (index, class),
            writing.held_label(name, index, move || screen.cue.get() == Some(class)),
            kind,
            String::new(),
        )
    };
    view! {
        <div class="board keys" role="img" aria-label="A keyboard that flickers">
            {KEYS.into_iter().enumerate().map(key).collect_view()}
        </div>
    }
    .into_any()
}
