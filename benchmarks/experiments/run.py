"""Repeats an experiment that the authors of SUNDIALS published, prints its table and plots it."""

import argparse
import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

CHECKOUT = Path(__file__).resolve().parents[2]
FOLDER = CHECKOUT / "target/experiments"
LIBRARIES = [
    *(f"-lsundials_{name}" for name in ("arkode", "cvode", "nvecmanyvector", "core")),
    "-lm",
]


def stabilized(options):
    """Gray-Scott by RKC and by a second-order explicit Runge-Kutta method."""
    size = options.grid, options.end, options.tolerances, options.explicit
    rows = measure(options.prefix, "benchmarks/experiments/stabilized.c", *size)
    title = f"Gray-Scott at {options.grid}², to t = {options.end:g}"
    return plot(rows, title, "method", [("rtol", "seconds"), ("seconds", "error")])


def splitting(options):
    """Gray-Scott split in three, at orders 1, 2, 3, 4 and 6."""
    rows = measure(options.prefix, "c-examples/gray_scott_split.c", options.end, options.halvings)
    title = f"Gray-Scott at 128² split in three, to t = {options.end:g}"
    return plot(rows, title, "order", [("h", "error"), ("seconds", "error")])


def adjoint(options):
    """The discrete adjoint of Lotka-Volterra, at orders 3, 4 and 5."""
    rows = measure(options.prefix, "c-examples/lotka_volterra_adjoint.c")
    return plot(rows, "The gradient for Lotka-Volterra", "order", [("h", "error")])


def reversal(options):
    """The cost of that adjoint from 10^4 to 10^6 steps, under each checkpoint scheme."""
    rows = measure(options.prefix, "benchmarks/experiments/reversal.c")
    return plot(rows, "The cost of a gradient", "scheme", [("steps", "seconds")])


def work_precision(options):
    """CVODE's error and right-hand-side calls on four stiff problems, at rtol 1e-3 to 1e-10."""
    rows = measure(options.prefix, "benchmarks/experiments/work_precision.c")
    return plot(
        rows, "Work and precision of BDF", "problem", [("rtol", "error"), ("calls", "error")]
    )


def measure(prefix, source, *arguments):
    """Builds and runs a program that prints a table, and gives its rows."""
    if prefix is None:
        prefix = FOLDER
        install = ["cargo", "xtask", "install", "--packages", "arkode,cvode", "--prefix", prefix]
        subprocess.run(install, cwd=CHECKOUT, check=True)
    program = FOLDER / Path(source).stem
    flags = [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix.resolve()}/lib"]
    build = ["cc", "-O3", "-march=native", CHECKOUT / source, "-o", program, *flags, *LIBRARIES]
    subprocess.run(build, check=True)
    lines = []
    command = [program, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        for line in running.stdout:
            print(line, end="", flush=True)
            lines.append(line.split())
    if running.returncode:
        sys.exit(f"{program.name} failed")
    return [dict(zip(lines[0], cells, strict=True)) for cells in lines[1:]]


def plot(rows, title, group, panels):
    figure = Figure(figsize=(0.5 + 4.25 * len(panels), 3.8), layout="constrained")
    figure.suptitle(title)
    for position, (x, y) in enumerate(panels, start=1):
        panel = figure.add_subplot(1, len(panels), position, xlabel=x, ylabel=y)
        for name in dict.fromkeys(row[group] for row in rows):
            points = [(float(row[x]), float(row[y])) for row in rows if row[group] == name]
            panel.loglog(*zip(*points, strict=True), "o-", markersize=4, label=name)
        panel.tick_params(axis="x", which="minor", labelrotation=90, labelsize="small")
        panel.grid(alpha=0.3)
    figure.axes[0].legend(title=group)
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for experiment, defaults in [
        (stabilized, {"grid": 1024, "end": 3500.0, "tolerances": 3, "explicit": 99}),
        (splitting, {"end": 100.0, "halvings": 7}),
        (adjoint, {}),
        (reversal, {}),
        (work_precision, {}),
    ]:
        name = experiment.__name__
        command = commands.add_parser(name, help=experiment.__doc__)
        command.set_defaults(experiment=experiment)
        command.add_argument("--prefix", type=Path, help="an installed Gnomon or SUNDIALS")
        command.add_argument("--picture", type=Path, default=FOLDER / f"{name}.png")
        for option, value in defaults.items():
            command.add_argument(f"--{option}", type=type(value), default=value, help=str(value))
    options = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    options.experiment(options).savefig(options.picture)
    print(f"The plot is {options.picture}.")


if __name__ == "__main__":
    main()
