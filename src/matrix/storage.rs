//! What the built-in matrices share: finding their content, and arrays that C can see.

use std::cell::Cell;
use std::ffi::c_long;

use super::{_generic_SUNMatrix, _generic_SUNMatrix_Ops, Matrix, SUNMatrix, SUNMatrix_ID};
use crate::kernels::lu::Columns;
use crate::runtime::{
    Array, Context, E, Fault, File, Handle, Index, Out, Owned, Real, Required, free, invalid,
    require,
};
use crate::vector::{N_Vector, Vector};

/// The content of a built-in matrix. Dropping it frees its arrays.
pub trait Content: Sized {
    const ID: SUNMatrix_ID;
    const KIND: &str;

    fn operations() -> _generic_SUNMatrix_Ops;

    /// A new matrix around this content.
    fn into_matrix(self, context: Context) -> Result<Owned<_generic_SUNMatrix>, Fault> {
        let matrix = Matrix::with_operations(Self::operations(), context)?;
        matrix.content.set(Handle::allocate(self)?.into());
        Ok(matrix)
    }
}

impl Matrix {
    /// The content, if the matrix says that it is of that kind or if it would be freed as one.
    #[inline]
    pub fn content<'a, C: Content>(self) -> Result<&'a C, Fault> {
        let ours = C::operations().destroy.get().map(|destroy| destroy as usize);
        if self.op(|ops| &ops.destroy).map(|destroy| destroy as usize) != ours && self.id() != C::ID
        {
            return Err(not_of_kind(C::KIND));
        }
        // SAFETY: a matrix of this kind has this content.
        let content = unsafe { self.content.get().cast::<C>() };
        Ok(content.required("the content of the matrix")?.object())
    }

    /// Whether copying `from` to `self` and adding the identity would both be `C`'s own operations.
    #[inline]
    pub(super) fn shifts_as<C: Content>(self, from: Self) -> bool {
        let ours = C::operations();
        let addresses = |copy: Option<_>, add: Option<_>| -> [Option<usize>; 2] {
            let copy: Option<extern "C-unwind" fn(_, _) -> _> = copy;
            let add: Option<extern "C-unwind" fn(_, _) -> _> = add;
            [copy.map(|f| f as usize), add.map(|f| f as usize)]
        };
        addresses(from.op(|ops| &ops.copy), self.op(|ops| &ops.scaleaddi))
            == addresses(ours.copy.get(), ours.scaleaddi.get())
    }

    /// A new matrix with the same operations and context, around another `content`.
    pub(super) fn sibling(self, content: impl Content) -> Result<Self, Fault> {
        let sibling = content.into_matrix(self.sunctx.get().required("the context")?)?;
        self.copy_operations_to(*sibling)?;
        Ok(sibling.release())
    }
}

#[cold]
fn not_of_kind(kind: &str) -> Fault {
    Fault::Incompatible(format!("the matrix is not a {kind} matrix"))
}

/// The `destroy` operation of a matrix whose content is a `C` or null.
pub(super) fn destroy<C: Content>(matrix: SUNMatrix) {
    let Some(matrix) = matrix else { return };
    // SAFETY: the caller gives up the matrix, which is of this kind.
    unsafe {
        matrix.content.get().cast::<C>().inspect(|content| content.free());
        matrix.free_empty();
    }
}

/// The number of entries in `columns` columns of `rows`, which must be an index too.
pub(super) fn entry_count(rows: Index, columns: Index) -> Result<Index, Fault> {
    let overflow = || invalid!("{rows} by {columns} entries are more than an index can count");
    rows.checked_mul(columns).ok_or_else(overflow)
}

/// Zeroed columns that follow each other, and a pointer to each.
pub(super) fn allocate_columns(
    rows: Index,
    columns: Index,
) -> Result<(Array<Real>, Array<Array<Real>>), Fault> {
    let data = Array::<Real>::allocate(entry_count(rows, columns)? as usize)?;
    // SAFETY: nobody else has the entries yet.
    let pointers =
        Array::allocate(columns as usize).inspect_err(|_| unsafe { free(data.as_ptr()) })?;
    let entries = data.cells((rows * columns) as usize)?;
    for (pointer, column) in
        pointers.cells(columns as usize)?.iter().zip(entries.chunks(rows as usize))
    {
        pointer.set(Array::of(column));
    }
    Ok((data, pointers))
}

