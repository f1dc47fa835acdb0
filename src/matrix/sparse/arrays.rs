//! Compressed sparse storage, as the user has left it. A *line* is a column of a CSC matrix or a row
//! of a CSR matrix, so each algorithm serves both.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ops::Range;

use super::Compressed;
use crate::runtime::{Index, Real};

/// What is wrong with the index arrays of a sparse matrix.
#[derive(Debug, thiserror::Error)]
pub enum Malformed {
    #[error("the first index pointer is {0}, not 0")]
    Start(Index),
    #[error("index pointer {0} is less than the one before")]
    Decreasing(usize),
    #[error("the index pointers count {used} entries, but there is room for {room}")]
    Overfull { used: usize, room: usize },
    #[error("index value {position} is {index}, which is not in 0..{length}")]
    OutOfRange { position: usize, index: Index, length: usize },
}

#[derive(Clone, Copy)]
pub struct Arrays<'a> {
    /// The length of a line.
    pub length: usize,
    /// Line `k` has the entries from `starts[k]` up to `starts[k + 1]`.
    pub starts: &'a [Cell<Index>],
    pub indices: &'a [Cell<Index>],
    pub values: &'a [Cell<Real>],
}

/// The indices and the values of a line.
type Line<'a> = (&'a [Cell<Index>], &'a [Cell<Real>]);

impl<'a> Arrays<'a> {
    /// Checks the structure, and drops the room that it does not use.
    pub fn checked(self) -> Result<Compressed<'a>, Malformed> {
        let Self { length, starts, indices, values } = self;
        if starts[0].get() != 0 {
            return Err(Malformed::Start(starts[0].get()));
        }
        if let Some(k) =
            first_negative(&starts[1..], starts, |next, start| next | next.wrapping_sub(start))
        {
            return Err(Malformed::Decreasing(k + 1));
        }
        let used = starts[self.lines()].get() as usize;
        let indices =
            indices.get(..used).ok_or(Malformed::Overfull { used, room: indices.len() })?;
        let last = length as Index - 1;
        if let Some(position) = first_negative(indices, indices, |i, _| i | last.wrapping_sub(i)) {
            return Err(Malformed::OutOfRange { position, index: indices[position].get(), length });
        }
        Ok(Compressed(Self { indices, values: &values[..used], ..self }))
    }

    pub fn lines(self) -> usize {
        self.starts.len() - 1
    }

    /// Where the entries of line `k` are stored.
    #[inline]
    pub fn span(self, k: usize) -> Range<usize> {
        self.starts[k].get() as usize..self.starts[k + 1].get() as usize
    }

    /// Puts a one on the diagonal of the `lacking` lines, in the order of the indices, by moving the
    /// later entries up. The structure is sound, and there is room for them.
    pub fn insert_ones(self, mut lacking: &[usize]) {
        let move_up = |places: Range<usize>, by: usize| {
            for place in places.rev() {
                self.indices[place + by].set(self.indices[place].get());
                self.values[place + by].set(self.values[place].get());
            }
        };
        for k in (0..self.lines()).rev() {
            let Some((&last, earlier)) = lacking.split_last() else { return };
            let (mut rest, by) = (self.span(k), lacking.len());
            self.starts[k + 1].set((rest.end + by) as Index);
            if last == k {
                let is_beyond = |&place: &usize| self.indices[place].get() as usize > k;
                let split = rest.clone().find(is_beyond).unwrap_or(rest.end);
                move_up(split..rest.end, by);
                self.indices[split + by - 1].set(k as Index);
                self.values[split + by - 1].set(1.0);
                (rest.end, lacking) = (split, earlier);
            }
            move_up(rest, lacking.len());
        }
    }

    /// `y = Σₖ x[k] · line k`, or `None`, with `y` unfinished, if the structure is malformed.
    pub fn combine_lines(self, x: &[Cell<Real>], y: &[Cell<Real>]) -> Option<()> {
        y.iter().for_each(|y| y.set(0.0));
        for (line, x) in self.each_line().zip(x) {
            let ((indices, values), x) = (line?, x.get());
            for (i, value) in indices.iter().zip(values) {
                y.get(i.get() as usize)?.update(|sum| sum + value.get() * x);
            }
        }
        Some(())
    }

    /// `y[k] = line k · x`, likewise.
    pub fn dot_lines(self, x: &[Cell<Real>], y: &[Cell<Real>]) -> Option<()> {
        for (line, y) in self.each_line().zip(y) {
            let ((indices, values), mut sum) = (line?, 0.0);
            for (i, value) in indices.iter().zip(values) {
                sum += value.get() * x.get(i.get() as usize)?.get();
            }
            y.set(sum);
        }
        Some(())
    }

    /// Each line, or `None` for one that lies outside the storage.
    #[inline]
    fn each_line(self) -> impl Iterator<Item = Option<Line<'a>>> {
        let values = &self.values[..self.indices.len()];
        self.starts.windows(2).map(move |ends| {
            let span = ends[0].get() as usize..ends[1].get() as usize;
            self.indices.get(span.clone()).zip(values.get(span))
        })
    }
}

/// Where `margin` of a pair is first negative. Mostly it is nowhere, which SIMD shows at once.
#[inline(always)]
fn first_negative(
    a: &[Cell<Index>],
    b: &[Cell<Index>],
    margin: impl Fn(Index, Index) -> Index,
) -> Option<usize> {
    let margins = || a.iter().zip(b).map(|(a, b)| margin(a.get(), b.get()));
    let signs = margins().fold(0, |signs, margin| signs | margin);
    if signs < 0 { margins().position(|margin| margin < 0) } else { None }
}
