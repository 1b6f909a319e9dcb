//! Whether a paper's method runs with its published settings, or with ours.

use attune_calibrate::{Error, Problem, Result};

use crate::training::Schedule;

#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub is_paper: bool,
    is_quick: bool,
    pub seed: u64,
}

impl Preset {
    pub fn of(problem: &Problem) -> Result<Self> {
        let is_paper = match problem.options.get_or("preset", "default".to_owned())?.as_str() {
            "default" => false,
            "paper" => true,
            other => {
                return Err(Error::Unsuitable(format!("the option 'preset' is '{other}'; it takes default or paper")));
            }
        };
        Ok(Self { is_paper, is_quick: problem.options.is_quick(), seed: problem.seed })
    }

    pub fn pick<T>(&self, default: T, paper: T) -> T {
        if self.is_paper { paper } else { default }
    }

    /// The papers keep their learning rates constant.
    pub fn schedule(&self, stage: &'static str, steps: usize, peak_rate: f64) -> Schedule {
        Schedule { is_constant: self.is_paper, ..Schedule::new(stage, steps, peak_rate) }.cut_short_if(self.is_quick)
    }
}
