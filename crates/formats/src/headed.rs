//! Small tables whose columns are found by name.

const SEPARATORS: [u8; 4] = *b"\t;,|";
const MOST_TITLES: usize = 100;

/// `trial_type` for `Trial Type`, and `onset_s` for `Onset (s)`.
pub(crate) fn plain(name: &str) -> String {
    let lower = name.to_lowercase();
    Vec::from_iter(lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())).join("_")
}

/// The header in [`plain`] names, and the rows. The header is the first line that has one of these names, with or without a unit.
pub(crate) fn table(bytes: &[u8], words: &[&str]) -> (Vec<String>, Vec<Vec<String>>) {
    let text = crate::bytes::text(bytes);
    let is_name = |cell: &str| {
        let (cell, is_unit) = (plain(cell), |rest: &str| ["", "_s", "_sec", "_seconds", "_ms"].contains(&rest));
        words.iter().any(|word| cell.strip_prefix(word).is_some_and(is_unit))
    };
    let is_header = |line: &&str| line.split(SEPARATORS.map(char::from)).any(is_name);
    let Some(header) = text.split(['\r', '\n']).take(MOST_TITLES).find(is_header) else { return Default::default() };
    let separator = *SEPARATORS.iter().find(|&&separator| header.contains(char::from(separator))).unwrap_or(&b'\t');
    let rest = &text[text.find(header).unwrap_or(0)..];
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(rest.as_bytes());
    let cells =
        |record: csv::StringRecord| record.iter().map(|cell| crate::text::trim(cell).to_owned()).collect::<Vec<_>>();
    let mut rows = reader.records().flatten().map(cells).filter(|row| row.iter().any(|cell| !cell.is_empty()));
    (rows.next().unwrap_or_default().iter().map(|name| plain(name)).collect(), rows.collect())
}

/// The rows of a table of flicker codes: class, frame rate and bits. `None` if it lacks one of these columns.
pub fn codes(bytes: &[u8]) -> Option<Vec<[String; 3]>> {
    let (header, rows) = table(bytes, &["bits"]);
    let [class, rate, bits] = ["class", "frame_rate", "bits"].map(|name| header.iter().position(|own| own == name));
    let columns = [class?, rate?, bits?];
    Some(rows.iter().map(|row| columns.map(|at| row.get(at).cloned().unwrap_or_default())).collect())
}
