//! The keyboards, in each language.

use attune_language::{LANGUAGES, Language, fit, small_letters};
use attune_messages::session::keyboard::{Exit, Order, Transcript};
use attune_talk::Keyboard;
use attune_tasks::board::KEYS;
use attune_tasks::p300::ALL_KEYS;

fn keyboard(keys: &[&str], letters: String, vocabulary: Option<String>) -> Keyboard {
    let mut keyboard = Keyboard::new(keys);
    keyboard.obey(Order::Letters(letters)).unwrap();
    keyboard.obey(Order::Language { vocabulary, own_words: String::new() }).unwrap();
    keyboard
}

fn vocabulary(language: &Language) -> String {
    std::fs::read_to_string(format!("{}/../../public/{}", env!("CARGO_MANIFEST_DIR"), language.path)).unwrap()
}

fn shipped(keys: &[&str], tag: &str) -> Keyboard {
    let language = Language::tagged(tag).unwrap();
    keyboard(keys, language.letters(), Some(vocabulary(language)))
}

fn press(keyboard: &mut Keyboard, name: &str) -> Transcript {
    if !keyboard.transcript().keys.iter().any(|key| key == name) {
        assert!(keyboard.transcript().hidden_keys.iter().any(|key| key == name), "no key {name}");
        press(keyboard, "more");
    }
    let place = keyboard.transcript().keys.iter().position(|key| key == name).unwrap();
    keyboard.obey(Order::Press(place)).unwrap();
    keyboard.transcript()
}

fn write(keyboard: &mut Keyboard, text: &str) -> Transcript {
    text.chars().map(|key| press(keyboard, &key.to_string().replace(' ', "space"))).last().unwrap()
}

#[test]
fn both_keyboards_have_every_letter_and_digit_of_every_language_and_a_way_out() {
    for (keys, language) in
        [&KEYS[..], &ALL_KEYS].into_iter().flat_map(|keys| LANGUAGES.iter().map(move |it| (keys, it)))
    {
        let (mut keyboard, text) = (shipped(keys, language.tag), language.letters() + "0123456789 .?'");
        assert_eq!(write(&mut keyboard, &text).text, text);
        assert_eq!(
            ["back", "pause"].map(|key| press(&mut keyboard, key).events.exit),
            [Some(Exit::Board), Some(Exit::Rest)]
        );
        assert!(vocabulary(language).len() < 300_000 && vocabulary(language).contains("icence"), "{}", language.tag);
    }
}

#[test]
fn each_language_completes_its_own_words_even_from_a_start_without_accents() {
    let offered = |tag, text| write(&mut shipped(&ALL_KEYS, tag), text).completions;
    for (tag, text, word) in [
        ("es", "DOL", "DOLOR"),
        ("es", "TELEF", "TELÉFONO"),
        ("de", "UBE", "ÜBER"),
        ("de", "STRA", "STRAßE"),
        ("fr", "J", "J'"),
    ] {
        assert!(offered(tag, text).contains(&word.into()), "{word}: {:?}", offered(tag, text));
    }
    let mut spanish = shipped(&KEYS, "es");
    let place = write(&mut spanish, "¿DOND").completions.iter().position(|word| word == "DÓNDE").unwrap();
    press(&mut spanish, &format!("word{}", place + 1));
    assert_eq!(write(&mut spanish, "ESTÁ?").events.own_words.unwrap(), "1 DÓNDE\n1 ESTÁ\n");
    assert_eq!(small_letters(&press(&mut spanish, "speak").events.speech.unwrap(), "es"), "¿dónde está?");
}

#[test]
fn a_pasted_text_gives_the_letters_and_words_of_any_alphabet() {
    let russian = "Съешь же ещё этих мягких французских булок, да выпей чаю. ".repeat(6);
    let fit::Alphabet { letters, vocabulary } = fit::alphabet(&russian, "ru").unwrap();
    assert_eq!(letters.chars().count(), 33);
    let transcript = write(&mut keyboard(&KEYS, letters, Some(vocabulary)), "ЕЩЁ ЧАЮ ФР");
    assert_eq!(transcript.completions, ["ФРАНЦУЗСКИХ"]);

    let turkish = fit::alphabet(&"iyi ılık su ".repeat(20), "tr").unwrap();
    assert!(turkish.letters.starts_with("ABC") && turkish.vocabulary.contains("İYİ"));
    assert_eq!(small_letters("İYİ ILIK", "tr-TR"), "iyi ılık");

    let signs: String = ('一'..).take(300).flat_map(|sign| [sign, ' ']).collect();
    assert_eq!(fit::alphabet(&signs, "zh"), Err(fit::Unfit::NoAlphabet(300)));
    assert_eq!(fit::alphabet("12 abc", "it"), Err(fit::Unfit::TooShort(1)));
    assert_eq!(fit::alphabet(&"a ".repeat(600_000), "it"), Err(fit::Unfit::TooLong));
}
