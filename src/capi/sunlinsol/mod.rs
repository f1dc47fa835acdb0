//! The headers in `sunlinsol/`.

pub mod sunlinsol_band;
pub mod sunlinsol_dense;
#[cfg(feature = "klu")]
pub mod sunlinsol_klu;
pub mod sunlinsol_lapackband;
pub mod sunlinsol_lapackdense;
pub mod sunlinsol_pcg;
pub mod sunlinsol_spbcgs;
pub mod sunlinsol_spfgmr;
pub mod sunlinsol_spgmr;
pub mod sunlinsol_sptfqmr;
