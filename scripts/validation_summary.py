"""The summary that leads docs/validation.md: one check from each of the main cases."""

from typing import TypedDict


class Check(TypedDict):
    """One row of a host's report."""

    label: str
    ours: str
    target: str
    ok: bool


# What the reader is told, the case, and how the label of its check begins.
HEADLINES = (
    ("Taylor-Green vortex, deforming block", "taylor_green", "Re 1000: order of p, 176"),
    ("Womersley flow", "open_sides", "Womersley flow: order"),
    ("Cylinder in a channel, creeping flow", "creeping", "towed at Re 1e-6"),
    ("Squirming cylinder", "creeping", "squirmer"),
    ("Closing valve", "conservation", "a valve"),
    ("Lid-driven cavity", "cavity", "Re 400: largest distance of v"),
    ("DFG cylinder", "dfg", "2D-2: peak C_L"),
    ("Turek-Hron, steady", "turek_hron", "CFD2: lift"),
    ("Turek-Hron, periodic", "turek_hron", "CFD3: amplitude of the lift"),
    ("Oscillating cylinder", "inline_oscillation", "drag coefficient"),
    ("Order of the loads in time", "load_order", "even steps: order of the end"),
    ("Smoothness of the loads", "towing", "cylinder: the same"),
    ("Finite differences", "gradient", "dC_D/dthickness, step 1e-6"),
    ("Vortex-induced vibration", "viv", "U_red 5"),
    ("Flexible foil", "flexible_foil", "order in time"),
    ("The paper's scheme and the default", "two_schemes", "order at which the mean loads"),
)


def cell(check: Check) -> str:
    """The three columns of a check in a Markdown table."""
    label = check["label"].replace("|", "\\|")
    verdict = "" if check["ok"] else ", **missed**"
    return f"{label} | {check['ours']} | {check['target']}{verdict}"


def summary(results: dict[str, list[Check]]) -> str:
    judged = [check for checks in results.values() for check in checks if check["target"]]
    held = sum(check["ok"] for check in judged)
    lines = [f"Of {len(judged)} checks in {len(results)} cases, {held} hold.", ""]
    lines += ["| case | measure | ours | target |", "|---|---|---|---|"]
    for title, case, start in HEADLINES:
        check = next(check for check in results[case] if check["label"].startswith(start))
        lines.append(f"| {title} | {cell(check)} |")
    return "\n".join(lines) + "\n"
