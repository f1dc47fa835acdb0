//! Pointers to objects that C can see, and their allocation by `malloc`.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{Fault, prefer_huge_pages};

/// An entry in a table of operations, which C may replace at any time.
pub type Op<F> = Cell<Option<F>>;

/// A non-null pointer to an object that outlives its uses, by the contract of the C interface.
///
/// It only ever yields `&T`, so whatever can change in `T` is a `Cell`.
#[repr(transparent)]
pub struct Handle<T>(NonNull<T>);

impl<T> Handle<T> {
    /// Moves a value into memory from `malloc`, which C may `free`.
    pub fn allocate(value: T) -> Result<Self, Fault> {
        let place = allocate_array::<T>(1)?;
        // SAFETY: the memory is fresh, and sized and aligned for a `T`.
        unsafe { place.write(value) };
        Ok(Self(place))
    }

    /// A handle to pass to C. The object must outlive every use of it.
    #[inline]
    pub fn to(object: &T) -> Self {
        Self(NonNull::from(object))
    }

    /// Drops the object and frees its memory.
    ///
    /// # Safety
    /// It came from `malloc`, and no copy of the handle is used again.
    pub unsafe fn free(self) {
        // SAFETY: as the caller promises.
        unsafe {
            self.0.drop_in_place();
            free(self.as_ptr());
        }
    }

    #[inline]
    pub fn as_ptr(self) -> *mut T {
        self.0.as_ptr()
    }

    /// The object, for as long as the caller needs it.
    #[inline]
    pub fn object<'a>(self) -> &'a T {
        // SAFETY: the object outlives its uses, and is never borrowed mutably.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    /// The pointer is null, or leads to a `T` that outlives the handle's uses.
    #[inline]
    pub unsafe fn from_ptr(pointer: *mut T) -> Option<Self> {
        NonNull::new(pointer).map(Self)
    }
}

impl<T> Deref for Handle<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.object()
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Handle<T> {}

impl<T> std::fmt::Debug for Handle<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

/// An object that [`Owned`] can end.
pub trait Destroy: Sized {
    /// # Safety
    /// No copy of the handle is used again.
    unsafe fn destroy(object: Handle<Self>) {
        // SAFETY: the caller gives the object up, and handles to owned objects come from `malloc`.
        unsafe { object.free() }
    }
}

/// A handle whose object is destroyed with it. `*owned` is the plain handle.
#[repr(transparent)]
pub struct Owned<T: Destroy>(Handle<T>);

impl<T: Destroy> Owned<T> {
    pub fn new(value: T) -> Result<Self, Fault> {
        Handle::allocate(value).map(Self)
    }

    /// Takes over an object that C has made or given up.
    pub fn adopt(object: Handle<T>) -> Self {
        Self(object)
    }

    /// Gives the object to C.
    pub fn release(self) -> Handle<T> {
        ManuallyDrop::new(self).0
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = Handle<T>;

    #[inline]
    fn deref(&self) -> &Handle<T> {
        &self.0
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the owner is going, and borrowed handles may not outlive it.
        unsafe { T::destroy(self.0) }
    }
}

/// Zeroed room for `count` values, which C may `free`. It is never null, even for none.
pub fn allocate_array<T>(count: usize) -> Result<NonNull<T>, Fault> {
    const { assert!(align_of::<T>() <= align_of::<libc::max_align_t>()) };
    // SAFETY: `calloc` takes any sizes, and checks their product.
    let memory = unsafe { libc::calloc(count.max(1), size_of::<T>().max(1)) };
    let memory = NonNull::new(memory.cast::<T>()).ok_or(Fault::OutOfMemory)?;
    prefer_huge_pages(memory.as_ptr().cast(), count * size_of::<T>());
    Ok(memory)
}

/// # Safety
/// The pointer is null or came from `malloc`, and is not used again.
pub unsafe fn free<T>(memory: *mut T) {
    // SAFETY: as the caller promises.
    unsafe { libc::free(memory.cast()) }
}
