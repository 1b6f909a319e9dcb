//! The steps from picking a task to using it.

mod banner;
mod calibrate;
mod charts;
mod result;
mod scan;
mod stage;
mod switch;
mod task;
mod too_short;
mod use_it;

pub use calibrate::CalibratePage;
pub use scan::ScanPage;
pub use switch::SwitchPage;
pub use task::TaskPage;
pub use use_it::UsePage;
