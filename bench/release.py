"""The first release, built from this repository's history, for hosts to run on in place of ours."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path

COMMIT = "fc2dc6d"


def build_release(root: Path, folder: Path) -> Path | None:
    """Return the folder of its shared library, or None where there is no such history."""
    library = folder / "lib" / "libchimflow.so.0"
    if library.exists():
        return library.parent
    if shutil.which("git") is None:
        return None
    archive = subprocess.run(["git", "archive", COMMIT], cwd=root, capture_output=True, check=False)
    if archive.returncode != 0:
        return None
    library.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    options = ["--quiet", "--release", "--locked", "--lib", "--target-dir", "target"]
    subprocess.run(["cargo", "build", *options], cwd=folder, check=True)
    shutil.copy(folder / "target" / "release" / "libchimflow.so", library)
    return library.parent
