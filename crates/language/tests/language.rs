use attune_language::{Composer, ENGLISH, Key, LANGUAGES, OwnWords, Vocabulary, VocabularyError, fit};

fn english() -> Composer {
    let mut composer = Composer::default();
    composer.set_language(Some(Vocabulary::parse(ENGLISH).unwrap()), OwnWords::default());
    composer
}

fn keys() -> Vec<Key> {
    let characters = ('A'..='Z').chain('0'..='9').chain(" .?!".chars()).map(Key::Character);
    characters.chain([Key::Delete, Key::Speak, Key::Pause]).chain((0..5).map(Key::Completion)).collect()
}

/// `<` deletes.
fn write(composer: &mut Composer, text: &str) {
    for character in text.chars() {
        composer.press(if character == '<' { Key::Delete } else { Key::Character(character) }, &[]);
    }
}

#[test]
fn the_shipped_vocabulary_is_small_credited_and_foresees_english() {
    assert!(ENGLISH.len() < 300_000 && ENGLISH.contains("SUBTLEX"));
    let (composer, keys, text) = (english(), keys(), "PLEASE OPEN THE WINDOW. MY LEFT ARM HURTS! WHEN IS DINNER?");
    let bits = |(at, character): (usize, char)| {
        let key = keys.iter().position(|key| *key == Key::Character(character)).unwrap();
        -composer.chances(&text[..at], &keys, &[])[key].log2()
    };
    let mean = text.char_indices().map(bits).sum::<f64>() / text.len() as f64;
    assert!(mean < 3.0, "{mean} bits a key, against 5.6 with no model");
}

#[test]
fn no_key_is_out_of_reach_and_none_is_sure() {
    let (composer, keys) = (english(), keys());
    for text in ["", "Q", "THOUGH", "SOMETHING", "XQZJ", "ROOM 1", "YES.", "A  ", "É"] {
        let chances = composer.chances(text, &keys, &composer.completions(text, 5));
        assert!((chances.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{text}");
        assert!(chances.iter().all(|chance| (0.003..0.85).contains(chance)), "{text}: {chances:?}");
    }
}

#[test]
fn a_completion_finishes_the_word_even_if_its_start_was_revised() {
    let mut composer = english();
    write(&mut composer, "SEE YOU TOMO");
    let completions = composer.completions(composer.text(), 5);
    assert_eq!(completions[0], "TOMORROW");
    write(&mut composer, "<<N");
    let strokes: Vec<String> = composer.press(Key::Completion(0), &completions).into_iter().map(Key::name).collect();
    assert_eq!(strokes.join(" "), "delete M O R R O W space");
    assert_eq!(composer.text(), "SEE YOU TOMORROW ");
    assert!(composer.press(Key::Completion(0), &[]).is_empty());
}

#[test]
fn own_words_are_learnt_and_stored_but_corrected_slips_are_not() {
    let mut composer = english();
    assert!(!composer.completions("ZO", 5).contains(&"ZOLPIDEM".to_owned()));
    write(&mut composer, "ZOLPIDEN <<M. ");
    assert_eq!(composer.completions("Z", 5)[0], "ZOLPIDEM");
    assert_eq!(composer.own_words().to_string(), "1 ZOLPIDEM\n");
    assert_eq!(&OwnWords::parse("junk\n-3 NO\n2 <b>\n1 ZOLPIDEM\n"), composer.own_words());
}

#[test]
fn stored_words_do_not_tell_the_order_of_writing() {
    let stored = |message| {
        let mut composer = english();
        write(&mut composer, message);
        composer.own_words().to_string()
    };
    assert_eq!(stored("YOU HURT ME "), "1 HURT\n1 ME\n1 YOU\n");
    assert_eq!(stored("ME HURT YOU "), stored("YOU HURT ME "));
}

#[test]
fn old_words_give_way_to_new_ones_which_hide_among_hundreds() {
    let letter = |number: usize| char::from(b'A' + (number % 26) as u8);
    let word = |number: usize| String::from_iter([letter(number), letter(number / 26), letter(number / 676)]);
    let mut composer = english();
    for number in 0..2500 {
        write(&mut composer, &format!("{} ", word(number)));
        let stored = composer.own_words().to_string();
        let youngest = stored.lines().filter(|line| line.split(' ').count() == 2).count();
        assert!(youngest >= 150.min(number), "{youngest} after {number}");
    }
    let stored = composer.own_words().to_string();
    let kept = |numbers: std::ops::Range<usize>| numbers.filter(|&number| stored.contains(&word(number))).count();
    assert_eq!((composer.own_words().len(), kept(2100..2500)), (1000, 400));
    assert!(kept(0..400) < 20, "{}", kept(0..400));
    assert_eq!(&OwnWords::parse(&stored), composer.own_words());
}

#[test]
fn turned_off_it_favours_offers_and_learns_nothing() {
    let mut composer = Composer::default();
    write(&mut composer, "HELLO Q");
    assert!(composer.chances("Q", &keys(), &[]).iter().all(|&chance| chance == 1.0 / 48.0));
    assert!(composer.completions("Q", 5).is_empty() && composer.own_words().is_empty());
}

#[test]
fn fitting_joins_cases_mends_contractions_and_drops_what_cannot_be_offered() {
    let counts = [("Tea", 60), ("tea", 40), ("didn", 10), ("t", 900), ("ll", 50), ("café", 9), ("shit", 70), ("no", 0)];
    assert_eq!(fit::vocabulary(&LANGUAGES[0], counts), "60 TEA\n8 DIDNT\n");
    let french = [("l", 10), ("jusqu'à", 10), ("x", 10), ("merde", 10), ("año", 10)];
    assert_eq!(fit::vocabulary(&LANGUAGES[3], french), "8 JUSQU' L' À\n");
}

#[test]
fn a_damaged_vocabulary_is_refused_by_line() {
    for (text, line) in [("<!doctype html>", 1), ("# fine\n3 TEA\n\n2 té", 4), ("0 TEA", 1)] {
        assert_eq!(Vocabulary::parse(text).unwrap_err(), VocabularyError(line));
    }
}

#[test]
fn every_key_is_known_by_its_name() {
    keys().into_iter().for_each(|key| assert_eq!(Key::named(&key.name()), Some(key)));
    assert_eq!(["", "word0", "words", "AB"].map(Key::named), [None; 4]);
}
