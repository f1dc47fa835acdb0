"""Puts Gnomon under an installed package that bundles SUNDIALS, or restores the package."""

import argparse
import sys
from pathlib import Path

from gnomon_switch import Refusal
from gnomon_switch.folder import Folder
from gnomon_switch.package import Package, component, find_gnomon, replaceable


def main(arguments: list[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    try:
        package = Package.find(options.package, options.site)
        folder = Folder(package.folder)
        with folder.locked():
            if options.command == "on":
                gnomon = find_gnomon(options.prefix)
                originals = {library: folder.original(library) for library in package.bundled}
                folder.switch(replaceable(package, originals, gnomon), gnomon)
            elif options.command == "off":
                folder.restore()
            print(describe(package, folder))
    except (Refusal, OSError) as cause:
        print(f"gnomon-switch: {cause}", file=sys.stderr)
        return 1
    return 0


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gnomon-switch", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in [
        ("on", "put a copy of Gnomon under the package"),
        ("off", "give the package its own SUNDIALS back"),
        ("status", "say what the package runs on"),
    ]:
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.add_argument("package", help="its name for pip")
        command.add_argument("--site", type=Path, help="another environment's site-packages")
    commands.choices["on"].add_argument("prefix", type=Path, help="where Gnomon is installed")
    return parser


def describe(package: Package, folder: Folder) -> str:
    switched = {component(library) for library in folder.on_gnomon()}
    if not switched:
        return f"{package.name} runs on its own SUNDIALS."
    kept = sorted({component(library) for library in package.bundled} - switched)
    return f"{package.name} runs on Gnomon" + (
        f", with its own {', '.join(kept)}." if kept else "."
    )
