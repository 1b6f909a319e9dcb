//! A link for a phone's camera.

use leptos::prelude::*;
use qrcodegen::{QrCode as Code, QrCodeEcc};

/// The blank margin that readers need, in modules.
const MARGIN: i32 = 4;

#[component]
pub fn QrCode(#[prop(into)] text: Signal<String>) -> impl IntoView {
    move || {
        let Ok(code) = Code::encode_text(&text.read(), QrCodeEcc::Medium) else {
            return view! { <p class="muted small">"The link is too long for a QR code."</p> }.into_any();
        };
        let modules = (0..code.size()).flat_map(|y| (0..code.size()).map(move |x| (x, y)));
        let path: String =
            modules.filter(|&(x, y)| code.get_module(x, y)).map(|(x, y)| format!("M{x} {y}h1v1h-1z")).collect();
        let frame = format!("-{MARGIN} -{MARGIN} {0} {0}", code.size() + 2 * MARGIN);
        view! { <svg class="qr-code" role="img" aria-label="The link as a QR code" viewBox=frame><path d=path /></svg> }
            .into_any()
    }
}
