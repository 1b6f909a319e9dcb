//! Boards from a file.

use std::collections::BTreeMap;

use attune_messages::counted;
use attune_store::library::boards::{Action, Board, Boards, Picture, Tile};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::package::{ObfError, Package, text};
use super::{HOME_ACTION, OWN_ACTIONS, OWN_COMMAND};
use crate::boards::{self, Excess, LONGEST_LABEL, MOST_PICTURE_BYTES, MOST_TILES};
use crate::phrases::Phrases;

const MEDIA_TYPES: [&str; 5] = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml"];
/// Where a file states none.
const USUAL_SIDE_PX: u32 = 300;

/// What a file holds and the boards do not: a noun, and what became of it.
type Loss = (&'static str, &'static str);
const REMOTE_PICTURE: Loss = ("picture", "left out: only at an address or in a symbol set, and Attune fetches nothing");
const BAD_PICTURE: Loss = ("picture", "left out: missing, or not PNG, JPEG, GIF, WebP or SVG");
const LINK: Loss = ("link", "left out: to a board that is not in the file");
const SOUND: Loss = ("sound", "left out: the voice speaks instead");
const ACTION: Loss = ("tile", "left out: with an action that Attune does not have");
const SPELLING: Loss = ("tile", "for spelling: the keyboard opens instead");
const UNNAMED: Loss = ("tile", "with no words: shown as “?”");

#[derive(Clone, Debug, PartialEq)]
pub struct Imported {
    pub boards: Boards,
    /// Sentences on what is not as it was in the file.
    pub notes: Vec<String>,
}

pub fn read(bytes: &[u8], phrases: Phrases) -> Result<Imported, ObfError> {
    let package = Package::open(bytes)?;
    let mut reader = Reader { package: &package, phrases, pictures: Vec::new(), losses: BTreeMap::new() };
    let boards = package.boards.iter().map(|(_, board)| reader.board(board)).collect::<Result<_, _>>()?;
    let boards = Boards { boards, pictures: reader.pictures };
    boards::check(&boards)?;
    let note = |((noun, fate), count): (Loss, usize)| format!("{} {fate}.", counted(count, noun));
    Ok(Imported { boards, notes: reader.losses.into_iter().map(note).collect() })
}

struct Reader<'a> {
    package: &'a Package,
    phrases: Phrases,
    pictures: Vec<Picture>,
    losses: BTreeMap<Loss, usize>,
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn licence(of: &Value) -> String {
    if of["license"].is_object() { of["license"].to_string() } else { String::new() }
}

fn shortened(text: &str) -> String {
    text.chars().take(LONGEST_LABEL).collect()
}

