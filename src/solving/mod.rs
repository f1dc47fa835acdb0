//! What the packages share.

#![forbid(unsafe_code)]

pub mod constraints;
pub mod diagnosis;
pub mod linear;
pub mod roots;
pub mod sensitivity;
pub mod statistics;
pub mod stop_time;
pub mod weights;

/// `vec![value; length]`, for a length that may not fit in memory.
fn filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>, std::collections::TryReserveError> {
    let mut values = Vec::new();
    values.try_reserve_exact(length)?;
    values.resize(length, value);
    Ok(values)
}
