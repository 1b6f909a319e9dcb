//! Tones, for someone whose eyes are closed.

use wasm_bindgen::prelude::*;

const LENGTH_S: f64 = 0.8;
const LOUDNESS: f64 = 0.25;

// The little of Web Audio that a tone needs.
#[wasm_bindgen]
extern "C" {
    type AudioContext;
    type AudioNode;
    type AudioParam;

    #[wasm_bindgen(constructor, catch)]
    fn new() -> Result<AudioContext, JsValue>;
    #[wasm_bindgen(method, getter = currentTime)]
    fn current_time(this: &AudioContext) -> f64;
    #[wasm_bindgen(method, getter)]
    fn destination(this: &AudioContext) -> AudioNode;
    #[wasm_bindgen(method, js_name = createOscillator)]
    fn create_oscillator(this: &AudioContext) -> AudioNode;
    #[wasm_bindgen(method, js_name = createGain)]
    fn create_gain(this: &AudioContext) -> AudioNode;
    #[wasm_bindgen(method)]
    fn close(this: &AudioContext);

    #[wasm_bindgen(method)]
    fn connect(this: &AudioNode, to: &AudioNode) -> AudioNode;
    #[wasm_bindgen(method)]
    fn start(this: &AudioNode);
    #[wasm_bindgen(method)]
    fn stop(this: &AudioNode, at_s: f64);
    #[wasm_bindgen(method, getter)]
    fn frequency(this: &AudioNode) -> AudioParam;
    #[wasm_bindgen(method, getter)]
    fn gain(this: &AudioNode) -> AudioParam;

    #[wasm_bindgen(method, js_name = setValueAtTime)]
    fn set_at(this: &AudioParam, value: f64, at_s: f64);
    #[wasm_bindgen(method, js_name = setTargetAtTime)]
    fn glide_to(this: &AudioParam, value: f64, from_s: f64, time_constant_s: f64);
    #[wasm_bindgen(method, js_name = exponentialRampToValueAtTime)]
    fn fade_to(this: &AudioParam, value: f64, at_s: f64);
}

/// Silent where the browser has no audio. It must be made soon after a click.
pub struct Chime(Option<AudioContext>);

impl Default for Chime {
    fn default() -> Self {
        Self::new()
    }
}

impl Chime {
    pub fn new() -> Self {
        Self(AudioContext::new().ok())
    }

    pub fn ring(&self, pitch_hz: f64) {
        let Some(audio) = &self.0 else { return };
        let (tone, volume, now_s) = (audio.create_oscillator(), audio.create_gain(), audio.current_time());
        tone.frequency().set_at(pitch_hz, now_s);
        volume.gain().set_at(LOUDNESS, now_s);
        volume.gain().fade_to(LOUDNESS / 100.0, now_s + LENGTH_S);
        tone.connect(&volume).connect(&audio.destination());
        tone.start();
        tone.stop(now_s + LENGTH_S);
    }
}

impl Drop for Chime {
    fn drop(&mut self) {
        if let Some(audio) = &self.0 {
            audio.close();
        }
    }
}

/// A tone that lasts until it is dropped.
pub struct Drone {
    chime: Chime,
    tone: Option<AudioNode>,
}

impl Drone {
    pub fn new(pitch_hz: f64) -> Self {
        let chime = Chime::new();
        let tone = chime.0.as_ref().map(|audio| {
            let (tone, volume) = (audio.create_oscillator(), audio.create_gain());
            tone.frequency().set_at(pitch_hz, audio.current_time());
            volume.gain().set_at(LOUDNESS / 3.0, audio.current_time());
            tone.connect(&volume).connect(&audio.destination());
            tone.start();
            tone
        });
        Self { chime, tone }
    }

    pub fn glide_to(&self, pitch_hz: f64) {
        const GLIDE_S: f64 = 0.15;
        if let Some((audio, tone)) = self.chime.0.as_ref().zip(self.tone.as_ref()) {
            tone.frequency().glide_to(pitch_hz, audio.current_time(), GLIDE_S);
        }
    }
}

/// One tone that outlasts its caller.
pub fn ring_once(pitch_hz: f64) {
    let chime = Chime::new();
    chime.ring(pitch_hz);
    gloo::timers::callback::Timeout::new((1000.0 * LENGTH_S) as u32, move || drop(chime)).forget();
}
