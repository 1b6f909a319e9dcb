//! Where the page's commands go. One thread serves them all, so that keys are pressed in order.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, UdpSocket};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use labstream::{Format, Outlet, StreamInfo};
use rosc::{OscMessage, OscPacket, OscType};
use serde::Deserialize;

use crate::keyboard::Keyboard;
use crate::keys::{self, Key};
use crate::lsl;

/// A page that holds a command sends its levels four times a second.
const SILENCE: Duration = Duration::from_millis(1500);
/// A game looks at the keys once a frame, and must see a tap go down and come up.
const TAP: Duration = Duration::from_millis(50);
const HOLDING_TASKS: [&str; 2] = ["mi", "states"];

#[derive(clap::Args)]
#[group(id = "outputs")]
#[command(next_help_heading = "From the page")]
pub struct Flags {
    /// Press a key for a command, as in left=Left; it may be repeated
    #[arg(long = "key", value_name = "COMMAND=KEY", value_parser = keys::parse_mapping)]
    keys: Vec<(String, Key)>,
    /// Tap the key of a steering command or a state too, instead of holding it down
    #[arg(long, requires = "keys")]
    tap: bool,
    /// Send OSC to this UDP port on this computer
    #[arg(long, value_name = "PORT")]
    osc: Option<u16>,
    /// Publish the commands as an LSL marker stream, which the local network can read too
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "Attune")]
    lsl_out: Option<String>,
}

impl Flags {
    pub fn has_any(&self) -> bool {
        !self.keys.is_empty() || self.osc.is_some() || self.lsl_out.is_some()
    }
}

/// What the bridge needs of a message in `docs/commands.md`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Message {
    r#type: String,
    task: String,
    command: String,
    confidence: f32,
    value: f32,
    levels: BTreeMap<String, f32>,
}

pub enum Order {
    Heard { page: usize, message: Message },
    Gone { page: usize },
    Quit,
}

struct Held {
    page: usize,
    key: Option<Key>,
    heard: Instant,
}

pub struct Outputs {
    keyboard: Option<(Keyboard, Vec<(String, Key)>)>,
    always_taps: bool,
    osc: Option<(UdpSocket, u16)>,
    lsl: Option<Outlet>,
    held: Option<Held>,
}

impl Outputs {
    pub fn open(Flags { keys, tap, osc, lsl_out }: Flags) -> Result<Self> {
        let outlet = |name: String| {
            let info = StreamInfo::builder(&name, "Markers", Format::String).channel_count(1);
            // A listener that loses its stream takes any other of the same source, even a neighbour's.
            Outlet::new(info.source_id(&format!("attune-bridge {name} {}", lsl::this_computer())).build()?)
        };
        Ok(Self {
            keyboard: if keys.is_empty() { None } else { Some((Keyboard::open(&keys)?, keys)) },
            always_taps: tap,
            osc: osc.map(|port| UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).map(|socket| (socket, port))).transpose()?,
            lsl: lsl_out.map(outlet).transpose().context("cannot publish an LSL stream")?,
            held: None,
        })
    }

    /// Until it is told to quit.
    pub fn serve(mut self, orders: &Receiver<Order>) {
        loop {
            let holder = self.held.as_ref().map(|held| held.page);
            match orders.recv_timeout(SILENCE / 15) {
                Ok(Order::Heard { page, message }) => self.hear(page, &message),
                Ok(Order::Gone { page }) if holder == Some(page) => self.idle(),
                Ok(Order::Quit) => return self.idle(),
                Ok(Order::Gone { .. }) | Err(_) => {}
            }
            if self.held.as_ref().is_some_and(|held| held.heard.elapsed() > SILENCE) {
                self.idle();
            }
        }
    }

    fn hear(&mut self, page: usize, message: &Message) {
        self.held.iter_mut().filter(|held| held.page == page).for_each(|held| held.heard = Instant::now());
        match message.r#type.as_str() {
            "command" | "earlier" => self.command(page, message),
            // The switch's own `idle` does not end what the task holds.
            "idle" if message.task == "switch" && self.held.is_some() => {}
            "idle" => self.idle(),
            "steer" => self.send_osc("steer", vec![message.value.into()]),
            "states" => message
                .levels
                .iter()
                .for_each(|(name, &level)| self.send_osc("state", vec![name.clone().into(), level.into()])),
            _ => {}
        }
    }

    fn command(&mut self, page: usize, Message { task, command, confidence, .. }: &Message) {
        let holds = HOLDING_TASKS.contains(&task.as_str());
        let mapping = self.keyboard.iter().flat_map(|(_, mapping)| mapping);
        let key =
            mapping.filter(|(name, _)| name.to_lowercase() == command.to_lowercase()).map(|(_, key)| *key).next_back();
        let (held, tapped) = if holds && !self.always_taps { (key, None) } else { (None, key) };
        if holds {
            let before = self.held.replace(Held { page, key: held, heard: Instant::now() });
            self.set_key(before.and_then(|held| held.key), false);
        }
        self.set_key(key, true);
        self.send_osc("command", vec![command.clone().into(), (*confidence).into()]);
        self.mark(command);
        if tapped.is_some() {
            std::thread::sleep(TAP);
            self.set_key(tapped, false);
            std::thread::sleep(TAP);
        }
    }

    fn idle(&mut self) {
        let key = self.held.take().and_then(|held| held.key);
        self.set_key(key, false);
        self.send_osc("idle", Vec::new());
        self.mark("idle");
    }

    fn set_key(&mut self, key: Option<Key>, is_down: bool) {
        if let Some(Err(error)) = self.keyboard.as_mut().zip(key).map(|((keyboard, _), key)| keyboard.set(key, is_down))
        {
            crate::tell(&format!("A key could not be pressed: {error:#}."));
        }
    }

    /// Nobody need be listening.
    fn send_osc(&self, name: &str, args: Vec<OscType>) {
        let packet = OscPacket::Message(OscMessage { addr: format!("/attune/{name}"), args });
        if let Some(((socket, port), bytes)) = self.osc.as_ref().zip(rosc::encoder::encode(&packet).ok()) {
            drop(socket.send_to(&bytes, (Ipv4Addr::LOCALHOST, *port)));
        }
    }

    fn mark(&self, label: &str) {
        self.lsl.iter().for_each(|outlet| drop(outlet.push_text(label)));
    }
}
