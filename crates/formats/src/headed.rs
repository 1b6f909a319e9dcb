//! Small tables whose columns are found by name.

/// The header in lower case, and the rows. The header is the first line that has one of these words.
pub(crate) fn table(bytes: &[u8], words: &[&str]) -> (Vec<String>, Vec<Vec<String>>) {
    let text = crate::bytes::text(bytes);
    let is_header = |line: &&str| words.iter().any(|word| line.to_lowercase().contains(word));
    let header = text.lines().find(is_header).unwrap_or_default();
    let separator = *b"\t;,".iter().find(|&&separator| header.contains(char::from(separator))).unwrap_or(&b'\t');
    let rest = &text[text.find(header).unwrap_or(0)..];
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(rest.as_bytes());
    let cells =
        |record: csv::StringRecord| record.iter().map(|cell| crate::text::trim(cell).to_owned()).collect::<Vec<_>>();
    let mut rows = reader.records().flatten().map(cells).filter(|row| row.iter().any(|cell| !cell.is_empty()));
    (rows.next().unwrap_or_default().iter().map(|name| name.to_lowercase()).collect(), rows.collect())
}

/// The rows of a table of flicker codes: class, frame rate and bits. `None` if it lacks one of these columns.
pub fn codes(bytes: &[u8]) -> Option<Vec<[String; 3]>> {
    let (header, rows) = table(bytes, &["bits"]);
    let [class, rate, bits] = ["class", "frame_rate", "bits"].map(|name| header.iter().position(|own| own == name));
    let columns = [class?, rate?, bits?];
    Some(rows.iter().map(|row| columns.map(|at| row.get(at).cloned().unwrap_or_default())).collect())
}
