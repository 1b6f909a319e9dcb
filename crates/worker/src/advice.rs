//! The engine's advice names flags of the command line. The page names its own controls.

/// Where a donor's classes are named, on a page that has no table of markers.
pub const IN_THE_LIBRARY: &str = "in the library: add the file there, and tick “Use as a donor”";

pub fn without_flags(message: &str, place_of_classes: &str) -> String {
    let places = [
        ("with --classes", place_of_classes),
        ("as in --classes", "as in"),
        ("as in --channels", "as in"),
        ("with --channels", "under Advanced on the Recordings page"),
        ("with --seconds", "under Advanced on the Recordings page"),
        ("with --split-blocks", "there"),
        ("with --marker-column or --events", "with “Read it differently”, or add the table too"),
        (", with a backslash before each comma or equals sign in a name", ""),
        ("lower --trials", "choose fewer under Advanced"),
    ];
    places.iter().fold(message.to_owned(), |message, (flag, place)| message.replace(flag, place))
}
