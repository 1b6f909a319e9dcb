mod alignment;
mod intent;
mod outside;
mod pooling;
mod ssvep;
mod strength;
mod tsne;
