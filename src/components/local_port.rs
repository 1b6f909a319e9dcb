//! The port of a program on this computer.

use leptos::prelude::*;

use crate::platform::browser::blocks_local_sockets;

pub const USUAL_PORT: u16 = 8765;
const BLOCKED: &str = "This browser lets no https:// page reach a program on this device. Use Chrome, Edge or Firefox on a \
    computer, or serve Attune from http://localhost.";

/// `port` is `None` while the text is no port.
#[component]
pub fn LocalPort(label: &'static str, port: RwSignal<Option<u16>>) -> impl IntoView {
    let change = move |event| port.set(event_target_value(&event).trim().parse().ok().filter(|&port| port > 0));
    let hint = move || match port.get() {
        Some(_) if blocks_local_sockets() => BLOCKED,
        Some(_) => "Your browser may ask whether this site can reach other programs on this device. Allow it.",
        None => "A port is a number from 1 to 65535",
    };
    view! {
        <label class="field">
            <span>{label}</span>
            <input inputmode="numeric" value=port.get_untracked() aria-invalid=move || port.get().is_none().to_string() on:change=change />
            <small role="status">{hint}</small>
        </label>
    }
}

/// Why a program that is running may not be reached.
pub fn local_access_advice() -> &'static str {
    match blocks_local_sockets() {
        true => BLOCKED,
        false => {
            "If it is running, the browser may have blocked access to this device: allow that in the site's settings."
        }
    }
}

/// What starts a bridge that lets this site in.
pub fn bridge_command(port: Option<u16>, flags: &str) -> String {
    let port = port.filter(|&port| port != USUAL_PORT).map(|port| format!(" --port {port}")).unwrap_or_default();
    format!("attune-bridge --origin {}{port} {flags}", window().location().origin().unwrap_or_default())
}
