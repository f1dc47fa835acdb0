//! Step-size controllers: the open object of the C interface, and the built-in laws.

pub mod imex_gustafsson;
pub mod law;
pub mod multirate;
pub mod soderlind;

use std::any::TypeId;
use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{
    Array, Context, Destroy, Fault, File, Handle, InContext, Op, Opaque, Out, Owned, Real,
    SUNContext, SUNErrCode, Text, TextMut, c_enum, free,
};

/// What a controller's command-line options start with, unless the program says otherwise.
pub const DEFAULT_ID: &str = "sunadaptcontroller";

pub type Controller = Handle<_generic_SUNAdaptController>;

/// A step-size controller.
pub type SUNAdaptController = Option<Handle<_generic_SUNAdaptController>>;

/// A controller's table of operations.
#[allow(non_camel_case_types)]
pub type SUNAdaptController_Ops = Option<Handle<_generic_SUNAdaptController_Ops>>;

c_enum! {
    /// What a controller chooses.
    pub enum SUNAdaptController_Type {
        /// Nothing.
        #[doc(alias = "SUN_ADAPTCONTROLLER_NONE")]
        Nothing = 0,
        /// The step.
        #[doc(alias = "SUN_ADAPTCONTROLLER_H")]
        Step = 1,
        /// The slow step and the fast tolerance of a multirate method.
        #[doc(alias = "SUN_ADAPTCONTROLLER_MRI_H_TOL")]
        StepAndTolerance = 2,
    }
}

/// The operations of a controller. Any may be absent.
#[repr(C)]
#[derive(Default)]
#[allow(non_camel_case_types, clippy::type_complexity)]
pub struct _generic_SUNAdaptController_Ops {
    pub gettype: Op<extern "C-unwind" fn(SUNAdaptController) -> SUNAdaptController_Type>,
    pub estimatestep:
        Op<extern "C-unwind" fn(SUNAdaptController, Real, c_int, Real, Out<Real>) -> SUNErrCode>,
    pub estimatesteptol: Op<
        extern "C-unwind" fn(
            SUNAdaptController,
            Real,
            Real,
            c_int,
            Real,
            Real,
            Out<Real>,
            Out<Real>,
        ) -> SUNErrCode,
    >,
    pub destroy: Op<extern "C-unwind" fn(SUNAdaptController) -> SUNErrCode>,
    pub reset: Op<extern "C-unwind" fn(SUNAdaptController) -> SUNErrCode>,
    pub setoptions: Op<
        extern "C-unwind" fn(SUNAdaptController, Text, Text, c_int, Array<TextMut>) -> SUNErrCode,
    >,
    pub setdefaults: Op<extern "C-unwind" fn(SUNAdaptController) -> SUNErrCode>,
    pub write: Op<extern "C-unwind" fn(SUNAdaptController, File) -> SUNErrCode>,
    pub seterrorbias: Op<extern "C-unwind" fn(SUNAdaptController, Real) -> SUNErrCode>,
    pub updateh: Op<extern "C-unwind" fn(SUNAdaptController, Real, Real) -> SUNErrCode>,
    pub updatemrihtol:
        Op<extern "C-unwind" fn(SUNAdaptController, Real, Real, Real, Real) -> SUNErrCode>,
    pub space: Op<extern "C-unwind" fn(SUNAdaptController, Out<c_long>, Out<c_long>) -> SUNErrCode>,
}

/// A controller: its own data, its operations and its context.
#[repr(C)]
#[allow(non_camel_case_types)]
pub struct _generic_SUNAdaptController {
    pub content: Cell<Opaque>,
    pub ops: Cell<SUNAdaptController_Ops>,
    pub sunctx: Cell<SUNContext>,
    /// The type of a built-in controller's content.
    content_type: Option<TypeId>,
}

impl InContext for _generic_SUNAdaptController {
    const NAME: &str = "controller";

    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

impl Destroy for _generic_SUNAdaptController {
    unsafe fn destroy(controller: Controller) {
        // SAFETY: the caller gives it up.
        unsafe { controller.end() };
    }
}

/// Calls an operation that returns a `SUNErrCode`. An absent one does nothing.
macro_rules! operate {
    ($controller:ident.$operation:ident($($argument:expr),*)) => {
        match $controller.ops.get().and_then(|ops| ops.$operation.get()) {
            Some(operation) => Fault::check(
                operation(Some($controller), $($argument),*),
                concat!("the controller's ", stringify!($operation)),
            ),
            None => Ok(()),
        }
    };
}

impl _generic_SUNAdaptController {
    /// A controller without content or operations.
    pub fn empty(context: Context) -> Result<Owned<Self>, Fault> {
        Self::assemble(context, Default::default(), None)
    }

