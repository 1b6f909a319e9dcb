//! Lessons that a teacher's link opens: their steps for the students, and their plan for the teacher.

mod bar;
mod plan;
mod script;

pub use bar::LessonBar;
pub use plan::{PlanPage, link};
pub use script::{LESSONS, Lesson, numbered};
