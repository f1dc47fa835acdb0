//! The context that the objects of one simulation share.
//!
//! ```c before
//! #include <sundials/priv/sundials_context_impl.h>
//! #include <sundials/sundials_types.h>
//! ```

use crate::runtime::codes::{SUN_ERR_SUNCTX_CORRUPT, SUN_SUCCESS};
use crate::runtime::{
    Object, Opaque, Out, Owned, SUNComm, SUNContext, SUNContext_, SUNErrCode, SUNErrHandlerFn,
    SUNLogger, SUNProfiler, attempt,
};

/// Makes a context whose logger and profiler follow the environment.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_Create(
    comm: SUNComm,
    sunctx_out: Out<SUNContext>,
) -> SUNErrCode {
    attempt(None, || {
        sunctx_out.set(None)?;
        sunctx_out.set(Some(SUNContext_::new(comm)?.release()))
    })
}

/// Returns the last error and clears it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_GetLastError(sunctx: SUNContext) -> SUNErrCode {
    sunctx.map_or(SUN_ERR_SUNCTX_CORRUPT, |context| context.last_err.replace(SUN_SUCCESS))
}

/// Returns the last error and leaves it set.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_PeekLastError(sunctx: SUNContext) -> SUNErrCode {
    sunctx.map_or(SUN_ERR_SUNCTX_CORRUPT, |context| context.last_err.get())
}

/// Adds an error handler, which is called before the older ones.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_PushErrHandler(
    sunctx: SUNContext,
    err_fn: SUNErrHandlerFn,
    err_user_data: Opaque,
) -> SUNErrCode {
    sunctx.call(|context| context.push_handler(err_fn, err_user_data))
}

/// Removes the newest error handler.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_PopErrHandler(sunctx: SUNContext) -> SUNErrCode {
    sunctx.call(|context| {
        context.pop_handler();
        Ok(())
    })
}

/// Removes every error handler, so that errors are silent.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_ClearErrHandlers(sunctx: SUNContext) -> SUNErrCode {
    sunctx.call(|context| {
        while context.pop_handler() {}
        Ok(())
    })
}

/// Gives the profiler: NULL unless one was set, or `SUNPROFILER_PRINT` asks for one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_GetProfiler(
    sunctx: SUNContext,
    profiler: Out<SUNProfiler>,
) -> SUNErrCode {
    sunctx.call(|context| profiler.set(context.profiler.get()))
}

/// Uses this profiler, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_SetProfiler(
    sunctx: SUNContext,
    profiler: SUNProfiler,
) -> SUNErrCode {
    sunctx.call(|context| {
        context.set_profiler(profiler);
        Ok(())
    })
}

/// Gives the logger.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_GetLogger(
    sunctx: SUNContext,
    logger: Out<SUNLogger>,
) -> SUNErrCode {
    sunctx.call(|context| logger.set(context.logger.get()))
}

/// Uses this logger, which the caller destroys.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_SetLogger(sunctx: SUNContext, logger: SUNLogger) -> SUNErrCode {
    sunctx.call(|context| {
        context.set_logger(logger);
        Ok(())
    })
}

/// Frees a context, and sets the handle to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNContext_Free(ctx: Out<SUNContext>) -> SUNErrCode {
    attempt(None, || {
        drop(ctx.take().map(Owned::adopt));
        Ok(())
    })
}
