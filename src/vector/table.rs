//! What a vector says of itself through its table. Arithmetic goes through a [`Space`](super::Space).

use std::cell::Cell;
use std::ffi::c_int;

use super::{_generic_N_Vector_Ops, N_Vector, N_Vector_ID, OwnedVector, Vector, builtin};
use crate::runtime::{Array, Comm, Fault, File, Index, Level, Out, Owned, Real, abandon, require};

/// The entry of a vector's table, without which the running export is abandoned.
macro_rules! entry {
    ($vector:expr, $name:ident) => {
        $vector.table().$name.get().unwrap_or_else(|| {
            $crate::runtime::abandon($crate::runtime::Fault::Unsupported(stringify!($name)))
        })
    };
}

pub(super) use entry;

/// The standard operations, by their places in the table, for [`Vector::require`].
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Clone = 1,
    Destroy = 3,
    GetArrayPointer = 5,
    GetLength = 9,
    LinearSum = 11,
    Const,
    Prod,
    Div,
    Scale,
    Abs,
    Inv,
    AddConst,
    DotProd,
    MaxNorm,
    WrmsNorm,
    WrmsNormMask,
    Min,
    WL2Norm,
    L1Norm,
    Compare,
    InvTest,
    ConstrMask,
    MinQuotient,
}

/// A number of vectors, as C passes it.
pub fn vector_count(count: c_int) -> Result<usize, Fault> {
    require!(count >= 0, "the number of vectors is {count}, and may not be negative");
    Ok(count as usize)
}

/// The vectors of a C array, none of which may be null.
pub fn given<'a>(array: Array<N_Vector>, count: usize) -> Result<&'a [Vector], Fault> {
    let vectors = array.slice(count)?;
    if vectors.contains(&None) {
        return Err(Fault::NullArgument("a vector in an array"));
    }
    // SAFETY: none is null, and a handle has the layout of its option.
    Ok(unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), count) })
}

impl Array<N_Vector> {
    /// The vectors as a C array, for a callee that does not change which they are.
    #[inline]
    pub fn of_vectors(vectors: &[Vector]) -> Self {
        // SAFETY: a handle has the layout of its option.
        unsafe { Self::from_ptr(vectors.as_ptr().cast_mut().cast()) }
    }
}

impl Vector {
    #[inline]
    pub fn table<'a>(self) -> &'a _generic_N_Vector_Ops {
        match self.ops.get() {
            Some(table) => table.object(),
            None => abandon(Fault::NullArgument("a vector's table of operations")),
        }
    }

    pub fn offers(self, operation: Operation) -> bool {
        self.table().addresses()[operation as usize].get() != 0
    }

    pub fn require(self, operations: &[Operation]) -> Result<(), Fault> {
        match operations.iter().find(|&&operation| !self.offers(operation)) {
            Some(lacking) => {
                Err(Fault::Incompatible(format!("the vector lacks the operation N_V{lacking:?}")))
            }
            None => Ok(()),
        }
    }

    pub fn id(self) -> N_Vector_ID {
        self.table()
            .nvgetvectorid
            .get()
            .map_or(N_Vector_ID::SUNDIALS_NVEC_CUSTOM, |id| id(Some(self)))
    }

    /// A vector of the same kind and size, with unset elements.
    pub fn duplicate(self) -> Result<OwnedVector, Fault> {
        self.adopt(self.table().nvclone.get().ok_or(Fault::Unsupported("N_VClone"))?(Some(self)))
    }

    /// Several vectors of the same kind and size.
    pub fn duplicates(self, count: usize) -> Result<Vec<OwnedVector>, Fault> {
        (0..count).map(|_| self.duplicate()).collect()
    }

    pub fn duplicate_empty(self) -> Result<OwnedVector, Fault> {
        self.adopt(self.table().nvcloneempty.get().ok_or(Fault::Unsupported("N_VCloneEmpty"))?(
            Some(self),
        ))
    }

    fn adopt(self, clone: N_Vector) -> Result<OwnedVector, Fault> {
        let clone = clone.ok_or(Fault::OutOfMemory)?;
        clone.sunctx.set(self.sunctx.get());
        Ok(Owned::adopt(clone))
    }

    /// The number of elements on all ranks, if the vector tells.
    #[inline]
    pub fn length(self) -> Option<usize> {
        self.table().nvgetlength.get().map(|length| length(Some(self)).max(0) as usize)
    }

