//! Several methods on the same people and trials, each against a baseline.

use attune_calibrate::Job;
use attune_lab::statistics::{self, Estimate};
use attune_messages::lab::results::{Attempt, Cell, Figure, Gain, Line, Outline, Tried};
use attune_signal::Task;
use attune_signal::score::Score;

use super::Cohort;
use crate::{Note, Plan, Result, Wording};

/// A standard decoder of the task, on the user's trials alone.
pub fn usual_baseline(task: Task) -> &'static str {
    crate::tasks::of(task).baseline
}

pub struct Comparison<'a> {
    cohort: &'a Cohort,
    plan: &'a Plan,
    budgets: Vec<usize>,
    /// Seconds since any fixed moment.
    clock: &'a dyn Fn() -> f64,
    /// For each person.
    baseline: Vec<Attempt>,
}

fn gain(Estimate { mean, low, high, p }: Estimate) -> Gain {
    Gain { mean, low, high, p }
}

impl<'a> Comparison<'a> {
    /// Without `budgets`, it takes the usual ones.
    pub fn new(
        cohort: &'a Cohort,
        plan: &'a Plan,
        budgets: Option<Vec<usize>>,
        clock: &'a dyn Fn() -> f64,
    ) -> Result<Self> {
        let mut budgets = budgets.unwrap_or_else(|| cohort.usual_budgets());
        budgets.sort_unstable();
        budgets.dedup();
        (0..cohort.users.len()).try_for_each(|user| cohort.check_budgets(user, &budgets))?;
        Ok(Self { cohort, plan, budgets, clock, baseline: Vec::new() })
    }

    pub fn outline(&self, say: Wording) -> Outline {
        Outline {
            task: self.plan.task,
            people: self.cohort.users.iter().map(|(name, _)| name.clone()).collect(),
            budgets: self.budgets.clone(),
            simulated: self.plan.simulated,
            notes: Note::all_worded(&self.cohort.notes, say),
        }
    }

    /// Tries the method that later ones are tested against.
    pub async fn set_baseline(&mut self, method: &str, job: &Job) -> Result<Tried> {
        self.baseline.clear();
        let attempts = self.attempts(method, job).await?;
        let tried = self.judge(method, &attempts);
        self.adopt_baseline(attempts);
        Ok(tried)
    }

    /// Each person's attempt of the method that later ones are tested against.
    pub fn adopt_baseline(&mut self, attempts: Vec<Attempt>) {
        self.baseline = attempts;
    }

    /// `method` may carry options, as in [`Plan::trying`].
    pub async fn try_method(&self, method: &str, job: &Job) -> Result<Tried> {
        Ok(self.judge(method, &self.attempts(method, job).await?))
    }

    async fn attempts(&self, method: &str, job: &Job) -> Result<Vec<Attempt>> {
        let (users, mut attempts) = (&self.cohort.users, Vec::new());
        for (user, (name, _)) in users.iter().enumerate() {
            job.step(&format!("Trying {method} on {name}"), user, users.len())?;
            attempts.push(self.attempt(method, user, job).await?);
        }
        Ok(attempts)
    }

    /// It depends on no other, so attempts can be made anywhere and in any order.
    pub async fn attempt(&self, method: &str, user: usize, job: &Job) -> Result<Attempt> {
        let (plan, job) = (self.plan.trying(method), job.unwatched());
        super::attempt(self.cohort.curve(&plan, user, &self.budgets, &job), self.clock).await
    }

    /// From each person's attempt, in order.
    pub fn judge(&self, method: &str, attempts: &[Attempt]) -> Tried {
        let line = |(user, attempt): (usize, &Attempt)| {
            let is_not_the_brain = self.cohort.other_explanations.get(user).is_some_and(Option::is_some);
            let cell = |budget| self.cell(user, budget, attempt).filter(|_| !is_not_the_brain);
            Line { cells: (0..self.budgets.len()).map(cell).collect(), is_not_the_brain, seconds: attempt.seconds }
        };
        let people: Vec<Line> = attempts.iter().enumerate().map(line).collect();
        let scored: Vec<&Line> = people.iter().filter(|line| !line.is_not_the_brain).collect();
        let mean = Line {
            cells: (0..self.budgets.len()).map(|budget| self.mean(&scored, budget)).collect(),
            is_not_the_brain: scored.is_empty(),
            seconds: people.iter().map(|line| line.seconds).sum::<f64>() / people.len() as f64,
        };
        Tried { method: method.to_owned(), people, mean }
    }

    fn cell(&self, user: usize, budget: usize, attempt: &Attempt) -> Option<Cell> {
        let (predictions, target) = (attempt.predictions.get(budget)?, self.cohort.epoching.setup.target());
        let Score { value, low, high, chance, n_trials, .. } = Score::of_recorded(predictions, target)?;
        let against =
            |baseline: &Attempt| statistics::over_trials(predictions, baseline.predictions.get(budget)?, target);
        let gain = self.baseline.get(user).and_then(against).map(gain);
        Some(Cell { score: Figure { value, low, high }, chance, n_trials, gain })
    }

    /// Over people, each counting the same. One person's is over their trials.
    fn mean(&self, people: &[&Line], budget: usize) -> Option<Cell> {
        let cells: Vec<Cell> = people.iter().map(|line| line.cells[budget]).collect::<Option<_>>()?;
        let values: Vec<f64> = cells.iter().map(|cell| cell.score.value).collect();
        let Some(Estimate { mean, low, high, .. }) = statistics::over_people(&values) else {
            return cells.first().copied();
        };
        let gains: Option<Vec<f64>> = cells.iter().map(|cell| Some(cell.gain?.mean)).collect();
        Some(Cell {
            score: Figure { value: mean, low: low.max(0.0), high: high.min(1.0) },
            chance: cells.iter().map(|cell| cell.chance).sum::<f64>() / cells.len() as f64,
            n_trials: cells.iter().map(|cell| cell.n_trials).sum(),
            gain: gains.and_then(|gains| statistics::over_people(&gains)).map(gain),
        })
    }
}
