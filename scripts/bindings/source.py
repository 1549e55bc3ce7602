"""Lays out Fortran source."""

import textwrap

from header import Parameter

NUMBERS = {"int": "integer(c_int)", "int64_t": "integer(c_int64_t)", "double": "real(c_double)"}


def type_of(parameter: Parameter) -> str:
    """The Fortran type of a number, a structure or a handle."""
    return NUMBERS.get(parameter.base, f"type({parameter.base})")


def intent(parameter: Parameter) -> str:
    """Outputs are inout, because a failed call leaves them as they were."""
    return "intent(in)" if parameter.const else "intent(inout)"


def indent(lines: list[str]) -> list[str]:
    """The lines, one level deeper."""
    return [f"  {line}" if line else "" for line in lines]


def free_form(lines: list[str], depth: int) -> str:
    """Indents the lines by `depth` spaces, and continues the long ones."""
    laid = []
    for line in lines:
        line = " " * depth + line
        margin = " " * (len(line) - len(line.lstrip()) + 4)
        if line.lstrip().startswith("!"):
            laid.append(line)
        else:
            laid.append(" &\n".join(textwrap.wrap(line, 98, subsequent_indent=margin)))
    return "\n".join(laid).rstrip()


def fixed_form(lines: list[str]) -> str:
    """Puts the lines in capitals between columns 7 and 72."""
    return "\n".join(
        textwrap.fill(line.upper(), 72, initial_indent=" " * 6, subsequent_indent="     &    ")
        for line in lines
    )
