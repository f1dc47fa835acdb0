//! Explicit MIS and MRI-GARK methods (Sandu, SIAM J. Numer. Anal. 57, 2019).

use super::Published;
use crate::arkode::mri::coupling::Family;

/// Euler's method.
#[rustfmt::skip]
pub const FORWARD_EULER: Published = Published {
    family: Family::Explicit,
    orders: (1, 0),
    c: &[0.0, 1.0],
    omega: &[&[
        &[1.0],
    ]],
    gamma: &[],
};

/// The explicit midpoint rule.
#[rustfmt::skip]
pub const ERK22A: Published = Published {
    family: Family::Explicit,
    orders: (2, 1),
    c: &[0.0, 0.5, 1.0],
    omega: &[&[
        &[0.5],
        &[-0.5, 1.0],
        &[0.5],
    ]],
    gamma: &[],
};

/// Heun's method.
#[rustfmt::skip]
pub const ERK22B: Published = Published {
    family: Family::Explicit,
    orders: (2, 1),
    c: &[0.0, 1.0, 1.0],
    omega: &[&[
        &[1.0],
        &[-0.5, 0.5],
    ]],
    gamma: &[],
};

/// Ralston's second-order method.
#[rustfmt::skip]
pub const RALSTON2: Published = Published {
    family: Family::Explicit,
    orders: (2, 1),
    c: &[0.0, 2.0 / 3.0, 1.0],
    omega: &[&[
        &[2.0 / 3.0],
        &[-5.0 / 12.0, 3.0 / 4.0],
        &[1.0 / 3.0],
    ]],
    gamma: &[],
};

/// The MIS method on Knoth and Wolke's table.
#[rustfmt::skip]
pub const KW3: Published = Published {
    family: Family::Explicit,
    orders: (3, 0),
    c: &[0.0, 1.0 / 3.0, 3.0 / 4.0, 1.0],
    omega: &[&[
        &[1.0 / 3.0],
        &[-25.0 / 48.0, 15.0 / 16.0],
        &[17.0 / 48.0, -51.0 / 80.0, 8.0 / 15.0],
    ]],
    gamma: &[],
};

/// Three stages of equal length.
#[rustfmt::skip]
pub const ERK33A: Published = Published {
    family: Family::Explicit,
    orders: (3, 2),
    c: &[0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0],
    omega: &[&[
        &[1.0 / 3.0],
        &[-1.0 / 3.0, 2.0 / 3.0],
        &[0.0, -2.0 / 3.0, 1.0],
        &[1.0 / 12.0, -1.0 / 3.0, 7.0 / 12.0],
    ], &[
        &[],
        &[],
        &[1.0 / 2.0, 0.0, -1.0 / 2.0],
    ]],
    gamma: &[],
};

/// Ralston's third-order method.
#[rustfmt::skip]
pub const RALSTON3: Published = Published {
    family: Family::Explicit,
    orders: (3, 2),
    c: &[0.0, 1.0 / 2.0, 3.0 / 4.0, 1.0],
    omega: &[&[
        &[1.0 / 2.0],
        &[-11.0 / 4.0, 3.0],
        &[47.0 / 36.0, -1.0 / 6.0, -8.0 / 9.0],
        &[1.0 / 40.0, 7.0 / 40.0, 1.0 / 20.0],
    ], &[
        &[],
        &[9.0 / 2.0, -9.0 / 2.0],
        &[-13.0 / 6.0, -1.0 / 2.0, 8.0 / 3.0],
    ]],
    gamma: &[],
};

/// Five stages of equal length.
#[rustfmt::skip]
pub const ERK45A: Published = Published {
    family: Family::Explicit,
    orders: (4, 3),
    c: &[0.0, 0.2, 0.4, 0.6, 0.8, 1.0],
    omega: &[&[
        &[0.2],
        &[-53.0 / 16.0, 281.0 / 80.0],
        &[-36562993.0 / 71394880.0, 34903117.0 / 17848720.0, -88770499.0 / 71394880.0],
        &[-7631593.0 / 71394880.0, -166232021.0 / 35697440.0, 6068517.0 / 1519040.0,
          8644289.0 / 8924360.0],
        &[277061.0 / 303808.0, -209323.0 / 1139280.0, -1360217.0 / 1139280.0,
          -148789.0 / 56964.0, 147889.0 / 45120.0],
        &[-88227.0 / 47470.0, 756870829.0 / 340217490.0, -713704111.0 / 1360869960.0,
          -31967827.0 / 340217490.0, 129673.0 / 286680.0],
    ], &[
        &[],
        &[503.0 / 80.0, -503.0 / 80.0],
        &[-1365537.0 / 35697440.0, 4963773.0 / 7139488.0, -1465833.0 / 2231090.0],
        &[66974357.0 / 35697440.0, 21445367.0 / 7139488.0, -3.0, -8388609.0 / 4462180.0],
        &[-18227.0 / 7520.0, 2.0, 1.0, 5.0, -41933.0 / 7520.0],
        &[6213.0 / 1880.0, -6213.0 / 1880.0],
    ]],
    gamma: &[],
};
