//! The backward problems of one forward run, by the indices that the user holds.

use std::cell::RefCell;
use std::ffi::c_int;

use crate::runtime::{Fault, Mem, Package, invalid};

pub struct Problems<B: Package>(RefCell<Vec<Mem<B>>>);

impl<B: Package> Default for Problems<B> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<B: Package> Problems<B> {
    /// Takes a problem over, and returns its index.
    pub fn add(&self, problem: Mem<B>) -> c_int {
        let mut problems = self.0.borrow_mut();
        problems.push(problem);
        problems.len() as c_int - 1
    }

    pub fn get(&self, which: c_int) -> Result<Mem<B>, Fault> {
        let problems = self.0.borrow();
        let problem = usize::try_from(which).ok().and_then(|index| problems.get(index).copied());
        let count = problems.len();
        problem.ok_or_else(|| invalid!("backward problem {which} is not among the {count} created"))
    }

    /// A list of its own, since a callback may add a problem.
    pub fn all(&self) -> Vec<Mem<B>> {
        self.0.borrow().clone()
    }
}

impl<B: Package> Drop for Problems<B> {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Mem::free);
    }
}
