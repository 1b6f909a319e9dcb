//! The WebSocket on which `attune-bridge` passes on an LSL stream.

use attune_headsets::drivers::relayed::PATH;
use attune_headsets::{Failure, Port};
use futures::StreamExt;
use gloo::events::EventListener;
use js_sys::Uint8Array;
use wasm_bindgen::JsCast;
use web_sys::{BinaryType, MessageEvent, WebSocket};

use super::adapter::{LinkEvent, Notify, Writes};

/// Passes on each message until `writes` ends.
pub async fn run(port: u16, writes: Writes, notify: &Notify) {
    let Ok(socket) = WebSocket::new(&format!("ws://localhost:{port}{PATH}")) else {
        return notify(LinkEvent::Failed(Failure::NoBridge));
    };
    socket.set_binary_type(BinaryType::Arraybuffer);
    let (on_message, on_close) = (notify.clone(), notify.clone());
    let _listeners = [
        EventListener::new(&socket, "message", move |event| {
            // Text comes only from some other program on that port.
            let data = Some(event.unchecked_ref::<MessageEvent>().data()).filter(|data| data.is_object());
            on_message(LinkEvent::Received(
                Port::Serial,
                data.map(|data| Uint8Array::new(&data).to_vec()).unwrap_or_default(),
            ));
        }),
        EventListener::new(&socket, "close", move |_| on_close(LinkEvent::Failed(Failure::NoBridge))),
    ];
    writes.count().await;
    let _ = socket.close();
}
