//! The kinds that join other vectors: ManyVector, and MPIManyVector with its communicator.

use std::cell::Cell;

use super::content::{content, read_content};
use super::tables::has_own_local_operations;
use super::{_N_VectorContent_MPIManyVector, _N_VectorContent_ManyVector, Arithmetic, Kind, Table};
use crate::runtime::{
    Array, Comm, Context, Fault, File, Handle, Index, Object, Opaque, Out, Owned, Real, SUNErrCode,
    abandon, free, invalid, require, sunbooleantype,
};
use crate::vector::block::Reach;
use crate::vector::space::Storage;
use crate::vector::table::entry;
use crate::vector::{
    _generic_N_Vector, N_Vector, N_Vector_ID, Operation, OwnedVector, Space, Vector, given,
};

pub struct Joined<const WITH_COMM: bool>;
pub type Many = Joined<false>;

/// The fields that both layouts have.
struct Fields<'a> {
    count: &'a Cell<Index>,
    length: &'a Cell<Index>,
    parts: &'a Cell<Array<N_Vector>>,
    owns: &'a Cell<sunbooleantype>,
    comm: Option<Comm>,
}

#[inline(always)]
fn fields<'a>(vector: Vector, with_comm: bool) -> Fields<'a> {
    if with_comm {
        let _N_VectorContent_MPIManyVector {
            comm,
            num_subvectors: count,
            global_length: length,
            subvec_array: parts,
            own_data: owns,
            ..
        } = content(vector);
        let comm = Some(Comm(comm.get())).filter(|&comm| comm != Comm::null());
        Fields { count, length, parts, owns, comm }
    } else {
        let _N_VectorContent_ManyVector {
            num_subvectors: count,
            global_length: length,
            subvec_array: parts,
            own_data: owns,
        } = content(vector);
        Fields { count, length, parts, owns, comm: None }
    }
}

impl Fields<'_> {
    #[inline(always)]
    fn part(&self, index: usize) -> Result<Vector, Fault> {
        let parts = self.parts.get().slice(self.count.get() as usize)?;
        let part = parts
            .get(index)
            .ok_or_else(|| invalid!("there is no subvector {index} among {}", parts.len()));
        part?.ok_or(Fault::NullArgument("a subvector"))
    }
}

pub(in crate::vector) fn part(vector: Vector, with_comm: bool, index: usize) -> Vector {
    fields(vector, with_comm).part(index).unwrap_or_else(|fault| abandon(fault))
}

impl<const WITH_COMM: bool> Joined<WITH_COMM> {
    pub fn parts<'a>(vector: Vector) -> &'a [Vector] {
        let Fields { parts, count, .. } = fields(vector, WITH_COMM);
        given(parts.get(), count.get() as usize).unwrap_or_else(|fault| abandon(fault))
    }

    /// The subvectors that a constructor was given.
    pub fn given_parts<'a>(count: Index, array: Array<N_Vector>) -> Result<&'a [Vector], Fault> {
        require!(count > 0, "the number of subvectors is {count}, and must be positive");
        let parts = given(array, count as usize)?;
        parts.iter().try_for_each(|part| part.require(&[Operation::GetLength]))?;
        Ok(parts)
    }

    /// Joins vectors that stay the caller's. The new vector takes over the communicator.
    pub(super) fn join(
        context: Context,
        parts: &[Vector],
        length: Index,
        comm: Comm,
    ) -> Result<OwnedVector, Fault> {
        let vector = _generic_N_Vector::with_ops(context, &Self::table().standard_for_parts())?;
        let places = Self::install(*vector, parts.len(), length, comm)?;
        places.iter().zip(parts).for_each(|(place, &part)| place.set(Some(part)));
        Ok(vector)
    }

