//! The callbacks of a backward problem's solver: each looks up the forward solution at its time,
//! and passes it on to the user's function.

use std::cell::Cell;
use std::ffi::c_int;

use super::Backward;
use crate::adjoint::replay::Variant;
use crate::matrix::Matrix;
use crate::runtime::{Array, Index, Mem, Opaque, Real, Required};
use crate::vector::Vector;

/// Declares callbacks from the solver's parameters, in three lists: those before the time, those
/// up to the user data, and the rest. The forward solution goes in after the time.
macro_rules! bridges {
    ($($name:ident: $Type:ident = [$($a:ident: $A:ty),*] [$($b:ident: $B:ty),*] [$($c:ident: $C:ty),*];)*) => {
        #[derive(Default)]
        pub struct Callbacks {
            $(pub $name: Cell<Option<$Type>>,)*
        }

        $(pub type $Type = Variant<
            extern "C-unwind" fn($($A,)* Real, Vector, $($B,)* Opaque, $($C),*) -> c_int,
            extern "C-unwind" fn($($A,)* Real, Vector, Array<Vector>, $($B,)* Opaque, $($C),*) -> c_int,
        >;

        pub extern "C-unwind" fn $name($($a: $A,)* t: Real, $($b: $B,)* data: Opaque, $($c: $C),*) -> c_int {
            Mem::<Backward>::from(data).call(|problem| {
                let function = problem.callbacks.$name.get().required("a backward callback")?;
                let (adjoint, data) = (problem.forward.get()?.adjoint()?, problem.user_data.get());
                let at = adjoint.tape.at(t, false, matches!(function, Variant::Sensitive(_)))?;
                Ok(match function {
                    Variant::Plain(f) => f($($a,)* t, at.y, $($b,)* data, $($c),*),
                    Variant::Sensitive(f) => f($($a,)* t, at.y, at.sensitivities, $($b,)* data, $($c),*),
                })
            })
        })*
    };
}

bridges! {
    rhs: Rhs = [] [y: Vector, rate: Vector] [];
    quadrature_rhs: QuadratureRhs = [] [y: Vector, rate: Vector] [];
    jacobian: Jacobian = [] [y: Vector, f: Vector, j: Matrix] [a: Vector, b: Vector, c: Vector];
    linear_system: LinearSystem =
        [] [y: Vector, f: Vector, m: Matrix, reuse: c_int, renewed: &Cell<c_int>, gamma: Real]
        [a: Vector, b: Vector, c: Vector];
    preconditioner_setup: PreconditionerSetup =
        [] [y: Vector, f: Vector, reuse: c_int, renewed: &Cell<c_int>, gamma: Real] [];
    preconditioner_solve: PreconditionerSolve =
        [] [y: Vector, f: Vector, r: Vector, z: Vector, gamma: Real, delta: Real, side: c_int] [];
    product_setup: ProductSetup = [] [y: Vector, f: Vector] [];
    product: Product = [v: Vector, jv: Vector] [y: Vector, f: Vector] [scratch: Vector];
    local: Local = [length: Index] [y: Vector, g: Vector] [];
    exchange: Exchange = [length: Index] [y: Vector] [];
}
