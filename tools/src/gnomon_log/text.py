"""Turns a file into lines, however it was saved."""

import codecs
import gzip
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack

Source = str | os.PathLike[str]
"""A file's path, or "-" for the standard input."""

Progress = Callable[[int], None]
"""Is told, now and then, how many bytes of the file have been read."""

CHUNK = 1 << 20
COLOUR = re.compile(r"\x1b\[[0-9;]*m")

# UTF-32's little-endian mark starts with UTF-16's.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class LogError(Exception):
    """The file does not hold what was asked of it."""


class LogWarning(UserWarning):
    """A part of the file was damaged, and the rest was read."""


def warn(source: Source, problem: str) -> None:
    warnings.warn(f"{source}: {problem}", LogWarning, stacklevel=2)


def read_lines(source: Source, progress: Progress | None = None) -> Iterator[tuple[str, bool]]:
    """Each line, and whether a line break ends it."""
    decoder, rest = None, ""
    for chunk in read_chunks(source, progress):
        if decoder is None:
            characters = codecs.getincrementaldecoder(encoding_of(chunk))(errors="replace")
            decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        text = rest[-CHUNK:] + decoder.decode(chunk)
        *lines, rest = COLOUR.sub("", text).replace("\N{NO-BREAK SPACE}", " ").split("\n")
        for line in lines:
            yield line, True
    if decoder:
        rest += decoder.decode(b"", final=True)
    # A crash can leave zeros at the end of a file, and DOS a Ctrl-Z.
    if rest := rest.rstrip("\0\x1a"):
        yield rest.removesuffix("\n"), rest.endswith("\n")


def read_chunks(source: Source, progress: Progress | None) -> Iterator[bytes]:
    with ExitStack() as stack:
        name = sys.stdin.fileno() if source == "-" else source
        file = stack.enter_context(open(name, "rb", closefd=source != "-"))
        is_packed = file.peek(2).startswith(b"\x1f\x8b")
        read = stack.enter_context(gzip.GzipFile(fileobj=file)).read1 if is_packed else file.read
        done = 0
        try:
            while chunk := read(CHUNK):
                yield chunk
                done += len(chunk)
                if progress:
                    progress(file.tell() if file.seekable() else done)
        except (EOFError, zlib.error, gzip.BadGzipFile) as cause:
            warn(source, f"the compressed data break off ({cause})")


def encoding_of(start: bytes) -> str:
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    # Logs are nearly all ASCII, so in UTF-16 every other byte is zero.
    even, odd = start[0:4096:2], start[1:4096:2]
    even_zero, odd_zero = (2 * half.count(0) > len(half) for half in (even, odd))
    if even_zero != odd_zero:
        return "utf-16-be" if even_zero else "utf-16-le"
    return "utf-8-sig"


def parse_value(text: str) -> int | float | str:
    """A number if it is one, also where the program's locale gave it a decimal comma."""
    try:
        is_integer = text.lstrip("+-").isdecimal() and len(text) < 20
        return int(text) if is_integer else float(text.replace(",", "."))
    except ValueError:
        return text
