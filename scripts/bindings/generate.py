"""Writes the Fortran bindings from include/chimflow.h and the templates beside this file.

Usage: generate.py DIRECTORY
"""

import sys
from pathlib import Path
from string import Template

import fixed
import header
import module
from source import fixed_form, free_form

HERE = Path(__file__).resolve().parent
HEADER = HERE.parents[1] / "include" / "chimflow.h"


def main(directory: Path) -> None:
    """Fills in each template and writes it to `directory`."""
    functions, constants = header.functions(HEADER), header.constants(HEADER)
    public = [f.name for f in functions] + [name for name, _ in constants]
    handles = [
        line
        for name in header.HANDLES
        for line in (
            f"type, public :: {name}",
            "  type(c_ptr) :: handle = c_null_ptr",
            "end type",
        )
    ]
    parts = {
        "constants": free_form(
            [f"integer(c_int), parameter :: {n} = {v}" for n, v in constants], 2
        ),
        "interfaces": free_form([line for f in functions for line in module.raw_interface(f)], 4),
        "public": free_form([f"public :: {', '.join(public)}"], 2),
        "handles": free_form(handles, 2),
        "generics": free_form([line for f in functions for line in module.generic(f)], 2),
        "wrappers": free_form([line for f in functions for line in module.wrappers(f)], 2),
        "subroutines": free_form([line for f in functions for line in fixed.subroutine(f)], 0),
        "fixed_constants": fixed_form(
            [line for n, v in constants for line in (f"integer*4 {n}", f"parameter ({n} = {v})")]
        ),
        "fixed_interfaces": fixed_form([line for f in functions for line in fixed.interface(f)]),
    }
    for template in HERE.glob("*.in"):
        (directory / template.stem).write_text(Template(template.read_text()).substitute(parts))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
