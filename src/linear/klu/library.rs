//! SuiteSparse's KLU at our index size, and the solver content that C shares with it.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;

use crate::matrix::sparse::Compressed;
use crate::runtime::{Array, Fault, Handle, Index, Opaque, Real, allocate_array};

/// Declares each function under its 32-bit or its 64-bit name.
macro_rules! klu {
    ($(fn $name:ident($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {
        unsafe extern "C" {
            #[cfg_attr(feature = "index32", link_name = "gnomon_klu_layout")]
            #[cfg_attr(not(feature = "index32"), link_name = "gnomon_klu_l_layout")]
            safe static LAYOUT: Layout;
            $(
                #[cfg_attr(feature = "index32", link_name = concat!("klu_", stringify!($name)))]
                #[cfg_attr(not(feature = "index32"), link_name = concat!("klu_l_", stringify!($name)))]
                fn $name($($parameter: $type),*) -> $result;
            )*
        }
    };
}

type Indices = Array<Index>;
type Values = Array<Real>;

// Releases differ on the width of a flag that is returned, and its low half says all.
klu! {
    fn defaults(common: Opaque) -> c_int;
    fn analyze(n: Index, starts: Indices, indices: Indices, common: Opaque) -> Opaque;
    fn factor(starts: Indices, indices: Indices, values: Values, symbolic: Opaque, common: Opaque) -> Opaque;
    fn refactor(starts: Indices, indices: Indices, values: Values, symbolic: Opaque, numeric: Opaque, common: Opaque) -> c_int;
    fn rcond(symbolic: Opaque, numeric: Opaque, common: Opaque) -> c_int;
    fn condest(starts: Indices, values: Values, symbolic: Opaque, numeric: Opaque, common: Opaque) -> c_int;
    fn solve(symbolic: Opaque, numeric: Opaque, n: Index, count: Index, b: Values, common: Opaque) -> c_int;
    fn tsolve(symbolic: Opaque, numeric: Opaque, n: Index, count: Index, b: Values, common: Opaque) -> c_int;
    fn free_symbolic(symbolic: *mut Opaque, common: Opaque) -> c_int;
    fn free_numeric(numeric: *mut Opaque, common: Opaque) -> c_int;
}

type Solve = unsafe extern "C" fn(Opaque, Opaque, Index, Index, Values, Opaque) -> c_int;

/// The size of `klu_common`, and the offsets of the fields that we use.
#[repr(C)]
struct Layout {
    size: usize,
    ordering: usize,
    status: usize,
    rcond: usize,
    condest: usize,
}

/// The start of the content. A `klu_common` follows it, and then a [`Tail`].
#[repr(C)]
pub struct Head {
    pub last_flag: Cell<c_int>,
    pub first_factorize: Cell<c_int>,
    pub symbolic: Cell<Opaque>,
    pub numeric: Cell<Opaque>,
}

/// C sees only the first field.
#[repr(C)]
struct Tail {
    solve: Cell<Solve>,
    /// The index arrays that were analysed, one after the other.
    pattern: RefCell<Vec<Index>>,
}

/// The whole content of a solver.
#[derive(Clone, Copy)]
pub struct Klu(pub Handle<Head>);

impl Klu {
    /// For matrices stored by columns or `by_rows`, which KLU takes for their transposes.
    pub fn new(by_rows: bool) -> Result<Self, Fault> {
        let memory = allocate_array::<u8>(size_of::<Head>() + LAYOUT.size + size_of::<Tail>())?;
        let solve = Cell::new(if by_rows { tsolve } else { solve });
        // SAFETY: zeros are a valid head, and the other two parts are within the allocation.
        unsafe {
            let klu = Self(Handle::from_ptr(memory.as_ptr().cast()).ok_or(Fault::OutOfMemory)?);
            klu.place::<Tail>(LAYOUT.size).write(Tail { solve, pattern: RefCell::default() });
            defaults(klu.common());
            Ok(klu)
        }
    }

    /// # Safety
    /// No copy of it is used again.
    pub unsafe fn free(self) {
        self.forget();
        // SAFETY: `new` wrote the tail, and the caller gives it all up.
        unsafe {
            self.place::<Tail>(LAYOUT.size).drop_in_place();
            self.0.free();
        }
    }

    /// The address that lies `offset` bytes after the head.
    fn place<T>(self, offset: usize) -> *mut T {
        self.0.as_ptr().wrapping_add(1).wrapping_byte_add(offset).cast()
    }

    pub fn common(self) -> Opaque {
        Opaque(self.place(0))
    }

    fn tail<'a>(self) -> &'a Tail {
        // SAFETY: `new` wrote it.
        unsafe { &*self.place(LAYOUT.size) }
    }

    /// Sets the low half of the field, whose high half, if it has one, is always zero.
    pub fn set_ordering(self, ordering: c_int) {
        // SAFETY: the offset is that of an integer field.
        unsafe { self.place::<c_int>(LAYOUT.ordering).write(ordering) }
    }

    /// Why the last call failed.
    pub fn cause(self) -> &'static str {
        // SAFETY: the offset is that of an integer field.
        match unsafe { self.place::<c_int>(LAYOUT.status).read() } {
            1 => "the matrix is singular",
            -2 => "out of memory",
            -3 => "the matrix or the ordering is not valid (is an entry stored twice?)",
            _ => "the factors are too large for the index type",
        }
    }

    /// Frees the factors and the analysis.
    pub fn forget(self) {
        // SAFETY: each is null or KLU's own, and is set to null.
        unsafe {
            free_numeric(self.0.numeric.as_ptr(), self.common());
            free_symbolic(self.0.symbolic.as_ptr(), self.common());
        }
    }

    /// Whether the analysis is of this very pattern.
    pub fn has_analysed(self, a: Compressed) -> bool {
        let pattern = self.tail().pattern.borrow();
        let same = |kept: &[Index], now: &[Cell<Index>]| {
            kept.iter().copied().eq(now.iter().map(Cell::get))
        };
        let halves = pattern.split_at_checked(a.starts.len());
        !self.0.symbolic.get().is_null()
            && halves
                .is_some_and(|(starts, indices)| same(starts, a.starts) && same(indices, a.indices))
    }

    /// Orders a square matrix for sparse factors, and says whether that succeeded.
    pub fn analyse(self, a: Compressed) -> bool {
        self.forget();
        let (starts, indices, _) = arrays(a);
        self.tail().pattern.replace(a.starts.iter().chain(a.indices).map(Cell::get).collect());
        // SAFETY: the structure has been checked.
        self.0.symbolic.set(unsafe { analyze(a.lines() as Index, starts, indices, self.common()) });
        !self.0.symbolic.get().is_null()
    }

    /// Factors the analysed matrix with new pivots, and says whether that succeeded.
    pub fn factor(self, a: Compressed) -> bool {
        let (starts, indices, values) = arrays(a);
        // SAFETY: the structure has been checked and analysed.
        unsafe {
            free_numeric(self.0.numeric.as_ptr(), self.common());
            self.0.numeric.set(factor(
                starts,
                indices,
                values,
                self.0.symbolic.get(),
                self.common(),
            ));
        }
        !self.0.numeric.get().is_null()
    }

    /// Factors the analysed matrix with the last pivots, and says whether the condition number of
    /// the result is at most `limit`. The cheap estimate is trusted when it is favourable.
    pub fn refactor(self, a: Compressed, limit: Real) -> bool {
        let (starts, indices, values) = arrays(a);
        let (symbolic, numeric, common) =
            (self.0.symbolic.get(), self.0.numeric.get(), self.common());
        // SAFETY: the structure is that of the factors, and the offsets are those of real fields.
        unsafe {
            !numeric.is_null()
                && refactor(starts, indices, values, symbolic, numeric, common) != 0
                && rcond(symbolic, numeric, common) != 0
                && (self.place::<Real>(LAYOUT.rcond).read() >= 1.0 / limit
                    || (condest(starts, values, symbolic, numeric, common) != 0
                        && self.place::<Real>(LAYOUT.condest).read() <= limit))
        }
    }

    /// `x = A⁻¹ x`. It fails if there are no factors, or if `x` is too short for them.
    pub fn solve(self, x: &[Cell<Real>]) -> bool {
        let (symbolic, numeric) = (self.0.symbolic.get(), self.0.numeric.get());
        // SAFETY: KLU refuses null factors, and a length less than their size.
        unsafe {
            self.tail().solve.get()(
                symbolic,
                numeric,
                x.len() as Index,
                1,
                Array::of(x),
                self.common(),
            ) != 0
        }
    }
}

fn arrays(a: Compressed) -> (Indices, Indices, Values) {
    (Array::of(a.starts), Array::of(a.indices), Array::of(a.values))
}
