//! The boards that are being edited, kept in step with the library.

use attune_talk::{Board, Boards, boards};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::library::Library;
use crate::sitting::voice;
use crate::talk::source::boards_of;

#[derive(Clone, Copy)]
pub struct Draft {
    pub library: Library,
    /// With no board until they are read.
    pub boards: RwSignal<Boards>,
    pub names: Memo<Vec<String>>,
    /// The place of the board that is being edited.
    pub shown: RwSignal<usize>,
    pub error: RwSignal<Option<String>>,
    /// Changes on their way to the disk. What it holds meanwhile is older than the draft.
    n_unsaved: RwSignal<usize>,
}

impl Draft {
    pub fn new(library: Library) -> Self {
        let boards = RwSignal::new(Boards::default());
        let names = Memo::new(move |_| boards.read().boards.iter().map(|board| board.name.clone()).collect());
        let (shown, error, n_unsaved) = Default::default();
        let draft = Self { library, boards, names, shown, error, n_unsaved };
        // Another tab may change them too.
        let stored = Memo::new(move |_| library.board_entry());
        Effect::new(move || {
            let entry = stored.get();
            spawn_local(async move {
                let read = boards_of(library, entry.as_ref(), voice::phrases(library)).await;
                match read {
                    _ if stored.try_get_untracked() != Some(entry) || n_unsaved.get_untracked() > 0 => {}
                    Ok(read) => draft.show(read),
                    Err(fault) => error.set(Some(fault)),
                }
            });
        });
        draft
    }

    fn show(self, boards: Boards) {
        if self.shown.get_untracked() >= boards.boards.len() {
            self.shown.set(0);
        }
        self.boards.set(boards);
    }

    /// Reactive.
    pub fn with_board<T: Default>(self, read: impl FnOnce(&Board) -> T) -> T {
        self.boards.read().boards.get(self.shown.get()).map(read).unwrap_or_default()
    }

    pub fn change_board(self, change: impl FnOnce(&mut Board)) {
        self.change(|all| all.boards.get_mut(self.shown.get_untracked()).map(change).unwrap_or_default());
    }

    /// One that goes past a limit is refused.
    pub fn change(self, change: impl FnOnce(&mut Boards)) {
        let (Some(mut changed), owner) = (self.boards.try_get_untracked(), untrack(|| self.library.user())) else {
            return;
        };
        change(&mut changed);
        boards::drop_unused_pictures(&mut changed);
        self.error.set(boards::check(&changed).err().map(|excess| format!("Nothing was changed, as {excess}")));
        if self.error.read_untracked().is_some() {
            return;
        }
        self.show(changed.clone());
        *self.n_unsaved.write() += 1;
        spawn_local(async move {
            match self.library.keep_boards(&owner, &changed).await {
                Ok(()) => drop(self.n_unsaved.try_update(|count| *count -= 1)),
                Err(fault) => drop(self.error.try_set(Some(format!("Your boards could not be kept: {fault}")))),
            }
        });
    }
}
