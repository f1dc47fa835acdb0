//! Vectors: the `N_Vector` object, the built-in kinds, and whole expressions on any kind.
//!
//! A solver asks a vector for its [`Space`] once in each call, and states its arithmetic to that.
//! The space runs fused kernels on our own host vectors, and table operations on all others.

mod block;
pub mod builtin;
mod combinations;
mod fallbacks;
mod object;
mod reductions;
mod short;
mod slot;
mod space;
mod stretch;
mod sweep;
mod table;

pub use block::Block;
pub use object::{
    _generic_N_Vector, _generic_N_Vector_Ops, N_Vector, N_Vector_ID, N_Vector_Ops, N_Vector_S,
    OwnedVector, Vector,
};
pub use reductions::Weighting;
pub use short::{ANY, Own, Short};
pub use slot::Slot;
pub use space::Space;
pub use stretch::Stretch;
pub use table::{Operation, given, vector_count};

pub use crate::{by_length, pass, sum};

/// A coefficient and the vector that it multiplies.
pub type Term = (crate::runtime::Real, Vector);

/// The terms of a combination whose length is known only at run time. Moving them is a long copy,
/// so code that runs in each step fills them in place.
pub type Terms = smallvec::SmallVec<[Term; 16]>;
