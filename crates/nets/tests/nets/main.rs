mod generators;
mod gradients;
mod losses;
mod operations;
mod support;
mod training;
