//! Two people of one name, after a backup from another device.

use leptos::prelude::*;

use super::{Content, Entry, Library};
use crate::platform::store::{Result, Transaction};

impl Library {
    /// Each person who is new since `before` and has a number after the name of one of those, with that one.
    pub(super) fn namesakes_of(self, before: &[Entry]) -> Vec<(Entry, Entry)> {
        let paired = |new: Entry| {
            let (name, _) = new.name.rsplit_once(' ').filter(|(_, number)| number.parse::<u32>().is_ok())?;
            let own = before.iter().find(|old| old.name.to_lowercase() == name.to_lowercase())?.clone();
            before.iter().all(|old| old.id != new.id).then_some((new, own))
        };
        self.stored_people().into_iter().filter_map(paired).collect()
    }

    /// Gives `into` what `from` has, and says how that went. A person has only one of some things, such as their
    /// boards, and `from` stays if both have one.
    pub(super) async fn merge(self, from: &Entry, into: &Entry) -> Result<String> {
        let (transaction, mut n_left) = (Transaction::write().await?, 0);
        self.put_owner(&transaction, into).await?;
        for entry in self.belongings(&from.id) {
            let id = entry.id.replacen(&from.id, &into.id, 1);
            let is_taken = id != entry.id && untrack(|| self.entry(&id)).is_some();
            if is_taken || matches!(entry.content, Content::Journal { .. }) {
                n_left += 1;
                continue;
            }
            if id != entry.id {
                transaction.put_parts(&id, 0, &transaction.parts(&entry.id).await?)?;
                transaction.delete(&entry.id)?;
            }
            transaction.put(&Entry { id, person: Some(into.id.clone()), ..entry })?;
        }
        if n_left == 0 {
            transaction.delete(&from.id)?;
        }
        self.commit(transaction).await?;
        Ok(match n_left {
            0 => format!("It is all {}'s now.", into.name),
            _ => format!(
                "It is {}'s now, but for settings or boards that both have. Those stay with {}.",
                into.name, from.name
            ),
        })
    }
}