    /// A built-in controller. Its content is freed by `free`, and never dropped.
    pub fn with_content<T: 'static>(
        context: Context,
        operations: _generic_SUNAdaptController_Ops,
        content: T,
    ) -> Result<Owned<Self>, Fault> {
        const { assert!(!std::mem::needs_drop::<T>()) };
        let controller = Self::assemble(context, operations, Some(TypeId::of::<T>()))?;
        controller.content.set(Handle::allocate(content)?.into());
        Ok(controller)
    }

    fn assemble(
        context: Context,
        operations: _generic_SUNAdaptController_Ops,
        content_type: Option<TypeId>,
    ) -> Result<Owned<Self>, Fault> {
        let (content, ops, sunctx) = (Cell::default(), Cell::new(None), Cell::new(Some(context)));
        let controller = Owned::new(Self { content, ops, sunctx, content_type })?;
        controller.ops.set(Some(Handle::allocate(operations)?));
        Ok(controller)
    }
}

impl Controller {
    /// The content of a controller made by `with_content::<T>`, which messages call `name`.
    #[inline]
    pub fn content_as<'a, T: 'static>(self, name: &str) -> Result<&'a T, Fault> {
        let is_ours = self.content_type == Some(TypeId::of::<T>());
        // SAFETY: the content was allocated as this type.
        let content = is_ours.then(|| unsafe { self.content.get().cast::<T>() }).flatten();
        let mismatch = || Fault::Incompatible(format!("the controller is not of the {name} kind"));
        content.map(Handle::object).ok_or_else(mismatch)
    }

    /// Destroys it by its own operation, or else frees its parts.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn end(self) -> SUNErrCode {
        if let Some(destroy) = self.ops.get().and_then(|ops| ops.destroy.get()) {
            return destroy(Some(self));
        }
        // SAFETY: without a destructor, all three parts came from `malloc`.
        unsafe {
            free(self.content.get().0);
            self.free_empty();
        }
        0
    }

    /// Frees the controller and its table, but not its content.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn free_empty(self) {
        // SAFETY: both came from `malloc`, and neither needs dropping.
        unsafe {
            self.ops.get().inspect(|ops| free(ops.as_ptr()));
            free(self.as_ptr());
        }
    }

    pub fn kind(self) -> SUNAdaptController_Type {
        let kind = self.ops.get().and_then(|ops| ops.gettype.get());
        kind.map_or(SUNAdaptController_Type::Nothing, |kind| kind(Some(self)))
    }

    /// The step to follow one of size `h`, whose `error` is of this order.
    #[inline]
    pub fn estimate_step(self, h: Real, order: c_int, error: Real) -> Result<Real, Fault> {
        let mut next = h;
        operate!(self.estimatestep(h, order, error, Out::to(&mut next))).map(|()| next)
    }

    /// The next slow step, and the next factor on the fast tolerance.
    pub fn estimate_step_tol(
        self,
        h: Real,
        factor: Real,
        order: c_int,
        slow_error: Real,
        fast_error: Real,
    ) -> Result<(Real, Real), Fault> {
        let mut next = (h, factor);
        let (next_h, next_factor) = (Out::to(&mut next.0), Out::to(&mut next.1));
        operate!(self.estimatesteptol(
            h,
            factor,
            order,
            slow_error,
            fast_error,
            next_h,
            next_factor
        ))?;
        Ok(next)
    }

    /// Records an accepted step.
    #[inline]
    pub fn update_h(self, h: Real, error: Real) -> Result<(), Fault> {
        operate!(self.updateh(h, error))
    }

    /// Records an accepted multirate step.
    pub fn update_mri_h_tol(
        self,
        h: Real,
        factor: Real,
        slow_error: Real,
        fast_error: Real,
    ) -> Result<(), Fault> {
        operate!(self.updatemrihtol(h, factor, slow_error, fast_error))
    }

    /// Forgets the steps so far.
    pub fn reset(self) -> Result<(), Fault> {
        operate!(self.reset())
    }

    pub fn set_defaults(self) -> Result<(), Fault> {
        operate!(self.setdefaults())
    }

    pub fn set_error_bias(self, bias: Real) -> Result<(), Fault> {
        operate!(self.seterrorbias(bias))
    }

    pub fn write(self, file: File) -> Result<(), Fault> {
        operate!(self.write(file))
    }

    /// Offers the options on a command line to a built-in controller's `set`, which says whether it
    /// knows the key. The key `write_parameters` prints the outcome.
    pub fn take_options(
        self,
        line: CommandLine,
        set: impl Fn(&str, &mut Arguments) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        let mut is_wanted = false;
        line.apply(DEFAULT_ID, None, |key, values| {
            is_wanted |= key == "write_parameters";
            set(key, values).map(|is_known| is_known.then_some(0))
        })?;
        if is_wanted { self.write(File::stdout()) } else { Ok(()) }
    }

    /// Its storage, in reals and integers.
    pub fn space(self) -> Result<(c_long, c_long), Fault> {
        let (mut reals, mut integers) = (0, 0);
        operate!(self.space(Out::to(&mut reals), Out::to(&mut integers)))?;
        Ok((reals, integers))
    }
}
