//! Several vectors seen as one, so that a nonlinear solver can correct sensitivities together.
//!
//! Dot products add over the parts. Each norm is that of the worst part.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use crate::kernels::vector::{larger, smaller};
use crate::runtime::{
    Fault, Handle, Index, Owned, Real, Required, abandon, evaluate, require, sunbooleantype,
};
use crate::vector::{
    _generic_N_Vector, _generic_N_Vector_Ops, N_Vector, OwnedVector, Space, Vector,
};

pub struct Bundle {
    parts: Vec<Cell<Vector>>,
    /// A clone's own parts.
    _storage: Vec<OwnedVector>,
}

impl Bundle {
    /// A vector that stands for these, which it does not own.
    pub fn wrap(parts: &[Vector]) -> Result<OwnedVector, Fault> {
        Self::assemble(parts.iter().copied().map(Cell::new).collect(), Vec::new())
    }

    fn assemble(parts: Vec<Cell<Vector>>, storage: Vec<OwnedVector>) -> Result<OwnedVector, Fault> {
        require!(!parts.is_empty(), "the number of vectors is 0, but must be at least 1");
        let context = parts[0].get().sunctx.get().required("the vector's context")?;
        let vector = _generic_N_Vector::with_ops(context, &operations())?;
        vector.content.set(Handle::allocate(Self { parts, _storage: storage })?.into());
        Ok(vector)
    }

    /// The parts of a bundle, which may be set to other vectors; `None` for any other vector.
    #[inline]
    pub fn parts<'a>(vector: Vector) -> Option<&'a [Cell<Vector>]> {
        let ours: extern "C-unwind" fn(N_Vector) = destroy;
        std::ptr::fn_addr_eq(vector.table().nvdestroy.get()?, ours).then_some(())?;
        // SAFETY: our destructor goes with our content.
        Some(&unsafe { vector.content.get().cast::<Self>() }?.object().parts)
    }

    /// The norm of a bundle, or of any other vector, under weights like it.
    pub fn wrms_norm(x: Vector, weights: Vector) -> Real {
        let listed = |whole: Vector| -> SmallVec<[Vector; 16]> {
            Self::parts(whole)
                .map_or(smallvec![whole], |parts| parts.iter().map(Cell::get).collect())
        };
        let (xs, ws) = (listed(x), listed(weights));
        if xs.len() != ws.len() {
            abandon(Fault::Length { what: "a bundle", found: ws.len(), expected: xs.len() });
        }
        xs[0].space().with(ws[0]).largest_wrms_norm(&xs, &ws, None)
    }
}

#[inline(never)]
extern "C-unwind" fn destroy(vector: N_Vector) {
    let Some(vector) = vector else { return };
    // SAFETY: the caller gives up a vector whose content, if it has one, is a bundle.
    unsafe {
        vector.content.get().cast::<Bundle>().inspect(|bundle| bundle.free());
        vector.free();
    }
}

fn parts_of<'a>(vector: N_Vector) -> Result<&'a [Cell<Vector>], Fault> {
    vector.and_then(Bundle::parts).ok_or(Fault::WrongObject("bundle of sensitivity vectors"))
}

fn context_of(vector: N_Vector) -> crate::runtime::SUNContext {
    vector?.sunctx.get()
}

extern "C-unwind" fn clone(vector: N_Vector) -> N_Vector {
    evaluate(context_of(vector), || {
        let copies = parts_of(vector)?.iter().map(|part| part.get().duplicate());
        let storage = copies.collect::<Result<Vec<_>, _>>()?;
        let parts = storage.iter().map(|part| Cell::new(**part)).collect();
        Bundle::assemble(parts, storage).map(Owned::release)
    })
}

/// Merges what the work returns for each set of matching parts; NaN if the vectors do not match.
fn fold<const K: usize>(
    vectors: [N_Vector; K],
    merge: fn(Real, Real) -> Real,
    work: &dyn Fn(Space, [Vector; K]) -> Real,
) -> Real {
    let total = evaluate(context_of(vectors[0]), || {
        let mut bundles: [&[Cell<Vector>]; K] = [&[]; K];
        for k in 0..K {
            bundles[k] = parts_of(vectors[k])?;
            let (found, expected) = (bundles[k].len(), bundles[0].len());
            if found != expected {
                return Err(Fault::Length { what: "a bundle", found, expected });
            }
        }
        let space = bundles[0][0].get().space();
        let values =
            (0..bundles[0].len()).map(|i| work(space, bundles.map(|parts| parts[i].get())));
        Ok(values.reduce(merge))
    });
    total.flatten().unwrap_or(Real::NAN)
}

