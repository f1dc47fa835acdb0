//! The fused and array operations of every built-in kind, and of any vector that lacks its own.

use std::cell::Cell;
use std::ffi::c_int;

use smallvec::{SmallVec, smallvec};

use super::Arithmetic;
use crate::runtime::{
    Array, Fault, Object, Real, Reduction, Required, SUNErrCode, attempt, require,
};
use crate::vector::{Block, N_Vector, Space, Terms, Vector, given, vector_count};

type Sums = SmallVec<[Real; 16]>;

fn vectors<'a>(nvec: c_int, array: Array<N_Vector>) -> Result<&'a [Vector], Fault> {
    given(array, vector_count(nvec)?)
}

fn rows<'a>(
    nsum: c_int,
    nvec: c_int,
    array: Array<Array<N_Vector>>,
) -> Result<SmallVec<[&'a [Vector]; 8]>, Fault> {
    array.slice(vector_count(nsum)?)?.iter().map(|&row| vectors(nvec, row)).collect()
}

/// The vector whose table decides an operation on an array.
pub fn first_of(nvec: c_int, array: Array<N_Vector>) -> N_Vector {
    *array.slice(nvec.clamp(0, 1) as usize).ok()?.first()?
}

fn on_arrays<K: Arithmetic>(
    nvec: c_int,
    array: Array<N_Vector>,
    work: impl FnOnce(Space, &[Vector]) -> Result<(), Fault>,
) -> SUNErrCode {
    if nvec == 0 {
        return 0;
    }
    attempt(first_of(1, array).and_then(|first| first.sunctx.get()), || {
        let vectors = vectors(nvec, array)?;
        work(K::space(vectors[0]), vectors)
    })
}

fn store_sums(
    space: Space,
    nvec: c_int,
    results: Array<Real>,
    work: impl Fn(&Block, &mut [Real]),
) -> Result<(), Fault> {
    let places = results.cells(vector_count(nvec)?)?;
    let mut sums: Sums = smallvec![0.0; places.len()];
    space.accumulate(&mut sums, work);
    places.iter().zip(sums).for_each(|(place, sum)| place.set(sum));
    Ok(())
}

fn store_norms(
    space: Space,
    nvec: c_int,
    results: Array<Real>,
    mean_square: impl Fn(&Block, usize) -> Real,
) -> Result<(), Fault> {
    store_sums(space, nvec, results, |block, sums| {
        sums.iter_mut().enumerate().for_each(|(i, sum)| *sum += mean_square(block, i));
    })?;
    results.cells(vector_count(nvec)?)?.iter().for_each(|result| result.update(Real::sqrt));
    Ok(())
}

/// `z = the sum of c[i] X[i]`
pub extern "C-unwind" fn linear_combination<K: Arithmetic>(
    nvec: c_int,
    c: Array<Real>,
    X: Array<N_Vector>,
    z: N_Vector,
) -> SUNErrCode {
    z.call(|z| {
        require!(nvec > 0, "a combination needs at least one vector, not {nvec}");
        let mut terms = Terms::new();
        c.slice(vector_count(nvec)?)?
            .iter()
            .zip(vectors(nvec, X)?)
            .for_each(|(&c, &x)| terms.push((c, x)));
        K::space(z).combine(&terms, z);
        Ok(())
    })
}

/// `Z[i] = a[i] x + Y[i]`
pub extern "C-unwind" fn scale_add_multi<K: Arithmetic>(
    nvec: c_int,
    a: Array<Real>,
    x: N_Vector,
    Y: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    x.call(|x| {
        K::space(x).scale_add_multi(
            a.slice(vector_count(nvec)?)?,
            x,
            vectors(nvec, Y)?,
            vectors(nvec, Z)?,
        );
        Ok(())
    })
}

/// The dot product of x with each `Y[i]`.
pub extern "C-unwind" fn dots<K: Arithmetic>(
    nvec: c_int,
    x: N_Vector,
    Y: Array<N_Vector>,
    dotprods: Array<Real>,
) -> SUNErrCode {
    x.call(|x| {
        let ys = vectors(nvec, Y)?;
        store_sums(K::space(x), nvec, dotprods, |block, sums| block.add_dots([x], ys, sums))
    })
}

/// `Z[i] = a X[i] + b Y[i]`
pub extern "C-unwind" fn linear_sum_each<K: Arithmetic>(
    nvec: c_int,
    a: Real,
    X: Array<N_Vector>,
    b: Real,
    Y: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, Z, |space, zs| {
        for ((&x, &y), &z) in vectors(nvec, X)?.iter().zip(vectors(nvec, Y)?).zip(zs) {
            space.linear_sum(a, x, b, y, z);
        }
        Ok(())
    })
}

