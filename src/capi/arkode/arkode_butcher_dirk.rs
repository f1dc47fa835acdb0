//! The built-in diagonally implicit Runge-Kutta methods.
//!
//! ```c before
//! #include <arkode/arkode_butcher.h>
//! ```

use super::arkode_butcher::{ARKodeButcherTable, load, name_of};
use crate::arkode::butcher::IMPLICIT;
use crate::runtime::{Text, c_enum};

c_enum! {
    /// A name ends in the number of stages, the order of the embedding if there is one, and the order.
    pub enum ARKODE_DIRKTableID {
        ARKODE_DIRK_NONE = -1,
        ARKODE_MIN_DIRK_NUM = 100,
        ARKODE_SDIRK_2_1_2 = 100,
        ARKODE_BILLINGTON_3_3_2,
        ARKODE_TRBDF2_3_3_2,
        ARKODE_KVAERNO_4_2_3,
        ARKODE_ARK324L2SA_DIRK_4_2_3,
        ARKODE_CASH_5_2_4,
        ARKODE_CASH_5_3_4,
        ARKODE_SDIRK_5_3_4,
        ARKODE_KVAERNO_5_3_4,
        ARKODE_ARK436L2SA_DIRK_6_3_4,
        ARKODE_KVAERNO_7_4_5,
        ARKODE_ARK548L2SA_DIRK_8_4_5,
        ARKODE_ARK437L2SA_DIRK_7_3_4,
        ARKODE_ARK548L2SAb_DIRK_8_4_5,
        ARKODE_ESDIRK324L2SA_4_2_3,
        ARKODE_ESDIRK325L2SA_5_2_3,
        ARKODE_ESDIRK32I5L2SA_5_2_3,
        ARKODE_ESDIRK436L2SA_6_3_4,
        ARKODE_ESDIRK43I6L2SA_6_3_4,
        ARKODE_QESDIRK436L2SA_6_3_4,
        ARKODE_ESDIRK437L2SA_7_3_4,
        ARKODE_ESDIRK547L2SA_7_4_5,
        ARKODE_ESDIRK547L2SA2_7_4_5,
        ARKODE_ARK2_DIRK_3_1_2,
        ARKODE_BACKWARD_EULER_1_1,
        ARKODE_IMPLICIT_MIDPOINT_1_2,
        ARKODE_IMPLICIT_TRAPEZOIDAL_2_2,
        ARKODE_MAX_DIRK_NUM = 126,
    }
}

/// A new copy of the table with this number, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_LoadDIRK(
    imethod: ARKODE_DIRKTableID,
) -> ARKodeButcherTable {
    load(IMPLICIT.by_id(imethod.0), &imethod.0)
}

/// A new copy of the table with this name, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_LoadDIRKByName(imethod: Text) -> ARKodeButcherTable {
    let name = imethod.get().filter(|name| name != "ARKODE_DIRK_NONE")?;
    load(IMPLICIT.by_name(name.as_bytes()), &name)
}

/// The name of a table, or NULL if no table has this number.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_DIRKIDToName(imethod: ARKODE_DIRKTableID) -> Text {
    name_of(&IMPLICIT, imethod.0, c"ARKODE_DIRK_NONE")
}
