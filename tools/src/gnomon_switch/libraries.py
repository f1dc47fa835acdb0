"""What a shared library needs and offers, and how its SUNDIALS was configured."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile

from gnomon_switch import Refusal


@dataclass(frozen=True)
class Symbols:
    imports: frozenset[str]
    exports: frozenset[str]

    @property
    def uses_mpi(self) -> bool:
        return any(name.startswith(("MPI_", "PMPI_")) for name in self.imports)


@dataclass(frozen=True)
class Build:
    index_bits: int
    is_double: bool


def needs_sundials(library: Path) -> bool:
    with library.open("rb") as file:
        try:
            dynamic = ELFFile(file).get_section_by_name(".dynamic")
            tags = dynamic.iter_tags("DT_NEEDED") if dynamic else []
            return any(tag.needed.startswith("libsundials_") for tag in tags)
        except ELFError:
            return False


def symbols_of(library: Path) -> Symbols:
    with library.open("rb") as file:
        try:
            table = ELFFile(file).get_section_by_name(".dynsym")
            symbols = list(table.iter_symbols()) if table else []
        except ELFError as cause:
            raise Refusal(f"{library} is no shared library: {cause}") from cause
    undefined = frozenset(each.name for each in symbols if each["st_shndx"] == "SHN_UNDEF")
    return Symbols(undefined, frozenset(each.name for each in symbols) - undefined)


def build_of(core: Path, vector: Path) -> Build:
    """Asks the libraries themselves, in a process that may crash without harm."""
    command = [sys.executable, "-I", str(Path(__file__).with_name("probe.py")), core, vector]
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        cause = done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}"
        raise Refusal(f"{vector} does not run: {cause}")
    return Build(**json.loads(done.stdout))
