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

/// What all ranks know of a vector from the one message that its constructor sends.
struct Survey {
    length: Index,
    /// A digest of how it is shared out, above the length's low bits. Comparing two lets all ranks
    /// refuse a vector that is split differently, with no message.
    partition: u64,
    is_on_host: bool,
}

impl Survey {
    /// This rank adds `counted` to the length, and holds pieces of the `lengths`.
    fn take(
        comm: Comm,
        counted: Index,
        lengths: impl Iterator<Item = u64>,
        is_on_host: bool,
    ) -> Self {
        let mix = |digest: u64, word: u64| {
            (digest.rotate_left(29) ^ word).wrapping_mul(0xBF58_476D_1CE4_E5B9)
        };
        let digest =
            lengths.fold((comm.rank() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15), mix);
        // Whole numbers this small are added exactly, in any order.
        let mut sums = [counted as Real, (digest >> 33) as Real, Real::from(!is_on_host)];
        comm.reduce(Reduction::Sum, &mut sums);
        let partition = (sums[1] as u64) << 32 | u64::from(sums[0] as u64 as u32);
        Self { length: sums[0] as Index, partition, is_on_host: sums[2] == 0.0 }
    }
}

fn stored_partition<'a>(vector: Vector) -> Option<&'a Cell<u64>> {
    if Parallel::table().stands_for(vector.table()) {
        return Some(&content::<_N_VectorContent_Parallel>(vector).partition);
    }
    let is_joined = MpiMany::table().stands_for(vector.table());
    is_joined.then(|| &content::<_N_VectorContent_MPIManyVector>(vector).partition)
}

/// The digest of one of our distributed vectors, unless a user has since changed its length.
pub(in crate::vector) fn partition(vector: Vector) -> Option<u64> {
    let digest = stored_partition(vector)?.get();
    (digest as u32 == vector.length()? as u32).then_some(digest)
}

/// Checks on all ranks that a user has given `vector` the shape of `template`, and notes it.
pub(in crate::vector) fn take_partition(template: Vector, vector: Vector) -> Result<(), Fault> {
    let [Some(from), Some(to)] = [template, vector].map(stored_partition) else { return Ok(()) };
    let lengths = |x: Vector| match MpiMany::table().stands_for(x.table()) {
        true => MpiMany::parts(x).iter().map(|part| part.local_length()).collect(),
        false => vec![x.local_length()],
    };
    let check = || {
        require!(lengths(vector) == lengths(template), "a resized vector has other lengths");
        Ok(())
    };
    template.communicator().map_or_else(check, |comm| comm.agree(check()))?;
    to.set(from.get());
    Ok(())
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
        let Survey { length: total, partition, .. } =
            Survey::take(comm, local, [local as u64].into_iter(), true);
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
                partition: partition.into(),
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
        let counted = counted.filter_map(|part| part.length()).sum::<usize>() as Index;
        let lengths = parts.iter().filter_map(|part| part.local_length().or(part.length()));
        let is_on_host = Self::on_host(parts, Space::GENERAL).is_some();
        let survey = Survey::take(comm, counted, lengths.map(|length| length as u64), is_on_host);
        let vector = Self::join(context, parts, survey.length, comm.duplicate())?;
        let content = content::<_N_VectorContent_MPIManyVector>(*vector);
        content.partition.set(survey.partition);
        content.is_on_host.set(survey.is_on_host.into());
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
