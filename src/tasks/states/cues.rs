//! A state's cue, which is heard as well as seen.

use leptos::prelude::*;

use crate::library::Library;
use crate::platform::sound::{Chime, ring_once};
use crate::platform::speech;
use crate::sitting::captions;
use crate::sitting::screen::Screen;
use crate::sitting::voice::{phrases, say};

/// One for each state, far enough apart to be told without practice.
const PITCHES_HZ: [f64; 4] = [784.0, 262.0, 440.0, 1175.0];
const END_PITCH_HZ: f64 = 1568.0;

/// It looks alike for every state, so that the picture does not become the state.
#[component]
pub fn Cue(screen: Screen, states: Vec<String>) -> impl IntoView {
    let (cue, chime, states) = (Memo::new(move |_| screen.cue.get()), Chime::new(), StoredValue::new(states));
    let library = Library::get();
    let name = move |state: usize| captions::name(&states.read_value()[state], phrases(library));
    speech::load_voices();
    Effect::new(move || {
        if let Some(state) = cue.get() {
            chime.ring(PITCHES_HZ[state % PITCHES_HZ.len()]);
            // Without a voice, the tone is the cue.
            let _ = say(library, &name(state));
        }
    });
    view! { <p class="state-cue">{move || cue.get().map(name)}</p> }
}

/// Tells someone with closed eyes that the cues are over.
pub fn announce_end(library: Library) {
    ring_once(END_PITCH_HZ);
    let _ = say(library, phrases(library).get("Done"));
}
