//! Open Board Format. The files are laid out as its specification says, and as Cboard's exporter writes them.

use std::io::{Cursor, Write};

use attune_formats::{NamedFile, archive};
use attune_talk::obf::{Imported, MOST_FILE_BYTES, ObfError, read, write};
use attune_talk::{Action, Boards, Phrases, Picture, of_words, usual};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn open(bytes: &[u8]) -> Result<Imported, ObfError> {
    read(bytes, Phrases::default())
}

fn zipped(files: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in files {
        zip.start_file(*path, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn board(buttons: Value, more: Value) -> String {
    let mut board =
        json!({ "format": "open-board-0.1", "id": "root", "locale": "en-US", "name": "Home", "buttons": buttons });
    board.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    board.to_string()
}

pub fn pictured() -> Boards {
    let mut boards = usual(Phrases::of("fr"));
    let licence = json!({ "type": "CC-By" }).to_string();
    boards.pictures.push(Picture { data_url: "data:image/png;base64,AAEC".into(), size: [3, 2], licence });
    (boards.boards[0].tiles[1].picture, boards.boards[2].tiles[0].picture) = (Some(0), Some(0));
    boards
}

#[test]
fn boards_come_back_from_their_file_as_they_were() {
    for (boards, ending) in
        [(pictured(), "obz"), (of_words(&["<b>Tee</b>".into(), "Help".into()], Phrases::default()), "obf")]
    {
        let (written, bytes) = write(&boards, "fr").unwrap();
        assert_eq!((written, open(&bytes).unwrap()), (ending, Imported { boards, notes: Vec::new() }));
    }
}

#[test]
fn a_written_package_keeps_the_rules_of_the_specification() {
    let files = archive::unpack(NamedFile { name: "", bytes: &write(&pictured(), "fr").unwrap().1 }).unwrap();
    let file = |path: &Value| -> Value {
        serde_json::from_slice(&files.iter().find(|(its, _)| path == its).unwrap().1).unwrap()
    };
    let (manifest, mut image_ids) = (file(&json!("manifest.json")), Vec::new());
    assert_eq!((&manifest["format"], &file(&manifest["root"])["name"]), (&json!("open-board-0.1"), &json!("Accueil")));
    for (id, path) in manifest["paths"]["boards"].as_object().unwrap() {
        let board = file(path);
        let list = |value: &Value| value.as_array().unwrap().clone();
        assert!(board["id"] == **id && board["locale"] == "fr");
        let order = list(&board["grid"]["order"]);
        assert!(
            board["grid"]["rows"] == order.len() && order.iter().all(|row| board["grid"]["columns"] == list(row).len())
        );
        let placed: Vec<Value> = order.iter().flat_map(list).filter(|id| !id.is_null()).collect();
        assert_eq!(placed, Vec::from_iter(list(&board["buttons"]).iter().map(|button| button["id"].clone())));
        for button in list(&board["buttons"]) {
            let known = ["id", "label", "vocalization", "image_id", "action", "load_board"];
            assert!(
                button.as_object().unwrap().keys().all(|key| known.contains(&key.as_str()) || key.starts_with("ext_"))
            );
            assert!(
                button["load_board"].is_null()
                    || file(&button["load_board"]["path"])["id"] == button["load_board"]["id"]
            );
            assert!(button["image_id"].is_null() || board["images"][0]["id"] == button["image_id"]);
        }
        image_ids.extend(
            list(&board["images"]).iter().map(|image| (image["id"].to_string(), image["content_type"].clone())),
        );
    }
    assert!(matches!(&image_ids[..], [one, other] if one.0 != other.0 && one.1 == "image/png"), "{image_ids:?}");
}

#[test]
fn a_package_as_cboard_writes_it_opens_with_its_links_and_pictures() {
    let folder = json!({ "id": "b", "label": "Food", "load_board": { "name": "", "path": "boards/a1.obf" } });
    let image = json!({ "id": "5f", "path": "/symbols/yes.svg", "content_type": "image/svg+xml; charset=utf-8" });
    let grid = json!({ "rows": 1, "columns": 6, "order": [["a", "b", null, null, null, null]] });
    let root = board(
        json!([folder, null, { "id": "a", "label": "yes", "image_id": "5f" }]),
        json!({ "images": [image], "grid": grid }),
    );
    let manifest = json!({ "root": "boards/root.obf", "paths": { "images": { "5f": "images//symbols/yes.svg" } } });
    let food = board(json!([{ "id": "c", "label": "tea", "vocalization": "A cup of tea" }]), json!({ "id": "a1" }));
    for folder in ["", "unpacked/"] {
        let paths = ["boards/a1.obf", "boards/root.obf", "images//symbols/yes.svg", "manifest.json"]
            .map(|path| format!("{folder}{path}"));
        let texts = [food.clone(), root.clone(), "<svg/>".into(), manifest.to_string()];
        let Imported { boards, notes } =
            open(&zipped(&Vec::from_iter(paths.iter().map(String::as_str).zip(texts)))).unwrap();
        let home =
            Vec::from_iter(boards.boards[0].tiles.iter().map(|tile| (tile.label.as_str(), tile.picture, tile.action)));
        assert_eq!((home, notes), (vec![("yes", Some(0), Action::Stay), ("Food", None, Action::Open(1))], Vec::new()));
        assert_eq!(boards.pictures[0].data_url, "data:image/svg+xml;base64,PHN2Zy8+");
        assert_eq!(boards.boards[1].tiles[0].phrase, "A cup of tea");
    }
}

#[test]
fn what_cannot_be_taken_is_named_and_no_address_is_kept() {
    let long = "a label that is far longer than any tile has room for";
    let buttons = json!([
        { "id": 1, "label": 7, "image_id": 1, "sound_id": 4 },
        { "id": 2, "label": ":time", "image_id": 2, "load_board": { "url": "https://example.org/board" } },
        { "id": 3, "label": "a", "action": "+a" }, { "id": 4, "label": "b", "action": "+b" },
        { "id": 5, "label": "clear", "action": ":clear" }, { "id": 6, "label": long },
    ]);
    let images =
        json!([{ "id": 1, "url": "https://example.org/a.png" }, { "id": 2, "data": "data:text/html;base64,AAEC" }]);
    let text = board(buttons, json!({ "images": images, "strings": { "en": { ":time": "time" } } }));
    let Imported { boards, notes } = open(text.as_bytes()).unwrap();
    let tiles = &boards.boards[0].tiles;
    assert_eq!(Vec::from_iter(tiles.iter().map(|tile| tile.label.as_str())), ["7", "time", "Keyboard", &long[..40]]);
    assert!(tiles[3].phrase == long && !format!("{boards:?}").contains("example.org"));
    let notes = notes.join(" ");
    for words in ["fetches nothing", "not PNG", "1 link", "1 sound", "2 tiles for spelling", "1 tile left out"] {
        assert!(notes.contains(words), "{words}: {notes}");
    }
}

#[test]
fn a_file_as_editors_save_it_reads_the_same_or_is_refused_by_its_cause() {
    let text = board(json!([{ "id": "a", "label": "Später" }]), json!({}));
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for same in [format!("\u{feff}{}\r\n", text.replace(',', ",\r\n")).into_bytes(), wide] {
        assert_eq!(open(&same), Ok(open(text.as_bytes()).unwrap()));
    }
    let many = board(Value::from_iter((0..201).map(|id| json!({ "id": id, "label": "a" }))), json!({}));
    for (bytes, cause) in [
        (text.chars().map(|letter| letter as u8).collect(), "not text in UTF-8"),
        (text[..30].into(), "not JSON"),
        (b"[{}]".into(), "not an Open Board"),
        (zipped(&[("a.txt", String::new())]), "no .obf file"),
        (zipped(&[("a.obf", text.clone()), ("b.obf", text.clone())]), "no manifest.json"),
        (zipped(&[("a.obf", " ".repeat(MOST_FILE_BYTES + 1))]), "over 100 MB"),
        (vec![0; MOST_FILE_BYTES + 1], "over 100 MB"),
        (many.into_bytes(), "over 200 tiles"),
        (
            board(json!([{ "label": "a", "vocalization": "a".repeat(1001) }]), json!({})).into_bytes(),
            "over 1000 characters",
        ),
    ] {
        let refusal = open(&bytes).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_has_links_that_lead_somewhere(is_zip: bool, at: prop::sample::Index, byte: u8) {
        let mut boards = pictured();
        boards.boards.truncate(if is_zip { 4 } else { 1 });
        let mut bytes = write(&boards, "fr").unwrap().1;
        *at.get_mut(&mut bytes) = byte;
        if let Ok(Imported { boards, .. }) = open(&bytes) {
            for tile in boards.boards.iter().flat_map(|board| &board.tiles) {
                prop_assert!(!matches!(tile.action, Action::Open(board) if board >= boards.boards.len()));
                prop_assert!(tile.picture.is_none_or(|picture| picture < boards.pictures.len()));
            }
        }
    }
}
