//! A chosen device, and its link while open. The two adapters move bytes and know no protocol.

use std::cell::RefCell;
use std::pin::pin;
use std::rc::Rc;

use attune_headsets::{Headset, Link, Port, Problem};
use futures::channel::{mpsc, oneshot};
use futures::future::{Either, select};
use gloo::timers::future::TimeoutFuture;
use js_sys::Reflect;
use leptos::prelude::window;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;
use web_sys::{BluetoothDevice, SerialPort};

use super::{bluetooth, serial};
use crate::platform::browser::describe;

/// The longest wait for the last link to let go of its device.
const CLOSING_MS: u32 = 3000;

thread_local! {
    /// Resolves when the newest link has closed.
    static CLOSED: RefCell<Option<oneshot::Receiver<()>>> = const { RefCell::new(None) };
}

pub enum LinkEvent {
    Opened(Vec<Port>),
    Received(Port, Vec<u8>),
    Failed(Problem),
}

pub type Notify = Rc<dyn Fn(LinkEvent)>;
/// Ends when the link is to close.
pub type Writes = mpsc::UnboundedReceiver<Vec<u8>>;

pub fn is_supported(headset: &Headset) -> bool {
    let api = if headset.gatt().is_some() { "bluetooth" } else { "serial" };
    Reflect::get(&window().navigator(), &api.into()).is_ok_and(|api| api.is_object())
}

#[derive(Clone)]
enum Handle {
    Bluetooth(BluetoothDevice),
    Serial(SerialPort, u32),
}

pub struct Device {
    headset: &'static Headset,
    handle: Handle,
}

impl Device {
    pub async fn choose(headset: &'static Headset, any_port: bool) -> Result<Self, Problem> {
        let handle = match &headset.link {
            Link::Bluetooth(gatt) => bluetooth::choose(gatt).await.map(Handle::Bluetooth),
            Link::Serial { baud, usb_ids } => {
                serial::choose(usb_ids.filter(|_| !any_port)).await.map(|port| Handle::Serial(port, *baud))
            }
        };
        match handle {
            Ok(handle) => Ok(Self { headset, handle }),
            Err(_) if headset.gatt().is_some() && bluetooth::is_missing().await => Err(Problem::BluetoothOff),
            Err(error) => Err(Problem::from_chooser(&name_of(&error), &describe(&error))),
        }
    }

    pub fn open(&self, notify: impl Fn(LinkEvent) + 'static) -> OpenLink {
        let (sender, writes) = mpsc::unbounded();
        let (wanted, unwanted) = oneshot::channel::<()>();
        let (open, closed) = oneshot::channel::<()>();
        let (headset, handle, previous) = (self.headset, self.handle.clone(), CLOSED.replace(Some(closed)));
        // A link that is closing must not be heard as though it were the next one.
        let notify: Notify = Rc::new(notify);
        let listener = Rc::downgrade(&notify);
        let while_wanted: Notify = Rc::new(move |event| {
            if let Some(notify) = listener.upgrade() {
                notify(event);
            }
        });
        spawn_local(async move {
            if let Some(previous) = previous {
                select(previous, TimeoutFuture::new(CLOSING_MS)).await;
            }
            let outcome = match handle {
                Handle::Bluetooth(device) => bluetooth::run(&device, headset, writes, unwanted, &while_wanted).await,
                Handle::Serial(port, baud) => serial::run(&port, baud, writes, &while_wanted).await,
            };
            if let Err(error) = outcome {
                while_wanted(LinkEvent::Failed(Problem::from_opening(
                    &name_of(&error),
                    &describe(&error),
                    &headset.link,
                )));
            }
            drop(open);
        });
        OpenLink { sender, _wanted: wanted, _notify: notify }
    }
}

/// Closes when dropped, once its writes are out.
pub struct OpenLink {
    sender: mpsc::UnboundedSender<Vec<u8>>,
    _wanted: oneshot::Sender<()>,
    _notify: Notify,
}

impl OpenLink {
    pub fn write(&self, bytes: Vec<u8>) {
        // A link that has broken has said so already.
        let _ = self.sender.unbounded_send(bytes);
    }
}

/// The output of whichever ends first.
pub async fn first<T>(one: impl Future<Output = T>, other: impl Future<Output = T>) -> T {
    match select(pin!(one), pin!(other)).await {
        Either::Left((output, _)) | Either::Right((output, _)) => output,
    }
}

fn name_of(error: &JsValue) -> String {
    Reflect::get(error, &"name".into()).ok().and_then(|name| name.as_string()).unwrap_or_default()
}
