mod alignment;
mod outside;
mod ssvep;
