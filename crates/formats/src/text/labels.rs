//! Columns that may hold markers, though their names do not say so.

use std::collections::{BTreeMap, BTreeSet};

use super::cells;
use super::layout::Layout;
use super::table::Table;
use crate::channels::names_other_signal;

const MOST_LABELS: usize = 64;
/// A label stays for this many rows on average, at the least.
const STEADINESS: usize = 4;
/// The same where labels are not whole, as readings are not either.
const FRACTIONS_STEADINESS: usize = 64;

#[derive(Default)]
struct Seen {
    labels: BTreeSet<String>,
    last: String,
    n_changes: usize,
    n_markers: usize,
    has_fraction: bool,
    is_ruled_out: bool,
}

/// Every row is looked at, since a recorder may add its column of markers only with the first of them.
pub fn candidates(table: &Table, layout: &Layout) -> Vec<usize> {
    let is_free = |column: usize| {
        !layout.signals.contains(&column)
            && !layout.clocks.contains(&column)
            && ![layout.time, layout.counter].contains(&Some(column))
            && layout
                .columns
                .get(column)
                .is_none_or(|known| !names_other_signal(&known.name) && !super::layout::counts(&known.name))
    };
    let (mut columns, mut width, mut n_rows) = (BTreeMap::<usize, Seen>::new(), 0, 0);
    let _ = table.body(|_, row| {
        columns.extend((width..row.len()).filter(|&column| is_free(column)).map(|column| (column, Seen::default())));
        (width, n_rows) = (width.max(row.len()), n_rows + 1);
        for (&column, seen) in columns.iter_mut().filter(|(_, seen)| !seen.is_ruled_out) {
            let cell = row.get(column).copied().unwrap_or_default();
            if cell != seen.last {
                let number = table.decimal(column).number(cell);
                cell.clone_into(&mut seen.last);
                seen.n_changes += 1;
                if (number != Some(0.0) || layout.zero_is_marker) && !cells::is_missing(cell) {
                    seen.n_markers += 1;
                    seen.labels.insert(cell.to_owned());
                }
                seen.has_fraction |= number.is_some_and(|number| number.fract() != 0.0);
                seen.is_ruled_out = seen.labels.len() > MOST_LABELS || (seen.has_fraction && layout.writer.is_some());
            }
        }
        Ok::<(), ()>(())
    });
    let is_steady =
        |seen: &Seen| seen.n_changes * if seen.has_fraction { FRACTIONS_STEADINESS } else { STEADINESS } <= n_rows;
    columns.retain(|_, seen| !seen.is_ruled_out && seen.n_markers >= 2 && is_steady(seen));
    columns.into_keys().collect()
}
