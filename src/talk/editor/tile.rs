//! One tile of the board that is being edited.

use attune_talk::boards::{LONGEST_LABEL, LONGEST_PHRASE};
use attune_talk::{Action, Picture, Tile};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::HtmlInputElement;

use super::draft::Draft;
use crate::platform::picture;

#[component]
pub fn TileRow(draft: Draft, place: usize) -> impl IntoView {
    let tile = Memo::new(move |_| draft.with_board(|board| board.tiles.get(place).cloned()).unwrap_or_default());
    let change = move |change: &dyn Fn(&mut Tile)| {
        draft.change_board(|board| board.tiles.get_mut(place).into_iter().for_each(change))
    };
    let actions = Memo::new(move |_| {
        let own =
            [(Action::Stay, "Stay here"), (Action::Call, "Call someone"), (Action::Keyboard, "Open the keyboard")];
        let opening = draft
            .names
            .get()
            .into_iter()
            .enumerate()
            .map(|(board, name)| (Action::Open(board), format!("Open “{name}”")));
        Vec::from_iter(own.map(|(action, words)| (action, words.to_owned())).into_iter().chain(opening))
    });
    let option = move |(index, (action, words)): (usize, (Action, String))| view! { <option value=index prop:selected=move || tile.read().action == action>{words}</option> };
    let act = move |event| {
        let picked = event_target_value(&event)
            .parse()
            .ok()
            .and_then(|index: usize| Some(actions.read_untracked().get(index)?.0));
        change(&|tile| tile.action = picked.unwrap_or_default());
    };
    // Its command was that of its old label.
    let relabel = move |event| {
        change(&|tile| (tile.label, tile.command) = (event_target_value(&event).trim().into(), String::new()))
    };
    let rephrase = move |event| change(&|tile| tile.phrase = event_target_value(&event).trim().into());
    // Apart, so that no other change undoes what is being typed.
    let (label, phrase) =
        (Memo::new(move |_| tile.read().label.clone()), Memo::new(move |_| tile.read().phrase.clone()));
    let input = NodeRef::<leptos::html::Input>::new();
    let open = move |event| {
        let (input, board) = (event_target::<HtmlInputElement>(&event), draft.shown.get_untracked());
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        input.set_value("");
        spawn_local(async move {
            let Some((data_url, size)) = picture::shrink(&file).await else {
                return drop(draft.error.try_set(Some(format!(
                    "{} is no picture that this browser reads. Choose a JPEG or a PNG.",
                    file.name()
                ))));
            };
            draft.change(|all| {
                let tile = all.boards.get_mut(board).and_then(|board| board.tiles.get_mut(place));
                tile.into_iter().for_each(|tile| tile.picture = Some(all.pictures.len()));
                all.pictures.push(Picture { data_url, size, licence: String::new() });
            });
        });
    };
    let source = Memo::new(move |_| Some(draft.boards.read().pictures.get(tile.read().picture?)?.data_url.clone()));
    let toggle_picture = move |_| match source.read_untracked().is_some() {
        true => change(&|tile| tile.picture = None),
        false => input.get_untracked().iter().for_each(|input| input.click()),
    };
    view! {
        <li>
            <fieldset class="row board-row" aria-label=format!("Tile {}", place + 1)>
                <label class="field"><span>"Label"</span><input maxlength=LONGEST_LABEL prop:value=label on:change=relabel /></label>
                <label class="field grow">
                    <span>"Says"</span>
                    <input maxlength=LONGEST_PHRASE placeholder=label prop:value=phrase on:change=rephrase />
                </label>
                <label class="field"><span>"Then"</span><select on:change=act>{move || actions.get().into_iter().enumerate().map(option).collect_view()}</select></label>
                {move || source.get().map(|source| view! { <img src=source alt="Its picture" /> })}
                <input type="file" accept="image/*" aria-label="Picture file" hidden node_ref=input on:change=open />
                <div class="row">
                    <button class="button small" on:click=toggle_picture>{move || if source.read().is_some() { "No picture" } else { "Picture" }}</button>
                    <button class="button small" disabled=place == 0 on:click=move |_| draft.change_board(|board| board.tiles.swap(place - 1, place))>"Up"</button>
                    <button class="button small quiet" on:click=move |_| draft.change_board(|board| drop(board.tiles.remove(place)))>"Remove"</button>
                </div>
            </fieldset>
        </li>
    }
}
