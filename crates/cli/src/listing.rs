//! The files at the paths that were named, and those near them that they may need.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use attune_formats::intake::{self, Glance, Survey};
use attune_formats::{ImportError, NamedFile, archive, limits};

use crate::input;

/// From a recording's folder `sub-01/ses-1/eeg` up to the top of its data set.
const FOLDERS_ABOVE: usize = 4;

pub struct File {
    /// As the user would write it.
    pub name: String,
    /// Which of the named paths it came from, and its path from there down. `None` for a neighbour.
    pub named: Option<(usize, String)>,
    content: Content,
}

enum Content {
    Disk(PathBuf),
    /// From an archive, or from a pipe, which can be read only once.
    Held(Vec<u8>),
}

impl File {
    pub fn bytes(&self) -> Result<std::borrow::Cow<'_, [u8]>> {
        Ok(match &self.content {
            Content::Disk(path) => input::read(path)?.into(),
            Content::Held(bytes) => bytes.into(),
        })
    }

    pub fn on_disk(&self) -> Option<&Path> {
        if let Content::Disk(path) = &self.content { Some(path) } else { None }
    }
}

#[derive(Default)]
pub struct Listing {
    pub files: Vec<File>,
    pub survey: Survey,
    glances: Vec<Glance>,
}

impl Listing {
    /// A zip archive stands for its files if it is to be `unpacked`.
    pub fn of(paths: &[PathBuf], unpacked: bool) -> Result<Self> {
        let (mut listing, mut near) = (Self::default(), HashSet::new());
        let mut neighbours = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let whole = std::path::absolute(path).with_context(|| format!("cannot read {}", path.display()))?;
            let own = whole.file_name().map_or("..".into(), std::ffi::OsStr::to_string_lossy).into_owned();
            for file in if path.is_dir() { files_in(path)? } else { vec![path.clone()] } {
                let below = slashed(file.strip_prefix(path).unwrap_or(&file));
                let below = if below.is_empty() { below } else { format!("/{below}") };
                listing.add(file, [format!("{}{below}", slashed(&whole)), format!("{own}{below}")], index, unpacked)?;
            }
            for (height, folder) in whole.ancestors().skip(1).take(FOLDERS_ABOVE).enumerate() {
                // Only tables are inherited.
                let is_beside = height == 0 && !path.is_dir();
                if near.insert((folder.to_owned(), is_beside)) {
                    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
                    neighbours
                        .extend(entries.filter(|it| is_beside || it.extension().is_some_and(|ending| ending == "tsv")));
                }
            }
        }
        let here = std::env::current_dir().unwrap_or_default();
        for path in neighbours.into_iter().filter(|path| path.is_file()) {
            listing.glances.push(Glance::neighbour(slashed(&path)));
            let name = path.strip_prefix(&here).unwrap_or(&path).display().to_string();
            listing.files.push(File { name, named: None, content: Content::Disk(path) });
        }
        listing.survey = intake::survey(&std::mem::take(&mut listing.glances));
        Ok(listing)
    }

    fn add(&mut self, path: PathBuf, [whole, own]: [String; 2], index: usize, unpacked: bool) -> Result<()> {
        let name = path.display().to_string();
        let is_pipe = !path.is_file();
        let head = if is_pipe { input::read(&path)? } else { input::read_up_to(&path, Glance::head_bytes(&name))? };
        let glance = match (unpacked && archive::is_zip(&head))
            .then(|| if is_pipe { Ok(head.clone()) } else { input::read(&path) })
        {
            None => Glance::of(whole, &head),
            Some(bytes) => match archive::members(NamedFile { name: "", bytes: &bytes? }) {
                Err(problem) => Glance::refused(whole, problem),
                Ok(members) => {
                    for (below, bytes) in members {
                        self.glances.push(Glance::of(format!("{whole}{below}"), &bytes));
                        let named = Some((index, format!("{own}{below}")));
                        self.files.push(File { name: format!("{name}{below}"), named, content: Content::Held(bytes) });
                    }
                    return Ok(());
                }
            },
        };
        self.glances.push(glance);
        let content = if is_pipe { Content::Held(head) } else { Content::Disk(path) };
        self.files.push(File { name, named: Some((index, own)), content });
        Ok(())
    }
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").trim_end_matches('/').to_owned()
}

/// The files in `folder` and in its folders, in order of path and without hidden ones. No folder is visited twice.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut visited, mut waiting) =
        (Vec::new(), HashSet::new(), std::collections::VecDeque::from([folder.to_owned()]));
    // Nor is one that a link leads up to.
    visited.extend(folder.canonicalize().iter().flat_map(|real| real.ancestors().skip(1)).map(Path::to_owned));
    while let Some(next) = waiting.pop_front() {
        let cannot = || format!("cannot read the folder {}", next.display());
        if !visited.insert(next.canonicalize().with_context(cannot)?) {
            continue;
        }
        let mut paths: Vec<PathBuf> =
            next.read_dir().with_context(cannot)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
        paths.retain(|path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
        paths.sort();
        waiting.extend(paths.extract_if(.., |path| path.is_dir()));
        files.extend(paths.into_iter().filter(|path| path.is_file()));
        limits::check_file_count(files.len() + visited.len())
            .map_err(|problem| ImportError { file: folder.display().to_string(), problem })?;
    }
    files.sort();
    Ok(files)
}
