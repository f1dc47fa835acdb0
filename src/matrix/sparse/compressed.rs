//! Arithmetic on well-formed sparse matrices.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ops::Deref;

use super::arrays::Arrays;
use crate::runtime::{Index, Real};

/// Arrays whose structure has been [checked](Arrays::checked), and that have no unused room.
#[derive(Clone, Copy)]
pub struct Compressed<'a>(pub(super) Arrays<'a>);

impl<'a> Deref for Compressed<'a> {
    type Target = Arrays<'a>;

    fn deref(&self) -> &Arrays<'a> {
        &self.0
    }
}

impl<'a> Compressed<'a> {
    /// The entries of line `k`, each with its index.
    #[inline]
    pub fn line(self, k: usize) -> impl Iterator<Item = (usize, &'a Cell<Real>)> {
        let indices = self.0.indices[self.span(k)].iter().map(|index| index.get() as usize);
        indices.zip(&self.0.values[self.span(k)])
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
    pub(super) fn write_to(&self, storage: Arrays) {
        storage.starts.iter().zip(&self.starts).for_each(|(to, &start)| to.set(start as Index));
        for (place, &(index, value)) in self.entries.iter().enumerate() {
            storage.indices[place].set(index as Index);
            storage.values[place].set(value);
        }
    }
}
