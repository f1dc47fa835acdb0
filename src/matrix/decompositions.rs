//! Cholesky and Householder QR factorizations of small dense matrices (Golub and Van Loan,
//! *Matrix Computations*, sections 4.2 and 5.2).

#![forbid(unsafe_code)]

use std::cell::Cell;

use crate::kernels::lu::arithmetic::{add_multiple, dot, scale_entries};
use crate::kernels::lu::{Block, Breakdown};
use crate::runtime::Real;

/// A = G Gᵀ, where G takes the place of the lower triangle. The upper triangle is not touched.
pub fn cholesky(a: Block) -> Result<(), Breakdown> {
    for j in 0..a.columns() {
        let column = &a.column(j)[j..];
        for k in 0..j {
            add_multiple(column, -a.at(j, k).get(), &a.column(k)[j..]);
        }
        let square = column[0].get();
        if square.is_nan() || square <= 0.0 {
            return Err(Breakdown { column: j });
        }
        scale_entries(column, 1.0 / square.sqrt(), column);
    }
    Ok(())
}

/// `x = (G Gᵀ)⁻¹ x`.
pub fn solve_cholesky(g: Block, x: &[Cell<Real>]) {
    for j in 0..x.len() {
        x[j].set(x[j].get() / g.at(j, j).get());
        add_multiple(&x[j + 1..], -x[j].get(), &g.column(j)[j + 1..]);
    }
    for j in (0..x.len()).rev() {
        x[j].set((x[j].get() - dot(&g.column(j)[j + 1..], &x[j + 1..])) / g.at(j, j).get());
    }
}

/// A = Q R, where Q is the product of the reflections I - βⱼ vⱼ vⱼᵀ. R takes the place of the upper
/// triangle, and each vⱼ, but for its leading one, goes below the diagonal.
pub fn householder_qr(a: Block, betas: &[Cell<Real>]) {
    for (j, beta) in betas.iter().enumerate() {
        let column = &a.column(j)[j..];
        let (head, tail) = (column[0].get(), &column[1..]);
        let tail_square = dot(tail, tail);
        if tail_square == 0.0 {
            beta.set(0.0);
            continue;
        }
        let norm = (head * head + tail_square).sqrt();
        // head - norm, without cancellation.
        let lead = if head > 0.0 { -tail_square / (head + norm) } else { head - norm };
        beta.set(-lead / norm);
        column[0].set(norm);
        scale_entries(tail, 1.0 / lead, tail);
        (j + 1..a.columns()).for_each(|k| reflect(beta.get(), tail, &a.column(k)[j..]));
    }
}

/// `x = Q x`, from the result of [`householder_qr`].
pub fn multiply_by_q(qr: Block, betas: &[Cell<Real>], x: &[Cell<Real>]) {
    for (j, beta) in betas.iter().enumerate().rev() {
        reflect(beta.get(), &qr.column(j)[j + 1..], &x[j..]);
    }
}

/// `x -= β v vᵀ x`, where v is a one followed by `tail`.
fn reflect(beta: Real, tail: &[Cell<Real>], x: &[Cell<Real>]) {
    let multiple = beta * (x[0].get() + dot(tail, &x[1..]));
    x[0].set(x[0].get() - multiple);
    add_multiple(&x[1..], -multiple, tail);
}
