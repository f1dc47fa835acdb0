//! Times one cheap problem by many methods, from a few unknowns to many.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::measure::{self, Contender};
use crate::system::{self, output};

const LENGTHS: [usize; 6] = [3, 10, 30, 100, 1000, 30_000];

pub fn compare(contenders: &[Contender; 2], rounds: usize, folder: &Path) -> Result<()> {
    let source = system::checkout()?.join("benchmarks/sizes/chain.c");
    let programs = measure::build_each(&source, contenders, folder);
    let programs = programs.into_iter().collect::<Result<Vec<_>>>()?;
    let mut listing = Command::new(&programs[0]);
    let methods = output(listing.env("LD_LIBRARY_PATH", &contenders[0].run_on.libdir))?;
    println!("{:24}{}", "unknowns", LENGTHS.map(|length| format!("{length:7}")).concat());
    for method in methods.lines() {
        print!("{method:24}");
        for length in LENGTHS {
            let built = [0, 1].map(|index| Ok(programs[index].clone()));
            let arguments = [method, &length.to_string()];
            let [ours, peer] = measure::fastest(contenders, built, &arguments, rounds);
            print!("{:7.2}", peer?.seconds / ours?.seconds);
        }
        println!();
    }
    Ok(())
}
