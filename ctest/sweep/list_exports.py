"""list_exports.py INCLUDE OUTPUT: writes the table of exports that arguments.c goes through.

Some headers exclude each other, so the table declares each function anew: by its symbol, with every
argument either a double or a machine word.
"""

import re
import sys
from pathlib import Path

PROTOTYPE = re.compile(r"^SUNDIALS_EXPORT\s+([^;(]*?)\s*(\w+)\(([^;]*)\);", re.MULTILINE)
PARAMETER = re.compile(r"(.*?)\s*(\w+)(\[\d*\])?")
CALLBACK = re.compile(r"typedef [^;(]*\(\*(\w+)\)")


def parameters(text, callbacks):
    """The type and name of each. The type of a callback has `fn` before it."""
    text = re.sub(r"[^,(]*\(\*(\w+)\)\([^)]*\)", r"fn \1", " ".join(text.split()))
    for parameter in text.split(","):
        if parameter.strip() not in ("void", "..."):
            kind, name, array = PARAMETER.fullmatch(parameter.strip()).groups()
            kind = re.sub(r"\b(const|struct|enum)\b|\s", "", kind) + "*" * bool(array)
            yield f"fn {kind}" if kind in callbacks or kind == "fn" else kind, name


def main(include, output):
    text = "".join(path.read_text() for path in sorted(include.rglob("*.h")))
    callbacks = set(CALLBACK.findall(text))
    exports = {name: (result, listed) for result, name, listed in PROTOTYPE.findall(text)}
    calls, rows = [], []
    for name, (result, listed) in exports.items():
        pairs = list(parameters(listed, callbacks))
        members = ["real" if kind in ("sunrealtype", "double") else "word" for kind, _ in pairs]
        types = ", ".join("double" if member == "real" else "intptr_t" for member in members)
        values = ", ".join(f"a[{index}].{member}" for index, member in enumerate(members))
        calls.append(f'int export_{name}({types or "void"}) __asm__("{name}");')
        calls.append(
            f"static int call_{name}(const Value* a) {{ return export_{name}({values}); }}"
        )
        described = "".join(f'{{"{kind}", "{label}"}}, ' for kind, label in pairs)
        rows.append(f'{{"{name}", "{result}", call_{name}, {{{described}{{NULL, NULL}}}}}},')
    output.write_text("\n".join([*calls, "static const Export EXPORTS[] = {", *rows, "};\n"]))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
