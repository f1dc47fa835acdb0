import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def prefix():
    """An installed Gnomon with 64-bit indices and no MPI."""
    if "GNOMON_PREFIX" not in os.environ:
        pytest.fail("set GNOMON_PREFIX, or run `scripts/test python`")
    return Path(os.environ["GNOMON_PREFIX"]).resolve()


@pytest.fixture(scope="session")
def cc():
    def compile_c(name, output, *flags):
        source = Path(__file__).with_name(name)
        command = ["cc", "-Wall", "-Wextra", "-Werror", source, "-o", output, *flags]
        subprocess.run(command, check=True)

    return compile_c


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "run.log"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
