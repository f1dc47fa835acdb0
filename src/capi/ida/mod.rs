//! The headers of IDA.

pub mod ida;
pub mod ida_bbdpre;
pub mod ida_ls;
