//! The pointer arguments of the C interface. Each may be null; its accessors check that.

use std::borrow::Cow;
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::{ptr, slice};

use super::{Fault, Handle, allocate_array};

/// Makes a pointer wrapper `Copy` and null by default, whatever it points to.
macro_rules! nullable_pointer {
    ($($name:ident),*) => {$(
        impl<T> $name<T> {
            pub const NULL: Self = Self(ptr::null_mut());

            pub fn is_null(self) -> bool {
                self.0.is_null()
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> Default for $name<T> {
            fn default() -> Self {
                Self::NULL
            }
        }
    )*};
}

nullable_pointer!(Out, Array, ConstArray);

/// A `void*` that we only pass back, such as user data.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Opaque(pub *mut c_void);

impl Opaque {
    pub const NULL: Self = Self(ptr::null_mut());

    pub fn to<T>(object: &T) -> Self {
        Self(ptr::from_ref(object).cast_mut().cast())
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// # Safety
    /// The pointer is null, or leads to a `T` that outlives the handle's uses.
    #[inline]
    pub unsafe fn cast<T>(self) -> Option<Handle<T>> {
        // SAFETY: as the caller promises.
        unsafe { Handle::from_ptr(self.0.cast()) }
    }
}

impl<T> From<Handle<T>> for Opaque {
    fn from(object: Handle<T>) -> Self {
        Self(object.as_ptr().cast())
    }
}

/// Where a result goes. It may hold garbage until it is set.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    /// A place for a callback to write to. It must outlive the call.
    #[inline]
    pub fn to(place: &mut T) -> Self {
        Self(place)
    }

    /// Checks the pointer ahead of work whose result would otherwise be lost.
    #[inline]
    pub fn required(self, name: &'static str) -> Result<Self, Fault> {
        if self.is_null() { Err(Fault::NullArgument(name)) } else { Ok(self) }
    }

    #[inline]
    pub fn set(self, value: T) -> Result<(), Fault> {
        self.required("the pointer for the result")?.set_if_given(value);
        Ok(())
    }

    #[inline]
    pub fn set_if_given(self, value: T) {
        if !self.is_null() {
            // SAFETY: the caller gave room for a `T`.
            unsafe { self.0.write(value) }
        }
    }

    /// Reads an argument that goes both in and out.
    #[inline]
    pub fn get(self) -> Option<T>
    where
        T: Copy,
    {
        // SAFETY: the caller of such a function has initialized the value.
        unsafe { self.0.as_ref().copied() }
    }

    /// Reads the handle given to a destructor, and leaves null in its place.
    pub fn take(self) -> T
    where
        T: Copy + Default,
    {
        let taken = self.get().unwrap_or_default();
        self.set_if_given(T::default());
        taken
    }
}

/// An array whose length another argument gives.
#[repr(transparent)]
pub struct Array<T>(*mut T);

impl<T> Array<T> {
    /// The values must outlive every use of the array.
    #[inline]
    pub fn of(values: &[Cell<T>]) -> Self {
        Self(values.as_ptr().cast_mut().cast())
    }

    /// The values must outlive every use of the array.
    #[inline]
    pub fn of_mut(values: &mut [T]) -> Self {
        Self(values.as_mut_ptr())
    }

    /// For a C parameter that lacks `const` but is only read.
    #[inline]
    pub fn of_shared(values: &[T]) -> Self {
        Self(values.as_ptr().cast_mut())
    }

    /// Zeroed values from `malloc`. All-zero bytes must be a valid `T`.
    pub fn allocate(count: usize) -> Result<Self, Fault> {
        Ok(Self(allocate_array(count)?.as_ptr()))
    }

    /// # Safety
    /// The pointer is null, or leads to as many values as its users will ask for.
    #[inline]
    pub unsafe fn from_ptr(pointer: *mut T) -> Self {
        Self(pointer)
    }

    #[inline]
    pub fn as_ptr(self) -> *mut T {
        self.0
    }

    #[inline]
    pub fn cells<'a>(self, count: usize) -> Result<&'a [Cell<T>], Fault> {
        ConstArray(self.0.cast_const().cast()).slice(count)
    }

    /// The values of an array that nothing writes to during the call.
    #[inline]
    pub fn slice<'a>(self, count: usize) -> Result<&'a [T], Fault> {
        ConstArray(self.0.cast_const()).slice(count)
    }
}

/// A read-only array whose length another argument gives.
#[repr(transparent)]
pub struct ConstArray<T>(*const T);

impl<T> ConstArray<T> {
    /// The values must outlive every use of the array.
    pub fn of(values: &[T]) -> Self {
        Self(values.as_ptr())
    }

    #[inline]
    pub fn slice<'a>(self, count: usize) -> Result<&'a [T], Fault> {
        if self.is_null() {
            return if count == 0 { Ok(&[]) } else { Err(Fault::NullArgument("an array")) };
        }
        // SAFETY: the caller gave this many values.
        Ok(unsafe { slice::from_raw_parts(self.0, count) })
    }
}

/// A `const char*`.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct Text(*const c_char);

impl Text {
    pub const NULL: Self = Self(ptr::null());

    /// The string must outlive every use of the text.
    pub const fn of(text: &CStr) -> Self {
        Self(text.as_ptr())
    }

    pub fn c_str<'a>(self) -> Option<&'a CStr> {
        // SAFETY: a non-null text ends in a zero byte.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }

    /// The text, with bytes that are not UTF-8 replaced.
    pub fn get<'a>(self) -> Option<Cow<'a, str>> {
        self.c_str().map(CStr::to_string_lossy)
    }
}

/// A `char*`: a buffer to fill, an element of `argv`, or a string that C will `free`.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct TextMut(*mut c_char);

impl TextMut {
    /// A copy from `malloc`, or null if there is no memory.
    pub fn allocate(text: &str) -> Self {
        // SAFETY: `strndup` reads no more than the given length.
        Self(unsafe { libc::strndup(text.as_ptr().cast(), text.len()) })
    }

    pub fn text(self) -> Text {
        Text(self.0)
    }

    /// Copies the text and its final zero into a buffer of `room` bytes.
    pub fn fill(self, text: &str, room: usize) -> Result<(), Fault> {
        let needed = text.len() + 1;
        let buffer = Array(self.0.cast::<u8>()).cells(needed)?;
        crate::require!(needed <= room, "the buffer has {room} bytes, where {needed} are needed");
        buffer.iter().zip(text.bytes().chain([0])).for_each(|(to, byte)| to.set(byte));
        Ok(())
    }
}

/// The text up to its first zero byte, as a C string.
pub fn c_string(text: &str) -> CString {
    CString::new(text.split('\0').next().unwrap_or_default()).unwrap_or_default()
}
