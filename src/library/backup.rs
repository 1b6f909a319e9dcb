//! A person's things, or everybody's, to one file and back, with or without a passphrase.

use attune_messages::Progress;
use attune_store::envelope;
use attune_store::envelope::{EnvelopeError, Kind};
use attune_store::library::backup;
use attune_store::library::backup::{Block, Head, ITERATIONS, Item, Lock, Part};
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use wasm_bindgen::JsValue;
use web_sys::Blob;

use super::{Content, Entry, Library, LibraryError, people};
use crate::platform::store::{Result, Transaction};
use crate::platform::web::{self, call, object};

/// A block of a backup ends once it is this large.
const BLOCK_BYTES: u32 = 4 << 20;

/// An AES-GCM key that never leaves Web Crypto.
struct Key(JsValue);

impl Key {
    async fn derive(passphrase: &str, lock: Lock) -> Result<Self> {
        if subtle().is_undefined() {
            return Err(LibraryError::Other(
                "Browsers encrypt only on pages served over HTTPS or from localhost.".into(),
            ));
        }
        // Keyboards differ in how they compose an accented letter.
        let passphrase = String::from(js_sys::JsString::from(passphrase).normalize("NFC"));
        let uses = |names: &[&str]| JsValue::from(names.iter().copied().map(JsValue::from).collect::<Array>());
        let arguments =
            ["raw".into(), array(passphrase.as_bytes()), "PBKDF2".into(), false.into(), uses(&["deriveKey"])];
        let secret = call(&subtle(), "importKey", &arguments).await?;
        let how = object(&[
            ("name", "PBKDF2".into()),
            ("hash", "SHA-256".into()),
            ("salt", array(&lock.salt)),
            ("iterations", lock.iterations.into()),
        ]);
        let cipher = object(&[("name", "AES-GCM".into()), ("length", 256.into())]);
        Ok(Self(
            call(&subtle(), "deriveKey", &[how, secret, cipher, false.into(), uses(&["encrypt", "decrypt"])]).await?,
        ))
    }

    /// `operation` is `encrypt` or `decrypt`.
    async fn apply(&self, operation: &str, nonce: Vec<u8>, bytes: &[u8]) -> std::result::Result<Vec<u8>, JsValue> {
        let how = object(&[("name", "AES-GCM".into()), ("iv", array(&nonce))]);
        Ok(Uint8Array::new(&call(&subtle(), operation, &[how, self.0.clone(), array(bytes)]).await?).to_vec())
    }
}

fn subtle() -> JsValue {
    web::property(&web::property(&window(), "crypto"), "subtle")
}

fn array(bytes: &[u8]) -> JsValue {
    Uint8Array::from(bytes).into()
}

/// A backup file whose head has been read.
#[derive(Clone)]
pub struct BackupFile {
    blob: Blob,
    head: Head,
    first_item: f64,
}

impl BackupFile {
    pub async fn open(blob: Blob) -> Result<Self> {
        let start = read(&blob, 0.0, envelope::HEADER_BYTES as f64).await?;
        let is_backup = matches!(Kind::of(&start), Some(Kind::Backup | Kind::EncryptedBackup));
        let sealed = if is_backup { envelope_at(&blob, 0.0).await? } else { start };
        Ok(Self { head: Head::from_bytes(&sealed)?, first_item: sealed.len() as f64, blob })
    }

    pub fn needs_passphrase(&self) -> bool {
        self.head.lock.is_some()
    }

    /// The payload at `offset`, which then moves on to the next.
    async fn next(&self, item: u32, block: u32, offset: &mut f64, key: Option<&Key>) -> Result<Vec<u8>> {
        let sealed = envelope_at(&self.blob, *offset).await?;
        *offset += sealed.len() as f64;
        let payload = self.head.open(&sealed)?;
        let Some(key) = key else { return Ok(payload.to_vec()) };
        key.apply("decrypt", self.head.nonce(item, block), payload).await.map_err(|_| match (item, block) {
            (0, 0) => LibraryError::Other("That is not the passphrase of this backup.".into()),
            _ => EnvelopeError::Content(Kind::Backup).into(),
        })
    }
}

