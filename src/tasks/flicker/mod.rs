//! Choosing and typing: a board of tiles that flicker, or a keyboard of them.

mod settings;
mod tiles;

use std::rc::Rc;

use attune_messages::session::{Event, Mode};
use attune_tasks::board::{Board, KEYS, Surface};
use attune_tasks::{Begun, Intent};
use leptos::prelude::*;

use super::look::Look;
use super::writing::{Settings, Text, Typist, Writing, Written};
use crate::components::Glyph;
use crate::sitting::Sitting;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use settings::{BoardEditor, FastChoice, SurfaceChoice, Typed, own_words, usual_words};

/// The presenter's key for each tile.
const PRESENTER_KEYS: &str = "123456789abc";

pub struct Choose;

impl Look for Choose {
    fn glyph(&self) -> Glyph {
        Glyph::Sun
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        tiles::board(screen, &Board::of(begun, &Surface::Calibrated))
    }

    fn settings(&self, rate_hz: f64) -> Option<AnyView> {
        Some(view! { <FastChoice rate_hz /> }.into_any())
    }

    fn usage(&self, commands: Commands, begun: &Begun) -> Rc<dyn Usage> {
        Choosing::start(commands, begun, false, Surface::Calibrated)
    }
}

pub struct Type;

impl Look for Type {
    fn glyph(&self) -> Glyph {
        Glyph::Keyboard
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        Choose.stimuli(screen, begun)
    }

    fn usage(&self, commands: Commands, begun: &Begun) -> Rc<dyn Usage> {
        Choosing::start(commands, begun, true, Surface::Words(usual_words()))
    }
}

struct Choosing {
    sitting: Sitting,
    begun: Begun,
    /// Until the user has a board of their own.
    usual_board: Surface,
    /// Whether the keyboard is picked.
    types: RwSignal<bool>,
    typed: Typed,
    writing: Writing,
    typist: Typist,
}

impl Choosing {
    fn start(commands: Commands, begun: &Begun, types: bool, usual_board: Surface) -> Rc<dyn Usage> {
        let (sitting, types) = (Sitting::get(), RwSignal::new(types));
        let writing = Writing::new(types.into());
        let typist = Typist::new(&KEYS, commands.presenter, writing.transcript);
        Rc::new(Self { sitting, begun: begun.clone(), usual_board, types, typed: Typed::default(), writing, typist })
    }

    /// `None` while the typed words make no board. Reactive.
    fn wanted_surface(&self) -> Option<Surface> {
        let Sitting { receiver, link, library, .. } = self.sitting;
        match link.preset.get().board.map(Ok).or_else(|| own_words(library, self.typed)) {
            // A recording holds the responses to its own flickers.
            _ if receiver.played().is_some() => Some(Surface::Calibrated),
            _ if self.types.get() => Some(Surface::Keyboard),
            Some(words) => words.ok().map(Surface::Words),
            None => Some(self.usual_board.clone()),
        }
    }

    fn surface(&self) -> Surface {
        untrack(|| self.wanted_surface()).unwrap_or_default()
    }

    fn board(&self) -> Board {
        Board::of(&self.begun, &self.surface())
    }
}

impl Usage for Choosing {
    fn hear(&self, event: &Event) {
        if let Event::Transcript(transcript) = event {
            self.writing.hear(transcript);
            self.typist.hear(event);
        }
    }

    fn is_ready(&self) -> bool {
        self.wanted_surface().is_some()
    }

    fn spells(&self) -> bool {
        self.surface() == Surface::Keyboard
    }

    fn mode(&self) -> Mode {
        Mode::Flickering(self.surface())
    }

    fn stage(&self) -> Option<AnyView> {
        Some(match self.surface() {
            Surface::Keyboard => tiles::keyboard(self.sitting.screen, &self.board(), self.writing),
            _ => tiles::board(self.sitting.screen, &self.board()),
        })
    }

    fn feedback(&self) -> Option<AnyView> {
        (self.surface() == Surface::Keyboard).then(|| view! { <Text writing=self.writing /> }.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let Self { sitting, types, typed, writing, .. } = *self;
        let view = view! {
            <Show when=move || sitting.receiver.played().is_none()>
                <SurfaceChoice types />
                <Written writing />
                <Show when=move || types.get() fallback=move || view! { <BoardEditor typed /> }><Settings writing paces=Vec::new() /></Show>
            </Show>
        };
        Some(view.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        if self.surface() == Surface::Keyboard {
            return self.typist.view().into_any();
        }
        let tiles = PRESENTER_KEYS.chars().zip(self.board().tiles).enumerate();
        let wishes = tiles.map(|(index, (key, tile))| (key, tile.word, Intent::Attend(index)));
        let wish = |(key, label, intent): (char, _, _)| Wish {
            key: key.into(),
            cap: key.to_ascii_uppercase().into(),
            label,
            intent,
        };
        presenter.buttons(wishes.chain([('0', "Rest".to_owned(), Intent::Rest)]).map(wish).collect())
    }
}
