//! The names of a package's return codes.

use std::ffi::{c_int, c_long};

/// Each code with its name.
pub type Names = &'static [(c_int, &'static str)];

/// Makes [`Names`] from constants.
#[macro_export]
macro_rules! names {
    ($($code:ident)*) => { &[$(($code, stringify!($code))),*] };
}

/// The name that one of the lists has for `flag`.
pub fn name_in(lists: &[Names], flag: c_long) -> &'static str {
    let known = lists.iter().copied().flatten().find(|&&(code, _)| c_long::from(code) == flag);
    known.map_or("NONE", |&(_, name)| name)
}
