"""Switches a folder of libraries so that, stopped at any point, all are SUNDIALS or all Gnomon.

    libsundials_X.so -> .gnomon/current/libsundials_X.so
    .gnomon/current  -> sundials or gnomon
    .gnomon/sundials/libsundials_X.so       the original
    .gnomon/gnomon/libsundials_X.so -> ../libgnomon.so

While `current` leads to the originals, links come and go without effect. The switch itself is the
one rename that replaces `current`. The loader maps the one file behind all the names once.
"""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

STATE = ".gnomon"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.state = path / STATE

    @contextmanager
    def locked(self) -> Iterator[None]:
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)

    def linked(self) -> list[Path]:
        """Reinstalling the package replaces our links, and so undoes the switch."""
        links = filter(Path.is_symlink, sorted(self.path.iterdir()))
        return [link for link in links if link.readlink() == Path(STATE, "current", link.name)]

    def on_gnomon(self) -> list[Path]:
        return [link for link in self.linked() if link.resolve().name == "libgnomon.so"]

    def original(self, library: Path) -> Path:
        is_linked = self.path / library.name in self.linked()
        return self.state / "sundials" / library.name if is_linked else library

    def switch(self, libraries: list[Path], gnomon: Path) -> None:
        self.restore()
        try:
            self.prepare(libraries, gnomon)
            self.link("gnomon", self.state / "current")
        except BaseException:
            self.restore()
            raise

    def prepare(self, libraries: list[Path], gnomon: Path) -> None:
        (self.state / "sundials").mkdir(parents=True)
        (self.state / "gnomon").mkdir()
        shutil.copy(gnomon, self.state / "libgnomon.so")
        self.link("sundials", self.state / "current")
        for library in libraries:
            os.link(library.resolve(), self.state / "sundials" / library.name)
            self.link("../libgnomon.so", self.state / "gnomon" / library.name)
            self.link(f"{STATE}/current/{library.name}", library)

    def restore(self) -> None:
        if links := self.linked():
            self.link("sundials", self.state / "current")
        for link in links:
            os.replace(self.state / "sundials" / link.name, link)
        if self.state.exists():
            shutil.rmtree(self.state)

    def link(self, target: str, place: Path) -> None:
        draft = self.state / "draft"
        draft.unlink(missing_ok=True)
        draft.symlink_to(target)
        os.replace(draft, place)
