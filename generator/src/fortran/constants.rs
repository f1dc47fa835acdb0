//! Constants and enums, as parameters.

use std::collections::HashSet;

use super::forms::Forms;
use crate::model::{Declaration, Header, Kind};

pub fn of(headers: &[&Header], declarations: &[&Declaration]) -> Vec<String> {
    let mut constants: Vec<(String, String)> = Vec::new();
    for Declaration { name, kind, .. } in declarations {
        match kind {
            Kind::Constant(value) => constants.push((name.clone(), value.clone())),
            Kind::Enum(enumerators) => {
                // The enum's own name is the kind of its integers.
                constants.push((name.clone(), "c_int".into()));
                constants.extend(enumerators.iter().map(|e| (e.name.clone(), e.value.to_string())));
            }
            _ => {}
        }
    }
    let raw_c = headers.iter().flat_map(|header| header.before.lines().chain(header.after.lines()));
    constants.extend(raw_c.filter_map(written_in_c));
    let mut seen = HashSet::from(["SUN_COMM_NULL".to_owned()]);
    constants.retain(|(name, _)| seen.insert(name.to_uppercase()));
    constants.iter().map(|(name, value)| parameter(name, value)).collect()
}

/// With MPI it is a variable, which compiled programs import.
pub fn null_communicator(forms: &Forms) -> String {
    let attribute = if forms.has("mpi") { "protected" } else { "parameter" };
    format!("integer(c_int), {attribute}, public :: SUN_COMM_NULL = null_communicator")
}

/// `#define NAME 1` or `static const int NAME = VALUE;`
fn written_in_c(line: &str) -> Option<(String, String)> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["#define", name, value] if !name.contains('(') => {
            let value: i32 = value.trim_matches(['(', ')']).parse().ok()?;
            Some((name.into(), value.to_string()))
        }
        ["static", "const", "int", name, "=", value] => {
            Some((name.into(), value.trim_end_matches(';').into()))
        }
        _ => None,
    }
}

fn parameter(name: &str, value: &str) -> String {
    if value.parse::<i32>().is_err() && value.parse::<f64>().is_ok() {
        format!("real(c_double), parameter, public :: {name} = {value}_c_double")
    } else {
        format!("integer(c_int), parameter, public :: {name} = {value}")
    }
}
