"""Checks that the C API is bound and called in every language, and that its ABI only grows.

Usage: check_api.py [--extend-baseline | --library SHARED STATIC]
"""

import re
import subprocess
import sys
from pathlib import Path

import header

ROOT = Path(__file__).resolve().parents[2]
HEADER = ROOT / "include" / "chimflow.h"
BASELINE = ROOT / "tests" / "abi-baseline.txt"
# Where each function must appear, and as what.
USES = {
    "include/chimflow.hpp": r"\bchimflow_{}\b",
    "fortran/chimflow.f90": r'name="chimflow_{}"',
    "fortran/chimflow_fixed.f90": r"subroutine chimf_{}\(",
    "tests/hosts/every_call.c": r"\bchimflow_{}\(",
    "tests/hosts/every_call.f90": r"\bchimflow_{}\(",
}


def abi() -> list[str]:
    """The header's constants, types and prototypes, one to a line.

    Parameter names count, because they are keywords in Fortran.
    """
    code = re.sub(r"/\*.*?\*/|//.*?$", "", HEADER.read_text(), flags=re.DOTALL | re.MULTILINE)
    code = re.sub(r"#ifdef __cplusplus.*?#endif|^#.*?$", "", code, flags=re.DOTALL | re.MULTILINE)
    declarations = re.findall(r"(?:[^;{]|\{[^}]*\})+;", code)
    constants = [f"#define {name} {value}" for name, value in header.constants(HEADER)]
    kept = [line for line in constants if "VERSION" not in line]
    return kept + [" ".join(declaration.split()) for declaration in declarations]


def unused() -> list[str]:
    """A complaint for each function that a binding or a test leaves out."""
    functions = header.functions(HEADER)
    declared = sum(not line.startswith(("#", "typedef")) for line in abi())
    problems = [] if declared == len(functions) else ["a declaration was not understood"]
    for path, pattern in USES.items():
        text = (ROOT / path).read_text()
        missing = [f.name for f in functions if not re.search(pattern.format(f.stem), text)]
        problems += [f"{path} lacks {name}" for name in missing]
    return problems


def against_baseline(extend: bool) -> list[str]:
    """Complaints about what was removed or changed, and about what is not yet recorded."""
    recorded, present = BASELINE.read_text().splitlines(), abi()
    problems = [f"removed or changed: {line}" for line in recorded if line not in present]
    if extend and not problems:
        BASELINE.write_text("".join(f"{line}\n" for line in present))
        return []
    new = [line for line in present if line not in recorded]
    return problems + [f"not in the baseline (run make bindings): {line}" for line in new]


def output(*command: str) -> str:
    """What a command prints."""
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def exports(shared: str, static: str) -> list[str]:
    """Complaints if the libraries export other symbols than the header declares."""
    wanted = {f.name for f in header.functions(HEADER)}
    problems = []
    for library, option in ((shared, "--dynamic"), (static, "--extern-only")):
        symbols = output("nm", "--defined-only", option, library)
        found = set(re.findall(r"^\w+ \w (\S+)$", symbols, re.MULTILINE))
        problems += [
            f"{library} and the header differ in {name}" for name in sorted(found ^ wanted)
        ]
    if not re.search(r"SONAME.*\[libchimflow\.so\.0\]", output("readelf", "--dynamic", shared)):
        problems.append(f"{shared} lacks the SONAME libchimflow.so.0")
    return problems


if __name__ == "__main__":
    if sys.argv[1:2] == ["--library"]:
        complaints = exports(*sys.argv[2:])
    else:
        complaints = against_baseline("--extend-baseline" in sys.argv) + unused()
    sys.exit("\n".join(complaints) or None)
