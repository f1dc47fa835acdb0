//! The built-in methods, and the numbers and names by which programs ask for them.
//!
//! A name ends in the number of stages, the order of the embedding if there is one, and the order.

#[rustfmt::skip]
mod additive;
#[rustfmt::skip]
mod esdirk;
#[rustfmt::skip]
mod explicit;
#[rustfmt::skip]
mod high_order;
#[rustfmt::skip]
mod implicit;

use std::ffi::{CStr, c_int};

pub use additive::*;
pub use esdirk::*;
pub use explicit::*;
pub use high_order::*;
pub use implicit::*;

use crate::runtime::Real;

/// The published coefficients of a Runge-Kutta method.
pub struct Method {
    pub name: &'static CStr,
    pub order: c_int,
    pub embedding_order: c_int,
    pub(super) c: &'static [Real],
    /// Rows of the lower triangle; what a row leaves out is zero.
    pub(super) a: &'static [&'static [Real]],
    pub(super) b: &'static [Real],
    /// Weights of the embedding; empty without one.
    pub(super) d: &'static [Real],
}

/// Methods with consecutive numbers.
pub struct Registry {
    first_id: c_int,
    pub(super) methods: &'static [Method],
}

impl Registry {
    pub fn by_id(&self, id: c_int) -> Option<&'static Method> {
        self.methods.get(usize::try_from(id.checked_sub(self.first_id)?).ok()?)
    }

    pub fn by_name(&self, name: &[u8]) -> Option<&'static Method> {
        self.methods.iter().find(|method| method.name.to_bytes() == name)
    }
}

/// In the order of `ARKODE_ERKTableID`.
pub static EXPLICIT: Registry = Registry {
    first_id: 0,
    methods: &[
        HEUN_EULER_2_1_2,
        BOGACKI_SHAMPINE_4_2_3,
        ARK324L2SA_ERK_4_2_3,
        ZONNEVELD_5_3_4,
        ARK436L2SA_ERK_6_3_4,
        SAYFY_ABURUB_6_3_4,
        CASH_KARP_6_4_5,
        FEHLBERG_6_4_5,
        DORMAND_PRINCE_7_4_5,
        ARK548L2SA_ERK_8_4_5,
        VERNER_8_5_6,
        FEHLBERG_13_7_8,
        KNOTH_WOLKE_3_3,
        ARK437L2SA_ERK_7_3_4,
        ARK548L2SAB_ERK_8_4_5,
        ARK2_ERK_3_1_2,
        SOFRONIOU_SPALETTA_5_3_4,
        SHU_OSHER_3_2_3,
        VERNER_9_5_6,
        VERNER_10_6_7,
        VERNER_13_7_8,
        VERNER_16_8_9,
        FORWARD_EULER_1_1,
        RALSTON_EULER_2_1_2,
        EXPLICIT_MIDPOINT_EULER_2_1_2,
        RALSTON_3_1_2,
        TSITOURAS_7_4_5,
    ],
};

/// In the order of `ARKODE_DIRKTableID`.
pub static IMPLICIT: Registry = Registry {
    first_id: 100,
    methods: &[
        SDIRK_2_1_2,
        BILLINGTON_3_3_2,
        TRBDF2_3_3_2,
        KVAERNO_4_2_3,
        ARK324L2SA_DIRK_4_2_3,
        CASH_5_2_4,
        CASH_5_3_4,
        SDIRK_5_3_4,
        KVAERNO_5_3_4,
        ARK436L2SA_DIRK_6_3_4,
        KVAERNO_7_4_5,
        ARK548L2SA_DIRK_8_4_5,
        ARK437L2SA_DIRK_7_3_4,
        ARK548L2SAB_DIRK_8_4_5,
        ESDIRK324L2SA_4_2_3,
        ESDIRK325L2SA_5_2_3,
        ESDIRK32I5L2SA_5_2_3,
        ESDIRK436L2SA_6_3_4,
        ESDIRK43I6L2SA_6_3_4,
        QESDIRK436L2SA_6_3_4,
        ESDIRK437L2SA_7_3_4,
        ESDIRK547L2SA_7_4_5,
        ESDIRK547L2SA2_7_4_5,
        ARK2_DIRK_3_1_2,
        BACKWARD_EULER_1_1,
        IMPLICIT_MIDPOINT_1_2,
        IMPLICIT_TRAPEZOIDAL_2_2,
    ],
};
