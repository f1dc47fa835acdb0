//! The project's commands; `cargo xtask help` lists them.

mod bench;
mod configuration;
mod demo;
mod description;
mod filters;
mod fortran;
mod install;
mod layout;
mod libraries;
mod programs;
mod system;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use pico_args::Arguments;

use crate::configuration::Configuration;
use crate::layout::Install;
use crate::system::{run, tool};

const HELP: &str = "\
cargo xtask demo [--profile NAME] [OPTIONS OF THE PROGRAM]
    Solves Gray-Scott and draws the pattern; --help lists the program's options.
cargo xtask bench --sundials PREFIX [BUILD OPTIONS | --gnomon PREFIX]
        [--only WORDS] [--rounds N] [--relink] [--own-vector] [--sizes] [--diffsol]
        [--chart FILE.svg]
    Times benchmarks/ beside an installed SUNDIALS 7 and draws the chart. With --relink, Gnomon
    runs the programs that were built for SUNDIALS. With --own-vector, both libraries must call
    the program's own vector operations. --sizes times one problem by many methods and sizes instead.
cargo xtask install --prefix DIR [BUILD OPTIONS] [--describe-only]
    Builds the libraries and installs them with their headers.
cargo xtask generate [--check]
    Rewrites include/ from the Rust declarations, or fails if it is stale.

Build options:
    --packages LIST    of arkode, cvode, ida, kinsol; or none (default: all)
    --index-size N     32 or 64 (default)
    --klu, --mpi       with KLU, with MPI
    --lapack           the LAPACK solvers' libraries load LAPACK, for programs that call it
    --fortran          with the Fortran modules, in --moddir DIR (default: fortran)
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
        Some("demo") => demo(arguments),
        Some("bench") => bench(arguments),
        Some("install") => install(arguments),
        Some("generate") => generate(arguments),
        Some("help") | None => {
            println!("{HELP}");
            Ok(())
        }
        Some(other) => bail!("there is no command {other:?}\n\n{HELP}"),
    }
}

fn demo(mut arguments: Arguments) -> Result<()> {
    let configuration =
        Configuration { features: vec!["arkode"], ..Configuration::parse(&mut arguments)? };
    demo::demo(configuration, arguments.finish())
}

fn bench(mut arguments: Arguments) -> Result<()> {
    let options = bench::Options::parse(&mut arguments)?;
    let configuration = Configuration::parse(&mut arguments)?;
    refuse_the_rest(arguments)?;
    bench::bench(&options, configuration)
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
        .args(["run", "--quiet", "--manifest-path", "generator/Cargo.toml"])
        .args(["--bin", "headers", "--"])
        .args(arguments.finish()))
}

fn refuse_the_rest(arguments: Arguments) -> Result<()> {
    let rest = arguments.finish();
    ensure!(rest.is_empty(), "unknown argument {:?}\n\n{HELP}", rest[0]);
    Ok(())
}
