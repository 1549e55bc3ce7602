"""The errors of the fixed cylinder against a mesh-converged solution, and their plot."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

Result = dict[str, float]

QUANTITIES = {"cd_mean": "mean $C_D$", "cl_amplitude": "$C_L$ amplitude", "strouhal": "St"}


def extrapolate(coarse: Result, fine: Result) -> Result:
    """Return Richardson's limit for a second-order method, whose error goes as 1 / cells."""
    ratio = fine["cells"] / coarse["cells"]
    return {key: fine[key] + (fine[key] - coarse[key]) / (ratio - 1) for key in QUANTITIES}


def errors(result: Result, exact: Result) -> list[float]:
    """Return the relative errors; a run that never shed a whole period has infinite ones."""
    return [abs(result.get(key, float("inf")) / exact[key] - 1) for key in QUANTITIES]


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
