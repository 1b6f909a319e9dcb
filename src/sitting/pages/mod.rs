//! The steps from picking a task to using it.

mod banner;
mod calibrate;
mod result;
mod task;
mod too_short;
mod use_it;

pub use calibrate::CalibratePage;
pub use task::TaskPage;
pub use use_it::UsePage;
