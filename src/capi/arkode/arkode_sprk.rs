//! The tables of symplectic methods.
//!
//! ```c before
//! #include <arkode/arkode_butcher.h>
//! ```

use std::cell::Cell;
use std::ffi::c_int;

use super::arkode_butcher::{ARKodeButcherTable, ARKodeButcherTableMem, allocated};
use crate::arkode::Error;
use crate::arkode::sprk::{Method, Table};
use crate::runtime::{
    Array, ConstArray, Destroy, Fault, File, Handle, Index, Out, Owned, Real, Required, Text,
    attempt_as, c_enum, evaluate, free, invalid, require,
};

c_enum! {
    /// A name ends in the order and the number of stages.
    pub enum ARKODE_SPRKMethodID {
        ARKODE_SPRK_NONE = -1,
        ARKODE_MIN_SPRK_NUM = 0,
        ARKODE_SPRK_EULER_1_1 = 0,
        ARKODE_SPRK_LEAPFROG_2_2,
        ARKODE_SPRK_PSEUDO_LEAPFROG_2_2,
        ARKODE_SPRK_RUTH_3_3,
        ARKODE_SPRK_MCLACHLAN_2_2,
        ARKODE_SPRK_MCLACHLAN_3_3,
        ARKODE_SPRK_CANDY_ROZMUS_4_4,
        ARKODE_SPRK_MCLACHLAN_4_4,
        ARKODE_SPRK_MCLACHLAN_5_6,
        ARKODE_SPRK_YOSHIDA_6_8,
        ARKODE_SPRK_SUZUKI_UMENO_8_16,
        ARKODE_SPRK_SOFRONIOU_10_36,
        ARKODE_MAX_SPRK_NUM = 11,
    }
}

/// The table of a symplectic method.
pub type ARKodeSPRKTable = Option<Handle<ARKodeSPRKTableMem>>;

/// The order `q`, and for each stage the weights `ahat` of f1 and `a` of f2.
#[repr(C)]
#[derive(Default)]
pub struct ARKodeSPRKTableMem {
    pub q: Cell<c_int>,
    pub stages: Cell<c_int>,
    pub a: Cell<Array<Real>>,
    pub ahat: Cell<Array<Real>>,
}

fn stage_count(stages: c_int) -> Result<usize, Fault> {
    require!(stages > 0, "a symplectic method needs at least one stage, not {stages}");
    Ok(stages as usize)
}

impl ARKodeSPRKTableMem {
    /// The table as C sees it.
    pub(crate) fn new(table: &Table) -> Result<Owned<Self>, Fault> {
        let made = Owned::new(Self::default())?;
        made.q.set(table.order);
        made.stages.set(table.a.len() as c_int);
        made.a.set(allocated(&table.a)?);
        made.ahat.set(allocated(&table.a_hat)?);
        Ok(made)
    }

    /// The coefficients as they now stand.
    pub(crate) fn read(&self) -> Result<Table, Fault> {
        let stages = stage_count(self.stages.get())?;
        let (a, a_hat) = (self.a.get().slice(stages)?, self.ahat.get().slice(stages)?);
        Ok(Table { order: self.q.get(), a: a.to_vec(), a_hat: a_hat.to_vec() })
    }
}

impl Destroy for ARKodeSPRKTableMem {}

impl Drop for ARKodeSPRKTableMem {
    fn drop(&mut self) {
        // SAFETY: each array is null or came from `malloc`, and belongs to this table alone.
        [&self.a, &self.ahat].into_iter().for_each(|array| unsafe { free(array.get().as_ptr()) });
    }
}

/// The body of a constructor.
#[track_caller]
fn give(make: impl FnOnce() -> Result<Table, Fault>) -> ARKodeSPRKTable {
    let table = evaluate(None, make)?;
    evaluate(None, || ARKodeSPRKTableMem::new(&table).map(Owned::release))
}

/// Makes a table of `s` stages and order `q` from its weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Create(
    s: c_int,
    q: c_int,
    a: ConstArray<Real>,
    ahat: ConstArray<Real>,
) -> ARKodeSPRKTable {
    give(|| {
        let stages = stage_count(s)?;
        Ok(Table { order: q, a: a.slice(stages)?.to_vec(), a_hat: ahat.slice(stages)?.to_vec() })
    })
}

/// Makes a table of zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Alloc(stages: c_int) -> ARKodeSPRKTable {
    evaluate(None, || {
        let made = Owned::new(ARKodeSPRKTableMem::default())?;
        made.stages.set(stages);
        made.a.set(Array::allocate(stage_count(stages)?)?);
        made.ahat.set(Array::allocate(stage_count(stages)?)?);
        Ok(made.release())
    })
}

/// A new copy of the table with this number, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Load(id: ARKODE_SPRKMethodID) -> ARKodeSPRKTable {
    give(|| {
        Method::by_id(id.0)
            .map(Table::from)
            .ok_or_else(|| invalid!("no symplectic method has the number {}", id.0))
    })
}

/// A new copy of the table with this name, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_LoadByName(method: Text) -> ARKodeSPRKTable {
    give(|| Table::by_name(&method.get().required("method")?))
}

/// Copies a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Copy(that_sprk_table: ARKodeSPRKTable) -> ARKodeSPRKTable {
    that_sprk_table.and_then(|table| give(|| table.read()))
}

/// Prints a table as its two Butcher tables.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Write(sprk_table: ARKodeSPRKTable, outfile: File) {
    let tables = sprk_table.and_then(|table| table.read().ok()?.to_butcher());
    tables.iter().flatten().for_each(|table| table.write(outfile));
}

/// The storage of a table, in integers and reals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Space(
    sprk_table: ARKodeSPRKTable,
    liw: Out<Index>,
    lrw: Out<Index>,
) {
    liw.set_if_given(sprk_table.map_or(0, |_| 2));
    lrw.set_if_given(sprk_table.map_or(0, |table| 2 * table.stages.get() as Index));
}

/// Frees a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_Free(sprk_table: ARKodeSPRKTable) {
    drop(sprk_table.map(Owned::adopt));
}

/// Makes the explicit Butcher table of `a` and the diagonally implicit one of `ahat`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSPRKTable_ToButcher(
    sprk_table: ARKodeSPRKTable,
    a_ptr: Out<ARKodeButcherTable>,
    b_ptr: Out<ARKodeButcherTable>,
) -> c_int {
    attempt_as(None, || {
        let (a_ptr, b_ptr) = (a_ptr.required("a_ptr")?, b_ptr.required("b_ptr")?);
        let [a, b] =
            sprk_table.required("the table")?.read()?.to_butcher().ok_or(Fault::OutOfMemory)?;
        let (a, b) = (ARKodeButcherTableMem::new(&a)?, ARKodeButcherTableMem::new(&b)?);
        a_ptr.set_if_given(Some(a.release()));
        b_ptr.set_if_given(Some(b.release()));
        Ok::<_, Error>(())
    })
}
