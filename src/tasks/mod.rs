//! How each task looks: its stimuli, and its use.

mod imagery;
mod look;
mod p300;
mod ssvep;
mod states;
mod writing;

use attune_signal::Task;

use look::Look;
pub use writing::KeptDraft;

pub fn of(task: Task) -> &'static dyn Look {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
        Task::States => &states::States,
    }
}
