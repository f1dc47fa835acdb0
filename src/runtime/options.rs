//! Options on the command line, of the form `id.key value...`.

use std::borrow::Cow;
use std::ffi::{c_int, c_long};

use super::{Array, Fault, Real, SUNContext, Text, TextMut, invalid, log_warning};

/// The arguments of every `SetOptions` function.
#[derive(Clone, Copy)]
pub struct CommandLine {
    pub id: Text,
    pub file_name: Text,
    pub argc: c_int,
    pub argv: Array<TextMut>,
}

impl CommandLine {
    /// Offers each key that starts with the id to `set`, which takes the values that it needs.
    ///
    /// `set` returns the flag of the setter that it called, or `None` for a key that it does not
    /// know, of which `warned` is told. The first negative flag ends the reading, and is returned.
    pub fn apply<E: From<Fault>>(
        self,
        default_id: &str,
        warned: SUNContext,
        mut set: impl FnMut(&str, &mut Arguments) -> Result<Option<c_int>, E>,
    ) -> Result<c_int, E> {
        if self.file_name.get().is_some_and(|name| !name.is_empty()) {
            return Err(Fault::Incompatible("options cannot be read from a file".into()).into());
        }
        let id = self.id.get().filter(|id| !id.is_empty()).unwrap_or(default_id.into());
        let words = self.argv.slice(self.argc.try_into().unwrap_or(0)).unwrap_or_default();
        let mut arguments = Arguments { key: "".into(), rest: words.get(1..).unwrap_or_default() };
        while let Some(word) = arguments.rest.split_off_first() {
            let word = word.text().get().unwrap_or_default();
            let Some(key) = word.strip_prefix(&*id).and_then(|rest| rest.strip_prefix('.')) else {
                continue;
            };
            arguments.key = word.clone();
            match (set(key, &mut arguments)?, warned) {
                (Some(flag), _) if flag < 0 => return Ok(flag),
                (None, Some(context)) => {
                    log_warning!(context, "SetOptions", "the option {word} is not known")
                }
                _ => {}
            }
        }
        Ok(0)
    }
}

/// The words that follow a key. Numbers are read the same way in every locale.
pub struct Arguments<'a> {
    key: Cow<'a, str>,
    rest: &'a [TextMut],
}

impl<'a> Arguments<'a> {
    pub fn text(&mut self) -> Result<Text, Fault> {
        let word = self
            .rest
            .split_off_first()
            .map(|word| word.text())
            .filter(|word| word.c_str().is_some());
        word.ok_or_else(|| invalid!("the option {} lacks a value", self.key))
    }

    pub fn word(&mut self) -> Result<Cow<'a, str>, Fault> {
        Ok(self.text()?.get().unwrap_or_default())
    }

    fn parsed<T>(
        &mut self,
        wanted: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, Fault> {
        let word = self.word()?;
        parse(word.trim())
            .ok_or_else(|| invalid!("the option {} needs {wanted}, not {word:?}", self.key))
    }

    pub fn real(&mut self) -> Result<Real, Fault> {
        self.parsed("a number", |word| word.parse().ok())
    }

    pub fn long(&mut self) -> Result<c_long, Fault> {
        self.parsed("a whole number", whole)
    }

    pub fn int(&mut self) -> Result<c_int, Fault> {
        self.parsed("a whole number that fits an int", |word| whole(word)?.try_into().ok())
    }

    /// The value that goes with one of these names.
    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T, Fault> {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        let find =
            |word: &str| choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
        self.parsed(&format!("one of {}", names.join(", ")), find)
    }
}

/// An integer, also when written as in `1e6`.
fn whole(word: &str) -> Option<c_long> {
    let exact = |value: Real| Some(value as c_long).filter(|&whole| whole as Real == value);
    word.parse().ok().or_else(|| exact(word.parse().ok()?))
}
