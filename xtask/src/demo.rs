//! Builds the library and the Gray-Scott example, and runs it.

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;

use crate::configuration::Configuration;
use crate::layout::Install;
use crate::programs::Prefix;
use crate::system::{self, run};

pub fn demo(configuration: Configuration, options: Vec<OsString>) -> Result<()> {
    let folder = system::target()?.join("demo");
    let install = Install::plan(&folder, configuration)?;
    install.complete()?;
    let program = folder.join("gray_scott");
    let source = install.checkout.join("c-examples/gray_scott.c");
    run(&mut Prefix::open(&folder)?.compiler(&source, &["arkode"], &program))?;
    run(Command::new(program).args(options))
}
