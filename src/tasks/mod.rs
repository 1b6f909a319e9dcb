//! How each task looks: its stimuli, and its use.

mod flicker;
mod glider;
mod imagery;
mod look;
mod p300;
mod states;

use attune_signal::Task;

use look::Look;

pub fn of(task: Task) -> &'static dyn Look {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &flicker::Choose,
        Task::Cvep => &flicker::Type,
        Task::States => &states::States,
    }
}