async fn read(blob: &Blob, offset: f64, len: f64) -> Result<Vec<u8>> {
    let part = blob.slice_with_f64_and_f64(offset, offset + len)?;
    Ok(Uint8Array::new(&call(&part, "arrayBuffer", &[]).await?).to_vec())
}

async fn envelope_at(blob: &Blob, offset: f64) -> Result<Vec<u8>> {
    let len = envelope::sealed_len(&read(blob, offset, envelope::HEADER_BYTES as f64).await?);
    let len = len.filter(|&len| offset + len as f64 <= blob.size() && len <= attune_formats::limits::MAX_FILE_BYTES);
    read(blob, offset, len.ok_or(EnvelopeError::Truncated(Kind::Backup))? as f64).await
}

impl Library {
    /// All that is `person`'s, or with none everything; unsaved recordings too. `watch` may cancel it.
    pub async fn back_up(
        self,
        person: Option<&Entry>,
        passphrase: Option<&str>,
        watch: impl Fn(Progress) -> Result<()>,
    ) -> Result<Blob> {
        let mut entries = match async { Transaction::read().await?.all().await }.await {
            Err(LibraryError::Unavailable) => Vec::new(),
            stored => stored?,
        };
        for entry in untrack(|| self.entries()) {
            entries.retain(|(id, _)| *id != entry.id);
            entries.push((entry.id.clone(), entry.to_bytes()));
        }
        if let Some(person) = person {
            let theirs = self.belongings(&person.id);
            if theirs.is_empty() {
                return Err(LibraryError::Other(format!("{} has nothing here to back up.", person.name)));
            }
            entries.retain(|(id, _)| *id == person.id || theirs.iter().any(|entry| entry.id == *id));
        }
        let lock = passphrase.map(|_| Lock { salt: web::random_bytes(), iterations: ITERATIONS });
        let head = Head { items: entries.len() as u32, lock };
        let key = derive(passphrase.unwrap_or_default(), head).await?;
        let file = Array::of1(&array(&head.to_bytes()));
        let append = async |item, block, mut payload: Vec<u8>| -> Result<()> {
            if let Some(key) = &key {
                payload = key.apply("encrypt", head.nonce(item, block), &payload).await?;
            }
            // The browser may move a blob to the disk, so that the whole is never in memory.
            let blob = Blob::new_with_u8_array_sequence(&Array::of1(&array(&head.seal(&payload))))?;
            file.push(&blob);
            Ok(())
        };
        for (index, (id, entry)) in (0..).zip(&entries) {
            watch(Progress::new("Backing up", index as usize, entries.len()))?;
            let parts = match self.parts(id).await {
                Err(LibraryError::Unavailable) => Vec::new(),
                parts => parts?,
            };
            let largest = parts.iter().map(Uint8Array::length).max().unwrap_or(0);
            let blocks = parts.chunks((BLOCK_BYTES / largest.max(1)).max(1) as usize);
            append(index, 0, backup::encode(&Item { id, entry, blocks: blocks.len() as u32 })).await?;
            for (number, block) in (1..).zip(blocks) {
                let parts: Vec<Vec<u8>> = block.iter().map(Uint8Array::to_vec).collect();
                append(index, number, backup::encode(&Block(parts.iter().map(|part| Part(part)).collect()))).await?;
            }
        }
        watch(Progress::new("Backing up", entries.len(), entries.len()))?;
        Ok(Blob::new_with_blob_sequence(&file)?)
    }

    /// Adds what the backup has and the library lacks, and returns how many entries that were.
    ///
    /// If `watch` cancels it, what it has added is taken out again.
    pub async fn restore(
        self,
        file: &BackupFile,
        passphrase: &str,
        watch: impl Fn(Progress) -> Result<()>,
    ) -> Result<usize> {
        let mut added = Vec::new();
        let outcome = self.restore_items(file, passphrase, watch, &mut added).await;
        if outcome == Err(LibraryError::Cancelled) {
            let transaction = Transaction::write().await?;
            added.iter().try_for_each(|id| transaction.delete(id))?;
            self.commit(transaction).await?;
        }
        self.upgrade_own_words().await;
        let restored = outcome?;
        drop(web::ask_to_persist());
        // On a new device, the one person of a backup is who restores it.
        if let ([person], true) = (self.stored_people().as_slice(), untrack(|| self.entry(&self.user().id)).is_none())
            && added.contains(&person.id)
        {
            self.set_user(person.clone());
        }
        Ok(restored)
    }

