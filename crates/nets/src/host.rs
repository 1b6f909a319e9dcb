//! What the program around the networks decides for them: the device, and where pre-trained networks are kept.
//! Both belong to the thread, as a worker has one thread and one device.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use attune_calibrate::Result;
use burn::tensor::Device;
use serde::{Serialize, de::DeserializeOwned};

use crate::batches::Examples;

/// Part of every key: raise it when training changes in a way that the key does not show.
const TRAINING_VERSION: u32 = 1;
const KEPT_IN_MEMORY: usize = 16;
const KEPT_ON_DISK: usize = 256;
const EXTENSION: &str = "network";

#[derive(Default)]
struct Host {
    device: Option<Device>,
    recent: VecDeque<(u64, Vec<u8>)>,
    folder: Option<PathBuf>,
}

thread_local! {
    static HOST: RefCell<Host> = RefCell::default();
    static IS_ON_CPU: Cell<bool> = const { Cell::new(false) };
}

/// Where training runs. Decoding is always on the CPU.
pub fn device() -> Device {
    HOST.with_borrow(|host| host.device.clone()).filter(|_| !IS_ON_CPU.get()).unwrap_or_else(Device::flex)
}

/// For work that cannot wait. A read from a GPU must, and one that is given up breaks the next.
pub fn on_cpu<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_ON_CPU.replace(true);
    let done = work();
    IS_ON_CPU.set(before);
    done
}

pub fn train_on(device: Device) {
    HOST.with_borrow_mut(|host| host.device = Some(device));
}

/// Keeps pre-trained networks in this folder as well as in memory.
pub fn cache_in_folder(folder: Option<PathBuf>) {
    HOST.with_borrow_mut(|host| host.folder = folder);
}

/// `ATTUNE_NETWORK_CACHE`, or none if that is empty, or else `attune/networks` in the user's cache folder.
pub fn default_folder() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if env::var_os("ATTUNE_NETWORK_CACHE").is_some() {
        return set("ATTUNE_NETWORK_CACHE");
    }
    let caches = set("XDG_CACHE_HOME").or_else(|| set("LOCALAPPDATA")).or_else(|| Some(set("HOME")?.join(".cache")));
    Some(caches?.join("attune").join("networks"))
}

/// Drops the networks kept in memory.
pub fn forget() {
    HOST.with_borrow_mut(|host| host.recent.clear());
}

/// Names what comes of training with these settings on these examples.
pub fn key(settings: impl Debug, sittings: &[Examples]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (TRAINING_VERSION, env!("CARGO_PKG_VERSION"), format!("{settings:?}")).hash(&mut hasher);
    for sitting in sittings {
        sitting.classes.hash(&mut hasher);
        sitting.signals.iter().flatten().for_each(|value| hasher.write_u32(value.to_bits()));
    }
    hasher.finish()
}

/// The value kept under `key`, or else what `make` gives. A cache that cannot be read or written only costs time.
pub async fn cached<T: Serialize + DeserializeOwned>(key: u64, make: impl Future<Output = Result<T>>) -> Result<T> {
    if let Some(value) = HOST.with_borrow(|host| host.find(key)).and_then(|bytes| postcard::from_bytes(&bytes).ok()) {
        return Ok(value);
    }
    let value = make.await?;
    if let Ok(bytes) = postcard::to_stdvec(&value) {
        HOST.with_borrow_mut(|host| host.keep(key, bytes));
    }
    Ok(value)
}

impl Host {
    fn path(&self, key: u64) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{key:016x}.{EXTENSION}")))
    }

    fn find(&self, key: u64) -> Option<Vec<u8>> {
        let in_memory = self.recent.iter().find(|(known, _)| *known == key).map(|(_, bytes)| bytes.clone());
        in_memory.or_else(|| fs::read(self.path(key)?).ok())
    }

    fn keep(&mut self, key: u64, bytes: Vec<u8>) {
        self.write(key, &bytes);
        self.recent.push_front((key, bytes));
        self.recent.truncate(KEPT_IN_MEMORY);
    }

    fn write(&self, key: u64, bytes: &[u8]) -> Option<()> {
        let (folder, path) = (self.folder.as_ref()?, self.path(key)?);
        // Renamed into place, so that another run or thread never reads half a file.
        static DRAFTS: AtomicUsize = AtomicUsize::new(0);
        let draft = path.with_extension(format!("{}-{}", std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed)));
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&draft, bytes))
            .and_then(|()| fs::rename(&draft, &path))
            .ok()?;
        let paths = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        let mut kept: Vec<_> = paths.filter(|path| path.extension().is_some_and(|end| end == EXTENSION)).collect();
        kept.sort_by_cached_key(|path| std::cmp::Reverse(fs::metadata(path).and_then(|file| file.modified()).ok()));
        kept.iter().skip(KEPT_ON_DISK).try_for_each(fs::remove_file).ok()
    }
}
