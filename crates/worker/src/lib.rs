//! Hosts the engine in a Web Worker.
