mod direct;
mod generators;
mod gradients;
mod losses;
mod operations;
mod properties;
mod support;
mod training;
