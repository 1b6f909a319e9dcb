mod alignment;
mod outside;
mod ssvep;
mod strength;
mod tsne;
mod pooling;
