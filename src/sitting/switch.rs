//! A switch that is worked by a blink or a jaw clench.

use attune_headsets::Chunk;
use attune_headsets::monitor::Monitor;
use attune_signal::quality::ChannelState;
use attune_signal::switch;
use attune_signal::switch::{Gesture, Sensor, Setting};
use leptos::prelude::*;

use crate::headset::{Receiver, Source, SourceKind, Subscription};
use crate::library::Library;
use crate::library::settings::TaughtSwitch;

/// It is armed for one person's sitting on one connection.
#[derive(Clone, Copy)]
pub struct Switch {
    receiver: Receiver,
    library: Library,
    /// `None` until it is taught.
    pub gesture: RwSignal<Option<Gesture>>,
    /// Whether it starts and pauses the other tasks, rather than sending commands beside them.
    pub controls: RwSignal<bool>,
    pub trips: RwSignal<u32>,
    /// Whether a sensor that it needs is off the skin.
    pub is_loose: RwSignal<bool>,
    armed_on: StoredValue<Option<Source>>,
    listening: StoredValue<Option<Subscription>, LocalStorage>,
}

impl Switch {
    pub fn new(receiver: Receiver, library: Library) -> Self {
        let switch = Self {
            receiver,
            library,
            gesture: RwSignal::default(),
            controls: RwSignal::new(true),
            trips: RwSignal::default(),
            is_loose: RwSignal::default(),
            armed_on: StoredValue::default(),
            listening: StoredValue::new_local(None),
        };
        Effect::new(move || _ = (receiver.source() != switch.armed_on.get_value()).then(|| switch.forget()));
        switch
    }

    pub fn forget(self) {
        self.listening.set_value(None);
        self.gesture.set(None);
        self.is_loose.set(false);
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

    /// With a setting that was just taught, which the user's library then keeps.
    pub fn teach(self, setting: &Setting) {
        let Some(source) = untrack(|| self.receiver.source()) else { return };
        self.arm(setting, &source);
        let sensors =
            setting.sensors.iter().map(|one| (source.channels[one.channel].clone(), one.threshold_uv)).collect();
        let (gesture, sends_commands) = (setting.gesture.name().to_owned(), !self.controls.get_untracked());
        self.keep(|kept| *kept = TaughtSwitch { gesture, sensors, sends_commands });
    }

    pub fn turn_off(self) {
        self.forget();
        self.keep(|kept| *kept = TaughtSwitch::default());
    }

    pub fn let_control(self, controls: bool) {
        self.controls.set(controls);
        self.keep(|kept| kept.sends_commands = !controls);
    }

    /// Arms the one that the user has kept, if the headset has its sensors and no other is armed.
    pub fn recall(self) {
        let Some(source) = untrack(|| self.receiver.source()).filter(|source| !source.simulated) else { return };
        let kept: TaughtSwitch = untrack(|| self.library.setting());
        let sensor = |(name, threshold_uv): &(String, f64)| {
            Some(Sensor {
                channel: source.channels.iter().position(|channel| channel == name)?,
                threshold_uv: *threshold_uv,
            })
        };
        let gesture = Gesture::EVERY.into_iter().find(|gesture| gesture.name() == kept.gesture);
        if let (Some(gesture), Some(sensors), None) =
            (gesture, kept.sensors.iter().map(sensor).collect(), self.gesture.get_untracked())
        {
            self.controls.set(!kept.sends_commands);
            self.arm(&Setting { gesture, sensors }, &source);
        }
    }

    /// Has the simulated person make the gesture.
    pub fn simulate(self, gesture: Gesture) {
        self.receiver.simulate(|simulator| simulator.make(gesture));
    }

    /// The simulated person's switch must not take the place of a real one.
    fn keep(self, change: impl FnOnce(&mut TaughtSwitch)) {
        if untrack(|| self.receiver.source()).is_some_and(|source| !source.simulated) {
            self.library.change_setting(change);
        }
    }

    fn arm(self, setting: &Setting, source: &Source) {
        let (mut detector, sensors) = (switch::Switch::new(setting, source.rate_hz), setting.sensors.clone());
        let (range_uv, second) = (source.headset.map(|headset| headset.range_uv), source.rate_hz.ceil() as usize);
        let mut monitor = Monitor::new(source.channels.len(), source.rate_hz, range_uv, 0);
        let listen = move |chunk: &Chunk| {
            let before = monitor.end() / second;
            monitor.push(chunk);
            if monitor.end() / second != before {
                let states = monitor.assess().states;
                let is_loose =
                    |one: &Sensor| states[one.channel].is_some_and(|it| it.is_dead() || it == ChannelState::Unsteady);
                self.is_loose.set(sensors.iter().any(is_loose));
            }
            match chunk {
                Chunk::Gap { .. } => detector.interrupt(),
                Chunk::Samples(samples_uv) => {
                    if samples_uv.columns().into_iter().filter(|column| detector.step(column.view())).count() > 0 {
                        *self.trips.write() += 1;
                    }
                }
            }
        };
        self.listening.set_value(Some(self.receiver.subscribe(listen)));
        self.armed_on.set_value(Some(source.clone()));
        self.gesture.set(Some(setting.gesture));
    }
}

/// Shown while the simulated person has a switch.
#[component]
pub fn Trip(switch: Switch) -> impl IntoView {
    move || {
        let gesture = switch
            .gesture
            .get()
            .filter(|_| switch.receiver.source().is_some_and(|it| it.kind == SourceKind::Simulator))?;
        Some(
            view! { <button class="button small" on:click=move |_| switch.simulate(gesture)>{format!("Simulate a {}", gesture.name())}</button> },
        )
    }
}
