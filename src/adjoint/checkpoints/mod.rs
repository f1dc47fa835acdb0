//! Checkpoint schemes: which stages of which steps are kept for a discrete adjoint, and where.
//!
//! Stage 0 is the state from which a step starts. The stage after a method's last is its result.

mod binomial;
mod fixed;
mod packing;
mod placement;
mod scratch_file;

use std::cell::Cell;
use std::ffi::c_long;
use std::rc::{Rc, Weak};

pub use self::binomial::Binomial;
pub use self::fixed::Fixed;
pub use self::scratch_file::ScratchFile;
use crate::runtime::codes::SUN_ERR_CHECKPOINT_NOT_FOUND;
use crate::runtime::{
    Context, Destroy, Fault, G, Handle, InContext, Opaque, Out, Real, SUNContext, SUNErrCode,
    log_detail, require, sunbooleantype, suncountertype,
};
use crate::vector::{N_Vector, Vector};

pub type Scheme = Handle<SUNAdjointCheckpointScheme_>;

/// Decides which stages of a forward run are kept, and keeps them.
pub type SUNAdjointCheckpointScheme = Option<Handle<SUNAdjointCheckpointScheme_>>;

/// Says whether a stage is to be kept.
pub type SUNAdjointCheckpointSchemeNeedsSavingFn = Option<
    extern "C-unwind" fn(
        check_scheme: SUNAdjointCheckpointScheme,
        step_num: suncountertype,
        stage_num: suncountertype,
        t: Real,
        yes_or_no: Out<sunbooleantype>,
    ) -> SUNErrCode,
>;
/// Keeps a copy of a stage.
pub type SUNAdjointCheckpointSchemeInsertVectorFn = Option<
    extern "C-unwind" fn(
        check_scheme: SUNAdjointCheckpointScheme,
        step_num: suncountertype,
        stage_num: suncountertype,
        t: Real,
        y: N_Vector,
    ) -> SUNErrCode,
>;
/// Copies a stage into `*yout`, or returns `SUN_ERR_CHECKPOINT_NOT_FOUND`. Unless `peek` is set,
/// the stage may then be dropped.
pub type SUNAdjointCheckpointSchemeLoadVectorFn = Option<
    extern "C-unwind" fn(
        check_scheme: SUNAdjointCheckpointScheme,
        step_num: suncountertype,
        stage_num: suncountertype,
        peek: sunbooleantype,
        yout: Out<N_Vector>,
        tout: Out<Real>,
    ) -> SUNErrCode,
>;
/// Frees what the scheme holds.
pub type SUNAdjointCheckpointSchemeDestroyFn =
    Option<extern "C-unwind" fn(check_scheme: Out<SUNAdjointCheckpointScheme>) -> SUNErrCode>;
/// Says that steps are being repeated, and are all worth keeping; or that this has ended.
pub type SUNAdjointCheckpointSchemeEnableDenseFn = Option<
    extern "C-unwind" fn(
        check_scheme: SUNAdjointCheckpointScheme,
        on_or_off: sunbooleantype,
    ) -> SUNErrCode,
>;

/// Where a stage belongs in a run.
#[derive(Clone, Copy)]
pub struct Place {
    pub step: c_long,
    pub stage: c_long,
}

/// As the log has it.
impl std::fmt::Display for Place {
    fn fmt(&self, text: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(text, "step_num = {}, stage_num = {}", self.step, self.stage)
    }
}

/// A built-in scheme.
pub trait Store {
    fn wants(&self, place: Place) -> bool;

    fn insert(&self, place: Place, t: Real, y: Vector) -> Result<(), Fault>;

    /// Returns the stage's time, or `None` if it is not here.
    fn load(&self, place: Place, peek: bool, y: Vector) -> Result<Option<Real>, Fault>;

    fn set_dense(&self, _on: bool) {}

    /// A new run starts with this step.
    fn begin_run(&self, _step: c_long) {}

    /// No step from this one on is wanted until it has been taken again.
    fn end_before(&self, _step: c_long) {}
}

/// A user's functions. Each takes the place of the store's.
#[derive(Default)]
pub struct Operations {
    pub needs_saving: Cell<SUNAdjointCheckpointSchemeNeedsSavingFn>,
    pub insert: Cell<SUNAdjointCheckpointSchemeInsertVectorFn>,
    pub load: Cell<SUNAdjointCheckpointSchemeLoadVectorFn>,
    pub destroy: Cell<SUNAdjointCheckpointSchemeDestroyFn>,
    pub enable_dense: Cell<SUNAdjointCheckpointSchemeEnableDenseFn>,
}

#[repr(C)]
pub struct SUNAdjointCheckpointScheme_ {
    pub(crate) ops: Operations,
    pub(crate) content: Cell<Opaque>,
    pub(crate) context: Context,
    pub(crate) store: Option<Box<dyn Store>>,
    life: Rc<()>,
}

/// A scheme that the user may destroy.
#[derive(Clone)]
pub struct WeakScheme(Scheme, Weak<()>);

