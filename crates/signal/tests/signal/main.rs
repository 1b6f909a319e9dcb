mod bands;
mod cutter;
mod filters;
mod geometry;
mod montage;
mod scalogram;
mod score;
mod watch;
