//! Choosing and typing: tiles that flicker, or a keyboard of them.

mod settings;
mod tiles;

use std::rc::Rc;

use attune_tasks::Begun;
use attune_tasks::board::{Board, Surface};
use leptos::prelude::*;

use super::look::Look;
use crate::components::Glyph;
use crate::sitting::Sitting;
use crate::sitting::commands::Commands;
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use crate::talk::{Lights, Talk};
use settings::FastChoice;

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
        talking(commands, begun, false)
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
        talking(commands, begun, true)
    }
}

fn talking(commands: Commands, begun: &Begun, starts_at_keyboard: bool) -> Rc<dyn Usage> {
    let (Sitting { screen, outlook, .. }, begun) = (Sitting::get(), begun.clone());
    let has_keyboard = Signal::derive(move || starts_at_keyboard || outlook.read().carries_keyboard);
    let keys = Board::of(&begun, &Surface::Keyboard);
    let talk = Talk::new(None, has_keyboard, starts_at_keyboard);
    let mut lights = Lights::new(talk, commands.presenter, move |writing| tiles::keyboard(screen, &keys, writing));
    lights.replayed = Some(Box::new(move || Choose.stimuli(screen, &begun)));
    Rc::new(lights)
}
