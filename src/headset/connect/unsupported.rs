//! Says which browsers reach the headsets that this one cannot.

use leptos::prelude::*;

use super::choices::choices;
use crate::components::{Notice, Tone};
use crate::platform::browser::{is_android, user_agent};
use crate::platform::link::is_supported;

#[component]
pub fn Unsupported() -> impl IntoView {
    let lacking: Vec<_> = choices().filter(|headset| !is_supported(headset)).collect();
    let title = match lacking.len() {
        0 => return None,
        all if all == choices().count() => "This browser cannot reach headsets",
        _ => "This browser cannot reach every headset",
    };
    let (agent, lacks_bluetooth) = (user_agent(), lacking.iter().any(|headset| headset.gatt().is_some()));
    let needs_flag = lacks_bluetooth && agent.contains("Linux") && agent.contains("Chrome") && !is_android();
    let is_insecure = !window().is_secure_context();
    Some(view! {
        <Notice tone=Tone::Warning title>
            <p>
                "Chrome and Edge on a computer reach them all. Chrome on Android reaches all but a Cyton, and Firefox from \
                 version 151 a Cyton or a Unicorn. Recordings and the simulated headset work in this browser too."
            </p>
            {is_insecure.then(|| view! { <p>"Headsets also need an address that begins with https://, or localhost."</p> })}
            {needs_flag.then(|| view! {
                <p>
                    "On Linux, open " <code>"chrome://flags/#enable-experimental-web-platform-features"</code>
                    ", switch it on and restart the browser."
                </p>
            })}
        </Notice>
    })
}
