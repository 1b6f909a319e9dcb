//! What holds the pages together: the shell, the downloads, and the pages that belong to no feature.

mod home;
mod pages;
pub mod parts;
mod privacy;
mod research;
pub mod shell;
mod teach;
