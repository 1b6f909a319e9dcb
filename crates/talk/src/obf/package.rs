//! The files of an `.obz`, or the one that an `.obf` is.

use std::collections::BTreeMap;

use attune_formats::{NamedFile, archive};
use serde_json::Value;

use crate::boards::{Excess, MOST_BOARDS};

pub const MOST_FILE_BYTES: usize = 100_000_000;
pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const FORMAT: &str = "open-board-0.1";

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ObfError {
    #[error("it is over {} MB", MOST_FILE_BYTES / 1_000_000)]
    TooLarge,
    #[error(transparent)]
    Archive(#[from] attune_formats::Problem),
    #[error("{0} is not text in UTF-8. Export it again")]
    Encoding(String),
    #[error("{0} is not JSON: {1}")]
    Json(String, String),
    #[error("{0} is not an Open Board. In Cboard, export as OpenBoard")]
    Foreign(String),
    #[error("it holds no .obf file")]
    NoBoard,
    #[error("it holds several boards, and no {MANIFEST} that names the first")]
    NoRoot,
    #[error(transparent)]
    Excess(#[from] Excess),
}

pub(super) struct Package {
    /// By their paths from the manifest.
    files: BTreeMap<String, Vec<u8>>,
    pub manifest: Value,
    /// Each with its path, the home board first.
    pub boards: Vec<(String, Value)>,
}

impl Package {
    pub fn open(bytes: &[u8]) -> Result<Self, ObfError> {
        if bytes.len() > MOST_FILE_BYTES {
            return Err(ObfError::TooLarge);
        }
        if !archive::is_zip(bytes) {
            return Ok(Self { files: BTreeMap::new(), manifest: Value::Null, boards: vec![board("it", bytes)?] });
        }
        let all = archive::unpack_within(NamedFile { name: "", bytes }, MOST_FILE_BYTES as u64)?;
        // Someone may have unpacked it, and packed its folder.
        let folder = all.iter().filter_map(|(path, _)| path.strip_suffix(MANIFEST)).min_by_key(|folder| folder.len());
        let folder = folder.unwrap_or_default().to_owned();
        let files: BTreeMap<String, Vec<u8>> =
            all.into_iter().filter_map(|(path, bytes)| Some((tidy(path.strip_prefix(&folder)?), bytes))).collect();
        let manifest = files.get(MANIFEST).map(|bytes| json(MANIFEST, bytes)).transpose()?.unwrap_or_default();
        let root = tidy(manifest["root"].as_str().unwrap_or_default());
        let mut paths: Vec<&String> = files.keys().filter(|path| path.ends_with(".obf") || **path == root).collect();
        paths.sort_by_key(|path| (**path != root, path.len()));
        match paths[..] {
            [] => return Err(ObfError::NoBoard),
            [first, _, ..] if *first != root => return Err(ObfError::NoRoot),
            _ if paths.len() > MOST_BOARDS => return Err(Excess::Boards(paths.len()).into()),
            _ => {}
        }
        let boards = paths.into_iter().map(|path| board(path, &files[path])).collect::<Result<_, _>>()?;
        Ok(Self { files, manifest, boards })
    }

    pub fn file(&self, path: &Value) -> Option<&[u8]> {
        self.files.get(&tidy(path.as_str()?)).map(Vec::as_slice)
    }

    /// The place of the board that a `load_board` names.
    pub fn linked(&self, link: &Value) -> Option<usize> {
        let by_path = link["path"].as_str().and_then(|path| self.boards.iter().position(|(its, _)| *its == tidy(path)));
        let id = text(&link["id"]);
        by_path.or_else(|| self.boards.iter().position(|(_, board)| !id.is_empty() && text(&board["id"]) == id))
    }
}

/// Some programs write an id or a label as a number.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.split_whitespace().collect::<Vec<_>>().join(" "),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}

/// Cboard doubles some slashes.
fn tidy(path: &str) -> String {
    path.split('/').filter(|part| !matches!(*part, "" | ".")).collect::<Vec<_>>().join("/")
}

fn json(name: &str, bytes: &[u8]) -> Result<Value, ObfError> {
    let (text, _, has_errors) = encoding_rs::UTF_8.decode(bytes);
    let value = serde_json::from_str(&text).map_err(|error| ObfError::Json(name.into(), error.to_string()))?;
    if has_errors { Err(ObfError::Encoding(name.into())) } else { Ok(value) }
}

fn board(path: &str, bytes: &[u8]) -> Result<(String, Value), ObfError> {
    let board = json(path, bytes)?;
    let is_board =
        board["format"].as_str().is_some_and(|format| format.starts_with("open-board-")) && board["buttons"].is_array();
    if is_board { Ok((path.to_owned(), board)) } else { Err(ObfError::Foreign(path.into())) }
}
