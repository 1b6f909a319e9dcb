//! The table of headsets: how each is found, opened and driven.

use std::fmt;
use std::str::FromStr;

use crate::drivers::{athena, brainbit, cyton, ganglion, muse, unicorn};
use crate::{Driver, Failure};

pub static CATALOG: &[&Headset] = &[
    &muse::MUSE,
    &athena::ATHENA,
    &brainbit::BRAINBIT,
    &cyton::CYTON,
    &cyton::CYTON_DAISY,
    &ganglion::GANGLION,
    &unicorn::UNICORN,
];

#[derive(Debug)]
pub struct Headset {
    /// As in `attune replay --headset`.
    pub name: &'static str,
    pub title: &'static str,
    pub link: Link,
    pub rate_hz: f64,
    /// The amplifier saturates here.
    pub range_uv: f32,
    pub channels: &'static [&'static str],
    /// The user decides where each wire sits, so `channels` are only defaults.
    pub free_wiring: bool,
    pub measures_impedance: bool,
    /// What to do before pressing Connect, and what to check when the headset stays silent.
    pub preparation: &'static str,
    pub new_driver: NewDriver,
}

/// Makes a driver for a link that turned out to have these ports.
type NewDriver = fn(&[Port]) -> Result<Box<dyn Driver>, Failure>;

#[derive(Debug)]
pub enum Link {
    Bluetooth(Gatt),
    /// `usb_ids` are the vendor and product that the chooser offers first.
    Serial {
        baud: u32,
        usb_ids: Option<(u16, u16)>,
    },
}

#[derive(Debug)]
pub struct Gatt {
    pub service: Uuid,
    /// Empty where the headset advertises its service.
    pub name_prefixes: &'static [&'static str],
    /// Takes the commands.
    pub write: Uuid,
    /// Any of these may be missing; the driver says whether it can do without.
    pub notify: &'static [Uuid],
    /// (service, characteristic), read once before the handshake if it exists.
    pub read: Option<(Uuid, Uuid)>,
    /// Tells this headset from an older one with the same service.
    pub signature: Option<Uuid>,
}

impl Gatt {
    /// Whether the usual channels come whole even if this characteristic never notifies, as it does not on some units.
    pub fn can_spare(uuid: Uuid) -> bool {
        [athena::DATA[1], muse::EXTRA, muse::TELEMETRY, brainbit::STATUS].contains(&uuid)
    }
}

impl Headset {
    pub fn named(name: &str) -> Option<&'static Self> {
        CATALOG.iter().copied().find(|headset| headset.name == name)
    }

    pub fn gatt(&self) -> Option<&Gatt> {
        match &self.link {
            Link::Bluetooth(gatt) => Some(gatt),
            Link::Serial { .. } => None,
        }
    }

    /// Whether it has an input for one more electrode, which the user places.
    pub fn takes_extra_electrode(&self) -> bool {
        *self == muse::MUSE
    }

    /// Whether its samples are the negative of its converter's counts, and so of its maker's files.
    pub fn is_negated(&self) -> bool {
        [&cyton::CYTON, &cyton::CYTON_DAISY].contains(&self)
    }

    /// Whether its reference sits on the forehead, which turns a blink downwards on the other electrodes.
    pub(crate) fn has_frontal_reference(&self) -> bool {
        [&muse::MUSE, &athena::ATHENA, &brainbit::BRAINBIT].contains(&self)
    }

    /// Which pins of a board take which wires.
    pub fn pins(&self) -> Option<&'static str> {
        [(self.is_negated(), cyton::PINS), (*self == ganglion::GANGLION, ganglion::PINS)]
            .into_iter()
            .find_map(|(applies, pins)| applies.then_some(pins))
    }

    /// `extra` is the place of that electrode, if one is plugged in.
    pub(crate) fn driver(&self, ports: &[Port], extra: Option<&str>) -> Result<Box<dyn Driver>, Failure> {
        match extra.filter(|_| self.takes_extra_electrode()) {
            Some(place) => muse::with_extra_electrode(ports, place),
            None => (self.new_driver)(ports),
        }
    }

    /// The headsets that a chooser cannot tell from this one, itself included.
    pub fn family(&'static self) -> impl Iterator<Item = &'static Self> {
        let service = |headset: &Self| headset.gatt().map(|gatt| gatt.service);
        CATALOG
            .iter()
            .copied()
            .filter(move |other| *other == self || (service(self).is_some() && service(other) == service(self)))
    }

    /// Which of its family a device with these ports is.
    pub fn identify(&'static self, ports: &[Port]) -> &'static Self {
        let signature = |headset: &Self| headset.gatt().and_then(|gatt| gatt.signature).map(Port::Characteristic);
        self.family()
            .find(|headset| signature(headset).is_some_and(|port| ports.contains(&port)))
            .or_else(|| self.family().find(|headset| signature(headset).is_none()))
            .unwrap_or(self)
    }
}

impl PartialEq for Headset {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Where bytes come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Serial,
    Characteristic(Uuid),
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Serial => f.write_str("serial"),
            Self::Characteristic(uuid) => uuid.fmt(f),
        }
    }
}

impl FromStr for Port {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        if text.eq_ignore_ascii_case("serial") { Ok(Self::Serial) } else { text.parse().map(Self::Characteristic) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Uuid(pub u128);

impl Uuid {
    /// The full form of a 16-bit Bluetooth identifier.
    pub const fn short(id: u16) -> Self {
        Self(0x00000000_0000_1000_8000_00805f9b34fb | (id as u128) << 96)
    }
}

impl fmt::Display for Uuid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, byte) in self.0.to_be_bytes().into_iter().enumerate() {
            write!(f, "{}{byte:02x}", if [4, 6, 8, 10].contains(&index) { "-" } else { "" })?;
        }
        Ok(())
    }
}

impl FromStr for Uuid {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let digits = text.trim_start_matches("0x").replace('-', "");
        match digits.len() {
            4 => u16::from_str_radix(&digits, 16).map(Self::short).map_err(drop),
            32 => u128::from_str_radix(&digits, 16).map(Self).map_err(drop),
            _ => Err(()),
        }
    }
}
