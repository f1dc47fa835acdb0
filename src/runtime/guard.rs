//! Stops a Rust panic at the C boundary, yet lets a callback's C++ exception through.
//!
//! `catch_unwind` aborts on a foreign exception. So a small frame with its own personality routine
//! catches whatever unwinds, and only a Rust panic is then raised again under `catch_unwind`.

use std::arch::naked_asm;
use std::ffi::{c_int, c_void};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::{self, NonNull};

use super::Fault;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
compile_error!("Gnomon supports Linux on x86-64 only");

/// The start of the Itanium ABI's `_Unwind_Exception`.
#[repr(C)]
struct Exception {
    class: [u8; 8],
}

unsafe extern "C-unwind" {
    fn _Unwind_RaiseException(exception: *mut Exception) -> c_int;
    fn _Unwind_SetGR(frame: *mut c_void, register: c_int, value: usize);
}

/// Runs the work. A panic in it goes to `recover`, as a fault.
#[inline]
pub fn guard<F: FnOnce() -> R, R>(work: F, recover: impl FnOnce(Fault) -> R) -> R {
    type Job<F, R> = (ManuallyDrop<F>, MaybeUninit<R>);

    unsafe extern "C-unwind" fn run<F: FnOnce() -> R, R>(job: *mut c_void) -> *mut Exception {
        // SAFETY: `guard` passes its own job, once.
        let (work, result) = unsafe { &mut *job.cast::<Job<F, R>>() };
        // SAFETY: nothing else takes or drops the work.
        result.write(unsafe { ManuallyDrop::take(work) }());
        ptr::null_mut()
    }

    let mut job: Job<F, R> = (ManuallyDrop::new(work), MaybeUninit::uninit());
    // SAFETY: `run` gets the type of job that it expects.
    match NonNull::new(unsafe { catch_any((&raw mut job).cast(), run::<F, R>) }) {
        // SAFETY: `run` returned, so it wrote the result.
        None => unsafe { job.1.assume_init() },
        Some(exception) => recover(settle(exception)),
    }
}

/// Returns what `run(job)` returns, or the exception that unwinds out of it.
#[unsafe(naked)]
#[allow(named_asm_labels)] // Rust 1.89 does not know that a naked function is emitted only once.
unsafe extern "C-unwind" fn catch_any(
    job: *mut c_void,
    run: unsafe extern "C-unwind" fn(*mut c_void) -> *mut Exception,
) -> *mut Exception {
    naked_asm!(
        ".cfi_startproc",
        ".cfi_personality 0x9b, .Lgnomon_personality",
        "push rax",
        ".cfi_def_cfa_offset 16",
        "call rsi",
        "pop rcx",
        ".cfi_def_cfa_offset 8",
        "ret",
        ".cfi_endproc",
        ".pushsection .data.rel.ro, \"aw\"",
        ".p2align 3",
        ".Lgnomon_personality: .quad {personality}",
        ".popsection",
        personality = sym personality,
    )
}

/// Resumes `catch_any` just after its call, with the exception as that call's result.
unsafe extern "C" fn personality(
    _version: c_int,
    actions: c_int,
    _class: u64,
    exception: *mut Exception,
    frame: *mut c_void,
) -> c_int {
    const SEARCH_PHASE: c_int = 1;
    const HANDLER_FRAME: c_int = 4;
    const HANDLER_FOUND: c_int = 6;
    const INSTALL_CONTEXT: c_int = 7;
    const CONTINUE_UNWIND: c_int = 8;
    const RAX: c_int = 0;

    if actions & SEARCH_PHASE != 0 {
        HANDLER_FOUND
    } else if actions & HANDLER_FRAME != 0 {
        // SAFETY: the unwinder gave us this frame, and reserves the register for the exception.
        unsafe { _Unwind_SetGR(frame, RAX, exception.expose_provenance()) };
        INSTALL_CONTEXT
    } else {
        // A forced unwind, as in `pthread_exit`, has no handler.
        CONTINUE_UNWIND
    }
}

/// Sends a foreign exception on to our caller, and describes a panic.
#[cold]
fn settle(exception: NonNull<Exception>) -> Fault {
    // SAFETY: the exception is live, and no other handler has begun to catch it.
    let raise = || unsafe { _Unwind_RaiseException(exception.as_ptr()) };
    // SAFETY: every exception starts with its class.
    let class = unsafe { exception.as_ref() }.class;
    if &class != b"MOZ\0RUST" && &class != b"TSUR\0ZOM" {
        raise();
        // Nobody catches it, which ends a C++ program.
        eprintln!("a callback threw an exception that the program does not catch");
        std::process::abort();
    }
    let payload = std::panic::catch_unwind(raise).err().unwrap_or_else(|| Box::new(()));
    payload.downcast_ref::<Fault>().cloned().unwrap_or_else(|| {
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Fault::Panic(message.unwrap_or_default().into())
    })
}

/// Ends the export that is running with this fault.
///
/// It is for misuse that only an inner loop can notice, such as a vector whose array has gone.
#[cold]
pub fn abandon(fault: Fault) -> ! {
    std::panic::resume_unwind(Box::new(fault))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_fault_and_runs_destructors() {
        let shared = std::rc::Rc::new(());
        let moved = shared.clone();
        let work = move || {
            assert!(std::rc::Rc::strong_count(&moved) == 0, "step {}", 7);
            Ok(())
        };
        let outcome = guard(work, Err);
        assert!(matches!(outcome, Err(Fault::Panic(message)) if message == "step 7"));
        assert_eq!(std::rc::Rc::strong_count(&shared), 1);
        assert!(!std::thread::panicking());
        assert_eq!(guard(|| 3, |_| 0), 3);
    }
}
