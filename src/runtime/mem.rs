//! The `void*` by which C holds an integrator or solver.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr;

use super::call::run;
use super::{Context, Failure, Fault, Handle, Opaque, SUNContext, Site, Status, report};

/// The state behind a `void*`: ARKODE's, CVODE's, IDA's or KINSOL's.
pub trait Package: Sized {
    /// What messages call it, as in "CVODE memory". Its first 8 bytes tell the packages apart.
    const NAME: &str;

    type Error: Failure + From<Fault>;

    fn context(&self) -> Context;
}

/// C's pointer leads to `state`; the tag before it exposes another package's pointer.
#[repr(C)]
struct Tagged<T> {
    tag: Tag,
    state: T,
}

#[repr(C, align(16))]
struct Tag(u64);

#[repr(transparent)]
pub struct Mem<T>(*mut c_void, PhantomData<*mut T>);

impl<T: Package> Mem<T> {
    const TAG: u64 = match T::NAME.as_bytes().first_chunk() {
        Some(start) => u64::from_ne_bytes(*start),
        None => panic!("a package's name has at least 8 bytes"),
    };

    pub fn new(state: T) -> Result<Self, Fault> {
        let tagged = Handle::allocate(Tagged { tag: Tag(Self::TAG), state })?;
        Ok(Self(tagged.as_ptr().wrapping_byte_add(size_of::<Tag>()).cast(), PhantomData))
    }

    /// The body of a constructor, which returns null on failure.
    #[track_caller]
    pub fn create<F>(context: SUNContext, make: F) -> Self
    where
        F: FnOnce(Context) -> Result<Self, T::Error>,
    {
        let work = || make(context.ok_or(Fault::NullObject("context"))?);
        run(context, Site::of::<F>(), work).unwrap_or_default()
    }

    /// The pointer to a state that [`Mem::new`] has placed.
    #[inline]
    pub fn of(state: &T) -> Self {
        Self::from(Opaque::to(state))
    }

    #[inline]
    fn tagged(self) -> *mut Tagged<T> {
        self.0.wrapping_byte_sub(size_of::<Tag>()).cast()
    }

    #[inline]
    pub fn get<'a>(self) -> Result<&'a T, Fault> {
        if self.0.is_null() {
            return Err(Fault::NullObject(T::NAME));
        }
        // SAFETY: a non-null pointer came from `new`, for this package or another.
        if unsafe { (*self.tagged()).tag.0 } != Self::TAG {
            return Err(Fault::WrongObject(T::NAME));
        }
        // SAFETY: the tag is ours, and the state is only ever shared.
        Ok(unsafe { &*self.0.cast() })
    }

    /// The body of an export: checks the pointer, runs the work, and reports its failure.
    #[inline]
    #[track_caller]
    pub fn call<R: Status, F: FnOnce(&T) -> Result<R, T::Error>>(self, work: F) -> c_int {
        self.call_as(work)
    }

    /// Like [`Mem::call`], for a part of a package that has codes of its own.
    #[inline]
    #[track_caller]
    pub fn call_as<E, R: Status, F: FnOnce(&T) -> Result<R, E>>(self, work: F) -> c_int
    where
        E: Failure + From<Fault>,
    {
        self.call_named::<F, E, R>(work)
    }

    /// Like [`Mem::call_as`], for a helper that serves the export in which the closure `N` stands.
    #[inline]
    #[track_caller]
    pub fn call_named<N, E: Failure + From<Fault>, R: Status>(
        self,
        work: impl FnOnce(&T) -> Result<R, E>,
    ) -> c_int {
        let site = Site::of::<N>();
        match self.get() {
            Ok(state) => {
                run(Some(state.context()), site, || work(state)).map_or_else(|code| code, R::status)
            }
            Err(fault) => report(None, site(), E::from(fault)),
        }
    }

    /// Drops the state, if there is one: `mem.take().free()` is a package's destructor.
    pub fn free(self) {
        let Ok(state) = self.get() else { return };
        super::attempt(Some(state.context()), || {
            // SAFETY: the pointer came from `new`, and its holder has given it up.
            unsafe {
                ptr::write_volatile(&raw mut (*self.tagged()).tag.0, 0);
                Handle::from_ptr(self.tagged()).inspect(|tagged| tagged.free());
            }
            Ok(())
        });
    }
}

impl<T> Mem<T> {
    pub const NULL: Self = Self(ptr::null_mut(), PhantomData);

    pub fn opaque(self) -> Opaque {
        Opaque(self.0)
    }
}

impl<T> From<Opaque> for Mem<T> {
    fn from(pointer: Opaque) -> Self {
        Self(pointer.0, PhantomData)
    }
}

impl<T> Clone for Mem<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Mem<T> {}

impl<T> Default for Mem<T> {
    fn default() -> Self {
        Self::NULL
    }
}
