//! What holds the pages together: shell, routes, downloads, offline use and class links.

pub mod class_link;
mod home;
pub mod offline;
mod pages;
pub mod parts;
mod privacy;
pub mod router;
pub mod shell;
mod teach;
