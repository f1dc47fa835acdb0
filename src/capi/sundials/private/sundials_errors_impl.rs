//! Reporting errors through a context, for programs that write their own objects.
//!
//! ```c before
//! #include <stdarg.h>
//! #include <sundials/sundials_errors.h>
//! #include <sundials/sundials_logger.h>
//! ```
//!
//! ```c after
//! // Records an error in the context and calls its handlers, newest first.
//! static inline void SUNHandleErrWithMsg(int line, const char* func, const char* file,
//!                                        const char* msg, SUNErrCode code, SUNContext sunctx) {
//!   SUNErrHandler next;
//!   if (!sunctx) {
//!     SUNLogErrHandlerFn(line, func, file, msg, code, NULL, NULL);
//!     return;
//!   }
//!   sunctx->last_err = code;
//!   for (next = sunctx->err_handler; next;) {
//!     struct SUNErrHandler_ handler = *next;
//!     handler.call(line, func, file, msg, code, handler.data, sunctx);
//!     next = handler.previous;
//!   }
//! }
//!
//! // The same, with a message made from a printf format.
//! static inline void SUNHandleErrWithFmtMsg(int line, const char* func, const char* file,
//!                                           const char* msgfmt, SUNErrCode code, SUNContext sunctx,
//!                                           ...) {
//!   char text[4096];
//!   va_list values;
//!   va_start(values, sunctx);
//!   vsnprintf(text, sizeof text, msgfmt, values);
//!   va_end(values);
//!   SUNHandleErrWithMsg(line, func, file, text, code, sunctx);
//! }
//!
//! #define SUNHintTrue(condition) __builtin_expect(!!(condition), 1)
//! #define SUNHintFalse(condition) __builtin_expect(!!(condition), 0)
//! #define SUNAssume(condition) do { if (!(condition)) __builtin_unreachable(); } while (0)
//!
//! // Names the context that the checks in the rest of a function report to.
//! #define SUNCTX_ sunctx_local_scope_
//! #define SUNFunctionBegin(sunctx) SUNContext SUNCTX_ = (sunctx); (void)SUNCTX_
//!
//! // A failed check returns its code, or as its name says: not at all, NULL, or nothing.
//! // The checks are made only in a program compiled with SUNDIALS_ENABLE_ERROR_CHECKS.
//! #ifdef SUNDIALS_ENABLE_ERROR_CHECKS
//! #define GNOMON_CHECK_(holds, code, msg, leave) \
//!   do { \
//!     if (SUNHintFalse(!(holds))) { \
//!       SUNHandleErrWithMsg(__LINE__, __func__, __FILE__, msg, code, SUNCTX_); \
//!       leave; \
//!     } \
//!   } while (0)
//! #define GNOMON_CALL_(call, msg, leave) \
//!   do { \
//!     SUNErrCode gnomon_code_ = (call); \
//!     GNOMON_CHECK_(gnomon_code_ >= 0, gnomon_code_, msg, leave); \
//!   } while (0)
//! #define GNOMON_LAST_(msg, leave) GNOMON_CALL_(SUNContext_PeekLastError(SUNCTX_), msg, leave)
//! #else
//! #define GNOMON_CHECK_(holds, code, msg, leave)
//! #define GNOMON_CALL_(call, msg, leave) (void)(call)
//! #define GNOMON_LAST_(msg, leave)
//! #endif
//!
//! #define SUNCheck(holds, code) GNOMON_CHECK_(holds, code, "false: " #holds, return code)
//! #define SUNCheckNoRet(holds, code) GNOMON_CHECK_(holds, code, "false: " #holds, (void)0)
//! #define SUNCheckNull(holds, code) GNOMON_CHECK_(holds, code, "false: " #holds, return NULL)
//! #define SUNCheckVoid(holds, code) GNOMON_CHECK_(holds, code, "false: " #holds, return)
//! #define SUNAssert(holds, code) SUNCheck(holds, code)
//! #define SUNAssertNoRet(holds, code) SUNCheckNoRet(holds, code)
//! #define SUNAssertNull(holds, code) SUNCheckNull(holds, code)
//! #define SUNAssertVoid(holds, code) SUNCheckVoid(holds, code)
//! #define SUNCheckCallMsg(call, msg) GNOMON_CALL_(call, msg, return gnomon_code_)
//! #define SUNCheckCallNoRetMsg(call, msg) GNOMON_CALL_(call, msg, (void)0)
//! #define SUNCheckCallNullMsg(call, msg) GNOMON_CALL_(call, msg, return NULL)
//! #define SUNCheckCallVoidMsg(call, msg) GNOMON_CALL_(call, msg, return)
//! #define SUNCheckCall(call) SUNCheckCallMsg(call, NULL)
//! #define SUNCheckCallNoRet(call) SUNCheckCallNoRetMsg(call, NULL)
//! #define SUNCheckCallNull(call) SUNCheckCallNullMsg(call, NULL)
//! #define SUNCheckCallVoid(call) SUNCheckCallVoidMsg(call, NULL)
//! #define SUNCheckLastErrMsg(msg) GNOMON_LAST_(msg, return gnomon_code_)
//! #define SUNCheckLastErrNoRetMsg(msg) GNOMON_LAST_(msg, (void)0)
//! #define SUNCheckLastErrNullMsg(msg) GNOMON_LAST_(msg, return NULL)
//! #define SUNCheckLastErrVoidMsg(msg) GNOMON_LAST_(msg, return)
//! #define SUNCheckLastErr() SUNCheckLastErrMsg(NULL)
//! #define SUNCheckLastErrNoRet() SUNCheckLastErrNoRetMsg(NULL)
//! #define SUNCheckLastErrNull() SUNCheckLastErrNullMsg(NULL)
//! #define SUNCheckLastErrVoid() SUNCheckLastErrVoidMsg(NULL)
//! ```

use std::ffi::c_int;

pub use crate::runtime::SUNErrHandler_;
use crate::runtime::{
    Opaque, Out, Owned, SUNErrCode, SUNErrHandler, SUNErrHandlerFn, Text, attempt,
};

/// Makes an entry for a stack of error handlers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNErrHandler_Create(
    eh_fn: SUNErrHandlerFn,
    eh_data: Opaque,
    eh_out: Out<SUNErrHandler>,
) -> SUNErrCode {
    attempt(None, || {
        eh_out.set(None)?;
        eh_out.set(Some(SUNErrHandler_::new(eh_fn, eh_data)?.release()))
    })
}

/// Frees one entry, and sets the handle to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNErrHandler_Destroy(eh: Out<SUNErrHandler>) {
    drop(eh.take().map(Owned::adopt));
}

unsafe extern "C" {
    fn gnomon_fallback_handler();
}

/// Writes an error to `stderr`, where there is no context. `msgfmt` is a `printf` format.
#[unsafe(naked)]
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNGlobalFallbackErrHandler(
    line: c_int,
    func: Text,
    file: Text,
    msgfmt: Text,
    code: SUNErrCode,
) {
    std::arch::naked_asm!("jmp {}", sym gnomon_fallback_handler)
}
