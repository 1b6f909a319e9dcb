//! Boards, their questions, and scanning.

use attune_messages::session::keyboard::Exit;
use attune_talk::{Action, Boards, Phrases, Scan, Talker, Tile, Utterance, View, boards, of_words, usual};
use attune_tasks::board::{MOST_SHOWN, Surface};

fn talker(boards: Boards) -> Talker {
    Talker::new(boards, Phrases::default(), true)
}

fn labels(talker: &Talker) -> Vec<String> {
    talker.view().offers().iter().map(|offer| offer.label.clone()).collect()
}

fn choose(talker: &mut Talker, label: &str) -> Option<Utterance> {
    talker.choose(labels(talker).iter().position(|shown| shown == label).expect(label))
}

fn phrase(text: &str) -> Option<Utterance> {
    Some(Utterance::Phrase(text.into()))
}

#[test]
fn pain_leads_to_where_and_how_much_and_home_again() {
    let mut talker = talker(usual(Phrases::default()));
    let home = talker.view();
    assert_eq!(choose(&mut talker, "Pain"), phrase("I am in pain"));
    assert_eq!(choose(&mut talker, "Back"), phrase("My back hurts"));
    assert_eq!(choose(&mut talker, "Go back"), None);
    assert_eq!(choose(&mut talker, "Leg"), phrase("My leg hurts"));
    assert_eq!(choose(&mut talker, "A lot"), phrase("It hurts a lot"));
    assert_eq!(talker.view(), home);
    choose(&mut talker, "Keyboard");
    assert_eq!(talker.view(), View::Keyboard);
    talker.leave_keyboard(Exit::Board);
    assert_eq!(talker.view(), home);
}

#[test]
fn a_call_and_a_waking_need_a_second_choice_and_lapse_without_it() {
    let mut talker = talker(usual(Phrases::default()));
    let home = talker.view();
    assert_eq!(choose(&mut talker, "Help"), Some(Utterance::Question("Call someone?".into())));
    assert_eq!(talker.view().surface(), Surface::Words(vec![String::new(); 2]), "an answer is no command");
    assert_eq!((choose(&mut talker, "Cancel"), talker.view()), (None, home.clone()));
    choose(&mut talker, "Help");
    (0..2).for_each(|_| talker.pass());
    assert_eq!(talker.view(), home);
    choose(&mut talker, "Help");
    talker.pass();
    assert_eq!(choose(&mut talker, "Call"), Some(Utterance::Call("I need help".into())));

    choose(&mut talker, "Rest");
    choose(&mut talker, "Wake");
    (0..5).for_each(|_| talker.pass());
    assert_eq!(talker.view().surface(), Surface::Resting);
    choose(&mut talker, "Wake");
    assert_eq!((choose(&mut talker, "Yes"), talker.view()), (None, home));
}

#[test]
fn commands_keep_their_english_words_and_a_typed_word_its_spelling() {
    let spanish = Phrases::of("es");
    let talker = Talker::new(usual(spanish), spanish, false);
    assert_eq!(labels(&talker), ["Sí", "No", "Ayuda", "Dolor", "Por favor", "Descanso"]);
    assert_eq!(
        talker.view().surface(),
        Surface::Words(["yes", "no", "help", "pain", "please", ""].map(String::from).into())
    );
    let mut typed = Talker::new(of_words(&["TV".into(), "AYUDA".into()], spanish), spanish, true);
    assert_eq!(typed.view().surface(), Surface::Words(["tv", "help", ""].map(String::from).into()));
    assert_eq!(choose(&mut typed, "TV"), phrase("TV"));
    choose(&mut typed, "AYUDA");
    assert_eq!(choose(&mut typed, "Llamar"), Some(Utterance::Call("Necesito ayuda".into())));
}

#[test]
fn every_tile_of_any_board_can_be_reached_with_a_rest_and_a_way_back() {
    for n_tiles in [0, 1, 12, 13, 200] {
        let tile = |index: usize| Tile { label: index.to_string(), ..Tile::default() };
        let mut set = usual(Phrases::default());
        set.boards[3].tiles = (0..n_tiles).map(tile).collect();
        let (mut talker, mut seen) = (talker(set), std::collections::BTreeSet::new());
        choose(&mut talker, "Please");
        for _ in 0..30 {
            let shown = labels(&talker);
            assert!(shown.len() <= MOST_SHOWN && shown.ends_with(&["Go back".into(), "Rest".into()]), "{shown:?}");
            seen.extend(shown.iter().filter_map(|label| label.parse::<usize>().ok()));
            if shown.contains(&"More".into()) {
                choose(&mut talker, "More");
            }
        }
        assert_eq!(seen.len(), n_tiles);
    }
}

#[test]
fn links_survive_adding_and_removing_boards() {
    let mut set = of_words(&["Tea".into(), "Pain".into()], Phrases::default());
    boards::append(&mut set, usual(Phrases::of("de")));
    boards::remove(&mut set, 1);
    assert_eq!(set.boards[0].tiles[1].action, Action::Stay);
    let mut talker = talker(set);
    let said = ["Start", "Schmerz", "Kopf", "Sehr", "Tea"].map(|label| choose(&mut talker, label));
    assert_eq!(said[2], phrase("Mein Kopf tut weh"));
}

#[test]
fn scanning_lights_rows_and_then_tiles_and_leaves_a_row_that_was_a_slip() {
    let mut scan = Scan::new(vec![vec![0, 1, 2], vec![3, 4], vec![], vec![5]], 2.0);
    let lit = |scan: &Scan, times_s: [f64; 5]| times_s.map(|time_s| scan.lit(time_s).to_vec());
    assert_eq!(
        lit(&scan, [-1.0, 2.9, 3.1, 5.1, 7.1]),
        [vec![0, 1, 2], vec![0, 1, 2], vec![3, 4], vec![5], vec![0, 1, 2]]
    );
    assert_eq!((scan.press(5.5), scan.press(3.5)), (Some(5), None));
    assert_eq!(lit(&scan, [0.0, 3.1, 5.1, 7.1, 9.1]), [vec![3], vec![4], vec![3], vec![4], vec![0, 1, 2]]);
    assert_eq!(scan.press(3.5), Some(4));
    assert_eq!(Scan::new(vec![vec![0, 1]], 1.0).press(2.5), Some(1));
    assert_eq!(Scan::default().press(0.0), None);
}
