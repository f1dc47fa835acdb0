//! Puts the diffsol crate beside both, on the problems that `benchmarks/diffsol` has.

use std::process::Command;

use anyhow::Result;

use super::Comparison;
use super::measure::figure;
use crate::system::{self, output, run, tool};

pub fn compare(comparisons: &[Comparison], rounds: usize) -> Result<()> {
    let folder = system::target()?.join("diffsol");
    run(tool("CARGO", "cargo")
        .current_dir(system::checkout()?.join("benchmarks/diffsol"))
        .env("RUSTFLAGS", "-Ctarget-cpu=native")
        .args(["build", "--quiet", "--release", "--target-dir"])
        .arg(&folder))?;
    let program = folder.join("release/diffsol-benchmarks");
    let names = output(&mut Command::new(&program))?;
    let has = |name: &str| names.split_whitespace().any(|other| other == name);
    for Comparison { name, ours, .. } in comparisons.iter().filter(|each| has(&each.name)) {
        let (mut seconds, mut printed) = (f64::INFINITY, String::new());
        for _ in 0..rounds {
            printed = output(Command::new(&program).arg(name))?;
            seconds = seconds.min(figure(&printed, "seconds=")?);
        }
        let (steps, error) = (figure(&printed, "steps=")?, figure(&printed, "error=")?);
        print!("{name} on diffsol: {seconds:.3} s, {:.2} times Gnomon's", seconds / ours.seconds);
        println!("; {steps} steps, error {error:.1e}");
    }
    Ok(())
}
