mod bad_input;
mod crowd;
mod curves;
mod default_method;
mod delay_and_sign;
mod every_method;
mod lab;
mod matching;
mod papers;
mod stored;
mod support;

use attune_signal::Task;

/// Those whose classes the user does not choose.
const FIXED_CLASS_TASKS: [Task; 3] = [Task::MotorImagery, Task::P300, Task::Ssvep];
