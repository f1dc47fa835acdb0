//! Times the programs in `benchmarks/` on Gnomon and on an installed SUNDIALS, turn and turn about.

mod chart;
mod diffsol;
mod measure;
mod sizes;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pico_args::Arguments;

use self::measure::{Contender, Figures};
use crate::configuration::Configuration;
use crate::layout::Install;
use crate::programs::Prefix;
use crate::system;

/// No one benchmark may carry the mean.
const GREATEST_RATIO_IN_MEAN: f64 = 10.0;

pub struct Options {
    peer: PathBuf,
    ours: Option<PathBuf>,
    only: String,
    rounds: usize,
    relink: bool,
    own_vector: bool,
    sizes: bool,
    diffsol: bool,
    chart: Option<PathBuf>,
}

impl Options {
    pub fn parse(arguments: &mut Arguments) -> Result<Self> {
        let rounds = arguments.opt_value_from_str("--rounds")?.unwrap_or(3);
        ensure!(rounds > 0, "--rounds must be at least 1");
        Ok(Self {
            peer: arguments.value_from_str("--sundials")?,
            ours: arguments.opt_value_from_str("--gnomon")?,
            only: arguments.opt_value_from_str("--only")?.unwrap_or_default(),
            rounds,
            relink: arguments.contains("--relink"),
            own_vector: arguments.contains("--own-vector"),
            sizes: arguments.contains("--sizes"),
            diffsol: arguments.contains("--diffsol"),
            chart: arguments.opt_value_from_str("--chart")?,
        })
    }
}

/// One benchmark's fastest runs.
struct Comparison {
    name: String,
    ours: Figures,
    peer: Figures,
    /// The peer's time with fused operations and LAPACK, where that is less.
    tuned_seconds: f64,
}

impl Comparison {
    fn ratio(&self) -> f64 {
        self.peer.seconds / self.ours.seconds
    }

    fn tuned_ratio(&self) -> f64 {
        self.tuned_seconds / self.ours.seconds
    }
}

pub fn bench(options: &Options, configuration: Configuration) -> Result<()> {
    let peer = Prefix::open(&options.peer)?;
    let peer_name = format!("SUNDIALS {}", peer.setting("SUNDIALS_VERSION").unwrap_or_default());
    let folder = system::target()?.join("bench");
    if options.ours.is_none() {
        Install::plan(&folder, configuration)?.complete()?;
    }
    let ours = Prefix::open(options.ours.as_ref().unwrap_or(&folder))?;
    for setting in ["SUNDIALS_INDEX_TYPE", "SUNDIALS_MPI_ENABLED"] {
        let agree = ours.setting(setting) == peer.setting(setting);
        ensure!(agree || !options.relink, "cannot relink: the two differ in {setting}");
    }
    let variant = options.own_vector.then_some("OWN_VECTOR");
    let contenders = [
        Contender { built_on: if options.relink { &peer } else { &ours }, run_on: &ours, variant },
        Contender { built_on: &peer, run_on: &peer, variant },
        Contender { built_on: &peer, run_on: &peer, variant: variant.or(Some("HAND_TUNED")) },
    ];

    if options.sizes {
        let [ours, peer, _] = contenders;
        println!("Each figure is the time on {peer_name} over that on Gnomon.");
        return sizes::compare(&[ours, peer], options.rounds, &folder);
    }

    let sources = system::checkout()?.join("benchmarks");
    let files = system::files_below(&sources)?;
    let names = files.iter().filter_map(|file| file.strip_suffix(".c"));
    let is_wanted = |name: &&str| options.only.split(',').any(|word| name.contains(word));
    let has_klu = [&ours, &peer].iter().all(|prefix| prefix.has_library("sunlinsolklu"));
    let can_build = |name: &&str| !name.contains('/') && (has_klu || !name.ends_with("_klu"));
    let names: Vec<_> = names.filter(can_build).filter(is_wanted).collect();
    ensure!(!names.is_empty(), "no benchmark's name contains {:?}", options.only);

    println!("Each pair is Gnomon / {peer_name}.");
    println!(
        "{:24} {:^15} ratio  tuned {:^15} {:^17} {:^11} {:^11}",
        "", "seconds", "steps", "error", "peak MB", "data MB"
    );
    let mut comparisons = Vec::new();
    for name in &names {
        let source = sources.join(format!("{name}.c"));
        let programs = measure::build_each(&source, &contenders, &folder);
        match measure::fastest(&contenders, programs, &[], options.rounds) {
            [Ok(ours), Ok(peer), tuned] => {
                let tuned_seconds = tuned.map_or(peer.seconds, |t| t.seconds.min(peer.seconds));
                let comparison = Comparison { name: name.to_string(), ours, peer, tuned_seconds };
                print_row(&comparison);
                comparisons.push(comparison);
            }
            [Err(cause), ..] => println!("{name:24} on Gnomon: {cause:#}"),
            [_, Err(cause), _] => println!("{name:24} on {peer_name}: {cause:#}"),
        }
    }
    ensure!(!comparisons.is_empty(), "no benchmark ran on both");

    if options.diffsol {
        diffsol::compare(&comparisons, options.rounds)?;
    }

    let summary = format!(
        "Geometric mean: {:.2} times {peer_name}, and {:.2} times hand-tuned",
        mean(&comparisons, Comparison::ratio),
        mean(&comparisons, Comparison::tuned_ratio),
    );
    let picture = options.chart.clone().unwrap_or(folder.join("speed.svg"));
    system::update(&picture, chart::draw(&comparisons, &summary))?;
    println!("{summary}. The chart is {}.", picture.display());
    ensure!(comparisons.len() == names.len(), "not every benchmark ran and was right");
    Ok(())
}

fn print_row(comparison: &Comparison) {
    let Comparison { name, ours, peer, .. } = comparison;
    print!("{name:24} {:7.3}/{:<7.3}", ours.seconds, peer.seconds);
    print!(" {:5.2}  {:5.2}", comparison.ratio(), comparison.tuned_ratio());
    print!(" {:7}/{:<7} {:8.1e}/{:<8.1e}", ours.steps, peer.steps, ours.error, peer.error);
    print!(" {:5.1}/{:<5.1}", ours.megabytes, peer.megabytes);
    println!(" {:5.1}/{:.1}", ours.data_megabytes, peer.data_megabytes);
}

fn mean(comparisons: &[Comparison], ratio: fn(&Comparison) -> f64) -> f64 {
    let logarithms = comparisons.iter().map(|each| ratio(each).min(GREATEST_RATIO_IN_MEAN).ln());
    (logarithms.sum::<f64>() / comparisons.len() as f64).exp()
}