    /// Gives the vector content, and returns the empty places of its parts.
    fn install<'a>(
        vector: Vector,
        count: usize,
        length: Index,
        comm: Comm,
    ) -> Result<&'a [Cell<N_Vector>], Fault> {
        let (num_subvectors, global_length, subvec_array, own_data) = Default::default();
        vector.content.set(if WITH_COMM {
            Handle::allocate(_N_VectorContent_MPIManyVector {
                comm: comm.0.into(),
                partition: Cell::default(),
                is_on_host: Cell::default(),
                num_subvectors,
                global_length,
                subvec_array,
                own_data,
            })?
            .into()
        } else {
            Handle::allocate(_N_VectorContent_ManyVector {
                num_subvectors,
                global_length,
                subvec_array,
                own_data,
            })?
            .into()
        });
        let fields = fields(vector, WITH_COMM);
        fields.parts.set(Array::allocate(count)?);
        fields.count.set(count as Index);
        fields.length.set(length);
        fields.parts.get().cells(count)
    }

    #[inline(always)]
    fn part_at(vector: Vector, index: Index) -> Result<Vector, Fault> {
        require!(index >= 0, "the subvector's index {index} is negative");
        fields(vector, WITH_COMM).part(index as usize)
    }

    /// The fused space, if every part is one of our host vectors.
    pub(super) fn on_host(parts: &[Vector], by_table: Space) -> Option<Space> {
        let (mut space, mut distributed) = (by_table, 0);
        for (index, part) in parts.iter().enumerate() {
            let own = Some(part.space()).filter(|_| has_own_local_operations(*part))?;
            match own.storage {
                Storage::Whole(Reach::Flat) => {}
                Storage::Whole(Reach::Distributed) if WITH_COMM => {
                    distributed |= 1u64.checked_shl(index as u32)?
                }
                _ => return None,
            }
            space.longest = space.longest.max(own.longest);
            space.team = if own.team.size > space.team.size { own.team } else { space.team };
        }
        let storage = Storage::Parts {
            count: parts.len() as u32,
            distributed,
            with_comm: WITH_COMM,
            on_host: true,
        };
        Some(Space { storage, ..space })
    }

    /// Solvers take the general path unless this is on the host.
    pub(super) fn fused_space(vector: Vector) -> Option<Space> {
        if WITH_COMM && content::<_N_VectorContent_MPIManyVector>(vector).is_on_host.get() == 0 {
            return None;
        }
        Self::on_host(Self::parts(vector), Self::space(vector))
    }
}

impl Many {
    pub fn make(context: Context, parts: &[Vector]) -> Result<OwnedVector, Fault> {
        let length = parts.iter().filter_map(|part| part.length()).sum::<usize>().try_into();
        let length =
            length.map_err(|_| invalid!("the total length does not fit a sunindextype"))?;
        Self::join(context, parts, length, Comm::null())
    }
}

impl<const WITH_COMM: bool> Arithmetic for Joined<WITH_COMM> {
    /// Works part by part through their tables, since two operands' parts may differ in kind.
    fn space(vector: Vector) -> Space {
        let Fields { count, length, comm, .. } = fields(vector, WITH_COMM);
        Space {
            storage: Storage::Parts {
                count: count.get() as u32,
                distributed: 0,
                with_comm: WITH_COMM,
                on_host: false,
            },
            inverse_length: 1.0 / length.get().max(1) as Real,
            comm,
            ..Space::GENERAL
        }
    }
}

impl<const WITH_COMM: bool> Kind for Joined<WITH_COMM> {
    const ID: N_Vector_ID = if WITH_COMM {
        N_Vector_ID::SUNDIALS_NVEC_MPIMANYVECTOR
    } else {
        N_Vector_ID::SUNDIALS_NVEC_MANYVECTOR
    };

