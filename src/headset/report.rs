//! What an owner sends with a bug report. It holds no signal, and no name or address of a device.

use attune_headsets::Headset;
use leptos::prelude::*;

use super::Receiver;
use crate::components::{Glyph, Icon};
use crate::platform::browser::{asset_url, download, user_agent};

#[component]
pub fn SaveReport(headset: &'static Headset, lines: Vec<String>) -> impl IntoView {
    let receiver = Receiver::get();
    let save = move |_| {
        let (folder, firmware) = (asset_url(""), receiver.vitals().firmware);
        let head = [
            format!("Attune self-test, {}", folder.trim_end_matches('/').rsplit('/').next().unwrap_or_default()),
            format!("Headset: {}, firmware {}", headset.title, firmware.as_deref().unwrap_or("not known")),
            format!("Browser: {}", user_agent()),
        ];
        let text: String = head.iter().chain(&lines).flat_map(|line| [line.as_str(), "\n"]).collect();
        download(&format!("{}-self-test.txt", headset.name), "text/plain", text.as_bytes());
    };
    view! { <button class="button small" on:click=save><Icon glyph=Glyph::Download />"Save the report"</button> }
}
