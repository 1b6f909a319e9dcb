//! A session's calibration and use. The simulated people prove the plumbing, and say nothing of real accuracy.

mod alpha;
mod calibrating;
mod choosing;
mod days;
mod faults;
mod journal;
mod long_use;
mod old_sign;
mod recorded;
mod screen;
mod sitter;
mod spelling;
mod states;
mod steering;
mod switch;
mod talking;
mod typing;
mod unused;
mod using;
mod verdicts;

use attune_signal::Task;

/// Those whose classes the user does not choose.
const FIXED_CLASS_TASKS: [Task; 3] = [Task::MotorImagery, Task::P300, Task::Ssvep];
