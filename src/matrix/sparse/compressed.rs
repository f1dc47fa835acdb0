//! Compressed sparse storage. A *line* is a column of a CSC matrix or a row of a CSR matrix, so
//! each algorithm serves both.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ops::Range;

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

/// The arrays of a matrix. Most methods need their structure to have been [checked](Self::checked).
#[derive(Clone, Copy)]
pub struct Compressed<'a> {
    /// The length of a line.
    pub length: usize,
    /// Line `k` has the entries from `starts[k]` up to `starts[k + 1]`.
    pub starts: &'a [Cell<Index>],
    pub indices: &'a [Cell<Index>],
    pub values: &'a [Cell<Real>],
}

/// The indices and the values of a line.
type Line<'a> = (&'a [Cell<Index>], &'a [Cell<Real>]);

impl<'a> Compressed<'a> {
    /// Checks the structure, and drops the room that it does not use.
    pub fn checked(self) -> Result<Self, Malformed> {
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
        Ok(Self { indices, values: &values[..used], ..self })
    }

    pub fn lines(self) -> usize {
        self.starts.len() - 1
    }

    /// Where the entries of line `k` are stored.
    #[inline]
    pub fn span(self, k: usize) -> Range<usize> {
        self.starts[k].get() as usize..self.starts[k + 1].get() as usize
    }

    /// The entries of line `k`, each with its index.
    #[inline]
    pub fn line(self, k: usize) -> impl Iterator<Item = (usize, &'a Cell<Real>)> {
        let indices = self.indices[self.span(k)].iter().map(|index| index.get() as usize);
        indices.zip(&self.values[self.span(k)])
    }

    pub fn has_pattern_of(self, other: Self) -> bool {
        self.starts == other.starts && self.indices == other.indices
    }

    /// Adds the identity to the stored entries, and returns the lines that have no diagonal entry.
    pub fn add_identity(self) -> Vec<usize> {
        let mut lacking = Vec::new();
        for k in 0..self.lines().min(self.length) {
            match self.line(k).find(|&(index, _)| index == k) {
                Some((_, entry)) => entry.set(entry.get() + 1.0),
                None => lacking.push(k),
            }
        }
        lacking
    }

    /// Puts a one on the diagonal of the `lacking` lines, in the order of the indices, by moving the
    /// later entries up. The storage has room for that.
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

    /// Adds `other` if it has no entry that `self` lacks, and says whether it did.
    pub fn add_in_place(self, other: Self) -> bool {
        let mut places = vec![usize::MAX; self.length];
        let mut targets = Vec::with_capacity(other.values.len());
        for k in 0..self.lines() {
            self.span(k).for_each(|place| places[self.indices[place].get() as usize] = place);
            targets.extend(other.line(k).map(|(index, _)| places[index]));
            if !targets[other.span(k)].iter().all(|place| self.span(k).contains(place)) {
                return false;
            }
        }
        for (place, addend) in targets.into_iter().zip(other.values) {
            self.values[place].set(self.values[place].get() + addend.get());
        }
        true
    }

    /// The sum, with the indices of each line in order.
    pub fn plus(self, other: Self) -> Assembly {
        let (mut result, mut line) = (Assembly::new(), Vec::new());
        for k in 0..self.lines() {
            line.clear();
            line.extend(self.line(k).chain(other.line(k)));
            line.sort_by_key(|&(index, _)| index);
            for addends in line.chunk_by(|a, b| a.0 == b.0) {
                result.push(addends[0].0, addends.iter().map(|(_, value)| value.get()).sum());
            }
            result.end_line();
        }
        result
    }

    /// The same matrix, stored the other way round: a counting sort by index.
    pub fn transposed(self) -> Assembly {
        let mut next = vec![0; self.length + 1];
        self.indices.iter().for_each(|index| next[index.get() as usize + 1] += 1);
        (0..self.length).for_each(|index| next[index + 1] += next[index]);
        let mut result =
            Assembly { starts: next.clone(), entries: vec![(0, 0.0); self.values.len()] };
        for k in 0..self.lines() {
            for (index, value) in self.line(k) {
                result.entries[next[index]] = (k, value.get());
                next[index] += 1;
            }
        }
        result
    }

    /// `y = Σₖ x[k] · line k`, or `None` if the structure, which need not be checked, is malformed.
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

/// A matrix that is being put together line by line.
pub struct Assembly {
    starts: Vec<usize>,
    entries: Vec<(usize, Real)>,
}

impl Assembly {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }

    pub(super) fn push(&mut self, index: usize, value: Real) {
        self.entries.push((index, value));
    }

    pub(super) fn end_line(&mut self) {
        self.starts.push(self.entries.len());
    }

    pub(super) fn count(&self) -> usize {
        self.entries.len()
    }

    /// Fills storage of the same shape that has room for all the entries.
    pub(super) fn write_to(&self, storage: Compressed) {
        storage.starts.iter().zip(&self.starts).for_each(|(to, &start)| to.set(start as Index));
        for (place, &(index, value)) in self.entries.iter().enumerate() {
            storage.indices[place].set(index as Index);
            storage.values[place].set(value);
        }
    }
}