impl Reader<'_> {
    fn lose(&mut self, loss: Loss) {
        *self.losses.entry(loss).or_default() += 1;
    }

    fn board(&mut self, board: &Value) -> Result<Board, ObfError> {
        let name = Some(shortened(&text(&board["name"]))).filter(|name| !name.is_empty()).unwrap_or("Board".into());
        let mut buttons: Vec<&Value> = items(&board["buttons"]).iter().filter(|button| button.is_object()).collect();
        if buttons.len() > MOST_TILES {
            return Err(Excess::Tiles(name).into());
        }
        let order: Vec<String> = items(&board["grid"]["order"]).iter().flat_map(items).map(text).collect();
        buttons.sort_by_cached_key(|button| {
            let id = text(&button["id"]);
            order.iter().position(|placed| *placed == id).unwrap_or(usize::MAX)
        });
        let images: BTreeMap<String, &Value> =
            items(&board["images"]).iter().map(|image| (text(&image["id"]), image)).collect();
        let mut tiles: Vec<Tile> = Vec::new();
        for button in buttons.into_iter().filter(|button| button["hidden"] != true) {
            let Some(mut tile) = self.tile(board, button) else { continue };
            if let Some(image) = images.get(&text(&button["image_id"])) {
                tile.picture = self.picture(image)?;
            }
            if tile.action != Action::Keyboard || tiles.iter().all(|other| other.action != Action::Keyboard) {
                tiles.push(tile);
            }
        }
        Ok(Board { name, tiles, licence: licence(board) })
    }

    fn tile(&mut self, board: &Value, button: &Value) -> Option<Tile> {
        let strings = &board["strings"];
        let words = |field: &str| {
            let written = text(&button[field]);
            let tags = [self.phrases.tag(), board["locale"].as_str().unwrap_or_default()];
            tags.into_iter().map(|tag| text(&strings[tag][&written])).find(|it| !it.is_empty()).unwrap_or(written)
        };
        let (mut label, mut phrase, verb) = (words("label"), words("vocalization"), text(&button["action"]));
        let action = match OWN_ACTIONS.iter().find(|(_, name)| *name == verb) {
            Some(&(action, _)) => action,
            None if verb == HOME_ACTION => Action::Open(0),
            None if button["load_board"].is_object() => self.package.linked(&button["load_board"]).map_or_else(
                || {
                    self.lose(LINK);
                    Action::Stay
                },
                Action::Open,
            ),
            None if verb.starts_with('+') => {
                self.lose(SPELLING);
                (label, phrase) = (self.phrases.get("Keyboard").into(), String::new());
                Action::Keyboard
            }
            None if verb.is_empty() => Action::Stay,
            None => {
                self.lose(ACTION);
                return None;
            }
        };
        if !text(&button["sound_id"]).is_empty() {
            self.lose(SOUND);
        }
        if label.is_empty() {
            label = if phrase.is_empty() { (self.lose(UNNAMED), "?".into()).1 } else { phrase.clone() };
        }
        if phrase.is_empty() && label != shortened(&label) {
            phrase.clone_from(&label);
        }
        let command = shortened(&text(&button[OWN_COMMAND]));
        Some(Tile { label: shortened(&label), phrase, command, picture: None, action })
    }

    fn picture(&mut self, image: &Value) -> Result<Option<usize>, ObfError> {
        let Some(data_url) = self.data_url(image) else {
            let is_elsewhere = image["data"].is_null() && image["path"].is_null();
            self.lose(if is_elsewhere { REMOTE_PICTURE } else { BAD_PICTURE });
            return Ok(None);
        };
        let side = |name: &str| image[name].as_u64().and_then(|px| px.try_into().ok()).unwrap_or(USUAL_SIDE_PX);
        let picture = Picture { data_url, size: [side("width"), side("height")], licence: licence(image) };
        let place = self.pictures.iter().position(|known| *known == picture).unwrap_or(self.pictures.len());
        self.pictures.extend((place == self.pictures.len()).then_some(picture));
        let bytes: usize = self.pictures.iter().map(|picture| picture.data_url.len()).sum();
        if bytes > MOST_PICTURE_BYTES { Err(Excess::Pictures.into()) } else { Ok(Some(place)) }
    }

    /// Written anew, so that it can be nothing but a picture.
    fn data_url(&self, image: &Value) -> Option<String> {
        let inline = image["data"].as_str().and_then(|url| url.strip_prefix("data:")?.split_once(";base64,"));
        let (stated, bytes) = match inline {
            Some((stated, data)) => (stated, BASE64_STANDARD.decode(data.split_whitespace().collect::<String>()).ok()?),
            None => {
                // Cboard's paths lack their folder, which its manifest has.
                let listed = &self.package.manifest["paths"]["images"][text(&image["id"])];
                (
                    image["content_type"].as_str()?,
                    self.package.file(&image["path"]).or_else(|| self.package.file(listed))?.to_vec(),
                )
            }
        };
        let stated = stated.split(';').next()?.trim().replace("/jpg", "/jpeg");
        let media_type = MEDIA_TYPES.into_iter().find(|known| known.eq_ignore_ascii_case(&stated))?;
        Some(format!("data:{media_type};base64,{}", BASE64_STANDARD.encode(bytes)))
    }
}
