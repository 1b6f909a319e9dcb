//! Steering: an arrow to follow, and a glider to fly.

mod game;

use std::rc::Rc;

use attune_messages::live::Reading;
use attune_tasks::imagery::LEFT;
use attune_tasks::{Begun, Imagery, Intent};
use leptos::prelude::*;

use super::{Look, Usage};
use crate::components::Glyph;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;
use game::{Game, Sky};

pub struct Steer;

impl Look for Steer {
    fn glyph(&self) -> Glyph {
        Glyph::Steer
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        arrows(screen, begun).into_any()
    }

    fn usage(&self, commands: Commands, _: &Begun) -> Rc<dyn Usage> {
        Rc::new(Flight { level: commands.level, game: RwSignal::default() })
    }
}

/// The arrow is small and central, so that the eyes need not move.
fn arrows(screen: Screen, begun: &Begun) -> impl IntoView + use<> {
    let left = begun.class(LEFT);
    let side = move || screen.cue.get().map(|cue| if Some(cue) == left { "left" } else { "right" });
    view! {
        <svg class="imagery" viewBox="-50 -50 100 100" aria-hidden="true" data-side=side style=format!("--trial: {}s", begun.trial_s)>
            <circle class="track" r="46" />
            <circle class="timer" r="46" pathLength="1" />
            <path class="cross" d="M-9 0H9M0-9V9" />
            <path class="arrow" d="M-22 0h44M5-17 22 0 5 17" />
        </svg>
    }
}

struct Flight {
    level: RwSignal<f64>,
    game: RwSignal<Game>,
}

impl Usage for Flight {
    fn stage(&self) -> Option<AnyView> {
        Some(view! { <Sky game=self.game level=self.level /> }.into_any())
    }

    fn feedback(&self) -> Option<AnyView> {
        let Self { level, game } = *self;
        let tally = Memo::new(move |_| game.with(|game| format!("Stars caught: {} of {}", game.caught, game.stars)));
        let view = view! {
            <p class="tally">{tally}</p>
            <div class="steering" aria-hidden="true" style=format!("--idle: {}", Reading::COMMAND_LEVEL)>
                <span style:left=move || format!("{:.0}%", 50.0 + 50.0 * level.get())></span>
            </div>
        };
        Some(view.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        let wish = |key: &str, cap: &str, label: &str, intent| Wish {
            key: key.into(),
            cap: cap.into(),
            label: label.into(),
            intent,
        };
        presenter.buttons(vec![
            wish("ArrowLeft", "←", "Left", Intent::Imagine(Imagery::Left)),
            wish("ArrowDown", "↓", "Rest", Intent::Rest),
            wish("ArrowRight", "→", "Right", Intent::Imagine(Imagery::Right)),
        ])
    }
}
