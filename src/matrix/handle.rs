//! Any matrix, reached through its table of operations.

use std::cell::Cell;
use std::ffi::c_long;

use super::{band, dense};
use crate::runtime::{
    Context, Destroy, Fault, Handle, InContext, Op, Opaque, Out, Owned, Real, SUNContext,
    SUNErrCode, c_enum, free, sunrealtype,
};
use crate::vector::{N_Vector, Vector};

c_enum! {
    /// The kinds of matrix.
    pub enum SUNMatrix_ID {
        SUNMATRIX_DENSE,
        SUNMATRIX_MAGMADENSE,
        SUNMATRIX_ONEMKLDENSE,
        SUNMATRIX_BAND,
        SUNMATRIX_SPARSE,
        SUNMATRIX_SLUNRLOC,
        SUNMATRIX_CUSPARSE,
        SUNMATRIX_GINKGO,
        SUNMATRIX_GINKGOBATCH,
        SUNMATRIX_KOKKOSDENSE,
        SUNMATRIX_CUSTOM,
    }
}

pub type Matrix = Handle<_generic_SUNMatrix>;
pub type SUNMatrix = Option<Handle<_generic_SUNMatrix>>;
pub type SUNMatrix_Ops = Option<Handle<_generic_SUNMatrix_Ops>>;

/// What a kind of matrix can do. Each entry does the work of the `SUNMat` function of its name.
#[repr(C)]
#[derive(Clone, Default)]
pub struct _generic_SUNMatrix_Ops {
    pub getid: Op<extern "C-unwind" fn(SUNMatrix) -> SUNMatrix_ID>,
    pub clone: Op<extern "C-unwind" fn(SUNMatrix) -> SUNMatrix>,
    pub destroy: Op<extern "C-unwind" fn(SUNMatrix)>,
    pub zero: Op<extern "C-unwind" fn(SUNMatrix) -> SUNErrCode>,
    pub copy: Op<extern "C-unwind" fn(SUNMatrix, SUNMatrix) -> SUNErrCode>,
    pub scaleadd: Op<extern "C-unwind" fn(sunrealtype, SUNMatrix, SUNMatrix) -> SUNErrCode>,
    pub scaleaddi: Op<extern "C-unwind" fn(sunrealtype, SUNMatrix) -> SUNErrCode>,
    pub matvecsetup: Op<extern "C-unwind" fn(SUNMatrix) -> SUNErrCode>,
    pub matvec: Op<extern "C-unwind" fn(SUNMatrix, N_Vector, N_Vector) -> SUNErrCode>,
    pub mathermitiantransposevec:
        Op<extern "C-unwind" fn(SUNMatrix, N_Vector, N_Vector) -> SUNErrCode>,
    pub space: Op<extern "C-unwind" fn(SUNMatrix, Out<c_long>, Out<c_long>) -> SUNErrCode>,
}

/// A matrix: its own data, and the operations on them.
#[repr(C)]
pub struct _generic_SUNMatrix {
    pub content: Cell<Opaque>,
    pub ops: Cell<SUNMatrix_Ops>,
    pub sunctx: Cell<SUNContext>,
}

impl InContext for _generic_SUNMatrix {
    const NAME: &str = "matrix";

    #[inline]
    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

impl Destroy for _generic_SUNMatrix {
    unsafe fn destroy(matrix: Matrix) {
        match matrix.op(|ops| &ops.destroy) {
            Some(destroy) => destroy(Some(matrix)),
            // SAFETY: the caller gives the matrix up, and with it a content from `malloc`.
            None => unsafe {
                free(matrix.content.get().0);
                matrix.free_empty();
            },
        }
    }
}

/// Calls an operation that must be there, and judges its code.
macro_rules! perform {
    ($matrix:expr, $op:ident($($argument:expr),*)) => {{
        let name = concat!("SUNMatrix ", stringify!($op));
        let op = $matrix.op(|ops| &ops.$op).ok_or(Fault::Unsupported(name))?;
        Fault::check(op($($argument),*), name)
    }};
}

impl Matrix {
    /// A matrix that has no content yet.
    pub fn with_operations(
        ops: _generic_SUNMatrix_Ops,
        context: Context,
    ) -> Result<Owned<_generic_SUNMatrix>, Fault> {
        let (content, sunctx) = (Cell::default(), Cell::new(Some(context)));
        let matrix = Owned::new(_generic_SUNMatrix { content, ops: Cell::new(None), sunctx })?;
        matrix.ops.set(Some(Handle::allocate(ops)?));
        Ok(matrix)
    }