/// The start of column `j` among `count`.
#[inline]
pub fn stored_column(
    pointers: Array<Array<Real>>,
    count: Index,
    j: Index,
) -> Result<Array<Real>, Fault> {
    require!((0..count).contains(&j), "there is no column {j}");
    Ok(pointers.slice(count as usize)?[j as usize])
}

/// The entries behind the `pointers` to columns that follow each other.
#[inline]
pub(super) fn adjacent_columns<'a>(
    pointers: Array<Array<Real>>,
    rows: usize,
    columns: usize,
) -> Result<&'a [Cell<Real>], Fault> {
    match pointers.slice(columns)? {
        [] => Ok(&[]),
        all @ [first, ..]
            if all[columns - 1].as_ptr() == first.as_ptr().wrapping_add(rows * (columns - 1)) =>
        {
            first.cells(rows * columns)
        }
        _ => Err(scattered()),
    }
}

#[cold]
fn scattered() -> Fault {
    Fault::Incompatible("the columns of the matrix do not follow each other in memory".into())
}

/// The entries of a vector that must be in host memory and have this `length`.
#[inline]
pub fn host_entries<'a>(
    vector: Vector,
    what: &'static str,
    length: usize,
) -> Result<&'a [Cell<Real>], Fault> {
    match vector.local_length() {
        Some(found) if found != length => Err(Fault::Length { what, found, expected: length }),
        Some(_) => vector.array_cells(length),
        None => vector.host_cells(length),
    }
}

/// The entries of the operand and the result of a product with a matrix of this shape.
pub(super) fn operands<'a>(
    x: N_Vector,
    y: N_Vector,
    (rows, columns): (usize, usize),
) -> Result<[&'a [Cell<Real>]; 2], Fault> {
    let x = host_entries(x.required("x")?, "x", columns)?;
    let y = host_entries(y.required("y")?, "y", rows)?;
    if x.as_ptr() == y.as_ptr() {
        return Err(Fault::Incompatible("a product cannot overwrite its operand".into()));
    }
    Ok([x, y])
}

/// `y = a x`.
pub(super) fn multiply<'a>(a: impl Columns<'a>, x: N_Vector, y: N_Vector) -> Result<(), Fault> {
    operands(x, y, a.shape()).map(|[x, y]| a.multiply(x, y))
}

/// `y = aᵀ x`.
pub(super) fn multiply_transposed<'a>(
    a: impl Columns<'a>,
    x: N_Vector,
    y: N_Vector,
) -> Result<(), Fault> {
    let (rows, columns) = a.shape();
    operands(x, y, (columns, rows)).map(|[x, y]| a.multiply_transposed(x, y))
}

pub(super) fn require_same_shape(a: (usize, usize), b: (usize, usize)) -> Result<(), Fault> {
    if a == b {
        return Ok(());
    }
    let message = format!("one matrix is {} by {}, and the other {} by {}", a.0, a.1, b.0, b.1);
    Err(Fault::Coded(crate::runtime::codes::SUN_ERR_ARG_DIMSMISMATCH, message))
}

pub(super) fn report_space(
    [lenrw, leniw]: [Out<c_long>; 2],
    reals: Index,
    integers: Index,
) -> Result<(), Fault> {
    lenrw.set(reals as c_long)?;
    leniw.set(integers as c_long)
}

/// Writes a matrix row by row, with blanks to the left of a band.
pub fn print<'a>(a: impl Columns<'a>, file: File) {
    let (rows, columns) = a.shape();
    writeln!(file);
    for i in 0..rows {
        for j in (0..columns).take_while(|&j| a.rows_of(j).start <= i) {
            if a.rows_of(j).contains(&i) {
                write!(file, "{}  ", E(a.segment(i..i + 1, j)[0].get()));
            } else {
                write!(file, "{:14}", "");
            }
        }
        writeln!(file);
    }
}
