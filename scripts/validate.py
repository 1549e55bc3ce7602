"""Runs the validation hosts at full size, and prints our figures beside the references.

Each host's output, histories and pictures stay in build/validation. With --docs, the tables of
docs/validation.md and its plots are rewritten from the latest output of every case.
"""

import argparse
import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "build" / "validation"
PAGE = ROOT / "docs" / "validation.md"
TABLE = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def cases() -> list[str]:
    """The page is the list of cases, so none can be run and not reported."""
    return [match[2] for match in TABLE.finditer(PAGE.read_text(encoding="utf-8"))]


def runs(case: str) -> list[tuple[str, str]]:
    return [(case, str(speed)) for speed in range(3, 8)] if case == "viv" else [(case, "--full")]


def log_path(run: tuple[str, str]) -> Path:
    return RESULTS / f"{run[0]}_{run[1].lstrip('-')}.log"


def execute(run: tuple[str, str]) -> bool:
    program = ROOT / "build" / "bin" / run[0]
    if not program.exists():
        print(f"\n== {run[0]} is not built; `make build` names the missing compiler")
        return False
    with log_path(run).open("w") as log:
        status = subprocess.call([program, run[1]], cwd=RESULTS, stdout=log, stderr=log)
    rows = [line for line in log_path(run).read_text().splitlines() if not line.startswith("{")]
    print("\n".join(["", f"== {' '.join(run)}", *rows]), flush=True)
    return status == 0


def table(case: str) -> str:
    lines = ["| measure | ours | target |", "|---|---|---|"]
    for run in runs(case):
        try:
            checks = json.loads(log_path(run).read_text().splitlines()[-1])["checks"]
        except (OSError, IndexError, ValueError) as error:
            raise SystemExit(f"{case} has no results ({error}); run it first") from error
        for check in checks:
            verdict = "" if check["ok"] else ", **missed**"
            label = check["label"].replace("|", "\\|")
            lines.append(f"| {label} | {check['ours']} | {check['target']}{verdict} |")
    return "\n".join(lines) + "\n"


def write_docs() -> None:
    # Imported here, so that a plain run needs no matplotlib.
    from validation_plots import draw_all

    text = PAGE.read_text(encoding="utf-8")
    PAGE.write_text(TABLE.sub(lambda old: old[1] + table(old[2]) + old[3], text), encoding="utf-8")
    draw_all(RESULTS, PAGE.parent / "images")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"default all: {', '.join(cases())}")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="hosts to run at once")
    parser.add_argument("--docs", action="store_true", help="run nothing; rewrite the page")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(cases()):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if arguments.docs:
        write_docs()
        return
    RESULTS.mkdir(parents=True, exist_ok=True)
    chosen = [run for case in arguments.cases or cases() for run in runs(case)]
    with ThreadPoolExecutor(max(1, arguments.jobs or 1)) as pool:
        passed = list(pool.map(execute, chosen))
    if failed := [" ".join(run) for run, ok in zip(chosen, passed, strict=True) if not ok]:
        raise SystemExit(f"\nfailed: {', '.join(failed)}")
    print(f"\nall {len(chosen)} runs hold")


if __name__ == "__main__":
    main()
