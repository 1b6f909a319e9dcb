//! Web Bluetooth.

use std::cell::RefCell;

use attune_headsets::{Failure, Gatt, Headset, Port, Uuid};
use futures::StreamExt;
use futures::channel::oneshot;
use gloo::events::EventListener;
use js_sys::{DataView, JsString, Uint8Array};
use leptos::prelude::window;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;
use web_sys::{
    BluetoothDevice, BluetoothLeScanFilterInit, BluetoothRemoteGattCharacteristic as Characteristic,
    BluetoothRemoteGattServer as Server, BluetoothRemoteGattService as Service, RequestDeviceOptions,
};

use super::adapter::{LinkEvent, Notify, Writes, first, name_of};

const SUBSCRIBING_TRIES: usize = 3;

thread_local! {
    /// The device of each link that is open, or being opened.
    static OWNED: RefCell<Vec<BluetoothDevice>> = const { RefCell::new(Vec::new()) };
}

/// With a `name`, the chooser offers only the headsets that bear it.
pub async fn choose(gatt: &Gatt, name: Option<&str>) -> Result<BluetoothDevice, JsValue> {
    let services = [gatt.service].into_iter().chain(gatt.read.map(|(service, _)| service));
    let services: Vec<JsString> = services.map(|uuid| uuid.to_string().into()).collect();
    let filters: Vec<_> = (0..gatt.name_prefixes.len().max(1)).map(|_| BluetoothLeScanFilterInit::new()).collect();
    filters.iter().zip(gatt.name_prefixes).for_each(|(filter, prefix)| filter.set_name_prefix(prefix));
    if gatt.name_prefixes.is_empty() {
        filters[0].set_services(&services[..1]);
    }
    if let Some(name) = name {
        filters.iter().for_each(|filter| filter.set_name(name));
    }
    let options = RequestDeviceOptions::new();
    options.set_filters(&filters);
    options.set_optional_services(&services);
    window().navigator().bluetooth().ok_or("this browser has no Web Bluetooth")?.request_device(&options).await
}

/// Whether the browser says that there is no adapter to use.
pub async fn is_missing() -> bool {
    let Some(bluetooth) = window().navigator().bluetooth() else { return true };
    bluetooth.get_availability().await.is_ok_and(|is_available| is_available.is_falsy())
}

/// Connects, then moves bytes until `writes` ends. `unwanted` gives up a connection that is still being made.
pub async fn run(
    device: &BluetoothDevice,
    headset: &'static Headset,
    mut writes: Writes,
    unwanted: oneshot::Receiver<()>,
    notify: &Notify,
) -> Result<(), JsValue> {
    let (server, gatt) = device.gatt().zip(headset.gatt()).ok_or("the device offers no services")?;
    let given_up = async {
        let _ = unwanted.await;
        Err("given up".into())
    };
    OWNED.with_borrow_mut(|owned| owned.push(device.clone()));
    let connecting = server.connect();
    let opening = async {
        connecting.clone().await?;
        open(&server, headset, gatt, notify).await
    };
    let outcome = async {
        let (commands, _listeners) = first(given_up, opening).await?;
        let notify = notify.clone();
        let _watch = EventListener::new(device, "gattserverdisconnected", move |_| {
            notify(LinkEvent::Failed(Failure::Unreachable("it dropped the connection".into())));
        });
        // One at a time, since a second operation fails while the first is under way.
        while let Some(bytes) = writes.next().await {
            let bytes = Uint8Array::from(&bytes[..]);
            if commands.properties().write_without_response() {
                commands.write_value_without_response_with_u8_array(&bytes)?.await?;
            } else {
                commands.write_value_with_response_with_u8_array(&bytes)?.await?;
            }
        }
        Ok(())
    }
    .await;
    server.disconnect();
    OWNED.with_borrow_mut(|owned| owned.iter().position(|other| other == device).map(|at| owned.remove(at)));
    // A connection that was given up may still come about, and would keep the headset from every other program.
    let device = device.clone();
    spawn_local(async move {
        if connecting.await.is_ok() && !OWNED.with_borrow(|owned| owned.contains(&device)) {
            server.disconnect();
        }
    });
    outcome
}

/// Subscribes to whatever the device has of its family's characteristics, and returns the one for commands.
async fn open(
    server: &Server,
    headset: &'static Headset,
    gatt: &Gatt,
    notify: &Notify,
) -> Result<(Characteristic, Vec<EventListener>), JsValue> {
    let service = server.get_primary_service_with_str(&gatt.service.to_string()).await?;
    let commands = service.get_characteristic_with_str(&gatt.write.to_string()).await?;
    let (mut ports, mut listeners) = (Vec::new(), Vec::new());
    for &uuid in headset.family().filter_map(Headset::gatt).flat_map(|gatt| gatt.notify) {
        let port = Port::Characteristic(uuid);
        if ports.contains(&port) {
            continue;
        }
        if let Some(characteristic) = subscribe(&service, uuid).await? {
            let (source, notify) = (characteristic.clone(), notify.clone());
            ports.push(port);
            listeners.push(EventListener::new(&characteristic, "characteristicvaluechanged", move |_| {
                notify(LinkEvent::Received(port, source.value().as_ref().map(bytes_of).unwrap_or_default()));
            }));
        }
    }
    let mut value = None;
    if let Some((service, uuid)) = gatt.read {
        value = read(server, service, uuid).await.ok().map(|bytes| (Port::Characteristic(uuid), bytes));
    }
    if !server.connected() {
        return Err("it dropped the connection".into());
    }
    ports.extend(value.iter().map(|(port, _)| *port));
    notify(LinkEvent::Opened(ports));
    if let Some((port, bytes)) = value {
        notify(LinkEvent::Received(port, bytes));
    }
    Ok((commands, listeners))
}

/// `None` if the device has no such characteristic, or the signal is whole without it.
async fn subscribe(service: &Service, uuid: Uuid) -> Result<Option<Characteristic>, JsValue> {
    let mut failure = JsValue::UNDEFINED;
    for _ in 0..SUBSCRIBING_TRIES {
        match service.get_characteristic_with_str(&uuid.to_string()).await {
            Ok(characteristic) => match characteristic.start_notifications().await {
                Ok(_) => return Ok(Some(characteristic)),
                Err(error) => failure = error,
            },
            Err(error) if name_of(&error) == "NotFoundError" => return Ok(None),
            Err(error) => failure = error,
        }
    }
    if Gatt::can_spare(uuid) { Ok(None) } else { Err(failure) }
}

async fn read(server: &Server, service: Uuid, characteristic: Uuid) -> Result<Vec<u8>, JsValue> {
    let service = server.get_primary_service_with_str(&service.to_string()).await?;
    Ok(bytes_of(&service.get_characteristic_with_str(&characteristic.to_string()).await?.read_value().await?))
}

fn bytes_of(view: &DataView) -> Vec<u8> {
    Uint8Array::new_with_byte_offset_and_length(&view.buffer(), view.byte_offset() as u32, view.byte_length() as u32)
        .to_vec()
}
