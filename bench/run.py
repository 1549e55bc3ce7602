#!/usr/bin/env python3
"""Measures the table of docs/performance.md. Run it on an idle machine, after `make build`.

Programs that are compared run in turn, several times, and their medians are set side by side.
Every raw result is kept in build/bench/, beside the plots of error against CPU time.
"""

from __future__ import annotations

import argparse
import importlib.util
import json
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from accuracy import (
    QUANTITIES,
    Result,
    errors,
    extrapolate,
    first_to_reach,
    largest_error,
    plot,
    time_to_reach,
)
from channel import distance_from_published, plot_channel, worst_error
from release import build_release

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "build" / "bench"
PEER = [sys.executable, str(ROOT / "bench" / "openfoam_overset.py")]
PARTS = ("motion", "assembly", "convection", "viscous", "pressure")
OUR_MESHES = (0.4, 0.5, 0.625, 0.75, 0.875, 1.0)
# About what the fixed cylinder takes by default. A host has to ask for it when the body moves.
LONG_STEP = 0.06
PEER_MESHES = (0.5, 0.75)
CONVERGED_MESHES = (1.41, 2.0)
FINITE_ELEMENTS = [sys.executable, str(ROOT / "bench" / "ngsolve_dfg.py")]
CHANNEL_MESHES = (0.7, 0.85, 1.0, 1.2, 1.5, 1.75, 2.0, 2.4)
ORDERS_AND_STEPS = ((5, 1.1e-3), (6, 8e-4), (7, 6e-4), (8, 4.5e-4))
# For each case of `peaks`: the error to reach, our meshes, and those of the release.
PEAKS = {
    "airfoil": (0.005, (1, 1.4, 2, 2.8), (1, 1.4, 2, 2.8)),
    "cfd3": (0.03, (0.8, 1, 1.25), (1.25, 1.6, 2)),
}

Command = list[str]


def host(name: str, *arguments: object) -> Command:
    return [str(ROOT / "build" / "bin" / name), *map(str, arguments)]


def run(command: Command) -> Result:
    """Run a program that ends with a line of JSON, and return the numbers in it."""
    output = subprocess.run(command, check=True, capture_output=True, text=True, cwd=OUT).stdout
    line = output.splitlines()[-1]
    with (OUT / "raw.log").open("a") as log:
        print(" ".join(command), line, sep="\n", file=log)
    return {key: value for key, value in json.loads(line).items() if isinstance(value, int | float)}


def medians(rounds: int, *commands: Command) -> list[Result]:
    """Run the commands in turn, `rounds` times, and return the median of each number."""
    runs = [[run(command) for command in commands] for _ in range(rounds)]
    return [
        {key: statistics.median(result[key] for result in results) for key in results[0]}
        for results in zip(*runs, strict=True)
    ]


def row(measure: str, value: str, target: str = "") -> None:
    print(f"| {measure} | {value} | {target} |", flush=True)


def per_cell(result: Result, key: str = "step_cpu_s") -> float:
    return 1e9 * result[key] / result["cells"]


def in_turn(rounds: int, ladders: dict[str, list[Command]]) -> dict[str, list[Result]]:
    """The medians of each program's ladder of runs, with the programs taking turns."""
    results = iter(medians(rounds, *chain(*ladders.values())))
    return {name: [next(results) for _ in ladder] for name, ladder in ladders.items()}


def against_finite_elements(rounds: int) -> None:
    ladders = {"chimflow": [host("channel", "--refine", r) for r in CHANNEL_MESHES]}
    if importlib.util.find_spec("ngsolve") is None:
        print("NGSolve is absent (build/venv/bin/pip install ngsolve): skipping its runs.")
    else:
        options = (["--order", str(order), "--dt", str(dt)] for order, dt in ORDERS_AND_STEPS)
        ladders["NGSolve"] = [FINITE_ELEMENTS + arguments for arguments in options]
    runs = in_turn(rounds, ladders)
    plot_channel(runs, OUT / "channel.png")
    both = [runs.get(name, []) for name in ("chimflow", "NGSolve")]
    for reference, error in (("the limit", worst_error), ("FeatFlow", distance_from_published)):
        for name, results in runs.items():
            costs = (f"{100 * error(r):.3f} % in {r['cpu_s']:.1f} s" for r in results)
            row(f"DFG 2D-2, {name} from {reference}", ", ".join(costs))
        for limit, target in ((1e-3, ">= 3"), (1e-4, ">= 1")):
            times = race(both, error, limit)
            row(f"DFG 2D-2 within {100 * limit:g} % of {reference}", times, target)


