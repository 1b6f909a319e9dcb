//! The library in IndexedDB. Each change is one transaction, so it happens whole or not at all.
//!
//! `entries` holds an [`Entry`] under its id, and `parts` its data under `[id, index]`.

use attune_store::envelope::EnvelopeError;
use attune_store::library::Entry;
use idb::{Database, DatabaseEvent, Factory, KeyRange, ObjectStore, ObjectStoreParams, TransactionMode};
use js_sys::{Array, Promise, Reflect, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

use super::web;
use crate::platform::browser::describe;

const DATABASE: &str = "attune";
const VERSION: u32 = 1;
const STORES: [&str; 2] = ["entries", "parts"];

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LibraryError {
    #[error(
        "There is no room left on this device. What was saved before is safe. Free some space, or delete something \
         from the library."
    )]
    Full,
    #[error(
        "This browser does not let Attune keep anything, as in some private windows or with site data blocked. \
         Download what you want to keep, or open Attune in an ordinary window."
    )]
    Unavailable,
    #[error("This library was made by a newer version of Attune. Close all its tabs and open it again to update.")]
    Newer,
    #[error("That is being recorded right now, in this tab or another. Stop the recording first.")]
    InUse,
    #[error("That is no longer in the library; it may have been deleted in another tab.")]
    Gone,
    #[error("It was cancelled.")]
    Cancelled,
    #[error(transparent)]
    Unreadable(#[from] EnvelopeError),
    #[error("{0}")]
    Other(String),
}

pub type Result<T> = std::result::Result<T, LibraryError>;

impl From<JsValue> for LibraryError {
    fn from(error: JsValue) -> Self {
        match web::property(&error, "name").as_string().as_deref() {
            Some("QuotaExceededError") => Self::Full,
            Some("VersionError") => Self::Newer,
            Some("SecurityError" | "InvalidStateError") => Self::Unavailable,
            _ => Self::Other(format!("The browser's storage failed ({}). Try again.", describe(&error))),
        }
    }
}

impl From<idb::Error> for LibraryError {
    fn from(error: idb::Error) -> Self {
        match error {
            idb::Error::DomException(exception) => JsValue::from(exception).into(),
            idb::Error::IndexedDbNotFound(_) | idb::Error::IndexedDbOpenFailed(_) => Self::Unavailable,
            other => JsValue::from(other.to_string()).into(),
        }
    }
}

impl From<crate::platform::worker::WorkerError> for LibraryError {
    fn from(error: crate::platform::worker::WorkerError) -> Self {
        Self::Other(error.to_string())
    }
}

/// Undone if dropped before [`Self::commit`]. Await nothing but its own methods meanwhile, or the browser ends it.
pub struct Transaction {
    entries: ObjectStore,
    parts: ObjectStore,
}

impl Transaction {
    pub async fn read() -> Result<Self> {
        Self::begin(TransactionMode::ReadOnly).await
    }

    pub async fn write() -> Result<Self> {
        Self::begin(TransactionMode::ReadWrite).await
    }

    async fn begin(mode: TransactionMode) -> Result<Self> {
        let database = connect().await?;
        let transaction = database.transaction(&STORES, mode);
        // It closes once the transaction is over, so no tab ever blocks another's upgrade or deletion.
        database.close();
        let transaction = transaction?;
        Ok(Self { entries: transaction.object_store(STORES[0])?, parts: transaction.object_store(STORES[1])? })
    }

    /// Every entry's id and bytes.
    pub async fn all(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let ids = self.entries.get_all_keys(None, None)?.await?;
        let entries = self.entries.get_all(None, None)?.await?;
        Ok(ids
            .iter()
            .zip(entries)
            .map(|(id, entry)| (id.as_string().unwrap_or_default(), bytes(entry).to_vec()))
            .collect())
    }

    pub async fn entry_bytes(&self, id: &str) -> Result<Option<Vec<u8>>> {
        Ok(self.entries.get(JsValue::from(id))?.await?.map(|entry| bytes(entry).to_vec()))
    }

    pub async fn entry(&self, id: &str) -> Result<Option<Entry>> {
        Ok(self.entry_bytes(id).await?.map(|bytes| Entry::from_bytes(&bytes)).transpose()?)
    }

    pub async fn parts(&self, id: &str) -> Result<Vec<Uint8Array>> {
        Ok(self.parts.get_all(Some(all_parts(id)?.into()), None)?.await?.into_iter().map(bytes).collect())
    }

    pub fn put(&self, entry: &Entry) -> Result<()> {
        self.put_bytes(&entry.id, &entry.to_bytes())
    }

    pub fn put_bytes(&self, id: &str, entry: &[u8]) -> Result<()> {
        self.entries.put(&Uint8Array::from(entry), Some(&id.into()))?;
        Ok(())
    }

    pub fn put_parts(&self, id: &str, first_index: u32, parts: &[Uint8Array]) -> Result<()> {
        for (index, part) in (first_index..).zip(parts) {
            self.parts.put(part, Some(&part_key(id, index)))?;
        }
        Ok(())
    }

    pub fn delete(&self, id: &str) -> Result<()> {
        self.entries.delete(JsValue::from(id))?;
        self.parts.delete(all_parts(id)?)?;
        Ok(())
    }

    pub async fn commit(self) -> Result<()> {
        // A full disk shows only as the error of an aborted transaction, which `idb`'s own future leaves out.
        let transaction = JsValue::from(self.entries.transaction());
        let ended = Promise::new(&mut |resolve, reject| {
            let _ = Reflect::set(&transaction, &"oncomplete".into(), &resolve);
            let _ = Reflect::set(&transaction, &"onabort".into(), &reject);
        });
        JsFuture::from(ended).await.map(drop).map_err(|_| web::property(&transaction, "error").into())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        // It fails where the transaction is already over.
        let _ = self.entries.transaction().abort();
    }
}

async fn connect() -> Result<Database> {
    let mut request = Factory::new()?.open(DATABASE, Some(VERSION))?;
    request.on_upgrade_needed(|event| {
        for (database, name) in event.database().iter().flat_map(|database| STORES.map(|name| (database, name))) {
            // A store that is missing fails the first transaction, which has someone to tell.
            let _ = database.create_object_store(name, ObjectStoreParams::new());
        }
    });
    Ok(request.await?)
}

pub async fn delete_database() -> Result<()> {
    Ok(Factory::new()?.delete(DATABASE)?.await?)
}

fn part_key(id: &str, index: u32) -> JsValue {
    Array::of2(&id.into(), &index.into()).into()
}

fn all_parts(id: &str) -> Result<KeyRange> {
    Ok(KeyRange::bound(&part_key(id, 0), &part_key(id, u32::MAX), None, None)?)
}

/// Anything but bytes reads as empty, and so as damaged.
fn bytes(value: JsValue) -> Uint8Array {
    value.dyn_into().unwrap_or_else(|_| Uint8Array::new_with_length(0))
}
