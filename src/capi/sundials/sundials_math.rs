//! Small mathematical helpers.

use std::ffi::c_int;

use crate::runtime::{Real, Text, UNIT_ROUNDOFF, sunbooleantype};

/// `base` to a power that is not negative; 1 otherwise.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNIpowerI(base: c_int, exponent: c_int) -> c_int {
    base.wrapping_pow(exponent.max(0).unsigned_abs())
}

/// `base` to a whole power.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNRpowerI(base: Real, exponent: c_int) -> Real {
    base.powi(exponent)
}

/// True if two numbers differ by more than ten roundings, or one is NaN.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNRCompare(a: Real, b: Real) -> sunbooleantype {
    SUNRCompareTol(a, b, 10.0 * UNIT_ROUNDOFF)
}

/// True if two numbers differ by more than the relative tolerance, or one is NaN.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNRCompareTol(a: Real, b: Real, tol: Real) -> sunbooleantype {
    let allowed = (tol * (a + b).abs().min(Real::MAX)).max(10.0 * UNIT_ROUNDOFF);
    let agree = a == b || (a - b).abs() < allowed;
    (!agree).into()
}

/// The number at the start of a string, as `strtod` reads it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStrToReal(str: Text) -> Real {
    // SAFETY: the text is a C string, and `strtod` takes a null end pointer.
    str.c_str()
        .map_or(Real::NAN, |text| unsafe { libc::strtod(text.as_ptr(), std::ptr::null_mut()) })
}
