//! The kinds that keep one host array on each rank: serial, OpenMP, Pthreads and parallel.

use std::cell::Cell;
use std::ffi::c_int;

use super::content::{content, read_content};
use super::{
    _N_VectorContent_OpenMP, _N_VectorContent_Serial, Arithmetic, Kind, Table, arrays, local_array,
};
use crate::kernels::threads::Team;
use crate::kernels::vector::Cells;
use crate::runtime::{
    Array, Context, E, Fault, File, Handle, Index, Object, Opaque, Real, free, require,
    sunbooleantype,
};
use crate::vector::block::Reach;
use crate::vector::space::Storage;
use crate::vector::{_generic_N_Vector, N_Vector, N_Vector_ID, OwnedVector, Space, Vector};

/// What tells these kinds apart.
pub trait Host: Sized + 'static {
    const HOST_ID: N_Vector_ID;
    const DISTRIBUTED: bool = false;
    type Content: Clone;

    fn host_table() -> &'static Table;

    /// The local length, whether the array is owned, and the array.
    fn fields(content: &Self::Content) -> (Index, &Cell<sunbooleantype>, &Cell<Array<Real>>);

    fn global_length(content: &Self::Content) -> Index {
        Self::fields(content).0
    }

    /// Adds the threads or the communicator.
    fn complete(_content: &Self::Content, space: Space) -> Space {
        space
    }
}

pub struct Serial;

impl Host for Serial {
    const HOST_ID: N_Vector_ID = N_Vector_ID::SUNDIALS_NVEC_SERIAL;
    type Content = _N_VectorContent_Serial;

    #[inline]
    fn host_table() -> &'static Table {
        static TABLE: Table = Table::of_host::<Serial>();
        &TABLE
    }

    #[inline]
    fn fields(content: &Self::Content) -> (Index, &Cell<sunbooleantype>, &Cell<Array<Real>>) {
        (content.length.get(), &content.own_data, &content.data)
    }
}

impl Serial {
    pub fn make(context: Context, length: Index, array: Supply) -> Result<OwnedVector, Fault> {
        let (own_data, data) = Default::default();
        assemble::<Self>(
            context,
            _N_VectorContent_Serial { length: length.into(), own_data, data },
            array,
        )
    }
}

/// The OpenMP vector, or the Pthreads vector, whose content has the same layout.
pub struct Threaded<const OPENMP: bool>;
pub type OpenMp = Threaded<true>;
pub type Pthreads = Threaded<false>;

impl<const OPENMP: bool> Host for Threaded<OPENMP> {
    const HOST_ID: N_Vector_ID = if OPENMP {
        N_Vector_ID::SUNDIALS_NVEC_OPENMP
    } else {
        N_Vector_ID::SUNDIALS_NVEC_PTHREADS
    };
    type Content = _N_VectorContent_OpenMP;

    fn host_table() -> &'static Table {
        static TABLES: [Table; 2] = [Table::of_host::<Pthreads>(), Table::of_host::<OpenMp>()];
        &TABLES[usize::from(OPENMP)]
    }

    fn fields(content: &Self::Content) -> (Index, &Cell<sunbooleantype>, &Cell<Array<Real>>) {
        (content.length.get(), &content.own_data, &content.data)
    }

    fn complete(content: &Self::Content, space: Space) -> Space {
        let size = content.num_threads.get().clamp(1, u16::MAX.into()) as u16;
        Space { team: Team { size, prefers_openmp: OPENMP }, ..space }
    }
}

impl<const OPENMP: bool> Threaded<OPENMP> {
    pub fn make(
        context: Context,
        length: Index,
        threads: c_int,
        array: Supply,
    ) -> Result<OwnedVector, Fault> {
        require!(threads >= 0, "the number of threads is {threads}");
        let (own_data, data) = Default::default();
        let content = _N_VectorContent_OpenMP {
            length: length.into(),
            own_data,
            data,
            num_threads: threads.into(),
        };
        assemble::<Self>(context, content, array)
    }
}

/// Where a new vector's array comes from.
#[derive(Clone, Copy)]
pub enum Supply {
    Allocated,
    /// The caller's own, which may be null.
    Lent(Array<Real>),
}

pub(super) fn assemble<K: Host>(
    context: Context,
    content: K::Content,
    array: Supply,
) -> Result<OwnedVector, Fault> {
    let vector = _generic_N_Vector::with_ops(context, &K::table().standard())?;
    install::<K>(*vector, content, array)?;
    Ok(vector)
}

