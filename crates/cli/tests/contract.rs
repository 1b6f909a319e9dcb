//! The command-line contract.
