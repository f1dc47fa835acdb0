//! The headers in `sunadjointcheckpointscheme/`.

pub mod sunadjointcheckpointscheme_fixed;
