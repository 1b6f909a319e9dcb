mod alignment;
mod outside;
mod pooling;
mod ssvep;
mod strength;
mod tsne;
