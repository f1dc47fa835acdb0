//! Sparse matrices, compressed by columns (CSC) or by rows (CSR).

mod arrays;
mod compressed;
pub mod operations;

use std::cell::Cell;
use std::ffi::c_int;

use arrays::{Arrays, Malformed};
use compressed::Assembly;
pub use compressed::Compressed;

use super::storage::{self, Content, require_same_shape};
use super::{_generic_SUNMatrix, Matrix};
use crate::kernels::lu::Columns;
use crate::kernels::lu::arithmetic::{scale_add_entries, scale_entries};
use crate::runtime::codes::SUN_ERR_ARG_CORRUPT;
use crate::runtime::{
    Array, Context, E, Fault, File, Handle, Index, Owned, Real, Required, free, invalid, require,
    sunindextype, sunrealtype,
};
use crate::vector::N_Vector;

pub const CSC_MAT: c_int = 0;
pub const CSR_MAT: c_int = 1;

pub type SUNMatrixContent_Sparse = Option<Handle<Sparse>>;

/// `NP` columns or rows, with room for `NNZ` entries. Number `k` has those from `indexptrs[k]` up
/// to `indexptrs[k + 1]`, and `indexvals` tells their rows or columns. Two of the last four fields
/// point to those fields, as `sparsetype` says.
#[repr(C)]
#[derive(Default)]
#[doc(alias = "_SUNMatrixContent_Sparse")]
pub struct Sparse {
    pub M: Cell<sunindextype>,
    pub N: Cell<sunindextype>,
    pub NNZ: Cell<sunindextype>,
    pub NP: Cell<sunindextype>,
    pub data: Cell<Array<sunrealtype>>,
    pub sparsetype: Cell<c_int>,
    pub indexvals: Cell<Array<sunindextype>>,
    pub indexptrs: Cell<Array<sunindextype>>,
    pub rowvals: Cell<Array<Array<sunindextype>>>,
    pub colptrs: Cell<Array<Array<sunindextype>>>,
    pub colvals: Cell<Array<Array<sunindextype>>>,
    pub rowptrs: Cell<Array<Array<sunindextype>>>,
}

impl From<Malformed> for Fault {
    fn from(fault: Malformed) -> Self {
        Self::Coded(SUN_ERR_ARG_CORRUPT, format!("the sparse matrix is malformed: {fault}"))
    }
}

/// A matrix of zeros, with `room` for that many entries.
pub fn new(
    (rows, columns): (Index, Index),
    room: Index,
    format: c_int,
    context: Context,
) -> Result<Owned<_generic_SUNMatrix>, Fault> {
    require!(rows > 0 && columns > 0, "a matrix cannot be {rows} by {columns}");
    require!(matches!(format, CSC_MAT | CSR_MAT), "{format} is neither CSC_MAT nor CSR_MAT");
    let matrix = Sparse::default().into_matrix(context)?;
    let content = matrix.content::<Sparse>()?;
    let (lines, indices, starts) = match format {
        CSC_MAT => (columns, &content.rowvals, &content.colptrs),
        _ => (rows, &content.colvals, &content.rowptrs),
    };
    content.M.set(rows);
    content.N.set(columns);
    content.NP.set(lines);
    content.sparsetype.set(format);
    content.indexptrs.set(Array::allocate(lines as usize + 1)?);
    indices.set(Array::of(std::slice::from_ref(&content.indexvals)));
    starts.set(Array::of(std::slice::from_ref(&content.indexptrs)));
    content.set_room(room)?;
    Ok(matrix)
}

/// The entries of `a` whose magnitude is not at most `threshold`.
pub fn from_columns<'a>(
    a: impl Columns<'a>,
    threshold: Real,
    format: c_int,
    context: Context,
) -> Result<Owned<_generic_SUNMatrix>, Fault> {
    require!(threshold >= 0.0, "the drop tolerance {threshold} is negative");
    let mut kept = Assembly::new();
    for (rows, column) in a.runs() {
        let entries = rows.zip(column.iter().map(Cell::get));
        entries
            .filter(|(_, x)| x.is_nan() || x.abs() > threshold)
            .for_each(|(i, x)| kept.push(i, x));
        kept.end_line();
    }
    let (rows, columns) = a.shape();
    let matrix = new((rows as Index, columns as Index), 0, CSC_MAT, context)?;
    matrix.content::<Sparse>()?.assign(&kept)?;
    if format == CSC_MAT { Ok(matrix) } else { convert(*matrix, format) }
}

/// A copy in the given format.
pub fn convert(matrix: Matrix, format: c_int) -> Result<Owned<_generic_SUNMatrix>, Fault> {
    let from = matrix.content::<Sparse>()?;
    let context = matrix.sunctx.get().required("the context")?;
    let result = new((from.M.get(), from.N.get()), from.NNZ.get(), format, context)?;
    result.content::<Sparse>()?.copy_from(from)?;
    Ok(result)
}

impl Matrix {
    /// The entries of a well-formed sparse matrix, until a callback or an operation has had it.
    pub fn sparse<'a>(self) -> Result<Compressed<'a>, Fault> {
        self.content::<Sparse>()?.entries()
    }
}

