//! The limits of a person's boards, and the changes that touch more than one.

use attune_messages::counted;
use attune_store::library::boards::{Action, Boards, Tile};

pub const LONGEST_LABEL: usize = 40;
pub const LONGEST_PHRASE: usize = 1000;
pub const MOST_BOARDS: usize = 200;
pub const MOST_TILES: usize = 200;
pub const MOST_PICTURE_BYTES: usize = 30_000_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Excess {
    #[error("there are {0} boards, and the limit is {MOST_BOARDS}")]
    Boards(usize),
    #[error("the board “{0}” has over {MOST_TILES} tiles")]
    Tiles(String),
    #[error("the tile “{0}” has a phrase of over {LONGEST_PHRASE} characters")]
    Phrase(String),
    #[error("the pictures come to over {} MB", MOST_PICTURE_BYTES / 1_000_000)]
    Pictures,
}

pub fn check(boards: &Boards) -> Result<(), Excess> {
    if boards.boards.len() > MOST_BOARDS {
        return Err(Excess::Boards(boards.boards.len()));
    }
    if let Some(board) = boards.boards.iter().find(|board| board.tiles.len() > MOST_TILES) {
        return Err(Excess::Tiles(board.name.clone()));
    }
    if let Some(tile) = tiles(boards).find(|tile| tile.phrase.chars().count() > LONGEST_PHRASE) {
        return Err(Excess::Phrase(tile.label.clone()));
    }
    let bytes: usize = boards.pictures.iter().map(|picture| picture.data_url.len()).sum();
    if bytes > MOST_PICTURE_BYTES { Err(Excess::Pictures) } else { Ok(()) }
}

pub fn summary(boards: &Boards) -> String {
    format!("{} with {}", counted(boards.boards.len(), "board"), counted(tiles(boards).count(), "tile"))
}

/// Adds `more` behind a new tile of the home board.
pub fn append(boards: &mut Boards, mut more: Boards) {
    let (n_boards, n_pictures) = (boards.boards.len(), boards.pictures.len());
    for tile in tiles_mut(&mut more) {
        tile.picture.iter_mut().for_each(|picture| *picture += n_pictures);
        if let Action::Open(board @ 1..) = &mut tile.action {
            *board += n_boards;
        }
    }
    if let Some((home, first)) = boards.boards.first_mut().zip(more.boards.first()) {
        home.tiles.push(Tile { label: first.name.clone(), action: Action::Open(n_boards), ..Tile::default() });
    }
    boards.boards.append(&mut more.boards);
    boards.pictures.append(&mut more.pictures);
}

/// The tiles that opened it then only speak. The home board stays.
pub fn remove(boards: &mut Boards, place: usize) {
    if (1..boards.boards.len()).contains(&place) {
        boards.boards.remove(place);
        for tile in tiles_mut(boards) {
            tile.action = match tile.action {
                Action::Open(board) if board == place => Action::Stay,
                Action::Open(board) if board > place => Action::Open(board - 1),
                action => action,
            };
        }
    }
}

/// A picture that no tile has is not to be kept.
pub fn drop_unused_pictures(boards: &mut Boards) {
    let (mut old, mut kept) = (std::mem::take(&mut boards.pictures), Vec::new());
    for tile in tiles_mut(boards) {
        tile.picture = tile.picture.filter(|&picture| picture < old.len()).map(|picture| {
            kept.iter().position(|&known| known == picture).unwrap_or_else(|| {
                kept.push(picture);
                kept.len() - 1
            })
        });
    }
    boards.pictures = kept.into_iter().map(|picture| std::mem::take(&mut old[picture])).collect();
}

fn tiles(boards: &Boards) -> impl Iterator<Item = &Tile> {
    boards.boards.iter().flat_map(|board| &board.tiles)
}

fn tiles_mut(boards: &mut Boards) -> impl Iterator<Item = &mut Tile> {
    boards.boards.iter_mut().flat_map(|board| &mut board.tiles)
}