def race(both: list[list[Result]], error: Callable[[Result], float], limit: float) -> str:
    """Our time to reach an error and the other program's, from ever finer runs of each."""
    us, them = (time_to_reach(results, error, limit) for results in both)
    times = " against ".join(f"{t:.1f} s" if t else "not reached" for t in (us, them))
    return times + (f": {them / us:.2f}" if us and them else "")


def against_release(_rounds: int) -> None:
    library = build_release(ROOT, OUT / "release")
    if library is None:
        print("The first release is not in this copy's history: skipping the comparisons with it.")
        return
    for case, (limit, *meshes) in PEAKS.items():
        ours, theirs = (
            [run([*prefix, *host("peaks", case, "--refine", r)]) for r in refinements]
            for prefix, refinements in zip(
                ([], ["env", f"LD_LIBRARY_PATH={library}"]), meshes, strict=True
            )
        )
        exact = {"lift_amplitude": 437.81}
        if case == "airfoil":
            exact = extrapolate(ours[-2], ours[-1], ("peak_drag", "peak_lift"))
        error = partial(largest_error, exact=exact)
        for name, results in (("chimflow", ours), ("the release", theirs)):
            costs = (f"{100 * error(r):.2f} % in {r['cpu_s']:.1f} s" for r in results)
            row(f"`peaks {case}`, {name}", ", ".join(costs))
        row(f"`peaks {case}` within {100 * limit:g} %", race([ours, theirs], error, limit), ">= 4")


def against_peer(rounds: int) -> None:
    if shutil.which("overPimpleDyMFoam") is None:
        print("OpenFOAM is absent (Debian package openfoam): skipping the comparisons with it.")
        return
    ours, peer = {}, {}
    for case in ("fixed", "moving"):
        # The peer takes minutes, which evens out the machine's noise as well as repeats would.
        ours[case] = medians(3 * rounds, host("cylinder", case, "--end", 30))[0]
        peer[case] = run([*PEER, case, "--end", "30"])
        us, them = ours[case]["cpu_s"], peer[case]["cpu_s"]
        row(f"`cylinder {case}`, CPU", f"{us:.2f} s against {them:.0f} s: {them / us:.1f}", ">= 50")
    long = medians(3 * rounds, host("cylinder", "moving", "--end", 30, "--dt", LONG_STEP))[0]
    us, them = long["cpu_s"], peer["moving"]["cpu_s"]
    row(f"`cylinder moving --dt {LONG_STEP}`, CPU", f"{us:.2f} s: {them / us:.1f}")
    us, them = ours["moving"]["cd_roughness"], peer["moving"]["cd_roughness"]
    row("`cylinder moving`, rms second difference of C_D", f"{us:.1e} against {them:.1e}")
    at_equal_accuracy(rounds, run([*PEER, "fixed"]))


def at_equal_accuracy(rounds: int, peer: Result) -> None:
    def fixed(refine: float) -> Command:
        return host("cylinder", "fixed", "--refine", refine)

    fine = [run(fixed(refine)) for refine in CONVERGED_MESHES]
    exact = extrapolate(fine[0], fine[1], QUANTITIES)
    ours = medians(rounds, *map(fixed, OUR_MESHES))
    peers = [run([*PEER, "fixed", "--refine", str(refine)]) for refine in PEER_MESHES] + [peer]
    plot(ours + fine, peers, exact, OUT / "accuracy.png")

    def percent(result: Result) -> str:
        return ", ".join(f"{100 * error:.2f} %" for error in errors(result, exact))

    row("converged mean C_D, C_L amplitude, St", ", ".join(f"{x:.4f}" for x in exact.values()))
    row("the peer's errors in those", percent(peer))
    limits = errors(peer, exact)
    good = [all(a <= b for a, b in zip(errors(r, exact), limits, strict=True)) for r in ours]
    best = first_to_reach(good)
    if best is None:
        row("`cylinder fixed` at equal accuracy", "none of the meshes tried", ">= 150")
        return
    us = ours[best]["cpu_s"]
    row(f"ours at `--refine {OUR_MESHES[best]}`", percent(ours[best]))
    row("`cylinder fixed` at equal accuracy", f"{us:.2f} s: {peer['cpu_s'] / us:.0f}", ">= 150")


