//! The headers in `sunmemory/`.

pub mod sunmemory_system;
