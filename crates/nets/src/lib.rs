//! Neural networks on Burn, and their training loops.