    /// `added` gets the id of each entry that is new here.
    async fn restore_items(
        self,
        file: &BackupFile,
        passphrase: &str,
        watch: impl Fn(Progress) -> Result<()>,
        added: &mut Vec<String>,
    ) -> Result<usize> {
        let (key, total) = (derive(passphrase, file.head).await?, file.head.items);
        let mut restored = 0;
        // Nothing is written until the whole file has proved sound.
        for (stage, writes) in [("Checking the backup", false), ("Restoring", true)] {
            let mut offset = file.first_item;
            for index in 0..total {
                watch(Progress::new(stage, index as usize, total as usize))?;
                let payload = file.next(index, 0, &mut offset, key.as_ref()).await?;
                let (item, mut parts): (Item, Vec<Uint8Array>) = (backup::decode(&payload)?, Vec::new());
                for number in 1..=item.blocks {
                    let payload = file.next(index, number, &mut offset, key.as_ref()).await?;
                    let Block(block) = backup::decode(&payload)?;
                    parts.extend(block.iter().filter(|_| writes).map(|part| Uint8Array::from(part.0)));
                }
                if writes && self.restore_item(&item, parts, added).await? {
                    restored += 1;
                }
            }
            watch(Progress::new(stage, total as usize, total as usize))?;
        }
        Ok(restored)
    }

    /// What is here stays, unless it is damaged or a shorter copy of the same recording.
    async fn restore_item(self, item: &Item<'_>, parts: Vec<Uint8Array>, added: &mut Vec<String>) -> Result<bool> {
        let transaction = Transaction::write().await?;
        let here = transaction.parts(item.id).await?;
        let known = transaction.entry(item.id).await;
        let is_new = known == Ok(None);
        let lacks_entry = match known {
            Err(LibraryError::Unreadable(EnvelopeError::Newer { .. })) => return Ok(false),
            Ok(None) | Err(LibraryError::Unreadable(_)) => true,
            Ok(Some(_)) => parts.len() > here.len(),
            Err(error) => return Err(error),
        };
        let is_sound = |part: &Uint8Array| envelope::has_matching_checksum(&part.to_vec());
        let header = |part: &Uint8Array| part.slice(0, envelope::HEADER_BYTES as u32).to_vec();
        // A recording that was written again since, as when its channels were named, has other parts.
        if here.iter().zip(&parts).any(|(old, new)| header(old) != header(new) && is_sound(old) && is_sound(new)) {
            return Ok(false);
        }
        let lacking: Vec<usize> = (0..parts.len())
            .filter(|&index| here.get(index).is_none_or(|old| !is_sound(old) && is_sound(&parts[index])))
            .collect();
        if (!lacks_entry && lacking.is_empty()) || untrack(|| self.is_being_recorded(item.id)) {
            return Ok(false);
        }
        match Entry::from_bytes(item.entry) {
            _ if !lacks_entry => {}
            // A namesake from another device must not pass for the person here.
            Ok(person) if person.content == Content::Person => {
                transaction.put(&Entry { name: people::free_name(&person.name, &self.stored_people()), ..person })?;
            }
            _ => transaction.put_bytes(item.id, item.entry)?,
        }
        added.extend(is_new.then(|| item.id.to_owned()));
        lacking
            .into_iter()
            .try_for_each(|index| transaction.put_parts(item.id, index as u32, &parts[index..=index]))?;
        self.commit(transaction).await.map(|()| true)
    }
}

async fn derive(passphrase: &str, head: Head) -> Result<Option<Key>> {
    Ok(match head.lock {
        Some(lock) => Some(Key::derive(passphrase, lock).await?),
        None => None,
    })
}
