//! The built-in kinds of vector. They differ only in their content: one set of operations serves
//! all, and `capi::nvector` exports it under each kind's names.

#![allow(non_camel_case_types, non_snake_case)]

mod arrays;
mod content;
#[cfg(feature = "mpi")]
mod distributed;
mod fused;
mod host;
mod many;
mod standard;
mod tables;

pub use content::*;
#[cfg(feature = "mpi")]
pub use distributed::*;
pub use fused::*;
pub use host::*;
pub use many::*;
pub use standard::*;
pub use tables::*;

use super::{N_Vector_ID, Space, Vector};
use crate::runtime::{Fault, File, Index, Opaque};

/// Whatever can say how its vectors' arithmetic is done.
pub trait Arithmetic {
    /// The space that the content describes, whatever the vector's table holds.
    fn space(vector: Vector) -> Space;
}

/// Arithmetic through each vector's own standard operations.
pub struct ByTable;

impl Arithmetic for ByTable {
    fn space(_: Vector) -> Space {
        Space::GENERAL
    }
}

/// A built-in kind of vector. Its functions may assume that a vector has this kind's content.
pub trait Kind: Arithmetic + Sized {
    const ID: N_Vector_ID;
    /// Whether all the elements are in one host array.
    const IS_FLAT: bool = false;

    /// Every operation that the kind can offer.
    fn table() -> &'static Table;

    fn length(vector: Vector) -> Index;

    /// The reals and integers that it stores.
    fn storage(vector: Vector) -> (Index, Index);

    /// Gives `clone` content like that of `vector`.
    fn clone_content(vector: Vector, clone: Vector, with_array: bool) -> Result<(), Fault>;

    /// # Safety
    /// The content is not used again.
    unsafe fn free_content(vector: Vector);

    fn print(vector: Vector, file: File);

    fn buffer_size(vector: Vector) -> Result<usize, Fault>;

    /// Copies this rank's elements to or from a buffer of that size.
    fn transfer(vector: Vector, buffer: Opaque, to_buffer: bool) -> Result<(), Fault>;
}