    fn table() -> &'static Table {
        static TABLE: Table = Table::of::<Many>();
        #[cfg(feature = "mpi")]
        if WITH_COMM {
            static TABLE: Table = Table::of::<Joined<true>>().with_communicator::<Joined<true>>();
            return &TABLE;
        }
        &TABLE
    }

    fn length(vector: Vector) -> Index {
        fields(vector, WITH_COMM).length.get()
    }

    fn storage(vector: Vector) -> (Index, Index) {
        Self::parts(vector)
            .iter()
            .map(|part| part.storage())
            .fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    fn clone_content(vector: Vector, clone: Vector, with_array: bool) -> Result<(), Fault> {
        let comm = fields(vector, WITH_COMM).comm.map_or_else(Comm::null, Comm::duplicate);
        let parts = Self::parts(vector);
        let places = Self::install(clone, parts.len(), Self::length(vector), comm)?;
        fields(clone, WITH_COMM).owns.set(1);
        if WITH_COMM {
            let [from, to] = [vector, clone].map(content::<_N_VectorContent_MPIManyVector>);
            to.partition.set(from.partition.get());
            to.is_on_host.set(from.is_on_host.get());
        }
        for (place, part) in places.iter().zip(parts) {
            place.set(Some(
                if with_array { part.duplicate() } else { part.duplicate_empty() }?.release(),
            ));
        }
        Ok(())
    }

    unsafe fn free_content(vector: Vector) {
        let Fields { count, parts, owns, comm, .. } = fields(vector, WITH_COMM);
        if owns.get() != 0 {
            let parts = parts.get().slice(count.get() as usize).unwrap_or_default();
            parts.iter().for_each(|part| drop(part.map(Owned::adopt)));
        }
        comm.into_iter().for_each(Comm::free);
        // SAFETY: both came from `malloc`.
        unsafe {
            free(parts.get().as_ptr());
            free(vector.content.take().0);
        }
    }

    fn print(vector: Vector, file: File) {
        Self::parts(vector).iter().for_each(|part| part.print(file));
    }

    fn buffer_size(vector: Vector) -> Result<usize, Fault> {
        Self::parts(vector).iter().map(|&part| buffer_size_of(part)).sum()
    }

    fn transfer(vector: Vector, mut buffer: Opaque, to_buffer: bool) -> Result<(), Fault> {
        for &part in Self::parts(vector) {
            let copy = if to_buffer { entry!(part, nvbufpack) } else { entry!(part, nvbufunpack) };
            Fault::check(copy(Some(part), buffer), "a subvector's buffer operation")?;
            buffer.0 = buffer.0.wrapping_byte_add(buffer_size_of(part)?);
        }
        Ok(())
    }
}

fn buffer_size_of(part: Vector) -> Result<usize, Fault> {
    let mut size = 0;
    Fault::check(entry!(part, nvbufsize)(Some(part), Out::to(&mut size)), "N_VBufSize")?;
    Ok(size as usize)
}

/// One subvector.
pub extern "C-unwind" fn subvector<const WITH_COMM: bool>(v: N_Vector, vec_num: Index) -> N_Vector {
    read_content(v, |v| Joined::<WITH_COMM>::part_at(v, vec_num))
}

/// The host array of one subvector, or NULL if it has none.
pub extern "C-unwind" fn subvector_array<const WITH_COMM: bool>(
    v: N_Vector,
    vec_num: Index,
) -> Array<Real> {
    read_content(v, |v| Ok(Joined::<WITH_COMM>::part_at(v, vec_num)?.array())).unwrap_or_default()
}

/// Replaces the host array of one subvector.
pub extern "C-unwind" fn set_subvector_array<const WITH_COMM: bool>(
    v_data: Array<Real>,
    v: N_Vector,
    vec_num: Index,
) -> SUNErrCode {
    v.call(|v| Joined::<WITH_COMM>::part_at(v, vec_num).map(|part| part.set_array(v_data)))
}

/// The number of subvectors on this rank.
pub extern "C-unwind" fn subvector_count<const WITH_COMM: bool>(v: N_Vector) -> Index {
    read_content(v, |v| Ok(fields(v, WITH_COMM).count.get())).unwrap_or(0)
}

/// The number of one subvector's elements on this rank.
pub extern "C-unwind" fn subvector_local_length<const WITH_COMM: bool>(
    v: N_Vector,
    vec_num: Index,
) -> Index {
    let length = v.query(|v| {
        Joined::<WITH_COMM>::part_at(v, vec_num)?
            .local_length()
            .ok_or(Fault::Unsupported("N_VGetLocalLength"))
    });
    length.unwrap_or(0) as Index
}
