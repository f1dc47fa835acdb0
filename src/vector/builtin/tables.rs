//! The built-in kinds' tables, and how a vector's own table is recognized as one of them.

use std::mem::offset_of;
use std::ops::Range;

use super::*;
use crate::runtime::{Object, SUNErrCode, sunbooleantype};
use crate::vector::{_generic_N_Vector_Ops as Ops, N_Vector, Operation};

/// Every operation that a kind can offer.
pub struct Table(Ops);

// SAFETY: a `Table` is never written once it is built.
unsafe impl Sync for Table {}

macro_rules! place {
    ($entry:ident) => {
        offset_of!(Ops, $entry) / size_of::<usize>()
    };
}

const ARITHMETIC: Range<usize> = place!(nvlinearsum)..place!(nvlinearcombination);
const FUSED: Range<usize> = place!(nvlinearcombination)..place!(nvdotprodlocal);
const LOCAL: Range<usize> = place!(nvdotprodlocal)..place!(nvdotprodmultilocal);

/// Sets entries of a table that is being built to the operations of kind `K`.
macro_rules! set {
    ($table:ident, $kind:ty: $($entry:ident = $operation:ident),* $(,)?) => {
        $($table.0.$entry = std::cell::Cell::new(Some($operation::<$kind>));)*
    };
}

impl Table {
    pub(super) const fn of<K: Kind>() -> Self {
        let mut table = Self(Ops::empty());
        set! { table, K:
            nvgetvectorid = id,
            nvclone = clone,
            nvcloneempty = clone_empty,
            nvdestroy = destroy,
            nvspace = storage,
            nvgetlength = length,
            nvlinearsum = linear_sum,
            nvconst = fill,
            nvprod = product,
            nvdiv = quotient,
            nvscale = scale,
            nvabs = abs,
            nvinv = inverse,
            nvaddconst = add_constant,
            nvdotprod = dot,
            nvmaxnorm = max_norm,
            nvwrmsnorm = wrms_norm,
            nvwrmsnormmask = masked_wrms_norm,
            nvmin = min,
            nvwl2norm = wl2_norm,
            nvl1norm = l1_norm,
            nvcompare = compare,
            nvinvtest = try_inverse,
            nvconstrmask = check_constraints,
            nvminquotient = min_quotient,
            nvlinearcombination = linear_combination,
            nvscaleaddmulti = scale_add_multi,
            nvdotprodmulti = dots,
            nvlinearsumvectorarray = linear_sum_each,
            nvscalevectorarray = scale_each,
            nvconstvectorarray = fill_each,
            nvwrmsnormvectorarray = wrms_norm_each,
            nvwrmsnormmaskvectorarray = masked_wrms_norm_each,
            nvscaleaddmultivectorarray = scale_add_multi_each,
            nvlinearcombinationvectorarray = linear_combination_each,
            nvdotprodlocal = local_dot,
            nvmaxnormlocal = local_max_norm,
            nvminlocal = local_min,
            nvl1normlocal = local_l1_norm,
            nvinvtestlocal = local_try_inverse,
            nvconstrmasklocal = local_check_constraints,
            nvminquotientlocal = local_min_quotient,
            nvwsqrsumlocal = local_squares,
            nvwsqrsummasklocal = local_masked_squares,
            nvdotprodmultilocal = local_dots,
            nvbufsize = buffer_size,
            nvbufpack = pack,
            nvbufunpack = unpack,
            nvprint = print,
            nvprintfile = print_to,
        }
        table
    }

    pub(super) const fn of_host<K: Host>() -> Self {
        let mut table = Self::of::<K>();
        set! { table, K: nvgetarraypointer = array, nvsetarraypointer = set_array, nvgetlocallength = local_length }
        table
    }

    #[cfg(feature = "mpi")]
    pub(super) const fn with_communicator<K: Kind>(mut self) -> Self {
        set! { self, K: nvgetcommunicator = communicator, nvdotprodmultiallreduce = reduce_dots }
        self
    }

    /// A new vector's table: the fused operations are off until the user turns them on.
    pub(super) fn standard(&self) -> Ops {
        let ops = self.0.clone();
        ops.addresses()[FUSED].iter().for_each(|entry| entry.set(0));
        ops
    }

    /// A new ManyVector's table, which has the norms of vector arrays on as well.
    pub(super) fn standard_for_parts(&self) -> Ops {
        let ops = self.standard();
        ops.nvwrmsnormvectorarray.set(self.0.nvwrmsnormvectorarray.get());
        ops.nvwrmsnormmaskvectorarray.set(self.0.nvwrmsnormmaskvectorarray.get());
        ops
    }

    /// Whether the fused path may stand in for these operations: none has been replaced.
    #[inline(always)]
    pub(super) fn stands_for(&self, theirs: &Ops) -> bool {
        let (ours, theirs) = (self.0.addresses(), theirs.addresses());
        let differs = |i: usize| ours[i].get() ^ theirs[i].get();
        differs(Operation::Clone as usize) == 0
            && ARITHMETIC.fold(0, |any, i| any | differs(i)) == 0
            && (FUSED.fold(0, |any, i| any | theirs[i].get()) == 0
                || FUSED.into_iter().all(|i| differs(i) == 0 || theirs[i].get() == 0))
    }
}

/// Whether the vector has the serial vector's own arithmetic.
#[inline(never)]
pub(in crate::vector) fn is_serial(vector: Vector) -> bool {
    Serial::table().stands_for(vector.table())
}

