//! Coupling tables as C sees them.

use std::cell::Cell;
use std::ffi::c_int;

use crate::arkode::butcher::write_row;
use crate::arkode::mri::coupling::{Coupling, Family, Polynomials};
use crate::arkode::mri::tables;
use crate::capi::arkode::arkode_butcher::{ARKodeButcherTable, allocated};
use crate::runtime::{
    Array, Destroy, Fault, File, Handle, Index, Out, Owned, Real, Required, Text, c_enum, evaluate,
    free, invalid, require, sunindextype, sunrealtype,
};

c_enum! {
    /// The families of multirate methods. The first three are MRI-GARK.
    pub enum MRISTEP_METHOD_TYPE {
        MRISTEP_EXPLICIT,
        MRISTEP_IMPLICIT,
        MRISTEP_IMEX,
        MRISTEP_MERK,
        MRISTEP_SR,
    }
}

/// In the order of that enum, each with the name that is printed.
const FAMILIES: [(Family, &str); 5] = [
    (Family::Explicit, "explicit MRI"),
    (Family::Implicit, "implicit MRI"),
    (Family::Imex, "ImEx MRI"),
    (Family::Merk, "MERK"),
    (Family::StageRestart, "MRISR"),
];

c_enum! {
    /// The built-in multirate methods.
    pub enum ARKODE_MRITableID {
        ARKODE_MRI_NONE = -1,
        ARKODE_MIN_MRI_NUM = 200,
        ARKODE_MIS_KW3 = 200,
        ARKODE_MRI_GARK_ERK33a,
        ARKODE_MRI_GARK_ERK45a,
        ARKODE_MRI_GARK_IRK21a,
        ARKODE_MRI_GARK_ESDIRK34a,
        ARKODE_MRI_GARK_ESDIRK46a,
        ARKODE_IMEX_MRI_GARK3a,
        ARKODE_IMEX_MRI_GARK3b,
        ARKODE_IMEX_MRI_GARK4,
        ARKODE_MRI_GARK_FORWARD_EULER,
        ARKODE_MRI_GARK_RALSTON2,
        ARKODE_MRI_GARK_ERK22a,
        ARKODE_MRI_GARK_ERK22b,
        ARKODE_MRI_GARK_RALSTON3,
        ARKODE_MRI_GARK_BACKWARD_EULER,
        ARKODE_MRI_GARK_IMPLICIT_MIDPOINT,
        ARKODE_IMEX_MRI_GARK_EULER,
        ARKODE_IMEX_MRI_GARK_TRAPEZOIDAL,
        ARKODE_IMEX_MRI_GARK_MIDPOINT,
        ARKODE_MERK21,
        ARKODE_MERK32,
        ARKODE_MERK43,
        ARKODE_MERK54,
        ARKODE_IMEX_MRI_SR21,
        ARKODE_IMEX_MRI_SR32,
        ARKODE_IMEX_MRI_SR43,
        ARKODE_MAX_MRI_NUM = 225,
    }
}

pub type MRIStepCoupling = Option<Handle<MRIStepCouplingMem>>;

/// A method of order `q`, with an embedding of order `p` unless that is 0. The weights of the
/// explicit and the implicit slow part, `W` and `G`, are indexed `[nmat][stages + 1][stages]`; the
/// last row is the embedding's. MERK lists the stages of each of its `ngroup` groups up to a -1.
#[repr(C)]
pub struct MRIStepCouplingMem {
    pub r#type: Cell<MRISTEP_METHOD_TYPE>,
    pub nmat: Cell<c_int>,
    pub stages: Cell<c_int>,
    pub q: Cell<c_int>,
    pub p: Cell<c_int>,
    pub c: Cell<Array<sunrealtype>>,
    pub W: Cell<Array<Array<Array<sunrealtype>>>>,
    pub G: Cell<Array<Array<Array<sunrealtype>>>>,
    pub ngroup: Cell<c_int>,
    pub group: Cell<Array<Array<c_int>>>,
}

type Tensor = Array<Array<Array<Real>>>;

fn blank(kind: MRISTEP_METHOD_TYPE, powers: c_int, stages: c_int) -> Result<Coupling, Fault> {
    let (family, _) =
        FAMILIES.get(kind.0 as usize).ok_or_else(|| invalid!("{} is no type of method", kind.0))?;
    require!(
        powers > 0 && stages > 0,
        "a coupling cannot have {powers} matrices and {stages} stages"
    );
    let entries = (powers as usize * stages as usize).checked_mul(stages as usize + 1);
    Vec::<Real>::new().try_reserve_exact(entries.ok_or(Fault::OutOfMemory)?.saturating_mul(2))?;
    Ok(Coupling::blank(*family, powers as usize, stages as usize))
}

