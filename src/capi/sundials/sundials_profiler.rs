//! The profiler. `SUNPROFILER_PRINT` gives each context one, and prints it when the context ends.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_types.h>
//! ```
//!
//! ```c after
//! // A program's own regions are timed if it is compiled with SUNDIALS_BUILD_WITH_PROFILING.
//! #ifdef SUNDIALS_BUILD_WITH_PROFILING
//! #define SUNDIALS_MARK_BEGIN(profiler, name) SUNProfiler_Begin(profiler, name)
//! #define SUNDIALS_MARK_END(profiler, name) SUNProfiler_End(profiler, name)
//! #else
//! #define SUNDIALS_MARK_BEGIN(profiler, name)
//! #define SUNDIALS_MARK_END(profiler, name)
//! #endif
//! #define SUNDIALS_MARK_FUNCTION_BEGIN(profiler) SUNDIALS_MARK_BEGIN(profiler, __func__)
//! #define SUNDIALS_MARK_FUNCTION_END(profiler) SUNDIALS_MARK_END(profiler, __func__)
//! #define SUNDIALS_WRAP_STATEMENT(profiler, name, statement) \
//!   SUNDIALS_MARK_BEGIN(profiler, name); statement; SUNDIALS_MARK_END(profiler, name);
//! ```

use crate::runtime::codes::{SUN_ERR_ARG_CORRUPT, SUN_ERR_PROFILER_MAPKEYNOTFOUND};
use crate::runtime::{
    Comm, Fault, File, Object, Out, Owned, Profiler, Real, Required, SUNComm, SUNErrCode,
    SUNProfiler, Text, attempt,
};

fn unknown(name: &str) -> Fault {
    Fault::Coded(SUN_ERR_PROFILER_MAPKEYNOTFOUND, format!("no timer is named {name:?}"))
}

/// Makes a profiler, whose clock starts now.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_Create(
    comm: SUNComm,
    title: Text,
    p: Out<SUNProfiler>,
) -> SUNErrCode {
    attempt(None, || {
        p.set(None)?;
        p.set(Some(Profiler::new(Comm(comm), &title.get().required("title")?)?.release()))
    })
}

/// Frees a profiler, and sets the handle to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_Free(p: Out<SUNProfiler>) -> SUNErrCode {
    attempt(None, || {
        drop(p.take().map(Owned::adopt));
        Ok(())
    })
}

/// Starts the timer of this name. A NULL profiler, as a context usually has, is refused silently.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_Begin(p: SUNProfiler, name: Text) -> SUNErrCode {
    if p.is_none() {
        return SUN_ERR_ARG_CORRUPT;
    }
    p.call(|profiler| name.get().required("name").map(|name| profiler.begin(&name)))
}

/// Stops the timer of this name. A NULL profiler is refused silently.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_End(p: SUNProfiler, name: Text) -> SUNErrCode {
    if p.is_none() {
        return SUN_ERR_ARG_CORRUPT;
    }
    p.call(|profiler| {
        let name = name.get().required("name")?;
        if profiler.end(&name) { Ok(()) } else { Err(unknown(&name)) }
    })
}

/// Gives the clock's resolution in seconds.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_GetTimerResolution(
    p: SUNProfiler,
    resolution: Out<Real>,
) -> SUNErrCode {
    p.call(|_| resolution.set(Profiler::resolution()))
}

/// Gives the seconds that a timer has counted.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_GetElapsedTime(
    p: SUNProfiler,
    name: Text,
    time: Out<Real>,
) -> SUNErrCode {
    p.call(|profiler| {
        let name = name.get().required("name")?;
        time.set(profiler.seconds(&name).ok_or_else(|| unknown(&name))?)
    })
}

/// Prints the timers, longest first. Every rank must call it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_Print(p: SUNProfiler, fp: File) -> SUNErrCode {
    p.call(|profiler| fp.required().map(|file| profiler.print(file)))
}

/// Sets every timer to zero.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNProfiler_Reset(p: SUNProfiler) -> SUNErrCode {
    p.call(|profiler| {
        profiler.reset();
        Ok(())
    })
}
