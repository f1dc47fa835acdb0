//! Expressions on foreign vectors: by their fused operations if they have them.

use std::ffi::c_int;

use smallvec::{SmallVec, smallvec};

use super::table::entry;
use super::{Term, Vector};
use crate::runtime::{Array, Fault, Real, SUNErrCode, abandon};

type List<T> = SmallVec<[T; 24]>;

fn succeed(code: SUNErrCode, operation: &'static str) {
    Fault::check(code, operation).unwrap_or_else(|fault| abandon(fault));
}

/// z = Σ c x, for at least one term. Tables allow z only as the first term, so it is moved there.
pub(super) fn combine(terms: impl Iterator<Item = Term>, z: Vector) {
    let (mut c, mut xs) = (List::new(), List::new());
    for (coefficient, x) in terms {
        if x == z && xs.first() == Some(&z) {
            c[0] += coefficient;
        } else if x == z {
            c.insert(0, coefficient);
            xs.insert(0, x);
        } else {
            c.push(coefficient);
            xs.push(x);
        }
    }
    let linear_sum = |a, x, b, y| entry!(z, nvlinearsum)(a, Some(x), b, Some(y), Some(z));
    match (xs.len(), z.table().nvlinearcombination.get()) {
        (1, _) => entry!(z, nvscale)(c[0], Some(xs[0]), Some(z)),
        (count @ 3.., Some(fused)) => {
            let code =
                fused(count as c_int, Array::of_mut(&mut c), Array::of_vectors(&xs), Some(z));
            succeed(code, "N_VLinearCombination");
        }
        _ => {
            linear_sum(c[0], xs[0], c[1], xs[1]);
            c.iter().zip(&xs).skip(2).for_each(|(&c, &x)| linear_sum(c, x, 1.0, z));
        }
    }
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
        (None, Some(local), Some(reduce)) => {
            succeed(local(count, Some(x), columns, results), "N_VDotProdMultiLocal");
            succeed(reduce(count, Some(x), results), "N_VDotProdMultiAllReduce");
        }
        _ => return false,
    }
    sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
    true
}
