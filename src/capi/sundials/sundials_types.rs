//! The basic types.

pub use crate::runtime::{
    SUNContext, SUNDataIOMode, SUNErrCode, SUNErrHandler, SUNErrHandlerFn, SUNLogger,
    SUNOutputFormat, SUNProfiler, suncountertype,
};