impl WeakScheme {
    pub fn get(&self) -> Option<Scheme> {
        self.1.upgrade().map(|_| self.0)
    }
}

impl SUNAdjointCheckpointScheme_ {
    pub fn new(context: Context, store: Option<Box<dyn Store>>) -> Self {
        Self {
            ops: Operations::default(),
            content: Cell::default(),
            context,
            store,
            life: Rc::default(),
        }
    }

    pub fn store(&self, operation: &'static str) -> Result<&dyn Store, Fault> {
        self.store.as_deref().ok_or(Fault::Unsupported(operation))
    }
}

impl InContext for SUNAdjointCheckpointScheme_ {
    const NAME: &str = "checkpoint scheme";

    fn context(&self) -> SUNContext {
        Some(self.context)
    }
}

impl Destroy for SUNAdjointCheckpointScheme_ {}

impl Scheme {
    pub fn weak(self) -> WeakScheme {
        WeakScheme(self, Rc::downgrade(&self.life))
    }

    pub fn wants(self, place: Place, t: Real) -> Result<bool, Fault> {
        const NAME: &str = "SUNAdjointCheckpointScheme_NeedsSaving";
        let Some(ask) = self.ops.needs_saving.get() else {
            return Ok(self.store(NAME)?.wants(place));
        };
        let mut answer = 0;
        Fault::check(ask(Some(self), place.step, place.stage, t, Out::to(&mut answer)), NAME)?;
        Ok(answer != 0)
    }

    pub fn insert(self, place: Place, t: Real, y: Vector) -> Result<(), Fault> {
        const NAME: &str = "SUNAdjointCheckpointScheme_InsertVector";
        match self.ops.insert.get() {
            Some(insert) => {
                Fault::check(insert(Some(self), place.step, place.stage, t, Some(y)), NAME)
            }
            None => {
                const SCOPE: &str = "SUNAdjointCheckpointScheme_InsertVector_Fixed";
                let Place { step, stage } = place;
                if stage == 0 {
                    log_detail!(
                        self.context,
                        SCOPE,
                        "insert-new-step",
                        "step_num = {step}, key = {step}"
                    );
                }
                log_detail!(self.context, SCOPE, "insert-stage", "{place}, t = {}", G(t));
                self.store(NAME)?.insert(place, t, y)
            }
        }
    }

    /// Returns the stage's time, or `None` if the scheme lacks it.
    pub fn load(self, place: Place, peek: bool, y: Vector) -> Result<Option<Real>, Fault> {
        const NAME: &str = "SUNAdjointCheckpointScheme_LoadVector";
        let Some(load) = self.ops.load.get() else {
            const SCOPE: &str = "SUNAdjointCheckpointScheme_LoadVector_Fixed";
            let found = self.store(NAME)?.load(place, peek, y)?;
            match found {
                Some(t) => {
                    log_detail!(self.context, SCOPE, "stage-loaded", "{place}, t = {}", G(t))
                }
                None => log_detail!(self.context, SCOPE, "stage-not-found", "{place}"),
            }
            return Ok(found);
        };
        let (mut given, mut t) = (Some(y), Real::NAN);
        match load(
            Some(self),
            place.step,
            place.stage,
            peek.into(),
            Out::to(&mut given),
            Out::to(&mut t),
        ) {
            SUN_ERR_CHECKPOINT_NOT_FOUND => return Ok(None),
            code => Fault::check(code, NAME)?,
        }
        // A scheme may lend a vector of its own, rather than fill ours.
        let given = given.ok_or(Fault::NullArgument("the loaded checkpoint"))?;
        if given != y {
            given.check_like(y, "the loaded checkpoint")?;
            y.space().with(given).copy(given, y);
        }
        Ok(Some(t))
    }

    /// A scheme that cannot do this only makes more steps be repeated.
    pub fn set_dense(self, on: bool) -> Result<(), Fault> {
        match self.ops.enable_dense.get() {
            Some(enable) => Fault::check(
                enable(Some(self), on.into()),
                "SUNAdjointCheckpointScheme_EnableDense",
            ),
            None => {
                self.store.iter().for_each(|store| store.set_dense(on));
                Ok(())
            }
        }
    }
}

/// Every so many steps, or every step while they are repeated.
struct Interval {
    steps: c_long,
    is_dense: Cell<bool>,
}

impl Interval {
    fn new(steps: c_long) -> Result<Self, Fault> {
        require!(steps > 0, "the interval between checkpoints is {steps}, and must be positive");
        Ok(Self { steps, is_dense: Cell::new(false) })
    }

    fn includes(&self, step: c_long) -> bool {
        self.is_dense.get() || step % self.steps == 0
    }
}

/// The entry for a step in a list that grows to hold it.
fn entry<T: Default>(list: &mut Vec<T>, step: c_long) -> Result<&mut T, Fault> {
    require!(step >= 0, "the step number {step} is negative");
    let index = step as usize;
    if index >= list.len() {
        list.try_reserve(index + 1 - list.len())?;
        list.resize_with(index + 1, T::default);
    }
    Ok(&mut list[index])
}
