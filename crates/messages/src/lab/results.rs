//! The figures of a comparison, which the page and the command line both show. Scores are fractions from 0 to 1.

use attune_formats::csv_cell;
use attune_signal::Task;
use attune_signal::score::Prediction;
use serde::{Deserialize, Serialize};

/// The score from which a decoder is commonly called usable.
pub const GOAL: f64 = 0.7;
const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub task: Task,
    pub people: Vec<String>,
    /// Rising numbers of trials of each class; for P300, of targets.
    pub budgets: Vec<usize>,
    pub simulated: bool,
    pub notes: Vec<String>,
}

/// One method on one person, before it is scored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    /// For each budget.
    pub predictions: Vec<Vec<Prediction>>,
    pub seconds: f64,
}

/// With its 95 % interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// A score less the baseline's on the same trials, with its 95 % interval and two-sided p-value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gain {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub p: f64,
}

impl Gain {
    pub fn is_clear(self) -> bool {
        self.p < SIGNIFICANCE
    }

    pub fn is_negative_transfer(self) -> bool {
        self.is_clear() && self.mean < 0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub score: Figure,
    pub chance: f64,
    pub n_trials: usize,
    /// `None` where the baseline has no score.
    pub gain: Option<Gain>,
}

/// One learning curve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// For each budget; `None` where the method needs more trials.
    pub cells: Vec<Option<Cell>>,
    /// Muscle or the eyes follow the cues, so no cell has a score. For the mean: that holds for everyone.
    pub is_not_the_brain: bool,
    /// To learn from the donors, and to calibrate and decode at every budget.
    pub seconds: f64,
}

impl Line {
    /// The smallest budget from which on the score stays at the [`GOAL`] or above.
    pub fn trials_to_goal(&self, budgets: &[usize]) -> Option<usize> {
        let reached = self.cells.iter().rev().take_while(|cell| cell.is_some_and(|cell| cell.score.value >= GOAL));
        budgets.get(self.cells.len() - reached.count()).copied()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tried {
    pub method: String,
    pub people: Vec<Line>,
    pub mean: Line,
}

impl Outline {
    pub fn measure(&self) -> &'static str {
        attune_tasks::of(self.task).words().measure
    }

    /// A row for each method, person and budget, in percent. The mean over people has no person.
    pub fn csv<'a>(&self, methods: impl IntoIterator<Item = &'a Tried>) -> String {
        let mut text =
            "method,person,k,measure,score,low,high,chance,tested,gain,gain_low,gain_high,p,negative_transfer,\
                        trials_to_70,seconds,simulated,muscle_or_eyes\n"
                .to_owned();
        let percents =
            |values: &[f64]| values.iter().map(|it| format!("{:.2}", 100.0 * it)).collect::<Vec<_>>().join(",");
        for tried in methods {
            for (person, line) in self.people.iter().map(String::as_str).zip(&tried.people).chain([("", &tried.mean)]) {
                let needed = line.trials_to_goal(&self.budgets).map(|k| k.to_string()).unwrap_or_default();
                for (k, cell) in self.budgets.iter().zip(&line.cells) {
                    let score = cell.map_or(",".repeat(4), |Cell { score, chance, n_trials, .. }| {
                        format!("{},{n_trials}", percents(&[score.value, score.low, score.high, chance]))
                    });
                    let gain = cell.and_then(|cell| cell.gain).map_or(",".repeat(4), |gain| {
                        format!(
                            "{},{:.4},{}",
                            percents(&[gain.mean, gain.low, gain.high]),
                            gain.p,
                            gain.is_negative_transfer()
                        )
                    });
                    let (method, person, measure) = (csv_cell(&tried.method), csv_cell(person), self.measure());
                    text += &format!(
                        "{method},{person},{k},{measure},{score},{gain},{needed},{:.3},{},{}\n",
                        line.seconds, self.simulated, line.is_not_the_brain
                    );
                }
            }
        }
        text
    }
}
