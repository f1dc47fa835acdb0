import itertools
import os
import subprocess
import sys

import pytest

from gnomon_switch.command import main

CORE = "libsundials_core-0123abcd.so.7.5.0"
DENSE = "libsundials_sunmatrixdense-4567abcd.so.5.5.0"
ADAPTER = "libsundials_sunlinsolsuperlumt-89abcdef.so.5.5.0"


@pytest.fixture
def install(tmp_path, cc):
    """Lays out a package as pip does an audited wheel, and gives its folder of libraries."""

    def install_package(*flags, index="int64_t", real="double", core=CORE):
        folder = tmp_path / "solver.libs"
        folder.mkdir()
        shared = ["-shared", "-fPIC", f"-DINDEX={index}", f"-DREAL={real}", *flags]
        for name in (core, DENSE):
            cc("mock_sundials.c", folder / name, *shared, f"-Wl,-soname,{name}")
        shared += ["-Wl,--no-as-needed,-rpath,$ORIGIN:$ORIGIN/solver.libs", folder / core]
        cc("mock_extension.c", folder / ADAPTER, *shared, f"-Wl,-soname,{ADAPTER}")
        cc("mock_extension.c", tmp_path / "solver.so", *shared, folder / DENSE, folder / ADAPTER)
        record = "".join(f"{file.relative_to(tmp_path)},,\n" for file in tmp_path.rglob("*.so*"))
        (tmp_path / "solver-1.dist-info").mkdir()
        (tmp_path / "solver-1.dist-info/RECORD").write_text(record)
        return folder

    return install_package


def switch(folder, command, *rest):
    return main([command, "solver", *map(str, rest), "--site", str(folder.parent)])


def mapped(folder):
    """The package's libraries that a process maps in order to call it."""
    script = "import ctypes, sys; assert ctypes.CDLL(sys.argv[1]).solve() == 0;"
    script += "print(open('/proc/self/maps').read())"
    command = [sys.executable, "-c", script, folder.parent / "solver.so"]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return {line.rpartition("/")[2] for line in lines if str(folder) in line}


def contents(folder):
    return {file.name: (file.is_symlink(), file.read_bytes()) for file in folder.iterdir()}


def test_there_and_back(install, prefix, capsys):
    folder = install()
    before = contents(folder)
    for _ in range(2):
        assert switch(folder, "on", prefix) == 0
        assert mapped(folder) == {"libgnomon.so", ADAPTER}
    assert "runs on Gnomon, with its own sunlinsolsuperlumt" in capsys.readouterr().out
    for _ in range(2):
        assert switch(folder, "off") == 0
        assert contents(folder) == before


@pytest.mark.parametrize(
    ("flags", "options", "reason"),
    [
        ([], {"index": "int32_t"}, "build it with SUNDIALS_INDEX_SIZE=32"),
        ([], {"real": "float"}, "double precision"),
        ([], {"core": "libsundials_core-0123abcd.so.8.0.0"}, "not built on SUNDIALS 7"),
        ([], {"core": "libsundials_core-0123abcd.so.7.6.0"}, "lacks sunlinsolsuperlumt"),
        (["-DWITH_MPI"], {}, "MPI"),
        (["-DWITH_NOVELTY"], {}, "lacks: SUNNovelty"),
    ],
)
def test_a_misfit_is_left_alone(install, prefix, capsys, flags, options, reason):
    folder = install(*flags, **options)
    before = contents(folder)
    assert switch(folder, "on", prefix) == 1
    assert reason in capsys.readouterr().err
    assert contents(folder) == before


class Killed(BaseException):
    pass


@pytest.mark.parametrize("command", ["on", "off"])
def test_stopped_at_any_rename_it_is_never_half_switched(install, prefix, monkeypatch, command):
    folder = install()
    before, replace = contents(folder), os.replace
    for renames in itertools.count():
        if command == "off":
            switch(folder, "on", prefix)
        left = iter(range(renames))

        def replace_until_killed(old, new, left=left):
            if next(left, None) is None:
                raise Killed
            replace(old, new)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", replace_until_killed)
            try:
                switch(folder, command, *[prefix] * (command == "on"))
                break
            except Killed:
                pass
        assert mapped(folder) in ({"libgnomon.so", ADAPTER}, {CORE, DENSE, ADAPTER})
        assert switch(folder, "off") == 0 and contents(folder) == before
    assert renames >= 3


def test_reinstalling_is_not_undone_by_a_stale_copy(install, prefix):
    folder = install()
    switch(folder, "on", prefix)
    for name in (CORE, DENSE):
        (folder / name).unlink()
        (folder / name).write_bytes(b"newer")
    assert switch(folder, "off") == 0
    assert (folder / CORE).read_bytes() == b"newer" and not (folder / ".gnomon").exists()
