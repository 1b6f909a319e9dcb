//! A chosen device, and its link while open. The adapters move bytes and know no protocol.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::{Failure, Headset, Link};
use futures::channel::{mpsc, oneshot};
use futures::future::select;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::window;
use leptos::task::spawn_local;
use web_sys::BluetoothDevice;

use super::adapter::{LinkEvent, Notify, name_of};
use super::browser::{describe, is_android};
use super::web::property;
use super::{bluetooth, relay, serial};

/// The longest wait for the last link to let go of its device.
const CLOSING_MS: u32 = 3000;

thread_local! {
    /// Resolves when the newest link has closed.
    static CLOSED: RefCell<Option<oneshot::Receiver<()>>> = const { RefCell::new(None) };
}

pub fn is_supported(headset: &Headset) -> bool {
    let api = if headset.gatt().is_some() { "bluetooth" } else { "serial" };
    // Android's serial ports are those of Bluetooth alone.
    let needs_usb = matches!(headset.link, Link::Serial { usb_ids: Some(_), .. });
    property(&window().navigator(), api).is_object() && !(needs_usb && is_android())
}

#[derive(Clone)]
pub enum Device {
    Bluetooth(&'static Headset, BluetoothDevice),
    /// With its baud rate.
    Serial(&'static Headset, Rc<serial::Chosen>, u32),
    /// The port of `attune-bridge` on this computer.
    Bridge(u16),
}

impl Device {
    pub async fn choose(headset: &'static Headset, any_port: bool) -> Result<Self, Failure> {
        let device = match &headset.link {
            Link::Bluetooth(gatt) => bluetooth::choose(gatt, None).await.map(|device| Self::Bluetooth(headset, device)),
            Link::Serial { baud, usb_ids } => {
                serial::choose(usb_ids.filter(|_| !any_port)).await.map(|port| Self::Serial(headset, port, *baud))
            }
        };
        match device {
            Ok(device) => Ok(device),
            Err(_) if headset.gatt().is_some() && bluetooth::is_missing().await => Err(Failure::BluetoothOff),
            Err(error) => Err(Failure::from_chooser(&name_of(&error), &describe(&error))),
        }
    }

    /// As the browser's chooser has it, and as it is printed on most headsets.
    pub fn name(&self) -> Option<String> {
        if let Self::Bluetooth(_, device) = self { device.name() } else { None }
    }

    /// Opens the chooser for this very device, as far as a browser can tell it from a neighbour's.
    pub async fn choose_again(&self) -> Option<Self> {
        match *self {
            Self::Bluetooth(headset, ref lost) => {
                let device = bluetooth::choose(headset.gatt()?, lost.name().as_deref()).await.ok()?;
                Some(Self::Bluetooth(headset, device))
            }
            Self::Serial(headset, ..) => Self::choose(headset, true).await.ok(),
            Self::Bridge(_) => None,
        }
    }

    pub fn open(&self, notify: impl Fn(LinkEvent) + 'static) -> OpenLink {
        let (sender, writes) = mpsc::unbounded();
        let (wanted, unwanted) = oneshot::channel::<()>();
        let (open, closed) = oneshot::channel::<()>();
        let (device, previous) = (self.clone(), CLOSED.replace(Some(closed)));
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
            let failure = match device {
                Self::Bluetooth(headset, device) => {
                    bluetooth::run(&device, headset, writes, unwanted, &while_wanted).await.err().zip(Some(headset))
                }
                Self::Serial(headset, port, baud) => {
                    serial::run(&port, baud, writes, &while_wanted).await.err().zip(Some(headset))
                }
                Self::Bridge(port) => {
                    relay::run(port, writes, &while_wanted).await;
                    None
                }
            };
            if let Some((error, headset)) = failure {
                while_wanted(LinkEvent::Failed(Failure::from_opening(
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
