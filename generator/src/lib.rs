//! Reads Gnomon's C interface from its Rust source, and writes it out for other languages.
//!
//! `docs/interface.md` gives the conventions that the source follows.

mod attributes;
mod constants;
pub mod fortran;
#[cfg(feature = "headers")]
pub mod headers;
pub mod model;
pub mod reader;
mod source;
mod types;
