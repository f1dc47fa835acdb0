//! One flag for the process: has anyone asked for a log of the steps, or for a profile?
//!
//! A step passes a dozen places that may log. Until the flag is raised, each costs one comparison
//! and follows no pointer. Afterwards each asks its own context.

use std::sync::atomic::{AtomicBool, Ordering};

/// Relaxed order is enough: whatever hands a logger to another thread also orders this store.
static IS_RAISED: AtomicBool = AtomicBool::new(false);

pub(super) fn raise() {
    IS_RAISED.store(true, Ordering::Relaxed);
}

#[inline(always)]
pub(super) fn is_raised() -> bool {
    // The compiler would load the flag into a register first, which is half as much again.
    // SAFETY: this only reads the flag, and reading one byte is a relaxed atomic load.
    unsafe {
        std::arch::asm!(
            ".hidden {flag}",
            "cmp byte ptr [rip + {flag}], 0",
            "jne {raised}",
            flag = sym IS_RAISED,
            raised = label { return rarely() },
            options(readonly, nostack),
        );
    }
    false
}

/// Keeps what follows a raised flag out of the hot code.
#[cold]
#[inline]
fn rarely() -> bool {
    true
}

/// Runs a `move` closure out of line. Text that is formatted in line takes the addresses of its
/// values, which keeps them out of registers even while nothing is logged.
#[cold]
#[inline(never)]
pub fn aside<R>(work: impl FnOnce() -> R) -> R {
    work()
}
