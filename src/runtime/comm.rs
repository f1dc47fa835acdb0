//! The communicator. Without MPI, or when it is null, there is one rank.

use std::ffi::c_int;

use super::{Fault, Real};

/// `MPI_Comm` is an `int` in some MPI libraries and a pointer in others: `build.rs` finds out.
#[cfg(not(mpi_comm_is_pointer))]
pub type SUNComm = c_int;
#[cfg(mpi_comm_is_pointer)]
pub type SUNComm = usize;

#[allow(non_camel_case_types)]
pub type MPI_Comm = SUNComm;

#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Comm(pub SUNComm);

#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reduction {
    Sum,
    Max,
    Min,
}

#[cfg(feature = "mpi")]
mod mpi {
    use super::{Reduction, SUNComm, c_int};

    // Each takes a null communicator, and works before `MPI_Init` and after `MPI_Finalize`.
    unsafe extern "C" {
        pub safe fn gnomon_mpi_null() -> SUNComm;
        pub safe fn gnomon_mpi_rank(comm: SUNComm) -> c_int;
        pub safe fn gnomon_mpi_size(comm: SUNComm) -> c_int;
        pub safe fn gnomon_mpi_congruent(a: SUNComm, b: SUNComm) -> bool;
        pub safe fn gnomon_mpi_duplicate(comm: SUNComm) -> SUNComm;
        pub safe fn gnomon_mpi_free(comm: SUNComm);
        pub safe fn gnomon_mpi_abort(comm: SUNComm, code: c_int);
        pub fn gnomon_mpi_reduce(comm: SUNComm, how: Reduction, values: *mut f64, n: c_int);
        pub fn gnomon_mpi_broadcast(comm: SUNComm, bytes: *mut u8, n: c_int);
    }
}

#[cfg(feature = "mpi")]
impl Comm {
    pub fn null() -> Self {
        Self(mpi::gnomon_mpi_null())
    }

    pub fn rank(self) -> c_int {
        mpi::gnomon_mpi_rank(self.0)
    }

    pub fn size(self) -> c_int {
        mpi::gnomon_mpi_size(self.0)
    }

    /// Whether both have the same ranks in the same order.
    pub fn is_congruent(self, other: Self) -> bool {
        mpi::gnomon_mpi_congruent(self.0, other.0)
    }

    /// A new communicator, to be ended with [`Comm::free`].
    pub fn duplicate(self) -> Self {
        Self(mpi::gnomon_mpi_duplicate(self.0))
    }

    pub fn free(self) {
        mpi::gnomon_mpi_free(self.0);
    }

    pub fn abort(self, code: c_int) {
        mpi::gnomon_mpi_abort(self.0, code);
    }

    /// Combines each value over all ranks, in one message. A NaN on any rank reaches all.
    pub fn reduce(self, how: Reduction, values: &mut [Real]) {
        let send = |values: &mut [Real]| {
            // SAFETY: the pointer leads to that many values.
            unsafe {
                mpi::gnomon_mpi_reduce(self.0, how, values.as_mut_ptr(), values.len() as c_int)
            }
        };
        if how == Reduction::Sum {
            return send(values);
        }
        // MPI's maximum may drop a NaN on some ranks only, so a mark goes along with each value.
        let mark = if how == Reduction::Max { 1.0 } else { -1.0 };
        let marked = |&value: &Real| if value.is_nan() { [0.0, mark] } else { [value, 0.0] };
        let mut pairs: smallvec::SmallVec<[[Real; 2]; 4]> = values.iter().map(marked).collect();
        send(pairs.as_flattened_mut());
        for (value, [merged, mark]) in values.iter_mut().zip(pairs) {
            *value = if mark == 0.0 { merged } else { Real::NAN };
        }
    }

    /// Rank 0's bytes.
    pub fn broadcast(self, mut bytes: Vec<u8>) -> Vec<u8> {
        let own = if self.rank() == 0 { bytes.len() } else { 0 };
        bytes.resize(self.reduced(Reduction::Sum, own as Real) as usize, 0);
        // SAFETY: the pointer leads to that many bytes.
        unsafe { mpi::gnomon_mpi_broadcast(self.0, bytes.as_mut_ptr(), bytes.len() as c_int) };
        bytes
    }
}

#[cfg(not(feature = "mpi"))]
impl Comm {
    pub fn null() -> Self {
        Self(0)
    }

    pub fn rank(self) -> c_int {
        0
    }

    pub fn size(self) -> c_int {
        1
    }

    pub fn duplicate(self) -> Self {
        self
    }

    pub fn free(self) {}

    pub fn reduce(self, _: Reduction, _: &mut [Real]) {}

    pub fn broadcast(self, bytes: Vec<u8>) -> Vec<u8> {
        bytes
    }
}

impl Comm {
    pub fn reduced(self, how: Reduction, value: Real) -> Real {
        let mut values = [value];
        self.reduce(how, &mut values);
        values[0]
    }

    /// Whether it is so on any rank.
    pub fn any(self, is_so: bool) -> bool {
        self.reduced(Reduction::Sum, Real::from(is_so)) != 0.0
    }

    /// Makes a check that each rank does alone fail on all of them, with the same kind of fault.
    pub fn agree<T>(self, outcome: Result<T, Fault>) -> Result<T, Fault> {
        let anywhere = self.any(outcome.is_err());
        match outcome {
            Ok(_) if anywhere => Err(Fault::Invalid("another rank's arguments are wrong".into())),
            Err(fault) if self.size() > 1 => Err(Fault::Invalid(fault.to_string())),
            outcome => outcome,
        }
    }
}