/// Allocates the array in its `place` first, so that its owner frees it if `fill` fails.
fn filled<T>(
    place: &Cell<Array<T>>,
    count: usize,
    fill: impl Fn(usize, &Cell<T>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    place.set(Array::allocate(count)?);
    place.get().cells(count)?.iter().enumerate().try_for_each(|(i, element)| fill(i, element))
}

impl MRIStepCouplingMem {
    pub(crate) fn new(method: &Coupling) -> Result<Owned<Self>, Fault> {
        let (kind, stages) = (MRISTEP_METHOD_TYPE(method.family as c_int), method.stages());
        let table = Owned::new(Self {
            r#type: Cell::new(kind),
            nmat: Cell::new(method.powers() as c_int),
            stages: Cell::new(stages as c_int),
            q: Cell::new(method.order),
            p: Cell::new(method.embedding_order),
            c: Cell::default(),
            W: Cell::default(),
            G: Cell::default(),
            ngroup: Cell::new(method.groups.len() as c_int),
            group: Cell::default(),
        })?;
        table.c.set(allocated(&method.c)?);
        for (place, Polynomials(matrices)) in [(&table.W, &method.omega), (&table.G, &method.gamma)]
        {
            if !matrices.is_empty() {
                filled(place, matrices.len(), |k, matrix| {
                    filled(matrix, stages + 1, |i, row| {
                        allocated(&matrices[k][i]).map(|new| row.set(new))
                    })
                })?;
            }
        }
        if method.family == Family::Merk {
            let member = |g: usize, j: usize| Some(*method.groups.get(g)?.get(j)? as c_int);
            filled(&table.group, stages, |g, group| {
                filled(group, stages, |j, stage| {
                    stage.set(member(g, j).unwrap_or(-1));
                    Ok(())
                })
            })?;
        }
        Ok(table)
    }

    pub(crate) fn read(&self) -> Result<Coupling, Fault> {
        let mut method = blank(self.r#type.get(), self.nmat.get(), self.stages.get())?;
        let stages = method.stages();
        (method.order, method.embedding_order) = (self.q.get(), self.p.get());
        method.c.copy_from_slice(self.c.get().slice(stages)?);
        for (name, tensor, Polynomials(matrices)) in
            [("W", &self.W, &mut method.omega), ("G", &self.G, &mut method.gamma)]
        {
            require!(
                tensor.get().is_null() == matrices.is_empty(),
                "{name} does not suit the type of the coupling"
            );
            for (from, to) in tensor.get().slice(matrices.len())?.iter().zip(matrices) {
                for (from, to) in from.slice(stages + 1)?.iter().zip(to) {
                    to.copy_from_slice(from.slice(stages)?);
                }
            }
        }
        if method.family == Family::Merk {
            let count = self.ngroup.get();
            require!(count as usize <= stages, "{stages} stages cannot form {count} groups");
            for group in self.group.get().slice(count as usize)? {
                let members = group.slice(stages)?.iter().map_while(|&i| usize::try_from(i).ok());
                method.groups.push(members.collect());
            }
        }
        Ok(method)
    }
}

impl Destroy for MRIStepCouplingMem {}

impl Drop for MRIStepCouplingMem {
    fn drop(&mut self) {
        fn free_rows<T>(rows: Array<Array<T>>, count: usize) {
            // SAFETY: each array is the table's own, or null.
            unsafe {
                rows.slice(count).unwrap_or_default().iter().for_each(|row| free(row.as_ptr()));
                free(rows.as_ptr());
            }
        }
        let [powers, stages] = [&self.nmat, &self.stages].map(|count| count.get().max(0) as usize);
        let tensors: [Tensor; 2] = [self.W.get(), self.G.get()];
        let matrices = tensors.iter().flat_map(|tensor| tensor.slice(powers).unwrap_or_default());
        matrices.for_each(|&matrix| free_rows(matrix, stages + 1));
        free_rows(self.group.get(), stages);
        // SAFETY: likewise.
        unsafe {
            tensors.iter().for_each(|tensor| free(tensor.as_ptr()));
            free(self.c.get().as_ptr());
        }
    }
}

pub(crate) fn write(method: &Coupling, file: File) {
    writeln!(file, "  type = {}", FAMILIES[method.family as usize].1);
    writeln!(file, "  nmat = {}\n  stages = {}", method.powers(), method.stages());
    writeln!(file, "  method order (q) = {}", method.order);
    writeln!(file, "  embedding order (p) = {}", method.embedding_order);
    write_row(file, "  c = ", &method.c);
    for (name, Polynomials(matrices)) in [("W", &method.omega), ("G", &method.gamma)] {
        for (k, matrix) in matrices.iter().enumerate() {
            writeln!(file, "  {name}[{k}] = ");
            matrix.iter().for_each(|row| write_row(file, "      ", row));
            writeln!(file);
        }
    }
    if method.family == Family::Merk {
        writeln!(file, "  ngroup = {}", method.groups.len());
        for (number, group) in method.groups.iter().enumerate() {
            let members: String = group.iter().map(|stage| format!("{stage} ")).collect();
            writeln!(file, "  group[{number}] = {members}");
        }
    }
}

/// The body of a function that makes a table.
#[track_caller]
fn give(make: impl FnOnce() -> Result<Coupling, Fault>) -> MRIStepCoupling {
    evaluate(None, || MRIStepCouplingMem::new(&make()?).map(Owned::release))
}

/// Copies the built-in method with this number.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_LoadTable(method: ARKODE_MRITableID) -> MRIStepCoupling {
    if method == ARKODE_MRITableID::ARKODE_MRI_NONE {
        return None;
    }
    give(|| {
        tables::by_id(method.0).ok_or_else(|| invalid!("there is no coupling table {}", method.0))
    })
}

/// Copies the built-in method with this name.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_LoadTableByName(method: Text) -> MRIStepCoupling {
    let name = method.get().filter(|name| name != "ARKODE_MRI_NONE")?;
    give(|| {
        tables::by_name(name.as_bytes())
            .ok_or_else(|| invalid!("there is no coupling table {name}"))
    })
}

