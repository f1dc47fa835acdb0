//! The coefficients of splitting methods.

use std::cell::Cell;
use std::ffi::c_int;

use crate::arkode::splitting::scheme::{NAMES, Scheme};
use crate::capi::arkode::arkode_butcher::allocated;
use crate::runtime::{
    Array, Destroy, Fault, File, Handle, Out, Owned, Real, Required, Text, c_enum, evaluate, free,
    invalid, require,
};

c_enum! {
    /// A name ends in the number of stages, the order and the number of partitions.
    pub enum ARKODE_SplittingCoefficientsID {
        ARKODE_SPLITTING_NONE = -1,
        ARKODE_MIN_SPLITTING_NUM = 0,
        ARKODE_SPLITTING_LIE_TROTTER_1_1_2 = 0,
        ARKODE_SPLITTING_STRANG_2_2_2,
        ARKODE_SPLITTING_BEST_2_2_2,
        ARKODE_SPLITTING_SUZUKI_3_3_2,
        ARKODE_SPLITTING_RUTH_3_3_2,
        ARKODE_SPLITTING_YOSHIDA_4_4_2,
        ARKODE_SPLITTING_YOSHIDA_8_6_2,
        ARKODE_MAX_SPLITTING_NUM = 6,
    }
}

/// The coefficients of a splitting method.
pub type SplittingStepCoefficients = Option<Handle<SplittingStepCoefficientsMem>>;

/// The weight `alpha[i]` of each sequence, and the time `beta[i][j][k]` at which its partition k
/// stands after j stages.
#[repr(C)]
#[derive(Default)]
pub struct SplittingStepCoefficientsMem {
    pub alpha: Cell<Array<Real>>,
    pub beta: Cell<Array<Array<Array<Real>>>>,
    pub sequential_methods: Cell<c_int>,
    pub stages: Cell<c_int>,
    pub partitions: Cell<c_int>,
    pub order: Cell<c_int>,
    /// What `beta` leads to: all the rows, and all the nodes.
    rows: Cell<Array<Array<Real>>>,
    nodes: Cell<Array<Real>>,
}

/// A negative size is as bad_shape as zero.
fn size(count: c_int) -> usize {
    count.max(0) as usize
}

fn bad_shape() -> Fault {
    invalid!("the sequences, stages and partitions must be positive, and not too many for memory")
}

fn bad_order() -> Fault {
    invalid!("the partitions must be positive, and the order even, positive and not too high")
}

impl SplittingStepCoefficientsMem {
    fn new(scheme: &Scheme) -> Result<Owned<Self>, Fault> {
        let (sequences, height) = (scheme.alpha.len(), scheme.stages + 1);
        let made = Owned::new(Self::default())?;
        made.sequential_methods.set(sequences as c_int);
        made.stages.set(scheme.stages as c_int);
        made.partitions.set(scheme.partitions as c_int);
        made.order.set(scheme.order);
        made.alpha.set(allocated(&scheme.alpha)?);
        made.nodes.set(allocated(&scheme.beta)?);
        made.rows.set(index(made.nodes.get(), sequences * height, scheme.partitions)?);
        made.beta.set(index(made.rows.get(), sequences, height)?);
        Ok(made)
    }

    /// The coefficients as they now stand.
    pub(crate) fn read(&self) -> Result<Scheme, Fault> {
        let [sequences, stages, partitions] =
            [&self.sequential_methods, &self.stages, &self.partitions]
                .map(|count| size(count.get()));
        let mut scheme = Scheme::zero(sequences, stages, partitions).ok_or_else(bad_shape)?;
        scheme.order = self.order.get();
        scheme.alpha.copy_from_slice(self.alpha.get().slice(sequences)?);
        scheme.beta.clear();
        for sequence in self.beta.get().slice(sequences)? {
            for row in sequence.slice(stages + 1)? {
                scheme.beta.extend(row.slice(partitions)?);
            }
        }
        Ok(scheme)
    }
}

/// Pointers to the `count` rows of an array.
fn index<T>(array: Array<T>, count: usize, width: usize) -> Result<Array<Array<T>>, Fault> {
    let pointers = Array::allocate(count)?;
    let rows = array.cells(count * width)?.chunks(width);
    pointers.cells(count)?.iter().zip(rows).for_each(|(pointer, row)| pointer.set(Array::of(row)));
    Ok(pointers)
}

impl Destroy for SplittingStepCoefficientsMem {}

