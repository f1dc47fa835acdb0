//! The kinds that span MPI ranks: the parallel vector, MPIManyVector and MPIPlusX.

use std::cell::Cell;

use super::content::content;
use super::host::assemble;
use super::{
    _N_VectorContent_MPIManyVector, _N_VectorContent_Parallel, Host, Joined, Kind, Supply, Table,
};
use crate::runtime::{
    Array, Comm, Context, Fault, Index, MPI_Comm, Real, Reduction, require, sunbooleantype,
};
use crate::vector::{N_Vector, N_Vector_ID, OwnedVector, Space, Vector};

/// The global length, and a digest of how it is shared out, which is the same on every rank.
///
/// Comparing digests lets all ranks refuse a vector that is split differently, with no message.
pub(super) fn survey(comm: Comm, local_length: Index) -> (Index, Real) {
    // Whole numbers this small are added exactly, in any order.
    let mixed = (comm.rank() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ local_length as u64;
    let mut sums =
        [local_length as Real, (mixed.wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 33) as Real];
    comm.reduce(Reduction::Sum, &mut sums);
    (sums[0] as Index, sums[1])
}

/// The digest of one of our distributed vectors.
pub(in crate::vector) fn partition(vector: Vector) -> Option<Real> {
    if Parallel::table().stands_for(vector.table()) {
        return Some(content::<_N_VectorContent_Parallel>(vector).partition);
    }
    let is_joined = MpiMany::table().stands_for(vector.table());
    is_joined.then(|| content::<_N_VectorContent_MPIManyVector>(vector).partition.get())
}

pub struct Parallel;

impl Host for Parallel {
    const HOST_ID: N_Vector_ID = N_Vector_ID::SUNDIALS_NVEC_PARALLEL;
    const DISTRIBUTED: bool = true;
    type Content = _N_VectorContent_Parallel;

    fn host_table() -> &'static Table {
        static TABLE: Table = Table::of_host::<Parallel>().with_communicator::<Parallel>();
        &TABLE
    }

    fn fields(content: &Self::Content) -> (Index, &Cell<sunbooleantype>, &Cell<Array<Real>>) {
        (content.local_length.get(), &content.own_data, &content.data)
    }

    fn global_length(content: &Self::Content) -> Index {
        content.global_length.get()
    }

    fn complete(content: &Self::Content, space: Space) -> Space {
        Space { comm: Some(Comm(content.comm.get())), ..space }
    }
}

impl Parallel {
    /// Every rank must call this. If it fails on one, it fails on all.
    pub fn make(
        context: Context,
        comm: Comm,
        local: Index,
        global: Index,
        array: Supply,
    ) -> Result<OwnedVector, Fault> {
        require!(comm != Comm::null(), "the communicator is null");
        let (total, partition) = survey(comm, local);
        let make = || {
            require!(
                total == global,
                "the local lengths add up to {total}, but the global length is {global}"
            );
            let content = _N_VectorContent_Parallel {
                local_length: local.into(),
                global_length: global.into(),
                own_data: Cell::default(),
                data: Cell::default(),
                comm: comm.0.into(),
                partition,
            };
            assemble::<Self>(context, content, array)
        };
        comm.agree(make())
    }
}

pub type MpiMany = Joined<true>;

impl MpiMany {
    /// Every rank must call this. If the parts are wrong on one, it fails on all.
    pub fn make(
        context: Context,
        comm: Comm,
        parts: Result<&[Vector], Fault>,
    ) -> Result<OwnedVector, Fault> {
        let parts = comm.agree(parts)?;
        // A distributed part counts on its first rank only.
        let counted =
            parts.iter().filter(|part| part.communicator().is_none_or(|comm| comm.rank() == 0));
        let (length, digest) =
            survey(comm, counted.filter_map(|part| part.length()).sum::<usize>() as Index);
        let vector = Self::join(context, parts, length, comm.duplicate())?;
        content::<_N_VectorContent_MPIManyVector>(*vector).partition.set(digest);
        Ok(vector)
    }

    /// The communicator of those parts that have one, which must all agree.
    pub fn shared_communicator(parts: &[Vector]) -> Result<Comm, Fault> {
        let mut comms = parts.iter().filter_map(|part| part.communicator());
        match comms.next() {
            Some(first) if comms.all(|other| other.is_congruent(first)) => Ok(first),
            Some(_) => Err(Fault::Incompatible("the subvectors' communicators differ".into())),
            None => Err(Fault::Incompatible("no subvector has a communicator".into())),
        }
    }
}

/// The communicator.
pub extern "C-unwind" fn mpi_communicator<K: Kind>(v: N_Vector) -> MPI_Comm {
    super::communicator::<K>(v)
}
