"""Errors against a mesh-converged solution, and their plot for the fixed cylinder."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from matplotlib.figure import Figure

Result = dict[str, float]

QUANTITIES = {"cd_mean": "mean $C_D$", "cl_amplitude": "$C_L$ amplitude", "strouhal": "St"}


def extrapolate(coarse: Result, fine: Result, keys: Iterable[str]) -> Result:
    """Return Richardson's limit for a second-order method, whose error goes as 1 / cells."""
    ratio = fine["cells"] / coarse["cells"]
    return {key: fine[key] + (fine[key] - coarse[key]) / (ratio - 1) for key in keys}


def errors(result: Result, exact: Result) -> list[float]:
    """Return the relative errors; a run that never shed a whole period has infinite ones."""
    return [abs(result.get(key, float("inf")) / value - 1) for key, value in exact.items()]


def largest_error(result: Result, exact: Result) -> float:
    return max(errors(result, exact))


def first_to_reach(good: list[bool]) -> int | None:
    """Return the first of ever finer runs from which all are good: errors may cancel by luck."""
    return next((n for n in range(len(good)) if all(good[n:])), None)


def time_to_reach(
    results: list[Result], error: Callable[[Result], float], limit: float
) -> float | None:
    """Return the CPU time of the first of ever finer runs from which all are within the limit."""
    first = first_to_reach([error(result) <= limit for result in results])
    return None if first is None else results[first]["cpu_s"]


def plot(ours: list[Result], peer: list[Result], exact: Result, path: Path) -> None:
    figure = Figure(figsize=(9, 3), layout="constrained")
    for n, title in enumerate(QUANTITIES.values()):
        axes = figure.add_subplot(1, len(QUANTITIES), n + 1)
        for label, results, style in (("chimflow", ours, "o-"), ("OpenFOAM", peer, "s--")):
            seconds = [result["cpu_s"] for result in results]
            axes.loglog(seconds, [100 * errors(r, exact)[n] for r in results], style, label=label)
        axes.set(title=title, xlabel="CPU seconds to t = 90", ylabel="" if n else "error, %")
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)
