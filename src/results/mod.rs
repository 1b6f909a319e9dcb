//! Results that are kept: a person's over the days, a student's hand-in, and a whole class's.

mod class;
mod class_page;
mod hand_in;
mod progress;
mod view;

pub use class_page::ClassPage;
pub use hand_in::HandInPage;
pub use progress::ResultsPage;
pub use view::{KeptResult, hits_chart};
