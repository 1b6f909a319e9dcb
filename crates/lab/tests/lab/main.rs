//! Each method's defining property, on made-up vectors and signals.

mod alignment;
mod augment;
mod choosing;
mod filters;
mod semi;
mod statistics;
mod support;
mod transfer;
