//! The methods and steps that a first calibration does without: all that needs Burn or the Lab.
//!
//! With the feature `later-part`, nothing but [`WHOLE`] leads to their code, so a host can download it when it is
//! wanted. Until the host calls [`install`], they are listed, but fail and set what [`was_missed`] returns.

use std::cell::Cell;
use std::pin::Pin;

use attune_calibrate::{AnyLearner, Error, Job, Problem};

use super::{Method, lab, networks, papers, steps};

type Stepped<'a> = Pin<Box<dyn Future<Output = crate::Result<Box<dyn AnyLearner>>> + 'a>>;

pub struct Part {
    methods: &'static [&'static [Method]],
    pub(super) with_steps: for<'a> fn(&'a Method, &'a Problem, &'a Job) -> Stepped<'a>,
}

const TABLES: &[&[Method]] = &[networks::METHODS, papers::METHODS, lab::METHODS];
const N_METHODS: usize = networks::METHODS.len() + papers::METHODS.len() + lab::METHODS.len();

pub static WHOLE: Part =
    Part { methods: TABLES, with_steps: |method, problem, job| Box::pin(steps::prepare(method, problem, job)) };

/// The same methods in words alone.
static DESCRIBED: [Method; N_METHODS] = {
    const fn described(method: &Method) -> Method {
        Method { prepare: |_, _| Box::pin(async { Err(missed()) }), stored_as: &[], ..*method }
    }
    let mut all = [const { described(&TABLES[0][0]) }; N_METHODS];
    let (mut table, mut row, mut done) = (0, 0, 0);
    while done < N_METHODS {
        all[done] = described(&TABLES[table][row]);
        (row, done) = (row + 1, done + 1);
        if row == TABLES[table].len() {
            (table, row) = (table + 1, 0);
        }
    }
    all
};

thread_local! {
    static INSTALLED: Cell<Option<&'static Part>> = const { Cell::new(AT_FIRST) };
    static WAS_MISSED: Cell<bool> = const { Cell::new(false) };
}

#[cfg(feature = "later-part")]
const AT_FIRST: Option<&Part> = None;
#[cfg(not(feature = "later-part"))]
const AT_FIRST: Option<&Part> = Some(&WHOLE);

pub fn install(part: &'static Part) {
    INSTALLED.set(Some(part));
}

/// Whether anything has failed for want of the part since this was last asked.
pub fn was_missed() -> bool {
    WAS_MISSED.take()
}

fn missed() -> Error {
    WAS_MISSED.set(true);
    Error::Unsuitable("this method has not been downloaded yet".into())
}

pub fn part() -> Result<&'static Part, Error> {
    INSTALLED.get().ok_or_else(missed)
}

pub(super) fn methods() -> impl Iterator<Item = &'static Method> {
    let described: &[Method] = if INSTALLED.get().is_some() { &[] } else { &DESCRIBED };
    INSTALLED.get().into_iter().flat_map(|part| part.methods).flat_map(|table| table.iter()).chain(described)
}
