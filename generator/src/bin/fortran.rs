//! `fortran FOLDER [FEATURE...]`: writes the Fortran modules of a checkout, for the install.
//!
//! It prints the name of each and one of its headers, in the order in which they compile.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gnomon_generator::{fortran, reader};

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (folder, features) =
        arguments.split_first().context("usage: fortran FOLDER [FEATURE...]")?;
    let mut complaints = Vec::new();
    let interface = reader::read(Path::new("."), &mut complaints)?;
    ensure!(complaints.is_empty(), "\n{}", complaints.join("\n"));
    for module in fortran::write(&interface, features) {
        let file = Path::new(folder).join(format!("{}.f90", module.name));
        // An unchanged module keeps its date, and is not compiled again.
        if fs::read_to_string(&file).ok().as_ref() != Some(&module.text) {
            fs::write(&file, &module.text).with_context(|| format!("cannot write {file:?}"))?;
        }
        println!("{} {}", module.name, module.header);
    }
    Ok(())
}
