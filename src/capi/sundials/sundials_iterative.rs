//! What the iterative linear solvers share.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

pub use crate::linear::{SUNATimesFn, SUNPSetupFn, SUNPSolveFn};
