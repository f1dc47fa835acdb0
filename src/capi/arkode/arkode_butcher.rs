//! Butcher tables: making, printing and checking them.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_types.h>
//! ```

use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::fmt::Display;

use crate::arkode::butcher::{Method, Registry, Table, order};
use crate::runtime::{
    Array, Destroy, Fault, File, Handle, Index, Out, Owned, Real, Text, evaluate, free, invalid,
    require, sunbooleantype,
};

/// A Butcher table.
pub type ARKodeButcherTable = Option<Handle<ARKodeButcherTableMem>>;

/// The orders `q` and `p` of a method and its embedding, and its coefficients. `d` may be NULL.
#[repr(C)]
#[derive(Default)]
pub struct ARKodeButcherTableMem {
    pub q: Cell<c_int>,
    pub p: Cell<c_int>,
    pub stages: Cell<c_int>,
    pub A: Cell<Array<Array<Real>>>,
    pub c: Cell<Array<Real>>,
    pub b: Cell<Array<Real>>,
    pub d: Cell<Array<Real>>,
}

/// A copy of the values from `malloc`.
pub(crate) fn allocated(values: &[Real]) -> Result<Array<Real>, Fault> {
    let array = Array::allocate(values.len())?;
    array.cells(values.len())?.iter().zip(values).for_each(|(to, &value)| to.set(value));
    Ok(array)
}

fn stage_count(stages: c_int) -> Result<usize, Fault> {
    require!(stages > 0, "a Butcher table needs at least one stage, not {stages}");
    Ok(stages as usize)
}

impl ARKodeButcherTableMem {
    /// The table as C sees it.
    pub(crate) fn new(table: &Table) -> Result<Owned<Self>, Fault> {
        let stages = table.stages();
        let made = Owned::new(Self::default())?;
        made.q.set(table.order);
        made.p.set(table.embedding_order);
        made.stages.set(stages as c_int);
        made.A.set(Array::allocate(stages)?);
        for (i, row) in made.A.get().cells(stages)?.iter().enumerate() {
            row.set(allocated(table.row(i))?);
        }
        made.c.set(allocated(&table.c)?);
        made.b.set(allocated(&table.b)?);
        made.d.set(table.d.as_deref().map_or(Ok(Array::NULL), allocated)?);
        Ok(made)
    }

    /// The coefficients as they now stand.
    pub(crate) fn read(&self) -> Result<Table, Fault> {
        let stages = stage_count(self.stages.get())?;
        let copy = |array: Array<Real>| array.slice(stages).map(<[Real]>::to_vec);
        let rows = self.A.get().slice(stages)?.iter().map(|&row| copy(row));
        Ok(Table {
            order: self.q.get(),
            embedding_order: self.p.get(),
            c: copy(self.c.get())?,
            a: rows.collect::<Result<Vec<_>, _>>()?.concat(),
            b: copy(self.b.get())?,
            d: copy(self.d.get()).ok(),
        })
    }
}

impl Destroy for ARKodeButcherTableMem {}

impl Drop for ARKodeButcherTableMem {
    fn drop(&mut self) {
        let rows = self.A.get().slice(self.stages.get().max(0) as usize).unwrap_or_default();
        // SAFETY: each array is null or came from `malloc`, and belongs to this table alone.
        unsafe {
            rows.iter().for_each(|row| free(row.as_ptr()));
            free(self.A.get().as_ptr());
            [&self.c, &self.b, &self.d].into_iter().for_each(|array| free(array.get().as_ptr()));
        }
    }
}

/// The body of a constructor.
#[track_caller]
fn give(make: impl FnOnce() -> Result<Table, Fault>) -> ARKodeButcherTable {
    let table = evaluate(None, make)?;
    evaluate(None, || ARKodeButcherTableMem::new(&table).map(Owned::release))
}

fn read(table: ARKodeButcherTable) -> Option<Table> {
    table?.read().ok()
}

/// Copies the built-in method that was `asked` for.
pub(crate) fn load(method: Option<&Method>, asked: &dyn Display) -> ARKodeButcherTable {
    give(|| method.map(Table::from).ok_or_else(|| invalid!("there is no Butcher table {asked}")))
}

