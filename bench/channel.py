"""DFG 2D-2 from rest: the CPU time that each program needs for a given error, and its plot."""

from __future__ import annotations

from pathlib import Path

from accuracy import Result, largest_error
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

# FeatFlow's finest run, as published. Its peak lift is 0.012 % below the limit.
PUBLISHED = {"cd_max": 3.2274, "cl_max": 0.9866, "strouhal": 0.30184}
# From `ngsolve_dfg.py --order 10 --dt 2.5e-4`. With `--order 8 --maxh 0.035` in place of that
# order, all three are the same within 0.003 %.
CONVERGED = {"cd_max": 3.227625, "cl_max": 0.986716, "strouhal": 0.301844}


def worst_error(result: Result) -> float:
    return largest_error(result, CONVERGED)


def distance_from_published(result: Result) -> float:
    return largest_error(result, PUBLISHED)


def plot_channel(runs: dict[str, list[Result]], path: Path) -> None:
    figure = Figure(figsize=(4.5, 3), layout="constrained")
    axes = figure.add_subplot()
    for (label, results), style in zip(runs.items(), ("o-", "^--"), strict=False):
        seconds = [result["cpu_s"] for result in results]
        axes.loglog(seconds, [100 * worst_error(r) for r in results], style, label=label)
    axes.set(title="DFG 2D-2", xlabel="CPU seconds to t = 8", ylabel="worst error, %")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=90)
