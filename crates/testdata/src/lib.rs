//! What tests compare with: real recordings, and values from outside implementations.

pub mod reference;

use std::env;
use std::io::{Write, stderr};
use std::path::{Path, PathBuf};

/// `relative` inside the data folder: `ATTUNE_DATA`, or `shared` beside the checkout.
///
/// Where it is missing this says that the test is skipped and returns `None`; in CI it fails the test.
pub fn find(relative: &str) -> Option<PathBuf> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let path = checkout.join(env::var_os("ATTUNE_DATA").unwrap_or("../shared".into())).join(relative);
    if path.exists() {
        return Some(path);
    }
    assert!(env::var_os("CI").is_none(), "{} is missing; set ATTUNE_DATA to the data folder", path.display());
    // Straight to the stream, since the test runner hides what a passing test prints.
    let _ = writeln!(stderr(), "skipped: {} is missing; set ATTUNE_DATA to the data folder", path.display());
    None
}
