//! Why a connection failed, in words that say what to do.

use crate::Link;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error(
        "No device was chosen. Press Connect again and pick yours. \
         If it is not in the list, check that it is switched on and that no other app is using it."
    )]
    NothingChosen,
    #[error("Bluetooth is off, or this computer has none. Switch it on in the system settings and try again.")]
    BluetoothOff,
    #[error(
        "The browser was not allowed to reach the headset. Allow Bluetooth and serial ports for this site, \
         and for the browser in the system's privacy settings."
    )]
    NotAllowed,
    #[error(
        "The port could not be opened. Close any other program or tab that uses the headset, and check that it is \
         switched on. On Linux, your account must be in the dialout group."
    )]
    PortInUse,
    #[error("The headset could not be reached ({0}). Move closer, close other apps that use it, and try again.")]
    Unreachable(String),
    #[error("The device does not answer. {0}")]
    Silent(&'static str),
    #[error(
        "The dongle works, but the board does not answer it. Slide the board's switch to PC and check its battery. \
         If it is on, the two are on different radio channels: match them in the OpenBCI GUI."
    )]
    BoardOff,
    #[error("The board finds no Daisy. Switch it off and press the Daisy firmly on, or connect it as a plain Cyton.")]
    NoDaisy,
    #[error(
        "The headset connected but offers no EEG. Switch it off and on. If that does not help, connect it once to \
         its maker's app, which updates it, and then close that app."
    )]
    NoEeg,
    #[error("No wire is in use. Place at least one on the head.")]
    NoWires,
    #[error("The headset has been gone for {0} minutes. What was recorded is kept. Switch it on and connect again.")]
    GoneTooLong(u32),
    #[error("The bridge does not answer. Start attune-bridge with the command shown here.")]
    NoBridge,
    /// Holds the bridge's own words.
    #[error("{0}")]
    Refused(String),
}

impl Failure {
    /// From the exception with which a browser's device chooser ended.
    pub fn from_chooser(name: &str, message: &str) -> Self {
        let message_has = |word| message.to_ascii_lowercase().contains(word);
        match name {
            "NotFoundError" if message_has("adapter") || message_has("not available") => Self::BluetoothOff,
            "NotFoundError" if message_has("disabled") || message_has("denied") => Self::NotAllowed,
            "NotFoundError" | "AbortError" => Self::NothingChosen,
            "SecurityError" | "NotAllowedError" => Self::NotAllowed,
            _ => Self::Unreachable(message.trim_end_matches('.').to_owned()),
        }
    }

    /// From the exception with which opening a chosen device ended.
    pub fn from_opening(name: &str, message: &str, link: &Link) -> Self {
        match (name, link) {
            ("SecurityError" | "NotAllowedError", _) => Self::NotAllowed,
            ("NetworkError" | "InvalidStateError", Link::Serial { .. }) => Self::PortInUse,
            ("NotFoundError", Link::Bluetooth(_)) => Self::NoEeg,
            _ => Self::Unreachable(message.trim_end_matches('.').to_owned()),
        }
    }
}
