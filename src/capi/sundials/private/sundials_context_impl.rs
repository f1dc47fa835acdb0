//! The layout of a context.
//!
//! ```c before
//! #include <sundials/sundials_types.h>
//! ```

pub use crate::runtime::SUNContext_;
