//! Offline use, installation and updates: the page's side of `public/service-worker.js`.

use gloo::events::{EventListener, EventListenerOptions};
use gloo::timers::future::TimeoutFuture;
use js_sys::{Array, Function, Promise, Reflect, Uint8Array};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Cache, CacheStorage, ServiceWorker, ServiceWorkerContainer, ServiceWorkerRegistration, ServiceWorkerState,
};

use super::browser::{asset_url, describe, media_matches, site_url};
use super::router::{self, Route};
use super::web::{call, object, property};

/// The first page has the connection to itself for this long.
const HEAD_START_MS: u32 = 3000;
/// The cache of what [`fetch_or_recall`] fetched.
const HOSTED: &str = "hosted";

#[derive(Clone, Debug, PartialEq)]
pub enum Readiness {
    /// The browser has no service workers here, as in some private windows or without HTTPS.
    Unsupported,
    /// The first page is light: the engine follows it, or where the user saves data waits until it is wanted.
    NotYet,
    Saving,
    Ready,
    Failed(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextRelease {
    None,
    Waiting,
    /// The user asked for it, but another tab may be in a run.
    OtherTabs,
}

#[derive(Clone, Copy)]
pub struct Offline {
    pub readiness: RwSignal<Readiness>,
    pub update: RwSignal<NextRelease>,
    /// The browser's offer to install the app, while it stands.
    install_offer: RwSignal<Option<JsValue>, LocalStorage>,
    waiting: StoredValue<Option<ServiceWorker>, LocalStorage>,
}

pub fn provide() {
    let offline = Offline {
        readiness: RwSignal::new(if container().is_some() { Readiness::NotYet } else { Readiness::Unsupported }),
        update: RwSignal::new(NextRelease::None),
        install_offer: RwSignal::new_local(None),
        waiting: StoredValue::new_local(None),
    };
    provide_context(offline);

    let may_prevent = EventListenerOptions::enable_prevent_default();
    EventListener::new_with_options(&window(), "beforeinstallprompt", may_prevent, move |event| {
        event.prevent_default(); // The browser's own banner could cover a run.
        offline.install_offer.set(Some(event.into()));
    })
    .forget();
    EventListener::new(&window(), "appinstalled", move |_| offline.save()).forget();

    let installed = media_matches("(display-mode: standalone)");
    // Then only what is used gets downloaded, and the service worker keeps that.
    let saves_data = property(&property(&window().navigator(), "connection"), "saveData").is_truthy();
    spawn_local(async move {
        if offline.register().await.is_err() {
            return;
        }
        if !engine_is_saved().await {
            if saves_data {
                return;
            }
            TimeoutFuture::new(HEAD_START_MS).await;
        }
        offline.save();
    });
    Effect::new(move || {
        if installed || (router::route() != Route::Home && !saves_data) {
            offline.save();
        }
    });
}

impl Offline {
    /// Keeps all that a calibration needs on this device.
    pub fn save(self) {
        if !matches!(self.readiness.get_untracked(), Readiness::NotYet | Readiness::Failed(_)) {
            return;
        }
        self.readiness.set(Readiness::Saving);
        spawn_local(async move {
            let saved = save_everything().await;
            self.readiness.set(saved.map_or_else(|error| Readiness::Failed(describe(&error)), |()| Readiness::Ready));
        });
    }

    pub fn can_install(self) -> bool {
        self.install_offer.with(Option::is_some)
    }

    pub fn install(self) {
        self.save();
        let Some(offer) = self.install_offer.try_update(Option::take).flatten() else { return };
        if let Ok(prompt) = Reflect::get(&offer, &"prompt".into()) {
            // The browser reports a refusal itself.
            let _ = prompt.unchecked_into::<Function>().call0(&offer);
        }
    }

    /// Reloads into the waiting release, unless another tab is open.
    pub fn apply_update(self) {
        let (Some(container), Some(waiting)) = (container(), self.waiting.get_value()) else { return };
        let reload = || drop(window().location().reload());
        if waiting.state() != ServiceWorkerState::Installed {
            return reload();
        }
        let taking_over = EventListener::new(&container, "controllerchange", move |_| reload());
        EventListener::once(&container, "message", move |_| {
            drop(taking_over);
            self.update.set(NextRelease::OtherTabs);
        })
        .forget();
        if waiting.post_message(&"take-over".into()).is_err() {
            reload();
        }
    }

    async fn register(self) -> Result<(), JsValue> {
        let registration = registration().await?;
        self.watch(&registration);
        EventListener::new(&registration.clone(), "updatefound", move |_| self.watch(&registration)).forget();
        Ok(())
    }

    /// Offers the newest release once it is installed.
    fn watch(self, registration: &ServiceWorkerRegistration) {
        let newest = registration.installing().or(registration.waiting());
        let Some(newest) = newest.filter(|_| registration.active().is_some()) else { return };
        spawn_local(async move {
            // A page that came straight from the host may be that release already.
            if has_installed(&newest).await && newest_cache().await != Some(cache_name()) {
                self.waiting.set_value(Some(newest));
                self.update.set(NextRelease::Waiting);
            }
        });
    }
}

/// The addresses of what the first page does without: the other pages, and the worker.
fn engine() -> Vec<String> {
    let files = document().get_element_by_id("start").and_then(|script| script.get_attribute("data-engine"));
    files.unwrap_or_default().split(' ').map(asset_url).collect()
}

fn container() -> Option<ServiceWorkerContainer> {
    Some(window().navigator().service_worker()).filter(|container| !container.is_undefined())
}

fn caches() -> Option<CacheStorage> {
    window().caches().ok().filter(|caches| !caches.is_undefined())
}

async fn settled(promise: impl JsCast) -> Result<JsValue, JsValue> {
    JsFuture::from(promise.unchecked_into::<Promise>()).await
}

async fn registration() -> Result<ServiceWorkerRegistration, JsValue> {
    const REFUSED: &str = "this browser does not let the page keep files";
    let registration = settled(container().ok_or(REFUSED)?.register(&site_url("service-worker.js"))).await?;
    registration.dyn_into().map_err(|_| REFUSED.into())
}

async fn has_installed(worker: &ServiceWorker) -> bool {
    while matches!(worker.state(), ServiceWorkerState::Parsed | ServiceWorkerState::Installing) {
        let (sender, changed) = futures::channel::oneshot::channel();
        let _listener = EventListener::once(worker, "statechange", move |_| sender.send(()).unwrap_or_default());
        let _ = changed.await;
    }
    worker.state() != ServiceWorkerState::Redundant
}

/// A release's cache is named by the address of its folder.
fn cache_name() -> String {
    asset_url("").trim_end_matches('/').to_owned()
}

async fn newest_cache() -> Option<String> {
    let names = Array::from(&settled(caches()?.keys()).await.ok()?);
    names.iter().rev().filter_map(|name| name.as_string()).find(|name| name.starts_with(&site_url("build-")))
}

async fn open_cache(name: &str) -> Result<Cache, JsValue> {
    let caches = caches().ok_or("this browser does not let the page keep files")?;
    Ok(settled(caches.open(name)).await?.unchecked_into())
}

async fn engine_is_saved() -> bool {
    let Some(caches) = caches() else { return false };
    for file in engine() {
        if !settled(caches.match_with_str(&file)).await.is_ok_and(|found| found.is_object()) {
            return false;
        }
    }
    true
}

async fn save_everything() -> Result<(), JsValue> {
    if !engine_is_saved().await {
        let cache = open_cache(&cache_name()).await?;
        for file in engine() {
            settled(cache.add_with_str(&file)).await?;
        }
    }
    // The other languages are kept when they are chosen. A copy that is here already spares the connection.
    let english = attune_language::LANGUAGES[0].path;
    if !settled(open_cache(&site_url(HOSTED)).await?.match_with_str(&site_url(english))).await?.is_object() {
        fetch_or_recall(english).await?;
    }
    let registration = registration().await?;
    match registration.active().or(registration.waiting()).or(registration.installing()) {
        Some(worker) if has_installed(&worker).await => Ok(()),
        _ => Err("the page's files could not be saved".into()),
    }
}

pub async fn forget_hosted_files() {
    if let Some(caches) = caches() {
        // Where the cache cannot be reached, nothing was kept in it.
        let _ = settled(caches.delete(&site_url(HOSTED))).await;
    }
}

/// A file from the app's own host, or without a connection the copy from last time. A file that the host has
/// withdrawn leaves no copy.
pub async fn fetch_or_recall(path: &str) -> Result<Vec<u8>, String> {
    let (url, cache) = (site_url(path), open_cache(&site_url(HOSTED)).await.ok());
    let response = match call(&window(), "fetch", &[url.as_str().into(), object(&[("cache", "no-cache".into())])]).await
    {
        Ok(response) => {
            let response: web_sys::Response = response.unchecked_into();
            if let (Some(cache), 404 | 410) = (&cache, response.status()) {
                // Where the cache cannot be reached, nothing comes out of it either.
                let _ = settled(cache.delete_with_str(&url)).await;
            }
            if !response.ok() {
                return Err(format!("the server answered {}", response.status()));
            }
            if let (Some(cache), Ok(copy)) = (cache, response.clone()) {
                // A full disk costs only the copy.
                let _ = settled(cache.put_with_str(&url, &copy)).await;
            }
            response
        }
        Err(_) => {
            let kept = match cache {
                Some(cache) => settled(cache.match_with_str(&url)).await.ok(),
                None => None,
            };
            kept.and_then(|kept| kept.dyn_into().ok()).ok_or("there is no connection")?
        }
    };
    let body = async { settled(response.array_buffer()?).await }.await.map_err(|error| describe(&error))?;
    Ok(Uint8Array::new(&body).to_vec())
}