fn each<const K: usize>(vectors: [N_Vector; K], work: impl Fn(Space, [Vector; K])) {
    fold(vectors, larger, &|space, parts| {
        work(space, parts);
        0.0
    });
}

fn all<const K: usize>(
    vectors: [N_Vector; K],
    test: impl Fn(Space, [Vector; K]) -> bool,
) -> sunbooleantype {
    (fold(vectors, smaller, &|space, parts| test(space, parts).into()) == 1.0).into()
}

/// Defines each entry of the table, and the table.
macro_rules! table {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $body:expr;)*) => {
        fn operations() -> _generic_N_Vector_Ops {
            $(extern "C-unwind" fn $name($($argument: $type),*) $(-> $result)? { $body })*
            _generic_N_Vector_Ops {
                nvclone: Cell::new(Some(clone)),
                nvdestroy: Cell::new(Some(destroy)),
                $($name: Cell::new(Some($name)),)*
                .._generic_N_Vector_Ops::empty()
            }
        }
    };
}

type V = N_Vector;

table! {
    nvgetlength(x: V) -> Index =
        fold([x], |a, b| a + b, &|_, [x]| x.length().unwrap_or(0) as Real) as Index;
    nvlinearsum(a: Real, x: V, b: Real, y: V, z: V) =
        each([x, y, z], |s, [x, y, z]| s.linear_sum(a, x, b, y, z));
    nvconst(c: Real, z: V) = each([z], |s, [z]| s.fill(c, z));
    nvprod(x: V, y: V, z: V) = each([x, y, z], |s, [x, y, z]| s.product(x, y, z));
    nvdiv(x: V, y: V, z: V) = each([x, y, z], |s, [x, y, z]| s.quotient(x, y, z));
    nvscale(c: Real, x: V, z: V) = each([x, z], |s, [x, z]| s.scale(c, x, z));
    nvabs(x: V, z: V) = each([x, z], |s, [x, z]| s.abs(x, z));
    nvinv(x: V, z: V) = each([x, z], |s, [x, z]| s.inverse(x, z));
    nvaddconst(x: V, b: Real, z: V) = each([x, z], |s, [x, z]| s.add_constant(x, b, z));
    nvcompare(c: Real, x: V, z: V) = each([x, z], |s, [x, z]| s.compare(c, x, z));
    nvdotprod(x: V, y: V) -> Real = fold([x, y], |a, b| a + b, &|s, [x, y]| s.dot(x, y));
    nvmaxnorm(x: V) -> Real = fold([x], larger, &|s, [x]| s.max_norm(x));
    nvwrmsnorm(x: V, w: V) -> Real = evaluate(context_of(x), || Ok(Bundle::wrms_norm(x.required("x")?, w.required("w")?))).unwrap_or(Real::NAN);
    nvwrmsnormmask(x: V, w: V, mask: V) -> Real =
        fold([x, w, mask], larger, &|s, [x, w, mask]| s.masked_wrms_norm(x, w, mask));
    nvwl2norm(x: V, w: V) -> Real = fold([x, w], larger, &|s, [x, w]| s.wl2_norm(x, w));
    nvl1norm(x: V) -> Real = fold([x], larger, &|s, [x]| s.l1_norm(x));
    nvmin(x: V) -> Real = fold([x], smaller, &|s, [x]| s.min(x));
    nvminquotient(x: V, y: V) -> Real = fold([x, y], smaller, &|s, [x, y]| s.min_quotient(x, y));
    nvinvtest(x: V, z: V) -> sunbooleantype = all([x, z], |s, [x, z]| s.try_inverse(x, z));
    nvconstrmask(c: V, x: V, marks: V) -> sunbooleantype =
        all([c, x, marks], |s, [c, x, marks]| s.check_constraints(c, x, marks));
}
