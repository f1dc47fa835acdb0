//! Files and processes, with errors that name them.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};

/// The checkout that holds the working directory.
pub fn checkout() -> Result<PathBuf> {
    let here = env::current_dir()?;
    let root = here.ancestors().find(|folder| folder.join("xtask/Cargo.toml").is_file());
    Ok(root.context("run this inside a checkout of Gnomon")?.to_owned())
}

/// Cargo's build directory.
pub fn target() -> Result<PathBuf> {
    Ok(checkout()?.join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into())))
}

/// The program that an environment variable names, or the usual one.
pub fn tool(variable: &str, usual: &str) -> Command {
    Command::new(env::var_os(variable).filter(|name| !name.is_empty()).unwrap_or(usual.into()))
}

pub fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_owned();
    let status = command.status().with_context(|| format!("cannot start {program:?}"))?;
    ensure!(status.success(), "{program:?} failed ({status})");
    Ok(())
}

/// What a command prints.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_owned();
    let done = command.stderr(Stdio::inherit()).output();
    let done = done.with_context(|| format!("cannot start {program:?}"))?;
    ensure!(done.status.success(), "{program:?} failed ({})", done.status);
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

/// Does a job for each item, on every core.
pub fn in_parallel<T: Sync>(items: &[T], job: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
    let queue = Mutex::new(items.iter());
    let next = || queue.lock().ok()?.next();
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let work = || std::iter::from_fn(next).try_for_each(&job);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("no job panics"))
    })
}

pub fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file unless it has this content already, and says whether it wrote.
///
/// The file is replaced, never overwritten, so a program that has it mapped runs on.
pub fn update(path: &Path, content: impl AsRef<[u8]>) -> Result<bool> {
    if fs::read(path).is_ok_and(|old| old == content.as_ref()) {
        return Ok(false);
    }
    let draft = path.with_extension("draft");
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(&draft, content))
        .and_then(|()| fs::rename(&draft, path))
        .with_context(|| format!("cannot write {}", path.display()))?;
    Ok(true)
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let content = fs::read(from).with_context(|| format!("cannot read {}", from.display()))?;
    update(to, content)?;
    Ok(fs::set_permissions(to, fs::metadata(from)?.permissions())?)
}

/// Makes `link` a symbolic link to its neighbour `name`.
pub fn link(name: &str, link: &Path) -> Result<()> {
    if fs::read_link(link).is_ok_and(|old| old == Path::new(name)) {
        return Ok(());
    }
    _ = fs::remove_file(link);
    let linked = std::os::unix::fs::symlink(name, link);
    linked.with_context(|| format!("cannot write {}", link.display()))
}

/// The paths, relative to a folder, of all the files below it, in order.
pub fn files_below(folder: &Path) -> Result<Vec<String>> {
    let mut files = Vec::new();
    let entries = fs::read_dir(folder);
    for entry in entries.with_context(|| format!("cannot read {}", folder.display()))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() {
            files.extend(files_below(&entry.path())?.iter().map(|file| format!("{name}/{file}")));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}
