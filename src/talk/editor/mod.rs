//! The page on which boards are made, and go in and out as files.

mod draft;
mod files;
mod tile;

use attune_talk::boards::{self, LONGEST_LABEL};
use attune_talk::{Action, Board, Tile};
use leptos::prelude::*;

use crate::components::{Dialog, ErrorNotice, Notice, PageHeader};
use crate::library::Library;
use crate::platform::router::Route;
use crate::sitting::whose::UserName;
use draft::Draft;
use files::Files;
use tile::TileRow;

#[component]
pub fn BoardsPage() -> impl IntoView {
    let library = Library::get();
    let user = Memo::new(move |_| library.catalogue().map(|_| library.user().id));
    let done = |_| drop(window().history().map(|history| history.back()));
    view! {
        <PageHeader title=Route::Boards.title() lead="Each change is kept at once. Attune adds the tiles that go back and rest.">
            <UserName />
            <button class="button primary" on:click=done>"Done"</button>
        </PageHeader>
        {move || user.get().map(|_| untrack(|| view! { <Editor draft=Draft::new(library) /> }))}
    }
}

#[component]
fn Editor(draft: Draft) -> impl IntoView {
    let is_removing = RwSignal::new(false);
    let names = draft.names;
    let option = move |(place, name): (usize, String)| view! { <option value=place prop:selected=move || draft.shown.get() == place>{name}</option> };
    let n_tiles = Memo::new(move |_| draft.with_board(|board| board.tiles.len()));
    let add_board = move |_| {
        let (from, place) = (draft.shown.get_untracked(), names.read_untracked().len());
        let name = format!("Board {}", place + 1);
        draft.change(|all| {
            all.boards[from].tiles.push(Tile { label: name.clone(), action: Action::Open(place), ..Tile::default() });
            all.boards.push(Board { name, ..Board::default() });
        });
        draft.shown.set(place.min(names.read_untracked().len() - 1));
    };
    let remove = move |_| {
        let place = draft.shown.get_untracked();
        draft.shown.set(0);
        draft.change(|all| boards::remove(all, place));
        is_removing.set(false);
    };
    let name = Memo::new(move |_| draft.with_board(|board| board.name.clone()));
    let rename = move |event| draft.change_board(|board| board.name = event_target_value(&event));
    view! {
        <ErrorNotice error=draft.error />
        <Show when=move || !names.read().is_empty()>
            <section class="card">
                <div class="row board-row">
                    <label class="field">
                        <span>"Board"</span>
                        <select on:change=move |event| draft.shown.set(event_target_value(&event).parse().unwrap_or(0))>
                            {move || names.get().into_iter().enumerate().map(option).collect_view()}
                        </select>
                    </label>
                    <label class="field">
                        <span>"Its name"</span>
                        <input maxlength=LONGEST_LABEL prop:value=name on:change=rename />
                    </label>
                    <button class="button quiet danger" hidden=move || draft.shown.get() == 0 on:click=move |_| is_removing.set(true)>"Delete this board"</button>
                </div>
                <ol class="list tile-rows"><For each=move || 0..n_tiles.get() key=|place| *place children=move |place| view! { <TileRow draft place /> } /></ol>
                <div class="row">
                    <button class="button" on:click=move |_| draft.change_board(|board| board.tiles.push(Tile::default()))>"Add a tile"</button>
                    <button class="button" on:click=add_board>"Add a board behind a tile"</button>
                </div>
            </section>
        </Show>
        <Files draft />
        <Notice>"A call rings on this device alone, and can fail. It is no medical alarm."</Notice>
        <Show when=move || is_removing.get()>
            <Dialog title="Delete this board and its tiles?" on_close=move |()| is_removing.set(false)>
                <div class="row">
                    <button class="button primary" on:click=move |_| is_removing.set(false)>"Keep it"</button>
                    <button class="button danger" on:click=remove>"Delete it"</button>
                </div>
            </Dialog>
        </Show>
    }
}
