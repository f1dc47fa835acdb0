//! Plane rotations, and the triangular solve that follows them.

use crate::runtime::Real;

/// The matrix [c -s; s c].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation {
    pub cosine: Real,
    pub sine: Real,
}

impl Rotation {
    /// The rotation that takes (a, b) to (r, 0). It squares only a ratio, so it cannot overflow.
    pub fn zeroing(a: Real, b: Real) -> Self {
        if b == 0.0 {
            Self { cosine: 1.0, sine: 0.0 }
        } else if b.abs() >= a.abs() {
            let cotangent = a / b;
            let sine = -1.0 / (1.0 + cotangent * cotangent).sqrt();
            Self { cosine: -sine * cotangent, sine }
        } else {
            let tangent = b / a;
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            Self { cosine, sine: -cosine * tangent }
        }
    }

    /// Likewise, with r ≥ 0.
    pub fn zeroing_upright(a: Real, b: Real) -> Self {
        let rotation = Self::zeroing(a, b);
        let sign = rotation.apply(a, b).0.signum();
        Self { cosine: sign * rotation.cosine, sine: sign * rotation.sine }
    }

    pub fn apply(self, a: Real, b: Real) -> (Real, Real) {
        (self.cosine * a - self.sine * b, self.sine * a + self.cosine * b)
    }

    /// Rotates entries `first` and `first + 1`.
    pub fn turn(self, values: &mut [Real], first: usize) {
        (values[first], values[first + 1]) = self.apply(values[first], values[first + 1]);
    }

    pub fn inverse(self) -> Self {
        Self { sine: -self.sine, ..self }
    }
}

/// Extends the QR factorization of a Hessenberg matrix by `column`, which has one entry below the
/// diagonal. Leaves the column of R there and returns the rotation that finished it.
pub fn triangulate(earlier: &[Rotation], column: &mut [Real]) -> Rotation {
    for (row, rotation) in earlier.iter().enumerate() {
        rotation.turn(column, row);
    }
    let diagonal = earlier.len();
    let rotation = Rotation::zeroing(column[diagonal], column[diagonal + 1]);
    rotation.turn(column, diagonal);
    rotation
}

/// Overwrites `b` with R⁻¹ b, for the upper triangular R whose entries are `r(row, column)`.
pub fn back_substitute(r: impl Fn(usize, usize) -> Real, b: &mut [Real]) {
    for column in (0..b.len()).rev() {
        let (above, rest) = b.split_at_mut(column);
        rest[0] /= r(column, column);
        for (row, entry) in above.iter_mut().enumerate() {
            *entry -= rest[0] * r(row, column);
        }
    }
}

/// Overwrites `b` with R⁻ᵀ b.
pub fn forward_substitute(r: impl Fn(usize, usize) -> Real, b: &mut [Real]) {
    for column in 0..b.len() {
        let known: Real = (0..column).map(|row| r(row, column) * b[row]).sum();
        b[column] = (b[column] - known) / r(column, column);
    }
}

pub fn sum_of_squares(values: &[Real]) -> Real {
    values.iter().map(|value| value * value).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotation_zeroes_the_second_entry_at_any_scale() {
        for scale in [1e-300, 1.0, 1e300] {
            for (a, b) in [(3.0, 4.0), (-4.0, 3.0), (0.0, -5.0), (5.0, 0.0)] {
                let (r, rest) = Rotation::zeroing(a * scale, b * scale).apply(a * scale, b * scale);
                assert!((r.abs() / scale - 5.0).abs() < 1e-14 && (rest / scale).abs() < 1e-14);
            }
        }
    }
}