/// Makes a table of zeros, with the arrays that its type needs.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Alloc(
    nmat: c_int,
    stages: c_int,
    r#type: MRISTEP_METHOD_TYPE,
) -> MRIStepCoupling {
    give(|| blank(r#type, nmat, stages))
}

/// Makes an MRI-GARK table from matrices stored by rows, with the embedding's row only if `p`
/// is positive. A part that the method lacks is NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Create(
    nmat: c_int,
    stages: c_int,
    q: c_int,
    p: c_int,
    W: Array<sunrealtype>,
    G: Array<sunrealtype>,
    c: Array<sunrealtype>,
) -> MRIStepCoupling {
    give(|| {
        let kind = match (W.is_null(), G.is_null()) {
            (true, true) => return Err(invalid!("W and G are both NULL")),
            (false, true) => MRISTEP_METHOD_TYPE::MRISTEP_EXPLICIT,
            (true, false) => MRISTEP_METHOD_TYPE::MRISTEP_IMPLICIT,
            (false, false) => MRISTEP_METHOD_TYPE::MRISTEP_IMEX,
        };
        let mut method = Coupling { order: q, embedding_order: p, ..blank(kind, nmat, stages)? };
        let (columns, rows) = (method.stages(), method.stages() + usize::from(p > 0));
        method.c.copy_from_slice(c.slice(columns)?);
        for (given, Polynomials(matrices)) in [(W, &mut method.omega), (G, &mut method.gamma)] {
            let given = given.slice(matrices.len() * rows * columns)?.chunks(columns);
            let places = matrices.iter_mut().flat_map(|matrix| &mut matrix[..rows]);
            places.zip(given).for_each(|(to, from)| to.copy_from_slice(from));
        }
        Ok(method)
    })
}

/// Makes the MIS method on a Butcher table, and gives it the orders `q` and `p`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_MIStoMRI(
    B: ARKodeButcherTable,
    q: c_int,
    p: c_int,
) -> MRIStepCoupling {
    give(|| {
        Coupling::mis(&B.required("B")?.read()?, q, p)
            .map_err(|cause| invalid!("the table gives no MIS method: {cause}"))
    })
}

/// Copies a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Copy(MRIC: MRIStepCoupling) -> MRIStepCoupling {
    MRIC.and_then(|table| give(|| table.read()))
}

/// Counts the integers and the reals in a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Space(
    MRIC: MRIStepCoupling,
    liw: Out<sunindextype>,
    lrw: Out<sunindextype>,
) {
    let (integers, reals) = MRIC.map_or((0, 0), |table| {
        let (stages, powers) = (table.stages.get() as Index, table.nmat.get() as Index);
        let tensors = Index::from(!table.W.get().is_null()) + Index::from(!table.G.get().is_null());
        let groups = if table.group.get().is_null() { 0 } else { stages };
        (5 + groups * stages, stages + tensors * powers * (stages + 1) * stages)
    });
    liw.set_if_given(integers);
    lrw.set_if_given(reals);
}

/// Frees a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Free(MRIC: MRIStepCoupling) {
    drop(MRIC.map(Owned::adopt));
}

/// Prints a table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCoupling_Write(MRIC: MRIStepCoupling, outfile: File) {
    MRIC.and_then(|table| evaluate(None, || table.read().map(|method| write(&method, outfile))));
}
