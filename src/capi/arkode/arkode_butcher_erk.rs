//! The built-in explicit Runge-Kutta methods.
//!
//! ```c before
//! #include <arkode/arkode_butcher.h>
//! ```

use super::arkode_butcher::{ARKodeButcherTable, load, name_of};
use crate::arkode::butcher::EXPLICIT;
use crate::runtime::{Text, c_enum};

c_enum! {
    /// A name ends in the number of stages, the order of the embedding if there is one, and the order.
    pub enum ARKODE_ERKTableID {
        ARKODE_ERK_NONE = -1,
        ARKODE_MIN_ERK_NUM = 0,
        ARKODE_HEUN_EULER_2_1_2 = 0,
        ARKODE_BOGACKI_SHAMPINE_4_2_3,
        ARKODE_ARK324L2SA_ERK_4_2_3,
        ARKODE_ZONNEVELD_5_3_4,
        ARKODE_ARK436L2SA_ERK_6_3_4,
        ARKODE_SAYFY_ABURUB_6_3_4,
        ARKODE_CASH_KARP_6_4_5,
        ARKODE_FEHLBERG_6_4_5,
        ARKODE_DORMAND_PRINCE_7_4_5,
        ARKODE_ARK548L2SA_ERK_8_4_5,
        ARKODE_VERNER_8_5_6,
        ARKODE_FEHLBERG_13_7_8,
        ARKODE_KNOTH_WOLKE_3_3,
        ARKODE_ARK437L2SA_ERK_7_3_4,
        ARKODE_ARK548L2SAb_ERK_8_4_5,
        ARKODE_ARK2_ERK_3_1_2,
        ARKODE_SOFRONIOU_SPALETTA_5_3_4,
        ARKODE_SHU_OSHER_3_2_3,
        ARKODE_VERNER_9_5_6,
        ARKODE_VERNER_10_6_7,
        ARKODE_VERNER_13_7_8,
        ARKODE_VERNER_16_8_9,
        ARKODE_FORWARD_EULER_1_1,
        ARKODE_RALSTON_EULER_2_1_2,
        ARKODE_EXPLICIT_MIDPOINT_EULER_2_1_2,
        ARKODE_RALSTON_3_1_2,
        ARKODE_TSITOURAS_7_4_5,
        ARKODE_MAX_ERK_NUM = 26,
    }
}

/// A new copy of the table with this number, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_LoadERK(
    emethod: ARKODE_ERKTableID,
) -> ARKodeButcherTable {
    load(EXPLICIT.by_id(emethod.0), &emethod.0)
}

/// A new copy of the table with this name, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_LoadERKByName(emethod: Text) -> ARKodeButcherTable {
    let name = emethod.get().filter(|name| name != "ARKODE_ERK_NONE")?;
    load(EXPLICIT.by_name(name.as_bytes()), &name)
}

/// The name of a table, or NULL if no table has this number.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_ERKIDToName(emethod: ARKODE_ERKTableID) -> Text {
    name_of(&EXPLICIT, emethod.0, c"ARKODE_ERK_NONE")
}
