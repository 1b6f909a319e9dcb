//! A game: a glider follows the user's imagery, or their state, across three lanes, and collects stars.

use attune_messages::session::Reading;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::browser::next_frame_ms;

/// Long enough to notice a star, start to imagine, and have a whole window of it.
const FALL_S: f64 = 10.0;
const GLIDE_S: f64 = 0.3;
/// The middle lane ends where a command begins, a third of the way out.
const LANE_EDGE: f64 = 1.0 / 3.0;
const LANES: [f64; 3] = [-2.0 * LANE_EDGE, 0.0, 2.0 * LANE_EDGE];

/// Places run from -1 at the left to 1 at the right.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Game {
    glider: f64,
    /// An index into [`LANES`].
    star_lane: usize,
    /// From 0 at the top to 1 at the glider.
    star_fall: f64,
    /// Two states have no third between them.
    skips_middle: bool,
    pub caught: usize,
    pub stars: usize,
}

impl Game {
    pub fn for_two_states() -> Self {
        Self { skips_middle: true, ..Self::default() }
    }

    pub fn advance(&mut self, step_s: f64, level: f64) {
        // After a time in a hidden tab, the game goes on where it was.
        let step_s = step_s.min(0.1);
        self.glider += (level * LANE_EDGE / Reading::COMMAND_LEVEL - self.glider) * (step_s / GLIDE_S);
        self.star_fall += step_s / FALL_S;
        if self.star_fall >= 1.0 {
            self.caught += usize::from((self.glider - LANES[self.star_lane]).abs() <= LANE_EDGE);
            self.stars += 1;
            self.star_fall = 0.0;
            let coin = usize::from(js_sys::Math::random() < 0.5);
            self.star_lane = if self.skips_middle { 2 * coin } else { (self.star_lane + 1 + coin) % LANES.len() };
        }
    }
}

#[component]
pub fn Sky(game: RwSignal<Game>, #[prop(into)] level: Signal<f64>, labels: [String; 3]) -> impl IntoView {
    let last_ms = StoredValue::new(None);
    spawn_local(async move {
        loop {
            let frame_ms = next_frame_ms().await;
            let Some(before_ms) = last_ms.try_update_value(|last_ms| last_ms.replace(frame_ms)) else { break };
            let step_s = (frame_ms - before_ms.unwrap_or(frame_ms)) / 1000.0;
            game.update(|game| game.advance(step_s, level.get_untracked()));
        }
    });
    let place = |across: f64, down: f64| format!("translate({:.2}cqw, {:.2}cqh)", 50.0 * across, 72.0 * down);
    let star = move || game.with(|game| place(LANES[game.star_lane], game.star_fall));
    let glider = move || game.with(|game| place(game.glider, 1.0));
    let lane =
        Memo::new(move |_| game.with(|game| LANES.iter().position(|lane| (game.glider - lane).abs() <= LANE_EDGE)));
    let lanes = labels.into_iter().enumerate().map(|(index, label)| {
        view! { <div class="lane" class:current=move || lane.get() == Some(index)>{label}</div> }
    });
    view! {
        <div class="sky" role="img" aria-label="A glider under a falling star, in one of three lanes">
            {lanes.collect_view()}
            <svg class="star" viewBox="0 0 24 24" style:transform=star>
                <path d="m12 2 3 6.6 7 .8-5.2 4.8 1.4 7L12 17.7l-6.2 3.5 1.4-7L2 9.4l7-.8z" />
            </svg>
            <svg class="glider" viewBox="0 0 24 24" style:transform=glider><path d="M12 2 22 21l-10-4.5L2 21z" /></svg>
        </div>
    }
}

#[component]
pub fn Tally(game: RwSignal<Game>) -> impl IntoView {
    let tally = Memo::new(move |_| game.with(|game| format!("Stars caught: {} of {}", game.caught, game.stars)));
    view! { <p class="tally">{tally}</p> }
}
