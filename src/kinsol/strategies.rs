//! Ready ways to adapt Anderson's acceleration while it runs.

use crate::kernels::vector::sum;
use crate::linear::givens::sum_of_squares;
use crate::runtime::{Fault, Real};
use crate::vector::Vector;

/// A column goes if the sine of its angle to the newer ones is below this.
const LEAST_SINE: Real = 0.1;

/// β = 0.9 − θ / 2, where the gain θ is the share of f = g − u that the least-squares step leaves.
///
/// Evans, Pollock, Rebholz and Xiao, SIAM J. Numer. Anal. 58 (2020).
pub fn gain_damping(u: Vector, g: Vector, projections: &[Real]) -> Result<Real, Fault> {
    let space = u.space().with(g);
    let square = if projections.is_empty() {
        1.0
    } else if space.is_host() {
        space.sum(|block| sum(block.host_cells_of([g, u]), |[g, u]| (g - u) * (g - u)))
    } else {
        let f = u.duplicate()?;
        space.linear_sum(1.0, g, -1.0, u, *f);
        space.dot(*f, *f)
    };
    // Rounding may leave less than nothing, and f = 0 leaves a NaN: `max` makes both 0.
    let gain = (1.0 - sum_of_squares(projections) / square).max(0.0).sqrt();
    Ok(0.9 - 0.5 * gain)
}

/// Which columns, given oldest first, nearly depend on the newer ones that stay.
///
/// This is the angle filter of Pollock and Rebholz, SIAM J. Sci. Comput. 45 (2023). The angles come
/// from a Cholesky factor of the columns' products, which is accurate since none that stays is
/// small.
pub fn nearly_dependent(columns: &[Vector]) -> Vec<bool> {
    let Some(first) = columns.first() else { return Vec::new() };
    let n = columns.len();
    let mut products = vec![0.0; n * n];
    first.space().accumulate(&mut products, |block, sums| {
        for (i, row) in sums.chunks_mut(n).enumerate() {
            block.add_dots([columns[i]], &columns[i..], &mut row[i..]);
        }
    });

    let mut goes = vec![false; n];
    for pivot in (0..n).rev() {
        // Right of the diagonal, a row holds its coordinates along the newer columns that stay.
        let (older, row) = products.split_at_mut(pivot * n);
        let removed: Real = (pivot + 1..n).filter(|&j| !goes[j]).map(|j| row[j] * row[j]).sum();
        let left = row[pivot] - removed;
        goes[pivot] = left <= LEAST_SINE * LEAST_SINE * row[pivot];
        if goes[pivot] {
            continue;
        }
        for other in older.chunks_mut(n) {
            let shared: Real =
                (pivot + 1..n).filter(|&j| !goes[j]).map(|j| other[j] * row[j]).sum();
            other[pivot] = (other[pivot] - shared) / left.sqrt();
        }
    }
    goes
}
