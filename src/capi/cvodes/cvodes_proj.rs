//! Projection onto an invariant manifold.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

pub use crate::capi::cvode::cvode_proj::*;
