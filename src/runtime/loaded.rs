//! Which shared libraries the program has loaded.

use std::ffi::{CStr, c_int, c_void};

/// Whether the file name of some loaded library starts with `name`.
pub fn is_loaded(name: &str) -> bool {
    unsafe extern "C" fn visit(
        info: *mut libc::dl_phdr_info,
        _: usize,
        name: *mut c_void,
    ) -> c_int {
        // SAFETY: the loader gives a description whose name is a C string, and our own argument.
        let (path, name) = unsafe { (CStr::from_ptr((*info).dlpi_name), *name.cast::<&str>()) };
        let file = path.to_bytes().rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        file.starts_with(name.as_bytes()).into()
    }

    // SAFETY: `visit` gets the kind of argument that it expects, and only reads it.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw const name).cast_mut().cast()) != 0 }
}

#[test]
fn the_c_library_is_loaded_and_an_unknown_one_is_not() {
    assert!(is_loaded("libc.so") && !is_loaded("libc.so.0.unknown"));
}
