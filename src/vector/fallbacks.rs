//! Expressions on foreign vectors: by their fused operations if they have them.

use std::ffi::c_int;

use smallvec::{SmallVec, smallvec};

use super::builtin::has_stale_local_dots;
use super::table::entry;
use super::{N_Vector, Term, Vector};
use crate::runtime::{Array, Fault, Real, SUNErrCode, abandon};

type List<T> = SmallVec<[T; 24]>;

fn succeed(code: SUNErrCode, operation: &'static str) {
    Fault::check(code, operation).unwrap_or_else(|fault| abandon(fault));
}

/// z = Σ c x, for at least one term.
pub(super) fn combine(terms: &[Term], z: Vector) {
    if terms[1..].iter().any(|term| term.1 == z) {
        return combine_into_term(terms, z);
    }
    match (terms, z.table().nvlinearcombination.get()) {
        (&[(c, x)], _) => entry!(z, nvscale)(c, Some(x), Some(z)),
        ([_, _, _, ..], Some(_)) => combine_fused(terms, z),
        _ => {
            let (linear_sum, z) = (entry!(z, nvlinearsum), Some(z));
            linear_sum(terms[0].0, Some(terms[0].1), terms[1].0, Some(terms[1].1), z);
            terms[2..].iter().for_each(|&(c, x)| linear_sum(c, Some(x), 1.0, z, z));
        }
    }
}

#[inline(never)]
fn combine_fused(terms: &[Term], z: Vector) {
    let (mut c, mut xs) = (List::new(), List::new());
    for term in terms {
        c.push(term.0);
        xs.push(term.1);
    }
    let (count, c, xs) = (xs.len() as c_int, Array::of_mut(&mut c), Array::of_vectors(&xs));
    succeed(entry!(z, nvlinearcombination)(count, c, xs, Some(z)), "N_VLinearCombination");
}

/// Tables allow z only as the first term, so it is moved there.
#[inline(never)]
fn combine_into_term(terms: &[Term], z: Vector) {
    let mut ordered = List::new();
    ordered.push((0.0, z));
    for &(c, x) in terms {
        if x == z { ordered[0].0 += c } else { ordered.push((c, x)) }
    }
    combine(&ordered, z);
}

/// Returns whether the vector has the fused operation.
pub(super) fn try_scale_add_multi(a: &[Real], x: Vector, ys: &[Vector], zs: &[Vector]) -> bool {
    let fused = x.table().nvscaleaddmulti.get().filter(|_| !a.is_empty());
    let (count, ys, zs) = (a.len() as c_int, Array::of_vectors(ys), Array::of_vectors(zs));
    let code = fused.map(|fused| fused(count, Array::of_shared(a), Some(x), ys, zs));
    code.inspect(|&code| succeed(code, "N_VScaleAddMulti")).is_some()
}

/// Returns whether the vector can take all the products in one global reduction.
pub(super) fn try_add_dots(x: Vector, ys: &[Vector], sums: &mut [Real]) -> bool {
    let (table, count) = (x.table(), ys.len() as c_int);
    let mut products: List<Real> = smallvec![0.0; ys.len()];
    let (columns, results) = (Array::of_vectors(ys), Array::of_mut(&mut products));
    match (
        table.nvdotprodmulti.get(),
        table.nvdotprodmultilocal.get(),
        table.nvdotprodmultiallreduce.get(),
    ) {
        _ if ys.len() < 2 => return false,
        (Some(fused), ..) => succeed(fused(count, Some(x), columns, results), "N_VDotProdMulti"),
        (None, Some(local), Some(reduce)) if !has_stale_local_dots(x) => {
            succeed(local(count, Some(x), columns, results), "N_VDotProdMultiLocal");
            succeed(reduce(count, Some(x), results), "N_VDotProdMultiAllReduce");
        }
        _ => return false,
    }
    sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
    true
}

/// Whether vectors like `x` can take all their norms in one global reduction.
pub(super) fn pools_norms(x: Vector, mask: N_Vector) -> bool {
    match mask {
        Some(_) => x.table().nvwrmsnormmaskvectorarray.get().is_some(),
        None => x.table().nvwrmsnormvectorarray.get().is_some(),
    }
}

/// For vectors that [`pools_norms`] accepts.
pub(super) fn wrms_norms(xs: &[Vector], ws: &[Vector], mask: N_Vector, norms: &mut [Real]) {
    let (first, count, norms) = (xs[0], xs.len() as c_int, Array::of_mut(norms));
    let (xs, ws) = (Array::of_vectors(xs), Array::of_vectors(&ws[..xs.len()]));
    if mask.is_some() {
        let code = entry!(first, nvwrmsnormmaskvectorarray)(count, xs, ws, mask, norms);
        succeed(code, "N_VWrmsNormMaskVectorArray");
    } else {
        succeed(
            entry!(first, nvwrmsnormvectorarray)(count, xs, ws, norms),
            "N_VWrmsNormVectorArray",
        );
    }
}
