//! Adapts a backward problem's callbacks to an ordinary integrator's.
//!
//! Each of the user's takes the forward y and y′ after the time, in one form followed by the
//! sensitivities and their derivatives. The integrator calls ours, which look those up.

use std::ffi::c_int;

use crate::adjoint::replay::{State, Variant};
use crate::ida::callbacks::Vectors;
use crate::ida::{Integrator, Result};
use crate::matrix::Matrix;
use crate::runtime::{Index, Mem, Opaque, Real, Required};
use crate::vector::Vector;

/// Declares, for each kind of callback, its slot and the function that the integrator calls.
///
/// The arguments are those before the forward solution, those before the user data, and the rest.
macro_rules! bridges {
    ($($name:ident: $Type:ident(
        $($lead:ident: $lead_type:ty),*; $($own:ident: $own_type:ty),*; $($last:ident),*
    ) at $t:ident;)*) => {
        /// The user's functions.
        #[derive(Clone, Copy, Default)]
        pub struct Callbacks {
            $(pub $name: Option<$Type>,)*
        }

        $(pub type $Type = Variant<
            extern "C-unwind" fn(
                $($lead_type,)* Vector, Vector, $($own_type,)* Opaque, $($last: Vector),*
            ) -> c_int,
            extern "C-unwind" fn(
                $($lead_type,)* Vector, Vector, Vectors, Vectors,
                $($own_type,)* Opaque, $($last: Vector),*
            ) -> c_int,
        >;)*

        $(pub extern "C-unwind" fn $name(
            $($lead: $lead_type,)* $($own: $own_type,)* memory: Opaque, $($last: Vector),*
        ) -> c_int {
            Mem::<Integrator>::from(memory).call(|ida| {
                let (role, data) = (ida.role()?, ida.user_data.get());
                Ok(match role.callbacks.get().$name.required("the backward problem's function")? {
                    Variant::Plain(function) => {
                        let State { y, yp, .. } = role.forward_state($t, false)?;
                        function($($lead,)* y, yp, $($own,)* data, $($last),*)
                    }
                    Variant::Sensitive(function) => {
                        let State { y, yp, sensitivities: s, sensitivity_slopes: sp } =
                            role.forward_state($t, true)?;
                        function($($lead,)* y, yp, s, sp, $($own,)* data, $($last),*)
                    }
                })
            })
        })*
    };
}

bridges! {
    residual: Residual(t: Real; z: Vector, zp: Vector, out: Vector;) at t;
    integrand: Integrand(t: Real; z: Vector, zp: Vector, out: Vector;) at t;
    jacobian: Jacobian(
        t: Real, cj: Real; z: Vector, zp: Vector, r: Vector, out: Matrix; a, b, c
    ) at t;
    preconditioner_setup: PreconditionerSetup(
        t: Real; z: Vector, zp: Vector, r: Vector, cj: Real;
    ) at t;
    preconditioner_solve: PreconditionerSolve(
        t: Real; z: Vector, zp: Vector, r: Vector, b: Vector, x: Vector, cj: Real, delta: Real;
    ) at t;
    product_setup: ProductSetup(t: Real; z: Vector, zp: Vector, r: Vector, cj: Real;) at t;
    product: Product(
        t: Real; z: Vector, zp: Vector, r: Vector, v: Vector, out: Vector, cj: Real; a, b
    ) at t;
    local: Local(n: Index, t: Real; z: Vector, zp: Vector, out: Vector;) at t;
    exchange: Exchange(n: Index, t: Real; z: Vector, zp: Vector;) at t;
}

impl Integrator {
    /// Changes some of a backward problem's functions.
    pub fn set_callbacks(&self, change: impl FnOnce(&mut Callbacks)) -> Result<()> {
        let role = self.role()?;
        let mut callbacks = role.callbacks.get();
        change(&mut callbacks);
        role.callbacks.set(callbacks);
        Ok(())
    }
}
