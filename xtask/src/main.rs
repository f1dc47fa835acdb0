//! The project's commands; `cargo xtask help` lists them.

mod configuration;
mod description;
mod filters;
mod install;
mod libraries;
mod system;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use pico_args::Arguments;

use crate::configuration::Configuration;
use crate::install::Install;
use crate::system::{run, tool};

const HELP: &str = "\
cargo xtask install --prefix DIR [BUILD OPTIONS] [--describe-only]
    Builds the libraries and installs them with their headers.
cargo xtask generate [--check]
    Rewrites include/ from the Rust declarations, or fails if it is stale.

Build options:
    --packages LIST    of arkode, cvode, ida, kinsol; or none (default: all)
    --index-size N     32 or 64 (default)
    --klu, --mpi       with KLU, with MPI
    --link KIND        shared (default), static or both
    --libdir DIR       the libraries' folder below the prefix (default: lib)
    --profile NAME     release (default), quick or dev";

fn main() -> ExitCode {
    match dispatch(Arguments::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(mut arguments: Arguments) -> Result<()> {
    match arguments.subcommand()?.as_deref() {
        Some("install") => install(arguments),
        Some("generate") => generate(arguments),
        Some("help") | None => {
            println!("{HELP}");
            Ok(())
        }
        Some(other) => bail!("there is no command {other:?}\n\n{HELP}"),
    }
}

fn install(mut arguments: Arguments) -> Result<()> {
    let prefix: PathBuf = arguments.value_from_str("--prefix")?;
    let describe_only = arguments.contains("--describe-only");
    let install = Install::plan(&prefix, Configuration::parse(&mut arguments)?)?;
    refuse_the_rest(arguments)?;
    if describe_only { install.describe() } else { install.complete() }
}

fn generate(arguments: Arguments) -> Result<()> {
    run(tool("CARGO", "cargo")
        .current_dir(system::checkout()?)
        .args(["run", "--quiet", "--manifest-path", "generator/Cargo.toml", "--"])
        .args(arguments.finish()))
}

fn refuse_the_rest(arguments: Arguments) -> Result<()> {
    let rest = arguments.finish();
    ensure!(rest.is_empty(), "unknown argument {:?}\n\n{HELP}", rest[0]);
    Ok(())
}
