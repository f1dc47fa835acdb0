//! Builds and runs one benchmark.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::programs::Prefix;
use crate::system;

const PACKAGES: [&str; 6] = ["arkode", "cvode", "cvodes", "ida", "idas", "kinsol"];

pub struct Contender<'a> {
    pub built_on: &'a Prefix,
    pub run_on: &'a Prefix,
    /// The macro of `benchmarks/workload.h` to define, if any.
    pub variant: Option<&'a str>,
}

/// What a benchmark prints of itself.
pub struct Figures {
    pub seconds: f64,
    pub steps: f64,
    pub error: f64,
    pub megabytes: f64,
    /// The part of that peak which is not the code of libraries, shared with other processes.
    pub data_megabytes: f64,
}

/// Each contender's program, or why it does not build.
pub fn build_each<const N: usize>(
    source: &Path,
    contenders: &[Contender; N],
    folder: &Path,
) -> [Result<PathBuf>; N] {
    std::array::from_fn(|index| {
        let program = folder.join(format!("contender-{index}"));
        contenders[index].build(source, &program).map(|()| program)
    })
}

/// The fastest run of each contender, or why one of its runs does not count.
pub fn fastest<const N: usize>(
    contenders: &[Contender; N],
    programs: [Result<PathBuf>; N],
    arguments: &[&str],
    rounds: usize,
) -> [Result<Figures>; N] {
    let mut best = programs.map(|program| Ok((program?, None::<Figures>)));
    for index in (0..rounds).flat_map(|_| 0..N) {
        let Ok((program, least)) = &mut best[index] else { continue };
        match contenders[index].run(program, arguments) {
            Ok(run) if least.as_ref().is_some_and(|least| least.seconds <= run.seconds) => {}
            Ok(run) => *least = Some(run),
            Err(cause) => best[index] = Err(cause),
        }
    }
    best.map(|outcome: Result<_>| outcome?.1.context("there was no round"))
}

impl Contender<'_> {
    fn build(&self, source: &Path, program: &Path) -> Result<()> {
        let text = with_own_headers(source)?;
        let used = PACKAGES.into_iter().filter(|name| text.contains(&format!("<{name}/")));
        std::fs::create_dir_all(program.with_file_name(""))?;
        let mut compiler = self.built_on.compiler(source, &used.collect::<Vec<_>>(), program);
        let done =
            compiler.arg("-fopenmp").args(self.variant.map(|name| format!("-D{name}"))).output()?;
        let complaints = String::from_utf8_lossy(&done.stderr);
        let cause = complaints.lines().find(|line| line.contains("error")).unwrap_or_default();
        ensure!(done.status.success(), "it does not build: {cause}");
        Ok(())
    }

    fn run(&self, program: &Path, arguments: &[&str]) -> Result<Figures> {
        let done = Command::new(program)
            .args(arguments)
            .env("LD_LIBRARY_PATH", &self.run_on.libdir)
            .env("OPENBLAS_NUM_THREADS", "1")
            .output()?;
        let printed = String::from_utf8_lossy(&done.stdout);
        ensure!(done.status.success(), "wrong ({}): {}", done.status, printed.trim());
        let figure = |key| figure(&printed, key);
        Ok(Figures {
            seconds: figure("seconds=")?,
            steps: figure("steps=")?,
            error: figure("error=")?,
            megabytes: figure("megabytes=")?,
            data_megabytes: figure("megabytes=")? - figure("code=")?,
        })
    }
}

/// The number that follows a key such as `seconds=`.
pub fn figure(printed: &str, key: &str) -> Result<f64> {
    let value = printed.split_whitespace().find_map(|word| word.strip_prefix(key));
    value.and_then(|text| text.parse().ok()).with_context(|| format!("it printed no {key}"))
}

fn with_own_headers(source: &Path) -> Result<String> {
    let text = system::read(source)?;
    let names = text.lines().filter_map(|line| line.strip_prefix("#include \"")?.strip_suffix('"'));
    let headers = names.map(|name| system::read(&source.with_file_name(name)));
    Ok(headers.collect::<Result<String>>()? + &text)
}
