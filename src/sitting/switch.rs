//! A switch that is worked by a double blink or a jaw clench.

use attune_headsets::Chunk;
use attune_signal::switch;
use attune_signal::switch::{Gesture, Setting};
use leptos::prelude::*;

use crate::headset::{Receiver, Subscription};

/// It lasts for one person's sitting on one connection, since its threshold depends on how the sensors sit.
#[derive(Clone, Copy)]
pub struct Switch {
    receiver: Receiver,
    /// `None` until it is taught.
    pub gesture: RwSignal<Option<Gesture>>,
    /// Whether it starts and pauses the other tasks, rather than sending commands beside them.
    pub controls: RwSignal<bool>,
    pub trips: RwSignal<u32>,
    listening: StoredValue<Option<Subscription>, LocalStorage>,
}

impl Switch {
    pub fn new(receiver: Receiver) -> Self {
        let switch = Self {
            receiver,
            gesture: RwSignal::default(),
            controls: RwSignal::new(true),
            trips: RwSignal::default(),
            listening: StoredValue::new_local(None),
        };
        Effect::watch(move || receiver.source(), move |_, _, _| switch.forget(), false);
        switch
    }

    pub fn forget(self) {
        self.listening.set_value(None);
        self.gesture.set(None);
    }

    /// Calls `act` at each trip that is meant to start or pause, while the calling component is shown.
    pub fn on_control(self, act: impl Fn() + 'static) {
        self.on_trip(move |_| _ = self.controls.get_untracked().then(&act));
    }

    /// The same for each trip that is meant as a command.
    pub fn on_command(self, send: impl Fn(Gesture) + 'static) {
        self.on_trip(move |gesture| _ = (!self.controls.get_untracked()).then(|| send(gesture)));
    }

    pub fn on_trip(self, act: impl Fn(Gesture) + 'static) {
        let heard = move |_: &u32, _: Option<&u32>, _| self.gesture.get_untracked().into_iter().for_each(&act);
        Effect::watch(move || self.trips.get(), heard, false);
    }

    pub fn arm(self, setting: Setting, rate_hz: f64) {
        let mut detector = switch::Switch::new(setting, rate_hz);
        let listen = move |chunk: &Chunk| match chunk {
            Chunk::Gap { .. } => detector.interrupt(),
            Chunk::Samples(samples_uv) => {
                let row = samples_uv.outer_iter().nth(setting.channel);
                if row.into_iter().flatten().filter(|&&sample| detector.step(sample)).count() > 0 {
                    *self.trips.write() += 1;
                }
            }
        };
        self.listening.set_value(Some(self.receiver.subscribe(listen)));
        self.gesture.set(Some(setting.gesture));
    }
}
