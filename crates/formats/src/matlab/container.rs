//! MATLAB's MAT-file, level 5. Arrays are views of the file, and are taken apart only as far as they are asked.

use std::borrow::Cow;
use std::collections::BTreeMap;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use crate::bytes::SampleType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::bytes::{Cursor, padded_text, text};
use crate::error::{Problem, Result};
use crate::limits::MAX_FILE_BYTES;

pub const HEADER_BYTES: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF16: usize = 17;
const NUMBER_TYPES: [(usize, SampleType); 10] =
    [(1, I8), (2, U8), (3, I16), (4, U16), (5, I32), (6, U32), (7, F32), (9, F64), (12, I64), (13, U64)];
const CELL_CLASS: u8 = 1;
const STRUCT_CLASS: u8 = 2;
const CHAR_CLASS: u8 = 4;
const NUMBER_CLASSES: std::ops::RangeInclusive<u8> = 6..=15;

/// The type and the content of the next element.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<(usize, &'a [u8])> {
    let (kind, short_len) = (cursor.count(U16)?, cursor.count(U16)?);
    if short_len > 0 {
        return Ok((kind, &cursor.take(4)?[..short_len.min(4)]));
    }
    let len = cursor.count(U32)?;
    let content = cursor.take(len)?;
    if kind != COMPRESSED {
        cursor.take((len.next_multiple_of(8) - len).min(cursor.rest.len()))?;
    }
    Ok((kind, content))
}

fn within(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, "a MATLAB variable")
}

/// The content of each variable, unpacked, for [`Array::parse`].
pub fn variables(file: &[u8]) -> Result<Vec<Cow<'_, [u8]>>> {
    let mut cursor = within(file);
    cursor.take(HEADER_BYTES)?;
    let (mut variables, mut budget) = (Vec::new(), file.len().saturating_mul(1100).min(MAX_FILE_BYTES as usize));
    while !cursor.rest.is_empty() {
        match element(&mut cursor)? {
            (MATRIX, content) => variables.push(content.into()),
            (COMPRESSED, packed) => {
                let mut content =
                    decompress_to_vec_zlib_with_limit(packed, budget).map_err(|error| match error.status {
                        TINFLStatus::HasMoreOutput => {
                            Problem::TooLarge("unpacked, the file is larger than the limit of 2000 MB".into())
                        }
                        _ => Problem::Damaged("a compressed variable cannot be unpacked".into()),
                    })?;
                budget -= content.len();
                if let (MATRIX, inner) = element(&mut within(&content))? {
                    content.truncate(8 + inner.len());
                    content.drain(..8);
                    variables.push(content.into());
                }
            }
            _ => {}
        }
    }
    Ok(variables)
}

/// A struct's fields by name.
pub(crate) type Fields<'a> = BTreeMap<String, Array<'a>>;

/// The default is an empty array.
#[derive(Clone, Copy, Default)]
pub struct Array<'a> {
    class: u8,
    pub name: &'a [u8],
    shape: &'a [u8],
    /// The elements after the name.
    body: &'a [u8],
}

impl<'a> Array<'a> {
    pub fn parse(content: &'a [u8]) -> Self {
        let mut cursor = within(content);
        match [(); 3].map(|()| element(&mut cursor)) {
            [Ok((_, [class, ..])), Ok((_, shape)), Ok((_, name))] => {
                Self { class: *class, name, shape, body: cursor.rest }
            }
            _ => Self::default(),
        }
    }

    fn elements(self) -> impl Iterator<Item = (usize, &'a [u8])> {
        let mut cursor = within(self.body);
        std::iter::from_fn(move || element(&mut cursor).ok())
    }

    /// Its lengths, rows first.
    pub fn shape(self) -> Vec<usize> {
        self.shape.chunks_exact(4).take(8).map(|len| U32.first(len) as usize).collect()
    }

    /// What a cell array or a struct array holds, each with what it adds to a path: `{2}`, `.fs` or `(2).fs`.
    pub fn parts(self) -> impl Iterator<Item = (String, Self)> {
        let mut elements = self.elements().filter(move |_| [CELL_CLASS, STRUCT_CLASS].contains(&self.class));
        let names = if self.class == STRUCT_CLASS { field_names(&mut elements) } else { Vec::new() };
        let is_single = self.shape().iter().all(|&len| len == 1);
        elements.enumerate().map(move |(index, (_, content))| {
            let step = match index.checked_rem(names.len()) {
                None => format!("{{{}}}", index + 1),
                Some(field) if is_single => format!(".{}", names[field]),
                Some(field) => format!("({}).{}", index / names.len() + 1, names[field]),
            };
            (step, Self::parse(content))
        })
    }

    /// The texts of a cell array, or the rows of a matrix of characters.
    pub fn texts(self) -> Option<Vec<String>> {
        if self.class == CELL_CLASS {
            return self
                .parts()
                .take(crate::limits::MAX_CHANNELS)
                .map(|(_, part)| Some(part.text()?.trim().to_owned()))
                .collect();
        }
        let letters: Vec<char> = self.text()?.chars().collect();
        let rows = self
            .shape()
            .first()
            .copied()
            .filter(|rows| (1..=letters.len().min(crate::limits::MAX_CHANNELS)).contains(rows))?;
        Some((0..rows).map(|row| letters[row..].iter().step_by(rows).collect::<String>().trim().to_owned()).collect())
    }

    /// What a cell array holds first, or else the array itself.
    fn unwrapped(self) -> Self {
        let first = self.elements().next().filter(|_| self.class == CELL_CLASS);
        first.map_or(self, |(_, content)| Self::parse(content))
    }

    /// The numbers in column order. MATLAB stores them in the smallest type that holds them.
    pub fn numbers(self) -> Option<(SampleType, &'a [u8])> {
        let (kind, bytes) = self.elements().next().filter(|_| NUMBER_CLASSES.contains(&self.class))?;
        NUMBER_TYPES.iter().find(|(known, _)| *known == kind).map(|(_, sample_type)| (*sample_type, bytes))
    }

    pub fn number(self) -> Option<f64> {
        self.unwrapped()
            .numbers()
            .map(|(sample_type, bytes)| sample_type.first(bytes))
            .filter(|number| number.is_finite())
    }

    pub fn text(self) -> Option<String> {
        let array = self.unwrapped();
        let (kind, bytes) = array.elements().next().filter(|_| array.class == CHAR_CLASS)?;
        let is_wide = kind == UTF16 || NUMBER_TYPES.contains(&(kind, U16));
        Some(if is_wide { encoding_rs::UTF_16LE.decode(bytes).0 } else { text(bytes) }.into_owned())
    }

    /// Each struct of a struct array, with those of its fields that are `wanted`.
    pub fn structs(self, wanted: &'static [&'static str]) -> impl Iterator<Item = Fields<'a>> {
        let mut elements = self.elements();
        let names = if self.class == STRUCT_CLASS { field_names(&mut elements) } else { Vec::new() };
        std::iter::from_fn(move || {
            let mut fields = Fields::new();
            for name in &names {
                let (_, content) = elements.next()?;
                if wanted.contains(&name.as_str()) {
                    fields.insert(name.clone(), Self::parse(content));
                }
            }
            (!names.is_empty()).then_some(fields)
        })
    }
}

fn field_names<'a>(elements: &mut impl Iterator<Item = (usize, &'a [u8])>) -> Vec<String> {
    let Some(((_, width), (_, names))) = elements.next().zip(elements.next()) else { return Vec::new() };
    names.chunks((I32.first(width) as usize).max(1)).map(padded_text).collect()
}
