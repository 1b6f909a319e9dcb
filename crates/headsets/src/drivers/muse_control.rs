//! The control characteristic that every Muse has: framed commands in, fragments of JSON out.

use super::script::Script;
use crate::{Report, Uuid};

pub(crate) const SERVICE: Uuid = Uuid::short(0xfe8d);
pub(crate) const CONTROL: Uuid = characteristic(0x01);
pub const CHANNELS: [&str; 4] = ["TP9", "AF7", "AF8", "TP10"];
pub const PREPARATION: &str = "Switch the Muse on and close the Muse app on your phone. It needs no pairing.";
/// Links are reported to drop after ten idle minutes.
const KEEP_ALIVE_S: f64 = 30.0;
const LONGEST_REPLY: usize = 2048;

pub const fn characteristic(id: u16) -> Uuid {
    Uuid(0x273e0000_4c4d_454d_96be_f03bac821358 | (id as u128) << 96)
}

pub fn command(text: &str) -> Vec<u8> {
    [&[text.len() as u8 + 1], text.as_bytes(), b"\n"].concat()
}

/// One flat JSON object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply(String);

impl Reply {
    /// A string or number, as text. Other fields may be damaged.
    pub fn field(&self, key: &str) -> Option<&str> {
        let value = self.0.split_once(&format!("\"{key}\""))?.1.trim_start().strip_prefix(':')?.trim_start();
        match value.strip_prefix('"') {
            Some(quoted) => quoted.split('"').next(),
            None => value.split([',', '}']).next().map(str::trim),
        }
    }

    pub fn battery_percent(&self) -> Option<f32> {
        self.field("bp")?.parse().ok().filter(|percent| (0.0..=100.0).contains(percent))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Control {
    script: Script,
    /// The command, and when it is next due.
    keep_alive: Option<(&'static str, f64)>,
    unfinished: String,
}

impl Control {
    /// `handshake` has each command and the wait after it.
    pub fn start(&mut self, handshake: &[(&str, f64)], keep_alive: &'static str, now_s: f64) {
        for &(text, wait_s) in handshake {
            self.script.then(command(text), wait_s);
        }
        self.keep_alive = Some((keep_alive, now_s + KEEP_ALIVE_S));
    }

    pub fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        if let Some((text, due_s)) = self.keep_alive.as_mut().filter(|(_, due_s)| now_s >= *due_s) {
            self.script.then(command(text), 0.0);
            *due_s = now_s + KEEP_ALIVE_S;
        }
        self.script.tick(now_s, out);
    }

    /// Reports firmware and battery, and returns the replies that this notification completes.
    pub fn receive(&mut self, notification: &[u8], out: &mut Vec<Report>) -> Vec<Reply> {
        let Some((&len, text)) = notification.split_first() else { return Vec::new() };
        let mut replies = Vec::new();
        for &byte in text.iter().take(len.into()) {
            if byte == b'{' || self.unfinished.len() > LONGEST_REPLY {
                self.unfinished.clear();
            }
            self.unfinished.push(byte.into());
            if byte == b'}' {
                let reply = Reply(std::mem::take(&mut self.unfinished));
                out.extend(reply.field("fw").map(|version| Report::Firmware(version.to_owned())));
                out.extend(reply.battery_percent().map(Report::BatteryPercent));
                replies.push(reply);
            }
        }
        replies
    }
}