pub(crate) fn name_of(registry: &Registry, id: c_int, none: &'static CStr) -> Text {
    let name = if id == -1 { Some(none) } else { registry.by_id(id).map(|method| method.name) };
    name.map_or(Text::NULL, Text::of)
}

/// Makes a table of zeros, with room for an embedding if asked.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Alloc(
    stages: c_int,
    embedded: sunbooleantype,
) -> ARKodeButcherTable {
    give(|| Table::zero(stage_count(stages)?, embedded != 0).ok_or(Fault::OutOfMemory))
}

/// Makes a table from its coefficients, with `A` by rows and `d` NULL if there is no embedding.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Create(
    s: c_int,
    q: c_int,
    p: c_int,
    c: Array<Real>,
    A: Array<Real>,
    b: Array<Real>,
    d: Array<Real>,
) -> ARKodeButcherTable {
    give(|| {
        let stages = stage_count(s)?;
        Ok(Table {
            order: q,
            embedding_order: p,
            c: c.slice(stages)?.to_vec(),
            a: A.slice(stages * stages)?.to_vec(),
            b: b.slice(stages)?.to_vec(),
            d: d.slice(stages).ok().map(<[Real]>::to_vec),
        })
    })
}

/// Copies a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Copy(B: ARKodeButcherTable) -> ARKodeButcherTable {
    B.and_then(|table| give(|| table.read()))
}

/// The storage of a table, in integers and reals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Space(
    B: ARKodeButcherTable,
    liw: Out<Index>,
    lrw: Out<Index>,
) {
    let reals = |table: Table| table.a.len() + table.stages() * (2 + table.d.iter().len());
    liw.set_if_given(B.map_or(0, |_| 3));
    lrw.set_if_given(read(B).map_or(0, reals) as Index);
}

/// Frees a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Free(B: ARKodeButcherTable) {
    drop(B.map(Owned::adopt));
}

/// Prints a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_Write(B: ARKodeButcherTable, outfile: File) {
    read(B).inspect(|table| table.write(outfile));
}

/// Whether the last stage is the solution.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_IsStifflyAccurate(
    B: ARKodeButcherTable,
) -> sunbooleantype {
    read(B).is_some_and(|table| table.is_stiffly_accurate()).into()
}

/// Measures the orders, up to 10: 0 if they are as stated, 1 if they may be higher, -1 if one is
/// lower, and -2 for an incomplete table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_CheckOrder(
    B: ARKodeButcherTable,
    q: Out<c_int>,
    p: Out<c_int>,
    outfile: File,
) -> c_int {
    let table = read(B);
    check_order(table.as_ref().as_slice(), q, p, outfile).unwrap_or(-2)
}

/// Measures the orders of an additive pair, up to 6: 0 if they are as stated, 1 if not, and -1 for
/// tables that are incomplete or differ in their stages.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeButcherTable_CheckARKOrder(
    B1: ARKodeButcherTable,
    B2: ARKodeButcherTable,
    q: Out<c_int>,
    p: Out<c_int>,
    outfile: File,
) -> c_int {
    let pair = read(B1).zip(read(B2)).filter(|(first, second)| first.stages() == second.stages());
    let parts: Vec<_> = pair.iter().flat_map(|(first, second)| [first, second]).collect();
    check_order(&parts, q, p, outfile).map_or(-1, c_int::abs)
}

/// Gives and prints the measured orders. Returns their verdict, or `None` without any table.
fn check_order(parts: &[&Table], q: Out<c_int>, p: Out<c_int>, file: File) -> Option<c_int> {
    q.set_if_given(0);
    p.set_if_given(0);
    let stated_order = parts.iter().map(|table| table.order).min()?;
    let stated_embedding = parts.iter().map(|table| table.embedding_order).min()?;
    let judge = |what: &str, measured: c_int, stated: c_int, result: Out<c_int>| {
        result.set_if_given(measured);
        writeln!(file, "  {what} order = {measured}");
        let is_short = measured < stated && measured < order::highest_examined(parts);
        if is_short { -1 } else { c_int::from(measured != stated) }
    };
    let method = judge("method", order::of_method(parts), stated_order, q);
    let embedding = order::of_embedding(parts)
        .map_or(0, |measured| judge("embedding", measured, stated_embedding, p));
    Some(if method.min(embedding) < 0 { -1 } else { method.max(embedding) })
}
