//! IDAS: IDA with quadratures, forward sensitivities and adjoints.
//!
//! ```c before
//! #include <idas/idas_ls.h>
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! ```

mod adjoint;
mod backward;
mod quadrature;
mod quadrature_sensitivity;
mod sensitivity;

pub use crate::capi::ida::ida::*;
pub use crate::ida::codes::extended::*;
pub use adjoint::*;
pub use backward::*;
pub use quadrature::*;
pub use quadrature_sensitivity::*;
pub use sensitivity::*;