impl Sparse {
    pub fn is_by_rows(&self) -> bool {
        self.sparsetype.get() == CSR_MAT
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.M.get() as usize, self.N.get() as usize)
    }

    /// The whole arrays, whatever they hold.
    pub fn storage<'a>(&self) -> Result<Arrays<'a>, Fault> {
        let (room, (rows, columns)) = (self.NNZ.get() as usize, self.shape());
        Ok(Arrays {
            length: if self.is_by_rows() { columns } else { rows },
            starts: self.indexptrs.get().cells(self.NP.get() as usize + 1)?,
            indices: self.indexvals.get().cells(room)?,
            values: self.data.get().cells(room)?,
        })
    }

    pub fn entries<'a>(&self) -> Result<Compressed<'a>, Fault> {
        Ok(self.storage()?.checked()?)
    }

    /// Changes the room for entries, and keeps those that fit.
    pub fn set_room(&self, room: Index) -> Result<(), Fault> {
        require!(room >= 0, "the number of entries, {room}, is negative");
        if room == self.NNZ.get() && self.storage().is_ok() {
            // As after `realloc`, pointers to the arrays stay good.
            return Ok(());
        }
        let spare = Self::default();
        spare.data.set(Array::allocate(room as usize)?);
        spare.indexvals.set(Array::allocate(room as usize)?);
        let kept = room.min(self.NNZ.get()) as usize;
        copy(spare.data.get().cells(kept)?, self.data.get().cells(kept)?);
        copy(spare.indexvals.get().cells(kept)?, self.indexvals.get().cells(kept)?);
        self.data.swap(&spare.data);
        self.indexvals.swap(&spare.indexvals);
        self.NNZ.set(room);
        Ok(())
    }

    /// Gives up the room that is not in use.
    pub fn shrink(&self) -> Result<(), Fault> {
        self.set_room(self.entries()?.values.len() as Index)
    }

    /// The arrays, once they have room for `count` entries.
    pub fn reserve<'a>(&self, count: usize) -> Result<Arrays<'a>, Fault> {
        let overflow = |_| invalid!("{count} entries are more than an index can count");
        let count = Index::try_from(count).map_err(overflow)?;
        if count > self.NNZ.get() {
            self.set_room(count)?;
        }
        self.storage()
    }

    fn assign(&self, entries: &Assembly) -> Result<(), Fault> {
        self.reserve(entries.count()).map(|storage| entries.write_to(storage))
    }

    fn zero(&self) -> Result<(), Fault> {
        let Arrays { starts, indices, values, .. } = self.storage()?;
        starts.iter().chain(indices).for_each(|index| index.set(0));
        values.iter().for_each(|value| value.set(0.0));
        Ok(())
    }

    fn copy_from(&self, other: &Self) -> Result<(), Fault> {
        require_same_shape(self.shape(), other.shape())?;
        let from = other.entries()?;
        if self.is_by_rows() != other.is_by_rows() {
            return self.assign(&from.transposed());
        }
        let to = self.reserve(from.values.len())?;
        copy(to.starts, from.starts);
        copy(to.indices, from.indices);
        copy(to.values, from.values);
        to.values[from.values.len()..].iter().for_each(|unused| unused.set(0.0));
        Ok(())
    }

    fn scale_add_identity(&self, c: Real) -> Result<(), Fault> {
        let a = self.entries()?;
        scale_entries(a.values, c, a.values);
        let lacking = a.add_identity();
        if !lacking.is_empty() {
            self.reserve(a.values.len() + lacking.len())?.insert_ones(&lacking);
        }
        Ok(())
    }

    fn scale_add(&self, c: Real, other: &Self) -> Result<(), Fault> {
        require_same_shape(self.shape(), other.shape())?;
        if self.is_by_rows() != other.is_by_rows() {
            return Err(Fault::Incompatible("one matrix is CSC, and the other CSR".into()));
        }
        let (a, b) = (self.entries()?, other.entries()?);
        if a.has_pattern_of(b) {
            scale_add_entries(c, a.values, b.values);
            return Ok(());
        }
        scale_entries(a.values, c, a.values);
        if a.add_in_place(b) { Ok(()) } else { self.assign(&a.plus(b)) }
    }

    /// `y = A x`, or `y = Aᵀ x`.
    fn multiply(&self, x: N_Vector, y: N_Vector, transposed: bool) -> Result<(), Fault> {
        // A check of the structure would cost as much as the product, which meets its faults anyway.
        let a = self.storage()?;
        let done = if self.is_by_rows() == transposed {
            storage::operands(x, y, (a.length, a.lines())).map(|[x, y]| a.combine_lines(x, y))?
        } else {
            storage::operands(x, y, (a.lines(), a.length)).map(|[x, y]| a.dot_lines(x, y))?
        };
        if done.is_some() && a.starts[0].get() == 0 { Ok(()) } else { self.entries().map(drop) }
    }

    pub fn print(&self, file: File) -> Result<(), Fault> {
        let (a, (rows, columns)) = (self.entries()?, self.shape());
        let (format, line) = if self.is_by_rows() { ("CSR", "row") } else { ("CSC", "col") };
        writeln!(file, "\n{rows} by {columns} {format} matrix, NNZ: {} ", self.NNZ.get());
        for k in 0..a.lines() {
            let (first, last) = (a.starts[k].get(), a.starts[k + 1].get() - 1);
            write!(file, "{line} {k} : locations {first} to {last}\n  ");
            a.line(k).for_each(|(index, value)| write!(file, "{index}: {}  ", E(value.get())));
            writeln!(file);
        }
        Ok(())
    }
}

fn copy<T: Copy>(to: &[Cell<T>], from: &[Cell<T>]) {
    to.iter().zip(from).for_each(|(to, from)| to.set(from.get()));
}

impl Drop for Sparse {
    fn drop(&mut self) {
        // SAFETY: the arrays are the matrix's own, or null if the user has taken them.
        unsafe {
            free(self.data.get().as_ptr());
            free(self.indexvals.get().as_ptr());
            free(self.indexptrs.get().as_ptr());
        }
    }
}