def kinds_of_motion(rounds: int) -> None:
    kinds = {"airfoil": ("<= 1.5", 1.25), "wall": ("<= 1.4", 1), "strain": ("<= 1.4", 1)}
    commands = [host("costs", kind, "--settle", 5, "--refine", r) for kind, (_, r) in kinds.items()]
    cylinder, *others = medians(3 * rounds, host("costs", "moving", "--settle", 5), *commands)
    row(f"`costs moving`, {cylinder['cells']:.0f} cells", f"{per_cell(cylinder):.0f} ns")
    for (kind, (target, _)), result in zip(kinds.items(), others, strict=True):
        cost = f"{per_cell(result):.0f} ns: {per_cell(result) / per_cell(cylinder):.2f}"
        row(f"`costs {kind}`, {result['cells']:.0f} cells", cost, target)
    share = max(r["rollback_cpu_s"] / r["step_cpu_s"] for r in (cylinder, *others))
    row("save and restore, over a step, at worst", f"{share:.3f}", "< 0.1")
    profile(cylinder)


def creeping_flow(rounds: int) -> None:
    numbers = (100, 0.1, 1e-6)
    for kind in ("towed", "moving", "spinning", "airfoil", "wall"):
        commands = (host("costs", kind, "--steps", 100, "--viscosity", 1 / n) for n in numbers)
        inertial, *others = medians(3 * rounds, *commands)
        for number, creeping in zip(numbers[1:], others, strict=True):
            ratio = creeping["step_cpu_s"] / inertial["step_cpu_s"]
            costs = f"{per_cell(creeping):.0f} against {per_cell(inertial):.0f} ns: {ratio:.1f}"
            row(f"`costs {kind}`, Re {number:g} against Re 100", costs, "<= 5")


def profile(result: Result) -> None:
    parts = ", ".join(f"{part} {per_cell(result, part + '_s'):.0f}" for part in PARTS)
    row(f"ns per cell-step at {result['cells']:.0f} cells", parts)