fn install<K: Host>(vector: Vector, content: K::Content, array: Supply) -> Result<(), Fault> {
    let (length, owns, data) = K::fields(&content);
    require!(length >= 0, "the length is {length}, and may not be negative");
    owns.set(0);
    data.set(if let Supply::Lent(array) = array { array } else { Array::NULL });
    let content = Handle::allocate(content)?;
    vector.content.set(content.into());
    if matches!(array, Supply::Allocated) && length > 0 {
        let (_, owns, data) = K::fields(&content);
        data.set(arrays::allocate(length as usize)?);
        owns.set(1);
    }
    Ok(())
}

fn elements<'a, K: Host>(vector: Vector) -> Cells<'a> {
    local_array(vector, K::DISTRIBUTED, None)
}

impl<K: Host> Arithmetic for K {
    #[inline]
    fn space(vector: Vector) -> Space {
        let content = content(vector);
        let space = Space {
            storage: Storage::Whole(if K::DISTRIBUTED { Reach::Distributed } else { Reach::Flat }),
            longest: K::fields(content).0.max(0) as usize,
            inverse_length: 1.0 / K::global_length(content).max(1) as Real,
            ..Space::GENERAL
        };
        K::complete(content, space)
    }
}

impl<K: Host> Kind for K {
    const ID: N_Vector_ID = K::HOST_ID;
    const IS_FLAT: bool = !K::DISTRIBUTED;

    #[inline]
    fn table() -> &'static Table {
        K::host_table()
    }

    fn length(vector: Vector) -> Index {
        K::global_length(content(vector))
    }

    fn storage(vector: Vector) -> (Index, Index) {
        let integers = K::space(vector).comm.map_or(1, |comm| 2 * Index::from(comm.size()));
        (Self::length(vector), integers)
    }

    fn clone_content(vector: Vector, clone: Vector, with_array: bool) -> Result<(), Fault> {
        let array = if with_array { Supply::Allocated } else { Supply::Lent(Array::NULL) };
        install::<K>(clone, content::<K::Content>(vector).clone(), array)
    }

    unsafe fn free_content(vector: Vector) {
        let (length, owns, data) = K::fields(content(vector));
        // SAFETY: the content came from `malloc`, as did an array that it owns.
        unsafe {
            if owns.get() != 0 {
                arrays::release(data.get(), length as usize);
            }
            free(vector.content.take().0);
        }
    }

    fn print(vector: Vector, file: File) {
        elements::<K>(vector).iter().for_each(|x| writeln!(file, "{}", E(x.get())));
    }

    fn buffer_size(vector: Vector) -> Result<usize, Fault> {
        Ok(size_of::<Real>() * K::fields(content(vector)).0 as usize)
    }

    fn transfer(vector: Vector, buffer: Opaque, to_buffer: bool) -> Result<(), Fault> {
        let elements = elements::<K>(vector);
        let (ours, theirs) = (elements.as_ptr().cast_mut().cast::<u8>(), buffer.0.cast::<u8>());
        let (from, to) = if to_buffer { (ours, theirs) } else { (theirs, ours) };
        // SAFETY: the buffer has the size of the elements, which are cells.
        unsafe { from.copy_to(to, size_of_val(elements)) };
        Ok(())
    }
}

/// The host array, or NULL if there is none.
pub extern "C-unwind" fn array<K: Host>(v: N_Vector) -> Array<Real> {
    // SAFETY: the vector is of this kind. Right-hand sides call this, so it goes without a guard.
    let content = v.and_then(|v| unsafe { v.content.get().cast::<K::Content>() });
    content.map_or(Array::NULL, |content| K::fields(&content).2.get())
}

/// Replaces the host array, and leaves the old one to the caller.
pub extern "C-unwind" fn set_array<K: Host>(v_data: Array<Real>, v: N_Vector) {
    v.query(|v| {
        let (length, _, data) = K::fields(content(v));
        if length > 0 {
            data.set(v_data);
        }
        Ok(())
    });
}

/// The number of elements on this rank.
pub extern "C-unwind" fn local_length<K: Host>(v: N_Vector) -> Index {
    read_content(v, |v| Ok(K::fields(content(v)).0)).unwrap_or(0)
}
