//! Where someone is among their boards, and what each tile there does.

use attune_messages::session::keyboard::Exit;
use attune_store::library::boards::{Action, Boards, Tile};
use attune_tasks::board::{Surface, TILES};

use crate::phrases::Phrases;

/// A board with more tiles than can be typed comes in pages of this many.
const TILES_OF_A_PAGE: usize = 9;
/// A question is withdrawn after this many selections with no answer.
const PATIENCE: usize = 2;

/// What there is to select from.
#[derive(Clone, Debug, PartialEq)]
pub enum View {
    /// With the question that they answer, if any.
    Tiles(Vec<Offer>, Option<String>),
    /// The one tile that wakes.
    Resting(Offer),
    Keyboard,
}

impl View {
    pub fn offers(&self) -> &[Offer] {
        match self {
            Self::Tiles(offers, _) => offers,
            Self::Resting(offer) => std::slice::from_ref(offer),
            Self::Keyboard => &[],
        }
    }

    pub fn surface(&self) -> Surface {
        match self {
            Self::Tiles(offers, _) => Surface::Words(offers.iter().map(|offer| offer.command.clone()).collect()),
            Self::Resting(_) => Surface::Resting,
            Self::Keyboard => Surface::Keyboard,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    pub label: String,
    /// Empty for the tiles that Attune adds.
    pub command: String,
    pub picture: Option<usize>,
    act: Act,
}

#[derive(Clone, Debug, PartialEq)]
enum Act {
    Say(String, Action),
    Back,
    NextPage,
    Rest,
    Wake,
    Confirm,
    Cancel,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Utterance {
    /// The user's words.
    Phrase(String),
    /// The same, and someone is to be called.
    Call(String),
    /// Attune's own, to the user.
    Question(String),
}

/// What stands in front of the boards. A stray selection must neither call nor wake, so both are asked again.
#[derive(Clone, Debug, PartialEq)]
enum Aside {
    Calling(String),
    Resting,
    Waking,
}

#[derive(Clone, Debug, Default)]
pub struct Talker {
    boards: Boards,
    phrases: Phrases,
    has_keyboard: bool,
    /// The boards that were opened from the home board on.
    trail: Vec<usize>,
    page: usize,
    is_writing: bool,
    aside: Option<Aside>,
    n_unanswered: usize,
}

impl Talker {
    /// On the home board. Without `has_keyboard`, the tiles that open it are left out.
    pub fn new(boards: Boards, phrases: Phrases, has_keyboard: bool) -> Self {
        Self { boards, phrases, has_keyboard, ..Self::default() }
    }

    pub fn boards(&self) -> &Boards {
        &self.boards
    }

    pub fn start_over(&mut self, at_keyboard: bool) {
        (self.trail, self.page, self.aside) = (Vec::new(), 0, None);
        self.is_writing = at_keyboard && self.has_keyboard;
    }

    pub fn view(&self) -> View {
        let own = |english, act| Offer {
            label: self.phrases.get(english).into(),
            command: String::new(),
            picture: None,
            act,
        };
        let ask = |question, yes| {
            View::Tiles(
                vec![own(yes, Act::Confirm), own("Cancel", Act::Cancel)],
                Some(self.phrases.get(question).into()),
            )
        };
        match self.aside {
            Some(Aside::Calling(_)) => return ask("Call someone?", "Call"),
            Some(Aside::Waking) => return ask("Wake up?", "Yes"),
            Some(Aside::Resting) => return View::Resting(own("Wake", Act::Wake)),
            None if self.is_writing => return View::Keyboard,
            None => {}
        }
        let pages = self.pages();
        let mut offers: Vec<Offer> = pages.get(self.page).into_iter().flatten().map(|tile| offer(tile)).collect();
        offers.extend((pages.len() > 1).then(|| own("More", Act::NextPage)));
        offers.extend((!self.trail.is_empty()).then(|| own("Go back", Act::Back)));
        offers.push(own("Rest", Act::Rest));
        View::Tiles(offers, None)
    }

    /// The tile in this place of the view.
    pub fn choose(&mut self, place: usize) -> Option<Utterance> {
        let act = self.view().offers().get(place)?.act.clone();
        self.n_unanswered = 0;
        match (act, self.aside.take()) {
            (Act::Say(phrase, Action::Call), _) => self.aside = Some(Aside::Calling(phrase)),
            (Act::Say(phrase, action), _) => {
                self.follow(action);
                return Some(Utterance::Phrase(phrase));
            }
            (Act::Confirm, Some(Aside::Calling(phrase))) => return Some(Utterance::Call(phrase)),
            (Act::Back, _) => (self.page, _) = (0, self.trail.pop()),
            (Act::NextPage, _) => self.page = (self.page + 1) % self.pages().len(),
            (Act::Rest, _) | (Act::Cancel, Some(Aside::Waking)) => self.rest(),
            (Act::Wake, _) => self.aside = Some(Aside::Waking),
            (Act::Confirm | Act::Cancel, _) => {}
        }
        if let View::Tiles(_, Some(question)) = self.view() { Some(Utterance::Question(question)) } else { None }
    }

    /// A selection has ended with no choice.
    pub fn pass(&mut self) {
        self.n_unanswered += 1;
        if self.n_unanswered >= PATIENCE {
            self.aside = self.aside.take().filter(|aside| !matches!(aside, Aside::Calling(_))).map(|_| Aside::Resting);
        }
    }

    pub fn rest(&mut self) {
        self.aside = Some(Aside::Resting);
    }

    pub fn leave_keyboard(&mut self, exit: Exit) {
        match exit {
            Exit::Board => self.is_writing = false,
            Exit::Rest => self.rest(),
        }
    }

    fn follow(&mut self, action: Action) {
        match action {
            Action::Open(board) if board < self.boards.boards.len() => {
                // A way that leads in a circle leaves no longer way back.
                self.trail
                    .truncate(self.trail.iter().position(|&open| open == board || board == 0).unwrap_or(usize::MAX));
                self.trail.extend((board > 0).then_some(board));
                self.page = 0;
            }
            Action::Keyboard => self.is_writing = true,
            _ => {}
        }
    }

    fn pages(&self) -> Vec<Vec<&Tile>> {
        let board = self.boards.boards.get(self.trail.last().copied().unwrap_or(0));
        let is_shown = |tile: &&Tile| !tile.label.is_empty() && (self.has_keyboard || tile.action != Action::Keyboard);
        let tiles: Vec<&Tile> = board.into_iter().flat_map(|board| &board.tiles).filter(is_shown).collect();
        if tiles.len() <= *TILES.end() {
            vec![tiles]
        } else {
            tiles.chunks(TILES_OF_A_PAGE).map(<[_]>::to_vec).collect()
        }
    }
}

fn offer(Tile { label, phrase, command, picture, action }: &Tile) -> Offer {
    let or_label = |text: &String| if text.is_empty() { label.clone() } else { text.clone() };
    let (command, act) = (or_label(command).to_lowercase(), Act::Say(or_label(phrase), *action));
    Offer { label: label.clone(), command, picture: *picture, act }
}
