//! What the middle of the stage shows for each task.

use attune_messages::live::stimulus::{DELETE, KEYS, SPACE};
use attune_messages::live::{Begun, LEFT};
use attune_signal::Task;
use leptos::prelude::*;

const TILES: [&str; 3] = ["Yes", "No", "Help"];

/// A profile made from files may have more flickers than the board has words.
pub fn tile_label(tile: usize) -> String {
    TILES.get(tile).map_or_else(|| (tile + 1).to_string(), |&label| label.to_owned())
}

/// A script sets these, and the scene follows within the same frame.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub caption: RwSignal<String>,
    pub practising: RwSignal<bool>,
    /// The class or key that is pointed out.
    pub cue: RwSignal<Option<usize>>,
    /// A bit for each key of the speller.
    lit: RwSignal<u64>,
    /// The opacity of each flicker; none between trials.
    pub glow: RwSignal<Vec<f64>>,
}

impl Screen {
    pub fn say(self, caption: impl Into<String>) {
        let caption = caption.into();
        if *self.caption.read_untracked() != caption {
            self.caption.set(caption);
        }
    }

    pub fn light(self, keys: &[usize]) {
        let lit = keys.iter().fold(0, |bits, key| bits | 1 << key);
        if self.lit.get_untracked() != lit {
            self.lit.set(lit);
        }
    }

    pub fn clear(self) {
        self.practising.set(false);
        self.cue.set(None);
        self.light(&[]);
        self.glow.set(Vec::new());
    }

    pub fn scene(self, begun: &Begun) -> AnyView {
        match begun.task {
            Task::MotorImagery => self.arrows(begun).into_any(),
            Task::P300 => self.speller().into_any(),
            Task::Ssvep => self.board(begun).into_any(),
        }
    }

    /// The arrow is small and central, so that the eyes need not move.
    fn arrows(self, begun: &Begun) -> impl IntoView + use<> {
        let left = begun.classes.iter().position(|class| class.eq_ignore_ascii_case(LEFT));
        let side = move || self.cue.get().map(|cue| if Some(cue) == left { "left" } else { "right" });
        view! {
            <svg class="imagery" viewBox="-50 -50 100 100" aria-hidden="true" data-side=side style=format!("--trial: {}s", begun.trial_s)>
                <circle class="track" r="46" />
                <circle class="timer" r="46" pathLength="1" />
                <path class="cross" d="M-9 0H9M0-9V9" />
                <path class="arrow" d="M-22 0h44M5-17 22 0 5 17" />
            </svg>
        }
    }

    fn speller(self) -> impl IntoView {
        let key = |(index, name): (usize, &'static str)| {
            view! {
                <span
                    class:word=matches!(name, SPACE | DELETE)
                    class:lit=move || (self.lit.get() >> index) & 1 == 1
                    class:cued=move || self.cue.get() == Some(index)
                >
                    {name}
                </span>
            }
        };
        view! { <div class="speller" role="img" aria-label="A grid of letters">{KEYS.into_iter().enumerate().map(key).collect_view()}</div> }
    }

    /// The tiles stand in a ring around the dot, where the eyes rest.
    fn board(self, begun: &Begun) -> impl IntoView + use<> {
        let classes: Vec<usize> = begun.flickers.iter().map(|&(class, _)| class).collect();
        let count = classes.len();
        let tile = |(tile, &class): (usize, &usize)| {
            let opacity = move || format!("{:.3}", self.glow.with(|glow| glow.get(tile).copied().unwrap_or(0.0)));
            let turn = format!("--turn: {}turn", (tile as f64 - 1.0) / count as f64);
            view! {
                <div class="flicker" class:cued=move || self.cue.get() == Some(class) style=turn>
                    <div class="light" style:opacity=opacity></div>
                    <span>{tile_label(tile)}</span>
                </div>
            }
        };
        let tiles = classes.iter().enumerate().map(tile).collect_view();
        view! {
            <div class="board" role="img" aria-label="Tiles around a dot" style=format!("--count: {}", count.max(3))>
                {tiles}
                <div class="dot" class:cued=move || self.cue.get().is_some_and(|cue| !classes.contains(&cue))></div>
            </div>
        }
    }
}
