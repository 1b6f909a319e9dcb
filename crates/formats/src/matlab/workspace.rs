//! The arrays of a MAT-file, however deep in structs and cells, each by its path.

use std::borrow::Cow;

use super::container::Array;
use crate::bytes::{SampleType, padded_text};

const DEEPEST: usize = 5;
pub const MOST_VARIABLES: usize = 20_000;

#[derive(Clone)]
pub struct Variable<'a> {
    /// As in `data{2}.X`.
    pub path: String,
    pub array: Array<'a>,
}

impl<'a> Variable<'a> {
    /// The last field of its path, in lower case and letters only.
    pub fn name(&self) -> String {
        self.path.rsplit('.').next().unwrap_or_default().to_lowercase().replace(|c: char| !c.is_alphabetic(), "")
    }

    /// Its path without the numbers of cells, which is the same for each run of a recording.
    pub fn family(&self) -> String {
        let mut depth = 0;
        let is_outside = |&letter: &char| {
            depth += i32::from("{(".contains(letter)) - i32::from("})".contains(letter));
            depth == 0 || !letter.is_ascii_digit()
        };
        self.path.chars().filter(is_outside).collect()
    }

    /// Its numbers and its lengths other than 1, if it holds as many as it says.
    pub fn grid(&self) -> Option<(SampleType, &'a [u8], Vec<usize>)> {
        let ((sample_type, bytes), mut shape) = (self.array.numbers()?, self.array.shape());
        let count = shape.iter().try_fold(sample_type.width(), |product, &len| product.checked_mul(len))?;
        shape.retain(|&len| len != 1);
        (count > 0 && count == bytes.len()).then_some((sample_type, bytes, shape))
    }

    /// Its numbers, if it is one row or column of a length that `fits`.
    pub fn vector(&self, fits: impl Fn(usize) -> bool) -> Option<Vec<f64>> {
        let (sample_type, bytes, shape) = self.grid()?;
        (shape.len() == 1 && fits(shape[0]))
            .then(|| bytes.chunks(sample_type.width()).map(|one| sample_type.first(one)).collect())
    }

    /// The numbers in one column of a matrix.
    pub fn column(&self, index: usize) -> Option<Vec<f64>> {
        let (sample_type, bytes, _) = self.grid()?;
        let column = bytes.chunks(self.array.shape().first()? * sample_type.width()).nth(index)?;
        Some(column.chunks(sample_type.width()).map(|one| sample_type.first(one)).collect())
    }
}

pub fn variables<'a>(contents: &'a [Cow<[u8]>]) -> Vec<Variable<'a>> {
    let mut all = Vec::new();
    for array in contents.iter().map(|content| Array::parse(content)) {
        gather(Variable { path: padded_text(&array.name[..array.name.len().min(64)]), array }, 0, &mut all);
    }
    all
}

fn gather<'a>(variable: Variable<'a>, depth: usize, all: &mut Vec<Variable<'a>>) {
    all.push(variable.clone());
    for (step, array) in variable.array.parts().take_while(|_| depth < DEEPEST) {
        if all.len() >= MOST_VARIABLES {
            return;
        }
        gather(Variable { path: format!("{}{step:.64}", variable.path), array }, depth + 1, all);
    }
}

/// The variables that may describe `signal`, the nearest first. Those of its other runs are not among them.
pub fn around<'v, 'a>(signal: &Variable, all: &'v [Variable<'a>]) -> Vec<&'v Variable<'a>> {
    let run = signal.path.rfind(['}', ')']).map_or("", |end| &signal.path[..=end]);
    let runs = run.rfind(['{', '(']).map(|start| &run[..=start]);
    let is_of_another_run = |path: &str| runs.is_some_and(|runs| path.starts_with(runs)) && !path.starts_with(run);
    let mut near: Vec<&Variable> =
        all.iter().filter(|other| other.path != signal.path && !is_of_another_run(&other.path)).collect();
    // `y_train` goes with `x_train`, so a shared ending counts as a shared start does.
    let shared = |other: &Variable| {
        let (own, its) = (signal.path.bytes(), other.path.bytes());
        own.clone().zip(its.clone()).take_while(|(a, b)| a == b).count()
            + own.rev().zip(its.rev()).take_while(|(a, b)| a == b).count()
    };
    near.sort_by_key(|other| std::cmp::Reverse(shared(other)));
    near
}
