//! The logger. `SUNLOGGER_LEVEL` sets the highest level that it writes: 2 unless set.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_types.h>
//! ```

use std::ffi::c_int;

pub use crate::runtime::SUNLogLevel;
use crate::runtime::{
    Comm, Fault, Level, Logger, Object, Out, Owned, SUNComm, SUNErrCode, SUNLogger, Text, attempt,
    invalid,
};

/// Makes a logger that writes on one rank, or on all if `output_rank` is negative.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_Create(
    comm: SUNComm,
    output_rank: c_int,
    logger: Out<SUNLogger>,
) -> SUNErrCode {
    attempt(None, || {
        logger.set(None)?;
        logger.set(Some(Logger::new(Comm(comm), output_rank)?.release()))
    })
}

/// Makes a logger that follows the `SUNLOGGER_` environment variables.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_CreateFromEnv(
    comm: SUNComm,
    logger: Out<SUNLogger>,
) -> SUNErrCode {
    attempt(None, || {
        logger.set(None)?;
        logger.set(Some(Logger::from_environment(Comm(comm))?.release()))
    })
}

fn send_to(logger: &Logger, level: Level, name: Text) -> Result<(), Fault> {
    name.c_str().map_or(Ok(()), |name| logger.send_to(level, name))
}

/// Sends errors to a file, `stdout` or `stderr`; to nowhere if the name is empty.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_SetErrorFilename(
    logger: SUNLogger,
    error_filename: Text,
) -> SUNErrCode {
    logger.call(|logger| send_to(&logger, Level::Error, error_filename))
}

/// Sends warnings to a file, `stdout` or `stderr`; to nowhere if the name is empty.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_SetWarningFilename(
    logger: SUNLogger,
    warning_filename: Text,
) -> SUNErrCode {
    logger.call(|logger| send_to(&logger, Level::Warning, warning_filename))
}

/// Sends level 3 to a file, `stdout` or `stderr`; to nowhere if the name is empty.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_SetInfoFilename(
    logger: SUNLogger,
    info_filename: Text,
) -> SUNErrCode {
    logger.call(|logger| send_to(&logger, Level::Info, info_filename))
}

/// Sends levels 4 and 5 to a file, `stdout` or `stderr`; to nowhere if the name is empty.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_SetDebugFilename(
    logger: SUNLogger,
    debug_filename: Text,
) -> SUNErrCode {
    logger.call(|logger| send_to(&logger, Level::Debug, debug_filename))
}

unsafe extern "C" {
    fn gnomon_queue_message();
}

/// Writes a line at this level. `msg_txt` is a `printf` format.
#[unsafe(naked)]
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_QueueMsg(
    logger: SUNLogger,
    lvl: SUNLogLevel,
    scope: Text,
    label: Text,
    msg_txt: Text,
) -> SUNErrCode {
    std::arch::naked_asm!("jmp {}", sym gnomon_queue_message)
}

fn level(level: SUNLogLevel) -> Result<Level, Fault> {
    let known = Level::STREAMS.into_iter().find(|&known| known as c_int == level.0);
    known.ok_or_else(|| invalid!("{} is not the level of a message", level.0))
}

/// Where `variadic.c` brings the message once it is formatted.
#[unsafe(export_name = "gnomon_write_message")]
pub(crate) extern "C-unwind" fn write_formatted(
    logger: SUNLogger,
    lvl: SUNLogLevel,
    scope: Text,
    label: Text,
    text: Text,
) -> SUNErrCode {
    logger.call(|logger| {
        let text = text.c_str().ok_or(Fault::NullArgument("msg_txt"))?.to_bytes();
        let [scope, label] = [scope, label].map(|part| part.get().unwrap_or_default());
        logger.write(level(lvl)?, &scope, &label, text);
        Ok(())
    })
}

/// Flushes the stream of one level, or of all.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_Flush(logger: SUNLogger, lvl: SUNLogLevel) -> SUNErrCode {
    logger.call(|logger| {
        match lvl {
            SUNLogLevel::SUN_LOGLEVEL_NONE => {}
            SUNLogLevel::SUN_LOGLEVEL_ALL => {
                Level::STREAMS.into_iter().for_each(|level| logger.stream(level).flush());
            }
            _ => logger.stream(level(lvl)?).flush(),
        }
        Ok(())
    })
}

/// Gives the rank that writes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_GetOutputRank(
    logger: SUNLogger,
    output_rank: Out<c_int>,
) -> SUNErrCode {
    logger.call(|logger| output_rank.set(logger.output_rank()))
}

/// Closes the logger's files, frees it, and sets the handle to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogger_Destroy(logger: Out<SUNLogger>) -> SUNErrCode {
    attempt(None, || {
        drop(logger.take().map(Owned::adopt));
        Ok(())
    })
}
