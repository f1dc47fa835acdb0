//! The headers of IDAS, which add to those of IDA.

pub mod idas;
pub mod idas_bbdpre;
pub mod idas_ls;