    /// The number of elements on this rank, if the vector tells.
    #[inline]
    pub fn local_length(self) -> Option<usize> {
        let local = self.table().nvgetlocallength.get();
        local.map(|length| length(Some(self)).max(0) as usize)
    }

    pub fn communicator(self) -> Option<Comm> {
        let comm = Comm(self.table().nvgetcommunicator.get()?(Some(self)));
        (comm != Comm::null()).then_some(comm)
    }

    /// Whether a finding about `subject` was made on any of this vector's ranks. It costs a message
    /// only if the subject is not distributed itself, as a quadrature often is not.
    pub fn on_any_rank(self, is_found: bool, subject: Self) -> bool {
        let comm = self.communicator().filter(|_| subject.communicator().is_none());
        comm.map_or(is_found, |comm| comm.any(is_found))
    }

    /// The reals and integers that it stores; none if it does not tell.
    pub fn storage(self) -> (Index, Index) {
        let (mut reals, mut integers) = (0, 0);
        if let Some(space) = self.table().nvspace.get() {
            space(Some(self), Out::to(&mut reals), Out::to(&mut integers));
        }
        (reals, integers)
    }

    /// The host array, or null.
    #[inline]
    pub fn array(self) -> Array<Real> {
        let get = self.ops.get().and_then(|ops| ops.nvgetarraypointer.get());
        get.map_or(Array::NULL, |get| get(Some(self)))
    }

    pub fn set_array(self, array: Array<Real>) {
        entry!(self, nvsetarraypointer)(array, Some(self));
    }

    /// The host array of any vector that has one, of which a matrix or the like needs `length`.
    #[inline]
    pub fn host_cells<'a>(self, length: usize) -> Result<&'a [Cell<Real>], Fault> {
        if let Some(found) =
            self.local_length().or_else(|| self.length()).filter(|&found| found < length)
        {
            return Err(Fault::Length { what: "a vector", found, expected: length });
        }
        self.array_cells(length)
    }

    /// The same, where the length has been checked.
    #[inline]
    pub fn array_cells<'a>(self, length: usize) -> Result<&'a [Cell<Real>], Fault> {
        self.array()
            .cells(length)
            .map_err(|_| Fault::Incompatible("the vector has no host array".into()))
    }

    /// Checks that a user's vector can meet `template` in one operation.
    #[inline]
    pub fn check_like(self, template: Self, what: &'static str) -> Result<(), Fault> {
        match builtin::serial_length(self) {
            Some(length) if builtin::serial_length(template) == Some(length) => Ok(()),
            _ => self.ask_whether_like(template, what),
        }
    }

    /// The same, for a vector that the user has reshaped in place.
    pub fn check_reshaped(self, template: Self, what: &'static str) -> Result<(), Fault> {
        #[cfg(feature = "mpi")]
        builtin::take_partition(template, self)?;
        self.check_like(template, what)
    }

    fn ask_whether_like(self, template: Self, what: &'static str) -> Result<(), Fault> {
        if self.id() != template.id() {
            return Err(Fault::Incompatible(format!("{what} is another kind of vector")));
        }
        #[cfg(feature = "mpi")]
        if let [Some(own), Some(other)] = [self, template].map(builtin::partition)
            && own != other
        {
            return Err(Fault::Incompatible(format!("{what} has other lengths on some ranks")));
        }
        match (self.length(), template.length()) {
            (Some(found), Some(expected)) if found != expected => {
                Err(Fault::Length { what, found, expected })
            }
            _ => Ok(()),
        }
    }

    pub fn print(self, file: File) {
        match self.table().nvprintfile.get() {
            Some(print) => print(Some(self), file),
            None => writeln!(file, "NULL Print Op"),
        }
    }

    /// At log level 5, writes a line with this text and then the elements.
    #[inline]
    pub fn log(self, scope: &str, label: &str, text: std::fmt::Arguments) {
        if let Some(context) = self.sunctx.get().filter(|context| context.logs(Level::Vectors)) {
            context.log(Level::Vectors, scope, label, text);
            let stream = context.logger.get().map(|logger| logger.stream(Level::Vectors));
            stream.filter(|stream| !stream.is_null()).inspect(|&stream| self.print(stream));
        }
    }
}