impl Drop for SplittingStepCoefficientsMem {
    fn drop(&mut self) {
        // SAFETY: each array is null or came from `malloc`, and belongs to these coefficients alone.
        unsafe {
            free(self.alpha.get().as_ptr());
            free(self.beta.get().as_ptr());
            free(self.rows.get().as_ptr());
            free(self.nodes.get().as_ptr());
        }
    }
}

/// The body of a constructor.
#[track_caller]
fn give(make: impl FnOnce() -> Result<Scheme, Fault>) -> SplittingStepCoefficients {
    let scheme = evaluate(None, make)?;
    evaluate(None, || SplittingStepCoefficientsMem::new(&scheme).map(Owned::release))
}

/// Makes coefficients that are all zero.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Alloc(
    sequential_methods: c_int,
    stages: c_int,
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| {
        Scheme::zero(size(sequential_methods), size(stages), size(partitions)).ok_or_else(bad_shape)
    })
}

/// Makes coefficients from `alpha`, and from `beta` with its last index varying fastest.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Create(
    sequential_methods: c_int,
    stages: c_int,
    partitions: c_int,
    order: c_int,
    alpha: Array<Real>,
    beta: Array<Real>,
) -> SplittingStepCoefficients {
    give(|| {
        require!(order > 0, "the order is {order}, and must be positive");
        let shape = Scheme::zero(size(sequential_methods), size(stages), size(partitions));
        let shape = shape.ok_or_else(bad_shape)?;
        let (alpha, beta) = (alpha.slice(shape.alpha.len())?, beta.slice(shape.beta.len())?);
        Ok(Scheme { order, alpha: alpha.to_vec(), beta: beta.to_vec(), ..shape })
    })
}

/// Frees coefficients, and leaves NULL in their place.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Destroy(
    coefficients: Out<SplittingStepCoefficients>,
) {
    drop(coefficients.take().map(Owned::adopt));
}

/// Copies coefficients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Copy(
    coefficients: SplittingStepCoefficients,
) -> SplittingStepCoefficients {
    coefficients.and_then(|given| give(|| given.read()))
}

/// Prints coefficients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Write(
    coefficients: SplittingStepCoefficients,
    outfile: File,
) {
    coefficients.and_then(|given| given.read().ok()).inspect(|scheme| scheme.write(outfile));
}

/// A new copy of the coefficients with this number, or NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_LoadCoefficients(
    id: ARKODE_SplittingCoefficientsID,
) -> SplittingStepCoefficients {
    give(|| {
        usize::try_from(id.0)
            .ok()
            .and_then(Scheme::by_id)
            .ok_or_else(|| invalid!("no splitting has the number {}", id.0))
    })
}

/// A new copy of the coefficients with this name, or NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_LoadCoefficientsByName(
    name: Text,
) -> SplittingStepCoefficients {
    give(|| Scheme::by_name(&name.get().required("name")?))
}

/// The name of the coefficients with this number, or NULL if there are none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_IDToName(
    id: ARKODE_SplittingCoefficientsID,
) -> Text {
    match usize::try_from(id.0) {
        Ok(id) => NAMES.get(id).map_or(Text::NULL, |name| Text::of(name)),
        Err(_) if id.0 == -1 => Text::of(c"ARKODE_SPLITTING_NONE"),
        Err(_) => Text::NULL,
    }
}

/// Each partition in turn, of order 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_LieTrotter(
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::lie_trotter(size(partitions)).ok_or_else(bad_shape))
}

/// Strang's splitting, of order 2.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Strang(
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::jumps(size(partitions), 2, 3).ok_or_else(bad_shape))
}

/// Every partition from the same state, of order 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_Parallel(
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::parallel(size(partitions)).ok_or_else(bad_shape))
}

/// The mean of the partitions in turn and in reverse, of order 2.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_SymmetricParallel(
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::symmetric_parallel(size(partitions)).ok_or_else(bad_shape))
}

/// Suzuki's splitting of order 3.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_ThirdOrderSuzuki(
    partitions: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::third_order_suzuki(size(partitions)).ok_or_else(bad_shape))
}

/// The triple jump, of any even order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_TripleJump(
    partitions: c_int,
    order: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::jumps(size(partitions), order, 3).ok_or_else(bad_order))
}

/// Suzuki's fractal, of any even order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCoefficients_SuzukiFractal(
    partitions: c_int,
    order: c_int,
) -> SplittingStepCoefficients {
    give(|| Scheme::jumps(size(partitions), order, 5).ok_or_else(bad_order))
}
