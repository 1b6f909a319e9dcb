//! Browser services that may be missing, as on a page that is not served securely: locks and storage.

use std::cell::RefCell;
use std::rc::Rc;

use gloo::events::EventListener;
use js_sys::{Array, Function, Object, Promise, Reflect};
use leptos::prelude::{document, window};
use leptos::task::spawn_local;
use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::WakeLockSentinel;

/// `undefined` where there is no such property.
pub fn property(object: &JsValue, name: &str) -> JsValue {
    Reflect::get(object, &name.into()).unwrap_or_default()
}

pub fn object(fields: &[(&str, JsValue)]) -> JsValue {
    let object = Object::new();
    for (name, value) in fields {
        // Setting a field of a plain object cannot fail.
        let _ = Reflect::set(&object, &(*name).into(), value);
    }
    object.into()
}

/// Calls a method at once; the future is that of the promise it returns.
pub fn call(
    object: &JsValue,
    method: &str,
    arguments: &[JsValue],
) -> impl Future<Output = Result<JsValue, JsValue>> + use<> {
    let method = property(object, method).dyn_into::<Function>();
    let returned = method.and_then(|method| method.apply(object, &arguments.iter().collect()));
    let future = returned.map(|promise| JsFuture::from(promise.unchecked_into::<Promise>()));
    async move { future?.await }
}

fn service(name: &str) -> JsValue {
    property(&window().navigator(), name)
}

pub fn random_bytes() -> [u8; 16] {
    let mut bytes = [0; 16];
    let filled = window().crypto().and_then(|crypto| crypto.get_random_values_with_u8_array(&mut bytes));
    filled.expect("every browser that runs WebAssembly has getRandomValues");
    bytes
}

/// A lock that every tab can see. It ends when dropped, or with its tab, however that dies.
pub struct Claim(Function);

impl Claim {
    pub fn new(name: &str) -> Self {
        let mut release = None;
        let held = Promise::new(&mut |resolve, _| release = Some(resolve));
        let arguments = [name.into(), object(&[("mode", "shared".into())]), Closure::once_into_js(move || held)];
        drop(call(&service("locks"), "request", &arguments));
        Self(release.expect("a promise runs its executor at once"))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = self.0.call0(&JsValue::NULL);
    }
}

/// Keeps the screen on until dropped. Once it is dark a phone freezes the page, and a laptop goes to sleep.
pub struct Awake {
    _on_showing: EventListener,
}

struct WakeLock(WakeLockSentinel);

impl Awake {
    pub fn keep() -> Self {
        let held = Rc::new(RefCell::new(None));
        let request = move || {
            let (asked, held) = (call(&service("wakeLock"), "request", &["screen".into()]), held.clone());
            spawn_local(async move {
                if let Ok(sentinel) = asked.await {
                    // If it is wanted no more, this is the last owner, and the lock goes with it.
                    held.replace(Some(WakeLock(sentinel.unchecked_into())));
                }
            });
        };
        request();
        // The browser lets go of it whenever the tab is hidden.
        Self { _on_showing: EventListener::new(&document(), "visibilitychange", move |_| request()) }
    }
}

impl Drop for WakeLock {
    fn drop(&mut self) {
        drop(self.0.release());
    }
}

/// The names of the claims of all tabs, once for each holder.
pub async fn claims() -> Vec<String> {
    let held = property(&call(&service("locks"), "query", &[]).await.unwrap_or_default(), "held");
    let mut names: Vec<String> = held
        .dyn_into::<Array>()
        .iter()
        .flat_map(Array::iter)
        .filter_map(|lock| property(&lock, "name").as_string())
        .collect();
    names.sort();
    names
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Space {
    pub used_bytes: f64,
    pub quota_bytes: f64,
    /// Whether the browser has promised not to clear it when space runs low.
    pub persistent: bool,
}

pub async fn space() -> Option<Space> {
    let estimate = call(&service("storage"), "estimate", &[]).await.ok()?;
    Some(Space {
        used_bytes: property(&estimate, "usage").as_f64()?,
        quota_bytes: property(&estimate, "quota").as_f64()?,
        persistent: call(&service("storage"), "persisted", &[]).await.is_ok_and(|answer| answer.is_truthy()),
    })
}

/// Some browsers put the question to the user, so the answer may be long in coming.
pub fn ask_to_persist() -> impl Future<Output = bool> {
    let answer = call(&service("storage"), "persist", &[]);
    async move { answer.await.is_ok_and(|granted| granted.is_truthy()) }
}

/// Removes Attune's keys from local and session storage. Other apps may share this origin.
pub fn forget_settings() -> Result<(), JsValue> {
    for storage in [window().local_storage(), window().session_storage()].into_iter().flatten().flatten() {
        let keys: Vec<String> = (0..storage.length()?).filter_map(|index| storage.key(index).ok()?).collect();
        keys.iter().filter(|key| key.starts_with("attune")).try_for_each(|key| storage.remove_item(key))?;
    }
    Ok(())
}