    /// Frees the matrix and its table, but not its content.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn free_empty(self) {
        // SAFETY: both came from `malloc`, and the caller gives them up.
        unsafe {
            self.ops.get().inspect(|ops| ops.free());
            self.free();
        }
    }

    /// The current entry of the table.
    #[inline]
    pub fn op<F: Copy>(self, entry: impl FnOnce(&_generic_SUNMatrix_Ops) -> &Op<F>) -> Option<F> {
        entry(self.ops.get()?.object()).get()
    }

    pub fn copy_operations_to(self, other: Self) -> Result<(), Fault> {
        let missing = || Fault::NullArgument("a table of operations");
        let from = self.ops.get().ok_or_else(missing)?;
        let to = other.ops.get().ok_or_else(missing)?;
        // SAFETY: a table consists of cells, which may be written while it is shared.
        unsafe { to.as_ptr().copy_from(from.as_ptr(), 1) };
        Ok(())
    }

    #[inline]
    pub fn id(self) -> SUNMatrix_ID {
        self.op(|ops| &ops.getid).map_or(SUNMatrix_ID::SUNMATRIX_CUSTOM, |id| id(Some(self)))
    }

    /// A new matrix of the same kind and shape; the entries are not copied.
    pub fn duplicate(self) -> Result<Owned<_generic_SUNMatrix>, Fault> {
        let clone = self.op(|ops| &ops.clone).ok_or(Fault::Unsupported("SUNMatrix clone"))?;
        let twin = clone(Some(self)).ok_or(Fault::OutOfMemory)?;
        twin.sunctx.set(self.sunctx.get());
        Ok(Owned::adopt(twin))
    }

    pub fn zero(self) -> Result<(), Fault> {
        perform!(self, zero(Some(self)))
    }

    pub fn copy_to(self, other: Self) -> Result<(), Fault> {
        perform!(self, copy(Some(self), Some(other)))
    }

    /// `self = c self + other`.
    pub fn scale_add(self, c: Real, other: Self) -> Result<(), Fault> {
        perform!(self, scaleadd(c, Some(self), Some(other)))
    }

    /// `self = c self + I`.
    pub fn scale_add_identity(self, c: Real) -> Result<(), Fault> {
        perform!(self, scaleaddi(c, Some(self)))
    }

    /// `self = I + c jacobian`, in one pass while the copy and the sum that it stands for are ours.
    pub fn set_identity_plus(self, c: Real, jacobian: Self) -> Result<(), Fault> {
        if dense::set_identity_plus(self, c, jacobian)?
            || band::set_identity_plus(self, c, jacobian)?
        {
            return Ok(());
        }
        jacobian.copy_to(self)?;
        self.scale_add_identity(c)
    }

    /// Prepares for products, if the matrix needs that.
    pub fn matvec_setup(self) -> Result<(), Fault> {
        let code = self.op(|ops| &ops.matvecsetup).map_or(0, |setup| setup(Some(self)));
        Fault::check(code, "SUNMatrix matvecsetup")
    }

    /// `y = self x`.
    pub fn matvec(self, x: Vector, y: Vector) -> Result<(), Fault> {
        perform!(self, matvec(Some(self), Some(x), Some(y)))
    }

    /// `y = selfᵀ x`.
    pub fn transpose_matvec(self, x: Vector, y: Vector) -> Result<(), Fault> {
        perform!(self, mathermitiantransposevec(Some(self), Some(x), Some(y)))
    }

    /// The numbers of reals and of integers that it stores, if it can tell.
    pub fn workspace(self) -> Option<(c_long, c_long)> {
        let (mut reals, mut integers) = (0, 0);
        let code =
            self.op(|ops| &ops.space)?(Some(self), Out::to(&mut reals), Out::to(&mut integers));
        (code == 0).then_some((reals, integers))
    }
}
