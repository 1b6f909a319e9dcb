//! Scanning: rows are lit in turn, and then the tiles of the row that was chosen.

/// What is lit first stays this much longer, since the switch has only just been worked.
const LEAD_S: f64 = 1.0;
/// A row from which nothing is chosen is left after this many passes.
const PASSES: usize = 2;

/// Times count from its start, or from the last press.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scan {
    /// The places of the tiles of each.
    rows: Vec<Vec<usize>>,
    step_s: f64,
    row: Option<usize>,
}

impl Scan {
    pub fn new(mut rows: Vec<Vec<usize>>, step_s: f64) -> Self {
        rows.retain(|row| !row.is_empty());
        if let [only] = &rows[..] {
            rows = only.iter().map(|&tile| vec![tile]).collect();
        }
        Self { rows, step_s, row: None }
    }

    /// The places of the tiles that are lit.
    pub fn lit(&self, time_s: f64) -> &[usize] {
        let (step, row) = (self.step(time_s), self.row.map_or(&[][..], |row| &self.rows[row]));
        match step.checked_sub(PASSES * row.len()) {
            None => std::slice::from_ref(&row[step % row.len()]),
            Some(step) => self.rows.get(step % self.rows.len().max(1)).map_or(&[], Vec::as_slice),
        }
    }

    /// How often all rows have been lit.
    pub fn passes(&self, time_s: f64) -> usize {
        self.step(time_s) / self.rows.len().max(1)
    }

    /// The switch was worked at this time. Returns the place of the tile that it chose, if that was no row.
    pub fn press(&mut self, time_s: f64) -> Option<usize> {
        let lit = self.lit(time_s).to_vec();
        self.row = self.rows.iter().position(|row| *row == lit && lit.len() > 1);
        lit.first().copied().filter(|_| self.row.is_none())
    }

    fn step(&self, time_s: f64) -> usize {
        ((time_s - LEAD_S) / self.step_s) as usize
    }
}
