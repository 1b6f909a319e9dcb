//! What the Bluetooth, serial and bridge adapters share.

use std::pin::pin;
use std::rc::Rc;

use attune_headsets::{Failure, Port};
use futures::channel::mpsc;
use futures::future::{Either, select};
use wasm_bindgen::JsValue;

use super::web::property;

pub enum LinkEvent {
    Opened(Vec<Port>),
    Received(Port, Vec<u8>),
    Failed(Failure),
}

pub type Notify = Rc<dyn Fn(LinkEvent)>;
/// Ends when the link is to close.
pub type Writes = mpsc::UnboundedReceiver<Vec<u8>>;

/// The output of whichever ends first.
pub async fn first<T>(one: impl Future<Output = T>, other: impl Future<Output = T>) -> T {
    match select(pin!(one), pin!(other)).await {
        Either::Left((output, _)) | Either::Right((output, _)) => output,
    }
}

pub fn name_of(error: &JsValue) -> String {
    property(error, "name").as_string().unwrap_or_default()
}
