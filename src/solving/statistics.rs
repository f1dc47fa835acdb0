//! Counters, and the output of `PrintAllStats`, as a table or as one line of CSV.

use std::cell::Cell;
use std::ffi::c_long;
use std::fmt::Display;

use crate::runtime::{E, Fault, File, G, Real, SUNOutputFormat, require};

#[inline(always)]
pub fn count(counter: &Cell<c_long>) {
    counter.set(counter.get() + 1);
}

pub struct Statistics {
    file: File,
    is_csv: bool,
    is_first: bool,
}

impl Statistics {
    pub fn new(file: File, format: SUNOutputFormat) -> Result<Self, Fault> {
        let is_csv = format == SUNOutputFormat::Csv;
        require!(
            is_csv || format == SUNOutputFormat::Table,
            "{} is not an output format",
            format.0
        );
        Ok(Self { file: file.required()?, is_csv, is_first: true })
    }

    fn entry(&mut self, label: impl Display, value: impl Display) {
        match (self.is_csv, std::mem::take(&mut self.is_first)) {
            (true, true) => write!(self.file, "{label},{value}"),
            (true, false) => write!(self.file, ",{label},{value}"),
            (false, _) => writeln!(self.file, "{label:29} = {value}"),
        }
    }

    pub fn count(&mut self, label: &str, value: impl Into<c_long>) {
        self.entry(label, value.into());
    }

    pub fn real(&mut self, label: &str, value: Real) {
        if self.is_csv { self.entry(label, E(value)) } else { self.entry(label, G(value)) }
    }

    /// One count over another; left out while the other is 0.
    pub fn ratio(&mut self, label: &str, count: c_long, per: c_long) {
        if per > 0 {
            self.real(label, count as Real / per as Real);
        }
    }

    /// A list: one line of the table, or numbered entries of the CSV.
    pub fn counts(&mut self, label: &str, values: impl IntoIterator<Item = c_long>) {
        let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        if self.is_csv {
            values
                .iter()
                .enumerate()
                .for_each(|(i, value)| self.entry(format_args!("{label} {i}"), value));
        } else if !values.is_empty() {
            self.entry(label, values.join(", "));
        }
    }
}
