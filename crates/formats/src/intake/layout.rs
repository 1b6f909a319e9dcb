//! What the names of folders and files say about whose they are.

/// Words that name an occasion, and not a person.
const SITTING_WORDS: &str = "block calibration day post pre run ses sess session test train training trial visit week";
/// Folders that only hold what is in them.
const PLAIN_FOLDERS: [&str; 5] = ["eeg", "raw", "data", "recordings", "files"];

/// A path from the drop down.
pub struct Place<'a> {
    /// Without plain ones, and with an archive's name less its ending.
    pub folders: Vec<&'a str>,
    pub name: &'a str,
}

impl<'a> Place<'a> {
    pub fn of(path: &'a str) -> Self {
        let mut folders: Vec<&str> = path.split('/').filter(|part| !part.is_empty()).collect();
        let name = folders.pop().unwrap_or_default();
        folders.iter_mut().for_each(|folder| *folder = folder.strip_suffix(".zip").unwrap_or(folder));
        // The dropped folder counts, whatever it is called.
        let mut depth = 0..;
        folders.retain(|folder| depth.next() == Some(0) || !PLAIN_FOLDERS.contains(&folder.to_lowercase().as_str()));
        Self { folders, name }
    }

    pub fn stem(&self) -> &'a str {
        self.name.split('.').next().unwrap_or_default()
    }

    /// `p01` of `p01_day2.edf`, and `S002` of `S002R04.edf`.
    pub fn start_of_name(&self) -> &'a str {
        let stem = self.stem();
        let Some(digits) = stem.find(|letter: char| letter.is_ascii_digit() || letter == '_') else { return stem };
        let end = stem[digits..].find(|letter: char| !letter.is_ascii_digit()).map_or(stem.len(), |len| digits + len);
        Some(&stem[..end]).filter(|start| !start.is_empty()).unwrap_or(stem)
    }

    pub fn is_named_as_sitting(&self) -> bool {
        let is_visit = self.stem().strip_prefix(['v', 'V']).is_some_and(|number| number.parse::<u32>().is_ok());
        is_visit || names_sitting(self.stem())
    }
}

/// Such as `day3`, `ses-02` or `2024-05-06`.
pub fn names_sitting(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut words = lower.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).peekable();
    let is_date = name.len() >= 8 && (name.starts_with("19") || name.starts_with("20"));
    (words.peek().is_some() || is_date) && words.all(|word| SITTING_WORDS.split(' ').any(|known| known == word))
}

pub fn without_sittings<'b, 'a>(folders: &'b [&'a str]) -> &'b [&'a str] {
    &folders[..folders.iter().rposition(|folder| !names_sitting(folder)).map_or(0, |last| last + 1)]
}

/// How many folders all of them have in common.
pub fn shared_depth(places: &[Place]) -> usize {
    let shared = |place: &Place| place.folders.iter().zip(&places[0].folders).take_while(|(a, b)| a == b).count();
    places.iter().map(shared).min().unwrap_or(0)
}