def scaling(rounds: int) -> None:
    def moving(refine: int) -> Command:
        # Every mesh settles for as many steps.
        options = ("--refine", refine, "--settle", 0.5 / refine, "--steps", 320 // refine)
        return host("costs", "moving", *options)

    small, *_, large = results = medians(rounds, *map(moving, (2, 4, 8, 16)))
    row("cells", ", ".join(f"{r['cells']:.0f}" for r in results))
    costs = ", ".join(f"{per_cell(r):.0f}" for r in results)
    row("ns per cell-step", f"{costs}: {per_cell(large) / per_cell(small):.2f}", "<= 1.3")
    row(
        "pressure iterations", ", ".join(f"{r['pressure_iterations']:.1f}" for r in results), "flat"
    )
    setups = (f"{r['setup_cpu_s'] / r['step_cpu_s']:.0f}" for r in results)
    row("set-up with the first step, in steps", ", ".join(setups), "< 100")
    row(
        "peak KiB a cell, largest mesh",
        f"{large['peak_memory_kib'] / large['cells']:.2f}",
        "<= 1",
    )
    profile(large)
    bandwidth = medians(3, host("costs", "bandwidth"))[0]["bytes_per_s"] / 1e9
    row("one core's memory bandwidth", f"{bandwidth:.1f} GB/s")
    # A step reads or writes all that it keeps at least once, so this is a bound from below.
    once = 1024 * large["peak_memory_kib"] / large["cells"] / bandwidth
    row("one pass over the memory, ns a cell", f"{once:.0f}: {per_cell(large) / once:.1f} a step")


def threads(rounds: int) -> None:
    cases = (("moving", 4, 40, ">= 1.7"), ("swarm", 1, 10, ">= 1.7"), ("moving", 1, 600, ">= 1"))
    for case, refine, steps, target in cases:
        options = (case, "--refine", refine, "--settle", 0.1, "--steps", steps, "--threads")
        one, two = medians(rounds, *(host("costs", *options, n) for n in (1, 2)))
        gain = f"{one['step_wall_s'] / two['step_wall_s']:.2f}"
        row(f"`costs {case}`, {one['cells']:.0f} cells, two threads against one", gain, target)


def long_run(_rounds: int) -> None:
    result = run(host("costs", "moving", "--refine", 0.4, "--settle", 20, "--steps", 100_000))
    row("memory growth over 100,000 steps", f"{result['memory_growth_kib']:.0f} KiB", "flat")


def steady_flows(rounds: int) -> None:
    for case in ("dfg", "cfd2", "cylinder", "cavity", "naca"):
        marching = run(host("steady_costs", case, "--march"))["marching_cpu_s"]
        changes = (host("steady_costs", case, "--change", share) for share in (0.01, 0.0001))
        result, slight = medians(3 * rounds, *changes)
        steady, name = result["steady_cpu_s"], f"`steady_costs {case}`"
        cost = f"{steady:.2f} s against {marching:.1f} s: {marching / steady:.0f}"
        row(f"{name}, {result['cells']:.0f} cells, against marching", cost, ">= 10")
        row(f"{name}, a gradient over that", f"{result['gradient_cpu_s'] / steady:.2f}", "<= 1")
        if "again_cpu_s" in result:
            gains = (f"{r['steady_cpu_s'] / r['again_cpu_s']:.1f}" for r in (result, slight))
            row(f"{name}, the gain after changes of 1 % and 0.01 %", ", ".join(gains), ">= 3")
    commands = (host("steady_costs", "cylinder", "--points", n) for n in (10, 1000))
    shares = (r["gradient_cpu_s"] / r["steady_cpu_s"] for r in medians(3 * rounds, *commands))
    row("a gradient by 10 and by 1,000 points", ", ".join(f"{x:.2f}" for x in shares), "<= 1")
    steady_scaling(rounds)
    if Path(host("least_drag")[0]).exists():
        two, hundred = medians(rounds, host("optimise", "--full"), host("least_drag", "--full"))
        for name, result in (("2 variables without", two), ("100 variables with", hundred)):
            least = f"{result['least_cd']:.4f} in {result['cpu_s']:.1f} s"
            row(f"least C_D at Re 40, {name} gradients", least)


def steady_scaling(rounds: int) -> None:
    commands = (host("steady_costs", "cylinder", "--refine", r) for r in (1.22, 2.7, 6.1))
    small, _, large = results = medians(rounds, *commands)
    row("cells", ", ".join(f"{r['cells']:.0f}" for r in results))
    for part in ("steady", "gradient"):
        key = f"{part}_cpu_s"
        costs = ", ".join(f"{per_cell(r, key) / 1000:.0f}" for r in results)
        growth = per_cell(large, key) / per_cell(small, key)
        row(f"{part}, microseconds a cell", f"{costs}: {growth:.1f}", "<= 4")
    peaks = ", ".join(f"{r['peak_memory_kib'] / r['cells']:.1f}" for r in results)
    row("peak KiB a cell", peaks, "<= 6")


SECTIONS: dict[str, Callable[[int], None]] = {
    "channel": against_finite_elements,
    "peer": against_peer,
    "release": against_release,
    "motion": kinds_of_motion,
    "creeping": creeping_flow,
    "scaling": scaling,
    "threads": threads,
    "memory": long_run,
    "steady": steady_flows,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="sections")
    parser.add_argument("--rounds", type=int, default=3, help="runs to take medians of (3)")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    OUT.mkdir(parents=True, exist_ok=True)
    print("| measure | result: ratio | target |\n|---|---|---|")
    for name in arguments.only:
        SECTIONS[name](arguments.rounds)


if __name__ == "__main__":
    main()
