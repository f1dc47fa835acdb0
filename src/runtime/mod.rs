//! What every call stands on: C's types made safe, the guard, errors, context, logger and profiler.
//!
//! The argument types here have C's representation. An export that takes them is a safe function:
//! the C caller vouches, as SUNDIALS' manual asks, that each pointer is null or valid.

mod arguments;
mod call;
pub mod codes;
mod comm;
mod context;
mod fault;
mod file;
mod guard;
mod handle;
mod held;
mod huge_pages;
mod lent;
mod loaded;
mod logger;
mod mem;
pub mod memory;
mod names;
mod notices;
pub mod options;
mod profiler;
mod reserve;
mod types;
mod watch;

pub use arguments::{Array, ConstArray, Opaque, Out, Text, TextMut, c_string};
pub use call::{InContext, Object, Status, attempt, attempt_as, construct, evaluate};
pub use comm::{Comm, MPI_Comm, Reduction, SUNComm};
pub use context::{
    Context, SUNContext, SUNContext_, SUNErrHandler, SUNErrHandler_, SUNErrHandlerFn, Site,
    log_error, report,
};
pub use fault::{Failure, Fault, Required};
pub use file::{E, File, G, Printf};
pub use guard::abandon;
pub use handle::{Destroy, Handle, Op, Owned, allocate_array, free};
pub use held::{Held, Reading};
pub use huge_pages::prefer_huge_pages;
pub use lent::{Borrowing, Lent};
pub use loaded::is_loaded;
pub use logger::{Level, Logger, SUNLogLevel, SUNLogger};
pub use mem::{Mem, Package};
pub use names::{Names, name_in};
pub use profiler::{Profiler, SUNProfiler};
pub use types::*;
pub use watch::aside;

pub use crate::{
    aliases, c_enum, invalid, log_debug, log_detail, log_info, log_warning, names, require,
};
