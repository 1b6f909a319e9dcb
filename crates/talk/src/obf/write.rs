//! Boards to a file.

use std::io::{Cursor, Write};

use attune_store::library::boards::{Action, Boards, Tile};
use serde_json::{Map, Value, json};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::package::{FORMAT, MANIFEST};
use super::{HOME_ACTION, OWN_ACTIONS, OWN_COMMAND};

/// The file's ending and its bytes: an `.obf` for one board, and an `.obz` for more. `locale` is their language's tag.
pub fn write(boards: &Boards, locale: &str) -> std::io::Result<(&'static str, Vec<u8>)> {
    let board = |place: usize| board(boards, place, locale).to_string().into_bytes();
    if boards.boards.len() == 1 {
        return Ok(("obf", board(0)));
    }
    let paths: Map<String, Value> =
        (0..boards.boards.len()).map(|place| (place.to_string(), path(place).into())).collect();
    let manifest =
        json!({ "format": FORMAT, "root": path(0), "paths": { "boards": paths, "images": {}, "sounds": {} } });
    let files = (0..boards.boards.len()).map(|place| (path(place), board(place)));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in [(MANIFEST.to_owned(), manifest.to_string().into_bytes())].into_iter().chain(files) {
        zip.start_file(path, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        zip.write_all(&bytes)?;
    }
    Ok(("obz", zip.finish()?.into_inner()))
}

fn path(board: usize) -> String {
    format!("boards/{board}.obf")
}

/// The format leaves out what is not there.
fn pruned(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null() && *value != ""));
    object
}

fn board(boards: &Boards, place: usize, locale: &str) -> Value {
    let board = &boards.boards[place];
    // Ids must differ throughout a package.
    let id = |index: usize| format!("{place}-{index}");
    let licence = |text: &str| serde_json::from_str::<Value>(text).ok();
    let button = |(index, tile): (usize, &Tile)| {
        let (action, link) = match tile.action {
            Action::Open(0) => (Some(HOME_ACTION), None),
            Action::Open(other) => (
                None,
                boards
                    .boards
                    .get(other)
                    .map(|it| json!({ "id": other.to_string(), "name": it.name, "path": path(other) })),
            ),
            action => (OWN_ACTIONS.iter().find(|(own, _)| *own == action).map(|(_, name)| *name), None),
        };
        pruned(json!({
            "id": id(index), "label": tile.label, "vocalization": tile.phrase, "image_id": tile.picture.map(id),
            "action": action, "load_board": link, OWN_COMMAND: tile.command,
        }))
    };
    let image = |(index, picture): (usize, &attune_store::library::boards::Picture)| {
        board.tiles.iter().any(|tile| tile.picture == Some(index)).then(|| {
            pruned(json!({
                "id": id(index), "data": picture.data_url, "width": picture.size[0], "height": picture.size[1],
                "content_type": picture.data_url.split([':', ';']).nth(1), "license": licence(&picture.licence),
            }))
        })
    };
    let n_tiles = board.tiles.len();
    let columns = (n_tiles as f64).sqrt().ceil().max(1.0) as usize;
    let row =
        |row: usize| Vec::from_iter((row * columns..).take(columns).map(|index| (index < n_tiles).then(|| id(index))));
    let order = Vec::from_iter((0..n_tiles.div_ceil(columns).max(1)).map(row));
    pruned(json!({
        "format": FORMAT, "id": place.to_string(), "locale": locale, "name": board.name, "license": licence(&board.licence),
        "buttons": Vec::from_iter(board.tiles.iter().enumerate().map(button)),
        "images": Vec::from_iter(boards.pictures.iter().enumerate().filter_map(image)),
        "sounds": [],
        "grid": { "rows": order.len(), "columns": columns, "order": order },
    }))
}
