//! What each of a person's calibrations and alpha tests came to.

use attune_store::results::Finding;
use leptos::prelude::*;

use super::state::new_entry;
use super::{Content, Entry, Library, LibraryError, words};
use crate::platform::store::{Result, Transaction};

impl Library {
    /// The user's, the oldest first. Reactive.
    pub fn results(self) -> Vec<Entry> {
        let id = Some(self.user().id);
        self.entries().into_iter().filter(|entry| entry.is_result() && entry.person == id).collect()
    }

    pub async fn finding(self, result: &Entry) -> Result<Finding> {
        Ok(Finding::from_bytes(&self.parts(&result.id).await?.first().ok_or(LibraryError::Gone)?.to_vec())?)
    }

    /// For the present user, in place of any other of this id.
    pub fn keep_result(
        self,
        id: String,
        finding: &Finding,
        simulated: bool,
    ) -> impl Future<Output = Result<()>> + use<> {
        let (owner, is_nobody, sealed) = (untrack(|| self.user()), untrack(|| self.is_nobody()), finding.to_bytes());
        let (name, summary) = words::of_finding(finding);
        let entry = Entry {
            id,
            simulated,
            parts: 1,
            bytes: sealed.len() as u64,
            ..new_entry(name, Some(&owner), Content::Result { summary })
        };
        async move {
            if is_nobody {
                return Ok(());
            }
            let transaction = Transaction::write().await?;
            self.put_owner(&transaction, &owner).await?;
            transaction.put(&entry)?;
            transaction.put_parts(&entry.id, 0, &[sealed.as_slice().into()])?;
            self.commit(transaction).await
        }
    }
}
