"""Finds the SUNDIALS in an installed package, and judges whether a Gnomon can stand in for it."""

import re
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from gnomon_switch import Refusal
from gnomon_switch.libraries import build_of, needs_sundials, symbols_of

# auditwheel turns libsundials_core.so.7.5.0 into libsundials_core-b6f855fa.so.7.5.0.
BUNDLED = re.compile(r"libsundials_(\w+?)(-[0-9a-f]+)*\.so(\.\d+)*")
RELEASE = ["7", "5"]


@dataclass(frozen=True)
class Package:
    name: str
    folder: Path
    """Where its SUNDIALS is."""
    bundled: list[Path]
    others: list[Path]
    """Its other shared libraries and extension modules."""

    @staticmethod
    def find(name: str, site: Path | None) -> "Package":
        path = [str(site)] if site else sys.path
        distribution = next(iter(metadata.distributions(name=name, path=path)), None)
        if distribution is None:
            raise Refusal(f"{name} is not installed in {site or 'this Python environment'}")
        files = [Path(str(file.locate())) for file in distribution.files or []]
        libraries = [file for file in files if ".so" in file.suffixes and file.exists()]
        bundled = [file for file in libraries if BUNDLED.fullmatch(file.name)]
        folders = {file.parent.resolve() for file in bundled}
        if not folders:
            raise Refusal(f"{name} bundles no shared libraries of SUNDIALS")
        if len(folders) > 1:
            raise Refusal(f"{name} bundles SUNDIALS in several folders")
        return Package(name, folders.pop(), bundled, [f for f in libraries if f not in bundled])


def component(library: Path) -> str:
    """`core` or `cvode`."""
    return BUNDLED.sub(r"\1", library.name)


def find_gnomon(prefix: Path) -> Path:
    found = [*prefix.glob("lib*/libgnomon.so"), *prefix.glob("lib/*/libgnomon.so")]
    if not found:
        raise Refusal(f"{prefix} has no lib/libgnomon.so; give the prefix of an installed Gnomon")
    return found[0]


def replaceable(package: Package, originals: dict[Path, Path], gnomon: Path) -> list[Path]:
    """The bundled libraries that Gnomon takes over. `originals` says where each one's file is."""
    cores = [library for library in package.bundled if component(library) == "core"]
    release = cores[0].name.partition(".so.")[2].split(".")[:2] if cores else []
    if release[:1] != RELEASE[:1]:
        raise Refusal(f"{package.name} is not built on SUNDIALS {RELEASE[0]}")
    offered = {component(library) for library in gnomon.parent.glob("libsundials_*.so")}
    replaced = [library for library in package.bundled if component(library) in offered]
    theirs = {library: symbols_of(originals[library]) for library in package.bundled}
    ours = symbols_of(gnomon)

    if theirs[cores[0]].uses_mpi:
        raise Refusal(f"{package.name} uses SUNDIALS with an MPI of its own")
    if ours.uses_mpi:
        raise Refusal(f"{package.name} has no MPI, but this Gnomon was built with ENABLE_MPI")

    vectors = [library for library in theirs if "N_VNew_Serial" in theirs[library].exports]
    if not vectors:
        raise Refusal(f"{package.name} has no serial vector from which to learn its index size")
    wanted, built = build_of(cores[0], vectors[0]), build_of(gnomon, gnomon)
    if not wanted.is_double:
        raise Refusal(f"{package.name} does not compute in double precision")
    if wanted.index_bits != built.index_bits:
        raise Refusal(
            f"{package.name} has {wanted.index_bits}-bit indices, and this Gnomon"
            f" {built.index_bits}-bit; build it with SUNDIALS_INDEX_SIZE={wanted.index_bits}"
        )

    staying = [library for library in package.bundled if library not in replaced]
    # An adapter fills in structs that the core allocates, and releases lay them out differently.
    if staying and release != RELEASE:
        names = ", ".join(component(library) for library in staying)
        raise Refusal(
            f"this Gnomon lacks {names}, and the copy in {package.name} is laid out for SUNDIALS"
            f" {'.'.join(release)}, not {'.'.join(RELEASE)}"
            + "; build it with ENABLE_KLU"
            * ("klu" in names)
        )
    users = [theirs[library] for library in staying]
    users += [symbols_of(library) for library in package.others if needs_sundials(library)]
    lost = {name for library in replaced for name in theirs[library].exports} - ours.exports
    lost -= {name for library in staying for name in theirs[library].exports}
    if missing := sorted(lost & {name for user in users for name in user.imports}):
        raise Refusal(f"{package.name} needs symbols that this Gnomon lacks: {', '.join(missing)}")
    return replaced
