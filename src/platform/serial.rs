//! Web Serial.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::Port;
use futures::StreamExt;
use js_sys::Uint8Array;
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{
    ReadableStreamDefaultReader as Reader, ReadableStreamReadResult, SerialOptions, SerialPort, SerialPortFilter,
    SerialPortRequestOptions,
};

use super::adapter::{LinkEvent, Notify, Writes, first};

/// Over twenty seconds of any headset, so that a busy page loses nothing.
const BUFFER_BYTES: u32 = 1 << 18;

/// The port that the user chose. A dongle that is plugged in again is a new port, which only its model tells from others.
pub struct Chosen {
    port: RefCell<SerialPort>,
    /// Those that were there beside it, and so could be somebody else's head.
    others: RefCell<Vec<SerialPort>>,
}

impl Chosen {
    async fn note_others(&self) {
        let present = present().await;
        let mut others = self.others.borrow_mut();
        let new: Vec<_> =
            present.into_iter().filter(|port| *port != *self.port.borrow() && !others.contains(port)).collect();
        others.extend(new);
    }

    /// Itself, or else the only one of its model that has appeared since it went.
    async fn find(&self) -> SerialPort {
        let model = |port: &SerialPort| port.get_info().get_usb_vendor_id().zip(port.get_info().get_usb_product_id());
        let (mut ports, last) = (present().await, self.port.borrow().clone());
        ports.retain(|port| {
            model(port).is_some() && model(port) == model(&last) && !self.others.borrow().contains(port)
        });
        match &ports[..] {
            [only] => only.clone(),
            _ => last,
        }
    }
}

/// The ports that are plugged in and permitted.
async fn present() -> Vec<SerialPort> {
    window().navigator().serial().get_ports().await.map(|ports| ports.to_vec()).unwrap_or_default()
}

pub async fn choose(usb_ids: Option<(u16, u16)>) -> Result<Rc<Chosen>, JsValue> {
    let options = SerialPortRequestOptions::new();
    if let Some((vendor, product)) = usb_ids {
        let filter = SerialPortFilter::new();
        filter.set_usb_vendor_id(vendor);
        filter.set_usb_product_id(product);
        options.set_filters(&[filter]);
    }
    let port = window().navigator().serial().request_port_with_options(&options).await?;
    let chosen = Chosen { port: port.into(), others: RefCell::default() };
    chosen.note_others().await;
    Ok(chosen.into())
}

/// Opens the port, then moves bytes until `writes` ends.
pub async fn run(chosen: &Chosen, baud: u32, mut writes: Writes, notify: &Notify) -> Result<(), JsValue> {
    let port = chosen.find().await;
    let options = SerialOptions::new(baud);
    options.set_buffer_size(BUFFER_BYTES);
    port.open(&options).await?;
    chosen.port.replace(port.clone());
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
    // At once, before it can be back.
    chosen.note_others().await;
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
