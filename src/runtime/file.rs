//! Output through C's `FILE*`, with numbers as `printf` writes them.

use std::ffi::CStr;
use std::{fmt, ptr};

use super::codes::SUN_ERR_FILE_OPEN;
use super::{Fault, Real};

unsafe extern "C" {
    static stdout: *mut libc::FILE;
    static stderr: *mut libc::FILE;
}

/// A `FILE*`. `write!` and `writeln!` work on it, and do nothing if it is null.
#[repr(transparent)]
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct File(*mut libc::FILE);

impl File {
    pub const NULL: Self = Self(ptr::null_mut());

    pub fn stdout() -> Self {
        // SAFETY: the C library initializes it before any call of ours.
        Self(unsafe { stdout })
    }

    pub fn stderr() -> Self {
        // SAFETY: the C library initializes it before any call of ours.
        Self(unsafe { stderr })
    }

    /// The names `stdout` and `stderr` stand for those streams.
    pub fn open(name: &CStr, mode: &CStr) -> Result<Self, Fault> {
        let file = match name.to_bytes() {
            b"stdout" => Self::stdout(),
            b"stderr" => Self::stderr(),
            // SAFETY: both are C strings.
            _ => Self(unsafe { libc::fopen(name.as_ptr(), mode.as_ptr()) }),
        };
        if file.is_null() {
            let cause = std::io::Error::last_os_error();
            return Err(Fault::Coded(SUN_ERR_FILE_OPEN, format!("cannot open {name:?}: {cause}")));
        }
        Ok(file)
    }

    /// Closes any file but the standard streams.
    ///
    /// # Safety
    /// No copy of it is used again.
    pub unsafe fn close(self) {
        if ![Self::NULL, Self::stdout(), Self::stderr()].contains(&self) {
            // SAFETY: as the caller promises.
            unsafe { libc::fclose(self.0) };
        }
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn required(self) -> Result<Self, Fault> {
        if self.is_null() { Err(Fault::NullArgument("the output file")) } else { Ok(self) }
    }

    pub fn write_bytes(self, bytes: &[u8]) {
        if !self.is_null() {
            // SAFETY: the file is open, and the bytes are readable.
            unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0) };
        }
    }

    /// One `fwrite` for the whole text, so that the lines of threads and ranks stay whole.
    pub fn write_fmt(self, text: fmt::Arguments) {
        self.write_bytes(fmt::format(text).as_bytes());
    }

    pub fn flush(self) {
        if !self.is_null() {
            // SAFETY: the file is open.
            unsafe { libc::fflush(self.0) };
        }
    }
}

/// Shows a number as `%.15g` does.
#[derive(Clone, Copy, Debug)]
pub struct G(pub Real);

/// Shows a number as `% .15e` does.
#[derive(Clone, Copy, Debug)]
pub struct E(pub Real);

/// Shows a number by one `printf` conversion for a double.
pub struct Printf(&'static CStr, Real);

impl Printf {
    pub const fn new(conversion: &'static CStr, value: Real) -> Self {
        let [b'%', modifiers @ .., b'e' | b'f' | b'g'] = conversion.to_bytes() else {
            panic!("not a conversion for a double")
        };
        let mut i = 0;
        while i < modifiers.len() {
            assert!(matches!(modifiers[i], b'0'..=b'9' | b'.' | b' ' | b'+' | b'-'));
            i += 1;
        }
        Self(conversion, value)
    }
}

impl fmt::Display for Printf {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut text = [0u8; 400];
        // SAFETY: the conversion takes one double, and the length bounds the output.
        unsafe { libc::snprintf(text.as_mut_ptr().cast(), text.len(), self.0.as_ptr(), self.1) };
        // A locale's decimal comma would split the fields of logs and of CSV.
        let digits = text.iter_mut().take_while(|byte| **byte != 0);
        digits.filter(|byte| **byte == b',').for_each(|comma| *comma = b'.');
        formatter.pad(&CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy())
    }
}

impl fmt::Display for G {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        Printf::new(c"%.15g", self.0).fmt(formatter)
    }
}

impl fmt::Display for E {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        Printf::new(c"% .15e", self.0).fmt(formatter)
    }
}