/// The length of a vector that the serial vector's own operations name and measure.
#[inline(always)]
pub(in crate::vector) fn serial_length(vector: Vector) -> Option<Index> {
    let (ours, theirs) = (Serial::table().0.addresses(), vector.ops.get()?.object().addresses());
    let is_ours = |place: usize| ours[place] == theirs[place];
    let is_known = is_ours(place!(nvgetvectorid)) && is_ours(place!(nvgetlength));
    (is_known && !vector.content.get().is_null()).then(|| Serial::length(vector))
}

/// Whether a user has replaced the dot product, but not the local products that would bypass it.
pub(in crate::vector) fn has_stale_local_dots(vector: Vector) -> bool {
    // Only the distributed kinds have the reduction that goes with them.
    #[cfg(feature = "mpi")]
    let tables = [Parallel::table(), super::MpiMany::table()];
    #[cfg(not(feature = "mpi"))]
    let tables: [&Table; 0] = [];
    tables.into_iter().any(|table| {
        let is_ours =
            |place: usize| table.0.addresses()[place] == vector.table().addresses()[place];
        is_ours(place!(nvdotprodmultilocal)) && !is_ours(place!(nvdotprod))
    })
}

/// Whether a host vector's local reductions, which only a ManyVector calls, are ours or absent.
pub(super) fn has_own_local_operations(vector: Vector) -> bool {
    let theirs = &vector.table().addresses()[LOCAL];
    let has_those_of = |table: &Table| {
        let mut pairs = theirs.iter().zip(&table.0.addresses()[LOCAL]);
        pairs.all(|(theirs, ours)| theirs == ours || theirs.get() == 0)
    };
    #[cfg(feature = "mpi")]
    if has_those_of(Parallel::table()) {
        return true;
    }
    [Serial::table(), OpenMp::table(), Pthreads::table()].into_iter().any(has_those_of)
}

/// The fused space of a vector of any other built-in kind, or else the general one.
#[inline(never)]
pub(in crate::vector) fn recognize(vector: Vector) -> Space {
    fn host<K: Host>(vector: Vector) -> Option<Space> {
        K::table().stands_for(vector.table()).then(|| K::space(vector))
    }

    fn joined<const WITH_COMM: bool>(vector: Vector) -> Option<Space> {
        let is_ours = Joined::<WITH_COMM>::table().stands_for(vector.table());
        is_ours.then(|| Joined::<WITH_COMM>::fused_space(vector))?
    }

    let found = host::<OpenMp>(vector).or_else(|| host::<Pthreads>(vector));
    #[cfg(feature = "mpi")]
    let found = found.or_else(|| host::<Parallel>(vector)).or_else(|| joined::<true>(vector));
    found.or_else(|| joined::<false>(vector)).unwrap_or(Space::GENERAL)
}

fn switch<K: Kind>(
    v: N_Vector,
    on: sunbooleantype,
    places: impl IntoIterator<Item = usize>,
) -> SUNErrCode {
    v.call(|v| {
        let (ours, theirs) = (K::table().0.addresses(), v.table().addresses());
        places.into_iter().for_each(|i| theirs[i].set(if on != 0 { ours[i].get() } else { 0 }));
        Ok(())
    })
}

/// Turns every fused and array operation on or off, in this vector and its later clones.
pub extern "C-unwind" fn enable_fused<K: Kind>(v: N_Vector, tf: sunbooleantype) -> SUNErrCode {
    switch::<K>(v, tf, FUSED.chain([place!(nvdotprodmultilocal)]))
}

/// Turns the vector's own `N_VLinearCombination` on or off.
pub extern "C-unwind" fn enable_linear_combination<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvlinearcombination)])
}

/// Turns the vector's own `N_VScaleAddMulti` on or off.
pub extern "C-unwind" fn enable_scale_add_multi<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvscaleaddmulti)])
}

/// Turns the vector's own `N_VDotProdMulti` on or off.
pub extern "C-unwind" fn enable_dots<K: Kind>(v: N_Vector, tf: sunbooleantype) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvdotprodmulti)])
}

/// Turns the vector's own `N_VLinearSumVectorArray` on or off.
pub extern "C-unwind" fn enable_linear_sum_each<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvlinearsumvectorarray)])
}

/// Turns the vector's own `N_VScaleVectorArray` on or off.
pub extern "C-unwind" fn enable_scale_each<K: Kind>(v: N_Vector, tf: sunbooleantype) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvscalevectorarray)])
}

/// Turns the vector's own `N_VConstVectorArray` on or off.
pub extern "C-unwind" fn enable_fill_each<K: Kind>(v: N_Vector, tf: sunbooleantype) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvconstvectorarray)])
}

/// Turns the vector's own `N_VWrmsNormVectorArray` on or off.
pub extern "C-unwind" fn enable_wrms_norm_each<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvwrmsnormvectorarray)])
}

/// Turns the vector's own `N_VWrmsNormMaskVectorArray` on or off.
pub extern "C-unwind" fn enable_masked_wrms_norm_each<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvwrmsnormmaskvectorarray)])
}

/// Turns the vector's own `N_VScaleAddMultiVectorArray` on or off.
pub extern "C-unwind" fn enable_scale_add_multi_each<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvscaleaddmultivectorarray)])
}

/// Turns the vector's own `N_VLinearCombinationVectorArray` on or off.
pub extern "C-unwind" fn enable_linear_combination_each<K: Kind>(
    v: N_Vector,
    tf: sunbooleantype,
) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvlinearcombinationvectorarray)])
}

/// Turns the vector's own `N_VDotProdMultiLocal` on or off.
pub extern "C-unwind" fn enable_local_dots<K: Kind>(v: N_Vector, tf: sunbooleantype) -> SUNErrCode {
    switch::<K>(v, tf, [place!(nvdotprodmultilocal)])
}
