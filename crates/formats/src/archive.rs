//! Zip and gzip, around any format.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Problem, Result};
use crate::import::base_name;
use crate::{NamedFile, limits};

/// No recording packs better than this, and a small archive must not claim gigabytes.
const MOST_RATIO: u64 = 100;
const ALWAYS_ALLOWED_BYTES: u64 = 16 << 20;
const GZIP: &[u8] = b"\x1f\x8b\x08";
const ZIP: &[u8] = b"PK\x03\x04";

pub(crate) fn is_archive(head: &[u8]) -> bool {
    head.starts_with(GZIP) || head.starts_with(ZIP)
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(ZIP)
}

/// The path and content of each file in it, in order of path and without hidden ones.
pub fn unpack(file: NamedFile) -> Result<Vec<(String, Vec<u8>)>> {
    unpack_within(file, (file.bytes.len() as u64 * MOST_RATIO).clamp(ALWAYS_ALLOWED_BYTES, limits::MAX_FILE_BYTES))
}

/// The files of a zip archive, as if it were a folder. It stands in for a folder that holds them all.
pub fn members(zip: NamedFile) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = unpack(zip)?;
    let top = |path: &str| path.split_once('/').map(|(top, _)| top.to_owned()).filter(|top| !top.starts_with("sub-"));
    let has_own_folder = files.iter().all(|(path, _)| top(path).is_some() && top(path) == top(&files[0].0));
    let folder = zip.name;
    for (path, _) in &mut files {
        *path =
            format!("{folder}/{}", path.split_once('/').filter(|_| has_own_folder).map_or(&**path, |(_, rest)| rest));
    }
    Ok(files)
}

/// The same as [`unpack`], unless that comes to over `most` bytes.
pub fn unpack_within(file: NamedFile, most: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let too_large = || {
        Problem::Unsupported(format!(
            "unpacked, it is over {} MB, the limit for an archive of its size. Unpack it yourself, and open the files that you need.",
            most / 1_000_000
        ))
    };
    if file.bytes.starts_with(GZIP) {
        // Its stated size may be wrong, so it is measured before anything is kept.
        let len = io::copy(&mut MultiGzDecoder::new(file.bytes).take(most + 1), &mut io::sink()).map_err(damaged)?;
        let mut bytes = vec![0; Some(len).filter(|&len| len <= most).ok_or_else(too_large)? as usize];
        MultiGzDecoder::new(file.bytes).read_exact(&mut bytes).map_err(damaged)?;
        let name = base_name(file.name);
        return Ok(vec![(name.strip_suffix(".gz").or(name.strip_suffix('z')).unwrap_or(name).to_owned(), bytes)]);
    }
    let mut zip = ZipArchive::new(io::Cursor::new(file.bytes)).map_err(damaged)?;
    limits::check_file_count(zip.len())?;
    let mut total = 0_u64;
    for index in 0..zip.len() {
        total = total.saturating_add(zip.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > most {
        return Err(too_large());
    }
    let mut files = Vec::new();
    for index in 0..zip.len() {
        let path = zip.name_for_index(index).unwrap_or_default().replace('\\', "/");
        if path == "[Content_Types].xml" || path == "mimetype" {
            return Err(Problem::Foreign(
                "a spreadsheet or another Office document (save a spreadsheet as CSV)".into(),
            ));
        }
        if path.ends_with('/')
            || path.split('/').any(|part| (part.starts_with('.') && part != ".") || part == "__MACOSX")
        {
            continue;
        }
        let member = zip.by_index(index).map_err(|error| match error {
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => Problem::Unsupported(
                format!("{path} in it has a password, or is packed in a way that is not read. Unpack it yourself."),
            ),
            error => damaged(error),
        })?;
        // The checksum is tested at the end, which must come at the stated size.
        let (len, mut bytes) = (member.size(), Vec::with_capacity(member.size() as usize));
        if member.take(len + 1).read_to_end(&mut bytes).ok() != Some(len as usize) {
            return Err(Problem::Damaged(format!("{path} in it fails its checksum")));
        }
        files.push((path, bytes));
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files)
}

fn damaged(error: impl std::fmt::Display) -> Problem {
    Problem::Damaged(format!("it cannot be unpacked ({error})"))
}