/// `Z[i] = c[i] X[i]`
pub extern "C-unwind" fn scale_each<K: Arithmetic>(
    nvec: c_int,
    c: Array<Real>,
    X: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, Z, |space, zs| {
        for ((&c, &x), &z) in c.slice(zs.len())?.iter().zip(vectors(nvec, X)?).zip(zs) {
            space.scale(c, x, z);
        }
        Ok(())
    })
}

/// `Z[i] = c`
pub extern "C-unwind" fn fill_each<K: Arithmetic>(
    nvec: c_int,
    c: Real,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, Z, |space, zs| {
        zs.iter().for_each(|&z| space.fill(c, z));
        Ok(())
    })
}

/// The weighted root-mean-square norm of each `X[i]`.
pub extern "C-unwind" fn wrms_norm_each<K: Arithmetic>(
    nvec: c_int,
    X: Array<N_Vector>,
    W: Array<N_Vector>,
    nrm: Array<Real>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, X, |space, xs| {
        let ws = vectors(nvec, W)?;
        store_norms(space, nvec, nrm, |block, i| block.mean_square(xs[i], ws[i]))
    })
}

/// The masked weighted root-mean-square norm of each `X[i]`.
pub extern "C-unwind" fn masked_wrms_norm_each<K: Arithmetic>(
    nvec: c_int,
    X: Array<N_Vector>,
    W: Array<N_Vector>,
    id: N_Vector,
    nrm: Array<Real>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, X, |space, xs| {
        let (ws, mask) = (vectors(nvec, W)?, id.required("id")?);
        store_norms(space, nvec, nrm, |block, i| block.masked_mean_square(xs[i], ws[i], mask))
    })
}

/// `Z[j][i] = a[j] X[i] + Y[j][i]`
pub extern "C-unwind" fn scale_add_multi_each<K: Arithmetic>(
    nvec: c_int,
    nsum: c_int,
    a: Array<Real>,
    X: Array<N_Vector>,
    Y: Array<Array<N_Vector>>,
    Z: Array<Array<N_Vector>>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, X, |space, xs| {
        let (a, ys, zs) =
            (a.slice(vector_count(nsum)?)?, rows(nsum, nvec, Y)?, rows(nsum, nvec, Z)?);
        for (i, &x) in xs.iter().enumerate() {
            let [ys, zs] =
                [&ys, &zs].map(|rows| rows.iter().map(|row| row[i]).collect::<SmallVec<[_; 8]>>());
            space.scale_add_multi(a, x, &ys, &zs);
        }
        Ok(())
    })
}

/// `Z[i] = the sum over j of c[j] X[j][i]`
pub extern "C-unwind" fn linear_combination_each<K: Arithmetic>(
    nvec: c_int,
    nsum: c_int,
    c: Array<Real>,
    X: Array<Array<N_Vector>>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    on_arrays::<K>(nvec, Z, |space, zs| {
        require!(nsum > 0, "a combination needs at least one vector, not {nsum}");
        let (c, xs) = (c.slice(vector_count(nsum)?)?, rows(nsum, nvec, X)?);
        for (i, &z) in zs.iter().enumerate() {
            space.combine(&c.iter().zip(&xs).map(|(&c, row)| (c, row[i])).collect::<Terms>(), z);
        }
        Ok(())
    })
}

/// The dot product of x with each `Y[i]`, on this rank.
pub extern "C-unwind" fn local_dots<K: Arithmetic>(
    nvec: c_int,
    x: N_Vector,
    Y: Array<N_Vector>,
    dotprods: Array<Real>,
) -> SUNErrCode {
    x.call(|x| {
        let (space, ys) = (K::space(x).local(), vectors(nvec, Y)?);
        if space == Space::GENERAL {
            let local =
                x.table().nvdotprodlocal.get().ok_or(Fault::Unsupported("N_VDotProdLocal"))?;
            dotprods
                .cells(ys.len())?
                .iter()
                .zip(ys)
                .for_each(|(dot, &y)| dot.set(local(Some(x), Some(y))));
            return Ok(());
        }
        store_sums(space, nvec, dotprods, |block, sums| block.add_dots([x], ys, sums))
    })
}

/// Adds up local dot products over all ranks.
pub extern "C-unwind" fn reduce_dots<K: Arithmetic>(
    nvec_total: c_int,
    x: N_Vector,
    sum: Array<Real>,
) -> SUNErrCode {
    x.call(|x| {
        let places = sum.cells(vector_count(nvec_total)?)?;
        let mut sums: Sums = places.iter().map(Cell::get).collect();
        K::space(x).communicator().inspect(|comm| comm.reduce(Reduction::Sum, &mut sums));
        places.iter().zip(sums).for_each(|(place, sum)| place.set(sum));
        Ok(())
    })
}
