//! Choosing: a board of tiles that flicker.

use std::rc::Rc;

use attune_tasks::ssvep::tile_label;
use attune_tasks::{Begun, Intent};
use leptos::prelude::*;

use super::{Look, Usage};
use crate::components::Glyph;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;

pub struct Choose;

impl Look for Choose {
    fn glyph(&self) -> Glyph {
        Glyph::Sun
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        board(screen, begun).into_any()
    }

    fn usage(&self, _: Commands, begun: &Begun) -> Rc<dyn Usage> {
        Rc::new(Choosing { n_tiles: begun.flickers.len() })
    }
}

/// The tiles stand in a ring around the dot, where the eyes rest.
fn board(screen: Screen, begun: &Begun) -> impl IntoView + use<> {
    let classes: Vec<usize> = begun.flickers.iter().map(|&(class, _)| class).collect();
    let count = classes.len();
    let tile = |(tile, &class): (usize, &usize)| {
        let opacity = move || format!("{:.3}", screen.glow.with(|glow| glow.get(tile).copied().unwrap_or(0.0)));
        let turn = format!("--turn: {}turn", (tile as f64 - 1.0) / count as f64);
        view! {
            <div class="flicker" class:cued=move || screen.cue.get() == Some(class) style=turn>
                <div class="light" style:opacity=opacity></div>
                <span>{tile_label(tile)}</span>
            </div>
        }
    };
    let tiles = classes.iter().enumerate().map(tile).collect_view();
    view! {
        <div class="board" role="img" aria-label="Tiles around a dot" style=format!("--count: {}", count.max(3))>
            {tiles}
            <div class="dot" class:cued=move || screen.cue.get().is_some_and(|cue| !classes.contains(&cue))></div>
        </div>
    }
}

struct Choosing {
    n_tiles: usize,
}

impl Usage for Choosing {
    fn presenter(&self, presenter: Presenter) -> AnyView {
        let tiles = (0..self.n_tiles).map(|tile| (tile + 1, tile_label(tile), Intent::Attend(tile)));
        let wish = |(number, label, intent): (usize, _, _)| Wish {
            key: number.to_string(),
            cap: number.to_string(),
            label,
            intent,
        };
        presenter.buttons(tiles.chain([(0, "Rest".to_owned(), Intent::Rest)]).map(wish).collect())
    }
}
