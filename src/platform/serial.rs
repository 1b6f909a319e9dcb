//! Web Serial.

use attune_headsets::Port;
use futures::StreamExt;
use js_sys::Uint8Array;
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{
    ReadableStreamDefaultReader as Reader, ReadableStreamReadResult, SerialOptions, SerialPort, SerialPortFilter,
    SerialPortRequestOptions,
};

use super::link::{LinkEvent, Notify, Writes, first};

/// Over twenty seconds of any headset, so that a busy page loses nothing.
const BUFFER_BYTES: u32 = 1 << 18;

pub async fn choose(usb_ids: Option<(u16, u16)>) -> Result<SerialPort, JsValue> {
    let options = SerialPortRequestOptions::new();
    if let Some((vendor, product)) = usb_ids {
        let filter = SerialPortFilter::new();
        filter.set_usb_vendor_id(vendor);
        filter.set_usb_product_id(product);
        options.set_filters(&[filter]);
    }
    window().navigator().serial().request_port_with_options(&options).await
}

/// Opens the port, then moves bytes until `writes` ends.
pub async fn run(chosen: &SerialPort, baud: u32, mut writes: Writes, notify: &Notify) -> Result<(), JsValue> {
    let port = successor(chosen).await.unwrap_or_else(|| chosen.clone());
    let options = SerialOptions::new(baud);
    options.set_buffer_size(BUFFER_BYTES);
    port.open(&options).await?;
    let writer = port.writable().get_writer()?;
    notify(LinkEvent::Opened(vec![Port::Serial]));
    let write_all = async {
        while let Some(bytes) = writes.next().await {
            writer.write_with_chunk(&Uint8Array::from(&bytes[..])).await?;
        }
        Ok(())
    };
    let mut reader = None;
    let outcome = first(write_all, read_all(&port, &mut reader, notify)).await;
    // Each of these fails on a device that is gone, which leaves nothing to release.
    if let Some(reader) = reader {
        let _ = reader.cancel().await;
        reader.release_lock();
    }
    let _ = writer.close().await;
    writer.release_lock();
    let _ = port.close().await;
    outcome
}

async fn read_all(port: &SerialPort, slot: &mut Option<Reader>, notify: &Notify) -> Result<(), JsValue> {
    // An overrun or a framing error ends one stream, and the port then has another.
    while !port.readable().is_null() {
        let reader = slot.insert(Reader::new(&port.readable())?);
        while let Ok(result) = reader.read().await {
            let Ok(bytes) = result.unchecked_into::<ReadableStreamReadResult>().get_value().dyn_into::<Uint8Array>()
            else {
                return Err("the port was closed".into());
            };
            notify(LinkEvent::Received(Port::Serial, bytes.to_vec()));
        }
        reader.release_lock();
    }
    Err("it was unplugged or went out of range".into())
}

/// A dongle that was plugged in again is a new port with the same USB identity.
async fn successor(chosen: &SerialPort) -> Option<SerialPort> {
    let identity = |port: &SerialPort| port.get_info().get_usb_vendor_id().zip(port.get_info().get_usb_product_id());
    let wanted = identity(chosen)?;
    let mut ports = window().navigator().serial().get_ports().await.ok()?.to_vec();
    ports.retain(|port| identity(port) == Some(wanted));
    // With several, the wrong one could be somebody else's head.
    ports.pop().filter(|_| ports.is_empty())
}
