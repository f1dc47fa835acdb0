//! What the packages share.

#![forbid(unsafe_code)]

pub mod constraints;
pub mod diagnosis;
pub mod linear;
pub mod roots;
pub mod sensitivity;
pub mod statistics;
pub mod stop_time;
pub mod weights;
