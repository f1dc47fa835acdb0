//! Which library a program has.

use std::ffi::CStr;

use crate::runtime::Text;

/// Gnomon's own release. SUNDIALS lacks this function, so `dlsym` tells the two apart.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonVersion() -> Text {
    let release = concat!(env!("CARGO_PKG_VERSION"), "\0");
    Text::of(CStr::from_bytes_until_nul(release.as_bytes()).unwrap_or_default())
}
